package x86

import (
	"math/bits"

	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

func (c *CPU) binary(in *decode.Inst) {
	a, b := c.getForUpdate(in), c.get(in, 1)
	var result, flags uint64
	switch in.Op {
	case decode.Add, decode.Adc:
		result = a + b + c.s.RFLAGS&bit(in.Op == decode.Adc)
		flags = arch.AddFlags(a, b, result, in.Size)
	case decode.Sub, decode.Sbb:
		result = a - b - c.s.RFLAGS&bit(in.Op == decode.Sbb)
		flags = arch.SubFlags(a, b, result, in.Size)
	case decode.And:
		result = a & b
		flags = arch.ResultFlags(result, in.Size)
	case decode.Or:
		result = a | b
		flags = arch.ResultFlags(result, in.Size)
	default:
		result = a ^ b
		flags = arch.ResultFlags(result, in.Size)
	}
	c.set(in, 0, result)
	c.setStatus(flags)
}

func (c *CPU) compare(a, b uint64, size uint8) { c.setStatus(arch.SubFlags(a, b, a-b, size)) }

func (c *CPU) unary(in *decode.Inst) {
	a := c.getForUpdate(in)
	switch in.Op {
	case decode.Inc:
		c.set(in, 0, a+1)
		c.setFlags(arch.StatusFlags&^arch.CF, arch.AddFlags(a, 1, a+1, in.Size))
	case decode.Dec:
		c.set(in, 0, a-1)
		c.setFlags(arch.StatusFlags&^arch.CF, arch.SubFlags(a, 1, a-1, in.Size))
	case decode.Neg:
		c.set(in, 0, -a)
		c.compare(0, a, in.Size)
	default:
		c.set(in, 0, ^a)
	}
}

// product returns the two halves of a × b, each of size bytes.
func product(a, b uint64, size uint8, signed bool) (high, low uint64) {
	if signed {
		a, b = uint64(arch.SignExtend(a, size)), uint64(arch.SignExtend(b, size))
	}
	high, low = bits.Mul64(a, b)
	if size < 8 {
		return low >> (8 * size) & arch.Mask(size), low & arch.Mask(size)
	}
	if signed {
		high -= -(a>>63)&b + -(b>>63)&a
	}
	return high, low
}

// setWide puts two halves in AH:AL, DX:AX, EDX:EAX or RDX:RAX.
func (c *CPU) setWide(size uint8, high, low uint64) {
	c.setReg(arch.RAX, size, low)
	if size == 1 {
		c.setHighByte(arch.RAX, high)
	} else {
		c.setReg(arch.RDX, size, high)
	}
}

func (c *CPU) multiply(in *decode.Inst) {
	size, signed := in.Size, in.Op != decode.Mul
	var high, low uint64
	if in.Op == decode.Imul {
		other := 2 * int(bit(in.Args[2].Kind == decode.Imm))
		high, low = product(c.get(in, 1), c.get(in, other), size, true)
		c.set(in, 0, low)
	} else {
		high, low = product(c.get(in, 0), c.reg(arch.RAX, size), size, signed)
		c.setWide(size, high, low)
	}
	extension := -(arch.Sign(low, size) & bit(signed)) & arch.Mask(size)
	c.setStatus(bit(high != extension) * (arch.CF | arch.OF))
}

// divide clears the status flags, which the manual leaves undefined.
func (c *CPU) divide(in *decode.Inst) {
	size, mask := in.Size, arch.Mask(in.Size)
	divisor, high, low := c.get(in, 0), c.reg(arch.RDX, size), c.reg(arch.RAX, size)
	if size == 1 {
		high = c.ah()
	}
	signed := in.Op == decode.Idiv
	negative, negativeDivisor := signed && arch.Sign(high, size) != 0, signed && arch.Sign(divisor, size) != 0
	if negative {
		high, low = (^high+bit(low == 0))&mask, -low&mask
	}
	if negativeDivisor {
		divisor = -divisor & mask
	}
	if high >= divisor {
		c.throw(Exception{Vector: vectorDE})
	}
	if size < 8 {
		high, low = 0, high<<(8*size)|low
	}
	quotient, remainder := bits.Div64(high, low, divisor)
	if signed && quotient > mask/2+bit(negative != negativeDivisor) {
		c.throw(Exception{Vector: vectorDE})
	}
	if negative != negativeDivisor {
		quotient = -quotient
	}
	if negative {
		remainder = -remainder
	}
	c.setWide(size, remainder, quotient)
	c.setStatus(0)
}

func (c *CPU) exchangeAdd(in *decode.Inst) {
	a, b := c.getForUpdate(in), c.get(in, 1)
	c.set(in, 1, a)
	c.set(in, 0, a+b)
	c.setStatus(arch.AddFlags(a, b, a+b, in.Size))
}

// compareExchange writes a memory destination even if the comparison fails, as
// the bus has no locked read without a write.
func (c *CPU) compareExchange(in *decode.Inst) {
	old, expected := c.getForUpdate(in), c.reg(arch.RAX, in.Size)
	if old == expected {
		c.set(in, 0, c.get(in, 1))
	} else {
		if in.HasMem {
			c.set(in, 0, old)
		}
		c.setReg(arch.RAX, in.Size, old)
	}
	c.compare(expected, old, in.Size)
}

func (c *CPU) compareExchangePair(in *decode.Inst) {
	half, user := max(in.Size, 4), c.user()
	if half == 8 && c.linear(in.Seg, c.offset, 16, write)%16 != 0 {
		c.throwGP(0)
	}
	lowAt := c.probe(in.Seg, c.offset, 2*uint64(half), write)
	highAt := c.wrap(lowAt + uint64(half))
	low, high := c.loadLinear(lowAt, half, user), c.loadLinear(highAt, half, user)
	equal := low == c.reg(arch.RAX, half) && high == c.reg(arch.RDX, half)
	if equal {
		low, high = c.s.GPR[arch.RBX], c.s.GPR[arch.RCX]
	}
	c.storeLinear(lowAt, half, low, user)
	c.storeLinear(highAt, half, high, user)
	if !equal {
		c.setWide(half, high, low)
	}
	c.setFlags(arch.ZF, bit(equal)*arch.ZF)
}

// adjustPacked is DAA and DAS.
func (c *CPU) adjustPacked(subtract bool) {
	al := c.reg(arch.RAX, 1)
	var adjustment, flags uint64
	if al&15 > 9 || c.flag(arch.AF) {
		adjustment, flags = 6, arch.AF|bit(subtract && al < 6)*arch.CF
	}
	if al > 0x99 || c.flag(arch.CF) {
		adjustment, flags = adjustment+0x60, flags|arch.CF
	}
	if subtract {
		adjustment = -adjustment
	}
	c.setReg(arch.RAX, 1, al+adjustment)
	c.setStatus(flags | arch.ResultFlags(al+adjustment, 1))
}

// adjustUnpacked is AAA, AAS, AAM and AAD.
func (c *CPU) adjustUnpacked(in *decode.Inst) {
	ax, base := c.reg(arch.RAX, 2), uint64(in.Imm)
	var flags uint64
	switch in.Op {
	case decode.Aam:
		if base == 0 {
			c.throw(Exception{Vector: vectorDE})
		}
		ax = ax&0xff/base<<8 | ax&0xff%base
	case decode.Aad:
		ax = (ax + ax>>8*base) & 0xff
	default:
		if ax&15 > 9 || c.flag(arch.AF) {
			flags = arch.AF | arch.CF
			if in.Op == decode.Aaa {
				ax += 0x106
			} else {
				ax -= 0x106
			}
		}
		ax &= 0xff0f
	}
	c.setReg(arch.RAX, 2, ax)
	c.setStatus(flags | arch.ResultFlags(ax, 1))
}

func (c *CPU) bound(in *decode.Inst) {
	size := in.Size
	index := arch.SignExtend(c.get(in, 0), size)
	lower := arch.SignExtend(c.load(in.Seg, c.offset, size), size)
	upper := arch.SignExtend(c.load(in.Seg, c.offsetAfter(in, size), size), size)
	if index < lower || index > upper {
		c.throw(Exception{Vector: vectorBR})
	}
}
