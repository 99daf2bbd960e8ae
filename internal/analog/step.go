package analog

import (
	"fmt"
	"math"
	"slices"
)

const (
	// A variable without a quantum has this one, or this fraction of its peak if that is more.
	defaultQuantum = 1e-3

	// accuracy is the fraction of a quantum that the estimated error of one step may be.
	accuracy = 1e-3

	// firstStep is short enough not to step over a period of any source, and no round number.
	firstStep = 0.7374e-12

	maxForced = 10_000
)

// stepper is the scratch memory of a step.
type stepper struct {
	// By state: the start, a trial point, the end, the slopes at each stage and at the end.
	x0, x, x1          []float64
	f0, f1, f2, f3, f4 []float64
	path               []Trend

	middle, final []float64 // by variable

	atStart, atMiddle, atEnd []float64 // by guard

	ticks int64 // the length of the step
	implicitStepper
}

func (s *stepper) resize(m *mode, variables int) {
	resize := func(n int, lists ...*[]float64) {
		for _, list := range lists {
			*list = slices.Grow((*list)[:0], n)[:n]
		}
	}
	resize(len(m.states), &s.x0, &s.x, &s.x1, &s.f0, &s.f1, &s.f2, &s.f3, &s.f4)
	resize(variables, &s.middle, &s.final)
	resize(len(m.guards), &s.atStart, &s.atMiddle, &s.atEnd)
	s.path = slices.Grow(s.path[:0], len(m.states))[:len(m.states)]
}

// quantum returns how far a variable may move in one step.
func (n *Island) quantum(i int) float64 {
	if q := n.Variables[i].Quantum; q > 0 {
		return max(q, 1e-9*n.tracks[i].peak)
	}
	return defaultQuantum * max(1, n.tracks[i].peak)
}

// grain returns the least difference in a variable that matters, if it is about to
// reach a value. That is its quantum or, if it has none, a fraction of its size.
func (n *Island) grain(i int, reached, floor float64) float64 {
	v, size := n.Variables[i], max(n.tracks[i].peak, math.Abs(reached))
	switch {
	case v.Quantum > 0 && floor == stateFloor:
		// A state that is smaller than its quantum may be an oscillation that is to grow.
		return min(n.quantum(i), max(size, floor))
	case v.Quantum > 0:
		return n.quantum(i)
	case v.integral != nil && v.integral.Quantum > 0:
		q := v.integral.Quantum
		return max(size*(q/max(q, n.tracks[v.integral.slot].peak)), floor)
	}
	return max(defaultQuantum*size, floor)
}

// The least grains, of a state and of any other variable. The latter can have the noise of large terms.
const (
	stateFloor = 1e-9
	otherFloor = 1e-6
)

// ticksOf returns the nearest length of a step that fits before the end of time.
func (n *Island) ticksOf(seconds float64) int64 {
	room := n.config.Horizon - n.start
	if ticks := mul(seconds, n.config.TicksPerSecond) + 0.5; ticks < float64(room) {
		return max(int64(ticks), 1)
	}
	return max(room, 1)
}

// plan finds the step from the present values to the next event.
func (n *Island) plan(jumped bool) error {
	m := n.mode
	n.keep(nil, n.atStart)
	for i := range n.tracks {
		n.tracks[i].peak = max(n.tracks[i].lasting, math.Abs(n.tracks[i].Trend[0]))
	}
	if jumped {
		n.explicit, n.steepest, n.calm = 0, 0, 0
		if !m.timed {
			n.suggested = math.Inf(1)
		} else if !n.timed {
			n.suggested = firstStep
		}
	}
	n.timed, n.crossed = m.timed, false
	n.resting = n.resting || !m.timed && !slices.ContainsFunc(n.f0, func(slope float64) bool { return slope != 0 })
	var err error
	switch {
	case n.resting:
		n.stayStill()
	case n.comeToRest():
		n.resting = true
	case n.config.Method != Quantized:
		err = n.fixedStep()
	case !n.implicitStep():
		err = n.quantizedStep()
	}
	if err == nil {
		n.stopAtCrossing()
		n.commit()
	}
	m.failure = nil // of a trial point
	return err
}

func (n *Island) stayStill() {
	n.ticks = n.ticksOf(math.Inf(1))
	copy(n.x1, n.x0)
	n.straightPath()
	n.probeEnd()
	n.probeMiddle()
}

