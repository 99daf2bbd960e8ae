package converter

import (
	"fmt"
	"slices"

	"github.com/riser-sim/riser/bus"
)

const (
	// maxCompletion is how long a card may put off a memory write (PCI 2.3, 3.5.3).
	maxCompletion = 334 * Period

	// maxRetries bounds attempts that move no data. They take over 10 ms.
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

// A Host is the converter as an initiator, for those who put a card to the test.
type Host interface {
	// Stress changes how accesses are played, until the next reset.
	Stress(bursts bool, waitStates int)

	// InvertParity makes PAR wrong, once, for the next address or data that the converter drives.
	InvertParity(address bool)

	// DevselClock returns the clock after the address in which the last access was claimed, or 0.
	DevselClock() int
}

// requests hands the transactions that no native device claims to
// converter_initiator, and lets time pass while it plays them.
type requests struct {
	*bridge
	socket       *bus.Socket
	link         *bus.Link
	trdyDeadline int64

	request, served, last, moved                   *bus.Pin[bool]
	badAddressParity, badDataParity                *bus.Pin[bool]
	resets, command, slot, addressLow, addressHigh *bus.Pin[int32]
	lanes, writeData, readData, ending             *bus.Pin[int32]
	waits, devselClock                             *bus.Pin[int32]

	state struct {
		Resets  int32
		Request bool
		Bursts  bool
	}

	// The transaction under way. A run never stops in the middle of one.
	transaction *bus.Transaction
	phases      []bus.Phase
	done        int  // phases that have moved their data
	spoiled     bool // the present one has the wrong parity
	over        func() bool
}

func requestsModel() bus.Model {
	return bus.Model{
		Name: "converter_requests",
		Generics: []bus.Generic{
			{Name: "bursts", Default: false}, {Name: "wait_states", Default: int64(0)}, {Name: "trdy_deadline", Default: int64(0)},
		},
		Ports: ports(
			signals(bus.Boolean, bus.Out, "request", "last", "bad_address_parity", "bad_data_parity"),
			signals(bus.Integer, bus.Out, "resets", "waits", "command", "slot", "address_low", "address_high", "lanes", "write_data"),
			signals(bus.Boolean, bus.In, "accepted", "served", "moved"),
			signals(bus.Integer, bus.In, "read_data", "ending", "devsel_clock")),
	}
}

func newRequests(s *bus.Socket, b *bridge) bus.Component {
	flag := func(port string) *bus.Pin[bool] { return bus.PinOf[bool](s, port) }
	number := func(port string) *bus.Pin[int32] { return bus.PinOf[int32](s, port) }
	r := &requests{
		bridge: b, socket: s, link: s.Link("pci"), trdyDeadline: bus.GenericOf[int64](s, "trdy_deadline"),
		request: flag("request"), served: flag("served"), last: flag("last"), moved: flag("moved"),
		badAddressParity: flag("bad_address_parity"), badDataParity: flag("bad_data_parity"),
		resets: number("resets"), command: number("command"), slot: number("slot"),
		addressLow: number("address_low"), addressHigh: number("address_high"),
		lanes: number("lanes"), writeData: number("write_data"), readData: number("read_data"), ending: number("ending"),
		waits: number("waits"), devselClock: number("devsel_clock"),
	}
	r.over = func() bool { return r.served.Get() == r.state.Request }
	r.link.RespondLast(r.respond)
	flag("accepted").OnChange(func(bool) { r.accept() })
	return r
}

func (r *requests) Reset() {
	r.state.Resets++
	r.resets.Drive(r.state.Resets)
	r.Stress(bus.GenericOf[bool](r.socket, "bursts"), int(bus.GenericOf[int64](r.socket, "wait_states")))
}

func (r *requests) State() any { return &r.state }

// Stress implements [Host].
func (r *requests) Stress(bursts bool, waitStates int) {
	r.state.Bursts = bursts
	r.waits.Drive(int32(waitStates))
}

// InvertParity implements [Host].
func (r *requests) InvertParity(address bool) {
	if address {
		r.shared.BadAddressParity = true
	} else {
		r.shared.BadDataParity = true
	}
}

// DevselClock implements [Host].
func (r *requests) DevselClock() int { return int(r.devselClock.Get()) }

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
	t, last := r.transaction, &r.shared.Access
	last.Space, last.Write, last.Addr = t.Space, t.Write, t.Addr
	last.Instruction, last.ByGuest = r.machine.Instruction()
	r.expect(t)
	var firstRetry bus.Time
	for retries := range maxRetries {
		if r.start(); !r.socket.Wait(maxAttempt, r.over) {
			r.socket.Fail("%v waited %v for the PCI bus: %s%s", last, maxAttempt, r.blocker(), waveHint)
			return bus.Aborted
		}
		if r.moved.Get() {
			r.accept()
		}
		ending := r.ending.Get()
		if ending != masterAbort {
			r.link.SpeakFor(r.target(true))
		}
		switch {
		case ending == stalled:
			r.socket.Fail("card %q claimed %v and gave no TRDY# in %d clocks%s", r.target(true), last, r.trdyDeadline, waveHint)
			return bus.Aborted
		case r.done > 0:
			return bus.Done
		case ending == masterAbort:
			return bus.Unclaimed
		case ending == targetAbort:
			return bus.Aborted
		case retries == 0:
			firstRetry = r.socket.Now()
		case t.Write && t.Space == bus.Memory && r.socket.Now()-firstRetry > maxCompletion:
			r.checker.slowWrite()
			firstRetry = bus.Never
		}
	}
	r.socket.Fail("card %q answered %v with retry %d times in a row%s", r.target(true), last, maxRetries, waveHint)
	return bus.Aborted
}

// blocker says why the bus is never idle.
func (r *requests) blocker() string {
	for _, l := range []line{lines[frameLine], lines[irdyLine]} {
		for _, d := range r.line(l.port)[0].Drivers() {
			if d.Card != "" && d.Level.Low() {
				return fmt.Sprintf("card %q keeps %s asserted, in %s", d.Card, l.name, d.Process)
			}
		}
	}
	return "FRAME# or IRDY# stays asserted"
}

func (r *requests) start() {
	command, address, slot := addressPhase(r.transaction)
	r.command.Drive(command)
	r.addressLow.Drive(int32(address))
	r.addressHigh.Drive(int32(address >> 32))
	r.slot.Drive(slot)
	r.badAddressParity.Drive(r.shared.BadAddressParity)
	r.shared.BadAddressParity = false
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
	r.spoiled = r.transaction.Write && r.shared.BadDataParity
	r.badDataParity.Drive(r.spoiled)
	r.last.Drive(!r.state.Bursts || r.transaction.Space != bus.Memory || r.done == len(r.phases)-1)
}

func (r *requests) accept() {
	if r.transaction == nil || r.done == len(r.phases) {
		return
	}
	if !r.transaction.Write {
		r.phases[r.done].Supply(uint32(r.readData.Get()))
	} else if r.spoiled {
		r.shared.BadDataParity = false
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
		// On a real board IDSEL is wired to one of AD[31:11], as in the 82441FX,
		// and some cards count on one of them being set.
		slot = int32(t.Addr >> 11)
		command, address = commandConfigRead, address&0x7fc|1<<(11+slot%21)
	}
	if t.Write {
		command |= 1
	}
	return command, address, slot
}
