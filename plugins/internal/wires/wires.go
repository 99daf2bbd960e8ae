// Package wires reaches the pins and generics of a socket whose types are known only at run time.
package wires

import (
	"math"

	"github.com/riser-sim/riser/bus"
)

// A Wire is a [bus.Pin] whose value is 64 bits, as on a [bus.Net].
type Wire struct {
	Get      func() uint64
	Drive    func(uint64)
	OnChange func(func())
}

// Of returns the elements of a signal port.
func Of(s *bus.Socket, port bus.Port) []Wire {
	switch port.Kind {
	case bus.Boolean:
		return of(s, port, Bit, func(bits uint64) bool { return bits != 0 })
	case bus.Integer:
		return of(s, port, func(v int32) uint64 { return uint64(v) }, func(bits uint64) int32 { return int32(bits) })
	case bus.Real:
		return of(s, port, math.Float64bits, math.Float64frombits)
	}
	return of(s, port, func(v bus.Logic) uint64 { return uint64(v) }, func(bits uint64) bus.Logic { return bus.Logic(min(bits, math.MaxUint8)) })
}

// Bit returns 0 or 1.
func Bit(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}

// Bits returns those of a generic's value that is not a string.
func Bits(value any) uint64 {
	switch v := value.(type) {
	case bool:
		return Bit(v)
	case float64:
		return math.Float64bits(v)
	case bus.Time:
		return uint64(v)
	}
	return uint64(value.(int64))
}

func of[T bus.Value](s *bus.Socket, port bus.Port, toBits func(T) uint64, fromBits func(uint64) T) []Wire {
	var wires []Wire
	for _, pin := range bus.PinsOf[T](s, port.Name) {
		wires = append(wires, Wire{
			Get:      func() uint64 { return toBits(pin.Get()) },
			Drive:    func(bits uint64) { pin.Drive(fromBits(bits)) },
			OnChange: func(f func()) { pin.OnChange(func(T) { f() }) },
		})
	}
	return wires
}

// Generic returns an instance's value of a generic.
func Generic(s *bus.Socket, g bus.Generic) any {
	switch g.Default.(type) {
	case bool:
		return bus.GenericOf[bool](s, g.Name)
	case int64:
		return bus.GenericOf[int64](s, g.Name)
	case float64:
		return bus.GenericOf[float64](s, g.Name)
	case string:
		return bus.GenericOf[string](s, g.Name)
	}
	return bus.GenericOf[bus.Time](s, g.Name)
}
