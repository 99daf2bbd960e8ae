// Package device holds what the PC's device models share: the declaration of
// ports, byte-wide registers in I/O space, and crystal clocks.
package device

import (
	"math/bits"

	"github.com/riser-sim/riser/bus"
)

// The buses, under the port names that all the PC's models use.
var (
	IO     = bus.Port{Name: "io", Kind: bus.PortBus, Doc: "The processor's I/O space."}
	Memory = bus.Port{Name: "memory", Kind: bus.MemoryBus, Doc: "The processor's memory space."}
	PCI    = bus.Port{Name: "pci", Kind: bus.PCIBus, Doc: "PCI bus 0."}
)

// Input declares a boolean input.
func Input(name, doc string) bus.Port {
	return bus.Port{Name: name, Doc: doc, Kind: bus.Boolean, Mode: bus.In}
}

// Output declares a boolean output.
func Output(name, doc string) bus.Port {
	return bus.Port{Name: name, Doc: doc, Kind: bus.Boolean, Mode: bus.Out}
}

// Vector widens a port.
func Vector(width int, port bus.Port) bus.Port {
	port.Width = width
	return port
}

// Registers are consecutive byte-wide I/O ports. Their functions get the offset from Base.
type Registers struct {
	Base, Count uint64
	Read        func(offset int) byte
	Write       func(offset int, value byte)
}

// Serve makes a link respond for registers. A wider access is taken a byte at a
// time, as on the ISA bus.
func Serve(link *bus.Link, groups ...Registers) {
	link.Respond(func(t *bus.Transaction) bus.Response {
		for i := range groups {
			g := &groups[i]
			offset := t.Addr - g.Base
			if offset >= g.Count {
				continue
			}
			if t.Data = t.Data[:1]; t.Write {
				g.Write(int(offset), t.Data[0])
			} else {
				t.Data[0] = g.Read(int(offset))
			}
			return bus.Done
		}
		return bus.Unclaimed
	})
}

// Claim reports whether a transaction starts in a window, and if so cuts it at the window's end.
func Claim(t *bus.Transaction, base, size uint64) bool {
	offset := t.Addr - base
	if offset >= size {
		return false
	}
	t.Data = t.Data[:min(uint64(len(t.Data)), size-offset)]
	return true
}

// Hertz is the rate of a clock whose tick 0 is at time 0.
type Hertz uint64

// Ticks returns the number of the last tick at or before a time.
func (h Hertz) Ticks(t bus.Time) int64 {
	high, low := bits.Mul64(uint64(t), uint64(h))
	ticks, _ := bits.Div64(high, low, uint64(bus.Second))
	return int64(ticks)
}

// Time returns the first time at which Ticks gives a tick, or Never.
func (h Hertz) Time(tick int64) bus.Time {
	if tick >= h.Ticks(bus.Never) {
		return bus.Never
	}
	high, low := bits.Mul64(uint64(tick), uint64(bus.Second))
	t, rest := bits.Div64(high, low, uint64(h))
	return bus.Time(t + min(rest, 1))
}

// Flag returns the mask if the condition holds, and otherwise 0.
func Flag[T ~uint8 | ~uint16 | ~uint32 | ~uint64](condition bool, mask T) T {
	if condition {
		return mask
	}
	return 0
}

// Stateless is a component that has nothing to reset or to save.
type Stateless struct{}

// Reset implements [bus.Component].
func (Stateless) Reset() {}

// State implements [bus.Component].
func (Stateless) State() any { return nil }
