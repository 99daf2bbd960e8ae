package ams

import (
	"math"

	"github.com/riser-sim/riser/internal/analog"
	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/kernel"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// A local is a [lower.Signal] that stands for an object of ours: a variable of a
// procedural statement, a parameter or a result.
type local struct{ shape *lower.Shape }

// bindLocal declares an object in a scope as a local.
func bindLocal(scope *lower.Scope, o *tree.Object, shape *lower.Shape) lower.Part {
	part := lower.Part{Signal: &local{shape}, Shape: shape}
	scope.BindSignal(o, part)
	return part
}

func wholeOf(s lower.Signal) lower.Part {
	if l, ok := s.(*local); ok {
		return lower.Part{Signal: s, Shape: l.shape}
	}
	return s.(*kernel.Signal).Whole()
}

// Within calls visit for each scalar that a place may have.
func Within(p lower.Place, visit func(scalar lower.Part)) {
	low, high := p.Lo, p.Hi
	offset, fixed := p.Offset.Const()
	if size, sized := p.Size.Const(); fixed && sized {
		low, high = offset, offset+size
	}
	var descend func(part lower.Part)
	descend = func(part lower.Part) {
		switch shape := part.Shape; {
		case shape.Size() == 0 || part.Offset >= high || part.Offset+shape.Size() <= low:
		case shape.Type.Kind == tree.Record:
			for i, field := range shape.Fields {
				descend(lower.Part{Signal: part.Signal, Offset: part.Offset + shape.Offset(i), Shape: field})
			}
		case shape.Type.Kind == tree.Array:
			size := shape.Elem.Size()
			for at := part.Offset + max(low-part.Offset, 0)/size*size; at < min(high, part.Offset+shape.Size()); at += size {
				descend(lower.Part{Signal: part.Signal, Offset: at, Shape: shape.Elem})
			}
		default:
			visit(part)
		}
	}
	descend(wholeOf(p.Signal))
}

// plane returns the address of a copy of a signal, for code that must not see the signal itself.
func (p *Part) plane(s lower.Signal) int64 {
	if p.planes[s] == 0 {
		p.planes[s] = p.arena.Alloc(max(wholeOf(s).Shape.Size(), 1))
	}
	return p.planes[s]
}

// arguments is the [lower.Signals] of a function that the solver calls. What the
// code reads becomes an argument, which is put in a plane before each call.
type arguments struct {
	lower.Signals
	part    *Part
	at      tree.Expr
	scalars []lower.Part
	seen    map[location]bool
}

func (a *arguments) Read(b *ir.Builder, p lower.Place) ir.Value {
	if p.Hi-p.Lo > realSize*MaxScalars {
		refuse(a.at.Span(), "this reads a signal that is too large for an equation")
	}
	Within(p, func(scalar lower.Part) {
		if at := (location{scalar.Signal, scalar.Offset}); !a.seen[at] {
			a.seen[at], a.scalars = true, append(a.scalars, scalar)
		}
	})
	return b.Offset(p.Offset, a.part.plane(p.Signal))
}

func (a *arguments) Attribute(b *ir.Builder, p lower.Place, _ tree.Attr) ir.Value {
	return a.Edge(b, p, false)
}

func (a *arguments) Edge(*ir.Builder, lower.Place, bool) ir.Value {
	refuse(a.at.Span(), "an equation holds at all times, so it cannot ask about the events of a signal")
	return ir.Value{}
}

// Drive stores a composite result.
func (a *arguments) Drive(b *ir.Builder, p lower.Place, t lower.Transaction) {
	t.Value.Store(b.Offset(p.Offset, a.part.plane(p.Signal)))
}

// lowered is code that the solver calls. If it is timed, its last argument is the time.
type lowered struct {
	*arguments
	code  *ir.Func
	timed bool
}

func (p *Part) lower(at tree.Expr, results int, build func(*ir.Builder, lower.Signals)) *lowered {
	l := &lowered{arguments: &arguments{part: p, at: at, seen: map[location]bool{}}}
	l.code = p.kernel.Program.Module.Define("equation", 0, results, func(b *ir.Builder) { build(b, l.arguments) })
	tree.Inspect(at, func(e tree.Expr) bool {
		switch e := e.(type) {
		case *tree.Call:
			l.timed = l.timed || e.Sub.Impure
		case *tree.Ref:
			if e.Object.Shared {
				refuse(e.Span(), "an equation cannot read shared variable %s, whose changes it would not see", e.Object.Name)
			}
		}
		return true
	})
	return l
}

func (l *lowered) run(args []float64) ([]int64, error) {
	p := l.part
	for i, scalar := range l.scalars {
		p.arena.Store(int(scalar.Shape.Size()), p.planes[scalar.Signal]+scalar.Offset, FromNumber(scalar.Shape.Type, args[i]))
	}
	if l.timed {
		ticks := min(math.Round(args[len(args)-1]*p.ticksPerSecond()), math.MaxInt64/float64(p.kernel.Resolution)*0.999999)
		defer p.kernel.SetTime(p.kernel.SetTime(int64(ticks)))
	}
	results, err := p.kernel.Program.Engine.Call(l.code)
	if err != nil {
		return nil, p.kernel.Program.Explain(err)
	}
	return results, nil
}

func (p *Part) lowerScalar(scope *lower.Scope, e tree.Expr) (*lowered, *analog.Function) {
	l := p.lower(e, 1, func(b *ir.Builder, signals lower.Signals) { b.Return(must(scope.Expr(b, e, signals))) })
	return l, &analog.Function{Call: func(args []float64) (float64, error) {
		results, err := l.run(args)
		if err != nil {
			return 0, err
		}
		return ToNumber(e.Type(), results[0]), nil
	}}
}

func (t *translator) argumentsOf(l *lowered) (args []*analog.Expr) {
	for _, scalar := range l.scalars {
		args = append(args, t.readScalar(scalar))
	}
	if l.timed {
		args = append(args, t.Time())
	}
	return args
}

// opaque returns a scalar expression as a call.
func (t *translator) opaque(e tree.Expr) *analog.Expr {
	l, f := t.lowerScalar(t.scope, e)
	call := t.Call(f, t.argumentsOf(l)...)
	if e.Type().Base == t.kernel.Program.Standard.Boolean {
		return t.Less(t.Constant(0.5), call) // so that its changes are events
	}
	return call
}

// opaqueComposite returns a call for each scalar of an expression.
func (t *translator) opaqueComposite(e tree.Expr, shape *lower.Shape) (values []*analog.Expr) {
	at := tree.Loc(e.Span())
	target := &tree.Object{Named: tree.Named{Loc: at}, Class: syntax.Signal, Type: shape.Type}
	assignment := &tree.SignalAssign{Loc: at, Target: refTo(target), Waveform: []tree.WaveElement{{Value: e}}}
	process := &tree.Process{Named: target.Named, Sensitive: true, Stmts: []tree.Stmt{assignment}}
	scope := t.scope.Child(process, t.scope.Client)
	result := bindLocal(scope, target, shape)
	l := t.lower(e, 0, func(b *ir.Builder, signals lower.Signals) { check(scope.Process(b, process, signals)) })
	args, plane, arena := t.argumentsOf(l), t.plane(result.Signal), t.arena
	Leaves(result, "", func(scalar lower.Part, _ string) {
		values = append(values, t.Call(&analog.Function{Call: func(args []float64) (float64, error) {
			_, err := l.run(args)
			return ToNumber(scalar.Shape.Type, lower.ReadScalar(arena, scalar.Shape.Type, plane+scalar.Offset)), err
		}}, args...))
	})
	return values
}

func refTo(o *tree.Object) *tree.Ref {
	return &tree.Ref{Typed: tree.Typed{Loc: o.Loc, T: o.Type}, Object: o}
}

// libraryFunction returns a function of package math_real. The solver tries points
// that it then rejects, so one outside the domain must give no report.
func (t *translator) libraryFunction(e *tree.Call) *analog.Function {
	if f := t.library[e.Sub]; f != nil {
		return f
	}
	name := e.Sub.Name
	if f := analog.Elementary(name); f != nil && len(e.Args) == 1 {
		t.library[e.Sub] = &analog.Function{Name: name, Call: func(args []float64) (float64, error) { return f(args[0]), nil }}
		return t.library[e.Sub]
	}
	call, scope := *e, t.kernel.Program.Root().Child(e.Sub, t.scope.Client)
	call.Args = nil
	for _, formal := range e.Sub.Params {
		o := &tree.Object{Named: formal.Named, Class: syntax.Signal, Type: formal.Type.Base}
		bindLocal(scope, o, must(scope.Subtype(o)))
		call.Args = append(call.Args, refTo(o))
	}
	_, inner := t.lowerScalar(scope, &call)
	t.library[e.Sub] = &analog.Function{Name: name, Call: func(args []float64) (float64, error) {
		if !isInDomain(name, args[0], args[len(args)-1]) {
			return math.NaN(), nil
		}
		return inner.Call(args)
	}}
	return t.library[e.Sub]
}

// isInDomain takes the first argument and the last.
func isInDomain(function string, x, y float64) bool {
	const logOfLargest = 709.78
	switch function {
	case "log", "log2", "log10":
		return x > 0 && y > 0
	case "sinh", "cosh":
		return math.Abs(x) < logOfLargest
	case "arcsin", "arccos":
		return math.Abs(x) <= 1
	case "arctanh":
		return math.Abs(x) < 1
	case "arccosh":
		return x >= 1
	case `"**"`:
		return x > 0 || x == 0 && y > 0
	case `"mod"`:
		return y != 0
	}
	return true
}
