package skip

import (
	"cmp"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

const (
	firstWindow = 1 << 8 // steps
	maxWindow   = 1 << 18
	maxWatched  = 1 << 12

	surveyPatience = 6 // a survey starts more patient than a guess, since it only leads to one
)

// survey looks for the length of the period of each domain, over a window of steps.
type survey struct {
	active    bool
	promising bool // the design was seen to count, if not for long
	window    int
	left      int
	patience  int64
	due       int64
	domains   []*domain
}

// samples holds, for each tick, a weighted sum of the cells that have been seen to
// change. If every cell gains a constant over some lag, so does the sum.
type samples struct {
	watched []cell
	sums    []int64
	tick    int64 // the time of a clock's next
}

// restart follows a disturbance. One that cuts a survey short calls for a smaller window.
func (v *survey) restart(effort int64) {
	if v.active || v.window == 0 {
		v.active, v.window = false, max(v.window/16, firstWindow)
		v.postpone(effort)
	}
	v.due = max(v.due-effort, leastCalm)
}

func (v *survey) postpone(effort int64) {
	v.due = effort + surveyPatience*v.patience*int64(v.window)*sampledStep
}

// watch adds cells to those that are sampled. Of two at one address, the newer stays.
func (v *samples) watch(cells []cell) {
	if len(v.watched) > maxWatched {
		v.watched = v.watched[:0]
	}
	all := slices.DeleteFunc(slices.Concat(cells, v.watched), func(c cell) bool { return c.fragment })
	slices.SortStableFunc(all, func(c, d cell) int { return cmp.Compare(c.addr, d.addr) })
	v.watched = v.watched[:0]
	for _, c := range all {
		if n := len(v.watched); n == 0 || v.watched[n-1].addr+v.watched[n-1].size <= c.addr {
			v.watched = append(v.watched, c)
		}
	}
}

func (v *survey) begin(domains []*domain) {
	v.domains = slices.DeleteFunc(domains, func(d *domain) bool { return len(d.watched) == 0 })
	v.active, v.left = true, v.window
	for _, d := range v.domains {
		d.sums, d.tick = d.sums[:0], 0
	}
}

// record takes the samples of a step, and reports whether the window is full.
func (v *survey) record(arena *ir.Arena, now int64) bool {
	const weight = 0x2545f4914f6cdd1d
	for _, d := range v.domains {
		if d.timers == nil || d.tick == now {
			var sum int64
			for i := range d.watched {
				sum = (sum + d.watched[i].number(arena)) * weight
			}
			d.sums = append(d.sums, sum)
		}
		d.tick = d.next(arena)
	}
	v.left--
	return v.left == 0
}

func (v *survey) finish(effort int64, fruitful bool) {
	if fruitful {
		v.patience = 1
	} else if !v.promising || v.window == maxWindow {
		v.patience = min(2*v.patience, maxPatience)
	}
	v.active, v.promising, v.window = false, false, min(4*v.window, maxWindow)
	v.postpone(effort)
}

// period returns the least lag over which the sums always gain the same, or 0.
func (v *samples) period() int64 {
	x, effort := v.sums, 16*len(v.sums)
	kink := 0 // where the last lag failed, and the next most likely will
	for lag := 1; 3*lag <= len(x) && effort > 0; lag++ {
		count := len(x) - 2*lag
		i, left := min(max(kink-2*lag, 0), count-1), count
		for ; left > 0 && x[i+2*lag]-x[i+lag] == x[i+lag]-x[i]; left-- {
			if i++; i == count {
				i = 0
			}
		}
		if left == 0 {
			return int64(lag)
		}
		kink, effort = i+2*lag, effort-(count-left)
	}
	return 0
}
