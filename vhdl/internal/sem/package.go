package sem

import (
	"cmp"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// pack is a package.
type pack struct {
	*tree.Package
	syntax   *syntax.Package
	inner    *checker
	template *template // nil unless it has generics and no actuals for them
	origin   *template // of which it is an instance
	hasBody  bool
	body     *tree.PackageBody
}

// newPackage returns the symbol of a package that is about to be checked at c.
func (c *checker) newPackage(name *syntax.Ident, s *syntax.Package) (*symbol, *pack) {
	p := &pack{Package: &tree.Package{}, syntax: s}
	if c.owner == nil {
		c.begin(&p.LibraryUnit, name)
	} else {
		p.Named = c.named(name)
	}
	sym := newSymbol(name, packageKind, p.Package)
	sym.info = p
	return sym, p
}

// packageRegion checks the generics and declarations of a package. actuals may be nil.
func (c *checker) packageRegion(sym *symbol, actuals *genericMap) {
	p := sym.info.(*pack)
	p.inner = c.knowing(p.syntax.Name.Name, sym).enter(sym, &p.Decls)
	p.inner.signals = cmp.Or(c.signals, p.inner.decls)
	p.inner.generic = c.generic || p.syntax.Generics != nil && actuals == nil
	if c.unit.builtin && c.standard == nil {
		c.standard = p.inner.scope
	}
	if constants := p.inner.generics(p.syntax.Generics, actuals); actuals != nil {
		actuals.define(constants, sym, p.Package, &p.Decls)
	}
	p.inner.declarations(p.syntax.Decls)
}

func (c *checker) packageDecl(sym *symbol) {
	p := sym.info.(*pack)
	var actuals *genericMap
	if s := p.syntax; s.GenericMap != nil {
		actuals = &genericMap{site: c, at: s.Name, list: s.GenericMap}
	} else if s.Generics != nil {
		p.template = &template{place: c.frozen(), decl: p.Package, pack: p}
	}
	c.packageRegion(sym, actuals)
}

func (c *checker) libraryPackage(s *syntax.Package) {
	u := c.unit
	sym, p := c.newPackage(s.Name, s)
	u.symbol = sym
	c.packageDecl(sym)
	if len(u.secondaries) > 0 || u.bodyText != "" {
		p.Load = func() *tree.PackageBody {
			c.parseBuiltinBody(u)
			c.check(u.secondaries[len(u.secondaries)-1])
			return p.body
		}
	} else if !u.builtin && !c.syntaxErrors && c.needsBody(p) {
		c.warnf(s.Name, "package %s has no body, but needs one", quote(p.Name)).Hintf("add the file that has it")
	}
}

func (c *checker) needsBody(p *pack) bool {
	return slices.ContainsFunc(p.inner.scope.symbols, func(sym *symbol) bool { return c.lacks(sym) != "" })
}

func (c *checker) localPackage(s *syntax.Package) {
	sym, p := c.newPackage(s.Name, s)
	c.packageDecl(sym)
	p.Load = func() *tree.PackageBody {
		loadBodies(p.Package)
		return p.body
	}
	c.declare(sym)
	if p.template == nil {
		c.list(p.Package)
	}
}

func (c *checker) localPackageBody(s *syntax.PackageBody) {
	found := c.scope.local(s.Name.Name)
	if len(found) != 1 || found[0].kind != packageKind || found[0].original != nil {
		c.errorf(s.Name, "this region declares no package %s", quote(s.Name.Name)).Cite("4.8")
		return
	}
	p := found[0].info.(*pack)
	if p.hasBody {
		c.errorf(s.Name, "package %s already has a body", quote(p.Name)).Cite("4.8")
		return
	}
	if c.packageBody(s, found[0]); p.template == nil {
		c.list(p.body)
	}
}

// packageBody checks the body of a package.
func (c *checker) packageBody(s *syntax.PackageBody, sym *symbol) {
	p := sym.info.(*pack)
	if c.unit.replaced && c.owner == nil && c.copyFor == nil && c.unit.primary.secondaries[len(c.unit.primary.secondaries)-1] != c.unit {
		return // only one body can complete the package
	}
	p.hasBody = true
	body := &tree.PackageBody{Package: p.Package}
	if c.owner == nil {
		c.begin(&body.LibraryUnit, s.Name)
	}
	body.Named = p.Named
	if p.template != nil {
		p.template.body, p.template.bodyPlace = s, c.frozen()
	}
	inner := c.continuing(p.inner.scope, sym, &body.Decls)
	inner.owner, inner.generic, inner.signals = body, p.inner.generic, cmp.Or(c.signals, inner.decls)
	inner.declarations(s.Decls)
	inner.checkCompleted(s.Name, inner.scope.parts()...)
	p.body = body
}

func (c *checker) localPackageInstance(s *syntax.PackageInstance) {
	reveal := c.hide(s.Name)
	sym := c.packageInstance(s.Name, s.Template, &genericMap{site: c, at: s.Name, list: s.GenericMap})
	reveal()
	if c.declare(sym); sym.kind == packageKind {
		c.list(sym.decl)
	}
}

// genericPackage returns the generic package that a name denotes, or nil after an error.
func (c *checker) genericPackage(name syntax.Expr) *template {
	sym := c.denote(name, packageKind)
	if sym == nil {
		return nil
	}
	p := sym.info.(*pack)
	if p.template == nil {
		c.errorf(name, "package %s has no generics to give", quote(p.Name)).Cite("4.9")
	}
	return p.template
}

// packageInstance instantiates a generic package (IEEE 1076-2008, 4.9). With nil actuals its generics stay opaque.
func (c *checker) packageInstance(name *syntax.Ident, generic syntax.Expr, actuals *genericMap) *symbol {
	t := c.genericPackage(generic)
	if t == nil || !c.mayExpand(name, t.pack.syntax) {
		return newSymbol(name, brokenKind, nil)
	}
	sym, p := c.newPackage(name, t.pack.syntax)
	p.Instance, p.origin, p.hasBody = true, t, true
	c.usesAlso(t.pack.Uses)
	c.copyAt(t.place, name).packageRegion(sym, actuals)
	if c.generic || actuals == nil {
		return sym
	}
	site := *c
	p.Load = lazily(func() *tree.PackageBody {
		if t.pack.Body(); t.body == nil || !site.mayExpand(name, t.body) {
			return nil
		}
		inner := site.copyAt(t.bodyPlace, name)
		inner.usesAlso(t.bodyPlace.head.Uses)
		inner.knowing(t.pack.Name, sym).packageBody(t.body.(*syntax.PackageBody), sym)
		if p.Parent == nil {
			site.usesAlso(p.body.Uses)
		}
		return p.body
	})
	if !t.pack.Builtin {
		c.later(func() { p.Body() })
	}
	return sym
}
