package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/riser-sim/riser/cosim"
)

func testCommand() *cobra.Command {
	var options cosim.TestOptions
	cmd := configurable(&cobra.Command{
		Use:   "test [PATH...]",
		Short: "Run every *.test.yaml below the paths",
		Long: `Run every *.test.yaml below the paths, or below the working folder, each in a
process of its own. A test file takes the keys of "riser run", and these:

  kernel: edu.elf
  cards: [edu]
  timeout: 2s
  steps:
    - expect: "12! 1c8cfc00"
  exit: 0`,
		Example: `  riser test
  riser test tests/ --filter dma --fail-fast
  riser test --junit results.xml --report results.html --shard 2/4`,
		RunE: func(cmd *cobra.Command, paths []string) (err error) {
			if len(paths) > 0 {
				options.Paths = paths
			}
			if options.Program, err = os.Executable(); err != nil {
				return fmt.Errorf("cannot find riser's own file, to run tests with: %w", err)
			}
			progress := newProgress()
			defer progress.erase()
			options.Output, options.Log = progress.around(os.Stdout), progress.around(os.Stderr)
			options.Progress = func(done, failed, total int) {
				if progress.due() {
					progress.show("%d of %d tests done, %d failed", done, total, failed)
				}
			}
			return cosim.Test(cmd.Context(), options)
		},
	}, &options)
	cmd.Flags().StringVar(&options.Wave, "wave", "", "write the signals of one test to a VCD `FILE`")
	cmd.Flags().StringVar(&options.Trace, "trace", "", "write the transactions and interrupts of one test to a `FILE`")
	return cmd
}

func jobCommand() *cobra.Command {
	return &cobra.Command{
		Use:                "job",
		Hidden:             true,
		DisableFlagParsing: true,
		RunE:               func(cmd *cobra.Command, args []string) error { return cosim.Job(cmd.Context(), args) },
	}
}
