package opt

import (
	"math"
	"math/bits"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

// op returns the result of an arithmetic operation, in its cheapest known form.
func (s *simplifier) op(op ir.Op, a, b ir.Ref) ir.Ref {
	if a < 0 && b < 0 {
		return s.constant(ir.Eval(op, s.f.Consts[^a], s.f.Consts[^b]))
	}
	if op.Commutes() && a < b {
		a, b = b, a
	}
	var r ir.Ref
	if n, ok := s.number(b); ok {
		r = s.withConstant(op, a, n)
	} else {
		r = s.withRegister(op, a, b)
	}
	if r != 0 {
		return r
	}
	return s.pure(ir.Instr{Op: op, A: a, B: b}, resultSpan(op, s.span(a), s.span(b)))
}

func (s *simplifier) opN(op ir.Op, a ir.Ref, n int64) ir.Ref { return s.op(op, a, s.constant(n)) }

// split returns r as a register, or 0, plus a constant.
func (s *simplifier) split(r ir.Ref) (ir.Ref, int64) {
	if r < 0 {
		return 0, s.f.Consts[^r]
	}
	if def := s.def(r); def.op == ir.OpAdd && def.b < 0 {
		return def.a, s.f.Consts[^def.b]
	}
	return r, 0
}

// withRegister and withConstant return a cheaper form of an operation, or 0.
func (s *simplifier) withRegister(op ir.Op, a, b ir.Ref) ir.Ref {
	x, m := s.split(a)
	y, n := s.split(b)
	switch {
	case a == b && (op == ir.OpAnd || op == ir.OpOr):
		return a
	case a == b && (op == ir.OpXor || op.IsComparison()):
		return s.constant(ir.Eval(op, 0, 0))
	case x == y && op == ir.OpSub:
		return s.constant(m - n)
	case op == ir.OpAdd && (m != 0 || n != 0):
		// Constants move outwards, where an address absorbs them.
		span := resultSpan(op, s.span(a), s.span(b))
		sum := s.opN(op, s.op(op, x, y), m+n)
		s.narrow(sum, span.Lo, span.Hi)
		return sum
	}
	return 0
}

func (s *simplifier) withConstant(op ir.Op, a ir.Ref, n int64) ir.Ref {
	def := *s.def(a)
	inner, nested := s.number(def.b)
	switch {
	case n == 0 && (op == ir.OpAdd || op >= ir.OpOr && op <= ir.OpSar), n == -1 && op == ir.OpAnd:
		return a
	case op == ir.OpSub:
		return s.opN(ir.OpAdd, a, -n)
	case op == ir.OpMul && isPowerOfTwo(n):
		return s.opN(ir.OpShl, a, log2(n))
	case nested && op == def.op && (op == ir.OpAdd || op >= ir.OpAnd && op <= ir.OpXor):
		return s.opN(op, def.a, ir.Eval(op, inner, n))
	case nested && op == def.op && (op == ir.OpShl || op == ir.OpShr) && inner&63+n&63 < 64:
		return s.opN(op, def.a, inner&63+n&63)
	case op == ir.OpAnd && isPowerOfTwo(n+1):
		return s.lowBits(a, n)
	case op == ir.OpSext && within(s.span(a), signedSpan(n)):
		return a
	case op == ir.OpSext && nested && def.op == ir.OpAnd && ^inner&(1<<n-1) == 0:
		return s.opN(op, def.a, n)
	case op == ir.OpEq || op == ir.OpNe:
		return s.equality(op, a, n)
	case op == ir.OpXor && n == 1 && def.op.IsComparison():
		return s.op(def.op.Negated(), def.b, def.a)
	case op >= ir.OpDiv && op <= ir.OpRemU && n > 0:
		return s.divide(op, a, n)
	}
	return 0
}

func isPowerOfTwo(n int64) bool { return n > 0 && n&(n-1) == 0 }

func log2(n int64) int64 { return int64(bits.TrailingZeros64(uint64(n))) }

// lowBits simplifies a and mask, where mask is ones from bit 0 up.
func (s *simplifier) lowBits(a ir.Ref, mask int64) ir.Ref {
	def := *s.def(a)
	inner, nested := s.number(def.b)
	switch {
	case within(s.span(a), ir.Span{Hi: mask}):
		return a
	case nested && inner&mask == 0 && (def.op == ir.OpAdd || def.op == ir.OpOr || def.op == ir.OpXor),
		def.op == ir.OpSext && mask>>inner == 0:
		return s.opN(ir.OpAnd, def.a, mask)
	}
	return 0
}

func (s *simplifier) equality(op ir.Op, a ir.Ref, n int64) ir.Ref {
	def := *s.def(a)
	switch {
	case def.op == ir.OpAdd && def.b < 0:
		return s.opN(op, def.a, n-s.f.Consts[^def.b])
	case !within(s.span(a), boolean) || n&^1 != 0:
		return 0
	case (op == ir.OpEq) == (n == 1):
		return a
	case def.op.IsComparison():
		return s.op(def.op.Negated(), def.b, def.a)
	case n == 1:
		return s.opN(ir.OpEq, a, 0)
	}
	return 0
}

// divide replaces a division by a positive constant.
func (s *simplifier) divide(op ir.Op, a ir.Ref, n int64) ir.Ref {
	span := s.span(a)
	unsigned := op == ir.OpDivU || op == ir.OpRemU || span.Lo >= 0
	remainder := op == ir.OpRem || op == ir.OpRemU
	switch {
	case unsigned && isPowerOfTwo(n) && remainder:
		return s.opN(ir.OpAnd, a, n-1)
	case unsigned && isPowerOfTwo(n):
		return s.opN(ir.OpShr, a, log2(n))
	case n == 1 || n > math.MaxInt32 || !within(span, signedSpan(32)) || unsigned && span.Lo < 0:
		return 0
	}
	// Granlund and Montgomery, "Division by Invariant Integers using
	// Multiplication", theorem 5.1. The product fits in 64 bits.
	shift := 31 + int64(bits.Len64(uint64(n-1)))
	quotient := s.opN(ir.OpSar, s.opN(ir.OpMul, a, 1<<shift/n+1), shift)
	if !unsigned {
		quotient = s.op(ir.OpSub, quotient, s.opN(ir.OpSar, a, 63))
	}
	result := quotient
	if remainder {
		result = s.op(ir.OpSub, a, s.opN(ir.OpMul, quotient, n))
	}
	span = resultSpan(op, span, exactly(n))
	s.narrow(result, span.Lo, span.Hi)
	return result
}

func (s *simplifier) choose(cond, a, b ir.Ref) ir.Ref {
	truth, known := s.truth(cond)
	switch def := s.def(cond); {
	case truth || a == b:
		return a
	case known:
		return b
	case def.op == ir.OpEq && s.is(def.b, 0):
		return s.choose(def.a, b, a)
	case a < 0 && b < 0 && s.f.Consts[^a]-s.f.Consts[^b] == 1:
		return s.op(ir.OpAdd, s.opN(ir.OpNe, cond, 0), b)
	}
	return s.pure(ir.Instr{Op: ir.OpSelect, A: cond, B: a, C: b}, union(s.span(a), s.span(b)))
}
