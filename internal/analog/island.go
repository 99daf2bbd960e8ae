package analog

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// Never is the time of the next event of an island that has settled.
const Never = math.MaxInt64

// Trend is a variable from one event to the next: a polynomial in the seconds since the first.
type Trend [4]float64

// At returns the value after some seconds.
func (t *Trend) At(elapsed float64) float64 {
	return t[0] + mul(elapsed, t[1]+mul(elapsed, t[2]+mul(elapsed, t[3])))
}

// track is what an island remembers of a variable.
type track struct {
	Trend
	final float64 // at the next event

	// The greatest magnitude so far, and that without the present time, whose inputs may not have settled.
	peak, lasting float64

	// What a reset gave it at time 0, which outranks the quiescent equations.
	given    float64
	hasGiven bool
}

// latch is what an island remembers of a comparison.
type latch struct {
	holds    bool
	flipped  int64 // when it last changed
	chatters int64 // how many changes in a row came within moments
}

// progress is the rest of what an island remembers.
type progress struct {
	start, end int64 // of the present step
	events     int64

	started bool
	failing bool // the inputs leave the equations with no solution
	crossed bool // a comparison changes at the end
	resting bool // nothing moves after the end
	timed   bool // as the mode of the step is

	suggested float64 // the length of the next step, in seconds
	explicit  float64 // if steps are implicit, the length that explicit ones had; else 0
	steepest  float64 // since the last discontinuity, in quanta a second
	calm      int64   // steps in a row that moved nothing far
	forced    int64   // steps in a row that were too long, though of one tick
	stiff     bool    // stability limited the last step

	quiescent float64
}

// Island is variables that depend on each other, and on nothing else but inputs and time.
type Island struct {
	Variables []*Variable

	// Inputs has the number of each input, in the order that Advance takes them.
	Inputs []int

	system     *System
	config     Config
	statements []Statement
	thresholds []*Threshold
	resets     []reset
	holds      []*hold
	maxStep    float64

	comparisons []*Expr       // of continuous values
	comparison  map[*Expr]int // the reverse
	cells       map[*Expr]*float64
	usesDomain  bool

	// In the memory of the run.
	*progress
	tracks  []track
	latches []latch
	inputs  []float64
	held    [][]float64 // parallel to holds

	modes  map[string]*mode
	mode   *mode // nil before the first event, and after a restore
	choice choice
	stepper
}

// prepare finds what the island's expressions use, and gives it its memory.
func (n *Island) prepare() {
	n.progress = &allocate[progress](&n.config, 1)[0]
	n.comparison, n.modes = map[*Expr]int{}, map[string]*mode{}
	n.cells = map[*Expr]*float64{n.system.Quiescent(): &n.quiescent}
	seen := map[*Expr]bool{}
	var inputs []*Expr
	n.eachExpr(func(e *Expr) {
		e.walk(seen, func(x *Expr) {
			if x.op == opInput {
				inputs, n.Inputs = append(inputs, x), append(n.Inputs, x.index)
			} else if x.op == opLess && x.continuous {
				n.comparison[x], n.comparisons = len(n.comparisons), append(n.comparisons, x)
			}
		})
	})
	n.usesDomain = seen[n.system.Quiescent()]
	n.tracks, n.latches = allocate[track](&n.config, len(n.Variables)), allocate[latch](&n.config, len(n.comparisons))
	n.inputs = allocate[float64](&n.config, len(inputs))
	for i, e := range inputs {
		n.cells[e] = &n.inputs[i]
	}
	for i, h := range n.holds {
		n.held = append(n.held, allocate[float64](&n.config, len(h.values)))
		for j, e := range h.values {
			n.cells[e] = &n.held[i][j]
		}
	}
	n.maxStep = math.Inf(1)
	if n.config.Step > 0 {
		n.maxStep = n.seconds(n.config.Step)
	}
	for i, v := range n.Variables {
		if n.tracks[i].Trend[0] = v.Initial; v.MaxStep > 0 {
			n.maxStep = min(n.maxStep, v.MaxStep)
		}
	}
}

