package kernel

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/lower"
)

// The projected output waveform of a driver is a list of transactions in order
// of time, each for a span of the signal. Its header also has the time of the
// last, or -1.
const (
	queueLast = listSize

	entryTime   = 0  // 8 bytes
	entryOffset = 8  // 4 bytes
	entryLength = 12 // 4 bytes
	entryNull   = 16 // 1 byte
	entryValue  = 17
)

func (k *Kernel) newQueue(d *driver) int64 {
	const usualLength = 64
	queue := k.newList(8, 2*(entryValue+min(d.size(), usualLength)))
	k.arena.Store(8, queue+queueLast, -1)
	k.queues[queue] = d
	return queue
}

// enqueue builds the scheduling of a transaction. A nil value makes it null.
func (k *Kernel) enqueue(b *ir.Builder, d *driver, offset, size, when, reject ir.Value, value operand) {
	queue := ir.Int(d.pending)
	last := k.load(b, d.pending+queueLast)

	// What an assignment earlier in the same run scheduled is simply replaced.
	b.Unlikely(b.Eq(last, when), func() { b.Call(k.dropEqual(), queue, offset, size) })
	entry := k.extend(b, queue, b.Offset(size, entryValue))
	b.Store(8, b.Offset(entry, entryTime), when)
	b.Store(4, b.Offset(entry, entryOffset), offset)
	b.Store(4, b.Offset(entry, entryLength), size)
	b.Store(1, b.Offset(entry, entryNull), ir.Bool(value == nil))
	if value != nil {
		value.Store(b.Offset(entry, entryValue))
	}
	last = k.load(b, d.pending+queueLast)
	done := b.NewBlock()
	if value != nil && d.off == 0 && d.log == 0 && d.signal.store.ignoresRepeats() {
		// An only transaction that keeps the driver's value is needless.
		b.If(b.Eq(last, ir.Int(-1)), func() {
			b.If(b.Equal(b.Offset(entry, entryValue), b.Offset(offset, d.plane), size), func() {
				b.Store(4, b.Offset(queue, listEnd), entry)
				k.timers.cancel(b, d.timer)
				b.Jump(done)
			})
		})
	}
	b.Likely(b.LeU(b.Offset(last, 1), b.Sub(when, reject)),
		func() { b.Store(8, ir.Int(d.pending+queueLast), when) },
		func() { b.CallHost(k.editQueue, queue, entry, reject) })
	k.timers.set(b, d.timer, b.Load(8, b.Load(4, ir.Int(d.pending+listStart))))
	b.Join(done)
}

// dropEqual returns a function (queue, offset, size) that empties a queue whose
// only transaction is for exactly those bytes.
func (k *Kernel) dropEqual() *ir.Func {
	if k.dropFunc == nil {
		k.dropFunc = k.module.Define("drop transaction", 3, 0, func(b *ir.Builder) {
			queue, offset, size := b.Param(0), b.Param(1), b.Param(2)
			first := b.Load(4, b.Offset(queue, listStart))
			alone := b.Eq(b.Add(first, b.Offset(size, entryValue)), b.Load(4, b.Offset(queue, listEnd)))
			b.If(b.And(alone, b.Eq(b.Load(4, b.Offset(first, entryOffset)), offset)), func() {
				b.Store(4, b.Offset(queue, listEnd), first)
				b.Store(8, b.Offset(queue, queueLast), ir.Int(-1))
			})
		})
	}
	return k.dropFunc
}

// dequeue builds the move of the transactions that are due to the driver's plane.
func (k *Kernel) dequeue(b *ir.Builder, d *driver) {
	field := func(offset int64) ir.Value { return ir.Int(d.pending + offset) }
	next := b.Var(b.Load(4, field(listStart)))
	b.Loop(func(exit *ir.Block) {
		entry := b.Get(next)
		offset, size := ir.Int(d.lo), ir.Int(d.size())
		if d.signal.isGuarded() || slices.ContainsFunc(d.sites, func(s site) bool { return !s.exact || s.span != d.span }) ||
			d.signal.Shape.Type.IsComposite() {
			offset, size = b.Load(4, b.Offset(entry, entryOffset)), b.Load(4, b.Offset(entry, entryLength))
		}
		k.mature(b, d, entry, offset, size)
		entry = b.Add(entry, b.Offset(size, entryValue))
		b.Set(next, entry)
		b.JumpIf(b.Eq(entry, b.Load(4, field(listEnd))), exit)
		b.JumpIf(b.Ne(b.Load(8, entry), k.load(b, k.now)), exit)
	})
	base, start := b.Load(4, field(listBase)), b.Get(next)
	left := b.Sub(b.Load(4, field(listEnd)), start)
	b.IfElse(left,
		func() { b.Store(8, k.timers.due(d.timer), b.Load(8, start)) },
		func() { b.Store(8, field(queueLast), ir.Int(-1)) })

	// Moving the rest down keeps the addresses the same from one clock period to the next.
	b.IfElse(b.Le(left, b.Sub(start, base)), func() {
		b.If(left, func() { b.Copy(base, start, left) })
		b.Store(4, field(listStart), base)
		b.Store(4, field(listEnd), b.Add(base, left))
	}, func() { b.Store(4, field(listStart), start) })
}

