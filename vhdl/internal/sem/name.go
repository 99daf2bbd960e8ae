package sem

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

func ref(at spanner, o *tree.Object) *tree.Ref { return &tree.Ref{Typed: typed(at, o.Type), Object: o} }

func (c *checker) simpleName(id *syntax.Ident) *operand {
	if id == c.formal {
		return valueOperand(id, ref(id, c.formalObject))
	}
	return c.symbolOperand(id, c.visible(id))
}

// symbolOperand returns the operand for a name that denotes the symbols.
func (c *checker) symbolOperand(e syntax.Expr, symbols []*symbol) *operand {
	if len(symbols) == 0 {
		return badOperand(e)
	}
	sym := symbols[0]
	var op *operand
	switch sym.kind {
	case brokenKind:
		return badOperand(e)
	case subprogramKind, literalKind:
		return c.overloadOperand(e, symbols, nil)
	case objectKind:
		c.checkReference(e, sym)
		op = valueOperand(e, ref(e, sym.object()))
	case unitKind:
		op = valueOperand(e, integer(e, sym.typ.Base, sym.value))
	case typeKind, subtypeKind:
		op = typeOperand(e, sym.typ)
	default:
		op = &operand{syntax: e, form: symbolForm}
	}
	if op.form != badForm {
		op.symbol = sym
	}
	return op
}

func (c *checker) overloadOperand(e syntax.Expr, symbols []*symbol, receiver tree.Expr) *operand {
	op := &operand{syntax: e, form: overloadForm, overloads: symbols, receiver: receiver}
	op.meanings = preferTime(c.callMeanings(e, op, nil, true))
	return op
}

// denote returns the symbol of a kind that a name denotes, or nil after an error.
func (c *checker) denote(e syntax.Expr, k kind) *symbol {
	op := c.analyze(e)
	if op.is(k) {
		return op.symbol
	}
	if op.form != badForm {
		c.errorf(e, "%s is %s, not %s", c.text(e), op.noun(), article(kindNames[k]))
	}
	return nil
}

func (c *checker) selectedName(e *syntax.Selected) *operand {
	prefix := c.analyze(e.Prefix)
	switch {
	case prefix.form == badForm:
		return badOperand(e)
	case prefix.is(libraryKind):
		if lib := c.libraryOf(prefix, e.Suffix); lib != nil {
			return c.symbolOperand(e, []*symbol{c.libraryUnit(lib, e.Suffix)})
		}
		return badOperand(e)
	case prefix.is(packageKind):
		if p := c.openPackage(prefix); p != nil {
			return c.symbolOperand(e, c.member(prefix.symbol, p, e.Suffix))
		}
		return badOperand(e)
	}
	if op := c.expandedName(e, prefix); op != nil {
		return op
	}
	if len(prefix.meanings) == 0 {
		if prefix.form == symbolForm || prefix.form == overloadForm {
			c.errorf(e.Prefix, "what %s declares can be named only from within it", c.text(e.Prefix)).Cite("8.3")
		} else {
			c.errorf(e.Prefix, "%s is %s, which has no elements to select", c.text(e.Prefix), prefix.noun()).Cite("8.3")
		}
		return badOperand(e)
	}
	if m := &prefix.meanings[0]; designated(m.typ).Kind == tree.Protected {
		return c.method(e, c.dereferenced(m.tree()))
	}
	return c.recordElement(e, prefix)
}

// openPackage returns the package that op denotes, or nil if it is generic and so has nothing to offer.
func (c *checker) openPackage(op *operand) *pack {
	p := op.symbol.info.(*pack)
	if _, inside := c.enclosing(op.symbol.denoted(), ""); p.template != nil && !inside {
		c.errorf(op, "package %s is generic, so only its instances can be used", quote(p.Name)).
			Hintf("declare one: package my_%s is new %s generic map (...)", p.Name, c.files.Text(op.Span())).Cite("4.7")
		return nil
	}
	return p
}

// member returns what a package declares with a name, or nil after an error.
func (c *checker) member(owner *symbol, p *pack, name *syntax.Ident) []*symbol {
	symbols, inside := c.enclosing(owner.denoted(), name.Name)
	if !inside {
		symbols = p.inner.scope.names[name.Name]
	}
	if len(symbols) == 0 {
		c.errorf(name, "package %s does not declare %s", quote(p.Name), quote(name.Name)).
			Suggest(name.Name, p.inner.scope.spellings())
		return nil
	}
	return c.asChosen(name, symbols)
}

