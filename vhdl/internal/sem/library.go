package sem

import (
	"maps"
	"slices"
	"strings"

	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/stdlib"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
)

// maxUnitDepth bounds a chain of units, each of which needs the next.
const maxUnitDepth = 10_000

// library is a design library.
type library struct {
	name    string
	units   map[string][]*unit      // the primary units; of several with one name, the last counts
	broken  map[string]bool         // units with syntax errors
	lost    map[string][]*inputFile // see lostNames
	builtin bool
}

type unitState uint8

const (
	unchecked unitState = iota
	checking
	checked
)

// unit is a design unit.
type unit struct {
	*syntax.DesignUnit
	library *library
	file    *source.File
	input   *inputFile // nil if built in
	builtin bool

	bodyText string // of a built-in unit's body or architecture, until that is parsed

	primary     *unit   // of an architecture or a package body
	secondaries []*unit // in order
	replaced    bool    // by a later unit of the same name
	replaces    *unit
	users       []*unit // the other primary units that instantiate, bind or configure it

	state     unitState
	symbol    *symbol // of a primary unit
	context   *scope  // what the context clause makes visible
	mentioned map[string]bool
}

func (u *unit) name() *syntax.Ident { return u.Unit.UnitName() }

// firstMention reports whether this is the unit's first complaint about a name.
func (u *unit) firstMention(name string) bool {
	if u.mentioned[name] {
		return false
	}
	if u.mentioned == nil {
		u.mentioned = map[string]bool{}
	}
	u.mentioned[name] = true
	return true
}

// primaryName returns the name of the unit that a secondary unit belongs to, or nil.
func (u *unit) primaryName() *syntax.Ident {
	switch s := u.Unit.(type) {
	case *syntax.Architecture:
		return lastName(s.Entity)
	case *syntax.PackageBody:
		return s.Name
	}
	return nil
}

// lastName returns a simple name, or the suffix of a selected one, or nil.
func lastName(e syntax.Expr) *syntax.Ident {
	if selected, ok := e.(*syntax.Selected); ok {
		return selected.Suffix
	}
	id, _ := e.(*syntax.Ident)
	return id
}

func (d *Design) library(name string) *library {
	if d.libraries[name] == nil {
		d.libraries[name] = &library{name: name, units: map[string][]*unit{}, broken: map[string]bool{}, lost: map[string][]*inputFile{}}
	}
	return d.libraries[name]
}

// enterUnits puts every unit in its library, and joins the secondary ones to their primaries.
func (d *Design) enterUnits(trees []*parsed) (files []*inputFile) {
	first := len(d.units)
	for _, name := range stdlib.Libraries() {
		d.library(name).builtin = true
	}
	d.library(proposedLibrary)
	for _, p := range trees {
		lib, f := d.library(p.Library), &inputFile{parsed: p}
		files = append(files, f)
		for _, name := range p.lostNames() {
			lib.lost[name] = append(lib.lost[name], f)
		}
		for _, id := range p.Broken {
			lib.broken[id.Name] = true
		}
		for _, du := range p.Units {
			u := &unit{DesignUnit: du, library: lib, file: p.File, input: f}
			if u.primaryName() == nil && lib.name == "std" {
				d.diags.Errorf(u.name().Span(), "library std cannot be added to").Cite("13.2")
				continue
			}
			d.units, f.units = append(d.units, u), append(f.units, u)
			if u.primaryName() == nil {
				lib.add(u)
			}
		}
	}
	d.joinSecondaries(d.units[first:])
	return files
}

// add enters a primary unit. Of several with one name the last counts, except that
// in a folder the file that is named for the unit comes before its variants.
func (lib *library) add(u *unit) {
	name := u.name().Name
	units := lib.units[name]
	switch last := len(units) - 1; {
	case last < 0:
	case !units[last].builtin && u.input.Found && units[last].input.stem() == name && u.input.stem() != name:
		units[last].replace(u)
		lib.units[name] = slices.Insert(units, last, u)
		return
	default:
		u.replace(units[last])
	}
	lib.units[name] = append(units, u)
}

func (d *Design) joinSecondaries(units []*unit) {
	type key struct {
		primary *unit
		name    string
	}
	latest := map[key]*unit{}
	for _, u := range units {
		name := u.primaryName()
		if name == nil {
			continue
		}
		primary := d.findUnit(u.library, name.Name, u)
		if primary == nil || primary.builtin || !belongsTo(u.Unit, primary.Unit) {
			continue
		}
		k := key{primary, u.name().Name}
		if latest[k] != nil {
			u.replace(latest[k])
		}
		latest[k], u.primary = u, primary
		primary.secondaries = append(primary.secondaries, u)
	}
}

func belongsTo(secondary, primary syntax.LibraryUnit) bool {
	_, isArchitecture := secondary.(*syntax.Architecture)
	_, isEntity := primary.(*syntax.Entity)
	_, isPackage := primary.(*syntax.Package)
	return isArchitecture && isEntity || !isArchitecture && isPackage
}

func (u *unit) replace(old *unit) { old.replaced, u.replaces = true, old }

// findUnit returns a primary unit, or nil. Of several with the name, it is the
// one that analysing the user's file in order would find, or else the last.
func (d *Design) findUnit(lib *library, name string, user *unit) *unit {
	units := lib.units[name]
	if len(units) == 0 {
		return d.loadBuiltin(lib, name)
	}
	for _, u := range slices.Backward(units) {
		if user != nil && u.file == user.file && u.Start < user.Start {
			return u
		}
	}
	return units[len(units)-1]
}

