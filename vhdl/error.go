package vhdl

// Cause says whose fault an [Error] is.
type Cause int

// The causes.
const (
	BadInput Cause = iota + 1 // the sources or the options are wrong
	Failed                    // an assertion or a run-time check of the design failed
	Internal                  // this package broke
)

// Error is a failure, worded for the author of the design.
type Error struct {
	Cause Cause

	// Message may have several lines. A diagnostic starts with its position and
	// shows the source line.
	Message string

	// Positioned says that Message starts with FILE:LINE:COLUMN.
	Positioned bool
}

func (e *Error) Error() string { return e.Message }
