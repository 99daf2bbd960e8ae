package machine

import "github.com/riser-sim/riser/cosim/internal/converter"

// A Finding is one way in which a card breaks PCI's rules.
type Finding = converter.Finding

// CheckerOptions say how cards are driven and checked.
type CheckerOptions struct{}

func (m *Machine) checkerFeature() feature { return feature{name: "checker"} }
