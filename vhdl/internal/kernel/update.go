package kernel

import (
	"encoding/binary"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

// maxBlindMarks is how many words it is quicker to mark, with a mask that may be
// zero, than to branch on whether a value has changed.
const maxBlindMarks = 3

// update builds the update of an atom. The marks in known are set already, and
// the caller is to set those that are added to sums.
func (k *Kernel) update(b *ir.Builder, a *atom, known marks, sums *markSums) {
	if a.logged != nil {
		k.updateLogged(b, a)
		return
	}
	k.resolve(b, a.sources)
	plane := a.sources.plane
	if a.forced {
		plane = k.overlayForces(b, a)
	}
	if len(a.faults) > 0 {
		plane = k.overlayFaults(b, a, plane)
	}
	var whole marks
	var partial, elaborate []*listener
	for _, l := range a.listeners {
		k.noteActivity(b, l)
		switch plain := l.isPlain(); {
		case plain && len(l.marks) == 0:
		case !l.covers(a.span):
			partial = append(partial, l)
		case plain:
			whole = append(whole, l.marks...)
		default:
			whole, elaborate = append(whole, l.marks...), append(elaborate, l)
		}
	}
	whole = whole.merged().without(known)
	differs := func(at span) ir.Value {
		return b.Not(b.Equal(ir.Int(a.store.addr+at.lo), ir.Int(plane+at.lo), ir.Int(at.size())))
	}
	take := func() { b.Copy(ir.Int(a.store.addr+a.lo), ir.Int(plane+a.lo), ir.Int(a.size())) }

	if len(partial)+len(elaborate) == 0 && len(whole) <= maxBlindMarks {
		if len(whole) > 0 {
			sums.add(b, whole, differs(a.span))
		}
		take()
		return
	}
	b.If(differs(a.span), func() {
		whole.build(b)
		for _, l := range elaborate {
			k.noteEvent(b, l, plane)
		}
		known := slices.Concat(known, whole[:min(len(whole), maxTopWords)])
		for _, l := range partial {
			if ms := l.marks.without(known); len(ms) > 0 || !l.isPlain() {
				k.noteEventIf(b, l, ms, differs(l.clip(a.span)), plane)
			}
		}
		take()
	})
}

func (k *Kernel) noteEventIf(b *ir.Builder, l *listener, ms marks, changed ir.Value, plane int64) {
	if l.isPlain() && len(ms) <= maxBlindMarks {
		ms.buildIf(b, changed)
		return
	}
	b.If(changed, func() {
		ms.build(b)
		k.noteEvent(b, l, plane)
	})
}

// logWrite builds the note that part of a large array has been assigned.
func (k *Kernel) logWrite(b *ir.Builder, d *driver, offset, size ir.Value) {
	offset = b.Offset(offset, d.signal.base)
	done := b.NewBlock()
	if d.size() >= MinPacked {
		// A loop over a huge array, up or down, makes one entry.
		last := b.Offset(b.Load(4, ir.Int(d.log+listEnd)), -logEntrySize)
		b.If(b.Ge(last, b.Load(4, ir.Int(d.log+listStart))), func() {
			from, length := b.Load(4, last), b.Load(4, b.Offset(last, 4))
			b.If(b.Or(b.Eq(b.Add(from, length), offset), b.Eq(b.Add(offset, size), from)), func() {
				b.Store(4, last, b.Min(from, offset))
				b.Store(4, b.Offset(last, 4), b.Add(length, size))
				b.Jump(done)
			})
		})
	}
	entry := k.extend(b, ir.Int(d.log), ir.Int(logEntrySize))
	b.Store(4, entry, offset)
	b.Store(4, b.Offset(entry, 4), size)
	b.Join(done)
}

// log is logWrite done now, for a span of the store.
func (k *Kernel) log(d *driver, at span) error {
	entry := binary.LittleEndian.AppendUint64(nil, uint64(at.size()<<32|at.lo))
	return k.setList(d.log, slices.Concat(k.listContents(d.log), entry), 0)
}

// An entry of a log is an offset in the store and a size, in 4 bytes each.
const logEntrySize = 8

// updateLogged builds the update of just the parts of an atom that were assigned.
// The driver's plane holds nothing of use elsewhere, and is not touched there.
func (k *Kernel) updateLogged(b *ir.Builder, a *atom) {
	d := a.logged
	k.overlayFaults(b, a, a.sources.plane)
	listeners := slices.SortedStableFunc(slices.Values(a.listeners), func(l, m *listener) int { return compareSpans(l.span, m.span) })
	take := func(offset, size ir.Value) {
		if a.store.packing != nil {
			k.takePacked(b, a, listeners, offset, size)
			return
		}
		k.noteWritten(b, a, listeners, offset, size)
		b.Copy(b.Offset(offset, a.store.addr), b.Offset(offset, a.sources.plane), size)
	}
	usual := ir.Int(d.sites[slices.IndexFunc(d.sites, func(s site) bool { return !s.exact })].length)
	start := b.Load(4, ir.Int(d.log+listStart))
	entry := b.Var(start)
	b.While(func() ir.Value { return b.Lt(b.Get(entry), b.Load(4, ir.Int(d.log+listEnd))) }, func() {
		at := b.Get(entry)
		offset, size := b.Load(4, at), b.Load(4, b.Offset(at, 4))
		b.Likely(b.Eq(size, usual), func() { take(offset, usual) }, func() { take(offset, size) })
		b.Set(entry, b.Offset(at, logEntrySize))
	})
	b.Store(4, ir.Int(d.log+listEnd), start)
}

// noteWritten builds a search, among sorted listeners, for those that have an event.
func (k *Kernel) noteWritten(b *ir.Builder, a *atom, listeners []*listener, offset, size ir.Value) {
	if len(listeners) == 0 {
		return
	}
	all := listeners[0].span
	for _, l := range listeners {
		all = all.hull(l.span)
	}
	near := ir.Int(1)
	if !all.covers(a.span) {
		near = all.meets(b, offset, size)
	}
	b.If(near, func() {
		if half := len(listeners) / 2; half > 0 {
			k.noteWritten(b, a, listeners[:half], offset, size)
			k.noteWritten(b, a, listeners[half:], offset, size)
			return
		}
		l, from, n := listeners[0], offset, size
		if !l.covers(a.span) {
			from = b.Max(offset, ir.Int(l.lo))
			n = b.Sub(b.Min(b.Add(offset, size), ir.Int(l.hi)), from)
		}
		same := ir.Int(0) // of a packed store, only what has changed comes here
		if a.store.packing == nil {
			same = b.Equal(b.Offset(from, a.store.addr), b.Offset(from, a.sources.plane), n)
		}
		k.noteEventIf(b, l, l.marks, b.Not(same), a.sources.plane)
	})
}
