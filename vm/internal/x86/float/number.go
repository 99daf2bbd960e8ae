// Package float does 32, 64 and 80-bit floating-point arithmetic with the
// results and exception flags of an x86, whatever the host is.
//
// An operand of any format is unpacked into a Number. An Env, made from the x87
// control word or from MXCSR, works out the exact result, rounds it once to a
// Format and gathers the exceptions. The transcendental functions work in wide,
// a 128-bit number, and share that one rounding. Env.Scalar takes a short cut
// through the host's arithmetic where IEEE 754 leaves the host no freedom.
//
// "SDM" in comments is Intel's Software Developer's Manual.
package float

import (
	"math/bits"

	"github.com/riser-sim/riser/vm/internal/x86/arch"
)

// Class is the kind of value that an encoding holds.
type Class uint8

// The classes. Unsupported covers the 80-bit encodings whose integer bit is
// wrongly clear: unnormals, pseudo-infinities and pseudo-NaNs (SDM 1, 8.2.2).
const (
	Normal Class = iota
	Denormal
	Zero
	Infinity
	QuietNaN
	SignalingNaN
	Unsupported
)

const (
	integerBit = 1 << 63
	quietBit   = 1 << 62
)

// Number is an unpacked value. One that is finite and not zero is
// sig × 2^(exp-63) with the top bit of sig set, even if it is denormal. A NaN
// has its payload in sig, aligned as in the 80-bit format.
type Number struct {
	sig   uint64
	exp   int32
	class Class
	neg   bool
}

// Class returns the class of the encoding that n was unpacked from.
func (n Number) Class() Class { return n.class }

// Negative reports whether the sign bit is set.
func (n Number) Negative() bool { return n.neg }

// IsNaN reports whether n is a NaN or an unsupported encoding.
func (n Number) IsNaN() bool { return n.class >= QuietNaN }

// regular reports whether n is finite and not zero.
func (n Number) regular() bool { return n.class <= Denormal }

func (n Number) withSign(neg bool) Number {
	n.neg = neg
	return n
}

func zero(neg bool) Number     { return Number{class: Zero, neg: neg} }
func infinity(neg bool) Number { return Number{sig: integerBit, class: Infinity, neg: neg} }
func one() Number              { return Number{sig: integerBit} }

// Indefinite returns the NaN that a masked invalid operation gives.
func Indefinite() Number { return Number{sig: integerBit | quietBit, class: QuietNaN, neg: true} }

// normalized returns sig × 2^(exp-63) for any sig.
func normalized(neg bool, exp int32, sig uint64) Number {
	if sig == 0 {
		return zero(neg)
	}
	shift := bits.LeadingZeros64(sig)
	return Number{sig: sig << (shift & 63), exp: exp - int32(shift), neg: neg}
}

// FromInt returns an integer, exactly.
func FromInt(v int64) Number {
	if v < 0 {
		return normalized(true, 63, -uint64(v))
	}
	return normalized(false, 63, uint64(v))
}

// Format is a precision and a range of exponents.
type Format struct {
	precision uint8 // bits of significand, the integer bit included
	maxExp    int32 // also the bias
}

const extendedBias = 16383

// Single returns the 32-bit format.
func Single() Format { return Format{24, 127} }

// Double returns the 64-bit format.
func Double() Format { return Format{53, 1023} }

// Extended returns the 80-bit format.
func Extended() Format { return Format{64, extendedBias} }

// Controlled returns the format that the precision field of an x87 control word
// selects: it shortens the significand and leaves the range of exponents.
func Controlled(control uint16) Format {
	return Format{[4]uint8{24, 64, 53, 64}[control>>8&3], extendedBias}
}

func (f Format) minExp() int32 { return 1 - f.maxExp }

// exponentMask returns the exponent field of infinities and NaNs.
func (f Format) exponentMask() uint64 { return uint64(2*f.maxExp + 1) }

// Unpack decodes a number in the Single or Double format.
func (f Format) Unpack(v uint64) Number {
	top := v >> ((f.precision - 1) & 63)
	exp := top & f.exponentMask()
	sig := v << ((64 - f.precision) & 63) &^ integerBit
	if exp != 0 {
		sig |= integerBit
	}
	return f.classify(top&(f.exponentMask()+1) != 0, exp, sig)
}

// Unpack80 decodes a number in the Extended format.
func Unpack80(v arch.Float80) Number {
	exp := v.SignExp & 0x7fff
	if exp-1 < 0x7ffe && v.Mantissa >= integerBit {
		return Number{sig: v.Mantissa, exp: int32(exp) - extendedBias, neg: v.SignExp >= 0x8000}
	}
	return Extended().classify(v.SignExp >= 0x8000, uint64(exp), v.Mantissa)
}

func (f Format) classify(neg bool, exp, sig uint64) Number {
	n := Number{sig: sig, neg: neg}
	switch {
	case exp == 0:
		if n = normalized(neg, f.minExp(), sig); sig != 0 {
			n.class = Denormal
		}
	case sig < integerBit:
		n.class = Unsupported
	case exp != f.exponentMask():
		n.exp = int32(exp) - f.maxExp
	case sig == integerBit:
		n.class = Infinity
	case sig&quietBit != 0:
		n.class = QuietNaN
	default:
		n.class = SignalingNaN
	}
	return n
}

// fields returns the sign with the biased exponent, and the significand, of a
// number that has been rounded to f.
func (f Format) fields(n Number) (signExp, sig uint64) {
	if n.neg {
		signExp = f.exponentMask() + 1
	}
	switch {
	case n.class == Zero:
		return signExp, 0
	case !n.regular():
		return signExp | f.exponentMask(), n.sig
	case n.exp < f.minExp():
		return signExp, n.sig >> uint32(f.minExp()-n.exp)
	}
	return signExp | uint64(n.exp+f.maxExp), n.sig
}

// Pack encodes a number that has been rounded to f, which is Single or Double.
func (f Format) Pack(n Number) uint64 {
	signExp, sig := f.fields(n)
	return signExp<<((f.precision-1)&63) | sig&^integerBit>>((64-f.precision)&63)
}

// Pack80 encodes a number that the Extended format can hold.
func Pack80(n Number) arch.Float80 {
	signExp, sig := Extended().fields(n)
	return arch.Float80{Mantissa: sig, SignExp: uint16(signExp)}
}
