package machine

// ProfileOptions ask where a run's time went.
type ProfileOptions struct{}

func (m *Machine) profileFeature() feature { return feature{name: "profile"} }
