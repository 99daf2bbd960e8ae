package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/riser-sim/riser/cosim"
	"github.com/riser-sim/riser/internal/config"
	"github.com/riser-sim/riser/internal/outfile"
	"github.com/riser-sim/riser/internal/suggest"
)

const (
	configFlag     = "config"
	configVariable = "RISER_CONFIG"
)

// configNames are the files that are read from the working folder.
var configNames = []string{"riser.yaml", "riser.yml", "riser.toml", "riser.json"}

// allSettings has the settings of every command. One file serves them all.
func allSettings() []any {
	return []any{new(cosim.CampaignOptions), new(simSettings), new(pluginSettings), new(cosim.TestOptions), new(testKeys)}
}

// testKeys only judge or describe a test, so a test file that has no other keys of its own serves as --config.
type testKeys struct {
	Version     string `key:"version"`
	Description string `key:"description,name"`
	Skip        string `key:"skip"`
	Exit        string `key:"exit"`
	Error       string `key:"error"`
	Console     string `key:"console"`
}

func newRoot() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "riser",
		Short: "Run guest programs against PCI cards that exist only as VHDL or as plugins",
		Long: `riser is a deterministic PC into which you plug a PCI card that exists only as
VHDL, or as a plugin. Start with "riser demo".

Each flag is also a key of riser.yaml (or .toml or .json) in the working folder
and a variable: --stop-time is stop-time and RISER_STOP_TIME.

Exit status: 0 passed, 1 the test failed, 2 bad input, 3 a plugin or riser broke.`,
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetFlagErrorFunc(explainFlag)
	root.Version = version()
	root.AddCommand(demoCommand(), initCommand(), probeCommand(), runCommand(), testCommand(), campaignCommand(), stepsCommand(),
		simCommand(), checkCommand(), devsCommand(), pluginCommand(), versionCommand(), jobCommand())
	completeFlags(root)
	return root
}

func explainFlag(cmd *cobra.Command, err error) error {
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		var names []string
		cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, "--"+f.Name) })
		if hint := suggest.Hint("--"+unknown.GetSpecifiedName(), names); hint != "" {
			return fmt.Errorf("%w; %s", err, hint)
		}
	}
	return fmt.Errorf("%w; see %q", err, cmd.CommandPath()+" --help")
}

// configurable gives a command the flags of its settings, and loads them before it runs.
func configurable(cmd *cobra.Command, settings any) *cobra.Command {
	flags := cmd.Flags()
	flags.SortFlags = false
	config.Declare(flags, settings)
	path := flags.String(configFlag, "", "read settings from this `FILE` in place of riser.yaml")
	cmd.PreRunE = func(_ *cobra.Command, arguments []string) error {
		file, err := readConfig(*path)
		if err != nil {
			return err
		}
		warnOfMistypedVariables()
		if err := config.Load(settings, flags, file, allSettings()...); err != nil {
			return err
		}
		return checkOutputs(settings, arguments)
	}
	return cmd
}

// checkOutputs refuses outputs that would replace an argument or a source. A
// machine also checks them against all that it reads, and sees to the VHDL that it writes.
func checkOutputs(settings any, arguments []string) error {
	var outputs []outfile.Output
	for key, path := range config.Paths(settings, true) {
		if key != "write-system" {
			outputs = append(outputs, outfile.Output{Flag: key, Path: path})
		}
	}
	return outfile.Check(outputs, arguments)
}

func readConfig(path string) (*config.File, error) {
	if path == "" {
		path = os.Getenv(configVariable)
	}
	if path == "" {
		var found []string
		entries, _ := os.ReadDir(".")
		for _, entry := range entries {
			if slices.Contains(configNames, strings.ToLower(entry.Name())) {
				found = append(found, entry.Name())
			}
		}
		switch len(found) {
		case 0:
			return nil, nil
		case 1:
			path = found[0]
		default:
			return nil, fmt.Errorf("%s are all here: keep one, or choose with --config", strings.Join(found, " and "))
		}
	}
	file, err := config.Read(path)
	if err == nil {
		file.Names = cosim.ShippedCards()
	}
	return file, err
}

// warnOfMistypedVariables only warns, since a user's scripts may have RISER_ variables of their own.
func warnOfMistypedVariables() {
	const prefix = "RISER_"
	known := append(config.Variables(allSettings()...), configVariable)
	for i, name := range known {
		known[i] = strings.TrimPrefix(name, prefix)
	}
	for _, entry := range os.Environ() {
		name, _, _ := strings.Cut(entry, "=")
		if key, ok := strings.CutPrefix(name, prefix); ok && !slices.Contains(known, key) {
			if near := suggest.Closest(key, known); near != "" {
				fmt.Fprintf(os.Stderr, "riser: warning: %s means nothing; did you mean %s?\n", name, prefix+near)
			}
		}
	}
}