func (d *Design) loadBuiltin(lib *library, name string) *unit {
	if lib.name == proposedLibrary {
		return d.findUnit(d.library("ieee"), name, nil)
	}
	if !lib.builtin {
		return nil
	}
	text, ok := stdlib.Source(lib.name, name, d.Std)
	if !ok {
		return nil
	}
	u := d.parseBuiltin(lib, text.Name, text.Declaration)
	u.bodyText, lib.units[name] = text.Body, []*unit{u}
	return u
}

func (d *Design) parseBuiltin(lib *library, name, text string) *unit {
	file := d.files.AddBuiltin(name, text)
	units := syntax.Parse(file, syntax.Options{Std: d.Std}, d.diags).Units
	return &unit{DesignUnit: units[0], library: lib, file: file, builtin: true}
}

// parseBuiltinBody gives a built-in package its body, or an entity its architecture, unless it has it already.
func (d *Design) parseBuiltinBody(u *unit) {
	if u.bodyText != "" {
		body := d.parseBuiltin(u.library, u.file.Name+" (body)", u.bodyText)
		body.primary, u.secondaries, u.bodyText = u, []*unit{body}, ""
	}
}

// unitNames returns the names of the primary units of a library.
func (d *Design) unitNames(lib *library) []string {
	names := slices.Sorted(maps.Keys(lib.units))
	if lib.builtin {
		names = append(names, stdlib.Units(lib.name, d.Std)...)
	}
	return names
}

// check checks a unit unless that has been begun.
func (d *Design) check(u *unit) {
	if u.state != unchecked {
		return
	}
	if u.replaces != nil {
		d.diags.Warnf(u.name().Span(), "%s replaces another unit of that name in library %s", quote(u.name().Name), u.library.name).
			Notef(u.replaces.name().Span(), "the other one is here")
	}
	d.demandAround(u)
	u.state = checking
	d.active = append(d.active, u)
	d.newChecker(u).designUnit()
	d.active = d.active[:len(d.active)-1]
	u.state = checked
}

// need returns the symbol of a primary unit that is named at a place, checking the unit first.
func (c *checker) need(u *unit, at spanner) *symbol {
	if u.state == checking && (u != c.unit || u.symbol == nil) {
		c.reportCycle(u, at)
		return &symbol{}
	}
	if u.state == unchecked && len(c.active) >= maxUnitDepth {
		c.errorf(at, "more than %d design units depend each on the next", maxUnitDepth)
		return &symbol{}
	}
	c.check(u)
	if u.symbol == nil {
		return &symbol{}
	}
	if p, ok := u.symbol.info.(*pack); ok && p.template == nil && u != c.unit && !slices.Contains(c.head.Uses, p.Package) {
		c.head.Uses = append(c.head.Uses, p.Package)
	}
	return u.symbol
}

func (c *checker) reportCycle(u *unit, at spanner) {
	var chain []string
	for _, active := range c.active[slices.Index(c.active, u):] {
		chain = append(chain, active.name().Name)
	}
	if len(chain) > maxListed {
		chain = append(chain[:maxListed-1:maxListed-1], "...", chain[len(chain)-1])
	}
	c.errorf(at, "%s depends on itself", quote(u.name().Name)).
		Hintf("%s needs %s", strings.Join(chain, " needs "), u.name().Name).Cite("13.5")
}

// libraryUnit returns the primary unit that library.name denotes.
func (c *checker) libraryUnit(lib *library, name *syntax.Ident) *symbol {
	if u := c.findUnit(lib, name.Name, c.unit); u != nil {
		c.checkOrder(u, name)
		return c.need(u, name)
	}
	if c.demandLost(lib, name.Name); !lib.broken[name.Name] && c.unit.firstMention(lib.name+"."+name.Name) {
		c.missingUnit(lib, name)
	}
	return &symbol{}
}

// checkOrder holds a strict design to the order of the units within each file.
func (c *checker) checkOrder(u *unit, at spanner) {
	if c.strict && u.file == c.unit.file && u.Start > c.unit.Start {
		c.errorf(at, "%s comes later in this file, so it is not analysed yet", quote(u.name().Name)).
			Hintf("move it before this unit, or leave out --strict").Cite("13.5")
	}
}

// standardUnits are units that other simulators have in library IEEE.
var standardUnits = []string{"vital_timing", "vital_primitives", "vital_memory"}

func (c *checker) missingUnit(lib *library, name *syntax.Ident) {
	if _, ok := stdlib.Source(lib.name, name.Name, syntax.Std08); ok {
		c.lacksUnit08 = true
		c.errorf(name, "%s.%s needs VHDL-2008", lib.name, name.Name).Hintf("use --std 08")
		return
	}
	if lib.name == "ieee" && slices.Contains(standardUnits, name.Name) {
		c.errorf(name, "ieee.%s is not implemented", name.Name).Hintf("add its source to library ieee")
		return
	}
	report := c.errorf(name, "library %s has no unit %s", lib.name, quote(name.Name))
	if !lib.builtin {
		report.Hintf("add the file that declares it")
	}
	report.Suggest(name.Name, c.unitNames(lib))
	for _, other := range slices.Sorted(maps.Keys(c.libraries)) {
		if len(c.libraries[other].units[name.Name]) > 0 {
			report.Hintf("there is one in library %s", other)
		}
	}
}
