package ir

import (
	"math"
	"math/bits"
)

// Op returns the result of an arithmetic operation. For a unary one y is ignored.
func (b *Builder) Op(op Op, x, y Value) Value {
	if op.IsUnary() {
		y = Int(0)
	}
	if x.IsConst() && y.IsConst() {
		return Int(Eval(op, x.n, y.n))
	}
	if x.IsConst() && op.Commutes() {
		x, y = y, x
	}
	if v := b.simplify(op, x, y); v.Valid() {
		return v
	}
	in := Instr{Op: op, A: b.ref(x), B: b.ref(y)}
	v := b.value(in)
	b.regs[v.ref] = register{op: op, a: in.A, b: in.B}
	return v
}

// simplify returns a cheaper form of an operation, or the zero Value.
func (b *Builder) simplify(op Op, x, y Value) Value {
	if x == y {
		switch op {
		case OpAnd, OpOr:
			return x
		case OpSub, OpXor, OpEq, OpNe, OpLt, OpLe, OpLtU, OpLeU:
			return Int(Eval(op, 0, 0))
		}
	}
	dx := b.definition(x)
	if !y.IsConst() {
		if op == OpSub && dx.op == OpAdd && dx.a == y {
			return dx.b
		}
		return Value{}
	}
	n := y.n
	switch {
	case n == 0 && (op == OpAdd || op == OpOr || op == OpXor || op == OpShl || op == OpShr || op == OpSar),
		n == 1 && (op == OpMul || op == OpDiv || op == OpDivU),
		n == -1 && op == OpAnd,
		dx.op.IsComparison() && (op == OpNe && n == 0 || op == OpEq && n == 1 || op == OpAnd && n == 1):
		return x
	case n == 0 && (op == OpMul || op == OpAnd):
		return y
	case dx.op.IsComparison() && (op == OpEq && n == 0 || op == OpNe && n == 1 || op == OpXor && n == 1):
		return b.Op(dx.op.Negated(), dx.b, dx.a)
	case op == OpSub:
		return b.Add(x, Int(-n))
	case op == OpMul && n > 0 && n&(n-1) == 0:
		return b.Shl(x, Int(bits.TrailingZeros64(uint64(n))))
	case op == dx.op && dx.b.IsConst() && (op == OpAdd || op == OpAnd || op == OpOr || op == OpXor):
		return b.Op(op, dx.a, Int(Eval(op, dx.b.n, n)))
	}
	return Value{}
}

// Add returns x+y, wrapping at 64 bits.
func (b *Builder) Add(x, y Value) Value { return b.Op(OpAdd, x, y) }

// Offset returns x+n.
func (b *Builder) Offset(x Value, n int64) Value { return b.Op(OpAdd, x, Int(n)) }

// Sub returns x-y.
func (b *Builder) Sub(x, y Value) Value { return b.Op(OpSub, x, y) }

// Neg returns -x.
func (b *Builder) Neg(x Value) Value { return b.Op(OpSub, Int(0), x) }

// Mul returns x*y.
func (b *Builder) Mul(x, y Value) Value { return b.Op(OpMul, x, y) }

// Div returns x/y, truncated, or 0 if y is 0.
func (b *Builder) Div(x, y Value) Value { return b.Op(OpDiv, x, y) }

// Rem returns the remainder of x/y, which has the sign of x.
func (b *Builder) Rem(x, y Value) Value { return b.Op(OpRem, x, y) }

// Mod returns x modulo y, which has the sign of y.
func (b *Builder) Mod(x, y Value) Value {
	if y.IsConst() && y.n > 0 && y.n&(y.n-1) == 0 {
		return b.And(x, Int(y.n-1))
	}
	r := b.Rem(x, y)
	if y.IsConst() && y.n > 0 {
		return b.Select(b.Lt(r, Int(0)), b.Add(r, y), r)
	}
	wrongSign := b.And(b.Ne(r, Int(0)), b.Lt(b.Xor(r, y), Int(0)))
	return b.Select(wrongSign, b.Add(r, y), r)
}

// And returns the bitwise and.
func (b *Builder) And(x, y Value) Value { return b.Op(OpAnd, x, y) }

// Or returns the bitwise or.
func (b *Builder) Or(x, y Value) Value { return b.Op(OpOr, x, y) }

// Xor returns the bitwise exclusive or.
func (b *Builder) Xor(x, y Value) Value { return b.Op(OpXor, x, y) }

// Not returns 1 if x is 0, and otherwise 0.
func (b *Builder) Not(x Value) Value { return b.Op(OpEq, x, Int(0)) }

// Shl shifts left by n modulo 64.
func (b *Builder) Shl(x, n Value) Value { return b.Op(OpShl, x, n) }

// Shr shifts right by n modulo 64, bringing in zeros.
func (b *Builder) Shr(x, n Value) Value { return b.Op(OpShr, x, n) }

