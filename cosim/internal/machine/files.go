package machine

import (
	"slices"

	"github.com/riser-sim/riser/cosim/internal/card"
	"github.com/riser-sim/riser/cosim/internal/kind"
	"github.com/riser-sim/riser/internal/config"
	"github.com/riser-sim/riser/internal/outfile"
)

// checkFiles refuses a system that is something else, and outputs that would destroy a file.
func checkFiles(o Options, cards *card.Set) error {
	for _, path := range o.Systems {
		if err := kind.Expect(path, "a system", kind.VHDL); err != nil {
			return err
		}
	}
	outputs := []outfile.Output{{Flag: "summary", Path: o.Summary}}
	o.Summary = ""
	if len(o.Systems) > 0 {
		o.WriteSystem = "" // it is not written
	}
	if o.Restore == o.Save {
		o.Restore = "" // a snapshot may be brought up to date
	}
	if o.Replay == o.Record {
		o.Replay = "" // the two are refused together, with the reason
	}
	o.Cards = slices.DeleteFunc(slices.Clone(o.Cards), func(name string) bool { return slices.Contains(card.Shipped(), name) })
	for key, path := range config.Paths(&o, true) {
		outputs = append(outputs, outfile.Output{Flag: key, Path: path, VHDL: key == "write-system"})
	}
	inputs := cards.Plugins()
	for _, path := range config.Paths(&o, false) {
		inputs = append(inputs, path)
	}
	for _, source := range cards.Sources {
		if !source.Found || source.Name != o.WriteSystem { // a card's folder may hold the system of an earlier run
			inputs = append(inputs, source.Name)
		}
	}
	return outfile.Check(outputs, inputs)
}
