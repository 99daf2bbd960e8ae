// Package amd64 encodes x86-64 machine code, on any host.
//
// An [Assembler] appends instructions to a buffer that will run at a known
// address. Operands are in Intel order, destination first. Common instructions
// have methods; [Assembler.Op] and [Assembler.Vex] encode any other from its
// line in the Intel SDM, volume 2. No method changes the flags unless the
// instruction it is named for does. An impossible encoding is a mistake in the
// caller, and panics.
package amd64

import "encoding/binary"

// Assembler holds code under construction. The zero value is ready for use.
type Assembler struct {
	Origin uintptr // the address of Code[0]
	Code   []byte

	labels []label
	fixups []fixup
}

// Reset empties the assembler, keeping its memory, for code at origin.
func (a *Assembler) Reset(origin uintptr) {
	*a = Assembler{Origin: origin, Code: a.Code[:0], labels: a.labels[:0], fixups: a.fixups[:0]}
}

// PC returns the address of the next instruction.
func (a *Assembler) PC() uintptr { return a.Origin + uintptr(len(a.Code)) }

// Bytes appends raw bytes.
func (a *Assembler) Bytes(b ...byte) { a.Code = append(a.Code, b...) }

// Imm appends the low size bytes of n.
func (a *Assembler) Imm(size Size, n int64) {
	end := len(a.Code) + int(size)
	a.Code = binary.LittleEndian.AppendUint64(a.Code, uint64(n))[:end]
}

// Align pads with no-operations to a multiple of n, a power of two.
func (a *Assembler) Align(n int) { a.Nop(int(-a.PC() & uintptr(n-1))) }

// Nop appends n bytes of the no-operations that the SDM recommends.
func (a *Assembler) Nop(n int) {
	forms := [...]string{
		"", "\x90", "\x66\x90", "\x0f\x1f\x00", "\x0f\x1f\x40\x00", "\x0f\x1f\x44\x00\x00",
		"\x66\x0f\x1f\x44\x00\x00", "\x0f\x1f\x80\x00\x00\x00\x00", "\x0f\x1f\x84\x00\x00\x00\x00\x00",
	}
	for ; n > 0; n -= 8 {
		a.Code = append(a.Code, forms[min(n, 8)]...)
	}
}

// Opcode is the bytes of an opcode as the SDM writes them, with any mandatory
// prefix: 0x8d, 0x0faf, 0xf30fb8, 0x660f3800.
type Opcode uint32

// split separates the mandatory prefix, if any, from the other bytes.
func (op Opcode) split() (prefix byte, rest Opcode) {
	switch {
	case op>>24 != 0:
		return byte(op >> 24), op & 0xffffff
	case op>>16 != 0 && op>>16 != 0x0f:
		return byte(op >> 16), op & 0xffff
	}
	return 0, op
}

// Op encodes an instruction with a ModRM byte. Size 2 adds the operand-size
// prefix, 8 sets REX.W, and 1 makes both registers byte registers; the opcode
// is taken as it is. For an opcode extension, see [Assembler.OpExt].
func (a *Assembler) Op(size Size, op Opcode, reg Reg, rm Operand) {
	a.OpImm(size, op, reg, rm, 0, 0)
}

// OpImm is Op with an immediate of immSize bytes.
func (a *Assembler) OpImm(size Size, op Opcode, reg Reg, rm Operand, immSize Size, imm int64) {
	a.encode(size, op, reg, rm, size == 1 && (needsRex(reg) || needsRex(rm)), immSize)
	a.Imm(immSize, imm)
}

// OpExt is OpImm for a "/digit" opcode. ImmSize may be 0.
func (a *Assembler) OpExt(size Size, op Opcode, digit uint8, rm Operand, immSize Size, imm int64) {
	a.encode(size, op, Reg(digit), rm, size == 1 && needsRex(rm), immSize)
	a.Imm(immSize, imm)
}

// needsRex reports whether a byte operand is SPL, BPL, SIL or DIL.
func needsRex(rm Operand) bool {
	r, ok := rm.(Reg)
	return ok && r >= RSP && r <= RDI
}

func (a *Assembler) encode(size Size, op Opcode, reg Reg, rm Operand, forceRex bool, immSize Size) {
	direct, m, isMem := classify(rm)
	if m.Addr32 {
		a.Bytes(0x67)
	}
	if size == 2 {
		a.Bytes(0x66)
	}
	prefix, op := op.split()
	if prefix != 0 {
		a.Bytes(prefix)
	}
	rex := extension(reg, direct, m)
	if size == 8 {
		rex |= 8
	}
	if rex != 0 || forceRex {
		if (reg|direct)&highByte != 0 {
			panic("amd64: a high byte register in an instruction that needs REX")
		}
		a.Bytes(0x40 | rex)
	}
	switch {
	case op > 0xffff:
		a.Bytes(byte(op>>16), byte(op>>8), byte(op))
	case op > 0xff:
		a.Bytes(byte(op>>8), byte(op))
	default:
		a.Bytes(byte(op))
	}
	a.modRM(reg, direct, m, isMem, immSize)
}

func classify(rm Operand) (direct Reg, m Mem, isMem bool) {
	switch rm := rm.(type) {
	case Reg:
		return rm, Mem{}, false
	case Vec:
		return Reg(rm), Mem{}, false
	case Mem:
		if rm.Scale == 0 {
			rm.Index = 0
		}
		return 0, rm, true
	}
	panic("amd64: missing operand")
}

// extension returns the R, X and B bits of a REX prefix.
func extension(reg, direct Reg, m Mem) byte {
	return byte(reg&8>>1 | m.Index&8>>2 | (direct|m.Base)&8>>3)
}

// modRM follows SDM volume 2, tables 2-2 and 2-3.
func (a *Assembler) modRM(reg, direct Reg, m Mem, isMem bool, immSize Size) {
	field := byte(reg & 7 << 3)
	switch {
	case !isMem:
		a.Bytes(0xc0 | field | byte(direct&7))
		return
	case m.Base == rip:
		a.Bytes(field | 5)
		a.Imm(4, relative(a.PC()+4+uintptr(immSize), m.target+uintptr(m.Disp)))
		return
	case m.Base == NoBase:
		a.Bytes(field|4, m.scaledIndex()|5)
		a.Imm(4, int64(m.Disp))
		return
	}
	var dispSize Size
	base := byte(m.Base & 7)
	switch {
	case !fitsInt8(int64(m.Disp)):
		field, dispSize = field|0x80, 4
	case m.Disp != 0 || base == 5:
		field, dispSize = field|0x40, 1
	}
	if m.Scale != 0 || base == 4 {
		a.Bytes(field|4, m.scaledIndex()|base)
	} else {
		a.Bytes(field | base)
	}
	a.Imm(dispSize, int64(m.Disp))
}

func (m Mem) scaledIndex() byte {
	if m.Scale == 0 {
		return 4 << 3
	}
	if m.Index == RSP || m.Scale > 8 || m.Scale&(m.Scale-1) != 0 {
		panic("amd64: bad index or scale")
	}
	return (m.Scale>>1-m.Scale>>3)<<6 | byte(m.Index&7<<3)
}

func relative(from, to uintptr) int64 {
	distance := int64(to - from)
	if !FitsInt32(distance) {
		panic("amd64: the target is more than 2 GiB away")
	}
	return distance
}
