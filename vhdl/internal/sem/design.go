// Package sem checks VHDL and makes the tree of package tree.
package sem

import (
	"errors"

	"github.com/riser-sim/riser/vhdl/internal/diag"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// Input is a file and the library that it goes into.
type Input struct {
	Library string // in lower case
	File    *source.File
}

// Design is a set of checked libraries. It and its trees check some things on
// first use, so only one goroutine at a time may use them.
type Design struct {
	Std      syntax.Std // Std93 or Std08: the rules that the design was checked by
	Standard *tree.Standard

	// The units of the inputs, in the order of the inputs.
	Entities       []*tree.Entity
	Configurations []*tree.Configuration
}

// Check parses and checks the inputs, which may come in any order, and adds to
// files the built-in libraries that they use. The design is fit to elaborate
// only if diags has no errors. Its methods report to diags too.
func Check(files *source.Set, inputs []Input, options syntax.Options, diags *diag.List) *Design {
	diags.Errorf(source.Span{}, "checking is not implemented")
	return &Design{}
}

// Architectures returns the architectures of an entity. The default is the last.
func (d *Design) Architectures(e *tree.Entity) []*tree.Architecture { return nil }

// IsInstantiated reports whether another unit instantiates, binds or configures e.
func (d *Design) IsInstantiated(e *tree.Entity) bool { return false }

// Bind returns what an instance stands for, given the configuration, or nil, of
// the block that it is directly in. It applies specifications, incremental
// binding and the defaults, and gives one Binding for equal arguments. It returns
// nil if the instance is unbound, or after reporting an error.
func (d *Design) Bind(instance *tree.Instance, config *tree.BlockConfig) *tree.Binding { return nil }

// GenericValue checks text, as given on a command line, as the value of a
// generic of a top entity. A string needs no quotes.
func (d *Design) GenericValue(generic *tree.Object, text string) (tree.Expr, error) {
	return nil, errors.New("not implemented")
}
