package machine

import "github.com/riser-sim/riser/cosim/internal/record"

// Watch has a function called with each transaction and interrupt. It must not keep their data.
func (m *Machine) Watch(watch func(record.Event)) { m.recorder.Watch(watch) }
