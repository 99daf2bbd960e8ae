package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/riser-sim/riser/internal/design"
	"github.com/riser-sim/riser/vhdl"
)

type sourceSettings struct {
	Sources []string `key:"source,sources" as:"path"`
}

type simSettings struct {
	sourceSettings
	design.Settings
	StopTime    *design.Time `key:"stop-time" arg:"TIME" help:"end the simulation at this time, such as 500us"`
	StopOnError bool         `key:"stop-on-error" help:"end at the first assertion of severity error, not only of severity failure"`
}

func (s *sourceSettings) compile(arguments []string, language design.Language, options vhdl.Options) (*vhdl.Program, error) {
	if len(arguments) > 0 {
		s.Sources = arguments
	}
	if len(s.Sources) == 0 && len(language.Libraries) == 0 {
		return nil, errors.New("there is no VHDL to read: name its files or folders")
	}
	sources, err := vhdl.ReadSources("work", s.Sources...)
	if err != nil {
		return nil, err
	}
	options.Warnings = os.Stderr
	return design.Compile(language, sources, options)
}

func checkCommand() *cobra.Command {
	var settings struct {
		sourceSettings
		design.Language
	}
	return configurable(&cobra.Command{
		Use:     "check SOURCE...",
		Short:   "Compile VHDL and report its errors",
		Example: "  riser check --std 93 --strict rtl/",
		RunE: func(_ *cobra.Command, sources []string) error {
			_, err := settings.compile(sources, settings.Language, vhdl.Options{AllWarnings: true})
			return err
		},
	}, &settings)
}

func simCommand() *cobra.Command {
	var settings simSettings
	return configurable(&cobra.Command{
		Use:   "sim SOURCE...",
		Short: "Simulate VHDL with no PC",
		Long: `Simulate VHDL with no PC. A SOURCE is a file or a folder, in any order.

Standard output has the design's reports and text. The simulation fails if an
assertion of severity error or failure does, or a run-time check.`,
		Example: "  riser sim --top counter_tb -g width=8 --stop-time 1ms --wave counter.vcd rtl/ test/",
		RunE: func(cmd *cobra.Command, sources []string) error {
			start := time.Now()
			program, err := settings.compile(sources, settings.Language, vhdl.Options{Needed: []string{cmp.Or(settings.Top, "work.all")}})
			if err != nil {
				return err
			}
			return simulate(cmd.Context(), program, settings, start)
		},
	}, &settings)
}

func simulate(ctx context.Context, program *vhdl.Program, settings simSettings, start time.Time) error {
	progress := newProgress()
	output := bufio.NewWriter(progress.around(os.Stdout))
	config := design.Config(settings.Settings)
	config.StopOnError, config.Output, config.Input = settings.StopOnError, output, prompted{output}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	config.Progress = func(now vhdl.Time) {
		if err := flush(output); err != nil {
			cancel(err)
		}
		if progress.due() {
			progress.show("%v simulated", design.TimeOf(now, config.Resolution))
		}
	}
	sim, err := program.Elaborate(ctx, config)
	if err != nil {
		return cmp.Or(err, output.Flush())
	}
	wave, err := design.Record(settings.Settings, sim, config.Resolution)
	var curves *design.Curves
	if err == nil {
		curves, err = design.RecordCurves(settings.Analog, settings.WaveFrom, settings.WaveTo, sim, config.Resolution)
	}
	if err == nil {
		stop := vhdl.Never
		if settings.StopTime != nil {
			stop = design.Steps(*settings.StopTime, config.Resolution)
		}
		_, err = sim.RunUntil(stop)
	}
	progress.erase()
	if settings.Profile {
		_ = output.Flush() // the error stays, for the next flush to find
		writeProfile(sim.Profile(), time.Since(start))
	}
	err = explainCancellation(ctx, err, design.TimeOf(sim.Now(), config.Resolution))
	err = cmp.Or(err, curves.Close(), sim.Close(), flush(output))
	if wave != nil {
		err = errors.Join(err, wave.Commit())
	}
	return err
}

func writeProfile(profile vhdl.Profile, total time.Duration) {
	const processesShown = 15
	w := design.NewProfileWriter(os.Stderr, total)
	w.Line(total-profile.Kernel-design.ProcessTime(profile), "compiling")
	w.Part("processes", profile, processesShown)
	w.Line(profile.Kernel, "updating signals, scheduling and skipping clocks")
}

// prompted is standard input, read once the design's question has been printed.
type prompted struct{ output *bufio.Writer }

func (p prompted) Read(data []byte) (int, error) {
	_ = p.output.Flush() // the error stays, for the next flush to find
	return os.Stdin.Read(data)
}

func flush(output *bufio.Writer) error {
	if err := output.Flush(); err != nil {
		return fmt.Errorf("cannot write the design's output: %w", err)
	}
	return nil
}
