// Package decode turns x86 machine code into Inst, the form that the
// interpreter caches and the translator reads. One set of tables, in the
// notation of the opcode maps (SDM 2, appendix A), drives it.
package decode

// MaxLen is the length of the longest legal instruction.
const MaxLen = 15

// Inst is a decoded instruction. It does not depend on its own address.
type Inst struct {
	Imm  int64 // sign-extended unless the encoding is unsigned; a branch's displacement
	Disp int64

	Op   Op
	Imm2 uint16 // a far pointer's selector, or ENTER's level
	Args [3]Operand

	Len      uint8
	Size     uint8 // operand size in bytes: 1 for byte forms
	AddrSize uint8

	// The memory operand is Seg:[Base + Index<<Scale + Disp]. Seg also holds
	// the source segment of string instructions.
	HasMem      bool
	Seg         uint8
	Base, Index uint8
	Scale       uint8

	Prefix Prefix
	Code   uint8 // the last opcode byte
	ModRM  uint8

	// Scattered is the translator's note that the instruction's accesses keep to no one zone.
	Scattered bool
}

// Values of Base and Index beside the general registers.
const (
	NoReg  = 16
	NextIP = 17 // the address of the next instruction
)

// Cond returns the condition of Jcc, Set and Cmov.
func (in *Inst) Cond() uint8 { return in.Code & 15 }

// Prefix is the prefix that repeats a string instruction or selects among
// vector instructions. F2 and F3 take precedence over 66.
type Prefix uint8

// The prefixes, in the order of the opcode maps.
const (
	NoPrefix Prefix = iota
	Prefix66
	PrefixF3
	PrefixF2
)

// Repeats reports whether a string instruction has a REP prefix.
func (in *Inst) Repeats() bool { return in.Prefix >= PrefixF3 }

// Operand is one explicit operand, destination first.
type Operand struct {
	Kind Kind
	Reg  uint8
	Size uint8 // in bytes; 0 if the instruction decides
}

// Kind says where an operand is.
type Kind uint8

// The kinds of operand.
const (
	None     Kind = iota
	Reg           // general register
	HighByte      // bits 8 to 15 of general register 0 to 3
	Mem
	Imm
	SegReg
	ControlReg
	DebugReg
	XMM
	MMX
)
