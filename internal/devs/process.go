package devs

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/netlist"
)

// BuildDesign is Build for a file that [File.IsExported]. The closer gives the design's
// verdict, and is closed after the run.
func (f *File) BuildDesign(ctx context.Context, o Options, host Host) (*Coupled, io.Closer, error) {
	d, err := f.readDesign()
	if err != nil {
		return nil, nil, err
	}
	e, err := d.elaborate(ctx, host)
	if err != nil {
		return nil, nil, err
	}
	unused := map[string]int{}
	for i, name := range e.processes {
		unused[name] = i
	}
	build := func(name Word, s *Section) (*Instance, error) {
		which := s.all("process")
		if len(which) != 1 {
			return nil, name.Errorf(`%s needs a section with one line "process : NAME"`, name.Text)
		}
		i, ok := unused[which[0].lower()]
		if !ok {
			return nil, which[0].Errorf("the design has no such process, or another component is that process already")
		}
		delete(unused, which[0].lower())
		return e.instance(i), nil
	}
	o.Resolution = Femtosecond
	o.Classes = append(slices.Clone(o.Classes),
		Class{AtomicModel: bus.AtomicModel{Name: "process"}, Build: build},
		Class{AtomicModel: bus.AtomicModel{Name: "integrator"}, Build: build})
	coupled, err := f.Build(o)
	if err != nil {
		_ = e.sim.Close() // it has not run
		return nil, nil, err
	}
	return coupled, e.sim, nil
}

// process is a process or an integrator of a design. It runs once, and cannot be saved.
type process struct {
	netlist.Process
	nets    []netlist.Net
	inputs  map[string]int
	outputs []string
	context *Context

	values   []netlist.Value
	messages []bus.Message
}

func (e *elaborated) instance(i int) *Instance {
	p := &process{Process: e.Processes[i], nets: e.Nets, inputs: map[string]int{}, outputs: e.outputs[i]}
	instance := &Instance{Atomic: p, Outputs: p.outputs}
	for j, net := range p.Inputs {
		p.inputs[e.nets[net]], instance.Inputs = j, append(instance.Inputs, e.nets[net])
	}
	return instance
}

func (p *process) Join(c *Context) { p.context = c }
func (p *process) Reset()          {}
func (p *process) State() any      { return nil }

func (p *process) TimeAdvance() bus.Time { return after(bus.Time(p.Next()), p.context.Now()) }

func (p *process) Output() []bus.Message {
	p.messages = p.messages[:0]
	for _, v := range p.Runner.Output() {
		if p.nets[p.Outputs[v.Index]].Logic {
			v.Value = logicNumber(int(v.Value))
		}
		p.messages = append(p.messages, bus.Message{Port: p.outputs[v.Index], Value: v.Value})
	}
	return p.messages
}

func (p *process) Internal()                                 { p.step(true, nil) }
func (p *process) Confluent(inputs []bus.Message)            { p.step(true, inputs) }
func (p *process) External(_ bus.Time, inputs []bus.Message) { p.step(false, inputs) }

func (p *process) step(due bool, inputs []bus.Message) {
	p.values = p.values[:0]
	for _, m := range inputs {
		v := netlist.Value{Index: p.inputs[m.Port], Value: m.Value}
		if p.nets[p.Inputs[v.Index]].Logic {
			v.Value = float64(logicPosition(v.Value))
		}
		p.values = append(p.values, v)
	}
	if err := p.Step(int64(p.context.Now()), due, p.values); errors.Is(err, netlist.ErrFinished) {
		p.context.Fail(ErrFinished)
	} else if err != nil {
		p.context.Fail(err)
	}
}

// resolvedSignal is a std_logic signal, each of whose input ports is a driver.
type resolvedSignal struct {
	state struct {
		Drivers []bus.Message
		Value   float64
		Due     bool
	}
}

func (s *resolvedSignal) Reset()                { s.state.Drivers, s.state.Value, s.state.Due = nil, -1, false }
func (s *resolvedSignal) State() any            { return &s.state }
func (s *resolvedSignal) Output() []bus.Message { return one("out", s.state.Value) }
func (s *resolvedSignal) Internal()             { s.state.Due = false }

func (s *resolvedSignal) TimeAdvance() bus.Time {
	if s.state.Due {
		return 0
	}
	return bus.Never
}

func (s *resolvedSignal) External(_ bus.Time, inputs []bus.Message) {
	drivers := &s.state.Drivers
	for _, m := range inputs {
		*drivers = append(slices.DeleteFunc(*drivers, func(d bus.Message) bool { return d.Port == m.Port }), m)
	}
	resolved := bus.Logic(logicPosition((*drivers)[0].Value))
	for _, d := range (*drivers)[1:] {
		resolved = resolve(resolved, bus.Logic(logicPosition(d.Value)))
	}
	value := logicNumber(int(resolved))
	s.state.Value, s.state.Due = value, s.state.Due || value != s.state.Value
}

// resolve is the function of std_logic_1164: the stronger value wins, and two of a strength that differ are unknown.
func resolve(a, b bus.Logic) bus.Logic {
	// By position: U X 0 1 Z W L H -
	strength, unknown := [...]int{4, 3, 2, 2, 0, 1, 1, 1, 3}, [...]bus.Logic{bus.LogicZ, bus.LogicW, bus.LogicX, bus.LogicX, bus.LogicU}
	if strength[b] > strength[a] {
		a, b = b, a
	}
	if strength[a] >= 3 || strength[a] == strength[b] && a != b {
		return unknown[strength[a]]
	}
	return a
}
