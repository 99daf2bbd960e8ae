package amd64

// ALUOp is one of the eight two-operand arithmetic instructions.
type ALUOp uint8

// The arithmetic instructions, in the order of their encoding.
const (
	Add ALUOp = iota
	Or
	Adc
	Sbb
	And
	Sub
	Xor
	Cmp
)

// ShiftOp is a shift or a rotation.
type ShiftOp uint8

// The shifts, by their opcode extension.
const (
	Rol ShiftOp = iota
	Ror
	Rcl
	Rcr
	Shl
	Shr
	Sar ShiftOp = 7
)

// UnaryOp is an instruction with one explicit operand.
type UnaryOp uint8

// The unary instructions, by their opcode extension.
const (
	Inc UnaryOp = iota
	Dec
	Not
	Neg
	Mul
	Imul
	Div
	Idiv
)

// Opcodes for [Assembler.Op] of the form reg, r/m, except that the bit tests
// are r/m, reg.
const (
	Bsf    Opcode = 0x0fbc
	Bsr    Opcode = 0x0fbd
	Bt     Opcode = 0x0fa3
	Bts    Opcode = 0x0fab
	Btr    Opcode = 0x0fb3
	Btc    Opcode = 0x0fbb
	Popcnt Opcode = 0xf30fb8
	Tzcnt  Opcode = 0xf30fbc
	Lzcnt  Opcode = 0xf30fbd
)

// wide turns the opcode of a byte operation into that for size.
func wide(size Size, op Opcode) Opcode {
	if size == 1 {
		return op
	}
	return op | 1
}

// either encodes an instruction whose direction bit lets either operand be memory.
func (a *Assembler) either(size Size, op Opcode, dst, src Operand) {
	if r, ok := src.(Reg); ok {
		a.Op(size, wide(size, op), r, dst)
	} else {
		a.Op(size, wide(size, op|2), dst.(Reg), src)
	}
}

func checkImm(size Size, imm int64) Size {
	if size == 8 && !FitsInt32(imm) {
		panic("amd64: the immediate does not fit in 32 bits")
	}
	return min(size, 4)
}

// Mov copies src to dst. At most one is memory.
func (a *Assembler) Mov(size Size, dst, src Operand) { a.either(size, 0x88, dst, src) }

// MovImm sets dst to imm, which may have 64 bits only if dst is a register.
func (a *Assembler) MovImm(size Size, dst Operand, imm int64) {
	r, isReg := dst.(Reg)
	switch {
	case isReg && (size == 4 || size == 8 && imm == int64(uint32(imm))):
		a.withRegister(4, 0xb8, r)
		a.Imm(4, imm)
	case isReg && size == 8 && !FitsInt32(imm):
		a.withRegister(8, 0xb8, r)
		a.Imm(8, imm)
	default:
		a.OpExt(size, wide(size, 0xc6), 0, dst, checkImm(size, imm), imm)
	}
}

// withRegister encodes an opcode that holds a register in its low bits.
func (a *Assembler) withRegister(size Size, op Opcode, r Reg) {
	if rex := byte(size&8) | byte(r&8>>3); rex != 0 {
		a.Bytes(0x40 | rex)
	}
	if op > 0xff {
		a.Bytes(byte(op >> 8))
	}
	a.Bytes(byte(op) | byte(r&7))
}

// Movzx sets all of dst to the from bytes of src, zero-extended.
func (a *Assembler) Movzx(from Size, dst Reg, src Operand) {
	if from >= 4 {
		a.Mov(from, dst, src)
		return
	}
	a.encode(4, wide(from, 0x0fb6), dst, src, from == 1 && needsRex(src), 0)
}

// Movsx sets size bytes of dst to the from bytes of src, sign-extended.
func (a *Assembler) Movsx(size, from Size, dst Reg, src Operand) {
	switch {
	case from >= size:
		a.Mov(size, dst, src)
	case from == 4:
		a.Op(size, 0x63, dst, src)
	default:
		a.encode(size, wide(from, 0x0fbe), dst, src, from == 1 && needsRex(src), 0)
	}
}

