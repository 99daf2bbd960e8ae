package lower

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

var symbols = map[tree.Op]string{
	tree.Add: "+", tree.Subtract: "-", tree.Multiply: "*", tree.Divide: "/", tree.Power: "**",
}

// arithmetic builds an operation on integers or physical values. For a unary
// one, x and y are the same.
func (c *coder) arithmetic(op tree.Op, t *tree.Type, x, y value, span source.Span) value {
	switch op {
	case tree.Identity:
		return x
	case tree.Negate:
		return c.overflowing(tree.Subtract, t, c.scalarValue(t, ir.Int(0)), x, span)
	case tree.Abs:
		negated := c.overflowing(tree.Subtract, t, c.scalarValue(t, ir.Int(0)), x, span)
		return c.scalarValue(t, c.b.Max(x.x, negated.x))
	case tree.Power:
		return c.power(t, x, y, span)
	case tree.Divide, tree.Mod, tree.Rem:
		return c.division(op, t, x, y, span)
	}
	return c.overflowing(op, t, x, y, span)
}

// overflowing builds +, - or *, with a check unless the operands' limits rule out overflow.
func (c *coder) overflowing(op tree.Op, t *tree.Type, x, y value, span source.Span) value {
	plain, checked := ir.OpAdd, ir.OpAddChecked
	switch op {
	case tree.Subtract:
		plain, checked = ir.OpSub, ir.OpSubChecked
	case tree.Multiply:
		plain, checked = ir.OpMul, ir.OpMulChecked
	}
	low, high, fits := resultInterval(checked, x, y)
	if fits {
		return c.inBase(c.scalarValue(t, c.b.Op(plain, x.x, y.x)).between(low, high), span)
	}
	left, right := x.shape.Type, y.shape.Type
	result := c.b.Checked(checked, x.x, y.x, c.site(span, func(args [3]int64) string {
		return fmt.Sprintf("%s %s %s overflows %s", shown(left, args[0]), symbols[op], shown(right, args[1]), t.Name)
	}))
	return c.inBase(c.scalarValue(t, result).unlimited(), span)
}

func resultInterval(op ir.Op, x, y value) (low, high int64, fits bool) {
	low, high = math.MaxInt64, math.MinInt64
	xLow, xHigh := x.interval()
	yLow, yHigh := y.interval()
	for _, corner := range [...][2]int64{{xLow, yLow}, {xLow, yHigh}, {xHigh, yLow}, {xHigh, yHigh}} {
		n, ok := ir.EvalChecked(op, corner[0], corner[1])
		if !ok {
			return 0, 0, false
		}
		low, high = min(low, n), max(high, n)
	}
	return low, high, true
}

// inBase checks that the result of an operation lies in its base type.
func (c *coder) inBase(v value, span source.Span) value {
	t := v.shape.Type
	low, high := baseLimits(t)
	least, most := v.interval()
	if least < low || most > high {
		c.b.CheckRange(v.x, ir.Int(low), ir.Int(high), c.site(span, func(args [3]int64) string {
			return fmt.Sprintf("the result %d overflows %s", args[0], t.Name)
		}))
	}
	return v.between(max(least, low), min(most, high))
}

var divisionByZero = text("division by zero")

func (c *coder) division(op tree.Op, t *tree.Type, x, y value, span source.Span) value {
	b := c.b
	xLow, xHigh := x.interval()
	yLow, yHigh := y.interval()
	if yLow <= 0 && yHigh >= 0 {
		c.check(b.Ne(y.x, ir.Int(0)), span, divisionByZero)
	}
	natural := xLow >= 0 && yLow > 0
	shift := bits.TrailingZeros64(uint64(yLow))
	byPowerOfTwo := yLow == yHigh && yLow == 1<<shift
	switch {
	case op == tree.Divide && natural && byPowerOfTwo:
		return c.scalarValue(t, b.Shr(x.x, ir.Int(shift))).between(xLow/yHigh, xHigh/yLow)
	case op == tree.Divide && natural:
		return c.scalarValue(t, b.Div(x.x, y.x)).between(xLow/yHigh, xHigh/yLow)
	case op == tree.Divide:
		if least, _ := baseLimits(t); xLow <= least && yLow <= -1 && yHigh >= -1 {
			c.check(b.Or(b.Ne(x.x, ir.Int(least)), b.Ne(y.x, ir.Int(-1))), span, text("the quotient overflows "+t.Name))
		}
		return c.scalarValue(t, b.Div(x.x, y.x))
	case natural && !byPowerOfTwo:
		return c.scalarValue(t, b.Rem(x.x, y.x)).between(0, min(xHigh, yHigh-1))
	case natural || op == tree.Mod && yLow > 0:
		return c.scalarValue(t, b.Mod(x.x, y.x)).between(0, yHigh-1)
	case op == tree.Mod:
		return c.scalarValue(t, b.Mod(x.x, y.x))
	}
	return c.scalarValue(t, b.Rem(x.x, y.x))
}

