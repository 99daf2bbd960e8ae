package cosim

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim/internal/foreign"
	"github.com/riser-sim/riser/cosim/internal/record"
	"github.com/riser-sim/riser/internal/crash"
	"github.com/riser-sim/riser/internal/outfile"
	"github.com/riser-sim/riser/vhdl"
)

// stride is how much is simulated between looks at the outside world. It is a
// whole number of microseconds, at which cards catch up anyway, so it changes no result.
const stride = 2 * bus.Millisecond

// A machine is a board and a VHDL simulation, joined, and the files that they write.
type machine struct {
	options Options
	console *bufio.Writer
	log     io.Writer

	models     []bus.Model
	components []bus.Component
	closers    []io.Closer
	board      *bus.Board
	sim        *vhdl.Simulation
	joint      *foreign.Joint
	recorder   *record.Recorder
	cards      roster

	trace, wave, summary, screen *outfile.File
}

// Run builds a machine and runs it until the guest ends the run, something fails
// or ctx is cancelled. The error is then nil, an [*Error] or that of ctx. Once
// the machine has started there is a summary, and every file is complete,
// whatever the error.
func Run(ctx context.Context, options Options) (*Summary, error) {
	if options.Kernel+options.BIOS+options.Disk+options.CDROM == "" {
		return nil, &Error{BadInput, errors.New(`there is no guest to run: give one with --kernel, --disk or --cdrom, or try "riser demo"`)}
	}
	m, err := newMachine(ctx, options)
	if err != nil {
		return nil, err
	}
	return m.finish(guarded(Broken, func() error { return m.run(ctx) }))
}

// guarded runs a step, and classifies its error or its panic.
func guarded(status int, step func() error) (err error) {
	defer crash.Recover(func(cause *crash.Panic) { err = &Error{Broken, cause} })
	return classify(step(), status)
}

func newMachine(ctx context.Context, options Options) (*machine, error) {
	m := &machine{options: options, console: bufio.NewWriter(cmp.Or(options.Console, io.Discard))}
	m.log = afterConsole{m.console, cmp.Or(options.Log, io.Discard)}
	err := guarded(BadInput, func() error {
		if err := m.open(); err != nil {
			return err
		}
		return m.build(ctx)
	})
	if err != nil {
		_ = m.release()
		for _, file := range m.files() {
			file.Discard()
		}
		return nil, err
	}
	return m, nil
}

// afterConsole keeps messages in order with what the guest has printed.
type afterConsole struct {
	console *bufio.Writer
	log     io.Writer
}

func (a afterConsole) Write(p []byte) (int, error) {
	_ = a.console.Flush() // the error stays, for the run to find
	return a.log.Write(p)
}

// open creates the outputs first, so that a wrong path does not cost a whole run.
func (m *machine) open() (err error) {
	var trace io.Writer
	if path := m.options.Trace; path != "" {
		if m.trace, err = outfile.Create(path); err != nil {
			return err
		}
		trace = m.trace
	}
	m.recorder = record.New(trace, m.log)
	m.cards.recorder = m.recorder
	if path := m.options.Screen; path != "" {
		if m.screen, err = outfile.Create(path); err != nil {
			return err
		}
	}
	if path := m.options.Summary; path != "" {
		m.summary, err = outfile.Create(path)
	}
	return err
}

func (m *machine) files() []*outfile.File {
	return slices.DeleteFunc([]*outfile.File{m.trace, m.wave, m.summary, m.screen}, func(f *outfile.File) bool { return f == nil })
}

func (m *machine) run(ctx context.Context) error {
	limit := cmp.Or(m.options.Timeout, bus.Never)
	if m.board.Processor() == nil {
		return &Error{BadInput, errors.New(`the system has no processor: instantiate riser.pc in it, or run it with "riser sim"`)}
	}
	if ended, err := m.runUntil(ctx, limit); ended {
		return err
	}
	_, address := m.board.Processor().Progress()
	return &bus.Failure{At: m.board.Now(), Reason: fmt.Sprintf("the run timed out, with the guest at %#x", address)}
}

// runUntil returns whether the run has ended, and then its result.
func (m *machine) runUntil(ctx context.Context, limit bus.Time) (bool, error) {
	for {
		next := limit
		if start := m.board.Now() / stride * stride; limit-start > stride {
			next = start + stride
		}
		ended, result := m.board.Run(next)
		if err := m.console.Flush(); err != nil && result == nil {
			return true, &Error{BadInput, fmt.Errorf("cannot write the guest's output: %w", err)}
		}
		switch {
		case ended:
			return true, result
		case ctx.Err() != nil:
			return true, ctx.Err()
		case m.board.Now() >= limit:
			return false, nil
		}
		if m.options.Progress != nil {
			instructions, _ := m.board.Processor().Progress()
			m.options.Progress(m.board.Now(), instructions)
		}
	}
}

// finish completes the files and releases the machine. The first error stands.
func (m *machine) finish(result error) (summary *Summary, err error) {
	err = guarded(Broken, func() error {
		m.joint.Sync()
		summary = m.summarize()
		return nil
	})
	err = cmp.Or(result, err, guarded(BadInput, m.writeScreen), guarded(BadInput, m.release))
	if summary != nil {
		if summary.conclude(err); m.summary != nil {
			_ = summary.write(m.summary) // Commit returns the error
		}
	}
	for _, file := range m.files() {
		if failure := file.Commit(); err == nil {
			err = classify(failure, BadInput)
		} else if failure != nil {
			fmt.Fprintln(m.log, "riser:", failure)
		}
	}
	return summary, err
}

func (m *machine) release() (err error) {
	if m.sim != nil {
		err = m.sim.Close()
	}
	for _, closer := range slices.Backward(m.closers) {
		err = cmp.Or(err, closer.Close())
	}
	return err
}
