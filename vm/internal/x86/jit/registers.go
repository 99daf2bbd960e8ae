package jit

import (
	"github.com/riser-sim/riser/internal/amd64"
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

// The host registers that hold no guest register. RSP is the base of the Context.
const (
	scratch = amd64.RAX // as LAHF, MUL and DIV demand
	pointer = amd64.R11 // the host address of a memory operand, or the target of an indirect jump
	budget  = amd64.R15 // instructions that may still run

	guestRAX = amd64.R9
	guestRSP = amd64.R10
)

// homes says where each guest register lives.
type homes [16]amd64.Operand

// usualHomes hold between traces. The four that compilers use least stay in the Context.
var usualHomes = homes{
	guestRAX, amd64.RCX, amd64.RDX, amd64.RBX, guestRSP, amd64.RBP, amd64.RSI, amd64.RDI,
	amd64.R8, guestGPRs.Plus(8 * arch.R9), guestGPRs.Plus(8 * arch.R10), guestGPRs.Plus(8 * arch.R11),
	amd64.R12, amd64.R13, amd64.R14, guestGPRs.Plus(8 * arch.R15),
}

// spilled reports whether a base or an index is a register that stays in the Context.
func (h *homes) spilled(reg uint8) bool {
	if reg >= decode.NoReg {
		return false
	}
	_, inHost := h[reg].(amd64.Reg)
	return !inHost
}

func (h *homes) inHostRegister(op decode.Operand) bool {
	return op.Kind == decode.Reg && !h.spilled(op.Reg)
}

// fetch returns a host register that holds a guest register: its home, or else spare.
func (t *translator) fetch(reg uint8, spare amd64.Reg) amd64.Reg {
	if r, ok := t.homes[reg].(amd64.Reg); ok {
		return r
	}
	t.Mov(8, spare, t.homes[reg])
	return spare
}

// source returns an operand for reading. A high byte goes to spare by way of scratch.
func (t *translator) source(op decode.Operand, spare amd64.Reg) amd64.Operand {
	switch op.Kind {
	case decode.Mem:
		return t.memory
	case decode.HighByte:
		t.Mov(4, scratch, t.homes[op.Reg])
		t.Movzx(1, scratch, amd64.AH)
		if spare != scratch {
			t.Mov(4, spare, scratch)
		}
		return spare
	}
	return t.homes[op.Reg]
}

// sourceRegister is source for an instruction that needs a register.
func (t *translator) sourceRegister(op decode.Operand, spare amd64.Reg) amd64.Reg {
	if op.Kind == decode.Reg {
		return t.fetch(op.Reg, spare)
	}
	return t.source(op, spare).(amd64.Reg)
}

// open returns an operand for changing: guest memory, or a register, which may
// be scratch. A call of commit follows the change. Neither touches the flags.
func (t *translator) open(op decode.Operand) amd64.Operand {
	switch op.Kind {
	case decode.Mem:
		return t.memory
	case decode.HighByte:
		t.Mov(8, scratch, t.homes[op.Reg])
		t.Xchg(1, scratch, amd64.AH)
		return scratch
	}
	return t.fetch(op.Reg, scratch)
}

// openToSet is open for a register whose old value is not read.
func (t *translator) openToSet(op decode.Operand) amd64.Reg {
	if op.Size >= 4 && t.homes.spilled(op.Reg) {
		return scratch
	}
	return t.open(op).(amd64.Reg)
}

func (t *translator) commit(op decode.Operand) {
	if op.Kind == decode.HighByte {
		t.Xchg(1, scratch, amd64.AH)
	}
	if op.Kind != decode.Mem && !t.homes.inHostRegister(op) {
		t.Mov(8, t.homes[op.Reg], scratch)
	}
}

// pair opens the first operand and returns it with the second. At most one is memory.
func (t *translator) pair() (dst, src amd64.Operand) {
	first, second := t.in.Args[0], t.in.Args[1]
	if first.Kind == decode.Mem {
		return t.memory, t.sourceRegister(second, scratch)
	}
	src = t.source(second, pointer)
	return t.open(first), src
}

// setRegister writes a guest register from a host register or guest memory.
func (t *translator) setRegister(op decode.Operand, src amd64.Operand) {
	size := amd64.Size(op.Size)
	r, isRegister := src.(amd64.Reg)
	if isRegister && op.Kind == decode.Reg && t.homes.spilled(op.Reg) && size != 4 {
		t.Mov(size, t.homes[op.Reg], r)
		return
	}
	t.Mov(size, t.openToSet(op), src)
	t.commit(op)
}

func (t *translator) size() amd64.Size { return amd64.Size(t.in.Size) }

// keeping emits a check across which a register keeps its value, even if it is scratch.
func (t *translator) keeping(r amd64.Reg, check func()) {
	if r == scratch {
		t.Mov(8, stash, scratch)
		defer t.Mov(8, scratch, stash)
	}
	check()
}
