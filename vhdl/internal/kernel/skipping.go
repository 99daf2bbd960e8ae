package kernel

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/skip"
)

// findOscillators lists the timers of each process that may keep itself going with no clock.
func (k *Kernel) findOscillators() {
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
			k.oscillators[i] = append(k.oscillators[i], k.timers.cell(0, t.index))
		}
	}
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
	shared := []skip.Range{cells(k.now, 8), cells(k.cycle, 8)}
	for _, level := range k.timers.levels[1:] {
		shared = append(shared, cells(level.addr, 8*int64(level.count)))
	}
	for _, f := range []*flags{k.dirty, k.ready, k.postponed, k.levelized} {
		for _, level := range f.levels {
			shared = append(shared, cells(level.addr, wordSize*int64(level.words())))
		}
	}
	return skip.New(k.module, k.engine, skip.Kernel{
		Run: k.loop, Now: k.now, Cycle: k.cycle, Ignored: cells(k.sleeper, meterSize*int64(1+len(k.meters))),
		Clocks: k.oscillators, Timers: cells(k.timers.cell(0, 0), 8*int64(len(k.timers.list))), Shared: shared,
		Rearm: func(alone bool) {
			// Beside another clock there may be no sweep, and so glitches that a sweep would hide.
			k.arena.Store(8, k.unswept, ir.Truth(alone))
			k.timers.rebuild()
		},
	})
}
