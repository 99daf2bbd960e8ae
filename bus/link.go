package bus

import "math/bits"

// pageSize is the boundary at which long transactions are cut, so that each
// piece has a fair chance of lying within one responder.
const pageSize = 4096

// A Link is a component's end of a bus. A component is never offered its own transactions.
type Link struct {
	bus     *bus
	socket  *Socket
	name    string // in records
	port    int    // on a board that stands in
	respond func(*Transaction) Response
	intx    [32]uint8 // by slot, a bit for each of the four pins

	// Transactions nest, and reusing one for each depth keeps them off the heap.
	scratch []*scratch
	depth   int
}

type scratch struct {
	Transaction
	word [8]byte
}

// Respond makes the component a responder. It is offered transactions in the
// order in which components were added, and returns [Unclaimed], having changed
// nothing, for addresses that are not its own.
func (l *Link) Respond(respond func(*Transaction) Response) {
	l.respond = respond
	l.bus.responders = append(l.bus.responders, l)
	if r := l.remote(); r != nil {
		r.Respond(l.port, false)
	}
}

// RespondLast makes the component a responder that is costly to ask, and that
// may use [Socket.Wait]. It is offered only what no other responder claims, and
// an address that it leaves unclaimed is not offered again until a reset, a
// configuration write or a write that it takes. It is passed over for
// transactions that start while time cannot pass.
func (l *Link) RespondLast(respond func(*Transaction) Response) {
	l.respond = respond
	l.bus.last = append(l.bus.last, l)
	if r := l.remote(); r != nil {
		r.Respond(l.port, true)
	}
}

// SpeakFor is for a bridge to parts that are not components: it sets the name
// that the observer is given for what is done through this link from now on.
func (l *Link) SpeakFor(name string) {
	if l.name = name; l.remote() != nil {
		l.remote().SpeakFor(l.port, name)
	}
}

// Forget empties the bus's memory of who claims what. A responder calls it when
// it starts to decode new addresses other than by a configuration write.
func (l *Link) Forget() {
	if l.bus.forget(); l.remote() != nil {
		l.remote().Forget(l.port)
	}
}

// Read starts a read of 1 to 8 bytes.
func (l *Link) Read(space Space, addr uint64, size int) (uint64, Response) {
	return l.word(space, false, addr, size, 0)
}

// Write starts a write of 1 to 8 bytes.
func (l *Link) Write(space Space, addr uint64, size int, value uint64) Response {
	_, response := l.word(space, true, addr, size, value)
	return response
}

// WriteLanes writes those bytes of an aligned 32-bit word whose bits are set in
// enables. Each run of adjacent bytes is one transaction.
func (l *Link) WriteLanes(space Space, addr uint64, enables uint8, value uint32) Response {
	response := Done
	for enables &= 15; enables != 0; {
		lane := bits.TrailingZeros8(enables)
		size := bits.TrailingZeros8(^(enables >> lane))
		enables &^= (1<<size - 1) << lane
		if r := l.Write(space, addr+uint64(lane), size, uint64(value>>(8*lane))); r != Done {
			response = r
		}
	}
	return response
}

// Transfer starts a read or a write of any length. Its response is Done only if
// that of every piece is.
func (l *Link) Transfer(space Space, write bool, addr uint64, data []byte) Response {
	s := l.enter()
	defer l.leave()
	return l.transfer(&s.Transaction, space, write, addr, data)
}

// Forward is for a bridge: it passes on a transaction that it was offered, and
// returns the response to give.
func (l *Link) Forward(t *Transaction) Response {
	if r := l.remote(); r != nil {
		return r.Transfer(l.port, t, true)
	}
	return l.bus.route(l, t)
}

func (l *Link) word(space Space, write bool, addr uint64, size int, value uint64) (uint64, Response) {
	if size < 1 || size > 8 {
		l.socket.Fault("it started an access of %d bytes", size)
		return 0, Unclaimed
	}
	s := l.enter()
	defer l.leave()
	whole := Transaction{Data: s.word[:size]}
	whole.SetValue(value)
	response := l.transfer(&s.Transaction, space, write, addr, whole.Data)
	return whole.Value(), response
}

func (l *Link) enter() *scratch {
	if l.depth == len(l.scratch) {
		l.scratch = append(l.scratch, new(scratch))
	}
	l.depth++
	return l.scratch[l.depth-1]
}

func (l *Link) leave() { l.depth-- }

func (l *Link) transfer(t *Transaction, space Space, write bool, addr uint64, data []byte) Response {
	b, overall := l.bus.board, Done
	if b.remote != nil {
		*t = Transaction{Space: space, Write: write, Addr: addr, Data: data}
		return b.remote.Transfer(l.port, t, false)
	}
	for len(data) > 0 {
		start, size := b.now, min(len(data), int(pageSize-addr%pageSize))
		// Field by field: copying a whole struct stalls on the stores that have just filled it.
		t.Space, t.Write, t.Addr, t.Data, t.responder = space, write, addr, data[:size], nil
		response := l.bus.route(l, t)
		if response != Unclaimed && len(t.Data) > 0 {
			size = min(size, len(t.Data))
		}
		t.Addr, t.Data = addr, data[:size]
		if response != Done {
			overall = response
			for i := 0; i < size && !write; i++ {
				data[i] = 0xff
			}
		}
		if b.observer != nil {
			record := Record{Transaction: *t, Start: start, End: b.now, Initiator: l.name, Response: response}
			if t.responder != nil {
				record.Responder = t.responder.name
			}
			b.observer.Transaction(record)
		}
		addr, data = addr+uint64(size), data[size:]
	}
	return overall
}

// SetINTx sets the level that this component gives to an interrupt pin of a PCI
// slot, 0 being INTA#. The line is asserted while any component asserts it.
func (l *Link) SetINTx(slot, pin int, asserted bool) {
	if slot < 0 || slot >= len(l.intx) || pin < 0 || pin > 3 {
		l.socket.Fault("it set interrupt pin %d of slot %d", pin, slot)
		return
	}
	if r := l.remote(); r != nil {
		r.SetINTx(l.port, slot, pin, asserted)
		return
	}
	if s := l.bus.saboteur; s != nil {
		asserted = s.Level(slot, pin, asserted)
	}
	before := l.INTx(slot, pin)
	if l.intx[slot] &^= 1 << pin; asserted {
		l.intx[slot] |= 1 << pin
	}
	if l.INTx(slot, pin) == before {
		return
	}
	if b := l.bus.board; b.observer != nil {
		what := "releases INT" + "ABCD"[pin:pin+1] + "# of slot"
		if asserted {
			what = "asserts INT" + "ABCD"[pin:pin+1] + "# of slot"
		}
		b.observer.Note(b.now, l.name, what, uint64(slot))
	}
	for _, f := range l.bus.routers {
		f(slot, pin, asserted)
	}
}

// INTx reports whether an interrupt pin of a slot, 0 to 31, is asserted.
func (l *Link) INTx(slot, pin int) bool {
	if r := l.remote(); r != nil {
		return r.INTx(l.port, slot, pin)
	}
	for _, other := range l.bus.links {
		if other.intx[slot]>>pin&1 != 0 {
			return true
		}
	}
	return false
}

// OnINTx is for an interrupt router: it calls f at each change of a slot's pin.
func (l *Link) OnINTx(f func(slot, pin int, asserted bool)) {
	if r := l.remote(); r != nil && len(l.bus.routers) == 0 {
		r.WatchINTx(l.port)
	}
	l.bus.routers = append(l.bus.routers, f)
}
