package vhdl

import (
	"errors"
	"strings"

	"github.com/riser-sim/riser/internal/netlist"
	"github.com/riser-sim/riser/vhdl/internal/detach"
)

func init() {
	netlist.Of = func(sim any) (*netlist.Design, error) { return sim.(*Simulation).detach() }
}

// detach takes apart a simulation that has not run, and will not.
func (s *Simulation) detach() (design *netlist.Design, err error) {
	defer contain(&err)
	design, err = detach.Design(s.design, s.kernel, func(err error) error {
		if errors.Is(err, errFinished) {
			return netlist.ErrFinished
		}
		s.failure = s.explain(err, Failed)
		if e, ok := errors.AsType[*Error](s.failure); ok {
			// The kernel is never launched, and so takes any time for that of the elaboration.
			e.Message = strings.Replace(e.Message, "while elaborating ", "at "+s.reports.now()+" in ", 1)
		}
		return s.failure
	})
	if err != nil {
		return nil, s.explain(err, BadInput)
	}
	return design, nil
}
