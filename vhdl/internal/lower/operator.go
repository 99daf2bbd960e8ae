package lower

import (
	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// predefined builds a call of a predefined operation.
func (c *coder) predefined(e *tree.Call) value {
	op := e.Sub.Op
	switch {
	case op == tree.Deallocate:
		c.deallocate(e)
		return value{}
	case op >= tree.FileOpen:
		return c.fileOperation(e)
	case op == tree.Concat:
		return c.concatenation(e)
	case op <= tree.Nor && len(e.Args) == 2 && e.Sub.Result.IsScalar():
		return c.shortCircuit(e)
	}
	args := make([]value, len(e.Args))
	for i, arg := range e.Args {
		args[i] = c.expr(arg, nil)
	}
	return c.operate(e.Sub, e.Span(), args)
}

// operate applies a predefined function.
func (c *coder) operate(sub *tree.Subprogram, span source.Span, args []value) value {
	op, x, y := sub.Op, args[0], args[len(args)-1]
	switch {
	case op == tree.Condition:
		return c.boolean(x.x)
	case op <= tree.Not:
		return c.logical(op, sub.Result, args, span)
	case op <= tree.GreaterEqual:
		return c.boolean(c.relation(op, x, y))
	case op <= tree.MatchGreaterEqual:
		return c.scalarValue(sub.Result, c.match(op, x, y, span))
	case op <= tree.Ror:
		return c.shift(op, x, y.x)
	case op == tree.ToString:
		return c.toString(x)
	case op >= tree.Minimum:
		return c.extreme(op, args)
	case sub.Result.Kind == tree.Floating || x.shape.Type.Kind == tree.Floating || y.shape.Type.Kind == tree.Floating:
		return c.realArithmetic(op, sub.Result.Base, x, y, span)
	}
	return c.arithmetic(op, sub.Result.Base, x, y, span)
}

// shortCircuit builds and, or, nand or nor of two scalars.
func (c *coder) shortCircuit(e *tree.Call) value {
	op, left := e.Sub.Op, c.scalar(e.Args[0])
	right := func() ir.Value { return c.scalar(e.Args[1]) }
	var x ir.Value
	if op == tree.And || op == tree.Nand {
		x = c.b.Cond(left, right, func() ir.Value { return ir.Int(0) })
	} else {
		x = c.b.Cond(left, func() ir.Value { return ir.Int(1) }, right)
	}
	if op >= tree.Nand {
		x = c.b.Not(x)
	}
	return c.scalarValue(e.Sub.Result, x)
}

// relation builds one of the six ordinary comparisons.
func (c *coder) relation(op tree.Op, x, y value) ir.Value {
	switch op {
	case tree.Equal:
		return c.equal(x, y)
	case tree.NotEqual:
		return c.b.Not(c.equal(x, y))
	case tree.Less:
		return c.less(x, y)
	case tree.Greater:
		return c.less(y, x)
	case tree.LessEqual:
		return c.b.Not(c.less(y, x))
	}
	return c.b.Not(c.less(x, y))
}

func (c *coder) less(x, y value) ir.Value {
	switch x.shape.Type.Kind {
	case tree.Floating:
		return c.b.Op(ir.OpFLt, x.x, y.x)
	case tree.Array:
		return c.precedes(c.inMemory(x), c.inMemory(y))
	}
	return c.b.Lt(x.x, y.x)
}

// precedes orders two vectors as a dictionary does.
func (c *coder) precedes(x, y value) ir.Value {
	b := c.b
	result, done := b.Var(b.Lt(x.length(), y.length())), b.NewBlock()
	b.For(ir.Int(0), b.Min(x.length(), y.length()), func(i ir.Value) {
		p, q := c.element(x, i), c.element(y, i)
		b.If(b.Not(c.equal(p, q)), func() {
			b.Set(result, c.less(p, q))
			b.Jump(done)
		})
	})
	b.Join(done)
	return b.Get(result)
}

func (c *coder) equal(x, y value) ir.Value {
	switch {
	case x.shape.Type.Kind == tree.Floating:
		return c.b.Op(ir.OpFEq, x.x, y.x)
	case x.isScalar():
		return c.b.Eq(x.x, y.x)
	}
	if x.deferred == nil {
		x, y = y, x
	}
	return c.b.Cond(c.sameLengths(x.shape, y.shape), func() ir.Value {
		if hasReals(x.shape.Type) {
			return c.equalParts(c.inMemory(x), c.inMemory(y))
		}
		return c.equalBytes(x, y)
	}, func() ir.Value { return ir.Int(0) })
}

func (c *coder) sameLengths(s, t *Shape) ir.Value {
	same := ir.Int(1)
	if s == t {
		return same
	}
	for i, field := range s.Fields {
		same = c.both(same, c.sameLengths(field, t.Fields[i]))
	}
	for i, d := range s.dims {
		same = c.both(same, c.b.Eq(d.length, t.dims[i].length))
	}
	if s.Elem != nil {
		same = c.both(same, c.sameLengths(s.Elem, t.Elem))
	}
	return same
}

// both returns the conjunction of two truth values.
func (c *coder) both(x, y ir.Value) ir.Value {
	switch {
	case x.Is(1):
		return y
	case y.Is(1):
		return x
	}
	return c.b.And(x, y)
}

// equalBytes compares two composites of one size, without putting x in memory if it can.
func (c *coder) equalBytes(x, y value) ir.Value {
	size := c.size(x.shape)
	if y.shape.bytes >= 0 {
		size = ir.Int(y.shape.bytes)
	}
	inMemory := func() ir.Value { return c.b.Equal(c.address(x), c.address(y), size) }
	switch {
	case x.deferred == nil:
	case x.isPacked() && c.packable(y):
		p, ok := c.bits(x)
		q, alsoOK := c.bits(y)
		return c.fastOrExact(c.both(ok, alsoOK), func() ir.Value { return c.b.Eq(p, q) }, inMemory)
	case y.deferred == nil && x.hasFewPieces():
		same, at := ir.Int(1), y.x
		for _, p := range x.deferred.pieces {
			same = c.both(same, c.equal(p.value, c.load(p.shape, at)))
			at = c.b.Add(at, c.size(p.shape))
		}
		return same
	}
	return inMemory()
}

// hasFewPieces reports whether v is a few values side by side, each once.
func (v value) hasFewPieces() bool {
	const few = 8
	for _, p := range v.deferred.pieces {
		if !p.count.Is(1) {
			return false
		}
	}
	return len(v.deferred.pieces) > 0 && len(v.deferred.pieces) <= few
}

// hasReals reports whether equal values of t can differ in their bytes, as 0.0 and -0.0 do.
func hasReals(t *tree.Type) bool {
	for _, f := range t.Fields {
		if hasReals(f.Type) {
			return true
		}
	}
	return t.Kind == tree.Floating || t.Kind == tree.Array && hasReals(t.Elem)
}

func (c *coder) equalParts(x, y value) ir.Value {
	b := c.b
	same := b.Var(ir.Int(1))
	compare := func(p, q value) {
		equal := c.equal(p, q)
		b.Set(same, b.And(b.Get(same), equal))
	}
	for i := range x.shape.Fields {
		compare(c.field(x, i), c.field(y, i))
	}
	if x.shape.Elem != nil {
		b.For(ir.Int(0), c.count(x.shape), func(i ir.Value) { compare(c.element(x, i), c.element(y, i)) })
	}
	return b.Get(same)
}

// extreme builds MINIMUM or MAXIMUM.
func (c *coder) extreme(op tree.Op, args []value) value {
	b := c.b
	better := func(x, y value) ir.Value {
		if op == tree.Minimum {
			return c.less(x, y)
		}
		return c.less(y, x)
	}
	x := c.inMemory(args[0])
	if len(args) == 1 {
		elem := x.shape.Elem
		best, high := c.lowHigh(c.bounds(elem.Type.Range))
		if op == tree.Minimum {
			best = high
		}
		result := b.Var(best)
		b.For(ir.Int(0), x.length(), func(i ir.Value) {
			next, best := c.element(x, i), value{shape: elem, x: b.Get(result)}
			b.Set(result, b.Select(better(next, best), next.x, best.x))
		})
		return value{shape: elem, x: b.Get(result)}
	}
	y := c.inMemory(args[1])
	second := better(y, x)
	if x.isScalar() {
		return c.scalarValue(x.shape.Type.Base, b.Select(second, y.x, x.x))
	}
	p, q := x.shape.dims[0], y.shape.dims[0]
	r := c.makeBounds(b.Select(second, q.left, p.left), b.Select(second, q.right, p.right), b.Select(second, q.downto, p.downto))
	return value{shape: arrayShape(x.shape.Type.Base, x.shape.Elem, r), x: b.Select(second, y.x, x.x), variable: x.variable || y.variable}
}
