package x86

import (
	"fmt"
	"strings"
)

// System is the machine around the processor. Its methods are called from
// inside Run. They may use RAM and call Retired, PC, Yield, SetINTR, NMI and
// SetA20, but not Run, Reset or SetState.
type System interface {
	// In and Out access 1, 2 or 4 bytes of port space.
	In(port uint16, size int) uint32
	Out(port uint16, size int, value uint32)

	// ReadMemory and WriteMemory access 1, 2, 4 or 8 bytes at a physical
	// address that RAM does not answer. The bytes lie in one page but need not
	// be aligned.
	ReadMemory(addr uint64, size int) uint64
	WriteMemory(addr uint64, size int, value uint64)

	// AcknowledgeInterrupt returns the vector of the interrupt that INTR announced.
	AcknowledgeInterrupt() uint8

	// Timestamp returns the time-stamp counter's ticks since power-on, and whether
	// each instruction adds just one until Run returns or Yield is called.
	Timestamp() (ticks uint64, steady bool)
}

// APIC is the part of a local APIC that instructions reach directly.
type APIC interface {
	// Base and SetBase are the IA32_APIC_BASE register.
	Base() uint64
	SetBase(value uint64)

	// TaskPriority and SetTaskPriority are CR8: bits 4 to 7 of the TPR, as 0 to 15.
	TaskPriority() uint8
	SetTaskPriority(class uint8)
}

// Stop says why Run returned.
type Stop uint8

const (
	// StopBudget means that the budget is used up or Yield was called.
	StopBudget Stop = iota
	// StopHalted means that the processor waits in HLT and no interrupt can be taken now.
	StopHalted
	// StopTripleFault means that the processor has shut down; see CPU.TripleFault.
	StopTripleFault
	// StopBreakpoint means that the next instruction has a breakpoint; see CPU.SetBreakpoints.
	StopBreakpoint
	// StopWatchpoint means that the last instruction touched a watchpoint; see CPU.WatchpointHit.
	StopWatchpoint
)

// Exception is an exception or interrupt that the processor tried to deliver.
type Exception struct {
	Vector    uint8
	Interrupt bool // INTR, NMI or INT n, as opposed to an exception
	HasCode   bool
	Code      uint32
	Address   uint64 // of a page fault
	CS        uint16
	RIP       uint64
}

var exceptionNames = [...]string{
	0: "divide error", 1: "debug exception", 3: "breakpoint", 4: "overflow", 5: "bound range exceeded",
	6: "invalid opcode", 7: "device not available", 8: "double fault", 10: "invalid TSS",
	11: "segment not present", 12: "stack fault", 13: "general protection fault", 14: "page fault",
	16: "x87 error", 17: "alignment check", 19: "SIMD exception",
}

func (e Exception) String() string {
	text := fmt.Sprintf("interrupt %#x", e.Vector)
	if !e.Interrupt && int(e.Vector) < len(exceptionNames) {
		text = exceptionNames[e.Vector]
	}
	if !e.Interrupt && e.Vector == vectorPF {
		text += fmt.Sprintf(" on address %#x", e.Address)
	}
	if e.Code != 0 {
		text += fmt.Sprintf(" (error code %#x)", e.Code)
	}
	return fmt.Sprintf("%s at %04x:%08x", text, e.CS, e.RIP)
}

// Chain is a series of exceptions, each raised while delivering the one before.
type Chain []Exception

func (c Chain) String() string {
	parts := make([]string, len(c))
	for i, e := range c {
		parts[i] = e.String()
	}
	return strings.Join(parts, ", then ")
}
