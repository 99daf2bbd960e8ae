package user

import (
	"bytes"
	"regexp"
	"strings"
)

const (
	// maxUnread is how much output is kept for steps that have not started.
	maxUnread = 4 << 20

	// maxLine is how much of a line's end a pattern sees.
	maxLine = 1024

	shownLines = 6
)

// console is the guest's output since the last match, with no carriage returns.
type console struct {
	Unread  []byte
	Scanned int // for the present step
}

// Write takes the guest's output.
func (u *User) Write(data []byte) (int, error) {
	c := &u.state.Console
	if len(c.Unread) >= 2*maxUnread {
		c.Unread, c.Scanned = c.Unread[:copy(c.Unread, c.Unread[maxUnread:])], max(c.Scanned-maxUnread, 0)
	}
	for _, b := range data {
		if b != '\r' {
			c.Unread = append(c.Unread, b)
		}
	}
	// The timer is set only on a match, since it makes the cards catch up.
	if s := u.present(); s != nil && u.state.Started && (s.Expect != nil || s.Match != nil) && c.search(s, u.patternOf(s)) >= 0 {
		u.timer.After(0)
	}
	return len(data), nil
}

// find consumes the output up to the end of what a step waits for, if that has come.
func (c *console) find(s *Step, pattern *regexp.Regexp) bool {
	end := c.search(s, pattern)
	if end >= 0 {
		c.Unread, c.Scanned = c.Unread[end:], 0
	}
	return end >= 0
}

// search returns where the first match ends, or -1. It does not look again where there was none.
func (c *console) search(s *Step, pattern *regexp.Regexp) int {
	if pattern == nil {
		text := []byte(strings.ReplaceAll(*s.Expect, "\r", ""))
		from := max(c.Scanned-len(text), 0)
		if at := bytes.Index(c.Unread[from:], text); at >= 0 {
			return from + at + len(text)
		}
		c.Scanned = len(c.Unread)
		return -1
	}
	// A pattern is tried on each line, the last one as far as it has come.
	for {
		rest := c.Unread[c.Scanned:]
		length := bytes.IndexByte(rest, '\n') + 1
		line := rest[:length]
		if length == 0 {
			c.Scanned += max(len(rest)-maxLine, 0)
			line = c.Unread[c.Scanned:]
		}
		if at := pattern.FindIndex(line); at != nil && len(line) > 0 {
			return c.Scanned + at[1]
		}
		if c.Scanned += length; length == 0 {
			return -1
		}
	}
}

func (c *console) describe() string {
	if len(bytes.TrimSpace(c.Unread)) == 0 {
		return "; the console has shown nothing more"
	}
	lines := strings.Split(strings.TrimRight(string(c.Unread[max(len(c.Unread)-shownLines*maxLine, 0):]), "\n"), "\n")
	return "; the console last showed:" + quote(strings.Join(lines[max(len(lines)-shownLines, 0):], "\n"))
}

var controls = regexp.MustCompile(`[\x00-\x08\x0b-\x1f\x7f]`)

func quote(text string) string {
	return strings.ReplaceAll("\n"+controls.ReplaceAllString(strings.TrimRight(text, "\n"), "\ufffd"), "\n", "\n  | ")
}
