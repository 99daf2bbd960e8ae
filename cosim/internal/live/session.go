// Package live joins a board to the world outside, and repeats what came of it.
//
// The outside acts only between two runs of the board, at a whole microsecond,
// where stopping changes no result. It acts in two ways: bytes arrive on a [Line],
// and the pacer changes the time of an instruction so that simulated time keeps
// up with the wall clock. A recording lists both with their simulated times, so
// a [Session] that replays it needs neither the clock nor the devices.
//
// The far end of a line is the user's terminal (console.go), a pty, or a device on a
// serial port (device.go), which stands in for an atomic DEVS model (bridge.go).
package live

import (
	"context"
	"errors"
	"io"
	"sync/atomic"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm"
)

// Config describes a session.
type Config struct {
	// Replay stands in for the outside. If it is nil, the session is live.
	Replay *Recording

	// Record gets the recording of a live session. It may be nil.
	Record io.Writer

	// Log gets messages for the user.
	Log io.Writer
}

// A Session runs a board in step with the wall clock, or by a recording.
type Session struct {
	config  Config
	board   *bus.Board
	cpu     vm.Pacer
	lines   []*Line
	closers []io.Closer
	pacer   pacer

	wake   chan struct{} // something has come from outside
	closed chan struct{}
	quit   atomic.Bool

	horizon bus.Time // the outside has its next turn here
	reached bus.Time // what the board was last asked to reach
	events  int      // that have been recorded or replayed
	ending  ending
	failure string // why the outside ended the run
}

// New returns a session with no lines.
func New(config Config) *Session {
	return &Session{config: config, wake: make(chan struct{}, 1), closed: make(chan struct{}), ending: stopped}
}

// Live reports whether the outside is real.
func (s *Session) Live() bool { return s.config.Replay == nil }

// Start sets the wall clock to the board's time. The machine is described by
// digests of its parts, which a replay compares with those of its recording.
func (s *Session) Start(board *bus.Board, cpu vm.Pacer, machine map[string]string) error {
	s.board, s.cpu, s.reached = board, cpu, board.Now()
	if !s.Live() {
		return s.startReplay(machine)
	}
	s.events = 0
	s.pacer.start(board, cpu)
	s.horizon = nextMicrosecond(board.Now())
	if s.config.Record != nil {
		writeHeader(s.config.Record, board.Now(), machine)
	}
	return nil
}

func nextMicrosecond(t bus.Time) bus.Time { return t - t%bus.Microsecond + bus.Microsecond }

// Run is [bus.Board.Run], but may return sooner.
func (s *Session) Run(ctx context.Context, until bus.Time) (ended bool, result error) {
	for s.board.Now() >= s.horizon && s.ending == stopped {
		if s.Live() {
			s.liveTurn(ctx)
		} else {
			s.replayTurn()
		}
	}
	if s.ending != stopped {
		return s.board.Run(s.board.Now())
	}
	until = min(until, s.horizon)
	if ended, result = s.board.Run(until); ended {
		s.ending, until = byItself, bus.Never
	}
	s.reached = min(until, s.board.Now())
	return ended, result
}

// liveTurn passes on what has come, and then waits until the wall clock allows more.
// The board so trails the clock, and nothing that it sends leaves early.
func (s *Session) liveTurn(ctx context.Context) {
	if s.reached = s.horizon; s.quit.Load() {
		s.end("")
		return
	}
	arrived := false
	for _, l := range s.lines {
		got, err := l.poll()
		if err != nil {
			s.end(err.Error())
			return
		}
		arrived = arrived || got
	}
	if step, changed := s.pacer.adjust(arrived, s.config.Log); changed {
		s.record(event{at: s.horizon, kind: pace, step: step})
		s.cpu.SetInstructionTime(step)
	}
	s.horizon = s.pacer.wait(ctx, s.wake)
}

// end stops the board from outside, with a failure unless that is empty.
func (s *Session) end(failure string) {
	if s.ending, s.failure = fromOutside, failure; failure == "" {
		s.board.Stop(nil)
	} else {
		s.board.Stop(&bus.Failure{At: s.board.Now(), Reason: failure})
	}
}

func (s *Session) record(e event) {
	if e.kind == pace || e.kind == received {
		s.events++
	}
	if s.config.Record != nil {
		e.write(s.config.Record)
	}
}

func (s *Session) signal() {
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

// Quit ends the run at the outside's next turn. Any goroutine may call it.
func (s *Session) Quit() {
	s.quit.Store(true)
	s.signal()
}

// Hold stops or restarts the wall clock, for a debugger.
func (s *Session) Hold(held bool) { s.pacer.hold(held) }

// Position returns how many events lie behind, for a snapshot.
func (s *Session) Position() int { return s.events }

// Seek takes a snapshot's position, before Start.
func (s *Session) Seek(position int) { s.events = position }

// Finish closes the recording with the run's digest, or holds a replay's against it.
func (s *Session) Finish(digest string) error {
	switch {
	case s.board == nil:
	case !s.Live():
		return s.checkReplay(digest)
	case s.config.Record != nil:
		last := event{at: s.reached, kind: stop, name: digest, data: s.failure}
		if s.ending == byItself {
			last.kind = end
		}
		last.write(s.config.Record)
	}
	return nil
}

// Close releases the devices and the terminal.
func (s *Session) Close() (err error) {
	close(s.closed)
	for _, l := range s.lines {
		if l.outbox != nil {
			close(l.outbox)
		}
	}
	for _, c := range s.closers {
		err = errors.Join(err, c.Close())
	}
	return err
}

// An ending is how a run came to its end.
type ending int

const (
	stopped     ending = iota // it has not, or its caller gave up
	byItself                  // the guest or a component ended it
	fromOutside               // the user or a device did
)
