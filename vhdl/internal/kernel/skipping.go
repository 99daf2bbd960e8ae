package kernel

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/skip"
)

// findOscillators lists the timers of each process that may keep itself going with
// no clock. It returns those of the smallest, which are the likeliest to be clocks.
func (k *Kernel) findOscillators() (hot []*timer) {
	indexes := map[*Process]int{}
	for _, t := range k.timers.list {
		i, known := indexes[t.process]
		if !known {
			if i = -1; k.oscillates(t.process) {
				i, k.oscillators = len(k.oscillators), append(k.oscillators, nil)
			}
			indexes[t.process] = i
		}
		if i >= 0 {
			k.oscillators[i] = append(k.oscillators[i], t)
		}
	}
	slices.SortStableFunc(k.oscillators, func(s, t []*timer) int { return s[0].process.size - t[0].process.size })
	for _, timers := range k.oscillators {
		if len(hot)+len(timers) <= maxHot {
			hot = append(hot, timers...)
		}
	}
	return hot
}

func (k *Kernel) oscillates(p *Process) bool {
	feedsBack := func(t trigger) bool {
		return t.edge == lower.AnyEdge && slices.ContainsFunc(p.drivers, func(d *driver) bool {
			return d.signal.store == t.signal.store && d.inStore().overlaps(t.inStore())
		})
	}
	_, clocked := k.clockOf(p)
	return !clocked && (p.timeouts || slices.ContainsFunc(slices.Concat(p.waits...), feedsBack))
}

func (k *Kernel) newSkipper() *skip.Skipper {
	cells := func(addr, size int64) skip.Range { return skip.Range{Lo: addr, Hi: addr + size} }
	shared := []skip.Range{cells(k.now, 8), cells(k.cycle, 8), cells(k.running, 8), cells(k.timers.inner.lo, k.timers.inner.size())}
	clocks := make([][]int64, len(k.oscillators))
	for i, timers := range k.oscillators {
		for _, t := range timers {
			clocks[i] = append(clocks[i], t.addr)
		}
	}
	for _, f := range []*flags{k.dirty, k.ready, k.postponed, k.levelized} {
		for _, level := range f.levels {
			shared = append(shared, cells(level.addr, wordSize*int64(level.words())))
		}
	}
	return skip.New(k.module, k.engine, skip.Kernel{
		Run: k.loop, Now: k.now, Cycle: k.cycle, Ignored: cells(k.sleeper, meterSize*int64(1+len(k.meters))),
		Clocks: clocks, Timers: cells(k.timers.leaves.lo, k.timers.leaves.size()), Shared: shared,
		Rearm: func(alone bool) {
			// Beside another clock there may be no sweep, and so glitches that a sweep would hide.
			k.arena.Store(8, k.unswept, ir.Truth(alone))
			k.timers.rebuild()
		},
	})
}
