package devs

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/riser-sim/riser/bus"
)

// Library returns the classes that are built in: those that come with CD++, and those of the sAMS-VHDL report.
func Library() []Class {
	delay := bus.Generic{Name: "transport_delay", Default: bus.Time(0)}
	class := func(name, doc, inputs, outputs string, generics []bus.Generic, construct func(map[string]any) (bus.Atomic, error)) Class {
		return Class{AtomicModel: bus.AtomicModel{
			Name: name, Doc: doc, Inputs: strings.Fields(inputs), Outputs: strings.Fields(outputs), Generics: generics, New: construct,
		}}
	}
	return []Class{
		class("generator", "sends a rising number at intervals", "stop", "out",
			append(intervalGenerics(), bus.Generic{Name: "initial", Default: 0.0}, bus.Generic{Name: "increment", Default: 1.0}), newGenerator),
		class("queue", "hands on one job at a time", "in done", "out",
			[]bus.Generic{{Name: "preparation", Default: 10 * bus.Second}}, newQueue),
		class("processor", "hands on a job after an interval, and drops those that come meanwhile", "in", "out", intervalGenerics(), newProcessor),
		class("cpu", "is the same as processor", "in", "out", intervalGenerics(), newProcessor),
		class("transducer", "measures the jobs that arrive and are solved", "arrived solved", "out throughput cpuusage",
			[]bus.Generic{{Name: reportingPeriod, Default: 60 * bus.Second}, {Name: "timeunit", Default: 60 * bus.Second}}, newTransducer),
		class("signal", "delays each message", "in", "out", []bus.Generic{delay}, newSignal),
		class("quantummultiply", "delays each message and multiplies it", "in", "out",
			[]bus.Generic{delay, {Name: "attenuation", Default: 1.0}}, newSignal),
		class("process_inv", "is an inverter, whose output starts at 0", "in", "out", nil, newInverter),
		class("process_4_counter", "gives the number after d at each rising edge", "clk d1 d2 d3 d4", "q1 q2 q3 q4", nil, newCounter),
		class("rkintegmodel", "is a quantized RC low-pass filter", "vin dydt", "y", filterGenerics(), newFilter),
		{AnyPorts: true, AtomicModel: bus.AtomicModel{
			Name: "resolved_signal", New: func(map[string]any) (bus.Atomic, error) { return &resolvedSignal{}, nil },
		}},
	}
}

// Models returns the library as components, whose names start with "devs_".
func Models() (models []bus.Model) {
	for _, class := range Library() {
		if class.Name = "devs_" + class.Name; !class.AnyPorts {
			models = append(models, class.Model())
		}
	}
	return models
}

// after returns what is left of a span, which may be for ever.
func after(span, elapsed bus.Time) bus.Time {
	if span == bus.Never {
		return span
	}
	return span - elapsed
}

func one(port string, value float64) []bus.Message { return []bus.Message{{Port: port, Value: value}} }

// intervals draws spans of time from a distribution, with nothing but exact arithmetic, so that each host draws the same.
type intervals struct {
	distribution    string
	mean, deviation float64 // in seconds
	seed            uint64
}

func intervalGenerics() []bus.Generic {
	return []bus.Generic{
		{Name: "distribution", Default: "constant"}, {Name: "value", Default: 0.0}, {Name: "mean", Default: 1.0},
		{Name: "deviation", Default: 0.0}, {Name: "seed", Default: int64(1)},
	}
}

func newIntervals(g map[string]any) (intervals, error) {
	d := intervals{strings.ToLower(g["distribution"].(string)), g["mean"].(float64), g["deviation"].(float64), uint64(g["seed"].(int64))}
	if value := g["value"].(float64); value != 0 {
		d.mean = value
	}
	switch {
	case !slices.Contains([]string{"constant", "normal", "exponential", "poisson"}, d.distribution):
		return d, fmt.Errorf("the distribution is constant, normal, exponential or poisson, not %q", d.distribution)
	case d.mean < 0 || d.mean > 1e6:
		return d, errors.New("the mean must be from 0 to a million seconds")
	}
	return d, nil
}

// draw returns the interval with a number, which is all the state that it needs.
func (d intervals) draw(number uint64) bus.Time {
	source := rand.NewPCG(d.seed, number)
	uniform := func() float64 { return float64(float64(source.Uint64()>>11) / (1 << 53)) }
	// The method of von Neumann: the first of a falling run of odd length is the fraction.
	exponential := func() float64 {
		for whole := 0.0; ; whole++ {
			first, odd := uniform(), true
			for last, next := first, uniform(); next < last; last, next = next, uniform() {
				odd = !odd
			}
			if odd {
				return whole + first
			}
		}
	}
	seconds := d.mean
	switch d.distribution {
	case "normal":
		sum := -6.0
		for range 12 {
			sum += uniform()
		}
		seconds = math.Abs(d.mean + float64(sum*d.deviation))
	case "exponential":
		seconds *= exponential()
	case "poisson":
		seconds = 0
		for sum := exponential(); sum < d.mean; sum += exponential() {
			seconds++
		}
	}
	return bus.Time(min(math.Round(seconds*float64(bus.Second)), 1<<62))
}

