package x86

import (
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

// Run executes at most budget instructions. How a run is cut into budgets has
// no effect on its results.
func (c *CPU) Run(budget int64) Stop {
	c.end, c.debugger.stop = c.s.Retired+uint64(max(budget, 0)), StopBudget
	c.ctx.TimestampKnown = false
	for c.shutdown == nil && !c.try((*CPU).loop) {
		c.s.Retired++
		c.raise(c.thrown)
		c.holdRegisters()
	}
	switch {
	case c.shutdown != nil:
		return StopTripleFault
	case c.debugger.stop != StopBudget:
		return c.debugger.stop
	case c.s.Halted && !c.eventDue():
		return StopHalted
	}
	return StopBudget
}

// try calls f and reports whether it ended without throwing.
func (c *CPU) try(f func(*CPU)) (ok bool) {
	defer func() {
		if c.throwing {
			c.throwing = false
			_ = recover()
		}
	}()
	f(c)
	return true
}

func (c *CPU) loop() {
	for c.s.Retired < c.end {
		switch {
		case !c.recheck && c.stopsAtBreakpoint():
		case !c.recheck && c.native.Engine != nil:
			c.runNative()
		case !c.recheck:
			c.runBlock()
		case c.shutdown != nil:
			return
		case c.eventDue():
			c.takeEvent()
			c.holdRegisters()
		case c.s.Halted:
			return
		case c.s.Shadow || c.watching || c.flag(arch.TF|arch.RF):
			c.stepWatched()
			c.holdRegisters()
		default:
			c.recheck = false
		}
	}
}

func (c *CPU) eventDue() bool {
	s := c.s
	return !s.Shadow && (s.DebugTraps != 0 || s.NMIPending && !s.NMIBlocked || s.INTR && c.flag(arch.IF))
}

// takeEvent delivers the most urgent event that is due (SDM 3, 6.9).
func (c *CPU) takeEvent() {
	s := c.s
	s.Halted = false
	switch {
	case s.DebugTraps != 0:
		c.reportDebug(s.DebugTraps)
		s.DebugTraps = 0
		c.raise(Exception{Vector: vectorDB})
	case s.NMIPending && !s.NMIBlocked:
		s.NMIPending, s.NMIBlocked = false, true
		c.raise(Exception{Vector: vectorNMI, Interrupt: true})
	default:
		c.raise(Exception{Vector: c.sys.AcknowledgeInterrupt(), Interrupt: true})
	}
}

// runBlock executes from RIP to the end of its block at most.
func (c *CPU) runBlock() {
	b := c.findBlock()
	if b == nil {
		c.stepUncached()
		return
	}
	c.interpret(b.insts)
}

func (c *CPU) interpret(insts []decode.Inst) {
	if left := c.end - c.s.Retired; left < uint64(len(insts)) {
		insts = insts[:left]
	}
	for i := range insts {
		if c.step(&insts[i]); c.recheck {
			return
		}
	}
}

func (c *CPU) step(in *decode.Inst) {
	s := c.s
	c.next = s.RIP + uint64(in.Len)
	if c.next > c.codeEnd {
		c.throwGP(0)
	}
	if in.HasMem {
		c.offset = c.effectiveAddress(in)
	}
	c.execute(in)
	s.RIP = c.next
	s.Retired++
}

func (c *CPU) stepUncached() {
	var in decode.Inst
	c.fetchUncached(&in)
	c.step(&in)
}

// stepWatched executes one instruction with regard to single-stepping,
// breakpoints and the interrupt shadow.
func (c *CPU) stepWatched() {
	s := c.s
	if c.stopsAtBreakpoint() {
		return
	}
	if !s.Shadow && !c.flag(arch.RF) {
		c.checkCodeBreakpoints()
	}
	start, singleStep := s.RIP, c.flag(arch.TF)
	s.Shadow, c.hits = false, 0
	s.RFLAGS &^= arch.RF

	var in *decode.Inst
	if b := c.findBlock(); b != nil {
		in = &b.insts[0]
	} else {
		in = new(decode.Inst)
		c.fetchUncached(in)
	}
	c.step(in)

	s.DebugTraps |= c.hits
	switch in.Op {
	case decode.Int, decode.Int1, decode.Int3, decode.Into, decode.Syscall, decode.Sysret:
		singleStep = c.flag(arch.TF) // these are governed by the flag that they leave
	case decode.Movs, decode.Cmps, decode.Stos, decode.Lods, decode.Scas, decode.Ins, decode.Outs:
		if s.RIP == start && s.DR[7]&breakpointEnables != 0 {
			s.RFLAGS |= arch.RF // a breakpoint fires before the first iteration only
		}
	}
	if singleStep && !s.Shadow {
		s.DebugTraps |= arch.DR6BS
	}
}
