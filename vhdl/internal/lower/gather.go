package lower

import (
	"cmp"
	"math"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// gathered is the Signal of a parameter that is associated in parts with signals
// that are not side by side. The kernel never sees one: what is done to it is done
// to its scalars, one by one.
type gathered struct{ scalars []gatheredScalar }

type gatheredScalar struct {
	at    int64 // in the parameter
	place Place
}

// maxGathered is the size of the largest such parameter.
const maxGathered = 1 << 12

// signalsInParts returns the actual of a signal parameter that is given in parts.
func (c *coder) signalsInParts(formal *tree.Object, shape *Shape, e *tree.Associated) object {
	actuals := map[*tree.Association]object{}
	for _, a := range e.Parts {
		actuals[a] = c.signalName(a.Actual)
	}
	shape = c.assemble(shape, e.Parts, func(a *tree.Association) *Shape { return actuals[a].shape })
	if !shape.fixed || shape.bytes > maxGathered {
		c.failf(e.Span(), "a signal parameter in parts may have at most %d bytes, and needs static bounds", maxGathered)
	}
	whole := &gathered{}
	for _, a := range e.Parts {
		actual, part := actuals[a], c.formalPart(formal, object{shape: shape, x: ir.Int(0)}, a)
		if !actual.x.IsConst() || !actual.shape.fixed || !part.x.IsConst() {
			c.failf(a.Span(), "a part of a signal parameter whose place depends on the call is not implemented")
		}
		c.checkLengths(actual.shape, part.shape, a.Span())
		actual.shape.eachScalar(0, func(offset int64, scalar *Shape) {
			at := known(actual.x) + offset
			place := Place{Signal: actual.signal, Offset: ir.Int(at), Size: ir.Int(scalar.bytes), Shape: scalar, Lo: at, Hi: at + scalar.bytes}
			whole.scalars = append(whole.scalars, gatheredScalar{known(part.x) + offset, place})
		})
	}
	slices.SortFunc(whole.scalars, func(p, q gatheredScalar) int { return cmp.Compare(p.at, q.at) })
	return object{home: inSignal, shape: shape, x: ir.Int(0), signal: whole, limits: limits{0, shape.bytes, true}}
}

// eachScalar visits the scalars of a fixed shape that starts at an offset.
func (s *Shape) eachScalar(offset int64, visit func(offset int64, scalar *Shape)) {
	switch {
	case s.Type.IsScalar():
		visit(offset, s)
	case s.Elem != nil:
		for i := range s.Len() {
			s.Elem.eachScalar(offset+i*s.Elem.bytes, visit)
		}
	}
	for i, field := range s.Fields {
		field.eachScalar(offset+s.Offset(i), visit)
	}
}

// each builds body for the scalars that lie in p, given how far into it they are.
func (g *gathered) each(b *ir.Builder, p Place, body func(scalar Place, offset ir.Value)) {
	for _, s := range g.scalars {
		if p.Lo <= s.at && s.at < p.Hi {
			offset := b.Sub(ir.Int(s.at), p.Offset)
			b.If(b.LtU(offset, p.Size), func() { body(s.place, offset) })
		}
	}
}

// collect returns a copy of p that is made of the scalar at each address.
func (g *gathered) collect(b *ir.Builder, p Place, address func(scalar Place) ir.Value) ir.Value {
	whole := b.Local(p.Hi - p.Lo)
	g.each(b, p, func(scalar Place, offset ir.Value) { b.Copy(b.Add(whole, offset), address(scalar), scalar.Size) })
	return whole
}

// scalarOf returns the scalar at an offset in a value, or nil for nil.
func (s *Source) scalarOf(scalar Place, offset ir.Value) *Source {
	if s == nil || s.v.isScalar() {
		return s
	}
	return &Source{s.c, s.c.load(scalar.Shape, s.c.b.Add(s.v.x, offset))}
}

// settled returns the value in memory, or nil for nil.
func (s *Source) settled() *Source {
	if s == nil {
		return nil
	}
	return &Source{s.c, s.c.inMemory(s.v)}
}

// gathering is the kernel's Signals, extended to those that are gathered.
type gathering struct{ Signals }

func (s gathering) Read(b *ir.Builder, p Place) ir.Value {
	g, ok := p.Signal.(*gathered)
	if !ok {
		return s.Signals.Read(b, p)
	}
	return g.collect(b, p, func(scalar Place) ir.Value { return s.Read(b, scalar) })
}

func (s gathering) Attribute(b *ir.Builder, p Place, attr tree.Attr) ir.Value {
	g, ok := p.Signal.(*gathered)
	if !ok {
		return s.Signals.Attribute(b, p, attr)
	}
	start, combine := ir.Int(0), b.Or
	switch attr {
	case tree.LastValue, tree.DrivingValue:
		return g.collect(b, p, func(scalar Place) ir.Value { return s.Attribute(b, scalar, attr) })
	case tree.LastEvent, tree.LastActive:
		start, combine = ir.Int(int64(math.MaxInt64)), b.Min
	case tree.Driving:
		start, combine = ir.Int(1), b.And
	}
	result := b.Var(start)
	g.each(b, p, func(scalar Place, _ ir.Value) {
		x := s.Attribute(b, scalar, attr)
		b.Set(result, combine(b.Get(result), x))
	})
	return b.Get(result)
}

func (s gathering) Edge(b *ir.Builder, p Place, rising bool) ir.Value {
	g, ok := p.Signal.(*gathered)
	if !ok {
		return s.Signals.Edge(b, p, rising)
	}
	result := b.Var(ir.Int(0))
	g.each(b, p, func(scalar Place, _ ir.Value) { b.Set(result, s.Edge(b, scalar, rising)) })
	return b.Get(result)
}

func (s gathering) Drive(b *ir.Builder, p Place, t Transaction) {
	g, ok := p.Signal.(*gathered)
	if !ok {
		s.Signals.Drive(b, p, t)
		return
	}
	whole := t.Value.settled()
	g.each(b, p, func(scalar Place, offset ir.Value) {
		t.Value = whole.scalarOf(scalar, offset)
		s.Drive(b, scalar, t)
	})
}

func (s gathering) Force(b *ir.Builder, p Place, mode tree.Mode, value *Source) {
	g, ok := p.Signal.(*gathered)
	if !ok {
		s.Signals.Force(b, p, mode, value)
		return
	}
	whole := value.settled()
	g.each(b, p, func(scalar Place, offset ir.Value) { s.Force(b, scalar, mode, whole.scalarOf(scalar, offset)) })
}

func (s gathering) Wait(b *ir.Builder, w Wait) Waiting {
	w.On = scattered(w.On)
	return s.Signals.Wait(b, w)
}

// scattered replaces each trigger on a gathered signal by one for each scalar.
func scattered(triggers []Trigger) []Trigger {
	var plain []Trigger
	for _, t := range triggers {
		g, ok := t.Signal.(*gathered)
		if !ok {
			plain = append(plain, t)
			continue
		}
		for _, scalar := range g.scalars {
			if t.Lo <= scalar.at && scalar.at < t.Hi {
				plain = append(plain, scattered([]Trigger{{scalar.place, t.Edge}})...)
			}
		}
	}
	return plain
}