type generator struct {
	intervals
	initial, increment float64
	state              struct {
		Left bus.Time
		Sent uint64
	}
}

func newGenerator(g map[string]any) (bus.Atomic, error) {
	d, err := newIntervals(g)
	return &generator{intervals: d, initial: g["initial"].(float64), increment: g["increment"].(float64)}, err
}

func (g *generator) Reset()                { g.state.Left, g.state.Sent = 0, 0 }
func (g *generator) State() any            { return &g.state }
func (g *generator) TimeAdvance() bus.Time { return g.state.Left }

func (g *generator) Output() []bus.Message {
	return one("out", g.initial+float64(float64(g.state.Sent)*g.increment))
}

func (g *generator) Internal() { g.state.Left, g.state.Sent = g.draw(g.state.Sent), g.state.Sent+1 }

func (g *generator) External(bus.Time, []bus.Message) { g.state.Left = bus.Never }

type queue struct {
	preparation bus.Time
	state       struct {
		Left bus.Time
		Jobs []float64
	}
}

func newQueue(g map[string]any) (bus.Atomic, error) {
	return &queue{preparation: g["preparation"].(bus.Time)}, nil
}

func (q *queue) Reset()                { q.state.Left, q.state.Jobs = bus.Never, nil }
func (q *queue) State() any            { return &q.state }
func (q *queue) TimeAdvance() bus.Time { return q.state.Left }
func (q *queue) Output() []bus.Message { return one("out", q.state.Jobs[0]) }
func (q *queue) Internal()             { q.state.Left = bus.Never }

func (q *queue) External(elapsed bus.Time, inputs []bus.Message) {
	s := &q.state
	s.Left = after(s.Left, elapsed)
	for _, m := range inputs {
		if m.Port == "in" {
			if s.Jobs = append(s.Jobs, m.Value); len(s.Jobs) == 1 {
				s.Left = q.preparation
			}
		} else if len(s.Jobs) > 0 {
			if s.Jobs, s.Left = s.Jobs[1:], q.preparation; len(s.Jobs) == 0 {
				s.Left = bus.Never
			}
		}
	}
}

type processor struct {
	intervals
	state struct {
		Left  bus.Time
		Job   float64
		Taken uint64
	}
}

func newProcessor(g map[string]any) (bus.Atomic, error) {
	d, err := newIntervals(g)
	d.seed = ^d.seed // so that it does not keep step with a generator
	return &processor{intervals: d}, err
}

func (p *processor) Reset()                { p.state.Left, p.state.Taken = bus.Never, 0 }
func (p *processor) State() any            { return &p.state }
func (p *processor) TimeAdvance() bus.Time { return p.state.Left }
func (p *processor) Output() []bus.Message { return one("out", p.state.Job) }
func (p *processor) Internal()             { p.state.Left = bus.Never }

func (p *processor) External(elapsed bus.Time, inputs []bus.Message) {
	if s := &p.state; s.Left == bus.Never {
		s.Left, s.Job, s.Taken = p.draw(s.Taken), inputs[0].Value, s.Taken+1
	} else {
		s.Left -= elapsed
	}
}

const reportingPeriod = "frequence" //nolint:misspell // as CD++ has it

type transducer struct {
	period, unit bus.Time
	state        transducerState
}

type transducerState struct {
	Now, Left       bus.Time
	Waiting, Solved float64
	Load            float64 // jobs times picoseconds
}

func newTransducer(g map[string]any) (bus.Atomic, error) {
	t := &transducer{period: g[reportingPeriod].(bus.Time), unit: g["timeunit"].(bus.Time)}
	if t.period <= 0 || t.unit <= 0 {
		return nil, errors.New(reportingPeriod + " and timeunit must be more than 0")
	}
	return t, nil
}

func (t *transducer) Reset()                { t.state = transducerState{Left: t.period} }
func (t *transducer) State() any            { return &t.state }
func (t *transducer) TimeAdvance() bus.Time { return t.state.Left }

func (s transducerState) after(elapsed bus.Time) transducerState {
	s.Now, s.Left, s.Load = s.Now+elapsed, s.Left-elapsed, s.Load+float64(s.Waiting*float64(elapsed))
	return s
}

