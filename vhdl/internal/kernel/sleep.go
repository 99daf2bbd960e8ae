package kernel

import (
	"fmt"
	"math"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// A clocked process falls asleep after a run that changed none of its variables,
// left no transaction pending and called on nothing outside. The next edge would
// repeat that run, so it is not run again until a signal that it reads has an event.
// That holds from one regular edge to the next: a clean one that ends at '0' or '1'.

// maxCompared is the size up to which a variable is compared around a run.
const maxCompared = 256

// findClock finds the one edge that a group is sensitive to, if sleeping would pay.
func (k *Kernel) findClock(g *group) {
	first, size := g.processes[0], 0
	if len(first.waits) != 1 || first.Postponed || first.timeouts {
		return
	}
	for _, p := range g.processes {
		size += p.size
	}
	edges := slices.DeleteFunc(slices.Clone(k.sensitivity(first, 0)), func(t trigger) bool { return t.edge == lower.AnyEdge })
	if len(edges) != 1 || size <= maxGate || edges[0].signal.readStore().packing != nil {
		return
	}
	g.clock, g.edge = k.listenerOf(first, edges[0].part), edges[0].edge
	k.addProbe(g.clock, probe{edges[0].part, tree.Event, g.edge})
}

func (g *group) isClock(at part) bool {
	return at.signal.readStore() == g.clock.store && at.inStore() == g.clock.span
}

func (g *group) canSleep(p *Process) bool {
	if g.clock == nil || !p.Closed || len(p.forces) > 0 {
		return false
	}
	return !slices.ContainsFunc(p.probes, func(p probe) bool { return p.attr != tree.Event || !g.isClock(p.part) }) &&
		!slices.ContainsFunc(p.drivers, func(d *driver) bool { return d.signal.isGuarded() || !d.signal.store.ignoresRepeats() })
}

// variables returns the memory in which a process keeps values from one run to the
// next: that of its large variables, or of its small ones.
func (p *Process) variables(large bool) []span {
	if p.Stateless {
		return nil
	}
	var spans []span
	for _, v := range p.Scope.Variables() {
		if v.Shape.Size() > maxCompared == large {
			spans = append(spans, span{v.Addr, v.Addr + v.Shape.Size()})
		}
	}
	return union(spans)
}

// prepareSleep gives flags to the units of a group, and has their inputs set those.
func (k *Kernel) prepareSleep(g *group) {
	if !slices.ContainsFunc(g.units, func(u *unit) bool { return u.sleeps }) {
		return
	}
	level := flagLevel{count: len(g.units)}
	level.addr = k.arena.Alloc(int64(level.words()) * wordSize)
	g.awake = &flags{module: k.module, levels: []flagLevel{level}}
	for i, u := range g.units {
		if !u.sleeps {
			continue
		}
		k.sleepers = append(k.sleepers, u)
		u.id, u.rouse = len(k.sleepers), g.awake.add(nil, i)
		var size int64
		for _, p := range u.processes {
			for _, at := range p.variables(false) {
				u.variables, size = append(u.variables, at), size+at.size()
			}
		}
		u.before = k.arena.Alloc(size)
		if len(u.processes[0].variables(true)) > 0 {
			u.wrote = k.arena.Alloc(1)
		}
		if k.subscribes(u) {
			u.subscriptions = map[*atom]mark{}
		}
		k.listenForInputs(g, u)
	}
}

// subscribes reports whether a unit is woken only by the signals that its runs have
// in fact read, so that a counter does not wake the register file that can show it.
// That costs a flip-flop more than it saves, unless it keeps two clocks apart.
func (k *Kernel) subscribes(u *unit) bool {
	const maxProcesses = 4
	return u.processes[0].size > maxGate || len(k.oscillators) > 1 && len(u.processes) <= maxProcesses
}

// listenForInputs has a unit woken by events on what it reads: on the whole of
// an atom if it reads most of that, since one comparison then serves all readers.
func (k *Kernel) listenForInputs(g *group, u *unit) {
	var atoms []*atom
	read := map[*atom]span{}
	for _, p := range u.processes {
		for _, at := range p.reads {
			if g.isClock(at) {
				continue
			}
			for _, a := range at.signal.readStore().atomsIn(at.inStore()) {
				part := at.inStore().clip(a.span)
				if known, ok := read[a]; ok {
					part = part.hull(known)
				} else {
					atoms = append(atoms, a)
				}
				read[a] = part
			}
		}
	}
	for _, a := range atoms {
		at := read[a]
		if a.logged != nil || 2*at.size() > a.size() {
			at = a.span
		}
		l := k.listener(a.store, at)
		if u.subscriptions == nil {
			l.rouses = append(l.rouses, u.rouse...)
		} else {
			u.subscriptions[a] = mark{addr: k.subscribers(l, u.rouse[0].addr), bits: u.rouse[0].bits}
		}
	}
}

// subscribers returns the word whose bits the next event moves to a word of flags.
func (k *Kernel) subscribers(l *listener, flags int64) int64 {
	i := slices.IndexFunc(l.rouses, func(m mark) bool { return m.addr == flags && m.from != 0 })
	if i < 0 {
		i, l.rouses = len(l.rouses), append(l.rouses, mark{addr: flags, bits: math.MaxUint32, from: k.arena.Alloc(wordSize)})
	}
	return l.rouses[i].from
}

// subscribe builds the note that a process has read a place.
func (e *emitter) subscribe(b *ir.Builder, p lower.Place) {
	if e.p.unit == nil || e.p.unit.subscriptions == nil {
		return
	}
	if e.block != b.Block() {
		e.block, e.subscribed = b.Block(), e.subscribed[:0]
	}
	at, _ := extent(p)
	for _, a := range at.signal.readStore().atomsIn(at.inStore()) {
		if m, ok := e.p.unit.subscriptions[a]; ok && !slices.Contains(e.subscribed, m) {
			marks{m}.build(b)
			e.subscribed = append(e.subscribed[max(len(e.subscribed)-maxTopWords, 0):], m)
		}
	}
}

// rouseAll must follow a change that the listeners may not see.
func (k *Kernel) rouseAll() {
	for _, u := range k.sleepers {
		u.rouse.apply(k.arena)
	}
}

// rouseRunning keeps awake the unit that has just called on something outside.
func (k *Kernel) rouseRunning() {
	if id := k.arena.Load(4, k.sleeper); id > 0 && id <= int64(len(k.sleepers)) {
		k.sleepers[id-1].rouse.apply(k.arena)
	}
}

// runAwake builds a run of the units that are awake. Any other cause than a
// regular edge runs them all, and leaves them awake.
func (k *Kernel) runAwake(b *ir.Builder, g *group) {
	regular := k.isCurrent(b, g.clock.edgeStamps[g.edge])
	if g.clock.isLogic {
		regular = b.And(regular, b.Lt(b.Load(1, ir.Int(g.clock.store.addr+g.clock.lo)), ir.Int(lower.LogicZ)))
	}
	forced, level := b.Offset(regular, -1), g.awake.top()
	for w := range level.words() {
		addr, units := ir.Int(level.word(w)), g.units[w*wordBits:min((w+1)*wordBits, len(g.units))]
		kept := b.And(forced, ir.Int(1<<len(units)-1))
		awake := b.Or(b.Load(wordSize, addr), kept)
		b.If(awake, func() {
			var restless int64
			for i, u := range units {
				restless |= ir.Truth(!u.sleeps) << i
			}
			b.Store(wordSize, addr, b.Or(kept, ir.Int(restless)))
			if level.words() == 1 {
				k.runChosen(b, units, awake)
				return
			}
			b.Call(k.module.Define(fmt.Sprint("awake.", w), 1, 0, func(b *ir.Builder) { k.runChosen(b, units, b.Param(0)) }), awake)
		})
	}
}

// runChosen builds a run of the units whose bits are set in a word that is not 0.
func (k *Kernel) runChosen(b *ir.Builder, units []*unit, chosen ir.Value) {
	eachBit(b, len(units), func() ir.Value { return chosen }, func(i int) {
		u := units[i]
		b.Store(4, ir.Int(k.sleeper), ir.Int(u.id))
		u.eachVariable(func(now, before, size ir.Value) { b.Copy(before, now, size) })
		k.runUnit(b, u)
		if !u.sleeps {
			return
		}
		busy := ir.Int(0)
		u.eachVariable(func(now, before, size ir.Value) { busy = b.Or(busy, b.Not(b.Equal(before, now, size))) })
		if u.wrote != 0 {
			busy = b.Or(busy, b.Load(1, ir.Int(u.wrote)))
			b.Store(1, ir.Int(u.wrote), ir.Int(0))
		}
		for _, p := range u.processes {
			for _, d := range p.drivers {
				if d.timed {
					busy = b.Or(busy, b.Ne(b.Load(8, k.timers.due(d.timer)), ir.Int(Never)))
				}
			}
		}
		if !busy.Is(0) {
			u.rouse.buildIf(b, busy)
		}
	})
	b.Store(4, ir.Int(k.sleeper), ir.Int(0))
}

func (u *unit) eachVariable(visit func(now, before, size ir.Value)) {
	before := u.before
	for _, at := range u.variables {
		visit(ir.Int(at.lo), ir.Int(before), ir.Int(at.size()))
		before += at.size()
	}
}
