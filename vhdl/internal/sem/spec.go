package sem

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// specifications are those of one declarative part that later text must heed.
type specifications struct {
	closed       []closedClass
	components   map[*component]*componentSpec // for others or all
	named        map[*component]bool           // some specification names instances of these
	disconnected map[*tree.Object][]piece
}

// closedClass is an attribute specification for others or all, after which its class can get no member.
type closedClass struct {
	spec      *syntax.AttributeSpec
	attribute *symbol
	symbols   int // how many the scope had
}

func (c *checker) specs() *specifications {
	if c.scope.specs == nil {
		c.scope.specs = &specifications{
			components: map[*component]*componentSpec{}, named: map[*component]bool{}, disconnected: map[*tree.Object][]piece{},
		}
	}
	return c.scope.specs
}

func (c *checker) finishSpecifications() {
	if c.scope.specs == nil {
		return
	}
	for _, closed := range c.scope.specs.closed {
		for _, sym := range c.scope.symbols[closed.symbols:] {
			if sym.class() == closed.spec.Class.Name && sym.original == nil {
				c.tolerate(sym, `%s is declared after a specification of an attribute for "others" or "all" of its class`, quote(sym.name)).Cite("7.2")
				break
			}
		}
	}
}

func (c *checker) attributeDecl(decl *syntax.AttributeDecl) {
	reveal := c.hide(decl.Name)
	named := c.named(decl.Name)
	sym := newSymbol(decl.Name, attributeKind, &named)
	sym.typ = c.complete(decl.Mark, c.typeMark(decl.Mark))
	reveal()
	if t := sym.typ; t.Kind == tree.File || t.Kind == tree.Protected || c.infoOf(t).hasAccess {
		c.errorf(decl.Mark, "an attribute cannot be of type %s", t.Name).Cite("6.7")
	}
	c.declare(sym)
}

// attributeSpec checks an attribute specification (IEEE 1076-2008, 7.2).
func (c *checker) attributeSpec(spec *syntax.AttributeSpec) {
	attribute := c.denote(spec.Name, attributeKind)
	if attribute == nil {
		return
	}
	value := &tree.Object{Named: c.named(spec.Name), Class: syntax.Constant, Type: attribute.typ}
	value.Init = c.assigned(c.analyze(spec.Value), value.Type)
	c.defineConstant(value)
	c.list(value)
	class := spec.Class.Name
	if (class == "entity" || class == "architecture" || class == "configuration") && c.level(value.Init) != local && !c.rules08 {
		c.tolerate(spec.Value, "in VHDL-93 an attribute of a design unit must be locally static")
	}
	attribute = attribute.denoted()
	for _, closed := range c.specs().closed {
		if closed.attribute == attribute && closed.spec.Class.Name == class {
			c.errorf(spec, `no specification can follow that for "others" or "all"`).Notef(closed.spec.Span(), "which is here").Cite("7.2")
			return
		}
	}
	if spec.Which == syntax.SelectListed {
		for _, designator := range spec.Entities {
			for _, sym := range c.decorated(designator, class) {
				c.decorate(designator.Name, sym, attribute, value)
			}
		}
		return
	}
	c.specs().closed = append(c.specs().closed, closedClass{spec, attribute, len(c.scope.symbols)})
	for _, sym := range append([]*symbol{c.scope.owner}, c.declaredHere()...) {
		isUnit := sym.kind >= entityKind
		if sym.class() == class && sym.original == nil && (sym != c.scope.owner || isUnit) &&
			(spec.Which == syntax.SelectAll || sym.attributes[attribute] == nil) {
			c.decorate(spec, sym, attribute, value)
		}
	}
}

// declaredHere returns what the current declarative part declares, with the parameters of a subprogram.
func (c *checker) declaredHere() []*symbol {
	if _, inBody := c.owner.(*tree.Subprogram); inBody {
		return slices.Concat(c.scope.parent.symbols, c.scope.symbols)
	}
	return c.scope.symbols
}

// decorated returns what a designator in an attribute specification stands for.
func (c *checker) decorated(designator *syntax.EntityDesignator, class string) []*symbol {
	name := designator.Name
	if owner := c.scope.owner; owner.kind >= entityKind && owner.class() == class && c.denotesOwner(name) {
		return []*symbol{owner}
	}
	symbols := c.scope.local(name.Name)
	_, inBody := c.owner.(*tree.Subprogram)
	switch {
	case len(symbols) == 0:
		if symbols = c.visible(name); symbols == nil {
			return nil
		}
		if symbols[0].class() == class {
			c.tolerate(name, "an attribute of %s must be specified in the declarative part that declares it", quote(name.Name)).Cite("7.2")
		}
	case symbols[0].kind == brokenKind:
		return nil
	case len(c.scope.names[name.Name]) == 0 && !inBody:
		c.tolerate(name, "an attribute of %s must be specified in the declarative part that declares it", quote(name.Name)).Cite("7.2")
	}
	if designator.Signature != nil {
		if !symbols[0].isOverloadable() {
			c.errorf(designator.Signature, "only a subprogram or an enumeration literal can have a signature").Cite("7.2")
			return nil
		}
		if symbols = []*symbol{c.bySignature(symbols, designator.Signature)}; symbols[0] == nil {
			return nil
		}
	}
	matching := slices.DeleteFunc(slices.Clone(symbols), func(s *symbol) bool { return s.class() != class })
	if len(matching) == 0 {
		c.errorf(name, "%s is of class %s, not %s", quote(name.Name), symbols[0].class(), class).Cite("7.2")
	} else if sym := matching[0]; sym.kind == objectKind && sym.object().Alias != nil && sym.original == nil {
		c.errorf(name, "an alias of a part of an object cannot have an attribute").Cite("7.2")
	}
	return matching
}

