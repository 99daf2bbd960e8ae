package skip

import (
	"cmp"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

const (
	maxRunningClocks = 32
	maxSettling      = 16 // steps that are waited for a moment with no delayed output pending

	// A route of this many periods is not worth bettering.
	longEnough = 1 << 22
)

// split is the attempt to follow each clock by itself.
type split struct {
	attempt
	domains  []*domain
	cost     int64 // of the last attempt
	settling int

	running []*domain
	uses    map[int64]use // of the clocks that have a route, by page
}

// use is the bytes of a page that a clock reads or writes, and those that it ever changes.
type use struct {
	addr             int64
	touched, changed uint64
}

func newSplit(clocks [][]int64) split {
	s := split{attempt: attempt{patience: 1, due: 12 * tracedStep}, cost: 12 * tracedStep, uses: map[int64]use{}}
	if len(clocks) > 1 {
		for _, timers := range clocks {
			s.domains = append(s.domains, newDomain(timers))
		}
	}
	return s
}

func (s *split) restart(effort int64) {
	if s.due = max(s.due-effort, min(s.patience*s.cost, leastCalm)); len(s.domains) == 0 {
		s.due = forever
	}
	for _, d := range s.running {
		d.restart(effort)
	}
}

// findRunning lists the clocks that are running, the next to tick first, and returns when another timer is due.
func (s *Skipper) findRunning() (barrier int64) {
	sp := &s.split
	sp.running = sp.running[:0]
	for _, d := range sp.domains {
		if d.next(s.arena) != forever {
			sp.running = append(sp.running, d)
		}
	}
	slices.SortStableFunc(sp.running, func(d, e *domain) int { return cmp.Compare(d.next(s.arena), e.next(s.arena)) })
	sp.running, barrier = sp.running[:min(len(sp.running), maxRunningClocks)], forever
	s.findPending()
	for _, t := range s.pending {
		if !slices.ContainsFunc(sp.running, func(d *domain) bool { return slices.Contains(d.timers, t.addr) }) {
			barrier = min(barrier, t.due)
		}
	}
	return barrier
}

// trySplit looks for a route for each clock. The others end where one that has none next ticks.
func (s *Skipper) trySplit() {
	sp, now := &s.split, s.time()
	end := s.findRunning()
	if len(sp.running) < 2 {
		sp.weigh(0, sp.cost, s.effort)
		return
	}
	if sp.settling < maxSettling && (end-now)/64 < sp.running[0].next(s.arena)-now {
		sp.settling, sp.due = sp.settling+1, s.effort+1
		return
	}
	clear(sp.uses)
	traced := s.examiner.traced
	for _, d := range sp.running {
		next := d.next(s.arena)
		if next >= end {
			break
		}
		if r, before := s.routeAlone(d); r.plan != nil && sp.admit(r.uses, before) {
			s.routes, end = append(s.routes, r), min(end, r.time(r.periods))
		} else {
			end = min(end, next)
		}
	}
	sp.settling, sp.cost = 0, max(s.examiner.traced-traced, 2)*tracedStep
	s.effort, s.end = s.effort+sp.cost, end-1
	var gain float64
	for _, r := range s.routes {
		gain += float64(max(s.end-r.start, 0)/r.length) * float64(r.guess.count)
	}
	if gain < float64(sp.cost) {
		s.routes = s.routes[:0]
		sp.weigh(0, sp.cost, s.effort)
	}
}

// routeAlone returns the longest route of a clock that the guesses give, and what the clock uses before that starts.
func (s *Skipper) routeAlone(d *domain) (best route, before []use) {
	s.alone(d, func() {
		favourite := d.favourite
		for _, g := range d.guesses {
			if g != favourite && g.due > s.effort || best.periods > longEnough {
				continue
			}
			r, uses := s.examiner.routeAlone(d, g)
			s.survey.promising = s.survey.promising || s.examiner.counted
			if r.plan != nil && (best.plan == nil || (r.time(r.periods)-r.start)/2 > best.time(best.periods)-best.start) {
				best, before, d.favourite = r, uses, g
			}
		}
		for _, g := range d.guesses {
			if g.due <= s.effort {
				g.weigh(2*g.cost()*ir.Truth(g == best.guess), g.cost(), s.effort)
			}
		}
	})
	d.addGuess(s.examiner.longer, s.effort)
	s.examiner.longer = 0
	return best, before
}

// routeAlone traces a clock up to the start of a period, and recalls or makes a
// plan there. It also returns what the clock uses before the route starts.
func (e *examiner) routeAlone(d *domain, g *guess) (r route, uses []use) {
	arena := e.module.Arena
	e.lead.reset(arena, true)
	defer e.lead.undo()
	e.start(&e.lead, 0, 0)
	for ticks := int64(1); ; ticks++ {
		if !e.period(d, 1) {
			return route{}, nil
		}
		if now := arena.Load(8, e.kernel.Now); len(g.plans) == 0 || ticks >= g.count || g.plans[0].nextStart(now) == now {
			break
		}
	}
	if r, _ = g.recall(e.kernel, arena); r.plan == nil {
		p := e.examine(d, g.count, 8)
		if d.watch(slices.DeleteFunc(slices.Clone(e.cells), e.isShared)); p == nil {
			return route{}, nil
		}
		e.longer = g.rhythm.note(p) * g.count
		g.keep(p)
		r, uses = p.route(g), e.learntUses
	}
	uses = e.usesOf(slices.Clone(uses), &e.lead)
	if e.setsHidden(uses) || e.setsHidden(r.uses) {
		return route{}, nil
	}
	return r, uses
}

func (e *examiner) isShared(c cell) bool {
	return slices.ContainsFunc(e.kernel.Shared, func(r Range) bool { return r.holds(c.addr) })
}

// mask returns the bytes of a page that lie in the range.
func (r Range) mask(page int64) uint64 {
	lo, hi := min(max(r.Lo-page, 0), pageSize), min(max(r.Hi-page, 0), pageSize)
	return (uint64(1)<<hi - 1) &^ (uint64(1)<<lo - 1)
}

// usesOf appends what a trace used. Every step reads all the timers, to no effect but on which runs next.
func (e *examiner) usesOf(uses []use, s *shadow) []use {
	for _, p := range s.used() {
		if p.addr >= ir.StackBase {
			continue
		}
		own := ^Range{ir.AddrStack, ir.AddrStack + 8}.mask(p.addr)
		for _, r := range e.kernel.Shared {
			own &^= r.mask(p.addr)
		}
		uses = append(uses, use{p.addr, (p.written | p.live&^e.kernel.Timers.mask(p.addr)) & own, p.changed & own})
	}
	return uses
}

// admit adds the uses of a clock, unless it and an earlier one could tell each other's presence.
func (s *split) admit(lists ...[]use) bool {
	for _, uses := range lists {
		for _, u := range uses {
			if other := s.uses[u.addr]; u.touched&other.changed|u.changed&other.touched != 0 {
				return false
			}
		}
	}
	for _, uses := range lists {
		for _, u := range uses {
			other := s.uses[u.addr]
			s.uses[u.addr] = use{u.addr, u.touched | other.touched, u.changed | other.changed}
		}
	}
	return true
}

// Obstacles examines the design between runs, and returns the addresses of the
// state that keeps it from parking: what does more than count, and what counts.
// The kernel's own times and counters are among them. There are none if the
// design has nothing scheduled, or is about to be seen from outside.
func (s *Skipper) Obstacles() (busy, counting []int64) {
	e := &s.examiner
	look := func(d *domain, g *guess) {
		e.lead.reset(s.arena, true)
		defer e.lead.undo()
		if e.start(&e.lead, 0, 0); !e.period(d, 1) {
			return
		}
		e.examine(d, g.count, 0)
		for _, c := range e.cells {
			if c.busy {
				busy = append(busy, c.addr)
			} else {
				counting = append(counting, c.addr)
			}
		}
	}
	if s.findRunning(); len(s.split.running) < 2 {
		g := slices.MinFunc(s.whole.guesses, byPatience)
		s.hidingFar(g, func() { look(s.whole, g) })
		return busy, counting
	}
	for _, d := range s.split.running {
		s.alone(d, func() { look(d, d.favourite) })
	}
	return busy, counting
}
