// Package acpi writes the tables that describe the PC to an operating system:
// its interrupt controllers, its PCI windows and routing, and how to power off.
package acpi

import (
	"encoding/binary"
	"slices"

	"github.com/riser-sim/riser/vm/internal/layout"
)

const (
	oemID = "RISER "

	pointerSize = 20
	headerSize  = 36
	alignment   = 64 // the FACS needs it, and the others do not mind
)

// Tables returns all the tables as they lie in memory from base, a multiple of
// 64. They open with the root pointer.
func Tables(base uint32, memory layout.Memory) []byte {
	image := make([]byte, pointerSize)
	place := func(table []byte) uint32 {
		image = append(image, make([]byte, -len(image)&(alignment-1))...)
		address := base + uint32(len(image))
		image = append(image, table...)
		return address
	}
	facs := place(pack([]byte("FACS"), uint32(64), [56]byte{}))
	dsdt := place(table("DSDT", 2, definitions(memory)))
	rsdt := place(table("RSDT", 1, pack(place(fadt(facs, dsdt)), place(madt()))))

	pointer := pack([]byte("RSD PTR "), uint8(0), []byte(oemID), uint8(0), rsdt)
	pointer[8] = checksum(pointer)
	copy(image, pointer)
	return image
}

// pack joins values of fixed size.
func pack(fields ...any) (packed []byte) {
	for _, field := range fields {
		packed, _ = binary.Append(packed, little, field) // it fails only for a type of no fixed size
	}
	return packed
}

func checksum(data []byte) (sum byte) {
	for _, b := range data {
		sum -= b
	}
	return sum
}

func table(signature string, revision uint8, body []byte) []byte {
	whole := pack([]byte(signature), uint32(headerSize+len(body)), revision, uint8(0),
		[]byte(oemID), []byte("RISER PC"), uint32(1), []byte("RISR"), uint32(1), body)
	whole[9] = checksum(whole)
	return whole
}

// fixedDescription is the body of the FADT (ACPI 2.0, 5.2.8).
type fixedDescription struct {
	FACS, DSDT                             uint32
	_                                      [2]uint8
	SCI                                    uint16
	SMICommand                             uint32
	Enable, Disable                        uint8
	_                                      [2]uint8
	Events, _, Control, _, _, Timer, _, _  uint32
	EventsSize, ControlSize, _, TimerSize  uint8
	_                                      [4]uint8
	C2Latency, C3Latency                   uint16
	_                                      [8]uint8
	Century                                uint8
	BootFlags                              uint16
	_                                      uint8
	Flags                                  uint32
	ResetSpace, ResetWidth, _, ResetAccess uint8
	ResetPort                              uint64
	ResetValue                             uint8
	_                                      [115]uint8 // the 64-bit twins of the addresses
}

func fadt(facs, dsdt uint32) []byte {
	const (
		unsupportedState       = 0xfff
		legacyDevices, has8042 = 1 << 0, 1 << 1

		hasWBINVD, hasC1, noSleepButton, noRTCWake, hasReset = 1 << 0, 1 << 2, 1 << 5, 1 << 6, 1 << 10
	)
	return table("FACP", 3, pack(fixedDescription{
		FACS: facs, DSDT: dsdt, SCI: layout.SCI,
		SMICommand: layout.APMPort, Enable: layout.ACPIEnable, Disable: layout.ACPIDisable,
		Events: layout.PowerBase + layout.PowerEvents, EventsSize: 4,
		Control: layout.PowerBase + layout.PowerControl, ControlSize: 2,
		Timer: layout.PowerBase + layout.PowerTimer, TimerSize: 4,
		C2Latency: unsupportedState, C3Latency: unsupportedState, Century: 0x32,
		BootFlags: legacyDevices | has8042, Flags: hasWBINVD | hasC1 | noSleepButton | noRTCWake | hasReset,
		ResetSpace: 1, ResetWidth: 8, ResetAccess: 1, ResetPort: 0xcf9, ResetValue: 6,
	}))
}

// madt lists the interrupt controllers (ACPI 2.0, 5.2.10).
func madt() []byte {
	const has8259s, enabled, levelHigh = 1, 1, 0b1101
	entry := func(kind uint8, fields ...any) []byte {
		body := pack(fields...)
		return pack(kind, uint8(2+len(body)), body)
	}
	override := func(irq, pin uint8, flags uint16) []byte { return entry(2, uint8(0), irq, uint32(pin), flags) }
	body := slices.Concat(
		pack(uint32(layout.LocalAPIC), uint32(has8259s)),
		entry(0, uint8(0), uint8(0), uint32(enabled)),
		entry(1, uint8(0), uint8(0), uint32(layout.IOAPIC), uint32(0)),
		override(0, 2, 0), override(layout.SCI, layout.SCI, levelHigh))
	lines := layout.PIRQLines()
	for _, line := range slices.Compact(lines[:]) {
		body = append(body, override(line, line, levelHigh)...)
	}
	nmiOnLINT1 := entry(4, uint8(0xff), uint16(0), uint8(1))
	return table("APIC", 1, append(body, nmiOnLINT1...))
}
