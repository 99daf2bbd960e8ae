package sem

import (
	"cmp"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// aliasDecl checks an alias declaration (IEEE 1076-2008, 6.6).
func (c *checker) aliasDecl(decl *syntax.AliasDecl) {
	reveal := func() {}
	if decl.Signature == nil {
		reveal = c.hide(decl.Name)
	}
	var sym *symbol
	switch target := c.analyze(decl.Target); {
	case target.form == badForm:
	case target.form == overloadForm:
		sym = c.overloadAlias(decl, target)
	case decl.Signature != nil:
		c.errorf(decl.Signature, "only a subprogram or an enumeration literal can have a signature").Cite("6.6.3")
	case decl.Name.IsCharacter() || decl.Name.IsOperator():
		c.errorf(decl.Name, "%s cannot be an alias of %s", decl.Name.Name, target.noun()).Cite("6.6.1")
	case target.form == valueForm && !target.is(unitKind):
		sym = c.objectAlias(decl, target)
	case target.symbol == nil || target.is(labelKind):
		c.errorf(decl.Target, "%s cannot have an alias", target.noun()).Cite("6.6.1")
	case decl.Subtype != nil:
		c.errorf(decl.Subtype, "only an alias of an object can have a subtype").Cite("6.6.3")
	default:
		sym = target.symbol.renamed(decl.Name.Name, decl.Name)
	}
	reveal()
	if sym == nil {
		if decl.Signature == nil {
			c.declare(newSymbol(decl.Name, brokenKind, nil))
		} else {
			c.scope.deficient = true
		}
		return
	}
	c.declare(sym)
	if sym.kind == typeKind || sym.kind == subtypeKind && c.rules08 {
		c.aliasOperations(sym.typ)
	}
}

// aliasOperations declares the aliases that an alias of a type implies.
func (c *checker) aliasOperations(t *tree.Type) {
	for _, operation := range c.infoOf(t).operations {
		implied := operation.renamed(operation.name, operation)
		implied.implicit = true
		c.declare(implied)
	}
}

func (c *checker) overloadAlias(decl *syntax.AliasDecl, target *operand) *symbol {
	switch {
	case decl.Subtype != nil:
		c.errorf(decl.Subtype, "only an alias of an object can have a subtype").Cite("6.6.3")
		return nil
	case decl.Signature == nil:
		c.errorf(decl.Target, "an alias of %s needs a signature", target.noun()).
			Hintf("write %s", target.overloads[0].signature()).Cite("6.6.3")
		return nil
	}
	sym := c.bySignature(target.overloads, decl.Signature)
	if sym == nil {
		return nil
	}
	c.noteChoice(target, sym)
	if decl.Name.IsCharacter() && sym.kind != literalKind {
		c.errorf(decl.Name, "a character literal can be an alias only of an enumeration literal").Cite("6.6.1")
	}
	c.checkOperatorSymbol(decl.Name, len(sym.params()), sym.result() != nil)
	alias := sym.renamed(decl.Name.Name, decl.Name)
	alias.receiver = cmp.Or(target.receiver, sym.receiver)
	return alias
}

func (c *checker) objectAlias(decl *syntax.AliasDecl, target *operand) *symbol {
	name := c.alone(target, "", nil)
	if isBad(name) {
		return nil
	}
	o := &tree.Object{Named: c.named(decl.Name), Class: tree.ClassOf(name), Type: name.Type(), Alias: name}
	if o.Class == syntax.NoClass {
		c.errorf(decl.Target, "an alias needs the name of an object, not an expression").Hintf("declare a constant").Cite("6.6.2")
		return nil
	}
	if root := rootObject(name); root != nil {
		o.Mode, o.Kind, o.Shared = root.Mode, root.Kind, root.Shared
	}
	if c.nameLevel(name) == dynamic {
		c.tolerate(decl.Target, "the name in an alias declaration must be static").Cite("6.6.2")
	}
	if decl.Subtype != nil && !c.aliasSubtype(o, decl.Subtype) {
		return nil
	}
	o.Bounds = c.elaborated(o.Type)
	if o.Class == syntax.Constant {
		c.objects[o] = &objectInfo{level: lifetime(o)}
		if c.level(name) == local && c.constraintLevel(o.Type) == local {
			c.objects[o].level = local
		}
	}
	c.list(o)
	sym := newSymbol(decl.Name, objectKind, o)
	if target.symbol != nil {
		sym.original = target.symbol.denoted()
	}
	return sym
}

// aliasSubtype gives an alias the subtype that its declaration states.
func (c *checker) aliasSubtype(o *tree.Object, e syntax.Expr) bool {
	t, actual := c.completeSubtype(e), o.Type
	switch {
	case t == invalid:
		return false
	case !sameType(t, actual):
		c.errorf(e, "the alias is of type %s, but what it names is of type %s", t.Name, actual.Name).Cite("6.6.2")
		return false
	case len(t.Indexes) > 1 && !c.rules08:
		c.tolerate(e, "in VHDL-93 the subtype of an alias cannot have several dimensions")
	case t.IsScalar() && hasLiteralBounds(t.Range) && hasLiteralBounds(actual.Range) && rangeImage(t.Range) != rangeImage(actual.Range):
		c.tolerate(e, "the alias has the range %s, but what it names has %s", rangeImage(t.Range), rangeImage(actual.Range)).Cite("6.6.2")
	}
	c.checkBelongs(o.Alias, t)
	if t.Kind != tree.Array || t.Ranges != nil {
		o.Type = t
	}
	return true
}
