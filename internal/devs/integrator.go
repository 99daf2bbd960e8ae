package devs

import (
	"errors"
	"math"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/analog"
)

// filter is the report's rkIntegModel: y' = (vin - y) / RC. Its messages count quanta,
// and it sends one whenever y comes nearer to another level. The report feeds y back
// to the port dydt, which is ignored, as the model knows its own state better.
type filter struct {
	timeConstant, quantum, initial float64

	context *Context
	island  *analog.Island
	y       *analog.Variable
	levels  [2]*analog.Threshold // above the present one, and below
	state   struct {
		Now, Next    bus.Time
		Input, Level float64
		Sending      bool
		Memory       [filterMemory]uint64
	}
	used int // of the memory
}

const filterMemory = 128

func filterGenerics() []bus.Generic {
	return []bus.Generic{
		{Name: "r", Default: 1e3}, {Name: "c", Default: 1e-6}, {Name: "quantum", Default: 0.01},
		{Name: "y0", Default: 0.0}, {Name: "dydt0", Default: 0.0},
	}
}

func newFilter(g map[string]any) (bus.Atomic, error) {
	f := &filter{timeConstant: g["r"].(float64) * g["c"].(float64), quantum: g["quantum"].(float64), initial: g["y0"].(float64)}
	if !(f.timeConstant > 0 && f.quantum > 0) {
		return nil, errors.New("r, c and quantum must be more than 0")
	}
	f.build()
	return f, nil
}

// build makes the equation, in quanta, with its memory in the state.
func (f *filter) build() {
	var s analog.System
	f.y = s.Variable("y", nil)
	f.y.Initial, f.y.Quantum, f.used = f.initial, 1, 0
	s.Equate(nil, s.Dot(f.y, nil).Expr, s.Divide(s.Subtract(s.Input(0), f.y.Expr), s.Constant(f.timeConstant)))
	f.levels = [...]*analog.Threshold{s.Above(f.y, s.Add(s.Input(1), s.Constant(0.5))), s.Above(f.y, s.Subtract(s.Input(1), s.Constant(0.5)))}
	clear(f.state.Memory[:])
	islands, _ := s.Islands(analog.Config{TicksPerSecond: float64(bus.Second), Horizon: math.MaxInt64 - 1, Memory: f.memory}) // it is explicit
	f.island = islands[0]
}

func (f *filter) memory(size int) []byte {
	start := f.used
	f.used += (size + 7) / 8
	return analog.Bytes(f.state.Memory[start:f.used])
}

func (f *filter) Join(c *Context) { f.context = c }
func (f *filter) State() any      { return &f.state }

func (f *filter) Reset() {
	f.build()
	f.state.Now, f.state.Input, f.state.Level = 0, 0, math.Round(f.initial)
	f.advance()
	f.state.Sending = true
}

func (f *filter) TimeAdvance() bus.Time {
	if f.state.Sending {
		return 0
	}
	return after(f.state.Next, f.state.Now)
}

func (f *filter) Output() []bus.Message {
	if f.state.Sending {
		return one("y", f.state.Level)
	}
	return nil
}

func (f *filter) Internal() {
	if s := &f.state; s.Sending {
		s.Sending = false
	} else {
		s.Now = s.Next
		f.advance()
	}
}

func (f *filter) External(elapsed bus.Time, inputs []bus.Message) {
	was := f.state.Input
	f.state.Now += elapsed
	for _, m := range inputs {
		if m.Port == "vin" {
			f.state.Input = m.Value
		}
	}
	if f.state.Input != was {
		f.advance()
	}
}

func (f *filter) advance() {
	s := &f.state
	step := func() {
		next, err := f.island.Advance(int64(s.Now), []float64{s.Input, s.Level})
		if s.Next = bus.Time(next); err != nil {
			if s.Next = bus.Never; f.context != nil {
				f.context.Fail(&bus.Failure{At: s.Now, Reason: f.context.Name + ": " + err.Error()})
			}
		}
	}
	step()
	y := f.island.Trend(f.y)[0]
	if up, down := f.island.Holds(f.levels[0]), !f.island.Holds(f.levels[1]); up || down {
		s.Level, s.Sending = math.Ceil(y-0.5), true
		step()
	}
}
