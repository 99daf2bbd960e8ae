package bus

import (
	"fmt"
	"reflect"
)

// A Board is a machine: components, the nets between them, and time.
type Board struct {
	observer  Observer
	follower  Follower
	processor Processor
	remote    remote // set on a board that stands in for one in another process
	sockets   []*Socket
	nets      []*Net
	buses     []*bus

	now         Time
	until       Time // where Run returns
	timers      timerQueue
	timersSet   uint64
	firedNow    int  // timers that have fired at firedAt
	firedAt     Time // when the last timer fired
	busyAt      Time // when the processor last ran
	ripple      int  // depth of signal callbacks and of transactions
	following   bool // inside the follower's CatchUp
	waiting     bool // inside Socket.Wait
	resetWanted bool

	ended  bool
	result error
}

// An Observer is told all that happens on a board, in order.
type Observer interface {
	// Transaction follows each finished transaction, once however many bridges it crossed.
	Transaction(Record)
	// Note follows each change of an INTx line, each reset and each [Socket.Note].
	Note(at Time, component, what string, value uint64)
	// Log follows each [Socket.Log].
	Log(at Time, component, message string)
}

// A Failure is the end of a run whose test failed, as opposed to one that could not be run.
type Failure struct {
	At     Time
	Reason string
}

func (f *Failure) Error() string { return fmt.Sprintf("at %v, %s", f.At, f.Reason) }

// NewBoard returns an empty board at time 0. The observer may be nil.
func NewBoard(observer Observer) *Board {
	return &Board{observer: observer, resetWanted: true}
}

// Add plugs in an instance of a model. Generics that are left out take their
// defaults. Each port has a net for each element, lowest index first; a port
// that is left out, like a nil net, is open.
func (b *Board) Add(name string, model Model, generics map[string]any, ports map[string][]*Net) (*Socket, error) {
	s := &Socket{board: b, name: name, generics: map[string]any{}, ports: map[string]*terminal{}}
	if err := s.wire(model, generics, ports); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	component, err := model.New(s)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if b.result != nil {
		return nil, b.result
	}
	if p, ok := component.(Processor); ok {
		if b.processor != nil {
			return nil, fmt.Errorf("%s: a machine has only one processor", name)
		}
		b.processor = p
	}
	s.component = component
	b.sockets = append(b.sockets, s)
	return s, nil
}

func (s *Socket) wire(model Model, generics map[string]any, ports map[string][]*Net) error {
	for _, g := range model.Generics {
		s.generics[g.Name] = g.Default
	}
	for name, value := range generics {
		if reflect.TypeOf(value) != reflect.TypeOf(s.generics[name]) {
			return fmt.Errorf("%s has no generic %q of type %T", model.Name, name, value)
		}
		s.generics[name] = value
	}
	for _, p := range model.Ports {
		if err := s.connect(p, ports[p.Name]); err != nil {
			return fmt.Errorf("port %q: %w", p.Name, err)
		}
	}
	for name := range ports {
		if s.ports[name] == nil {
			return fmt.Errorf("%s has no port %q", model.Name, name)
		}
	}
	return nil
}

func (s *Socket) connect(p Port, nets []*Net) error {
	width := max(p.Width, 1)
	if nets != nil && len(nets) != width {
		return fmt.Errorf("it has %d elements, not %d", width, len(nets))
	}
	t := &terminal{kind: p.Kind, nets: make([]*Net, width), drivers: make([]*driver, width)}
	copy(t.nets, nets)
	for i, net := range t.nets {
		if net == nil {
			net = s.board.NewNet(s.name+"."+p.Name, p.Kind)
			t.nets[i] = net
		}
		switch {
		case net.kind != p.Kind:
			return fmt.Errorf("it is of type %v, and %s is of type %v", p.Kind, net.name, net.kind)
		case p.Kind.IsBus():
			t.link = net.bus.join(s)
		case p.Mode == In:
		case p.Kind != StdLogic && len(net.drivers) > 0:
			return fmt.Errorf("%s is driven by %s already, and only std_logic can have several drivers",
				net.name, net.drivers[0].owner.name)
		default:
			t.drivers[i] = &driver{owner: s}
			if p.Kind == StdLogic {
				t.drivers[i].value = uint64(LogicZ)
			}
			net.drivers = append(net.drivers, t.drivers[i])
		}
	}
	s.ports[p.Name] = t
	return nil
}

// Now returns the simulated time.
func (b *Board) Now() Time { return b.now }

// Processor returns the component that executes instructions, or nil.
func (b *Board) Processor() Processor { return b.processor }

// Stop ends the run with a result, nil meaning passed. The first result stands.
func (b *Board) Stop(result error) {
	if !b.ended {
		b.ended, b.result = true, result
		if b.remote != nil {
			b.remote.Stop(result)
		}
	}
}

func (b *Board) fail(format string, args ...any) {
	b.Stop(&Failure{b.now, fmt.Sprintf(format, args...)})
}

func (b *Board) reset() {
	b.resetWanted = false
	if b.observer != nil {
		b.observer.Note(b.now, "board", "reset", 0)
	}
	for _, bus := range b.buses {
		bus.forget()
	}
	// A component's Reset may drive a signal that makes another set a timer.
	for _, s := range b.sockets {
		for _, t := range s.timers {
			t.Stop()
		}
		for _, f := range s.functions {
			f.reset()
		}
	}
	for _, s := range b.sockets {
		s.component.Reset()
	}
}
