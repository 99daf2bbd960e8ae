package bus

const (
	claimBits = 8

	// maxUnclaimed bounds the memory of addresses that nobody claims, which a
	// guest that scans an address space would otherwise grow without end.
	maxUnclaimed = 1 << 16
)

// A bus finds the responder for each transaction, and remembers it.
type bus struct {
	board      *Board
	links      []*Link
	responders []*Link
	last       []*Link
	routers    []func(slot, pin int, asserted bool)
	functions  []*PCIFunction

	saboteur      Saboteur
	interceptions uint64

	claims    [1 << claimBits]claim
	unclaimed map[cycle]struct{} // what the last responders have declined
}

// A cycle is all that a target may decode. A POST card, for one, claims writes
// to a port and not reads.
type cycle struct {
	initiator *Link
	addr      uint64
	shape     uint64 // size, space and direction, in one word so that copies are quick
}

func shapeOf(size int, space Space, write bool) uint64 {
	return uint64(size)<<16 | uint64(space)<<1 | toBits(write)
}

type claim struct {
	cycle
	responder *Link
	last      bool
}

func (b *bus) join(s *Socket) *Link {
	l := &Link{bus: b, socket: s, name: s.name}
	b.links = append(b.links, l)
	return l
}

func (b *bus) forget() {
	clear(b.claims[:])
	b.unclaimed = nil
}

func (b *bus) route(from *Link, t *Transaction) Response {
	board := b.board
	if board.ripple == maxRipple {
		board.fail("a %v transaction at %#x goes round in a loop through %q", t.Space, t.Addr, from.socket.name)
	}
	if board.ended {
		return Unclaimed
	}
	before := b.interceptions
	response, intercepted := b.intercept(t, from.name, false)
	if !intercepted {
		board.ripple++
		response = b.find(from, t)
		board.ripple--
	}
	if b.interceptions != before {
		b.forget()
	}
	if t.Write && t.Space == Config {
		// The write may have moved a window on a bus behind or before a bridge.
		for _, bus := range board.buses {
			bus.forget()
		}
	}
	return response
}

func (b *bus) find(from *Link, t *Transaction) Response {
	key := cycle{from, t.Addr, shapeOf(len(t.Data), t.Space, t.Write)}
	entry := &b.claims[(t.Addr<<1|toBits(t.Write))*0x9e3779b97f4a7c15>>(64-claimBits)]
	var asked *Link
	if entry.cycle == key && (!entry.last || b.board.CanWait()) {
		asked = entry.responder
		if response := b.offer(asked, entry.last, t); response != Unclaimed {
			return response
		}
		*entry = claim{}
	}
	ask := func(responders []*Link, last bool) Response {
		for _, l := range responders {
			if l == from || l == asked {
				continue
			}
			// The entry is made first, so that a responder's Forget removes it.
			entry.cycle, entry.responder, entry.last = key, l, last
			if response := b.offer(l, last, t); response != Unclaimed {
				return response
			}
		}
		*entry = claim{}
		return Unclaimed
	}
	if response := ask(b.responders, false); response != Unclaimed || len(b.last) == 0 || !b.board.CanWait() {
		return response
	}
	if _, declined := b.unclaimed[key]; declined {
		return Unclaimed
	}
	response := ask(b.last, true)
	if response == Unclaimed {
		if b.unclaimed == nil || len(b.unclaimed) == maxUnclaimed {
			b.unclaimed = map[cycle]struct{}{}
		}
		b.unclaimed[key] = struct{}{}
	}
	return response
}

func (b *bus) offer(l *Link, last bool, t *Transaction) Response {
	response, intercepted := Done, false
	if last {
		response, intercepted = b.intercept(t, l.socket.name, true)
	}
	if intercepted {
		return response
	}
	response = l.respond(t)
	if response == Unclaimed {
		return response
	}
	if t.responder == nil {
		t.responder = l
	}
	if last && t.Write {
		// Any register of such a responder may open a window.
		b.unclaimed = nil
	}
	return response
}
