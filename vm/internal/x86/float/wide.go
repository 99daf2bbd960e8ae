package float

import "math/bits"

// wide is sig × 2^(exp-127), with the top bit of sig set unless it is zero.
// Its operations are good to about 124 bits.
type wide struct {
	sig uint128
	exp int32
	neg bool
}

func widen(n Number) wide { return wide{uint128{n.sig, 0}, n.exp, n.neg} }

func makeWide(neg bool, exp int32, sig uint128) wide {
	if sig.isZero() {
		return wide{}
	}
	sig, shift := sig.normalize()
	return wide{sig, exp - shift, neg}
}

func wideInt(v int64) wide { return widen(FromInt(v)) }

func (a wide) isZero() bool { return a.sig.hi == 0 }

func (a wide) withSign(neg bool) wide {
	a.neg = neg
	return a
}

// scaled returns a × 2^by.
func (a wide) scaled(by int32) wide {
	a.exp += by
	return a
}

// smaller compares the magnitudes of numbers that are not zero.
func (a wide) smaller(b wide) bool { return a.exp < b.exp || a.exp == b.exp && a.sig.less(b.sig) }

func (a wide) add(b wide) wide {
	switch {
	case a.isZero():
		return b
	case b.isZero():
		return a
	case a.smaller(b):
		a, b = b, a
	}
	large, small := a.sig.shiftRightSticky(1), b.sig.shiftRightSticky(uint32(a.exp-b.exp)+1)
	if a.neg == b.neg {
		return makeWide(a.neg, a.exp+1, large.add(small))
	}
	return makeWide(a.neg, a.exp+1, large.sub(small))
}

func (a wide) sub(b wide) wide { return a.add(b.withSign(!b.neg)) }

func (a wide) mul(b wide) wide { return makeWide(a.neg != b.neg, a.exp+b.exp+1, a.sig.mulHigh(b.sig)) }

// div finds 63 bits of the quotient at a time, from what the last left over.
func (a wide) div(b wide) wide {
	var quotient wide
	for range 3 {
		digits, _ := bits.Div64(a.sig.hi>>1, a.sig.hi<<63|a.sig.lo>>1, b.sig.hi)
		part := makeWide(a.neg != b.neg, a.exp-b.exp, uint128{digits, 0})
		quotient, a = quotient.add(part), a.sub(part.mul(b))
	}
	return quotient
}

// series holds the coefficients of a power series, with 127 bits after the point.
type series []uint128

// at sums the series for |x| < 1. The terms must fall, and the sum stay below 2.
func (s series) at(x wide) wide {
	fixed := x.sig.shiftRightSticky(uint32(-1 - x.exp))
	var sum uint128
	for i := len(s) - 1; i >= 0; i-- {
		// However small x is, the sum must fall on the right side of its first term.
		tail := sum.mulHigh(fixed)
		tail.lo |= 4
		if x.neg {
			sum = s[i].sub(tail)
		} else {
			sum = s[i].add(tail)
		}
	}
	return makeWide(false, 0, sum)
}

// inverseFactorials returns 1/first!, 1/(first+step)! and so on, first being 0 or 1.
func inverseFactorials(first, step uint64, terms int) series {
	s := series{{integerBit, 0}}
	for n, term := first+1, s[0]; len(s) < terms; n++ {
		if term = term.divSmall(n); (n-first)%step == 0 {
			s = append(s, term)
		}
	}
	return s
}

// inverseOdds returns 1, 1/3, 1/5 and so on.
func inverseOdds(terms int) series {
	s := make(series, terms)
	for i := range s {
		s[i] = uint128{integerBit, 0}.divSmall(uint64(2*i + 1))
	}
	return s
}

// roundInexact rounds the value of a transcendental function, which an x87
// always calls inexact.
func (e *Env) roundInexact(w wide) Number {
	e.Flags |= Inexact
	n := e.round(Extended(), w.neg, w.exp, w.sig.hi, w.sig.lo)
	if n.exp < Extended().minExp() {
		e.Flags |= Underflow
	}
	return n
}
