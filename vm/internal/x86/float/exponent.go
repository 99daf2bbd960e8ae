package float

import "math/bits"

// Remainder is FPREM or, if nearest, FPREM1. Where the exponents differ by 64
// or more it takes only a step of 32 to 63 bits and reports partial.
func (e *Env) Remainder(a, b Number, nearest bool) (rest Number, quotient uint64, partial bool) {
	switch {
	case a.IsNaN() || b.IsNaN():
		return e.propagate(a, b), 0, false
	case a.class == Infinity || b.class == Zero:
		return e.invalid(), 0, false
	}
	e.noteDenormals(a, b)
	if a.class == Zero || b.class == Infinity {
		return e.Convert(Extended(), a), 0, false
	}
	gap := a.exp - b.exp
	if partial = gap >= 64; partial {
		gap = 32 + gap%32
	}
	rest = a
	switch {
	case gap >= 0:
		var sig uint64
		neg := a.neg
		quotient, sig = bits.Div64(a.sig>>(64-gap), a.sig<<gap, b.sig)
		if over := b.sig - sig; nearest && !partial && (sig > over || sig == over && quotient&1 != 0) {
			quotient, sig, neg = quotient+1, over, !neg
		}
		rest = normalized(neg, a.exp-gap, sig)
	case gap == -1 && nearest && a.sig > b.sig:
		quotient, rest = 1, normalized(!a.neg, a.exp, b.sig-(a.sig-b.sig))
	}
	return e.Convert(Extended(), rest), quotient, partial
}

// Scale is FSCALE: a × 2^b, with b truncated to an integer.
func (e *Env) Scale(a, b Number) Number {
	if a.IsNaN() || b.IsNaN() {
		return e.propagate(a, b)
	}
	e.noteDenormals(a, b)
	switch {
	case b.class == Infinity && (b.neg && a.class == Infinity || !b.neg && a.class == Zero):
		return e.invalid()
	case !a.regular():
		return a
	case b.class == Infinity && b.neg:
		return zero(a.neg)
	case b.class == Infinity:
		return infinity(a.neg)
	}
	// Beyond 2^17 every result is out of range, even after wrapping.
	by := int32(b.sig >> uint32(63-min(b.exp, 17)))
	if b.neg {
		by = -by
	}
	return e.round(Extended(), a.neg, a.exp+by, a.sig, 0)
}

// Extract is FXTRACT.
func (e *Env) Extract(a Number) (exponent, significand Number) {
	switch {
	case a.IsNaN():
		a = e.quiet(a)
		return a, a
	case a.class == Zero:
		return e.divideByZero(true), a
	case a.class == Infinity:
		return infinity(false), a
	}
	e.NoteDenormal(a)
	return FromInt(int64(a.exp)), Number{sig: a.sig, neg: a.neg}
}
