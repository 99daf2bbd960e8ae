package host

import (
	"errors"
	"io"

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
	aborts    []bool // by function: DMA outside memory is not its fault
}

type pin struct {
	wires.Wire
	port bus.Port
	told uint64 // the value that the plugin has
}

func (p *Plugin) create(number uint32, model bus.Model, s *bus.Socket) (bus.Component, error) {
	p.instances++
	in := &instance{plugin: p, number: p.instances, socket: s, links: make([]*bus.Link, len(model.Ports)), pins: make([][]*pin, len(model.Ports))}
	for i, port := range model.Ports {
		if port.Kind.IsBus() {
			in.links[i] = s.Link(port.Name)
		} else {
			in.pins[i] = pinsOf(s, port)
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
		return nil // the run has ended with that
	}
	_, err := in.ask(&protocol.Event{What: &protocol.Event_Close{}})
	return err
}

type remoteState struct{ instance *instance }

func (s *remoteState) GobEncode() ([]byte, error) {
	result, err := s.instance.ask(&protocol.Event{What: &protocol.Event_Save{}})
	return result.GetData(), err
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

// exchange sends an event and does the plugin's actions until it is done.
func (in *instance) exchange(event *protocol.Event) (*protocol.Result, error) {
	p := in.plugin
	if p.depth == 0 {
		p.events.Add(1)
	}
	p.depth++
	defer func() { p.depth-- }()
	for p.broken == nil {
		reply, err := in.turn(event)
		if err != nil {
			return nil, p.lost(err)
		}
		p.relay()
		if len(reply.Actions) == 0 && reply.Done == nil {
			return nil, p.fail("gave a malformed reply: it has no actions and is not done")
		}
		var result *protocol.Result
		for _, action := range reply.Actions {
			if result, err = in.do(action); err != nil {
				return nil, p.fail("%v", err)
			}
		}
		if reply.Done != nil && p.broken == nil {
			return reply.Done, nil
		}
		event = &protocol.Event{What: &protocol.Event_Result{Result: result}}
	}
	return nil, p.broken
}

func (in *instance) turn(event *protocol.Event) (*protocol.Reply, error) {
	event.Instance, event.Time = in.number, int64(in.socket.Now())
	for port, pins := range in.pins {
		for element, pin := range pins {
			if value := pin.Get(); value != pin.told {
				pin.told, event.Pins = value, append(event.Pins, &protocol.Pin{Port: uint32(port), Element: uint32(element), Value: value})
			}
		}
	}
	p, reply := in.plugin, new(protocol.Reply)
	p.waiting.Store(true)
	defer p.waiting.Store(false)
	// If gRPC cannot send, it gives the reason to the next receiver.
	if err := p.stream.SendMsg(event); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	return reply, p.stream.RecvMsg(reply)
}

func pinsOf(s *bus.Socket, port bus.Port) []*pin {
	var pins []*pin
	for _, wire := range wires.Of(s, port) {
		pins = append(pins, &pin{Wire: wire, port: port})
	}
	return pins
}
