package live

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"sync"
	"syscall"

	"golang.org/x/term"
)

const (
	consoleLine = "console"
	escapeKey   = 'A' - '@'
	escapeHelp  = "Ctrl-A x ends the run, and Ctrl-A Ctrl-A sends Ctrl-A"
)

// Console joins the guest's console to the user's input. A terminal is raw, and
// has an escape key that calls quit, until ctx ends or the session is closed.
func (s *Session) Console(ctx context.Context, input io.Reader, receiver Receiver, quit func()) error {
	l := s.join(consoleLine, receiver)
	if !s.Live() {
		return nil
	}
	file, isFile := input.(*os.File)
	if !isFile || !term.IsTerminal(int(file.Fd())) {
		go l.feed(input, nil)
		return nil
	}
	if inBackground(int(file.Fd())) {
		fmt.Fprintln(s.config.Log, "riser: it runs in the background, so the guest gets no keys")
		return nil
	}
	restore, err := makeRaw(int(file.Fd()))
	if err != nil {
		return fmt.Errorf("cannot take over the terminal: %w", err)
	}
	s.closers = append(s.closers, CloserFunc(restore))
	// The process may be ended without another word once it has had a signal.
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGQUIT)
	go func() {
		var caught os.Signal
		select {
		case caught = <-signals:
		case <-ctx.Done():
		case <-s.closed:
		}
		restore()
		signal.Stop(signals)
		if self, err := os.FindProcess(os.Getpid()); caught != nil && err == nil {
			_ = self.Signal(caught) // now with its usual effect
		}
	}()
	fmt.Fprintln(s.config.Log, "riser:", escapeHelp)
	keys := escapes{quit: quit}
	go l.feed(file, func(typed []byte) []byte {
		// A guest that takes nothing must not keep the escape key from being seen.
		if typed = keys.filter(typed); len(l.inbox) == inboxSize {
			return nil
		}
		return typed
	})
	return nil
}

// A CloserFunc is an [io.Closer] that cannot fail.
type CloserFunc func()

// Close calls the function.
func (f CloserFunc) Close() error {
	f()
	return nil
}

func makeRaw(fd int) (restore func(), err error) {
	before, err := term.MakeRaw(fd)
	if err != nil {
		return nil, err
	}
	restore = sync.OnceFunc(func() { _ = term.Restore(fd, before) }) // it fails only on a terminal that has gone
	if err := keepNewlines(fd); err != nil {
		restore()
		return nil, err
	}
	return restore, nil
}

// escapes takes the escape key's commands out of what is typed.
type escapes struct {
	quit    func()
	pending bool
}

func (e *escapes) filter(typed []byte) (keys []byte) {
	for _, key := range typed {
		escaped := e.pending
		switch e.pending = !escaped && key == escapeKey; {
		case e.pending:
		case !escaped || key == escapeKey:
			keys = append(keys, key)
		case key == 'x' || key == 'X' || key == 'X'-'@':
			e.quit()
			return keys
		default:
			keys = append(keys, escapeKey, key)
		}
	}
	return keys
}
