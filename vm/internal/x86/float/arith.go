package float

import (
	"math"
	"math/bits"

	"github.com/riser-sim/riser/vm/internal/x86/arch"
)

// Add returns a + b.
func (e *Env) Add(f Format, a, b Number) Number {
	if a.class|b.class != Normal {
		if a.IsNaN() || b.IsNaN() {
			return e.propagate(a, b)
		}
		if e.noteDenormals(a, b); !a.regular() || !b.regular() {
			return e.addSpecial(f, a, b)
		}
	}
	if a.exp < b.exp || a.exp == b.exp && a.sig < b.sig {
		a, b = b, a
	}
	small := uint128{b.sig, 0}.shiftRightSticky(uint32(a.exp - b.exp))
	if a.neg == b.neg {
		hi, carry := bits.Add64(a.sig, small.hi, 0)
		if carry == 0 {
			return e.round(f, a.neg, a.exp, hi, small.lo)
		}
		return e.round(f, a.neg, a.exp+1, integerBit|hi>>1, hi<<63|sticky(small.lo))
	}
	difference := uint128{a.sig, 0}.sub(small)
	if difference.isZero() {
		return zero(e.Rounding == Down)
	}
	difference, shift := difference.normalize()
	return e.round(f, a.neg, a.exp-shift, difference.hi, difference.lo)
}

// addSpecial adds two numbers of which at least one is zero or infinite.
func (e *Env) addSpecial(f Format, a, b Number) Number {
	cancel := a.class == b.class && a.neg != b.neg
	switch {
	case cancel && a.class == Infinity:
		return e.invalid()
	case cancel:
		return zero(e.Rounding == Down)
	case a.class == Infinity || b.class == Zero:
		return e.Convert(f, a)
	}
	return e.Convert(f, b)
}

// Sub returns a - b.
func (e *Env) Sub(f Format, a, b Number) Number {
	if !b.IsNaN() {
		b.neg = !b.neg
	}
	return e.Add(f, a, b)
}

// Mul returns a × b.
func (e *Env) Mul(f Format, a, b Number) Number {
	neg := a.neg != b.neg
	if a.class|b.class != Normal {
		if a.IsNaN() || b.IsNaN() {
			return e.propagate(a, b)
		}
		e.noteDenormals(a, b)
		anyZero, anyInfinity := a.class == Zero || b.class == Zero, a.class == Infinity || b.class == Infinity
		switch {
		case anyZero && anyInfinity:
			return e.invalid()
		case anyZero:
			return zero(neg)
		case anyInfinity:
			return infinity(neg)
		}
	}
	hi, lo := bits.Mul64(a.sig, b.sig)
	if hi >= integerBit {
		return e.round(f, neg, a.exp+b.exp+1, hi, lo)
	}
	return e.round(f, neg, a.exp+b.exp, hi<<1|lo>>63, lo<<1)
}

// Div returns a / b.
func (e *Env) Div(f Format, a, b Number) Number {
	neg := a.neg != b.neg
	if a.class|b.class != Normal {
		switch {
		case a.IsNaN() || b.IsNaN():
			return e.propagate(a, b)
		case a.class == b.class && !a.regular():
			return e.invalid()
		case a.regular() && b.class == Zero:
			return e.divideByZero(neg)
		}
		e.noteDenormals(a, b)
		switch {
		case a.class == Infinity:
			return infinity(neg)
		case a.class == Zero || b.class == Infinity:
			return zero(neg)
		}
	}
	dividend, exp := uint128{a.sig, 0}, a.exp-b.exp-1
	if a.sig >= b.sig {
		dividend, exp = uint128{a.sig >> 1, a.sig << 63}, exp+1
	}
	quotient, rest := bits.Div64(dividend.hi, dividend.lo, b.sig)
	fraction := sticky(rest)
	if rest > b.sig-rest { // a 64-bit quotient never ends in exactly a half
		fraction |= half
	}
	return e.round(f, neg, exp, quotient, fraction)
}

// Sqrt returns the square root of a.
func (e *Env) Sqrt(f Format, a Number) Number {
	switch {
	case a.IsNaN():
		return e.quiet(a)
	case a.class == Zero:
		return a
	case a.neg:
		return e.invalid()
	case a.class == Infinity:
		return a
	}
	e.NoteDenormal(a)
	square := uint128{a.sig, 0}
	if a.exp&1 == 0 {
		square = uint128{a.sig >> 1, a.sig << 63}
	}
	root, rest := squareRoot(square)
	fraction := sticky(rest.hi | rest.lo)
	if (uint128{0, root}).less(rest) {
		fraction |= half
	}
	return e.round(f, false, a.exp>>1, root, fraction)
}

// squareRoot returns the integer root of a number of 127 or 128 bits, and the
// remainder. It starts below the root, from 53 good bits, and stays below.
func squareRoot(square uint128) (root uint64, rest uint128) {
	root = uint64(math.Sqrt(float64(square.hi))*(1<<30))<<2 - 1<<13
	rest = square.sub(product(root, root))
	root += (rest.hi<<47|rest.lo>>17)/(root>>16) - 1
	rest = square.sub(product(root, root))
	for {
		step := uint128{root >> 63, root<<1 | 1}
		if rest.less(step) {
			return root, rest
		}
		root, rest = root+1, rest.sub(step)
	}
}

// Order is the outcome of a comparison.
type Order uint8

// The outcomes.
const (
	Greater Order = iota
	Less
	Equal
	Unordered
)

// StatusFlags returns the outcome as COMISS and FCOMI put it in RFLAGS.
func (o Order) StatusFlags() uint64 {
	return [4]uint64{Less: arch.CF, Equal: arch.ZF, Unordered: arch.ZF | arch.PF | arch.CF}[o&3]
}

// Compare orders a against b. Unless it is quiet, even a quiet NaN is invalid.
func (e *Env) Compare(a, b Number, quiet bool) Order {
	if a.IsNaN() || b.IsNaN() {
		if !quiet || a.class > QuietNaN || b.class > QuietNaN {
			e.Flags |= Invalid
		}
		return Unordered
	}
	e.noteDenormals(a, b)
	var less bool
	switch {
	case a.class == Zero && b.class == Zero:
		return Equal
	case a.neg != b.neg:
		less = a.neg
	case a.scale() != b.scale():
		less = a.scale() < b.scale() != a.neg
	case a.sig != b.sig:
		less = a.sig < b.sig != a.neg
	default:
		return Equal
	}
	if less {
		return Less
	}
	return Greater
}

// scale returns an exponent that also puts zeros and infinities in order.
func (n Number) scale() int32 {
	switch n.class {
	case Zero:
		return math.MinInt32
	case Infinity:
		return math.MaxInt32
	}
	return n.exp
}