func (k *Kernel) mature(b *ir.Builder, d *driver, entry, offset, size ir.Value) {
	value, null := b.Offset(entry, entryValue), ir.Int(0)
	if d.off != 0 {
		null = b.Load(1, b.Offset(entry, entryNull))
		b.Fill(b.Offset(offset, d.off), null, size)
	}
	b.If(b.Not(null), func() {
		b.IfElse(b.Eq(size, ir.Int(d.size())),
			func() { b.Copy(ir.Int(d.plane+d.lo), value, ir.Int(d.size())) },
			func() { b.Copy(b.Offset(offset, d.plane), value, size) })
	})
	k.touch(b, d, d.span, offset, size)
}

// transaction is an entry of a queue, as Go edits it.
type transaction struct {
	span
	time  uint64
	null  bool
	value []byte
}

func decodeTransaction(data []byte) (t transaction, rest []byte) {
	t.time = binary.LittleEndian.Uint64(data[entryTime:])
	t.lo = int64(binary.LittleEndian.Uint32(data[entryOffset:]))
	t.hi = t.lo + int64(binary.LittleEndian.Uint32(data[entryLength:]))
	t.null, t.value = data[entryNull] != 0, data[entryValue:][:t.size()]
	return t, data[entryValue+t.size():]
}

func (t transaction) appendTo(data []byte) []byte {
	data = binary.LittleEndian.AppendUint64(data, t.time)
	data = binary.LittleEndian.AppendUint32(data, uint32(t.lo))
	data = binary.LittleEndian.AppendUint32(data, uint32(t.size()))
	return append(append(data, byte(ir.Truth(t.null))), t.value...)
}

func (t transaction) slice(at span) transaction {
	t.value, t.span = t.value[at.lo-t.lo:at.hi-t.lo], at
	return t
}

// hostEditQueue (queue, entry, reject) deletes what the transaction just added
// preempts or rejects (IEEE 1076-2008, 10.5.2.2), and puts that in its place.
func (k *Kernel) hostEditQueue(args, _ []int64) error {
	queue, reject := args[0], uint64(args[2])
	list := k.editing[:0]
	for data := k.listContents(queue); len(data) > 0; {
		var t transaction
		t, data = decodeTransaction(data)
		list = append(list, t)
	}
	k.editing = list
	added, kept := list[len(list)-1], k.keeping[:0]
	var rejecting []bool // by byte of added: a later transaction in the window has another value
	for _, old := range slices.Backward(list[:len(list)-1]) {
		if !old.overlaps(added.span) || old.time < added.time-reject {
			kept = append(kept, old)
			continue
		}
		if rejecting == nil {
			rejecting = make([]bool, added.size())
		}
		for _, at := range survivors(k.queues[queue].signal.Shape, old, added, rejecting) {
			kept = append(kept, old.slice(at))
		}
	}
	slices.Reverse(kept)
	place := len(kept)
	for place > 0 && kept[place-1].time > added.time {
		place--
	}
	kept = slices.Insert(kept, place, added)
	k.keeping, k.encoded = kept, k.encoded[:0]
	for _, t := range kept {
		k.encoded = t.appendTo(k.encoded)
	}
	k.arena.Store(8, queue+queueLast, int64(kept[len(kept)-1].time))
	return k.setList(queue, k.encoded, 0)
}

// survivors returns the parts of an old transaction that a new one leaves.
func survivors(shape *lower.Shape, old, added transaction, rejecting []bool) []span {
	common := old.clip(added.span)
	spans := []span{{old.lo, common.lo}, {common.hi, old.hi}}
	if old.time < added.time {
		scalars(shape, common, func(at span, _ *lower.Shape) {
			same := old.null == added.null && (old.null || bytes.Equal(old.slice(at).value, added.slice(at).value))
			if rejected := &rejecting[at.lo-added.lo]; same && !*rejected {
				spans = append(spans, at)
			} else {
				*rejected = true
			}
		})
	}
	return slices.DeleteFunc(union(spans), span.empty)
}
