package elab

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ams"
	"github.com/riser-sim/riser/vhdl/internal/kernel"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// analogPart is the analog part of a design.
type analogPart = ams.Part

// Analog returns the analog part. Its options are set before the elaboration.
func (d *Design) Analog() *ams.Part { return &d.analog }

// noteAnalog is called with each signal and port once it is bound. The actuals of a port belong to outer.
func (d *Design) noteAnalog(r *Region, s *kernel.Signal, actuals []*tree.Association, outer *lower.Scope) {
	a := s.Object.Analog
	switch p, _ := s.Object.Parent.(*tree.Package); {
	case a != nil:
		d.analog.Declare(s, actuals, outer)
	case p != nil && p.Builtin && p.Name == syntax.AnalogStandard:
		d.analog.Domain = s
	default:
		return
	}
	// What the design has not declared itself is not listed.
	if last := len(r.Signals) - 1; (a == nil || a.Kind == tree.Reference || a.Kind >= tree.Dot) && last >= 0 && r.Signals[last] == s {
		r.Signals = slices.Delete(r.Signals, last, last+1)
	}
}

// analogStatement takes a simultaneous statement or a step limit.
func (d *Design) analogStatement(r *Region, stmt tree.Decl) error {
	d.analog.State(stmt, r.scope)
	return nil
}

// sealAnalog is called once the hierarchy is complete.
func (d *Design) sealAnalog() error {
	// An equation may name an alias of an external name, so this step comes last.
	d.unresolved = append(d.unresolved, func() error { return d.analog.Seal(d.kernel) })
	return nil
}

// sampling returns the signals of a process, in which quantities have their present values.
func (d *Design) sampling(signals lower.Signals) lower.Signals { return d.analog.Sampling(signals) }
