// Package gdb lets gdb work on the x86 core, by its remote serial protocol.
//
// The stub has no thread of its own in the machine. The processor calls it
// between instructions, and a stopped guest is a call that has not returned. So
// nothing else on the board moves meanwhile, or can tell that there was a stop.
package gdb

import (
	"context"
	"encoding/hex"
	"fmt"
	"io"
	"net"

	"github.com/riser-sim/riser/vm/internal/x86"
)

// Signals, as gdb numbers them.
const (
	sigInterrupt = 2
	sigTrap      = 5
	sigAbort     = 6
)

// Config describes a stub.
type Config struct {
	Core     *x86.CPU
	Listener net.Listener
	Narrow   bool            // show the registers of i386
	Hold     func(held bool) // called before and after each stop
	Time     func() string   // answers "monitor time"
}

// A Stub serves one processor.
type Stub struct {
	Config
	ctx       context.Context
	cancel    func()
	events    chan event
	registers []register

	connection net.Conn // or nil
	silent     bool     // packets are not acknowledged
	held       bool
	reason     string // the reply that says why
	released   bool   // gdb has let the guest run at least once
	killed     bool
	stepping   bool
	resumedAt  uint64 // instructions retired

	breakpoints []breakpoint
	watchpoints []x86.Watchpoint
}

type breakpoint struct {
	address  uint64
	hardware bool // to gdb; neither kind changes the guest's memory
}

// New starts to listen. The guest is held until gdb lets it go, or ctx ends.
func New(ctx context.Context, config Config) *Stub {
	s := &Stub{Config: config, events: make(chan event, 16), registers: registersOf(config.Narrow), held: true}
	s.ctx, s.cancel = context.WithCancel(ctx)
	go listen(s.ctx, config.Listener, s.events)
	return s
}

// Attend serves gdb for as long as the guest is stopped. It returns whether the
// guest may run one instruction only, and whether gdb has killed it.
func (s *Stub) Attend() (step, killed bool) {
	if s.held || len(s.events) > 0 {
		s.Hold(true)
		defer s.Hold(false)
	}
	for s.held || len(s.events) > 0 {
		select {
		case e := <-s.events:
			s.handle(e)
		case <-s.ctx.Done():
			s.detach()
			return false, false
		}
	}
	return s.stepping, s.killed
}

// Ran follows each run of the core, and reports whether that ended in a stop.
func (s *Stub) Ran() bool {
	switch stop := s.Core.DebuggerStop(); {
	case stop == x86.StopWatchpoint:
		w, kind := s.Core.WatchpointHit(), "watch"
		if w.Reads && w.Writes {
			kind = "awatch"
		} else if w.Reads {
			kind = "rwatch"
		}
		s.stop(sigTrap, fmt.Sprintf("%s:%x;", kind, w.Addr))
	case stop == x86.StopBreakpoint:
		s.stop(sigTrap, s.breakpointKind())
	case s.stepping && s.Core.Retired() != s.resumedAt:
		s.stop(sigTrap, "")
	}
	return s.held
}

// breakpointKind names none in a code segment whose base is not 0. gdb looks for
// its breakpoint at the offset, and would take the stop for a stale one.
func (s *Stub) breakpointKind() string {
	for _, b := range s.breakpoints {
		if b.address == s.Core.State().RIP && b.hardware {
			return "hwbreak:;"
		} else if b.address == s.Core.State().RIP {
			return "swbreak:;"
		}
	}
	return ""
}

// Finish tells gdb how the run ended. After a failure, gdb may first look around.
func (s *Stub) Finish(failure error) {
	defer s.cancel()
	if failure != nil && s.connection != nil && s.ctx.Err() == nil {
		s.print("riser: " + failure.Error())
		s.stop(sigAbort, "")
		s.Attend()
	}
	if failure != nil {
		s.send("W01")
	} else {
		s.send("W00")
	}
}

func (s *Stub) stop(signal int, detail string) {
	s.held, s.stepping, s.reason = true, false, fmt.Sprintf("T%02xthread:1;%s", signal, detail)
	s.send(s.reason)
}

func (s *Stub) resume(step bool) {
	addresses := make([]uint64, len(s.breakpoints))
	for i, b := range s.breakpoints {
		addresses[i] = b.address
	}
	s.Core.SetBreakpoints(addresses)
	s.Core.SetWatchpoints(s.watchpoints)
	s.held, s.released, s.stepping, s.resumedAt = false, true, step, s.Core.Retired()
}

func (s *Stub) detach() {
	s.connection, s.breakpoints, s.watchpoints = nil, nil, nil
	s.resume(false)
}

func (s *Stub) handle(e event) {
	switch {
	case e.kind == connected:
		s.stop(sigTrap, "")
		s.connection, s.silent = e.connection, false
	case s.connection == nil:
	case e.kind == disconnected && !s.released:
		// A first attempt that failed must not let the guest run away.
		s.connection, s.breakpoints, s.watchpoints = nil, nil, nil
	case e.kind == disconnected:
		s.detach()
	case e.kind == interrupt && !s.held:
		s.stop(sigInterrupt, "")
	case e.kind == damaged:
		s.write("-")
	case e.kind == packet:
		if !s.silent {
			s.write("+")
		}
		s.obey(e.packet)
	}
}

func (s *Stub) write(text string) {
	if s.connection != nil {
		_, _ = io.WriteString(s.connection, text) // the reader sees a broken connection too
	}
}

func (s *Stub) send(text string) { s.write(frame(text)) }

// print shows a line on gdb's console.
func (s *Stub) print(line string) {
	s.send("O" + hex.EncodeToString([]byte(line[:min(len(line), maxPacket/4)]+"\n")))
}
