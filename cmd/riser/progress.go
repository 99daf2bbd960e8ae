package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"golang.org/x/term"
)

const (
	progressDelay    = time.Second // a short run shows none
	progressInterval = 200 * time.Millisecond
)

// A progress is a line at the foot of a terminal that gives way to other output.
type progress struct {
	enabled bool
	start   time.Time
	next    time.Time
	shown   bool
	midLine bool // other output has begun a line
}

func newProgress() *progress {
	now := time.Now()
	return &progress{enabled: isTerminal(os.Stderr) && os.Getenv("TERM") != "dumb", start: now, next: now.Add(progressDelay)}
}

func isTerminal(file *os.File) bool { return term.IsTerminal(int(file.Fd())) }

// due reports whether it is time to show the line again.
func (p *progress) due() bool { return p.enabled && !p.midLine && time.Now().After(p.next) }

func (p *progress) show(format string, args ...any) {
	line := fmt.Sprintf("riser: %s, %v", fmt.Sprintf(format, args...), time.Since(p.start).Truncate(time.Second))
	if width, _, err := term.GetSize(int(os.Stderr.Fd())); err == nil && width > 1 && len(line) >= width {
		line = line[:width-1]
	}
	fmt.Fprintf(os.Stderr, "\r%s\x1b[K", line)
	p.shown, p.next = true, time.Now().Add(progressInterval)
}

func (p *progress) erase() {
	if p.shown {
		fmt.Fprint(os.Stderr, "\r\x1b[K")
		p.shown = false
	}
}

// around returns a writer to a file that may share the terminal with the line.
func (p *progress) around(file *os.File) io.Writer {
	if !p.enabled || !isTerminal(file) {
		return file
	}
	return sharedTerminal{p, file}
}

type sharedTerminal struct {
	progress *progress
	file     *os.File
}

func (s sharedTerminal) Write(data []byte) (int, error) {
	if len(data) > 0 {
		s.progress.erase()
		s.progress.midLine = data[len(data)-1] != '\n'
	}
	return s.file.Write(data)
}
