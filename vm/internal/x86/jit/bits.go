package jit

import (
	"math/bits"

	"github.com/riser-sim/riser/internal/amd64"
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

func isDoubleShift(op decode.Op) bool { return op == decode.Shld || op == decode.Shrd }
func isRotation(op decode.Op) bool    { return op <= decode.Rcr }

func shiftCount(in *decode.Inst) int64 { return in.Imm % (8 * int64(max(in.Size, 4))) }

// shiftEffect leaves to the interpreter the counts for which hosts might
// differ: 0, and those that are not less than the operand's width.
func (t *translator) shiftEffect(in *decode.Inst, plain bool) effect {
	double, throughCarry := isDoubleShift(in.Op), in.Op == decode.Rcl || in.Op == decode.Rcr
	written := allFlags
	if isRotation(in.Op) {
		written = arch.CF | arch.OF
	}
	if double && in.HasMem && t.homes.spilled(in.Args[1].Reg) {
		return effect{}
	}
	if in.Args[1+bit(double)].Kind == decode.Reg {
		return when(!throughCarry, effect{emit: (*translator).shiftByCL, stores: true, exits: in.Size < 4 && !isRotation(in.Op)})
	}
	count := shiftCount(in)
	return when(count > 0 && count < 8*int64(in.Size) && (count == 1 || !throughCarry), effect{
		emit: (*translator).shiftByConstant, plain: plain && !double, stores: true,
		reads: flagSet(bit(throughCarry)) * arch.CF, writes: written, undefined: shiftUndefined(isRotation(in.Op), count),
	})
}

func hostShift(op decode.Op) amd64.ShiftOp {
	if op == decode.Sar {
		return amd64.Sar
	}
	return amd64.ShiftOp(op - decode.Rol)
}

func (t *translator) shiftByConstant() {
	in := t.in
	t.begin()
	if isDoubleShift(in.Op) {
		t.OpImm(t.size(), 0x0f00|amd64.Opcode(in.Code), t.fetch(in.Args[1].Reg, pointer), t.open(in.Args[0]), 1, shiftCount(in))
	} else {
		t.Shift(hostShift(in.Op), t.size(), t.open(in.Args[0]), uint8(shiftCount(in)))
	}
	t.end()
}

// shiftByCL changes the flags or not, as the count decides. If they can be
// observed, a table says which of them that count has left undefined.
func (t *translator) shiftByCL() {
	in, observed := t.in, t.step.liveAfter != 0
	if t.step.exits {
		t.clobberFlags()
		t.TestImm(1, amd64.RCX, 31&^(8*int64(in.Size)-1))
		t.bailIf(amd64.NotEqual)
	}
	t.reach()
	if observed {
		t.needFlags(allFlags)
		t.Mov(4, stash, amd64.RCX)
	}
	if isDoubleShift(in.Op) {
		t.Op(t.size(), 0x0f00|amd64.Opcode(in.Code), t.fetch(in.Args[1].Reg, pointer), t.open(in.Args[0]))
	} else {
		t.ShiftCL(hostShift(in.Op), t.size(), t.open(in.Args[0]))
	}
	t.commit(in.Args[0])
	t.flags = flagState{}
	if observed {
		t.flags.saved = asImage
		emitReadFlags(&t.Assembler)
		t.Movzx(1, pointer, stash)
		table := countMasks.Plus(4 * 256 * (2*bit(isRotation(in.Op)) + bit(in.Size == 8)))
		t.ALU(amd64.And, 4, scratch, indexed(table, pointer, 4))
		t.Mov(4, savedFlags, scratch)
	}
}

// testBit is BT, BTS, BTR and BTC.
func (t *translator) testBit() {
	const withImmediate = 0x0fba
	in, size := t.in, t.size()
	switch {
	case in.Args[1].Kind == decode.Imm:
		t.begin()
		t.OpExt(size, withImmediate, 4+uint8(in.Op-decode.Bt), t.open(in.Args[0]), 1, in.Imm%(8*int64(size)))
	case in.HasMem:
		t.testBitInString()
	default:
		t.begin()
		t.Op(size, 0x0f00|amd64.Opcode(in.Code), t.fetch(in.Args[1].Reg, pointer), t.open(in.Args[0]))
	}
	t.end()
}

// testBitInString finds the word that holds the bit, since the index may reach
// beyond the operand, and works on that in a register.
func (t *translator) testBitInString() {
	in, size, index := t.in, t.size(), t.in.Args[1].Reg
	m := operandAccess(t.step)
	t.clobberFlags()
	t.offset(pointer, m)
	t.Movsx(8, size, scratch, t.homes[index])
	t.Shift(amd64.Sar, 8, scratch, uint8(bits.TrailingZeros8(8*in.Size)))
	t.Lea(8, pointer, amd64.Indexed(pointer, scratch, in.Size, 0))
	t.Movzx(amd64.Size(m.addrSize), pointer, pointer)
	t.addHost(t.checkOffset(m), false)
	t.prepareFlags()

	t.Mov(8, stash, amd64.RCX) // borrowed, as the index may need a register
	t.Mov(8, amd64.RCX, t.homes[index])
	t.Movzx(size, scratch, t.memory)
	t.Op(size, 0x0f00|amd64.Opcode(in.Code), amd64.RCX, scratch)
	if t.step.stores {
		t.Mov(size, t.memory, scratch)
	}
	t.Mov(8, amd64.RCX, stash)
}

// scanBits keeps the destination when the source is zero, which not every host promises.
func (t *translator) scanBits() {
	in := t.in
	t.begin()
	t.Op(t.size(), 0x0f00|amd64.Opcode(in.Code), pointer, t.source(in.Args[1], pointer))
	width := amd64.Size(8)
	if in.Size == 2 {
		width = 2
	}
	t.Cmov(amd64.NotEqual, width, t.open(in.Args[0]).(amd64.Reg), pointer)
	t.end()
}

func (t *translator) countBits() {
	t.begin()
	dst, src := t.pair()
	t.Op(t.size(), amd64.Popcnt, dst.(amd64.Reg), src)
	t.end()
}
