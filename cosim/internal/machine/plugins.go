package machine

import (
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim/internal/card"
	"github.com/riser-sim/riser/cosim/internal/sound"
	"github.com/riser-sim/riser/plugins/host"
)

// A loader starts each plugin once, and adds its models to the machine's.
type loader struct {
	machine  *Machine
	reserved []string // the VHDL of the library riser has these names
	loaded   map[string][]card.Model
}

// startPlugins starts the plugins that the user named, and tells each card its model.
func (m *Machine) startPlugins(ctx context.Context, cards *card.Set) error {
	l := loader{machine: m, reserved: card.Reserved(), loaded: map[string][]card.Model{}}
	var paths []string
	for _, name := range m.options.Plugins {
		path, err := card.PluginPath(name, m.options.PluginFolders)
		if err != nil {
			return err
		}
		paths = append(paths, path)
	}
	paths = append(paths, cards.Plugins()...)
	if err := l.checkPins(paths); err != nil {
		return err
	}
	for _, path := range paths {
		if err := l.load(ctx, path); err != nil {
			return err
		}
	}
	if absent := sound.AbsentTone(); !l.taken(absent.Name) {
		l.add(absent)
	}
	return cards.UseModels(func(path string) []card.Model { return l.loaded[absolute(path)] })
}

func (m *Machine) plugins(yield func(*host.Plugin) bool) {
	for _, closer := range m.closers {
		if plugin, ok := closer.(*host.Plugin); ok && !yield(plugin) {
			return
		}
	}
}

// measurePlugins starts to count what each plugin costs.
func (m *Machine) measurePlugins() (usages []*host.Usage) {
	for plugin := range m.plugins {
		usages = append(usages, plugin.Measure())
	}
	return usages
}

// checkPlugins ends the run if a plugin has died between calls, since the guest may be waiting for it.
func (m *Machine) checkPlugins() {
	for plugin := range m.plugins {
		if err := plugin.Check(); err != nil {
			m.board.Stop(fmt.Errorf("at %v, %w", m.board.Now(), err))
		}
	}
}

func absolute(path string) string {
	if full, err := filepath.Abs(path); err == nil {
		return full
	}
	return path
}

// names reports whether a key of the checksums stands for a plugin.
func names(key, path string) bool {
	return key == filepath.Base(path) || absolute(key) == absolute(path)
}

// checkPins refuses a checksum that pins nothing, before any plugin is started unchecked.
func (l *loader) checkPins(paths []string) error {
	for _, key := range slices.Sorted(maps.Keys(l.machine.options.PluginChecksums)) {
		if !slices.ContainsFunc(paths, func(path string) bool { return names(key, path) }) {
			return fmt.Errorf("a checksum is pinned for %q, which is not the file name of a plugin in use", key)
		}
		if l.machine.options.PluginChecksums[key] == "" {
			return fmt.Errorf("the checksum that is pinned for %q is empty", key)
		}
	}
	return nil
}

func (l *loader) load(ctx context.Context, path string) error {
	m, key := l.machine, absolute(path)
	if l.loaded[key] != nil {
		return nil
	}
	options := host.Options{GRPC: m.options.PluginChannel == "grpc", Log: m.log}
	if limit := m.options.PluginTimeout; limit != nil {
		if options.Timeout = time.Duration(*limit / bus.Nanosecond); options.Timeout == 0 {
			options.Timeout = -1
		}
	}
	for _, name := range slices.Sorted(maps.Keys(m.options.PluginChecksums)) {
		if names(name, path) {
			options.SHA256 = m.options.PluginChecksums[name]
		}
	}
	plugin, err := host.Start(ctx, path, options)
	if err != nil {
		return err
	}
	m.closers = append(m.closers, plugin)
	for _, model := range plugin.Models() {
		l.loaded[key] = append(l.loaded[key], card.Model{Model: model, Entity: l.add(model)})
	}
	return nil
}

func (l *loader) taken(name string) bool {
	return slices.Contains(l.reserved, name) || slices.ContainsFunc(l.machine.models, func(m bus.Model) bool { return m.Name == name })
}

// add gives a model the first free name of NAME, NAME_2 and so on.
func (l *loader) add(model bus.Model) string {
	m, stem := l.machine, model.Name
	for n := 2; l.taken(model.Name); n++ {
		model.Name = stem + "_" + strconv.Itoa(n)
	}
	m.models = append(m.models, model)
	return model.Name
}
