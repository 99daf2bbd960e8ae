package sem

import (
	"cmp"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/diag"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// Design is a set of checked libraries. It and its trees check some things on
// first use, so only one goroutine at a time may use them.
type Design struct {
	Std      syntax.Std // Std93 or Std08: the edition of the built-in libraries
	Standard *tree.Standard

	// The units of the inputs, in the order of the inputs.
	Entities       []*tree.Entity
	Configurations []*tree.Configuration

	files   *source.Set
	options syntax.Options
	diags   *diag.List

	syntaxErrors          bool // units may be missing for that reason
	hasTwins, allowsTwins bool // see twin.go

	lacksUnit08 bool // the inputs use a built-in unit that this edition lacks

	inputs  []*parsed
	unbound map[string]bool // the components for which the inputs have no entity

	libraries map[string]*library
	units     []*unit      // of the inputs
	demanded  []*inputFile // yet to be checked
	active    []*unit      // being checked, each for the one before it
	standard  *scope
	stdULogic *tree.Type

	serial    int             // counts declarations
	crowded   map[string]bool // see shelf.go
	tolerated map[string]bool // the rules that have had their warning
	pending   []func()        // what waits until every unit is checked
	expanded  int             // bytes of text checked again for instances

	types         map[*tree.Type]*typeInfo // by base type
	listed        map[any]bool             // types and ranges that a declaration elaborates
	objects       map[*tree.Object]*objectInfo
	rangeLevels   map[*tree.Range]level
	deferred      map[*tree.Object]syntax.Expr // the subtype of each deferred constant
	subprograms   map[*tree.Subprogram]*subprogram
	entities      map[*tree.Entity]*entity
	instances     map[*tree.Instance]*instance
	configured    map[placement]*binding
	instantiated  map[[2]*unit]bool // by the first, the second
	bound         map[placement]*tree.Binding
	labels        map[*syntax.Ident]*symbol
	boundsOnly    map[tree.Expr]bool               // prefixes of 'RANGE, which are not read
	genericErrors map[source.Span]*diag.Diagnostic // which their instances would repeat
	choices       map[mention]origin               // what each overloaded name of a generic unit denotes
}

// Check parses and checks the inputs, which may come in any order, and adds to
// files the built-in libraries that they use. The design is fit to elaborate
// only if diags has no errors. Its methods report to diags too.
//
// With no edition in the options, it is that under which the inputs have the fewest errors.
func Check(files *source.Set, inputs []Input, options syntax.Options, diags *diag.List) *Design {
	return checkParsed(files, parse(inputs, options), options, diags)
}

func checkParsed(files *source.Set, trees []*parsed, options syntax.Options, diags *diag.List) *Design {
	var best *Design
	hasTwins := false
	try := func(std syntax.Std, allowsTwins bool) {
		if best != nil && !best.diags.HasErrors() {
			return
		}
		d := newDesign(files, options, std)
		d.allowsTwins = allowsTwins
		if d.checkAll(trees); best == nil || d.isBetterThan(best) {
			best = d
		}
		hasTwins = hasTwins || d.hasTwins
	}
	for _, std := range editions(trees, options) {
		try(std, false)
	}
	if hasTwins && options == (syntax.Options{}) {
		try(syntax.Std08, true)
	}
	return best.reportTo(diags)
}

// isBetterThan reports whether d, rather than a design of another edition, is what the author meant.
func (d *Design) isBetterThan(other *Design) bool {
	if d.lacksUnit08 != other.lacksUnit08 {
		return other.lacksUnit08
	}
	return !d.diags.Full() && d.diags.ErrorCount() < other.diags.ErrorCount()
}

// reportTo moves the diagnostics so far, and all later ones, to another list.
func (d *Design) reportTo(diags *diag.List) *Design {
	for _, report := range d.diags.All() {
		diags.Add(report)
	}
	d.diags = diags
	return d
}

// Add returns the design that Check would make of the inputs of d, which has no
// errors, and some more. Where it can, it checks only those. d is of no further use.
func (d *Design) Add(inputs []Input, diags *diag.List) *Design {
	more := parse(inputs, d.options)
	all := slices.Concat(d.inputs, more)
	if d.isUnchangedBy(more) {
		d.diags = &diag.List{}
		if d.checkAll(more); !d.diags.HasErrors() {
			return d.reportTo(diags)
		}
	}
	return checkParsed(d.files, all, d.options, diags)
}

// isUnchangedBy reports whether more units would leave the meaning of those that are checked as it is.
func (d *Design) isUnchangedBy(more []*parsed) bool {
	for _, p := range more {
		for _, du := range p.Units {
			name := cmp.Or((&unit{DesignUnit: du}).primaryName(), du.Unit.UnitName()).Name
			for _, lib := range d.libraries {
				if len(lib.units[name]) > 0 {
					return false
				}
			}
			if d.unbound[name] {
				return false
			}
		}
	}
	return true
}

// editions returns the editions to try, the likelier first.
func editions(trees []*parsed, options syntax.Options) []syntax.Std {
	needs08 := slices.ContainsFunc(trees, func(p *parsed) bool { return p.Needs08 })
	needs93 := slices.ContainsFunc(trees, func(p *parsed) bool { return p.Needs93 })
	switch {
	case options.Std != syntax.Auto:
		return []syntax.Std{options.Std}
	case needs08 && options.Strict:
		return []syntax.Std{syntax.Std08}
	case needs93 && !needs08:
		return []syntax.Std{syntax.Std93, syntax.Std08}
	}
	return []syntax.Std{syntax.Std08, syntax.Std93}
}

func newDesign(files *source.Set, options syntax.Options, std syntax.Std) *Design {
	return &Design{
		Std: std, Standard: &tree.Standard{}, files: files, options: options, diags: &diag.List{},
		unbound:       map[string]bool{},
		libraries:     map[string]*library{},
		tolerated:     map[string]bool{},
		crowded:       map[string]bool{},
		types:         map[*tree.Type]*typeInfo{},
		listed:        map[any]bool{},
		objects:       map[*tree.Object]*objectInfo{},
		rangeLevels:   map[*tree.Range]level{},
		deferred:      map[*tree.Object]syntax.Expr{},
		subprograms:   map[*tree.Subprogram]*subprogram{},
		entities:      map[*tree.Entity]*entity{},
		instances:     map[*tree.Instance]*instance{},
		configured:    map[placement]*binding{},
		instantiated:  map[[2]*unit]bool{},
		bound:         map[placement]*tree.Binding{},
		genericErrors: map[source.Span]*diag.Diagnostic{},
		choices:       map[mention]origin{},
		labels:        map[*syntax.Ident]*symbol{},
		boundsOnly:    map[tree.Expr]bool{},
	}
}

func (d *Design) checkAll(trees []*parsed) {
	d.inputs = append(d.inputs, trees...)
	files := d.enterUnits(trees)
	d.check(d.findUnit(d.libraries["std"], "standard", nil))
	d.checkFiles(files)
	d.Entities, d.Configurations = nil, nil
	for _, u := range d.units {
		if u.symbol == nil || u.replaced {
			continue
		}
		switch decl := u.symbol.decl.(type) {
		case *tree.Entity:
			d.Entities = append(d.Entities, decl)
		case *tree.Configuration:
			d.Configurations = append(d.Configurations, decl)
		}
	}
}

// later puts off work until every unit is checked.
func (d *Design) later(work func()) { d.pending = append(d.pending, work) }

// finish does the pending work depth first, so that runaway instantiation meets its limit before it has spread.
func (d *Design) finish() {
	d.checkDemanded()
	work := d.pending
	for _, do := range work {
		if d.pending = nil; d.diags.Full() {
			return
		}
		do()
		d.finish()
	}
}

// Architectures returns the architectures of an entity. The default is the last.
func (d *Design) Architectures(e *tree.Entity) []*tree.Architecture {
	var list []*tree.Architecture
	info := d.entities[e]
	d.parseBuiltinBody(info.unit)
	for _, u := range info.unit.secondaries {
		if a := d.architectureOf(info, u); a != nil && !u.replaced {
			list = append(list, a.Architecture)
		}
	}
	return list
}

// IsInstantiated reports whether another unit instantiates, binds or configures e.
func (d *Design) IsInstantiated(e *tree.Entity) bool { return len(d.entities[e].unit.users) > 0 }

// Parents returns the other entities whose architectures instantiate e.
func (d *Design) Parents(e *tree.Entity) []*tree.Entity {
	var parents []*tree.Entity
	for _, u := range d.entities[e].unit.users {
		if isEntity(u) && !u.replaced {
			parents = append(parents, u.symbol.decl.(*tree.Entity))
		}
	}
	return parents
}

// TopNames returns the names of the entities and configurations of the inputs, checked or not.
func (d *Design) TopNames() []string {
	var names []string
	for _, u := range d.units {
		if _, isConfiguration := u.Unit.(*syntax.Configuration); isConfiguration || isEntity(u) {
			names = append(names, u.name().Name)
		}
	}
	return names
}
