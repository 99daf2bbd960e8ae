// Riser runs guest programs against PCI cards that exist only as VHDL or as plugins.
//
// Run "riser help" for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"regexp"
	"runtime/debug"
	"syscall"
	"time"

	"github.com/riser-sim/riser/cosim"
	"github.com/riser-sim/riser/internal/crash"
	"github.com/riser-sim/riser/internal/design"
	"github.com/riser-sim/riser/internal/heap"
	"github.com/riser-sim/riser/vhdl"
)

// grace is how long a command has to complete its files after a signal.
const grace = 10 * time.Second

// gcPercent trades some memory for start-up time, most of which would go to collecting.
const gcPercent = 400

func main() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
	heap.UseHugePages()
	os.Exit(execute())
}

func execute() (status int) {
	defer crash.Recover(func(err *crash.Panic) { status = report(&cosim.Error{Status: cosim.Broken, Err: err}) })
	ctx := interruptible()
	err := newRoot().ExecuteContext(ctx)
	if errors.Is(err, context.Canceled) {
		err = context.Cause(ctx)
	}
	return report(err)
}

// An interruption is the signal that ended a command.
type interruption struct{ signal syscall.Signal }

func (i interruption) Error() string { return "interrupted" }

func (i interruption) status() int { return 128 + int(i.signal) }

// interruptible returns a context that the first signal cancels. A second one ends the process.
func interruptible() context.Context {
	ctx, cancel := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 2)
	for _, s := range []os.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP} {
		if !signal.Ignored(s) {
			signal.Notify(signals, s)
		}
	}
	// A closed pipe is then an error of a write, and files are completed as after any other.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	go func() {
		cause := interruption{(<-signals).(syscall.Signal)}
		cancel(cause)
		// Tools such as timeout send one signal to the process and one to its group.
		time.Sleep(200 * time.Millisecond)
		for len(signals) > 0 {
			<-signals
		}
		select {
		case <-signals:
		case <-time.After(grace):
		}
		os.Exit(cause.status())
	}()
	return ctx
}

// explainCancellation puts the cause and the simulated time in place of a bare cancellation.
func explainCancellation(ctx context.Context, err error, at fmt.Stringer) error {
	if errors.Is(err, context.Canceled) {
		return fmt.Errorf("at %v, %w", at, context.Cause(ctx))
	}
	return err
}

var positioned = regexp.MustCompile(`^[^\n]*?:\d+:\d+: `)

// report prints an error and returns the exit status.
func report(err error) int {
	if err == nil {
		return 0
	}
	if message := err.Error(); positioned.MatchString(message) {
		fmt.Fprintln(os.Stderr, message)
	} else {
		fmt.Fprintln(os.Stderr, "riser:", message)
	}
	if i, ok := errors.AsType[interruption](err); ok {
		return i.status()
	}
	if e, ok := errors.AsType[*cosim.Error](err); ok {
		return e.Status
	}
	if e, ok := errors.AsType[*vhdl.Error](err); ok {
		return design.StatusOf(e)
	}
	return cosim.BadInput
}
