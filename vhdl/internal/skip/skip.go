// Package skip lets a simulation pass over clock periods without running them,
// and end in exactly the state that running them gives.
//
// It knows nothing of VHDL. It takes the kernel as an IR function that runs time
// steps, and the arena as the whole state, in which the time and the entries of
// the queue are counters like any other.
//
// To examine a period, a tracer (trace.go) interprets it twice and then undoes
// both. The first run shows which cells of the arena change and by how much
// (cells.go). The second starts from those cells as base+slope·n (value.go,
// shadow.go), and finds for how many n every branch and address stays the same and
// each cell again gains its slope. By induction that is a plan (plan.go): the state
// after any number of periods up to that horizon. A parked design is one in which
// only the time has a slope. Plans are kept, and one serves again whenever the
// state is back on its lines (recall.go), as after most accesses to a card. Timers
// that lie far ahead are left out of a plan, and only end its use (hide.go).
//
// Clocks that are not related have no short period in common. Each is then
// examined alone, and if none touches what another changes, each follows a plan
// of its own (split.go).
//
// A prescaler makes the true period longer than a clock's. A survey (survey.go)
// finds it by sampling the cells that change as the design runs. Only cost depends
// on these guesses, and on when they are tried, which is the business of this file
// and of domain.go.
package skip

