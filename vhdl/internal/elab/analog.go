package elab

import (
	"github.com/riser-sim/riser/vhdl/internal/kernel"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// analogPart is the analog part of a design.
type analogPart struct{}

// noteAnalog is called with each signal and port once it is bound.
func (d *Design) noteAnalog(*Region, *kernel.Signal, []*tree.Association, *lower.Scope) {}

// analogStatement takes a simultaneous statement or a step limit.
func (d *Design) analogStatement(_ *Region, stmt tree.Decl) error {
	return kernel.Errorf(stmt.Span(), "simultaneous statements are not implemented")
}

// sealAnalog is called once the hierarchy is complete.
func (d *Design) sealAnalog() error { return nil }

// sampling returns the signals of a process, in which quantities have their present values.
func (d *Design) sampling(signals lower.Signals) lower.Signals { return signals }
