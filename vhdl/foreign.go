package vhdl

import (
	"math"
	"unicode/utf8"

	"github.com/riser-sim/riser/vhdl/internal/kernel"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// A Net is one scalar of a signal, together with the ports that are joined to it
// with no conversion. Nets are equal if they are the same net. Its value is 64
// bits: the position of an enumeration literal, an integer, or the IEEE 754 bits
// of a real.
type Net struct{ id kernel.Net }

// Instance is an instance of a foreign entity.
type Instance struct {
	Path      string // such as "pc.card.native"
	Entity    Entity // with the bounds of this instance
	Attribute string // the value of FOREIGN
	Position  string // of the instantiation

	// Generics is parallel to Entity.Generics. Each is a bool, an int64 (also for
	// other enumerations, and for physical types in their primary unit, which for
	// TIME is the resolution), a float64, a string, or an []any.
	Generics []any

	// Ports is parallel to Entity.Ports. Each has its scalars from left to right.
	Ports [][]Net
}

// Foreign returns the foreign instances in the order of elaboration. They drive
// nothing but through [Simulation.Drive].
func (s *Simulation) Foreign() []Instance {
	var instances []Instance
	for _, f := range s.design.Foreign {
		instance := Instance{
			Path: f.Region.Name(), Entity: s.program.describeEntity(f.Architecture.Entity),
			Attribute: f.Architecture.Foreign, Position: s.program.position(f.Span),
		}
		for i, g := range f.Generics {
			instance.Entity.Generics[i].Type = describeType(g.Shape.Type, g.Shape)
			instance.Generics = append(instance.Generics, s.constant(g.Shape, g.Addr))
		}
		for i, port := range f.Ports {
			instance.Entity.Ports[i].Type = describeType(port.Shape.Type, port.Shape)
			instance.Ports = append(instance.Ports, s.nets(port.Parts...))
		}
		instances = append(instances, instance)
	}
	return instances
}

func (s *Simulation) nets(parts ...lower.Part) []Net {
	var nets []Net
	for _, part := range parts {
		for _, id := range s.kernel.Nets(part) {
			nets = append(nets, Net{id})
		}
	}
	return nets
}

// constant returns a value in the form of [Instance.Generics].
func (s *Simulation) constant(shape *lower.Shape, addr int64) any {
	t, standard := shape.Type, s.program.design.Standard
	elements := []any{}
	switch {
	case t.Kind == tree.Record:
		for i, field := range shape.Fields {
			elements = append(elements, s.constant(field, addr+shape.Offset(i)))
		}
		return elements
	case t.IsVector() && t.Elem.Base == standard.Character:
		return latin1(s.module.Arena.Bytes(addr, shape.Size()))
	case t.Kind == tree.Array:
		for i := range shape.Len() {
			elements = append(elements, s.constant(shape.Elem, addr+i*shape.Elem.Size()))
		}
		return elements
	}
	value := lower.ReadScalar(s.module.Arena, t, addr)
	switch {
	case t.Base == standard.Boolean:
		return value != 0
	case t.Base == standard.Time.Base:
		return value / s.kernel.Resolution
	case t.Kind == tree.Floating:
		return math.Float64frombits(uint64(value))
	}
	return value
}

// latin1 returns a value of type STRING as text. One that holds UTF-8, as a file's name may, stays as it is.
func latin1(characters []byte) string {
	if utf8.Valid(characters) {
		return string(characters)
	}
	runes := make([]rune, len(characters))
	for i, c := range characters {
		runes[i] = rune(c)
	}
	return string(runes)
}

// NetName returns the path of a net's outermost signal, such as "pc.irq(3)".
func (s *Simulation) NetName(n Net) string { return s.kernel.NetName(n.id) }

// Used reports whether VHDL code reads or drives a net.
func (s *Simulation) Used(n Net) bool { return s.kernel.Used(n.id) }

// Value returns a net's value. Before the run, that is its declared initial value.
func (s *Simulation) Value(n Net) uint64 { return s.kernel.Value(n.id) }

// A Driver is a source of a net, set from outside the design.
type Driver struct{ external *kernel.External }

// Drive adds a driver to a net, before the run. The name is for messages. It
// fails if the net is unresolved and has a source already.
func (s *Simulation) Drive(n Net, name string, initial uint64) (*Driver, error) {
	if s.kernel.Launched() {
		return nil, badInput("driver %s must be added before the run", name)
	}
	external, err := s.kernel.Drive(n.id, name, initial)
	if err != nil {
		return nil, s.explain(err, BadInput)
	}
	return &Driver{external}, nil
}

// Set gives the driver a value in the next delta cycle of the present time. It
// is called between runs or from the watch.
func (d *Driver) Set(value uint64) { d.external.Set(value) }

// Change is a new value of a watched net.
type Change struct {
	Index int // in the list given to Watch
	Value uint64
}

// Watch has changed called in each simulation cycle in which some of the nets
// change, after signals are updated and before processes resume. It is also
// called with every net once the initial values are known. There is one watch,
// set before the run. The slice is valid during the call.
func (s *Simulation) Watch(nets []Net, changed func([]Change)) {
	if s.kernel.Launched() {
		s.failure = badInput("the watch must be set before the run")
		return
	}
	ids := make([]kernel.Net, len(nets))
	for i, n := range nets {
		ids[i] = n.id
	}
	var buffer []Change
	s.kernel.Watch(ids, func(changes []kernel.Change) {
		buffer = buffer[:0]
		for _, c := range changes {
			buffer = append(buffer, Change(c))
		}
		changed(buffer)
	})
}

// Pause, called from the watch, makes [Simulation.RunUntil] return once the
// present time has no more delta cycles.
func (s *Simulation) Pause() { s.kernel.Pause() }

// Contribution is what one source gives a net.
type Contribution struct {
	Path  string // of the process with its position in brackets, or the name of the Driver
	Value uint64
}

// Contributions returns the present values of a net's drivers.
func (s *Simulation) Contributions(n Net) []Contribution {
	var list []Contribution
	for _, c := range s.kernel.Contributions(n.id) {
		list = append(list, Contribution(c))
	}
	return list
}