// check makes the mode of an island that has only one, so that it is refused before the run.
func (n *Island) check() (err error) {
	chooses := slices.ContainsFunc(n.statements, func(st Statement) bool { return st.Left == nil || st.Left.conditional || st.Right.conditional })
	for _, e := range n.comparisons {
		chooses = chooses || e.args[0].conditional || e.args[1].conditional
	}
	if !chooses {
		n.modes[""], err = n.compile(n.choose(false))
	}
	return err
}

func (n *Island) eachExpr(visit func(*Expr)) {
	for i := range n.statements {
		n.statements[i].each(visit)
	}
	for _, t := range n.thresholds {
		visit(t.comparison)
	}
	for _, r := range n.resets {
		visit(r.flag)
		visit(r.value)
	}
	for _, h := range n.holds {
		if visit(h.source); h.due != nil {
			visit(h.due)
		}
	}
}

func (n *Island) seconds(ticks int64) float64 { return float64(ticks) / n.config.TicksPerSecond }

// Trend returns the course of one of the island's variables since the last event.
func (n *Island) Trend(v *Variable) Trend { return n.tracks[v.slot].Trend }

// At returns the value of a variable at a time from the last event to the next.
func (n *Island) At(v *Variable, now int64) float64 {
	t := &n.tracks[v.slot]
	if now == n.end && now > n.start {
		return t.final
	}
	return t.At(n.seconds(now - n.start))
}

// Holds returns the outcome of one of the island's thresholds.
func (n *Island) Holds(t *Threshold) bool { return n.latches[n.comparison[t.comparison]].holds }

// Events returns how often the island has been advanced.
func (n *Island) Events() int64 { return n.events }

// Jumps reports whether an event now, with these inputs, may change a variable at once.
func (n *Island) Jumps(now int64, inputs []float64) bool {
	return !n.started || n.failing || now == n.end && n.crossed || !slices.Equal(inputs, n.inputs)
}

// Advance is an event: the time that it last returned has come, or an input has
// changed before that. It returns the time of the next, or [Never].
//
// Inputs pass through values that mean nothing while a time is young. So equations that
// have no solution are an error only at the next tick, and it comes with their own time.
func (n *Island) Advance(now int64, inputs []float64) (next int64, err error) {
	if n.failing && now > n.start {
		if err := n.advance(n.start, n.inputs); err != nil {
			return n.start, err
		}
	}
	if n.failing = n.advance(now, inputs) != nil; n.failing {
		for i := range n.tracks {
			n.tracks[i].final = n.tracks[i].Trend[0]
		}
		n.end = now + 1
	}
	return n.end, nil
}

func (n *Island) advance(now int64, inputs []float64) (err error) {
	jumps := n.Jumps(now, inputs)
	for i, v := range n.Variables {
		t := &n.tracks[i]
		if t.Trend = (Trend{n.At(v, now)}); now > n.start {
			t.lasting = t.peak
		}
	}
	n.resting = n.resting && !jumps && (now == n.end || n.end == Never)
	n.start, n.end, n.events = now, now, n.events+1
	if jumps {
		err = n.jump(inputs)
	} else if err = n.resume(); err == nil {
		err = n.solve()
	}
	if err == nil {
		err = n.plan(jumps)
	}
	n.started = true
	return err
}

// resume finds the mode again, if the memory of the run has been restored.
func (n *Island) resume() error {
	if n.mode != nil {
		return nil
	}
	return n.enter(n.choose(false))
}

// jump takes new inputs, and finds the values that follow.
func (n *Island) jump(inputs []float64) error {
	flags := make([]float64, len(n.resets))
	for i, r := range n.resets {
		flags[i] = *n.cells[r.flag]
	}
	copy(n.inputs, inputs)
	for i, r := range slices.Backward(n.resets) {
		if t := &n.tracks[r.variable.slot]; *n.cells[r.flag] != flags[i] {
			t.Trend[0], t.given, t.hasGiven = *n.cells[r.value], *n.cells[r.value], true
		}
	}
	if n.start == 0 && n.usesDomain {
		n.quiescent = 1
		if err := n.settle(); err != nil {
			return err
		}
		n.quiescent = 0
		for i := range n.tracks {
			if t := &n.tracks[i]; t.hasGiven {
				t.Trend[0] = t.given
			}
		}
	}
	return n.settle()
}

