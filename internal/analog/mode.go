package analog

import (
	"cmp"
	"math"
	"slices"
)

// A mode is one choice of an island's equations, solved.
type mode struct {
	// The first registers are the unknowns.
	registers []float64
	time      int

	states, slopes []int // the registers of what is integrated, and of its derivative
	guards         []guard
	timed          bool // something changes with time alone, so that it cannot rest

	// The prelude computes what changes only at events.
	prelude, tape []instruction
	loads         []load
	calls         []call
	loops         []*loop
	places        []Place // by unknown, of its equation

	failure error // the first of an evaluation
}

type instruction struct {
	op        op
	dst, x, y int32
}

// A load brings an input or a held value into a register.
type load struct {
	register int
	from     *float64
}

type call struct {
	function *Function
	args     []int
	values   []float64
}

// A guard is a comparison that the mode depends on or must watch. It holds if its register is positive.
type guard struct {
	comparison int
	register   int
}

// A loop is linear equations that are solved together.
type loop struct {
	equations    []*equation
	unknowns     []int
	rows         [][]entry
	coefficients []int // registers, in the order of rows
	constants    []int
	steady       bool // the coefficients change only at events

	factors
	dependent       int // as factor returns it
	right, solution []float64
}

// compiler makes a mode.
type compiler struct {
	structure
	*mode
	island *Island

	conditions map[*Expr]bool // as the island found them
	copies     map[*Expr]*Expr
	sources    map[*Expr]*float64
	placed     map[*Expr]int
	varies     []bool // by register: between events
	onTime     []bool // by register: with time alone
}

func (island *Island) compile(choice *choice) (*mode, error) {
	c := &compiler{
		mode: &mode{}, island: island, conditions: choice.conditions,
		copies: map[*Expr]*Expr{}, sources: map[*Expr]*float64{}, placed: map[*Expr]int{},
	}
	for _, st := range choice.equations {
		c.addEquation(st.Place, c.Subtract(c.copy(st.Left), c.copy(st.Right)), st.law)
	}
	c.addUnknowns(island.Variables)
	for _, step := range []func() error{c.count, c.reduce, c.chooseStates, c.solve} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	for _, index := range choice.comparisons {
		sides := island.comparisons[index].args
		difference := c.Subtract(c.copy(sides[1]), c.copy(sides[0]))
		c.guards = append(c.guards, guard{index, c.emit(difference)})
		c.timed = c.timed || !isStraight(difference)
	}
	return c.mode, nil
}

// isStraight reports whether e changes at a constant rate while the variables do not.
func isStraight(e *Expr) bool {
	const curved = 2
	degrees := map[*Expr]int{} // in time
	e.walk(map[*Expr]bool{}, func(x *Expr) {
		var highest, sum int
		for _, arg := range x.args {
			highest, sum = max(highest, degrees[arg]), sum+degrees[arg]
		}
		switch {
		case x.op == opTime:
			degrees[x] = 1
		case x.op == opNegate || x.op == opAdd || x.op == opSubtract || x.op == opDivide && degrees[x.args[1]] == 0:
			degrees[x] = highest
		case x.op == opMultiply:
			degrees[x] = min(sum, curved)
		case highest > 0:
			degrees[x] = curved
		}
	})
	return degrees[e] < curved
}

// copy returns an expression of the system in the mode's own graph, with its conditions decided.
func (c *compiler) copy(e *Expr) *Expr {
	if c.copies[e] == nil {
		c.copies[e] = c.makeCopy(e)
	}
	return c.copies[e]
}

func (c *compiler) makeCopy(e *Expr) *Expr {
	switch e.op {
	case opVariable:
		return c.variable(c.island.system.Variables[e.index].slot)
	case opConstant, opTime:
		return c.intern(*e)
	case opInput, opHeld:
		x := c.intern(*e)
		c.sources[x] = c.island.cells[e]
		return x
	case opLess:
		return c.Constant(truth(c.conditions[e]))
	case opSelect:
		if c.conditions[e.args[0]] {
			return c.copy(e.args[1])
		}
		return c.copy(e.args[2])
	}
	args := make([]*Expr, len(e.args))
	for i, arg := range e.args {
		args[i] = c.copy(arg)
	}
	if e.op == opCall {
		return c.Call(e.function, args...)
	}
	return c.apply(e.op, args...)
}

func (c *compiler) newRegister() int {
	c.registers, c.varies, c.onTime = append(c.registers, 0), append(c.varies, false), append(c.onTime, false)
	return len(c.registers) - 1
}

// solve writes the code that finds each unknown.
func (c *compiler) solve() error {
	c.places = make([]Place, len(c.unknowns))
	for i, u := range c.unknowns {
		if c.newRegister(); u.equation != nil {
			c.places[i] = u.equation.place
		} else if u.active {
			c.states, c.slopes, c.varies[i] = append(c.states, i), append(c.slopes, u.dot), true
		}
	}
	c.time = c.newRegister()
	c.varies[c.time], c.onTime[c.time] = true, true
	for _, block := range c.blocks() {
		forms, err := c.linearize(block)
		if err != nil {
			return err
		}
		if len(block) > 1 {
			c.emitLoop(block, forms)
			continue
		}
		value := c.emit(c.Divide(c.Negate(forms[0].constant), forms[0].terms[0].coefficient))
		c.append(instruction{opMove, int32(block[0].unknown), int32(value), 0}, []int{value}, block[0].unknown)
	}
	c.timed = slices.Contains(c.onTime[:len(c.unknowns)], true)
	return nil
}

