package main

import (
	"fmt"
	"os"
	"runtime/debug"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/riser-sim/riser/cosim"
	"github.com/riser-sim/riser/internal/config"
)

// waitingGCPercent keeps the heap near its live size in a process that mostly waits for others.
const waitingGCPercent = 25

func campaignCommand() *cobra.Command {
	var options cosim.CampaignOptions
	return configurable(&cobra.Command{
		Use:   "campaign [SYSTEM.vhd...]",
		Short: "Inject many seeded faults into a run, and sort the outcomes",
		Long: `Repeat a run from one snapshot, each time with another seeded fault, and sort the
outcomes: masked, detected, wrong-output, hang or crash. The run is given as for
"riser run", or as a test file with --config.`,
		Example: `  riser campaign --card edu --kernel edu.elf --faults 1000 --results faults.csv
  riser campaign --config dma.test.yaml --kind pci --kind interrupt --fail-on hang`,
		RunE: func(cmd *cobra.Command, systems []string) (err error) {
			if len(systems) > 0 {
				options.Systems = systems
			}
			if options.Program, err = os.Executable(); err != nil {
				return fmt.Errorf("cannot find riser's own file, to run faults with: %w", err)
			}
			options.Arguments = append(runArguments(cmd.Flags()), systems...)
			debug.SetGCPercent(waitingGCPercent)
			progress := newProgress()
			defer progress.erase()
			options.Output, options.Log = progress.around(os.Stdout), progress.around(os.Stderr)
			options.Done = func(done, total int) {
				if progress.due() {
					progress.show("%d of %d faults done", done, total)
				}
			}
			return cosim.Campaign(cmd.Context(), options)
		},
	}, &options)
}

// runArguments returns those of the given flags that "riser run" has too.
func runArguments(given *pflag.FlagSet) (arguments []string) {
	run := runCommand().Flags()
	given.Visit(func(flag *pflag.Flag) {
		if run.Lookup(flag.Name) != nil && flag.Name != "timeout" {
			for _, value := range config.Arguments(flag) {
				arguments = append(arguments, "--"+flag.Name+"="+value)
			}
		}
	})
	return arguments
}
