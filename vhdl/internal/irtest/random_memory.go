package irtest

import "github.com/riser-sim/riser/vhdl/internal/ir"

// address returns a place with room for the longest operation. The offsets are
// few, so that accesses meet.
func (w *writer) address() ir.Value {
	b, base := w.b, pick(w, ir.Int(w.Data), ir.Int(w.Data), w.local)
	offset := pick(w, 0, 8, 32, 64, w.rand.Int64N(40), w.rand.Int64N(128))
	if w.oneIn(4) && len(w.values) > 0 {
		base = b.Add(base, b.Shl(b.And(pick(w, w.values...), ir.Int(7)), ir.Int(w.rand.IntN(5))))
	}
	if w.oneIn(20) {
		offset -= 1 << 32
	}
	return b.Offset(base, offset)
}

func (w *writer) length() ir.Value {
	if w.oneIn(6) {
		return w.b.Rem(w.value(), ir.Int(pick(w, 70, longest)))
	}
	return ir.Int(pick(w, 8, 32, 32, w.rand.IntN(9), w.rand.IntN(66), w.rand.IntN(longest)))
}

func (w *writer) size() int { return 1 << w.rand.IntN(4) }

func (w *writer) load() ir.Value {
	return pick(w, w.b.Load, w.b.Load, w.b.LoadSigned)(w.size(), w.address())
}

func (w *writer) access() {
	switch b, size, at := w.b, w.size(), w.address(); w.rand.IntN(5) {
	case 0, 1:
		w.keep(w.load())
	case 2:
		b.Store(size, at, b.Op(pick(w, ir.OpAdd, ir.OpSub, ir.OpOr, ir.OpAnd), b.Load(size, at), w.value()))
	default:
		b.Store(size, at, w.value())
	}
}

func (w *writer) bulk() {
	b, at, n := w.b, w.address(), w.length()
	switch w.rand.IntN(8) {
	case 0, 1:
		b.Copy(at, pick(w, w.address, w.address, w.logicAddress)(), n)
	case 2:
		b.Fill(at, w.value(), n)
	case 3:
		w.keep(b.Equal(at, w.address(), n))
	case 4:
		w.keep(b.Pack(at, n), b.Binary(at, n, pick[byte](w, 0, 2)))
	case 5:
		other := w.address()
		b.Copy(other, at, n)
		w.keep(b.Equal(at, other, w.length()))
	default:
		b.Unpack(at, w.value(), n, pick[byte](w, 0, 2, 254))
	}
}

func (w *writer) logicAddress() ir.Value {
	return ir.Int(w.logic + 512*w.rand.Int64N(logicSlots) + pick(w, 0, 0, w.rand.Int64N(32)))
}

// logicBulk keeps the bytes of the logic area within the tables.
func (w *writer) logicBulk() {
	b, n, offset := w.b, w.length(), w.rand.Int64N(3)
	slot := func() ir.Value { return ir.Int(w.logic + 512*w.rand.Int64N(logicSlots) + offset) }
	switch w.rand.IntN(6) {
	case 0:
		b.Map1(pick(w, w.tables...), slot(), slot(), n)
	case 1:
		b.Map2(pick(w, w.tables...), slot(), slot(), slot(), n)
	case 2:
		b.Copy(w.logicAddress(), w.logicAddress(), n)
	case 3:
		w.keep(b.Pack(w.logicAddress(), n), b.Load(1, w.logicAddress()))
	default:
		b.Unpack(w.logicAddress(), w.value(), n, 2)
	}
}
