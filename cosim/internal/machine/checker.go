package machine

// CheckerOptions say how cards are driven and checked.
type CheckerOptions struct{}

func (m *Machine) checkerFeature() feature { return feature{name: "checker"} }
