package analog

import (
	"math"
	"slices"
)

// No explicit step can be much longer than the shortest time constant, even once that
// has died away. So an island in which little moves would make events for ever, and
// one with a small parasitic would crawl. Both need the Jacobian: the first to jump
// to its equilibrium, the second for steps of the linearly implicit Euler method.

// implicitStepper is the scratch memory of an implicit step.
type implicitStepper struct {
	jacobian, matrix [][]entry
	whole, half      factors
	change           []float64
}

// noteStiffness compares the last stage of a Runge-Kutta step with its end, which tells the fastest mode.
func (n *Island) noteStiffness() {
	var slopes, values float64
	for i, r := range n.mode.states {
		grain := n.grain(r, n.x1[i], stateFloor)
		slopes, values = slopes+math.Abs(n.f4[i]-n.f3[i])/grain, values+math.Abs(n.x1[i]-n.x[i])/grain
	}
	n.stiff = n.seconds(n.ticks)*slopes > values
}

// isDue reports whether the island has been calm for long enough to be worth a Jacobian, once more.
func (n *Island) isDue() bool {
	const rarest = 1024
	return n.calm >= 2+int64(len(n.x0))/8 && (n.calm&(n.calm-1) == 0 || n.calm%rarest == 0)
}

func (n *Island) findJacobian() {
	size := len(n.x0)
	n.jacobian, n.matrix = slices.Grow(n.jacobian[:0], size)[:size], slices.Grow(n.matrix[:0], size)[:size]
	n.change = slices.Grow(n.change[:0], size)[:size]
	for i := range n.jacobian {
		n.jacobian[i] = n.jacobian[i][:0]
	}
	copy(n.x, n.x0)
	for j, r := range n.mode.states {
		n.x[j] += mul(1e-7, max(n.tracks[r].peak, otherFloor))
		n.mode.slopesAt(n.f1, n.seconds(n.start), n.x)
		for i, slope := range n.f1 {
			if slope != n.f0[i] {
				n.jacobian[i] = append(n.jacobian[i], entry{j, (slope - n.f0[i]) / (n.x[j] - n.x0[j])})
			}
		}
		n.x[j] = n.x0[j]
	}
}

// factorFor eliminates I/h - J, and reports whether no real mode grows by e within h.
func (n *Island) factorFor(f *factors, h float64) bool {
	for i, row := range n.jacobian {
		n.matrix[i] = append(n.matrix[i][:0], entry{i, 1 / h})
		for _, e := range row {
			n.matrix[i] = append(n.matrix[i], entry{e.column, -e.value})
		}
	}
	return f.factor(n.matrix) < 0 && f.isPositive()
}

// implicitEuler steps from some states to the time t.
func (n *Island) implicitEuler(f *factors, to, from []float64, t float64) {
	n.mode.slopesAt(n.f1, t, from)
	f.solve(n.change, n.f1)
	for i, x := range from {
		to[i] = x + n.change[i]
	}
}

// comeToRest plans a last step, if all the motion that is left is a small part of a quantum.
func (n *Island) comeToRest() bool {
	var steepness float64
	for i, r := range n.mode.states {
		steepness = max(steepness, math.Abs(n.f0[i])/n.grain(r, 0, stateFloor))
	}
	n.steepest = max(n.steepest, steepness)
	if n.mode.timed || !n.isDue() && (n.explicit == 0 || n.calm == 0) {
		return false
	}
	tolerance := 1.0 / 16
	if n.config.Method != Quantized || steepness > n.steepest/4 {
		tolerance = 1e-8 // near an equilibrium, but perhaps on the way out of it
	}
	n.findJacobian()
	if !n.factorFor(&n.whole, n.seconds(n.config.Horizon)) {
		return false
	}
	n.implicitEuler(&n.whole, n.x1, n.x0, n.seconds(n.start))
	for i, r := range n.mode.states {
		if !(math.Abs(n.x1[i]-n.x0[i]) <= tolerance*n.grain(r, 0, stateFloor)) {
			return false
		}
	}
	n.ticks = n.ticksOf(min(n.suggested, n.maxStep))
	n.straightPath()
	n.probeEnd()
	for i, v := range n.Variables {
		if !v.Hidden && !(math.Abs(n.final[i]-n.tracks[i].Trend[0]) <= tolerance*n.grain(i, 0, otherFloor)) {
			return false
		}
	}
	for i, g := range n.mode.guards {
		if n.disagrees(g.comparison, n.atEnd[i]) {
			return false
		}
	}
	n.probeMiddle()
	return true
}

// implicitStep plans a step that is much longer than an explicit one could be, if there is one.
func (n *Island) implicitStep() bool {
	gain := float64(max(2, len(n.x0)/4)) // that pays for the Jacobian
	explicit, h := n.explicit, n.suggested
	if explicit == 0 {
		if !n.stiff || !n.isDue() {
			return false
		}
		explicit, h = n.suggested, 2*gain*n.suggested
	}
	n.findJacobian()
	for h = min(h, n.maxStep); h >= gain*explicit; {
		v := n.tryImplicit(n.ticksOf(h))
		h = min(h, n.seconds(n.ticks)) * v.factor(math.Sqrt, n.growth())
		if v.passes() {
			n.explicit, n.suggested = explicit, h
			n.noteMotion(v)
			return true
		}
	}
	n.explicit, n.suggested = 0, explicit
	return false
}

// tryImplicit makes one whole step and two halves, whose difference is both the error and a correction.
func (n *Island) tryImplicit(ticks int64) verdict {
	h, t := n.seconds(ticks), n.seconds(n.start)
	half := float64(h / 2)
	if n.ticks = ticks; !n.factorFor(&n.whole, h) || !n.factorFor(&n.half, half) {
		return verdict{move: math.NaN()}
	}
	whole, middle := n.f2, n.f3
	n.implicitEuler(&n.whole, whole, n.x0, t+h)
	n.implicitEuler(&n.half, middle, n.x0, t+half)
	n.implicitEuler(&n.half, n.x1, middle, t+h)
	var worst float64
	for i, r := range n.mode.states {
		correction := n.x1[i] - whole[i]
		n.x1[i] += correction
		n.path[i] = parabola(n.x0[i], middle[i]+float64(correction/2), n.x1[i], h)
		worst = max(worst, math.Abs(correction)/(10*accuracy*n.grain(r, n.x1[i], stateFloor)))
	}
	n.probeEnd()
	n.probeMiddle()
	v := n.judge()
	v.error, v.following = worst, v.move
	return v
}
