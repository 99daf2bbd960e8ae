package skip

import "slices"

// A timer that has no part in a period is hidden while that is examined or
// recalled, and is a barrier at which the route ends. The plan then holds
// whenever the timer is due.

// farPeriods is how far ahead a timer must be to be taken as no part of a period.
const farPeriods = 6

type pendingTimer struct{ addr, due int64 }

// findPending lists the timers that are due at some time.
func (s *Skipper) findPending() {
	s.pending = s.pending[:0]
	for addr := s.kernel.Timers.Lo; addr < s.kernel.Timers.Hi; addr += 8 {
		if due := s.arena.Load(8, addr); uint64(due) < forever {
			s.pending = append(s.pending, pendingTimer{addr, due})
		}
	}
	s.effort += (s.kernel.Timers.Hi - s.kernel.Timers.Lo) / 256
}

// hiding calls f with some pending timers hidden, and returns when the first of those is due.
func (s *Skipper) hiding(alone bool, hides func(pendingTimer) bool, f func()) (barrier int64) {
	e := &s.examiner
	e.hidden, barrier = e.hidden[:0], forever
	for _, t := range s.pending {
		if hides(t) {
			e.hidden, barrier = append(e.hidden, t.addr), min(barrier, t.due)
			s.arena.Store(8, t.addr, forever)
		}
	}
	if !alone && len(e.hidden) == 0 {
		f()
		return barrier
	}
	s.kernel.Rearm(alone)
	f()
	for _, t := range s.pending {
		s.arena.Store(8, t.addr, t.due)
	}
	s.kernel.Rearm(false)
	return barrier
}

// alone calls f with every timer hidden but those of one clock.
func (s *Skipper) alone(d *domain, f func()) {
	s.hiding(true, func(t pendingTimer) bool { return !slices.Contains(d.timers, t.addr) }, f)
}

// hidingFar is hiding for a period of the whole design. A timer that the design
// was found to set in such a period, as a watchdog's is, stays.
func (s *Skipper) hidingFar(g *guess, f func()) (barrier int64) {
	s.findPending()
	now := s.time()
	return s.hiding(false, func(t pendingTimer) bool {
		return (t.due-now)/(farPeriods*g.count) > s.stepTime && !s.examiner.restless[t.addr]
	}, f)
}

// setsHidden reports whether a trace wrote a hidden timer, which spoils it.
func (e *examiner) setsHidden(uses []use) (sets bool) {
	for _, u := range uses {
		if u.touched&e.kernel.Timers.mask(u.addr) == 0 {
			continue
		}
		for _, addr := range e.hidden {
			if u.touched&(Range{addr, addr + 8}).mask(u.addr) != 0 {
				sets, e.restless[addr] = true, true
			}
		}
	}
	return sets
}
