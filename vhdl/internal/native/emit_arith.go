package native

import (
	"math"

	"github.com/riser-sim/riser/internal/amd64"
	"github.com/riser-sim/riser/vhdl/internal/ir"
)

func (c *compiler) arithmetic(in *ir.Instr) {
	to := c.target(in.Dst)
	switch in.Op {
	case ir.OpAdd, ir.OpSub, ir.OpMul, ir.OpAnd, ir.OpOr, ir.OpXor:
		to = c.binary(in, to)
	case ir.OpMulHigh:
		c.load(rax, in.A)
		c.Unary(amd64.Mul, 8, c.operand(in.B))
		to = rdx
	case ir.OpDiv, ir.OpRem, ir.OpDivU, ir.OpRemU:
		to = c.divide(in)
	case ir.OpShl, ir.OpShr, ir.OpSar:
		c.shift(in, to)
	case ir.OpSext:
		c.signExtend(to, in.A, c.f.Consts[^in.B])
	case ir.OpOnesCount, ir.OpLeadingZeros, ir.OpTrailingZeros:
		to = c.countBits(in, to)
	case ir.OpFEq, ir.OpFLt, ir.OpFLe:
		c.compareFloats(in)
		return
	default:
		c.float(in, to)
	}
	c.commit(in.Dst, to)
}

// aluNumber computes x op n.
func (c *compiler) aluNumber(op amd64.ALUOp, x amd64.Reg, n int64) {
	if amd64.FitsInt32(n) {
		c.ALUImm(op, 8, x, n)
	} else {
		c.ALU(op, 8, x, c.engine.pool.word(uint64(n)))
	}
}

// binary computes a two-operand instruction, in to if it can, and returns where.
func (c *compiler) binary(in *ir.Instr, to amd64.Reg) amd64.Reg {
	a, b := in.A, in.B
	if y, ok := c.machineReg(b); ok && y == to && in.Op.Commutes() {
		a, b = b, a
	}
	x, xInRegister := c.machineReg(a)
	y, yInRegister := c.machineReg(b)
	n, _ := c.number(b)
	inPlace := xInRegister && x == to
	switch {
	case in.Op == ir.OpAdd && xInRegister && !inPlace && yInRegister:
		c.Lea(8, to, amd64.Indexed(x, y, 1, 0))
	case in.Op == ir.OpAdd && xInRegister && !inPlace && b < 0 && amd64.FitsInt32(n):
		c.Lea(8, to, amd64.At(x, int32(n)))
	case in.Op == ir.OpAnd && (n == math.MaxUint8 || n == math.MaxUint16 || n == math.MaxUint32):
		c.Movzx(amd64.Size(1+ir.Truth(n > math.MaxUint8)+2*ir.Truth(n > math.MaxUint16)), to, c.operand(a))
	default:
		if !inPlace && (yInRegister && y == to || c.foldedDef(b).Op != ir.OpNop) {
			to = rax
		}
		c.load(to, a)
		c.apply(in.Op, to, b)
	}
	return to
}

var aluOps = [...]amd64.ALUOp{ir.OpAdd: amd64.Add, ir.OpSub: amd64.Sub, ir.OpAnd: amd64.And, ir.OpOr: amd64.Or, ir.OpXor: amd64.Xor}

// update changes the memory of a store in place.
func (c *compiler) update(store, change *ir.Instr) {
	op, size := aluOps[change.Op], amd64.Size(store.Size)
	if n, ok := c.immediate(change.B); ok {
		c.ALUImm(op, size, c.accessed(store), n)
		return
	}
	x := c.inRegister(change.B, rax)
	c.ALU(op, size, c.accessed(store), x)
}

// apply computes x op r, and sets the overflow flag.
func (c *compiler) apply(op ir.Op, x amd64.Reg, r ir.Ref) {
	alu := aluOps[op]
	switch n, ok := c.immediate(r); {
	case op == ir.OpMul && ok:
		c.ImulImm(8, x, x, n)
	case op == ir.OpMul:
		c.Imul(8, x, c.operand(r))
	case ok:
		c.ALUImm(alu, 8, x, n)
	default:
		c.ALU(alu, 8, x, c.operand(r))
	}
}

func (c *compiler) checked(in *ir.Instr) {
	c.load(rax, in.A)
	c.apply(in.Op.Unchecked(), rax, in.B)
	c.Jcc(amd64.Overflow, c.failure(in.Site, in.A, in.B, 0))
	c.commit(in.Dst, rax)
}

// divide avoids the divisors on which the processor faults: 0, and -1 if signed.
func (c *compiler) divide(in *ir.Instr) amd64.Reg {
	signed, remainder := in.Op == ir.OpDiv || in.Op == ir.OpRem, in.Op == ir.OpRem || in.Op == ir.OpRemU
	done := c.NewLabel()
	c.load(rax, in.A)
	c.load(rcx, in.B)
	if n, _ := c.number(in.B); n == 0 || n == -1 {
		ordinary := c.NewLabel()
		c.Lea(8, rdx, amd64.At(rcx, int32(ir.Truth(signed))))
		c.ALUImm(amd64.Cmp, 8, rdx, ir.Truth(signed))
		c.JccShort(amd64.Above, ordinary)
		// For both, the quotient is a*b and the remainder is a and not b.
		c.Mov(8, rdx, rcx)
		c.Unary(amd64.Not, 8, rdx)
		c.ALU(amd64.And, 8, rdx, rax)
		c.Imul(8, rax, rcx)
		c.JmpShort(done)
		c.Bind(ordinary)
	}
	if signed {
		c.SignExtendAX(8)
		c.Unary(amd64.Idiv, 8, rcx)
	} else {
		c.ALU(amd64.Xor, 4, rdx, rdx)
		c.Unary(amd64.Div, 8, rcx)
	}
	c.Bind(done)
	if remainder {
		return rdx
	}
	return rax
}

