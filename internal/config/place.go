package config

import (
	"fmt"
	"strings"
	"unicode"
)

// shownColumns is how much of a line an error shows on each side of its place.
const shownColumns = 100

// A Place is where a value was given. A struct that has a field of this type
// is told its own place, for errors that are found later.
type Place struct {
	file         *File
	line, column int
	origin       string // the flag or variable, if there is no file
}

// An Error is a fault at a place in a file.
type Error struct {
	place   Place
	message string
}

// Errorf returns an error that names the place.
func (p Place) Errorf(format string, args ...any) error {
	message := fmt.Sprintf(format, args...)
	switch {
	case p.file != nil:
		return &Error{p, message}
	case p.origin != "":
		message = p.origin + ": " + message
	}
	return fmt.Errorf("%s", message)
}

// Path returns the file's path, or "" if the value came from none.
func (p Place) Path() string {
	if p.file == nil {
		return ""
	}
	return p.file.Path
}

// String returns "FILE:LINE:COLUMN", or the name of a flag or variable.
func (p Place) String() string {
	if p.file == nil {
		return p.origin
	}
	return fmt.Sprintf("%s:%d:%d", p.file.Path, p.line, p.column)
}

func (e *Error) Error() string {
	p := e.place
	head := fmt.Sprintf("%v: error: %s", p, e.message)
	if p.line > len(p.file.lines) {
		return head
	}
	line := []rune(p.file.lines[p.line-1])
	at := min(max(p.column-1, 0), len(line))
	from := max(at-shownColumns, 0)
	shown := strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, string(line[from:min(at+shownColumns, len(line))]))
	return fmt.Sprintf("%s\n%5d | %s\n      | %*s", head, p.line, shown, at-from+1, "^")
}
