package machine

import (
	"context"
	"errors"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim/internal/user"
	"github.com/riser-sim/riser/internal/design"
	"github.com/riser-sim/riser/plugins/host"
	"github.com/riser-sim/riser/vhdl"
)

// The ways in which a run can go wrong. Each is the exit status of the command.
const (
	Failed   = 1 // the guest or a card failed the test
	BadInput = 2 // the options or the files that they name are wrong
	Broken   = 3 // a plugin or riser itself broke
)

// An Error is a run that did not pass.
type Error struct {
	Status int // Failed, BadInput or Broken
	Err    error
}

func (e *Error) Error() string { return e.Err.Error() }

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Err }

// classify wraps an error with the status that its type implies, or else with the given one.
func classify(err error, status int) error {
	if _, classified := errors.AsType[*Error](err); classified || err == nil || isCancellation(err) {
		return err
	}
	if e, ok := errors.AsType[*vhdl.Error](err); ok {
		status = design.StatusOf(e)
	} else if _, ok := errors.AsType[*bus.Failure](err); ok {
		status = Failed
	} else if _, ok := errors.AsType[user.Mistake](err); ok {
		status = BadInput
	} else if _, ok := errors.AsType[*host.Error](err); ok {
		status = Broken
	}
	return &Error{status, err}
}

func isCancellation(err error) bool {
	return errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
}
