package lower

import (
	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// bounds returns the value of a range.
func (c *coder) bounds(r *tree.Range) bounds {
	if left, right, ok := r.Ints(); ok {
		return Range{left, right, r.Downto}.bounds()
	}
	if e, _ := c.scope.find(r); e != nil {
		return c.restore(e).(bounds)
	}
	return c.computeBounds(r)
}

func (c *coder) computeBounds(r *tree.Range) bounds {
	var result bounds
	switch {
	case r.Same != nil:
		result = c.bounds(r.Same)
	case r.Array != nil:
		result = c.shapeOfValue(r.Array).dims[r.Dim]
	case r.Left.Type().Kind == tree.Floating:
		return bounds{c.scalar(r.Left), c.scalar(r.Right), ir.Bool(r.Downto), ir.Int(0)}
	default:
		left, right := c.scalar(r.Left), c.scalar(r.Right)
		if !left.IsConst() && !right.IsConst() {
			if difference, ok := c.difference(r.Right, r.Left); ok {
				return bounds{left, right, ir.Bool(r.Downto), ir.Int(Range{0, difference, r.Downto}.Len())}
			}
		}
		return c.makeBounds(left, right, ir.Bool(r.Downto))
	}
	if r.Reverse {
		return bounds{result.right, result.left, c.b.Not(result.downto), result.length}
	}
	return result
}

// constraint computes a range anew, and checks that it suits the subtype that it
// constrains (IEEE 1076-2008, 5.2.1 and 5.3.2.2).
func (c *coder) constraint(r *tree.Range) bounds {
	result := c.computeBounds(r)
	if r.Type != nil && r.Type.Range != nil && r.Type.Range != r {
		c.checkBounds(result, r.Type, r.Span())
	}
	return result
}

// checkBounds checks that a range is null or lies within a subtype.
func (c *coder) checkBounds(r bounds, t *tree.Type, span source.Span) {
	low, high := c.lowHigh(r)
	some := c.b.Gt(r.length, ir.Int(0))
	if t.Kind == tree.Floating {
		some = c.b.Op(ir.OpFLe, low, high)
	}
	c.b.If(some, func() {
		c.checkScalar(c.scalarValue(t, low).unlimited(), t, span)
		c.checkScalar(c.scalarValue(t, high).unlimited(), t, span)
	})
}

func (c *coder) makeBounds(left, right, downto ir.Value) bounds {
	r := bounds{left: left, right: right, downto: downto}
	if r.isConst() {
		return r.constant().bounds()
	}
	low, high := c.lowHigh(r)
	r.length = c.b.Max(c.b.Offset(c.b.Sub(high, low), 1), ir.Int(0))
	return r
}

func (c *coder) lowHigh(r bounds) (low, high ir.Value) {
	return c.b.Select(r.downto, r.right, r.left), c.b.Select(r.downto, r.left, r.right)
}

// advance returns the value n places to the right of x.
func (c *coder) advance(x, n, downto ir.Value) ir.Value {
	switch {
	case downto.Is(0):
		return c.b.Add(x, n)
	case downto.IsConst():
		return c.b.Sub(x, n)
	}
	return c.b.Add(x, c.b.Select(downto, c.b.Neg(n), n))
}

// distance returns how many places x is to the right of the left bound.
func (c *coder) distance(r bounds, x ir.Value) ir.Value {
	switch {
	case r.downto.Is(0):
		return c.b.Sub(x, r.left)
	case r.downto.IsConst():
		return c.b.Sub(r.left, x)
	}
	return c.b.Select(r.downto, c.b.Sub(r.left, x), c.b.Sub(x, r.left))
}

// withLength returns the range of a given length.
func (c *coder) withLength(left, downto, length ir.Value) bounds {
	return bounds{left, c.advance(left, c.b.Offset(length, -1), downto), downto, length}
}

// fromLeft returns the range of a given length that starts as an index subtype does.
func (c *coder) fromLeft(index *tree.Type, length ir.Value, span source.Span) bounds {
	whole := c.bounds(index.Range)
	if n, ok := whole.length.Const(); !ok || n < tooLarge {
		c.check(c.b.Le(length, whole.length), span, tooLong(index), length, whole.length)
	}
	return c.withLength(whole.left, whole.downto, length)
}

// vectorShape returns the shape of a vector of type t, indexed from length-1 down to 0.
func (c *coder) vectorShape(t *tree.Type, length ir.Value) *Shape {
	return arrayShape(t, c.shapeOf(t.Elem), bounds{c.b.Offset(length, -1), ir.Int(0), ir.Int(1), length})
}

// shapeOf returns the shape of a subtype, which is open if that is not constrained.
func (c *coder) shapeOf(t *tree.Type) *Shape {
	shape := c.p.shapes[t]
	if shape != nil {
		return shape
	}
	literal := true
	switch t.Kind {
	case tree.Array:
		dims := make([]bounds, len(t.Ranges))
		for i, r := range t.Ranges {
			_, _, ok := r.Ints()
			dims[i], literal = c.bounds(r), literal && ok
		}
		shape = arrayShape(t, c.shapeOf(t.Elem), dims...)
		literal = literal && c.p.shapes[t.Elem] != nil
	case tree.Record:
		fields := make([]*Shape, len(t.Fields))
		for i, f := range t.Fields {
			fields[i] = c.shapeOf(f.Type)
			literal = literal && c.p.shapes[f.Type] != nil
		}
		shape = recordShape(t, fields)
	default:
		shape = scalarShape(t)
	}
	if literal {
		c.p.shapes[t] = shape
	}
	return shape
}

// shapeOfValue returns the shape of an expression, without reading it if it is a name.
func (c *coder) shapeOfValue(e tree.Expr) *Shape { return c.name(e).shape }

// size returns the size of a constrained shape, or tooLarge or more.
func (c *coder) size(s *Shape) ir.Value {
	switch {
	case s.bytes >= 0:
		return ir.Int(s.bytes)
	case s.Type.Kind == tree.Record:
		return c.fieldOffset(s, len(s.Fields))
	}
	return c.product(c.count(s), c.size(s.Elem))
}

// count returns the number of elements of an array.
func (c *coder) count(s *Shape) ir.Value {
	n := s.dims[0].length
	for _, d := range s.dims[1:] {
		n = c.product(n, d.length)
	}
	return n
}

// product multiplies two sizes without overflow.
func (c *coder) product(x, y ir.Value) ir.Value {
	if y.Is(1) {
		return x
	}
	return c.b.Mul(c.b.Min(x, ir.Int(tooLarge)), c.b.Min(y, ir.Int(tooLarge)))
}

func (c *coder) fieldOffset(s *Shape, i int) ir.Value {
	if s.bytes >= 0 {
		return ir.Int(s.Offset(i))
	}
	offset := ir.Int(0)
	for _, f := range s.Fields[:i] {
		offset = c.b.Add(offset, c.size(f))
	}
	return offset
}

// missing appends the values of the bounds that actual has and s lacks.
func (s *Shape) missing(values []ir.Value, actual *Shape) []ir.Value {
	if !s.open {
		return values
	}
	for i, f := range s.Fields {
		values = f.missing(values, actual.Fields[i])
	}
	if s.Elem == nil {
		return values
	}
	if s.dims == nil {
		for _, d := range actual.dims {
			values = append(values, d.left, d.right, d.downto, d.length)
		}
	}
	return s.Elem.missing(values, actual.Elem)
}

// supplied is the inverse of missing: it constrains s with the values that next yields.
func (s *Shape) supplied(next func() ir.Value) *Shape {
	if !s.open {
		return s
	}
	if s.Elem == nil {
		fields := make([]*Shape, len(s.Fields))
		for i, f := range s.Fields {
			fields[i] = f.supplied(next)
		}
		return recordShape(s.Type, fields)
	}
	dims := s.dims
	if dims == nil {
		for range s.Type.Indexes {
			dims = append(dims, bounds{next(), next(), next(), next()})
		}
	}
	return arrayShape(s.Type, s.Elem.supplied(next), dims...)
}

// lacks returns how many values missing gives.
func (s *Shape) lacks() int {
	n := 0
	s.supplied(func() ir.Value {
		n++
		return ir.Int(0)
	})
	return n
}

// inTurn returns a function that yields the values one by one.
func inTurn(values []ir.Value) func() ir.Value {
	return func() ir.Value {
		x := values[0]
		values = values[1:]
		return x
	}
}
