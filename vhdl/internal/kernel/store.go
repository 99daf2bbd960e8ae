package kernel

import (
	"cmp"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

const (
	// minAtom is the size below which it is quicker to update bytes that were not
	// assigned than to keep a flag for them.
	minAtom = 32

	// minLogged is the size from which an array that is assigned at places known
	// only at run time is updated by element.
	minLogged = 129
)

// A store is the current value of a signal and of the ports that are joined to it.
type store struct {
	root      *Signal
	addr      int64
	ports     []*Signal // those that are sources
	drivers   []*driver
	listeners []*listener
	atoms     []*atom // sorted; what has neither sources nor forces has none

	active bool // activity matters, not only events
	stale  bool // the atoms must be planned again

	// What forces need: the planes of the values, and of bytes that are 1 where one is in force.
	forces             []span
	forcedTo, isForced int64

	packing *packing

	used []span // what code reads or drives
}

// An atom is a part of a store that is updated as one.
type atom struct {
	span
	store     *store
	sources   *origin
	shared    bool    // it has several sources
	logged    *driver // if it is updated by element
	forced    bool
	faults    []fault
	listeners []*listener
	node      *node
}

// atomsIn returns the atoms that overlap a span.
func (s *store) atomsIn(at span) []*atom {
	first, _ := slices.BinarySearchFunc(s.atoms, at.lo+1, func(a *atom, n int64) int { return cmp.Compare(a.hi, n) })
	end, _ := slices.BinarySearchFunc(s.atoms, at.hi, func(a *atom, n int64) int { return cmp.Compare(a.lo, n) })
	if at.empty() || end < first {
		return nil
	}
	return s.atoms[first:end]
}

func (p part) atoms() []*atom { return p.signal.store.atomsIn(p.inStore()) }

// Seal ends elaboration. It lowers every process, and checks the sources of every signal.
func (k *Kernel) Seal() error {
	for surveyed := 0; ; {
		for ; surveyed < len(k.processes); surveyed++ {
			if err := k.poll(); err != nil {
				return err
			}
			if err := k.survey(k.processes[surveyed]); err != nil {
				return err
			}
		}
		k.layOut()
		for _, port := range k.distinctPorts() {
			k.separate(port)
		}
		if surveyed == len(k.processes) {
			break
		}
	}
	for _, s := range k.stores {
		for _, a := range s.atoms {
			if err := a.sources.check(); err != nil {
				return err
			}
		}
	}
	return nil
}

// layOut makes the stores, with their listeners and atoms.
func (k *Kernel) layOut() {
	k.stores, k.listeners = nil, map[listenerKey]*listener{}
	for _, s := range k.signals {
		if s.parent == nil {
			s.store, s.base = &store{root: s, addr: s.value}, 0
			k.stores = append(k.stores, s.store)
			continue
		}
		s.store, s.base = s.parent.store, s.parent.base+s.offset
		if s.IsSource() {
			s.store.ports = append(s.store.ports, s)
		}
	}
	for _, p := range k.processes {
		for _, d := range p.drivers {
			d.signal.store.drivers = append(d.signal.store.drivers, d)
		}
		for _, f := range p.forces {
			f.store().forces = append(f.store().forces, f.inStore())
		}
		k.listen(p)
	}
	for _, s := range k.stores {
		s.plan()
	}
}

func (f force) store() *store {
	if f.mode == syntax.Out {
		return f.signal.store
	}
	return f.signal.readStore()
}

// distinctPorts returns the ports that share a store but may differ from it: those
// that are forced, and outputs that are read while the actual has other sources.
func (k *Kernel) distinctPorts() []*Signal {
	distinct := map[*Signal]bool{}
	var visit func(o *origin, differs bool)
	visit = func(o *origin, differs bool) {
		if o.driver == nil && differs && o.signal.observed && o.signal.readsItself() {
			distinct[o.signal] = true
		}
		differs = differs || len(o.sources) > 1 || o.elsewhere || callsResolution(o.signal.Shape.Type)
		for _, source := range o.sources {
			visit(source, differs)
		}
	}
	for _, s := range k.stores {
		for _, a := range s.atoms {
			if len(s.ports) > 0 {
				visit(a.sources, a.forced || s.root.effective != nil)
			}
		}
	}
	var ports []*Signal
	for _, s := range k.signals {
		if s.parent != nil && (s.forced || distinct[s]) {
			ports = append(ports, s)
		}
	}
	return ports
}

// plan cuts the store into atoms.
func (s *store) plan() {
	s.atoms, s.stale = nil, false
	if len(s.drivers)+len(s.ports)+len(s.forces) == 0 {
		return
	}
	for _, piece := range pieces(s.keepUnitsWhole(s.cuts())) {
		s.atoms = append(s.atoms, &atom{span: piece, store: s, sources: &origin{span: piece, signal: s.root}})
	}
	s.findSources()
	for _, f := range s.forces {
		for _, a := range s.atomsIn(f) {
			a.forced = true
		}
	}
	s.atoms = slices.DeleteFunc(s.atoms, func(a *atom) bool { return len(a.sources.sources) == 0 && !a.forced })
	for _, d := range s.drivers {
		if atoms := d.atoms(); d.isMemory() && len(atoms) == 1 && atoms[0].copies() == d && atoms[0].span == d.inStore() {
			atoms[0].logged = d
		}
	}
}

// copies returns the driver whose value the atom takes as it is, if there is one.
func (a *atom) copies() *driver {
	o := a.sources
	for o.passes() {
		o = o.sources[0]
	}
	if a.forced {
		return nil
	}
	return o.driver
}

func (d *driver) isMemory() bool {
	return !d.signal.store.active &&
		slices.ContainsFunc(d.sites, func(s site) bool { return !s.exact && s.size() >= minLogged })
}

func (s *store) cuts() []int64 {
	var cuts []int64
	cut := func(at span) { cuts = append(cuts, at.lo, at.hi) }
	for _, port := range s.ports {
		cut(port.whole().shift(port.base))
	}
	for _, f := range s.forces {
		cut(f)
	}
	for _, l := range s.listeners {
		if l.needsActivity() {
			cut(l.span)
		}
	}
	for _, d := range s.drivers {
		for _, at := range d.driven {
			cut(at.shift(d.signal.base))
		}
		cuts = append(cuts, d.innerCuts()...)
	}
	return cuts
}

// innerCuts parts the fields of a large record, so that each is updated only when it is assigned.
func (d *driver) innerCuts() []int64 {
	if d.size() < 2*minAtom || d.isMemory() {
		return nil
	}
	var cuts []int64
	for _, site := range d.sites {
		cuts = append(cuts, site.lo, site.hi)
	}
	slices.Sort(cuts)
	kept, last := cuts[:0], d.lo
	for _, cut := range cuts {
		if cut-last >= minAtom && d.hi-cut >= minAtom && !splitsVector(d.signal, cut) {
			kept, last = append(kept, cut+d.signal.base), cut
		}
	}
	return kept
}

// splitsVector reports whether an offset lies between two scalars of one array.
func splitsVector(s *Signal, offset int64) bool {
	for shape := s.Shape; offset > 0; {
		inner, start, _ := child(shape, offset)
		if shape.Type.Kind == tree.Array && !inner.Type.IsComposite() {
			return true
		}
		shape, offset = inner, offset-start
	}
	return false
}

// keepUnitsWhole moves cuts out of composites that are resolved as a whole.
func (s *store) keepUnitsWhole(cuts []int64) []int64 {
	var units []span
	for _, signal := range append(s.ports[:len(s.ports):len(s.ports)], s.root) {
		if t := signal.Shape.Type; !t.IsComposite() || !callsResolution(t) {
			continue
		}
		for _, cut := range cuts {
			if offset := cut - signal.base; offset > 0 && offset < signal.Shape.Size() {
				unit, _ := resolvedUnit(signal.Shape, offset)
				units = append(units, unit.shift(signal.base))
			}
		}
	}
	inside := make([]span, 0, len(units))
	for _, unit := range units {
		cuts = append(cuts, unit.lo, unit.hi)
		inside = append(inside, span{unit.lo + 1, unit.hi})
	}
	inside = union(inside)
	return slices.DeleteFunc(cuts, func(cut int64) bool { return span{cut, cut + 1}.within(inside) })
}
