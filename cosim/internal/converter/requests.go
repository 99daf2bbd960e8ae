package converter

import (
	"slices"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim/internal/record"
)

const (
	// maxRetries bounds attempts that move no data. PCI allows a card 10 µs to
	// take a write (PCI 2.3, 3.5.3); this is over 10 ms.
	maxRetries = 100_000

	// maxAttempt bounds one attempt, of which only the wait for the bus has no
	// bound in the VHDL.
	maxAttempt = 100 * bus.Millisecond

	waveHint = "\n  see the pins with --wave stall.vcd"
)

// How an attempt ended, numbered as in converter_initiator.vhd.
const (
	completed = iota
	stopped
	masterAbort
	targetAbort
	stalled
)

// requests hands the transactions that no native device claims to
// converter_initiator, and lets time pass while it plays them.
type requests struct {
	socket       *bus.Socket
	bursts       bool
	trdyDeadline int64

	request, served, last, ready                   *bus.Pin[bool]
	resets, command, slot, addressLow, addressHigh *bus.Pin[int32]
	lanes, writeData, readData, ending             *bus.Pin[int32]

	state struct {
		Resets  int32
		Request bool
	}

	// The transaction under way. A run never stops in the middle of one.
	transaction *bus.Transaction
	phases      []bus.Phase
	done        int // phases that have moved their data
	card        string
}

func requestsModel(w Witness) bus.Model {
	return bus.Model{
		Name:     "converter_requests",
		Doc:      "Part of pci_converter.",
		Generics: []bus.Generic{{Name: "bursts", Default: false}, {Name: "trdy_deadline", Default: int64(0)}},
		Ports: ports(
			signals(bus.Boolean, bus.Out, "request", "last"),
			signals(bus.Integer, bus.Out, "resets", "command", "slot", "address_low", "address_high", "lanes", "write_data"),
			signals(bus.Boolean, bus.In, "ready", "accepted", "served"),
			signals(bus.Integer, bus.In, "read_data", "ending"),
			signals(bus.StdLogic, bus.In, "devsel_n")),
		New: func(s *bus.Socket) (bus.Component, error) { return newRequests(s, w), nil },
	}
}

func newRequests(s *bus.Socket, w Witness) *requests {
	flag := func(port string) *bus.Pin[bool] { return bus.PinOf[bool](s, port) }
	number := func(port string) *bus.Pin[int32] { return bus.PinOf[int32](s, port) }
	r := &requests{
		socket: s, bursts: bus.GenericOf[bool](s, "bursts"), trdyDeadline: bus.GenericOf[int64](s, "trdy_deadline"),
		request: flag("request"), served: flag("served"), last: flag("last"), ready: flag("ready"),
		resets: number("resets"), command: number("command"), slot: number("slot"),
		addressLow: number("address_low"), addressHigh: number("address_high"),
		lanes: number("lanes"), writeData: number("write_data"), readData: number("read_data"), ending: number("ending"),
	}
	link := s.Link("pci")
	link.RespondLast(r.respond)
	flag("accepted").OnChange(r.accepted)
	bus.PinOf[bus.Logic](s, "devsel_n").OnChange(func(level bus.Logic) {
		if level.Low() && r.transaction != nil && r.done < len(r.phases) {
			r.card = w.Driver(s, "devsel_n")
			link.SpeakFor(r.card)
		}
	})
	return r
}

func (r *requests) Reset() {
	r.state.Resets++
	r.resets.Drive(r.state.Resets)
}

func (r *requests) State() any { return &r.state }

func (r *requests) respond(t *bus.Transaction) bus.Response {
	r.transaction, r.phases, r.done = t, slices.AppendSeq(r.phases[:0], t.Phases()), 0
	response := r.play()
	r.transaction = nil
	if r.done == 0 {
		return response
	}
	// What is left is offered again: it may lie in another responder, or in none.
	if r.done < len(r.phases) {
		t.Data = t.Data[:r.phases[r.done].Addr-t.Addr]
	}
	return bus.Done
}

// play makes attempts until one moves data or is aborted.
func (r *requests) play() bus.Response {
	if len(r.phases) == 0 {
		return bus.Unclaimed
	}
	for range maxRetries {
		r.start()
		if !r.socket.Wait(maxAttempt, r.over) {
			r.socket.Fail("%s waited %v for the PCI bus: a card keeps FRAME# or IRDY# asserted%s", r.describe(), maxAttempt, waveHint)
			return bus.Aborted
		}
		switch ending := r.ending.Get(); {
		case ending == stalled:
			r.socket.Fail("card %q claimed %s and gave no TRDY# in %d clocks%s", r.card, r.describe(), r.trdyDeadline, waveHint)
			return bus.Aborted
		case r.done > 0:
			return bus.Done
		case ending == masterAbort:
			return bus.Unclaimed
		case ending == targetAbort:
			return bus.Aborted
		}
	}
	r.socket.Fail("card %q answered %s with retry %d times in a row%s", r.card, r.describe(), maxRetries, waveHint)
	return bus.Aborted
}

func (r *requests) over() bool { return r.served.Get() == r.state.Request }

func (r *requests) describe() string {
	if r.transaction.Space == bus.IO {
		return "an " + record.Describe(r.transaction)
	}
	return "a " + record.Describe(r.transaction)
}

func (r *requests) start() {
	command, address, slot := addressPhase(r.transaction)
	r.command.Drive(command)
	r.addressLow.Drive(int32(address))
	r.addressHigh.Drive(int32(address >> 32))
	r.slot.Drive(slot)
	r.present()
	r.state.Request = !r.state.Request
	r.request.Drive(r.state.Request)
}

// present offers the next data phase.
func (r *requests) present() {
	phase := r.phases[r.done]
	r.lanes.Drive(int32(phase.Enables))
	if r.transaction.Write {
		r.writeData.Drive(int32(phase.Merge(0)))
	}
	r.last.Drive(!r.bursts || r.transaction.Space != bus.Memory || r.done == len(r.phases)-1)
}

func (r *requests) accepted(bool) {
	if r.transaction == nil || r.done == len(r.phases) {
		return
	}
	if !r.transaction.Write {
		r.phases[r.done].Supply(uint32(r.readData.Get()))
	}
	if r.done++; r.done < len(r.phases) {
		r.present()
	}
}

// addressPhase gives C/BE#, AD, and the slot whose IDSEL is raised, or -1 (PCI 2.3, 3.2.2).
func addressPhase(t *bus.Transaction) (command int32, address uint64, slot int32) {
	command, address, slot = commandMemoryRead, t.Addr&^3, -1
	switch {
	case t.Space == bus.IO:
		command, address = commandIORead, t.Addr
	case t.Space == bus.Config && t.Addr>>16 != 0:
		command, address = commandConfigRead, address|1 // type 1, for a bus behind a bridge
	case t.Space == bus.Config:
		// On a real board IDSEL is wired to one of AD[31:11], as in the 82441FX.
		slot = int32(t.Addr >> 11)
		command, address = commandConfigRead, address&0x7fc|uint64(uint32(1)<<(11+slot))
	}
	if t.Write {
		command |= 1
	}
	return command, address, slot
}
