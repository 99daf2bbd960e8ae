package sem

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// entity is an entity declaration, or its copy for an instance that gives it types, subprograms or packages.
type entity struct {
	*tree.Entity
	unit          *unit
	symbol        *symbol
	inner         *checker
	architectures map[*unit]*architecture
}

type architecture struct {
	*tree.Architecture
	inner *checker
}

func (d *Design) newChecker(u *unit) *checker {
	lenient := !d.options.Strict
	return &checker{
		Design: d, unit: u, head: &tree.LibraryUnit{}, certain: true,
		rules08: d.Std == syntax.Std08 || d.options.Std == syntax.Auto && lenient,
		strict:  !lenient && !u.builtin,
	}
}

// begin fills in the head of a design unit, where the packages that it names are then collected.
func (c *checker) begin(head *tree.LibraryUnit, name *syntax.Ident) {
	*head = tree.LibraryUnit{
		Named:   tree.Named{Loc: loc(name), Name: name.Name},
		Library: c.unit.library.name, Builtin: c.unit.builtin, Uses: slices.Clone(c.head.Uses),
	}
	c.head = head
}

// knowing returns a checker for which a name denotes sym, as that of a design unit does within it.
func (c *checker) knowing(name string, sym *symbol) *checker {
	inner := c.at(&scope{parent: c.scope})
	if name != sym.name {
		sym = sym.renamed(name, sym)
	}
	inner.scope.add(sym)
	return inner
}

func (c *checker) designUnit() {
	u := c.unit
	if name := u.primaryName(); name != nil && !c.checkPrimary(name) {
		return
	}
	c.contextClause()
	switch s := u.Unit.(type) {
	case *syntax.Entity:
		c.entityDecl(s, nil)
	case *syntax.Architecture:
		c.checkEntityName(s.Entity)
		c.architectureBody(s, u.primary.symbol.info.(*entity))
	case *syntax.Package:
		c.libraryPackage(s)
	case *syntax.PackageBody:
		c.knowing(s.Name.Name, u.primary.symbol).packageBody(s, u.primary.symbol)
	case *syntax.PackageInstance:
		u.symbol = c.packageInstance(s.Name, s.Template, &genericMap{site: c, at: s.Name, list: s.GenericMap})
	case *syntax.Configuration:
		c.configurationDecl(s)
	case *syntax.Context:
		head := &tree.LibraryUnit{}
		c.begin(head, s.Name)
		c.contextItems(s.Items)
		u.symbol = newSymbol(s.Name, contextKind, head)
		u.symbol.info = u
	}
}

// checkPrimary checks the primary unit of a secondary one, and reports whether there is one.
func (c *checker) checkPrimary(name *syntax.Ident) bool {
	u := c.unit
	if u.primary != nil {
		c.checkOrder(u.primary, name)
		sym := c.need(u.primary, name)
		c.head.Uses = nil
		return sym.kind != brokenKind
	}
	wanted := "a package declaration"
	if _, ok := u.Unit.(*syntax.Architecture); ok {
		wanted = "an entity"
	}
	if sym := c.libraryUnit(u.library, name); sym.kind != brokenKind {
		c.errorf(name, "%s is not %s of library %s", quote(name.Name), wanted, u.library.name)
	}
	return false
}

// checkEntityName checks that the entity of an architecture or a configuration is named as one of its own library.
func (c *checker) checkEntityName(e syntax.Expr) {
	selected, ok := e.(*syntax.Selected)
	if !ok {
		return
	}
	if lib := c.denote(selected.Prefix, libraryKind); lib != nil && lib.info != c.unit.library {
		c.errorf(selected.Prefix, "the entity must be in the same library as this unit").Cite("3.3.1")
	}
}

// entityDecl checks an entity, or with actuals makes a copy of it.
func (c *checker) entityDecl(s *syntax.Entity, actuals *genericMap) *entity {
	e := &entity{Entity: &tree.Entity{}, unit: c.unit, architectures: map[*unit]*architecture{}}
	c.begin(&e.LibraryUnit, s.Name)
	e.symbol = newSymbol(s.Name, entityKind, e.Entity)
	e.symbol.info, c.entities[e.Entity] = e, e
	if e.Copy = actuals != nil; !e.Copy {
		c.unit.symbol = e.symbol
		e.Template = hasAbstractGenerics(s.Generics)
	}
	e.inner = c.knowing(s.Name.Name, e.symbol).enterRegion(e.symbol, &e.Region)
	e.inner.generic = c.generic || e.Template
	e.Generics = e.inner.generics(s.Generics, actuals)
	e.Ports = e.inner.interfaceList(s.Ports, tree.Port)
	e.inner.region(&e.Region, s.Decls, s.Stmts)
	return e
}

func (c *checker) architectureBody(s *syntax.Architecture, e *entity) {
	a := &architecture{Architecture: &tree.Architecture{Entity: e.Entity}}
	c.begin(&a.LibraryUnit, s.Name)
	sym := newSymbol(s.Name, architectureKind, a.Architecture)
	a.inner = c.knowing(e.Name, e.symbol).knowing(a.Name, sym).continuing(e.inner.scope, sym, &a.Decls)
	a.inner.signals, a.inner.generic = a.inner.decls, e.inner.generic
	a.inner.region(&a.Region, s.Decls, s.Stmts)
	e.architectures[c.unit] = a
}

// architectureOf returns an architecture of an entity or of a copy of one, or nil if it is still being checked.
func (d *Design) architectureOf(e *entity, u *unit) *architecture {
	d.check(u)
	original := e.unit.symbol.info.(*entity)
	if e.architectures[u] == nil && original.architectures[u] != nil {
		c := d.newChecker(u)
		c.scope, c.copyFor = u.context, e.inner.copyFor
		c.usesAlso(original.architectures[u].Uses)
		c.usesAlso(e.Uses)
		c.architectureBody(u.Unit.(*syntax.Architecture), e)
	}
	return e.architectures[u]
}

// findArchitecture returns the named architecture of an entity or, for a nil name, the
// default. It returns nil after telling report why there is none.
func (c *checker) findArchitecture(e *entity, name *syntax.Ident, at spanner, report reporter) *unit {
	var names []string
	c.parseBuiltinBody(e.unit)
	for _, u := range slices.Backward(e.unit.secondaries) {
		if name == nil || u.name().Name == name.Name {
			return u
		}
		names = append(names, u.name().Name)
	}
	switch {
	case c.syntaxErrors:
	case names == nil:
		report(at, "entity %s has no architecture", quote(e.Name)).Hintf("add the file that has it")
	default:
		report(name, "entity %s has no architecture %s", quote(e.Name), quote(name.Name)).
			Hintf("it has %s", enumerate(names, "and")).Suggest(name.Name, names)
	}
	return nil
}
