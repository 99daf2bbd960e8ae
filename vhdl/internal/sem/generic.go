package sem

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// Limits on instances of generic units: how deeply they nest, and how much text they come to.
const (
	maxInstanceDepth = 64
	maxExpandedText  = 64 << 20
)

// template is a generic package or subprogram.
type template struct {
	decl  tree.Decl
	pack  *pack    // nil for a subprogram
	place *checker // of its declaration

	body      syntax.Decl // nil until that has been checked
	bodyPlace *checker
}

// expansion is an instance for which a generic unit is checked again.
type expansion struct {
	at    source.Span
	depth int
}

func (c *checker) expansion(at spanner) *expansion {
	if c.copyFor == nil {
		return &expansion{at.Span(), 1}
	}
	return &expansion{c.copyFor.at, c.copyFor.depth + 1}
}

// mayExpand reports whether the limits allow an instance of some text, and complains if not.
func (c *checker) mayExpand(at, text spanner) bool {
	c.expanded += int(text.Span().End - text.Span().Start)
	switch {
	case c.expansion(at).depth > maxInstanceDepth:
		c.errorf(at, "instances of generic units nest more than %d deep", maxInstanceDepth)
		c.expanded = maxExpandedText + 1 // so that a unit that instantiates itself twice stops too
	case c.expanded > maxExpandedText:
		if !c.diags.HasErrors() {
			c.errorf(at, "the instances of generic units come to more than %d MiB of text", maxExpandedText>>20)
		}
	default:
		return true
	}
	return false
}

// copyAt returns a checker that sees what place sees, and declares what an instance at c does.
func (c *checker) copyAt(place *checker, at spanner) *checker {
	inner := c.at(place.scope)
	inner.unit, inner.copyFor = place.unit, c.expansion(at)
	return inner
}

// mention is an overloaded name in the text.
type mention struct {
	at   source.Span
	name string
}

// origin identifies an overloadable declaration in every copy of the text that declares it.
type origin struct {
	at     source.Span
	op     tree.Op
	params int
}

func originOf(sym *symbol) origin {
	o := origin{at: sym.span, params: len(sym.params())}
	if sym.implicit && sym.spec != nil {
		o.op = sym.spec.Op
	}
	return o
}

// noteChoice records which overload a name of a generic unit denotes. Its instances must
// choose the same, even if their actual types make others fit as well.
func (c *checker) noteChoice(name *operand, sym *symbol) {
	if id := lastName(name.syntax); c.generic && c.copyFor == nil && id != nil {
		c.choices[mention{id.Span(), id.Name}] = originOf(sym)
	}
}

// asInGeneric returns a filter for the overload that noteChoice recorded, or nil.
func (c *checker) asInGeneric(id *syntax.Ident) filter {
	if c.copyFor == nil {
		return nil
	}
	chosen, ok := c.choices[mention{id.Span(), id.Name}]
	if !ok {
		return nil
	}
	return func(sym *symbol) bool { return originOf(sym) == chosen }
}

// asChosen applies asInGeneric to symbols.
func (c *checker) asChosen(id *syntax.Ident, symbols []*symbol) []*symbol {
	keep := c.asInGeneric(id)
	if keep == nil || !slices.ContainsFunc(symbols, keep) {
		return symbols
	}
	return slices.DeleteFunc(slices.Clone(symbols), func(sym *symbol) bool { return !keep(sym) })
}

// isUninstantiated reports whether sym is a generic subprogram, outside its own body.
func (c *checker) isUninstantiated(sym *symbol) bool {
	sub := c.subprograms[sym.spec]
	if sub == nil || sub.template == nil {
		return false
	}
	_, inside := c.enclosing(sub.symbol, "")
	return !inside
}

// hasAbstractGenerics reports whether some generic is a type, a subprogram or a package.
func hasAbstractGenerics(decls []syntax.Decl) bool {
	return slices.ContainsFunc(decls, func(decl syntax.Decl) bool { _, ok := decl.(*syntax.InterfaceObject); return !ok })
}

// genericMap is the actuals of some generics, as written.
type genericMap struct {
	site *checker // where they stand
	at   spanner
	list []*syntax.Association

	constants []*syntax.Association // those that are left once the other generics have theirs
}

// take removes and returns the actual of the generic with a name and a position, or nil if it is open.
func (m *genericMap) take(name *syntax.Ident, position int) syntax.Expr {
	for i, a := range m.list {
		formal, _ := a.Formal.(*syntax.Ident)
		j := slices.Index(m.constants, a)
		if j >= 0 && (a.Formal == nil && i == position || formal != nil && formal.Name == name.Name) {
			m.constants = slices.Delete(m.constants, j, j+1)
			if _, open := a.Actual.(*syntax.Open); !open {
				return a.Actual
			}
			break
		}
	}
	return nil
}

