package live

import (
	"errors"
	"math"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/devs"
)

// CodecClasses returns the models of the CODEC experiment of Li, Pearce and Wainer
// that the library of CD++ lacks.
func CodecClasses() []devs.Class {
	return []devs.Class{{AtomicModel: bus.AtomicModel{
		Name: "codec", Doc: "converts the last voltage to a number when it is told to",
		Inputs: []string{"controlin", "analogin"}, Outputs: []string{"digitout"},
		Generics: []bus.Generic{
			{Name: "step", Default: 0.2}, {Name: "bits", Default: int64(4)}, {Name: "conversion", Default: 8 * bus.Millisecond},
		},
		New: newCodec,
	}}, {AtomicModel: bus.AtomicModel{
		Name: "display", Doc: "passes on 0 as ground, and all else as signal",
		Inputs: []string{"in"}, Outputs: []string{"signal", "ground"},
		New: func(map[string]any) (bus.Atomic, error) { return new(display), nil },
	}}}
}

type codec struct {
	step, highest float64
	conversion    bus.Time
	state         struct {
		Volts, Digits float64
		Left          bus.Time
	}
}

func newCodec(g map[string]any) (bus.Atomic, error) {
	step, bits := g["step"].(float64), g["bits"].(int64)
	if step <= 0 || bits < 1 || bits > 32 {
		return nil, errors.New("step must be above 0, and bits from 1 to 32")
	}
	return &codec{step: step, highest: float64(int64(1)<<bits - 1), conversion: g["conversion"].(bus.Time)}, nil
}

func (c *codec) Reset()                { c.state.Volts, c.state.Left = 0, bus.Never }
func (c *codec) State() any            { return &c.state }
func (c *codec) TimeAdvance() bus.Time { return c.state.Left }
func (c *codec) Output() []bus.Message {
	return []bus.Message{{Port: "digitout", Value: c.state.Digits}}
}
func (c *codec) Internal() { c.state.Left = bus.Never }

// External lets a conversion go on when the voltage changes. The paper's model drops it.
func (c *codec) External(elapsed bus.Time, inputs []bus.Message) {
	s := &c.state
	if s.Left != bus.Never {
		s.Left -= elapsed
	}
	for _, m := range inputs {
		switch {
		case m.Port == "analogin":
			s.Volts = m.Value
		case m.Value == 1:
			s.Digits, s.Left = min(max(math.Round(s.Volts/c.step), 0), c.highest), c.conversion
		default:
			s.Left = bus.Never
		}
	}
}

type display struct{ Waiting []bus.Message }

func (d *display) Reset()                { d.Waiting = nil }
func (d *display) State() any            { return d }
func (d *display) Output() []bus.Message { return d.Waiting }
func (d *display) Internal()             { d.Waiting = nil }

func (d *display) TimeAdvance() bus.Time {
	if len(d.Waiting) > 0 {
		return 0
	}
	return bus.Never
}

func (d *display) External(_ bus.Time, inputs []bus.Message) {
	for _, m := range inputs {
		if m.Port = "signal"; m.Value == 0 {
			m.Port = "ground"
		}
		d.Waiting = append(d.Waiting, m)
	}
}
