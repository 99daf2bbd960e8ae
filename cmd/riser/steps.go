package main

import (
	"errors"
	"os"

	"github.com/spf13/cobra"

	"github.com/riser-sim/riser/cosim"
)

func stepsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "steps TEST",
		Short: "Print a test's steps as VHDL",
		Long: `Print the steps of a test file as a VHDL process, to which you can add loops and
conditions. With "script: FILE" in place of its steps, the test has the same digest.`,
		Example: "  riser steps dma.test.yaml > dma.vhd",
		RunE: func(_ *cobra.Command, paths []string) error {
			if len(paths) != 1 {
				return errors.New(`give one test file, as in "riser steps dma.test.yaml"`)
			}
			script, err := cosim.Script(paths[0])
			if err == nil {
				_, err = os.Stdout.WriteString(script)
			}
			return err
		},
	}
}
