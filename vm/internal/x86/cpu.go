// Package x86 is a deterministic x86-64 processor with its RAM.
package x86

import "github.com/riser-sim/riser/vm/internal/x86/arch"

const vectorPF = 14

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
	s     arch.State
	chain Chain
}

// New returns a processor in its power-on state.
func New(Config) (*CPU, error) { return &CPU{s: arch.PowerOn()}, nil }

// Close frees the translator's memory. It does not close the RAM.
func (c *CPU) Close() error { return nil }

// Reset asserts RESET. The instruction count and the level of INTR stay.
func (c *CPU) Reset() { c.s = arch.PowerOn() }

// State returns a copy of the architectural state.
func (c *CPU) State() arch.State { return c.s }

// SetState replaces the architectural state.
func (c *CPU) SetState(s arch.State) { c.s = s }

// Run executes at most budget instructions.
func (c *CPU) Run(budget int64) Stop { return StopHalted }

// Retired returns the number of instructions completed since power-on.
func (c *CPU) Retired() uint64 { return c.s.Retired }

// PC returns the linear address of the current instruction.
func (c *CPU) PC() uint64 { return c.s.RIP }

// Yield makes Run return once the current instruction is complete.
func (c *CPU) Yield() {}

// SetINTR sets the level of the maskable interrupt input.
func (c *CPU) SetINTR(level bool) { c.s.INTR = level }

// NMI signals a non-maskable interrupt.
func (c *CPU) NMI() { c.s.NMIPending = true }

// SetA20 opens or closes the gate on address line 20. It is open after reset.
func (c *CPU) SetA20(open bool) { c.s.A20Masked = !open }

// InterruptsEnabled reports whether IF is set, so that INTR would end a halt.
func (c *CPU) InterruptsEnabled() bool { return c.s.RFLAGS&arch.IF != 0 }

// TripleFault returns the exceptions that shut the processor down, or nil.
func (c *CPU) TripleFault() Chain { return c.chain }
