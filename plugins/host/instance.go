package host

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/plugins/internal/protocol"
	"github.com/riser-sim/riser/plugins/internal/wires"
)

// An instance is a component in a plugin, as its board sees it.
type instance struct {
	plugin  *Plugin
	number  uint32
	socket  *bus.Socket
	created bool

	links     []*bus.Link // by port; nil for a signal
	pins      [][]*pin    // by port and element
	timers    []*bus.Timer
	functions []*bus.PCIFunction
	i2c       []*i2cEnd
	aborts    []bool // by function: DMA outside memory is not its fault
}

// A frame is all that one event needs.
type frame struct {
	protocol.ReplyFrame
	protocol.Workspace
	result   protocol.Result // of the last action
	isResult protocol.Event_Result
	answer   protocol.Event
}

type pin struct {
	wires.Wire
	port bus.Port
	told protocol.Pin // with the value that the plugin has
}

func (p *Plugin) create(number uint32, model bus.Model, s *bus.Socket) (bus.Component, error) {
	p.instances++
	in := &instance{plugin: p, number: p.instances, socket: s, links: make([]*bus.Link, len(model.Ports)), pins: make([][]*pin, len(model.Ports))}
	for i, port := range model.Ports {
		if port.Kind.IsBus() {
			in.links[i] = s.Link(port.Name)
		} else {
			in.pins[i] = pinsOf(s, i, port)
		}
	}
	create := &protocol.Create{Model: number, Name: protocol.Valid(s.Name())}
	for _, g := range model.Generics {
		create.Generics = append(create.Generics, protocol.FromGeneric(g.Name, wires.Generic(s, g)))
	}
	_, err := in.ask(&protocol.Event{What: &protocol.Event_Create{Create: create}})
	in.created = true
	return in, err
}

// Reset implements [bus.Component].
func (in *instance) Reset() { in.tell(&protocol.Event{What: &protocol.Event_Reset_{}}) }

// State implements [bus.Component]. Encoding and decoding it ask the plugin.
func (in *instance) State() any { return &remoteState{in} }

// Close lets the component finish its files.
func (in *instance) Close() error {
	if in.plugin.broken != nil {
		return nil //nolint:nilerr // the run has ended with that
	}
	_, err := in.ask(&protocol.Event{What: &protocol.Event_Close{}})
	if in.plugin.broken != nil {
		return fmt.Errorf("at %v, component %q is faulty: %w", in.socket.Now(), in.socket.Name(), err)
	}
	return err
}

type remoteState struct{ instance *instance }

func (s *remoteState) GobEncode() ([]byte, error) {
	result, err := s.instance.ask(&protocol.Event{What: &protocol.Event_Save{}})
	return slices.Clone(result.GetData()), err
}

func (s *remoteState) GobDecode(data []byte) error {
	_, err := s.instance.ask(&protocol.Event{What: &protocol.Event_Restore{Restore: data}})
	return err
}

// ask sends an event that the component may refuse.
func (in *instance) ask(event *protocol.Event) (*protocol.Result, error) {
	result, err := in.exchange(event)
	if err == nil && result.Error != "" {
		err = errors.New(printable(result.Error))
	}
	return result, err
}

// tell sends an event, and ends the run if the plugin breaks. It then returns nil.
func (in *instance) tell(event *protocol.Event) *protocol.Result {
	result, err := in.ask(event)
	if err != nil {
		in.socket.Fault("%w", in.plugin.fail("failed: %v", err))
		return nil
	}
	return result
}

// serve has the plugin answer a transaction.
func (in *instance) serve(t *bus.Transaction, event *protocol.Event) bus.Response {
	result := in.tell(event)
	if result == nil {
		return bus.Aborted
	}
	response, err := protocol.ToResponse(t, result)
	if err != nil {
		in.socket.Fault("%w", in.plugin.fail("gave a malformed reply: %v", err))
	}
	return response
}

// exchange sends an event and does the plugin's actions until it is done. The
// result lasts until the next event. The event may be used again once it is sent.
func (in *instance) exchange(event *protocol.Event) (*protocol.Result, error) {
	p := in.plugin
	if p.depth == 0 {
		p.events.Add(1)
	}
	f := p.frames.At(p.depth)
	p.depth++
	defer func() { p.depth-- }()
	for reply := &f.Reply; p.broken == nil; {
		if err := in.turn(event, f); err != nil {
			return nil, p.lost(err)
		}
		p.relay()
		if len(reply.Actions) == 0 && reply.Done == nil {
			return nil, p.fail("gave a malformed reply: it has no actions and is not done")
		}
		for _, action := range reply.Actions {
			if err := in.do(action, f); err != nil {
				return nil, p.fail("%v", err)
			}
		}
		if reply.Done != nil && p.broken == nil {
			return reply.Done, nil
		}
		f.isResult.Result, f.answer.What, event = &f.result, &f.isResult, &f.answer
	}
	return nil, p.broken
}

func (in *instance) turn(event *protocol.Event, f *frame) error {
	event.Instance, event.Time, event.Pins = in.number, int64(in.socket.Now()), event.Pins[:0]
	for _, pins := range in.pins {
		for _, pin := range pins {
			if value := pin.Get(); value != pin.told.Value {
				pin.told.Value, event.Pins = value, append(event.Pins, &pin.told)
			}
		}
	}
	p := in.plugin
	if p.usage != nil {
		defer p.usage.add(time.Now())
	}
	p.waiting.Store(true)
	defer p.waiting.Store(false)
	// If gRPC cannot send, it gives the reason to the next receiver.
	if err := p.stream.Send(event); err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	return p.stream.Receive(&f.ReplyFrame)
}

func (u *Usage) add(start time.Time) { u.Calls, u.Time = u.Calls+1, u.Time+time.Since(start) }

func pinsOf(s *bus.Socket, number int, port bus.Port) []*pin {
	var pins []*pin
	for element, wire := range wires.Of(s, port) {
		pins = append(pins, &pin{Wire: wire, port: port, told: protocol.Pin{Port: uint32(number), Element: uint32(element)}})
	}
	return pins
}
