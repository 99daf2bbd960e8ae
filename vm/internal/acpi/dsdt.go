package acpi

import (
	"slices"

	"github.com/riser-sim/riser/vm/internal/layout"
)

// definitions returns the body of the DSDT.
func definitions(memory layout.Memory) aml {
	softOff := named("_S5", list(integer(0), integer(0), integer(0), integer(0)))
	return slices.Concat(scope("_SB", interruptLinks(), hostBridge(memory)), softOff)
}

func linkName(pirq int) string { return "LNK" + string(rune('A'+pirq)) }

// interruptLinks offers each PIRQ line the one IRQ that the firmware gave it.
func interruptLinks() (links aml) {
	for pirq, line := range layout.PIRQLines() {
		links = append(links, device(linkName(pirq),
			hardwareID("PNP0C0F"), named("_UID", integer(uint32(pirq))),
			named("_PRS", resources(sharedIRQ(line))), named("_CRS", resources(sharedIRQ(line))),
			emptyMethod("_SRS", 1), emptyMethod("_DIS", 0))...)
	}
	return links
}

func hostBridge(memory layout.Memory) aml {
	var routes []aml
	for slot := range 32 {
		for pin := range 4 {
			anyFunction := integer(uint32(slot<<16 | 0xffff))
			routes = append(routes, list(anyFunction, integer(uint32(pin)), segment(linkName(layout.PIRQ(slot, pin))), integer(0)))
		}
	}
	low, high := memory.PCIWindow(), memory.WidePCIWindow()
	return device("PCI0",
		hardwareID("PNP0A03"), named("_UID", integer(0)), named("_PRT", list(routes...)),
		named("_CRS", resources(
			window(2, busNumbers, 0, 256), ports(0xcf8, 8), window(2, ioSpace, 0, 0xcf8), window(2, ioSpace, 0xd00, 0x10000),
			window(4, memorySpace, layout.VideoStart, layout.ShadowStart),
			window(4, memorySpace, low.Start, low.End), window(8, memorySpace, high.Start, high.End))),
		device("ISA", named("_ADR", integer(1<<16)),
			isaDevice("RTC", "PNP0B00", ports(0x70, 2), isaIRQ(8)),
			isaDevice("KBD", "PNP0303", ports(0x60, 1), ports(0x64, 1), isaIRQ(1)),
			isaDevice("MOU", "PNP0F13", isaIRQ(12)),
			isaDevice("COM1", "PNP0501", ports(0x3f8, 8), isaIRQ(4))))
}

func isaDevice(name, id string, descriptors ...aml) aml {
	return device(name, hardwareID(id), named("_CRS", resources(descriptors...)))
}
