// Package design holds the VHDL settings that a machine and a simulation with no
// PC have in common, and turns them into what package vhdl takes.
package design

import (
	"fmt"
	"maps"
	"regexp"
	"slices"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/outfile"
	"github.com/riser-sim/riser/vhdl"
)

// Language says how VHDL is compiled.
type Language struct {
	Standard  string              `key:"std" saved:"" of:"93,08,1993,2008" arg:"93|08" help:"the edition of VHDL (default: accept either)"`
	Strict    bool                `key:"strict" help:"refuse VHDL that only vendors' tools accept, and fail on the PCI checker's findings"`
	Libraries map[string][]string `key:"library,libraries" saved:"" as:"path" arg:"NAME=PATH" help:"add a file or a folder to a VHDL library (repeatable)"`
}

// Settings say how VHDL is compiled, run and recorded.
type Settings struct {
	Language
	Analog

	Top      string            `key:"top" saved:"" arg:"ENTITY" help:"the top entity, if the sources have several"`
	Generics map[string]string `key:"generic,generics" saved:"" short:"g" arg:"NAME=VALUE" help:"set a generic of the top entity or of a card (repeatable)"`
	Engine   string            `key:"engine" of:"native,interp" help:"run generated code or the reference interpreters (default native)"`
	Clock    string            `key:"clock" of:"auto,every-edge" help:"skip idle clocks or run each edge; results are the same (default auto)"`

	ZeroRegisters bool `key:"zero-registers" saved:"" help:"power registers up as zero, as an FPGA does, and not as 'U'"`
	Profile       bool `key:"profile" help:"say at the end where the host's time went, and what keeps clocks from being skipped"`

	Wave        string   `key:"wave" output:"" as:"path" arg:"FILE" help:"write signals to a VCD file"`
	WaveSignals []string `key:"wave-signal,wave-signals" arg:"PATTERN" help:"write only these signals or instances; * is any text (repeatable)"`
	WaveFrom    bus.Time `key:"wave-from" arg:"TIME" help:"start the waves at this simulated time"`
	WaveTo      bus.Time `key:"wave-to" arg:"TIME" help:"end the waves at this simulated time"`
}

var identifier = regexp.MustCompile(`^[a-zA-Z](_?[a-zA-Z0-9])*$`)

// IsIdentifier reports whether a name has the form of a basic VHDL identifier.
func IsIdentifier(name string) bool { return identifier.MatchString(name) }

// ReadLibraries reads the files and folders of named libraries.
func ReadLibraries(libraries map[string][]string) ([]vhdl.Source, error) {
	var sources []vhdl.Source
	for _, name := range slices.Sorted(maps.Keys(libraries)) {
		if !IsIdentifier(name) {
			return nil, fmt.Errorf("%q cannot name a library: use letters, digits and single underscores", name)
		}
		more, err := vhdl.ReadSources(name, libraries[name]...)
		if err != nil {
			return nil, err
		}
		sources = append(sources, more...)
	}
	return sources, nil
}

// Compile compiles some sources together with the libraries.
func Compile(l Language, sources []vhdl.Source, options vhdl.Options) (*vhdl.Program, error) {
	libraries, err := ReadLibraries(l.Libraries)
	if err != nil {
		return nil, err
	}
	sources = append(libraries, sources...)
	core, err := coreFor(sources)
	if err != nil {
		return nil, err
	}
	options.Standard, options.Strict = StandardOf(l.Standard), l.Strict
	return vhdl.Compile(append(core, sources...), options)
}

// StandardOf returns the edition that a value of the key "std" stands for.
func StandardOf(name string) vhdl.Standard {
	return map[string]vhdl.Standard{"93": vhdl.VHDL93, "1993": vhdl.VHDL93, "08": vhdl.VHDL08, "2008": vhdl.VHDL08}[name]
}

// Config returns the part of an elaboration's configuration that the settings give.
func Config(s Settings) vhdl.Config {
	return vhdl.Config{
		Top: s.Top, Generics: s.Generics, Interpret: s.Engine == "interp", EveryEdge: s.Clock == "every-edge",
		ZeroRegisters: s.ZeroRegisters, Profile: s.Profile, Analog: AnalogConfig(s.Integration),
	}
}

// StatusOf returns the exit status for an error of package vhdl.
func StatusOf(e *vhdl.Error) int {
	return map[vhdl.Cause]int{vhdl.Failed: 1, vhdl.BadInput: 2, vhdl.Internal: 3}[e.Cause]
}

// Time is simulated time, as settings give it.
type Time = bus.Time

const femtoseconds = 1000 // in a picosecond

// TimeOf converts a simulation's time, rounding down.
func TimeOf(t vhdl.Time, resolution vhdl.Resolution) Time {
	if resolution == vhdl.Picosecond {
		return Time(t)
	}
	return Time(t / femtoseconds)
}

// Steps converts a time. One that is past the end of a simulation's time is vhdl.Never.
func Steps(t Time, resolution vhdl.Resolution) vhdl.Time {
	switch {
	case resolution == vhdl.Picosecond:
		return vhdl.Time(t)
	case t > bus.Never/femtoseconds:
		return vhdl.Never
	}
	return vhdl.Time(t) * femtoseconds
}

// Record starts the wave file, and returns nil if none is wanted. The caller
// commits the file after closing the simulation.
func Record(s Settings, sim *vhdl.Simulation, resolution vhdl.Resolution) (*outfile.File, error) {
	switch {
	case s.Wave == "":
		return nil, nil
	case s.WaveTo != 0 && s.WaveTo <= s.WaveFrom:
		return nil, fmt.Errorf("the waves would end at %v, before they start at %v", s.WaveTo, s.WaveFrom)
	}
	file, err := outfile.Create(s.Wave)
	if err != nil {
		return nil, err
	}
	waves := vhdl.Waves{Signals: s.WaveSignals, From: Steps(s.WaveFrom, resolution), To: Steps(s.WaveTo, resolution)}
	if err := sim.Record(file, waves); err != nil {
		file.Discard()
		return nil, err
	}
	return file, nil
}
