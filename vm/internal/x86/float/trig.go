package float

import "math/bits"

var (
	sinSeries  = inverseFactorials(1, 2, 14) // sin(x) / x, in -x²
	cosSeries  = inverseFactorials(0, 2, 14) // cos(x), in -x²
	atanSeries = inverseOdds(38)             // atan(x) / x, in -x²
)

// TooLargeToReduce reports whether FSIN, FCOS, FSINCOS and FPTAN leave x alone
// and set C2. Sin, Cos and Tan must not be given such a number.
func (n Number) TooLargeToReduce() bool { return n.class == Normal && n.exp >= 63 }

// angle is quarters × π/2 + rest, with |rest| at most π/4.
type angle struct {
	quarters uint64
	rest     wide
}

// reduce divides x by π/2. An x87 does so with only 66 bits of π (SDM 1,
// 8.3.8), which programs can see near the multiples of π.
func reduce(x Number) angle {
	if x.exp < -1 {
		return angle{rest: widen(x)}
	}
	// In units of 2^-65, x has up to 128 bits and π/2 has 66.
	quarter := uint128{pi().sig.hi >> 62, pi().sig.hi<<2 | pi().sig.lo>>62}
	units := uint128{x.sig, 0}.shiftRightSticky(uint32(62 - x.exp))
	// Rounding the divisor up leaves the quotient short by at most 1.
	count, _ := bits.Div64(units.hi>>2, units.hi<<62|units.lo>>2, pi().sig.hi+1)
	units = units.sub(product(count, quarter.lo)).sub(uint128{count * quarter.hi, 0})
	for !units.less(quarter) {
		count, units = count+1, units.sub(quarter)
	}
	neg := x.neg
	if short := quarter.sub(units); short.less(units) {
		count, units, neg = count+1, short, !neg
	}
	if x.neg {
		count = -count
	}
	return angle{count, makeWide(neg, 62, units)}
}

func (a angle) sin() wide {
	square := a.rest.mul(a.rest).withSign(true)
	var w wide
	if a.quarters&1 == 0 {
		w = a.rest.mul(sinSeries.at(square))
	} else {
		w = cosSeries.at(square)
	}
	return w.withSign(w.neg != (a.quarters&2 != 0))
}

func (a angle) cos() wide { return angle{a.quarters + 1, a.rest}.sin() }

func (a angle) tan() wide {
	if a.quarters == 0 && a.rest.exp < -48 {
		// The quotient is too coarse to tell on which side of x this lies.
		return a.rest.add(a.rest.mul(a.rest).mul(a.rest).div(wideInt(3)))
	}
	return a.sin().div(a.cos())
}

func (e *Env) circular(x, atZero Number, function func(angle) wide) Number {
	switch {
	case x.IsNaN():
		return e.quiet(x)
	case x.class == Infinity:
		return e.invalid()
	case x.class == Zero:
		return atZero
	}
	e.NoteDenormal(x)
	return e.roundInexact(function(reduce(x)))
}

// Sin is FSIN.
func (e *Env) Sin(x Number) Number { return e.circular(x, x, angle.sin) }

// Cos is FCOS.
func (e *Env) Cos(x Number) Number { return e.circular(x, one(), angle.cos) }

// Tan is FPTAN.
func (e *Env) Tan(x Number) Number { return e.circular(x, x, angle.tan) }

// Atan2 is FPATAN: the angle of the point (x, y).
func (e *Env) Atan2(y, x Number) Number {
	if x.IsNaN() || y.IsNaN() {
		return e.propagate(y, x)
	}
	e.noteDenormals(y, x)
	var w wide
	switch {
	case x.regular() && y.regular():
		w = atan(widen(y.withSign(false)), widen(x.withSign(false)))
	case x.class == Infinity && y.class == Infinity:
		w = pi().scaled(-2)
	case y.class != Zero && x.class != Infinity:
		w = pi().scaled(-1)
	case !x.neg:
		return zero(y.neg)
	}
	if x.neg {
		w = pi().sub(w)
	}
	return e.roundInexact(w.withSign(y.neg))
}

// atan returns the arc tangent of y/x, both being positive.
func atan(y, x wide) wide {
	tanEighth := wide{sig: uint128{hi: 0xd413cccfe7799211}, exp: -2} // tan(π/8)
	switch {
	case x.smaller(y):
		return pi().scaled(-1).sub(atan(x, y))
	case y.smaller(x.mul(tanEighth)):
		return atanNearZero(y.div(x))
	}
	return pi().scaled(-2).add(atanNearZero(y.sub(x).div(y.add(x))))
}

func atanNearZero(x wide) wide {
	if x.isZero() {
		return x
	}
	return x.mul(atanSeries.at(x.mul(x).withSign(true)))
}
