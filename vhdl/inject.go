package vhdl

import (
	"math"

	"github.com/riser-sim/riser/vhdl/internal/kernel"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// maxFoundSize bounds the list that Find returns.
const maxFoundSize = 1 << 20

// Find returns the subtype, and the scalars from left to right, of the signal,
// element or field at a path such as "tb.card.count(3)".
func (s *Simulation) Find(path string) (Type, []Net, error) {
	part, err := s.design.Find(path)
	if err != nil {
		return Type{}, nil, badInput("%v", err)
	}
	if part.Shape.Size() > maxFoundSize {
		return Type{}, nil, badInput("%s takes more than %d MiB: name one of its elements", path, maxFoundSize>>20)
	}
	return describeType(part.Shape.Type, part.Shape), s.nets(part), nil
}

// Force holds a net at a value, from the next delta cycle of the present time on.
// Like Release and Deposit it is called between runs, and counts as the start of the run.
func (s *Simulation) Force(n Net, value uint64) error { return s.inject(s.kernel.Force, n, value) }

// Release gives a forced net back to its sources. An element of a memory keeps
// its value until it is next assigned.
func (s *Simulation) Release(n Net) error {
	return s.inject(func(n kernel.Net, _ uint64) error { return s.kernel.Release(n) }, n, s.Value(n))
}

// Deposit gives a net a value that lasts until a source next gives it one, as
// when a particle flips a bit.
func (s *Simulation) Deposit(n Net, value uint64) error { return s.inject(s.kernel.Deposit, n, value) }

func (s *Simulation) inject(how func(kernel.Net, uint64) error, n Net, value uint64) (err error) {
	defer contain(&err)
	t := s.kernel.NetType(n.id)
	if t.Kind == tree.Floating && math.IsNaN(math.Float64frombits(value)) {
		return badInput("%d is no value of %s, whose type is %s", int64(value), s.NetName(n), t.Base.Name)
	}
	if low, high, bounded := s.kernel.NetLimits(n.id); bounded && (int64(value) < low || int64(value) > high) {
		return badInput("%d is no value of %s, whose type is %s from %s to %s", int64(value), s.NetName(n), t.Base.Name,
			kernel.DiscreteImage(t, low), kernel.DiscreteImage(t, high))
	}
	if err := how(n.id, value); err != nil {
		return s.explain(err, BadInput)
	}
	return nil
}
