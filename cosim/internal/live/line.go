package live

import (
	"fmt"
	"io"
	"slices"
	"time"
)

const (
	// chunkSize is the most that is read from outside at once.
	chunkSize = 4096

	// How many chunks wait on each side of a line. A writer outside then waits in turn.
	inboxSize  = 256
	outboxSize = 1 << 16

	flushTime = 200 * time.Millisecond
)

// A Receiver is the component at the inner end of a line.
type Receiver struct {
	// Take takes bytes from outside.
	Take func([]byte)

	// Backlog returns how many of them it has not passed on yet.
	Backlog func() int
}

// A Line carries bytes between a component and the outside.
type Line struct {
	session  *Session
	name     string
	receiver Receiver
	inbox    chan []byte
	outbox   chan []byte // nil if nothing listens
	drained  chan struct{}
	broken   chan error

	// check, if set, is asked at each turn what is wrong with the far end.
	check func() error
}

// join adds a line with nothing at its far end. Recordings know it by its name.
func (s *Session) join(name string, receiver Receiver) *Line {
	for stem, n := name, 2; s.line(name) != nil; n++ {
		name = fmt.Sprint(stem, "#", n)
	}
	l := &Line{session: s, name: name, receiver: receiver, inbox: make(chan []byte, inboxSize), broken: make(chan error, 1)}
	s.lines = append(s.lines, l)
	return l
}

func (s *Session) line(name string) *Line {
	if i := slices.IndexFunc(s.lines, func(l *Line) bool { return l.name == name }); i >= 0 {
		return s.lines[i]
	}
	return nil
}

// feed reads from outside until that ends or the session does. The filter may be nil.
func (l *Line) feed(from io.Reader, filter func([]byte) []byte) {
	for buffer := make([]byte, chunkSize); ; {
		n, err := from.Read(buffer)
		data := slices.Clone(buffer[:max(n, 0)])
		if filter != nil {
			data = filter(data)
		}
		if len(data) > 0 {
			select {
			case l.inbox <- data:
				l.session.signal()
			case <-l.session.closed:
				return
			}
		}
		if err != nil {
			l.fail(err)
			return
		}
	}
}

// drainTo starts to pass on what is sent, in a goroutine, so that the board never waits.
func (l *Line) drainTo(to io.Writer) {
	l.outbox = make(chan []byte, outboxSize)
	l.drained = make(chan struct{})
	go func() {
		defer close(l.drained)
		for data := range l.outbox {
			if _, err := to.Write(data); err != nil {
				l.fail(err)
				return
			}
		}
	}()
}

// flush gives the last that was sent a moment to leave, once the session is closed.
func (l *Line) flush() {
	select {
	case <-l.drained:
	case <-time.After(flushTime):
	}
}

func (l *Line) fail(err error) {
	select {
	case l.broken <- err:
		l.session.signal()
	default:
	}
}

// send reports whether there was room for the data.
func (l *Line) send(data []byte) bool {
	select {
	case l.outbox <- slices.Clone(data):
		return true
	default:
		return false
	}
}

// poll gives the receiver what has come and it has room for, and reports whether there was any.
func (l *Line) poll() (arrived bool, err error) {
	for range len(l.inbox) {
		if l.receiver.Backlog() >= chunkSize {
			break
		}
		data := <-l.inbox
		l.session.record(event{at: l.session.horizon, kind: received, name: l.name, data: string(data)})
		l.receiver.Take(data)
		arrived = true
	}
	if l.check != nil {
		err = l.check()
	}
	return arrived, err
}

// PTY joins a receiver to a new pseudo-terminal, and returns the way to it and
// its path. A replay has no path, and drops what is written.
func (s *Session) PTY(name string, receiver Receiver) (io.Writer, string, error) {
	l := s.join(name, receiver)
	if !s.Live() {
		return io.Discard, "", nil
	}
	// The other end stays open here too, so that it stays raw and whole while programs come and go.
	master, other, err := OpenPTY()
	if err != nil {
		return nil, "", fmt.Errorf("cannot open a pty: %w", err)
	}
	s.closers = append(s.closers, CloserFunc(l.flush), master, other)
	go l.feed(master, nil)
	l.drainTo(master)
	return lossy{l}, other.Name(), nil
}

// lossy drops what nobody reads, as a wire does.
type lossy struct{ line *Line }

func (l lossy) Write(data []byte) (int, error) {
	l.line.send(data)
	return len(data), nil
}
