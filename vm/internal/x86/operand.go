package x86

import (
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

func (c *CPU) effectiveAddress(in *decode.Inst) uint64 {
	addr := uint64(in.Disp)
	if in.Base < decode.NoReg {
		addr += c.s.GPR[in.Base]
	} else if in.Base == decode.NextIP {
		addr += c.next
	}
	if in.Index < decode.NoReg {
		addr += c.s.GPR[in.Index] << (in.Scale & 3)
	}
	return addr & arch.Mask(in.AddrSize)
}

func (c *CPU) reg(index, size uint8) uint64 { return c.s.GPR[index&15] & arch.Mask(size) }

// setReg writes the low bytes of a register; a write of four clears the rest.
func (c *CPU) setReg(index, size uint8, v uint64) {
	r, mask := &c.s.GPR[index&15], arch.Mask(size)
	if size >= 4 {
		*r = v & mask
	} else {
		*r = *r&^mask | v&mask
	}
}

func (c *CPU) ah() uint64 { return c.s.GPR[arch.RAX] >> 8 & 0xff }

func (c *CPU) setHighByte(index uint8, v uint64) {
	r := &c.s.GPR[index&3]
	*r = *r&^0xff00 | v&0xff<<8
}

// get returns operand i, zero-extended.
func (c *CPU) get(in *decode.Inst, i int) uint64 {
	switch op := &in.Args[i]; op.Kind {
	case decode.Reg:
		return c.reg(op.Reg, op.Size)
	case decode.Mem:
		return c.load(in.Seg, c.offset, op.Size)
	case decode.HighByte:
		return c.s.GPR[op.Reg&3] >> 8 & 0xff
	default:
		return uint64(in.Imm) & arch.Mask(op.Size)
	}
}

// getForUpdate returns the first operand and makes sure that setting it cannot fault.
func (c *CPU) getForUpdate(in *decode.Inst) uint64 {
	op := &in.Args[0]
	if op.Kind != decode.Mem {
		return c.get(in, 0)
	}
	return c.loadLinear(c.probe(in.Seg, c.offset, uint64(op.Size), write), op.Size, c.user())
}

func (c *CPU) set(in *decode.Inst, i int, v uint64) {
	switch op := &in.Args[i]; op.Kind {
	case decode.Reg:
		c.setReg(op.Reg, op.Size, v)
	case decode.Mem:
		c.store(in.Seg, c.offset, op.Size, v)
	default:
		c.setHighByte(op.Reg, v)
	}
}

// offsetAfter returns the offset of the part of a memory operand that follows its first n bytes.
func (c *CPU) offsetAfter(in *decode.Inst, n uint8) uint64 {
	return (c.offset + uint64(n)) & arch.Mask(in.AddrSize)
}

// setFlags replaces the flags in mask.
func (c *CPU) setFlags(mask, flags uint64) { c.s.RFLAGS = c.s.RFLAGS&^mask | flags&mask }

func (c *CPU) setStatus(flags uint64) { c.setFlags(arch.StatusFlags, flags) }
