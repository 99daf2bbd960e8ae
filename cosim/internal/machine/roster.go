package machine

import (
	"slices"
	"strings"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim/internal/card"
	"github.com/riser-sim/riser/cosim/internal/foreign"
	"github.com/riser-sim/riser/cosim/internal/record"
)

// A roster knows which card each part of the design belongs to. In a system that
// the user wired, a card is an instance in the top entity that is seen on the bus.
type roster struct {
	joint    *foreign.Joint
	recorder *record.Recorder

	list   []rosterCard
	owners map[string]*card.Card // by label; nil in the user's own system
	only   string                // the one VHDL card, if that is known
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
func (r *roster) enrolAll(cards []*card.Card, owners map[string]*card.Card) {
	r.owners = owners
	var pinLevel []string
	for _, c := range cards {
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
	if owner := r.owners[name]; owner != nil {
		return owner.Name
	}
	onBus := slices.ContainsFunc(model.Ports, func(p bus.Port) bool { return p.Kind == bus.PCIBus })
	if r.owners == nil && onBus && !strings.Contains(name, ".") {
		r.enrol(name, false)
	}
	return name
}

// Driver implements [converter.Witness].
func (r *roster) Driver(component *bus.Socket, port string) string {
	if r.only != "" {
		return r.only
	}
	_, path, _ := strings.Cut(r.joint.LowDriver(component, port), ".")
	label, _, _ := strings.Cut(path, ".")
	if owner := r.owners[label]; owner != nil {
		return owner.Name
	}
	if r.owners == nil && label != "" {
		r.enrol(label, true)
	}
	return label
}

// Burst implements [converter.Witness].
func (r *roster) Burst(card string) { r.recorder.Burst(card) }
