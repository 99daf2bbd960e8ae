package lower

import (
	"fmt"
	"math"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// fit checks that v can be given to an object of a shape, and returns it with
// that object's bounds (IEEE 1076-2008, 10.6.2.1).
func (c *coder) fit(v value, want *Shape, span source.Span) value {
	if want.Type.IsScalar() {
		return c.checkScalar(v, want.Type, span).reshaped(want)
	}
	c.checkLengths(v.shape, want, span)
	return v.reshaped(want.Complete(v.shape))
}

func (c *coder) checkLengths(have, want *Shape, span source.Span) {
	if have == want {
		return
	}
	for i, field := range want.Fields {
		c.checkLengths(have.Fields[i], field, span)
	}
	if want.Elem == nil {
		return
	}
	for i, d := range want.dims {
		if n := have.dims[i].length; n != d.length {
			c.check(c.b.Eq(n, d.length), span, wrongLength, n, d.length)
		}
	}
	c.checkLengths(have.Elem, want.Elem, span)
}

func wrongLength(args [3]int64) string {
	return fmt.Sprintf("the value has length %d where length %d is needed", args[0], args[1])
}

func differentLengths(args [3]int64) string {
	return fmt.Sprintf("the operands have different lengths, %d and %d", args[0], args[1])
}

func tooLong(index *tree.Type) message {
	return func(args [3]int64) string {
		return fmt.Sprintf("the value has %d elements, but its index subtype %s has only %d values", args[0], index.Name, args[1])
	}
}

// unlimited returns v, which may lie outside even its base type.
func (v value) unlimited() value { return v.between(math.MinInt64, math.MaxInt64) }

// checkScalar checks that v belongs to a scalar subtype.
func (c *coder) checkScalar(v value, t *tree.Type, span source.Span) value {
	if t.Kind == tree.Floating {
		c.checkReal(v.x, t, span)
		return v
	}
	r := c.bounds(t.Range)
	low, high := c.lowHigh(r)
	least, most := v.interval()
	if !r.isConst() || least < known(low) || most > known(high) {
		c.b.CheckRange(v.x, low, high, c.site(span, outOfRange(t, r.downto.Is(1))))
	}
	if r.isConst() {
		return v.between(max(least, known(low)), min(most, known(high)))
	}
	return v
}

func (c *coder) checkReal(x ir.Value, t *tree.Type, span source.Span) {
	if t.Range == nil || t.Range == t.Base.Range {
		return
	}
	r := c.bounds(t.Range)
	low, high := c.lowHigh(r)
	inside := c.b.And(c.b.Op(ir.OpFLe, low, x), c.b.Op(ir.OpFLe, x, high))
	c.check(inside, span, outOfRange(t, r.downto.Is(1)), x, low, high)
}

// outOfRange words a trap with a value, a low bound and a high bound.
func outOfRange(t *tree.Type, downto bool) message {
	return func(args [3]int64) string {
		return fmt.Sprintf("value %s is outside the range %s of %s", shown(t, args[0]), shownLimits(t, args[1], args[2], downto), t.Name)
	}
}

// checkIndex checks that x lies in an index range, and returns how far it is from the left.
func (c *coder) checkIndex(x value, r bounds, what string, span source.Span) ir.Value {
	t, distance := x.shape.Type, c.distance(r, x.x)
	if !r.isConst() {
		downto := r.downto
		c.check(c.b.LtU(distance, r.length), span, func(args [3]int64) string {
			// A direction that is not known is the one in which the range is not null,
			// unless the index would then be inside it.
			left, right := args[1], args[2]
			descends := downto.Is(1) || !downto.IsConst() && (left > right) != (min(left, right) <= args[0] && args[0] <= max(left, right))
			return outsideIndex(what, t, args[0], Range{left, right, descends})
		}, x.x, r.left, r.right)
		return distance
	}
	whole := r.constant()
	low, high := whole.Limits()
	if least, most := x.interval(); least < low || most > high {
		c.b.CheckRange(x.x, ir.Int(low), ir.Int(high), c.site(span, func(args [3]int64) string {
			return outsideIndex(what, t, args[0], whole)
		}))
	}
	return distance
}

func outsideIndex(what string, t *tree.Type, index int64, r Range) string {
	low, high := r.Limits()
	return fmt.Sprintf("%s %s is outside the range %s", what, shown(t, index), shownLimits(t, low, high, r.Downto))
}

func shownLimits(t *tree.Type, low, high int64, downto bool) string {
	if downto {
		return shown(t, high) + " downto " + shown(t, low)
	}
	return shown(t, low) + " to " + shown(t, high)
}
