package converter

import (
	"math/bits"

	"github.com/riser-sim/riser/bus"
)

// What converter_target.vhd asks, and the answers, numbered as there.
const (
	decode     = iota // an address phase
	firstPhase        // the first byte enables are valid
	nextPhase         // a data phase is over and another follows
	lastPhase
	noPhase // the master left without ending its data phase
)

const (
	proceed = iota
	decline
	abort
)

// burstBoundary is where a burst is disconnected, so that no master keeps the bus for ever.
const burstBoundary = 4096

// memory serves the cards' memory transactions from the abstract bus.
type memory struct {
	*bridge
	link *bus.Link

	question, command, addressLow, addressHigh *bus.Pin[int32]
	lanes, writeData, verdict, readData        *bus.Pin[int32]
	badParity                                  *bus.Pin[bool]

	state struct {
		Address uint64 // of the present data phase
		Write   bool
		Linear  bool
		Spoiled bool  // its data has the wrong parity
		Doom    int32 // the verdict for the next transaction
	}
	probe bus.Transaction
}

func memoryModel() bus.Model {
	return bus.Model{
		Name: "converter_memory",
		Ports: ports(
			signals(bus.Boolean, bus.In, "asked"),
			signals(bus.Integer, bus.In, "question", "command", "address_low", "address_high", "lanes", "write_data"),
			signals(bus.Integer, bus.Out, "verdict", "read_data"),
			signals(bus.Boolean, bus.Out, "bad_parity")),
	}
}

func newMemory(s *bus.Socket, b *bridge) bus.Component {
	number := func(port string) *bus.Pin[int32] { return bus.PinOf[int32](s, port) }
	m := &memory{
		bridge: b, link: s.Link("pci"), badParity: bus.PinOf[bool](s, "bad_parity"),
		question: number("question"), command: number("command"),
		addressLow: number("address_low"), addressHigh: number("address_high"),
		lanes: number("lanes"), writeData: number("write_data"), verdict: number("verdict"), readData: number("read_data"),
	}
	bus.PinOf[bool](s, "asked").OnChange(func(bool) {
		verdict := m.answer(m.question.Get())
		if verdict != proceed {
			b.machine.Burst("")
		}
		m.verdict.Drive(verdict)
	})
	return m
}

// AbortDMA ends the next transaction that a card starts for the machine with a
// target abort, or else with a master abort.
func (m *memory) AbortDMA(target bool) {
	if m.state.Doom = decline; target {
		m.state.Doom = abort
	}
}

func (m *memory) Reset() {}

func (m *memory) State() any { return &m.state }

func (m *memory) answer(question int32) int32 {
	s := &m.state
	switch question {
	case decode:
		return m.decode()
	case firstPhase:
		if s.Doom == abort {
			s.Doom = proceed
			return abort
		}
		return m.prepare(uint8(m.lanes.Get()))
	case noPhase:
		return decline
	}
	if s.Write {
		// The word has been taken, so only a later phase can tell of its refusal.
		response := m.link.WriteLanes(bus.Memory, s.Address, uint8(m.lanes.Get()), uint32(m.writeData.Get()))
		if response == bus.Aborted && question == nextPhase {
			return abort
		}
	} else if s.Spoiled {
		s.Spoiled, m.shared.BadDataParity = false, false
	}
	s.Address += 4
	if question == lastPhase || !s.Linear || s.Address%burstBoundary == 0 || !m.claimed() {
		return decline
	}
	// With no wait state, data is due before the next byte enables can be seen.
	return m.prepare(0b1111)
}

func (m *memory) decode() int32 {
	command := m.command.Get()
	switch command {
	case commandMemoryRead, commandMemoryRead | 1, commandMemoryReadMany, commandMemoryReadLine, commandMemoryWriteLines:
	default:
		return decline
	}
	address := uint64(m.addressHigh.Get())<<32 | uint64(uint32(m.addressLow.Get()))
	// AD[1:0] give the burst order. A target that lacks it moves one word (PCI 2.3, 3.2.2.2).
	m.state.Address, m.state.Linear, m.state.Write = address&^3, address&3 == 0, command&1 != 0
	if !m.claimed() {
		return decline
	}
	if m.state.Doom == decline {
		m.state.Doom = proceed
		return decline
	}
	card := m.master()
	m.link.SpeakFor(card)
	m.machine.Burst(card)
	return proceed
}

func (m *memory) claimed() bool {
	m.probe = bus.Transaction{Space: bus.Memory, Write: m.state.Write, Addr: m.state.Address}
	return m.link.Forward(&m.probe) != bus.Unclaimed
}

// prepare fetches the data of a read, from its first enabled byte to its last.
func (m *memory) prepare(enables uint8) int32 {
	if m.state.Write || enables == 0 {
		return proceed
	}
	lane := bits.TrailingZeros8(enables)
	value, response := m.link.Read(bus.Memory, m.state.Address+uint64(lane), bits.Len8(enables)-lane)
	if response == bus.Aborted {
		return abort
	}
	m.state.Spoiled = m.shared.BadDataParity
	m.badParity.Drive(m.state.Spoiled)
	m.readData.Drive(int32(value << (8 * lane)))
	return proceed
}
