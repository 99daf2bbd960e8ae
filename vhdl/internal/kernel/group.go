package kernel

import (
	"encoding/binary"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/lower"
)

// maxBatch is the size, in instructions, up to which gates of one group are run as one unit.
const maxBatch = 192

// A group is processes that are woken together.
type group struct {
	processes []*Process
	units     []*unit

	// If some units can sleep: the clock, and a flag for each unit.
	clock *listener
	edge  lower.Edge
	awake *flags
}

// A unit is a process of a group, or a batch of small ones that follow each other.
type unit struct {
	processes []*Process
	node      *node // updates the scalars that a batch drives

	sleeps    bool
	id        int   // in Kernel.sleepers, from 1
	rouse     marks // what wakes it
	variables []span
	before    int64 // room for those small variables as they were before a run
	wrote     int64 // a cell that says that a large one may have been written

	subscriptions map[*atom]mark // what a read sets, if the unit is woken only by what it has read
}

// group gathers the processes that have the same sensitivity, such as those of a clock domain.
func (k *Kernel) group(postponed bool) []*group {
	var groups []*group
	var key []byte
	indexes := map[string]int{}
	for _, p := range k.processes {
		if p.immediate || p.cluster != nil || p.Postponed != postponed {
			continue
		}
		if !p.Waits {
			key = k.appendSensitivity(key[:0], p)
			if i, ok := indexes[string(key)]; ok {
				groups[i].processes = append(groups[i].processes, p)
				continue
			}
			indexes[string(key)] = len(groups)
		}
		groups = append(groups, &group{processes: []*Process{p}})
	}
	for _, g := range groups {
		k.findClock(g)
		g.makeUnits()
	}
	return groups
}

func (k *Kernel) appendSensitivity(key []byte, p *Process) []byte {
	var codes []uint64
	for _, t := range k.sensitivity(p, 0) {
		codes = append(codes, uint64(t.signal.Address()+t.lo)<<32|uint64(t.size()-1)<<2|uint64(t.edge))
	}
	slices.Sort(codes)
	for _, code := range slices.Compact(codes) {
		key = binary.LittleEndian.AppendUint64(key, code)
	}
	return key
}

func (k *Kernel) flagGroups(name string, groups []*group) *flags {
	f := newFlags(k.module, name, len(groups))
	for i, g := range groups {
		for _, p := range g.processes {
			p.flags, p.flag = f, i
		}
	}
	return f
}

func (g *group) makeUnits() {
	var last *unit
	room := 0
	for _, p := range g.processes {
		sleeps := g.canSleep(p)
		p.inlineable = p.inlineable && (!sleeps || len(p.variables(true)) == 0)
		gate := p.inlineable && p.size <= maxGate
		if !gate || p.size > room || last == nil || last.sleeps != sleeps || last.processes[0].meter != p.meter {
			last, room = &unit{sleeps: sleeps}, maxBatch*int(ir.Truth(gate))
			g.units = append(g.units, last)
		}
		p.unit = last
		last.processes, room = append(last.processes, p), room-p.size
	}
	for _, u := range g.units {
		if g.clock != nil && len(u.processes) > 1 {
			u.shareNode()
		}
	}
}

// shareNode has the flip-flops of a batch updated together, which costs less than a flag for each.
func (u *unit) shareNode() {
	for _, p := range u.processes {
		for _, d := range p.drivers {
			atoms := d.atoms()
			if d.timed || d.size() > 8 || !d.signal.store.ignoresRepeats() || len(atoms) != 1 || atoms[0].copies() != d {
				continue
			}
			if u.node == nil {
				u.node = &node{}
			}
			d.batched, atoms[0].node, u.node.atoms = true, u.node, append(u.node.atoms, atoms[0])
		}
	}
}

func (k *Kernel) runGroup(b *ir.Builder, g *group) {
	if g.awake != nil && !k.EveryEdge {
		k.runAwake(b, g)
		return
	}
	k.runUnits(b, g.units)
}

func (k *Kernel) runUnits(b *ir.Builder, units []*unit) {
	const maxInPlace = 32 // keeps functions to a size that compiles quickly
	if len(units) <= maxInPlace {
		for _, u := range units {
			k.runUnit(b, u)
		}
		return
	}
	for chunk := range slices.Chunk(units, maxInPlace) {
		b.Call(k.module.Define("group", 0, 0, func(b *ir.Builder) { k.runUnits(b, chunk) }))
	}
}

func (k *Kernel) runUnit(b *ir.Builder, u *unit) {
	k.countEdge(b, u.processes[0].meter)
	for _, p := range u.processes {
		k.runProcess(b, p)
	}
	if u.node != nil {
		k.dirty.add(nil, u.node.index).build(b)
	}
}

func (k *Kernel) runProcess(b *ir.Builder, p *Process) {
	if k.err != nil {
		return
	}
	build := func(b *ir.Builder) {
		k.fail(k.poll())
		k.fail(p.Body(b, &emitter{k: k, p: p}))
	}
	if p.fn == nil && !p.inlineable {
		if p.fn = k.module.Define(p.Name(), 0, 0, build); p.unit != nil && p.unit.wrote != 0 {
			p.noteWrites(p.unit.wrote)
		}
	}
	k.announce(b, firstProcessID+p.index)
	switch {
	case p.fn != nil:
		b.Call(p.fn)
	case k.announcing:
		// In line, the optimizer would drop the first of the two announcements.
		b.Call(k.module.Define(p.Name(), 0, 0, build))
	default:
		build(b)
	}
	k.announce(b, runningKernel)
}
