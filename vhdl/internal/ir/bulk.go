package ir

import (
	"bytes"
	"encoding/binary"
)

const everyByte = 0x0101010101010101

// Bulk is the meaning of the bulk operations: it carries out in, given the
// values of its operands, and returns its result if it has one.
func (m *Module) Bulk(in *Instr, a, b, c, n int64) int64 {
	mem := m.Arena
	n = BulkLength(in.Op, n)
	first := mem.Bytes(a, n)
	switch in.Op {
	case OpCopy:
		copy(first, mem.Bytes(b, n))
	case OpFill:
		fill(first, byte(b))
	case OpEqual:
		return Truth(bytes.Equal(first, mem.Bytes(b, n)))
	case OpMap1:
		row := &m.Tables[in.Aux].Entries[0]
		for i, x := range mem.Bytes(b, n) {
			first[i] = row[x&15]
		}
	case OpMap2:
		entries, right := &m.Tables[in.Aux].Entries, mem.Bytes(c, n)
		for i, x := range mem.Bytes(b, n) {
			first[i] = entries[x&15][right[i]&15]
		}
	case OpBinary:
		return Truth(isBinary(first, in.Size))
	case OpPack:
		return Pack(first)
	case OpUnpack:
		Unpack(first, b, in.Size)
	}
	return 0
}

// BulkLength returns how many bytes a bulk operation of length n works on.
func BulkLength(op Op, n int64) int64 {
	if op == OpPack || op == OpUnpack {
		return min(max(n, 0), 64)
	}
	return min(max(n, 0), MaxObject)
}

func fill(s []byte, x byte) {
	if len(s) == 0 {
		return
	}
	s[0] = x
	for done := 1; done < len(s); done *= 2 {
		copy(s[done:], s[:done])
	}
}

func isBinary(s []byte, zero byte) bool {
	for ; len(s) >= 8; s = s[8:] {
		if binary.LittleEndian.Uint64(s)&^everyByte != uint64(zero)*everyByte {
			return false
		}
	}
	for _, x := range s {
		if x&^1 != zero {
			return false
		}
	}
	return true
}

// Pack returns the low bits of s, that of the last byte as bit 0.
func Pack(s []byte) int64 {
	var word uint64
	for ; len(s) >= 8; s = s[8:] {
		// The multiplication gathers one bit of each byte in the top byte.
		word = word<<8 | (binary.LittleEndian.Uint64(s)&everyByte)*0x8040201008040201>>56
	}
	for _, x := range s {
		word = word<<1 | uint64(x&1)
	}
	return int64(word)
}

// Unpack is the inverse of [Pack], for bytes that are zero or zero+1.
func Unpack(s []byte, word int64, zero byte) {
	n := len(s)
	for ; n >= 8; n, word = n-8, word>>8 {
		spread := uint64(byte(word)) * 0x8040201008040201 >> 7 & everyByte
		binary.LittleEndian.PutUint64(s[n-8:], spread|uint64(zero)*everyByte)
	}
	for ; n > 0; n, word = n-1, word>>1 {
		s[n-1] = zero | byte(word&1)
	}
}
