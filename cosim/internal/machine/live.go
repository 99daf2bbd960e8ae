package machine

// LiveOptions join a run to the world outside: a terminal, a debugger and real devices.
type LiveOptions struct{}

func (m *Machine) liveFeature() feature { return feature{name: "live"} }

// A liveRun is a machine's ties to the world outside.
type liveRun struct{}
