package machine

import (
	"cmp"
	"context"
	"fmt"

	"github.com/riser-sim/riser/bus"
)

// stride is how much is simulated between looks at the outside world. It is a
// whole number of microseconds, at which cards catch up anyway, so it changes no result.
const stride = 2 * bus.Millisecond

// idleTimeout ends a run that has no guest, and steps that never end.
const idleTimeout = 10 * bus.Second

// Run builds a machine and runs it until the guest ends the run, something fails
// or ctx is cancelled. The error is then nil, an [*Error] or that of ctx. Once
// the machine has started there is a summary, and every file is complete,
// whatever the error.
func Run(ctx context.Context, options Options) (*Summary, error) {
	m, err := Open(ctx, options)
	if err != nil {
		return nil, err
	}
	return m.Run(ctx)
}

// Run runs the machine to its end, and releases it.
func (m *Machine) Run(ctx context.Context) (*Summary, error) {
	return m.finish(guarded(Broken, func() error {
		finish, err := m.goLive(ctx)
		if err != nil {
			return classify(err, BadInput)
		}
		result := m.user.Conclude(m.run(ctx))
		finish(result)
		return result
	}))
}

func (m *Machine) run(ctx context.Context) error {
	o := m.options
	limit := cmp.Or(o.Timeout, bus.Never)
	if o.Timeout == 0 && !m.hasGuest && m.live.session == nil && o.DEVS == "" {
		limit = m.board.Now() + idleTimeout
	}
	if o.SaveAt != nil {
		at := (min(*o.SaveAt, bus.Never-bus.Microsecond) + bus.Microsecond - 1) / bus.Microsecond * bus.Microsecond
		ended, err := m.runUntil(ctx, min(at, limit))
		switch {
		case ended && err == nil:
			return &Error{BadInput, fmt.Errorf("the run ended at %v, before --save-at, so %s was not written", m.board.Now(), o.Save)}
		case ended:
			return err
		case at <= limit:
			if err := m.save(o.Save); err != nil {
				return classify(err, BadInput)
			}
		}
	}
	if ended, err := m.runUntil(ctx, limit); ended {
		return err
	}
	reason := "the run timed out"
	if _, address := m.board.Processor().Progress(); m.hasGuest {
		reason += fmt.Sprintf(", with the guest at %#x", address)
	}
	return &bus.Failure{At: m.board.Now(), Reason: reason}
}

// runUntil returns whether the run has ended, and then its result.
func (m *Machine) runUntil(ctx context.Context, limit bus.Time) (bool, error) {
	for {
		next := limit
		if start := m.board.Now() / stride * stride; limit-start > stride {
			next = start + stride
		}
		m.checkPlugins()
		ended, result := m.runBoard(ctx, next)
		if err := m.console.Flush(); err != nil && result == nil {
			return true, &Error{BadInput, fmt.Errorf("cannot write the guest's output: %w", err)}
		}
		if path := m.user.Saves(); path != "" && !ended && !m.muted {
			if err := m.save(path); err != nil {
				return true, classify(err, BadInput)
			}
		}
		switch {
		case ended:
			return true, result
		case ctx.Err() != nil:
			return true, ctx.Err()
		case m.board.Now() >= limit:
			return false, nil
		}
		if m.options.Progress != nil && !m.options.sharesTerminal() {
			instructions, _ := m.board.Processor().Progress()
			m.options.Progress(m.board.Now(), instructions)
		}
	}
}
