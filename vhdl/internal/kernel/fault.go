package kernel

import (
	"cmp"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

// A fault lays a value over a scalar of an atom, whatever its sources give.
type fault struct {
	span
	state, value int64 // cells
}

// The states of a fault.
const (
	faultOff = iota
	faultHeld
	faultOnce
)

// Force holds a net at a value from the next cycle on.
func (k *Kernel) Force(n Net, value uint64) error { return k.inject(n, faultHeld, value) }

// Release ends a force.
func (k *Kernel) Release(n Net) error { return k.inject(n, faultOff, 0) }

// Deposit gives a net a value in the next cycle, until it is next updated.
func (k *Kernel) Deposit(n Net, value uint64) error { return k.inject(n, faultOnce, value) }

func (k *Kernel) inject(n Net, state int64, value uint64) error {
	if err := k.launch(); err != nil {
		return err
	}
	at := k.nets[n].inStore()
	s := k.nets[n].signal.readStore()
	if s.packing != nil && len(s.atomsIn(at)) == 0 {
		return Errorf(s.root.span(), "%s is in a huge memory and has no driver, so it cannot be changed", k.NetName(n))
	}
	a := k.atomFor(s, at)
	i := slices.IndexFunc(a.faults, func(f fault) bool { return f.span == at })
	switch d := a.copies(); {
	case state == faultOnce && a.store.packing == nil && (d != nil || len(a.sources.sources) == 0):
		k.arena.Store(int(at.size()), a.sources.plane+at.lo, int64(value))
	case state == faultOff && i < 0:
		return nil
	default:
		if i < 0 {
			i, a.faults, k.outdated = len(a.faults), append(a.faults, fault{at, k.arena.Alloc(1), k.arena.Alloc(8)}), true
		}
		k.arena.Store(1, a.faults[i].state, state)
		k.arena.Store(8, a.faults[i].value, int64(value))
	}
	k.dirty.add(nil, a.node.index).apply(k.arena)
	k.rouseAll()
	k.disturb()
	if a.logged != nil && state != faultOff {
		return k.log(a.logged, at)
	}
	return nil
}

// atomFor returns the atom that holds a scalar. One that nothing drives is made now.
func (k *Kernel) atomFor(s *store, at span) *atom {
	if atoms := s.atomsIn(at); len(atoms) > 0 {
		return atoms[0]
	}
	a := &atom{span: at, store: s, sources: &origin{span: at, signal: s.root}, node: k.nodes[0]}
	k.placeSources(a.sources)
	i, _ := slices.BinarySearchFunc(s.atoms, at.lo, func(a *atom, lo int64) int { return cmp.Compare(a.lo, lo) })
	s.atoms, a.node.atoms, k.outdated = slices.Insert(s.atoms, i, a), append(a.node.atoms, a), true
	return a
}

// overlayFaults builds the value of an atom that has faults, and returns its plane.
// A memory takes them in its driver's plane, so that an element keeps a forced
// value until it is next assigned.
func (k *Kernel) overlayFaults(b *ir.Builder, a *atom, plane int64) int64 {
	if a.logged == nil {
		own := k.plane(a.span)
		b.Copy(ir.Int(own+a.lo), ir.Int(plane+a.lo), ir.Int(a.size()))
		plane = own
	}
	for _, f := range a.faults {
		state := b.Load(1, ir.Int(f.state))
		b.If(state, func() {
			store := func(dst ir.Value) { b.Store(int(f.size()), dst, k.load(b, f.value)) }
			if packed := a.store.packing; packed != nil {
				packed.write(b, ir.Int(f.lo), ir.Int(f.size()), store)
			} else {
				store(ir.Int(plane + f.lo))
			}
			b.Store(1, ir.Int(f.state), b.And(state, ir.Int(faultHeld)))
		})
	}
	return plane
}
