package lower

import (
	"fmt"
	"math"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// convert is a type conversion (IEEE 1076-2008, 9.3.6).
func (c *coder) convert(v value, to *Shape, span source.Span) value {
	from := v.shape.Type
	switch {
	case to.Type.Kind == tree.Array:
		return c.convertArray(v, to, span)
	case from.Kind == tree.Integer && to.Type.Kind == tree.Floating:
		v = value{shape: to, x: c.b.ToFloat(v.x)}
	case from.Kind == tree.Floating && to.Type.Kind == tree.Integer:
		v = c.rounded(v.x, to.Type, span)
	}
	return c.fit(v, to, span)
}

// rounded returns the integer nearest to a real, not yet checked against t.
func (c *coder) rounded(x ir.Value, t *tree.Type, span source.Span) value {
	n := c.b.Round(x)
	c.check(c.b.Ne(n, ir.Int(int64(math.MinInt64))), span, func(args [3]int64) string {
		return fmt.Sprintf("value %s is outside the range of %s", realImage(args[0]), t.Name)
	}, x)
	return c.scalarValue(t, n).unlimited()
}

func (c *coder) convertArray(v value, to *Shape, span source.Span) value {
	from, dims := v.shape, to.dims
	if dims == nil {
		dims = from.dims
		for i, index := range to.Type.Indexes {
			if index != from.Type.Indexes[i] {
				c.checkBounds(dims[i], index, span)
			}
		}
	}
	for i, d := range dims {
		c.check(c.b.Eq(from.dims[i].length, d.length), span, wrongLength, from.dims[i].length, d.length)
	}
	if c.sameValues(from.Elem.Type, to.Elem.Type) {
		c.checkLengths(from.Elem, to.Elem, span)
		return v.reshaped(arrayShape(to.Type, to.Elem.Complete(from.Elem), dims...))
	}
	v = c.inMemory(v)
	shape := arrayShape(to.Type, to.Elem.Complete(from.Elem), dims...)
	result := c.temporary(c.size(shape))
	c.b.For(ir.Int(0), c.count(shape), func(i ir.Value) {
		c.store(c.b.Add(result, c.b.Mul(i, c.size(shape.Elem))), c.convert(c.element(v, i), shape.Elem, span))
	})
	return value{shape: shape, x: result}
}

// sameValues reports whether every value of one subtype is, bit for bit, one of
// another, but for the bounds of arrays.
func (c *coder) sameValues(from, to *tree.Type) bool {
	if from.Kind == tree.Array {
		return c.sameValues(from.Elem, to.Elem)
	}
	if !sameType(from, to) {
		return false
	}
	if !to.IsScalar() || to.Range == from.Range || to.Range == to.Base.Range {
		return true
	}
	least, most, ok := from.Range.Limits()
	low, high, alsoOK := to.Range.Limits()
	return ok && alsoOK && low <= least && most <= high
}

// converted applies the conversion of an association, if there is one.
func (c *coder) converted(conversion *tree.Conversion, v value, span source.Span) value {
	switch {
	case conversion == nil:
		return v
	case conversion.Func != nil:
		return c.apply(conversion.Func, span, v)
	}
	return c.convert(v, c.shapeOf(conversion.Type), span)
}
