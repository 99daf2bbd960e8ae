package converter

import "github.com/riser-sim/riser/bus"

// interrupts passes one slot's INTx pins to the abstract bus.
type interrupts struct{}

var interruptPins = []string{"inta_n", "intb_n", "intc_n", "intd_n"}

func interruptsModel() bus.Model {
	return bus.Model{
		Name:     "converter_interrupts",
		Generics: []bus.Generic{{Name: "slot", Default: int64(0)}, {Name: "first_slot", Default: int64(0)}},
		Ports:    ports(signals(bus.StdLogic, bus.In, interruptPins...)),
	}
}

func newInterrupts(s *bus.Socket, b *bridge) bus.Component {
	link, slot := s.Link("pci"), int(bus.GenericOf[int64](s, "slot"))
	element := slot - int(bus.GenericOf[int64](s, "first_slot"))
	for pin, port := range interruptPins {
		bus.PinOf[bus.Logic](s, port).OnChange(func(level bus.Logic) {
			if level.Low() {
				link.SpeakFor(b.asserter(port, element))
			}
			link.SetINTx(slot, pin, level.Low())
		})
	}
	return interrupts{}
}

func (interrupts) Reset() {}

func (interrupts) State() any { return nil }
