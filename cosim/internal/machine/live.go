package machine

import (
	"cmp"
	"context"
	"crypto/sha256"
	"debug/elf"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim/internal/live"
	"github.com/riser-sim/riser/internal/outfile"
	"github.com/riser-sim/riser/vm"
)

// LiveOptions join a run to the world outside: a terminal, a debugger and real devices.
type LiveOptions struct {
	Interactive bool   `key:"interactive" help:"follow the wall clock, make the terminal the guest's console, and allow ptys and serial ports"`
	Record      string `key:"record" output:"" as:"path" arg:"FILE" help:"write all that an interactive run gets from outside, for --replay"`
	Replay      string `key:"replay" as:"path" arg:"FILE" help:"repeat a recorded run exactly, with no terminal, device or wall clock"`

	DeadlineLog string `key:"deadline-log" output:"" as:"path" arg:"FILE" help:"write each output of the DEVS model with its wall time, as met or missed"`
	MaxMissed   *uint  `key:"max-missed" arg:"N" help:"fail if the DEVS model misses more deadlines than this"`

	GDB             *uint16 `key:"gdb" arg:"PORT" help:"wait for gdb on this port of 127.0.0.1; 0 takes a free one"`
	GDBArchitecture string  `key:"gdb-arch" of:"i386,x86-64" help:"the registers that gdb sees (default i386 for a 32-bit ELF kernel, else x86-64)"`

	// Input is what an interactive guest's console gets. Nil means standard input.
	// A read of it may still be waiting when the run has ended.
	Input io.Reader
}

// sharesTerminal reports whether a line of progress would be in the user's way.
func (o LiveOptions) sharesTerminal() bool { return o.Interactive && o.Replay == "" || o.GDB != nil }

// A liveRun is a machine's ties to the world outside.
type liveRun struct {
	session   *live.Session // nil if the run is neither interactive nor a replay
	recording *outfile.File
	listener  net.Listener
	step      bus.Time // of an instruction, as the system has it
	started   bool

	deadlines   live.Deadlines
	deadlineLog *outfile.File
}

func (m *Machine) liveFeature() feature {
	return feature{
		name: "live", models: m.openLive, attach: m.attachLive, save: m.saveLive, restore: m.restoreLive,
		finish: m.finishLive,
	}
}

func (m *Machine) openLive() (_ []bus.Model, err error) {
	o, l := m.options, &m.live
	m.closers = append(m.closers, l)
	config := live.Config{Log: m.log}
	switch {
	case o.Record != "" && o.Replay != "":
		return nil, errors.New("--record and --replay cannot go together")
	case o.Record != "" && !o.Interactive:
		return nil, errors.New("--record needs --interactive: any other run is repeated by running it again")
	case o.GDB != nil && !m.hasGuest:
		return nil, errors.New("--gdb needs a guest")
	case o.Replay != "":
		config.Replay, err = live.ReadRecording(o.Replay)
	case o.Record != "":
		l.recording, err = outfile.Create(o.Record)
		config.Record = l.recording
	}
	if err != nil {
		return nil, err
	}
	if o.Interactive || o.Replay != "" {
		l.session = live.New(config)
	}
	if o.GDB != nil {
		if l.listener, err = net.ListenTCP("tcp4", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: int(*o.GDB)}); err != nil {
			l.listener = nil
			return nil, fmt.Errorf("cannot wait for gdb: %w", err)
		}
	}
	return nil, m.openHardware()
}

// Close releases the port, the devices and the terminal.
func (l *liveRun) Close() error {
	if l.listener != nil {
		_ = l.listener.Close() // the stub may have
	}
	for _, file := range []*outfile.File{l.recording, l.deadlineLog} {
		if file != nil {
			file.Discard()
		}
	}
	if l.session != nil {
		return l.session.Close()
	}
	return nil
}

func (m *Machine) attachLive() error {
	pacer := Component[vm.Pacer](m)
	if pacer == nil {
		if m.live.session != nil || m.live.listener != nil {
			return errors.New("--interactive, --replay and --gdb need riser's own processor")
		}
		return nil
	}
	m.live.step = pacer.InstructionTime()
	for _, p := range m.parts {
		if terminal, ok := p.component.(vm.Terminal); ok && terminal.WantsPTY() {
			if err := m.givePTY(p.socket, terminal); err != nil {
				return fmt.Errorf("%s: %w", p.socket.Name(), err)
			}
		}
	}
	return nil
}

