package jit

import (
	"unsafe"

	"github.com/riser-sim/riser/internal/amd64"
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

// systemEffect translates STI only if the budget also covers the instruction in
// its shadow, so that the shadow need not be recorded.
func (t *translator) systemEffect(in *decode.Inst, last bool) effect {
	switch in.Op {
	case decode.Swapgs:
		return when(t.env.CPL == 0, effect{emit: (*translator).swapGS})
	case decode.Sti:
		return when(t.env.CPL == 0 && !last && !t.isTwin, effect{emit: (*translator).changeControlFlag, exits: true})
	case decode.Rdtsc, decode.Rdtscp:
		return effect{emit: (*translator).readTimestamp, exits: true}
	case decode.Invlpg: // the TLB never holds anything stale
		return when(t.env.CPL == 0, effect{emit: func(*translator) {}, plain: true})
	case decode.MovFromCR:
		n := in.Args[1].Reg
		return when(t.env.CPL == 0 && n <= 4 && n != 1, effect{emit: (*translator).readControl, stores: true})
	case decode.MovFromSeg:
		return when(!in.HasMem, effect{emit: (*translator).readSelector, stores: true})
	}
	return when(t.env.CPL == 0 || in.Op != decode.Cli, effect{emit: (*translator).changeControlFlag})
}

func (t *translator) readSelector() {
	t.Movzx(2, pointer, segmentSelector(t.in.Args[1].Reg))
	t.setRegister(t.in.Args[0], pointer)
}

func (t *translator) readControl() {
	var s *arch.State
	offsets := [...]uintptr{0: unsafe.Offsetof(s.CR0), 2: unsafe.Offsetof(s.CR2), unsafe.Offsetof(s.CR3), unsafe.Offsetof(s.CR4)}
	t.Mov(8, pointer, stateField(offsets[t.in.Args[1].Reg]))
	t.setRegister(t.in.Args[0], pointer)
}

func (t *translator) readTimestamp() {
	t.clobberFlags()
	t.ALUImm(amd64.Cmp, 1, timestampKnown, 0)
	t.bailIf(amd64.Equal)
	t.Mov(8, amd64.RDX, timestampAhead)
	t.ALU(amd64.Add, 8, amd64.RDX, retiredAtEnd)
	t.ALU(amd64.Sub, 8, amd64.RDX, budget)
	t.ALUImm(amd64.Sub, 8, amd64.RDX, int64(t.point().prepaid))
	t.Mov(4, guestRAX, amd64.RDX)
	t.Shift(amd64.Shr, 8, amd64.RDX, 32)
	if t.in.Op == decode.Rdtscp {
		t.Mov(4, amd64.RCX, guestTSCAux)
	}
}

// changeControlFlag is CLI, STI, CLD and STD.
func (t *translator) changeControlFlag() {
	t.clobberFlags()
	switch t.in.Op {
	case decode.Cli:
		t.ALUImm(amd64.And, 8, guestRFLAGS, ^arch.IF)
	case decode.Sti:
		t.bailIfInterrupted()
		t.ALUImm(amd64.Or, 8, guestRFLAGS, arch.IF)
	case decode.Cld:
		t.ALUImm(amd64.And, 8, guestRFLAGS, ^arch.DF)
	default:
		t.ALUImm(amd64.Or, 8, guestRFLAGS, arch.DF)
	}
}

func (t *translator) swapGS() {
	t.Mov(8, scratch, segmentBase(arch.GS))
	t.Mov(8, pointer, guestKernelGS)
	t.Mov(8, segmentBase(arch.GS), pointer)
	t.Mov(8, guestKernelGS, scratch)
}

func (t *translator) bailIfInterrupted() {
	t.ALUImm(amd64.Cmp, 1, guestINTR, 0)
	t.bailIf(amd64.NotEqual)
}
