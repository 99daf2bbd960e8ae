// Package ams joins the analog part of an elaborated design (IEEE 1076.1) to the
// solver of package analog, and that to the kernel.
//
// Each scalar of a quantity becomes a variable, and of a terminal a node (part.go).
// Simultaneous statements become the solver's (statement.go). In their expressions,
// arithmetic on real numbers is left for the solver to rearrange (expr.go), and all
// else is lowered, as functions that it calls (opaque.go).
//
// Each island of the solver is then a process (process.go). It waits for its next
// event or for the signals in its equations, and drives its quantities and their
// 'ABOVE signals. So the kernel, snapshots and clock skipping need know nothing of it.
package ams

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/riser-sim/riser/internal/analog"
	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/kernel"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// MaxScalars bounds the scalars of a design's quantities and terminals, and those that one expression reads.
const MaxScalars = 200_000

// Options say how the equations are integrated.
type Options struct {
	Method analog.Method
	Step   int64 // in steps of the resolution

	// Quantum is that of a quantity which has none of its own; 0 has each follow its size.
	Quantum float64

	// QuantumOf, if set, returns a quantum for a path that outranks the design's, or 0.
	QuantumOf func(path string) float64
}

// Part is the analog part of a design. The zero value has nothing in it.
type Part struct {
	Options
	Domain *kernel.Signal // nil unless some unit has used VHDL-AMS

	// Quantities are the scalars that the design names, terminals too, in the order of elaboration.
	Quantities []Quantity
	Islands    []*Island

	// Observe, if set, is called before each event of an island, and again after it.
	Observe func(island *Island, now int64, jumps, after bool) error

	kernel *kernel.Kernel
	arena  *ir.Arena
	system analog.System

	declared   []*declaration
	signals    map[lower.Signal]*declaration
	statements []statement
	scalars    int

	homes     map[*analog.Variable]*home
	crossings []crossing
	inputs    []lower.Part // by number
	numbers   map[location]int
	planes    map[lower.Signal]int64
	library   map[*tree.Subprogram]*analog.Function
}

// Quantity is a scalar of a quantity or a terminal.
type Quantity struct {
	Path     string
	Variable *analog.Variable
	Alias    bool // a port, whose actual is listed too
}

// A declaration is a signal that has an Analog.
type declaration struct {
	*kernel.Signal
	actuals []*tree.Association
	outer   *lower.Scope

	cells []cell // for each scalar; nil until it is needed
}

// A cell is a scalar of a quantity or a terminal. That of a reference terminal has no variable.
type cell struct {
	*analog.Variable
	node analog.Node
}

type statement struct {
	tree.Decl
	scope *lower.Scope
}

// place is an [analog.Place].
type place struct {
	span  source.Span
	scope *lower.Scope
}

type location struct {
	signal lower.Signal
	offset int64
}

// A crossing is a signal 'ABOVE.
type crossing struct {
	*analog.Threshold
	signal *kernel.Signal
}

// Declare adds a signal or port that has an Analog. The actuals belong to outer.
func (p *Part) Declare(s *kernel.Signal, actuals []*tree.Association, outer *lower.Scope) {
	if p.signals == nil {
		p.signals = map[lower.Signal]*declaration{}
	}
	p.signals[s] = &declaration{Signal: s, actuals: actuals, outer: outer}
	p.declared = append(p.declared, p.signals[s])
}

// State adds a simultaneous statement or a step limit.
func (p *Part) State(stmt tree.Decl, scope *lower.Scope) {
	p.statements = append(p.statements, statement{stmt, scope})
}

// abort carries an error to Seal, by panic.
type abort struct{ err error }

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(abort{err})
	}
}

func refuse(at source.Span, format string, args ...any) { check(kernel.Errorf(at, format, args...)) }

