package analog

import (
	"fmt"
	"slices"
	"strings"
)

// An equation says that its residual is zero.
type equation struct {
	place    Place
	residual *Expr
	law      bool // one of Kirchhoff's
	unknowns []int

	unknown    int // that it is solved for, or -1
	derivative *equation

	visited, low int // for the searches
	onStack      bool
}

// An unknown is a variable of the island, at the same index, or a derivative that only one mode needs.
type unknown struct {
	variable      *Variable // for the latter, that of which it is a derivative
	dot, integral int       // -1 if the mode has none
	active        bool

	equation *equation // nil for a state
	visited  int
}

// structure finds which equation of a mode determines which unknown.
type structure struct {
	Graph
	equations []*equation
	unknowns  []unknown
	declared  int // how many unknowns are the island's variables
	search    int

	// What the last search for a match went through.
	seenEquations []*equation
	seenUnknowns  []int
}

func (s *structure) addEquation(at Place, residual *Expr, law bool) *equation {
	e := &equation{place: at, residual: residual, law: law, unknowns: residual.variables(), unknown: -1}
	s.equations = append(s.equations, e)
	return e
}

// addUnknowns takes each variable, with its derivatives as far as they are used. One
// that no equation of any mode has is there to be read, and so is always needed.
func (s *structure) addUnknowns(variables []*Variable) {
	s.declared = len(variables)
	for _, v := range variables {
		s.unknowns = append(s.unknowns, unknown{variable: v, dot: -1, integral: -1})
	}
	for i, v := range variables {
		if v.integral == nil || !v.stated && v.dot == nil {
			s.activate(i)
		}
	}
	for _, e := range s.equations {
		for _, i := range e.unknowns {
			s.activate(i)
		}
	}
}

func (s *structure) activate(i int) {
	u := &s.unknowns[i]
	if u.active {
		return
	}
	if u.active = true; u.variable.integral != nil {
		u.integral = u.variable.integral.slot
		s.unknowns[u.integral].dot = i
		s.activate(u.integral)
	}
}

// dot returns the derivative of an unknown, which it adds if need be.
func (s *structure) dot(i int) int {
	switch u := s.unknowns[i]; {
	case u.dot >= 0:
	case i < s.declared && u.variable.dot != nil:
		s.activate(u.variable.dot.slot)
	default:
		s.unknowns[i].dot = len(s.unknowns)
		s.unknowns = append(s.unknowns, unknown{variable: u.variable, dot: -1, integral: i, active: true})
	}
	return s.unknowns[i].dot
}

func (s *structure) name(i int) string {
	if i >= s.declared {
		return s.name(s.unknowns[i].integral) + "'dot"
	}
	return s.unknowns[i].variable.Name
}

// names lists some unknowns for a message.
func (s *structure) names(unknowns []int) string {
	const most = 5
	var names []string
	for _, i := range unknowns[:min(len(unknowns), most)] {
		names = append(names, s.name(i))
	}
	if len(unknowns) > most {
		names = append(names, fmt.Sprintf("%d more", len(unknowns)-most))
	}
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " and " + names[last]
	}
	return strings.Join(names, "")
}

// match finds an unknown for an equation, taking one from another equation if that
// can have a different one. Candidate maps an unknown to the one that may be taken, or to -1.
func (s *structure) match(e *equation, candidate func(int) int) bool {
	s.search++
	s.seenEquations, s.seenUnknowns = s.seenEquations[:0], s.seenUnknowns[:0]
	return s.augment(e, candidate)
}

func (s *structure) augment(e *equation, candidate func(int) int) bool {
	s.seenEquations = append(s.seenEquations, e)
	for _, mayDisplace := range [...]bool{false, true} {
		for _, i := range e.unknowns {
			if i = candidate(i); i < 0 {
				continue
			}
			u := &s.unknowns[i]
			if u.equation != nil {
				if !mayDisplace || u.visited == s.search {
					continue
				}
				u.visited, s.seenUnknowns = s.search, append(s.seenUnknowns, i)
				if !s.augment(u.equation, candidate) {
					continue
				}
			}
			u.equation, e.unknown = e, i
			return true
		}
	}
	return false
}

