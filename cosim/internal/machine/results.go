package machine

// ResultsOptions concern what a test keeps of its run.
type ResultsOptions struct{}

func (m *Machine) resultsFeature() feature { return feature{name: "results"} }
