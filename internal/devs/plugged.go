package devs

import (
	"bufio"
	"bytes"
	"cmp"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/plain"
)

// ClassOf makes a class of any component, such as a plugin's. Each scalar pin is a
// port, with its count if it has one; see [bus.AtomicModel.Model]. The observer, which
// may be nil, gets the component's messages to the user.
func ClassOf(m bus.Model, observer bus.Observer) Class {
	class := Class{AtomicModel: bus.AtomicModel{Name: m.Name, Doc: m.Doc, Generics: m.Generics}}
	ports := eventPorts(m)
	for _, p := range ports {
		if p.Mode != bus.Out {
			class.Inputs = append(class.Inputs, p.names...)
		}
		if p.Mode != bus.In {
			class.Outputs = append(class.Outputs, p.names...)
		}
	}
	class.New = func(generics map[string]any) (bus.Atomic, error) {
		p := &plugged{board: bus.NewBoard(observer), senders: map[string]func(float64){}}
		return p, p.plug(m, ports, generics)
	}
	return class
}

type eventPort struct {
	bus.Port
	names   []string
	counted bool
}

func eventPorts(m bus.Model) (ports []eventPort) {
	has := func(name string, kind bus.Kind, mode bus.Mode) bool {
		return slices.ContainsFunc(m.Ports, func(p bus.Port) bool { return p.Name == name && p.Kind == kind && p.Mode == mode && p.Width == 0 })
	}
	for _, p := range m.Ports {
		stem, isCount := strings.CutSuffix(p.Name, "_count")
		if p.Kind.IsBus() || p.Width > 0 || isCount && p.Kind == bus.Integer && has(stem, bus.Real, p.Mode) {
			continue
		}
		port := eventPort{p, []string{p.Name}, p.Kind == bus.Real && has(p.Name+"_count", bus.Integer, p.Mode)}
		if p.Name == "input" || p.Name == "output" {
			port.names = append(port.names, strings.TrimSuffix(p.Name, "put"))
		}
		ports = append(ports, port)
	}
	return ports
}

// plugged is a component as an atomic model. It has a board of its own, whose next
// timer is its time advance, and on which a peer works the other end of each pin.
type plugged struct {
	board     *bus.Board
	component bus.Component
	socket    *bus.Socket // the peer's
	senders   map[string]func(float64)
	context   *Context
	outputs   []bus.Message // that have not been sent
}

// peer is a component that has no state but its pins.
type peer struct{}

func (peer) Reset()     {}
func (peer) State() any { return nil }

func (p *plugged) plug(m bus.Model, ports []eventPort, generics map[string]any) error {
	nets := map[string][]*bus.Net{}
	other := bus.Model{Name: "links", New: func(s *bus.Socket) (bus.Component, error) {
		for _, port := range ports {
			p.connect(s, port)
		}
		p.socket = s
		return peer{}, nil
	}}
	for _, port := range m.Ports {
		if !port.Kind.IsBus() && port.Width == 0 {
			nets[port.Name] = []*bus.Net{p.board.NewNet(port.Name, port.Kind)}
			port.Mode = [...]bus.Mode{bus.In: bus.Out, bus.Out: bus.In, bus.InOut: bus.InOut}[port.Mode]
			other.Ports = append(other.Ports, port)
		}
	}
	construct := m.New
	m.New = func(s *bus.Socket) (_ bus.Component, err error) {
		p.component, err = construct(s)
		return p.component, err
	}
	if _, err := p.board.Add(m.Name, m, generics, nets); err != nil {
		return err
	}
	_, err := p.board.Add(other.Name, other, nil, nets)
	return err
}

// logicOrder is the values of std_logic by their numbers in messages, in which '0' and '1' are 0 and 1.
const logicOrder = "01UXZWLH-"

// logicPositions is the same in the order of the type.
const logicPositions = "UX01ZWLH-"

func logicNumber(position int) float64 {
	return float64(strings.IndexByte(logicOrder, logicPositions[position]))
}

// logicPosition gives 'X' for what is not the number of a value.
func logicPosition(x float64) int {
	if x != math.Trunc(x) || x < 0 || x >= float64(len(logicOrder)) {
		return strings.IndexByte(logicPositions, 'X')
	}
	return strings.IndexByte(logicPositions, logicOrder[int(x)])
}

func (p *plugged) connect(s *bus.Socket, port eventPort) {
	switch port.Kind {
	case bus.Real:
		connectPin(p, s, port, func(x float64) float64 { return x }, func(x float64) float64 { return x })
	case bus.Integer:
		connectPin(p, s, port, func(n int32) float64 { return float64(n) }, func(x float64) int32 {
			return int32(min(max(math.Round(x), math.MinInt32), math.MaxInt32))
		})
	case bus.Boolean:
		connectPin(p, s, port, func(b bool) float64 { return map[bool]float64{true: 1}[b] }, func(x float64) bool { return x != 0 })
	default:
		connectPin(p, s, port, func(l bus.Logic) float64 { return logicNumber(int(l)) }, func(x float64) bus.Logic { return bus.Logic(logicPosition(x)) })
	}
}

func connectPin[T bus.Value](p *plugged, s *bus.Socket, port eventPort, toNumber func(T) float64, fromNumber func(float64) T) {
	pin := bus.PinOf[T](s, port.Name)
	var count *bus.Pin[int32]
	if port.counted {
		count = bus.PinOf[int32](s, port.Name+"_count")
	}
	for _, name := range port.names {
		receive := func() { p.outputs = append(p.outputs, bus.Message{Port: name, Value: toNumber(pin.Get())}) }
		if port.Mode != bus.In && port.counted {
			count.OnChange(func(int32) { receive() })
		} else if port.Mode != bus.In {
			pin.OnChange(func(T) { receive() })
		}
		p.senders[name] = func(x float64) {
			if pin.Drive(fromNumber(x)); port.counted {
				count.Drive(count.Get() + 1)
			}
		}
	}
}

func (p *plugged) Join(c *Context) { p.context = c }

func (p *plugged) run(until bus.Time) {
	if ended, err := p.board.Run(until); ended {
		p.context.Fail(cmp.Or(err, ErrFinished))
	}
}

func (p *plugged) Reset() {
	p.outputs = nil
	p.socket.RequestReset()
	p.run(p.board.Now())
}

func (p *plugged) TimeAdvance() bus.Time {
	if len(p.outputs) > 0 {
		return 0
	}
	return after(p.board.NextTimer(), p.board.Now())
}

// Output has the component make its internal transition too, as its timer does both.
func (p *plugged) Output() []bus.Message {
	if len(p.outputs) == 0 {
		p.run(p.board.NextTimer())
	}
	return p.outputs
}

func (p *plugged) Internal() { p.outputs = nil }

func (p *plugged) External(elapsed bus.Time, inputs []bus.Message) {
	p.run(p.board.Now() + elapsed)
	for _, m := range inputs {
		p.senders[m.Port](m.Value)
	}
	p.run(p.board.Now())
}

func (p *plugged) Close() error {
	if closer, ok := p.component.(io.Closer); ok {
		return closer.Close()
	}
	return nil
}

func (p *plugged) State() any { return &plain.Group{&p.outputs, &boardState{p.board}} }

type boardState struct{ board *bus.Board }

func (s *boardState) GobEncode() ([]byte, error) {
	var data bytes.Buffer
	err := s.board.Save(&data)
	return data.Bytes(), err
}

func (s *boardState) GobDecode(data []byte) error {
	return s.board.Restore(bufio.NewReader(bytes.NewReader(data)))
}
