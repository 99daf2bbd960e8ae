package bus

import "fmt"

// A Socket is a component's view of the board that it is plugged into.
//
// Asking for a port or a generic that the model does not declare, or with the
// wrong type, makes [Board.Add] fail, so constructors need not check.
type Socket struct {
	board     *Board
	name      string
	component Component
	generics  map[string]any
	ports     map[string]*terminal
	timers    []*Timer
	functions []*PCIFunction
}

// A terminal is a port of one instance, with a net for each element.
type terminal struct {
	kind    Kind
	nets    []*Net
	drivers []*driver
	link    *Link
}

// Name returns the name of the instance.
func (s *Socket) Name() string { return s.name }

// Now returns the simulated time.
func (s *Socket) Now() Time { return s.board.now }

// GenericOf returns the value of one of the instance's generics.
func GenericOf[T bool | int64 | float64 | string | Time](s *Socket, name string) T {
	value, ok := s.generics[name].(T)
	if !ok {
		s.Fault("it has no generic %q of type %T", name, value)
	}
	return value
}

// PinOf returns a scalar signal port.
func PinOf[T Value](s *Socket, port string) *Pin[T] {
	pins := PinsOf[T](s, port)
	if len(pins) != 1 {
		s.Fault("its port %q is a vector", port)
	}
	return pins[0]
}

// PinsOf returns the elements of a vector port, indexed as in VHDL.
func PinsOf[T Value](s *Socket, port string) []*Pin[T] {
	t := s.terminal(port, kindOf[T]().String(), func(k Kind) bool { return k == kindOf[T]() })
	if t == nil {
		return []*Pin[T]{{s, port, s.board.NewNet(port, kindOf[T]()), nil}}
	}
	pins := make([]*Pin[T], len(t.nets))
	for i, net := range t.nets {
		pins[i] = &Pin[T]{s, port, net, t.drivers[i]}
	}
	return pins
}

// Link returns a bus port.
func (s *Socket) Link(port string) *Link {
	if t := s.terminal(port, "bus", Kind.IsBus); t != nil {
		return t.link
	}
	return s.board.NewNet(port, PCIBus).bus.join(s)
}

func (s *Socket) terminal(port, wanted string, fits func(Kind) bool) *terminal {
	t := s.ports[port]
	if t == nil || !fits(t.kind) {
		s.Fault("it has no %s port %q", wanted, port)
		return nil
	}
	return t
}

// Log tells the user something, with the time and the instance's name.
func (s *Socket) Log(format string, args ...any) {
	if log := s.board.observer; log != nil {
		log.Log(s.Now(), s.name, fmt.Sprintf(format, args...))
	}
}

// Note records an event that is neither a transaction nor INTx, such as the
// delivery of an interrupt, in the run's trace and digest.
func (s *Socket) Note(what string, value uint64) {
	if log := s.board.observer; log != nil {
		log.Note(s.Now(), s.name, what, value)
	}
}

// Finish ends the run as passed.
func (s *Socket) Finish() { s.board.Stop(nil) }

// Fail ends the run as a failed test. The message gets the time put before it.
func (s *Socket) Fail(format string, args ...any) { s.board.fail(format, args...) }

// RequestReset resets every component, once the present access or timer is over.
func (s *Socket) RequestReset() {
	if s.board.resetWanted = true; s.board.remote != nil {
		s.board.remote.RequestReset()
	}
}

// Fault ends the run because the component itself broke, and not the test.
func (s *Socket) Fault(format string, args ...any) {
	cause := fmt.Errorf(format, args...)
	if s.board.remote == nil {
		cause = fmt.Errorf("at %v, component %q is faulty: %w", s.Now(), s.name, cause)
	}
	s.board.Stop(cause)
}
