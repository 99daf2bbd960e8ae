package lower

import (
	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// settle builds code for an entry, runs it unless all of it folded, and returns
// the entry with constants for its values.
func (s *Scope) settle(span source.Span, build func(c *coder) entry) entry {
	p := s.program
	b := p.idle
	if p.idle = nil; b == nil {
		b = p.Module.Build(p.Module.Declare("elaboration", 0, 0))
	}
	c := s.coder(b, nil)
	c.elaborating, c.cold = true, true
	e := build(c)
	if b.Empty() {
		p.idle = b
		return e
	}
	e.mapped(func(x ir.Value) ir.Value {
		if !x.IsConst() {
			c.host("capture", 0, (*Program).capture, x)
		}
		return x
	})
	if _, err := p.Engine.Call(b.Finish()); err != nil {
		if trap, ok := err.(*ir.Trap); ok { //nolint:errorlint // an engine returns it bare
			trap.Callers = append(trap.Callers, p.Site(span, s, nil))
		}
		panic(abort{p.Explain(err)})
	}
	return e.mapped(func(x ir.Value) ir.Value {
		if !x.IsConst() {
			x, p.captured = ir.Int(p.captured[0]), p.captured[1:]
		}
		return x
	})
}

func (p *Program) capture(args, _ []int64) error {
	p.captured = append(p.captured, args[0])
	return nil
}

// Declare elaborates any declaration, an alias of a signal included, but a
// signal, a port, a generic or a Disconnection. Of a nested package, the kernel
// declares the contents, in the same scope.
func (s *Scope) Declare(d tree.Decl) (err error) {
	defer s.catch(&err, d.Span())
	s.declare(d)
	return nil
}

func (s *Scope) declare(d tree.Decl) {
	s.settleRanges(listedRanges(d))
	switch d := d.(type) {
	case *tree.Object:
		if s.position(d) >= 0 {
			return // it was needed early
		}
		if d.Type.Kind == tree.Protected && d.Alias == nil {
			s.declareProtected(d)
			return
		}
		s.bindSettled(d, func(c *coder) entry { return c.create(d) })
	case *tree.Subprogram:
		s.set(d, marker{})
	case *tree.TypeDecl:
		if d.Type.Kind == tree.Protected {
			s.set(d.Type.Base, marker{})
		}
	}
}

func (s *Scope) settleRanges(ranges []*tree.Range) {
	for _, r := range ranges {
		s.set(r, s.settle(r.Span(), func(c *coder) entry { return c.constraint(r) }))
	}
}

func (s *Scope) bindSettled(d *tree.Object, build func(c *coder) entry) {
	o := s.settle(d.Span(), build).(object)
	if d.Class == syntax.Constant && d.Alias == nil && o.home == inMemory {
		s.program.arena.Freeze(known(o.x), o.shape.bytes)
	}
	s.set(d, o)
}

func (s *Scope) declareProtected(d *tree.Object) {
	_, outer := s.find(d.Type.Base)
	members := outer.Child(d, nil)
	if s.Client != nil {
		members.Client = memberRegion{s.Client, d.Name}
	}
	for _, member := range flattened(d.Type.Members()) {
		members.declare(member)
	}
	s.set(d, object{home: inScope, shape: scalarShape(d.Type), x: ir.Int(0), members: members})
}

// memberRegion is the inside of a variable of a protected type.
type memberRegion struct {
	outer Region
	name  string
}

func (m memberRegion) Path(full bool) string { return m.outer.Path(full) + ":" + m.name }

// demand elaborates an object of a library package that is used before the
// kernel has declared it, as those of the built-in packages always are.
func (p *Program) demand(d *tree.Object) bool {
	unit := libraryUnit(d)
	if unit == nil || p.demanded[d] || d.Role != tree.Declared && d.Role != tree.Generic || d.Class == syntax.Signal && d.Alias == nil {
		return false
	}
	if d.Deferred {
		if unit.Body(); d.Init == nil {
			return false
		}
	}
	p.demanded[d] = true
	p.root.declare(d)
	return true
}

// BindGeneric declares a generic, given all its associations, or none for the
// default. The actuals belong to the scope outer.
func (s *Scope) BindGeneric(formal *tree.Object, parts []*tree.Association, outer *Scope) (err error) {
	defer s.catch(&err, formal.Span())
	s.settleRanges(formal.Bounds)
	s.bindSettled(formal, func(c *coder) entry {
		if len(parts) == 0 || parts[0].Part == nil && parts[0].Actual == nil {
			if formal.Init == nil {
				c.failf(formal.Span(), "generic %q has no value and no default", formal.Name)
			}
			return c.create(formal)
		}
		return c.constant(c.associated(formal, parts, outer), formal.Span())
	})
	return nil
}

// BindScalar declares a generate parameter.
func (s *Scope) BindScalar(d *tree.Object, value int64) {
	s.set(d, object{home: inValue, shape: scalarShape(d.Type), x: ir.Int(value)})
}

// BindSignal declares a signal or a port to be the given part, whose shape is the object's own.
func (s *Scope) BindSignal(d *tree.Object, part Part) {
	extent := limits{part.Offset, part.Offset + part.Shape.bytes, true}
	s.set(d, object{home: inSignal, shape: part.Shape, x: ir.Int(part.Offset), signal: part.Signal, limits: extent})
}

// Subtype elaborates the subtype of a signal or port, which may not be constrained.
func (s *Scope) Subtype(d *tree.Object) (shape *Shape, err error) {
	defer s.catch(&err, d.Span())
	s.settleRanges(d.Bounds)
	return s.settleShape(d.Span(), func(c *coder) *Shape {
		shape := c.shapeOf(d.Type)
		c.checkSize(shape, d.Span())
		return shape
	}), nil
}

func (s *Scope) settleShape(span source.Span, build func(c *coder) *Shape) *Shape {
	return s.settle(span, func(c *coder) entry { return object{shape: build(c), x: ir.Int(0)} }).(object).shape
}

// Assemble constrains the shape of a port from the parts in which it is
// associated. Actual gives the shape of the actual of a part.
func (s *Scope) Assemble(shape *Shape, parts []*tree.Association, actual func(*tree.Association) *Shape) (result *Shape, err error) {
	defer s.catch(&err, parts[0].Span())
	return s.settleShape(parts[0].Span(), func(c *coder) *Shape { return c.assemble(shape, parts, actual) }), nil
}

// Initialize writes at addr, which holds zeros, the value of e, whose scope is
// from, after checking that it belongs to a constrained shape of s. If e is nil
// it writes the default value.
func (s *Scope) Initialize(addr int64, shape *Shape, e tree.Expr, from *Scope) (err error) {
	span := shape.Type.Span()
	if e != nil {
		span = e.Span()
	}
	defer s.catch(&err, span)
	s.settle(span, func(c *coder) entry {
		if e == nil {
			c.storeDefault(ir.Int(addr), shape, true)
		} else {
			c.store(ir.Int(addr), c.fit(c.exprIn(from, e, shape), shape, span))
		}
		return marker{}
	})
	return nil
}

// Constant is a value found at elaboration.
type Constant struct {
	Shape *Shape
	Addr  int64
}

// Eval returns the value of an expression. Want, which may be nil, gives an aggregate its bounds.
func (s *Scope) Eval(e tree.Expr, want *Shape) (result Constant, err error) {
	defer s.catch(&err, e.Span())
	o := s.settle(e.Span(), func(c *coder) entry { return c.constant(c.expr(e, want), e.Span()) }).(object)
	if o.home == inMemory {
		return Constant{o.shape, known(o.x)}, nil
	}
	return Constant{o.shape, s.program.arena.Const(appendScalar(nil, o.shape, known(o.x)))}, nil
}

// Scalar returns the value of a scalar expression; for a real, its bits.
func (s *Scope) Scalar(e tree.Expr) (n int64, err error) {
	defer s.catch(&err, e.Span())
	return s.settleScalar(e.Span(), func(c *coder) ir.Value { return c.scalar(e) }), nil
}

func (s *Scope) settleScalar(span source.Span, build func(c *coder) ir.Value) int64 {
	return known(s.settle(span, func(c *coder) entry { return word{build(c)} }).(word).x)
}

// Range returns the value of a range and, as a generate statement must, keeps it.
func (s *Scope) Range(r *tree.Range) (result Range, err error) {
	defer s.catch(&err, r.Span())
	settled := s.settle(r.Span(), func(c *coder) entry { return c.bounds(r) }).(bounds)
	s.set(r, settled)
	return settled.constant(), nil
}

// Choose returns the index of the alternative that a case generate statement elaborates.
func (s *Scope) Choose(g *tree.CaseGenerate) (index int, err error) {
	defer s.catch(&err, g.Span())
	return int(s.settleScalar(g.Span(), func(c *coder) ir.Value {
		x := c.inMemory(c.expr(g.X, nil))
		chosen := ir.Int(-1)
		for i := len(g.Alternatives) - 1; i >= 0; i-- {
			chosen = c.b.Select(c.chooses(g.Alternatives[i].Choices, x, false), ir.Int(i), chosen)
		}
		c.check(c.b.Ge(chosen, ir.Int(0)), g.X.Span(), text("no alternative of the case generate statement has this value"))
		return chosen
	})), nil
}

// Name returns the part of a signal that a static name denotes.
func (s *Scope) Name(e tree.Expr) (part Part, err error) {
	defer s.catch(&err, e.Span())
	o := s.settle(e.Span(), func(c *coder) entry { return c.signalName(e) }).(object)
	return Part{o.signal, known(o.x), o.shape}, nil
}

// Expr builds a scalar expression, such as that of GUARD.
func (s *Scope) Expr(b *ir.Builder, e tree.Expr, signals Signals) (x ir.Value, err error) {
	defer s.catch(&err, e.Span())
	c := s.coder(b, &process{signals: signals})
	c.releasing(func() { x = c.scalar(e) })
	return x, nil
}

// Resolver returns a function (dst, values, count) that resolves count adjacent
// values of a shape of s whose type has a Resolution, and checks the result.
func (s *Scope) Resolver(shape *Shape, span source.Span) (f *ir.Func, err error) {
	defer s.catch(&err, span)
	sub := shape.Type.Resolution
	return s.program.Module.Define("resolve "+sub.Name, 3, 0, func(b *ir.Builder) {
		c := s.coder(b, nil)
		t := sub.Params[0].Type
		values := value{shape: arrayShape(t, shape, c.fromLeft(t.Indexes[0], b.Param(2), span)), x: b.Param(1)}
		c.store(b.Param(0), c.fit(c.apply(sub, span, values), shape, span))
	}), nil
}

// Converter returns a function (dst, src) that converts a value of shape from,
// and checks that the result belongs to the shape to, of the scope target. With
// no conversion it only checks and copies. It also returns to, constrained.
func (s *Scope) Converter(conversion *tree.Conversion, from, to *Shape, target *Scope, span source.Span) (f *ir.Func, result *Shape, err error) {
	defer s.catch(&err, span)
	if to.open {
		to = s.settleShape(span, func(c *coder) *Shape {
			return to.Complete(c.converted(conversion, c.defaultValue(from), span).shape)
		})
	}
	return s.program.Module.Define("convert", 2, 0, func(b *ir.Builder) {
		c := s.coder(b, nil)
		v := c.converted(conversion, c.load(from, b.Param(1)), span)
		c.scope = target
		c.store(b.Param(0), c.fit(v, to, span))
	}), to, nil
}
