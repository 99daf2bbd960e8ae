package kernel

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// A listener is all that must happen when a span of a store has an event or is active.
type listener struct {
	span
	store *store

	wakes    []wake
	onActive []*Process
	rouses   marks // flags of sleeping units
	watches  []int // flags of Kernel.watched
	waves    []int // flags of Kernel.recorded

	// The cells that attributes read, or 0. A stamp holds the cycle of the last
	// occurrence, and a time holds its time, or -1.
	eventStamp, eventTime   int64
	activeStamp, activeTime int64
	edgeStamps              [lower.Falling + 1]int64
	lastValue               int64 // a plane
	isLogic                 bool

	marks marks // what every event sets
	visit visitState
}

type listenerKey struct {
	store *store
	span
}

// A wake resumes a process, if it is at the wait with that index.
type wake struct {
	process *Process
	wait    int
	edge    lower.Edge
}

func (w wake) isPlain() bool { return w.edge == lower.AnyEdge && len(w.process.waits) == 1 }

func (k *Kernel) listener(s *store, at span) *listener {
	l := k.listeners[listenerKey{s, at}]
	if l == nil {
		l = &listener{span: at, store: s}
		k.listeners[listenerKey{s, at}] = l
		s.listeners = append(s.listeners, l)
	}
	return l
}

func (k *Kernel) listenerOf(p *Process, at part) *listener {
	return k.listener(p.storeOf(at.signal), at.inStore())
}

// sensitivity returns the triggers of a wait, less those that cannot matter.
func (k *Kernel) sensitivity(p *Process, wait int) []trigger {
	if p.Clocked != nil && !k.activity {
		return triggersOf(p.Clocked)
	}
	return p.waits[wait]
}

// listen adds the listeners that a process needs.
func (k *Kernel) listen(p *Process) {
	for wait := range p.waits {
		for _, t := range k.sensitivity(p, wait) {
			l := k.listenerOf(p, t.part)
			if p.immediate && k.activity && !p.onEvent {
				l.onActive, l.store.active = append(l.onActive, p), true
			} else {
				l.wakes = append(l.wakes, wake{p, wait, t.edge})
			}
		}
	}
	for _, probe := range p.probes {
		k.addProbe(k.listenerOf(p, probe.part), probe)
	}
}

func (k *Kernel) addProbe(l *listener, p probe) {
	need := func(cell *int64) {
		if *cell == 0 {
			*cell = k.arena.Alloc(8)
		}
	}
	switch {
	case p.edge != lower.AnyEdge:
		need(&l.edgeStamps[p.edge])
		scalars(p.signal.Shape, p.span, func(_ span, scalar *lower.Shape) { l.isLogic = IsLogic(scalar.Type) })
	case p.attr == tree.Event:
		need(&l.eventStamp)
	case p.attr == tree.LastEvent:
		need(&l.eventTime)
	case p.attr == tree.Active:
		need(&l.activeStamp)
	case p.attr == tree.LastActive:
		need(&l.activeTime)
	case l.lastValue == 0:
		need(&l.eventStamp)
		l.lastValue = k.plane(l.span)
	}
	l.store.active = l.store.active || l.needsActivity()
}

// forget makes the attributes say that nothing has happened yet.
func (k *Kernel) forget(l *listener) {
	for _, cell := range []int64{l.eventTime, l.activeTime} {
		if cell != 0 {
			k.arena.Store(8, cell, -1)
		}
	}
	if l.lastValue != 0 {
		copy(k.bytes(l.lastValue, l.span), k.bytes(l.store.addr, l.span))
	}
}

func (l *listener) needsActivity() bool {
	return len(l.onActive) > 0 || l.activeStamp|l.activeTime != 0
}

// hasCells reports whether an event must be noted for an attribute.
func (l *listener) hasCells() bool {
	return l.eventStamp|l.eventTime|l.edgeStamps[lower.Rising]|l.edgeStamps[lower.Falling] != 0
}

