package vhdl

import (
	"errors"
	"fmt"
	"runtime"
	"strings"

	"github.com/riser-sim/riser/vhdl/internal/diag"
	"github.com/riser-sim/riser/vhdl/internal/ir"
)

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

func badInput(format string, args ...any) *Error {
	return &Error{Cause: BadInput, Message: fmt.Sprintf(format, args...)}
}

func (p *Program) render(cause Cause, d *diag.Diagnostic) *Error {
	if !d.Span.IsValid() {
		return &Error{Cause: cause, Message: strings.TrimSpace(strings.TrimPrefix(d.Render(&p.files), "error:"))}
	}
	return &Error{Cause: cause, Message: strings.TrimSuffix(d.Render(&p.files), "\n"), Positioned: true}
}

// contain, when deferred, turns a panic into an error.
func contain(err *error) {
	switch cause := recover(); {
	case cause == nil:
	case cause == any(ir.ErrArenaFull):
		*err = badInput("%v", cause)
	default:
		*err = internal(errors.New(fmt.Sprint(cause) + " (" + panicPlace() + ")"))
	}
}

func internal(err error) *Error {
	return &Error{Cause: Internal, Message: "internal error in the VHDL compiler: " + err.Error()}
}

// panicPlace names the innermost calls of ours that led to the panic being recovered.
func panicPlace() string {
	const maxCalls = 4
	var places []string
	counters := make([]uintptr, 32)
	frames := runtime.CallersFrames(counters[:runtime.Callers(3, counters)])
	for more := true; more && len(places) < maxCalls; {
		var frame runtime.Frame
		frame, more = frames.Next()
		if _, file, ours := strings.Cut(frame.File, "/vhdl/"); ours {
			places = append(places, fmt.Sprintf("%s:%d", strings.TrimPrefix(file, "internal/"), frame.Line))
		}
	}
	return strings.Join(places, ", ")
}
