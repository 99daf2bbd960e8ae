package sem

import (
	"cmp"
	"math"
	"math/big"

	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// retyped returns a scalar literal with another place and subtype.
func retyped(at spanner, literal tree.Expr, t *tree.Type) tree.Expr {
	if n, ok := literal.(*tree.Int); ok {
		return integer(at, t, n.Value)
	}
	return &tree.Real{Typed: typed(at, t), Value: literal.(*tree.Real).Value}
}

func floatOf(literal tree.Expr) float64 {
	if n, ok := literal.(*tree.Int); ok {
		return float64(n.Value)
	}
	return literal.(*tree.Real).Value
}

// compareLiterals compares two scalar literals of one type.
func compareLiterals(a, b tree.Expr) int {
	x, xok := a.(*tree.Int)
	y, yok := b.(*tree.Int)
	if xok && yok {
		return cmp.Compare(x.Value, y.Value)
	}
	return cmp.Compare(floatOf(a), floatOf(b))
}

// lowHigh returns the bounds of an explicit range, the low one first.
func lowHigh(r *tree.Range) (low, high tree.Expr) {
	if r.Downto {
		return r.Right, r.Left
	}
	return r.Left, r.Right
}

// isOutside reports whether x is known not to belong to r, which may be nil.
func isOutside(x tree.Expr, r *tree.Range) bool {
	if !isLiteral(x) || !hasLiteralBounds(r) {
		return false
	}
	low, high := lowHigh(r)
	return compareLiterals(x, low) < 0 || compareLiterals(x, high) > 0
}

// checkWithin reports a range that is known to be neither null nor within outer.
func (c *checker) checkWithin(r, outer *tree.Range) {
	if hasLiteralBounds(r) && compareLiterals(lowHigh(r)) <= 0 && (isOutside(r.Left, outer) || isOutside(r.Right, outer)) {
		c.willFail(r, "%s is not within %s", rangeImage(r), rangeImage(outer))
	}
}

// checkBelongs reports a value that is known not to belong to a subtype.
func (c *checker) checkBelongs(x tree.Expr, t *tree.Type) {
	if isOutside(x, t.Range) {
		c.willFail(x, "%s is outside %s", literalImage(x), rangeImage(t.Range))
	}
	switch x.(type) {
	case *tree.String, *tree.ArrayAggregate:
		return // checked as they are built
	}
	for dim, r := range t.Ranges {
		wanted, known := lengthOf(r)
		if given, ok := c.knownLength(x, dim); ok && known && given != wanted {
			c.wrongLength(x, given, wanted)
		}
	}
}

// roundToInt rounds half away from zero, and reports whether the result is an int64.
func roundToInt(f float64) (int64, bool) {
	f = math.Round(f)
	return int64(f), f >= math.MinInt64 && f < math.MaxInt64
}

// convert converts a value to a closely related type.
func (c *checker) convert(at spanner, x tree.Expr, t *tree.Type) tree.Expr {
	if isLiteral(x) && c.subtypeLevel(t) == local {
		var result tree.Expr
		if f, ok := x.(*tree.Real); ok && t.Kind != tree.Floating {
			if n, ok := roundToInt(f.Value); ok {
				result = integer(at, t, n)
			}
		} else if t.Kind == tree.Floating {
			result = &tree.Real{Typed: typed(at, t), Value: floatOf(x)}
		} else {
			result = retyped(at, x, t)
		}
		if result != nil && hasLiteralBounds(t.Range) && !isOutside(result, t.Range) {
			return result
		}
		if hasLiteralBounds(t.Range) {
			c.willFail(at, "%s is outside the range of %s, %s", literalImage(x), t.Name, rangeImage(t.Range))
		}
	}
	return &tree.Convert{Typed: typed(at, t), X: x}
}

// foldCall computes a predefined operation on scalar literals.
func (c *checker) foldCall(call *tree.Call) tree.Expr {
	op := call.Sub.Op
	if op == tree.NoOp || call.T == nil || !call.T.IsScalar() {
		return call
	}
	x, y := call.Args[0], call.Args[len(call.Args)-1]
	if !isLiteral(x) || !isLiteral(y) {
		return call
	}
	switch order := compareLiterals(x, y); {
	case op <= tree.Condition:
		return integer(call, call.T, logical(op, x.(*tree.Int).Value, y.(*tree.Int).Value))
	case op <= tree.GreaterEqual:
		return c.boolean(call, holds(op, order))
	case op <= tree.MatchGreaterEqual:
		return call
	case op == tree.Minimum && order <= 0 || op == tree.Maximum && order >= 0:
		return retyped(call, x, call.T)
	case op == tree.Minimum || op == tree.Maximum:
		return retyped(call, y, call.T)
	case op >= tree.Divide && op <= tree.Rem && floatOf(y) == 0:
		c.willFail(call, "division by zero")
		return call
	case op == tree.Power && call.T.Kind == tree.Integer && floatOf(y) < 0:
		c.willFail(call, "an integer cannot be raised to a negative power").Cite("9.2.8")
		return call
	}
	result := arithmetic(call, x, y)
	if result == nil || isOutside(result, call.T.Base.Range) {
		c.willFail(call, "the result is beyond the range of %s", call.T.Name)
		return call
	}
	return result
}

func logical(op tree.Op, x, y int64) int64 {
	switch op {
	case tree.And:
		return x & y
	case tree.Or:
		return x | y
	case tree.Nand:
		return x&y ^ 1
	case tree.Nor:
		return (x | y) ^ 1
	case tree.Xor:
		return x ^ y
	case tree.Xnor:
		return x ^ y ^ 1
	case tree.Not:
		return x ^ 1
	}
	return x
}

// holds reports whether a relation holds between operands that compare as order.
func holds(op tree.Op, order int) bool {
	switch op {
	case tree.Equal:
		return order == 0
	case tree.NotEqual:
		return order != 0
	case tree.Less:
		return order < 0
	case tree.LessEqual:
		return order <= 0
	case tree.Greater:
		return order > 0
	}
	return order >= 0
}

// arithmetic returns the result of an arithmetic operator, or nil if it overflows.
func arithmetic(call *tree.Call, x, y tree.Expr) tree.Expr {
	a, aok := x.(*tree.Int)
	b, bok := y.(*tree.Int)
	if aok && bok {
		if n, ok := integerArithmetic(call.Sub.Op, a.Value, b.Value); ok {
			return integer(call, call.T, n)
		}
		return nil
	}
	f := realArithmetic(call.Sub.Op, floatOf(x), floatOf(y))
	if call.T.Kind == tree.Floating && !math.IsInf(f, 0) && !math.IsNaN(f) {
		return &tree.Real{Typed: call.Typed, Value: f}
	}
	if n, ok := roundToInt(f); ok {
		return integer(call, call.T, n)
	}
	return nil
}

func integerArithmetic(op tree.Op, x, y int64) (int64, bool) {
	a, b := big.NewInt(x), big.NewInt(y)
	switch op {
	case tree.Add:
		a.Add(a, b)
	case tree.Subtract:
		a.Sub(a, b)
	case tree.Multiply:
		a.Mul(a, b)
	case tree.Divide:
		a.Quo(a, b)
	case tree.Rem, tree.Mod:
		if a.Rem(a, b); op == tree.Mod && a.Sign()*b.Sign() < 0 {
			a.Add(a, b)
		}
	case tree.Power:
		if y > 64 {
			b.SetInt64(64 + y%2) // overflows alike, or has the same sign
		}
		a.Exp(a, b, nil)
	case tree.Negate:
		a.Neg(a)
	case tree.Abs:
		a.Abs(a)
	}
	return a.Int64(), a.IsInt64()
}

func realArithmetic(op tree.Op, x, y float64) float64 {
	switch op {
	case tree.Add:
		return x + y
	case tree.Subtract:
		return x - y
	case tree.Multiply:
		return x * y
	case tree.Divide:
		return x / y
	case tree.Power:
		return realPower(x, int64(y))
	case tree.Negate:
		return -x
	case tree.Abs:
		return math.Abs(x)
	}
	return x
}

// realPower multiplies by squaring, which gives the same bits on every host.
func realPower(x float64, n int64) float64 {
	result := 1.0
	for rest := max(n, -n); rest > 0; rest >>= 1 {
		if rest&1 != 0 {
			result *= x
		}
		x *= x
	}
	if n < 0 {
		return 1 / result
	}
	return result
}
