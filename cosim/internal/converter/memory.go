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
	socket  *bus.Socket
	link    *bus.Link
	witness Witness

	question, command, addressLow, addressHigh *bus.Pin[int32]
	lanes, writeData, verdict, readData        *bus.Pin[int32]

	state struct {
		Address uint64 // of the present data phase
		Write   bool
		Linear  bool
	}
	probe bus.Transaction
}

func memoryModel(w Witness) bus.Model {
	return bus.Model{
		Name: "converter_memory",
		Doc:  "Part of pci_converter.",
		Ports: ports(
			signals(bus.Boolean, bus.In, "asked"),
			signals(bus.Integer, bus.In, "question", "command", "address_low", "address_high", "lanes", "write_data"),
			signals(bus.Integer, bus.Out, "verdict", "read_data"),
			signals(bus.StdLogic, bus.In, "frame_n")),
		New: func(s *bus.Socket) (bus.Component, error) {
			number := func(port string) *bus.Pin[int32] { return bus.PinOf[int32](s, port) }
			m := &memory{
				socket: s, link: s.Link("pci"), witness: w,
				question: number("question"), command: number("command"),
				addressLow: number("address_low"), addressHigh: number("address_high"),
				lanes: number("lanes"), writeData: number("write_data"), verdict: number("verdict"), readData: number("read_data"),
			}
			bus.PinOf[bool](s, "asked").OnChange(func(bool) {
				verdict := m.answer(m.question.Get())
				if verdict != proceed {
					w.Burst("")
				}
				m.verdict.Drive(verdict)
			})
			return m, nil
		},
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
		return m.prepare(uint8(m.lanes.Get()))
	case noPhase:
		return decline
	}
	if s.Write {
		m.link.WriteLanes(bus.Memory, s.Address, uint8(m.lanes.Get()), uint32(m.writeData.Get()))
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
	card := m.witness.Driver(m.socket, "frame_n")
	m.link.SpeakFor(card)
	m.witness.Burst(card)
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
	m.readData.Drive(int32(value << (8 * lane)))
	return proceed
}
