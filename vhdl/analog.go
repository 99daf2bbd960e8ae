package vhdl

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/riser-sim/riser/internal/analog"
	"github.com/riser-sim/riser/internal/pathglob"
	"github.com/riser-sim/riser/internal/suggest"
	"github.com/riser-sim/riser/vhdl/internal/ams"
)

// Integrator is a way to integrate the equations of VHDL-AMS.
type Integrator int

// The integrators.
const (
	Quantized  Integrator = iota // fourth-order Runge-Kutta, with an event each half quantum
	Euler                        // with a fixed step
	RungeKutta                   // of the fourth order, with a fixed step
)

// Analog says how the equations of a design are integrated.
type Analog struct {
	Integrator Integrator

	// Step is in seconds. For a fixed step, 0 means a microsecond. For the quantized
	// integrator it is the longest step, and 0 means any.
	Step float64

	// Quanta each have the form PATTERN=SIZE, which outranks the attribute QUANTUM of
	// the quantities that it matches, or SIZE, for those that have no other. A
	// pattern is as in [Waves].
	Quanta []string
}

// pathPattern is a pattern of [Waves].
type pathPattern struct {
	text    string
	matcher *regexp.Regexp
}

func newPathPattern(text string) pathPattern {
	return pathPattern{text, pathglob.Compile(text)}
}

func (p pathPattern) matches(q ams.Quantity) bool { return p.matcher.MatchString(q.Path) }

// check returns an error if the pattern matches no quantity.
func (p pathPattern) check(quantities []ams.Quantity) error {
	if slices.ContainsFunc(quantities, p.matches) {
		return nil
	}
	var paths []string
	for _, q := range quantities {
		paths = append(paths, q.Path)
	}
	hint := suggest.Hint(strings.ToLower(p.text), paths)
	if hint == "" && paths != nil {
		hint = "a path looks like " + paths[0]
	}
	return badInput("%s", strings.TrimSuffix("no quantity matches "+strconv.Quote(p.text)+"; "+hint, "; "))
}

// withAnalog elaborates the design by a function, with the options of its analog part.
func (s *Simulation) withAnalog(config Analog, elaborate func() error) error {
	part := s.design.Analog()
	if config.Integrator < Quantized || config.Integrator > RungeKutta || !(config.Step >= 0) {
		return badInput("the integrator or its step is out of range")
	}
	part.Method = [...]analog.Method{analog.Quantized, analog.Euler, analog.RungeKutta}[config.Integrator]
	if config.Step == 0 && config.Integrator != Quantized {
		config.Step = 1e-6
	}
	if config.Step > 0 {
		part.Step = int64(min(max(math.Round(config.Step*1e15/float64(s.kernel.Resolution)), 1), 1<<62))
	}
	var patterns []pathPattern
	var sizes []float64
	for _, text := range config.Quanta {
		at := strings.LastIndex(text, "=")
		size, err := strconv.ParseFloat(strings.TrimSpace(text[at+1:]), 64)
		switch {
		case err != nil || !(size > 0) || math.IsInf(size, 0):
			return badInput("the quantum %q must be a number above 0, or PATTERN=NUMBER", text)
		case at < 0:
			part.Quantum = size
		default:
			patterns, sizes = append(patterns, newPathPattern(text[:at])), append(sizes, size)
		}
	}
	part.QuantumOf = func(path string) float64 {
		for i, p := range slices.Backward(patterns) {
			if p.matcher.MatchString(path) {
				return sizes[i]
			}
		}
		return 0
	}
	err := elaborate()
	for i := 0; i < len(patterns) && err == nil; i++ {
		err = patterns[i].check(part.Quantities)
	}
	return err
}

// AnalogEvents returns how many events the integrators have had.
func (s *Simulation) AnalogEvents() (events int64) {
	for _, island := range s.design.Analog().Islands {
		events += island.Events()
	}
	return events
}

// A Probe follows some quantities of a simulation.
type Probe struct {
	// Paths names each scalar, such as "tb.filter.v" or "tb.taps(2)".
	Paths []string

	sim       *Simulation
	variables []*analog.Variable
	row       func(Time, []float64) error
	values    []float64
	pending   bool // values are yet to be given
	at        Time
}

// Probe has row called with the values of some quantities and terminals at each
// time at which one has an event, and twice if it may jump then. Patterns are as in
// [Waves]; none selects all, but for ports. An error of row ends the run. There is
// one probe, set before or between runs.
func (s *Simulation) Probe(patterns []string, row func(at Time, values []float64) error) (*Probe, error) {
	part := s.design.Analog()
	if part.Quantities == nil {
		return nil, badInput("the design has no quantities to record")
	}
	var selected []pathPattern
	for _, text := range patterns {
		selected = append(selected, newPathPattern(text))
		if err := selected[len(selected)-1].check(part.Quantities); err != nil {
			return nil, err
		}
	}
	p, islands := &Probe{sim: s, row: row, at: -1}, map[*analog.Island]bool{}
	for _, q := range part.Quantities {
		if selected == nil && !q.Alias || slices.ContainsFunc(selected, func(p pathPattern) bool { return p.matches(q) }) {
			p.Paths, p.variables = append(p.Paths, q.Path), append(p.variables, q.Variable)
			islands[q.Variable.Island()] = true
		}
	}
	p.values = make([]float64, len(p.Paths))
	part.Observe = func(island *ams.Island, now int64, jumps, after bool) error {
		if !islands[island.Island] {
			return nil
		}
		return p.observe(Time(now), jumps, after)
	}
	return p, nil
}

// observe gives at most the values before the first event of a time, and those after the last.
func (p *Probe) observe(now Time, jumps, after bool) error {
	if after {
		p.sample(now)
		return nil
	}
	if now == p.at {
		return nil
	}
	if err := p.give(); err != nil || !jumps || now == 0 {
		return err
	}
	p.sample(now)
	return p.give()
}

func (p *Probe) sample(now Time) {
	for i, v := range p.variables {
		p.values[i] = v.Island().At(v, int64(now))
	}
	p.at, p.pending = now, true
}

func (p *Probe) give() error {
	if !p.pending {
		return nil
	}
	p.pending = false
	if err := p.row(p.at, p.values); err != nil {
		return badInput("%v", err)
	}
	return nil
}

// Flush gives the rows that are left, the last at the present time. It is called before [Simulation.Close].
func (p *Probe) Flush() error {
	err := p.give()
	if now := p.sim.Now(); err == nil && now > p.at {
		p.sample(now)
		err = p.give()
	}
	return err
}
