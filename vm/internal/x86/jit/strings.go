package jit

import (
	"github.com/riser-sim/riser/internal/amd64"
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

func (t *translator) stringEffect(in *decode.Inst) effect {
	if !in.Repeats() {
		return effect{emit: (*translator).moveOnce, exits: true}
	}
	flat := t.env.isFlat(in.Seg) && t.env.isFlat(arch.ES) && in.AddrSize == uint8(t.env.Mode) && in.AddrSize > 2
	return when(flat && in.Op != decode.Lods, effect{emit: (*translator).moveRepeatedly, exits: true})
}

func (t *translator) requireForward() {
	t.clobberFlags()
	t.TestImm(4, guestRFLAGS, arch.DF)
	t.bailIf(amd64.NotEqual)
}

// moveOnce is MOVS, STOS and LODS.
func (t *translator) moveOnce() {
	in, size := t.in, t.size()
	t.requireForward()
	value := guestRAX
	if in.Op != decode.Stos {
		t.check(registerAccess(in.Seg, arch.RSI, in.AddrSize, 0, in.Size, false), false)
		if in.Op == decode.Movs {
			value = scratch
		}
		t.Mov(size, value, t.memory)
	}
	if in.Op != decode.Lods {
		t.keeping(value, func() { t.check(registerAccess(arch.ES, arch.RDI, in.AddrSize, 0, in.Size, true), false) })
		t.Mov(size, t.memory, value)
		t.Lea(amd64.Size(in.AddrSize), amd64.RDI, amd64.At(amd64.RDI, int32(size)))
	}
	if in.Op != decode.Stos {
		t.Lea(amd64.Size(in.AddrSize), amd64.RSI, amd64.At(amd64.RSI, int32(size)))
	}
}

// moveRepeatedly is REP MOVS and REP STOS, where each string lies in one page
// and the budget covers every iteration.
func (t *translator) moveRepeatedly() {
	in, width, done := t.in, amd64.Size(t.in.AddrSize), t.NewLabel()
	t.requireForward()
	t.Test(width, amd64.RCX, amd64.RCX)
	t.Jcc(amd64.Equal, done)
	t.ALUImm(amd64.Cmp, width, amd64.RCX, arch.PageSize/int64(in.Size))
	t.bailIf(amd64.Above)
	t.Lea(4, scratch, amd64.At(amd64.RCX, t.unpaid()-1))
	t.ALU(amd64.Cmp, 8, budget, scratch)
	t.bailIf(amd64.Less)
	if in.Op == decode.Movs {
		t.checkString(amd64.RSI, false)
		t.Mov(8, stash, pointer)
	}
	t.checkString(amd64.RDI, true)

	t.Mov(4, amd64.RCX, amd64.RCX)
	t.Lea(8, budget, amd64.At(budget, 1))
	t.ALU(amd64.Sub, 8, budget, amd64.RCX)
	t.Lea(width, scratch, amd64.Indexed(amd64.RDI, amd64.RCX, in.Size, 0))
	t.Mov(8, amd64.RDI, pointer)
	t.Mov(8, pointer, scratch)
	if in.Op == decode.Movs {
		t.Lea(width, scratch, amd64.Indexed(amd64.RSI, amd64.RCX, in.Size, 0))
		t.Mov(8, amd64.RSI, stash)
		t.repeatOnHost()
		t.Mov(8, amd64.RSI, scratch)
	} else {
		t.Mov(8, scratch, guestRAX)
		t.repeatOnHost()
	}
	t.Mov(8, amd64.RDI, pointer)
	t.Bind(done)
}

// checkString sets pointer to the host address of the RCX elements at a register.
func (t *translator) checkString(index amd64.Reg, write bool) {
	t.Mov(amd64.Size(t.in.AddrSize), pointer, index)
	t.Lea(4, scratch, amd64.Indexed(index, amd64.RCX, t.in.Size, -1))
	t.addHost(t.lookUp(access{write: write}), false)
}

func (t *translator) repeatOnHost() {
	const rep = 0xf3
	t.Bytes(rep)
	switch t.in.Size {
	case 2:
		t.Bytes(0x66)
	case 8:
		t.Bytes(0x48)
	}
	t.Bytes(t.in.Code)
}
