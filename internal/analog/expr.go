package analog

import (
	"encoding/binary"
	"math"
)

type op uint8

const (
	opConstant op = iota
	opVariable
	opInput
	opHeld // a value that the island keeps, and changes only at events
	opTime
	opNegate
	opAbs
	opAdd
	opSubtract
	opMultiply
	opDivide
	opLess
	opSelect
	opCall

	opMove  // only on a tape
	opSolve // likewise
)

// Expr is an expression. Equal expressions of one [Graph] are the same pointer. A
// truth value is 0 or 1.
type Expr struct {
	op       op
	args     []*Expr
	value    float64 // of a constant
	index    int     // of a variable, an input or a held value
	function *Function

	id          int
	continuous  bool // it can change between events
	conditional bool // it has a comparison or a selection
}

// Function is a function whose inside the solver cannot see. NaN says that the
// arguments are outside its domain.
type Function struct {
	Name string // that of package math_real, if it is one of those
	Call func(args []float64) (float64, error)
}

// Graph makes expressions.
type Graph struct{ nodes map[nodeKey]*Expr }

type nodeKey struct {
	op       op
	number   uint64
	args     string
	function *Function
}

func (g *Graph) intern(e Expr) *Expr {
	var args []byte
	for _, arg := range e.args {
		args = binary.AppendUvarint(args, uint64(arg.id))
		e.continuous = e.continuous || arg.continuous
		e.conditional = e.conditional || arg.conditional || e.op == opLess || e.op == opSelect
	}
	key := nodeKey{e.op, math.Float64bits(e.value) + uint64(e.index), string(args), e.function}
	if g.nodes == nil {
		g.nodes = map[nodeKey]*Expr{}
	}
	if g.nodes[key] == nil {
		e.id = len(g.nodes)
		g.nodes[key] = &e
	}
	return g.nodes[key]
}

// Constant returns a number.
func (g *Graph) Constant(x float64) *Expr {
	if x == 0 {
		x = 0 // never the negative one
	}
	return g.intern(Expr{op: opConstant, value: x})
}

// Time returns the time in seconds.
func (g *Graph) Time() *Expr { return g.intern(Expr{op: opTime, continuous: true}) }

// Input returns a value that the caller gives at each event. It chooses the numbers.
func (g *Graph) Input(number int) *Expr { return g.intern(Expr{op: opInput, index: number}) }

func (g *Graph) variable(index int) *Expr {
	return g.intern(Expr{op: opVariable, index: index, continuous: true})
}

// Value returns the value of a constant.
func (e *Expr) Value() (x float64, isConstant bool) { return e.value, e.op == opConstant }

func (e *Expr) is(x float64) bool { return e.op == opConstant && e.value == x }

func compute(o op, x, y float64) float64 {
	switch o {
	case opNegate:
		return -x
	case opAbs:
		return math.Abs(x)
	case opAdd:
		return x + y
	case opSubtract:
		return x - y
	case opMultiply:
		return mul(x, y)
	case opDivide:
		return x / y
	}
	return truth(x < y)
}

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// apply returns an operation on one or two operands. It simplifies only where that changes no finite result.
func (g *Graph) apply(o op, args ...*Expr) *Expr {
	x, y := args[0], args[len(args)-1]
	switch {
	case x.op == opConstant && y.op == opConstant:
		return g.Constant(compute(o, x.value, y.value))
	case o == opNegate && x.op == opNegate:
		return x.args[0]
	case o == opAdd && x.is(0), o == opMultiply && (x.is(1) || y.is(0)):
		return y
	case (o == opAdd || o == opSubtract) && y.is(0), (o == opMultiply || o == opDivide) && (y.is(1) || x.is(0)):
		return x
	case o == opSubtract && x.is(0), o == opMultiply && x.is(-1):
		return g.Negate(y)
	case (o == opMultiply || o == opDivide) && y.is(-1):
		return g.Negate(x)
	case o == opSubtract && x == y:
		return g.Constant(0)
	}
	return g.intern(Expr{op: o, args: args})
}

// Negate returns -x.
func (g *Graph) Negate(x *Expr) *Expr { return g.apply(opNegate, x) }

// Abs returns the magnitude of x.
func (g *Graph) Abs(x *Expr) *Expr { return g.apply(opAbs, x) }

// Add returns x + y.
func (g *Graph) Add(x, y *Expr) *Expr { return g.apply(opAdd, x, y) }

