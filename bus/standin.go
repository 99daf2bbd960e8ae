package bus

import (
	"errors"

	"github.com/riser-sim/riser/internal/standin"
)

// A remote is the machine as a component in a plugin sees it. Its board there
// only stands in: it keeps the time and the values of pins, and passes all else
// on, so that the real board orders and records it as for a built-in component.
// Ports are numbered as in the model; timers and functions as they were made.
type remote interface {
	Observer
	Stop(result error)
	RequestReset()

	Drive(port, element int, value uint64)
	Watch(port, element int)

	NewTimer()
	SetTimer(timer int, due Time)
	Due(timer int) Time

	Respond(port int, last bool)
	Transfer(port int, t *Transaction, forward bool) Response
	SpeakFor(port int, name string)
	Forget(port int)
	SetINTx(port, slot, pin int, asserted bool)
	INTx(port, slot, pin int) bool
	WatchINTx(port int)

	NewFunction(port int, h PCIHeader) error
	Define(function, register, size int, value, writable uint64)
	Config(function, register, size int) uint64
	SetInterrupt(function int, pending bool)
	SendMSI(function int)
	DMA(function int, write bool, addr uint64, data []byte) Response
}

// A standIn gives a component the events of the real board.
type standIn struct {
	board  *Board
	socket *Socket
	ports  []*terminal
}

func init() {
	standin.Plug = func(model any, name string, generics map[string]any, machine any) (any, error) {
		return plug(model.(Model), name, generics, machine.(remote))
	}
}

func plug(model Model, name string, generics map[string]any, machine remote) (*standIn, error) {
	in := &standIn{board: &Board{observer: machine, remote: machine}}
	in.socket = &Socket{board: in.board, name: name, generics: map[string]any{}, ports: map[string]*terminal{}}
	if err := in.socket.wire(model, generics, nil); err != nil {
		return nil, err
	}
	for i, p := range model.Ports {
		t := in.socket.ports[p.Name]
		if in.ports = append(in.ports, t); t.link != nil {
			t.link.port = i
		}
		for element, net := range t.nets {
			net.port, net.element = i, element
		}
	}
	return in, nil
}

// Create runs the model's constructor.
func (in *standIn) Create(model Model) (Component, error) {
	component, err := model.New(in.socket)
	if _, ok := component.(Processor); ok && err == nil {
		err = errors.New("a processor cannot be a plugin")
	}
	in.socket.component = component
	return component, err
}

// SetTime precedes each event.
func (in *standIn) SetTime(now Time) { in.board.now = now }

// SetPin gives a signal its value, with no callback.
func (in *standIn) SetPin(port, element int, value uint64) {
	in.ports[port].nets[element].value = value
}

// PinChanged runs a pin's callbacks. The real board has seen that they are due.
func (in *standIn) PinChanged(port, element int) {
	net := in.ports[port].nets[element]
	for _, w := range net.watchers {
		w.seen = ^net.value
	}
	net.notify()
}

// Fire runs a timer's callback.
func (in *standIn) Fire(timer int) { in.socket.timers[timer].fire() }

// Offer gives a transaction to a port's responder.
func (in *standIn) Offer(port int, t *Transaction) Response { return in.ports[port].link.respond(t) }

// INTxChanged runs a port's callbacks for interrupt lines.
func (in *standIn) INTxChanged(port, slot, pin int, asserted bool) {
	for _, f := range in.ports[port].link.bus.routers {
		f(slot, pin, asserted)
	}
}

func (l *Link) remote() remote { return l.bus.board.remote }
