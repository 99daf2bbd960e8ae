package main

import (
	"os"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/riser-sim/riser/cosim"
)

// probeFlags are those of a run that mean something with no guest.
var probeFlags = []string{
	"std", "strict", "library", "top", "generic", "zero-registers", "engine", "clock", "wave", "wave-signal", "trace", "summary",
	"write-system", "plugin", "plugin-dir", "plugin-sha256", "plugin-channel", "plugin-timeout", configFlag,
}

func probeCommand() *cobra.Command {
	var given cosim.Options
	cmd := configurable(&cobra.Command{
		Use:   "probe CARD...",
		Short: "Describe a card and check it against PCI's rules, with no guest",
		Long: `Show a card as "lspci -vv" would, and check its configuration space and its
behaviour on the bus. A card is a VHDL file or folder, a card description, a
plugin or a shipped card; with none, those of riser.yaml are probed.

The status is 1 if the card does not answer or stalls the bus. With --strict it
is 1 after any failed check or finding, too.`,
		Example: `  riser probe my_card.vhd
  riser probe card.yaml --strict --wave probe.vcd`,
		RunE: func(cmd *cobra.Command, cards []string) error {
			if len(cards) == 0 {
				cards = given.Cards
			}
			summary, err := cosim.Probe(cmd.Context(), cosim.Options{
				Cards: cards, Design: given.Design, Trace: given.Trace, Summary: given.Summary, WriteSystem: given.WriteSystem,
				Plugins: given.Plugins, PluginFolders: given.PluginFolders, PluginChecksums: given.PluginChecksums,
				PluginChannel: given.PluginChannel, PluginTimeout: given.PluginTimeout,
				Console: os.Stdout, Log: os.Stderr,
			})
			if summary != nil {
				err = explainCancellation(cmd.Context(), err, summary.Time)
			}
			return err
		},
	}, &given)
	var kept []*pflag.Flag
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if slices.Contains(probeFlags, f.Name) {
			kept = append(kept, f)
		}
	})
	cmd.ResetFlags()
	cmd.Flags().SortFlags = false
	for _, f := range kept {
		cmd.Flags().AddFlag(f)
	}
	return cmd
}
