package x86

import (
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

const selectorLocal = 4

func isNull(selector uint16) bool { return selector&^3 == 0 }
func rpl(selector uint16) uint8   { return uint8(selector & 3) }

// descriptor is an entry of the GDT, an LDT or the IDT.
type descriptor struct {
	arch.Segment
	raw  uint64
	addr uint64 // linear
}

func (c *CPU) descriptorAt(addr uint64, selector uint16) descriptor {
	raw := c.loadSystem(addr, 8)
	seg := arch.Segment{
		Selector: selector,
		Base:     raw>>16&0xffffff | raw>>56<<24,
		Limit:    uint32(raw&0xffff | raw>>32&0xf0000),
		Attr:     uint16(raw >> 40 & 0xf0ff),
	}
	if seg.Attr&arch.SegGranular != 0 {
		seg.Limit = seg.Limit<<12 | 0xfff
	}
	return descriptor{seg, raw, addr}
}

// tableSlot returns the address of a selector's descriptor, if its table holds size bytes there.
func (c *CPU) tableSlot(selector uint16, size uint32) (addr uint64, ok bool) {
	base, limit := c.s.GDTR.Base, uint32(c.s.GDTR.Limit)
	if selector&selectorLocal != 0 {
		if !c.s.LDTR.Present() {
			return 0, false
		}
		base, limit = c.s.LDTR.Base, c.s.LDTR.Limit
	}
	return base + uint64(selector&^7), !isNull(selector) && uint32(selector&^7)+size-1 <= limit
}

// descriptor reads a selector's descriptor, and throws vector if it is null or beyond its table.
func (c *CPU) descriptor(selector uint16, vector uint8) descriptor {
	addr, ok := c.tableSlot(selector, 8)
	if !ok {
		c.throwSelector(vector, selector)
	}
	return c.descriptorAt(addr, selector)
}

// upperHalf returns bits 32 to 63 of the address in a long-mode system descriptor.
func (c *CPU) upperHalf(d *descriptor) uint64 {
	_, ok := c.tableSlot(d.Selector, 16)
	if !ok || c.loadSystem(d.addr+13, 1)&0x1f != 0 {
		c.throwSelector(vectorGP, d.Selector)
	}
	return c.loadSystem(d.addr+8, 4) << 32
}

func (c *CPU) requirePresent(d *descriptor, vector uint8) {
	if !d.Present() {
		c.throwSelector(vector, d.Selector)
	}
}

// setTypeBits sets bits of a descriptor's type, in memory as well.
func (c *CPU) setTypeBits(d *descriptor, bits uint16) {
	if d.Attr&bits != bits {
		d.Attr |= bits
		c.storeSystem(d.addr+5, 1, uint64(d.Attr))
	}
}

// accessible reports whether the current level may use a descriptor as data or as a gate.
func (c *CPU) accessible(d *descriptor) bool {
	return d.Conforming() || d.DPL() >= max(c.s.CPL, rpl(d.Selector))
}

// dataSegment checks a selector for DS, ES, FS or GS.
func (c *CPU) dataSegment(selector uint16, vector uint8) arch.Segment {
	if isNull(selector) {
		return arch.Segment{Selector: selector}
	}
	d := c.descriptor(selector, vector)
	if !d.Readable() || !c.accessible(&d) {
		c.throwSelector(vector, selector)
	}
	c.requirePresent(&d, vectorNP)
	c.setTypeBits(&d, arch.SegAccessed)
	return d.Segment
}

// stackSegment checks a selector for SS at a level. Only 64-bit code below
// level 3 may have a null one.
func (c *CPU) stackSegment(selector uint16, level uint8, for64Bit bool, vector uint8) arch.Segment {
	if isNull(selector) && for64Bit && level < 3 && rpl(selector) == level {
		return arch.Segment{Selector: selector}
	}
	d := c.descriptor(selector, vector)
	if rpl(selector) != level || d.DPL() != level || !d.Writable() {
		c.throwSelector(vector, selector)
	}
	c.requirePresent(&d, vectorSS)
	c.setTypeBits(&d, arch.SegAccessed)
	return d.Segment
}

func v86Segment(selector uint16) arch.Segment {
	return arch.Segment{Selector: selector, Base: uint64(selector) << 4, Limit: 0xffff, Attr: arch.AttrData | 3<<arch.SegDPLShift}
}

// loadSegment loads a segment register; CS only in real and virtual-8086 mode.
func (c *CPU) loadSegment(index uint8, selector uint16) {
	seg := &c.s.Seg[index]
	switch {
	case c.realMode():
		// The limit stays, which "unreal mode" relies on.
		seg.Selector, seg.Base = selector, uint64(selector)<<4
		if !seg.Present() {
			seg.Limit, seg.Attr = 0xffff, arch.AttrData
		}
	case c.flag(arch.VM):
		*seg = v86Segment(selector)
	case index == arch.SS:
		*seg = c.stackSegment(selector, c.s.CPL, c.in64BitMode(), vectorGP)
	default:
		*seg = c.dataSegment(selector, vectorGP)
	}
	c.refresh()
}

// moveToSegment is MOV and POP to a segment register.
func (c *CPU) moveToSegment(in *decode.Inst) {
	index := in.Args[0].Reg
	switch {
	case index == arch.CS:
		c.throwUD()
	case in.Op == decode.MovToSeg:
		c.loadSegment(index, uint16(c.get(in, 1)))
	default:
		k, oldSize := c.cursor(), c.stackSize
		c.loadSegment(index, uint16(c.load(arch.SS, k.sp, 2)))
		c.setReg(arch.RSP, oldSize, k.sp+uint64(in.Size))
	}
	c.s.Shadow = index == arch.SS
}

func (c *CPU) farPointer(in *decode.Inst) (selector uint16, offset uint64) {
	if !in.HasMem {
		return in.Imm2, uint64(in.Imm)
	}
	offset = c.load(in.Seg, c.offset, in.Size)
	return uint16(c.load(in.Seg, c.offsetAfter(in, in.Size), 2)), offset
}

// tableBaseSize returns the size of the base in the operand of LGDT and its kin.
func (c *CPU) tableBaseSize() uint8 { return max(uint8(c.codeMode), 4) }

func (c *CPU) loadTable(in *decode.Inst) arch.Table {
	limit, base := c.load(in.Seg, c.offset, 2), c.load(in.Seg, c.offsetAfter(in, 2), c.tableBaseSize())
	if in.Size == 2 && !c.in64BitMode() {
		base &= 0xffffff
	}
	c.requireCanonical(base)
	return arch.Table{Base: base, Limit: uint16(limit)}
}

func (c *CPU) storeTable(in *decode.Inst, t arch.Table) {
	c.probe(in.Seg, c.offsetAfter(in, 2), uint64(c.tableBaseSize()), write)
	c.store(in.Seg, c.offset, 2, uint64(t.Limit))
	c.store(in.Seg, c.offsetAfter(in, 2), c.tableBaseSize(), t.Base)
}

// descriptorInstruction is the instructions that real and virtual-8086 mode lack.
func (c *CPU) descriptorInstruction(in *decode.Inst) {
	if !c.usesDescriptors() {
		c.throwUD()
	}
	switch in.Op {
	case decode.Sldt:
		c.set(in, 0, uint64(c.s.LDTR.Selector))
	case decode.Str:
		c.set(in, 0, uint64(c.s.TR.Selector))
	case decode.Lldt:
		c.requireRing0()
		c.s.LDTR = c.localTable(uint16(c.get(in, 0)), vectorGP, vectorNP)
	case decode.Ltr:
		c.requireRing0()
		d := c.taskDescriptor(uint16(c.get(in, 0)), false, vectorGP)
		c.setTypeBits(&d, arch.TypeBusy)
		c.s.TR = d.Segment
	case decode.Arpl:
		selector, least := c.get(in, 0), c.get(in, 1)&3
		if selector&3 < least {
			c.set(in, 0, selector&^3|least)
		}
		c.setFlags(arch.ZF, bit(selector&3 < least)*arch.ZF)
	default:
		c.setFlags(arch.ZF, bit(c.inspect(in))*arch.ZF)
	}
}

// inspect is LAR, LSL, VERR and VERW. It returns ZF.
func (c *CPU) inspect(in *decode.Inst) bool {
	selector := uint16(c.get(in, int(bit(in.Op == decode.Lar || in.Op == decode.Lsl))))
	addr, ok := c.tableSlot(selector, 8)
	if !ok {
		return false
	}
	d := c.descriptorAt(addr, selector)
	switch {
	case !c.accessible(&d):
		return false
	case in.Op == decode.Verr:
		return d.Readable()
	case in.Op == decode.Verw:
		return d.Writable()
	}
	// A bit for each type that the instruction accepts: any code or data, LDT and TSS.
	types, v := uint32(0xffff0a0e), uint64(d.Limit)
	if in.Op == decode.Lar {
		types, v = types|1<<arch.TypeCallGate16|1<<arch.TypeTaskGate|1<<arch.TypeCallGate32, d.raw>>32&0xffff00
	}
	if c.longMode() {
		types &^= 0xff &^ (1 << arch.TypeLDT)
	}
	if types>>d.Type()&1 == 0 {
		return false
	}
	c.set(in, 0, v)
	return true
}

// systemDescriptor reads the descriptor of an LDT or a TSS, which only the GDT may hold.
func (c *CPU) systemDescriptor(selector uint16, vector uint8) descriptor {
	if selector&selectorLocal != 0 {
		c.throwSelector(vector, selector)
	}
	d := c.descriptor(selector, vector)
	if c.longMode() {
		if d.Base |= c.upperHalf(&d); !arch.Canonical(d.Base) {
			c.throwSelector(vector, selector)
		}
	}
	return d
}

func (c *CPU) localTable(selector uint16, invalid, absent uint8) arch.Segment {
	if isNull(selector) {
		return arch.Segment{Selector: selector}
	}
	d := c.systemDescriptor(selector, invalid)
	if d.Type() != arch.TypeLDT {
		c.throwSelector(invalid, selector)
	}
	c.requirePresent(&d, absent)
	return d.Segment
}