// settle finds a mode whose solution gives the conditions that choose it.
func (n *Island) settle() error {
	rounds := 100 + 4*len(n.comparisons)
	var failure error
	for round := range rounds {
		changed := n.updateHolds(round > 0)
		key := string(n.choice.key)
		// Changing every comparison at once is quick, but may go round in circles.
		if n.choice.budget = len(n.comparisons); round > 8 {
			n.choice.budget = 1
		}
		c := n.choose(true)
		if round > 0 && !changed && string(c.key) == key || c.failure != nil {
			return cmp.Or(c.failure, failure)
		}
		if err := n.enter(c); err != nil {
			return err
		}
		failure = n.solve()
	}
	err := refuse(n.conditionalPlace(), "each choice of equations makes another true", "the conditions of these equations never settle")
	err.Failed = true
	return err
}

func (n *Island) conditionalPlace() Place {
	for _, st := range n.statements {
		if st.Branches != nil {
			return st.Place
		}
	}
	return n.Variables[0].Place
}

// updateHolds lets the holds change. One that samples a variable waits until that is solved.
func (n *Island) updateHolds(solved bool) (changed bool) {
	for i, h := range n.holds {
		if solved || !h.source.continuous {
			n.choice.reset(false)
			changed = h.update(n.held[i], n.value(h.source), n.seconds(n.start)) || changed
		}
	}
	return changed
}

// maxModes is how many modes an island keeps.
const maxModes = 256

func (n *Island) enter(c *choice) (err error) {
	if n.mode = n.modes[string(c.key)]; n.mode == nil {
		if n.mode, err = n.compile(c); err != nil {
			return err
		}
		if len(n.modes) == maxModes {
			clear(n.modes)
		}
		n.modes[string(c.key)] = n.mode
	}
	n.mode.begin()
	n.resize(n.mode, len(n.Variables))
	return nil
}

// solve evaluates the mode at the present time, and keeps the values that are numbers.
func (n *Island) solve() (err error) {
	m := n.mode
	for i, r := range m.states {
		n.x0[i] = n.tracks[r].Trend[0]
	}
	m.slopesAt(n.f0, n.seconds(n.start), n.x0)
	for i, x := range m.registers[:len(m.places)] {
		switch {
		case !isFinite(x) && err == nil:
			err = n.notFinite(i)
		case isFinite(x) && i < len(n.tracks):
			n.tracks[i].Trend[0] = x
		}
	}
	return err
}

func (n *Island) notFinite(unknown int) error {
	if n.mode.failure != nil {
		return n.mode.failure
	}
	v := n.Variables[min(unknown, len(n.Variables)-1)]
	return &Error{
		Place: cmp.Or(n.mode.places[unknown], v.Place), Failed: true,
		Message: fmt.Sprintf("%s has no finite value", v.Name),
		Hint:    "look for a division by zero, a function outside its domain, or growth without bound",
	}
}

// A choice is the outcome of the conditions of an island, as far as they matter.
type choice struct {
	key         []byte // tells the mode
	equations   []*Statement
	comparisons []int
	conditions  map[*Expr]bool

	values  map[*Expr]float64
	seen    map[*Expr]bool
	update  bool // comparisons are made anew, and not remembered
	budget  int  // how many of them may still change
	failure error
}

func (c *choice) reset(update bool) {
	if c.values == nil {
		c.conditions, c.values, c.seen = map[*Expr]bool{}, map[*Expr]float64{}, map[*Expr]bool{}
	}
	clear(c.conditions)
	clear(c.values)
	clear(c.seen)
	c.equations, c.comparisons, c.update, c.failure = c.equations[:0], c.comparisons[:0], update, nil
}

// choose decides the conditions by the values that the variables have.
func (n *Island) choose(update bool) *choice {
	c := &n.choice
	c.reset(update)
	c.key = c.key[:0]
	n.chooseAmong(n.statements)
	for _, t := range n.thresholds {
		n.watch(t.comparison)
	}
	for _, h := range n.holds {
		if h.due != nil {
			n.watch(h.due)
		}
	}
	return c
}

// watch decides a comparison whose outcome makes no other mode.
func (n *Island) watch(e *Expr) {
	c := &n.choice
	if _, known := c.conditions[e]; !known {
		c.budget = len(n.comparisons)
		n.decide(e)
		c.key = c.key[:len(c.key)-1]
	}
}

