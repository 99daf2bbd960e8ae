package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	_ "github.com/riser-sim/riser" // embeds the SDK
	"github.com/riser-sim/riser/internal/scaffold"
)

type pluginSettings struct {
	Language string `key:"lang" of:"go,c,python" help:"the plugin's language (default go)"`
}

func pluginCommand() *cobra.Command {
	settings := pluginSettings{Language: "go"}
	plugin := &cobra.Command{Use: "plugin", Short: "Start a device plugin", Args: cobra.NoArgs, RunE: showHelp}
	plugin.AddCommand(configurable(&cobra.Command{
		Use:     "new DIR",
		Short:   "Write a working device and its test",
		Example: "  riser plugin new my_device --lang c",
		RunE: func(_ *cobra.Command, folders []string) error {
			if len(folders) != 1 {
				return errors.New(`give one folder, as in "riser plugin new my_device --lang go"`)
			}
			return newPlugin(folders[0], settings.Language)
		},
	}, &settings))
	return plugin
}

func showHelp(cmd *cobra.Command, _ []string) error { return cmd.Help() }

func newPlugin(folder, language string) error {
	files, err := scaffold.Plugin(language)
	if err != nil {
		return err
	}
	if err := files.Write(folder); err != nil {
		return err
	}
	steps := map[string][2]string{
		"go":     {"go test\n  go build -o device .", "device"},
		"c":      {"make", "device.so"},
		"python": {"make", "device.py"},
	}[language]
	fmt.Fprintf(os.Stderr, "riser: wrote a device in %s. There, run:\n  %s\n  riser test\n  riser run --card ./%s --kernel YOUR_GUEST\n",
		folder, steps[0], steps[1])
	return nil
}