func (n *Island) straightPath() {
	for i, x := range n.x0 {
		n.path[i] = Trend{x, (n.x1[i] - x) / n.seconds(n.ticks)}
	}
}

// cubicPath joins the ends of the step, with their slopes.
func (n *Island) cubicPath() {
	h := n.seconds(n.ticks)
	for i, x := range n.x0 {
		mean := (n.x1[i] - x) / h
		early, late := mean-n.f0[i], n.f4[i]-mean
		n.path[i] = Trend{x, n.f0[i], (early + early - late) / h, (late - early) / h / h}
	}
}

// parabola returns the trend through three values, over h seconds.
func parabola(first, middle, last, h float64) Trend {
	bend := (first - middle) + (last - middle)
	bend += bend
	return Trend{first, (last - first - bend) / h, bend / h / h}
}

func (n *Island) keep(values, guards []float64) {
	copy(values, n.mode.registers)
	for i, g := range n.mode.guards {
		guards[i] = n.mode.registers[g.register]
	}
}

func (n *Island) probeEnd() {
	n.mode.slopesAt(n.f4, n.seconds(n.start+n.ticks), n.x1)
	n.keep(n.final, n.atEnd)
}

// probe evaluates the mode on the path, some seconds from the start and at the time t.
func (n *Island) probe(elapsed, t float64) {
	for i := range n.path {
		n.x[i] = n.path[i].At(elapsed)
	}
	n.mode.slopesAt(n.f1, t, n.x)
}

func (n *Island) probeMiddle() {
	half := float64(n.seconds(n.ticks) / 2)
	n.probe(half, n.seconds(n.start)+half)
	n.keep(n.middle, n.atMiddle)
}

// rungeKutta makes a step of the classical fourth-order method.
//
// If lead is -1 the step is h seconds long. Otherwise it is the quantized step, which
// moves that state by as much as h seconds would at its present slope: the state is
// the independent variable, and time is integrated like the other states. Each stage
// then has a length of its own, h1 to h4 in the papers, and the step has their
// weighted mean. It returns false if they differ too much, as they do near a slope of zero.
func (n *Island) rungeKutta(h float64, lead int) bool {
	t := n.seconds(n.start)
	slopes := [...][]float64{n.f0, n.f1, n.f2, n.f3}
	lengths := [...]float64{h, h, h, h}
	for stage, fraction := range [...]float64{0.5, 0.5, 1} {
		span := mul(fraction, lengths[stage])
		for i, slope := range slopes[stage] {
			n.x[i] = n.x0[i] + mul(span, slope)
		}
		n.mode.slopesAt(slopes[stage+1], t+span, n.x)
		if lead >= 0 {
			ratio := n.f0[lead] / slopes[stage+1][lead]
			if lengths[stage+1] = mul(h, ratio); !(ratio > 0.94 && ratio < 1.06) {
				return false
			}
		}
	}
	weighted := func(a, b, c, d float64) float64 { return ((a + d) + ((b + c) + (b + c))) / 6 }
	if lead >= 0 {
		h = weighted(lengths[0], lengths[1], lengths[2], lengths[3])
	}
	n.ticks = n.ticksOf(h)
	rounding := n.seconds(n.ticks) - h
	for i, x := range n.x0 {
		moved := weighted(mul(lengths[0], n.f0[i]), mul(lengths[1], n.f1[i]), mul(lengths[2], n.f2[i]), mul(lengths[3], n.f3[i]))
		n.x1[i] = x + (moved + mul(rounding, n.f3[i]))
	}
	n.probeEnd()
	n.noteStiffness()
	n.cubicPath()
	n.probeMiddle()
	return true
}

func (n *Island) fixedStep() error {
	n.ticks = min(n.config.Step-n.start%n.config.Step, n.ticksOf(math.Inf(1)))
	if n.config.Method == Euler {
		n.eulerStep()
	} else {
		n.rungeKutta(n.seconds(n.ticks), -1)
	}
	n.calm++
	if i := slices.IndexFunc(n.x1, func(x float64) bool { return !isFinite(x) }); i >= 0 {
		return &Error{
			Place: n.mode.places[n.mode.slopes[i]], Failed: true, Hint: "the step may be too long for this system",
			Message: fmt.Sprintf("%s has no finite value", n.Variables[n.mode.states[i]].Name),
		}
	}
	return nil
}

func (n *Island) eulerStep() {
	for i, x := range n.x0 {
		n.x1[i] = x + mul(n.seconds(n.ticks), n.f0[i])
	}
	n.straightPath()
	n.probeEnd()
	n.probeMiddle()
}

