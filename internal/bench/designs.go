package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const designs = "internal/bench/designs/"

// ownDesigns are those in that folder. Each has the generic "cycles", and reports a checksum.
var ownDesigns = []struct{ name, work string }{
	{"dsp", "FIR filter, CORDIC and FIFO on two clocks"},
	{"synopsys", "Synopsys arithmetic, with a delay on each register"},
	{"memory", "Memories of 2 and 8 Mbit behind a cache"},
	{"records", "16 routers in the two-process style"},
	{"cipher", "Ten rounds of a 128-bit block cipher"},
	{"behaviour", "A test bench with heap, protected type and text"},
}

// design is a test bench.
type design struct {
	top      string // perhaps with its library
	sources  []string
	stop     string // if it does not end by itself
	generics []string
}

func ownDesign(name string, generics ...string) design {
	return design{top: name + "_tb", sources: []string{designs + name + "_tb.vhd"}, generics: generics}
}

func (b *bench) designBenchmarks(further design) (all []benchmark) {
	add := func(name, work string, d design) {
		all = append(all, benchmark{"vhdl/" + name, work, func() (row, error) { return b.besideGHDL(d) }})
	}
	shared := func(top string, more ...string) design {
		return design{top: top, sources: append(more, filepath.Join(b.shared, "rtl", top+".vhd"))}
	}
	add("timer", "A PCI target driven pin by pin", shared("timer_tb", filepath.Join(b.shared, "cards/timer.vhd")))
	add("core", "Four three-stage processors", shared("core_tb"))
	add("gates", "1,280 gates and 256 flip-flops", shared("gates_tb"))
	for _, d := range ownDesigns {
		add(d.name, d.work, ownDesign(d.name))
	}
	if _, entity := further.names(); entity != "" {
		add(strings.TrimSuffix(entity, "_tb"), strings.TrimSuffix("`"+entity+"` for "+further.stop, " for "), further)
	}
	return all
}

func (d design) names() (library, entity string) {
	if library, entity, ok := strings.Cut(d.top, "."); ok {
		return library, entity
	}
	return "work", d.top
}

// flags returns the arguments of riser.
func (d design) flags() []string {
	library, _ := d.names()
	flags := []string{"sim", "--top", d.top}
	for _, source := range d.sources {
		flags = append(flags, "--library", library+"="+source)
	}
	if d.stop != "" {
		flags = append(flags, "--stop-time", d.stop)
	}
	for _, g := range d.generics {
		flags = append(flags, "-g", g)
	}
	return flags
}

func (d design) files() (files []string, err error) {
	for _, source := range d.sources {
		if source, err = filepath.Abs(source); err != nil {
			return nil, err
		}
		if within, _ := filepath.Glob(source + "/*.vhd*"); len(within) > 0 {
			files = append(files, within...)
		} else {
			files = append(files, source)
		}
	}
	return files, nil
}

// besideGHDL compares riser's compiling and running with GHDL's run alone.
func (b *bench) besideGHDL(d design) (row, error) {
	files, err := d.files()
	folder, failure := os.MkdirTemp(b.scratch, "ghdl")
	if err = cmp.Or(err, failure); err != nil {
		return row{}, err
	}
	library, entity := d.names()
	options := []string{"--std=08", "-fsynopsys", "--work=" + library}
	simulate := []string{filepath.Join(folder, entity), "--ieee-asserts=disable", "--max-stack-alloc=0"}
	for _, g := range d.generics {
		simulate = append(simulate, "-g"+g)
	}
	if d.stop != "" {
		simulate = append(simulate, "--stop-time="+d.stop)
	}
	var theirs outcome
	for _, command := range [][]string{
		slices.Concat([]string{"ghdl-llvm", "-i"}, options, files),
		slices.Concat([]string{"ghdl-llvm", "-m", "-O2"}, options, []string{entity}),
		simulate,
	} {
		if theirs, err = b.runIn(folder, command...); err != nil {
			return row{}, err
		}
	}
	d.sources = files
	ours, err := b.medianIn(folder, d.flags()...)
	if err != nil {
		return row{}, err
	}
	return speedup("GHDL", theirs, ours, notes)
}

var note = regexp.MustCompile(`(?m)(?::\((?:report|assertion) note\)|: note at [^:]*): (.*)$`)

// notes returns the reports of severity note in the output of either simulator, sorted.
func notes(output string) string {
	var messages []string
	for _, found := range note.FindAllStringSubmatch(output, -1) {
		messages = append(messages, found[1])
	}
	slices.Sort(messages)
	return strings.Join(messages, "\n")
}

func (b *bench) scaleBenchmarks() []benchmark {
	tenfold := func(small, large design) func() (row, error) {
		return func() (row, error) {
			first, err := b.median(small.flags()...)
			second, failure := b.median(large.flags()...)
			cell := func(o outcome) string { return fmt.Sprintf("%.2f s, %.0f MiB", o.wall, o.memory) }
			figure := fmt.Sprintf("%.1f× time, %.1f× memory", second.wall/first.wall, second.memory/first.memory)
			return row{cell(first), cell(second), figure}, cmp.Or(err, failure)
		}
	}
	return []benchmark{
		{"scale/size", "`vhdl/dsp` with 20 channels, and 200",
			tenfold(ownDesign("dsp", "copies=20", "cycles=5000"), ownDesign("dsp", "copies=200", "cycles=5000"))},
		{"scale/length", "`vhdl/behaviour`, and ten times as long",
			tenfold(ownDesign("behaviour", "cycles=40000"), ownDesign("behaviour", "cycles=400000"))},
	}
}
