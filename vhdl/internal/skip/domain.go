package skip

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

const (
	maxGuesses = 4
	maxTicks   = 1 << 17
)

// attempt says when something is next worth trying.
type attempt struct {
	patience int64
	due      int64 // an effort
}

func (a *attempt) postpone(effort, cost int64) { a.due = effort + a.patience*cost }

// weigh compares what an attempt saved with its cost, and reports whether it paid.
func (a *attempt) weigh(saved, cost, effort int64) bool {
	switch {
	case saved < cost:
		a.patience = min(4*a.patience, maxPatience)
	case saved >= 2*cost:
		a.patience = 1
	}
	a.postpone(effort, cost)
	return saved >= cost
}

// guess is a length of period that is worth examining.
type guess struct {
	attempt
	count int64   // of the domain's ticks
	plans []*plan // the most recently used first

	rhythm rhythm

	recallDue, recallWait int64 // in effort
	meeting               int64 // if not 0, the time at which the plans will be tried
	waited                bool  // for the state to reach the start of a plan
}

func (g *guess) cost() int64 { return 2 * g.count * tracedStep }

func (g *guess) disappoint(effort int64) {
	g.weigh(0, g.cost(), effort)
	g.recallDue = g.due
}

// soon has the plans tried at an effort, and nothing done before.
func (g *guess) soon(effort int64) {
	g.due, g.recallDue, g.recallWait, g.waited = max(g.due, effort), effort, afterDisturbance, false
}

func (g *guess) nextDue() int64 {
	if len(g.plans) == 0 {
		return g.due
	}
	return min(g.due, g.recallDue)
}

// rhythm finds a longer period from the times at which plans end, as when one bit
// of a counter is used. A survey misses that if it watches only the counter.
type rhythm struct {
	lastEnd, beat int64 // the beat divides all times between ends
	ends          int
}

// note returns how many periods of a plan the longer one seems to have, or 0.
func (r *rhythm) note(p *plan) int64 {
	end := p.start + p.periods*p.length
	if r.ends > 0 {
		for gap := end - r.lastEnd; gap > 0; {
			r.beat, gap = gap, r.beat%gap
		}
	}
	r.lastEnd, r.ends = end, r.ends+1
	if periods := r.beat / p.length; r.ends > 2 && r.beat%p.length == 0 && periods >= p.periods && periods <= maxTicks {
		return periods
	}
	return 0
}

// domain is what is examined as one: the whole design, in which each step is a
// tick, or one clock, which ticks whenever one of its timers is due.
type domain struct {
	timers    []int64 // nil for the whole design
	guesses   []*guess
	favourite *guess // the last that gave a plan

	samples
}

func newDomain(timers []int64) *domain {
	first := &guess{attempt: attempt{patience: 1}, count: 2}
	return &domain{timers: timers, guesses: []*guess{first}, favourite: first}
}

// next returns the time of a clock's next tick.
func (d *domain) next(arena *ir.Arena) int64 {
	next := uint64(forever)
	for _, addr := range d.timers {
		next = min(next, uint64(arena.Load(8, addr)))
	}
	return int64(next)
}

// restart follows a disturbance. The wait for a long period goes on where it was,
// since one plan of it then serves in gaps that are each too short to pay for it.
func (d *domain) restart(effort int64) {
	for i, g := range d.guesses {
		if g.due = max(g.due-effort, leastCalm); i == 0 {
			g.postpone(0, g.cost())
		}
		g.soon(afterDisturbance)
		g.meeting, g.rhythm = 0, rhythm{}
	}
}

func byPatience(a, b *guess) int { return int(a.patience - b.patience) }

// addGuess returns nil unless the length of period is a new one.
func (d *domain) addGuess(count, effort int64) *guess {
	if count == 0 || count > maxTicks || slices.ContainsFunc(d.guesses, func(g *guess) bool { return g.count == count }) {
		return nil
	}
	// A design that has disappointed before, as a processor's loops do, gets less credit.
	added := &guess{attempt: attempt{patience: 2}, count: count}
	for _, g := range d.guesses[1:] {
		added.patience = max(added.patience, g.patience)
	}
	if len(d.guesses) == maxGuesses {
		// The first stays: most designs come back to one clock and no prescaler.
		worst := slices.MaxFunc(d.guesses[1:], byPatience)
		d.guesses = slices.DeleteFunc(d.guesses, func(g *guess) bool { return g == worst })
		d.favourite = d.guesses[0]
	}
	added.postpone(effort, added.cost())
	d.guesses = append(d.guesses, added)
	return added
}
