package lower

import (
	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// Kernel is what any lowered code may need of the simulation. All times in this
// package count femtoseconds.
type Kernel interface {
	// Now builds the code that yields the current time.
	Now(b *ir.Builder) ir.Value

	// Report is called as a report is made. An error ends the run.
	Report(r Report) error

	// Stop is called by STOP and FINISH of STD.ENV, and returns the error that ends the run.
	Stop(status int64, finish bool) error

	// External finds the object that an external name, written in from, stands
	// for. Indexes is parallel to name.Path.
	External(from *Scope, name *tree.External, indexes []int64) (*Scope, *tree.Object, error)
}

// Report is a report statement or a failed assertion.
type Report struct {
	Span      source.Span // never in a built-in library: then that of the user's call
	Scope     *Scope
	Severity  int    // the position in SEVERITY_LEVEL
	Message   string // in UTF-8
	Assertion bool
	Builtin   bool // made by a built-in library
}

// Signal is the kernel's name for a signal or port. It must be comparable.
type Signal any

// Part is a part of a signal that is known at elaboration.
type Part struct {
	Signal Signal
	Offset int64 // in bytes
	Shape  *Shape
}

// Place is a part of a signal that may be known only as the code runs.
type Place struct {
	Signal       Signal
	Offset, Size ir.Value // in bytes, and already checked; Size may be 0
	Shape        *Shape   // its bounds may not be constants

	// The place lies within the bytes from Lo up to but not including Hi.
	Lo, Hi int64
}

// Signals builds the code by which one process uses signals. All calls come
// during [Scope.Process], though not all with the same builder: a subprogram may
// be a function of its own.
type Signals interface {
	// Read returns the address of the current value of p.
	Read(b *ir.Builder, p Place) ir.Value

	// Attribute returns an attribute from tree.Event to tree.DrivingValue: for
	// LastValue and DrivingValue, the address of the value.
	Attribute(b *ir.Builder, p Place, attr tree.Attr) ir.Value

	// Edge returns RISING_EDGE or FALLING_EDGE of a STD_ULOGIC, BIT or BOOLEAN.
	Edge(b *ir.Builder, p Place, rising bool) ir.Value

	// Drive schedules one element of a waveform.
	Drive(b *ir.Builder, p Place, t Transaction)

	// Force forces p, or releases it if value is nil.
	Force(b *ir.Builder, p Place, mode tree.Mode, value *Source)

	// Wait begins a wait statement. The process's function returns right after.
	Wait(b *ir.Builder, w Wait) Waiting
}

// Transaction is an element of a waveform, with all its checks made.
type Transaction struct {
	Span  source.Span
	Value *Source // nil for a null transaction

	// Reject is the pulse rejection limit: the constant 0 for transport delay and
	// for each element but the first.
	After, Reject ir.Value

	// Disconnect marks a null transaction whose delay is that of the signal's
	// disconnection specification. After and Reject are then absent.
	Disconnect bool
}

// Wait is a wait statement. With neither On nor Timeout it lasts for ever.
type Wait struct {
	Span    source.Span
	On      []Trigger
	Timeout ir.Value // not negative; absent if there is none
}

// Trigger is a member of a sensitivity set.
type Trigger struct {
	Place // constant, unless a procedure was given a signal that is not

	// Edge, if not AnyEdge, says that waking is of no use unless this scalar has
	// just had an event to '1' or 'H' (Rising), or to '0' or 'L' (Falling). The
	// kernel may ignore it.
	Edge Edge
}

// Edge is the kind of event that matters to a wait.
type Edge uint8

// The edges.
const (
	AnyEdge Edge = iota
	Rising
	Falling
)

// Waiting builds the rest of a wait statement, where the process has resumed. No
// ir.Value from before is valid there, unless it is a constant.
type Waiting interface {
	// TimedOut returns whether the timeout has expired. It is asked only of a
	// wait that has one and a condition.
	TimedOut(b *ir.Builder) ir.Value

	// Again goes on waiting, with the same deadline, since the condition is false.
	// The function returns right after.
	Again(b *ir.Builder)

	// End ends the wait.
	End(b *ir.Builder)
}
