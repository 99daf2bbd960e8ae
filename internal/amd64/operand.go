package amd64

// Size is the width of an operand in bytes: 1, 2, 4 or 8.
type Size uint8

// Reg is a general register. With size 1, RSP to RDI mean SPL to DIL.
type Reg uint8

// The general registers, in the order of their encoding.
const (
	RAX Reg = iota
	RCX
	RDX
	RBX
	RSP
	RBP
	RSI
	RDI
	R8
	R9
	R10
	R11
	R12
	R13
	R14
	R15
)

// The high byte registers, which no instruction with a REX prefix can name.
const (
	AH Reg = highByte | (4 + iota)
	CH
	DH
	BH
)

// Bases of a [Mem] that are not general registers.
const (
	NoBase Reg = 0x20
	rip    Reg = 0x40
)

const highByte = 0x10

// Vec is an XMM or YMM register, from 0 to 15.
type Vec uint8

// Mem is the memory at Base + Index*Scale + Disp. A Scale of 0 means no index.
type Mem struct {
	Base, Index Reg
	Scale       uint8
	Addr32      bool // compute the address in 32 bits
	Disp        int32

	target uintptr
}

// At returns the memory at base+disp.
func At(base Reg, disp int32) Mem { return Mem{Base: base, Disp: disp} }

// Indexed returns the memory at base + index*scale + disp.
func Indexed(base, index Reg, scale uint8, disp int32) Mem {
	return Mem{Base: base, Index: index, Scale: scale, Disp: disp}
}

// Near returns the memory at an address within 2 GiB of the code.
func Near(addr uintptr) Mem { return Mem{Base: rip, target: addr} }

// Plus returns the memory n bytes further on.
func (m Mem) Plus(n int32) Mem {
	m.Disp += n
	return m
}

// Operand is a [Reg], a [Vec] or a [Mem]: what the r/m field can name.
type Operand interface{ operand() }

func (Reg) operand() {}
func (Vec) operand() {}
func (Mem) operand() {}

// Cond is a condition code.
type Cond uint8

// The conditions, in the order of their encoding.
const (
	Overflow Cond = iota
	NoOverflow
	Below
	AboveEqual
	Equal
	NotEqual
	BelowEqual
	Above
	Sign
	NoSign
	Parity
	NoParity
	Less
	GreaterEqual
	LessEqual
	Greater
)

// Not returns the opposite condition.
func (c Cond) Not() Cond { return c ^ 1 }

// Swapped returns the condition for a comparison with its operands exchanged.
func (c Cond) Swapped() Cond {
	switch c {
	case Below, AboveEqual, BelowEqual, Above:
		return Below + Above - c
	case Less, GreaterEqual, LessEqual, Greater:
		return Less + Greater - c
	}
	return c
}

// FitsInt32 reports whether n can be the immediate of a 64-bit operation.
func FitsInt32(n int64) bool { return n == int64(int32(n)) }

func fitsInt8(n int64) bool { return n == int64(int8(n)) }
