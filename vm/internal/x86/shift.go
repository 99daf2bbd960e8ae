package x86

import (
	"math/bits"

	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

// shiftCount returns operand i masked as the processor masks a count.
func (c *CPU) shiftCount(in *decode.Inst, i int) uint64 {
	return c.get(in, i) & uint64(8*max(in.Size, 4)-1)
}

// shiftOverflow returns OF, which is set if a shift by one changes the sign.
// For other counts it is undefined, and clear here.
func shiftOverflow(before, after, count uint64, size uint8) uint64 {
	return (arch.Sign(before^after, size) & bit(count == 1)) * arch.OF
}

func (c *CPU) shift(in *decode.Inst) {
	a, width := c.getForUpdate(in), 8*uint64(in.Size)
	var fill, count uint64 // fill supplies the bits that are shifted in
	if in.Op == decode.Shld || in.Op == decode.Shrd {
		if fill, count = c.get(in, 1), c.shiftCount(in, 2); count > width {
			a, fill, count = fill, a, count-width
		}
	} else {
		count = c.shiftCount(in, 1)
	}
	if count == 0 {
		c.set(in, 0, a)
		return
	}
	var result, carry uint64
	switch in.Op {
	case decode.Shl, decode.Shld:
		result, carry = a<<count|fill>>(width-count), arch.Sign(a<<(count-1), in.Size)
	case decode.Shr, decode.Shrd:
		result, carry = a>>count|fill<<(width-count), a>>(count-1)&1
	default:
		signed := arch.SignExtend(a, in.Size)
		result, carry = uint64(signed>>count), uint64(signed>>(count-1))&1
	}
	c.set(in, 0, result)
	c.setStatus(arch.ResultFlags(result, in.Size) | carry | shiftOverflow(a, result, count, in.Size))
}

func (c *CPU) rotate(in *decode.Inst) {
	a, count, width := c.getForUpdate(in), c.shiftCount(in, 1), 8*uint64(in.Size)
	result, carry := a, c.s.RFLAGS&arch.CF
	switch in.Op {
	case decode.Rol:
		result = a<<(count&(width-1)) | a>>(width-count&(width-1))
		carry = result & 1
	case decode.Ror:
		result = a>>(count&(width-1)) | a<<(width-count&(width-1))
		carry = arch.Sign(result, in.Size)
	case decode.Rcl:
		for range count % (width + 1) {
			result, carry = result<<1|carry, arch.Sign(result, in.Size)
		}
	default:
		for range count % (width + 1) {
			result, carry = result>>1|carry<<(width-1), result&1
		}
	}
	c.set(in, 0, result)
	if count != 0 {
		c.setFlags(arch.CF|arch.OF, carry|shiftOverflow(a, result, count, in.Size))
	}
}

// testBit is BT, BTS, BTR and BTC. An index in a register reaches beyond a memory operand.
func (c *CPU) testBit(in *decode.Inst) {
	index := c.get(in, 1)
	if in.HasMem && in.Args[1].Kind == decode.Reg {
		bytes := arch.SignExtend(index, in.Size) >> 3 & -int64(in.Size)
		c.offset = (c.offset + uint64(bytes)) & arch.Mask(in.AddrSize)
	}
	mask := uint64(1) << (index & (8*uint64(in.Size) - 1))
	var v uint64
	switch in.Op {
	case decode.Bt:
		v = c.get(in, 0)
	case decode.Bts:
		v = c.getForUpdate(in)
		c.set(in, 0, v|mask)
	case decode.Btr:
		v = c.getForUpdate(in)
		c.set(in, 0, v&^mask)
	default:
		v = c.getForUpdate(in)
		c.set(in, 0, v^mask)
	}
	c.setFlags(arch.StatusFlags&^arch.ZF, bit(v&mask != 0))
}

// countBits is BSF, BSR and POPCNT. A scan of zero leaves its destination alone.
func (c *CPU) countBits(in *decode.Inst) {
	v := c.get(in, 1)
	switch {
	case in.Op == decode.Popcnt:
		c.set(in, 0, uint64(bits.OnesCount64(v)))
	case v == 0:
	case in.Op == decode.Bsf:
		c.set(in, 0, uint64(bits.TrailingZeros64(v)))
	default:
		c.set(in, 0, uint64(bits.Len64(v)-1))
	}
	c.setStatus(bit(v == 0) * arch.ZF)
}