// isPlain reports whether an event does no more than set l.marks.
func (l *listener) isPlain() bool {
	return !l.hasCells() && !slices.ContainsFunc(l.wakes, func(w wake) bool { return !w.isPlain() })
}

func (k *Kernel) findMarks(l *listener) {
	l.marks = slices.Clone(l.rouses)
	for _, w := range l.wakes {
		if w.isPlain() {
			l.marks = w.process.flags.add(l.marks, w.process.flag)
		}
	}
	for _, i := range l.watches {
		l.marks = k.watched.add(l.marks, i)
	}
	for _, i := range l.waves {
		l.marks = k.recorded.add(l.marks, i)
	}
	l.marks = l.marks.merged()
}

func (k *Kernel) stamp(b *ir.Builder, cell, from int64) {
	if cell != 0 {
		b.Store(8, ir.Int(cell), k.load(b, from))
	}
}

// noteActivity builds what follows a transaction.
func (k *Kernel) noteActivity(b *ir.Builder, l *listener) {
	k.stamp(b, l.activeStamp, k.cycle)
	k.stamp(b, l.activeTime, k.now)
	var ms marks
	for _, p := range l.onActive {
		ms = p.flags.add(ms, p.flag)
	}
	ms.merged().build(b)
}

// noteEvent builds what follows an event, but for l.marks. The store still has the
// old value, and plane the new.
func (k *Kernel) noteEvent(b *ir.Builder, l *listener, plane int64) {
	if l.lastValue != 0 {
		// A composite may change atom by atom.
		b.If(b.Ne(k.load(b, l.eventStamp), k.load(b, k.cycle)), func() {
			b.Copy(ir.Int(l.lastValue+l.lo), ir.Int(l.store.addr+l.lo), ir.Int(l.size()))
		})
	}
	k.stamp(b, l.eventStamp, k.cycle)
	k.stamp(b, l.eventTime, k.now)
	k.wakeWaiting(b, l, lower.AnyEdge)
	if l.edgeStamps == [len(l.edgeStamps)]int64{} &&
		!slices.ContainsFunc(l.wakes, func(w wake) bool { return w.edge != lower.AnyEdge }) {
		return
	}
	// The positions of '1', 'H' and TRUE are odd, and those of '0', 'L' and FALSE even.
	old, value := b.Load(1, ir.Int(l.store.addr+l.lo)), b.Load(1, ir.Int(plane+l.lo))
	b.IfElse(b.And(value, ir.Int(1)),
		func() { k.noteEdge(b, l, lower.Rising, old, value) },
		func() { k.noteEdge(b, l, lower.Falling, value, old) })
}

func (k *Kernel) noteEdge(b *ir.Builder, l *listener, edge lower.Edge, low, high ir.Value) {
	if cell := l.edgeStamps[edge]; cell != 0 {
		clean := ir.Int(1)
		if l.isLogic {
			// Only '0' and 'L' end in binary 10, and only '1' and 'H' in 11.
			clean = b.Eq(b.And(b.Or(b.Shl(low, ir.Int(8)), high), ir.Int(0x303)), ir.Int(lower.Logic0<<8|lower.Logic1))
		}
		b.If(clean, func() { k.stamp(b, cell, k.cycle) })
	}
	k.wakeWaiting(b, l, edge)
}

// wakeWaiting builds the wakes of one kind of edge that l.marks lacks.
func (k *Kernel) wakeWaiting(b *ir.Builder, l *listener, edge lower.Edge) {
	var always marks
	for rest := l.wakes; len(rest) > 0; {
		p, waiting := rest[0].process, ir.Int(0)
		for ; len(rest) > 0 && rest[0].process == p; rest = rest[1:] {
			switch w := rest[0]; {
			case w.edge != edge || w.isPlain():
			case len(p.waits) == 1:
				always = p.flags.add(always, p.flag)
			default:
				waiting = b.Or(waiting, b.Eq(b.Load(4, ir.Int(p.waiting)), ir.Int(w.wait)))
			}
		}
		b.If(waiting, func() { p.flags.add(nil, p.flag).build(b) })
	}
	always.merged().build(b)
}
