// Package converter is the native half of the VHDL entity riser.pci_converter.
//
// Everything that happens on a clock edge is VHDL, so that it runs in generated
// code, is skipped with the cards' clocks and shows in waves. The components here
// only carry numbers between that VHDL and the abstract bus, over mixed signals:
// requests for the machine's transactions, memory for the cards' DMA, and
// interrupts for each slot's INTx pins. The witness learns which cards take part
// in a transaction, and the checker turns symptoms on the pins into findings.
package converter

import (
	"strings"

	"github.com/riser-sim/riser/bus"
)

// Period is that of the PCI clock, as in converter_parts.vhd.
const Period = 30 * bus.Nanosecond

// A Machine knows what the converter cannot see on shared lines.
type Machine interface {
	// SoleCard names the VHDL card if there is known to be only one.
	SoleCard() string

	// Wires returns the bits of a port of a pci_converter, from left to right.
	// Its path starts below the top entity.
	Wires(converter, port string) []Wire

	// Instruction returns the address of the guest's present instruction, if it has begun.
	Instruction() (address uint64, running bool)

	// Burst says that a card's next transactions are the phases of one burst.
	// The empty name ends it.
	Burst(card string)
}

// A Wire is one bit of a PCI line.
type Wire interface {
	Level() bus.Logic
	Drivers() []Driver
}

// A Driver is what one process gives a wire.
type Driver struct {
	Card    string // empty for the converter and the pull-ups
	Process string
	Level   bus.Logic
}

// Models returns the converter's components.
func Models(m Machine) []bus.Model {
	all := map[string]*bridge{}
	// part makes a model whose instances are some levels below their pci_converter.
	part := func(model bus.Model, depth int, construct func(*bus.Socket, *bridge) bus.Component) bus.Model {
		model.Doc = "Part of pci_converter."
		model.New = func(s *bus.Socket) (bus.Component, error) {
			steps := strings.Split(s.Name(), ".")
			path := strings.Join(steps[:max(len(steps)-depth, 0)], ".")
			if all[path] == nil {
				all[path] = &bridge{machine: m, path: path, wires: map[string][]Wire{}}
			}
			return construct(s, all[path]), nil
		}
		return model
	}
	return []bus.Model{
		part(requestsModel(), 2, newRequests), part(memoryModel(), 2, newMemory), part(interruptsModel(), 2, newInterrupts),
		part(witnessModel(), 1, newWitness), part(checkerModel(), 3, newChecker),
	}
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
