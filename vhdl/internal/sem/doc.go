// Package sem checks VHDL and makes the tree of package tree.
//
// A design unit is checked when it is first named (library.go), which orders
// the units. A checker is a place in the text: a scope and what encloses it.
//
// Expressions take two passes (operand.go). Going up, analyze finds each meaning
// that an operand could have; going down, resolve picks the one that fits the
// type wanted, and builds its tree. What is in error has the invalid type, which
// fits anything, so that one fault gives one message.
//
// A generic unit is checked once with opaque generics, and again for each
// instance with the actuals in their place (generic.go).
//
// A rule that vendor tools do not enforce is reported through tolerate: as one
// warning a run, or as an error if the options are strict.
package sem