// Lea sets dst to the address of m.
func (a *Assembler) Lea(size Size, dst Reg, m Mem) { a.Op(size, 0x8d, dst, m) }

// ALU computes dst op src. At most one is memory.
func (a *Assembler) ALU(op ALUOp, size Size, dst, src Operand) {
	a.either(size, Opcode(op)<<3, dst, src)
}

// ALUImm computes dst op imm.
func (a *Assembler) ALUImm(op ALUOp, size Size, dst Operand, imm int64) {
	immSize := checkImm(size, imm)
	spare := 64 - 8*immSize
	if size > 1 && fitsInt8(imm<<spare>>spare) {
		a.OpExt(size, 0x83, uint8(op), dst, 1, imm)
	} else {
		a.OpExt(size, wide(size, 0x80), uint8(op), dst, immSize, imm)
	}
}

// Test sets the flags from x and y.
func (a *Assembler) Test(size Size, x Operand, y Reg) { a.Op(size, wide(size, 0x84), y, x) }

// TestImm sets the flags from x and imm.
func (a *Assembler) TestImm(size Size, x Operand, imm int64) {
	a.OpExt(size, wide(size, 0xf6), 0, x, checkImm(size, imm), imm)
}

// Xchg exchanges x and y.
func (a *Assembler) Xchg(size Size, x Operand, y Reg) { a.Op(size, wide(size, 0x86), y, x) }

// Unary applies op to an operand.
func (a *Assembler) Unary(op UnaryOp, size Size, rm Operand) {
	opcode := Opcode(0xf6)
	if op <= Dec {
		opcode = 0xfe
	}
	a.OpExt(size, wide(size, opcode), uint8(op), rm, 0, 0)
}

// Shift shifts by a constant.
func (a *Assembler) Shift(op ShiftOp, size Size, dst Operand, count uint8) {
	if count == 1 {
		a.OpExt(size, wide(size, 0xd0), uint8(op), dst, 0, 0)
	} else {
		a.OpExt(size, wide(size, 0xc0), uint8(op), dst, 1, int64(count))
	}
}

// ShiftCL shifts by CL.
func (a *Assembler) ShiftCL(op ShiftOp, size Size, dst Operand) {
	a.OpExt(size, wide(size, 0xd2), uint8(op), dst, 0, 0)
}

// Imul multiplies dst by src.
func (a *Assembler) Imul(size Size, dst Reg, src Operand) { a.Op(size, 0x0faf, dst, src) }

// ImulImm sets dst to src times imm.
func (a *Assembler) ImulImm(size Size, dst Reg, src Operand, imm int64) {
	if fitsInt8(imm) {
		a.OpImm(size, 0x6b, dst, src, 1, imm)
	} else {
		a.OpImm(size, 0x69, dst, src, checkImm(size, imm), imm)
	}
}

// SignExtendAX is CWD, CDQ or CQO.
func (a *Assembler) SignExtendAX(size Size) {
	switch size {
	case 2:
		a.Bytes(0x66)
	case 8:
		a.Bytes(0x48)
	}
	a.Bytes(0x99)
}

// Setcc sets a byte to whether c holds.
func (a *Assembler) Setcc(c Cond, dst Operand) { a.OpExt(1, 0x0f90|Opcode(c), 0, dst, 0, 0) }

// Cmov copies src to dst if c holds.
func (a *Assembler) Cmov(c Cond, size Size, dst Reg, src Operand) {
	a.Op(size, 0x0f40|Opcode(c), dst, src)
}

// Bswap reverses the 4 or 8 bytes of a register.
func (a *Assembler) Bswap(size Size, r Reg) { a.withRegister(size, 0x0fc8, r) }

// Push pushes eight bytes.
func (a *Assembler) Push(src Operand) {
	if r, ok := src.(Reg); ok {
		a.withRegister(4, 0x50, r)
	} else {
		a.OpExt(4, 0xff, 6, src, 0, 0)
	}
}

// Pop pops eight bytes.
func (a *Assembler) Pop(dst Operand) {
	if r, ok := dst.(Reg); ok {
		a.withRegister(4, 0x58, r)
	} else {
		a.OpExt(4, 0x8f, 0, dst, 0, 0)
	}
}
