package x86

import (
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

// cursor walks the current stack and leaves RSP alone until commit.
type cursor struct {
	c  *CPU
	sp uint64
}

func (c *CPU) cursor() cursor { return cursor{c, c.reg(arch.RSP, c.stackSize)} }

func (k *cursor) skip(bytes uint64) { k.sp = (k.sp + bytes) & arch.Mask(k.c.stackSize) }

func (k *cursor) push(size uint8, v uint64) {
	k.skip(-uint64(size))
	k.c.store(arch.SS, k.sp, size, v)
}

func (k *cursor) pop(size uint8) uint64 {
	v := k.c.load(arch.SS, k.sp, size)
	k.skip(uint64(size))
	return v
}

func (k *cursor) commit() { k.c.setReg(arch.RSP, k.c.stackSize, k.sp) }

func (c *CPU) push(size uint8, v uint64) {
	k := c.cursor()
	k.push(size, v)
	k.commit()
}

func (c *CPU) popOperand(in *decode.Inst) {
	k := c.cursor()
	v := k.pop(in.Size)
	if !in.HasMem {
		k.commit()
		c.set(in, 0, v)
		return
	}
	// The destination's address uses the new RSP, but a fault must leave the old one.
	old := c.s.GPR[arch.RSP]
	k.commit()
	c.offset = c.effectiveAddress(in)
	c.s.GPR[arch.RSP] = old
	c.set(in, 0, v)
	k.commit()
}

func (c *CPU) pushAll(size uint8) {
	k := c.cursor()
	for _, v := range c.s.GPR[:arch.R8] {
		k.push(size, v)
	}
	k.commit()
}

func (c *CPU) popAll(size uint8) {
	k := c.cursor()
	var values [arch.R8]uint64
	for i := len(values) - 1; i >= 0; i-- {
		values[i] = k.pop(size)
	}
	for i, v := range values {
		if i != arch.RSP {
			c.setReg(uint8(i), size, v)
		}
	}
	k.commit()
}

func (c *CPU) enter(in *decode.Inst) {
	size, k := in.Size, c.cursor()
	k.push(size, c.s.GPR[arch.RBP])
	frame := c.s.GPR[arch.RSP]&^arch.Mask(c.stackSize) | k.sp
	if level := in.Imm2 % 32; level > 0 {
		outer := cursor{c, c.s.GPR[arch.RBP]}
		for range level - 1 {
			outer.skip(-uint64(size))
			k.push(size, c.load(arch.SS, outer.sp, size))
		}
		k.push(size, frame)
	}
	k.skip(-uint64(in.Imm))
	c.probe(arch.SS, k.sp, 1, write)
	c.setReg(arch.RBP, size, frame)
	k.commit()
}

func (c *CPU) leave(size uint8) {
	k := cursor{c, c.reg(arch.RBP, c.stackSize)}
	c.setReg(arch.RBP, size, k.pop(size))
	k.commit()
}

func (c *CPU) requireIOPLInV86() {
	if c.flag(arch.VM) && c.iopl() < 3 {
		c.throwGP(0)
	}
}

// changeableFlags returns the flags that POPF may change at the current level.
func (c *CPU) changeableFlags(size uint8) uint64 {
	mask := uint64(arch.StatusFlags | arch.TF | arch.DF | arch.NT | arch.AC | arch.ID)
	if c.s.CPL == 0 {
		mask |= arch.IOPL
	}
	if c.s.CPL <= c.iopl() {
		mask |= arch.IF
	}
	return mask & arch.Mask(size)
}

func (c *CPU) popFlags(size uint8) {
	c.requireIOPLInV86()
	k := c.cursor()
	c.setFlags(c.changeableFlags(size), k.pop(size))
	k.commit()
	c.refresh()
}

func (c *CPU) setInterruptFlag(enable bool) {
	if c.s.CPL > c.iopl() {
		c.throwGP(0)
	}
	if enable && !c.flag(arch.IF) {
		c.s.Shadow, c.recheck = !c.flag(arch.TF), true
	}
	c.setFlags(arch.IF, bit(enable)*arch.IF)
}
