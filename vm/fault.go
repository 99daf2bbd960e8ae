package vm

import "github.com/riser-sim/riser/vm/internal/processor"

// Injector is the component whose registers and RAM can be given faults, between
// two calls of [bus.Board.Run]. A stuck bit outlasts a reset and is part of a
// snapshot. After an error nothing has changed.
//
// A register is named in any letter case: rax to r15, rip and rflags; eax to edi,
// eip and eflags; cr0, cr2, cr3, cr4 and efer; xmm0 to xmm15 and mxcsr. Memory is
// addressed physically, and its bits from 8 to 63 lie in the bytes that follow.
type Injector interface {
	// RegisterBits returns the width of a register, or an error that lists the names.
	RegisterBits(name string) (int, error)

	// FlipRegister inverts a bit once.
	FlipRegister(name string, bit int) error

	// StickRegister sets a bit now and again after every instruction, all of
	// which are interpreted from then on.
	StickRegister(name string, bit int, value bool) error

	// FlipMemory inverts a bit once.
	FlipMemory(address uint64, bit int) error

	// StickMemory sets a bit, and keeps the processor and DMA from changing it.
	StickMemory(address uint64, bit int, value bool) error
}

var _ Injector = (*processor.Processor)(nil)
