package sem

import (
	"math"

	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// The declarations of VHDL-AMS (IEEE 1076.1). tree/analog.go says what they become.

func (c *checker) analogDeclaration(decl syntax.Decl) {
	switch decl := decl.(type) {
	case *syntax.NatureDecl:
		c.natureDecl(decl)
	case *syntax.TerminalDecl:
		for _, name := range decl.Names {
			c.list(c.analogObject(name, c.subnature(decl.Subnature), nil, &tree.Analog{Kind: tree.Terminal}, tree.Declared))
		}
	case *syntax.QuantityDecl:
		for _, name := range decl.Names {
			a := &tree.Analog{Kind: tree.Free}
			if decl.Source {
				a.Kind = tree.Source
			}
			c.list(c.analogObject(name, c.quantitySubtype(decl.Subtype), decl.Init, a, tree.Declared))
		}
	case *syntax.BranchDecl:
		c.branchDecl(decl)
	case *syntax.StepLimit:
		c.stepLimit(decl)
	}
}

// analogPorts checks an interface declaration of terminals or quantities. For any other it returns nil.
func (c *checker) analogPorts(decl *syntax.InterfaceObject) (ports []*tree.Object) {
	port, ok := decl.Subtype.(*syntax.AnalogPort)
	if !ok {
		return nil
	}
	for _, name := range decl.Names {
		a, subtype := &tree.Analog{Kind: tree.Free, Out: decl.Mode == syntax.Out}, c.quantitySubtype
		if port.Terminal {
			a.Kind, subtype = tree.Terminal, c.subnature
		}
		ports = append(ports, c.analogObject(name, subtype(port.Subtype), decl.Default, a, tree.Port))
	}
	return ports
}

// analogObject declares a terminal or a quantity.
func (c *checker) analogObject(name *syntax.Ident, t *tree.Type, init syntax.Expr, a *tree.Analog, role tree.Role) *tree.Object {
	o := &tree.Object{Named: c.named(name), Class: syntax.Signal, Role: role, Type: t, Bounds: c.elaborated(t), Analog: a}
	if role == tree.Port {
		o.Mode = syntax.In
	}
	switch {
	case init != nil:
		o.Init, a.Initialized = c.assigned(c.analyze(init), t), true
	case t.IsConstrained():
		o.Init = zeroOf(name, t)
	}
	if role != tree.Port && !t.IsConstrained() {
		c.errorf(name, "%s needs the bounds of %s", describeObject(o), t.Name).Hintf("give a range, as in %s(1 to 4)", t.Name)
		o.Type = invalid
	}
	sym := newSymbol(name, objectKind, o)
	a.Quantum = func() tree.Expr {
		for attribute, value := range sym.attributes {
			if attribute.name == "quantum" && value.Type.Kind == tree.Floating {
				return ref(value, value)
			}
		}
		return nil
	}
	c.declare(sym)
	return o
}

// zeroOf returns the default value of a quantity.
func zeroOf(at spanner, t *tree.Type) tree.Expr {
	switch t.Kind {
	case tree.Array:
		x := zeroOf(at, t.Elem)
		for dim := len(t.Indexes) - 1; dim >= 0; dim-- {
			x = &tree.ArrayAggregate{Typed: typed(at, t), Dim: dim, Others: x}
		}
		return x
	case tree.Record:
		x := &tree.RecordAggregate{Typed: typed(at, t)}
		for _, f := range t.Fields {
			x.Fields = append(x.Fields, zeroOf(at, f.Type))
		}
		return x
	}
	return &tree.Real{Typed: typed(at, t)}
}

// isFloating reports whether all the scalars of a type are real numbers.
func isFloating(t *tree.Type) bool {
	for _, f := range t.Fields {
		if !isFloating(f.Type) {
			return false
		}
	}
	return t.Kind == tree.Floating || t.Kind == tree.Record || t.Kind == tree.Array && isFloating(t.Elem)
}

func (c *checker) quantitySubtype(e syntax.Expr) *tree.Type {
	switch t := c.completeSubtype(e); {
	case t == invalid:
	case t.Base.Nature != nil:
		c.errorf(e, "%s is a nature, and a quantity needs a type", t.Name).Hintf("declare a terminal, or use %s'across", t.Name)
	case !isFloating(t):
		c.errorf(e, "a quantity must be of a floating-point type, and %s is not one", t.Name)
	default:
		return t
	}
	return invalid
}

func (c *checker) subnature(e syntax.Expr) *tree.Type {
	t := c.completeSubtype(e)
	if t != invalid && t.Base.Nature == nil {
		c.errorf(e, "%s is a type, not a nature", t.Name).Hintf("ieee.electrical_systems has the nature electrical")
		return invalid
	}
	return t
}

// declareType declares a type as if it were written, and returns it.
func (c *checker) declareType(name *syntax.Ident, def syntax.TypeDef) *tree.Type {
	c.typeDecl(&syntax.TypeDecl{Loc: name.Loc, Name: name, Def: def})
	if found := c.scope.names[name.Name]; len(found) > 0 && found[0].kind == typeKind {
		return found[0].typ
	}
	return invalid
}

func (c *checker) natureDecl(decl *syntax.NatureDecl) {
	if decl.Subnature != nil {
		if c.subnature(decl.Subnature) == invalid {
			c.declare(newSymbol(decl.Name, brokenKind, nil))
		} else {
			c.subtypeDecl(&syntax.SubtypeDecl{Loc: decl.Loc, Name: decl.Name, Subtype: decl.Subnature})
		}
		return
	}
	if decl.Def != nil {
		c.compositeNature(decl)
		return
	}
	nature := &tree.Nature{Across: c.quantitySubtype(decl.Across), Through: c.quantitySubtype(decl.Through)}
	if nature.Across.IsComposite() || nature.Through.IsComposite() {
		c.errorf(decl.Name, "the across and through types of a nature must be scalar")
	}
	all := &syntax.Range{Loc: decl.Loc, Left: &syntax.RealLit{Value: -math.MaxFloat64}, Right: &syntax.RealLit{Value: math.MaxFloat64}}
	t := c.declareType(decl.Name, &syntax.RangeDef{Loc: decl.Loc, Range: all})
	if t != invalid {
		t.Base.Nature = nature
	}
	c.list(c.analogObject(decl.Reference, t, nil, &tree.Analog{Kind: tree.Reference}, tree.Declared))
	c.head.Builtin = false // a package with a signal must be elaborated
}

// compositeNature declares an array or record nature, and its across and through types.
func (c *checker) compositeNature(decl *syntax.NatureDecl) {
	before := c.diags.ErrorCount()
	typeOf := func(attribute string) *tree.Type {
		if c.diags.ErrorCount() > before {
			return invalid
		}
		of := func(e syntax.Expr) syntax.Expr {
			at := syntax.Loc(e.Span())
			return &syntax.Attribute{Loc: at, Prefix: e, Name: &syntax.Ident{Loc: at, Name: attribute}}
		}
		name := &syntax.Ident{Loc: decl.Name.Loc, Name: decl.Name.Name + "'" + attribute}
		if array, ok := decl.Def.(*syntax.ArrayDef); ok {
			def := *array
			def.Element = of(def.Element)
			return c.declareType(name, &def)
		}
		def := &syntax.RecordDef{Loc: decl.Loc}
		for _, f := range decl.Def.(*syntax.RecordDef).Fields {
			def.Fields = append(def.Fields, &syntax.FieldDecl{Names: f.Names, Subtype: of(f.Subtype)})
		}
		return c.declareType(name, def)
	}
	if t := c.declareType(decl.Name, decl.Def); t != invalid {
		t.Base.Nature = &tree.Nature{Across: typeOf("across"), Through: typeOf("through")}
	}
}

// branchType returns the across or through type of a subnature, with its index constraint.
func branchType(subnature *tree.Type, kind tree.AnalogKind) *tree.Type {
	if subnature == invalid {
		return invalid
	}
	t := subnature.Base.Nature.Across
	if kind == tree.Through {
		t = subnature.Base.Nature.Through
	}
	if t.Kind == tree.Array && subnature.Ranges != nil {
		return withRanges(t, subnature.Ranges...)
	}
	return t
}

// analogOf returns what makes the object of a name analog, or nil.
func analogOf(x tree.Expr) *tree.Analog {
	if o := trueObject(x); o != nil {
		return o.Analog
	}
	return nil
}

// analogNoun returns "terminal" or "quantity", or "" for any other object.
func analogNoun(o *tree.Object) string {
	a := o.Analog
	if o.Alias != nil {
		a = analogOf(o.Alias)
	}
	switch {
	case a.IsTerminal():
		return "terminal"
	case a.IsContinuous():
		return "quantity"
	}
	return ""
}

// analogClass returns the entity class of s if that is one of VHDL-AMS, or "".
func (s *symbol) analogClass() string {
	switch {
	case s.kind == objectKind:
		return analogNoun(s.object())
	case !s.isType() || s.typ.Base == nil || s.typ.Base.Nature == nil:
		return ""
	case s.kind == typeKind:
		return "nature"
	}
	return "subnature"
}

// isContinuous reports whether x names a quantity or a terminal, which has no events.
func isContinuous(x tree.Expr) bool { return analogOf(x).IsContinuous() }

// analogName checks a static name of a "terminal" or a "quantity".
func (c *checker) analogName(op *operand, noun string) tree.Expr {
	x := c.alone(op, "", nil)
	switch o := rootObject(x); {
	case isBad(x):
	case o == nil || analogNoun(o) != noun:
		c.errorf(op, "expected the name of a %s, found %s", noun, describeValue(x))
	case c.nameLevel(x) < global:
		c.errorf(op, "the name of this %s must be static", noun).Hintf("its indexes must be known after elaboration")
	default:
		return x
	}
	return bad(op)
}

func scalarOf(t *tree.Type) *tree.Type {
	switch t.Kind {
	case tree.Array:
		return scalarOf(t.Elem)
	case tree.Record:
		return scalarOf(t.Fields[0].Type)
	}
	return t
}

func (c *checker) branchDecl(decl *syntax.BranchDecl) {
	plus, minus := c.analogName(c.analyze(decl.Plus), "terminal"), tree.Expr(nil)
	larger := plus
	if decl.Minus != nil {
		minus = c.analogName(c.analyze(decl.Minus), "terminal")
		p, m := plus.Type(), minus.Type()
		if !sameType(scalarOf(p), scalarOf(m)) || p.IsComposite() && m.IsComposite() && !sameType(p, m) {
			c.errorf(decl.Minus, "a branch cannot join the natures %s and %s", p.Name, m.Name)
		} else if m.IsComposite() && !p.IsComposite() {
			larger = minus
		}
	}
	declare := func(aspect syntax.BranchAspect, kind tree.AnalogKind) {
		for _, name := range aspect.Names {
			t := actualSubtype(larger, branchType(larger.Type(), kind))
			c.list(c.analogObject(name, t, aspect.Init, &tree.Analog{Kind: kind, Plus: plus, Minus: minus}, tree.Declared))
		}
	}
	declare(decl.Across, tree.Across)
	declare(decl.Through, tree.Through)
}

func (c *checker) stepLimit(decl *syntax.StepLimit) {
	limit := &tree.StepLimit{Named: tree.Named{Loc: loc(decl)}, Limit: c.expr(decl.Limit, c.Standard.Real)}
	c.needStatic(limit.Limit, "a step limit", "9.4")
	t := c.typeMark(decl.Mark)
	for _, name := range decl.Quantities {
		limit.Quantities = append(limit.Quantities, c.analogName(c.analyze(name), "quantity"))
	}
	for _, sym := range c.scope.symbols {
		if decl.Which != syntax.SelectListed && sym.analogClass() == "quantity" && sameType(sym.object().Type, t) {
			limit.Quantities = append(limit.Quantities, ref(decl, sym.object()))
		}
	}
	c.list(limit)
}

// proposedLibrary is where packages were kept before they joined library IEEE. What it lacks is taken from there.
const proposedLibrary = "ieee_proposed"