// define makes the generic constants of a package or subprogram into constants of parent with their actual values.
func (m *genericMap) define(generics []*tree.Object, of *symbol, parent tree.Decl, decls *[]tree.Decl) {
	c := m.site
	for group := range byFormal(c.associate(generics, c.arguments(m.constants), callSite{m.at, kindNames[of.kind], of.name, tree.Generic})) {
		o := group[0].Formal
		o.Init = actualOf(group)
		o.Role, o.Mode, o.Parent = tree.Declared, syntax.NoMode, parent
		c.defineConstant(o)
		*decls = append(*decls, o)
	}
}

// generics declares generics and returns those that are constants. The others
// stand for their actuals or, if actuals is nil, are opaque (IEEE 1076-2008, 6.5.3 to 6.5.5).
func (c *checker) generics(decls []syntax.Decl, actuals *genericMap) []*tree.Object {
	var constants []*tree.Object
	if actuals != nil {
		actuals.constants = slices.Clone(actuals.list)
	}
	others := 0
	for _, decl := range decls {
		position := others + len(constants)
		switch decl := decl.(type) {
		case *syntax.InterfaceObject:
			constants = append(constants, c.interfaceObjects(decl, tree.Generic)...)
			continue
		case *syntax.InterfaceType:
			c.genericType(decl.Name, actuals, position)
		case *syntax.InterfaceSubprogram:
			c.genericSubprogram(decl, actuals, position)
		case *syntax.InterfacePackage:
			c.declare(c.interfacePackage(decl, actuals, position))
		}
		others++
	}
	c.endInterfaceList()
	return constants
}

func (m *genericMap) missing(name *syntax.Ident) {
	m.site.errorf(m.at, "generic %s needs an actual", quote(name.Name)).Notef(name.Span(), "it is declared here").Cite("6.5.7.2")
}

func (c *checker) genericType(name *syntax.Ident, actuals *genericMap, position int) {
	sym := newSymbol(name, typeKind, nil)
	opaque := &tree.Type{Named: c.named(name)}
	opaque.Base = opaque
	if actuals == nil {
		sym.typ = opaque
		c.declare(sym)
		c.declareOperations(opaque)
		return
	}
	sym.kind, sym.typ = subtypeKind, actuals.typeFor(name, position)
	c.declare(sym)
	// The type brings equality, which is whatever is visible at the instance.
	for op := tree.Equal; op <= tree.NotEqual; op++ {
		operation := c.operation(op, opaque, c.Standard.Boolean, constantParameter("l", sym.typ), constantParameter("r", sym.typ))
		homographs := actuals.site.lookup(operation.name, func(s *symbol) bool { return sameProfile(s, operation) })
		if i := slices.IndexFunc(homographs, func(s *symbol) bool { return s.decl.(*tree.Subprogram).Op == tree.NoOp }); i >= 0 {
			operation.decl, operation.original = homographs[i].decl, homographs[i].denoted()
		}
		c.insert(operation)
	}
}

func (m *genericMap) typeFor(name *syntax.Ident, position int) *tree.Type {
	c, e := m.site, m.take(name, position)
	if e == nil {
		m.missing(name)
		return invalid
	}
	t := c.completeSubtype(e)
	if t.Kind == tree.File || t.Kind == tree.Protected {
		c.errorf(e, "the actual of a generic type cannot be a file type or a protected type").Cite("6.5.7.2")
		return invalid
	}
	if c.decls != nil {
		c.listType(t)
	}
	return t
}

func (c *checker) genericSubprogram(decl *syntax.InterfaceSubprogram, actuals *genericMap, position int) {
	formal := c.subprogramSpec(decl.Spec)
	formal.hasBody = true
	sym := formal.symbol
	defer c.declare(sym)
	if actuals == nil {
		if decl.Default != nil {
			c.subprogramFor(sym, decl.Default)
		}
		return
	}
	var actual *symbol
	switch e := actuals.take(decl.Spec.Name, position); {
	case e != nil:
		actual = actuals.site.subprogramFor(sym, e)
	case decl.DefaultBox:
		actual = actuals.site.subprogramFor(sym, &syntax.Ident{Loc: syntax.Loc(actuals.at.Span()), Name: sym.name})
	case decl.Default != nil:
		actual = c.subprogramFor(sym, decl.Default)
	default:
		actuals.missing(decl.Spec.Name)
	}
	switch {
	case actual == nil:
	case actual.kind == literalKind:
		result := &tree.Body{Loc: formal.Loc, Stmts: []tree.Stmt{&tree.Return{Loc: formal.Loc, Value: integer(sym, actual.typ, actual.value)}}}
		formal.Load = func() *tree.Body { return result }
	default:
		sym.decl, sym.original, sym.receiver = actual.decl, actual.denoted(), actual.receiver
	}
}

