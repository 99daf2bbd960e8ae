package processor

import (
	"context"
	"fmt"
	"net"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/gdb"
)

// A Debuggee is a processor that gdb can stop.
type Debuggee struct {
	*Processor
	stub *gdb.Stub // or nil
}

// Debuggable makes the components of a processor's model debuggees.
func Debuggable(model bus.Model) bus.Model {
	construct := model.New
	model.New = func(s *bus.Socket) (bus.Component, error) {
		component, err := construct(s)
		if err != nil {
			return nil, err
		}
		return &Debuggee{Processor: component.(*Processor)}, nil
	}
	return model
}

// InstructionTime returns how long each instruction takes.
func (p *Processor) InstructionTime() bus.Time { return p.state.Clock.Step }

// Debug starts a stub, and returns what ends it.
func (d *Debuggee) Debug(ctx context.Context, listener net.Listener, narrow bool, hold func(bool)) (finish func(error)) {
	d.stub = gdb.New(ctx, gdb.Config{
		Core: d.core, Listener: listener, Narrow: narrow, Hold: hold,
		Time: func() string { return fmt.Sprintf("%v, %d instructions", d.now(), d.core.Retired()) },
	})
	return d.stub.Finish
}

// now returns the processor's own time.
func (d *Debuggee) now() bus.Time { return max(d.socket.Now(), d.state.Clock.Reached) }

// Execute implements [bus.Processor]. After a stop it goes on without returning,
// since the board would catch up, and show the guest a card's interrupt sooner
// than in a run with no debugger.
func (d *Debuggee) Execute(limit bus.Time) (reached bus.Time, asleep bool) {
	if d.stub == nil {
		return d.Processor.Execute(limit)
	}
	for step, killed := d.stub.Attend(); !killed; {
		bound := limit
		if step {
			bound = d.now() + 1
		}
		reached, asleep = d.Processor.Execute(bound)
		stopped := d.stub.Ran()
		if stopped {
			step, killed = d.stub.Attend()
		}
		// After an access the board has caught up anyway, and its deadline may have moved.
		if !killed && (!stopped || asleep || reached >= limit || reached == d.socket.Now()) {
			return reached, asleep
		}
	}
	d.socket.AdvanceTo(d.now())
	d.socket.Fail("gdb killed the guest")
	return d.now(), false
}
