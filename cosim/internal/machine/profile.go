package machine

import (
	"strings"
	"time"

	"github.com/riser-sim/riser/internal/design"
	"github.com/riser-sim/riser/plugins/host"
	"github.com/riser-sim/riser/vhdl"
)

// processesShown is how many of each card's processes a profile names.
const processesShown = 5

// profileFeature counts the cards' clocks and, if asked, says where the run's time went.
func (m *Machine) profileFeature() feature {
	f := feature{name: "profile", configure: func(config *vhdl.Config) { config.CountEdges = true }}
	if !m.options.Profile {
		return f
	}
	var running time.Time
	var plugins []*host.Usage
	start := time.Now()
	f.attach = func() error {
		running, plugins = time.Now(), m.measurePlugins()
		return nil
	}
	f.finish = func(s *Summary) error {
		m.writeProfile(s, running.Sub(start), time.Since(running), plugins)
		return nil
	}
	return f
}

func (m *Machine) writeProfile(s *Summary, building, running time.Duration, plugins []*host.Usage) {
	profile := m.sim.Profile()
	guest := running - profile.Compiling - profile.Kernel - design.ProcessTime(profile)
	for _, p := range plugins {
		guest -= p.Time
	}
	w := design.NewProfileWriter(m.log, building+running)
	w.Line(building+profile.Compiling, "building the machine")
	w.Line(guest, "the guest and the built-in devices, %d instructions", s.Instructions)
	parts := m.profileByCard(profile)
	for _, c := range m.cards.list {
		if c.PinLevel {
			w.Part("card "+c.Name, parts[c.Name], processesShown)
		}
	}
	if rest, any := parts[""]; any {
		w.Part("the converter and other VHDL", rest, processesShown)
	}
	w.Line(profile.Kernel, "updating signals, scheduling and skipping clocks")
	for _, p := range plugins {
		w.Line(p.Time, "plugin %s, %d calls", p.Path, p.Calls)
	}
}

// profileByCard sorts a profile by the name of the card, with paths that start below the top entity.
func (m *Machine) profileByCard(profile vhdl.Profile) map[string]vhdl.Profile {
	parts := map[string]vhdl.Profile{}
	add := func(path string, to func(part *vhdl.Profile, path string)) {
		_, path, _ = strings.Cut(path, ".")
		label, _, _ := strings.Cut(path, ".")
		part := parts[m.cardAt(label)]
		to(&part, path)
		parts[m.cardAt(label)] = part
	}
	for _, process := range profile.Processes {
		add(process.Path, func(part *vhdl.Profile, path string) {
			process.Path = path
			part.Processes = append(part.Processes, process)
		})
	}
	for _, path := range profile.Busy {
		add(path, func(part *vhdl.Profile, path string) { part.Busy = append(part.Busy, path) })
	}
	for _, path := range profile.Counting {
		add(path, func(part *vhdl.Profile, path string) { part.Counting = append(part.Counting, path) })
	}
	return parts
}

// cardAt returns the name of the VHDL card that a statement of the top entity belongs to, or "".
func (m *Machine) cardAt(label string) string {
	if owner := m.cards.owners[label]; owner != nil {
		label = owner.Name
	}
	for _, c := range m.cards.list {
		if c.Name == label && c.PinLevel {
			return c.Name
		}
	}
	return ""
}
