// Package converter is the native half of the VHDL entity riser.pci_converter.
//
// Everything that happens on a clock edge is VHDL, so that it runs in generated
// code, is skipped with the cards' clocks and shows in waves. The components here
// only carry numbers between that VHDL and the abstract bus, over mixed signals:
// requests for the machine's transactions, memory for the cards' DMA, and
// interrupts for each slot's INTx pins.
package converter

import "github.com/riser-sim/riser/bus"

// Period is that of the PCI clock, as in converter_parts.vhd.
const Period = 30 * bus.Nanosecond

// A Witness knows what the converter cannot see on shared lines.
type Witness interface {
	// Driver names the card that drives the signal on one of a component's ports.
	Driver(component *bus.Socket, port string) string

	// Burst says that a card's next transactions are the phases of one burst.
	// The empty name ends it.
	Burst(card string)
}

// Models returns the converter's components.
func Models(w Witness) []bus.Model {
	return []bus.Model{requestsModel(w), memoryModel(w), interruptsModel(w)}
}

// Bus commands (PCI 2.3, 3.1.1). Bit 0 is set in a write.
const (
	commandIORead           = 0b0010
	commandMemoryRead       = 0b0110
	commandConfigRead       = 0b1010
	commandMemoryReadMany   = 0b1100
	commandMemoryReadLine   = 0b1110
	commandMemoryWriteLines = 0b1111
)

// ports lists the abstract bus and then the given signals.
func ports(groups ...[]bus.Port) []bus.Port {
	all := []bus.Port{{Name: "pci", Kind: bus.PCIBus}}
	for _, group := range groups {
		all = append(all, group...)
	}
	return all
}

func signals(kind bus.Kind, mode bus.Mode, names ...string) []bus.Port {
	group := make([]bus.Port, len(names))
	for i, name := range names {
		group[i] = bus.Port{Name: name, Kind: kind, Mode: mode}
	}
	return group
}
