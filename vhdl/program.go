package vhdl

import (
	"cmp"
	"io"
	"slices"
	"strings"

	"github.com/riser-sim/riser/vhdl/internal/diag"
	"github.com/riser-sim/riser/vhdl/internal/elab"
	"github.com/riser-sim/riser/vhdl/internal/sem"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
)

// Standard is an edition of the language.
type Standard int

// The editions. AnyStandard accepts designs of either era.
const (
	AnyStandard Standard = iota
	VHDL93
	VHDL08
)

// Options say how sources are compiled.
type Options struct {
	Standard Standard

	// Strict refuses what the standard forbids but vendors' tools accept.
	Strict bool

	// Needed, if not nil, lists the units that will be used, each as [LIBRARY.]NAME,
	// or as LIBRARY.all for a whole library. A source that was Found is then checked
	// only if those or other sources need it, so a folder may hold files that are
	// of no use to this design and would not compile.
	Needed []string

	// Warnings receives the warnings of compilation and elaboration. It may be nil.
	Warnings io.Writer

	// AllWarnings has every warning written, not just the first few of each kind.
	AllWarnings bool
}

// neededOf returns the names in Needed that may be of units of a library.
func (o Options) neededOf(library string) []string {
	var names []string
	for _, needed := range o.Needed {
		if prefix, name := elab.SplitTop(needed); prefix == "" || prefix == library {
			names = append(names, name)
		}
	}
	return names
}

// Program is a set of compiled libraries.
type Program struct {
	options Options
	files   source.Set
	inputs  []sem.Input
	design  *sem.Design
	diags   *diag.List
	warned  map[string]bool
	kinds   map[string]int // how many warnings of each there have been

	plain bool // run the VHDL of library IEEE, not its intrinsics
}

// Compile checks sources, which may come in any order. The libraries STD and
// IEEE are built in.
func Compile(sources []Source, options Options) (*Program, error) {
	p := &Program{options: options, warned: map[string]bool{}, kinds: map[string]int{}}
	if err := p.Add(sources); err != nil {
		return nil, err
	}
	return p, nil
}

// Add checks more sources, which may use those that the program has. After an
// error the program is of no further use.
func (p *Program) Add(sources []Source) (err error) {
	defer contain(&err)
	var inputs []sem.Input
	for _, s := range sources {
		file, err := p.files.Add(s.Name, s.Data)
		if err != nil {
			return badInput("%v", err)
		}
		input := sem.Input{Library: strings.ToLower(cmp.Or(s.Library, "work")), File: file, Found: s.Found}
		input.Wanted = p.options.neededOf(input.Library)
		input.Optional = s.Found && p.options.Needed != nil && !slices.Contains(input.Wanted, "all")
		inputs = append(inputs, input)
	}
	std := map[Standard]syntax.Std{VHDL93: syntax.Std93, VHDL08: syntax.Std08}[p.options.Standard]
	p.inputs, p.diags = append(p.inputs, inputs...), &diag.List{}
	if p.design == nil {
		p.design = sem.Check(&p.files, inputs, syntax.Options{Std: std, Strict: p.options.Strict}, p.diags)
	} else {
		p.design = p.design.Add(inputs, p.diags)
	}
	return p.diagnose()
}

// fewWarnings is how many warnings of a kind are written, unless all are.
const fewWarnings = 3

func (p *Program) warn(text string) {
	if p.options.Warnings != nil {
		_, _ = io.WriteString(p.options.Warnings, text) // a lost warning is no reason to stop
	}
}

// diagnose writes the warnings that are new, and returns the errors.
func (p *Program) diagnose() error {
	var failure Error
	more := false
	for _, d := range p.diags.All() {
		text := d.Render(&p.files)
		switch {
		case d.Severity == diag.Error:
			failure.Positioned = failure.Positioned || failure.Message == "" && d.Span.IsValid()
			failure.Message += text
		case !p.warned[text]:
			p.warned[text] = true
			if p.kinds[d.Kind]++; p.kinds[d.Kind] <= fewWarnings || p.options.AllWarnings {
				p.warn(text)
			} else {
				more = true
			}
		}
	}
	if more {
		p.warn(`warning: there are more warnings like these; "riser check" shows them` + "\n")
	}
	if failure.Message == "" {
		return nil
	}
	failure.Cause, failure.Message = BadInput, strings.TrimSuffix(failure.Message, "\n")
	return &failure
}

func (p *Program) position(at source.Span) string { return p.files.Position(at.Start).String() }
