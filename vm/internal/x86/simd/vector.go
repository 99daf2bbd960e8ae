// Package simd computes the results of MMX and SSE to SSE3 instructions from the
// values of their operands. An MMX register is the low half of a Vector.
package simd

import (
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

// Vector is 128 bits, low half first.
type Vector [2]uint64

// Lane returns element i, of size bytes.
func (v *Vector) Lane(size, i uint8) uint64 {
	at := size * i
	return v[at>>3&1] >> (at & 7 * 8) & arch.Mask(size)
}

// put fills an element that is zero.
func (v *Vector) put(size, i uint8, value uint64) {
	at := size * i
	v[at>>3&1] |= value & arch.Mask(size) << (at & 7 * 8)
}

// Integer returns the result of an instruction that rearranges lanes or treats
// them as integers, given its first two operands.
func Integer(in *decode.Inst, a, b Vector) Vector {
	size, imm := in.Args[0].Size, uint8(in.Imm)
	switch in.Op {
	case decode.Lanewise:
		f := lanewise[in.Code]
		return Vector{f(a[0], b[0]), f(a[1], b[1])}
	case decode.ShiftLanes:
		return Vector{shiftLanes(in, a[0], b[0]), shiftLanes(in, a[1], b[0])}
	case decode.ShiftBytes:
		return shiftBytes(a, uint(imm)*8, in.ModRM&0x20 != 0)
	case decode.MoveToHigh:
		return Vector{a[0], b[0]}
	case decode.MoveSigns:
		return Vector{signs(in, b)}
	case decode.ExtractWord:
		return Vector{b.Lane(2, imm%(in.Args[1].Size/2))}
	case decode.InsertWord:
		i := imm % (size / 2)
		a[i/4] &^= 0xffff << (i % 4 * 16)
		a.put(2, i, b[0])
		return a
	case decode.Permute:
		return permute(in.Prefix, b, imm)
	case decode.Shuffle:
		if in.Prefix == decode.Prefix66 {
			return Vector{a[imm&1], b[imm>>1&1]}
		}
		return Vector{pick(a, 4, imm), pick(b, 4, imm>>4)}
	case decode.Duplicate:
		if in.Prefix == decode.PrefixF2 {
			return Vector{b[0], b[0]}
		}
		odd := in.Code >> 2 & 1
		return Vector{b.Lane(4, odd) * (1<<32 + 1), b.Lane(4, 2+odd) * (1<<32 + 1)}
	case decode.Interleave:
		return interleave(in, a, b)
	}
	if size == 8 {
		return Vector{pack(in.Code, Vector{a[0], b[0]})}
	}
	return Vector{pack(in.Code, a), pack(in.Code, b)}
}

func shiftBytes(v Vector, bits uint, left bool) Vector {
	// A count that wraps below zero is huge, and so contributes nothing.
	if left {
		return Vector{v[0] << bits, v[1]<<bits | v[0]>>(64-bits) | v[0]<<(bits-64)}
	}
	return Vector{v[0]>>bits | v[1]<<(64-bits) | v[1]>>(bits-64), v[1] >> bits}
}

// floatSize returns the size of a lane of a PS, PD, SS or SD instruction.
func floatSize(in *decode.Inst) uint8 {
	if in.Prefix == decode.Prefix66 || in.Prefix == decode.PrefixF2 {
		return 8
	}
	return 4
}

func signs(in *decode.Inst, v Vector) (mask uint64) {
	size := uint8(1)
	if in.Code == 0x50 {
		size = floatSize(in)
	}
	for i := range 16 / size {
		mask |= arch.Sign(v.Lane(size, i), size) << i
	}
	return mask
}

// pick fills 64 bits with the lanes that two-bit fields of order name.
func pick(v Vector, size, order uint8) uint64 {
	var result Vector
	for i := range 8 / size {
		result.put(size, i, v.Lane(size, order>>(2*i)&3))
	}
	return result[0]
}

func permute(prefix decode.Prefix, v Vector, order uint8) Vector {
	switch prefix {
	case decode.Prefix66:
		return Vector{pick(v, 4, order), pick(v, 4, order>>4)}
	case decode.PrefixF3:
		return Vector{v[0], pick(Vector{v[1]}, 2, order)}
	}
	return Vector{pick(v, 2, order), v[1]}
}

func interleave(in *decode.Inst, a, b Vector) (result Vector) {
	size, high := uint8(1)<<(in.Code&3), in.Code&8 != 0
	switch in.Code {
	case 0x14, 0x15:
		size, high = floatSize(in), in.Code == 0x15
	case 0x6c, 0x6d:
		size, high = 8, in.Code == 0x6d
	}
	var first uint8
	pairs := in.Args[0].Size / size / 2
	if high {
		first = pairs
	}
	for i := range pairs {
		result.put(size, 2*i, a.Lane(size, first+i))
		result.put(size, 2*i+1, b.Lane(size, first+i))
	}
	return result
}

// pack narrows each lane to half its size, with saturation.
func pack(code uint8, v Vector) uint64 {
	size, low, high := uint8(2), int64(-0x80), int64(0x7f) // PACKSSWB
	switch code {
	case 0x67: // PACKUSWB
		low, high = 0, 0xff
	case 0x6b: // PACKSSDW
		size, low, high = 4, -0x8000, 0x7fff
	}
	var result Vector
	for i := range 16 / size {
		result.put(size/2, i, uint64(min(max(arch.SignExtend(v.Lane(size, i), size), low), high)))
	}
	return result[0]
}
