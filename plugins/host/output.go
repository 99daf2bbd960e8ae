package host

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"unicode"
)

const (
	maxLine    = 1000   // bytes
	maxPending = 10_000 // lines that nobody has taken
	lastLines  = 12
)

// stackDump matches the line at which a dying Go program starts to list its goroutines.
var stackDump = regexp.MustCompile(`^(goroutine \d+ .*\[.*\]:|runtime stack:)$`)

// output keeps what a plugin prints, in bounded memory.
type output struct {
	fresh atomic.Bool

	mutex   sync.Mutex
	partial []byte
	pending []string
	dropped int
	recent  []string
	dumping bool
}

func (o *output) Write(data []byte) (int, error) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	for piece := range bytes.Lines(data) {
		o.partial = append(o.partial, piece[:min(len(piece), max(maxLine-len(o.partial), 0))]...)
		if piece[len(piece)-1] == '\n' {
			o.endLine()
		}
	}
	return len(data), nil
}

func (o *output) endLine() {
	line := printable(strings.TrimRight(string(o.partial), "\r\n"))
	o.partial = o.partial[:0]
	if o.dumping = o.dumping || stackDump.MatchString(line); o.dumping {
		return
	}
	if line != "" {
		o.recent = append(o.recent[max(len(o.recent)-lastLines+1, 0):], line)
	}
	if len(o.pending) < maxPending {
		o.pending = append(o.pending, line)
	} else {
		o.dropped++
	}
	o.fresh.Store(true)
}

// take returns the lines that are new.
func (o *output) take() []string {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	lines := o.pending
	if o.dropped > 0 {
		lines = append(lines, fmt.Sprintf("(%d more lines)", o.dropped))
	}
	o.pending, o.dropped = nil, 0
	o.fresh.Store(false)
	return lines
}

func (o *output) last() []string {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if len(o.partial) > 0 {
		o.endLine()
	}
	return append([]string(nil), o.recent...)
}

func printable(line string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\t' {
			return '\ufffd'
		}
		return r
	}, line)
}

func clip(text string) string {
	const shown = 80
	if len(text) > shown {
		text = text[:shown] + "..."
	}
	return printable(text)
}
