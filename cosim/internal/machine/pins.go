package machine

import (
	"io"
	"slices"
	"strings"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vhdl"
)

// RecordPins writes some ports of the machine's first pci_converter to w, as a VCD
// file. It returns false if there is no converter, as with only native cards.
func (m *Machine) RecordPins(w io.Writer, ports []string, from, to bus.Time) (bool, error) {
	instances := m.sim.Foreign()
	at := slices.IndexFunc(instances, func(i vhdl.Instance) bool { return i.Entity.Name == "converter_requests" })
	if at < 0 {
		return false, nil
	}
	// That instance is in the converter's initiator.
	labels := strings.Split(instances[at].Path, ".")
	waves := vhdl.Waves{From: vhdl.Time(from), To: vhdl.Time(to)}
	for _, port := range ports {
		waves.Signals = append(waves.Signals, strings.Join(labels[:max(len(labels)-2, 1)], ".")+"."+port)
	}
	return true, m.sim.Record(w, waves)
}

// Discard releases a machine that is not to be run, and writes none of its files.
func (m *Machine) Discard() {
	_ = m.release()
	for _, file := range m.files() {
		file.Discard()
	}
}
