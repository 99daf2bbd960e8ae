package machine

import (
	"slices"
	"strings"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim/internal/card"
	"github.com/riser-sim/riser/cosim/internal/converter"
	"github.com/riser-sim/riser/cosim/internal/record"
	"github.com/riser-sim/riser/vhdl"
)

// A roster knows which card each part of the design belongs to. In a system that
// the user wired, a card is an instance in the top entity that is seen on the bus.
type roster struct {
	machine  *Machine
	recorder *record.Recorder

	list   []rosterCard
	owners map[string]*card.Card // by label; nil in the user's own system
	pads   map[string]string     // as in card.System
	slots  map[string]int        // by name, in a generated system
	only   string                // the one VHDL card, if that is known
	found  map[string][]vhdl.Net
}

type rosterCard struct {
	Name     string
	PinLevel bool
}

func (r *roster) enrol(name string, pinLevel bool) {
	if !slices.ContainsFunc(r.list, func(c rosterCard) bool { return c.Name == name }) {
		r.list = append(r.list, rosterCard{name, pinLevel})
		r.recorder.Count(name)
	}
}

// enrolAll takes the cards of a generated system.
func (r *roster) enrolAll(cards []*card.Card, system *card.System) {
	r.owners, r.pads, r.slots = system.Owners, system.Pads, map[string]int{}
	var pinLevel []string
	for _, c := range cards {
		r.slots[c.Name] = c.Slot
		if r.enrol(c.Name, c.Model == ""); c.Model == "" {
			pinLevel = append(pinLevel, c.Name)
		}
	}
	if len(pinLevel) == 1 {
		r.only = pinLevel[0]
	}
}

// componentName names a native component by its path below the top entity.
func (r *roster) componentName(path string, model bus.Model) string {
	_, name, _ := strings.Cut(path, ".")
	label, _, _ := strings.Cut(name, ".")
	onBus := slices.ContainsFunc(model.Ports, func(p bus.Port) bool { return p.Kind == bus.PCIBus })
	if owner := r.owners[label]; owner != nil && (onBus || label == name) {
		return owner.Name
	}
	if r.owners == nil && onBus && !strings.Contains(name, ".") {
		r.enrol(name, false)
	}
	return name
}

// SoleCard implements [converter.Machine].
func (r *roster) SoleCard() string { return r.only }

// Instruction implements [converter.Machine].
func (r *roster) Instruction() (address uint64, running bool) {
	instructions, address := r.machine.board.Processor().Progress()
	return address, instructions > 0
}

// Wires implements [converter.Machine].
func (r *roster) Wires(host, port string) []converter.Wire {
	nets := r.nets(host + "." + port)
	wires := make([]converter.Wire, len(nets))
	for i, net := range nets {
		wires[i] = wire{r, host + ".", net, i}
	}
	return wires
}

// nets finds a signal that riser itself has declared.
func (r *roster) nets(path string) []vhdl.Net {
	if r.found[path] == nil {
		_, nets, err := r.machine.sim.Find(r.machine.top + "." + path)
		if err != nil {
			panic(err)
		}
		if r.found == nil {
			r.found = map[string][]vhdl.Net{}
		}
		r.found[path] = nets
	}
	return r.found[path]
}

// A wire is one bit of a converter's line.
type wire struct {
	roster *roster
	host   string // what the paths of the converter's own processes start with
	net    vhdl.Net
	index  int // in its line
}

func (w wire) Level() bus.Logic { return bus.Logic(w.roster.machine.sim.Value(w.net)) }

func (w wire) Drivers() []converter.Driver {
	sources := w.roster.machine.sim.Contributions(w.net)
	drivers := make([]converter.Driver, 0, len(sources))
	for _, source := range sources {
		_, path, _ := strings.Cut(source.Path, ".")
		d := converter.Driver{Process: path, Level: bus.Logic(source.Value)}
		path, _, _ = strings.Cut(path, " ") // a place in the source may follow
		if pad := w.roster.pads[path]; pad != "" {
			behind := wire{w.roster, w.host, w.roster.nets(pad)[w.index], w.index}.Drivers()
			drivers = append(drivers, slices.DeleteFunc(behind, func(d converter.Driver) bool { return d.Card == "" })...)
			continue
		}
		if !strings.HasPrefix(path, w.host) {
			d.Card = w.roster.ownerOf(path, d.Level)
		}
		drivers = append(drivers, d)
	}
	return drivers
}

// ownerOf names the card that a driver belongs to.
func (r *roster) ownerOf(path string, level bus.Logic) string {
	label, _, inInstance := strings.Cut(path, ".")
	switch owner := r.owners[label]; {
	case owner != nil:
		return owner.Name
	case r.owners != nil, !inInstance && level == bus.LogicH:
		return ""
	case inInstance && level == bus.Logic0:
		r.enrol(label, true)
	}
	return label
}

// Burst implements [converter.Machine].
func (r *roster) Burst(card string) { r.recorder.Burst(card) }
