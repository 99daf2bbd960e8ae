package kernel

import (
	"fmt"
	"math"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// emitter is the [lower.Signals] that builds the final code of a process.
type emitter struct {
	k *Kernel
	p *Process

	// The latest subscriptions, and the block that has them.
	subscribed marks
	block      *ir.Block
}

func (e *emitter) Read(b *ir.Builder, p lower.Place) ir.Value {
	s := p.Signal.(*Signal)
	from := e.p.storeOf(s)
	e.subscribe(b, p)
	if packed := from.packing; packed != nil {
		_, addr := packed.fetch(b, packed.current, from.addr, b.Offset(p.Offset, s.base), p.Size)
		return addr
	}
	return b.Offset(p.Offset, from.addr+s.base)
}

// probe builds a value from the listener of a place.
func (e *emitter) probe(b *ir.Builder, p lower.Place, value func(*listener) ir.Value) ir.Value {
	if !b.Reachable() {
		return ir.Int(0)
	}
	parts := candidates(p)
	if len(parts) == 1 {
		return value(e.k.listenerOf(e.p, parts[0]))
	}
	cases := make([]ir.Case, len(parts))
	for i, at := range parts {
		cases[i] = ir.Case{Lo: at.lo, Hi: at.lo, To: b.NewBlock()}
	}
	result, done := b.Var(), b.NewBlock()
	b.Switch(p.Offset, cases, cases[0].To)
	for i, at := range parts {
		b.Join(cases[i].To)
		b.Set(result, value(e.k.listenerOf(e.p, at)))
		b.Jump(done)
	}
	b.Join(done)
	return b.Get(result)
}

func (k *Kernel) isCurrent(b *ir.Builder, stamp int64) ir.Value {
	return b.Eq(k.load(b, stamp), k.load(b, k.cycle))
}

// since builds the time from that in a cell, or TIME'HIGH if it has none.
func (k *Kernel) since(b *ir.Builder, cell int64) ir.Value {
	then := k.load(b, cell)
	return b.Select(b.Lt(then, ir.Int(0)), ir.Int(math.MaxInt64), k.femtoseconds(b, b.Sub(k.load(b, k.now), then)))
}

func (e *emitter) Attribute(b *ir.Builder, p lower.Place, attr tree.Attr) ir.Value {
	if attr == tree.Driving || attr == tree.DrivingValue {
		return e.driving(b, p, attr)
	}
	return e.probe(b, p, func(l *listener) ir.Value {
		switch attr {
		case tree.Event:
			return e.k.isCurrent(b, l.eventStamp)
		case tree.Active:
			return e.k.isCurrent(b, l.activeStamp)
		case tree.LastEvent:
			return e.k.since(b, l.eventTime)
		case tree.LastActive:
			return e.k.since(b, l.activeTime)
		}
		return b.Offset(p.Offset, l.lastValue+p.Signal.(*Signal).base)
	})
}

func (e *emitter) driving(b *ir.Builder, p lower.Place, attr tree.Attr) ir.Value {
	at, _ := extent(p)
	check := func(failed ir.Value, format string) {
		b.TrapIf(failed, e.k.Program.Site(e.p.Span, e.p.Scope, func([3]int64) string {
			return fmt.Sprintf(format, at.signal.nameOf(at.span))
		}))
	}
	d := e.p.driverAt(at)
	if d == nil || !d.covers(at.span) {
		check(ir.Bool(!at.empty()), "the process has no driver for %s")
		return ir.Int(1)
	}
	off := b.Var(ir.Int(0))
	if d.off != 0 {
		b.For(p.Offset, b.Add(p.Offset, p.Size), func(i ir.Value) {
			b.Set(off, b.Or(b.Get(off), b.Load(1, b.Offset(i, d.off))))
		})
	}
	if attr == tree.Driving {
		return b.Not(b.Get(off))
	}
	check(b.Get(off), "the driver of %s is off, so it has no 'DRIVING_VALUE")
	return b.Offset(p.Offset, d.plane)
}

func (e *emitter) Edge(b *ir.Builder, p lower.Place, rising bool) ir.Value {
	return e.probe(b, p, func(l *listener) ir.Value { return e.k.isCurrent(b, l.edgeStamps[edgeOf(rising)]) })
}

func (e *emitter) Drive(b *ir.Builder, p lower.Place, t lower.Transaction) {
	switch {
	case t.Disconnect:
		e.disconnect(b, p)
	case t.Value == nil:
		e.assign(b, p, t, nil)
	default:
		e.assign(b, p, t, t.Value)
	}
}

// disconnect turns off each part of a target after the delay that is specified for it.
func (e *emitter) disconnect(b *ir.Builder, p lower.Place) {
	all, exact := extent(p)
	cuts := []int64{all.lo, all.hi}
	for _, d := range all.signal.disconnects {
		if at := d.clip(all.span); exact && !at.empty() {
			cuts = append(cuts, at.lo, at.hi)
		}
	}
	for _, piece := range pieces(cuts) {
		after := ir.Int(0)
		for _, d := range all.signal.disconnects {
			if d.overlaps(piece) {
				after = ir.Int(d.after)
			}
		}
		if exact {
			p.Offset, p.Size = ir.Int(piece.lo), ir.Int(piece.size())
		}
		e.assign(b, p, lower.Transaction{After: after, Reject: after}, nil)
	}
}

func (e *emitter) assign(b *ir.Builder, p lower.Place, t lower.Transaction, value operand) {
	at, _ := extent(p)
	if at.empty() || !b.Reachable() {
		return
	}
	k, d := e.k, e.p.driverAt(at)
	switch {
	case !d.timed:
		e.assignNow(b, d, at, p, value)
	case d.queued:
		b.If(b.Gt(p.Size, ir.Int(0)), func() {
			k.enqueue(b, d, p.Offset, p.Size, k.after(b, t.After), k.ticks(b, t.Reject), value)
		})
	default:
		k.fillSlot(b, d, p.Shape.Type, k.after(b, t.After), value.Scalar())
	}
}

// assignNow builds an assignment that takes effect in the next cycle.
func (e *emitter) assignNow(b *ir.Builder, d *driver, at part, p lower.Place, value operand) {
	if packed := d.signal.store.packing; packed != nil {
		packed.write(b, b.Offset(p.Offset, d.signal.base), p.Size, value.Store)
		e.k.touch(b, d, at.span, p.Offset, p.Size)
		return
	}
	dst := b.Offset(p.Offset, d.plane)
	if e.p.cluster != nil || d.batched {
		value.Store(dst) // the atoms are marked together
		return
	}
	if p.Shape.Type.IsComposite() || d.log != 0 || !d.signal.store.ignoresRepeats() {
		value.Store(dst)
		e.k.touch(b, d, at.span, p.Offset, p.Size)
		return
	}
	// A test costs more than it saves unless the host can predict it, or it saves a resolution.
	x, differs := value.Scalar(), ir.Int(1)
	if atoms := at.atoms(); x.IsConst() || len(atoms) > 0 && atoms[0].shared {
		differs = b.Ne(lower.LoadScalar(b, p.Shape.Type, dst), x)
	}
	b.If(differs, func() {
		b.Store(lower.ScalarSize(p.Shape.Type), dst, x)
		e.k.touch(b, d, at.span, p.Offset, p.Size)
	})
}

// ignoresRepeats reports whether a transaction that keeps a driver's value has no effect.
func (s *store) ignoresRepeats() bool { return !s.active && !callsResolution(s.root.Shape.Type) }

// fillSlot builds an inertial assignment to a scalar. That rejects all that is
// pending but an earlier transaction of the same value, which makes it needless,
// as does the driver's having that value already.
func (k *Kernel) fillSlot(b *ir.Builder, d *driver, t *tree.Type, when, value ir.Value) {
	pending := ir.Int(d.pending)
	sooner := earlier(b, b.Load(8, k.timers.due(d.timer)), when)
	when = b.Select(b.Eq(lower.LoadScalar(b, t, pending), value), sooner, when)
	k.timers.set(b, d.timer, b.Select(b.Eq(lower.LoadScalar(b, t, ir.Int(d.plane+d.lo)), value), ir.Int(Never), when))
	b.Store(int(d.size()), pending, value)
}

func (k *Kernel) emptySlot(b *ir.Builder, d *driver) {
	b.Copy(ir.Int(d.plane+d.lo), ir.Int(d.pending), ir.Int(d.size()))
	if atoms := d.atoms(); d.timer.hot && len(atoms) == 1 && atoms[0].copies() == d {
		// A clock is updated at once, which spares each edge a search for its flag.
		var sums markSums
		k.update(b, atoms[0], nil, &sums)
		sums.build(b)
		return
	}
	k.touch(b, d, d.span, ir.Int(d.lo), ir.Int(d.size()))
}

// touch builds the note that some bytes, within a span, of a driver's plane were written.
func (k *Kernel) touch(b *ir.Builder, d *driver, within span, offset, size ir.Value) {
	if d.log != 0 {
		k.logWrite(b, d, offset, size)
	}
	k.markAtoms(b, d.signal.store, within.shift(d.signal.base), b.Offset(offset, d.signal.base), size)
}

func (k *Kernel) markAtoms(b *ir.Builder, s *store, within span, offset, size ir.Value) {
	var ms marks
	for _, a := range s.atomsIn(within) {
		if s.active && (!offset.IsConst() || !size.IsConst()) {
			k.dirty.add(nil, a.node.index).buildIf(b, a.meets(b, offset, size))
		} else {
			ms = k.dirty.add(ms, a.node.index)
		}
	}
	ms.merged().build(b)
}

func (e *emitter) Force(b *ir.Builder, p lower.Place, mode tree.Mode, value *lower.Source) {
	at, _ := extent(p)
	if at.empty() {
		return
	}
	s, offset := force{at, mode}.store(), b.Offset(p.Offset, at.signal.base)
	if value != nil {
		value.Store(b.Offset(offset, s.forcedTo))
	}
	b.Fill(b.Offset(offset, s.isForced), ir.Bool(value != nil), p.Size)
	e.k.markAtoms(b, s, at.inStore(), offset, p.Size)
}

func (e *emitter) Wait(b *ir.Builder, w lower.Wait) lower.Waiting {
	triggers := triggersOf(w.On)
	if e.p.waiting != 0 {
		b.Store(4, ir.Int(e.p.waiting), ir.Int(e.p.waitIndex(triggers)))
	}
	if w.Timeout.Valid() {
		e.k.timers.set(b, e.p.timer, e.k.after(b, w.Timeout))
	}
	mixed := w.Timeout.Valid() && len(triggers) > 0
	if mixed {
		b.Store(1, ir.Int(e.p.expired), ir.Int(0))
	}
	return waiting{e, mixed}
}

// waiting is a wait statement. If it is mixed, either an event or its timeout may end it.
type waiting struct {
	*emitter
	mixed bool
}

func (w waiting) TimedOut(b *ir.Builder) ir.Value {
	if w.mixed {
		return b.Load(1, ir.Int(w.p.expired))
	}
	return ir.Int(1)
}

func (w waiting) Again(*ir.Builder) {}

func (w waiting) End(b *ir.Builder) {
	if w.mixed {
		w.k.timers.cancel(b, w.p.timer)
	}
}

// timeOut builds the expiry of a process's timer.
func (p *Process) timeOut(b *ir.Builder) {
	if p.expired != 0 {
		b.Store(1, ir.Int(p.expired), ir.Int(1))
	}
	p.flags.add(nil, p.flag).build(b)
}
