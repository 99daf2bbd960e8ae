package ams

import (
	"math"

	"github.com/riser-sim/riser/internal/analog"
	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/kernel"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// A home is the signals by which a variable is known to the rest of the design. One
// has its value at the last event of its island. If a process reads it, more have
// the other coefficients of its trend, as in the generalized events of Giambiasi.
type home struct {
	variable *analog.Variable
	island   *Island
	value    lower.Part
	trend    []lower.Part

	driven     bool // the island may drive value
	wanted     bool // and does
	overridden bool // the options gave it a quantum
}

func (p *Part) house(v *analog.Variable, scalar lower.Part) {
	if p.homes[v] == nil {
		p.homes[v] = &home{variable: v, value: scalar, driven: true}
	}
}

// Island is an island of the solver, as a process.
type Island struct {
	*analog.Island
	Process *kernel.Process

	part      *Part
	homes     []*home
	crossings []crossing
	start     lower.Part // the time of the last event, in seconds, if a process needs it

	// The process copies its inputs to cells of 8 bytes, and drives its outputs from more.
	inputs, outputs int64
	sources         []output
	values          []float64
	host            *ir.Host
}

// An output is a scalar that an island drives.
type output struct {
	lower.Part
	value func() float64
}

func (p *Part) addProcesses(islands []*analog.Island) {
	wrapped := map[*analog.Island]*Island{}
	for _, inner := range islands {
		n := &Island{Island: inner, part: p, values: make([]float64, len(inner.Inputs))}
		wrapped[inner], p.Islands = n, append(p.Islands, n)
		first := p.homes[inner.Variables[0]].value.Signal.(*kernel.Signal)
		n.Process = &kernel.Process{
			Region: first.Region, Label: "equations of " + first.Object.Name, Span: first.Object.Span(), Scope: first.Scope,
			Waits: true, Body: n.body,
		}
		for _, v := range inner.Variables {
			if h := p.homes[v]; h != nil {
				h.island, n.homes = n, append(n.homes, h)
			}
		}
	}
	for _, c := range p.crossings {
		wrapped[c.Island()].crossings = append(wrapped[c.Island()].crossings, c)
	}
	if p.Domain != nil {
		p.kernel.Add(p.domainProcess())
	}
	// These come last, so that the kernel has by then seen which quantities the others read.
	for _, n := range p.Islands {
		p.kernel.Add(n.Process)
	}
}

func drive(b *ir.Builder, signals lower.Signals, scope *lower.Scope, target lower.Part, addr int64) {
	signals.Drive(b, kernel.PlaceOf(target), lower.Transaction{Value: scope.SourceAt(b, target.Shape, addr), After: ir.Int(0), Reject: ir.Int(0)})
}

// domainProcess ends the quiescent domain.
func (p *Part) domainProcess() *kernel.Process {
	const timeDomain = 1
	s := p.Domain
	return &kernel.Process{
		Region: s.Region, Label: "solver", Span: s.Object.Span(), Scope: s.Scope,
		Body: func(b *ir.Builder, signals lower.Signals) error {
			drive(b, signals, s.Scope, s.Whole(), p.arena.Const([]byte{timeDomain}))
			return nil
		},
	}
}

// connect fixes the outputs.
func (n *Island) connect() {
	for _, h := range n.homes {
		for i, part := range append([]lower.Part{h.value}, h.trend...) {
			if h.driven && h.wanted {
				n.sources = append(n.sources, output{part, func() float64 { return n.Trend(h.variable)[i] }})
			}
		}
	}
	for _, c := range n.crossings {
		n.sources = append(n.sources, output{c.signal.Whole(), func() float64 { return float64(ir.Truth(n.Holds(c.Threshold))) }})
	}
	p := n.part
	if n.start.Signal != nil {
		n.sources = append(n.sources, output{n.start, func() float64 { return float64(p.kernel.Time()*p.kernel.Resolution) / femtoseconds }})
	}
	n.inputs, n.outputs = p.arena.Alloc(8*int64(len(n.values))), p.arena.Alloc(8*int64(len(n.sources)))
	n.host = p.kernel.Program.Module.Host("integrate", 0, 1, n.event)
}

const femtoseconds = 1e15 // in a second

func (n *Island) body(b *ir.Builder, signals lower.Signals) error {
	if n.host == nil {
		n.connect()
	}
	wait := lower.Wait{Span: n.Process.Span}
	for i, number := range n.Inputs {
		input := n.part.inputs[number]
		place := kernel.PlaceOf(input)
		b.Store(8, ir.Int(n.inputs+8*int64(i)), lower.LoadScalar(b, input.Shape.Type, signals.Read(b, place)))
		wait.On = append(wait.On, lower.Trigger{Place: place})
	}
	delay := b.CallHost(n.host)[0]
	for i, s := range n.sources {
		drive(b, signals, n.Process.Scope, s.Part, n.outputs+8*int64(i))
	}
	b.IfElse(b.Lt(delay, ir.Int(0)), func() {
		if wait.On == nil {
			signals.Wait(b, wait)
			return
		}
		// An input has made the island settle, and ending a wait is the way to stop its timer.
		signals.Wait(b, lower.Wait{Span: wait.Span, On: wait.On, Timeout: ir.Int(0)}).End(b)
		signals.Wait(b, wait)
	}, func() {
		signals.Wait(b, lower.Wait{Span: wait.Span, On: wait.On, Timeout: delay})
	})
	return nil
}

// event advances the island. Its result is the femtoseconds until the next, or -1.
func (n *Island) event(_, results []int64) error {
	p := n.part
	for i, number := range n.Inputs {
		n.values[i] = ToNumber(p.inputs[number].Shape.Type, p.arena.Load(8, n.inputs+8*int64(i)))
	}
	now := p.kernel.Time()
	jumps := p.Observe != nil && n.Jumps(now, n.values)
	if p.Observe != nil {
		if err := p.Observe(n, now, jumps, false); err != nil {
			return err
		}
	}
	next, err := n.Advance(now, n.values)
	if err != nil {
		p.kernel.SetTime(next) // for the message
		return explain(err)
	}
	for i, s := range n.sources {
		p.arena.Store(8, n.outputs+8*int64(i), FromNumber(s.Shape.Type, s.value()))
	}
	if results[0] = -1; next != analog.Never {
		results[0] = (next - now) * p.kernel.Resolution
	}
	if p.Observe != nil {
		return p.Observe(n, now, jumps, true)
	}
	return nil
}

// Sampling returns the signals of a process, in which quantities have their present values.
func (p *Part) Sampling(signals lower.Signals) lower.Signals {
	if p.Islands == nil {
		return signals
	}
	return sampler{signals, p}
}

type sampler struct {
	lower.Signals
	part *Part
}

func (s sampler) Read(b *ir.Builder, place lower.Place) ir.Value {
	p := s.part
	if !p.isContinuous(place.Signal) || p.signals[place.Signal].cells == nil {
		return s.Signals.Read(b, place)
	}
	plane := p.plane(place.Signal)
	Within(place, func(scalar lower.Part) {
		x := s.load(b, scalar)
		if h := p.homes[p.signals[scalar.Signal].cells[scalar.Offset/realSize].Variable]; h != nil && h.driven {
			x = s.sample(b, h)
		}
		b.Store(realSize, ir.Int(plane+scalar.Offset), x)
	})
	return b.Offset(place.Offset, plane)
}

func (s sampler) load(b *ir.Builder, scalar lower.Part) ir.Value {
	return b.Load(realSize, s.Signals.Read(b, kernel.PlaceOf(scalar)))
}

// sample builds the value of a trend. That of a settled one does not depend on the time, so that clocks can be skipped.
func (s sampler) sample(b *ir.Builder, h *home) ir.Value {
	if h.wanted = true; h.trend == nil {
		for _, suffix := range []string{"'slope", "'curve", "'twist"} {
			h.trend = append(h.trend, s.part.hiddenLike(h.value, suffix))
		}
	}
	if h.island.start.Signal == nil {
		h.island.start = s.part.hiddenLike(h.value, "'time")
	}
	value, slope, curve, twist := s.load(b, h.value), s.load(b, h.trend[0]), s.load(b, h.trend[1]), s.load(b, h.trend[2])
	moving := b.And(b.Or(b.Or(slope, curve), twist), ir.Int(math.MaxInt64))
	return b.Cond(b.Ne(moving, ir.Int(0)), func() ir.Value {
		now := b.Op(ir.OpFDiv, b.ToFloat(s.part.kernel.Now(b)), ir.Float(femtoseconds))
		elapsed, x := b.Op(ir.OpFSub, now, s.load(b, h.island.start)), twist
		for _, coefficient := range []ir.Value{curve, slope, value} {
			x = b.Op(ir.OpFAdd, coefficient, b.Op(ir.OpFMul, elapsed, x))
		}
		return x
	}, func() ir.Value { return value })
}

// hiddenLike declares a real signal, at first 0, beside a scalar of a quantity.
func (p *Part) hiddenLike(scalar lower.Part, suffix string) lower.Part {
	d := scalar.Signal.(*kernel.Signal).Declaration
	name := d.Object.Name
	Leaves(wholeOf(scalar.Signal), name, func(leaf lower.Part, path string) {
		if leaf.Offset == scalar.Offset {
			name = path
		}
	})
	d.Object = &tree.Object{Named: tree.Named{Loc: d.Object.Loc, Name: name + suffix}, Class: syntax.Signal, Type: scalar.Shape.Type}
	d.Shape, d.Foreign = scalar.Shape, false
	return p.kernel.Declare(d).Whole()
}
