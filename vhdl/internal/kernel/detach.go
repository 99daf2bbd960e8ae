package kernel

import (
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// What it takes to run the processes of a sealed design one by one, under another scheduler.

// Signals returns all signals and ports, in the order in which they were declared.
func (k *Kernel) Signals() []*Signal { return k.signals }

// IsImmediate reports whether the kernel made the process up, for a port or an implicit signal.
func (p *Process) IsImmediate() bool { return p.immediate }

// Copies returns, for a link that converts nothing, the place in the port, that in its actual, and their size.
func (p *Process) Copies() (formal, actual lower.Part, size int64, ok bool) {
	if p.copies == nil {
		return formal, actual, 0, false
	}
	from, to := p.copies[0], p.copies[1]
	if p.upward {
		from, to = to, from
	}
	return lower.Part{Signal: to.signal, Offset: to.lo}, lower.Part{Signal: from.signal, Offset: from.lo}, to.size(), true
}

// Outermost returns a part of a port as a part of the signal whose value it shares.
func Outermost(p lower.Part) lower.Part {
	for s := p.Signal.(*Signal); s.parent != nil; s = s.parent {
		p.Signal, p.Offset = s.parent, p.Offset+s.offset
	}
	return p
}

// DefaultOf returns the default value of a scalar, before the launch.
func (k *Kernel) DefaultOf(scalar lower.Part) int64 {
	s := scalar.Signal.(*Signal)
	for at := s; at != nil; at = at.parent {
		k.settle(at)
	}
	return lower.ReadScalar(k.arena, scalar.Shape.Type, s.initialValue()+scalar.Offset)
}

// CallsResolution reports whether any part of a type has a resolution function other than that of STD_LOGIC.
func CallsResolution(t *tree.Type) bool { return callsResolution(t) }