// denotesOwner reports whether a name is that of the unit around c or, in an instance, of its generic unit.
func (c *checker) denotesOwner(name *syntax.Ident) bool {
	for s := c.scope.parent; s != nil; s = s.parent {
		if found := s.names[name.Name]; len(found) > 0 && found[0].denoted() == c.scope.owner {
			return true
		}
	}
	return name.Name == c.scope.owner.name
}

func (c *checker) decorate(at spanner, sym, attribute *symbol, value *tree.Object) {
	sym = sym.denoted()
	if earlier := sym.attributes[attribute]; earlier != nil {
		report := c.errorf
		if earlier.Parent != value.Parent {
			report = c.tolerate // as when two architectures decorate a port
		}
		report(at, "%s already has attribute %s", quote(sym.name), quote(attribute.name)).Notef(earlier.Span(), "from here").Cite("7.2")
		return
	}
	if sym.attributes == nil {
		sym.attributes = map[*symbol]*tree.Object{}
	}
	sym.attributes[attribute] = value
	if !attribute.builtin || attribute.name != "foreign" {
		return
	}
	text := c.vectorOf(value.Init)
	switch decl := sym.decl.(type) {
	case *tree.Architecture:
		decl.Foreign = c.foreignText(text, value.Init)
	case *tree.Subprogram:
		decl.Foreign = c.foreignText(text, value.Init)
	default:
		c.tolerate(at, "only an architecture or a subprogram can be foreign").Cite("16.3")
	}
}

func (c *checker) foreignText(text *vector, value tree.Expr) string {
	if text != nil {
		return string(text.elements)
	}
	if !isBad(value) {
		c.errorf(value, "a value of attribute FOREIGN that is not locally static is not implemented")
	}
	return "?"
}

// disconnectionSpec checks a disconnection specification (IEEE 1076-2008, 7.4).
func (c *checker) disconnectionSpec(spec *syntax.DisconnectSpec) {
	t := c.typeMark(spec.Mark)
	out := &tree.Disconnection{Named: tree.Named{Loc: loc(spec), Parent: c.owner}, After: c.delay(spec.After)}
	c.needStatic(out.After, "the delay of a disconnection", "7.4")
	done := c.specs().disconnected
	add := func(signal tree.Expr) {
		o := rootObject(signal)
		done[o] = append(done[o], pieceOf(signal))
		if repeated, _ := tile(o.Type, done[o]); repeated != nil {
			c.errorf(signal, "%s already has a disconnection specification", describeObject(o)).Cite("7.4")
			done[o] = nil
		}
		out.Signals = append(out.Signals, signal)
	}
	for _, name := range spec.Signals {
		switch signal := c.staticSignal(c.analyze(name), nil); {
		case isBad(signal):
		case !isGuarded(signal):
			c.errorf(name, "only a guarded signal can be disconnected").Cite("7.4")
		case !sameType(signal.Type(), t):
			c.errorf(spec.Mark, "the signal is of type %s, not %s", signal.Type().Name, t.Name).Cite("7.4")
		case rootObject(signal).Parent != c.owner:
			c.tolerate(name, "a disconnection must be specified in the declarative part that declares the signal").Cite("7.4")
			add(signal)
		default:
			add(signal)
		}
	}
	for i := 0; spec.Which != syntax.SelectListed && i < len(c.scope.symbols); i++ {
		o := c.scope.symbols[i].object()
		if o != nil && o.Alias == nil && o.Kind != syntax.Unguarded && o.Type == t && (spec.Which == syntax.SelectAll || done[o] == nil) {
			add(ref(spec, o))
		}
	}
	c.list(out)
}

func (c *checker) groupTemplateDecl(decl *syntax.GroupTemplateDecl) {
	named := c.named(decl.Name)
	sym := newSymbol(decl.Name, groupTemplateKind, &named)
	sym.info = decl
	c.declare(sym)
}

// groupDecl checks a group declaration (IEEE 1076-2008, 6.10).
func (c *checker) groupDecl(decl *syntax.GroupDecl) {
	named := c.named(decl.Name)
	defer c.declare(newSymbol(decl.Name, groupKind, &named))
	sym := c.denote(decl.Template, groupTemplateKind)
	if sym == nil {
		return
	}
	template := sym.info.(*syntax.GroupTemplateDecl)
	classes, given := template.Classes, len(decl.Constituents)
	if template.Box && given < len(classes)-1 || !template.Box && given != len(classes) {
		c.errorf(decl, "template %s takes %s", quote(sym.name), count(len(classes), "constituent", "constituents")).Cite("6.10")
		return
	}
	for i, e := range decl.Constituents {
		class, op := classes[min(i, len(classes)-1)].Name, c.unreferenced().analyze(e)
		switch {
		case op.form == badForm:
		case op.symbol != nil && op.symbol.class() == class:
		case slices.ContainsFunc(op.overloads, func(s *symbol) bool { return s.class() == class }):
		case op.symbol == nil && op.form == valueForm && tree.ClassOf(c.alone(op, "", nil)).String() == class:
		default:
			c.errorf(e, "expected a name of class %s, found %s", class, op.noun()).Cite("6.10")
		}
	}
}
