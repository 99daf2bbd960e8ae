package syntax

import (
	"math/big"

	"github.com/riser-sim/riser/vhdl/internal/source"
)

// Node is any part of the tree.
type Node interface{ Span() source.Span }

// Loc is the text that a node covers.
type Loc source.Span

// Span returns the text that the node covers.
func (l Loc) Span() source.Span { return source.Span(l) }

// Expr is an expression, a name, a range or a subtype indication.
type Expr interface {
	Node
	isExpr()
}

// Ident is a simple name, a character literal or an operator symbol. Equal
// designators have equal Names, in UTF-8:
//
//	clk     a basic identifier, in lower case
//	\Clk\   an extended identifier, as written
//	'A'     a character literal, with its quotes
//	"and"   an operator symbol, in lower case, with its quotes
type Ident struct {
	Loc
	Name string
}

// IsCharacter reports whether id is a character literal.
func (id *Ident) IsCharacter() bool { return id.Name[0] == '\'' }

// IsOperator reports whether id is an operator symbol.
func (id *Ident) IsOperator() bool { return id.Name[0] == '"' }

// Selected is prefix.suffix.
type Selected struct {
	Loc
	Prefix Expr
	Suffix *Ident
}

// SelectedAll is prefix.all.
type SelectedAll struct {
	Loc
	Prefix Expr
}

// Apply is prefix(args): a call, an indexed name, a slice, a conversion, the
// parameter of an attribute, or a type mark with an array or record constraint.
// Thus t(0 to 3)(7 downto 0) is an Apply of an Apply, t(open)(0 to 1) has an Open,
// and r(a(0 to 3), b(0 to 1)) has Applies as its arguments.
type Apply struct {
	Loc
	Prefix Expr
	Args   []*Association
}

// Association is [formal =>] actual. Positional ones come before named ones.
type Association struct {
	Loc
	Formal   Expr // nil if positional
	Actual   Expr // may also be an Open, a Range or a SubtypeIndication
	Inertial bool
}

// Attribute is prefix[signature]'name. An Apply around it holds any parameter.
// The name may be "range" or "subtype".
type Attribute struct {
	Loc
	Prefix    Expr
	Signature *Signature // may be nil
	Name      *Ident
}

// Signature is [type_mark, ... return type_mark].
type Signature struct {
	Loc
	Params []Expr
	Return Expr // may be nil
}

// ExternalName is << class path : subtype >>.
type ExternalName struct {
	Loc
	Class   Class
	Root    PathRoot
	Up      int // how many "^." start a relative path
	Path    []*PathElement
	Subtype Expr
}

// PathRoot says where the path of an external name starts.
type PathRoot uint8

// The roots of paths.
const (
	RelativePath PathRoot = iota // a.b or ^.a.b
	AbsolutePath                 // .top.a.b
	PackagePath                  // @library.package.b
)

// PathElement is name or, for a generate statement, name(index).
type PathElement struct {
	Name  *Ident
	Index Expr // may be nil
}

// IntLit is an abstract literal without a point.
type IntLit struct {
	Loc
	Value int64
}

// RealLit is an abstract literal with a point.
type RealLit struct {
	Loc
	Value float64
	text  string
}

// Exact returns the value before rounding, with which 0.1 ns is a whole number of femtoseconds.
func (l *RealLit) Exact() *big.Rat { return exactValue(l.text) }

// PhysicalLit is a number and a unit. A unit alone is a name.
type PhysicalLit struct {
	Loc
	Value Expr // *IntLit or *RealLit
	Unit  Expr // *Ident or *Selected
}

// StringLit is a string literal, or a bit string literal expanded to the string it stands for.
type StringLit struct {
	Loc
	Value     string // Latin-1: one byte a character
	BitString bool
}

// AsOperator returns the literal as an operator symbol, or nil if it is none.
// Only the actual of a generic subprogram needs it; elsewhere the parser can tell.
func (l *StringLit) AsOperator() *Ident {
	if name, ok := operatorSymbol(l.Value); ok && !l.BitString {
		return &Ident{l.Loc, name}
	}
	return nil
}

// NullLit is the literal null.
type NullLit struct{ Loc }

// Open is the word open, as an actual or an index constraint.
type Open struct{ Loc }

// Others is the choice others. The parser sees to it that it is alone and last.
type Others struct{ Loc }

// Paren is (x).
type Paren struct {
	Loc
	X Expr
}

// Aggregate is (element, ...). Positional elements come before named ones.
type Aggregate struct {
	Loc
	Elements []*Element
}

// Element is [choices =>] value.
type Element struct {
	Loc
	Choices []Expr // nil if positional; expressions, discrete ranges or Others
	Value   Expr
}

// Qualified is type_mark'(x).
type Qualified struct {
	Loc
	Mark Expr
	X    Expr // *Paren or *Aggregate
}

// Allocator is new x.
type Allocator struct {
	Loc
	X Expr // a *Qualified or a subtype indication
}

// Unary is op x. Op holds the operator symbol, such as "not" with its quotes.
type Unary struct {
	Loc
	Op Ident
	X  Expr
}

// Binary is x op y. Op holds the operator symbol, such as "+" with its quotes.
type Binary struct {
	Loc
	Op   Ident
	X, Y Expr
}

// Range is left to right, or left downto right. Where the grammar has a range,
// the tree has a Range or a name, such as an Attribute or an Apply of one; a
// discrete range may also be a subtype indication.
type Range struct {
	Loc
	Left, Right Expr
	Downto      bool
}

// SubtypeIndication is [resolution] mark [range constraint], with at least one
// of the optional parts. Any other subtype indication is just a name, or an
// Apply if it has an array or record constraint.
type SubtypeIndication struct {
	Loc
	Resolution Expr // nil, a function's name, an *ArrayResolution or a *RecordResolution
	Mark       Expr // an Apply if it has an array or record constraint
	Range      Expr // may be nil
}

// ArrayResolution is (resolution), which resolves each element.
type ArrayResolution struct {
	Loc
	Element Expr
}

// RecordResolution is (field resolution, ...).
type RecordResolution struct {
	Loc
	Fields []*FieldResolution
}

// FieldResolution resolves one field of a record.
type FieldResolution struct {
	Name       *Ident
	Resolution Expr
}

func (*Ident) isExpr()             {}
func (*Selected) isExpr()          {}
func (*SelectedAll) isExpr()       {}
func (*Apply) isExpr()             {}
func (*Attribute) isExpr()         {}
func (*ExternalName) isExpr()      {}
func (*IntLit) isExpr()            {}
func (*RealLit) isExpr()           {}
func (*PhysicalLit) isExpr()       {}
func (*StringLit) isExpr()         {}
func (*NullLit) isExpr()           {}
func (*Open) isExpr()              {}
func (*Others) isExpr()            {}
func (*Paren) isExpr()             {}
func (*Aggregate) isExpr()         {}
func (*Qualified) isExpr()         {}
func (*Allocator) isExpr()         {}
func (*Unary) isExpr()             {}
func (*Binary) isExpr()            {}
func (*Range) isExpr()             {}
func (*SubtypeIndication) isExpr() {}
func (*ArrayResolution) isExpr()   {}
func (*RecordResolution) isExpr()  {}
