// Package rig wires the PC's models on a board as systems/riser/pc.vhd does,
// for tests that need no VHDL.
package rig

import (
	"errors"
	"io"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/device"
)

// isaIRQs gives the line of each ISA interrupt, by model and port.
var isaIRQs = map[string]int{
	"i8254.irq": 0, "i8042.irq": 1, "com1.irq": 4, "mc146818.irq": 8, "piix_power.irq": 9,
	"i8042.auxiliary_irq": 12, "piix_ide.primary_irq": 14, "piix_ide.secondary_irq": 15,
}

// A Rig is a board on which ports of the same name are joined.
type Rig struct {
	*bus.Board

	// Links of the test's own, for playing the processor or a card.
	IO, Memory, PCI, Acknowledge *bus.Link

	nets       map[string][]*bus.Net
	components []bus.Component
}

// New adds the models in order. The observer may be nil.
func New(observer bus.Observer, models ...bus.Model) (*Rig, error) {
	r := &Rig{Board: bus.NewBoard(observer), nets: map[string][]*bus.Net{}}
	test := bus.Model{
		Name:  "test",
		Ports: []bus.Port{device.IO, device.Memory, device.PCI, {Name: "acknowledge", Kind: bus.PortBus}},
		New: func(s *bus.Socket) (bus.Component, error) {
			r.IO, r.Memory, r.PCI, r.Acknowledge = s.Link("io"), s.Link("memory"), s.Link("pci"), s.Link("acknowledge")
			return device.Stateless{}, nil
		},
	}
	for _, model := range append([]bus.Model{test}, models...) {
		if _, err := r.Plug(model, nil); err != nil {
			return nil, errors.Join(err, r.Close())
		}
	}
	return r, nil
}

// Plug adds one more model.
func (r *Rig) Plug(model bus.Model, generics map[string]any) (*bus.Socket, error) {
	ports := map[string][]*bus.Net{}
	for _, port := range model.Ports {
		switch line, isISA := isaIRQs[model.Name+"."+port.Name]; {
		case isISA:
			ports[port.Name] = r.signal("isa_irq", port.Kind, 16)[line : line+1]
		case port.Name == "apic":
			ports[port.Name] = r.signal("memory", port.Kind, 1)
		default:
			ports[port.Name] = r.signal(port.Name, port.Kind, max(port.Width, 1))
		}
	}
	build := model.New
	model.New = func(s *bus.Socket) (bus.Component, error) {
		component, err := build(s)
		if err == nil {
			r.components = append(r.components, component)
		}
		return component, err
	}
	return r.Add(model.Name, model, generics, ports)
}

func (r *Rig) signal(name string, kind bus.Kind, width int) []*bus.Net {
	for len(r.nets[name]) < width {
		r.nets[name] = append(r.nets[name], r.NewNet(name, kind))
	}
	return r.nets[name]
}

// Find returns the first component that is a T.
func Find[T any](r *Rig) (found T) {
	for _, component := range r.components {
		if found, ok := component.(T); ok {
			return found
		}
	}
	return found
}

// Close closes the components.
func (r *Rig) Close() (err error) {
	for _, component := range r.components {
		if closer, ok := component.(io.Closer); ok {
			err = errors.Join(err, closer.Close())
		}
	}
	return err
}
