package x86

import (
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
	"github.com/riser-sim/riser/vm/internal/x86/float"
	"github.com/riser-sim/riser/vm/internal/x86/simd"
	"github.com/riser-sim/riser/vm/internal/x86/x87"
)

// executeVector carries out an MMX or SSE instruction.
func (c *CPU) executeVector(in *decode.Inst) {
	s, mmx := c.s, in.Uses(decode.MMX) || in.Op == decode.Emms
	c.requireVectorUnit(in, mmx)
	switch in.Op {
	case decode.Emms:
		s.X87.Valid, s.X87.Status = 0, s.X87.Status&^x87.Top
		return
	case decode.Ldmxcsr:
		c.setMXCSR(uint32(c.get(in, 0)))
	case decode.Stmxcsr:
		c.set(in, 0, uint64(s.MXCSR))
	case decode.MoveVector, decode.MoveUnaligned:
		c.setVector(in, c.getVector(in, 1))
	case decode.MoveFromHigh:
		c.setVector(in, simd.Vector{c.getVector(in, 1)[1]})
	case decode.MoveMasked:
		c.moveMasked(in)
	default:
		if a, b := c.getVector(in, 0), c.getVector(in, 1); in.Op < decode.Approximate {
			c.setVector(in, simd.Integer(in, a, b))
		} else {
			c.computeFloating(in, a, b)
		}
	}
	if mmx { // SDM 3, 12.2
		s.X87.Valid, s.X87.Status = 0xff, s.X87.Status&^x87.Top
	}
}

// requireVectorUnit raises the exceptions that precede any access (SDM 3, tables 12-1 and 13-1).
func (c *CPU) requireVectorUnit(in *decode.Inst, mmx bool) {
	s := c.s
	if s.CR0&arch.CR0EM != 0 || s.CR4&arch.CR4OSFXSR == 0 && (!mmx || in.Uses(decode.XMM) || in.Op >= decode.Approximate) {
		c.throwUD()
	}
	if s.CR0&arch.CR0TS != 0 {
		c.throw(Exception{Vector: vectorNM})
	}
	if mmx {
		c.waitForX87()
	}
	if in.HasMem && in.NeedsAlignment() {
		c.requireAligned(in)
	}
}

func (c *CPU) setMXCSR(v uint32) {
	if v&^x87.MXCSRMask != 0 {
		c.throwGP(0)
	}
	changed := c.s.MXCSR ^ v
	if c.s.MXCSR = v; changed > uint32(float.AllFlags) {
		c.refresh() // translated code depends on the modes
	}
}

// getVector returns operand i, zero-extended.
func (c *CPU) getVector(in *decode.Inst, i int) simd.Vector {
	switch op := &in.Args[i]; op.Kind {
	case decode.XMM:
		v := &c.s.XMM[op.Reg&15]
		if op.Size == 16 {
			return *v
		}
		return simd.Vector{v[0] & arch.Mask(op.Size)}
	case decode.MMX:
		return simd.Vector{c.s.X87.Regs[op.Reg&7].Mantissa}
	case decode.Mem:
		low, high := c.loadWide(in, op.Size)
		return simd.Vector{low, high}
	}
	return simd.Vector{c.get(in, i)}
}

// setVector writes the first operand.
func (c *CPU) setVector(in *decode.Inst, v simd.Vector) {
	switch op := &in.Args[0]; {
	case op.Kind == decode.XMM && op.Size == 16:
		c.s.XMM[op.Reg&15] = v
	case op.Kind == decode.XMM:
		low, mask := &c.s.XMM[op.Reg&15][0], arch.Mask(op.Size)
		*low = *low&^mask | v[0]&mask
	case op.Kind == decode.MMX:
		c.s.X87.Regs[op.Reg&7] = arch.Float80{Mantissa: v[0], SignExp: 0xffff}
	case op.Size == 16:
		c.storeWide(c.probe(in.Seg, c.offset, 16, write), 16, v[0], v[1])
	default:
		c.set(in, 0, v[0])
	}
}

// computeFloating leaves the destination alone if any lane raises an unmasked
// exception (SDM 1, 11.5.3).
func (c *CPU) computeFloating(in *decode.Inst, a, b simd.Vector) {
	env := float.SSE(c.s.MXCSR)
	result := simd.Floating(&env, in, a, b)
	trap := env.Abandoned() || env.Unmasked() != 0
	c.s.MXCSR |= uint32(env.Flags)
	switch {
	case trap && c.s.CR4&arch.CR4OSXMMEXCPT == 0:
		c.throwUD()
	case trap:
		c.throw(Exception{Vector: vectorXM})
	case in.Op == decode.FloatOrder:
		c.setStatus(result[0])
	default:
		c.setVector(in, result)
	}
}

// moveMasked stores the selected bytes at rDI. The whole destination must be writable.
func (c *CPU) moveMasked(in *decode.Inst) {
	data, mask, size := c.getVector(in, 0), c.getVector(in, 1), in.Args[0].Size
	addr := c.probe(in.Seg, c.reg(arch.RDI, in.AddrSize), uint64(size), write)
	for i := range size {
		if mask.Lane(1, i) >= 0x80 {
			c.storeLinear(c.wrap(addr+uint64(i)), 1, data.Lane(1, i), c.user())
		}
	}
}