func (m *Machine) givePTY(socket *bus.Socket, terminal vm.Terminal) error {
	if m.live.session == nil {
		return errors.New("a pty makes the run depend on the host's time: add --interactive")
	}
	pty, path, err := m.live.session.PTY(socket.Name(), live.Receiver{Take: terminal.Send, Backlog: terminal.Backlog})
	if terminal.Connect(pty); path != "" {
		socket.Log("its pty is %s", path)
	}
	return err
}

// liveState is the feature's part of a snapshot.
type liveState struct {
	Paced     bool
	Position  int
	Deadlines live.DeadlineState
}

func (m *Machine) saveLive() ([]byte, error) {
	state := liveState{Paced: m.live.session != nil, Deadlines: m.live.deadlines.State}
	if state.Paced {
		state.Position = m.live.session.Position()
	}
	return json.Marshal(state)
}

func (m *Machine) restoreLive(data []byte) error {
	var state liveState
	if len(data) == 0 {
		return nil
	} else if err := json.Unmarshal(data, &state); err != nil {
		return err
	}
	if m.live.deadlines.State = state.Deadlines; state.Paced {
		Component[vm.Pacer](m).SetInstructionTime(m.live.step) // the pacer may have cut the budget
	}
	if m.live.session != nil {
		m.live.session.Seek(max(state.Position, 0))
	}
	return nil
}

// goLive starts the wall clock, the terminal and the stub. The caller gives the run's result to finish.
func (m *Machine) goLive(ctx context.Context) (finish func(error), err error) {
	l := &m.live
	ctx, leave := context.WithCancel(ctx)
	m.closers = append(m.closers, live.CloserFunc(leave))
	if l.session != nil {
		if err := m.startSession(ctx, leave); err != nil {
			return nil, err
		}
	}
	if l.listener == nil {
		return func(error) {}, nil
	}
	fmt.Fprintf(m.log, "riser: waiting for gdb: target remote %v\n", l.listener.Addr())
	return Component[vm.Debuggee](m).Debug(ctx, l.listener, m.options.narrowGuest(), func(held bool) {
		if _ = m.console.Flush(); l.session != nil { // the error stays, for the run to find
			l.session.Hold(held)
		}
	}), nil
}

func (m *Machine) startSession(ctx context.Context, leave func()) (err error) {
	o, session := m.options, m.live.session
	var parts map[string]string
	if o.Record+o.Replay != "" {
		if parts, err = guestDigests(o); err != nil {
			return err
		}
		var cards []string
		for _, card := range o.Cards {
			cards = append(cards, filepath.Base(card))
		}
		for key, value := range map[string]any{"vhdl": m.identity.sources, "cards": cards, "append": o.Append, "memory": memoryOf(o)} {
			parts[key] = fmt.Sprintf("%x", sha256.Sum256(fmt.Append(nil, value)))
		}
	}
	if console := Component[vm.Serial](m); console != nil && m.hasGuest {
		receiver := live.Receiver{Take: console.Type, Backlog: console.Backlog}
		quit := func() {
			session.Quit()
			leave() // gdb may hold the board
		}
		if err := session.Console(ctx, cmp.Or[io.Reader](o.Input, os.Stdin), receiver, quit); err != nil {
			return err
		}
	}
	err = session.Start(m.board, Component[vm.Pacer](m), parts)
	m.live.started = err == nil
	return err
}

func (o Options) narrowGuest() bool {
	if o.GDBArchitecture != "" {
		return o.GDBArchitecture == "i386"
	}
	file, err := elf.Open(o.Kernel)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	return file.Machine == elf.EM_386
}

func (m *Machine) runBoard(ctx context.Context, until bus.Time) (ended bool, result error) {
	if m.live.started {
		return m.live.session.Run(ctx, until)
	}
	return m.board.Run(until)
}

func (m *Machine) finishLive(summary *Summary) (err error) {
	l := &m.live
	if l.started {
		if err = l.session.Finish(summary.Digest); l.recording != nil {
			err = l.recording.Commit()
		}
	}
	return cmp.Or(err, m.finishHardware())
}
