package devs

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/riser-sim/riser/internal/design"
	"github.com/riser-sim/riser/internal/netlist"
	"github.com/riser-sim/riser/internal/text"
	"github.com/riser-sim/riser/vhdl"
)

// An exported design is a Process for each process, an Integrator for each system of
// equations and a Signal for each scalar between them, and nothing passes from one to
// another but by a link. Where the papers compile a class in C++ for each process,
// the file has the VHDL itself, in designSection.

const (
	designSection = "vhdl-design"
	exportFormat  = "1"
)

// A Design is VHDL, and all that decides how it runs.
type Design struct {
	Sources  []vhdl.Source
	Standard string
	Top      string
	Generics map[string]string
	design.Integration
}

// elaborated is a design taken apart, with a name in the model file for each part.
type elaborated struct {
	*netlist.Design
	sim       *vhdl.Simulation
	nets      []string
	processes []string
	outputs   [][]string // by process, its ports
}

// Host is what the processes of a design run with.
type Host struct {
	Interpret        bool
	Input            io.Reader
	Output, Warnings io.Writer
}

func (d Design) elaborate(ctx context.Context, host Host) (*elaborated, error) {
	program, err := vhdl.Compile(d.Sources, vhdl.Options{Standard: design.StandardOf(d.Standard), Warnings: host.Warnings})
	if err != nil {
		return nil, err
	}
	sim, err := program.Elaborate(ctx, vhdl.Config{
		Top: d.Top, Generics: d.Generics, Analog: design.AnalogConfig(d.Integration),
		Interpret: host.Interpret, Input: host.Input, Output: host.Output,
	})
	if err != nil {
		return nil, err
	}
	e := &elaborated{sim: sim}
	if e.Design, err = netlist.Of(sim); err != nil {
		_ = sim.Close()
		return nil, err
	}
	taken := namer{"top": 1}
	for _, n := range e.Nets {
		e.nets = append(e.nets, taken.name(n.Path))
	}
	for _, p := range e.Processes {
		e.processes = append(e.processes, taken.name(p.Path))
		ports, names := []string{}, namer{}
		for _, net := range p.Outputs {
			ports = append(ports, names.name(e.nets[net]))
		}
		e.outputs = append(e.outputs, ports)
	}
	return e, nil
}

// A namer makes names that differ.
type namer map[string]int

var separators = regexp.MustCompile(`[^a-z0-9]+`)

func (n namer) name(path string) string {
	stem := strings.Trim(separators.ReplaceAllString(strings.ToLower(path), "_"), "_")
	if stem == "" {
		stem = "x"
	}
	name := stem
	for n[name] > 0 {
		n[stem]++
		name = stem + "_" + strconv.Itoa(n[stem])
	}
	n[name] = 1
	return name
}

// quote keeps text from being taken for a comment, or losing its spaces.
func quote(s string) string { return strings.ReplaceAll(strconv.Quote(s), "%", `\x25`) }

// Export writes a design as a model file.
func (d Design) Export(ctx context.Context, w io.Writer, warnings io.Writer) error {
	e, err := d.elaborate(ctx, Host{Warnings: warnings})
	if err != nil {
		return err
	}
	out := bufio.NewWriter(w) // which keeps any error for Flush
	e.write(out)
	d.write(out)
	_ = e.sim.Close() // it has not run
	return out.Flush()
}

// outputRole returns which nets are outputs of the model: the ports or, for a test bench, its signals and quantities.
func (e *elaborated) outputRole() netlist.Role {
	if slices.ContainsFunc(e.Nets, func(n netlist.Net) bool { return n.Role == netlist.Output }) {
		return netlist.Output
	}
	return netlist.Shown
}