import (
	"math"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

// Effort is counted in time steps of native code, so that it scales with the
// design and is the same on every host.
const (
	tracedStep  = 140 // the effort of tracing one step
	sampledStep = 4
	recallCost  = 64

	// The steps that a design is given to settle before a plan is recalled.
	afterDisturbance = 32
	afterPlan        = 12
	leastCalm        = 512 // and before anything dearer is done

	// Something is tried only after patience times its cost has gone on running
	// the design. Patience grows with each failure, up to this.
	maxPatience = 512
)

// Range is the addresses from Lo up to but not including Hi.
type Range struct{ Lo, Hi int64 }

func (r Range) holds(addr int64) bool { return uint64(addr-r.Lo) < uint64(r.Hi-r.Lo) }

// Kernel describes a simulation kernel.
type Kernel struct {
	// Run takes a time and a number of steps. It runs whole time steps that are due
	// by that time, at most that many, and returns how many it has left and a status.
	// The status is 0 unless Go has something to do. All that the world outside the
	// arena can see must be a host call that is not pure, or a status.
	Run *ir.Func

	// Now is the address of the time. Cycle is that of a count whose value does not
	// matter: it only grows, is copied, and is tested for equality with its copies.
	Now, Cycle int64

	// Ignored is memory that affects nothing else, and stands still while periods are passed over.
	Ignored Range

	// Timers is the cells that hold when something is due. Clocks lists those of
	// each thing that may run for ever by itself.
	Timers Range
	Clocks [][]int64

	// Shared is what every clock uses, and that between steps is empty, is Now or
	// Cycle, or follows from the timers.
	Shared []Range

	// Rearm is called when timers have been changed. Alone says that all have been
	// hidden but those of one clock.
	Rearm func(alone bool)
}

// Skipper runs a kernel.
type Skipper struct {
	kernel Kernel
	arena  *ir.Arena
	engine ir.Engine
	args   [2]int64

	effort    int64 // since the last disturbance
	disturbed bool
	stepTime  int64 // the mean time between recent steps
	pending   []pendingTimer
	whole     *domain
	split     split
	survey    survey
	examiner  examiner

	// What is being followed: one route of the whole design, or one for each clock.
	routes []route
	end    int64
	saved  int64 // steps passed over on them

	skipped int64
}

// New returns a skipper for a kernel.
func New(m *ir.Module, engine ir.Engine, kernel Kernel) *Skipper {
	s := &Skipper{
		kernel: kernel, arena: m.Arena, engine: engine, disturbed: true,
		whole: newDomain(nil), split: newSplit(kernel.Clocks), survey: survey{patience: 1},
	}
	s.examiner = examiner{tracer: newTracer(m), kernel: &s.kernel, restless: map[int64]bool{}}
	s.examiner.ignored = kernel.Ignored
	return s
}

// Disturb must be called whenever anything but the kernel changes the state,
// other than by moving the time forward between runs.
func (s *Skipper) Disturb() { s.disturbed = true }

// QuietUntil returns a time before which nothing outside the arena can be
// affected unless there is a disturbance, or 0 if none is known.
func (s *Skipper) QuietUntil() int64 {
	if s.disturbed || len(s.routes) == 0 {
		return 0
	}
	return s.end
}

// Skipped returns how much simulated time has been passed over.
func (s *Skipper) Skipped() int64 { return s.skipped }

func (s *Skipper) time() int64 { return s.arena.Load(8, s.kernel.Now) }

// Run has the effect of the kernel's function with no bound on the steps, and
// returns its status.
func (s *Skipper) Run(limit int64) (status int64, err error) {
	for {
		if s.disturbed {
			s.restart()
		}
		var more bool
		switch {
		case len(s.routes) > 0:
			more, status, err = s.follow(limit)
		case s.survey.active:
			more, status, err = s.sample(limit)
		default:
			more, status, err = s.wait(limit)
		}
		if !more {
			return status, err
		}
	}
}

// steps runs the kernel, and returns how many steps that was.
func (s *Skipper) steps(limit, count int64) (ran, status int64, err error) {
	s.args = [2]int64{limit, count}
	results, err := s.engine.Call(s.kernel.Run, s.args[:]...)
	if err != nil {
		s.Disturb()
		return 0, 0, err
	}
	return count - results[0], results[1], nil
}

// restart forgets what was known of the state, but not what was learnt of the design.
func (s *Skipper) restart() {
	s.leaveRoutes()
	s.disturbed = false
	if s.effort > 0 || s.survey.window == 0 {
		s.whole.restart(s.effort)
		s.split.restart(s.effort)
		s.survey.restart(s.effort)
		s.effort = 0
	}
}

// wait runs the design until something is due, and then does that.
func (s *Skipper) wait(limit int64) (more bool, status int64, err error) {
	due, stop := min(s.survey.due, s.split.due), int64(forever)
	for _, g := range s.whole.guesses {
		if g.meeting != 0 {
			stop = min(stop, g.meeting)
		} else {
			due = min(due, g.nextDue())
		}
	}
	// Always run a step, so that the time is a step's and not a limit.
	count, before := max(1, due-s.effort), s.time()
	ran, status, err := s.steps(min(limit, stop), count)
	if ran >= afterPlan {
		s.stepTime = (s.time() - before) / ran
	}
	switch s.effort += ran; {
	case err != nil || status != 0 || ran < count && limit < stop:
		return false, status, err
	case s.disturbed:
	case ran < count:
		s.meet(stop)
	default:
		s.doWhatIsDue()
	}
	return true, 0, nil
}

func (s *Skipper) doWhatIsDue() {
	for _, g := range s.whole.guesses {
		switch {
		case g.meeting != 0 || g.nextDue() > s.effort:
			continue
		case len(g.plans) > 0:
			g.meeting = g.plans[0].nextStart(s.time())
		default:
			s.try(g)
		}
		return
	}
	if s.split.due <= s.effort {
		s.trySplit()
	} else {
		s.survey.begin(s.domains())
	}
}

func (s *Skipper) domains() []*domain { return append([]*domain{s.whole}, s.split.domains...) }

// meet looks for a plan that fits, at a time at which a period of those plans would start.
func (s *Skipper) meet(time int64) {
	for _, g := range s.whole.guesses {
		if g.meeting != time {
			continue
		}
		g.meeting = 0
		s.effort += recallCost
		var r route
		var early int64
		barrier := s.hidingFar(g, func() { r, early = g.recall(&s.kernel, s.arena) })
		switch {
		case r.plan != nil && !s.examiner.setsHidden(r.uses):
			s.take(r, barrier)
		case early > 0 && !g.waited:
			g.meeting, g.waited = time+early, true
		case g.due <= s.effort:
			s.try(g)
		default:
			g.recallDue = s.effort + g.recallWait
			g.recallWait *= 4
		}
		return
	}
}

func (s *Skipper) try(g *guess) {
	s.effort += g.cost()
	var p *plan
	barrier := s.hidingFar(g, func() { p = s.examiner.examine(s.whole, g.count, 2) })
	if p != nil {
		s.whole.addGuess(g.rhythm.note(p)*g.count, s.effort)
	}
	if p != nil && p.periods > tracedStep {
		g.keep(p)
		s.take(p.route(g), barrier)
	} else {
		g.disappoint(s.effort)
	}
	s.whole.watch(s.examiner.cells)
	s.survey.promising = s.survey.promising || s.examiner.counted
}

// take starts to follow a route of the whole design. It ends where a longer period may fit.
func (s *Skipper) take(r route, barrier int64) {
	r.hides = barrier != forever
	s.routes, s.end = append(s.routes, r), min(r.time(r.periods), barrier-1)
	for _, g := range s.whole.guesses {
		if g.count > r.guess.count && g.meeting > r.start {
			s.end = min(s.end, g.meeting)
		}
	}
}

// follow runs the design on its routes, up to the limit or their end.
func (s *Skipper) follow(limit int64) (more bool, status int64, err error) {
	limit, more = min(limit, s.end), limit >= s.end
	for now := s.time(); ; {
		stop := limit
		for i := range s.routes {
			if start := s.routes[i].start; start > now {
				stop = min(stop, start)
			}
		}
		s.jump(now, stop)
		if _, status, err = s.steps(stop, math.MaxInt64); err != nil || status != 0 {
			return false, status, err
		}
		if now = stop; now == limit {
			break
		}
	}
	if more {
		s.resume()
	}
	return more, 0, nil
}

// jump takes each route that has started as near to a time as it can. Its last
// period is left to be run, which renews all that is written before it is read.
// Clocks may be left at different times: the kernel then runs those first that lag.
func (s *Skipper) jump(now, to int64) {
	var longest, cycle int64
	alone := s.routes[0].alone
	for i := range s.routes {
		r := &s.routes[i]
		if n := (to-r.start)/r.length - 1; r.start <= now && n > 0 && r.time(n) > now {
			if alone {
				cycle = max(cycle, s.arena.Load(8, s.kernel.Cycle))
			}
			r.apply(s.arena, n)
			longest = max(longest, r.time(n)-now)
			s.saved += (r.time(n) - now) / r.length * r.guess.count
		}
	}
	if s.skipped += longest; alone && longest > 0 {
		s.arena.Store(8, s.kernel.Cycle, max(cycle, s.arena.Load(8, s.kernel.Cycle)))
		s.arena.Store(8, s.kernel.Now, now)
	}
	if longest > 0 && (alone || s.routes[0].hides) {
		s.kernel.Rearm(false)
	}
}

// resume looks for a new plan soon after one has run out, since what ends a plan is mostly brief.
func (s *Skipper) resume() {
	r := s.routes[0]
	switch paid := s.leaveRoutes(); {
	case r.alone && paid:
		s.split.due = s.effort + afterDisturbance
	case paid:
		r.guess.due = s.effort
	}
	for _, g := range s.whole.guesses {
		if g.meeting < s.end {
			g.meeting = 0
		}
		if !r.alone && g.count <= r.guess.count {
			g.soon(s.effort + afterPlan)
		}
	}
}

// leaveRoutes weighs what they saved against what an examination costs, and reports whether that would pay.
func (s *Skipper) leaveRoutes() (paid bool) {
	if len(s.routes) == 0 {
		return false
	}
	r, saved := &s.routes[0], s.saved
	s.routes, s.saved = s.routes[:0], 0
	switch {
	case r.alone:
		return s.split.weigh(saved, s.split.cost, s.effort)
	case r.recalled && saved < r.guess.cost():
		r.guess.postpone(s.effort, r.guess.cost())
		return false
	}
	return r.guess.weigh(saved, r.guess.cost(), s.effort)
}

// sample runs one step of a survey.
func (s *Skipper) sample(limit int64) (more bool, status int64, err error) {
	ran, status, err := s.steps(limit, 1)
	s.effort += ran * sampledStep
	if ran == 1 && !s.disturbed && s.survey.record(s.arena, s.time()) {
		s.endSurvey()
	}
	return ran == 1 && status == 0 && err == nil, status, err
}

func (s *Skipper) endSurvey() {
	fruitful := false
	for _, d := range s.survey.domains {
		if g := d.addGuess(d.period(), s.effort); g != nil {
			if fruitful = true; d != s.whole {
				s.split.patience, s.split.due = 1, min(s.split.due, g.due)
			}
		}
	}
	for _, g := range s.whole.guesses {
		g.meeting = 0
	}
	s.survey.finish(s.effort, fruitful)
}
