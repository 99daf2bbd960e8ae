package native

import (
	"math"

	"github.com/riser-sim/riser/internal/amd64"
	"github.com/riser-sim/riser/vhdl/internal/ir"
)

const (
	rax = amd64.RAX
	rcx = amd64.RCX
	rdx = amd64.RDX
)

func slot(h home) amd64.Mem { return amd64.At(amd64.RSP, 8*int32(h-firstSlot)) }

func (h home) operand() amd64.Operand {
	if h.isRegister() {
		return amd64.Reg(h)
	}
	return slot(h)
}

// machineReg returns the register that holds r, if one does.
func (c *compiler) machineReg(r ir.Ref) (amd64.Reg, bool) {
	if r <= 0 {
		return 0, false
	}
	h := c.regs[r].home
	return amd64.Reg(h), h != nowhere && h.isRegister()
}

// operand returns r as a register or a word of memory. It may change RCX and RDX.
func (c *compiler) operand(r ir.Ref) amd64.Operand {
	switch {
	case r < 0:
		return c.engine.pool.word(uint64(c.f.Consts[^r]))
	case c.regs[r].folded:
		return c.accessed(c.regs[r].def)
	}
	return c.regs[r].home.operand()
}

// load sets dst to r, and leaves the flags alone.
func (c *compiler) load(dst amd64.Reg, r ir.Ref) {
	switch def := c.foldedDef(r); {
	case r < 0:
		c.MovImm(8, dst, c.f.Consts[^r])
	case def.Op == ir.OpLoad:
		c.Movzx(amd64.Size(def.Size), dst, c.accessed(def))
	case def.Op == ir.OpAdd:
		c.Lea(8, dst, amd64.At(c.inRegister(def.A, dst), int32(c.f.Consts[^def.B])))
	case !c.regs[r].home.isRegister():
		c.Mov(8, dst, slot(c.regs[r].home))
	case c.regs[r].home != home(dst):
		c.Mov(8, dst, amd64.Reg(c.regs[r].home))
	}
}

// inRegister returns the register that holds r, which is spare if no other does.
func (c *compiler) inRegister(r ir.Ref, spare amd64.Reg) amd64.Reg {
	if reg, ok := c.machineReg(r); ok {
		return reg
	}
	c.load(spare, r)
	return spare
}

// store writes the low bytes of r to memory, which must not depend on RAX.
func (c *compiler) store(size amd64.Size, to amd64.Mem, r ir.Ref) {
	if n, ok := c.number(r); ok && (size < 8 || amd64.FitsInt32(n)) {
		c.MovImm(size, to, n)
	} else {
		c.Mov(size, to, c.inRegister(r, rax))
	}
}

// target returns the register to compute dst in; [compiler.commit] then takes it home.
func (c *compiler) target(dst ir.Ref) amd64.Reg {
	if reg, ok := c.machineReg(dst); ok {
		return reg
	}
	return rax
}

func (c *compiler) commit(dst ir.Ref, from amd64.Reg) {
	if h := c.regs[dst].home; h != nowhere && h != home(from) {
		c.Mov(8, h.operand(), from)
	}
}

// accessed returns the memory of a load or a store. It may change RCX and RDX.
func (c *compiler) accessed(in *ir.Instr) amd64.Mem {
	var sum amd64.Mem
	switch def := c.foldedDef(in.A); {
	case def.Op == ir.OpShl:
		sum = c.scaled(amd64.NoBase, in.A, in.Aux)
	case def.Op == ir.OpAdd && def.B > 0:
		sum = c.scaled(c.inRegister(def.A, rdx), def.B, in.Aux)
	default:
		return c.address(in.A, in.Aux, rdx)
	}
	c.Lea(4, rdx, sum)
	return amd64.Indexed(arenaBase, rdx, 1, 0)
}

func (c *compiler) scaled(base amd64.Reg, index ir.Ref, disp int32) amd64.Mem {
	if def := c.foldedDef(index); def.Op == ir.OpShl {
		return amd64.Indexed(base, c.inRegister(def.A, rcx), 1<<c.f.Consts[^def.B], disp)
	}
	return amd64.Indexed(base, c.inRegister(index, rcx), 1, disp)
}

// address returns the memory at r+disp in the arena. It may change spare.
func (c *compiler) address(r ir.Ref, disp int32, spare amd64.Reg) amd64.Mem {
	// Past any 32-bit offset, the mapping has room for this much and an inline operation.
	const slack = ir.MaxObject

	if def := c.foldedDef(r); def.Op == ir.OpAdd {
		r, disp = def.A, disp+int32(c.f.Consts[^def.B])
	}
	n, isNumber := c.number(r)
	addr := uint32(n) + uint32(disp)
	switch {
	case isNumber && addr < slack:
		return amd64.At(arenaBase, int32(addr))
	case isNumber:
		c.MovImm(4, spare, int64(addr))
	case c.fits32(r) && disp >= 0 && disp < slack:
		return amd64.Indexed(arenaBase, c.inRegister(r, spare), 1, disp)
	case disp == 0:
		c.Mov(4, spare, c.operand(r))
	default:
		c.Lea(4, spare, amd64.At(c.inRegister(r, spare), disp))
	}
	return amd64.Indexed(arenaBase, spare, 1, 0)
}

// fits32 reports whether the instruction that makes r clears its upper half.
// The host's safety rests on this, and on nothing that the optimizer believes.
func (c *compiler) fits32(r ir.Ref) bool {
	def := c.definition(r)
	mask, isNumber := c.number(def.B)
	return def.Op == ir.OpLoad && def.Size <= 4 || def.Op == ir.OpAnd && isNumber && mask >= 0 && mask <= math.MaxUint32
}
