package float

import "math/bits"

type uint128 struct{ hi, lo uint64 }

func product(a, b uint64) uint128 {
	hi, lo := bits.Mul64(a, b)
	return uint128{hi, lo}
}

func (a uint128) isZero() bool        { return a.hi|a.lo == 0 }
func (a uint128) less(b uint128) bool { return a.hi < b.hi || a.hi == b.hi && a.lo < b.lo }

func (a uint128) add(b uint128) uint128 {
	lo, carry := bits.Add64(a.lo, b.lo, 0)
	return uint128{a.hi + b.hi + carry, lo}
}

func (a uint128) sub(b uint128) uint128 {
	lo, borrow := bits.Sub64(a.lo, b.lo, 0)
	return uint128{a.hi - b.hi - borrow, lo}
}

// mulHigh returns the upper half of a × b, too small by less than 3.
func (a uint128) mulHigh(b uint128) uint128 {
	return product(a.hi, b.hi).add(uint128{0, product(a.hi, b.lo).hi}).add(uint128{0, product(a.lo, b.hi).hi})
}

// divSmall returns a / d.
func (a uint128) divSmall(d uint64) uint128 {
	lo, _ := bits.Div64(a.hi%d, a.lo, d)
	return uint128{a.hi / d, lo}
}

// shiftRightSticky sets the lowest bit if any bit that it shifts out is set.
func (a uint128) shiftRightSticky(n uint32) uint128 {
	switch {
	case n < 64:
		return uint128{a.hi >> n, a.hi<<(64-n) | a.lo>>n | sticky(a.lo<<(64-n))}
	case n < 128:
		return uint128{0, a.hi>>(n-64) | sticky(a.hi<<(128-n)|a.lo)}
	}
	return uint128{0, sticky(a.hi | a.lo)}
}

// normalize shifts a, which is not zero, left until its top bit is set.
func (a uint128) normalize() (shifted uint128, by int32) {
	if a.hi == 0 {
		a, by = uint128{a.lo, 0}, 64
	}
	n := uint(bits.LeadingZeros64(a.hi)) & 63
	return uint128{a.hi<<n | a.lo>>(64-n), a.lo << n}, by + int32(n)
}
