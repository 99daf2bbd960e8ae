package ir

import (
	"math"
	"math/bits"
)

// Eval is the meaning of the arithmetic operations.
func Eval(op Op, a, b int64) int64 {
	ua, ub := uint64(a), uint64(b)
	switch op {
	case OpAdd:
		return a + b
	case OpSub:
		return a - b
	case OpMul:
		return a * b
	case OpMulHigh:
		high, _ := bits.Mul64(ua, ub)
		return int64(high)
	case OpDiv, OpRem, OpDivU, OpRemU:
		return divide(op, a, b)
	case OpAnd:
		return a & b
	case OpOr:
		return a | b
	case OpXor:
		return a ^ b
	case OpShl:
		return a << (ub & 63)
	case OpShr:
		return int64(ua >> (ub & 63))
	case OpSar:
		return a >> (ub & 63)
	case OpSext:
		return a << (-ub & 63) >> (-ub & 63)
	case OpOnesCount:
		return int64(bits.OnesCount64(ua))
	case OpLeadingZeros:
		return int64(bits.LeadingZeros64(ua))
	case OpTrailingZeros:
		return int64(bits.TrailingZeros64(ua))
	case OpEq:
		return Truth(a == b)
	case OpNe:
		return Truth(a != b)
	case OpLt:
		return Truth(a < b)
	case OpLe:
		return Truth(a <= b)
	case OpLtU:
		return Truth(ua < ub)
	case OpLeU:
		return Truth(ua <= ub)
	case OpToFloat:
		return floatBits(float64(a))
	}
	return evalFloat(op, math.Float64frombits(ua), math.Float64frombits(ub))
}

func divide(op Op, a, b int64) int64 {
	switch {
	case b == 0 && (op == OpDiv || op == OpDivU):
		return 0
	case b == 0:
		return a
	case op == OpDiv:
		return a / b
	case op == OpRem:
		return a % b
	case op == OpDivU:
		return int64(uint64(a) / uint64(b))
	}
	return int64(uint64(a) % uint64(b))
}

func evalFloat(op Op, a, b float64) int64 {
	switch op {
	case OpFAdd:
		return floatBits(a + b)
	case OpFSub:
		return floatBits(a - b)
	case OpFMul:
		return floatBits(a * b)
	case OpFDiv:
		return floatBits(a / b)
	case OpFEq:
		return Truth(a == b)
	case OpFLt:
		return Truth(a < b)
	case OpFLe:
		return Truth(a <= b)
	}
	if a >= -0x1p63 && a < 0x1p63 {
		return int64(a)
	}
	return math.MinInt64
}

// NaN is the only not-a-number that arithmetic yields; hosts differ in theirs.
const NaN = 0x7ff8 << 48

func floatBits(f float64) int64 {
	if math.IsNaN(f) {
		return NaN
	}
	return int64(math.Float64bits(f))
}

// EvalChecked is the meaning of the overflow-checked operations.
func EvalChecked(op Op, a, b int64) (result int64, ok bool) {
	switch op {
	case OpAddChecked:
		result = a + b
		return result, (result > a) == (b > 0)
	case OpSubChecked:
		result = a - b
		return result, (result < a) == (b > 0)
	}
	high, low := bits.Mul64(uint64(a), uint64(b))
	signedHigh := int64(high) - (a>>63)&b - (b>>63)&a
	return int64(low), signedHigh == int64(low)>>63
}

// Truth returns 1 for true and 0 for false.
func Truth(b bool) int64 {
	if b {
		return 1
	}
	return 0
}

// Target returns the index of the successor that a switch on x takes.
func (b *Block) Target(x int64) int {
	lo, hi := 0, len(b.Cases)
	for lo < hi {
		switch mid := (lo + hi) / 2; {
		case x < b.Cases[mid].Lo:
			hi = mid
		case x > b.Cases[mid].Hi:
			lo = mid + 1
		default:
			return mid
		}
	}
	return len(b.Cases)
}
