// Package netlist is an elaborated VHDL design taken apart, so that each process can be a DEVS model.
package netlist

import "errors"

// Of takes apart a *vhdl.Simulation that has not run. Package vhdl sets it, so that it need not export the means.
var Of func(simulation any) (*Design, error)

// ErrFinished is the error of a step in which the design has called std.env.finish or stop.
var ErrFinished = errors.New("the design has finished")

// Design is processes and the nets between them.
type Design struct {
	Nets      []Net
	Processes []Process
}

// Role says how a net stands to the top entity.
type Role uint8

// The roles.
const (
	Inner  Role = iota
	Shown       // a signal or a quantity of its architecture
	Input       // a port
	Output      // a port of any other mode
)

// A Net is a scalar of a signal. Its value is a number, or the position of a literal.
type Net struct {
	Path    string // within the top entity
	Role    Role
	Logic   bool // std_ulogic, and so resolved if it has several drivers
	Initial float64
}

// A Process is a process of the design, or the integrator of a system of equations.
type Process struct {
	Path, Position  string
	Integrator      bool
	Inputs, Outputs []int // of the nets; there is an output for each driver
	Runner
}

// A Value is that of an input or an output, by its index.
type Value struct {
	Index int
	Value float64
}

// A Runner runs a process. A delta cycle is two steps of DEVS. In the first, the
// processes send the transactions that are due to their signals. In the second, the
// signals send those on, and the processes resume.
type Runner interface {
	// Next returns the time, in femtoseconds, at which Output is due, or the greatest integer.
	Next() int64

	// Output returns the new values of the drivers. A Step with due set follows.
	Output() []Value

	Step(now int64, due bool, inputs []Value) error
}
