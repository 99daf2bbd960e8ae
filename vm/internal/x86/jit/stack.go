package jit

import (
	"github.com/riser-sim/riser/internal/amd64"
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

func (t *translator) stackEffect(in *decode.Inst) effect {
	switch in.Op {
	case decode.Push:
		return effect{emit: (*translator).push, plain: !in.HasMem, exits: in.HasMem}
	case decode.Pop:
		return when(!in.HasMem && (in.Args[0].Reg != arch.RSP || in.Size == 8), effect{emit: (*translator).pop, plain: true, stores: true})
	case decode.Leave:
		return effect{emit: (*translator).leaveFrame, exits: true}
	case decode.Pushf:
		return when(t.env.CPL == 0, effect{emit: (*translator).pushFlags, exits: true})
	}
	return when(t.env.CPL == 0, effect{emit: (*translator).popFlags, writes: allFlags, exits: true})
}

// moveStack sets the stack pointer to a register plus some bytes.
func (t *translator) moveStack(from amd64.Reg, bytes int64) {
	t.Lea(amd64.Size(t.env.StackSize), guestRSP, amd64.At(from, int32(bytes)))
}

func (t *translator) push() {
	in, size := t.in, t.size()
	t.reachWith(t.leavesScratch() && !in.HasMem)
	switch op := in.Args[0]; op.Kind {
	case decode.Imm:
		t.MovImm(size, t.memory, in.Imm)
	case decode.Reg:
		t.Mov(size, t.memory, t.fetch(op.Reg, scratch))
	default:
		t.Movzx(size, scratch, t.memory)
		t.keeping(scratch, func() { t.check(t.stackAccess(in.Size, true), false) })
		t.Mov(size, t.memory, scratch)
	}
	t.moveStack(guestRSP, -int64(size))
}

func (t *translator) pop() {
	dst := t.in.Args[0]
	t.reachWith(t.leavesScratch())
	t.setRegister(dst, t.memory)
	if dst.Reg != arch.RSP {
		t.moveStack(guestRSP, int64(dst.Size))
	}
}

func (t *translator) leaveFrame() {
	t.check(registerAccess(arch.SS, arch.RBP, t.env.StackSize, 0, t.in.Size, false), false)
	t.moveStack(amd64.RBP, int64(t.in.Size))
	t.Mov(t.size(), amd64.RBP, t.memory)
}

func (t *translator) pushFlags() {
	t.saveImage()
	t.check(t.stackAccess(t.in.Size, true), false)
	t.Mov(4, scratch, guestRFLAGS)
	t.ALUImm(amd64.And, 4, scratch, ^int64(arch.StatusFlags))
	t.ALU(amd64.Or, 1, scratch, savedFlags.Plus(1))
	t.Mov(t.size(), t.memory, scratch)
	t.Movzx(1, scratch, savedFlags)
	t.ImulImm(4, scratch, scratch, arch.OF)
	t.ALU(amd64.Or, t.size(), t.memory, scratch)
	t.moveStack(guestRSP, -int64(t.in.Size))
}

// popFlags is POPF that changes only IF and the status flags, while no interrupt waits.
func (t *translator) popFlags() {
	size := min(t.size(), 4)
	t.check(t.stackAccess(t.in.Size, false), true)
	t.Movzx(size, pointer, t.memory)
	t.Mov(4, scratch, guestRFLAGS)
	t.ALU(amd64.Xor, 4, scratch, pointer)
	t.TestImm(size, scratch, ^int64(arch.StatusFlags|arch.IF))
	t.bailIf(amd64.NotEqual)
	t.bailIfInterrupted()

	t.ALU(amd64.Xor, size, guestRFLAGS, scratch)
	t.moveStack(guestRSP, int64(t.in.Size))
	t.Movzx(1, scratch, pointer)
	t.Shift(amd64.Shl, 4, scratch, 8)
	t.TestImm(4, pointer, arch.OF)
	t.Setcc(amd64.NotEqual, scratch)
	t.Mov(4, savedFlags, scratch)
	t.flags = flagState{saved: asImage}
}