// leader returns the state that is first to move by half its quantum, and when, or -1.
func (n *Island) leader() (lead int, h float64) {
	lead, h = -1, math.Inf(1)
	for i, r := range n.mode.states {
		if span := n.quantum(r) / 2 / math.Abs(n.f0[i]); span < h && !n.Variables[r].Hidden {
			lead, h = i, span
		}
	}
	return lead, h
}

// A verdict says how a step compares with what it may be. Each measure is 1 at the limit.
type verdict struct {
	move      float64 // the farthest that a variable goes, in quanta
	following float64 // the same, without the leader's kind
	bend      float64 // the farthest that one is from a straight line
	error     float64
	worst     int // the variable that moves farthest
}

func (v verdict) passes() bool { return v.move <= 1 && v.bend <= 1 && v.error <= 1 }

// factor returns by how much to change the length of the step. Root undoes the power of the length in the error.
func (v verdict) factor(root func(float64) float64, most float64) float64 {
	factor := min(most, 0.6/v.following, 0.8/v.move, 0.8/math.Sqrt(v.bend), 0.8/root(v.error))
	if !(factor > 0) {
		return 0.25 // something is not a number
	}
	return max(factor, 1e-3)
}

// judge measures a step whose middle and end have been probed.
func (n *Island) judge() (v verdict) {
	next := 0
	for i, variable := range n.Variables {
		first, middle, last := n.tracks[i].Trend[0], n.middle[i], n.final[i]
		isState := next < len(n.mode.states) && n.mode.states[next] == i
		if isState {
			next++
		}
		if !isFinite(middle + last) {
			return verdict{move: math.NaN(), worst: i}
		}
		if variable.Hidden {
			continue
		}
		move := max(math.Abs(last-first), math.Abs(middle-first)) / n.quantum(i)
		if move > v.move {
			v.move, v.worst = move, i
		}
		if !isState {
			v.following = max(v.following, move)
		}
		v.bend = max(v.bend, 2*math.Abs((first-middle)+(last-middle))/n.grain(i, last, otherFloor))
	}
	return v
}

// judgeExplicit adds the error of a Runge-Kutta step. The last stage and the end are
// two estimates of one point, so their slopes tell the error of a third-order method.
func (n *Island) judgeExplicit() verdict {
	v, h := n.judge(), n.seconds(n.ticks)
	for i, r := range n.mode.states {
		v.error = max(v.error, h*math.Abs(n.f3[i]-n.f4[i])/6/(accuracy*n.grain(r, n.x1[i], stateFloor)))
		curve := math.Abs((n.f0[i] - n.f1[i]) + (n.f4[i] - n.f1[i]))
		v.bend = max(v.bend, h*curve/n.grain(r, n.x1[i], otherFloor))
	}
	return v
}

func (n *Island) growth() float64 {
	if n.mode.timed {
		return 2
	}
	return 8
}

func (n *Island) quantizedStep() error {
	lead, paced := n.leader()
	const paceable = 1000 // ticks; a shorter step would be changed too much by rounding
	for {
		h := min(n.suggested, n.maxStep, paced)
		ticks := n.ticksOf(h)
		if h < paced || ticks < paceable || n.start+2*min(ticks, n.config.Horizon/4) >= n.config.Horizon || !n.rungeKutta(h, lead) {
			n.rungeKutta(n.seconds(ticks), -1)
		}
		v := n.judgeExplicit()
		factor := v.factor(func(x float64) float64 { return math.Sqrt(math.Sqrt(x)) }, n.growth())
		switch n.suggested = max(n.seconds(n.ticks)*factor, n.seconds(1)); {
		case v.passes():
			n.noteMotion(v)
			n.forced = 0
			return nil
		case n.ticks == 1:
			return n.forceStep(v)
		}
		n.suggested = min(n.suggested, n.seconds(min(ticks, n.ticks)-1))
	}
}

func (n *Island) noteMotion(v verdict) {
	if n.calm++; v.move >= 0.125 {
		n.calm = 0
	}
}

