package machine

import (
	"errors"
	"fmt"

	"github.com/riser-sim/riser/cosim/internal/converter"
)

// A Finding is one way in which a card breaks PCI's rules.
type Finding = converter.Finding

// CheckerOptions say how cards are checked.
type CheckerOptions struct {
	Checker string `key:"checker" saved:"" of:"on,off" help:"hold the pins of VHDL cards against PCI's rules; --strict fails on a finding (default on)"`

	probing bool // the run is that of Probe
}

// checkerFeature reports the findings. They are the state of the converter's
// components, so snapshots keep them with no help.
func (m *Machine) checkerFeature() feature {
	return feature{name: "checker", finish: func(s *Summary) error {
		if m.options.Checker == "off" {
			return nil
		}
		for _, p := range m.parts {
			if checker, ok := p.component.(*converter.Checker); ok {
				s.Findings = append(s.Findings, checker.Findings()...)
			}
		}
		severity := "warning"
		if m.options.Strict {
			severity = "error"
		}
		for _, f := range s.Findings {
			if !m.options.probing {
				fmt.Fprintf(m.log, "riser: %s: %v\n", severity, f)
			}
		}
		if !m.options.Strict || len(s.Findings) == 0 {
			return nil
		}
		return &Error{Failed, errors.New("--strict fails the run, since the protocol checker has " + plural(len(s.Findings), "finding"))}
	}}
}

func plural(count int, thing string) string {
	if count == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", count, thing)
}