// expandedName returns the operand for a name whose prefix is an enclosing construct, or else nil.
func (c *checker) expandedName(e *syntax.Selected, prefix *operand) *operand {
	owners := prefix.overloads
	if prefix.symbol != nil && prefix.form != valueForm {
		owners = []*symbol{prefix.symbol}
	}
	for _, owner := range owners {
		symbols, inside := c.enclosing(owner.denoted(), e.Suffix.Name)
		if !inside {
			continue
		}
		if top, ok := owner.info.(*entity); ok && len(symbols) > 0 && len(top.inner.scope.names[symbols[0].name]) == 0 {
			c.tolerate(prefix, "%s is declared by the architecture, not by its entity", quote(symbols[0].name)).Cite("8.3")
		}
		if len(symbols) == 0 {
			c.errorf(e.Suffix, "%s %s does not declare %s", owner.noun(), quote(owner.name), quote(e.Suffix.Name)).Cite("8.3")
		}
		return c.symbolOperand(e, c.asChosen(e.Suffix, symbols))
	}
	return nil
}

func (c *checker) method(e *syntax.Selected, receiver tree.Expr) *operand {
	t := receiver.Type()
	methods := c.infoOf(t).protected.inner.scope
	symbols := slices.DeleteFunc(slices.Clone(methods.names[e.Suffix.Name]), func(s *symbol) bool { return s.kind != subprogramKind })
	if len(symbols) == 0 {
		c.errorf(e.Suffix, "protected type %s has no method %s", t.Name, quote(e.Suffix.Name)).Suggest(e.Suffix.Name, methods.spellings())
		return badOperand(e)
	}
	return c.overloadOperand(e, c.asChosen(e.Suffix, symbols), receiver)
}

// designated returns the type that an access type designates, or any other type itself.
func designated(t *tree.Type) *tree.Type {
	if t.Kind == tree.Access {
		return t.Elem
	}
	return t
}

// dereferenced returns the object that a prefix designates if it is an access value, or else the prefix.
func (c *checker) dereferenced(prefix tree.Expr) tree.Expr {
	if prefix.Type().Kind != tree.Access {
		return prefix
	}
	t := prefix.Type().Elem
	if c.infoOf(t).incomplete {
		c.errorf(prefix, "type %s is not complete here", t.Name).Cite("5.4.2")
		return bad(prefix)
	}
	return &tree.Deref{Typed: typed(prefix, t), Prefix: c.read(prefix)}
}

// extension makes a longer name of a prefix, which has been dereferenced if need be.
type extension struct {
	typ         *tree.Type // nil if the prefix cannot be extended
	conversions int
	build       func(prefix tree.Expr) tree.Expr
}

// extend returns the meanings of a name, given how to extend each type of its prefix.
func (c *checker) extend(prefix *operand, how func(*tree.Type) extension) []meaning {
	var meanings []meaning
	for i := range prefix.meanings {
		m := &prefix.meanings[i]
		x := how(designated(m.typ))
		if x.typ == nil || m.via != nil && m.via.kind == literalKind {
			continue
		}
		meanings = append(meanings, meaning{
			typ: x.typ, conversions: m.conversions + x.conversions, via: m.via,
			build: func() tree.Expr {
				whole := c.dereferenced(m.tree())
				if isBad(whole) {
					return whole
				}
				return x.build(whole)
			},
		})
	}
	return meanings
}

// settled returns the operand for a name, which is built at once if it has but one meaning.
func settled(e syntax.Expr, meanings []meaning) *operand {
	if len(meanings) == 1 && meanings[0].via == nil {
		return valueOperand(e, meanings[0].tree())
	}
	return &operand{syntax: e, form: valueForm, meanings: meanings}
}

func (c *checker) recordElement(e *syntax.Selected, prefix *operand) *operand {
	meanings := c.extend(prefix, func(t *tree.Type) extension {
		i, ok := c.infoOf(t).fields[e.Suffix.Name]
		if !ok {
			return extension{}
		}
		return extension{typ: t.Fields[i].Type, build: func(record tree.Expr) tree.Expr {
			return &tree.Select{Typed: typed(e, record.Type().Fields[i].Type), Prefix: record, Field: i}
		}}
	})
	if len(meanings) > 0 {
		return settled(e, meanings)
	}
	if t := designated(prefix.meanings[0].typ); t.Kind == tree.Record {
		c.noSuchField(t, e.Suffix)
	} else if t != invalid {
		c.errorf(e.Prefix, "%s is of type %s, which is not a record", c.text(e.Prefix), prefix.typeNames()).Cite("8.3")
	}
	return badOperand(e)
}

func (c *checker) noSuchField(t *tree.Type, name *syntax.Ident) {
	names := make([]string, len(t.Fields))
	for i, f := range t.Fields {
		names[i] = f.Name
	}
	c.errorf(name, "record type %s has no element %s", t.Name, quote(name.Name)).
		Hintf("it has %s", enumerate(names, "and")).Suggest(name.Name, names)
}

