// Package machine builds a machine from its options, runs it, saves and restores it.
package machine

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
	"github.com/riser-sim/riser/cosim/internal/snapshot"
	"github.com/riser-sim/riser/cosim/internal/user"
	"github.com/riser-sim/riser/internal/config"
	"github.com/riser-sim/riser/internal/crash"
	"github.com/riser-sim/riser/internal/outfile"
	"github.com/riser-sim/riser/vhdl"
)

// A Machine is a board and a VHDL simulation, joined, and the files that they write.
type Machine struct {
	options  Options
	hasGuest bool
	console  *bufio.Writer
	log      io.Writer
	muted    bool // while a snapshot's run is repeated

	models   []bus.Model
	parts    []part
	closers  []io.Closer
	board    *bus.Board
	sim      *vhdl.Simulation
	top      string
	joint    *foreign.Joint
	recorder *record.Recorder
	cards    roster
	user     *user.User
	features []feature
	live     liveRun

	// For snapshots.
	described    Options // with the files that are absent too
	absent       map[string]string
	identity     identity
	history      []snapshot.Part // before this run
	continues    bool            // with the steps of the last part of that
	unnamedCards bool            // they are a snapshot's, and not the user's own words

	trace, wave, summary, screen *outfile.File
}

// Open builds a machine, or restores one. The caller must run it.
func Open(ctx context.Context, options Options) (*Machine, error) {
	if options.NoFiles {
		config.Clear(&options, "output")
	}
	switch {
	case (options.Save == "") != (options.SaveAt == nil):
		return nil, &Error{BadInput, errors.New("--save FILE and --save-at TIME go together")}
	case options.Restore != "":
		return restore(ctx, options)
	case !hasGuest(options) && len(options.Steps) == 0 && options.Script+options.DEVS == "" && len(options.Systems) == 0:
		return nil, &Error{BadInput, errors.New(`there is no guest to run: give one with --kernel, --disk or --cdrom, or try "riser demo"`)}
	}
	m := newMachine(options)
	err := m.prepare(func() error {
		if err := m.build(ctx); err != nil {
			return err
		}
		m.user.Continue(options.Steps)
		return m.user.Schedule(options.Faults)
	})
	if err != nil {
		return nil, err
	}
	return m, nil
}

// Now returns the simulated time.
func (m *Machine) Now() bus.Time { return m.board.Now() }

func newMachine(options Options) *Machine {
	m := &Machine{options: options, described: options, hasGuest: hasGuest(options), user: user.New()}
	m.user.NoFiles = options.NoFiles
	m.console = bufio.NewWriter(gate{m, cmp.Or(options.Console, io.Discard)})
	m.log = afterConsole{m.console, gate{m, cmp.Or(options.Log, io.Discard)}}
	return m
}

// prepare opens the outputs and has the machine built. After an error nothing is left of it.
func (m *Machine) prepare(build func() error) error {
	err := guarded(BadInput, func() error {
		if err := m.open(); err != nil {
			return err
		}
		return build()
	})
	if err != nil {
		m.Abandon()
	}
	return err
}

// Abandon releases a machine that is not to be run, and leaves no files.
func (m *Machine) Abandon() {
	_ = m.release()
	for _, file := range m.files() {
		file.Discard()
	}
}

// guarded runs a step, and classifies its error or its panic.
func guarded(status int, step func() error) (err error) {
	defer crash.Recover(func(cause *crash.Panic) { err = &Error{Broken, cause} })
	return classify(step(), status)
}

// A gate drops what is written while the machine is muted.
type gate struct {
	machine *Machine
	to      io.Writer
}

func (g gate) Write(p []byte) (int, error) {
	if g.machine.muted {
		return len(p), nil
	}
	return g.to.Write(p)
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
func (m *Machine) open() (err error) {
	var trace io.Writer
	if path := m.options.Trace; path != "" {
		if m.trace, err = outfile.Create(path); err != nil {
			return err
		}
		trace = gate{m, m.trace}
	}
	m.recorder = record.New(trace, m.log)
	m.cards.recorder = m.recorder
	if path := m.options.Save; path != "" {
		file, err := outfile.Create(path)
		if err != nil {
			return err
		}
		file.Discard()
	}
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

func (m *Machine) files() []*outfile.File {
	return slices.DeleteFunc([]*outfile.File{m.trace, m.wave, m.summary, m.screen}, func(f *outfile.File) bool { return f == nil })
}

// finish completes the files and releases the machine. The first error stands.
func (m *Machine) finish(result error) (summary *Summary, err error) {
	err = guarded(Broken, func() error {
		m.joint.Sync()
		summary = m.summarize()
		return nil
	})
	if summary != nil {
		err = guarded(BadInput, func() error { return m.finishFeatures(summary) })
	}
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

func (m *Machine) release() (err error) {
	if m.sim != nil {
		err = m.sim.Close()
	}
	for _, closer := range slices.Backward(m.closers) {
		err = cmp.Or(err, closer.Close())
	}
	return err
}
