package float

import "github.com/riser-sim/riser/vm/internal/x86/arch"

// magnitude rounds n to an integer and returns its absolute value. If that is
// above limit the operation is invalid, and nothing else is raised.
func (e *Env) magnitude(n Number, limit uint64) (whole uint64, ok bool) {
	if n.class == Zero {
		return 0, true
	}
	before := e.Flags
	if n.regular() && n.exp < 64 {
		if whole, _ = e.roundOff(n.neg, n.sig, 0, uint32(63-n.exp)); whole <= limit {
			return whole, true
		}
	}
	e.Flags, e.RoundedUp = before|Invalid, false
	return 0, false
}

// ToInt rounds n to a signed integer of the given number of bits, and returns
// it zero-extended. What does not fit gives the most negative integer.
func (e *Env) ToInt(n Number, width uint8) uint64 {
	lowest := uint64(1) << ((width - 1) & 63)
	limit := lowest - 1
	if n.neg {
		limit = lowest
	}
	whole, ok := e.magnitude(n, limit)
	switch {
	case !ok:
		return lowest
	case n.neg:
		return -whole & (lowest<<1 - 1)
	}
	return whole
}

// RoundToInteger is FRNDINT.
func (e *Env) RoundToInteger(n Number) Number {
	if n.IsNaN() {
		return e.quiet(n)
	}
	if !n.regular() || n.exp >= 63 {
		return n
	}
	e.NoteDenormal(n)
	whole, _ := e.roundOff(n.neg, n.sig, 0, uint32(63-n.exp))
	return normalized(n.neg, 63, whole)
}

// FromBCD decodes 18 packed decimal digits and a sign. A digit above 9 counts
// with its binary value.
func FromBCD(v arch.Float80) Number {
	whole := uint64(v.SignExp>>4&15)*10 + uint64(v.SignExp&15)
	for shift := 60; shift >= 0; shift -= 4 {
		whole = whole*10 + v.Mantissa>>shift&15
	}
	return normalized(v.SignExp >= 0x8000, 63, whole)
}

// ToBCD rounds n to 18 packed decimal digits and a sign.
func (e *Env) ToBCD(n Number) arch.Float80 {
	whole, ok := e.magnitude(n, 1e18-1)
	if !ok {
		return Pack80(Indefinite())
	}
	var v arch.Float80
	for shift := 0; shift < 64; shift += 4 {
		v.Mantissa |= whole % 10 << shift
		whole /= 10
	}
	v.SignExp = uint16(whole/10<<4 | whole%10)
	if n.neg {
		v.SignExp |= 0x8000
	}
	return v
}