func (c *checker) designatedObject(e *syntax.SelectedAll) *operand {
	prefix := c.analyze(e.Prefix)
	if !c.needValue(prefix) {
		return badOperand(e)
	}
	pointers := *prefix
	pointers.meanings = slices.DeleteFunc(slices.Clone(prefix.meanings), func(m meaning) bool { return m.typ.Kind != tree.Access })
	meanings := c.extend(&pointers, func(t *tree.Type) extension {
		return extension{typ: t, build: func(object tree.Expr) tree.Expr {
			object.(*tree.Deref).Loc = loc(e)
			return object
		}}
	})
	if len(meanings) == 0 {
		c.errorf(e.Prefix, `".all" needs an access value, not %s`, prefix.typeNames()).Cite("8.3")
		return badOperand(e)
	}
	return settled(e, meanings)
}

// apply analyzes prefix(arguments).
func (c *checker) apply(e *syntax.Apply) *operand {
	if attribute, ok := e.Prefix.(*syntax.Attribute); ok {
		if attributes[attribute.Name.Name].hasParameter {
			return c.attribute(attribute, e)
		}
	}
	prefix, args := c.callee(e)
	if prefix.form == typeForm {
		return valueOperand(e, c.conversion(e, prefix.typ))
	}
	if prefix.form == badForm || slices.ContainsFunc(args, argument.isBad) && prefix.form == overloadForm {
		return badOperand(e)
	}
	var meanings []meaning
	if prefix.form == overloadForm {
		meanings = c.callMeanings(e, prefix, args, true)
	}
	sure := prefix.form == valueForm && len(prefix.meanings) == 1
	meanings = append(meanings, c.extend(prefix, func(t *tree.Type) extension { return c.arrayPart(e, t, args, sure) })...)
	switch {
	case len(meanings) > 0:
		return settled(e, meanings)
	case prefix.form == overloadForm && prefix.overloads[0].kind == subprogramKind:
		c.noCall(e, prefix, args, true)
	case len(prefix.meanings) == 0:
		c.errorf(e.Prefix, "%s is %s, not an array or a function", c.text(e.Prefix), prefix.noun())
	case designated(prefix.meanings[0].typ) != invalid:
		c.errorf(e.Prefix, "%s is of type %s, which cannot be indexed like this", c.text(e.Prefix), prefix.typeNames()).Cite("8.4")
	}
	return badOperand(e)
}

// arrayPart says how to index or slice a prefix of type t. If sure, there is no
// other meaning, so that faults in the arguments are left for building to report.
func (c *checker) arrayPart(e *syntax.Apply, t *tree.Type, args []argument, sure bool) extension {
	if t.Kind != tree.Array || slices.ContainsFunc(args, func(a argument) bool { return a.formal != nil }) {
		return extension{}
	}
	if len(args) == 1 && args[0].actual.isRange() {
		if !t.IsVector() {
			return extension{}
		}
		return extension{typ: t, build: func(array tree.Expr) tree.Expr { return c.slice(e, array, args[0].actual) }}
	}
	x := extension{typ: t.Elem, build: func(array tree.Expr) tree.Expr { return c.index(e, array, args) }}
	if sure {
		return x
	}
	if len(args) != len(t.Indexes) {
		return extension{}
	}
	for i, arg := range args {
		cost, ok := c.fits(arg.actual, t.Indexes[i])
		if !ok {
			return extension{}
		}
		x.conversions += cost
	}
	return x
}

func (c *checker) index(e *syntax.Apply, array tree.Expr, args []argument) tree.Expr {
	t := array.Type()
	if len(args) != len(t.Indexes) {
		c.errorf(e, "%s takes %s, not %d", c.text(e.Prefix), count(len(t.Indexes), "index", "indexes"), len(args)).Cite("8.4")
		return bad(e)
	}
	x := &tree.Index{Typed: typed(e, t.Elem), Prefix: array, Indexes: make([]tree.Expr, len(args))}
	for i, arg := range args {
		x.Indexes[i] = c.value(arg.actual, t.Indexes[i].Base)
		if r := indexRange(t, i); isOutside(x.Indexes[i], r) {
			c.willFail(arg.actual, "index %s is outside %s", literalImage(x.Indexes[i]), rangeImage(r))
		}
	}
	return x
}

func (c *checker) slice(e *syntax.Apply, array tree.Expr, bounds *operand) tree.Expr {
	t := array.Type()
	r := c.discreteRangeOf(bounds, t.Indexes[0].Base)
	if r.Type == invalid {
		return bad(e)
	}
	if !hasLiteralBounds(r) {
		return &tree.Slice{Typed: typed(e, withRanges(t)), Prefix: array, Range: r}
	}
	if whole := indexRange(t, 0); hasLiteralBounds(whole) && whole.Downto != r.Downto {
		c.willFail(bounds, "the slice runs %q but the array is indexed %s", direction(r.Downto), rangeImage(whole)).Cite("8.5")
	} else {
		c.checkWithin(r, whole)
	}
	return &tree.Slice{Typed: typed(e, withRanges(t, r)), Prefix: array, Range: r}
}