// append adds an instruction to the prelude if it can, and otherwise to the tape.
func (c *compiler) append(in instruction, operands []int, results ...int) {
	varies, onTime := c.any(c.varies, operands), c.any(c.onTime, operands)
	for _, r := range results {
		c.varies[r], c.onTime[r] = varies, onTime
	}
	if varies {
		c.tape = append(c.tape, in)
	} else {
		c.prelude = append(c.prelude, in)
	}
}

func (c *compiler) any(property []bool, registers []int) bool {
	return slices.ContainsFunc(registers, func(r int) bool { return property[r] })
}

// emit returns the register of an expression.
func (c *compiler) emit(e *Expr) int {
	r, placed := c.placed[e]
	switch {
	case placed:
		return r
	case e.op == opVariable:
		return e.index
	case e.op == opTime:
		return c.time
	}
	var args []int
	for _, arg := range e.args {
		args = append(args, c.emit(arg))
	}
	r = c.newRegister()
	switch c.placed[e] = r; e.op {
	case opConstant:
		c.registers[r] = e.value
	case opInput, opHeld:
		c.loads = append(c.loads, load{r, c.sources[e]})
	case opCall:
		c.append(instruction{opCall, int32(r), int32(len(c.calls)), 0}, args, r)
		c.calls = append(c.calls, call{e.function, args, make([]float64, len(args))})
	default:
		c.append(instruction{e.op, int32(r), int32(args[0]), int32(args[len(args)-1])}, args, r)
	}
	return r
}

func (c *compiler) emitLoop(block []*equation, forms []*linear) {
	n := len(block)
	l := &loop{equations: block, rows: make([][]entry, n), right: make([]float64, n), solution: make([]float64, n)}
	for i, form := range forms {
		l.unknowns, l.constants = append(l.unknowns, block[i].unknown), append(l.constants, c.emit(form.constant))
		for _, t := range form.terms {
			l.rows[i], l.coefficients = append(l.rows[i], entry{column: t.column}), append(l.coefficients, c.emit(t.coefficient))
		}
	}
	l.steady = !c.any(c.varies, l.coefficients)
	c.append(instruction{op: opSolve, x: int32(len(c.loops))}, slices.Concat(l.coefficients, l.constants), l.unknowns...)
	c.loops = append(c.loops, l)
}

// begin must be called when the mode is entered, and when an input or a held value changes.
func (m *mode) begin() {
	for _, l := range m.loads {
		m.registers[l.register] = *l.from
	}
	for _, l := range m.loops {
		l.dependent = unfactored
	}
	m.failure = nil
	m.run(m.prelude)
}

const unfactored = -2

// evaluate finds all unknowns, given the time and the states.
func (m *mode) evaluate(t float64, states []float64) {
	m.registers[m.time] = t
	for i, r := range m.states {
		m.registers[r] = states[i]
	}
	m.run(m.tape)
}

// slopesAt evaluates the mode, and gives the derivatives of the states.
func (m *mode) slopesAt(slopes []float64, t float64, states []float64) {
	m.evaluate(t, states)
	for i, r := range m.slopes {
		slopes[i] = m.registers[r]
	}
}

func (m *mode) run(tape []instruction) {
	r := m.registers
	for _, in := range tape {
		switch in.op {
		case opMove:
			r[in.dst] = r[in.x]
		case opAdd:
			r[in.dst] = r[in.x] + r[in.y]
		case opSubtract:
			r[in.dst] = r[in.x] - r[in.y]
		case opMultiply:
			r[in.dst] = r[in.x] * r[in.y]
		case opCall:
			r[in.dst] = m.call(&m.calls[in.x])
		case opSolve:
			m.solve(m.loops[in.x])
		default:
			r[in.dst] = compute(in.op, r[in.x], r[in.y])
		}
	}
}

func (m *mode) call(c *call) float64 {
	for i, r := range c.args {
		c.values[i] = m.registers[r]
	}
	x, err := c.function.evaluate(c.values)
	m.failure = cmp.Or(m.failure, err)
	return x
}

// evaluate gives NaN with an error.
func (f *Function) evaluate(args []float64) (float64, error) {
	if slices.ContainsFunc(args, func(x float64) bool { return !isFinite(x) }) {
		return math.NaN(), nil
	}
	x, err := f.Call(args)
	if err != nil {
		return math.NaN(), err
	}
	return x, nil
}

func (m *mode) solve(l *loop) {
	if !l.steady || l.dependent == unfactored {
		next := l.coefficients
		for _, row := range l.rows {
			for i := range row {
				row[i].value, next = m.registers[next[0]], next[1:]
			}
		}
		l.dependent = l.factor(l.rows)
	}
	if l.dependent >= 0 {
		for _, r := range l.unknowns {
			m.registers[r] = math.NaN()
		}
		if m.failure == nil {
			m.failure = culprit(l.equations, "look for sources in a loop, or a node that nothing conducts to",
				"the network of this equation has no solution, or more than one")
		}
		return
	}
	for i, r := range l.constants {
		l.right[i] = -m.registers[r]
	}
	l.solve(l.solution, l.right)
	for i, r := range l.unknowns {
		m.registers[r] = l.solution[i]
	}
}
