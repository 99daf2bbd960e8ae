package server

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/crash"
	"github.com/riser-sim/riser/internal/plain"
	"github.com/riser-sim/riser/internal/standin"
	"github.com/riser-sim/riser/plugins/internal/protocol"
	"github.com/riser-sim/riser/plugins/internal/shm"
)

// maxPosted bounds the actions that wait for a reply to carry them.
const maxPosted = 1024

// A standIn is the board of one instance; bus/standin.go has it.
type standIn interface {
	Create(bus.Model) (bus.Component, error)
	SetTime(bus.Time)
	SetPin(port, element int, value uint64)
	PinChanged(port, element int)
	Fire(timer int)
	Offer(port int, t *bus.Transaction) bus.Response
	INTxChanged(port, slot, pin int, asserted bool)
}

// A session is the one stream of a plugin. The host's messages are trusted.
type session struct {
	stream    protocol.Stream
	models    []bus.Model
	instances map[uint32]*instance
	posted    []*protocol.Action
	current   *instance // whose event is being handled
}

// post queues an action that has no result. It goes with the next reply.
func (s *session) post(action *protocol.Action) {
	if len(s.posted) == maxPosted {
		s.call(action)
	} else {
		s.posted = append(s.posted, action)
	}
}

// call does an action now, and handles the events that it sets off.
func (s *session) call(action *protocol.Action) *protocol.Result {
	s.posted = append(s.posted, action)
	s.send(nil)
	for {
		event := s.receive()
		if result := event.GetResult(); result != nil {
			return result
		}
		s.handle(event)
	}
}

func (s *session) send(done *protocol.Result) {
	endOn(s.stream.SendMsg(&protocol.Reply{Actions: s.posted, Done: done}))
	s.posted = s.posted[:0]
}

func (s *session) receive() *protocol.Event {
	event := new(protocol.Event)
	endOn(s.stream.RecvMsg(event))
	if create := event.GetCreate(); create != nil {
		s.plug(event.Instance, create)
	}
	in := s.instances[event.Instance]
	in.board.SetTime(bus.Time(event.Time))
	for _, pin := range event.Pins {
		in.board.SetPin(int(pin.Port), int(pin.Element), pin.Value)
	}
	return event
}

// endOn ends the program once the host has gone, since a component's call cannot fail.
func endOn(err error) {
	switch {
	case err == nil:
	case errors.Is(err, io.EOF) || errors.Is(err, shm.ErrAborted):
		os.Exit(0)
	default:
		fmt.Fprintln(os.Stderr, "the connection to riser failed:", err)
		os.Exit(1)
	}
}

func (s *session) plug(number uint32, create *protocol.Create) {
	generics := map[string]any{}
	for _, g := range create.Generics {
		generics[g.Name] = protocol.ToGeneric(g)
	}
	in := &instance{session: s}
	board, err := standin.Plug(s.models[create.Model], create.Name, generics, in)
	endOn(err)
	in.board, s.instances[number] = board.(standIn), in
}

func (s *session) handle(event *protocol.Event) {
	outer := s.current
	s.current = s.instances[event.Instance]
	s.send(s.current.handle(event))
	s.current = outer
}

func (in *instance) handle(event *protocol.Event) (result *protocol.Result) {
	result = new(protocol.Result)
	defer crash.Recover(func(p *crash.Panic) {
		in.Stop(fmt.Errorf("it panicked: %s", p.Detail()))
		result.Response = protocol.Result_ABORTED
	})
	var err error
	switch what := event.What.(type) {
	case *protocol.Event_Access:
		t, _ := protocol.ToTransaction(what.Access.Transaction)
		return protocol.FromResponse(t, in.functions[what.Access.Function].BARs[what.Access.Bar].Access(what.Access.Offset, t))
	case *protocol.Event_Offer:
		t, _ := protocol.ToTransaction(what.Offer)
		return protocol.FromResponse(t, in.board.Offer(int(what.Offer.Port), t))
	case *protocol.Event_Timer:
		in.board.Fire(int(what.Timer))
	case *protocol.Event_PinChanged:
		in.board.PinChanged(int(what.PinChanged.Port), int(what.PinChanged.Element))
	case *protocol.Event_ConfigWritten:
		in.functions[what.ConfigWritten.Function].OnConfigWrite(int(what.ConfigWritten.Offset), int(what.ConfigWritten.Size))
	case *protocol.Event_IntxChanged:
		line := what.IntxChanged
		in.board.INTxChanged(int(line.Port), int(line.Slot), int(line.Pin), line.Asserted)
	case *protocol.Event_Create:
		in.component, err = in.board.Create(in.session.models[what.Create.Model])
	case *protocol.Event_Reset_:
		in.component.Reset()
	case *protocol.Event_Save:
		result.Data, err = plain.Marshal(in.component.State())
	case *protocol.Event_Restore:
		err = plain.Unmarshal(what.Restore, in.component.State())
	case *protocol.Event_Close:
		if closer, ok := in.component.(io.Closer); ok {
			err = closer.Close()
		}
	}
	if err != nil {
		result.Error = protocol.Valid(err.Error())
	}
	return result
}