// Output gives the jobs that were solved in a unit of time, and how many were unsolved, both as means since the start.
func (t *transducer) Output() []bus.Message {
	s := t.state.after(t.state.Left)
	throughput := s.Solved * float64(t.unit) / float64(s.Now)
	return slices.Concat(one("out", throughput), one("throughput", throughput), one("cpuusage", s.Load/float64(s.Now)))
}

func (t *transducer) Internal() {
	t.state = t.state.after(t.state.Left)
	t.state.Left = t.period
}

func (t *transducer) External(elapsed bus.Time, inputs []bus.Message) {
	t.state = t.state.after(elapsed)
	for _, m := range inputs {
		if m.Port == "arrived" {
			t.state.Waiting++
		} else {
			t.state.Waiting, t.state.Solved = max(t.state.Waiting-1, 0), t.state.Solved+1
		}
	}
}

// signal is a transport delay. The report's holds one message, and so would lose a pulse that is shorter than the delay.
type signal struct {
	delay bus.Time
	gain  float64
	state struct {
		Now     bus.Time
		Pending []transaction
	}
	output []bus.Message
}

type transaction struct {
	Time  bus.Time
	Value float64
}

func newSignal(g map[string]any) (bus.Atomic, error) {
	s := &signal{delay: g["transport_delay"].(bus.Time), gain: 1}
	if gain, ok := g["attenuation"].(float64); ok {
		s.gain = gain
	}
	if s.delay < 0 {
		return nil, errors.New("the delay is negative")
	}
	return s, nil
}

func (s *signal) Reset()     { s.state.Now, s.state.Pending = 0, nil }
func (s *signal) State() any { return &s.state }

func (s *signal) TimeAdvance() bus.Time {
	if len(s.state.Pending) == 0 {
		return bus.Never
	}
	return s.state.Pending[0].Time - s.state.Now
}

func (s *signal) Output() []bus.Message {
	s.output = s.output[:0]
	for _, t := range s.state.Pending {
		if t.Time > s.state.Pending[0].Time {
			break
		}
		s.output = append(s.output, bus.Message{Port: "out", Value: t.Value * s.gain})
	}
	return s.output
}

func (s *signal) Internal() {
	s.state.Now, s.state.Pending = s.state.Pending[0].Time, s.state.Pending[len(s.output):]
}

func (s *signal) External(elapsed bus.Time, inputs []bus.Message) {
	s.state.Now += elapsed
	for _, m := range inputs {
		s.state.Pending = append(s.state.Pending, transaction{s.state.Now + min(s.delay, bus.Never-s.state.Now), m.Value})
	}
}

// gate is a process of the report: it keeps its inputs, and sends all its outputs at the start and whenever its body says so.
type gate struct {
	inputs, outputs []string
	body            func(old, inputs []float64) []float64 // returns nil to send nothing
	state           struct{ Inputs, Outputs []float64 }
}

func newInverter(map[string]any) (bus.Atomic, error) {
	return &gate{inputs: []string{"in"}, outputs: []string{"out"}, body: func(_, in []float64) []float64 {
		return []float64{map[bool]float64{true: 1}[in[0] == 0]}
	}}, nil
}

func newCounter(map[string]any) (bus.Atomic, error) {
	return &gate{inputs: strings.Fields("clk d1 d2 d3 d4"), outputs: strings.Fields("q1 q2 q3 q4"), body: func(old, in []float64) (q []float64) {
		if old[0] != 0 || in[0] != 1 {
			return nil
		}
		carry := true
		for _, d := range in[1:] {
			q, carry = append(q, map[bool]float64{true: 1}[(d != 0) != carry]), carry && d != 0
		}
		return q
	}}, nil
}

func (g *gate) Reset() {
	g.state.Inputs, g.state.Outputs = make([]float64, len(g.inputs)), make([]float64, len(g.outputs))
}

func (g *gate) State() any { return &g.state }
func (g *gate) Internal()  { g.state.Outputs = nil }

func (g *gate) TimeAdvance() bus.Time {
	if g.state.Outputs == nil {
		return bus.Never
	}
	return 0
}

func (g *gate) Output() (messages []bus.Message) {
	for i, value := range g.state.Outputs {
		messages = append(messages, bus.Message{Port: g.outputs[i], Value: value})
	}
	return messages
}

func (g *gate) External(_ bus.Time, inputs []bus.Message) {
	old := slices.Clone(g.state.Inputs)
	for _, m := range inputs {
		g.state.Inputs[slices.Index(g.inputs, m.Port)] = m.Value
	}
	if outputs := g.body(old, g.state.Inputs); outputs != nil {
		g.state.Outputs = outputs
	}
}
