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

	// Looking at the drivers of DEVSEL# costs as much as an access, so the
	// witness is told when the machine's next target is known already.
	known    *bus.Pin[bool]
	targets  [1 << targetBits]knownTarget
	expected *knownTarget // of the access under way
	shaky    bool         // two targets have claimed one address

	shared struct {
		Target, Master string // of the last transaction that a card started, if there are several cards
		Access         access // the machine's last

		BadAddressParity, BadDataParity bool // are due
	}
}

const targetBits = 8

type knownTarget struct {
	space bus.Space
	write bool
	addr  uint64
	card  string
}

// expect tells the witness of the machine's next access.
func (b *bridge) expect(t *bus.Transaction) {
	if b.machine.SoleCard() != "" {
		return
	}
	if t.Space == bus.Config {
		clear(b.targets[:]) // it may move a window
	}
	key := knownTarget{space: t.Space, write: t.Write, addr: t.Addr}
	place := 2 * t.Addr
	if t.Write {
		place++
	}
	entry := &b.targets[place*0x9e3779b97f4a7c15>>(64-targetBits)]
	if key.card = entry.card; *entry != key || b.shaky {
		key.card = ""
	}
	*entry, b.expected = key, entry
	b.known.Drive(key.card != "")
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

// target names the target of the machine's access, or else that of a card's.
func (b *bridge) target(byHost bool) string {
	switch sole := b.machine.SoleCard(); {
	case !byHost && sole != "":
		return ""
	case !byHost:
		return b.shared.Target
	case sole != "" || b.expected == nil:
		return sole
	}
	return b.expected.card
}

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
		Ports: append(signals(bus.Boolean, bus.Out, "curious", "known"), signals(bus.Boolean, bus.In, "claims", "starts", "hosted")...),
	}
}

func newWitness(s *bus.Socket, b *bridge) bus.Component {
	hosted := bus.PinOf[bool](s, "hosted")
	bus.PinOf[bool](s, "starts").OnChange(func(bool) { b.shared.Master = b.asserter("frame_n", 0) })
	bus.PinOf[bool](s, "claims").OnChange(func(bool) {
		var first Driver
		for _, d := range b.line("devsel_n")[0].Drivers() {
			switch {
			case !d.Level.Low():
			case first.Process == "":
				first = d
			case d.Card != first.Card:
				b.shaky = true
				b.checker.doubleClaim(first, d, hosted.Get())
			}
		}
		if !hosted.Get() {
			b.shared.Target = first.Card
		} else if b.expected != nil {
			b.expected.card = first.Card
		}
	})
	b.known = bus.PinOf[bool](s, "known")
	return &witness{b, bus.PinOf[bool](s, "curious")}
}

func (w *witness) Reset() {
	clear(w.targets[:])
	w.curious.Drive(w.machine.SoleCard() == "")
}

func (w *witness) State() any { return &w.shared }
