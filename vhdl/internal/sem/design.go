package sem

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/riser-sim/riser/vhdl/internal/diag"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// Input is a file and the library that it goes into.
type Input struct {
	Library string // in lower case
	File    *source.File
}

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

	syntaxErrors bool // units may be missing for that reason

	libraries map[string]*library
	units     []*unit // of the inputs
	active    []*unit // being checked, each for the one before it
	standard  *scope
	stdULogic *tree.Type

	serial    int             // counts declarations
	tolerated map[string]bool // the rules that have had their warning
	pending   []func()        // what waits until every unit is checked
	expanded  int             // bytes of text checked again for instances

	types       map[*tree.Type]*typeInfo // by base type
	listed      map[any]bool             // types and ranges that a declaration elaborates
	objects     map[*tree.Object]*objectInfo
	rangeLevels map[*tree.Range]level
	deferred    map[*tree.Object]syntax.Expr // the subtype of each deferred constant
	subprograms map[*tree.Subprogram]*subprogram
	entities    map[*tree.Entity]*entity
	instances   map[*tree.Instance]*instance
	configured  map[placement]*binding
	bound       map[placement]*tree.Binding
	labels      map[*syntax.Ident]*symbol
	boundsOnly  map[tree.Expr]bool // prefixes of 'RANGE, which are not read
	choices     map[mention]origin // what each overloaded name of a generic unit denotes
}

// parsed is an input with its syntax tree.
type parsed struct {
	Input
	*syntax.DesignFile
}

// Check parses and checks the inputs, which may come in any order, and adds to
// files the built-in libraries that they use. The design is fit to elaborate
// only if diags has no errors. Its methods report to diags too.
//
// With no edition in the options, it is that under which the inputs have the fewest errors.
func Check(files *source.Set, inputs []Input, options syntax.Options, diags *diag.List) *Design {
	trees := make([]parsed, len(inputs))
	for i, input := range inputs {
		trees[i] = parsed{input, syntax.Parse(input.File, options, diags)}
	}
	var best *Design
	for _, std := range editions(trees, options) {
		d := newDesign(files, options, std)
		d.syntaxErrors = diags.HasErrors()
		d.checkAll(trees)
		if best == nil || d.diags.ErrorCount() < best.diags.ErrorCount() {
			best = d
		}
		if !best.diags.HasErrors() {
			break
		}
	}
	for _, report := range best.diags.All() {
		diags.Add(report)
	}
	best.diags = diags
	return best
}

// editions returns the editions to try, the likelier first.
func editions(trees []parsed, options syntax.Options) []syntax.Std {
	needs08 := slices.ContainsFunc(trees, func(p parsed) bool { return p.Needs08 })
	needs93 := slices.ContainsFunc(trees, func(p parsed) bool { return p.Needs93 })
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
		libraries:   map[string]*library{},
		tolerated:   map[string]bool{},
		types:       map[*tree.Type]*typeInfo{},
		listed:      map[any]bool{},
		objects:     map[*tree.Object]*objectInfo{},
		rangeLevels: map[*tree.Range]level{},
		deferred:    map[*tree.Object]syntax.Expr{},
		subprograms: map[*tree.Subprogram]*subprogram{},
		entities:    map[*tree.Entity]*entity{},
		instances:   map[*tree.Instance]*instance{},
		configured:  map[placement]*binding{},
		bound:       map[placement]*tree.Binding{},
		choices:     map[mention]origin{},
		labels:      map[*syntax.Ident]*symbol{},
		boundsOnly:  map[tree.Expr]bool{},
	}
}

func (d *Design) checkAll(trees []parsed) {
	d.enterUnits(trees)
	d.check(d.findUnit(d.libraries["std"], "standard", nil))
	for _, u := range d.units {
		if d.diags.Full() {
			return
		}
		d.check(u)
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
	d.finish()
}

// later puts off work until every unit is checked.
func (d *Design) later(work func()) { d.pending = append(d.pending, work) }

func (d *Design) finish() {
	for i := 0; i < len(d.pending) && !d.diags.Full(); i++ {
		d.pending[i]()
	}
	d.pending = nil
}

// Architectures returns the architectures of an entity. The default is the last.
func (d *Design) Architectures(e *tree.Entity) []*tree.Architecture {
	var list []*tree.Architecture
	info := d.entities[e]
	for _, u := range info.unit.secondaries {
		if a := d.architectureOf(info, u); a != nil && !u.replaced {
			list = append(list, a.Architecture)
		}
	}
	return list
}

// IsInstantiated reports whether another unit instantiates, binds or configures e.
func (d *Design) IsInstantiated(e *tree.Entity) bool { return d.entities[e].unit.instantiated }

// GenericValue checks text, as given on a command line, as the value of a
// generic of a top entity. A string needs no quotes.
func (d *Design) GenericValue(generic *tree.Object, text string) (tree.Expr, error) {
	saved := d.diags
	defer func() { d.diags = saved }()
	quoted := `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	spellings := []string{text}
	switch t := generic.Type; {
	case t.Base == d.Standard.String && !strings.HasPrefix(text, `"`):
		spellings = []string{quoted}
	case d.isCharacterVector(t):
		spellings = append(spellings, quoted)
	case d.isCharacterType(t):
		spellings = append(spellings, "'"+text+"'")
	}
	var first error
	for _, spelling := range spellings {
		value, err := d.genericValue(generic, spelling)
		if err == nil {
			return value, nil
		}
		// A bare word or number is more likely to be meant as the quoted form.
		if first == nil || !strings.ContainsAny(text, `"'(`) && generic.Type.Kind == tree.Array {
			first = err
		}
	}
	return nil, first
}

func (d *Design) genericValue(generic *tree.Object, text string) (tree.Expr, error) {
	top, ok := generic.Parent.(*tree.Entity)
	if !ok {
		return nil, fmt.Errorf("%q is not a generic of an entity", generic.Name)
	}
	file, err := d.files.Add("-g "+generic.Name, []byte(text))
	if err != nil {
		return nil, err
	}
	d.diags = &diag.List{}
	var value tree.Expr
	if e := syntax.ParseExpr(file, syntax.Options{}, d.diags); e != nil {
		inside := d.entities[top].inner
		c := inside.at(inside.scope.parent)
		c.certain = true
		value = c.assigned(c.analyze(e), generic.Type)
	}
	for _, report := range d.diags.All() {
		if report.Severity == diag.Error {
			return nil, errors.New(strings.TrimSuffix(report.Message+"; "+report.Hint, "; "))
		}
	}
	return value, nil
}
