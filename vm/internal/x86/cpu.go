// Package x86 is a deterministic x86-64 processor with its RAM.
//
// Run (run.go) takes events between instructions and otherwise executes blocks
// of decoded instructions, which code.go caches by page. A block is interpreted
// (execute.go and a file for each family of instructions) until it is hot, and
// then handed to package jit (trace.go, native.go). Translated code leaves whatever is
// rare to the interpreter, one instruction at a time, faults included.
//
// An instruction that faults calls throw, which unwinds to Run. Each one does
// all that can fault before it changes any register, so the state is precise.
//
// No cache is visible to the guest: a store to cached code or to a page table
// drops what depended on it at once (rewrite.go, mmu.go). Results therefore do not
// depend on the engine, on the budgets, or on having restored a snapshot.
//
// "SDM" in comments is Intel's Software Developer's Manual. docs/cpu.md lists
// what is modelled and the values chosen where the manual leaves them undefined.
package x86

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"unsafe"

	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
	"github.com/riser-sim/riser/vm/internal/x86/jit"
	"github.com/riser-sim/riser/vm/internal/x86/tlb"
)

// Config describes a processor.
type Config struct {
	RAM    *RAM
	System System
	APIC   APIC // nil for a processor without one

	// Interpret turns the translator off. It is always off on hosts that
	// cannot run amd64 code.
	Interpret bool
}

// CPU is one processor.
type CPU struct {
	s    *arch.State // inside ctx
	ctx  *jit.Context
	ram  *RAM
	sys  System
	apic APIC
	mmu  mmu
	code codeCache

	native      native
	debugger    debugger
	ctxMemory   []byte
	maxCodeCost int
	stuck       []Bits // of the registers

	// Derived from the state by refresh.
	codeMode  decode.Mode
	stackSize uint8     // of the stack pointer, in bytes
	roomsOf   [6]uint64 // what Context.Room was worked out from
	codeEnd   uint64    // the first offset past the code segment
	tlb       *tlb.Set  // of the current privilege
	watching  bool      // instructions run one by one, for breakpoints, alignment or stuck bits

	end     uint64 // the value of Retired at which Run returns
	recheck bool   // the current block must be left and events looked at

	// About the current instruction, during which RIP is its own address.
	next     uint64 // RIP after it
	offset   uint64 // of its memory operand
	hits     uint64 // DR6 bits of the breakpoints that it touched
	throwing bool
	thrown   Exception

	shutdown Chain
}

// New returns a processor in its power-on state.
func New(config Config) (*CPU, error) { return newTuned(config, defaultTuning) }

func newTuned(config Config, tuned tuning) (*CPU, error) {
	if config.RAM == nil || config.System == nil {
		return nil, errors.New("a processor needs RAM and a system")
	}
	memory, err := mapMemory(int(unsafe.Sizeof(jit.Context{})))
	if err != nil {
		return nil, fmt.Errorf("reserving memory for the processor: %w", err)
	}
	c := &CPU{ctxMemory: memory, ram: config.RAM, sys: config.System, apic: config.APIC}
	c.ctx = (*jit.Context)(unsafe.Pointer(unsafe.SliceData(memory)))
	c.s, c.maxCodeCost = &c.ctx.State, cmp.Or(tuned.codeCost, defaultTuning.codeCost)
	c.mmu.init(c)
	if !config.Interpret {
		c.native.hotRuns = tuned.hotRuns
		if c.native.Engine, err = jit.New(c.ctx, c.mmu.hostRAM, tuned.codeSize); err != nil && !errors.Is(err, jit.ErrUnsupported) {
			return nil, errors.Join(err, c.Close())
		}
	}
	c.code.clear()
	c.ram.watcher = c
	c.SetState(arch.PowerOn())
	return c, nil
}

// Close frees the processor's memory, but not the RAM. Its state can still be read.
func (c *CPU) Close() (err error) {
	if c.ctx == nil {
		return nil
	}
	if c.native.Engine != nil {
		err = c.native.Close()
	}
	state := *c.s
	c.s, c.ctx, c.tlb, c.native, c.ram.watcher = &state, nil, nil, native{}, nil
	return errors.Join(err, unmapMemory(c.ctxMemory))
}

// Reset asserts RESET. The instruction count and the level of INTR stay.
func (c *CPU) Reset() {
	s := arch.PowerOn()
	s.Retired, s.INTR = c.s.Retired, c.s.INTR
	c.SetState(s)
}