func (c *coder) power(t *tree.Type, x, y value, span source.Span) value {
	b := c.b
	c.check(b.Ge(y.x, ir.Int(0)), span, func(args [3]int64) string {
		return fmt.Sprintf("an integer cannot be raised to the negative power %d", args[0])
	}, y.x)
	overflow := func(args [3]int64) string { return fmt.Sprintf("%d ** %d overflows %s", args[0], args[1], t.Name) }
	var result, ok ir.Value
	switch {
	case x.x.IsConst() && y.x.IsConst():
		n, fits := integerPower(known(x.x), known(y.x))
		result, ok = ir.Int(n), ir.Bool(fits)
	case x.x.Is(2):
		result, ok = b.Shl(ir.Int(1), y.x), b.Lt(y.x, ir.Int(63))
	case y.x.Is(2):
		return c.overflowing(tree.Multiply, t, x, x, span)
	default:
		results := c.pureHost("power", 2, func(_ *Program, args, results []int64) error {
			n, fits := integerPower(args[0], args[1])
			results[0], results[1] = n, ir.Truth(fits)
			return nil
		}, x.x, y.x)
		result, ok = results[0], results[1]
	}
	low, high := baseLimits(t)
	c.check(b.And(ok, b.And(b.Ge(result, ir.Int(low)), b.Le(result, ir.Int(high)))), span, overflow, x.x, y.x)
	return c.scalarValue(t, result)
}

// pureHost is host for a function of its arguments alone.
func (c *coder) pureHost(name string, results int, f hostFunc, args ...ir.Value) []ir.Value {
	values := c.host(name, results, f, args...)
	c.p.hosts[name].Pure = true
	return values
}

func integerPower(base, exponent int64) (result int64, fits bool) {
	for result, fits = 1, true; exponent > 0 && fits; {
		if exponent&1 != 0 {
			result, fits = ir.EvalChecked(ir.OpMulChecked, result, base)
		}
		if exponent >>= 1; exponent > 0 && fits {
			base, fits = ir.EvalChecked(ir.OpMulChecked, base, base)
		}
	}
	return result, fits
}

func realPower(base float64, exponent int64) float64 {
	result := 1.0
	for n := max(exponent, -exponent); n > 0; n >>= 1 {
		if n&1 != 0 {
			result *= base
		}
		base *= base
	}
	if exponent < 0 {
		return 1 / result
	}
	return result
}

// realArithmetic builds an operation of which an operand or the result is a real.
func (c *coder) realArithmetic(op tree.Op, t *tree.Type, x, y value, span source.Span) value {
	b := c.b
	var result ir.Value
	switch op {
	case tree.Identity:
		return x
	case tree.Negate:
		return c.scalarValue(t, b.FNeg(x.x))
	case tree.Abs:
		return c.scalarValue(t, b.FAbs(x.x))
	case tree.Add:
		result = b.Op(ir.OpFAdd, x.x, y.x)
	case tree.Subtract:
		result = b.Op(ir.OpFSub, x.x, y.x)
	case tree.Multiply:
		result = b.Op(ir.OpFMul, c.asReal(x), c.asReal(y))
	case tree.Divide:
		c.check(b.Ne(b.FAbs(c.asReal(y)), ir.Int(0)), span, divisionByZero)
		result = b.Op(ir.OpFDiv, c.asReal(x), c.asReal(y))
	default:
		result = c.raised(x.x, y.x)
	}
	if t.Kind == tree.Physical {
		return c.inBase(c.rounded(result, t, span), span)
	}
	// Reals order as their bits do, so this refuses infinities and NaNs.
	c.check(b.Lt(b.FAbs(result), ir.Float(math.Inf(1))), span, text("the result overflows "+t.Name))
	return c.scalarValue(t, result)
}

func (c *coder) raised(base, exponent ir.Value) ir.Value {
	switch {
	case base.IsConst() && exponent.IsConst():
		return ir.Float(realPower(toReal(known(base)), known(exponent)))
	case exponent.Is(2):
		return c.b.Op(ir.OpFMul, base, base)
	}
	return c.pureHost("real power", 1, func(_ *Program, args, results []int64) error {
		results[0] = fromReal(realPower(toReal(args[0]), args[1]))
		return nil
	}, base, exponent)[0]
}

func (c *coder) asReal(v value) ir.Value {
	if v.shape.Type.Kind == tree.Floating {
		return v.x
	}
	return c.b.ToFloat(v.x)
}

func toReal(n int64) float64   { return math.Float64frombits(uint64(n)) }
func fromReal(f float64) int64 { return int64(math.Float64bits(f)) }
