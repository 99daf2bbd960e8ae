// Package analog integrates systems of equations as discrete events. It knows
// nothing of VHDL.
//
// A [System] is variables and statements over a graph of expressions (expr.go).
// Kirchhoff's laws add more statements (network.go). [System.Islands] cuts it into
// the parts that share no variable, each of which has events of its own.
//
// The conditions of an [Island] choose its equations. Each choice is a mode, made
// when it is first met: its equations are matched with unknowns and put in order
// (structure.go), and solved into a tape of arithmetic (mode.go).
//
// At each event, an island settles on a mode (island.go) and plans one step
// (step.go). The step ends when a variable has moved by half of its quantum, or a
// comparison changes; an input may cut it short. Where explicit steps would be too
// short to show any motion, it takes implicit ones, or comes to rest (stiff.go).
//
// Results are the same on every host. Only the four operations and the square root
// are used, and a product is always rounded, by [mul], before it is added.
package analog

// mul is a product that the compiler must not fuse with a sum, as it would on arm64.
func mul(x, y float64) float64 { return float64(x * y) }
