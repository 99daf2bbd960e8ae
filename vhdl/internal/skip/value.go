package skip

import (
	"math"
	"math/bits"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

const forever = math.MaxInt64

// value is what a register holds in period n: base + slope·n, modulo 2⁶⁴, for
// each n below until. Nothing is known beyond, which matters only if the value
// comes to steer the code or is left for the next period to read.
//
// A counter that wraps leaves that line, but its low bits do not: the low width
// bits follow it for each n below lowUntil, which is at least until.
type value struct {
	base, slope     int64
	until, lowUntil int64
	width           uint8
	class           uint16 // of the cells that it comes from

	raw int32 // if not 0, one more than the index of the bytes it was loaded from
}

func steady(n int64) value { return steadyUntil(n, forever) }

func steadyUntil(n, until int64) value { return line(n, 0, until) }

func line(base, slope, until int64) value {
	return value{base: base, slope: slope, until: until, lowUntil: until, width: 64}
}

func (v *value) isSteady() bool { return v.slope == 0 && v.until == forever }

// unchanged returns for how many periods the value is its base.
func (v value) unchanged() int64 {
	if v.slope != 0 {
		return 1
	}
	return v.until
}

// stays returns the first n at which base + slope·n has left the range from lo
// to hi, which holds base and may be signed or unsigned.
func stays(base, slope, lo, hi int64) int64 {
	room, step := uint64(hi-base), uint64(slope)
	if slope < 0 {
		room, step = uint64(base-lo), uint64(-slope)
	}
	if step == 0 || room/step >= forever {
		return forever
	}
	return int64(room/step) + 1
}

// within returns for how many periods the value stays in a range that holds its base.
func (v value) within(lo, hi int64) int64 { return min(v.until, stays(v.base, v.slope, lo, hi)) }

// plus returns v + factor·w.
func (v value) plus(factor int64, w value) value {
	sum := line(v.base+factor*w.base, v.slope+factor*w.slope, min(v.until, w.until))
	sum.lowUntil = min(v.lowUntil, w.lowUntil)
	sum.width = min(v.width, w.width+uint8(bits.TrailingZeros64(uint64(factor))))
	return sum
}

func (v value) times(factor int64) value { return steady(0).plus(factor, v) }

// limited returns v, known for no more than the given periods.
func (v value) limited(until int64) value {
	if until < forever {
		v.until, v.lowUntil, v.raw = min(v.until, until), min(v.lowUntil, until), 0
	}
	return v
}

func signExtend(n int64, width int) int64 { return n << (64 - width) >> (64 - width) }

// field returns width bits of v from bit lo up, as an unsigned number.
func (v value) field(lo, width int) value {
	until, base, slope := v.until, v.base, v.slope
	if lo+width <= int(v.width) {
		until = v.lowUntil
	}
	if lo > 0 { // the bits below must not carry
		mask, fraction := int64(1)<<lo-1, signExtend(slope, lo)
		until = min(until, stays(base&mask, fraction, 0, mask))
		base, slope = base>>lo, (slope-fraction)>>lo
	}
	if width == 64 {
		return line(base, slope, until)
	}
	mask := int64(1)<<width - 1
	f := line(base&mask, signExtend(slope, width), until)
	if f.slope != 0 {
		f.until, f.width = f.within(0, mask), uint8(width)
	}
	return f
}

// signedField returns the low bits of v as a signed number.
func (v value) signedField(width int) value {
	half := steady(1 << (width - 1))
	return v.plus(1, half).field(0, width).plus(-1, half)
}

// and returns v and mask, as the sum of the fields that the mask keeps.
func (v value) and(mask uint64) value {
	sum := steady(0)
	for mask != 0 {
		lo := bits.TrailingZeros64(mask)
		width := bits.TrailingZeros64(^(mask >> lo))
		sum = sum.plus(1<<lo, v.field(lo, width))
		mask &^= (1<<width - 1) << lo
	}
	return sum
}

// nonzero returns whether v is other than 0, as 1 or 0.
func (v value) nonzero() value {
	if v.base == 0 {
		return steadyUntil(0, v.unchanged())
	}
	until := v.within(1, -1)
	if low := v.field(0, int(v.width)); low.base != 0 && v.width < 64 {
		until = max(until, low.within(1, 1<<v.width-1))
	}
	return steadyUntil(1, until)
}

// order returns the result of OpLt, OpLe, OpLtU or OpLeU.
func order(op ir.Op, a, b value) value {
	lo, hi := int64(math.MinInt64), int64(math.MaxInt64)
	if op == ir.OpLtU || op == ir.OpLeU {
		lo, hi = 0, -1
	}
	result := ir.Eval(op, a.base, b.base)
	if result == 0 {
		op, a, b = op.Negated(), b, a
	}
	// While neither side wraps, b-a is their true distance.
	widening, ok := ir.EvalChecked(ir.OpSubChecked, b.slope, a.slope)
	until := min(a.within(lo, hi), b.within(lo, hi))
	if !ok {
		until = 1
	} else if widening < 0 {
		until = min(until, stays(b.base-a.base, widening, ir.Truth(op == ir.OpLt || op == ir.OpLtU), -1))
	}
	return steadyUntil(result, until)
}

// divide returns the quotient and the remainder of v, while it keeps its sign, by
// a positive number.
func (v value) divide(by int64) (quotient, remainder value) {
	q, r := v.base/by, v.base%by
	qSlope, rSlope := v.slope/by, v.slope%by
	until := min(v.within(0, math.MaxInt64), stays(r, rSlope, 0, by-1))
	if v.base < 0 {
		until = min(v.within(math.MinInt64, 0), stays(r, rSlope, 1-by, 0))
	}
	return line(q, qSlope, until), line(r, rSlope, until)
}

// arithmetic is [ir.Eval] for values.
func arithmetic(op ir.Op, a, b value) value {
	if op.Commutes() && b.slope != 0 {
		a, b = b, a
	}
	switch op {
	case ir.OpAdd:
		return a.plus(1, b)
	case ir.OpSub:
		return a.plus(-1, b)
	case ir.OpEq, ir.OpNe:
		differs := a.plus(-1, b).nonzero()
		differs.base ^= ir.Truth(op == ir.OpEq)
		return differs
	case ir.OpLt, ir.OpLe, ir.OpLtU, ir.OpLeU:
		return order(op, a, b)
	}
	if b.slope == 0 {
		if v, ok := withSteady(op, a, b.base); ok {
			return v.limited(b.until)
		}
	}
	return steadyUntil(ir.Eval(op, a.base, b.base), min(a.unchanged(), b.unchanged()))
}

// withSteady returns a op n, if that can follow a line.
func withSteady(op ir.Op, a value, n int64) (value, bool) {
	count := int(n & 63)
	switch op {
	case ir.OpMul:
		return a.times(n), true
	case ir.OpShl:
		return a.times(1 << count), true
	case ir.OpShr:
		return a.field(count, 64-count), true
	case ir.OpSar:
		return a.field(count, 64-count).signedField(64 - count), true
	case ir.OpSext:
		return a.signedField(count), true
	case ir.OpAnd:
		return a.and(uint64(n)), true
	case ir.OpOr:
		return a.plus(1, steady(n)).plus(-1, a.and(uint64(n))), true
	case ir.OpXor:
		return a.plus(1, steady(n)).plus(-2, a.and(uint64(n))), true
	case ir.OpDiv, ir.OpRem, ir.OpDivU, ir.OpRemU:
		if n <= 0 || op >= ir.OpDivU && a.base < 0 {
			break
		}
		quotient, remainder := a.divide(n)
		if op == ir.OpDiv || op == ir.OpDivU {
			return quotient, true
		}
		return remainder, true
	}
	return value{}, false
}

// checked returns the result of a checked operation that does not overflow in
// period 0, and for how many periods it does not.
func checked(op ir.Op, a, b value) (value, int64) {
	var slopeFits bool
	result := arithmetic(op.Unchecked(), a, b)
	switch {
	case op != ir.OpMulChecked:
		_, slopeFits = ir.EvalChecked(op, a.slope, b.slope)
	case a.slope != 0:
		_, slopeFits = ir.EvalChecked(op, a.slope, b.base)
	default:
		_, slopeFits = ir.EvalChecked(op, b.slope, a.base)
	}
	if !slopeFits {
		return result, 1
	}
	const lo, hi = math.MinInt64, math.MaxInt64
	return result, min(a.within(lo, hi), b.within(lo, hi), result.within(lo, hi))
}
