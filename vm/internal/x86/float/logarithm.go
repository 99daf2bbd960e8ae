package float

// Each series has enough terms for 100 bits over the range it is used on.
var (
	expSeries   = inverseFactorials(1, 1, 25) // (e^x - 1) / x
	atanhSeries = inverseOdds(20)             // atanh(x) / x, in x²
)

// Exp2Minus1 is F2XM1. Outside -1 to 1, where the manuals define no result,
// it returns a finite x as it is.
func (e *Env) Exp2Minus1(x Number) Number {
	switch {
	case x.IsNaN():
		return e.quiet(x)
	case x.class == Infinity && x.neg:
		return one().withSign(true)
	case !x.regular():
		return x
	case x.exp == 0 && x.sig == integerBit && x.neg:
		return e.roundInexact(widen(x).scaled(-1))
	case x.exp >= 0:
		return e.roundInexact(widen(x))
	}
	e.NoteDenormal(x)
	power := widen(x).mul(lnOf2())
	return e.roundInexact(power.mul(expSeries.at(power)))
}

// log2Near1 returns log2(1 + x) for x from √½ - 1 to √2 - 1, as a multiple of
// atanh(x / (2 + x)).
func log2Near1(x wide) wide {
	if x.isZero() {
		return x
	}
	s := x.div(x.add(wideInt(2)))
	return s.mul(atanhSeries.at(s.mul(s))).mul(log2OfE()).scaled(1)
}

// log2 returns the logarithm of a positive number.
func log2(x wide) wide {
	const sqrt2 = 0xb504f333f9de6484
	whole := x.exp
	if x.sig.hi > sqrt2 {
		whole++
	}
	return wideInt(int64(whole)).add(log2Near1(x.scaled(-whole).sub(wideInt(1))))
}

// YLog2X is FYL2X: y × log2(x).
func (e *Env) YLog2X(y, x Number) Number {
	switch {
	case x.IsNaN() || y.IsNaN():
		return e.propagate(y, x)
	case x.class == Zero && y.regular():
		return e.divideByZero(!y.neg)
	case x.class == Zero:
		return e.Mul(Extended(), y, infinity(true))
	case x.neg:
		return e.invalid()
	case x.class == Infinity:
		return e.Mul(Extended(), y, x)
	}
	e.NoteDenormal(x)
	return e.timesLogarithm(y, log2(widen(x)))
}

// YLog2XPlus1 is FYL2XP1: y × log2(x + 1). It is good for any x above -1, not
// only the range in the manuals. A finite x below that is returned as it is.
func (e *Env) YLog2XPlus1(y, x Number) Number {
	switch {
	case x.IsNaN() || y.IsNaN():
		return e.propagate(y, x)
	case x.class == Infinity && x.neg:
		return e.invalid()
	case !x.regular() || !y.regular():
		return e.Mul(Extended(), y, x)
	}
	e.noteDenormals(y, x)
	switch {
	case x.exp < -2:
		return e.timesLogarithm(y, log2Near1(widen(x)))
	case x.neg && x.exp >= 0:
		return e.roundInexact(widen(x))
	}
	return e.timesLogarithm(y, log2(widen(x).add(wideInt(1))))
}

func (e *Env) timesLogarithm(y Number, logarithm wide) Number {
	switch {
	case logarithm.isZero():
		return e.Mul(Extended(), y, zero(false))
	case !y.regular():
		return y.withSign(y.neg != logarithm.neg)
	}
	e.NoteDenormal(y)
	return e.roundInexact(widen(y).mul(logarithm))
}
