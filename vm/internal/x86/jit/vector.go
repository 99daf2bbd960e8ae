package jit

import (
	"github.com/riser-sim/riser/internal/amd64"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

// vectorEffect translates the vector instructions whose results and MXCSR flags
// the manual fixes exactly. The host then runs them as they are.
func (t *translator) vectorEffect(in *decode.Inst) effect {
	switch {
	case in.Op == decode.Emms:
		return when(t.env.X87, effect{emit: func(t *translator) { t.Bytes(0x0f, t.in.Code) }, plain: true})
	case in.Op == decode.Stmxcsr:
		return when(t.env.Vector, effect{emit: (*translator).storeMXCSR, plain: true, stores: true})
	case in.Op == decode.Ldmxcsr, in.Op == decode.MoveMasked, in.Op == decode.Approximate, in.Op == decode.Horizontal,
		in.Code == 0x2a && in.Prefix < decode.PrefixF3: // CVTPI2PS belongs to MMX even with a memory operand
		return effect{}
	case isMMX(in):
		return when(t.env.X87 && in.Op < decode.Approximate && !in.Uses(decode.XMM), effect{emit: (*translator).vector, plain: true, stores: true})
	}
	return when(t.env.Vector, effect{emit: (*translator).vector, plain: true, stores: true, writes: flagSet(bit(in.Op == decode.FloatOrder)) * allFlags})
}

func isMMX(in *decode.Inst) bool { return in.Op == decode.Emms || in.Uses(decode.MMX) }

func (t *translator) storeMXCSR() {
	t.reachWith(true)
	t.OpExt(4, opMXCSR, stmxcsr, t.memory, 0, 0)
}

// vectorOpcode returns an instruction's opcode, and whether its r/m field is the destination.
func vectorOpcode(in *decode.Inst) (op amd64.Opcode, stores bool) {
	code := in.Code
	switch code {
	case 0x2b: // a hint to bypass the cache would only slow the next read
		code, stores = 0x29, true
	case 0xe7:
		code, stores = 0x7f, true
	case 0x11, 0x13, 0x17, 0x29, 0x7f, 0xd6:
		stores = true
	case 0x7e:
		stores = in.Prefix <= decode.Prefix66
	}
	return [4]amd64.Opcode{0, 0x66, 0xf3, 0xf2}[in.Prefix]<<16 | 0x0f00 | amd64.Opcode(code), stores
}

func (t *translator) vector() {
	in := t.in
	t.reachWith(t.leavesScratch())
	op, stores := vectorOpcode(in)
	size, imm := max(t.size(), 4), in.Imm
	if in.Op == decode.FloatCompare {
		imm &= 7
	}
	switch dst := t.vectorOperand(in.Args[0]); {
	case in.Args[1].Kind == decode.Imm:
		t.OpExt(4, op, in.ModRM>>3&7, dst, 1, imm)
	case stores:
		t.Op(size, op, amd64.Reg(in.Args[1].Reg), dst)
	default:
		t.OpImm(size, op, dst.(amd64.Reg), t.vectorOperand(in.Args[1]), amd64.Size(in.Args[2].Size), imm)
	}
	if in.Args[0].Kind == decode.Reg {
		t.commit(in.Args[0])
	}
	t.wroteFlags()
}

// vectorOperand gives a vector register as the general register that is encoded alike.
func (t *translator) vectorOperand(op decode.Operand) amd64.Operand {
	if op.Kind == decode.XMM || op.Kind == decode.MMX {
		return amd64.Reg(op.Reg)
	}
	return t.open(op)
}
