package rig

import (
	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/device"
)

// In reads a byte from a port.
func (r *Rig) In(port uint64) byte {
	value, _ := r.IO.Read(bus.IO, port, 1)
	return byte(value)
}

// Out writes bytes to a port, one after another.
func (r *Rig) Out(port uint64, values ...byte) {
	for _, value := range values {
		r.IO.Write(bus.IO, port, 1, uint64(value))
	}
}

// Pass lets a span of time go by, and returns the run's result if it ends.
func (r *Rig) Pass(span bus.Time) error {
	_, result := r.Run(r.Now() + span)
	return result
}

// Line returns an element of a boolean signal that has no driver yet, or with
// mode In of any. The signal "isa_irq" has the ISA devices' interrupts.
func (r *Rig) Line(signal string, index int, mode bus.Mode) (pin *bus.Pin[bool], err error) {
	_, err = r.Add("test", bus.Model{
		Ports: []bus.Port{{Name: "line", Kind: bus.Boolean, Mode: mode}},
		New: func(s *bus.Socket) (bus.Component, error) {
			pin = bus.PinOf[bool](s, "line")
			return device.Stateless{}, nil
		},
	}, nil, map[string][]*bus.Net{"line": r.signal(signal, bus.Boolean, index+1)[index : index+1]})
	return pin, err
}
