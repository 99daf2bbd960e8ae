package tree

// Kind is the class of a type.
type Kind uint8

// The kinds. Opaque is a type that is incomplete, generic or in error; a design
// that checks clean has none.
const (
	Opaque Kind = iota
	Enum
	Integer
	Physical
	Floating
	Array
	Record
	Access
	File
	Protected
)

// Type is a type or a subtype. A subtype repeats all that it inherits, so only
// identity needs Base: two values have the same type if their Bases are equal.
//
// The base of an integer type has the range of an int32 if the declared range
// fits that, else that of an int64, as do physical types and universal_integer.
type Type struct {
	Named // a subtype without a declaration has the name of its type mark
	Kind  Kind
	Base  *Type // a base type is its own

	Universal bool

	// Resolution resolves a signal of this subtype as a whole. One that resolves
	// elements is in their subtype.
	Resolution *Subprogram

	Range    *Range   // of a scalar
	Literals []string // of an enumeration, as 'IMAGE gives them: idle, '0'
	Units    []Unit   // of a physical type, the primary first

	Indexes []*Type  // of an array: the index subtypes
	Ranges  []*Range // of an array: the index constraint, or nil if there is none
	Elem    *Type    // of an array, an access type or a file

	Fields []Field // of a record

	Nature *Nature // of the base type of a terminal

	// Members are what the body of a protected type declares. Each variable of
	// the type has its own objects among them.
	Members func() []Decl
}

// Unit is a unit of a physical type.
type Unit struct {
	Name  string
	Value int64 // in primary units
}

// Field is an element of a record.
type Field struct {
	Name string
	Type *Type
}

// IsScalar reports whether t is an enumeration, integer, physical or floating-point type.
func (t *Type) IsScalar() bool { return t.Kind >= Enum && t.Kind <= Floating }

// IsDiscrete reports whether t is an enumeration or integer type.
func (t *Type) IsDiscrete() bool { return t.Kind == Enum || t.Kind == Integer }

// IsComposite reports whether t is an array or a record.
func (t *Type) IsComposite() bool { return t.Kind == Array || t.Kind == Record }

// IsVector reports whether t is an array of one dimension.
func (t *Type) IsVector() bool { return t.Kind == Array && len(t.Indexes) == 1 }

// IsConstrained reports whether t fixes every index range, its elements' included.
func (t *Type) IsConstrained() bool {
	if t.Kind == Array {
		return t.Ranges != nil && t.Elem.IsConstrained()
	}
	for _, f := range t.Fields {
		if !f.Type.IsConstrained() {
			return false
		}
	}
	return true
}

// Range is a range of scalars, in one of three forms: Left and Right; the index
// range of the value Array; or the Same bounds as another range.
//
// Bounds that are not literals are computed once, by the declaration that lists
// the range in its Bounds (or by the loop or generate statement that runs over
// it), and every subtype that holds the same pointer then has those values. A
// range that nobody lists is computed where it is used.
type Range struct {
	Loc
	Type *Type // the subtype to which the bounds must belong, unless the range is null

	Left, Right Expr
	Downto      bool

	Array Expr // only its bounds are needed
	Dim   int  // of Array, from 0

	Same *Range

	Reverse bool // with Array or Same
}

// Ints returns the bounds of a discrete or physical range, if they are literals.
func (r *Range) Ints() (left, right int64, ok bool) {
	l, lok := r.Left.(*Int)
	h, hok := r.Right.(*Int)
	if !lok || !hok {
		return 0, 0, false
	}
	return l.Value, h.Value, true
}

// Limits is like Ints, but returns the low bound first. A null range has low > high.
func (r *Range) Limits() (low, high int64, ok bool) {
	low, high, ok = r.Ints()
	if r.Downto {
		return high, low, ok
	}
	return low, high, ok
}

// Standard holds the types of package STANDARD that the language itself uses.
type Standard struct {
	UniversalInteger, UniversalReal *Type

	Boolean, Bit, Character, SeverityLevel *Type
	Integer, Natural, Positive, Real, Time *Type
	String, BitVector                      *Type
	FileOpenKind, FileOpenStatus           *Type
}
