package simd

import (
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

// halfOp works on 64 bits; no lane of these instructions depends on the other half.
type halfOp func(a, b uint64) uint64

// lanewise holds the decode.Lanewise instructions by opcode.
var lanewise = [256]halfOp{
	0x54: and, 0x55: andNot, 0x56: or, 0x57: xor, // ANDPS, ANDNPS, ORPS, XORPS
	0xdb: and, 0xdf: andNot, 0xeb: or, 0xef: xor, // PAND, PANDN, POR, PXOR

	0xfc: add(1), 0xfd: add(2), 0xfe: add(4), 0xd4: add(8), // PADD
	0xf8: subtract(1), 0xf9: subtract(2), 0xfa: subtract(4), 0xfb: subtract(8), // PSUB
	0x74: equal(1), 0x75: equal(2), 0x76: equal(4), // PCMPEQ
	0x64: signed(1, greater), 0x65: signed(2, greater), 0x66: signed(4, greater), // PCMPGT

	0xec: signed(1, saturated(1, -0x80, 0x7f)), 0xed: signed(2, saturated(1, -0x8000, 0x7fff)), // PADDS
	0xe8: signed(1, saturated(-1, -0x80, 0x7f)), 0xe9: signed(2, saturated(-1, -0x8000, 0x7fff)), // PSUBS
	0xdc: unsigned(1, saturated(1, 0, 0xff)), 0xdd: unsigned(2, saturated(1, 0, 0xffff)), // PADDUS
	0xd8: unsigned(1, saturated(-1, 0, 0xff)), 0xd9: unsigned(2, saturated(-1, 0, 0xffff)), // PSUBUS

	0xda: unsigned(1, smaller), 0xde: unsigned(1, larger), // PMINUB, PMAXUB
	0xea: signed(2, smaller), 0xee: signed(2, larger), // PMINSW, PMAXSW
	0xe0: unsigned(1, average), 0xe3: unsigned(2, average), // PAVG

	0xd5: signed(2, productLow), 0xe5: signed(2, productHigh), 0xe4: unsigned(2, productHigh), // PMULLW, PMULHW, PMULHUW
	0xf4: multiplyWide, 0xf5: signed(4, dotProduct), 0xf6: sumOfDifferences, // PMULUDQ, PMADDWD, PSADBW
}

func and(a, b uint64) uint64    { return a & b }
func andNot(a, b uint64) uint64 { return ^a & b }
func or(a, b uint64) uint64     { return a | b }
func xor(a, b uint64) uint64    { return a ^ b }

// lowBits has the lowest bit of each lane set, and topBits the highest.
func lowBits(size uint8) uint64 { return ^uint64(0) / arch.Mask(size) }
func topBits(size uint8) uint64 { return lowBits(size) << (8*size - 1) }

// add keeps carries within their lanes by adding the top bits separately.
func add(size uint8) halfOp {
	top := topBits(size)
	return func(a, b uint64) uint64 { return (a&^top + b&^top) ^ (a^b)&top }
}

func subtract(size uint8) halfOp {
	top := topBits(size)
	return func(a, b uint64) uint64 { return ((a | top) - b&^top) ^ (a^^b)&top }
}

func equal(size uint8) halfOp {
	top := topBits(size)
	return func(a, b uint64) uint64 {
		differences := a ^ b
		same := top &^ ((differences&^top + ^top) | differences)
		return same >> (8*size - 1) * arch.Mask(size)
	}
}

type laneOp func(a, b int64) int64

func signed(size uint8, f laneOp) halfOp   { return eachLane(size, -1, f) }
func unsigned(size uint8, f laneOp) halfOp { return eachLane(size, int64(arch.Mask(size)), f) }

// eachLane applies f to the bits in keep of each pair of sign-extended lanes.
func eachLane(size uint8, keep int64, f laneOp) halfOp {
	return func(a, b uint64) (result uint64) {
		for at := uint8(0); at < 64; at += 8 * size {
			lane := f(arch.SignExtend(a>>at, size)&keep, arch.SignExtend(b>>at, size)&keep)
			result |= uint64(lane) & arch.Mask(size) << at
		}
		return result
	}
}

func saturated(sign, low, high int64) laneOp {
	return func(a, b int64) int64 { return min(max(a+sign*b, low), high) }
}

func greater(a, b int64) int64     { return (b - a) >> 63 }
func smaller(a, b int64) int64     { return min(a, b) }
func larger(a, b int64) int64      { return max(a, b) }
func average(a, b int64) int64     { return (a + b + 1) >> 1 }
func productLow(a, b int64) int64  { return a * b }
func productHigh(a, b int64) int64 { return a * b >> 16 }
func dotProduct(a, b int64) int64  { return int64(int16(a))*int64(int16(b)) + (a>>16)*(b>>16) }

func multiplyWide(a, b uint64) uint64 { return uint64(uint32(a)) * uint64(uint32(b)) }

func sumOfDifferences(a, b uint64) (sum uint64) {
	for at := 0; at < 64; at += 8 {
		x, y := a>>at&0xff, b>>at&0xff
		sum += max(x, y) - min(x, y)
	}
	return sum
}

func shiftLanes(in *decode.Inst, v, count uint64) (result uint64) {
	const right, arithmetic = 1, 2
	size, kind := uint8(1)<<(in.Code&3), in.Code>>4&3
	if in.Args[1].Kind == decode.Imm {
		kind = in.ModRM >> 4 & 3
	}
	for at := uint8(0); at < 64; at += 8 * size {
		lane := v >> at & arch.Mask(size)
		switch kind {
		case right:
			lane >>= count
		case arithmetic:
			lane = uint64(arch.SignExtend(lane, size) >> count)
		default:
			lane <<= count
		}
		result |= lane & arch.Mask(size) << at
	}
	return result
}
