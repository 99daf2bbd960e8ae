package kernel

import (
	"math"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// Initial is signals as code outside any process sees them, during elaboration:
// they have their default values, and nothing has happened to them. It cannot
// drive, force or wait.
type Initial struct {
	lower.Signals
	Kernel *Kernel
}

// Read implements [lower.Signals].
func (i Initial) Read(b *ir.Builder, p lower.Place) ir.Value {
	for s := p.Signal.(*Signal); s != nil; s = s.parent {
		i.Kernel.settle(s)
	}
	return b.Offset(p.Offset, p.Signal.(*Signal).initialValue())
}

// Attribute implements [lower.Signals].
func (i Initial) Attribute(b *ir.Builder, p lower.Place, attr tree.Attr) ir.Value {
	switch attr {
	case tree.LastValue, tree.DrivingValue:
		return i.Read(b, p)
	case tree.LastEvent, tree.LastActive:
		return ir.Int(math.MaxInt64)
	}
	return ir.Bool(attr == tree.Driving)
}

// Edge implements [lower.Signals].
func (Initial) Edge(*ir.Builder, lower.Place, bool) ir.Value { return ir.Int(0) }
