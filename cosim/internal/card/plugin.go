package card

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim/internal/kind"
	"github.com/riser-sim/riser/systems"
)

// A Model is a plugin's model, and the name that its entity got.
type Model struct {
	bus.Model
	Entity string
}

// Reserved lists the names of the VHDL units in the library riser. Each file holds the unit of its name.
func Reserved() []string {
	var names []string
	_ = fs.WalkDir(systems.Sources(), ".", func(name string, _ fs.DirEntry, _ error) error {
		if unit, ok := strings.CutSuffix(path.Base(name), ".vhd"); ok {
			names = append(names, unit)
		}
		return nil
	})
	return names
}

// PluginPath finds a plugin that is given by its path or by its name.
func PluginPath(name string, pluginFolders []string) (string, error) {
	if info, err := os.Stat(name); name == "" || err == nil && !info.IsDir() {
		return name, kind.Expect(name, "a plugin", kind.Plugin)
	}
	path, err := search("plugin", name, nil, pluginFolders)
	if _, notFolder := os.ReadDir(name); err != nil && notFolder == nil {
		return "", fmt.Errorf("plugin %s is a folder: name the program or the library in it", name)
	}
	return path, err
}

// Plugins lists the paths of the plugins that the cards are or use.
func (s *Set) Plugins() []string {
	var paths []string
	for _, c := range s.Cards {
		paths = append(paths, c.Plugin)
		for _, component := range c.Description.Components {
			paths = append(paths, component.Plugin)
		}
	}
	return slices.DeleteFunc(paths, func(path string) bool { return path == "" })
}

// UseModels picks the model of each card and component that is a plugin.
func (s *Set) UseModels(modelsOf func(plugin string) []Model) error {
	for _, c := range s.Cards {
		d := &c.Description
		if c.Plugin != "" {
			models := prefer(modelsOf(c.Plugin), isOnPCI)
			model, err := modelCalled(d.Top, models, c.Plugin)
			if err == nil && !isOnPCI(model) {
				err = fmt.Errorf("plugin %s is no card: none of its components has a PCI port; "+
					"join it to a card's pins in a card description, or load it for a system with --plugin", c.Plugin)
			}
			if err != nil {
				return d.explain(err)
			}
			if c.Model = model.Entity; d.Name == "" {
				d.Name = model.Name
			}
		}
		for i := range d.Components {
			if component := &d.Components[i]; component.Plugin != "" {
				model, err := modelCalled(component.Entity, modelsOf(component.Plugin), component.Plugin)
				if err != nil {
					return component.Place.Errorf("%v", err)
				}
				component.Entity = "riser." + model.Entity
			}
		}
	}
	return nil
}

func isOnPCI(m Model) bool {
	return slices.ContainsFunc(m.Ports, func(p bus.Port) bool { return p.Kind == bus.PCIBus })
}

// modelCalled takes the first model if there is no name.
func modelCalled(name string, models []Model, plugin string) (Model, error) {
	var known []string
	for _, m := range models {
		if name == "" || strings.EqualFold(m.Name, name) {
			return m, nil
		}
		known = append(known, m.Name)
	}
	return Model{}, fmt.Errorf("plugin %s has no component %q; it has %s", filepath.Base(plugin), name, strings.Join(known, ", "))
}
