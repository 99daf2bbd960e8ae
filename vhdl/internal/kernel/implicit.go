package kernel

import (
	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// asInput returns a port as the signal that holds its effective value.
func asInput(port *tree.Object) *tree.Object {
	input := *port
	input.Mode, input.Kind = syntax.In, syntax.Unguarded
	return &input
}

// Guard makes s the signal GUARD of a block.
func (k *Kernel) Guard(s *Signal, sensitivity []lower.Trigger) {
	whole := PlaceOf(s.Whole())
	k.Add(&Process{
		Region: s.Region, Label: s.Object.Name, Span: s.span(), Scope: s.Scope, immediate: true,
		Sensitivity: sensitivity, Drives: []lower.Part{s.Whole()},
		Body: func(b *ir.Builder, signals lower.Signals) error {
			value, err := s.Scope.Expr(b, s.Object.Implicit.Value, signals)
			if err == nil {
				signals.(assigner).assign(b, whole, noDelay, scalarOperand{b, 1, value})
			}
			return err
		},
	})
}

// Implicit makes s an attribute of another signal, with a delay in femtoseconds.
func (k *Kernel) Implicit(s *Signal, prefix lower.Part, delay int64) {
	attr := s.Object.Implicit.Attr
	if attr == tree.Delayed {
		k.delayed(s, prefix, delay)
		return
	}
	whole := PlaceOf(s.Whole())
	p := k.follower(s, prefix, s.Whole(), nil)
	p.onEvent, p.onActive = attr == tree.Stable, attr != tree.Stable
	k.activity = k.activity || p.onActive
	if attr != tree.Transaction {
		k.arena.Store(1, s.value, 1)
		p.timer = k.timers.add(p, func(b *ir.Builder) {
			(&emitter{k: k, p: p}).assign(b, whole, noDelay, scalarOperand{b, 1, ir.Int(1)})
		})
	}
	p.Body = func(b *ir.Builder, signals lower.Signals) error {
		b.If(b.Ne(k.load(b, k.cycle), ir.Int(initialCycle)), func() {
			value := ir.Int(0)
			if attr == tree.Transaction {
				value = b.Not(b.Load(1, signals.Read(b, whole)))
			} else if _, final := signals.(*emitter); final {
				k.timers.set(b, p.timer, k.after(b, ir.Int(delay)))
			}
			signals.(assigner).assign(b, whole, noDelay, scalarOperand{b, 1, value})
		})
		return nil
	}
}

// delayed adds the process by which IEEE 1076-2008, 16.2.4, defines 'DELAYED.
func (k *Kernel) delayed(s *Signal, prefix lower.Part, delay int64) {
	p := k.follower(s, prefix, s.Whole(), nil)
	p.immediate = false
	p.Body = func(b *ir.Builder, signals lower.Signals) error {
		value := copyOperand{b: b, shape: s.Shape, addr: signals.Read(b, PlaceOf(prefix))}
		signals.(assigner).assign(b, PlaceOf(s.Whole()), lower.Transaction{After: ir.Int(delay), Reject: ir.Int(0)}, value)
		return nil
	}
	k.atStart = append(k.atStart, func() {
		from := partOf(prefix)
		initial := k.bytes(from.signal.Address(), from.span)
		copy(k.bytes(s.value, s.whole()), initial)
		for _, d := range p.drivers {
			copy(k.bytes(d.plane, d.span), initial)
		}
	})
}
