package converter

import (
	"cmp"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim/internal/record"
)

// A bridge is what the native parts of one pci_converter have in common.
type bridge struct {
	machine Machine
	path    string
	wires   map[string][]Wire
	checker *Checker // nil if there is none

	shared struct {
		Target, Master string // the last cards to be so, if there are several
		Access         access // the machine's last

		BadAddressParity, BadDataParity bool // are due
	}
}

type access struct {
	Space       bus.Space
	Write       bool
	Addr        uint64
	Instruction uint64
	ByGuest     bool
}

func (a *access) String() string {
	text := record.Describe(&bus.Transaction{Space: a.Space, Write: a.Write, Addr: a.Addr})
	if a.Space == bus.IO {
		return "an " + text
	}
	return "a " + text
}

func (b *bridge) line(port string) []Wire {
	if b.wires[port] == nil {
		b.wires[port] = b.machine.Wires(b.path, port)
	}
	return b.wires[port]
}

func (b *bridge) target() string { return cmp.Or(b.machine.SoleCard(), b.shared.Target) }

func (b *bridge) master() string { return cmp.Or(b.machine.SoleCard(), b.shared.Master) }

// asserter names a card that pulls an element of a line low.
func (b *bridge) asserter(port string, element int) string {
	if sole := b.machine.SoleCard(); sole != "" {
		return sole
	}
	for _, d := range b.line(port)[element].Drivers() {
		if d.Card != "" && d.Level.Low() {
			return d.Card
		}
	}
	return ""
}

// A witness notes who asserts FRAME# and DEVSEL#, and holds its bridge's state.
type witness struct {
	*bridge
	curious *bus.Pin[bool]
}

func witnessModel() bus.Model {
	return bus.Model{
		Name:  "converter_witness",
		Ports: append(signals(bus.Boolean, bus.Out, "curious"), signals(bus.Boolean, bus.In, "claims", "starts")...),
	}
}

func newWitness(s *bus.Socket, b *bridge) bus.Component {
	bus.PinOf[bool](s, "starts").OnChange(func(bool) { b.shared.Master = b.asserter("frame_n", 0) })
	bus.PinOf[bool](s, "claims").OnChange(func(bool) {
		var first Driver
		for _, d := range b.line("devsel_n")[0].Drivers() {
			switch {
			case !d.Level.Low():
			case first.Process == "":
				first = d
			case d.Card != first.Card:
				b.checker.doubleClaim(first, d)
			}
		}
		b.shared.Target = first.Card
	})
	return &witness{b, bus.PinOf[bool](s, "curious")}
}

func (w *witness) Reset() { w.curious.Drive(w.machine.SoleCard() == "") }

func (w *witness) State() any { return &w.shared }