// culprit returns an error at the user's own equation among some, with the others beside it.
func culprit(equations []*equation, hint, format string, args ...any) *Error {
	const most = 4
	var places []Place
	for _, law := range [...]bool{false, true} {
		for _, e := range equations {
			if e.law == law && len(places) <= most && (!law || len(places) == 0) && !slices.Contains(places, e.place) {
				places = append(places, e.place)
			}
		}
	}
	err := refuse(places[0], hint, format, args...)
	err.Others = places[1:]
	return err
}

// count checks that there is an equation for each variable, whatever its derivatives.
func (s *structure) count() error {
	root := func(i int) int {
		for s.unknowns[i].integral >= 0 {
			i = s.unknowns[i].integral
		}
		return i
	}
	const hint = "there must be one equation for each free, through and output quantity"
	for _, laws := range [...]bool{true, false} {
		for _, e := range s.equations {
			switch {
			case e.law != laws || s.match(e, root):
			case len(s.seenUnknowns) == 0:
				return refuse(e.place, hint, "this equation determines no quantity")
			default:
				return culprit(s.seenEquations, hint, "this equation is one too many: others determine %s already", s.names(s.seenUnknowns))
			}
		}
	}
	for i, u := range s.unknowns {
		if u.active && u.integral < 0 && u.equation == nil {
			return refuse(u.variable.Place, hint, "too few equations: none is left to determine %s", s.name(i))
		}
	}
	for i := range s.unknowns {
		s.unknowns[i].equation = nil
	}
	return nil
}

