package tree

import (
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
)

// Loc is the text that a node comes from.
type Loc source.Span

// Span returns the text that the node comes from.
func (l Loc) Span() source.Span { return source.Span(l) }

// Decl is something that has a name. A list of declarations is in the order of
// elaboration, and holds *Object, *TypeDecl, *Subprogram, *Disconnection and,
// in VHDL-2008, *Package and *PackageBody.
type Decl interface {
	Span() source.Span
	Head() *Named
}

// Named is what every declaration has.
type Named struct {
	Loc         // of the name
	Name string // as in syntax.Ident; "" for a statement without a label

	// Parent is the innermost unit, subprogram, protected type, component or
	// concurrent statement around the declaration; nil for a library unit.
	Parent Decl
}

// Head returns the name, place and parent of the declaration.
func (n *Named) Head() *Named { return n }

// Class is the class of an object.
type Class = syntax.Class

// Mode is the mode of an interface object; syntax.NoMode for any other object.
type Mode = syntax.Mode

// Role says what declares an object.
type Role uint8

// The roles.
const (
	Declared Role = iota // by an object or alias declaration, or implicitly
	Generic
	Port
	Parameter
	LoopParameter
	GenerateParameter
)

// Object is a constant, signal, variable or file.
//
// A deferred constant is one Object, listed only in the package body; its Init
// is set once Package.Body has been called.
type Object struct {
	Named
	Class  Class
	Role   Role
	Mode   Mode
	Type   *Type    // if not constrained, the bounds come from Init, Alias or the actual
	Bounds []*Range // to compute first; see Range
	Init   Expr     // the value or default; may be nil

	// Alias is the name of the object of which this is another view. Class and
	// Mode are that object's.
	Alias Expr

	Shared   bool
	Deferred bool
	Kind     syntax.SignalKind
	Implicit *Implicit // nil unless the language declares this signal
	Analog   *Analog   // nil unless it belongs to the analog part of a design

	OpenKind, Path Expr // of a file that its declaration opens; else both nil
}

// Implicit defines GUARD, or a signal that is an attribute of another. The
// latter is listed in the innermost process or block around its use.
type Implicit struct {
	Attr   Attr // Delayed, Stable, Quiet, Transaction or Guard
	Signal Expr // the prefix, a static name
	Delay  Expr // never nil for the first three

	Value       Expr // of GUARD
	Sensitivity []Expr
}

// TypeDecl declares a type or a subtype whose bounds are not all literals, or a
// protected type's body. Other types need no elaboration and are not listed.
type TypeDecl struct {
	Named
	Type   *Type
	Bounds []*Range
}

// Disconnection gives the delay with which guarded assignments turn off the
// drivers of some signals. It has no name.
type Disconnection struct {
	Named
	Signals []Expr
	After   Expr
}

// Subprogram is a function or a procedure: one value for its declaration and
// its body, listed where the body stands. Predefined ones are not listed.
type Subprogram struct {
	Named
	Params []*Object
	Result *Type // nil for a procedure
	Impure bool
	Op     Op // NoOp unless predefined

	Foreign string // the value of attribute FOREIGN

	// Load makes the body. It is nil if there is none.
	Load func() *Body
}

// Body returns the body, which for a built-in library is checked on first use.
// It is nil for a predefined operation, and for a subprogram of a built-in
// package that has no body in VHDL.
func (s *Subprogram) Body() *Body {
	if s.Load == nil {
		return nil
	}
	return s.Load()
}

// Body is the body of a subprogram.
type Body struct {
	Loc
	Decls []Decl
	Stmts []Stmt
	Waits bool // has a wait statement of its own
}

// Op is a predefined operation. The types of the subprogram's parameters say
// which form is meant: And may take two scalars, two arrays, one of each, or,
// as a reduction, one array.
type Op uint8

// The predefined operations (IEEE 1076-2008, 5 and 9.2).
const (
	NoOp Op = iota

	And // the first four short-circuit on two scalars
	Or
	Nand
	Nor
	Xor
	Xnor
	Not
	Condition // ?? of BIT

	Equal
	NotEqual
	Less
	LessEqual
	Greater
	GreaterEqual

	MatchEqual // of BIT and STD_ULOGIC, and the first two of their vectors
	MatchNotEqual
	MatchLess
	MatchLessEqual
	MatchGreater
	MatchGreaterEqual

	Sll
	Srl
	Sla
	Sra
	Rol
	Ror

	Add
	Subtract
	Concat // each operand is an array or an element
	Multiply
	Divide
	Mod
	Rem
	Power
	Identity
	Negate
	Abs

	Minimum // of two scalars, two vectors, or the elements of one vector
	Maximum
	ToString // of one scalar or one vector of characters

	Deallocate
	FileOpen // (f, name, kind) or (status, f, name, kind)
	FileClose
	Read // (f, value) or (f, value, length)
	Write
	Flush
	EndFile
)

// Association joins a generic, a port or a parameter, or a part of one, with its actual.
type Association struct {
	Loc
	Formal *Object
	Part   Expr // nil for the whole; else a static name whose root is a Ref to Formal

	// Actual is nil if the formal is open, when its default applies. The actual
	// of a port is a static signal name, or else an expression: static if
	// Sensitivity is empty, otherwise assigned as by a concurrent statement.
	Actual      Expr
	Sensitivity []Expr
	IsSignal    bool // Actual names a signal, and the formal is one

	In  *Conversion // applied to the actual's value; may be nil
	Out *Conversion // applied to the formal's value; may be nil
}

// Conversion is a function of one parameter or, if Func is nil, a type conversion.
type Conversion struct {
	Func *Subprogram
	Type *Type // of the result
}
