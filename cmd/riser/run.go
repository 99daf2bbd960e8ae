package main

import (
	"context"
	"os"

	"github.com/spf13/cobra"

	"github.com/riser-sim/riser/cosim"
	"github.com/riser-sim/riser/internal/design"
)

func runCommand() *cobra.Command {
	var options cosim.Options
	return configurable(&cobra.Command{
		Use:   "run [SYSTEM.vhd...]",
		Short: "Run a guest on a PC with cards",
		Long: `Run a guest on the predefined PC with the given cards, or on a system of your own.

Standard output is the guest's COM1. A guest ends the run by writing its result
to port 0xf4, 0 meaning passed, or by powering off.`,
		Example: `  riser run --card my_card.vhd --kernel my_test.elf
  riser run --card edu --kernel my_test.elf --trace bus.txt --wave pins.vcd`,
		RunE: func(cmd *cobra.Command, systems []string) error {
			if len(systems) > 0 {
				options.Systems = systems
			}
			_, err := runMachine(cmd.Context(), options)
			return err
		},
	}, &options)
}

func runMachine(ctx context.Context, options cosim.Options) (*cosim.Summary, error) {
	progress := newProgress()
	options.Console, options.Log = progress.around(os.Stdout), progress.around(os.Stderr)
	options.Progress = func(now design.Time, instructions uint64) {
		if progress.due() {
			progress.show("%v simulated, %d million instructions", now, instructions/1e6)
		}
	}
	summary, err := cosim.Run(ctx, options)
	progress.erase()
	if summary != nil {
		err = explainCancellation(ctx, err, summary.Time)
	}
	return summary, err
}
