package main

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/riser-sim/riser/cosim"
	"github.com/riser-sim/riser/systems/guests"
)

type demoSettings struct {
	Engine  string `key:"engine" of:"native,interp" help:"run generated code or the reference interpreters (default native)"`
	Clock   string `key:"clock" of:"auto,every-edge" help:"skip idle clocks or run each edge; results are the same (default auto)"`
	Wave    string `key:"wave" output:"" as:"path" arg:"FILE" help:"write the PCI pins and the card's signals to a VCD file"`
	Trace   string `key:"trace" output:"" as:"path" arg:"FILE" help:"write a line for each transaction and interrupt"`
	Summary string `key:"summary" output:"" as:"path" arg:"FILE" help:"write the run's digest and counts as JSON"`
}

func demoCommand() *cobra.Command {
	var settings demoSettings
	return configurable(&cobra.Command{
		Use:     "demo",
		Short:   "Run a shipped guest against the shipped VHDL card",
		Example: "  riser demo --trace bus.txt --wave pins.vcd",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return demo(cmd, settings) },
	}, &settings)
}

func demo(cmd *cobra.Command, settings demoSettings) error {
	kernel, err := fs.ReadFile(guests.Files(), "built/demo.elf")
	if err != nil {
		return err
	}
	folder, err := os.MkdirTemp("", "riser-demo-")
	if err != nil {
		return fmt.Errorf("cannot unpack the demo's guest: %w", err)
	}
	defer func() { _ = os.RemoveAll(folder) }()
	options := cosim.Options{Cards: []string{"edu"}, Kernel: filepath.Join(folder, "demo.elf"), Trace: settings.Trace, Summary: settings.Summary}
	options.Engine, options.Clock, options.Wave = settings.Engine, settings.Clock, settings.Wave
	if err := os.WriteFile(options.Kernel, kernel, 0o600); err != nil {
		return fmt.Errorf("cannot unpack the demo's guest: %w", err)
	}
	summary, err := runMachine(cmd.Context(), options)
	if err != nil {
		return err
	}
	card := summary.Cards[0]
	fmt.Fprintf(os.Stderr, `
riser: that was an x86 program and a VHDL card, for %v of simulated time:
  %d instructions, %d PCI transactions at pin level, %d clocks run and %d skipped
  digest %s, the same on every run and every host
See the bus with  riser demo --trace bus.txt --wave pins.vcd
Run your own with riser run --card my_card.vhd --kernel my_test.elf
`, summary.Time, summary.Instructions, card.Transactions, card.ClocksSimulated, card.ClocksSkipped, summary.Digest)
	return nil
}
