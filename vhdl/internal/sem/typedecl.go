package sem

import (
	"math"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// Limits on the types that one type is made of, repeats included, and on its dimensions.
const (
	maxTypeWeight = 100_000
	maxDimensions = 64
)

// typeDecl checks a type declaration (IEEE 1076-2008, 6.2).
func (c *checker) typeDecl(decl *syntax.TypeDecl) {
	if def, ok := decl.Def.(*syntax.ProtectedDef); ok && def.Body {
		c.protectedBody(decl.Name, def)
		return
	}
	sym := c.incompleteType(decl.Name)
	completes := sym != nil && decl.Def != nil
	if !completes {
		sym = newSymbol(decl.Name, typeKind, nil)
		sym.typ = &tree.Type{Named: c.named(decl.Name)}
		sym.typ.Base = sym.typ
	}
	t := sym.typ // filled in place, as access types may designate it already
	reveal := c.hide(decl.Name)
	ok := c.typeDefinition(sym, decl.Def, completes)
	reveal()
	c.infoOf(t).incomplete = decl.Def == nil
	if !ok {
		t.Kind, sym.typ = tree.Opaque, invalid
	}
	if _, isProtected := decl.Def.(*syntax.ProtectedDef); !completes && !isProtected {
		c.declare(sym)
	}
	if !ok || decl.Def == nil {
		return
	}
	c.noteStandard(t)
	c.declareOperations(t)
	if c.isStandard() {
		c.afterStandardType(t)
	}
	c.listType(t)
}

// incompleteType returns the incomplete type of a name that this declarative part has, or nil.
func (c *checker) incompleteType(name *syntax.Ident) *symbol {
	if found := c.scope.names[name.Name]; len(found) == 1 && found[0].kind == typeKind && c.infoOf(found[0].typ).incomplete {
		return found[0]
	}
	return nil
}

func (c *checker) typeDefinition(sym *symbol, def syntax.TypeDef, declared bool) bool {
	t := sym.typ
	switch def := def.(type) {
	case *syntax.EnumDef:
		c.enumerationType(t, def)
	case *syntax.RangeDef:
		return c.numericType(t, def.Range, tree.Opaque)
	case *syntax.PhysicalDef:
		return c.physicalType(t, def)
	case *syntax.ArrayDef:
		return c.arrayType(t, def)
	case *syntax.RecordDef:
		return c.recordType(t, def)
	case *syntax.AccessDef:
		return c.accessType(t, def)
	case *syntax.FileDef:
		return c.fileType(t, def)
	case *syntax.ProtectedDef:
		if !declared {
			c.declare(sym)
		}
		c.protectedDecl(sym, def)
	}
	return true
}

// listType lists the declaration of a type or subtype if it has bounds to compute.
func (c *checker) listType(t *tree.Type) {
	if bounds := c.elaborated(t); bounds != nil {
		c.list(&tree.TypeDecl{Named: t.Named, Type: t, Bounds: bounds})
	}
}

// elaborated returns the ranges that a declaration here with subtype t computes.
func (c *checker) elaborated(t *tree.Type) []*tree.Range {
	bounds := c.bounds(t)
	c.noteRanges(bounds)
	return bounds
}

// anonymousBase makes t the first subtype of a new base type, which it returns.
func anonymousBase(t *tree.Type) *tree.Type {
	base := derive(t)
	base.Base, t.Base = base, base
	return base
}

// declareWith declares a literal or a unit, which comes with its type.
func (c *checker) declareWith(t *tree.Type, name *syntax.Ident, k kind, value int64) {
	sym := newSymbol(name, k, nil)
	sym.typ, sym.value = t, value
	info := c.infoOf(t)
	info.operations = append(info.operations, sym)
	c.declare(sym)
}

func (c *checker) enumerationType(t *tree.Type, def *syntax.EnumDef) {
	t.Kind = tree.Enum
	info := c.infoOf(t)
	for position, literal := range def.Literals {
		t.Literals = append(t.Literals, literal.Name)
		c.declareWith(t, literal, literalKind, int64(position))
		if !literal.IsCharacter() {
			continue
		}
		if info.characters == nil {
			info.characters = (*[256]int32)(slices.Repeat([]int32{-1}, 256))
		}
		info.characters[byte([]rune(literal.Name)[1])] = int32(position)
	}
	t.Range = literalRange(def, t, 0, int64(len(t.Literals)-1), false)
}

// numericType defines an integer or floating-point type or, if k says so, a physical one.
func (c *checker) numericType(t *tree.Type, e syntax.Expr, k tree.Kind) bool {
	r := c.definingRange(e, k == tree.Physical)
	if r.Type == invalid {
		return false
	}
	if t.Kind = k; k != tree.Physical {
		t.Kind = r.Type.Kind
	}
	if c.rangeLevel(r) != local {
		if c.rangeLevel(r) == dynamic {
			c.errorf(e, "the range of a type must be static").Cite("5.2.1")
			return false
		}
		c.tolerate(e, "the range of a type must be locally static").Cite("5.2.1")
	}
	base := anonymousBase(t)
	base.Range = widestRange(base)
	if low, high, ok := limits(r); ok && t.Kind == tree.Integer && min(low, high) >= math.MinInt32 && max(low, high) <= math.MaxInt32 {
		base.Range = literalRange(e, base, math.MinInt32, math.MaxInt32, false)
	}
	if r.Left != nil {
		r.Left, r.Right = c.definingBound(r.Left, base), c.definingBound(r.Right, base)
	}
	r.Type, t.Range = base, r
	return true
}

func (c *checker) definingBound(x tree.Expr, base *tree.Type) tree.Expr {
	if isLiteral(x) {
		return retyped(x, x, base)
	}
	return &tree.Convert{Typed: typed(x, base), X: x}
}

// definingRange checks the range of a type definition, whose bounds need not be of one type.
func (c *checker) definingRange(e syntax.Expr, integral bool) *tree.Range {
	what, accept := "a number", isNumeric
	if integral {
		what, accept = "an integer", func(t *tree.Type) bool { return t.Kind == tree.Integer }
	}
	explicit, ok := e.(*syntax.Range)
	if !ok {
		r := c.rangeOf(c.analyze(e), nil)
		if r.Type != invalid && !accept(r.Type) {
			c.errorf(e, "expected a range of numbers, found one of %s", r.Type.Name).Cite("5.2.1")
			return badRange(e)
		}
		return r
	}
	left, right := c.read(c.alone(c.analyze(explicit.Left), what, accept)), c.read(c.alone(c.analyze(explicit.Right), what, accept))
	if isBad(left) || isBad(right) {
		return badRange(e)
	}
	if left.Type().Kind != right.Type().Kind {
		c.errorf(e, "the bounds must both be integers or both be real").Cite("5.2.1")
		return badRange(e)
	}
	return &tree.Range{Loc: loc(e), Type: left.Type(), Left: left, Right: right, Downto: explicit.Downto}
}

func (c *checker) physicalType(t *tree.Type, def *syntax.PhysicalDef) bool {
	if !c.numericType(t, def.Range, tree.Physical) {
		c.declare(newSymbol(def.Primary, brokenKind, nil))
		for _, unit := range def.Secondary {
			c.declare(newSymbol(unit.Name, brokenKind, nil))
		}
		return false
	}
	add := func(name *syntax.Ident, value int64) {
		t.Units = append(t.Units, tree.Unit{Name: name.Name, Value: value})
		t.Base.Units = t.Units
		c.declareWith(t, name, unitKind, value)
	}
	add(def.Primary, 1)
	for _, unit := range def.Secondary {
		if literal, ok := unit.Value.(*syntax.PhysicalLit); ok {
			if _, ok := literal.Value.(*syntax.RealLit); ok {
				c.errorf(literal.Value, "a unit must be a whole number of another").Cite("5.2.4.1")
			}
		}
		value := int64(1)
		if n, ok := c.expr(unit.Value, t.Base).(*tree.Int); ok {
			value = n.Value
		}
		add(unit.Name, value)
	}
	return true
}

// elementSubtype checks the subtype of the elements of the composite type that info describes.
func (c *checker) elementSubtype(e syntax.Expr, info *typeInfo) *tree.Type {
	t := c.completeSubtype(e)
	if t.Kind == tree.File || t.Kind == tree.Protected {
		c.errorf(e, "an array or a record cannot have elements of type %s", t.Name).Cite("5.3.1")
		return invalid
	}
	if !c.rules08 && !t.IsConstrained() {
		c.needs08(e, "an element of an unconstrained type")
	}
	element := c.infoOf(t)
	info.hasAccess = info.hasAccess || element.hasAccess
	if info.weight += element.weight; info.weight > maxTypeWeight {
		c.errorf(e, "a type may be made of at most %d others", maxTypeWeight)
		info.weight = 1
		return invalid
	}
	return t
}

func (c *checker) arrayType(t *tree.Type, def *syntax.ArrayDef) bool {
	if len(def.Indexes) > maxDimensions {
		c.errorf(def, "an array may have at most %d dimensions", maxDimensions)
		return false
	}
	var indexes []*tree.Type
	var ranges []*tree.Range
	for _, e := range def.Indexes {
		var index *tree.Type
		if !def.Unbounded {
			index = c.discreteSubtype(e)
			ranges = append(ranges, index.Range)
		} else if index = c.typeMark(e); index != invalid && !index.IsDiscrete() {
			c.errorf(e, "%s is not a discrete type, so it cannot index an array", index.Name).Cite("5.3.2.1")
			index = invalid
		}
		indexes = append(indexes, index)
	}
	info := &typeInfo{weight: 1}
	element := c.elementSubtype(def.Element, info)
	if element == invalid || slices.Contains(indexes, invalid) {
		return false
	}
	t.Kind, t.Indexes, t.Elem = tree.Array, indexes, element
	if !def.Unbounded {
		anonymousBase(t)
		t.Ranges = ranges
	}
	c.types[t.Base] = info
	return true
}

func (c *checker) recordType(t *tree.Type, def *syntax.RecordDef) bool {
	info := &typeInfo{weight: 1, fields: map[string]int{}}
	var fields []tree.Field
	for _, decl := range def.Fields {
		for _, name := range decl.Names {
			if _, ok := info.fields[name.Name]; ok {
				c.errorf(name, "the record already has an element %s", quote(name.Name)).Cite("5.3.3")
				continue
			}
			info.fields[name.Name] = len(fields)
			if mark := rootName(decl.Subtype); mark != nil && c.strict && !c.rules08 {
				if _, hidden := info.fields[mark.Name]; hidden {
					c.errorf(mark, "within this record, its element %s hides the type", quote(mark.Name)).Cite("12.3")
				}
			}
			fields = append(fields, tree.Field{Name: name.Name, Type: c.elementSubtype(decl.Subtype, info)})
		}
	}
	t.Kind, t.Fields, c.types[t] = tree.Record, fields, info
	return true
}

func (c *checker) accessType(t *tree.Type, def *syntax.AccessDef) bool {
	element := c.subtype(def.Subtype)
	if element.Kind == tree.File || element.Kind == tree.Protected {
		c.errorf(def.Subtype, "an access type cannot designate %s", element.Name).Cite("5.4.1")
		return false
	}
	t.Kind, t.Elem = tree.Access, element
	c.infoOf(t).hasAccess = true
	return element != invalid
}

func (c *checker) fileType(t *tree.Type, def *syntax.FileDef) bool {
	element := c.complete(def.Mark, c.typeMark(def.Mark))
	switch {
	case element.Kind == tree.File || element.Kind == tree.Protected || c.infoOf(element).hasAccess:
		c.errorf(def.Mark, "a file cannot hold values of type %s", element.Name).Cite("5.5.1")
	case len(element.Indexes) > 1:
		c.errorf(def.Mark, "a file cannot hold arrays of several dimensions").Cite("5.5.1")
	case element != invalid:
		t.Kind, t.Elem = tree.File, element
		return true
	}
	return false
}

func (c *checker) subtypeDecl(decl *syntax.SubtypeDecl) {
	reveal := c.hide(decl.Name)
	t := derive(c.completeSubtype(decl.Subtype))
	reveal()
	sym := newSymbol(decl.Name, subtypeKind, nil)
	sym.typ = t
	c.declare(sym)
	if t != invalid {
		t.Named = c.named(decl.Name)
		c.noteStandard(t)
		c.listType(t)
	}
}

// protectedType is a protected type (IEEE 1076-2008, 5.6).
type protectedType struct {
	inner   *checker // within its declaration
	hasBody bool
	members []tree.Decl
}

func (c *checker) protectedDecl(sym *symbol, def *syntax.ProtectedDef) {
	t, p := sym.typ, &protectedType{}
	t.Kind, sym.decl = tree.Protected, t
	t.Members = func() []tree.Decl {
		loadBodies(t)
		return p.members
	}
	c.infoOf(t).protected, c.infoOf(t).incomplete = p, false
	c.scope.declaring = ""
	p.inner = c.enter(sym, &p.members)
	p.inner.declarations(def.Decls)
	for _, method := range p.inner.scope.symbols {
		for _, param := range method.params() {
			if c.infoOf(param.Type).hasAccess || param.Type.Kind == tree.File {
				c.tolerate(param, "a method cannot have a parameter of an access or file type").Cite("5.6.2")
			}
		}
	}
}

func (c *checker) protectedBody(name *syntax.Ident, def *syntax.ProtectedDef) {
	found := c.scope.local(name.Name)
	if len(found) != 1 || found[0].kind != typeKind || found[0].typ.Kind != tree.Protected {
		c.errorf(name, "this region declares no protected type %s", quote(name.Name)).Cite("5.6.1")
		return
	}
	t := found[0].typ
	p := c.infoOf(t).protected
	if p.hasBody {
		c.errorf(name, "protected type %s already has a body", quote(name.Name)).Cite("5.6.1")
		return
	}
	p.hasBody = true
	inner := c.continuing(p.inner.scope, found[0], &p.members)
	inner.certain = false
	inner.declarations(def.Decls)
	inner.checkCompleted(name, inner.scope.parts()...)
	c.list(&tree.TypeDecl{Named: c.named(name), Type: t})
}

// continuing is like enter for the second part of a region, whose first part has the scope first.
func (c *checker) continuing(first *scope, owner *symbol, decls *[]tree.Decl) *checker {
	inner := c.at(first.under(c.scope)).enter(owner, decls)
	inner.scope.extends = true
	return inner
}