// Seal gives the kernel a process for each island. All other processes must have been added.
func (p *Part) Seal(k *kernel.Kernel) (err error) {
	if p.Domain == nil && p.declared == nil {
		return nil
	}
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case abort:
			err = explain(cause.err)
		default:
			panic(cause)
		}
	}()
	p.kernel, p.arena = k, k.Program.Module.Arena
	p.homes, p.numbers = map[*analog.Variable]*home{}, map[location]int{}
	p.planes, p.library = map[lower.Signal]int64{}, map[*tree.Subprogram]*analog.Function{}
	for _, d := range p.declared {
		p.elaborate(d)
	}
	for _, s := range p.statements {
		p.state(s)
	}
	p.addProcesses(must(p.system.Islands(analog.Config{
		Method: p.Method, Step: p.Step, TicksPerSecond: p.ticksPerSecond(), Horizon: math.MaxInt64/k.Resolution - 1,
		Memory: func(size int) []byte { return p.arena.Bytes(p.arena.Alloc(int64(size)), int64(size)) },
	})))
	return nil
}

func (p *Part) ticksPerSecond() float64 { return 1e15 / float64(p.kernel.Resolution) }

// explain words an error of the solver as the kernel's are.
func explain(err error) error {
	e, ok := errors.AsType[*analog.Error](err)
	if !ok {
		return err
	}
	at := e.Place.(place)
	if e.Failed {
		return &lower.Error{Span: at.span, Scope: at.scope, Message: e.Message + ": " + e.Hint}
	}
	refusal := kernel.Errorf(at.span, "%s", e.Message)
	if e.Hint != "" {
		refusal.Hintf("%s", e.Hint)
	}
	noted := []source.Span{at.span}
	for _, other := range e.Others {
		if span := other.(place).span; !slices.Contains(noted, span) {
			refusal.Notef(span, "this takes part too")
			noted = append(noted, span)
		}
	}
	return refusal
}

// Leaves calls visit for each scalar of a part, with what selects it.
func Leaves(part lower.Part, selector string, visit func(scalar lower.Part, selector string)) {
	shape := part.Shape
	switch shape.Type.Kind {
	case tree.Record:
		for i, field := range shape.Fields {
			Leaves(lower.Part{Signal: part.Signal, Offset: part.Offset + shape.Offset(i), Shape: field}, selector+kernel.Selector(shape, int64(i)), visit)
		}
	case tree.Array:
		for i := range shape.Len() {
			Leaves(lower.Part{Signal: part.Signal, Offset: part.Offset + i*shape.Elem.Size(), Shape: shape.Elem}, selector+kernel.Selector(shape, i), visit)
		}
	default:
		visit(part, selector)
	}
}

// realSize is that of each scalar of a quantity or a terminal.
const realSize = 8

func (d *declaration) place() place { return place{d.Object.Span(), d.Scope} }

// cellsOf returns the scalars of a static name of a quantity or a terminal.
func (p *Part) cellsOf(scope *lower.Scope, name tree.Expr) []cell {
	part := must(scope.Name(name))
	return p.cells(p.signals[part.Signal])[part.Offset/realSize:][:part.Shape.Size()/realSize]
}

// elaborate does what a declaration means, unless that can wait until something needs it.
func (p *Part) elaborate(d *declaration) {
	t := p.translator(d.Scope)
	switch a := d.Object.Analog; a.Kind {
	case tree.Above:
		threshold := p.system.Above(p.cellsOf(d.Scope, a.Prefix)[0].Variable, t.scalar(a.Args[0]))
		p.crossings = append(p.crossings, crossing{threshold, d.Signal})
	case tree.BreakFlag:
		values := t.values(a.Args[0], nil)
		for i, c := range p.cellsOf(d.Scope, a.Prefix) {
			p.system.Reset(d.place(), c.Variable, p.input(d.Whole()), values[i])
		}
	case tree.BreakValue:
	default:
		// A 'DOT in a branch that the generics rule out must not make a state of its prefix.
		if _, inProcess := d.Object.Parent.(*tree.Process); inProcess || a.Kind < tree.Dot {
			p.cells(d)
		}
	}
}

// cells returns the scalars of a quantity or a terminal, which it makes on first use.
func (p *Part) cells(d *declaration) []cell {
	if d.cells != nil {
		return d.cells
	}
	count := d.Shape.Size() / realSize
	if p.scalars += int(count); p.scalars > MaxScalars {
		refuse(d.Object.Span(), "the design has more than %d scalar quantities and terminals", MaxScalars)
	}
	d.cells = make([]cell, count)
	if a := d.Object.Analog; a.Kind >= tree.Dot {
		p.implicit(d, a)
	} else if a.Kind != tree.Reference {
		p.explicit(d, a)
	}
	return d.cells
}

