package x86

import (
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

// destination is where a far transfer leads. It is built and checked in full
// before arrive changes any register.
type destination struct {
	cs    descriptor
	rip   uint64
	level uint8

	ss        arch.Segment
	sp        uint64
	stackCode uint32 // error code of a fault on the stack
	flatStack bool   // 64-bit
}

// destination starts with the current stack.
func (c *CPU) destination(cs descriptor, rip uint64, level uint8) destination {
	return destination{cs: cs, rip: rip, level: level, ss: c.s.Seg[arch.SS], sp: c.s.GPR[arch.RSP], flatStack: c.in64BitMode()}
}

func (c *CPU) is64Bit(cs *descriptor) bool { return c.longMode() && cs.Attr&arch.SegLong != 0 }

func (c *CPU) pushAt(to *destination, size uint8, values ...uint64) {
	for _, v := range values {
		var addr uint64
		var ok bool
		if to.flatStack {
			to.sp -= uint64(size)
			addr, ok = to.sp, arch.Canonical(to.sp)
		} else {
			mask := arch.Mask(pointerSize(&to.ss))
			offset := (to.sp - uint64(size)) & mask
			to.sp = to.sp&^mask | offset
			addr, ok = uint64(uint32(to.ss.Base+offset)), within(&to.ss, offset, uint64(size))
		}
		if !ok {
			c.throwCode(vectorSS, to.stackCode)
		}
		c.storeLinear(addr, size, v, to.level == 3)
	}
}

func (c *CPU) arrive(to *destination) {
	if c.is64Bit(&to.cs) {
		c.requireCanonical(to.rip)
	} else if to.rip &= 0xffffffff; to.rip > uint64(to.cs.Limit) {
		c.throwGP(0)
	}
	c.setTypeBits(&to.cs, arch.SegAccessed)
	s := c.s
	to.cs.Selector = to.cs.Selector&^3 | uint16(to.level)
	s.Seg[arch.CS], s.Seg[arch.SS], s.CPL = to.cs.Segment, to.ss, to.level
	s.GPR[arch.RSP], c.next = to.sp, to.rip
	c.refresh()
}

// checkCode makes sure that a descriptor is code that may run at a level.
func (c *CPU) checkCode(cs *descriptor, level, vector uint8) {
	if !cs.IsCode() || cs.DPL() > level || cs.DPL() < level && !cs.Conforming() ||
		c.is64Bit(cs) && cs.Attr&arch.SegBig != 0 {
		c.throwSelector(vector, cs.Selector)
	}
	c.requirePresent(cs, vectorNP)
}

// jumpReal ends a far transfer in real or virtual-8086 mode.
func (c *CPU) jumpReal(selector uint16, offset uint64, k cursor) {
	c.next = c.checkNear(offset)
	k.commit()
	c.loadSegment(arch.CS, selector)
}

func (c *CPU) selector(index int) uint64 { return uint64(c.s.Seg[index].Selector) }

// transferFar is far JMP and CALL.
func (c *CPU) transferFar(in *decode.Inst) {
	selector, offset := c.farPointer(in)
	call := in.Op == decode.CallFar
	if !c.usesDescriptors() {
		k := c.cursor()
		if call {
			k.push(in.Size, c.selector(arch.CS))
			k.push(in.Size, c.next)
		}
		c.jumpReal(selector, offset, k)
		return
	}
	d := c.descriptor(selector, vectorGP)
	if d.Attr&arch.SegUser == 0 {
		c.transferIndirectly(&d, call)
		return
	}
	if !d.Conforming() && rpl(selector) > c.s.CPL {
		c.throwSelector(vectorGP, selector)
	}
	c.checkCode(&d, c.s.CPL, vectorGP)
	to := c.destination(d, offset, c.s.CPL)
	if call {
		c.pushAt(&to, in.Size, c.selector(arch.CS), c.next)
	}
	c.arrive(&to)
}

// transferIndirectly is far JMP and CALL to a gate or a TSS.
func (c *CPU) transferIndirectly(d *descriptor, call bool) {
	kind := d.Type()
	if !c.accessible(d) || c.longMode() && kind != arch.TypeCallGate32 {
		c.throwSelector(vectorGP, d.Selector)
	}
	how := taskJump
	if call {
		how = taskCall
	}
	switch kind {
	case arch.TypeCallGate16, arch.TypeCallGate32:
		c.requirePresent(d, vectorNP)
		c.throughCallGate(d, call)
	case arch.TypeTaskGate:
		c.requirePresent(d, vectorNP)
		c.switchTask(d.gateSelector(), how)
	default:
		c.switchTask(d.Selector, how)
	}
}

func (d *descriptor) gateSelector() uint16 { return uint16(d.raw >> 16) }

// gateSize returns the size of what a gate pushes.
func (c *CPU) gateSize(gate *descriptor) uint8 {
	switch {
	case c.longMode():
		return 8
	case gate.Type()&8 != 0:
		return 4
	}
	return 2
}

// gateDestination checks the code that a gate names, given the upper half of
// a 64-bit gate's offset. If the gate may lead inward, the level follows the code.
func (c *CPU) gateDestination(gate *descriptor, upper uint64, inward bool) destination {
	cs, level := c.descriptor(gate.gateSelector(), vectorGP), c.s.CPL
	if inward && !cs.Conforming() {
		level = min(level, cs.DPL())
	}
	if c.longMode() && !c.is64Bit(&cs) {
		c.throwSelector(vectorGP, cs.Selector)
	}
	c.checkCode(&cs, level, vectorGP)
	offset := (gate.raw&0xffff | gate.raw>>48<<16 | upper) & arch.Mask(c.gateSize(gate))
	to := c.destination(cs, offset, level)
	to.flatStack = c.longMode()
	return to
}

func (c *CPU) throughCallGate(gate *descriptor, call bool) {
	var upper, parameters uint64
	if c.longMode() {
		upper = c.upperHalf(gate)
	} else {
		parameters = gate.raw >> 32 & 31
	}
	to, size := c.gateDestination(gate, upper, call), c.gateSize(gate)
	if to.level < c.s.CPL {
		c.useInnerStack(&to)
		c.pushAt(&to, size, c.selector(arch.SS), c.s.GPR[arch.RSP])
		for ; parameters > 0; parameters-- {
			k := c.cursor()
			k.skip((parameters - 1) * uint64(size))
			c.pushAt(&to, size, k.pop(size))
		}
	}
	if call {
		c.pushAt(&to, size, c.selector(arch.CS), c.next)
	}
	c.arrive(&to)
}

// useInnerStack takes the stack for the destination's level from the TSS.
func (c *CPU) useInnerStack(to *destination) {
	level := uint64(to.level)
	if c.longMode() {
		to.ss, to.sp = arch.Segment{Selector: uint16(level)}, c.taskField(4+8*level, 8)
		return
	}
	size := taskWordSize(&c.s.TR)
	at := (2*level + 1) * uint64(size)
	selector := uint16(c.taskField(at+uint64(size), 2))
	to.sp = c.taskField(at, size)
	to.ss, to.stackCode = c.stackSegment(selector, to.level, false, vectorTS), uint32(selector&^3)
}

func (c *CPU) returnFar(size uint8, release uint64) {
	k := c.cursor()
	offset, selector := k.pop(size), uint16(k.pop(size))
	k.skip(release)
	if !c.usesDescriptors() {
		c.jumpReal(selector, offset, k)
		return
	}
	to := c.returnDestination(selector, offset, k)
	if to.level > c.s.CPL {
		c.popOuterStack(&to, k, size, release)
	}
	c.arriveOutward(&to)
}

// returnDestination checks the code that RET or IRET returns to, with the stack popped up to k.
func (c *CPU) returnDestination(selector uint16, offset uint64, k cursor) destination {
	cs := c.descriptor(selector, vectorGP)
	if rpl(selector) < c.s.CPL {
		c.throwSelector(vectorGP, selector)
	}
	c.checkCode(&cs, rpl(selector), vectorGP)
	to := c.destination(cs, offset, rpl(selector))
	to.sp = to.sp&^arch.Mask(c.stackSize) | k.sp
	return to
}

func (c *CPU) popOuterStack(to *destination, k cursor, size uint8, release uint64) {
	sp, selector := k.pop(size), uint16(k.pop(size))
	to.ss = c.stackSegment(selector, to.level, c.is64Bit(&to.cs), vectorGP)
	switch {
	case c.is64Bit(&to.cs):
		to.sp = sp + release
	case pointerSize(&to.ss) == 4:
		to.sp = (sp + release) & 0xffffffff
	default:
		to.sp = to.sp&0xffff0000 | (sp+release)&0xffff // as on real processors, the inner stack's upper half shows
	}
}

// arriveOutward also empties the data segments that the new level may not use.
func (c *CPU) arriveOutward(to *destination) {
	outward := to.level > c.s.CPL
	c.arrive(to)
	if !outward {
		return
	}
	for _, index := range [...]int{arch.ES, arch.DS, arch.FS, arch.GS} {
		if seg := &c.s.Seg[index]; seg.DPL() < to.level && !seg.Conforming() {
			seg.Selector, seg.Attr = 0, 0
		}
	}
	c.refresh()
}
