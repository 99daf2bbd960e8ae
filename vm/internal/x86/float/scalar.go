package float

import "math"

// Operation is an arithmetic operation on one lane of an SSE register.
type Operation uint8

// The operations. Root takes the second operand alone.
const (
	Sum Operation = iota
	Difference
	Product
	Quotient
	Root
	Minimum
	Maximum
)

// Scalar applies op to numbers packed in f, which is Single or Double.
func (e *Env) Scalar(op Operation, f Format, a, b uint64) uint64 {
	if op == Root {
		a = b
	}
	if e.hostArithmetic && op <= Root && f.ordinary(a) && f.ordinary(b) {
		if result := f.onHost(op, a, b); f.ordinary(result) {
			return result
		}
	}
	x, y := e.Operand(f, a), e.Operand(f, b)
	switch op {
	case Sum:
		y = e.Add(f, x, y)
	case Difference:
		y = e.Sub(f, x, y)
	case Product:
		y = e.Mul(f, x, y)
	case Quotient:
		y = e.Div(f, x, y)
	case Root:
		y = e.Sqrt(f, y)
	default:
		// Equal operands and NaNs give the second operand.
		if order := e.Compare(x, y, false); op == Minimum && order == Less || op == Maximum && order == Greater {
			y = x
		}
	}
	return f.Pack(y)
}

// ordinary reports whether v is finite and well clear of underflow. Among such
// operands and results only Inexact can arise.
func (f Format) ordinary(v uint64) bool {
	return v>>((f.precision-1)&63)&f.exponentMask()-2 < f.exponentMask()-2
}

func (f Format) onHost(op Operation, a, b uint64) uint64 {
	if f == Double() {
		return math.Float64bits(calculate(op, math.Float64frombits(a), math.Float64frombits(b)))
	}
	return uint64(math.Float32bits(calculate(op, math.Float32frombits(uint32(a)), math.Float32frombits(uint32(b)))))
}

func calculate[T float32 | float64](op Operation, a, b T) T {
	switch op {
	case Sum:
		return a + b
	case Difference:
		return a - b
	case Product:
		return a * b
	case Quotient:
		return a / b
	}
	return T(math.Sqrt(float64(b))) // rounding a root to 53 bits and then to 24 does no harm
}

// Reciprocal is RCPSS. The manuals bound the relative error by 1.5 × 2^-12 and
// processors differ; this takes the reciprocal of the middle of an interval of
// 2^-11 and rounds it to 12 bits after the point.
func Reciprocal(v uint32) uint32 { return approximate(v, false) }

// ReciprocalRoot is RSQRTSS, made like Reciprocal from intervals of 2^-10.
func ReciprocalRoot(v uint32) uint32 { return approximate(v, true) }

func approximate(v uint32, root bool) uint32 {
	var e Env
	n := Single().Unpack(uint64(v))
	switch {
	case n.IsNaN():
		n = e.quiet(n)
	case n.class == Zero || n.class == Denormal:
		n = infinity(n.neg)
	case root && n.neg:
		n = Indefinite()
	case n.class == Infinity || !root && n.exp >= 126:
		n = zero(n.neg)
	default:
		middle := float64(math.Float32frombits(v&^0xfff | 0x800))
		if root {
			middle = math.Sqrt(float64(math.Float32frombits(v&^0x1fff | 0x1000)))
		}
		n = e.Convert(Format{13, Single().maxExp}, Double().Unpack(math.Float64bits(1/middle)))
	}
	return uint32(Single().Pack(n))
}
