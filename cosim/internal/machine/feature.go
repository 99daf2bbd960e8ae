package machine

import (
	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vhdl"
)

// A feature is an optional part of a run. Its steps are called in this order, and each may be nil.
type feature struct {
	name string // of its state in a snapshot

	// models checks the feature's options, opens its files and returns its components' models.
	models func() ([]bus.Model, error)

	// configure has its say in the elaboration.
	configure func(*vhdl.Config)

	// attach is called once the board and the simulation are joined, before power is on.
	attach func() error

	save    func() ([]byte, error)
	restore func([]byte) error

	// finish is called however the run ended, before the machine is released and the summary written.
	finish func(*Summary) error
}

func (m *Machine) allFeatures() []feature {
	return []feature{m.liveFeature(), m.checkerFeature(), m.analogFeature(), m.profileFeature()}
}

func (m *Machine) featureModels() (models []bus.Model, err error) {
	for _, f := range m.features {
		if f.models != nil {
			more, err := f.models()
			if err != nil {
				return nil, err
			}
			models = append(models, more...)
		}
	}
	return models, nil
}

func (m *Machine) configureFeatures(config *vhdl.Config) {
	for _, f := range m.features {
		if f.configure != nil {
			f.configure(config)
		}
	}
}

func (m *Machine) attachFeatures() error {
	for _, f := range m.features {
		if f.attach != nil {
			if err := f.attach(); err != nil {
				return err
			}
		}
	}
	return nil
}

type featureState struct {
	Name string
	Data []byte
}

func (m *Machine) saveFeatures() (states []featureState, err error) {
	for _, f := range m.features {
		if f.save != nil {
			data, err := f.save()
			if err != nil {
				return nil, err
			}
			states = append(states, featureState{f.name, data})
		}
	}
	return states, nil
}

func (m *Machine) restoreFeatures(states []featureState) error {
	for _, f := range m.features {
		for _, state := range states {
			if state.Name == f.name && f.restore != nil {
				if err := f.restore(state.Data); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// finishFeatures finishes them all, and returns the first error.
func (m *Machine) finishFeatures(summary *Summary) (first error) {
	for _, f := range m.features {
		if f.finish != nil {
			if err := f.finish(summary); first == nil {
				first = err
			}
		}
	}
	return first
}