func (n *Island) chooseAmong(statements []Statement) {
	for i := range statements {
		st := &statements[i]
		if st.Left != nil {
			n.choice.equations = append(n.choice.equations, st)
			n.decideWithin(st.Left)
			n.decideWithin(st.Right)
		}
		for _, b := range st.Branches {
			if n.decide(b.Condition) {
				n.chooseAmong(b.Statements)
				break
			}
		}
	}
}

// decideWithin decides the conditions that the value of e depends on.
func (n *Island) decideWithin(e *Expr) {
	if !e.conditional || n.choice.seen[e] {
		return
	}
	n.choice.seen[e] = true
	switch e.op {
	case opLess:
		n.decide(e)
	case opSelect:
		n.decideWithin(e.args[2-int(truth(n.decide(e.args[0])))])
	default:
		for _, arg := range e.args {
			n.decideWithin(arg)
		}
	}
}

// decide returns a truth value, and makes it a part of the mode.
func (n *Island) decide(e *Expr) bool {
	c := &n.choice
	holds, known := c.conditions[e]
	if known {
		return holds
	}
	switch index, isLatched := n.comparison[e]; {
	case isLatched:
		n.decideWithin(e.args[0])
		n.decideWithin(e.args[1])
		if c.update && c.budget > 0 && n.disagrees(index, n.value(e.args[1])-n.value(e.args[0])) {
			n.flip(index)
			c.budget--
		}
		holds, c.comparisons = n.latches[index].holds, append(c.comparisons, index)
	case e.op == opSelect:
		holds = n.decide(e.args[2-int(truth(n.decide(e.args[0])))])
	case e.op == opLess:
		holds = n.value(e.args[0]) < n.value(e.args[1])
	default:
		holds = n.value(e) != 0
	}
	c.conditions[e], c.key = holds, append(c.key, byte(truth(holds)))
	return holds
}

// value evaluates an expression of the system, slowly.
func (n *Island) value(e *Expr) float64 {
	switch e.op {
	case opConstant:
		return e.value
	case opVariable:
		return n.tracks[n.system.Variables[e.index].slot].Trend[0]
	case opInput, opHeld:
		return *n.cells[e]
	case opTime:
		return n.seconds(n.start)
	case opLess:
		return truth(n.decide(e))
	case opSelect:
		return n.value(e.args[2-int(truth(n.decide(e.args[0])))])
	}
	x, known := n.choice.values[e]
	if known {
		return x
	}
	if e.op == opCall {
		args := make([]float64, len(e.args))
		for i, arg := range e.args {
			args[i] = n.value(arg)
		}
		var err error
		x, err = e.function.evaluate(args)
		n.choice.failure = cmp.Or(n.choice.failure, err)
	} else {
		x = compute(e.op, n.value(e.args[0]), n.value(e.args[len(e.args)-1]))
	}
	n.choice.values[e] = x
	return x
}

// A comparison chatters once it has changed this often, each time within so many
// ticks of the last. That is a system that slides along the threshold, and time
// would hardly pass. From then on the comparison has a hysteresis of one quantum.
const (
	chatterCount = 6
	chatterTicks = 64
)

// band returns half the hysteresis of a comparison.
func (n *Island) band(index int) (band float64) {
	if n.latches[index].chatters < chatterCount {
		return 0
	}
	for _, i := range n.comparisons[index].variables() {
		band = max(band, n.quantum(n.system.Variables[i].slot)/2)
	}
	return band
}

// excess returns how far a difference is past the point at which its comparison changes.
func (n *Island) excess(index int, difference float64) float64 {
	if n.latches[index].holds {
		return -difference - n.band(index)
	}
	return difference - n.band(index)
}

func (n *Island) disagrees(index int, difference float64) bool {
	excess := n.excess(index, difference)
	return excess > 0 || excess == 0 && n.latches[index].holds
}

func (n *Island) flip(index int) {
	l := &n.latches[index]
	switch since := n.start - l.flipped; {
	case since == 0 || l.chatters >= chatterCount:
	case since <= chatterTicks:
		l.chatters++
	default:
		l.chatters = 0
	}
	l.holds, l.flipped = !l.holds, n.start
}
