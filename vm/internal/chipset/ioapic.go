package chipset

import (
	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/device"
	"github.com/riser-sim/riser/vm/internal/layout"
)

// The 82093AA's window and indirect registers. Version 0x20 adds the EOI register.
const (
	ioapicSelect = layout.IOAPIC
	ioapicWindow = layout.IOAPIC + 0x10
	ioapicSize   = 0x400

	ioapicID          = 0x00
	ioapicVersion     = 0x01
	ioapicArbitration = 0x02
	ioapicTable       = 0x10

	ioapicPins   = 24
	ioapicIDBits = 0x0f000000
	timerPin     = 2 // where IRQ 0 arrives
)

// Bits of a redirection entry.
const (
	entryMessage   = 0x07ff // vector and delivery mode
	entryLogical   = 1 << 11
	entryRemoteIRR = 1 << 14
	entryLevel     = 1 << 15
	entryMasked    = 1 << 16
	entryWritable  = 0xff000000_0001afff
)

type ioapic struct {
	memory *bus.Link
	state  struct {
		Select  uint8
		ID      uint32
		Lines   [ioapicPins]bool
		Entries [ioapicPins]uint64
	}
}

// IOAPIC returns the I/O APIC. Its inputs are true when asserted, whatever
// polarity the guest gives them.
func IOAPIC() bus.Model {
	return bus.Model{
		Name: "io_apic",
		Doc:  "The I/O APIC, at 0xfec00000. It sends its interrupts as memory writes.",
		Ports: []bus.Port{device.Memory,
			device.Vector(16, device.Input("irq", "IRQ 0 goes to pin 2, IRQ 2 is ignored, and the others keep their numbers."))},
		New: func(s *bus.Socket) (bus.Component, error) {
			a := &ioapic{memory: s.Link("memory")}
			a.memory.Respond(a.respond)
			for line, input := range bus.PinsOf[bool](s, "irq") {
				switch line {
				case 0:
					input.OnChange(func(level bool) { a.setLine(timerPin, level) })
				case cascadeLine:
				default:
					input.OnChange(func(level bool) { a.setLine(line, level) })
				}
			}
			return a, nil
		},
	}
}

func (a *ioapic) Reset() {
	a.state.Select, a.state.ID = 0, 0
	for pin := range a.state.Entries {
		a.state.Entries[pin] = entryMasked
	}
}

func (a *ioapic) State() any { return &a.state }

func (a *ioapic) setLine(pin int, level bool) {
	if a.state.Lines[pin] = level; level {
		a.send(pin)
	}
}

// send writes the message of an asserted pin (Intel's SDM 3, 11.11).
func (a *ioapic) send(pin int) {
	entry := a.state.Entries[pin]
	if entry&(entryMasked|entryRemoteIRR) != 0 {
		return
	}
	const assert = 1 << 14
	a.state.Entries[pin] |= device.Flag[uint64](entry&entryLevel != 0, entryRemoteIRR)
	address := layout.LocalAPIC | entry>>56<<12 | device.Flag[uint64](entry&entryLogical != 0, 1<<2)
	a.memory.Write(bus.Memory, address, 4, entry&(entryMessage|entryLevel)|assert)
}

func (a *ioapic) resample(pin int) {
	if a.state.Lines[pin] && a.state.Entries[pin]&entryLevel != 0 {
		a.send(pin)
	}
}

func (a *ioapic) respond(t *bus.Transaction) bus.Response {
	if !device.Claim(t, layout.IOAPIC, ioapicSize) {
		return bus.Unclaimed
	}
	for phase := range t.Phases() {
		if old := a.read(phase.Addr); t.Write {
			a.write(phase.Addr, phase.Merge(old))
		} else {
			phase.Supply(old)
		}
	}
	return bus.Done
}

// selectedEntry returns the pin and the shift of the selected half of an entry.
func (a *ioapic) selectedEntry() (pin, shift int, ok bool) {
	index := int(a.state.Select) - ioapicTable
	return index / 2, index % 2 * 32, index >= 0 && index < 2*ioapicPins
}

func (a *ioapic) read(address uint64) uint32 {
	switch pin, shift, isEntry := a.selectedEntry(); {
	case address == ioapicSelect:
		return uint32(a.state.Select)
	case address != ioapicWindow:
	case isEntry:
		return uint32(a.state.Entries[pin] >> shift)
	case a.state.Select == ioapicVersion:
		return (ioapicPins-1)<<16 | 0x20
	case a.state.Select == ioapicID || a.state.Select == ioapicArbitration:
		return a.state.ID
	}
	return 0
}

func (a *ioapic) write(address uint64, value uint32) {
	switch pin, shift, isEntry := a.selectedEntry(); {
	case address == ioapicSelect:
		a.state.Select = uint8(value)
	case address == layout.IOAPICEOI:
		a.endOfInterrupt(uint8(value))
	case address != ioapicWindow:
	case isEntry:
		entry, mask := &a.state.Entries[pin], uint64(0xffffffff)<<shift&entryWritable
		if *entry = *entry&^mask | uint64(value)<<shift&mask; *entry&entryLevel == 0 {
			*entry &^= entryRemoteIRR
		}
		a.resample(pin)
	case a.state.Select == ioapicID:
		a.state.ID = value & ioapicIDBits
	}
}

func (a *ioapic) endOfInterrupt(vector uint8) {
	for pin, entry := range a.state.Entries {
		if uint8(entry) == vector && entry&entryRemoteIRR != 0 {
			a.state.Entries[pin] &^= entryRemoteIRR
			a.resample(pin)
		}
	}
}
