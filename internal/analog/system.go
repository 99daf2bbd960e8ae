package analog

import (
	"fmt"
	"math"
	"slices"
	"unsafe"
)

// Place is where the caller found something. It comes back in an [Error].
type Place any

// Error is a system that cannot be solved.
type Error struct {
	Place   Place
	Message string
	Hint    string
	Others  []Place // more equations that take part

	// Failed says that the equations are of a kind that can be solved, but their values went wrong.
	Failed bool
}

func (e *Error) Error() string { return e.Message }

func refuse(at Place, hint, format string, args ...any) *Error {
	return &Error{Place: at, Message: fmt.Sprintf(format, args...), Hint: hint}
}

// Variable is an unknown function of time.
type Variable struct {
	Name  string
	Place Place

	Initial float64
	Given   bool // it has an initial condition, and so should be integrated if there is a choice

	// Quantum is how far it may move from one event to the next; 0 has that follow its size.
	// A Hidden variable has none.
	Quantum float64
	Hidden  bool

	MaxStep float64 // in seconds; 0 for no limit

	Expr *Expr

	dot, integral *Variable
	stated        bool // some equation has it
	island        *Island
	slot          int // within the island
}

// Island returns the island of the variable, once those are made.
func (v *Variable) Island() *Island { return v.island }

// Statement is the equation Left = Right or, if those are nil, the statements of the
// first branch whose condition holds.
type Statement struct {
	Place       Place
	Left, Right *Expr
	Branches    []Branch

	law bool // one of Kirchhoff's
}

// Branch is one choice of equations.
type Branch struct {
	Condition  *Expr
	Statements []Statement
}

// Threshold is a comparison whose outcome the caller wants to know.
type Threshold struct {
	comparison *Expr
	anchor     *Variable
}

// A reset gives a variable a value whenever an input changes.
type reset struct {
	place       Place
	variable    *Variable
	flag, value *Expr
}

// System is variables and what determines them.
type System struct {
	Graph
	Variables []*Variable

	statements []Statement
	thresholds []*Threshold
	resets     []reset
	holds      []*hold
	held       int // how many held values there are
	network
}

// Variable adds a variable.
func (s *System) Variable(name string, at Place) *Variable {
	v := &Variable{Name: name, Place: at, Expr: s.variable(len(s.Variables))}
	s.Variables = append(s.Variables, v)
	return v
}

// Dot returns the derivative of a variable.
func (s *System) Dot(v *Variable, at Place) *Variable {
	if v.dot == nil {
		v.dot = s.Variable(v.Name+"'dot", at)
		v.dot.Hidden, v.dot.integral = true, v
	}
	return v.dot
}

// State adds a statement.
func (s *System) State(statement Statement) { s.statements = append(s.statements, statement) }

// Equate adds an equation.
func (s *System) Equate(at Place, left, right *Expr) {
	s.State(Statement{Place: at, Left: left, Right: right})
}

// Above returns whether a variable is greater than a level.
func (s *System) Above(v *Variable, level *Expr) *Threshold {
	s.thresholds = append(s.thresholds, &Threshold{s.Less(level, v.Expr), v})
	return s.thresholds[len(s.thresholds)-1]
}

// Island returns the island that watches the threshold, once those are made.
func (t *Threshold) Island() *Island { return t.anchor.island }

// Reset has a variable take a value whenever the input flag changes from what it
// was, at first from 0. Of several at one event, the first counts.
func (s *System) Reset(at Place, v *Variable, flag, value *Expr) {
	v.Given = true
	s.resets = append(s.resets, reset{at, v, flag, value})
}

// Quiescent returns whether the initial conditions are being sought. The equations
// that it selects are solved once, at time 0.
func (s *System) Quiescent() *Expr { return s.intern(Expr{op: opHeld, index: quiescent}) }

// quiescent is the index of the held value of Quiescent.
const quiescent = -1

// Method is a way to integrate.
type Method uint8

// The methods.
const (
	Quantized Method = iota
	Euler
	RungeKutta
)

// Config says how a system is integrated.
type Config struct {
	Method Method

	// Step is that of a method with a fixed step, and the longest of the quantized
	// one, in ticks. For the latter it may be 0.
	Step int64

	TicksPerSecond float64
	Horizon        int64 // the end of time

	// Memory returns zeros, aligned for any number. All that changes in a run is kept there.
	Memory func(size int) []byte
}

// allocate returns values of a type that has no pointers, in the memory of the run.
func allocate[T any](c *Config, n int) []T {
	if n == 0 {
		return nil
	}
	return unsafe.Slice((*T)(unsafe.Pointer(&c.Memory(n * int(unsafe.Sizeof(*new(T))))[0])), n)
}