func (c *checker) externalName(e *syntax.ExternalName) tree.Expr {
	x := &tree.External{Typed: typed(e, c.subtype(e.Subtype)), Class: e.Class, Root: e.Root, Up: e.Up}
	for _, step := range e.Path {
		element := tree.PathElement{Name: step.Name.Name}
		if step.Index != nil {
			element.Index = c.discreteValue(c.analyze(step.Index))
			c.needStatic(element.Index, "the index in an external name", "8.7")
		}
		x.Path = append(x.Path, element)
	}
	if e.Root == syntax.PackagePath && x.Path[0].Name == "work" {
		x.Path[0].Name = c.unit.library.name
	}
	return x
}

// rootObject returns the declared object of which a name is a part, or nil.
func rootObject(e tree.Expr) *tree.Object {
	if root, ok := tree.Root(e).(*tree.Ref); ok {
		return root.Object
	}
	return nil
}

// trueObject is like rootObject, but looks through aliases.
func trueObject(e tree.Expr) *tree.Object {
	o := rootObject(e)
	for o != nil && o.Alias != nil {
		o = rootObject(o.Alias)
	}
	return o
}

// read notes that the value of e is needed, and returns that value if it is a known scalar.
func (c *checker) read(e tree.Expr) tree.Expr {
	c.checkReadable(e)
	if e.Type().Kind == tree.Protected {
		c.errorf(e, "a variable of a protected type has no value; only its methods can be called").Cite("5.6.2")
		return bad(e)
	}
	return c.foldName(e)
}

func (c *checker) checkReadable(e tree.Expr) {
	o := trueObject(e)
	switch {
	case o == nil || o == c.formalObject && c.formal != nil:
	case o.Mode == syntax.Linkage:
		c.errorf(e, "%s is of mode linkage, so it cannot be read", describeObject(o)).Cite("6.5.2")
	case o.Mode == syntax.Out && o.Role == tree.Parameter && o.Class == syntax.Signal:
		c.errorf(e, "signal %s is of mode out, so it cannot be read", describeObject(o)).Cite("6.5.2")
	case o.Mode == syntax.Out && !c.rules08:
		c.errorf(e, "%s is of mode out, so in VHDL-93 it cannot be read", describeObject(o)).Hintf("use --std 08")
	}
}

// checkWritable reports a name of an object that cannot be updated.
func (c *checker) checkWritable(e tree.Expr) {
	o := trueObject(e)
	switch {
	case o == nil:
	case o.Implicit != nil:
		c.errorf(e, "an implicit signal cannot be assigned").Cite("10.5.2.1")
	case o.Mode == syntax.In || o.Mode == syntax.Linkage:
		c.errorf(e, "%s is of mode %s, so it cannot be assigned", describeObject(o), o.Mode).
			Notef(o.Span(), "it is declared here").Cite("6.5.2")
	}
}

// objectName resolves a name that must denote an object of a class. want may be nil.
func (c *checker) objectName(op *operand, class tree.Class, want *tree.Type) tree.Expr {
	if op.form == badForm {
		return bad(op)
	}
	if len(op.meanings) == 0 || op.parenthesized {
		c.errorf(op, "expected the name of %s, found %s", article(class.String()), op.noun())
		return bad(op)
	}
	var x tree.Expr
	if want == nil {
		x = c.alone(op, "", nil)
	} else {
		x = c.resolve(op, want)
	}
	if !isBad(x) && (tree.ClassOf(x) != class || isContinuous(x)) {
		c.errorf(op, "expected the name of %s, found %s", article(class.String()), describeValue(x))
		return bad(op)
	}
	return x
}

// describeValue says what sort of thing an expression is, for a message.
func describeValue(x tree.Expr) string {
	if o := rootObject(x); o != nil {
		if o.Role == tree.Parameter {
			return o.Class.String() + " " + describeObject(o)
		}
		return describeObject(o)
	}
	if class := tree.ClassOf(x); class != syntax.NoClass {
		return article(class.String())
	}
	return "an expression"
}

// staticSignal checks a static name of a signal.
func (c *checker) staticSignal(op *operand, want *tree.Type) tree.Expr {
	x := c.objectName(op, syntax.Signal, want)
	if !isBad(x) && c.nameLevel(x) == dynamic {
		c.errorf(op, "the name of this signal must be static").Hintf("its indexes must be known after elaboration").Cite("8.1")
	}
	return x
}