// Sar shifts right by n modulo 64, keeping the sign.
func (b *Builder) Sar(x, n Value) Value { return b.Op(OpSar, x, n) }

// ZeroExtend returns the low width bits of x. Width is from 0 to 64.
func (b *Builder) ZeroExtend(x, width Value) Value {
	mask := b.Offset(b.Shl(Int(1), width), -1)
	return b.And(x, b.Select(b.Lt(width, Int(64)), mask, Int(-1)))
}

// SignExtend returns the low width bits of x as a signed number. Width is from 1 to 64.
func (b *Builder) SignExtend(x, width Value) Value {
	if width.IsConst() && width.n > 0 && width.n < 64 {
		return b.Op(OpSext, x, width)
	}
	spare := b.Sub(Int(64), width)
	return b.Sar(b.Shl(x, spare), spare)
}

// Eq returns whether x = y.
func (b *Builder) Eq(x, y Value) Value { return b.Op(OpEq, x, y) }

// Ne returns whether x ≠ y.
func (b *Builder) Ne(x, y Value) Value { return b.Op(OpNe, x, y) }

// Lt returns whether x < y, signed.
func (b *Builder) Lt(x, y Value) Value { return b.Op(OpLt, x, y) }

// Le returns whether x ≤ y, signed.
func (b *Builder) Le(x, y Value) Value { return b.Op(OpLe, x, y) }

// Gt returns whether x > y, signed.
func (b *Builder) Gt(x, y Value) Value { return b.Op(OpLt, y, x) }

// Ge returns whether x ≥ y, signed.
func (b *Builder) Ge(x, y Value) Value { return b.Op(OpLe, y, x) }

// LtU returns whether x < y, unsigned.
func (b *Builder) LtU(x, y Value) Value { return b.Op(OpLtU, x, y) }

// LeU returns whether x ≤ y, unsigned.
func (b *Builder) LeU(x, y Value) Value { return b.Op(OpLeU, x, y) }

// Select returns x if cond is not 0, and otherwise y.
func (b *Builder) Select(cond, x, y Value) Value {
	switch {
	case cond.Is(0):
		return y
	case cond.IsConst() || x == y:
		return x
	case x.Is(1) && y.Is(0):
		return b.Ne(cond, y)
	}
	return b.value(Instr{Op: OpSelect, A: b.ref(cond), B: b.ref(x), C: b.ref(y)})
}

// Min returns the lesser of two signed numbers.
func (b *Builder) Min(x, y Value) Value { return b.Select(b.Lt(x, y), x, y) }

// Max returns the greater of two signed numbers.
func (b *Builder) Max(x, y Value) Value { return b.Select(b.Lt(x, y), y, x) }

// FNeg returns the real -x.
func (b *Builder) FNeg(x Value) Value { return b.Xor(x, Int(math.MinInt64)) }

// FAbs returns the magnitude of a real.
func (b *Builder) FAbs(x Value) Value { return b.And(x, Int(math.MaxInt64)) }

// ToFloat converts an integer to a real.
func (b *Builder) ToFloat(x Value) Value { return b.Op(OpToFloat, x, x) }

// Round converts a real to the nearest integer, halves away from zero. Out of
// range, the result is the least integer.
func (b *Builder) Round(x Value) Value {
	// Adding a full half would round the number just below it up to 1.
	almostHalf := b.Or(b.And(x, Int(math.MinInt64)), Float(math.Nextafter(0.5, 0)))
	return b.Op(OpToInt, b.Op(OpFAdd, x, almostHalf), x)
}

// Checked returns the result of OpAddChecked, OpSubChecked or OpMulChecked,
// which trap with x and y if it does not fit in 64 bits.
func (b *Builder) Checked(op Op, x, y Value, site Site) Value {
	if x.IsConst() && y.IsConst() {
		if n, ok := EvalChecked(op, x.n, y.n); ok {
			return Int(n)
		}
	}
	return b.value(Instr{Op: op, A: b.ref(x), B: b.ref(y), Site: site})
}

// CheckRange traps with x, lo and hi unless lo ≤ x ≤ hi.
func (b *Builder) CheckRange(x, lo, hi Value, site Site) {
	if x.IsConst() && lo.IsConst() && hi.IsConst() && lo.n <= x.n && x.n <= hi.n {
		return
	}
	b.emit(Instr{Op: OpCheckRange, A: b.ref(x), B: b.ref(lo), C: b.ref(hi), Site: site})
}

// TrapIf traps with up to three values if cond is not 0.
func (b *Builder) TrapIf(cond Value, site Site, args ...Value) {
	if !cond.Is(0) {
		b.emit(b.trap(Instr{Op: OpTrapIf, A: b.ref(cond), Site: site}, args))
	}
}

func (b *Builder) trap(in Instr, args []Value) Instr {
	slots := [...]*Ref{&in.B, &in.C, &in.D}
	for i, arg := range args {
		*slots[i] = b.ref(arg)
	}
	return in
}
