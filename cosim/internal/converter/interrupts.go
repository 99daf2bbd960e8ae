package converter

import "github.com/riser-sim/riser/bus"

// interrupts passes one slot's INTx pins to the abstract bus.
type interrupts struct{}

func interruptsModel(w Witness) bus.Model {
	pins := []string{"inta_n", "intb_n", "intc_n", "intd_n"}
	return bus.Model{
		Name:     "converter_interrupts",
		Doc:      "Part of pci_converter.",
		Generics: []bus.Generic{{Name: "slot", Default: int64(0)}},
		Ports:    ports(signals(bus.StdLogic, bus.In, pins...)),
		New: func(s *bus.Socket) (bus.Component, error) {
			link, slot := s.Link("pci"), int(bus.GenericOf[int64](s, "slot"))
			for pin, port := range pins {
				bus.PinOf[bus.Logic](s, port).OnChange(func(level bus.Logic) {
					if level.Low() {
						link.SpeakFor(w.Driver(s, port))
					}
					link.SetINTx(slot, pin, level.Low())
				})
			}
			return interrupts{}, nil
		},
	}
}

func (interrupts) Reset() {}

func (interrupts) State() any { return nil }
