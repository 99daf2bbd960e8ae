package vhdl

// Entity describes an entity. Names are in lower case.
type Entity struct {
	Library, Name   string
	Position        string // FILE:LINE:COLUMN
	Generics, Ports []Port

	// Parents are the entities that instantiate it, directly or as a component,
	// each as LIBRARY.NAME.
	Parents []string
}

// Port describes a port or a generic.
type Port struct {
	Name       string
	Position   string // FILE:LINE:COLUMN
	Mode       Mode
	Type       Type
	HasDefault bool
}

// Mode is the direction of a port.
type Mode int

// The modes.
const (
	In Mode = iota
	Out
	InOut
	Buffer
	Linkage
)

func (m Mode) String() string { return [...]string{"in", "out", "inout", "buffer", "linkage"}[m] }

// Kind is a class of types.
type Kind int

// The kinds.
const (
	Other Kind = iota
	Logic      // std_ulogic and its subtypes, std_logic among them
	Bit
	Boolean
	Enumeration // any other, character too
	Integer
	Real
	Physical
	Array
	Record
)

// Type describes a subtype.
type Type struct {
	Kind Kind

	// Name is the nearest named subtype, and Base its type, each with its library
	// and package if it has them: "ieee.std_logic_1164.std_logic".
	Name, Base string

	// Resolved says that a scalar has a resolution function.
	Resolved bool

	// An array has an Element. It has a Length, which is -1 if that depends on
	// generics or on the actual, and otherwise the bounds of its first dimension.
	Element     *Type
	Length      int
	Left, Right int64

	Fields   []Field  // of a record
	Literals []string // of an enumeration, by position; a character has its quotes
}

// Field is an element of a record.
type Field struct {
	Name string
	Type Type
}
