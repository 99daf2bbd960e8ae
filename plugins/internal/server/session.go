package server

import (
	"errors"
	"fmt"
	"io"
	"os"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/crash"
	"github.com/riser-sim/riser/internal/plain"
	"github.com/riser-sim/riser/internal/standin"
	"github.com/riser-sim/riser/plugins/internal/protocol"
	"github.com/riser-sim/riser/plugins/internal/shm"
)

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
	current   *instance // whose event is being handled
	reply     protocol.Reply
	frames    protocol.Frames[frame]
	depth     int // of events under way
}

// A frame is all that one event needs.
type frame struct {
	protocol.EventFrame
	protocol.Workspace
	result protocol.Result
}

// post queues an action that has no result. It goes with the next reply.
func (s *session) post(action *protocol.Action) {
	if len(s.reply.Actions) == protocol.MaxPosted {
		s.call(action)
	} else {
		s.reply.Actions = append(s.reply.Actions, action)
	}
}

// call does an action now. Its result lasts until the next call.
func (s *session) call(action *protocol.Action) *protocol.Result {
	s.reply.Actions = append(s.reply.Actions, action)
	s.send(nil)
	return s.serve()
}

// serve handles events until a result comes.
func (s *session) serve() *protocol.Result {
	for f, outer := s.frames.At(s.depth), s.current; ; {
		in := s.receive(f)
		if result := f.Event.GetResult(); result != nil {
			return result
		}
		s.current, s.depth = in, s.depth+1
		in.handle(f, f.result.Emptied())
		s.send(&f.result)
		s.current, s.depth = outer, s.depth-1
	}
}

func (s *session) send(done *protocol.Result) {
	s.reply.Done = done
	endOn(s.stream.Send(&s.reply))
	s.reply.Actions = s.reply.Actions[:0]
}

func (s *session) receive(f *frame) *instance {
	endOn(s.stream.Receive(&f.EventFrame))
	event := &f.Event
	if create := event.GetCreate(); create != nil {
		s.plug(event.Instance, create)
	}
	in := s.instances[event.Instance]
	in.board.SetTime(bus.Time(event.Time))
	for _, pin := range event.Pins {
		in.board.SetPin(int(pin.Port), int(pin.Element), pin.Value)
	}
	return in
}

// endOn ends the program once the host has gone, since a component's call cannot fail.
func endOn(err error) {
	switch {
	case err == nil:
	case errors.Is(err, io.EOF) || errors.Is(err, shm.ErrAborted) || status.Code(err) == codes.Canceled:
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
	in := &instance{session: s, driven: map[[2]int]uint64{}}
	board, err := standin.Plug(s.models[create.Model], create.Name, generics, in)
	endOn(err)
	in.board, s.instances[number] = board.(standIn), in
}

func (in *instance) handle(f *frame, result *protocol.Result) {
	defer crash.Recover(func(p *crash.Panic) {
		in.Stop(fmt.Errorf("it panicked: %s", p.Detail()))
		result.Response = protocol.Result_ABORTED
	})
	var err error
	switch what := f.Event.What.(type) {
	case *protocol.Event_Access:
		t, _ := f.Open(what.Access.Transaction)
		result.Served(t, in.functions[what.Access.Function].BARs[what.Access.Bar].Access(what.Access.Offset, t))
	case *protocol.Event_Offer:
		t, _ := f.Open(what.Offer)
		result.Served(t, in.board.Offer(int(what.Offer.Port), t))
	case *protocol.Event_Timer:
		in.board.Fire(int(what.Timer))
	case *protocol.Event_PinChanged:
		in.board.PinChanged(int(what.PinChanged.Port), int(what.PinChanged.Element))
	case *protocol.Event_ConfigWritten:
		in.functions[what.ConfigWritten.Function].OnConfigWrite(int(what.ConfigWritten.Offset), int(what.ConfigWritten.Size))
	case *protocol.Event_IntxChanged:
		line := what.IntxChanged
		in.board.INTxChanged(int(line.Port), int(line.Slot), int(line.Pin), line.Asserted)
	case *protocol.Event_I2C:
		result.Value = in.serveI2C(what.I2C)
	case *protocol.Event_I2CDone:
		in.i2c[what.I2CDone.End].done(byte(what.I2CDone.Data), what.I2CDone.Acknowledged)
	case *protocol.Event_Create:
		in.component, err = in.board.Create(in.session.models[what.Create.Model])
	case *protocol.Event_Reset_:
		in.component.Reset()
	case *protocol.Event_Save:
		result.Data, err = plain.Marshal(in.component.State())
	case *protocol.Event_Restore:
		clear(in.driven) // the board has restored them
		err = plain.Unmarshal(what.Restore, in.component.State())
	case *protocol.Event_Close:
		if closer, ok := in.component.(io.Closer); ok {
			err = closer.Close()
		}
	}
	if err != nil {
		result.Error = protocol.Valid(err.Error())
	}
}
