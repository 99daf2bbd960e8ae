package jit

import (
	"unsafe"

	"golang.org/x/sys/cpu"

	"github.com/riser-sim/riser/internal/amd64"
	"github.com/riser-sim/riser/vm/internal/x86/arch"
)

// routines are the addresses of the code that all traces share.
type routines struct {
	enter       [2]uintptr // without and with the XMM registers
	leave       uintptr    // returns the exitID in the pointer register
	saveLeave   uintptr    // saves the flags first
	missed      uintptr    // leaves for the guest address in the pointer register
	loadVectors uintptr    // is called
	untag       uintptr    // is called to make Context.flags an image
}

// returnAddress is how far the Context lies above the stack pointer in code that is called.
const returnAddress = 8

const (
	opMXCSR     amd64.Opcode = 0x0fae
	ldmxcsr                  = 2
	stmxcsr                  = 3
	movups      amd64.Opcode = 0x0f10
	movupsStore amd64.Opcode = 0x0f11
)

func (e *Engine) emitRoutines() {
	a := &amd64.Assembler{Origin: e.code.Next()}
	e.loadVectors = a.PC()
	emitLoadVectors(a)
	e.untag = a.PC()
	emitUntag(a)
	for vectors := range e.enter {
		a.Align(16)
		e.enter[vectors] = a.PC()
		e.emitEnter(a, vectors != 0)
	}

	e.missed = a.PC()
	a.Mov(8, guestRIP, pointer)
	a.MovImm(4, pointer, int64(exitIndirect))
	leave := a.NewLabel()
	a.JmpShort(leave)
	e.saveLeave = a.PC()
	emitSaveFlags(a, 0, 0)
	a.Bind(leave)
	e.leave = a.PC()
	imaged := a.NewLabel()
	a.ALUImm(amd64.Cmp, 4, savedFlags, firstTag)
	a.JccShort(amd64.Below, imaged)
	a.CallTo(e.untag)
	a.Bind(imaged)
	emitLeave(a)
	e.place(a)
}

func (e *Engine) emitEnter(a *amd64.Assembler, vectors bool) {
	a.Mov(8, scratch, amd64.RSP)
	a.MovImm(8, amd64.RSP, int64(uintptr(unsafe.Pointer(&e.ctx.top))))
	a.Mov(8, hostSP, scratch)
	if vectors {
		a.CallTo(e.loadVectors)
	}
	emitMoveX87(a, frstor)
	for i, home := range usualHomes {
		if r, ok := home.(amd64.Reg); ok {
			a.Mov(8, r, guestGPRs.Plus(8*int32(i)))
		}
	}
	a.Mov(8, budget, budgetField)
	a.Mov(8, firstPass, budget)
	emitRestoreFlags(a, 0)
	a.JmpIndirect(entryField)
}

func emitLeave(a *amd64.Assembler) {
	stored := a.NewLabel()
	for i, home := range usualHomes {
		if i == arch.R8 {
			a.ALUImm(amd64.Cmp, 1, is64Bit, 0)
			a.JccShort(amd64.Equal, stored)
		}
		if r, ok := home.(amd64.Reg); ok {
			a.Mov(8, guestGPRs.Plus(8*int32(i)), r)
		}
	}
	a.Bind(stored)
	a.Mov(8, budgetField, budget)
	done := a.NewLabel()
	a.ALUImm(amd64.Cmp, 4, vectorsLive, 0)
	a.Jcc(amd64.Equal, done)
	for i := range amd64.Vec(16) {
		a.SSE(movupsStore, i, guestXMM.Plus(16*int32(i)))
	}
	a.OpExt(4, opMXCSR, stmxcsr, guestMXCSR, 0, 0)
	a.OpExt(4, opMXCSR, ldmxcsr, hostMXCSR, 0, 0)
	a.MovImm(4, vectorsLive, 0)
	a.Bind(done)
	emitMoveX87(a, fnsave)
	a.Mov(4, amd64.RAX, pointer)
	a.Mov(8, amd64.RSP, hostSP)
	a.Ret()
}

func emitLoadVectors(a *amd64.Assembler) {
	for i := range amd64.Vec(16) {
		a.SSE(movups, i, guestXMM.Plus(returnAddress+16*int32(i)))
	}
	a.OpExt(4, opMXCSR, stmxcsr, hostMXCSR.Plus(returnAddress), 0, 0)
	a.OpExt(4, opMXCSR, ldmxcsr, guestMXCSR.Plus(returnAddress), 0, 0)
	a.MovImm(4, vectorsLive.Plus(returnAddress), 1)
	a.Ret()
}

// hostIsSuitable checks the two things that translated code relies on although
// a manual leaves them open: logical operations clear AF, and BT keeps ZF. Any
// processor with POPCNT also has LAHF and SAHF.
func (e *Engine) hostIsSuitable() bool {
	if !cpu.X86.HasPOPCNT {
		return false
	}
	a := &amd64.Assembler{Origin: e.code.Next()}
	a.ALU(amd64.Xor, 4, amd64.RDX, amd64.RDX)
	probe := func(flag, want uint32, emit func()) {
		a.MovImm(4, amd64.RCX, 0x1f)
		a.MovImm(4, amd64.RAX, int64(flagsImage(arch.StatusFlags)))
		a.Bytes(sahf)
		emit()
		a.Bytes(lahf)
		a.ALUImm(amd64.Xor, 4, amd64.RAX, int64(want<<8))
		a.ALUImm(amd64.And, 4, amd64.RAX, int64(flag<<8))
		a.ALU(amd64.Or, 4, amd64.RDX, amd64.RAX)
	}
	for _, op := range []amd64.ALUOp{amd64.And, amd64.Or, amd64.Xor} {
		probe(arch.AF, 0, func() { a.ALUImm(op, 4, amd64.RCX, 0x19) })
	}
	probe(arch.AF, 0, func() { a.TestImm(4, amd64.RCX, 0x19) })
	for _, op := range []amd64.Opcode{amd64.Bt, amd64.Bts, amd64.Btr, amd64.Btc} {
		probe(arch.ZF, arch.ZF, func() { a.Op(4, op, amd64.RCX, amd64.RCX) })
	}
	a.Mov(4, amd64.RAX, amd64.RDX)
	a.Ret()
	e.place(a)
	wrong, _ := e.stack.Enter(a.Origin, 0)
	return wrong == 0
}
