// Package source holds the text of VHDL files and names places in it.
//
// A Set numbers the bytes of all its files consecutively, so a place is one
// 32-bit Pos and a range is a Span; only messages need them turned back into a
// file, line and column. Text is normalised as it enters the set (decode.go),
// so nothing later knows how a file was saved.
package source

import (
	"fmt"
	"sort"
	"strings"
	"sync"
	"unicode/utf8"
)

// Limits on the text of one file and of all files together.
const (
	MaxFileSize = 256 << 20
	maxSetSize  = 2 << 30
)

// Pos is the place of a byte in a Set. The zero Pos is no place.
type Pos uint32

// Span is the text from Start up to, but not including, End. The zero Span is no place.
type Span struct{ Start, End Pos }

// IsValid reports whether s names a place.
func (s Span) IsValid() bool { return s.Start != 0 }

// To returns the span from the start of s to the end of last.
func (s Span) To(last Span) Span { return Span{s.Start, last.End} }

// File is one file of a Set.
type File struct {
	Name string
	Text string // UTF-8 with LF line ends
	Base Pos    // the place of Text[0]

	// Builtin marks the libraries that ship with riser, whose lines mean nothing to a user.
	Builtin bool

	indexLines sync.Once
	lineStarts []int32
}

// Pos returns the place of Text[offset].
func (f *File) Pos(offset int) Pos { return f.Base + Pos(offset) }

func (f *File) lines() []int32 {
	f.indexLines.Do(func() {
		f.lineStarts = make([]int32, 1, strings.Count(f.Text, "\n")+1)
		for i := range len(f.Text) {
			if f.Text[i] == '\n' {
				f.lineStarts = append(f.lineStarts, int32(i+1))
			}
		}
	})
	return f.lineStarts
}

// Line returns line n, counted from 1, without its line end.
func (f *File) Line(n int) string {
	line, _, _ := strings.Cut(f.Text[f.lines()[n-1]:], "\n")
	return line
}

// Position is a place as people name it. Lines and columns count from 1, and
// every character, a tab included, is one column.
type Position struct {
	File         string
	Line, Column int
}

// String returns FILE:LINE:COLUMN, or "" for no place.
func (p Position) String() string {
	if p.Line == 0 {
		return ""
	}
	return fmt.Sprintf("%s:%d:%d", p.File, p.Line, p.Column)
}

// Set is the files of one compilation. The zero Set is empty and ready to use,
// and its methods may be called concurrently.
type Set struct {
	mu    sync.RWMutex
	files []*File
}

// Add decodes data, a file as it was saved, and adds it under the given name.
// It fails if the file is too large.
func (s *Set) Add(name string, data []byte) (*File, error) {
	if len(data) > MaxFileSize {
		return nil, fmt.Errorf("%s: a source file may hold at most %d MiB", name, MaxFileSize>>20)
	}
	f := &File{Name: name, Text: decode(data)}
	if s.size()+len(f.Text) > maxSetSize {
		return nil, fmt.Errorf("%s: the source files together may hold at most %d GiB", name, maxSetSize>>30)
	}
	return s.add(f), nil
}

// AddBuiltin adds a library file that ships with riser and needs no decoding.
func (s *Set) AddBuiltin(name, text string) *File {
	return s.add(&File{Name: name, Text: text, Builtin: true})
}

func (s *Set) add(f *File) *File {
	s.mu.Lock()
	defer s.mu.Unlock()
	f.Base = s.next()
	s.files = append(s.files, f)
	return f
}

func (s *Set) size() int {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return int(s.next())
}

// next leaves a gap of one after each file, so that its end is a place within it.
func (s *Set) next() Pos {
	if len(s.files) == 0 {
		return 1
	}
	last := s.files[len(s.files)-1]
	return last.Pos(len(last.Text)) + 1
}

// File returns the file that holds p, or nil.
func (s *Set) File(p Pos) *File {
	s.mu.RLock()
	defer s.mu.RUnlock()
	if p == 0 || p >= s.next() {
		return nil
	}
	return s.files[sort.Search(len(s.files), func(i int) bool { return s.files[i].Base > p })-1]
}

// Position returns the file, line and column of p, or the zero Position.
func (s *Set) Position(p Pos) Position {
	f := s.File(p)
	if f == nil {
		return Position{}
	}
	offset, starts := int32(p-f.Base), f.lines()
	line := sort.Search(len(starts), func(i int) bool { return starts[i] > offset })
	return Position{f.Name, line, utf8.RuneCountInString(f.Text[starts[line-1]:offset]) + 1}
}

// Text returns the text of a span, cut short at the end of the file in which it starts.
func (s *Set) Text(span Span) string {
	f := s.File(span.Start)
	if f == nil || span.End < span.Start {
		return ""
	}
	return f.Text[span.Start-f.Base : min(int(span.End-f.Base), len(f.Text))]
}
