package tree

import (
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
)

// Expr is an expression or the name of an object.
type Expr interface {
	Span() source.Span

	// Type returns a subtype that the value belongs to or, for an aggregate or a
	// string, is to belong to. An array's may lack bounds that the value has.
	Type() *Type
}

// Typed is what every expression has.
type Typed struct {
	Loc
	T *Type
}

// Type returns the subtype of the expression.
func (t *Typed) Type() *Type { return t.T }

// Int is an integer, the position of an enumeration literal, or a number of primary units.
type Int struct {
	Typed
	Value int64
}

// Real is a floating-point value.
type Real struct {
	Typed
	Value float64
}

// Null is the access value null.
type Null struct{ Typed }

// String is an array of enumeration literals. Its bounds are found as those of
// a positional ArrayAggregate.
type String struct {
	Typed
	Dim      int     // as in ArrayAggregate
	Elements []int32 // positions
}

// Ref names a whole object.
type Ref struct {
	Typed
	Object *Object
}

// Index is an element of an array.
type Index struct {
	Typed
	Prefix  Expr
	Indexes []Expr
}

// Slice is a part of a vector.
type Slice struct {
	Typed
	Prefix Expr
	Range  *Range
}

// Select is a field of a record.
type Select struct {
	Typed
	Prefix Expr
	Field  int
}

// Deref is the object that an access value designates, with or without ".all".
type Deref struct {
	Typed
	Prefix Expr
}

// External is an external name, which only elaboration can bind.
type External struct {
	Typed
	Class Class
	Root  syntax.PathRoot
	Up    int
	Path  []PathElement
}

// PathElement is a step in the path of an external name.
type PathElement struct {
	Name  string
	Index Expr // for a generate statement; else nil
}

// Call calls a function or an operator or, in a CallStmt, a procedure.
type Call struct {
	Typed
	Sub *Subprogram

	// Args has an actual for each parameter. One that is left out is the very
	// Init of the parameter; one that is converted or given in parts is *Associated.
	Args []Expr

	// Receiver is the variable whose method is called; nil for a call from within
	// the protected type, and for any other subprogram.
	Receiver Expr
}

// Associated is an argument with conversions, or in parts. Its type is the formal's.
type Associated struct {
	Typed
	Parts []*Association
}

// Convert is a type conversion, written or, from a universal type, implied.
type Convert struct {
	Typed
	X Expr
}

// Qualify is a qualified expression.
type Qualify struct {
	Typed
	X Expr
}

// New is an allocator.
type New struct {
	Typed
	Subtype *Type
	Bounds  []*Range
	Init    Expr // may be nil
}

// RecordAggregate has a value for each field or, as a target, a name.
type RecordAggregate struct {
	Typed
	Fields []Expr
}

// ArrayAggregate is an aggregate of an array. Its elements are all positional or
// all named. With several dimensions, each Value but the innermost is an
// ArrayAggregate or a String of the same type and the next Dim.
//
// If its type has no index constraint, Others takes the bounds of the context:
// the target of the assignment, the formal's part, or the enclosing aggregate's element.
type ArrayAggregate struct {
	Typed
	Dim      int
	Elements []Element
	Others   Expr // may be nil
}

// Element is an association of an array aggregate.
type Element struct {
	Choices []Choice // nil if positional
	Value   Expr
	Slice   bool // Value is an array of the aggregate's type (VHDL-2008)
}

// Choice is a value or a range.
type Choice struct {
	Value Expr
	Range *Range
}

// Attr is a predefined attribute.
type Attr uint8

// The attributes.
const (
	Left Attr = iota // of a TypeAttr or an ArrayAttr
	Right
	Low
	High
	Ascending
	Length

	Image // of a TypeAttr, with an Arg
	Value
	Pos
	Val
	Succ
	Pred
	LeftOf
	RightOf

	Event // of a SignalAttr
	Active
	LastEvent
	LastActive
	LastValue
	Driving
	DrivingValue

	Delayed // of an Implicit
	Stable
	Quiet
	Transaction
	Guard

	PathName // of a NameAttr
	InstanceName
)

// TypeAttr is an attribute of a scalar subtype, or of dimension Dim of an array
// subtype that has an index constraint.
type TypeAttr struct {
	Typed
	Attr Attr
	Of   *Type
	Dim  int
	Arg  Expr
}

// ArrayAttr is an attribute of the bounds of an array value, which is not read.
type ArrayAttr struct {
	Typed
	Attr   Attr
	Prefix Expr
	Dim    int
}

// SignalAttr is an attribute of a signal that is a function.
type SignalAttr struct {
	Typed
	Attr   Attr
	Signal Expr
}

// NameAttr is the path of a declaration in the design.
type NameAttr struct {
	Typed
	Attr Attr
	Of   Decl
}

// Prefix returns the name of which e is an element, a slice or a field, or nil.
func Prefix(e Expr) Expr {
	switch e := e.(type) {
	case *Index:
		return e.Prefix
	case *Slice:
		return e.Prefix
	case *Select:
		return e.Prefix
	}
	return nil
}

// Root returns the expression of which e is a part, or e itself: for a name, a
// *Ref, a *Deref or an *External. It does not look through aliases.
func Root(e Expr) Expr {
	for p := Prefix(e); p != nil; p = Prefix(e) {
		e = p
	}
	return e
}

// ClassOf returns the class of the object that e names, or syntax.NoClass for a mere value.
func ClassOf(e Expr) Class {
	switch root := Root(e).(type) {
	case *Ref:
		return root.Object.Class
	case *Deref:
		return syntax.Variable
	case *External:
		return root.Class
	}
	return syntax.NoClass
}