func (st *Statement) each(visit func(*Expr)) {
	if st.Left != nil {
		visit(st.Left)
		visit(st.Right)
	}
	for _, b := range st.Branches {
		visit(b.Condition)
		for i := range b.Statements {
			b.Statements[i].each(visit)
		}
	}
}

// markStated notes the variables that equations have, as opposed to conditions.
func (s *System) markStated(statements []Statement, seen map[*Expr]bool) {
	for _, st := range statements {
		if st.Left != nil {
			st.each(func(e *Expr) {
				e.walk(seen, func(x *Expr) {
					if x.op == opVariable {
						s.Variables[x.index].stated = true
					}
				})
			})
		}
		for _, b := range st.Branches {
			s.markStated(b.Statements, seen)
		}
	}
}

// sets are disjoint sets of small numbers.
type sets []int

func newSets(n int) sets {
	s := make(sets, n)
	for i := range s {
		s[i] = i
	}
	return s
}

func (s sets) find(i int) int {
	for s[i] != i {
		s[i] = s[s[i]]
		i = s[i]
	}
	return i
}

// join reports whether the two were apart.
func (s sets) join(i, j int) bool {
	i, j = s.find(i), s.find(j)
	s[max(i, j)] = min(i, j)
	return i != j
}

// joiner puts in one set the variables of expressions.
type joiner struct {
	sets
	some map[*Expr]int // a variable of the expression, or -1
}

// with joins the variables of e with one more, which may be -1, and returns one of them all.
func (j joiner) with(other int, e *Expr) int {
	some, known := j.some[e]
	if !known {
		if some = -1; e.op == opVariable {
			some = e.index
		}
		for _, arg := range e.args {
			some = j.with(some, arg)
		}
		j.some[e] = some
	}
	if some >= 0 && other >= 0 {
		j.join(some, other)
	}
	return max(some, other)
}

// Islands completes the system, and returns its independent parts.
func (s *System) Islands(config Config) ([]*Island, error) {
	s.stateLaws()
	s.markStated(s.statements, map[*Expr]bool{})
	j := joiner{newSets(len(s.Variables)), map[*Expr]int{}}
	anchors := make([]int, len(s.statements))
	for i := range s.statements {
		anchors[i] = -1
		s.statements[i].each(func(e *Expr) { anchors[i] = j.with(anchors[i], e) })
	}
	for _, v := range s.Variables {
		if v.dot != nil {
			j.join(v.Expr.index, v.dot.Expr.index)
		}
	}
	for _, t := range s.thresholds {
		j.with(-1, t.comparison)
	}
	for _, h := range s.holds {
		j.with(h.variable.Expr.index, h.source)
	}
	var islands []*Island
	for i, v := range s.Variables {
		if first := j.find(i); first == i {
			islands = append(islands, &Island{system: s, config: config})
			v.island = islands[len(islands)-1]
		} else {
			v.island = s.Variables[first].island
		}
		v.slot, v.island.Variables = len(v.island.Variables), append(v.island.Variables, v)
	}
	if err := s.distribute(anchors); err != nil {
		return nil, err
	}
	for _, island := range islands {
		island.prepare()
		if err := island.check(); err != nil {
			return nil, err
		}
	}
	return islands, nil
}

// distribute gives each island its share of all but the variables.
func (s *System) distribute(anchors []int) error {
	for i, st := range s.statements {
		if anchors[i] >= 0 {
			island := s.Variables[anchors[i]].island
			island.statements = append(island.statements, st)
		} else if st.hasEquation() {
			return refuse(st.Place, `a signal is assigned with "<="`, "this equation has no quantity")
		}
	}
	for _, t := range s.thresholds {
		t.Island().thresholds = append(t.Island().thresholds, t)
	}
	for _, h := range s.holds {
		h.variable.island.holds = append(h.variable.island.holds, h)
	}
	for _, r := range s.resets {
		if r.variable.dot == nil {
			return refuse(r.place, "its equation gives its value at all times",
				"a break cannot give a value to %s, since no equation has its 'dot", r.variable.Name)
		}
		r.variable.island.resets = append(r.variable.island.resets, r)
	}
	return nil
}

func (st *Statement) hasEquation() bool {
	return st.Left != nil || slices.ContainsFunc(st.Branches, func(b Branch) bool {
		return slices.ContainsFunc(b.Statements, func(st Statement) bool { return st.hasEquation() })
	})
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// Bytes returns numbers as memory for [Config.Memory].
func Bytes(numbers []uint64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(numbers))), 8*len(numbers))
}
