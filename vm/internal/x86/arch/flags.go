package arch

import "math/bits"

// Mask returns the bits of an operand of size bytes.
func Mask(size uint8) uint64 { return ^uint64(0) >> (-size * 8 & 63) }

// Sign returns the top bit of an operand of size bytes, as 0 or 1.
func Sign(v uint64, size uint8) uint64 { return v >> ((size*8 - 1) & 63) & 1 }

// SignExtend widens an operand of size bytes.
func SignExtend(v uint64, size uint8) int64 {
	shift := -size * 8 & 63
	return int64(v) << shift >> shift
}

// ResultFlags returns SF, ZF and PF of a result.
func ResultFlags(result uint64, size uint8) uint64 {
	flags := Sign(result, size)*SF | uint64(^bits.OnesCount8(uint8(result))&1)*PF
	if result&Mask(size) == 0 {
		flags |= ZF
	}
	return flags
}

// AddFlags returns the status flags of result = a + b + carry.
func AddFlags(a, b, result uint64, size uint8) uint64 {
	carries := a&b | (a|b)&^result
	return ResultFlags(result, size) | Sign(carries, size)*CF | (a^b^result)&AF | Sign((a^result)&(b^result), size)*OF
}

// SubFlags returns the status flags of result = a - b - borrow.
func SubFlags(a, b, result uint64, size uint8) uint64 {
	borrows := ^a&b | (^a|b)&result
	return ResultFlags(result, size) | Sign(borrows, size)*CF | (a^b^result)&AF | Sign((a^b)&(a^result), size)*OF
}

// Holds evaluates the condition of Jcc, SETcc or CMOVcc (SDM 1, appendix B).
func Holds(cond uint8, flags uint64) bool {
	less := (flags>>7 ^ flags>>11) & 1
	var v uint64
	switch cond >> 1 {
	case 0:
		v = flags & OF
	case 1:
		v = flags & CF
	case 2:
		v = flags & ZF
	case 3:
		v = flags & (CF | ZF)
	case 4:
		v = flags & SF
	case 5:
		v = flags & PF
	case 6:
		v = less
	default:
		v = less | flags&ZF
	}
	return (v != 0) != (cond&1 != 0)
}

// Canonical reports whether bits 47 to 63 of an address are equal.
func Canonical(addr uint64) bool { return int64(addr)<<16>>16 == int64(addr) }