// Subtract returns x - y.
func (g *Graph) Subtract(x, y *Expr) *Expr { return g.apply(opSubtract, x, y) }

// Multiply returns x * y.
func (g *Graph) Multiply(x, y *Expr) *Expr { return g.apply(opMultiply, x, y) }

// Divide returns x / y.
func (g *Graph) Divide(x, y *Expr) *Expr { return g.apply(opDivide, x, y) }

// Less returns whether x < y. The moment at which that changes is an event.
func (g *Graph) Less(x, y *Expr) *Expr { return g.apply(opLess, x, y) }

// Not returns the opposite of a truth value.
func (g *Graph) Not(x *Expr) *Expr { return g.Select(x, g.Constant(0), g.Constant(1)) }

// Equal returns whether x = y.
func (g *Graph) Equal(x, y *Expr) *Expr {
	return g.Select(g.Less(x, y), g.Constant(0), g.Not(g.Less(y, x)))
}

// Select returns yes if a condition holds, and otherwise no. Only that one is evaluated.
func (g *Graph) Select(condition, yes, no *Expr) *Expr {
	switch {
	case condition.is(0):
		return no
	case condition.op == opConstant || yes == no:
		return yes
	}
	return g.intern(Expr{op: opSelect, args: []*Expr{condition, yes, no}})
}

// Call returns the result of a function.
func (g *Graph) Call(f *Function, args ...*Expr) *Expr {
	return g.intern(Expr{op: opCall, function: f, args: args})
}

// walk visits e and all within it that seen lacks, operands first.
func (e *Expr) walk(seen map[*Expr]bool, visit func(*Expr)) {
	if !seen[e] {
		seen[e] = true
		for _, arg := range e.args {
			arg.walk(seen, visit)
		}
		visit(e)
	}
}

// variables returns the indexes of the variables in e.
func (e *Expr) variables() (indexes []int) {
	e.walk(map[*Expr]bool{}, func(x *Expr) {
		if x.op == opVariable {
			indexes = append(indexes, x.index)
		}
	})
	return indexes
}

// derivative returns the rate of change of an expression without comparisons, given
// the variable that is each variable's. It returns nil if a function is in the way.
func (g *Graph) derivative(e *Expr, dot func(variable int) int, known map[*Expr]*Expr) *Expr {
	switch {
	case !e.continuous:
		return g.Constant(0)
	case e.op == opTime:
		return g.Constant(1)
	case e.op == opVariable:
		return g.variable(dot(e.index))
	case known[e] != nil:
		return known[e]
	}
	x, y := e.args[0], e.args[len(e.args)-1]
	dx, dy := g.derivative(x, dot, known), g.derivative(y, dot, known)
	if dx == nil || dy == nil {
		return nil
	}
	var d *Expr
	switch e.op {
	case opNegate:
		d = g.Negate(dx)
	case opAbs:
		d = g.Multiply(g.Subtract(g.Less(g.Constant(0), x), g.Less(x, g.Constant(0))), dx)
	case opAdd, opSubtract:
		d = g.apply(e.op, dx, dy)
	case opMultiply:
		d = g.Add(g.Multiply(dx, y), g.Multiply(x, dy))
	case opDivide:
		d = g.Divide(g.Subtract(dx, g.Multiply(e, dy)), y)
	case opLess:
		d = g.Constant(0)
	case opCall:
		if d = g.slopeOf(e); d != nil {
			d = g.Multiply(d, dx)
		}
	}
	known[e] = d
	return d
}

// slopeOf returns the derivative of a call with respect to its one argument, or nil.
func (g *Graph) slopeOf(call *Expr) *Expr {
	if len(call.args) != 1 {
		return nil
	}
	x, one := call.args[0], g.Constant(1)
	switch call.function.Name {
	case "sin", "cos":
		return g.Call(call.function, g.Add(x, g.Constant(math.Pi/2)))
	case "tan":
		return g.Add(one, g.Multiply(call, call))
	case "tanh":
		return g.Subtract(one, g.Multiply(call, call))
	case "arctan":
		return g.Divide(one, g.Add(one, g.Multiply(x, x)))
	case "exp":
		return call
	case "log":
		return g.Divide(one, x)
	case "sqrt":
		return g.Divide(g.Constant(0.5), call)
	}
	return nil
}
