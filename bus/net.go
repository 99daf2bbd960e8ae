package bus

import "math"

// maxRipple bounds how deep a change may nest callbacks that cause more changes.
const maxRipple = 1000

// A Net is one scalar signal or one bus. Only a board's builder sees nets;
// components see a [Pin] or a [Link].
//
// A signal's value travels as 64 bits: 0 or 1 for a boolean, a sign-extended
// integer, a real's IEEE 754 bits, or a [Logic].
type Net struct {
	board    *Board
	name     string
	kind     Kind
	value    uint64
	drivers  []*driver
	watchers []*watcher
	delegate func(value uint64)
	bus      *bus

	port, element int // on a board that stands in
}

type driver struct {
	owner *Socket
	value uint64
}

type watcher struct {
	seen uint64
	call func(value uint64)
}

// NewNet adds a net, named for messages. A signal starts at false, 0 or 'Z'.
func (b *Board) NewNet(name string, kind Kind) *Net {
	n := &Net{board: b, name: name, kind: kind}
	b.nets = append(b.nets, n)
	switch {
	case kind == StdLogic:
		n.value = uint64(LogicZ)
	case kind.IsBus():
		n.bus = &bus{board: b}
		b.buses = append(b.buses, n.bus)
	}
	return n
}

// Delegate makes the signal a mixed one, which the board's [Follower] alone
// resolves. What the components drive is passed to drive, and they see nothing
// until [Board.Settle] gives the result. Feeding a resolved value back as a
// driver would lock the signal on 'U' or 'X'.
func (n *Net) Delegate(drive func(value uint64)) { n.delegate = drive }

// Value returns the signal's present value.
func (n *Net) Value() uint64 { return n.value }

// A Change is a new value of a signal.
type Change struct {
	Net   *Net
	Value uint64
}

// Settle gives signals the values that they take at a time, which is not
// before [Board.Now]. All are set before any callback runs.
func (b *Board) Settle(at Time, changes []Change) {
	b.now = max(b.now, at)
	for _, c := range changes {
		c.Net.value = c.Value
	}
	for _, c := range changes {
		c.Net.notify()
	}
}

// update follows a change of one of the drivers.
func (n *Net) update() {
	value := n.drivers[0].value
	for _, d := range n.drivers[1:] {
		value = uint64(resolve(Logic(value), Logic(d.value)))
	}
	if n.delegate != nil {
		n.delegate(value)
		return
	}
	n.value = value
	n.notify()
}

// notify calls each watcher that has not seen the present value. A callback
// may change the value again, and later watchers then get only the newest.
func (n *Net) notify() {
	b := n.board
	if b.ripple == maxRipple {
		b.fail("signal %s is in a zero-delay loop: it was still changing after %d callbacks", n.name, maxRipple)
		return
	}
	b.ripple++
	for _, w := range n.watchers {
		if w.seen != n.value && !b.ended {
			w.seen = n.value
			w.call(n.value)
		}
	}
	b.ripple--
}

// Value is what a signal can carry.
type Value interface {
	bool | int32 | float64 | Logic
}

// A Pin is a component's end of a scalar signal.
type Pin[T Value] struct {
	socket *Socket
	port   string
	net    *Net
	driver *driver // nil on an input
}

// Get returns the signal's value, resolved over all its drivers.
func (p *Pin[T]) Get() T { return fromBits[T](p.net.value) }

// Drive sets this component's driver. Callbacks on a signal that only native
// components use run before Drive returns; a signal shared with VHDL changes in
// the next delta cycle. A std_logic driver starts at 'Z'.
func (p *Pin[T]) Drive(value T) {
	bits := toBits(value)
	switch {
	case p.driver == nil:
		p.socket.Fault("it drove its input %q", p.port)
	case p.net.kind == StdLogic && bits > uint64(LogicDash):
		p.socket.Fault("it drove %d, which is no std_logic value, on %q", bits, p.port)
	case p.net.board.remote != nil:
		p.net.board.remote.Drive(p.net.port, p.net.element, bits)
	case p.driver.value != bits:
		p.driver.value = bits
		p.net.update()
	}
}

// OnChange calls f whenever the signal takes a new value.
func (p *Pin[T]) OnChange(f func(T)) {
	if r := p.net.board.remote; r != nil && len(p.net.watchers) == 0 {
		r.Watch(p.net.port, p.net.element)
	}
	p.net.watchers = append(p.net.watchers, &watcher{p.net.value, func(bits uint64) { f(fromBits[T](bits)) }})
}

func toBits[T Value](value T) uint64 {
	switch v := any(value).(type) {
	case bool:
		if v {
			return 1
		}
	case int32:
		return uint64(v)
	case float64:
		return math.Float64bits(v)
	case Logic:
		return uint64(v)
	}
	return 0
}

func fromBits[T Value](bits uint64) (value T) {
	switch v := any(&value).(type) {
	case *bool:
		*v = bits != 0
	case *int32:
		*v = int32(bits)
	case *float64:
		*v = math.Float64frombits(bits)
	case *Logic:
		*v = Logic(bits)
	}
	return value
}

func kindOf[T Value]() Kind {
	var value T
	switch any(value).(type) {
	case bool:
		return Boolean
	case int32:
		return Integer
	case float64:
		return Real
	}
	return StdLogic
}