func (c *compiler) shift(in *ir.Instr, to amd64.Reg) {
	op := [...]amd64.ShiftOp{amd64.Shl, amd64.Shr, amd64.Sar}[in.Op-ir.OpShl]
	switch n, ok := c.number(in.B); {
	case ok:
		c.load(to, in.A)
		c.Shift(op, 8, to, uint8(n&63))
	case c.modern:
		c.Vex(amd64.W1, [...]amd64.Opcode{amd64.Shlx, amd64.Shrx, amd64.Sarx}[in.Op-ir.OpShl], to, c.inRegister(in.B, rcx), c.operand(in.A))
	default:
		c.load(rcx, in.B)
		c.load(to, in.A)
		c.ShiftCL(op, 8, to)
	}
}

func (c *compiler) signExtend(to amd64.Reg, r ir.Ref, width int64) {
	if width == 8 || width == 16 || width == 32 {
		c.Movsx(8, amd64.Size(width/8), to, c.operand(r))
		return
	}
	c.load(to, r)
	c.Shift(amd64.Shl, 8, to, uint8(64-width))
	c.Shift(amd64.Sar, 8, to, uint8(64-width))
}

func (c *compiler) countBits(in *ir.Instr, to amd64.Reg) amd64.Reg {
	switch {
	case c.modern:
		c.Op(8, [...]amd64.Opcode{amd64.Popcnt, amd64.Lzcnt, amd64.Tzcnt}[in.Op-ir.OpOnesCount], to, c.operand(in.A))
		return to
	case in.Op == ir.OpLeadingZeros:
		c.Op(8, amd64.Bsr, rax, c.operand(in.A))
		c.Cmov(amd64.Equal, 8, rax, c.engine.pool.word(64^63))
		c.ALUImm(amd64.Xor, 4, rax, 63)
	case in.Op == ir.OpTrailingZeros:
		c.Op(8, amd64.Bsf, rax, c.operand(in.A))
		c.Cmov(amd64.Equal, 8, rax, c.engine.pool.word(64))
	default: // clear the lowest bit until there is none
		c.load(rcx, in.A)
		c.MovImm(8, rax, -1)
		again := c.Here()
		c.Unary(amd64.Inc, 8, rax)
		c.Mov(8, rdx, rcx)
		c.Unary(amd64.Dec, 8, rcx)
		c.ALU(amd64.And, 8, rcx, rdx)
		c.Test(8, rdx, rdx)
		c.JccShort(amd64.NotEqual, again)
	}
	return rax
}

// scalar writes an SSE instruction, in its VEX form where the upper halves of
// the vector registers may be in use. Merges says that reg is also a source.
func (c *compiler) scalar(size amd64.Size, op amd64.Opcode, reg amd64.Reg, rm amd64.Operand, merges bool) {
	flags := amd64.W1 * amd64.VexFlags(size/8)
	switch {
	case !c.modern:
		c.Op(size, op, reg, rm)
	case merges:
		c.Vex(flags, op, reg, reg, rm)
	default:
		c.Vex(flags, op, reg, nil, rm)
	}
}

func (c *compiler) loadFloat(v amd64.Vec, r ir.Ref) {
	c.scalar(8, amd64.Movd, amd64.Reg(v), c.operand(r), false)
}

func (c *compiler) float(in *ir.Instr, to amd64.Reg) {
	c.loadFloat(0, in.A)
	switch in.Op {
	case ir.OpToInt:
		c.scalar(8, amd64.Cvttsd2si, to, amd64.Vec(0), false)
	case ir.OpToFloat:
		c.scalar(8, amd64.Cvtsi2sd, 0, c.operand(in.A), true)
		c.scalar(8, amd64.MovdStore, 0, to, false)
	default:
		c.loadFloat(1, in.B)
		c.scalar(4, [...]amd64.Opcode{amd64.Addsd, amd64.Subsd, amd64.Mulsd, amd64.Divsd}[in.Op-ir.OpFAdd], 0, amd64.Vec(1), true)
		c.scalar(8, amd64.MovdStore, 0, to, false)
		c.scalar(4, amd64.Ucomisd, 0, amd64.Vec(0), false)
		c.Cmov(amd64.Parity, 8, to, c.engine.pool.word(ir.NaN))
	}
}

// compareFloats compares B with A, since an unordered result looks like "below".
func (c *compiler) compareFloats(in *ir.Instr) {
	c.loadFloat(0, in.B)
	c.loadFloat(1, in.A)
	c.scalar(4, amd64.Ucomisd, 0, amd64.Vec(1), false)
	switch in.Op {
	case ir.OpFLt:
		c.setTruth(in.Dst, amd64.Above)
	case ir.OpFLe:
		c.setTruth(in.Dst, amd64.AboveEqual)
	default:
		c.Setcc(amd64.Equal, rax)
		c.Setcc(amd64.NoParity, rcx)
		c.Test(1, rax, rcx)
		c.setTruth(in.Dst, amd64.NotEqual)
	}
}
