package ams

import (
	"math"

	"github.com/riser-sim/riser/internal/analog"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// A translator turns the expressions of one scope into the solver's.
type translator struct {
	*Part
	*analog.Graph
	scope  *lower.Scope
	static map[tree.Expr]bool

	// Within a procedural statement: what its objects are, and the values of their scalars.
	locals    map[*tree.Object]bool
	variables map[location]*analog.Expr
}

func (p *Part) translator(scope *lower.Scope) *translator {
	return &translator{Part: p, Graph: &p.system.Graph, scope: scope, static: map[tree.Expr]bool{}}
}

// isStatic reports whether the value of e is known at elaboration.
func (t *translator) isStatic(e tree.Expr) bool {
	static, known := t.static[e]
	if known {
		return static
	}
	switch e := e.(type) {
	case *tree.ArrayAttr:
		return true
	case *tree.Ref:
		return e.Object.Class == syntax.Constant && !t.locals[e.Object]
	case *tree.External:
		return e.Class == syntax.Constant
	case *tree.Call:
		static = !e.Sub.Impure
	default:
		static = true
	}
	tree.Operands(e, func(x tree.Expr) { static = static && t.isStatic(x) })
	t.static[e] = static
	return static
}

// isStaticName reports whether e names a part of a signal, or of a local object, that is known at elaboration.
func (t *translator) isStaticName(e tree.Expr) bool {
	static := true
	for prefix := tree.Prefix(e); prefix != nil; e, prefix = prefix, tree.Prefix(prefix) {
		tree.Operands(e, func(x tree.Expr) { static = static && (x == prefix || t.isStatic(x)) })
	}
	ref, isRef := e.(*tree.Ref)
	return static && (tree.ClassOf(e) == syntax.Signal || isRef && t.locals[ref.Object])
}

// ToNumber returns a scalar as the solver has it, given it as the arena has.
func ToNumber(t *tree.Type, bits int64) float64 {
	if t.Kind == tree.Floating {
		return math.Float64frombits(uint64(bits))
	}
	return float64(bits)
}

// FromNumber is the reverse of ToNumber.
func FromNumber(t *tree.Type, x float64) int64 {
	switch {
	case t.Kind == tree.Floating:
		return int64(math.Float64bits(x))
	case x >= math.MaxInt64:
		return math.MaxInt64
	}
	return int64(x)
}

// constant returns the scalars of a static expression.
func (t *translator) constant(e tree.Expr, want *lower.Shape) []*analog.Expr {
	if e.Type().IsScalar() {
		return []*analog.Expr{t.Constant(t.number(e))}
	}
	value := must(t.scope.Eval(e, want))
	if value.Shape.Size() > realSize*MaxScalars || want != nil && value.Shape.Size() != want.Size() {
		refuse(e.Span(), "this value has the wrong number of elements")
	}
	return t.stored(value)
}

func (t *translator) stored(value lower.Constant) (values []*analog.Expr) {
	Leaves(lower.Part{Offset: value.Addr, Shape: value.Shape}, "", func(scalar lower.Part, _ string) {
		values = append(values, t.Constant(ToNumber(scalar.Shape.Type, lower.ReadScalar(t.arena, scalar.Shape.Type, scalar.Offset))))
	})
	return values
}

func (t *translator) number(e tree.Expr) float64 { return ToNumber(e.Type(), must(t.scope.Scalar(e))) }

func (t *translator) numbers(e tree.Expr) (numbers []float64) {
	for _, value := range t.constant(e, nil) {
		x, _ := value.Value()
		numbers = append(numbers, x)
	}
	return numbers
}

// shapeOf returns the shape of e if that can be told without its context, or nil.
func (t *translator) shapeOf(e tree.Expr) *lower.Shape {
	if t.isStaticName(e) {
		return must(t.scope.Name(e)).Shape
	}
	return nil
}

// values returns the scalars of any expression. Want, which may be nil, is the shape of the other side.
func (t *translator) values(e tree.Expr, want *lower.Shape) (values []*analog.Expr) {
	switch {
	case e.Type().IsScalar():
		return []*analog.Expr{t.scalar(e)}
	case t.isStatic(e):
		return t.constant(e, want)
	case t.isStaticName(e):
		return t.read(must(t.scope.Name(e)), e)
	}
	if elements := positional(e); elements != nil {
		for _, element := range elements {
			values = append(values, t.values(element, t.shapeOf(element))...)
		}
		return values
	}
	if want == nil {
		refuse(e.Span(), "the length of this value cannot be told: one side of the equation must be the name of a quantity")
	}
	return t.opaqueComposite(e, want)
}

// positional returns the parts of an aggregate that has them in order, or nil.
func positional(e tree.Expr) (parts []tree.Expr) {
	switch e := e.(type) {
	case *tree.Qualify:
		return positional(e.X)
	case *tree.RecordAggregate:
		return e.Fields
	case *tree.ArrayAggregate:
		if e.Others == nil && e.Elements[0].Choices == nil {
			for _, element := range e.Elements {
				parts = append(parts, element.Value)
			}
		}
	}
	return parts
}

// read returns the scalars of a part of a signal or of a local object.
func (t *translator) read(part lower.Part, at tree.Expr) (values []*analog.Expr) {
	if part.Shape.Size() > realSize*MaxScalars {
		refuse(at.Span(), "this is too large to be read by an equation")
	}
	Leaves(part, "", func(scalar lower.Part, _ string) { values = append(values, t.readScalar(scalar)) })
	return values
}

func (t *translator) readScalar(scalar lower.Part) *analog.Expr {
	if value := t.variables[location{scalar.Signal, scalar.Offset}]; value != nil {
		return value
	}
	if scalar.Signal == lower.Signal(t.Domain) {
		return t.Not(t.system.Quiescent()) // the positions of its first two literals
	}
	if !t.isContinuous(scalar.Signal) {
		return t.input(scalar)
	}
	if v := t.cells(t.signals[scalar.Signal])[scalar.Offset/realSize].Variable; v != nil {
		return v.Expr
	}
	return t.Constant(0)
}

// input returns a scalar of a true signal.
func (p *Part) input(scalar lower.Part) *analog.Expr {
	at := location{scalar.Signal, scalar.Offset}
	if _, known := p.numbers[at]; !known {
		p.numbers[at], p.inputs = len(p.inputs), append(p.inputs, scalar)
	}
	return p.system.Input(p.numbers[at])
}

func (t *translator) scalar(e tree.Expr) *analog.Expr {
	if t.isStatic(e) {
		return t.Constant(t.number(e))
	}
	if t.isStaticName(e) {
		return t.readScalar(must(t.scope.Name(e)))
	}
	var x *analog.Expr
	switch e := e.(type) {
	case *tree.Qualify:
		x = t.scalar(e.X)
	case *tree.Convert:
		if e.T.Kind == tree.Floating {
			x = t.scalar(e.X)
		}
	case *tree.Call:
		x = t.call(e)
	}
	if x == nil {
		x = t.opaque(e)
	}
	return x
}

// call returns nil for a function that the solver cannot see into.
func (t *translator) call(e *tree.Call) *analog.Expr {
	for _, arg := range e.Args {
		if _, inParts := arg.(*tree.Associated); inParts || !arg.Type().IsScalar() {
			return nil
		}
	}
	switch p, _ := e.Sub.Parent.(*tree.Package); {
	case e.Sub.Op != tree.NoOp:
		return t.operator(e.Sub.Op, e.Args)
	case p == nil || !p.Builtin:
	case p.Name == syntax.AnalogStandard && e.Sub.Name == "now":
		return t.Time()
	case p.Name == "math_real":
		return t.mathematical(e)
	}
	return nil
}

func (t *translator) operator(op tree.Op, args []tree.Expr) *analog.Expr {
	first, last := args[0], args[len(args)-1]
	x, y := func() *analog.Expr { return t.scalar(first) }, func() *analog.Expr { return t.scalar(last) }
	switch op {
	case tree.Equal:
		return t.Equal(x(), y())
	case tree.NotEqual:
		return t.Not(t.Equal(x(), y()))
	case tree.Less:
		return t.Less(x(), y())
	case tree.Greater:
		return t.Less(y(), x())
	case tree.LessEqual:
		return t.Not(t.Less(y(), x()))
	case tree.GreaterEqual:
		return t.Not(t.Less(x(), y()))
	case tree.Not:
		return t.Not(x())
	case tree.And, tree.Or:
		left, decisive := x(), t.Constant(map[tree.Op]float64{tree.Or: 1}[op])
		if left == decisive {
			return left
		} else if op == tree.And {
			return t.Select(left, y(), decisive)
		}
		return t.Select(left, decisive, y())
	case tree.Xor:
		return t.Select(x(), t.Not(y()), y())
	}
	switch {
	case first.Type().Kind != tree.Floating:
		return nil
	case op == tree.Power && t.isStatic(last):
		return t.power(x(), int64(t.number(last)))
	case last.Type().Kind != tree.Floating:
		return nil
	}
	return t.arithmetic(op, x(), y())
}

func (t *translator) arithmetic(op tree.Op, x, y *analog.Expr) *analog.Expr {
	switch op {
	case tree.Add:
		return t.Add(x, y)
	case tree.Subtract:
		return t.Subtract(x, y)
	case tree.Multiply:
		return t.Multiply(x, y)
	case tree.Divide:
		return t.Divide(x, y)
	case tree.Identity:
		return x
	case tree.Negate:
		return t.Negate(x)
	case tree.Abs:
		return t.Abs(x)
	case tree.Minimum:
		return t.Select(t.Less(y, x), y, x)
	case tree.Maximum:
		return t.Select(t.Less(x, y), y, x)
	}
	return nil
}

func (t *translator) power(x *analog.Expr, n int64) *analog.Expr {
	if n < 0 {
		return t.Divide(t.Constant(1), t.power(x, -n))
	}
	result := t.Constant(1)
	for ; n > 0; n, x = n/2, t.Multiply(x, x) {
		if n%2 == 1 {
			result = t.Multiply(result, x)
		}
	}
	return result
}

// mathematical translates a call of package math_real. The solver is shown where those
// that have a corner or a jump have it.
func (t *translator) mathematical(e *tree.Call) *analog.Expr {
	args := make([]*analog.Expr, len(e.Args))
	for i, arg := range e.Args {
		args[i] = t.scalar(arg)
	}
	switch zero := t.Constant(0); e.Sub.Name {
	case "realmin":
		return t.arithmetic(tree.Minimum, args[0], args[1])
	case "realmax":
		return t.arithmetic(tree.Maximum, args[0], args[1])
	case "sign":
		return t.Subtract(t.Less(zero, args[0]), t.Less(args[0], zero))
	case `"**"`:
		if n, known := args[1].Value(); known && n == math.Trunc(n) && math.Abs(n) <= 64 {
			return t.power(args[0], int64(n))
		}
	}
	return t.Call(t.libraryFunction(e), args...)
}
