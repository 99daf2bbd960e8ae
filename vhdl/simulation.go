package vhdl

import (
	"context"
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

	// Interpret runs the reference engine even where there is a native one.
	Interpret bool

	// EveryEdge turns clock skipping off. It changes no result.
	EveryEdge bool

	// Period, if not 0, is the likely period of the design's clock.
	Period Time

	// FloatUndriven makes a std_logic output port with no source and no default
	// contribute 'Z' where the standard says 'U'.
	FloatUndriven bool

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

// Simulation is an elaborated design and its state. It must be closed.
type Simulation struct{}

// Elaborate makes a simulation at time 0. Once ctx is cancelled, Elaborate and
// [Simulation.RunUntil] return its error within milliseconds.
func (p *Program) Elaborate(ctx context.Context, config Config) (*Simulation, error) {
	return nil, errUnbuilt
}

// RunUntil simulates up to and including time t and returns t. It returns an
// earlier time after [Simulation.Pause], once the design has [Simulation.Finished],
// with an error, and, if t is [Never], when nothing is left to happen. After an
// error the simulation can only be read and closed.
func (s *Simulation) RunUntil(t Time) (Time, error) { return 0, errUnbuilt }

// Now returns the simulated time. It may be called from a watch.
func (s *Simulation) Now() Time { return 0 }

// Finished reports whether the design has called std.env.finish or stop.
func (s *Simulation) Finished() bool { return false }

// QuietUntil returns a time before which no watched net changes and the design
// neither reports nor fails, unless a [Driver] is set.
func (s *Simulation) QuietUntil() Time { return 0 }

// Statistics are counts of a simulation's work.
type Statistics struct {
	Cycles  int64 // simulation cycles that were run; no signal changes without one
	Skipped Time  // time that clock skipping jumped over
}

// Statistics returns the counts so far.
func (s *Simulation) Statistics() Statistics { return Statistics{} }

// Waves says what [Simulation.Record] writes.
type Waves struct {
	// Signals holds patterns for paths such as "tb.card.count", in which * stands
	// for any text. A pattern selects all below what it matches; none selects all.
	Signals []string

	// From and To bound the times that are written. A To of 0 means no end.
	From, To Time
}

// Record has the run written to w as a VCD file, which is complete after
// [Simulation.Close], however the run ends. It is called before the run.
func (s *Simulation) Record(w io.Writer, waves Waves) error { return errUnbuilt }

// Close writes how often warnings were repeated, completes the waves and the
// design's files, and releases the memory. It returns an error if something
// could not be written, or if a run that RunUntil did not fail had assertions of
// severity error.
func (s *Simulation) Close() error { return nil }
