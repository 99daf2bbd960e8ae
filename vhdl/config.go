package vhdl

import (
	"io"
	"math"
)

// Time is a count of steps of the simulation's [Resolution].
type Time int64

// Never is later than any event.
const Never Time = math.MaxInt64

// Resolution is the shortest time.
type Resolution int

// The resolutions.
const (
	Femtosecond Resolution = iota
	Picosecond
)

// Config says what to simulate, and how.
type Config struct {
	// Top is an entity or a configuration: [LIBRARY.]NAME[(ARCHITECTURE)]. If it
	// is empty, the library "work" must have one root.
	Top string

	// Generics gives generics of the top entity, by name. A value is a VHDL
	// literal; a string or a vector needs no quotes.
	Generics map[string]string

	Resolution Resolution
	Analog     Analog

	// Interpret runs the reference engine even where there is a native one.
	Interpret bool

	// EveryEdge runs every process at every edge of its clock, and skips none. It changes no result.
	EveryEdge bool

	// FloatUndriven makes a std_logic output port with no source and no default
	// contribute 'Z' where the standard says 'U'.
	FloatUndriven bool

	// ZeroRegisters starts as '0' each std_logic signal that a clocked process
	// drives and that would start as 'U', as an FPGA does.
	ZeroRegisters bool

	// Profile has the run sampled for [Simulation.Profile], which slows it a little.
	Profile bool

	// CountEdges keeps the counts of [Simulation.Edges].
	CountEdges bool

	// StopOnError ends the run at an assertion of severity error. Otherwise the
	// run goes on, and fails in [Simulation.Close].
	StopOnError bool

	// Output receives reports and std.textio.output, and Input is
	// std.textio.input. Either may be nil.
	Output io.Writer
	Input  io.Reader

	// Progress, if set, is called every few milliseconds of a long RunUntil.
	Progress func(now Time)
}
