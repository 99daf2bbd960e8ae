package lower

import (
	"fmt"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// expr builds an expression. Want, which may be nil, is the shape of its
// destination, from which an aggregate may take its bounds.
func (c *coder) expr(e tree.Expr, want *Shape) value {
	switch e := e.(type) {
	case *tree.Int:
		return c.scalarValue(e.T, ir.Int(e.Value))
	case *tree.Real:
		return c.scalarValue(e.T, ir.Float(e.Value))
	case *tree.Null:
		return c.scalarValue(e.T, ir.Int(0))
	case *tree.Ref, *tree.Index, *tree.Slice, *tree.Select, *tree.Deref, *tree.External:
		return c.read(c.name(e), e.Span())
	case *tree.Call:
		return c.call(e)
	case *tree.String, *tree.ArrayAggregate:
		return c.arrayAggregate(e, c.contextShape(e, want))
	case *tree.RecordAggregate:
		return c.recordAggregate(e, c.contextShape(e, want))
	case *tree.Associated:
		return c.associated(e.Parts[0].Formal, e.Parts, c.scope)
	case *tree.Convert:
		return c.convert(c.expr(e.X, nil), c.shapeOf(e.T), e.Span())
	case *tree.Qualify:
		return c.checked(e.X, c.shapeOf(e.T))
	case *tree.New:
		return c.allocator(e)
	case *tree.TypeAttr:
		return c.typeAttribute(e)
	case *tree.ArrayAttr:
		return c.rangeAttribute(e.Attr, c.shapeOfValue(e.Prefix).dims[e.Dim], e.T)
	case *tree.SignalAttr:
		return c.signalAttribute(e)
	case *tree.NameAttr:
		return c.stringValue(c.pathOf(e.Of, e.Attr == tree.InstanceName))
	}
	panic(fmt.Sprintf("lower: unexpected %T", e))
}

// contextShape returns what is known of the bounds of an aggregate before it is
// built. Its own type may hold ranges of another scope, so want comes first.
func (c *coder) contextShape(e tree.Expr, want *Shape) *Shape {
	if want != nil && sameType(want.Type, e.Type()) {
		return want
	}
	return c.shapeOf(e.Type())
}

func (c *coder) scalar(e tree.Expr) ir.Value { return c.expr(e, nil).x }

// checked builds an expression whose value must suit a shape.
func (c *coder) checked(e tree.Expr, want *Shape) value {
	return c.fit(c.expr(e, want), want, e.Span())
}

// exprIn builds an expression of another scope.
func (c *coder) exprIn(scope *Scope, e tree.Expr, want *Shape) (v value) {
	c.within(scope, func() { v = c.expr(e, want) })
	return v
}

func (c *coder) boolean(x ir.Value) value { return c.scalarValue(c.p.Standard.Boolean, x) }

// stringShape returns the shape of a STRING that starts at 1.
func (c *coder) stringShape(length ir.Value) *Shape {
	t := c.p.Standard.String
	return arrayShape(t, c.shapeOf(t.Elem), bounds{ir.Int(1), length, ir.Int(0), length})
}

func (c *coder) stringValue(s string) value {
	data := toLatin1(s)
	return c.frozen(c.stringShape(ir.Int(len(data))), data)
}
