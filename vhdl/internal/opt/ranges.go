package opt

import (
	"math"
	"math/bits"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

var (
	everything = ir.Span{Lo: math.MinInt64, Hi: math.MaxInt64}
	boolean    = ir.Span{Hi: 1}
)

// narrowing is a range that holds in the blocks that one block dominates.
type narrowing struct {
	span     ir.Span
	block    int32
	previous int32
}

func exactly(n int64) ir.Span { return ir.Span{Lo: n, Hi: n} }

func unsignedSpan(width int64) ir.Span {
	if width >= 64 {
		return everything
	}
	return ir.Span{Hi: 1<<width - 1}
}

func signedSpan(width int64) ir.Span { return ir.Span{Lo: -1 << (width - 1), Hi: 1<<(width-1) - 1} }

func within(inner, outer ir.Span) bool { return outer.Lo <= inner.Lo && inner.Hi <= outer.Hi }

func overlap(a, b ir.Span) bool { return a.Lo <= b.Hi && b.Lo <= a.Hi }

func union(a, b ir.Span) ir.Span { return ir.Span{Lo: min(a.Lo, b.Lo), Hi: max(a.Hi, b.Hi)} }

// span returns the values that r can have here.
func (s *simplifier) span(r ir.Ref) ir.Span {
	if r < 0 {
		return exactly(s.f.Consts[^r])
	}
	v := &s.values[r]
	for ; v.narrowed != 0; v.narrowed = s.narrowed[v.narrowed].previous {
		if n := &s.narrowed[v.narrowed]; s.dom.Dominates(n.block, s.block) {
			return n.span
		}
	}
	return v.span
}

// narrow notes that r lies from lo to hi in what this point dominates.
func (s *simplifier) narrow(r ir.Ref, lo, hi int64) {
	old := s.span(r)
	if span := (ir.Span{Lo: max(lo, old.Lo), Hi: min(hi, old.Hi)}); r > 0 && span != old && span.Lo <= span.Hi {
		s.narrowed = append(s.narrowed, narrowing{span, s.block, s.values[r].narrowed})
		s.values[r].narrowed = int32(len(s.narrowed) - 1)
	}
}

// exclude notes that r is not n.
func (s *simplifier) exclude(r ir.Ref, n int64) {
	switch span := s.span(r); n {
	case span.Lo:
		s.narrow(r, n+1, span.Hi)
	case span.Hi:
		s.narrow(r, span.Lo, n-1)
	}
}

// truth returns whether r is other than 0, if that is known.
func (s *simplifier) truth(r ir.Ref) (truth, known bool) {
	span := s.span(r)
	truth = span.Lo > 0 || span.Hi < 0
	return truth, truth || span == exactly(0)
}

// assume notes whether cond is other than 0, and what follows for its operands.
func (s *simplifier) assume(cond ir.Ref, truth bool) {
	const maxTerms = 8
	pending := append(make([]ir.Ref, 0, 2*maxTerms), cond)
	for i := 0; i < min(len(pending), 2*maxTerms); i++ {
		if truth {
			s.exclude(pending[i], 0)
		} else {
			s.narrow(pending[i], 0, 0)
		}
		switch def := *s.def(pending[i]); {
		case def.op == ir.OpAnd && truth || def.op == ir.OpOr && !truth:
			pending = append(pending, def.a, def.b)
		case def.op.IsComparison() && truth:
			s.assumeComparison(def.op, def.a, def.b)
		case def.op.IsComparison():
			s.assumeComparison(def.op.Negated(), def.b, def.a)
		}
	}
}

func (s *simplifier) assumeComparison(op ir.Op, a, b ir.Ref) {
	x, y := s.span(a), s.span(b)
	gap := ir.Truth(op == ir.OpLt || op == ir.OpLtU)
	switch {
	case op == ir.OpEq:
		s.narrow(a, y.Lo, y.Hi)
		s.narrow(b, x.Lo, x.Hi)
	case op == ir.OpNe && a < 0:
		s.exclude(b, x.Lo)
	case op == ir.OpNe && b < 0:
		s.exclude(a, y.Lo)
	case op == ir.OpLt || op == ir.OpLe:
		s.narrow(a, math.MinInt64, y.Hi-gap)
		s.narrow(b, x.Lo+gap, math.MaxInt64)
	case op != ir.OpNe && y.Lo >= 0:
		s.narrow(a, 0, y.Hi-gap)
	}
}

func (s *simplifier) trapIf(in *ir.Instr) {
	if truth, known := s.truth(in.A); truth || !known {
		s.emit(*in)
		s.assume(in.A, false)
	}
}

func (s *simplifier) checkRange(in *ir.Instr) {
	x, lo, hi := s.span(in.A), s.span(in.B), s.span(in.C)
	if x.Lo < lo.Hi || x.Hi > hi.Lo {
		s.emit(*in)
		s.narrow(in.A, lo.Lo, hi.Hi)
	}
}

func (s *simplifier) checked(in *ir.Instr) ir.Ref {
	if _, fits := checkedSpan(in.Op, s.span(in.A), s.span(in.B)); fits {
		return s.op(in.Op.Unchecked(), in.A, in.B)
	}
	return s.define(*in, everything)
}

// checkedSpan returns the range of a checked operation, if it cannot overflow.
func checkedSpan(op ir.Op, x, y ir.Span) (ir.Span, bool) {
	span := ir.Span{Lo: math.MaxInt64, Hi: math.MinInt64}
	for _, corner := range [...][2]int64{{x.Lo, y.Lo}, {x.Lo, y.Hi}, {x.Hi, y.Lo}, {x.Hi, y.Hi}} {
		n, ok := ir.EvalChecked(op, corner[0], corner[1])
		if !ok {
			return everything, false
		}
		span = union(span, exactly(n))
	}
	return span, true
}

// resultSpan returns the range of an arithmetic operation.
func resultSpan(op ir.Op, x, y ir.Span) ir.Span {
	span := everything
	switch op {
	case ir.OpAdd, ir.OpSub, ir.OpMul:
		span, _ = checkedSpan(op-ir.OpAdd+ir.OpAddChecked, x, y)
	case ir.OpAnd, ir.OpOr, ir.OpXor:
		span = logicSpan(op, x, y)
	case ir.OpShl, ir.OpShr, ir.OpSar:
		span = shiftSpan(op, x, y)
	case ir.OpDiv:
		if y.Lo > 0 {
			span = ir.Span{Lo: min(0, x.Lo/y.Lo), Hi: max(0, x.Hi/y.Lo)}
		}
	case ir.OpRem:
		if y.Lo > 0 {
			span = ir.Span{Lo: min(0, max(x.Lo, 1-y.Hi)), Hi: max(0, min(x.Hi, y.Hi-1))}
		}
	case ir.OpSext:
		span = signedSpan(y.Lo)
	case ir.OpOnesCount, ir.OpLeadingZeros, ir.OpTrailingZeros:
		span = ir.Span{Hi: 64}
	case ir.OpEq, ir.OpNe, ir.OpLt, ir.OpLe, ir.OpLtU, ir.OpLeU:
		span = comparisonSpan(op, x, y)
	case ir.OpFEq, ir.OpFLt, ir.OpFLe:
		span = boolean
	}
	return span
}

func logicSpan(op ir.Op, x, y ir.Span) ir.Span {
	switch {
	case x.Lo >= 0 && y.Lo >= 0 && op == ir.OpAnd:
		return ir.Span{Hi: min(x.Hi, y.Hi)}
	case x.Lo >= 0 && y.Lo >= 0:
		return unsignedSpan(int64(bits.Len64(uint64(x.Hi | y.Hi))))
	case op == ir.OpAnd && x.Lo >= 0:
		return ir.Span{Hi: x.Hi}
	case op == ir.OpAnd && y.Lo >= 0:
		return ir.Span{Hi: y.Hi}
	}
	return everything
}

func shiftSpan(op ir.Op, x, count ir.Span) ir.Span {
	switch {
	case count.Lo < 0 || count.Hi > 62:
	case op == ir.OpShl:
		span, _ := checkedSpan(ir.OpMulChecked, x, ir.Span{Lo: 1 << count.Lo, Hi: 1 << count.Hi})
		return span
	case op == ir.OpSar || x.Lo >= 0:
		return ir.Span{Lo: min(x.Lo>>count.Lo, x.Lo>>count.Hi), Hi: max(x.Hi>>count.Lo, x.Hi>>count.Hi)}
	default:
		return unsignedSpan(64 - count.Lo)
	}
	return everything
}

func comparisonSpan(op ir.Op, x, y ir.Span) ir.Span {
	switch {
	case op == ir.OpEq || op == ir.OpNe:
		if !overlap(x, y) {
			return exactly(ir.Truth(op == ir.OpNe))
		}
	case op >= ir.OpLtU && (x.Lo < 0 || y.Lo < 0):
	case ir.Eval(op, x.Hi, y.Lo) != 0:
		return exactly(1)
	case ir.Eval(op, x.Lo, y.Hi) == 0:
		return exactly(0)
	}
	return boolean
}