// forceStep goes on by one tick, over a jump or to the edge of a function's domain.
func (n *Island) forceStep(v verdict) error {
	n.suggested, n.forced = n.seconds(2), n.forced+1
	follows := n.forced <= maxForced
	switch {
	case !isFinite(v.move):
		n.eulerStep()
		n.crossed = true
	case v.error > 1 && n.stiff:
		n.findJacobian()
		follows = follows && isFinite(n.tryImplicit(1).move)
	default:
		// A state that leaps and still gathers speed is about to pass through a pole.
		const leap = 100
		for i, r := range n.mode.states {
			follows = follows && (math.Abs(n.x1[i]-n.x0[i]) < leap*n.quantum(r) || math.Abs(n.f4[i]) <= math.Abs(n.f0[i]) || n.forced < leap)
		}
	}
	if follows {
		return nil
	}
	variable := n.Variables[v.worst]
	return &Error{
		Place: variable.Place, Failed: true, Hint: "give it a larger quantum, or look for growth without bound",
		Message: fmt.Sprintf("%s changes faster than the resolution of time can follow", variable.Name),
	}
}

// stopAtCrossing ends the step at the first tick at which a comparison has changed.
func (n *Island) stopAtCrossing() {
	if len(n.mode.guards) == 0 {
		return
	}
	end := n.ticks
	for i, g := range n.mode.guards {
		if past := n.findExcess(i, g, end); past > 0 {
			end, n.crossed = n.narrow(g, n.atStart[i], past), true
		}
	}
	if end < n.ticks {
		n.probeTick(end)
		copy(n.x1, n.x)
		n.ticks, n.resting = end, false
		n.keep(n.final, n.atEnd)
		n.probeMiddle()
	}
}

func (n *Island) probeTick(ticks int64) { n.probe(n.seconds(ticks), n.seconds(n.start+ticks)) }

// differenceAt returns the value of a guard within the step.
func (n *Island) differenceAt(g guard, ticks int64) float64 {
	n.probeTick(ticks)
	return n.mode.registers[g.register]
}

// findExcess returns a tick, up to end, at which a guard has changed, or 0. It looks at the
// end of the step, and wherever the parabola through the guard's three values turns.
func (n *Island) findExcess(i int, g guard, end int64) int64 {
	first, middle, last := n.atStart[i], n.atMiddle[i], n.atEnd[i]
	if l := &n.latches[g.comparison]; l.chatters >= chatterCount && math.Abs(last) > 4*n.band(g.comparison) {
		l.chatters = 0
	}
	curve := parabola(first, middle, last, 1)
	if turn := -curve[1] / 2 / curve[2]; turn > 0 && turn < 1 && n.disagrees(g.comparison, curve.At(turn)) {
		if at := int64(turn * float64(n.ticks)); at > 0 && at < end && n.disagrees(g.comparison, n.differenceAt(g, at)) {
			return at
		}
	}
	if n.disagrees(g.comparison, last) && (end == n.ticks || n.disagrees(g.comparison, n.differenceAt(g, end))) {
		return end
	}
	return 0
}

// narrow returns the tick at which a guard changes, given one at which it has. It uses
// false position, and halves the interval whenever that has done less twice.
func (n *Island) narrow(g guard, first float64, high int64) int64 {
	low, slow := int64(0), 0
	before, after := n.excess(g.comparison, first), n.excess(g.comparison, n.differenceAt(g, high))
	for high-low > 1 {
		width, fraction := high-low, before/(before-after)
		if slow >= 2 || !(fraction >= 0 && fraction <= 1) {
			fraction, slow = 0.5, 0
		} else if slow == 1 {
			// Aim past the root from the end that has moved, to bring in the other.
			if fraction < 0.5 {
				fraction += fraction
			} else {
				fraction -= 1 - fraction
			}
		}
		at := low + min(max(int64(min(fraction*float64(width), 1<<62)), 1), width-1)
		if difference := n.differenceAt(g, at); n.disagrees(g.comparison, difference) {
			high, after = at, n.excess(g.comparison, difference)
		} else {
			low, before = at, n.excess(g.comparison, difference)
		}
		if slow++; high-low <= width/2 {
			slow = 0
		}
	}
	return high
}

// commit makes the step the island's present one.
func (n *Island) commit() {
	h := n.seconds(n.ticks)
	for i := range n.tracks {
		t := &n.tracks[i]
		if t.final = t.Trend[0]; isFinite(n.middle[i] + n.final[i]) {
			t.Trend, t.final = parabola(t.Trend[0], n.middle[i], n.final[i], h), n.final[i]
		}
	}
	for i, r := range n.mode.states {
		n.tracks[r].Trend, n.tracks[r].final = n.path[i], n.x1[i]
	}
	if n.end = n.start + n.ticks; n.ticks >= n.config.Horizon-n.start {
		n.end = Never
	}
}