// subprogramFor returns the subprogram or literal that a name offers for a generic subprogram, or nil after an error.
func (c *checker) subprogramFor(formal *symbol, e syntax.Expr) *symbol {
	if text, ok := e.(*syntax.StringLit); ok && text.AsOperator() != nil {
		e = text.AsOperator()
	}
	op := c.analyze(e)
	if op.form != overloadForm {
		if op.form != badForm {
			c.errorf(e, "expected a subprogram for generic %s, found %s", quote(formal.name), op.noun()).Cite("6.5.7.2")
		}
		return nil
	}
	wanted := *formal
	wanted.name = op.overloads[0].name
	actual := c.byProfile(e, op.overloads, &wanted)
	if actual == nil {
		return nil
	}
	c.noteChoice(op, actual)
	if op.receiver != nil {
		actual = actual.renamed(actual.name, e)
		actual.receiver = op.receiver
	}
	for i, p := range actual.params() {
		if q := formal.params()[i]; p.Class != q.Class || p.Mode != q.Mode {
			c.errorf(e, "parameter %s must be a %s of mode %s to stand for generic %s", quote(p.Name), q.Class, q.Mode, quote(formal.name)).Cite("6.5.7.2")
			return nil
		}
	}
	return actual
}

func (c *checker) interfacePackage(decl *syntax.InterfacePackage, actuals *genericMap, position int) *symbol {
	if actuals == nil {
		opaque := *c
		opaque.generic = true
		var given *genericMap
		if !decl.Box {
			given = &genericMap{site: &opaque, at: decl.Name, list: decl.GenericMap}
		}
		return opaque.packageInstance(decl.Name, decl.Template, given)
	}
	t, e := c.genericPackage(decl.Template), actuals.take(decl.Name, position)
	if e == nil {
		actuals.missing(decl.Name)
	} else if actual := actuals.site.denote(e, packageKind); actual != nil && t != nil {
		if origin := actual.info.(*pack).origin; origin != nil && origin.pack.syntax == t.pack.syntax {
			c.usesAlso(actuals.site.head.Uses)
			return actual.renamed(decl.Name.Name, decl.Name)
		}
		actuals.site.errorf(e, "generic %s needs an instance of package %s", quote(decl.Name.Name), quote(t.pack.Name)).Cite("6.5.7.2")
	}
	return newSymbol(decl.Name, brokenKind, nil)
}

// subprogramInstance instantiates a generic subprogram (IEEE 1076-2008, 4.4).
func (c *checker) subprogramInstance(decl *syntax.SubprogramInstance) {
	generic := c.genericSubprogramNamed(decl)
	if generic == nil || !c.mayExpand(decl.Name, generic.syntax) {
		c.scope.deficient = true
		return
	}
	t := generic.template
	sub := c.copyAt(t.place, decl.Name).heading(decl.Name, generic.syntax, &genericMap{site: c, at: decl.Name, list: decl.GenericMap})
	sub.hasBody = true
	c.declare(sub.symbol)
	if c.generic {
		return
	}
	c.list(sub.Subprogram)
	site := *c
	sub.Load = lazily(func() *tree.Body {
		if loadBodies(t.decl); t.body == nil || !site.mayExpand(decl.Name, t.body) {
			return nil
		}
		inner := site.copyAt(t.bodyPlace, decl.Name)
		inner.usesAlso(t.bodyPlace.head.Uses)
		inner.scope = &scope{parent: inner.scope}
		inner.scope.add(sub.symbol.renamed(generic.Name, generic.symbol)) // within itself, the generic's name means the instance
		return inner.body(sub, t.body.(*syntax.SubprogramBody))
	})
	if !c.unit.builtin {
		c.later(func() { sub.Body() })
	}
}

func (c *checker) genericSubprogramNamed(decl *syntax.SubprogramInstance) *subprogram {
	op := c.analyze(decl.Template)
	if op.form == badForm {
		return nil
	}
	var found []*subprogram
	for _, sym := range op.overloads {
		if sub := c.subprograms[sym.spec]; sub != nil && sub.template != nil && (sub.Result != nil) == decl.Function {
			if decl.Signature == nil || hasSignature(sub, decl.Signature) {
				found = append(found, sub)
			}
		}
	}
	switch {
	case len(found) == 1:
		return found[0]
	case len(found) > 1:
		c.errorf(decl.Template, "%s is overloaded, so it needs a signature here", c.text(decl.Template)).Cite("4.4")
	case decl.Function:
		c.errorf(decl.Template, "%s is not a generic function", c.text(decl.Template)).Cite("4.4")
	default:
		c.errorf(decl.Template, "%s is not a generic procedure", c.text(decl.Template)).Cite("4.4")
	}
	return nil
}

// hasSignature reports whether a signature fits a generic subprogram. It goes by
// names, since the types of the subprogram may be generics that are not visible.
func hasSignature(sub *subprogram, signature *syntax.Signature) bool {
	names := func(t *tree.Type, mark syntax.Expr) bool {
		name := lastName(mark)
		return t == nil && mark == nil || t != nil && name != nil && (t.Name == name.Name || t.Base.Name == name.Name)
	}
	return names(sub.Result, signature.Return) &&
		slices.EqualFunc(sub.Params, signature.Params, func(p *tree.Object, mark syntax.Expr) bool { return names(p.Type, mark) })
}
