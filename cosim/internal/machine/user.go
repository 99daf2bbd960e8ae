package machine

import (
	"cmp"
	"slices"
	"strings"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim/internal/card"
	"github.com/riser-sim/riser/cosim/internal/foreign"
	"github.com/riser-sim/riser/cosim/internal/user"
	"github.com/riser-sim/riser/vhdl"
	"github.com/riser-sim/riser/vm"
)

// A part is a component of the machine.
type part struct {
	model     string
	socket    *bus.Socket
	component bus.Component
}

// Component returns the first component that is a T, or the zero value.
func Component[T any](m *Machine) (found T) {
	for _, p := range m.parts {
		if found, ok := p.component.(T); ok {
			return found
		}
	}
	return found
}

// busOf returns the net on a port of the first instance of a model, as Board.Add takes it.
func (m *Machine) busOf(model, port string) []*bus.Net {
	if i := slices.IndexFunc(m.parts, func(p part) bool { return p.model == model }); i >= 0 {
		return []*bus.Net{m.joint.Bus(m.parts[i].socket, port)}
	}
	return nil
}

// seatUser joins the simulated user to the PC. It has no VHDL, so that machines
// whose users do different things can share a snapshot.
func (m *Machine) seatUser(cards []*card.Card) error {
	m.user.Machine = user.Machine{
		Board: m.board, Signals: signals{m.joint, m}, HasGuest: m.hasGuest, Slots: map[string]int{},
		Serial: Component[vm.Serial](m), Keyboard: Component[vm.Keyboard](m), Display: Component[vm.Display](m),
		Processor: Component[vm.Injector](m), Drives: Component[vm.Drives](m), IsCard: m.isCard,
	}
	if halves := (converterHalves{Component[parityInverter](m), Component[dmaAborter](m)}); halves.parityInverter != nil {
		m.user.Converter = halves
	}
	for _, c := range cards {
		m.user.Cards, m.user.Slots[strings.ToLower(c.Name)] = append(m.user.Cards, c.Name), c.Slot
	}
	ports := map[string][]*bus.Net{"pci": m.busOf("i440fx", "pci"), "io": m.busOf("x86_processor", "io"), "memory": m.busOf("x86_processor", "memory")}
	if _, err := m.board.Add("user", m.user.Model(), nil, ports); err != nil {
		return err
	}
	return cmp.Or(m.user.Check(m.options.Steps), m.user.CheckFaults(m.options.Faults))
}

type (
	parityInverter  interface{ InvertParity(address bool) }
	dmaAborter      interface{ AbortDMA(target bool) }
	converterHalves struct {
		parityInverter
		dmaAborter
	}
)

// UserMachine returns the parts that steps and faults work on.
func (m *Machine) UserMachine() user.Machine { return m.user.Machine }

func (m *Machine) isCard(component string) bool {
	return slices.Contains(m.cards.list, rosterCard{Name: component}) ||
		slices.ContainsFunc(m.parts, func(p part) bool { return p.model == "converter_requests" && p.socket.Name() == component })
}

// Signals lists the signals of the design, with paths that start below the top entity.
func (m *Machine) Signals() (below []vhdl.Signal) {
	for _, signal := range m.sim.Signals() {
		if path, ok := strings.CutPrefix(signal.Path, m.top+"."); ok {
			signal.Path = path
			below = append(below, signal)
		}
	}
	return below
}

// signals finds paths that start at the top entity or just below it.
type signals struct {
	*foreign.Joint
	machine *Machine
}

func (s signals) Find(path string) (vhdl.Type, []vhdl.Net, error) {
	top := s.machine.top + "."
	if strings.HasPrefix(strings.ToLower(path), top) {
		if t, nets, err := s.machine.sim.Find(path); err == nil {
			return t, nets, nil
		}
	}
	return s.machine.sim.Find(top + path)
}

func (s signals) Limits(n vhdl.Net) (low, high int64) { return s.machine.sim.Limits(n) }
