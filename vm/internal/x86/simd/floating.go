package simd

import (
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
	"github.com/riser-sim/riser/vm/internal/x86/float"
)

// operations holds the decode.FloatArithmetic instructions by the opcode's low digit.
var operations = [16]float.Operation{
	0x1: float.Root, 0x8: float.Sum, 0x9: float.Product, 0xc: float.Difference,
	0xd: float.Minimum, 0xe: float.Quotient, 0xf: float.Maximum,
}

func formatOf(size uint8) float.Format {
	if size == 4 {
		return float.Single()
	}
	return float.Double()
}

// Floating returns the result of an instruction from decode.Approximate on,
// given its first two operands. That of decode.FloatOrder is status flags.
func Floating(e *float.Env, in *decode.Inst, a, b Vector) (result Vector) {
	if in.Op >= decode.IntToSingle {
		return convert(e, in, b)
	}
	if in.Op == decode.Alternate || in.Op == decode.Horizontal {
		return mixLanes(e, in, a, b)
	}
	size := floatSize(in)
	format := formatOf(size)
	for i := uint8(0); i*size < in.Args[0].Size; i++ {
		x, y := a.Lane(size, i), b.Lane(size, i)
		switch {
		case in.Op == decode.FloatArithmetic:
			x = e.Scalar(operations[in.Code&15], format, x, y)
		case in.Op == decode.FloatOrder:
			x = e.Compare(e.Operand(format, x), e.Operand(format, y), in.Code == 0x2e).StatusFlags()
		case in.Op == decode.FloatCompare:
			x = compare(e, uint8(in.Imm), e.Operand(format, x), e.Operand(format, y))
		case in.Code == 0x52:
			x = uint64(float.ReciprocalRoot(uint32(y)))
		default:
			x = uint64(float.Reciprocal(uint32(y)))
		}
		result.put(size, i, x)
	}
	return result
}

// mixLanes is ADDSUBPS, HADDPS and HSUBPS, whose prefix is F2, and their PD forms.
func mixLanes(e *float.Env, in *decode.Inst, a, b Vector) (result Vector) {
	size := uint8(4) << (^in.Prefix >> 1 & 1)
	lanes := 16 / size
	for i := range lanes {
		x, y, subtracts := a.Lane(size, i), b.Lane(size, i), i%2 == 0
		if in.Op == decode.Horizontal {
			from := [2]*Vector{&a, &b}[2*i/lanes]
			x, y, subtracts = from.Lane(size, 2*i%lanes), from.Lane(size, 2*i%lanes+1), in.Code == 0x7d
		}
		operation := float.Sum
		if subtracts {
			operation = float.Difference
		}
		result.put(size, i, e.Scalar(operation, formatOf(size), x, y))
	}
	return result
}

// compare tests for EQ, LT, LE or UNORD, or with bit 2 of the predicate for the opposite.
func compare(e *float.Env, predicate uint8, a, b float.Number) uint64 {
	const equal, less, unordered = 1 << float.Equal, 1 << float.Less, 1 << float.Unordered
	accepted := [4]uint64{equal, less, less | equal, unordered}[predicate&3]
	order := e.Compare(a, b, accepted&less == 0)
	return -((accepted>>order ^ uint64(predicate>>2)) & 1)
}

func convert(e *float.Env, in *decode.Inst, v Vector) (result Vector) {
	from, to := conversionSizes(in)
	if in.Op == decode.SingleToIntTruncating || in.Op == decode.DoubleToIntTruncating {
		e.Rounding = float.TowardZero
	}
	for i := uint8(0); i*from < in.Args[1].Size; i++ {
		lane, target := v.Lane(from, i), formatOf(to)
		switch in.Op {
		case decode.IntToSingle, decode.IntToDouble:
			lane = target.Pack(e.Convert(target, float.FromInt(arch.SignExtend(lane, from))))
		case decode.SingleToDouble, decode.DoubleToSingle:
			n := e.Operand(formatOf(from), lane)
			e.NoteDenormal(n)
			lane = target.Pack(e.Convert(target, n))
		default:
			lane = e.ToInt(e.Operand(formatOf(from), lane), 8*to)
		}
		result.put(to, i, lane)
	}
	return result
}

// conversionSizes returns the sizes of a lane before and after.
func conversionSizes(in *decode.Inst) (from, to uint8) {
	integer := uint8(4)
	if in.Code < 0x30 && in.Prefix >= decode.PrefixF3 { // the scalar forms heed REX.W
		integer = max(in.Size, 4)
	}
	switch in.Op {
	case decode.IntToSingle:
		return integer, 4
	case decode.IntToDouble:
		return integer, 8
	case decode.SingleToInt, decode.SingleToIntTruncating:
		return 4, integer
	case decode.DoubleToInt, decode.DoubleToIntTruncating:
		return 8, integer
	case decode.SingleToDouble:
		return 4, 8
	}
	return 8, 4
}
