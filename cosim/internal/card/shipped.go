package card

import (
	"io/fs"
	"maps"
	"path"
	"slices"

	"github.com/riser-sim/riser/cosim/internal/foreign"
	"github.com/riser-sim/riser/systems"
	"github.com/riser-sim/riser/vhdl"
)

// native gives the entity of each shipped card that has no PCI pins.
var native = map[string]string{"edu-native": "edu_native", "i2c-native": "i2c_native", "sound-native": "sound_native"}

// sharers gives the card that needs another's VHDL, by that other.
var sharers = map[string]string{"i2c": "i2c-native", "sound": "sound-native"}

// Shipped lists the names of the shipped cards.
func Shipped() []string {
	return slices.Sorted(slices.Values(append(shippedVHDL(), slices.Collect(maps.Keys(native))...)))
}

func shippedVHDL() []string {
	var names []string
	folders, _ := fs.ReadDir(systems.Sources(), "cards")
	for _, folder := range folders {
		names = append(names, folder.Name())
	}
	return names
}

// Library returns the sources of the library riser, with those of the shipped
// cards that are wanted.
func Library(wanted func(card string) bool) []vhdl.Source {
	names, _ := fs.Glob(systems.Sources(), "riser/*.vhd")
	for _, name := range shippedVHDL() {
		if wanted(name) || sharers[name] != "" && wanted(sharers[name]) {
			more, _ := fs.Glob(systems.Sources(), "cards/"+name+"/*.vhd")
			names = append(names, more...)
		}
	}
	sources := make([]vhdl.Source, len(names))
	for i, name := range names {
		data, _ := fs.ReadFile(systems.Sources(), name)
		sources[i] = vhdl.Source{Library: foreign.Library, Name: foreign.Library + ":" + path.Base(name), Data: data}
	}
	return sources
}
