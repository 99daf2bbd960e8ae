package vhdl

import "io"

// Standard is an edition of the language.
type Standard int

// The editions. AnyStandard accepts designs of either era.
const (
	AnyStandard Standard = iota
	VHDL93
	VHDL08
)

// Options say how sources are compiled.
type Options struct {
	Standard Standard

	// Strict refuses what the standard forbids but vendors' tools accept.
	Strict bool

	// Warnings receives the warnings of compilation and elaboration. It may be nil.
	Warnings io.Writer
}

// Program is a set of compiled libraries.
type Program struct{}

// Compile checks sources, which may come in any order. The libraries STD and
// IEEE are built in.
func Compile(sources []Source, options Options) (*Program, error) {
	return nil, errUnbuilt
}

var errUnbuilt = &Error{Cause: Internal, Message: "not implemented"}

// Add checks more sources, which may use those that the program has.
func (p *Program) Add(sources []Source) error { return errUnbuilt }

// Entities describes the entities of the sources, in their order.
func (p *Program) Entities() []Entity { return nil }
