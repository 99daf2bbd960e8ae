// Package layout is the PC's address map: the facts on which the processor, the
// devices and the firmware must agree.
package layout

import "fmt"

// Sizes.
const (
	KiB = 1 << 10
	MiB = 1 << 20
	GiB = 1 << 30
)

// Memory addresses.
const (
	VideoStart  = 0xa0000 // to ShadowStart, never RAM
	ShadowStart = 0xc0000 // to HighStart, RAM or ROM as the host bridge chooses
	HighStart   = 1 * MiB

	IOAPIC    = 0xfec00000
	IOAPICEOI = IOAPIC + 0x40 // takes the vector of a finished level-triggered interrupt
	LocalAPIC = 0xfee00000    // also the start of the megabyte that takes interrupt messages

	// AddressLimit is the end of what the processor can address.
	AddressLimit = 1 << 40
)

// I/O ports of the power management function, once the firmware has placed it.
const (
	PowerBase    = 0x600
	PowerEvents  = 0 // offsets from PowerBase
	PowerControl = 4
	PowerTimer   = 8
)

// The port that takes power management commands, and the two that it knows.
const (
	APMPort     = 0xb2
	ACPIDisable = 0xf0
	ACPIEnable  = 0xf1
)

// SCI is the IRQ of ACPI's system control interrupt.
const SCI = 9

// PIRQ returns which of the four PCI interrupt lines a slot's pin, 0 for INTA#, is wired to.
func PIRQ(slot, pin int) int { return (slot + pin + 3) % 4 }

// PIRQLines returns the IRQ to which firmware routes each PCI interrupt line.
func PIRQLines() [4]uint8 { return [4]uint8{10, 10, 11, 11} }

// Limits of the size of RAM.
const (
	MinMemory = 2 * MiB
	MaxMemory = 32 * GiB

	maxLow = 3 * GiB // the rest of the first 4 GiB is kept for devices
)

// Memory is the size of RAM, of which what does not fit below the devices lies from 4 GiB.
type Memory uint64

// Check reports a size that the PC cannot have.
func (m Memory) Check() error {
	if m < MinMemory || m > MaxMemory || m%(64*KiB) != 0 {
		return fmt.Errorf("memory of %d bytes: the PC takes %d MiB to %d GiB, in steps of 64 KiB",
			m, MinMemory/MiB, MaxMemory/GiB)
	}
	return nil
}

// Low returns the end of the RAM that starts at 0.
func (m Memory) Low() uint64 { return min(uint64(m), maxLow) }

// High returns the size of the RAM that starts at 4 GiB.
func (m Memory) High() uint64 { return uint64(m) - m.Low() }

// End returns the first address above all RAM.
func (m Memory) End() uint64 {
	if m.High() == 0 {
		return m.Low()
	}
	return 4*GiB + m.High()
}

// A Range is the addresses from Start up to, and without, End.
type Range struct{ Start, End uint64 }

// PCIWindow returns where 32-bit BARs may lie.
func (m Memory) PCIWindow() Range { return Range{max(m.Low(), 2*GiB), IOAPIC} }

// WidePCIWindow returns where 64-bit BARs lie that do not fit below 4 GiB.
func (Memory) WidePCIWindow() Range { return Range{64 * GiB, AddressLimit} }

// ShadowSegments are the parts of the shadow area that the host bridge switches
// separately. The signal "shadow" has two bits for each, in this order: the
// lower sends reads to RAM, and the upper writes.
func ShadowSegments() (segments [13]Range) {
	for i := range segments {
		start := uint64(ShadowStart + i*16*KiB)
		segments[i] = Range{start, start + 16*KiB}
	}
	segments[12].End = HighStart
	return segments
}