// State returns a copy of the architectural state.
func (c *CPU) State() arch.State { return *c.s }

// SetState replaces the architectural state. Any value is safe, even one that no
// processor could reach.
func (c *CPU) SetState(s arch.State) {
	*c.s = s
	c.s.CPL &= 3
	c.s.RFLAGS = s.RFLAGS&arch.FlagsDefined | arch.FlagsFixed
	c.shutdown = nil
	c.mmu.flush()
	c.holdRegisters()
	c.refresh()
}

// Retired returns the number of instructions completed since power-on. Each
// iteration of a repeated string instruction counts as one, and so does an
// instruction that faults.
func (c *CPU) Retired() uint64 { return c.s.Retired }

// PC returns the linear address of the current instruction.
func (c *CPU) PC() uint64 {
	if c.codeMode == decode.Mode64 {
		return c.s.RIP
	}
	return uint64(uint32(c.s.Seg[arch.CS].Base + c.s.RIP))
}

// Yield makes Run return once the current instruction is complete.
func (c *CPU) Yield() { c.end, c.recheck = 0, true }

// SetINTR sets the level of the maskable interrupt input.
func (c *CPU) SetINTR(level bool) {
	c.s.INTR = level
	c.recheck = c.recheck || level
}

// NMI signals a non-maskable interrupt.
func (c *CPU) NMI() { c.s.NMIPending, c.recheck = true, true }

// SetA20 opens or closes the gate on address line 20. It is open after reset.
func (c *CPU) SetA20(open bool) {
	if c.s.A20Masked == open {
		c.s.A20Masked = !open
		c.mmu.flush()
	}
}

// InterruptsEnabled reports whether IF is set, so that INTR would end a halt.
func (c *CPU) InterruptsEnabled() bool { return c.flag(arch.IF) }

// TripleFault returns the exceptions that shut the processor down, or nil.
func (c *CPU) TripleFault() Chain { return c.shutdown }

func (c *CPU) flag(mask uint64) bool { return c.s.RFLAGS&mask != 0 }
func (c *CPU) iopl() uint8           { return uint8(c.s.RFLAGS >> arch.IOPLShift & 3) }
func (c *CPU) realMode() bool        { return c.s.CR0&arch.CR0PE == 0 }
func (c *CPU) longMode() bool        { return c.s.EFER&arch.EFERLMA != 0 }
func (c *CPU) in64BitMode() bool     { return c.codeMode == decode.Mode64 }
func (c *CPU) user() bool            { return c.s.CPL == 3 }

// usesDescriptors reports whether selectors name descriptors, as they do
// outside real and virtual-8086 mode.
func (c *CPU) usesDescriptors() bool { return !c.realMode() && !c.flag(arch.VM) }

// refresh recomputes all that follows from the mode and the segments.
func (c *CPU) refresh() {
	s := c.s
	c.recheck, c.native.env = true, 0
	c.tlb = &c.ctx.TLB[bit(c.user())]
	c.watching = s.DR[7]&breakpointEnables != 0 || c.checksAlignment() || c.stuck != nil
	cs := &s.Seg[arch.CS]
	if c.longMode() && cs.Attr&arch.SegLong != 0 {
		c.codeMode, c.stackSize, c.codeEnd = decode.Mode64, 8, math.MaxUint64
		return
	}
	c.codeMode, c.codeEnd = decode.Mode(pointerSize(cs)), uint64(cs.Limit)+1
	c.stackSize = pointerSize(&s.Seg[arch.SS])
	descriptors := 1 + bit(c.usesDescriptors())
	for i := range s.Seg {
		if seg := &s.Seg[i]; c.roomsOf[i] != uint64(seg.Limit)<<32|uint64(seg.Attr)<<2|descriptors {
			c.roomsOf[i] = uint64(seg.Limit)<<32 | uint64(seg.Attr)<<2 | descriptors
			c.ctx.Room[read][i], c.ctx.Room[write][i] = c.room(seg, read), c.room(seg, write)
		}
	}
}

// pointerSize returns the size of the offsets into a code or stack segment.
func pointerSize(seg *arch.Segment) uint8 {
	if seg.Attr&arch.SegBig != 0 {
		return 4
	}
	return 2
}

func bit(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}
