package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim"
	"github.com/riser-sim/riser/internal/design"
	"github.com/riser-sim/riser/internal/devs"
	"github.com/riser-sim/riser/internal/outfile"
	"github.com/riser-sim/riser/plugins/host"
	"github.com/riser-sim/riser/vhdl"
)

// The keys of these settings are also keys of run or of sim.

type devsRunSettings struct {
	Events   string       `key:"events" as:"path" arg:"FILE" help:"give the model the input events of this file"`
	Output   string       `key:"devs-output" short:"o" output:"" as:"path" arg:"FILE" help:"write the output events here, and not to standard output"`
	StopTime *design.Time `key:"stop-time" arg:"TIME" help:"end at this time, such as 100ms (default: when nothing is left to happen)"`
	Plugins  []string     `key:"plugin,plugins" as:"card" arg:"PLUGIN" help:"load a plugin whose components the model uses (repeatable)"`
	Engine   string       `key:"engine" of:"native,interp" help:"for an exported design, run generated code or the reference interpreter (default native)"`

	Checksums map[string]string `key:"plugin-sha256" arg:"FILE=HEX" help:"start the plugin of this file name only if it has this checksum (repeatable)"`
}

type devsExportSettings struct {
	sourceSettings
	design.Language
	Top      string            `key:"top" arg:"ENTITY" help:"the top entity, if the sources have several"`
	Generics map[string]string `key:"generic,generics" short:"g" arg:"NAME=VALUE" help:"set a generic of the top entity (repeatable)"`
	design.Integration
}

func devsCommand() *cobra.Command {
	var running devsRunSettings
	var exporting devsExportSettings
	var modelFile string
	export := configurable(&cobra.Command{
		Use:     "export SOURCE...",
		Short:   "Write a VHDL design as a model of processes, signals and integrators",
		Example: "  riser devs export filter.vhd -o filter.ma",
		RunE: func(cmd *cobra.Command, sources []string) error {
			return exportDesign(cmd.Context(), exporting, sources, modelFile)
		},
	}, &exporting)
	export.Flags().StringVarP(&modelFile, "output", "o", "", "write the model to this `FILE`, and not to standard output")
	command := &cobra.Command{Use: "devs", Short: "Run a CD++ model file, or export VHDL as one", Args: cobra.NoArgs, RunE: showHelp}
	command.AddCommand(configurable(&cobra.Command{
		Use:     "run MODEL.ma",
		Short:   "Run a coupled DEVS model with no PC",
		Example: "  riser devs run counter.ma --events counter.ev --stop-time 100ms",
		RunE: func(cmd *cobra.Command, files []string) error {
			if len(files) != 1 {
				return errors.New(`give one model file, as in "riser devs run counter.ma"`)
			}
			return runModel(cmd.Context(), running, files[0])
		},
	}, &running), export)
	return command
}

func exportDesign(ctx context.Context, s devsExportSettings, paths []string, output string) error {
	if len(paths) == 0 {
		paths = s.Sources
	}
	if len(paths) == 0 {
		return errors.New("there is no VHDL to read: name its files or folders")
	}
	libraries, err := design.ReadLibraries(s.Libraries)
	if err != nil {
		return err
	}
	sources, err := vhdl.ReadSources("work", paths...)
	if err != nil {
		return err
	}
	d := devs.Design{Sources: append(libraries, sources...), Standard: s.Standard, Top: s.Top, Generics: s.Generics, Integration: s.Integration}
	if output == "" {
		return d.Export(ctx, os.Stdout, os.Stderr)
	}
	file, err := outfile.Create(output)
	if err != nil {
		return err
	}
	defer file.Discard()
	if err := d.Export(ctx, file, os.Stderr); err != nil {
		return err
	}
	return file.Commit()
}

func runModel(ctx context.Context, s devsRunSettings, path string) (err error) {
	file, err := devs.ReadFile(path)
	if err != nil {
		return err
	}
	options := devs.Options{Events: s.Events, Warnings: os.Stderr}
	for _, path := range s.Plugins {
		plugin, err := startDEVSPlugin(ctx, path, s.Checksums)
		if err != nil {
			return err
		}
		defer func() { _ = plugin.Close() }() // a plugin that breaks has failed a call by now
		for _, model := range plugin.Models() {
			options.Classes = append(options.Classes, devs.ClassOf(model, pluginLog{}))
		}
	}
	stdout := bufio.NewWriter(os.Stdout)
	var coupled *devs.Coupled
	var verdict io.Closer = io.NopCloser(nil)
	if file.IsExported() {
		coupled, verdict, err = file.BuildDesign(ctx, options, devs.Host{Interpret: s.Engine == "interp", Input: prompted{stdout}, Output: stdout})
	} else {
		coupled, err = file.Build(options)
	}
	if err != nil {
		return cmp.Or(err, flush(stdout))
	}
	return cmp.Or(runCoupled(ctx, s, coupled, stdout), verdict.Close(), coupled.Close(), flush(stdout))
}

// startDEVSPlugin starts none that is not pinned, if any is.
func startDEVSPlugin(ctx context.Context, path string, checksums map[string]string) (*host.Plugin, error) {
	options := host.Options{Log: os.Stderr, SHA256: cmp.Or(checksums[path], checksums[filepath.Base(path)])}
	if len(checksums) > 0 && options.SHA256 == "" {
		return nil, fmt.Errorf("checksums are pinned, but none for %s", path)
	}
	return host.Start(ctx, path, options)
}

func runCoupled(ctx context.Context, s devsRunSettings, coupled *devs.Coupled, events *bufio.Writer) (err error) {
	if s.Output != "" {
		file, failure := outfile.Create(s.Output)
		if failure != nil {
			return failure
		}
		defer func() { err = cmp.Or(err, file.Commit()) }()
		events = file.Writer
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	coupled.OnOutput = func(at bus.Time, m bus.Message) {
		if _, err := events.WriteString(coupled.Resolution.Line(at, m)); err != nil {
			cancel(fmt.Errorf("cannot write the output events: %w", err))
		}
	}
	until := bus.Never
	if s.StopTime != nil {
		until = coupled.Resolution.Ticks(*s.StopTime)
	}
	err = coupled.Run(ctx, until)
	_, ofDesign := errors.AsType[*vhdl.Error](err)
	switch _, failed := errors.AsType[*bus.Failure](err); {
	case failed:
		return &cosim.Error{Status: cosim.Failed, Err: err}
	case err != nil && !ofDesign && ctx.Err() == nil:
		return &cosim.Error{Status: cosim.Broken, Err: err}
	}
	return explainCancellation(ctx, err, coupled.Now()/bus.Time(coupled.Resolution))
}

// pluginLog is the [bus.Observer] of a plugin's component that has no machine.
type pluginLog struct{}

func (pluginLog) Transaction(bus.Record)                {}
func (pluginLog) Note(bus.Time, string, string, uint64) {}

func (pluginLog) Log(at bus.Time, component, message string) {
	fmt.Fprintf(os.Stderr, "riser: at %v, %s: %s\n", at, component, message)
}
