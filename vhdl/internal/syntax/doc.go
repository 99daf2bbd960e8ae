// Package syntax turns VHDL-93 and VHDL-2008 text into a syntax tree.
//
// The tree is in ast_expr.go, ast_decl.go, ast_stmt.go and ast_unit.go. It says
// only what the grammar can tell: a(b) is an Apply whether it calls, indexes,
// slices, converts or constrains, and wherever a name could stand for a value,
// a range or a subtype, the tree has an Expr. The parser checks what needs no
// declarations: closing names, which declarations and interface classes a region
// allows, the order of associations, and the edition of each construct.
//
// A tree is never changed after parsing, so it may be checked many times. Units
// with syntax errors are left out of it, so it has no error nodes.
package syntax
