package analog

import "math"

// A hold is values that an island keeps from one event to another, and the rule that changes them.
type hold struct {
	variable *Variable // that they determine
	source   *Expr
	values   []*Expr

	// due, if not nil, is a comparison whose change calls for an update.
	due *Expr

	// update is given the present value of the source, and reports whether it changed the values.
	update func(values []float64, source, now float64) bool
}

func (s *System) newHold(v *Variable, source *Expr, count int) *hold {
	h := &hold{variable: v, source: source}
	for range count {
		h.values = append(h.values, s.intern(Expr{op: opHeld, index: s.held}))
		s.held++
	}
	s.holds = append(s.holds, h)
	return h
}

// Ramp makes v follow an input along straight lines. Duration gives the time in which it
// makes a change; at time 0 it takes none.
func (s *System) Ramp(v *Variable, input *Expr, duration func(change float64) float64) {
	const target, end, slope = 0, 1, 2
	h := s.newHold(v, input, 3)
	left := s.Subtract(h.values[end], s.Time())
	moving := s.Subtract(h.values[target], s.Multiply(h.values[slope], left))
	s.Equate(v.Place, v.Expr, s.Select(s.Less(s.Time(), h.values[end]), moving, h.values[target]))
	h.update = func(values []float64, source, now float64) bool {
		if source == values[target] {
			return false
		}
		change := source - (values[target] - mul(values[slope], max(values[end]-now, 0)))
		values[target], values[end], values[slope] = source, now, 0
		if span := duration(change); span > 0 && now > 0 {
			values[end], values[slope] = now+span, change/span
		}
		return true
	}
}

// Sample makes v hold the value that source had at time 0, at delay, and then once in each period.
func (s *System) Sample(v *Variable, source *Expr, period, delay float64) {
	const value, next, count = 0, 1, 2
	h := s.newHold(v, source, 3)
	h.due = s.Less(s.Time(), h.values[next])
	s.Equate(v.Place, v.Expr, h.values[value])
	h.update = func(values []float64, source, now float64) bool {
		if now < values[next] && (now > 0 || source == values[value]) {
			return false
		}
		values[value], values[count] = source, max(values[count], math.Floor((now-delay)/period))
		for values[next] = delay + mul(values[count], period); values[next] <= now; values[next] = delay + mul(values[count], period) {
			values[count]++
		}
		return true
	}
}

// Slew makes v follow source, with a slope between falling and rising. It lags by a
// fraction of its quantum, which must be set by now.
func (s *System) Slew(v *Variable, source *Expr, rising, falling float64) {
	lag := v.Quantum
	if lag == 0 {
		lag = defaultQuantum
	}
	wanted := s.Multiply(s.Subtract(source, v.Expr), s.Constant(4*max(rising, -falling)/lag))
	up, down := s.Constant(rising), s.Constant(falling)
	slope := s.Select(s.Less(up, wanted), up, s.Select(s.Less(wanted, down), down, wanted))
	s.State(Statement{Place: v.Place, Branches: []Branch{
		{s.Quiescent(), []Statement{{Place: v.Place, Left: v.Expr, Right: source}}},
		{s.Constant(1), []Statement{{Place: v.Place, Left: s.Dot(v, v.Place).Expr, Right: slope}}},
	}})
}

// Filter makes v the response to source of a ratio of polynomials in s, whose
// coefficients are in rising order. It starts at rest.
func (s *System) Filter(v *Variable, source *Expr, numerator, denominator []float64) error {
	trimmed := func(p []float64) []float64 {
		for len(p) > 0 && p[len(p)-1] == 0 {
			p = p[:len(p)-1]
		}
		return p
	}
	numerator, denominator = trimmed(numerator), trimmed(denominator)
	order := len(denominator) - 1
	if order < 0 || len(numerator) > len(denominator) {
		return refuse(v.Place, "", "the denominator must not be zero, nor of a lower order than the numerator")
	}
	coefficient := func(p []float64, i int) *Expr {
		if i >= len(p) {
			return s.Constant(0)
		}
		return s.Constant(p[i] / denominator[order])
	}
	// The observer form, whose last state is the output less what passes straight through.
	previous := s.Constant(0)
	for i := range order {
		state := s.Variable(v.Name, v.Place)
		state.Hidden = true
		drive := s.Subtract(s.Multiply(coefficient(numerator, i), source), s.Multiply(coefficient(denominator, i), v.Expr))
		s.Equate(v.Place, s.Dot(state, v.Place).Expr, s.Add(previous, drive))
		previous = state.Expr
	}
	s.Equate(v.Place, v.Expr, s.Add(previous, s.Multiply(coefficient(numerator, order), source)))
	return nil
}
