package x86

import (
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

// Vectors of the exceptions (SDM 3, table 6-1).
const (
	vectorDE  = 0
	vectorDB  = 1
	vectorNMI = 2
	vectorBP  = 3
	vectorOF  = 4
	vectorBR  = 5
	vectorUD  = 6
	vectorDF  = 8
	vectorTS  = 10
	vectorNP  = 11
	vectorSS  = 12
	vectorGP  = 13
	vectorPF  = 14
	vectorAC  = 17
)

// Bits of a selector error code (SDM 3, 6.13).
const (
	codeExternal = 1
	codeIDT      = 2
)

// unwind is the value with which throw panics.
type unwind struct{}

// throw abandons the current instruction or delivery; try catches it.
func (c *CPU) throw(e Exception) {
	c.thrown, c.throwing = e, true
	panic(unwind{})
}

func (c *CPU) throwCode(vector uint8, code uint32) {
	c.throw(Exception{Vector: vector, HasCode: true, Code: code})
}

func (c *CPU) throwSelector(vector uint8, selector uint16) { c.throwCode(vector, uint32(selector&^3)) }
func (c *CPU) throwGP(code uint32)                         { c.throwCode(vectorGP, code) }
func (c *CPU) throwUD()                                    { c.throw(Exception{Vector: vectorUD}) }

func (c *CPU) requireCanonical(addr uint64) {
	if !arch.Canonical(addr) {
		c.throwGP(0)
	}
}

func (e Exception) is(vector uint8) bool { return !e.Interrupt && e.Vector == vector }

func (e Exception) contributory() bool {
	return !e.Interrupt && (e.Vector == vectorDE || e.Vector >= vectorTS && e.Vector <= vectorGP)
}

// raise delivers an event between instructions. Faults on the way turn into a
// double fault and then into shutdown (SDM 3, table 6-5).
func (c *CPU) raise(e Exception) {
	var chain Chain
	c.s.Shadow = false
	for {
		e.CS, e.RIP = c.s.Seg[arch.CS].Selector, c.s.RIP
		c.next = c.s.RIP
		if c.try(func(c *CPU) { c.deliver(e, false) }) {
			c.s.RIP = c.next
			return
		}
		second := c.thrown
		second.CS, second.RIP = e.CS, e.RIP
		if second.contributory() {
			second.Code |= codeExternal
		}
		chain = append(chain, e)
		switch {
		case e.is(vectorDF):
			c.shutdown, c.recheck = append(chain, second), true
			return
		case e.is(vectorPF), e.contributory() && second.contributory():
			chain = append(chain, second)
			e = Exception{Vector: vectorDF, HasCode: true}
		default:
			e = second
		}
	}
}

func (c *CPU) softwareInterrupt(in *decode.Inst) {
	e := Exception{Interrupt: true}
	switch in.Op {
	case decode.Int:
		c.requireIOPLInV86()
		e.Vector = uint8(in.Imm)
	case decode.Int1:
		e.Vector = vectorDB
		if c.s.DebugTraps != 0 { // held back by MOV SS, they share this exception
			c.reportDebug(c.s.DebugTraps)
			c.s.DebugTraps = 0
		}
	case decode.Int3:
		e.Vector = vectorBP
	default:
		if !c.flag(arch.OF) {
			return
		}
		e.Vector = vectorOF
	}
	c.deliver(e, in.Op != decode.Int1)
}

// deliver enters a handler that is to return to c.next.
func (c *CPU) deliver(e Exception, software bool) {
	if c.realMode() {
		c.deliverReal(e.Vector)
		return
	}
	flags := c.s.RFLAGS
	if !e.Interrupt && e.Vector != vectorDB {
		flags |= arch.RF // a fault's instruction is not to hit its breakpoint again
	}
	gate := c.interruptGate(e.Vector, software)
	if gate.Type() == arch.TypeTaskGate {
		c.s.RFLAGS = flags
		c.switchTask(gate.gateSelector(), taskCall)
		if e.HasCode {
			c.push(taskWordSize(&c.s.TR), uint64(e.Code))
		}
		return
	}

	var to destination
	if c.longMode() {
		to = c.handlerStack64(&gate)
	} else {
		to = c.handlerStack(&gate)
	}
	c.pushAt(&to, c.gateSize(&gate), flags, c.selector(arch.CS), c.next)
	if e.HasCode {
		c.pushAt(&to, c.gateSize(&gate), uint64(e.Code))
	}
	c.arrive(&to)
	if c.flag(arch.VM) {
		for _, index := range [...]int{arch.ES, arch.DS, arch.FS, arch.GS} {
			c.s.Seg[index] = arch.Segment{}
		}
	}
	c.s.RFLAGS &^= arch.TF | arch.NT | arch.RF | arch.VM | bit(gate.Type()&1 == 0)*arch.IF
	c.refresh()
}

func (c *CPU) deliverReal(vector uint8) {
	at := 4 * uint64(vector)
	if at+3 > uint64(c.s.IDTR.Limit) {
		c.throwGP(0)
	}
	pointer, k := c.loadSystem(c.s.IDTR.Base+at, 4), c.cursor()
	k.push(2, c.s.RFLAGS)
	k.push(2, c.selector(arch.CS))
	k.push(2, c.next)
	c.jumpReal(uint16(pointer>>16), pointer&0xffff, k)
	c.s.RFLAGS &^= arch.IF | arch.TF | arch.AC | arch.RF
}

func (c *CPU) interruptGate(vector uint8, software bool) descriptor {
	code := uint32(vector)<<3 | codeIDT
	size, types := uint64(16), uint32(1<<arch.TypeInterrupt32|1<<arch.TypeTrap32)
	if !c.longMode() {
		size, types = 8, types|1<<arch.TypeInterrupt16|1<<arch.TypeTrap16|1<<arch.TypeTaskGate
	}
	at := size * uint64(vector)
	if at+size-1 > uint64(c.s.IDTR.Limit) {
		c.throwGP(code)
	}
	gate := c.descriptorAt(c.s.IDTR.Base+at, 0)
	if types>>gate.Type()&1 == 0 || software && gate.DPL() < c.s.CPL {
		c.throwGP(code)
	}
	if !gate.Present() {
		c.throwCode(vectorNP, code)
	}
	return gate
}

// handlerStack chooses a handler's stack and pushes all that comes before the flags.
func (c *CPU) handlerStack(gate *descriptor) destination {
	to, size := c.gateDestination(gate, 0, true), c.gateSize(gate)
	if c.flag(arch.VM) && to.level != 0 {
		c.throwSelector(vectorGP, to.cs.Selector)
	}
	if to.level < c.s.CPL {
		c.useInnerStack(&to)
		if c.flag(arch.VM) {
			c.pushAt(&to, size, c.selector(arch.GS), c.selector(arch.FS), c.selector(arch.DS), c.selector(arch.ES))
		}
		c.pushAt(&to, size, c.selector(arch.SS), c.s.GPR[arch.RSP])
	}
	return to
}

// handlerStack64 is handlerStack for long mode (SDM 3, 6.14).
func (c *CPU) handlerStack64(gate *descriptor) destination {
	to := c.gateDestination(gate, c.loadSystem(gate.addr+8, 4)<<32, true)
	if to.level < c.s.CPL {
		c.useInnerStack(&to)
	}
	if ist := gate.raw >> 32 & 7; ist != 0 {
		to.sp = c.taskField(28+8*ist, 8)
	}
	to.sp &^= 15
	c.pushAt(&to, 8, c.selector(arch.SS), c.s.GPR[arch.RSP])
	return to
}

func (c *CPU) returnFromInterrupt(size uint8) {
	c.s.NMIBlocked = false
	c.requireIOPLInV86()
	if c.usesDescriptors() && c.flag(arch.NT) {
		if c.longMode() {
			c.throwGP(0)
		}
		c.switchTask(uint16(c.loadSystem(c.s.TR.Base, 2)), taskReturn)
		return
	}
	k := c.cursor()
	offset, selector, flags := k.pop(size), uint16(k.pop(size)), k.pop(size)
	mask := c.changeableFlags(size) | arch.RF&arch.Mask(size)
	switch {
	case !c.usesDescriptors():
		c.jumpReal(selector, offset, k)
	case flags&arch.VM != 0 && c.s.CPL == 0 && !c.longMode():
		c.returnToV86(selector, offset, k)
		mask |= arch.VM | arch.VIF | arch.VIP
	default:
		if c.s.CPL == 0 {
			mask |= (arch.VIF | arch.VIP) & arch.Mask(size)
		}
		to := c.returnDestination(selector, offset, k)
		if to.level > c.s.CPL || c.in64BitMode() {
			c.popOuterStack(&to, k, size, 0)
		}
		c.arriveOutward(&to)
	}
	c.setFlags(mask, flags)
	c.refresh()
}

func (c *CPU) returnToV86(cs uint16, offset uint64, k cursor) {
	sp, segs := k.pop(4), c.s.Seg
	segs[arch.CS] = v86Segment(cs)
	for _, index := range [...]int{arch.SS, arch.ES, arch.DS, arch.FS, arch.GS} {
		segs[index] = v86Segment(uint16(k.pop(4)))
	}
	c.s.Seg, c.s.GPR[arch.RSP], c.s.CPL, c.next = segs, sp, 3, offset&0xffff
}
