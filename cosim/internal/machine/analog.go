package machine

// AnalogOptions concern a machine's analog parts and DEVS models.
type AnalogOptions struct{}

func (m *Machine) analogFeature() feature { return feature{name: "analog"} }
