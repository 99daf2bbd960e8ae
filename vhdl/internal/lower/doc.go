// Package lower turns the checked tree into IR.
//
// Elaboration makes a [Program] and, for each region of the hierarchy, a
// [Scope], in which it declares things one by one. Whatever a scope declares has
// a fixed address and fixed bounds, so the code of a process instance is full of
// constants, and most of its checks fold away as it is built. Elaboration-time
// expressions take the same path, and are run only if they do not fold.
//
// Lowered code knows signals and time only through [Signals] and [Kernel].
//
// # Layout
//
// Values have no padding and no pointers within them (shape.go). An enumeration
// of up to 256 literals takes one byte, and a longer one four; an integer four
// or eight, as its base range needs; a physical or real value eight; an access
// value or a file four. Fields follow each other, and so do elements, from left
// to right and row by row. Bounds are never stored with a value, except on the
// heap: they are a [Shape], whose numbers are constants wherever possible.
//
// # Subprograms
//
// A call is an intrinsic, is inlined, or goes to a copy of the subprogram that
// is specialised on what is constant about its arguments (call.go). A copy that
// has nothing to do with signals is built when it is first run. One that has
// belongs to one process, and to the signals that it is given.
//
// A process that waits is a function that returns at each wait and goes on from
// there when called again. What it needs afterwards is in its frame (frame.go).
package lower