// reduce matches the equations with the highest derivatives. Those that only bind
// states to each other, as for two capacitors side by side, are differentiated until
// they can be (Pantelides, 1988).
func (s *structure) reduce() error {
	highest := func(i int) int {
		if s.unknowns[i].dot >= 0 {
			return -1
		}
		return i
	}
	for _, e := range slices.Clone(s.equations) {
		for e.derivative != nil {
			e = e.derivative
		}
		for depth := 0; !s.match(e, highest); e, depth = e.derivative, depth+1 {
			if err := s.differentiateSeen(depth); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *structure) differentiateSeen(depth int) error {
	const deepest = 32
	for _, e := range s.seenEquations {
		d := s.derivative(e.residual, s.dot, map[*Expr]*Expr{})
		if d == nil || depth == deepest {
			return culprit([]*equation{e}, "write the equation of the derivative instead",
				"another equation needs the derivative of this one, and riser cannot differentiate it")
		}
		e.derivative = s.addEquation(e.place, d, e.law)
	}
	for _, i := range s.seenUnknowns {
		e, dot := s.unknowns[i].equation.derivative, s.dot(i)
		s.unknowns[i].equation, s.unknowns[dot].equation, e.unknown = nil, e, dot
	}
	return nil
}

// chooseStates has each equation that was differentiated determine what would
// otherwise be a state, and if it can, one that has no initial condition.
func (s *structure) chooseStates() error {
	worth := func(i int) int {
		switch u := s.unknowns[i]; {
		case u.dot < 0 || i >= s.declared:
			return 0
		case u.dot >= s.declared || !s.unknowns[u.dot].variable.stated:
			return 1
		case !u.variable.Given:
			return 2
		}
		return 3
	}
	left := slices.DeleteFunc(slices.Clone(s.equations), func(e *equation) bool { return e.derivative == nil })
	for most := range 4 {
		left = slices.DeleteFunc(left, func(e *equation) bool {
			return s.match(e, func(i int) int {
				if worth(i) > most {
					return -1
				}
				return i
			})
		})
	}
	for i := s.declared; i < len(s.unknowns) && len(left) == 0; i++ {
		if s.unknowns[i].equation == nil {
			left = s.equations
		}
	}
	if len(left) > 0 {
		return culprit(left, "write it as an explicit differential equation", "riser cannot find which quantities of this equation to integrate")
	}
	return nil
}

// blocks returns the sets of equations that must be solved together, each after
// those that it needs (Tarjan, 1972).
func (s *structure) blocks() (blocks [][]*equation) {
	var stack []*equation
	var visit func(e *equation)
	count := 0
	visit = func(e *equation) {
		count++
		e.visited, e.low, e.onStack = count, count, true
		base := len(stack)
		stack = append(stack, e)
		for _, i := range e.unknowns {
			next := s.unknowns[i].equation
			if next != nil && next.visited == 0 {
				visit(next)
			}
			if next != nil && next.onStack {
				e.low = min(e.low, next.low)
			}
		}
		if e.low == e.visited {
			blocks, stack = append(blocks, slices.Clone(stack[base:])), stack[:base]
			for _, member := range blocks[len(blocks)-1] {
				member.onStack = false
			}
		}
	}
	for _, e := range s.equations {
		if e.visited == 0 {
			visit(e)
		}
	}
	return blocks
}

// A linear form is a constant plus multiples of some unknowns.
type linear struct {
	constant *Expr
	terms    []term
}

type term struct {
	column      int
	coefficient *Expr
}

// linearizer writes expressions as linear forms in the unknowns of a block.
type linearizer struct {
	*Graph
	columns map[int]int // by unknown
	known   map[*Expr]*linear
}

// form returns nil if e is not linear.
func (l linearizer) form(e *Expr) *linear {
	form, known := l.known[e]
	if !known {
		form = l.findForm(e)
		l.known[e] = form
	}
	return form
}

func (l linearizer) findForm(e *Expr) *linear {
	if column, ok := l.columns[e.index]; ok && e.op == opVariable {
		return &linear{l.Constant(0), []term{{column, l.Constant(1)}}}
	}
	var args []*linear
	for _, arg := range e.args {
		args = append(args, l.form(arg))
	}
	switch {
	case slices.Contains(args, nil):
		return nil
	case !slices.ContainsFunc(args, func(f *linear) bool { return f.terms != nil }):
		return &linear{constant: e}
	case e.op == opNegate:
		return args[0].mapped(l.Negate)
	case e.op == opAdd:
		return l.sum(args[0], args[1])
	case e.op == opSubtract:
		return l.sum(args[0], args[1].mapped(l.Negate))
	case e.op == opMultiply && args[0].terms == nil:
		return args[1].mapped(func(x *Expr) *Expr { return l.Multiply(args[0].constant, x) })
	case (e.op == opMultiply || e.op == opDivide) && args[1].terms == nil:
		return args[0].mapped(func(x *Expr) *Expr { return l.apply(e.op, x, args[1].constant) })
	}
	return nil
}

func (f *linear) mapped(change func(*Expr) *Expr) *linear {
	result := &linear{constant: change(f.constant)}
	for _, t := range f.terms {
		result.terms = append(result.terms, term{t.column, change(t.coefficient)})
	}
	return result
}

func (l linearizer) sum(x, y *linear) *linear {
	result := &linear{l.Add(x.constant, y.constant), slices.Clone(x.terms)}
	for _, t := range y.terms {
		if i := slices.IndexFunc(result.terms, func(u term) bool { return u.column == t.column }); i >= 0 {
			result.terms[i].coefficient = l.Add(result.terms[i].coefficient, t.coefficient)
		} else {
			result.terms = append(result.terms, t)
		}
	}
	return result
}

// linearize returns the forms of a block, or says why it is not explicit.
func (s *structure) linearize(block []*equation) ([]*linear, error) {
	l := linearizer{&s.Graph, map[int]int{}, map[*Expr]*linear{}}
	var unknowns []int
	for column, e := range block {
		l.columns[e.unknown], unknowns = column, append(unknowns, e.unknown)
	}
	if len(block) > 1 && !slices.ContainsFunc(block, func(e *equation) bool { return e.law }) {
		return nil, culprit(block, "solve it by hand, or put a 'dot in the loop",
			"this equation is not explicit: it is in an algebraic loop of %s", s.names(unknowns))
	}
	forms := make([]*linear, len(block))
	for i, e := range block {
		switch forms[i] = l.form(e.residual); {
		case forms[i] != nil:
		case len(block) == 1:
			return nil, refuse(e.place, fmt.Sprintf(`write it as "%s == ..."`, s.name(e.unknown)[strings.LastIndex(s.name(e.unknown), ".")+1:]),
				"this equation is not explicit: it is not linear in %s, which it must determine", s.name(e.unknown))
		default:
			return nil, refuse(e.place, "give its terminals a capacitance, or its branch an inductance",
				"this equation is not explicit: it is not linear, and the network puts it in an algebraic loop of %s", s.names(unknowns))
		}
	}
	return forms, nil
}
