package float

// The constants are cut off after 128 bits.
func pi() wide       { return wide{sig: uint128{0xc90fdaa22168c234, 0xc4c6628b80dc1cd1}, exp: 1} }
func lnOf2() wide    { return wide{sig: uint128{0xb17217f7d1cf79ab, 0xc9e3b39803f2f6af}, exp: -1} }
func log2OfE() wide  { return wide{sig: uint128{0xb8aa3b295c17f0bb, 0xbe87fed0691d3e88}} }
func log2Of10() wide { return wide{sig: uint128{0xd49a784bcd1b8afe, 0x492bf6ff4dafdb4c}, exp: 1} }
func log10Of2() wide { return wide{sig: uint128{0x9a209a84fbcff798, 0x8f8959ac0b7c9178}, exp: -2} }

// Constant names a number that the x87 can load.
type Constant uint8

// The constants, in the order of their opcodes.
const (
	One Constant = iota
	Log2Of10
	Log2OfE
	Pi
	Log10Of2
	LnOf2
	PlusZero
)

// Value returns the constant, rounded to the Extended format.
func (c Constant) Value(rounding Rounding) Number {
	if c == PlusZero {
		return zero(false)
	}
	w := [...]wide{widen(one()), log2Of10(), log2OfE(), pi(), log10Of2(), lnOf2()}[c]
	e := Env{Rounding: rounding}
	return e.round(Extended(), false, w.exp, w.sig.hi, w.sig.lo)
}
