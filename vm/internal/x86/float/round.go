package float

const half = 1 << 63 // of a fraction

// wrapBias brings the exponent of an x87 result back into range when overflow
// or underflow is unmasked (SDM 1, 8.5.4).
const wrapBias = 3 << 13

func sticky(v uint64) uint64 {
	if v != 0 {
		return 1
	}
	return 0
}

// split drops the low bits of hi. It returns what is left, and a fraction that
// keeps its relation to 0 and to a half.
func split(hi, lo uint64, drop uint32) (whole, fraction uint64) {
	switch {
	case drop == 0:
		return hi, lo
	case drop <= 64:
		return hi >> drop, hi<<((64-drop)&63) | sticky(lo)
	}
	return 0, 1
}

// carry returns 1 if a magnitude with this fraction rounds up, else 0.
func (r Rounding) carry(neg bool, whole, fraction uint64) uint64 {
	var up bool
	if r == Nearest {
		up = fraction|whole&1 > half
	} else {
		up = fraction != 0 && r.awayFromZero(neg)
	}
	if up {
		return 1
	}
	return 0
}

func (r Rounding) awayFromZero(neg bool) bool { return r == Down && neg || r == Up && !neg }

// roundOff drops the low bits of hi:lo and records how that went.
func (e *Env) roundOff(neg bool, hi, lo uint64, drop uint32) (whole uint64, inexact bool) {
	whole, fraction := split(hi, lo, drop)
	carry := e.Rounding.carry(neg, whole, fraction)
	e.RoundedUp = carry != 0
	if fraction != 0 {
		e.Flags |= Inexact
	}
	return whole + carry, fraction != 0
}

// round returns hi.lo × 2^(exp-63) in format f. The top bit of hi is set.
func (e *Env) round(f Format, neg bool, exp int32, hi, lo uint64) Number {
	drop := uint32(64-f.precision) & 63
	whole, _ := e.roundOff(neg, hi, lo, drop)
	n := Number{sig: whole << drop, exp: exp, neg: neg}
	if n.sig == 0 {
		n.sig, n.exp = integerBit, exp+1
	}
	switch {
	case n.exp > f.maxExp:
		return e.overflow(f, n)
	case n.exp >= f.minExp(): // an x86 detects tininess after rounding
		return n
	case e.masked&Underflow == 0:
		return e.trapUnderflow(n)
	}
	return e.denormalize(f, neg, exp, hi, lo)
}

func (e *Env) overflow(f Format, n Number) Number {
	e.Flags |= Overflow
	trap := e.masked&Overflow == 0
	if n.exp -= wrapBias; trap && n.exp <= extendedBias {
		return n
	}
	e.Flags |= Inexact
	e.RoundedUp = trap || e.Rounding == Nearest || e.Rounding.awayFromZero(n.neg)
	if e.RoundedUp {
		return infinity(n.neg)
	}
	return Number{sig: ^uint64(0) << (64 - f.precision), exp: f.maxExp, neg: n.neg}
}

func (e *Env) trapUnderflow(n Number) Number {
	e.Flags |= Underflow
	if n.exp += wrapBias; n.exp > -extendedBias {
		return n
	}
	e.Flags |= Inexact
	e.RoundedUp = false
	return zero(n.neg)
}

// denormalize is the masked response to a tiny result.
func (e *Env) denormalize(f Format, neg bool, exp int32, hi, lo uint64) Number {
	if e.flushToZero {
		e.Flags |= Underflow | Inexact
		return zero(neg)
	}
	spare := uint32(64 - f.precision)
	whole, inexact := e.roundOff(neg, hi, lo, spare+uint32(f.minExp()-exp))
	if inexact {
		e.Flags |= Underflow
	}
	return normalized(neg, f.minExp(), whole<<spare)
}

// Convert rounds n to another format. It leaves DenormalOperand to the caller,
// because x87 stores do not raise it.
func (e *Env) Convert(f Format, n Number) Number {
	switch {
	case n.regular():
		return e.round(f, n.neg, n.exp, n.sig, 0)
	case n.IsNaN():
		return e.quiet(n)
	}
	return n
}
