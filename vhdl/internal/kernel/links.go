package kernel

import (
	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
)

// An operand is a value for a signal. A [lower.Source] is one.
type operand interface {
	Scalar() ir.Value
	Store(dst ir.Value)
}

// An assigner is a [lower.Signals] that also takes the kernel's own operands.
type assigner interface {
	assign(b *ir.Builder, p lower.Place, t lower.Transaction, value operand)
}

// scalarOperand is a scalar that has been computed.
type scalarOperand struct {
	b     *ir.Builder
	size  int
	value ir.Value
}

func (o scalarOperand) Scalar() ir.Value   { return o.value }
func (o scalarOperand) Store(dst ir.Value) { o.b.Store(o.size, dst, o.value) }

// copyOperand is a value of a shape in memory, after a conversion if there is one.
type copyOperand struct {
	b       *ir.Builder
	shape   *lower.Shape
	addr    ir.Value
	convert *ir.Func
}

func (o copyOperand) Scalar() ir.Value {
	addr := o.addr
	if o.convert != nil {
		addr = ir.Int(o.b.Module.Arena.Alloc(o.shape.Size()))
		o.Store(addr)
	}
	return lower.LoadScalar(o.b, o.shape.Type, addr)
}

func (o copyOperand) Store(dst ir.Value) {
	if o.convert != nil {
		o.b.Call(o.convert, dst, o.addr)
	} else {
		o.b.Copy(dst, o.addr, ir.Int(o.shape.Size()))
	}
}

var noDelay = lower.Transaction{After: ir.Int(0), Reject: ir.Int(0)}

// Link joins a part of a port that has a value of its own to its actual. In
// converts the actual's value and out the port's, as [lower.Scope.Converter]
// does; nil is a plain copy.
func (k *Kernel) Link(formal, actual lower.Part, in, out *ir.Func) {
	port := formal.Signal.(*Signal)
	if port.IsSource() {
		k.link(port, formal, actual, out).upward = true
	}
	if port.Object.Mode == syntax.Inout {
		if port.effective == nil {
			port.effective = k.Declare(port.Declaration)
			port.effective.Foreign, port.effective.Object = false, asInput(port.Object)
			copy(k.bytes(port.effective.value, port.whole()), k.bytes(port.value, port.whole()))
		}
		formal.Signal = port.effective
	}
	if !port.readsItself() {
		k.link(port, actual, formal, in)
	}
}

func (k *Kernel) link(port *Signal, from, to lower.Part, convert *ir.Func) *Process {
	p := k.follower(port, from, to, func(b *ir.Builder, signals lower.Signals) operand {
		return copyOperand{b, to.Shape, signals.Read(b, PlaceOf(from)), convert}
	})
	if convert == nil {
		p.copies = &[2]part{partOf(from), partOf(to)}
	}
	return p
}

// follower adds an immediate process that gives to a new value when from is active.
func (k *Kernel) follower(owner *Signal, from, to lower.Part, value func(*ir.Builder, lower.Signals) operand) *Process {
	p := &Process{
		Region: owner.Region, Label: owner.Object.Name, Span: owner.span(), Scope: owner.Scope, immediate: true,
		Sensitivity: []lower.Trigger{{Place: PlaceOf(from)}}, Drives: []lower.Part{to},
		Body: func(b *ir.Builder, signals lower.Signals) error {
			signals.(assigner).assign(b, PlaceOf(to), noDelay, value(b, signals))
			return nil
		},
	}
	k.Add(p)
	return p
}

// separate gives a port a store of its own, because it can differ from its actual.
func (k *Kernel) separate(port *Signal) {
	actual := lower.Part{Signal: port.parent, Offset: port.offset, Shape: port.Shape}
	port.parent, port.offset = nil, 0
	if port.value == 0 {
		port.value = k.arena.Alloc(port.Shape.Size())
	}
	k.Link(port.Whole(), actual, nil, nil)
}
