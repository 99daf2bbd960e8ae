package sem

import (
	"maps"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// attributeUse is an attribute name being checked.
type attributeUse struct {
	*checker
	e      syntax.Expr // with the parameter
	name   *syntax.Ident
	attr   tree.Attr
	prefix *operand
	arg    syntax.Expr // may be nil
}

type attributeGroup uint8

const (
	userDefined attributeGroup = iota
	ofBounds
	ofRange
	ofScalarType
	ofSignal
	isSignal
	ofName
	isSubtype
)

// attributes are the predefined attributes (IEEE 1076-2008, 16.2).
var attributes = map[string]struct {
	group        attributeGroup
	attr         tree.Attr
	hasParameter bool
}{
	"left": {ofBounds, tree.Left, true}, "right": {ofBounds, tree.Right, true},
	"low": {ofBounds, tree.Low, true}, "high": {ofBounds, tree.High, true},
	"ascending": {ofBounds, tree.Ascending, true}, "length": {ofBounds, tree.Length, true},
	"range": {group: ofRange, hasParameter: true}, "reverse_range": {group: ofRange, hasParameter: true},
	"image": {ofScalarType, tree.Image, true}, "value": {ofScalarType, tree.Value, true},
	"pos": {ofScalarType, tree.Pos, true}, "val": {ofScalarType, tree.Val, true},
	"succ": {ofScalarType, tree.Succ, true}, "pred": {ofScalarType, tree.Pred, true},
	"leftof": {ofScalarType, tree.LeftOf, true}, "rightof": {ofScalarType, tree.RightOf, true},
	"event": {ofSignal, tree.Event, false}, "active": {ofSignal, tree.Active, false},
	"last_event": {ofSignal, tree.LastEvent, false}, "last_active": {ofSignal, tree.LastActive, false},
	"last_value": {ofSignal, tree.LastValue, false},
	"driving":    {ofSignal, tree.Driving, false}, "driving_value": {ofSignal, tree.DrivingValue, false},
	"delayed": {isSignal, tree.Delayed, true}, "stable": {isSignal, tree.Stable, true},
	"quiet": {isSignal, tree.Quiet, true}, "transaction": {isSignal, tree.Transaction, false},
	"simple_name": {group: ofName}, "path_name": {ofName, tree.PathName, false}, "instance_name": {ofName, tree.InstanceName, false},
	"base": {group: isSubtype}, "subtype": {group: isSubtype}, "element": {group: isSubtype},
}

// attribute analyzes an attribute name. apply, if not nil, is around it and has its parameter.
func (c *checker) attribute(e *syntax.Attribute, apply *syntax.Apply) *operand {
	predefined := attributes[e.Name.Name]
	a := attributeUse{checker: c, e: e, name: e.Name, attr: predefined.attr}
	if apply != nil {
		if len(apply.Args) != 1 || apply.Args[0].Formal != nil {
			c.errorf(apply, "'%s takes one parameter, without a name", e.Name.Name).Cite("16.2")
			return badOperand(apply)
		}
		a.e, a.arg = apply, apply.Args[0].Actual
	}
	if a.prefix = c.attributePrefix(e, predefined.group); a.prefix.form == badForm {
		return badOperand(a.e)
	}
	if e.Name.Name == "element" && c.isUserAttribute(e.Name) {
		predefined.group = userDefined
	}
	switch predefined.group {
	case ofBounds:
		return valueOperand(a.e, a.bound())
	case ofRange:
		if r := a.indexRange(); r != nil {
			return &operand{syntax: a.e, form: rangeForm, rng: r}
		}
		return badOperand(a.e)
	case ofScalarType:
		return valueOperand(a.e, a.scalarFunction())
	case ofSignal:
		return valueOperand(a.e, a.signalFunction())
	case isSignal:
		return valueOperand(a.e, a.implicitSignal())
	case ofName:
		return valueOperand(a.e, a.entityName())
	case isSubtype:
		return typeOperand(a.e, a.subtypeOf())
	}
	return valueOperand(a.e, a.userAttribute())
}

func (c *checker) isUserAttribute(name *syntax.Ident) bool {
	symbols := c.lookup(name.Name, nil)
	return len(symbols) == 1 && symbols[0].kind == attributeKind
}

func (c *checker) attributePrefix(e *syntax.Attribute, group attributeGroup) *operand {
	var prefix *operand
	if base, ok := e.Prefix.(*syntax.Attribute); ok && base.Name.Name == "base" {
		prefix = typeOperand(base, c.typeMark(base.Prefix).Base)
	} else if group == userDefined || group == ofName {
		prefix = c.unreferenced().analyze(e.Prefix)
	} else {
		prefix = c.analyze(e.Prefix)
	}
	if e.Signature == nil || prefix.form == badForm {
		return prefix
	}
	if prefix.form != overloadForm {
		c.errorf(e.Signature, "only a subprogram or an enumeration literal can have a signature").Cite("8.6")
		return badOperand(e)
	}
	if sym := c.bySignature(prefix.overloads, e.Signature); sym != nil {
		return c.overloadOperand(e.Prefix, []*symbol{sym}, prefix.receiver)
	}
	return badOperand(e)
}

func (a attributeUse) wrongPrefix(wanted string) {
	found := a.prefix.noun()
	if a.prefix.form == typeForm {
		found = "type " + a.prefix.typ.Name
	} else if len(a.prefix.meanings) > 0 {
		found += " of type " + a.prefix.typeNames()
	}
	a.errorf(a.prefix, "'%s needs %s, not %s", a.name.Name, wanted, found).Cite("16.2")
}

// array returns the array value, or else the array subtype, that the prefix
// denotes, and the dimension. The subtype is nil after an error.
func (a attributeUse) array() (value tree.Expr, t *tree.Type, dim int) {
	isArray := func(t *tree.Type) bool { return designated(t).Kind == tree.Array }
	switch t = a.prefix.typ; {
	case a.prefix.form == typeForm && t.Kind == tree.Array && t.Ranges == nil:
		a.errorf(a.prefix, "%s has no index constraint, so it has no '%s", t.Name, a.name.Name).Cite("16.2.3")
		return nil, nil, 0
	case a.prefix.form == typeForm && t.Kind == tree.Array:
	case slices.ContainsFunc(a.prefix.meanings, func(m meaning) bool { return isArray(m.typ) }):
		if value = a.dereferenced(a.alone(a.prefix, "an array", isArray)); isBad(value) {
			return nil, nil, 0
		}
		t = value.Type()
	case a.attr == tree.Length || attributes[a.name.Name].group == ofRange:
		a.wrongPrefix("an array")
		return nil, nil, 0
	default:
		a.wrongPrefix("an array or a scalar type")
		return nil, nil, 0
	}
	if dim = a.dimension(t); dim < 0 {
		return nil, nil, 0
	}
	return value, t, dim
}

// dimension returns the parameter of an attribute of array t, from 0, or -1 after an error.
func (a attributeUse) dimension(t *tree.Type) int {
	if a.arg == nil {
		return 0
	}
	x := a.read(a.alone(a.analyze(a.arg), "an integer", func(t *tree.Type) bool { return t.Kind == tree.Integer }))
	switch n, ok := x.(*tree.Int); {
	case isBad(x):
	case !ok:
		a.errorf(a.arg, "the dimension must be locally static").Cite("16.2.3")
	case n.Value < 1 || n.Value > int64(len(t.Indexes)):
		a.errorf(a.arg, "%s has %s", t.Name, count(len(t.Indexes), "dimension", "dimensions")).Cite("16.2.3")
	default:
		return int(n.Value) - 1
	}
	return -1
}

func (a attributeUse) bound() tree.Expr {
	if t := a.prefix.typ; a.prefix.form == typeForm && t.IsScalar() && a.attr != tree.Length {
		if a.arg != nil {
			a.errorf(a.arg, "'%s of a scalar type takes no parameter", a.name.Name).Cite("16.2.2")
		}
		return a.boundOf(t.Range, t.Base, func(typed tree.Typed) tree.Expr { return &tree.TypeAttr{Typed: typed, Attr: a.attr, Of: t} })
	}
	value, t, dim := a.array()
	if t == nil {
		return bad(a.e)
	}
	return a.boundOf(indexRange(t, dim), t.Indexes[dim].Base, func(typed tree.Typed) tree.Expr {
		if value == nil {
			return &tree.TypeAttr{Typed: typed, Attr: a.attr, Of: t, Dim: dim}
		}
		return &tree.ArrayAttr{Typed: typed, Attr: a.attr, Prefix: value, Dim: dim}
	})
}

// boundOf returns the attribute of a range of type t if the range is known, or else what unknown makes.
func (a attributeUse) boundOf(r *tree.Range, t *tree.Type, unknown func(tree.Typed) tree.Expr) tree.Expr {
	switch a.attr {
	case tree.Ascending:
		t = a.Standard.Boolean
	case tree.Length:
		t = a.Standard.UniversalInteger
	}
	if hasLiteralBounds(r) {
		low, high := lowHigh(r)
		switch length, ok := lengthOf(r); {
		case a.attr == tree.Ascending:
			return a.boolean(a.e, !r.Downto)
		case a.attr != tree.Length:
			return retyped(a.e, [...]tree.Expr{tree.Left: r.Left, tree.Right: r.Right, tree.Low: low, tree.High: high}[a.attr], t)
		case ok:
			return integer(a.e, t, length)
		}
	}
	return unknown(typed(a.e, t))
}

// indexRange checks 'RANGE or 'REVERSE_RANGE. It returns nil after an error.
func (a attributeUse) indexRange() *tree.Range {
	reverse := a.name.Name == "reverse_range"
	if t := a.prefix.typ; a.prefix.form == typeForm && t.IsScalar() && a.arg == nil {
		a.tolerate(a.e, "a scalar type has no '%s", a.name.Name).Cite("16.2.3")
		return sameRange(a.e, t.Range, t.Base, reverse)
	}
	value, t, dim := a.array()
	if t == nil {
		return nil
	}
	if r := indexRange(t, dim); value == nil || hasLiteralBounds(r) {
		return sameRange(a.e, r, t.Indexes[dim].Base, reverse)
	}
	a.boundsOnly[value] = true
	return &tree.Range{Loc: loc(a.e), Type: t.Indexes[dim].Base, Array: value, Dim: dim, Reverse: reverse}
}

func (a attributeUse) scalarFunction() tree.Expr {
	t, isText := a.prefix.typ, a.attr == tree.Image || a.attr == tree.Value
	switch {
	case isText && (a.prefix.form != typeForm || !t.IsScalar()):
		a.wrongPrefix("a scalar type")
		return bad(a.e)
	case !isText && (a.prefix.form != typeForm || !t.IsDiscrete() && t.Kind != tree.Physical):
		a.wrongPrefix("a discrete or physical type")
		return bad(a.e)
	case a.arg == nil:
		a.errorf(a.e, "'%s needs a parameter", a.name.Name).Cite("16.2.2")
		return bad(a.e)
	}
	x := &tree.TypeAttr{Typed: typed(a.e, t.Base), Attr: a.attr, Of: t}
	switch a.attr {
	case tree.Value:
		x.Arg = a.expr(a.arg, a.Standard.String)
	case tree.Val:
		x.Arg = a.read(a.alone(a.analyze(a.arg), "an integer", func(t *tree.Type) bool { return t.Kind == tree.Integer }))
	default:
		x.Arg = a.expr(a.arg, t.Base)
	}
	switch {
	case isBad(x.Arg):
		return x.Arg
	case a.attr == tree.Image:
		x.T = a.Standard.String
	case a.attr == tree.Pos:
		x.T = a.Standard.UniversalInteger
	}
	return a.foldScalarFunction(x)
}

func (c *checker) foldScalarFunction(x *tree.TypeAttr) tree.Expr {
	arg, ok := x.Arg.(*tree.Int)
	if !ok || !hasLiteralBounds(x.Of.Range) || x.Attr == tree.Image {
		return x
	}
	var step int64
	switch downto := x.Of.Range.Downto; {
	case x.Attr == tree.Pos:
		return integer(x, x.T, arg.Value)
	case x.Attr == tree.Val:
	case x.Attr == tree.Succ || x.Attr == tree.LeftOf && downto || x.Attr == tree.RightOf && !downto:
		step = 1
	default:
		step = -1
	}
	value, ok := integerArithmetic(tree.Add, arg.Value, step)
	result := integer(x, x.T, value)
	if !ok || isOutside(result, x.Of.Base.Range) {
		c.willFail(x, "type %s has no such value", x.Of.Name).Cite("16.2.2")
		return x
	}
	if isOutside(result, x.Of.Range) {
		return x
	}
	return result
}

// signal checks the prefix of an attribute of a signal.
func (a attributeUse) signal() tree.Expr {
	if len(a.prefix.meanings) == 0 {
		a.wrongPrefix("a signal")
		return bad(a.e)
	}
	x := a.objectName(a.prefix, syntax.Signal, nil)
	if isBad(x) {
		return x
	}
	switch level := a.nameLevel(x); {
	case attributes[a.name.Name].group == isSignal && level < global:
		a.errorf(a.prefix, "the prefix of '%s must be a static name", a.name.Name).Cite("16.2.4")
	case level == dynamic:
		a.tolerate(a.prefix, "the prefix of '%s must be a static name", a.name.Name).Cite("16.2.4")
	}
	if a.attr != tree.Driving && a.attr != tree.DrivingValue {
		a.checkReadable(x)
	} else if o := trueObject(x); o != nil && (o.Mode == syntax.In || o.Mode == syntax.Linkage) {
		a.errorf(a.prefix, "%s is of mode %s, so it has no '%s", describeObject(o), o.Mode, a.name.Name).Cite("16.2.4")
	} else if a.process == nil && a.sub == nil {
		a.errorf(a.e, "'%s can be used only in a process or a subprogram", a.name.Name).Cite("16.2.4")
	}
	return x
}

func (a attributeUse) signalFunction() tree.Expr {
	signal := a.signal()
	if isBad(signal) {
		return signal
	}
	t := a.Standard.Boolean
	switch a.attr {
	case tree.LastEvent, tree.LastActive:
		t = a.Standard.Time
	case tree.LastValue, tree.DrivingValue:
		t = signal.Type()
	}
	return &tree.SignalAttr{Typed: typed(a.e, t), Attr: a.attr, Signal: signal}
}

func (a attributeUse) implicitSignal() tree.Expr {
	signal := a.signal()
	if isBad(signal) {
		return signal
	}
	if o := trueObject(signal); o != nil && o.Role == tree.Parameter {
		a.errorf(a.e, "a subprogram cannot use '%s of its %s", a.name.Name, describeObject(o)).Cite("4.2.2.3")
		return bad(a.e)
	}
	if a.signals == nil {
		a.errorf(a.e, "'%s in a configuration is not implemented", a.name.Name)
		return bad(a.e)
	}
	o := &tree.Object{
		Named: tree.Named{Loc: loc(a.e), Name: a.files.Text(a.e.Span()), Parent: a.owner},
		Class: syntax.Signal, Type: a.Standard.Boolean,
		Implicit: &tree.Implicit{Attr: a.attr, Signal: a.outsideSubprograms(signal)},
	}
	for sub := innermost[*tree.Subprogram](o); sub != nil; sub = innermost[*tree.Subprogram](o) {
		o.Parent = sub.Parent
	}
	switch a.attr {
	case tree.Delayed:
		o.Type = signal.Type()
	case tree.Transaction:
		o.Type = a.Standard.Bit
	}
	if a.attr != tree.Transaction {
		o.Implicit.Delay = a.signalDelay()
	}
	*a.signals = append(*a.signals, o)
	return ref(a.e, o)
}

// outsideSubprograms replaces an alias that a subprogram declares by what it stands for.
func (c *checker) outsideSubprograms(signal tree.Expr) tree.Expr {
	for {
		whole, ok := signal.(*tree.Ref)
		if !ok || whole.Object.Alias == nil || lifetime(whole.Object) == global {
			return signal
		}
		signal = whole.Object.Alias
	}
}

func (a attributeUse) signalDelay() tree.Expr {
	if a.arg == nil {
		return integer(a.e, a.Standard.Time, 0)
	}
	delay := a.delay(a.arg)
	if a.level(delay) < global {
		a.errorf(a.arg, "the parameter of '%s must be static", a.name.Name).Cite("16.2.4")
	}
	return delay
}

// namedEntity returns what the prefix denotes, or nil after an error.
func (a attributeUse) namedEntity() *symbol {
	switch op := a.prefix; {
	case op.symbol != nil:
		return op.symbol
	case len(op.overloads) == 1:
		return op.overloads[0]
	case len(op.overloads) > 1:
		report := a.errorf(op, "%s is overloaded, so it needs a signature here", a.text(op)).Cite("8.6")
		a.noteSymbols(report, op.overloads, "there is")
	default:
		a.errorf(op, "'%s needs the name of something that is declared", a.name.Name).Cite("8.6")
	}
	return nil
}

func (a attributeUse) entityName() tree.Expr {
	sym := a.namedEntity()
	if sym == nil {
		return bad(a.e)
	}
	if a.name.Name == "simple_name" {
		name := []rune(sym.name)
		if name[0] == '"' {
			name = name[1 : len(name)-1]
		}
		return &tree.String{Typed: typed(a.e, a.Standard.String), Elements: name}
	}
	if sym.kind != objectKind {
		sym = sym.denoted()
	}
	decl := sym.decl
	switch {
	case decl != nil && sym.kind == objectKind && isLocal(sym.object()):
		a.errorf(a.prefix, "a generic or a port of a component has no '%s", a.name.Name).Cite("16.2.5")
	case decl == nil && sym.typ != nil:
		decl = &tree.Named{Loc: tree.Loc(sym.span), Name: sym.name, Parent: sym.typ.Parent}
	case decl == nil:
		decl = &tree.Named{Loc: tree.Loc(sym.span), Name: sym.name}
	}
	return &tree.NameAttr{Typed: typed(a.e, a.Standard.String), Attr: a.attr, Of: decl}
}

// isLocal reports whether o is a generic or a port of a component.
func isLocal(o *tree.Object) bool {
	_, ok := o.Parent.(*tree.Component)
	return ok
}

// subtypeOf checks 'SUBTYPE and 'ELEMENT, and refuses 'BASE, which attributePrefix takes where it is legal.
func (a attributeUse) subtypeOf() *tree.Type {
	if a.name.Name == "base" {
		a.errorf(a.e, "'base can only be the prefix of another attribute").Cite("16.2.2")
		return invalid
	}
	a.needs08(a.name, "'"+a.name.Name)
	t := a.prefix.typ
	if a.prefix.form != typeForm || a.name.Name == "subtype" {
		x := a.alone(a.prefix, "", nil)
		if !isBad(x) && tree.ClassOf(x) == syntax.NoClass {
			a.wrongPrefix("an object")
			return invalid
		}
		t = actualSubtype(x, x.Type())
	}
	if a.name.Name == "subtype" || t == invalid {
		return t
	}
	if t.Kind != tree.Array {
		a.wrongPrefix("an array")
		return invalid
	}
	return t.Elem
}

// actualSubtype returns t with each missing index constraint taken from the object x.
func actualSubtype(x tree.Expr, t *tree.Type) *tree.Type {
	if t.IsConstrained() {
		return t
	}
	sub := derive(t)
	if t.Kind == tree.Record {
		sub.Fields = slices.Clone(t.Fields)
		for i, f := range t.Fields {
			sub.Fields[i].Type = actualSubtype(&tree.Select{Typed: typed(x, f.Type), Prefix: x, Field: i}, f.Type)
		}
		return sub
	}
	first := &tree.Index{Typed: typed(x, t.Elem), Prefix: x}
	for dim, index := range t.Indexes {
		if t.Ranges == nil {
			sub.Ranges = append(sub.Ranges, &tree.Range{Loc: loc(x), Type: index, Array: x, Dim: dim})
		}
		first.Indexes = append(first.Indexes, &tree.ArrayAttr{Typed: typed(x, index.Base), Attr: tree.Left, Prefix: x, Dim: dim})
	}
	sub.Elem = actualSubtype(first, t.Elem)
	return sub
}

func (a attributeUse) userAttribute() tree.Expr {
	if len(a.lookup(a.name.Name, nil)) == 0 {
		if !a.isDeficient() {
			a.errorf(a.name, "there is no attribute %s", quote(a.name.Name)).Suggest(a.name.Name, slices.Sorted(maps.Keys(attributes)))
		}
		return bad(a.e)
	}
	attribute, sym := a.denote(a.name, attributeKind), a.namedEntity()
	if attribute == nil || sym == nil {
		return bad(a.e)
	}
	value := sym.denoted().attributes[attribute.denoted()]
	if value == nil {
		a.errorf(a.e, "%s %s has no attribute %s", sym.noun(), quote(sym.name), quote(a.name.Name)).Cite("7.2")
		return bad(a.e)
	}
	return ref(a.e, value)
}
