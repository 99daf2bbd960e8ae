package float_test

import (
	"math/rand/v2"

	"github.com/riser-sim/riser/vm/internal/x86/arch"
)

// operands makes values that crowd around the edges of each format.
type operands struct{ *rand.Rand }

func oneOf[T any](o operands, choices ...T) T { return choices[o.IntN(len(choices))] }

// bits returns a pattern that often has long runs, which make ties and carries.
func (o operands) bits() uint64 {
	v := o.Uint64()
	switch o.IntN(8) {
	case 0:
		return 0
	case 1:
		return v << o.IntN(64)
	case 2:
		return ^(v << o.IntN(64))
	case 3:
		return v >> o.IntN(64)
	case 4:
		return ^(v >> o.IntN(64))
	case 5:
		return 1<<o.IntN(64) - oneOf[uint64](o, 0, 1, 1<<o.IntN(64))
	}
	return v
}

// exponent returns a biased exponent.
func (o operands) exponent(bias int) uint64 {
	var e int
	switch o.IntN(10) {
	case 0:
		e = oneOf(o, 0, 2*bias+1)
	case 1:
		e = o.IntN(2*bias + 2)
	case 2:
		e = oneOf(o, 0, 2*bias, bias/2, bias+bias/2) + o.IntN(5) - 2
	case 3: // the limits of the integers and of the narrower formats
		e = bias + oneOf(o, 15, 31, 59, 63, 127, -126, -149, 1023, -1022, -1074) + o.IntN(5) - 2
	case 4, 5:
		e = bias + o.IntN(140) - 70
	default:
		e = bias + o.IntN(7) - 4
	}
	return uint64(min(max(e, 0), 2*bias+1))
}

func (o operands) single() uint64 { return o.Uint64N(2)<<31 | o.exponent(127)<<23 | o.bits()>>41 }
func (o operands) double() uint64 { return o.Uint64N(2)<<63 | o.exponent(1023)<<52 | o.bits()>>12 }

func (o operands) extended() arch.Float80 {
	exponent, mantissa := o.exponent(16383), o.bits()>>1
	if o.IntN(10) == 0 {
		exponent, mantissa = oneOf[uint64](o, 0, 0x3fff, 0x7fff), 0
	}
	if (exponent != 0) != (o.IntN(40) == 0) {
		mantissa |= 1 << 63
	}
	return arch.Float80{Mantissa: mantissa, SignExp: uint16(o.Uint64N(2)<<15 | exponent)}
}

// words returns a source of 64-bit values of one kind.
func (o operands) words() func() uint64 {
	fresh := oneOf(o, o.bits, o.double, func() uint64 { return o.single()<<32 | o.single() }, func() (v uint64) {
		for range 8 {
			v = v<<8 | oneOf(o, 0, 0, 1, 0x7f, 0x80, 0xff, 0xff, o.Uint64N(256))
		}
		return v
	})
	last := fresh()
	return func() uint64 {
		switch o.IntN(12) {
		case 0:
			return last
		case 1:
			return last ^ 1<<o.IntN(64)
		case 2:
			return o.Uint64N(70) // a shift count
		}
		last = fresh()
		return last
	}
}

// stack returns an x87 with no exception pending.
func (o operands) stack() arch.X87 {
	s := arch.X87{Control: 0x7f | uint16(o.IntN(16))<<8, Status: uint16(o.Uint32()) & 0x7f00}
	if o.IntN(4) == 0 {
		s.Control &^= uint16(o.IntN(64))
	}
	if o.IntN(4) == 0 {
		s.Status |= uint16(o.Uint32()) & s.Control & 0x7f
	}
	for i := range s.Regs {
		s.Regs[i] = o.extended()
		if i > 0 && o.IntN(8) == 0 {
			s.Regs[i] = s.Regs[i-1]
			s.Regs[i].Mantissa ^= o.Uint64() >> o.IntN(128)
			s.Regs[i].SignExp ^= oneOf[uint16](o, 0, 0x8000, 1)
		}
	}
	if s.Valid = ^uint8(1 << ((s.Status>>11 + 7) & 7)); o.IntN(8) == 0 {
		s.Valid = uint8(o.Uint32())
	}
	return s
}

// mxcsr masks all exceptions, since the host would trap.
func (o operands) mxcsr() uint32 {
	return 0x1f80 | oneOf(o, 0, 0x20, o.Uint32()&0xe040, o.Uint32()&0xe040, o.Uint32()&0xe07f)
}
