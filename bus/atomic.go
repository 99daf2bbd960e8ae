package bus

import (
	"slices"

	"github.com/riser-sim/riser/internal/plain"
)

// A Message is an event on a port of an [Atomic] model.
type Message struct {
	Port  string
	Value float64
}

// An Atomic is one instance of an atomic model of DEVS. Reset gives it its initial state.
type Atomic interface {
	Component

	// TimeAdvance returns how long the present state lasts if no input comes, or [Never].
	TimeAdvance() Time

	// Output returns the messages that are sent as that time ends. Internal follows at once.
	Output() []Message

	// Internal is the transition at the end of that time.
	Internal()

	// External is the transition for inputs that come together, some time after the
	// last transition. If they come just as the time ends, it follows Internal, with
	// no time elapsed. The slice is valid during the call.
	External(elapsed Time, inputs []Message)
}

// An AtomicModel is a kind of [Atomic].
type AtomicModel struct {
	Name     string
	Doc      string
	Generics []Generic

	// The names of the ports, in lower case.
	Inputs, Outputs []string

	// New builds one instance, given a value for each generic.
	New func(generics map[string]any) (Atomic, error)
}

// pinName avoids the words of VHDL that DEVS models are most likely to use.
func pinName(port string) string {
	if port == "in" || port == "out" {
		return port + "put"
	}
	return port
}

// Model returns the atomic model as a component, to be built in or served by a plugin.
//
// A port X is two pins: the real X, which has the last value, and the integer
// X_count, which changes with each message so that a repeated value is seen. Where an
// input's count is left open, each change of X is a message. The ports "in" and "out"
// are called "input" and "output".
func (a AtomicModel) Model() Model {
	m := Model{Name: a.Name, Doc: a.Doc, Generics: a.Generics, New: a.plug}
	for i, port := range slices.Concat(a.Inputs, a.Outputs) {
		mode := map[bool]Mode{true: In, false: Out}[i < len(a.Inputs)]
		m.Ports = append(m.Ports, Port{Name: pinName(port), Kind: Real, Mode: mode}, Port{Name: pinName(port) + "_count", Kind: Integer, Mode: mode})
	}
	return m
}

// simulator is the component that runs an Atomic.
type simulator struct {
	socket  *Socket
	atomic  Atomic
	timer   *Timer
	outputs map[string]eventPins
	state   struct {
		Last, Next Time
		Inputs     []Message // that have come at the present time
		Seen       []seenInput
		Counts     []int32 // by output
	}
}

// An attachable Atomic is one of riser's own, which needs the board. Wake has External called, if need be with no inputs.
type attachable interface{ Attach(s *Socket, wake func()) }

type eventPins struct {
	value *Pin[float64]
	count *Pin[int32]
	index int // among the outputs
}

type seenInput struct {
	Value     float64
	Count     int32
	Uncounted Time // one more than the time of a new value whose count may yet follow, or 0
}

func (a AtomicModel) plug(s *Socket) (Component, error) {
	atomic, err := a.New(s.generics)
	if err != nil {
		return nil, err
	}
	c := &simulator{socket: s, atomic: atomic, outputs: map[string]eventPins{}}
	c.timer, c.state.Seen = s.NewTimer(c.transition), make([]seenInput, len(a.Inputs))
	c.state.Counts = make([]int32, len(a.Outputs))
	for i, port := range slices.Concat(a.Inputs, a.Outputs) {
		pins := eventPins{PinOf[float64](s, pinName(port)), PinOf[int32](s, pinName(port)+"_count"), i - len(a.Inputs)}
		if i >= len(a.Inputs) {
			c.outputs[port] = pins
			continue
		}
		pins.value.OnChange(func(float64) { c.receive(port, pins, &c.state.Seen[i]) })
		pins.count.OnChange(func(int32) { c.receive(port, pins, &c.state.Seen[i]) })
	}
	if a, ok := atomic.(attachable); ok {
		a.Attach(s, func() { c.timer.After(0) })
	}
	return c, nil
}

func (c *simulator) State() any { return &plain.Group{&c.state, c.atomic.State()} }

func (c *simulator) Reset() {
	c.atomic.Reset()
	if c.schedule(); len(c.state.Inputs) > 0 {
		c.timer.After(0)
	}
}

func (c *simulator) schedule() {
	span := c.atomic.TimeAdvance()
	if span < 0 {
		c.socket.Fault("its time advance is negative")
		return
	}
	c.state.Last = c.socket.Now()
	c.state.Next = c.state.Last.plus(span)
	c.timer.At(c.state.Next)
}

func (c *simulator) receive(port string, pins eventPins, seen *seenInput) {
	now, value, count := c.socket.Now(), pins.value.Get(), pins.count.Get()
	changed, counted := toBits(value) != toBits(seen.Value), count != seen.Count
	if changed || counted && seen.Uncounted != now+1 {
		c.state.Inputs = append(c.state.Inputs, Message{port, value})
		c.timer.After(0)
	}
	if seen.Value, seen.Count = value, count; counted {
		seen.Uncounted = 0
	} else if changed {
		seen.Uncounted = now + 1
	}
}

// transition makes whichever are due.
func (c *simulator) transition() {
	now, inputs := c.socket.Now(), c.state.Inputs
	c.state.Inputs = nil
	var outputs []Message
	elapsed, due := now-c.state.Last, now == c.state.Next
	if due {
		outputs, elapsed = slices.Clone(c.atomic.Output()), 0
		c.atomic.Internal()
	}
	if inputs != nil || !due {
		c.atomic.External(elapsed, inputs)
	}
	c.schedule()
	for _, m := range outputs {
		pins, ok := c.outputs[m.Port]
		if !ok {
			c.socket.Fault("it has no output %q", m.Port)
			return
		}
		c.state.Counts[pins.index]++
		pins.value.Drive(m.Value)
		pins.count.Drive(c.state.Counts[pins.index])
	}
}

// NextTimer returns when the first of the board's timers fires, or [Never].
func (b *Board) NextTimer() Time { return b.timers.next() }
