package kernel

import (
	"slices"
	"strings"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// A meter counts the edges of one clock at which some process of one instance in
// the top entity runs. It is two cells: the count, and the cycle that it last counted.
type meter struct {
	instance string
	addr     int64
}

const meterSize = 16

// allocateMeters makes the cells that tell of the run and are no part of the design's state.
func (k *Kernel) allocateMeters() {
	type key struct {
		instance string
		clock    *listener
	}
	known := map[key]*meter{}
	for _, p := range k.processes {
		clock, clocked := k.clockOf(p)
		if !clocked || !k.CountEdges {
			continue
		}
		at := key{append(strings.SplitN(p.Region.Name(), ".", 3), "")[1], k.listenerOf(p, clock)}
		if known[at] == nil {
			known[at] = &meter{instance: at.instance}
			k.meters = append(k.meters, known[at])
		}
		p.meter = known[at]
	}
	k.sleeper = k.arena.Alloc(meterSize * int64(1+len(k.meters)))
	for i, m := range k.meters {
		m.addr = k.sleeper + meterSize*int64(1+i)
	}
}

// clockOf returns the first signal for whose edges or events a process waits or asks.
func (k *Kernel) clockOf(p *Process) (part, bool) {
	for wait := range p.waits {
		for _, t := range k.sensitivity(p, wait) {
			if t.edge != lower.AnyEdge {
				return t.part, true
			}
		}
	}
	if i := slices.IndexFunc(p.probes, func(p probe) bool { return p.attr == tree.Event }); i >= 0 {
		return p.probes[i].part, true
	}
	return part{}, false
}

func (k *Kernel) countEdge(b *ir.Builder, m *meter) {
	if m != nil {
		b.Store(8, ir.Int(m.addr), b.Add(k.load(b, m.addr), b.Not(k.isCurrent(b, m.addr+8))))
		k.stamp(b, m.addr+8, k.cycle)
	}
}

// Edges returns at how many edges of its clocks some process of an instance has been run.
func (k *Kernel) Edges(instance string) (edges int64) {
	for _, m := range k.meters {
		if m.instance == instance {
			edges += k.arena.Load(8, m.addr)
		}
	}
	return edges
}