// variable makes a variable whose home is a scalar of a signal.
func (p *Part) variable(d *declaration, scalar lower.Part, name string) *analog.Variable {
	v := p.system.Variable(name, d.place())
	v.Quantum = p.Quantum
	p.house(v, scalar)
	return v
}

// explicit makes the scalars of a declared quantity or terminal, or of a port.
func (p *Part) explicit(d *declaration, a *tree.Analog) {
	connected, given := p.associate(d)
	initial := make([]*analog.Expr, len(d.cells))
	if a.Initialized {
		initial = p.translator(d.Scope).constant(d.Object.Init, d.Shape)
	}
	Leaves(d.Whole(), d.Name(), func(scalar lower.Part, path string) {
		i := scalar.Offset / realSize
		c := &d.cells[i]
		if !connected[i] {
			c.Variable = p.variable(d, scalar, path)
			p.homes[c.Variable].driven = given[i] == nil || !given[i].fromSignals
			p.homes[c.Variable].wanted = true
		}
		if c.Variable == nil {
			return
		}
		p.Quantities = append(p.Quantities, Quantity{path, c.Variable, connected[i]})
		p.setQuantum(d, c.Variable, path)
		if initial[i] != nil && !c.Given && (!connected[i] || a.Out) {
			c.Initial, _ = initial[i].Value()
			c.Given = true
		}
		switch {
		case connected[i]:
		case a.Kind == tree.Terminal:
			c.Hidden, c.node = true, p.system.Node(c.Variable)
		case given[i] != nil:
			p.system.Equate(d.place(), c.Expr, given[i].value)
		case a.Kind == tree.Source || d.Object.Role == tree.Port && !a.Out:
			p.system.Equate(d.place(), c.Expr, p.system.Constant(c.Initial))
		}
	})
	if a.Plus != nil {
		p.branch(d, a)
	}
}

func (p *Part) setQuantum(d *declaration, v *analog.Variable, path string) {
	h := p.homes[v]
	if p.QuantumOf != nil {
		if q := p.QuantumOf(path); q > 0 {
			v.Quantum, h.overridden = q, true
		}
	}
	if e := d.Object.Analog.Quantum(); e != nil {
		q := p.translator(d.Scope).number(e)
		if !(q > 0) {
			refuse(e.Span(), "the quantum of %s must be more than 0", path)
		}
		if !h.overridden {
			v.Quantum = q
		}
	}
}

// An actual is the value of an input port that is given no quantity.
type actual struct {
	value       *analog.Expr
	fromSignals bool // so the kernel gives the port its value
}

// associate gives a port the scalars of its actuals, and says which those are.
func (p *Part) associate(d *declaration) (connected []bool, given []*actual) {
	connected, given = make([]bool, len(d.cells)), make([]*actual, len(d.cells))
	for _, a := range d.actuals {
		if a.Actual == nil {
			continue
		}
		formal := d.Whole()
		if a.Part != nil {
			names := d.outer.Child(d.Object, d.outer.Client)
			names.BindSignal(d.Object, formal)
			formal = must(names.Name(a.Part))
		}
		first := formal.Offset / realSize
		switch mode := d.Object.Analog; {
		case a.In != nil:
			refuse(a.Span(), "a conversion in the association of a quantity or a terminal is not implemented")
		case a.IsSignal && p.isContinuous(must(d.outer.Name(a.Actual)).Signal):
			for i, c := range p.cellsOf(d.outer, a.Actual) {
				d.cells[first+int64(i)], connected[first+int64(i)] = c, true
			}
		case mode.IsTerminal():
			refuse(a.Span(), "the actual of terminal %s must be a terminal", d.Object.Name)
		case mode.Out:
			refuse(a.Span(), "quantity %s is of mode out, so its actual must be a quantity", d.Object.Name)
		default:
			for i, value := range p.translator(d.outer).values(a.Actual, formal.Shape) {
				given[first+int64(i)] = &actual{value, a.IsSignal || len(a.Sensitivity) > 0}
			}
		}
	}
	return connected, given
}

