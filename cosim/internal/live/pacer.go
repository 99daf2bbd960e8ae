package live

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm"
)

const (
	// The board runs in slices, which grow while the guest is idle so that the host can sleep.
	minSlice = bus.Millisecond
	maxSlice = 32 * bus.Millisecond

	// For each lagUnit that the board is behind, the processor's budget is halved, maxShift times at most.
	lagUnit  = 2 * bus.Millisecond
	maxShift = 6

	// maxLag is the most that is made up for, unless the pacer is strict.
	maxLag = 250 * bus.Millisecond

	// If the board still loses ground after a trial at the smallest budget, then
	// the processor is not what holds it back, and gets its whole budget for a rest.
	trialTime = 200 * bus.Millisecond
	restTime  = 2 * bus.Second
)

// A pacer keeps simulated time with the wall clock, as FAUmachine's scheduler does.
type pacer struct {
	// strict is for devices and deadlines: slices stay short, and no lag is written off.
	strict bool

	board *bus.Board
	base  bus.Time // of an instruction, at the whole budget
	shift int
	slice bus.Time

	origin, heldAt time.Time // origin is when simulated time was 0
	last, trial    mark      // at the previous turn, and since when the budget is smallest
	restUntil      bus.Time
	warned         bool
}

type mark struct {
	wall, now    bus.Time
	instructions uint64
}

func duration(t bus.Time) time.Duration { return time.Duration(t / bus.Nanosecond) }

func (p *pacer) start(board *bus.Board, cpu vm.Pacer) {
	p.board, p.base, p.slice = board, cpu.InstructionTime(), minSlice
	p.origin = time.Now().Add(-duration(board.Now()))
	p.last = p.mark()
}

// wall returns the simulated time that the wall clock asks for.
func (p *pacer) wall() bus.Time { return bus.Time(time.Since(p.origin)) * bus.Nanosecond }

func (p *pacer) mark() mark {
	instructions, _ := p.board.Processor().Progress()
	return mark{p.wall(), p.board.Now(), instructions}
}

func (p *pacer) hold(held bool) {
	if held {
		p.heldAt = time.Now()
	} else {
		p.origin = p.origin.Add(time.Since(p.heldAt))
	}
}

// adjust follows a slice, and returns the time of an instruction for the next.
func (p *pacer) adjust(arrived bool, log io.Writer) (step bus.Time, changed bool) {
	m, before := p.mark(), p.shift
	worked := bus.Time(m.instructions-p.last.instructions) * p.base << p.shift
	if p.slice = min(2*p.slice, maxSlice); arrived || p.strict || worked > (m.now-p.last.now)/4 {
		p.slice = minSlice
	}
	lag := m.wall - m.now
	switch wanted := int(min(lag/lagUnit, maxShift)); {
	case m.wall < p.restUntil || worked == 0 && p.shift == 0:
	case wanted > p.shift:
		p.shift, p.trial = wanted, m
	case p.shift > 0 && lag < bus.Time(p.shift)*lagUnit-lagUnit/2:
		p.shift--
	case p.shift == maxShift && m.wall-p.trial.wall > trialTime:
		if lag > p.trial.wall-p.trial.now {
			p.shift, p.restUntil = 0, m.wall+restTime
			p.warn(log)
		}
		p.trial = m
	}
	if excess := lag - maxLag; excess > 0 && !p.strict {
		p.origin = p.origin.Add(duration(excess))
		p.trial.wall, p.restUntil = p.trial.wall-excess, p.restUntil-excess
	}
	p.last = m
	return p.base << p.shift, p.shift != before
}

func (p *pacer) warn(log io.Writer) {
	if !p.warned {
		p.warned = true
		fmt.Fprintf(log, "riser: at %v, the host cannot keep up, so simulated time falls behind the wall clock\n", p.board.Now())
	}
}

// wait sleeps until the next slice is due or something wakes it, and returns how far the board may run.
func (p *pacer) wait(ctx context.Context, wake <-chan struct{}) bus.Time {
	now := p.board.Now()
	target := now - now%minSlice + p.slice
	if ahead := target - p.wall(); ahead > 0 {
		timer := time.NewTimer(duration(ahead))
		defer timer.Stop()
		select {
		case <-timer.C:
			return target
		case <-wake:
		case <-ctx.Done():
		}
	}
	return min(target, nextMicrosecond(max(now, p.wall()-bus.Microsecond)))
}
