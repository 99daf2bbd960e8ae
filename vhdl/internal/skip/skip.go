// Package skip lets a simulation pass over clock periods without running them,
// and end in exactly the state that running them gives.
//
// It knows nothing of VHDL. It takes the kernel as an IR function that runs time
// steps, and the arena as the whole state, in which the time and the entries of
// the queue are counters like any other.
//
// To examine a period of some number of steps, a tracer (trace.go) interprets it
// twice and then undoes both. The first run shows which cells of the arena change
// and by how much (cells.go). The second starts from those cells as base+slope·n
// (value.go, shadow.go), and finds for how many n every branch and address stays
// the same and each cell again gains its slope. By induction that is a plan
// (plan.go): the state after any number of periods up to that horizon. A parked
// design is one in which only the time has a slope.
//
// A prescaler or a second clock makes the true period longer than a clock's. A
// survey (survey.go) finds it by sampling the cells that change as the design
// runs. Only cost depends on these guesses, and on when they are tried, which is
// the business of this file.
package skip

import (
	"math"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

// Effort is counted in time steps of native code, so that it scales with the
// design and is the same on every host.
const (
	tracedStep  = 120 // the effort of tracing one step
	sampledStep = 3

	// Something is tried only after patience times its cost has gone on running
	// the design. Patience grows with each failure, up to this.
	maxPatience = 512

	maxGuesses = 4
)

// guess is a length of period that is worth examining.
type guess struct {
	steps    int64
	patience int64
	due      int64 // the effort at which to try it
}

func (g *guess) cost() int64 { return 2 * g.steps * tracedStep }

// Skipper runs a kernel.
type Skipper struct {
	arena  *ir.Arena
	engine ir.Engine
	run    *ir.Func
	now    int64 // its address
	args   [2]int64

	effort    int64 // since the last disturbance
	disturbed bool
	guesses   []*guess
	survey    survey
	examiner  examiner
	plan      plan
	skipped   int64
}

// New returns a skipper for a kernel that keeps its time in the 8 bytes at now.
//
// The function run takes a time and a number of steps. It runs whole time steps
// that are due by that time, at most that many, and returns how many it has left
// and a status. The status is 0 unless Go has something to do. All that the world
// outside the arena can see must be a host call that is not pure, or a status.
func New(m *ir.Module, engine ir.Engine, run *ir.Func, now int64) *Skipper {
	return &Skipper{
		arena: m.Arena, engine: engine, run: run, now: now, disturbed: true,
		guesses:  []*guess{{steps: 2, patience: 1}},
		survey:   survey{patience: 1},
		examiner: examiner{tracer: newTracer(m), run: run, now: now},
	}
}

// Disturb must be called whenever anything but the kernel changes the state,
// other than by moving the time forward between runs.
func (s *Skipper) Disturb() { s.disturbed = true }

// QuietUntil returns a time before which nothing outside the arena can be
// affected unless there is a disturbance, or 0 if none is known.
func (s *Skipper) QuietUntil() int64 {
	if s.disturbed || s.plan.guess == nil {
		return 0
	}
	return s.plan.time(s.plan.periods)
}

// Skipped returns how much simulated time has been passed over.
func (s *Skipper) Skipped() int64 { return s.skipped }

// Obstacles examines the design between runs, and returns the addresses of the
// state that keeps it from parking. The first busy of them do more than count.
// The kernel's own times and counters are among the others. There are none if the
// design has nothing scheduled, or is about to be seen from outside.
func (s *Skipper) Obstacles() (addresses []int64, busy int) {
	best := slices.MinFunc(s.guesses, byPatience)
	s.examiner.examine(best.steps, 0, &plan{})
	return s.examiner.obstacles()
}

func byPatience(a, b *guess) int { return int(a.patience - b.patience) }

// Run has the effect of the kernel's function with no bound on the steps, and
// returns its status.
func (s *Skipper) Run(limit int64) (status int64, err error) {
	for {
		if s.disturbed {
			s.restart()
		}
		var more bool
		switch {
		case s.plan.guess != nil:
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

// steps runs the kernel, and reports whether only the bound on steps stopped it.
func (s *Skipper) steps(limit, count int64) (ran int64, more bool, status int64, err error) {
	s.args = [2]int64{limit, count}
	results, err := s.engine.Call(s.run, s.args[:]...)
	if err != nil {
		s.Disturb()
		return 0, false, 0, err
	}
	return count - results[0], results[0] == 0 && results[1] == 0, results[1], nil
}

// restart forgets what was known of the state, but not what was learnt of the design.
func (s *Skipper) restart() {
	if s.plan.guess != nil {
		s.endPlan()
	}
	s.effort, s.disturbed = 0, false
	for _, g := range s.guesses {
		s.postpone(g)
	}
	s.survey.restart()
}

func (s *Skipper) postpone(g *guess) { g.due = s.effort + g.patience*g.cost() }

// wait runs the design until something is due, and then does that.
func (s *Skipper) wait(limit int64) (more bool, status int64, err error) {
	next := s.guesses[0]
	for _, g := range s.guesses[1:] {
		if g.due < next.due {
			next = g
		}
	}
	// Always run a step, so that the time is a step's and not a limit.
	ran, more, status, err := s.steps(limit, max(1, min(next.due, s.survey.due)-s.effort))
	switch s.effort += ran; {
	case !more || s.disturbed:
	case next.due <= s.effort:
		s.try(next)
	default:
		s.survey.begin()
	}
	return more, status, err
}

func (s *Skipper) try(g *guess) {
	s.effort += g.cost()
	if s.examiner.examine(g.steps, 2+2*tracedStep, &s.plan) {
		s.plan.guess = g
	} else {
		g.patience = min(4*g.patience, maxPatience)
		s.postpone(g)
	}
	s.survey.watch(s.examiner.cells)
	s.survey.promising = s.survey.promising || s.examiner.counted
}

// follow runs the design under the plan, up to the limit or the end of the plan.
func (s *Skipper) follow(limit int64) (more bool, status int64, err error) {
	p := &s.plan
	end := p.time(p.periods)
	limit, more = min(limit, end), limit >= end
	if now := s.arena.Load(8, s.now); now < p.start {
		if _, _, status, err = s.steps(min(limit, p.start), math.MaxInt64); err != nil || status != 0 {
			return false, status, err
		}
	}
	// The last period is run, which renews all that is written before it is read.
	if n, now := (limit-p.start)/p.length-1, s.arena.Load(8, s.now); n > 0 && p.time(n) > now {
		p.apply(s.arena, n)
		s.skipped += p.time(n) - now
		p.saved += (p.time(n) - now) / p.length
	}
	if _, _, status, err = s.steps(limit, math.MaxInt64); err != nil || status != 0 {
		return false, status, err
	}
	if more {
		// What ends the plan happens in the next period.
		p.guess.due = s.effort + 2*p.guess.steps
		s.endPlan()
	}
	return more, 0, nil
}

// endPlan weighs what the plan saved against what it cost.
func (s *Skipper) endPlan() {
	switch g, gain := s.plan.guess, s.plan.saved/(2*tracedStep); {
	case gain == 0:
		g.patience = min(4*g.patience, maxPatience)
		s.postpone(g)
	case gain > 1:
		g.patience = 1
	}
	s.plan.guess = nil
}

// sample runs one step of a survey.
func (s *Skipper) sample(limit int64) (more bool, status int64, err error) {
	ran, more, status, err := s.steps(limit, 1)
	s.effort += ran * sampledStep
	if ran == 1 && !s.disturbed && s.survey.record(s.arena) {
		s.survey.finish(s.effort, s.addGuess(s.survey.period()))
	}
	return more, status, err
}

// addGuess reports whether the length of period is a new one.
func (s *Skipper) addGuess(steps int64) bool {
	if steps == 0 || slices.ContainsFunc(s.guesses, func(g *guess) bool { return g.steps == steps }) {
		return false
	}
	if len(s.guesses) == maxGuesses {
		// The first stays: most designs come back to one clock and no prescaler.
		worst := slices.MaxFunc(s.guesses[1:], byPatience)
		s.guesses = slices.DeleteFunc(s.guesses, func(g *guess) bool { return g == worst })
	}
	g := &guess{steps: steps, patience: 1}
	s.postpone(g)
	s.guesses = append(s.guesses, g)
	return true
}