func (p *Part) isContinuous(s lower.Signal) bool {
	d := p.signals[s]
	return d != nil && d.Object.Analog.IsContinuous()
}

// branch puts across or through quantities between their terminals, one of which may be a scalar for all.
func (p *Part) branch(d *declaration, a *tree.Analog) {
	plus, minus := p.cellsOf(d.Scope, a.Plus), []cell{{}}
	if a.Minus != nil {
		minus = p.cellsOf(d.Scope, a.Minus)
	}
	if len(plus) != len(minus) && a.Minus != nil && a.Plus.Type().IsComposite() && a.Minus.Type().IsComposite() {
		refuse(a.Minus.Span(), "the terminals of this branch have %d and %d elements", len(plus), len(minus))
	}
	for i, c := range d.cells {
		add := p.system.Across
		if a.Kind == tree.Through {
			add = p.system.Through
		}
		add(c.Variable, plus[i%len(plus)].node, minus[i%len(minus)].node)
	}
}

// implicit makes the scalars of an attribute that is a quantity.
func (p *Part) implicit(d *declaration, a *tree.Analog) {
	t, s, at := p.translator(d.Scope), &p.system, d.place()
	var prefix []cell
	if p.isContinuous(must(d.Scope.Name(a.Prefix)).Signal) {
		prefix = p.cellsOf(d.Scope, a.Prefix)
	}
	sources := t.values(a.Prefix, nil)
	Leaves(d.Whole(), d.Name(), func(scalar lower.Part, path string) {
		i := scalar.Offset / realSize
		if a.Kind == tree.Dot {
			d.cells[i].Variable = s.Dot(prefix[i].Variable, at)
			p.house(d.cells[i].Variable, scalar)
			return
		}
		v := p.variable(d, scalar, path)
		v.Hidden, d.cells[i].Variable = true, v
		switch a.Kind {
		case tree.Integ:
			s.Equate(at, s.Dot(v, at).Expr, sources[i])
		case tree.Potential:
			s.Across(v, prefix[i].node, analog.Reference)
		case tree.Contribution:
			refuse(at.span, "'contribution is not implemented")
		case tree.Ltf:
			check(s.Filter(v, sources[i], t.numbers(a.Args[0]), t.numbers(a.Args[1])))
		default:
			p.follow(v, sources[i], a, t, prefix != nil)
		}
	})
}

// follow makes a variable the 'RAMP, 'SLEW or 'ZOH of a signal or a quantity.
func (p *Part) follow(v *analog.Variable, source *analog.Expr, a *tree.Analog, t *translator, ofQuantity bool) {
	parameter := func(i int, otherwise float64, holds func(float64) bool, must string) float64 {
		if i >= len(a.Args) {
			return otherwise
		}
		x := t.number(a.Args[i])
		if !holds(x) {
			refuse(a.Args[i].Span(), "this parameter is %s, and must be %s", fmt.Sprint(x), must)
		}
		return x
	}
	positive, natural := func(x float64) bool { return x > 0 }, func(x float64) bool { return x >= 0 }
	switch a.Kind {
	case tree.Zoh:
		period := max(parameter(0, 0, positive, "more than 0"), 1/p.ticksPerSecond())
		p.system.Sample(v, source, period, parameter(1, 0, natural, "at least 0"))
	case tree.Ramp:
		rise := parameter(0, 0, natural, "at least 0")
		fall := parameter(1, rise, natural, "at least 0")
		p.system.Ramp(v, source, func(change float64) float64 { return map[bool]float64{true: rise, false: fall}[change > 0] })
	default:
		rising := parameter(0, math.MaxFloat64, positive, "more than 0")
		falling := parameter(1, -rising, func(x float64) bool { return x < 0 }, "less than 0")
		switch {
		case !ofQuantity:
			p.system.Ramp(v, source, func(change float64) float64 { return max(change/rising, change/falling) })
		case rising == math.MaxFloat64 && falling == -rising:
			p.system.Equate(v.Place, v.Expr, source)
		default:
			// No slope is steeper than a million times the gentler one, which keeps the equation in range.
			const steepest = 1e6
			p.system.Slew(v, source, min(rising, -steepest*falling), max(falling, -steepest*rising))
		}
	}
}
