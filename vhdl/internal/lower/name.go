package lower

import (
	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// object is what a name denotes.
type object struct {
	shape *Shape
	x     ir.Value // see home

	home     home
	variable bool // see value

	// limits are those of a value or, for a signal, the offsets between which it lies.
	limits limits

	register ir.Var
	signal   Signal
	members  *Scope // if dynamic, without its parent
}

// home says where an object is.
type home uint8

const (
	inMemory   home = iota // at the address x
	inValue                // it is the scalar x
	inRegister             // a scalar variable that no other function sees
	inSignal               // at the offset x of a signal
	inScope                // a variable of a protected type, which is its members
)

func (o object) mapped(f func(ir.Value) ir.Value) entry {
	o.x = f(o.x)
	if !o.shape.fixed {
		o.shape = o.shape.rebuilt(func(r bounds) bounds { return r.mapped(f).(bounds) })
	}
	if o.members != nil && o.members.dynamic {
		o.members = o.members.copied(nil, func(_ any, e entry) entry { return e.mapped(f) })
	}
	return o
}

// held returns an object that is a value.
func (c *coder) held(v value) object {
	if v.isScalar() {
		return object{home: inValue, shape: v.shape, x: v.x, limits: v.limits}
	}
	v = c.inMemory(v)
	return object{shape: v.shape, x: v.x, variable: v.variable}
}

// read returns the value of an object.
func (c *coder) read(o object, span source.Span) value {
	switch o.home {
	case inValue:
		if !o.limits.known {
			return c.inSubtype(value{shape: o.shape, x: o.x})
		}
		return value{shape: o.shape, x: o.x, limits: o.limits}
	case inRegister:
		return c.inSubtype(value{shape: o.shape, x: c.b.Get(o.register)})
	case inSignal:
		return c.load(o.shape, c.signals(span).Read(c.b, c.place(o)))
	}
	v := c.load(o.shape, o.x)
	v.variable = o.variable && !v.isScalar()
	return v
}

// assign gives a variable a value, after checking it.
func (c *coder) assign(o object, v value, span source.Span) {
	v = c.fit(v, o.shape, span)
	switch {
	case o.home == inRegister:
		c.b.Set(o.register, v.x)
	case v.variable && !v.isPacked(): // which reads all that it needs before it writes
		c.store(o.x, c.inMemory(v))
	default:
		c.store(o.x, v)
	}
}

func (c *coder) lookup(d *tree.Object, span source.Span) object {
	e, _ := c.scope.find(d)
	if e == nil && c.p.demand(d) {
		e, _ = c.scope.find(d)
	}
	if e == nil {
		c.failf(span, "%q is used before it is elaborated", d.Name)
	}
	return c.restore(e).(object)
}

// name returns what a name denotes. Any other expression is evaluated.
func (c *coder) name(e tree.Expr) object {
	switch e := e.(type) {
	case *tree.Ref:
		return c.lookup(e.Object, e.Span())
	case *tree.Index:
		return c.index(c.name(e.Prefix), e.Indexes)
	case *tree.Slice:
		return c.slice(c.name(e.Prefix), e.Range)
	case *tree.Select:
		record := c.name(e.Prefix)
		return c.part(record, c.fieldOffset(record.shape, e.Field), record.shape.Fields[e.Field])
	case *tree.Deref:
		return c.designated(c.expr(e.Prefix, nil), e.Span())
	case *tree.External:
		return c.external(e)
	}
	return c.held(c.expr(e, nil))
}

// part returns what lies at an offset in whole.
func (c *coder) part(whole object, offset ir.Value, shape *Shape) object {
	size := whole.shape.bytes
	if n, ok := offset.Const(); ok && size >= 0 && (n < 0 || n+shape.bytes > size) {
		// A check fails before this is used. Until then it must be somewhere harmless.
		offset = ir.Int(0)
		if shape.bytes > size {
			return c.stray(whole, shape)
		}
	}
	whole.x, whole.shape = c.b.Add(whole.x, offset), shape
	if at, ok := whole.x.Const(); ok && whole.home == inSignal && shape.bytes >= 0 {
		whole.limits = limits{at, at + shape.bytes, true}
	}
	return whole
}

// stray returns a part that cannot lie in whole, and so is never reached.
func (c *coder) stray(whole object, shape *Shape) object {
	c.b.Trap(c.site(nowhere, text("a name lies outside its object")))
	whole.shape = shape
	return whole
}

func (c *coder) index(array object, indexes []tree.Expr) object {
	position := ir.Int(0)
	for i, e := range indexes {
		r := array.shape.dims[i]
		position = c.b.Add(c.b.Mul(position, r.length), c.checkIndex(c.expr(e, nil), r, "index", e.Span()))
	}
	return c.part(array, c.b.Mul(position, c.size(array.shape.Elem)), array.shape.Elem)
}

func (c *coder) slice(array object, r *tree.Range) object {
	whole, part := array.shape.dims[0], c.bounds(r)
	index := array.shape.Type.Indexes[0]
	c.check(c.b.Or(c.b.Eq(whole.downto, part.downto), c.b.Not(part.length)), r.Span(), wrongDirection, part.downto)
	start := ir.Int(0)
	if !part.length.Is(0) {
		start = c.b.Cond(c.b.Ne(part.length, ir.Int(0)), func() ir.Value {
			c.checkIndex(c.scalarValue(index.Base, part.right), whole, "slice bound", r.Span())
			return c.checkIndex(c.scalarValue(index.Base, part.left), whole, "slice bound", r.Span())
		}, func() ir.Value { return ir.Int(0) })
	}
	elem := array.shape.Elem
	return c.part(array, c.b.Mul(start, c.size(elem)), arrayShape(array.shape.Type.Base, elem, part))
}

func wrongDirection(args [3]int64) string {
	if args[0] != 0 {
		return `the slice runs "downto", but its array runs "to"`
	}
	return `the slice runs "to", but its array runs "downto"`
}

// external binds an external name (IEEE 1076-2008, 8.7).
func (c *coder) external(e *tree.External) object {
	indexes := make([]int64, len(e.Path))
	for i, step := range e.Path {
		if step.Index == nil {
			continue
		}
		var ok bool
		if indexes[i], ok = c.scalar(step.Index).Const(); !ok {
			indexes[i] = c.scope.static().settleScalar(e.Span(), func(c *coder) ir.Value { return c.scalar(step.Index) })
		}
	}
	scope, d, err := c.p.Kernel.External(c.scope.static(), e, indexes)
	if err != nil {
		panic(abort{err})
	}
	if d.Class != e.Class || !sameType(d.Type, e.T) {
		c.failf(e.Span(), "%q is a %v of type %s, not a %v of type %s", d.Name, d.Class, d.Type.Name, e.Class, e.T.Name)
	}
	var o object
	c.within(scope, func() { o = c.lookup(d, e.Span()) })
	return c.viewed(o, c.shapeOf(e.T), e.Span())
}

func sameType(s, t *tree.Type) bool { return s.Base == t.Base }

// viewed returns a composite object with the bounds of a shape, as an alias or a formal has it.
func (c *coder) viewed(o object, shape *Shape, span source.Span) object {
	if shape.Type.IsComposite() {
		c.checkLengths(o.shape, shape, span)
		o.shape = shape.Complete(o.shape)
	}
	return o
}
