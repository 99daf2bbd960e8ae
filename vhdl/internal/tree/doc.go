// Package tree is VHDL after checking: what package sem makes, and what
// elaboration and lowering read.
//
// Every name is bound, every expression has a type, and every overload is
// resolved. The tree is also smaller than the language:
//
//   - Operators are calls. A predefined operation is a Subprogram with an Op.
//   - A locally static scalar is an Int or a Real, unless computing it fails or
//     needs a library function; then it is left to run time.
//   - Concurrent assignments, assertions and calls are processes. Conditional,
//     selected and guarded assignments are If and Case statements.
//   - Sensitivity sets and the signals that a process drives are spelled out.
//   - Implicit signals and the values of user attributes are declared objects.
//   - Associations are in the order of the formals, with none left out.
//   - Generic types, subprograms and packages are instantiated. What is not
//     instantiated is in no list of declarations, and nor are use clauses,
//     groups, specifications of bindings or aliases of anything but objects.
//
// Values are never checked against subtypes here: an assignment, association,
// return, Convert or Qualify implies the check, and the sliding of index ranges.
//
// Values of type TIME count femtoseconds, whatever the resolution of a run.
//
// The types are in type.go, declarations in decl.go, expressions in expr.go,
// sequential statements in stmt.go, and design units with their concurrent
// statements in unit.go. Readers must not change a tree.
package tree
