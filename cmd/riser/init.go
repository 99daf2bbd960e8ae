package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/riser-sim/riser/internal/scaffold"
)

func initCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "init [DIR]",
		Short:             "Write a working card, guest and tests to start from",
		Long:              "Write a VHDL card, a C guest that drives it, their tests and a riser.yaml in a\nfolder, or in the working folder. No file is overwritten.",
		Example:           "  riser init my_card && cd my_card && riser test",
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
		RunE: func(_ *cobra.Command, folders []string) error {
			switch len(folders) {
			case 0:
				return initProject(".", "Here")
			case 1:
				return initProject(folders[0], "In "+folders[0])
			}
			return errors.New(`give one folder, as in "riser init my_card"`)
		},
	}
}

func initProject(folder, place string) error {
	files, err := scaffold.Project()
	if err == nil {
		err = files.Write(folder)
	}
	if err == nil {
		fmt.Fprintf(os.Stderr, `riser: wrote a card (card.vhd), a guest (guest/main.c) and their tests (tests/). %s, try:
  riser test                  run the tests
  riser run --wave pins.vcd   run the guest, and record the card's signals
  make test                   build the guest after a change, and run the tests
`, place)
	}
	return err
}
