package amd64

import "encoding/binary"

// Label is a place in the code, which may be used before it is bound. The zero
// Label is none.
type Label int32

type label struct {
	offset  int32 // -1 until bound
	pending int32 // 1 + the index of the latest fixup
}

// fixup is a field that holds a label's offset less base.
type fixup struct {
	at, base, previous int32
	size               Size
}

// NewLabel returns an unbound label.
func (a *Assembler) NewLabel() Label {
	a.labels = append(a.labels, label{offset: -1})
	return Label(len(a.labels))
}

// Here returns a label bound to the next instruction.
func (a *Assembler) Here() Label {
	l := a.NewLabel()
	a.Bind(l)
	return l
}

// Bind places a label at the next instruction.
func (a *Assembler) Bind(l Label) {
	state := &a.labels[l-1]
	if state.offset >= 0 {
		panic("amd64: a label is bound twice")
	}
	state.offset = int32(len(a.Code))
	for ; state.pending != 0; state.pending = a.fixups[state.pending-1].previous {
		a.resolve(a.fixups[state.pending-1], state.offset)
	}
}

// Address returns where a bound label is.
func (a *Assembler) Address(l Label) uintptr { return a.Origin + uintptr(a.labels[l-1].offset) }

// Finish returns the code, once every label that is used has been bound.
func (a *Assembler) Finish() []byte {
	for _, state := range a.labels {
		if state.pending != 0 {
			panic("amd64: a label is used but not bound")
		}
	}
	return a.Code
}

func (a *Assembler) resolve(f fixup, offset int32) {
	switch distance := offset - f.base; {
	case f.size == 4:
		binary.LittleEndian.PutUint32(a.Code[f.at:], uint32(distance))
	case fitsInt8(int64(distance)):
		a.Code[f.at] = byte(distance)
	default:
		panic("amd64: a short jump is too long")
	}
}

func (a *Assembler) field(size Size, l Label, base int) {
	state := &a.labels[l-1]
	f := fixup{at: int32(len(a.Code)), base: int32(base), previous: state.pending, size: size}
	a.Imm(size, 0)
	if state.offset >= 0 {
		a.resolve(f, state.offset)
		return
	}
	a.fixups = append(a.fixups, f)
	state.pending = int32(len(a.fixups))
}

func (a *Assembler) displacement(size Size, l Label) { a.field(size, l, len(a.Code)+int(size)) }

func (a *Assembler) closeBehind(l Label) bool {
	offset := a.labels[l-1].offset
	return offset >= 0 && fitsInt8(int64(offset)-int64(len(a.Code)+2))
}

// Jmp jumps to a label.
func (a *Assembler) Jmp(l Label) {
	if a.closeBehind(l) {
		a.JmpShort(l)
		return
	}
	a.Bytes(0xe9)
	a.displacement(4, l)
}

// Jcc jumps to a label if c holds.
func (a *Assembler) Jcc(c Cond, l Label) {
	if a.closeBehind(l) {
		a.JccShort(c, l)
		return
	}
	a.Bytes(0x0f, 0x80|byte(c))
	a.displacement(4, l)
}

// JmpShort is Jmp for a label within 127 bytes.
func (a *Assembler) JmpShort(l Label) {
	a.Bytes(0xeb)
	a.displacement(1, l)
}

// JccShort is Jcc for a label within 127 bytes.
func (a *Assembler) JccShort(c Cond, l Label) {
	a.Bytes(0x70 | byte(c))
	a.displacement(1, l)
}

// Jrcxz jumps to a label within 127 bytes if RCX is zero.
func (a *Assembler) Jrcxz(l Label) {
	a.Bytes(0xe3)
	a.displacement(1, l)
}

// Call calls a label.
func (a *Assembler) Call(l Label) {
	a.Bytes(0xe8)
	a.displacement(4, l)
}

// LeaLabel loads the address of a label.
func (a *Assembler) LeaLabel(dst Reg, l Label) {
	a.Bytes(0x48|byte(dst&8>>1), 0x8d, byte(dst&7<<3|5))
	a.displacement(4, l)
}

// TableEntry appends the 32-bit distance to l from table, which is bound.
func (a *Assembler) TableEntry(table, l Label) { a.field(4, l, int(a.labels[table-1].offset)) }

// JmpTo jumps to an address. Like JccTo and CallTo it returns the address of
// its displacement, which [Displacement] can redirect later.
func (a *Assembler) JmpTo(target uintptr) uintptr { return a.far(target, 0xe9) }

// JccTo jumps to an address if c holds.
func (a *Assembler) JccTo(c Cond, target uintptr) uintptr { return a.far(target, 0x0f, 0x80|byte(c)) }

// CallTo calls an address.
func (a *Assembler) CallTo(target uintptr) uintptr { return a.far(target, 0xe8) }

func (a *Assembler) far(target uintptr, opcode ...byte) uintptr {
	a.Bytes(opcode...)
	site := a.PC()
	a.Imm(4, relative(site+4, target))
	return site
}

// Displacement returns what to write at site, the last four bytes of a jump or
// call, to send it to target.
func Displacement(site, target uintptr) []byte {
	return binary.LittleEndian.AppendUint32(make([]byte, 0, 4), uint32(relative(site+4, target)))
}

// JmpIndirect jumps to the address that an operand holds.
func (a *Assembler) JmpIndirect(rm Operand) { a.OpExt(4, 0xff, 4, rm, 0, 0) }

// CallIndirect calls the address that an operand holds.
func (a *Assembler) CallIndirect(rm Operand) { a.OpExt(4, 0xff, 2, rm, 0, 0) }

// Ret returns.
func (a *Assembler) Ret() { a.Bytes(0xc3) }
