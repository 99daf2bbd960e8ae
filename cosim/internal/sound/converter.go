package sound

import "github.com/riser-sim/riser/bus"

type converter struct {
	square, amplitude vector
	voltage           *bus.Pin[float64]
}

func converterModel() bus.Model {
	return bus.Model{
		Name: "sound_converter",
		Doc:  "Gives amplitude/256 V while square is high, and the negative of that while it is low.",
		Ports: []bus.Port{
			vectorPort("square", bus.In, 0), vectorPort("amplitude", bus.In, 8), {Name: "voltage", Kind: bus.Real, Mode: bus.Out},
		},
		New: func(s *bus.Socket) (bus.Component, error) {
			c := &converter{bus.PinsOf[bus.Logic](s, "square"), bus.PinsOf[bus.Logic](s, "amplitude"), bus.PinOf[float64](s, "voltage")}
			c.square.onChange(c.convert)
			c.amplitude.onChange(c.convert)
			return c, nil
		},
	}
}

func (c *converter) Reset() { c.convert() }

func (c *converter) State() any { return nil }

func (c *converter) convert() {
	steps := int(c.amplitude.get())
	if c.square.get() == 0 {
		steps = -steps
	}
	c.voltage.Drive(float64(steps) / 256)
}