func (e *elaborated) write(w io.Writer) {
	sources, destinations := make([][]string, len(e.Nets)), make([][]string, len(e.Nets))
	fmt.Fprint(w, "% A VHDL design as a coupled model. Run it with \"riser devs run\".\n\n[top]\n")
	for i, p := range e.Processes {
		fmt.Fprintf(w, "components : %s@%s\n", e.processes[i], map[bool]string{false: "Process", true: "Integrator"}[p.Integrator])
		for j, net := range p.Outputs {
			sources[net] = append(sources[net], e.outputs[i][j]+"@"+e.processes[i])
		}
		for _, net := range p.Inputs {
			destinations[net] = append(destinations[net], e.nets[net]+"@"+e.processes[i])
		}
	}
	var ports, links strings.Builder
	shown := e.outputRole()
	for i, name := range e.nets {
		switch e.Nets[i].Role {
		case netlist.Input:
			fmt.Fprintln(&ports, "in :", name)
			sources[i] = append(sources[i], name)
		case shown:
			fmt.Fprintln(&ports, "out :", name)
			destinations[i] = append(destinations[i], name)
		}
		if sources[i] == nil || destinations[i] == nil {
			continue
		}
		resolved := len(sources[i]) > 1
		fmt.Fprintf(w, "components : %s@%s\n", name, map[bool]string{false: "Signal", true: "Resolved_Signal"}[resolved])
		for j, source := range sources[i] {
			fmt.Fprintf(&links, "link : %s in%s@%s\n", source, map[bool]string{true: strconv.Itoa(j + 1)}[resolved], name)
		}
		for _, destination := range destinations[i] {
			fmt.Fprintf(&links, "link : out@%s %s\n", name, destination)
		}
	}
	fmt.Fprint(w, ports.String(), links.String())
	for i, p := range e.Processes {
		fmt.Fprintf(w, "\n[%s]\nprocess : %[1]s\nposition : %s\n", e.processes[i], quote(p.Position))
	}
}

func (d Design) write(w io.Writer) {
	fmt.Fprintf(w, "\n[%s]\nformat : %s\n", designSection, exportFormat)
	entry := func(key, value string) {
		if value != "" {
			fmt.Fprintln(w, key, ":", quote(value))
		}
	}
	entry("std", d.Standard)
	entry("top", d.Top)
	for _, name := range slices.Sorted(maps.Keys(d.Generics)) {
		entry("generic", name+"="+d.Generics[name])
	}
	if entry("integrator", d.Integrator); d.TimeStep != 0 {
		entry("time-step", d.TimeStep.String())
	}
	for _, quantum := range d.Quanta {
		entry("quantum", quantum)
	}
	for _, s := range d.Sources {
		entry("file", s.Name)
		entry("library", s.Library)
		for line := range strings.Lines(string(text.Decode(s.Data))) {
			fmt.Fprintln(w, "text :", quote(strings.TrimSuffix(line, "\n")))
		}
	}
}

// IsExported reports whether the file is that of a VHDL design.
func (f *File) IsExported() bool { return f.sections[designSection] != nil }

func (f *File) readDesign() (d Design, err error) {
	s := f.sections[designSection]
	if format := s.all("format"); len(format) != 1 || format[0].Text != exportFormat {
		return d, s.Name.Errorf("this design was exported by another version of riser: this one reads format %s", exportFormat)
	}
	d.Generics = map[string]string{}
	for _, e := range s.Entries {
		value, err := strconv.Unquote(e.Value.Text)
		if err != nil && e.Key.lower() != "format" {
			return d, e.Value.Errorf("expected text in double quotes")
		}
		if err := d.set(e, value); err != nil {
			return d, err
		}
	}
	return d, nil
}

func (d *Design) set(e Entry, value string) error {
	switch key, last := e.Key.lower(), len(d.Sources)-1; {
	case key == "format":
	case key == "std":
		d.Standard = value
	case key == "top":
		d.Top = value
	case key == "generic":
		name, text, _ := strings.Cut(value, "=")
		d.Generics[name] = text
	case key == "integrator" && slices.Contains([]string{"quantized", "euler", "rk4"}, value):
		d.Integrator = value
	case key == "time-step" && d.TimeStep.UnmarshalText([]byte(value)) == nil:
	case key == "quantum":
		d.Quanta = append(d.Quanta, value)
	case key == "file":
		d.Sources = append(d.Sources, vhdl.Source{Name: value})
	case key == "library" && last >= 0:
		d.Sources[last].Library = value
	case key == "text" && last >= 0:
		d.Sources[last].Data = append(append(d.Sources[last].Data, value...), '\n')
	default:
		return e.Key.Errorf("a design cannot have this %s here", e.Key.Text)
	}
	return nil
}
