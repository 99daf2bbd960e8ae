package kernel

import (
	"fmt"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/diag"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/source"
)

// An origin is a node of an atom's tree of sources: a driver, or a signal or port
// with its own sources (IEEE 1076-2008, 14.7.3.2). Its span is within the store.
type origin struct {
	span
	signal  *Signal
	driver  *driver
	sources []*origin

	elsewhere bool  // a foreign port may become a further source
	plane     int64 // adding an offset in the store gives the address of its driving value
}

// Error is a fault in the structure of a design.
type Error struct{ *diag.Diagnostic }

func (e Error) Error() string { return e.Message }

// Errorf returns an Error, to which hints and notes can be added.
func Errorf(at source.Span, format string, args ...any) Error {
	return Error{&diag.Diagnostic{Span: at, Message: fmt.Sprintf(format, args...)}}
}

func (s *store) findSources() {
	type key struct {
		atom *atom
		port *Signal
	}
	ports := map[key]*origin{}
	add := func(a *atom, to *Signal, o *origin) {
		parent := a.sources
		if to != s.root {
			parent = ports[key{a, to}]
		}
		// An input is no source, though an external name may assign it.
		for parent == nil {
			if to = to.parent; to == s.root {
				parent = a.sources
			} else {
				parent = ports[key{a, to}]
			}
		}
		parent.sources = append(parent.sources, o)
		a.shared = a.shared || len(parent.sources) > 1
	}
	for _, port := range s.ports {
		at := port.whole().shift(port.base)
		for _, a := range s.atomsIn(at) {
			o := &origin{span: at.clip(a.span), signal: port}
			ports[key{a, port}] = o
			add(a, port.parent, o)
		}
	}
	for _, d := range s.drivers {
		for _, at := range d.driven {
			at = at.shift(d.signal.base)
			for _, a := range s.atomsIn(at) {
				add(a, d.signal, &origin{span: at.clip(a.span), signal: d.signal, driver: d})
			}
		}
	}
	for _, a := range s.atoms {
		a.sources.prune()
	}
}

// prune drops the foreign ports that nothing drives, and the ports that lead only
// to those. It reports whether o is such a port.
func (o *origin) prune() bool {
	before := len(o.sources)
	o.sources = slices.DeleteFunc(o.sources, (*origin).prune)
	o.elsewhere = len(o.sources) < before
	return o.driver == nil && len(o.sources) == 0 && (o.elsewhere || o.signal.Foreign)
}

// passes reports whether the driving value is that of the only source.
func (o *origin) passes() bool {
	return len(o.sources) == 1 && o.sources[0].span == o.span && !o.signal.isGuarded() && !callsResolution(o.signal.Shape.Type)
}

// segments calls visit for each run of units that have the same sources.
func (o *origin) segments(visit func(at span, unit *lower.Shape, sources []*origin)) {
	runs(o.signal.Shape, o.signal.base, o.span, isResolved, func(run span, unit *lower.Shape) {
		cuts := []int64{run.lo, run.hi}
		for _, s := range o.sources {
			if at := s.clip(run); !at.empty() {
				cuts = append(cuts, at.lo, at.hi)
			}
		}
		for _, piece := range pieces(cuts) {
			var sources []*origin
			for _, s := range o.sources {
				if s.overlaps(piece) {
					sources = append(sources, s)
				}
			}
			visit(piece, unit, sources)
		}
	})
}

// check finds signals that have more sources than they may, or sources for only
// a part of what is resolved as one.
func (o *origin) check() (err error) {
	for _, s := range o.sources {
		if err := s.check(); err != nil {
			return err
		}
	}
	if len(o.sources) == 0 || o.passes() {
		return nil
	}
	o.segments(func(at span, unit *lower.Shape, sources []*origin) {
		at = at.shift(-o.signal.base)
		switch {
		case err != nil || len(sources) == 0:
		case len(sources) > 1 && !isResolved(unit.Type):
			e := Errorf(o.signal.span(), "signal %s has %d sources, but its subtype is not resolved", o.signal.nameOf(at), len(sources))
			_ = e.Hintf("drive it from one place, or give it a resolved subtype such as std_logic").Cite("6.4.2.3")
			err = withSources(e, sources)
		case at.size()%unit.Size() != 0:
			whole, _ := resolvedUnit(o.signal.Shape, at.lo)
			e := Errorf(o.signal.span(), "signal %s is resolved as a whole, so each of its sources must drive all of it", o.signal.nameOf(whole))
			_ = e.Cite("6.4.2.3")
			err = withSources(e, sources)
		}
	})
	return err
}

func withSources(e Error, sources []*origin) Error {
	const maxShown = 5
	for _, s := range sources[:min(len(sources), maxShown)] {
		switch {
		case s.driver == nil:
			e.Notef(s.signal.span(), "port %s is a source", s.signal.Name())
		case s.driver.process == nil:
			e.Notef(source.Span{}, "%s drives it", s.driver.name)
		default:
			e.Notef(s.driver.process.Span, "it is driven from here, in %s", s.driver.process.Region.Name())
		}
	}
	return e
}

// float makes 'Z' the value of the outputs of type STD_ULOGIC that have neither a
// source nor a default of their own.
func (k *Kernel) float(o *origin) {
	for _, s := range o.sources {
		k.float(s)
	}
	if port := o.signal; o.driver == nil && len(o.sources) == 0 && port.IsSource() && port.Object.Init == nil {
		scalars(port.Shape, o.shift(-port.base), func(at span, scalar *lower.Shape) {
			if IsLogic(scalar.Type) {
				k.arena.Store(1, port.value+at.lo, lower.LogicZ)
			}
		})
	}
}

// floatUndriven applies float to every port.
func (k *Kernel) floatUndriven() {
	for _, s := range k.stores {
		cuts := []int64{0, s.root.Shape.Size()}
		for _, a := range s.atoms {
			k.float(a.sources)
			cuts = append(cuts, a.lo, a.hi)
		}
		for _, gap := range pieces(cuts) {
			if len(s.atomsIn(gap)) == 0 {
				k.float(&origin{span: gap, signal: s.root})
			}
		}
	}
}
