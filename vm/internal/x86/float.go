package x86

import (
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
	"github.com/riser-sim/riser/vm/internal/x86/float"
	"github.com/riser-sim/riser/vm/internal/x86/jit"
	"github.com/riser-sim/riser/vm/internal/x86/x87"
)

// Vectors of the floating-point exceptions.
const (
	vectorNM = 7
	vectorMF = 16
	vectorXM = 19
)

// MathErrorLine may be implemented by a System that wires FERR# to an interrupt.
type MathErrorLine interface {
	// MathError is called when an instruction meets a pending x87 exception
	// while CR0.NE is clear. The instruction then goes ahead.
	MathError()
}

// executeFloat carries out an x87, MMX or SSE instruction.
func (c *CPU) executeFloat(in *decode.Inst) {
	switch cr0 := c.s.CR0; {
	case in.Op >= decode.FirstVector:
		c.executeVector(in)
	case in.Op == decode.Fwait:
		if cr0&arch.CR0MP != 0 && cr0&arch.CR0TS != 0 {
			c.throw(Exception{Vector: vectorNM})
		}
		c.waitForX87()
	case cr0&(arch.CR0EM|arch.CR0TS) != 0:
		c.throw(Exception{Vector: vectorNM})
	case in.Op >= decode.Fldcw:
		before := jit.CanLendX87(&c.s.X87)
		if c.controlX87(in); jit.CanLendX87(&c.s.X87) != before {
			c.refresh()
		}
	default:
		c.executeX87(in)
	}
}

// waitForX87 reports an unmasked exception of an earlier instruction (SDM 1, 8.7).
func (c *CPU) waitForX87() {
	if c.s.X87.Status&x87.ErrorSummary == 0 {
		return
	}
	if c.s.CR0&arch.CR0NE != 0 {
		c.throw(Exception{Vector: vectorMF})
	}
	if line, ok := c.sys.(MathErrorLine); ok {
		line.MathError()
	}
}

func (c *CPU) executeX87(in *decode.Inst) {
	c.waitForX87()
	s, size := &c.s.X87, in.Args[0].Size
	switch {
	case !in.HasMem:
		x87.Execute(c.s, in, arch.Float80{})
	case in.Op < decode.Fst:
		low, high := c.loadWide(in, size)
		x87.Execute(c.s, in, arch.Float80{Mantissa: low, SignExp: uint16(high)})
	default:
		addr := c.probe(in.Seg, c.offset, uint64(size), write)
		if v, ok := x87.Store(s, in); ok {
			c.storeWide(addr, size, v.Mantissa, uint64(v.SignExp))
		}
	}
	s.IP, s.CS = c.s.RIP, c.s.Seg[arch.CS].Selector
	// As on recent Intel processors, only a handler gets to see the opcode and the operand.
	if s.Status&x87.ErrorSummary != 0 {
		s.Opcode = uint16(in.Code&7)<<8 | uint16(in.ModRM)
		if in.HasMem {
			s.DP, s.DS = c.offset, c.s.Seg[in.Seg].Selector
		}
	}
}

func (c *CPU) controlX87(in *decode.Inst) {
	s := &c.s.X87
	if in.Op < decode.Fnstcw {
		c.waitForX87()
	}
	switch in.Op {
	case decode.Fldcw:
		x87.SetControl(s, uint16(c.get(in, 0)))
	case decode.Fnstcw:
		c.set(in, 0, uint64(s.Control))
	case decode.Fnstsw:
		c.set(in, 0, uint64(s.Status))
	case decode.Fnclex:
		x87.ClearExceptions(s)
	case decode.Fninit:
		x87.Initialize(s)
	case decode.Fldenv, decode.Frstor, decode.Fnstenv, decode.Fnsave:
		c.transferEnvironment(in)
	case decode.Fxsave, decode.Fxrstor:
		c.transferArea(in)
	}
}

func (c *CPU) transferEnvironment(in *decode.Inst) {
	s := &c.s.X87
	layout := x87.Layout{Wide: in.Size != 2, Real: !c.usesDescriptors(), Registers: in.Op == decode.Frstor || in.Op == decode.Fnsave}
	var buffer [x87.MaxImage]byte
	image := buffer[:layout.Size()]
	if in.Op == decode.Fldenv || in.Op == decode.Frstor {
		c.loadImage(in, image)
		layout.Restore(s, image)
		return
	}
	layout.Save(s, image)
	c.storeImage(in, image)
	if layout.Registers {
		x87.Initialize(s)
	} else {
		x87.SetControl(s, s.Control|uint16(float.AllFlags))
	}
}

func (c *CPU) transferArea(in *decode.Inst) {
	c.requireAligned(in)
	registers, flat := 8, in.Size == 8
	if c.in64BitMode() {
		registers = 16
	}
	var area x87.Area
	if in.Op == decode.Fxsave {
		area.Save(c.s, flat)
		c.storeImage(in, area[:x87.AreaUsed(registers)])
		return
	}
	c.loadImage(in, area[:x87.AreaUsed(registers)])
	c.setMXCSR(area.MXCSR())
	area.Restore(c.s, flat, registers)
}

// requireAligned faults unless the memory operand is at a multiple of 16.
func (c *CPU) requireAligned(in *decode.Inst) {
	addr := c.offset
	if !c.in64BitMode() || in.Seg >= arch.FS {
		addr += c.s.Seg[in.Seg].Base
	}
	if addr&15 != 0 {
		c.throwGP(0)
	}
}

// loadWide reads a memory operand of up to 8, of 10 or of 16 bytes.
func (c *CPU) loadWide(in *decode.Inst, size uint8) (low, high uint64) {
	addr := c.linear(in.Seg, c.offset, uint64(size), read)
	low = c.loadLinear(addr, min(size, 8), c.user())
	if size > 8 {
		high = c.loadLinear(c.wrap(addr+8), size-8, c.user())
	}
	return low, high
}

// storeWide writes such an operand at an address that has been probed.
func (c *CPU) storeWide(addr uint64, size uint8, low, high uint64) {
	c.storeLinear(addr, min(size, 8), low, c.user())
	if size > 8 {
		c.storeLinear(c.wrap(addr+8), size-8, high, c.user())
	}
}

// imagePiece returns the size of the accesses that make up an image.
func imagePiece(image []byte) int { return min(len(image)&-len(image), 8) }

func (c *CPU) loadImage(in *decode.Inst, image []byte) {
	addr, n := c.linear(in.Seg, c.offset, uint64(len(image)), read), imagePiece(image)
	if host, ok := c.tlb.Read.Lookup(addr, uint64(len(image))); ok {
		copy(image, c.ram.data[host-c.mmu.hostRAM:])
		return
	}
	for at := 0; at < len(image); at += n {
		putSized(image[at:], uint8(n), c.loadLinear(c.wrap(addr+uint64(at)), uint8(n), c.user()))
	}
}

func (c *CPU) storeImage(in *decode.Inst, image []byte) {
	addr, n := c.probe(in.Seg, c.offset, uint64(len(image)), write), imagePiece(image)
	if host, ok := c.tlb.Write.Lookup(addr, uint64(len(image))); ok {
		copy(c.ram.data[host-c.mmu.hostRAM:], image)
		return
	}
	for at := 0; at < len(image); at += n {
		c.storeLinear(c.wrap(addr+uint64(at)), uint8(n), getSized(image[at:], uint8(n)), c.user())
	}
}
