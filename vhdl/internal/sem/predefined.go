package sem

import (
	"math"
	"strings"

	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// designators are the names of the predefined operations.
var designators = [...]string{
	tree.And: `"and"`, tree.Or: `"or"`, tree.Nand: `"nand"`, tree.Nor: `"nor"`, tree.Xor: `"xor"`, tree.Xnor: `"xnor"`,
	tree.Not: `"not"`, tree.Condition: `"??"`,
	tree.Equal: `"="`, tree.NotEqual: `"/="`, tree.Less: `"<"`, tree.LessEqual: `"<="`, tree.Greater: `">"`, tree.GreaterEqual: `">="`,
	tree.MatchEqual: `"?="`, tree.MatchNotEqual: `"?/="`, tree.MatchLess: `"?<"`, tree.MatchLessEqual: `"?<="`,
	tree.MatchGreater: `"?>"`, tree.MatchGreaterEqual: `"?>="`,
	tree.Sll: `"sll"`, tree.Srl: `"srl"`, tree.Sla: `"sla"`, tree.Sra: `"sra"`, tree.Rol: `"rol"`, tree.Ror: `"ror"`,
	tree.Add: `"+"`, tree.Subtract: `"-"`, tree.Concat: `"&"`, tree.Multiply: `"*"`, tree.Divide: `"/"`,
	tree.Mod: `"mod"`, tree.Rem: `"rem"`, tree.Power: `"**"`, tree.Identity: `"+"`, tree.Negate: `"-"`, tree.Abs: `"abs"`,
	tree.Minimum: "minimum", tree.Maximum: "maximum", tree.ToString: "to_string",
	tree.Deallocate: "deallocate", tree.FileOpen: "file_open", tree.FileClose: "file_close",
	tree.Read: "read", tree.Write: "write", tree.Flush: "flush", tree.EndFile: "endfile",
}

// operations declares the predefined operations of one type.
type operations struct {
	*checker
	t    *tree.Type // the base type
	info *typeInfo
}

func (c *checker) operationsOf(t *tree.Type) operations {
	return operations{c, t.Base, c.infoOf(t)}
}

// operation returns the symbol of a predefined operation of the type that is declared at a place.
func (c *checker) operation(op tree.Op, at spanner, result *tree.Type, params ...*tree.Object) *symbol {
	sub := &tree.Subprogram{
		Named:  tree.Named{Loc: loc(at), Name: designators[op], Parent: c.owner},
		Params: params, Result: result, Op: op,
	}
	for _, p := range params {
		p.Parent = sub
	}
	return &symbol{name: sub.Name, span: sub.Span(), kind: subprogramKind, implicit: true, decl: sub, spec: sub}
}

func (o operations) add(op tree.Op, result *tree.Type, params ...*tree.Object) {
	sym := o.operation(op, o.t, result, params...)
	o.info.operations = append(o.info.operations, sym)
	o.insert(sym)
}

func parameter(name string, class tree.Class, mode tree.Mode, t *tree.Type) *tree.Object {
	return &tree.Object{Named: tree.Named{Name: name}, Class: class, Role: tree.Parameter, Mode: mode, Type: t}
}

func constantParameter(name string, t *tree.Type) *tree.Object {
	return parameter(name, syntax.Constant, syntax.In, t)
}

// binary declares the operations from first to last with two operands.
func (o operations) binary(first, last tree.Op, left, right, result *tree.Type) {
	for op := first; op <= last; op++ {
		o.add(op, result, constantParameter("l", left), constantParameter("r", right))
	}
}

// unary declares the operations from first to last with one operand.
func (o operations) unary(first, last tree.Op, operand, result *tree.Type) {
	for op := first; op <= last; op++ {
		o.add(op, result, constantParameter("l", operand))
	}
}

// declareOperations declares what follows the declaration of a type (IEEE 1076-2008, 5 and 9.2).
func (c *checker) declareOperations(declared *tree.Type) {
	o := c.operationsOf(declared)
	t := o.t
	switch t.Kind {
	case tree.File:
		o.files()
		return
	case tree.Protected:
		return
	case tree.Access:
		o.add(tree.Deallocate, nil, parameter("p", syntax.Variable, syntax.Inout, t))
	case tree.Array:
		if t.IsVector() {
			o.vectors()
		}
	case tree.Enum:
		o.logic()
	case tree.Integer, tree.Floating, tree.Physical:
		o.arithmetic()
	}
	o.binary(tree.Equal, tree.NotEqual, t, t, c.Standard.Boolean)
	if t.IsScalar() {
		o.ordering()
		o.toString()
	}
}

func (o operations) is08() bool { return o.Std == syntax.Std08 }

func (o operations) ordering() {
	o.binary(tree.Less, tree.GreaterEqual, o.t, o.t, o.Standard.Boolean)
	if o.is08() {
		o.binary(tree.Minimum, tree.Maximum, o.t, o.t, o.t)
	}
}

func (o operations) toString() {
	if o.is08() && o.Standard.String != nil {
		o.add(tree.ToString, o.Standard.String, constantParameter("value", o.t))
	}
}

func (o operations) logic() {
	t := o.t
	if o.isLogical(t) {
		o.binary(tree.And, tree.Xnor, t, t, t)
		o.unary(tree.Not, tree.Not, t, t)
	}
	if o.is08() && o.isMatchable(t) {
		o.binary(tree.MatchEqual, tree.MatchGreaterEqual, t, t, t)
	}
	if o.is08() && t == o.Standard.Bit {
		o.unary(tree.Condition, tree.Condition, t, o.Standard.Boolean)
	}
}

func (o operations) arithmetic() {
	t, std := o.t, o.Standard
	o.binary(tree.Add, tree.Subtract, t, t, t)
	o.unary(tree.Identity, tree.Abs, t, t)
	if t.Kind == tree.Integer || t.Kind == tree.Physical && o.is08() {
		o.binary(tree.Mod, tree.Rem, t, t, t)
	}
	if t.Kind != tree.Physical {
		o.binary(tree.Multiply, tree.Divide, t, t, t)
		if std.Integer != nil {
			o.binary(tree.Power, tree.Power, t, std.Integer.Base, t)
		}
		return
	}
	for _, factor := range []*tree.Type{std.Integer.Base, std.Real.Base} {
		o.binary(tree.Multiply, tree.Divide, t, factor, t)
		o.binary(tree.Multiply, tree.Multiply, factor, t, t)
	}
	o.binary(tree.Divide, tree.Divide, t, t, std.UniversalInteger)
}

func (o operations) vectors() {
	t, element := o.t, o.t.Elem
	for _, left := range []*tree.Type{t, element} {
		for _, right := range []*tree.Type{t, element} {
			o.binary(tree.Concat, tree.Concat, left, right, t)
		}
	}
	if element.IsDiscrete() {
		o.ordering()
	}
	if o.isLogical(element) {
		o.binary(tree.And, tree.Xnor, t, t, t)
		o.unary(tree.Not, tree.Not, t, t)
		o.binary(tree.Sll, tree.Ror, t, o.Standard.Integer.Base, t)
	}
	if !o.is08() {
		return
	}
	if element.IsScalar() {
		o.unary(tree.Minimum, tree.Maximum, t, element)
	}
	if o.isLogical(element) {
		o.binary(tree.And, tree.Xnor, t, element.Base, t)
		o.binary(tree.And, tree.Xnor, element.Base, t, t)
		o.unary(tree.And, tree.Xnor, t, element.Base)
	}
	if o.isMatchable(element) {
		o.binary(tree.MatchEqual, tree.MatchNotEqual, t, t, element.Base)
	}
	if element.Kind == tree.Enum && hasOnlyCharacters(element) {
		o.toString()
	}
}

func hasOnlyCharacters(t *tree.Type) bool {
	for _, literal := range t.Literals {
		if !strings.HasPrefix(literal, "'") {
			return false
		}
	}
	return true
}

func (o operations) files() {
	std, element := o.Standard, o.t.Elem
	file := func() *tree.Object { return parameter("f", syntax.File, syntax.NoMode, o.t) }
	out := func(name string, t *tree.Type) *tree.Object { return parameter(name, syntax.Variable, syntax.Out, t) }
	openKind := func() *tree.Object {
		p := constantParameter("open_kind", std.FileOpenKind)
		p.Init = integer(o.t, std.FileOpenKind, readMode)
		return p
	}
	o.add(tree.FileOpen, nil, file(), constantParameter("external_name", std.String), openKind())
	o.add(tree.FileOpen, nil, out("status", std.FileOpenStatus), file(), constantParameter("external_name", std.String), openKind())
	o.add(tree.FileClose, nil, file())
	if element.Kind == tree.Array && element.Ranges == nil {
		o.add(tree.Read, nil, file(), out("value", element), out("length", std.Natural))
	} else {
		o.add(tree.Read, nil, file(), out("value", element))
	}
	o.add(tree.Write, nil, file(), constantParameter("value", element))
	if o.is08() {
		o.add(tree.Flush, nil, file())
	}
	o.add(tree.EndFile, std.Boolean, file())
}

// Positions in the enumerations of package STANDARD.
const (
	readMode      = 0
	writeMode     = 1
	severityNote  = 0
	severityError = 2
)

// isStandard reports whether c is directly within package STANDARD.
func (c *checker) isStandard() bool { return c.scope == c.standard }

// noteStandard remembers a type or subtype of a built-in package that the language itself uses.
func (c *checker) noteStandard(t *tree.Type) {
	if c.unit.library.name == "ieee" && c.unit.name().Name == "std_logic_1164" && t.Name == "std_ulogic" {
		c.stdULogic = t
	}
	if !c.isStandard() {
		return
	}
	std := c.Standard
	slot := map[string]**tree.Type{
		"boolean": &std.Boolean, "bit": &std.Bit, "character": &std.Character, "severity_level": &std.SeverityLevel,
		"integer": &std.Integer, "natural": &std.Natural, "positive": &std.Positive, "real": &std.Real, "time": &std.Time,
		"string": &std.String, "bit_vector": &std.BitVector,
		"file_open_kind": &std.FileOpenKind, "file_open_status": &std.FileOpenStatus,
	}[t.Name]
	if slot != nil {
		*slot = t
	}
}

// afterStandardType declares the operations that had to wait for a type of package STANDARD.
func (c *checker) afterStandardType(t *tree.Type) {
	std := c.Standard
	switch t {
	case std.Boolean:
		c.declareUniversalTypes(t)
	case std.Integer:
		for _, universal := range []*tree.Type{std.UniversalInteger, std.UniversalReal} {
			c.operationsOf(universal).binary(tree.Power, tree.Power, universal, t.Base, universal)
		}
	case std.String:
		c.operationsOf(std.UniversalInteger).toString()
		c.operationsOf(std.UniversalReal).toString()
		for _, sym := range c.scope.symbols {
			if sym.kind == typeKind && sym.typ.IsScalar() {
				c.operationsOf(sym.typ).toString()
			}
		}
	}
}

func (c *checker) declareUniversalTypes(at spanner) {
	universal := func(name string, k tree.Kind) *tree.Type {
		t := &tree.Type{Named: tree.Named{Loc: loc(at), Name: name, Parent: c.owner}, Kind: k, Universal: true}
		t.Base = t
		t.Range = widestRange(t)
		c.declareOperations(t)
		return t
	}
	whole, fraction := universal("universal_integer", tree.Integer), universal("universal_real", tree.Floating)
	c.Standard.UniversalInteger, c.Standard.UniversalReal = whole, fraction
	o := c.operationsOf(fraction)
	o.binary(tree.Multiply, tree.Divide, fraction, whole, fraction)
	o.binary(tree.Multiply, tree.Multiply, whole, fraction, fraction)
}

// widestRange returns all the values that a numeric or physical base type can have.
func widestRange(t *tree.Type) *tree.Range {
	if t.Kind != tree.Floating {
		return literalRange(t, t, math.MinInt64, math.MaxInt64, false)
	}
	low, high := &tree.Real{Typed: typed(t, t), Value: -math.MaxFloat64}, &tree.Real{Typed: typed(t, t), Value: math.MaxFloat64}
	return &tree.Range{Loc: t.Loc, Type: t, Left: low, Right: high}
}
