package sem

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/riser-sim/riser/vhdl/internal/diag"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
)

// Input is a file and the library that it goes into.
type Input struct {
	Library string // in lower case
	File    *source.File

	Found bool // in a folder, so that its place among the inputs means nothing

	// Optional says that the file is checked only if another needs a unit of it,
	// or if it has one of the units Wanted.
	Optional bool
	Wanted   []string
}

// parsed is an input with its syntax tree and its syntax errors.
type parsed struct {
	Input
	*syntax.DesignFile
	reports diag.List
}

func parse(inputs []Input, options syntax.Options) []*parsed {
	trees := make([]*parsed, len(inputs))
	for i, input := range inputs {
		p := &parsed{Input: input}
		p.DesignFile, trees[i] = syntax.Parse(input.File, options, &p.reports), p
	}
	return trees
}

// stem returns the name of the file, as that of a unit.
func (p *parsed) stem() string {
	base := strings.ToLower(filepath.Base(p.File.Name))
	return strings.TrimSuffix(base, filepath.Ext(base))
}

// lostNames returns the primary units that the syntax errors of a file may have cost, or cost a part of.
func (p *parsed) lostNames() []string {
	if !p.reports.HasErrors() {
		return nil
	}
	names := []string{p.stem()}
	for _, id := range slices.Concat(p.Broken, p.Incomplete) {
		names = append(names, id.Name)
	}
	return names
}

func (p *parsed) hasWantedUnit() bool {
	isWanted := func(name string) bool { return slices.Contains(p.Wanted, name) }
	return slices.ContainsFunc(p.lostNames(), isWanted) ||
		slices.ContainsFunc(p.Units, func(u *syntax.DesignUnit) bool { return isWanted(u.Unit.UnitName().Name) })
}

// inputFile is an input within one design.
type inputFile struct {
	*parsed
	units  []*unit
	needed bool
}

// checkFiles checks the files that are not optional, and all that those need.
func (d *Design) checkFiles(files []*inputFile) {
	for _, f := range files {
		if !f.Optional || f.hasWantedUnit() {
			d.demand(f)
		}
	}
	for len(d.demanded)+len(d.pending) > 0 && !d.diags.Full() {
		d.finish()
	}
}

// demand has all of a file checked, soon. It ignores nil.
func (d *Design) demand(f *inputFile) {
	if f == nil || f.needed {
		return
	}
	f.needed, d.demanded = true, append(d.demanded, f)
	d.syntaxErrors = d.syntaxErrors || f.reports.HasErrors()

}

// demandLost reports the syntax errors that may be why a unit is missing or
// incomplete, and whether there are any.
func (d *Design) demandLost(lib *library, name string) bool {
	for _, f := range lib.lost[name] {
		d.demand(f)
	}
	return len(lib.lost[name]) > 0
}

// demandAround has the file of a unit checked, and those of its secondary units.
func (d *Design) demandAround(u *unit) {
	d.demand(u.input)
	d.demandLost(u.library, u.name().Name)
	for _, secondary := range u.secondaries {
		if !secondary.replaced {
			d.demand(secondary.input)
		}
	}
}

func (d *Design) checkDemanded() {
	for len(d.demanded) > 0 && !d.diags.Full() {
		files := d.demanded
		d.demanded = nil
		for _, f := range files {
			for _, report := range f.reports.All() {
				d.diags.Add(report)
			}
		}
		for _, f := range files {
			for _, u := range f.units {
				if !d.diags.Full() {
					d.check(u)
				}
			}
		}
	}
}
