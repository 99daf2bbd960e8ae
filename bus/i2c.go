package bus

// An I2CTarget is a device on an I²C bus, a byte at a time.
//
// The bus is two std_logic signals, on which each component has an inout port.
// While only targets and one [I2CMaster] use them, a byte is a call and the
// signals rest. Once anything else drives or watches one of them, VHDL for one,
// every bit is on the signals. Targets get the same calls at the same simulated
// times in both cases. The pull-ups are built in, and the component leaves
// the driving of these ports to its masters and targets.
type I2CTarget interface {
	// Start follows each start condition and its 7-bit address, whoever that is
	// for. It reports whether the target acknowledges, and so takes what follows.
	Start(address uint8, read bool) bool

	// Write takes a byte, and reports whether the target acknowledges it.
	Write(data byte) bool

	// Read gives the next byte.
	Read() byte

	// Stop follows a stop condition that ends the target's own transfer.
	Stop()
}

// An i2cRemote is the machine as the I²C ends of a plugin see it. Their bits are
// worked there. Ports are numbered as in the model.
type i2cRemote interface {
	ServeI2C(scl, sda int, target I2CTarget)
	NewI2CMaster(scl, sda int, period Time, done func(byte, bool)) (step func(step, data uint8))
}

// An i2cEnd is what a target and a master have in common. Each has a socket of
// its own, so that the board resets it and keeps its state.
type i2cEnd struct {
	socket   *Socket
	scl, sda *Pin[Logic]
}

// i2cLevels are the lines as an end last saw them. What is not low counts as high.
type i2cLevels struct{ ClockLow, DataLow bool }

type i2cEvent uint8

const (
	i2cNothing i2cEvent = iota
	i2cRise
	i2cFall
	i2cStarted
	i2cStopped
)

func newI2CEnd(s *Socket, scl, sda string) i2cEnd {
	e := i2cEnd{&Socket{board: s.board, name: s.name}, PinOf[Logic](s, scl), PinOf[Logic](s, sda)}
	switch {
	case s.component != nil:
		s.Fault("it joined an I2C bus outside its constructor")
	case e.scl.driver == nil || e.sda.driver == nil || e.scl.net == e.sda.net:
		s.Fault("its I2C ports %q and %q must be inout, and on two signals", scl, sda)
	default:
		// A component may have several ends on its ports, and each needs its own drivers.
		for _, pin := range []*Pin[Logic]{e.scl, e.sda} {
			if pin.driver.owner != s {
				pin.driver = &driver{value: uint64(LogicZ)}
				pin.net.drivers = append(pin.net.drivers, pin.driver)
			}
			pin.driver.owner = e.socket
		}
	}
	return e
}

func (e *i2cEnd) plug(c Component, seen *i2cLevels, on func(i2cEvent)) {
	e.socket.component = c
	e.socket.board.sockets = append(e.socket.board.sockets, e.socket)
	observe := func(Logic) {
		before := *seen
		*seen = i2cLevels{e.scl.Get().Low(), e.sda.Get().Low()}
		on(seen.since(before))
	}
	e.scl.OnChange(observe)
	e.sda.OnChange(observe)
}

func (now i2cLevels) since(before i2cLevels) i2cEvent {
	switch {
	case now.ClockLow && !before.ClockLow:
		return i2cFall
	case !now.ClockLow && before.ClockLow:
		return i2cRise
	case now.ClockLow || now.DataLow == before.DataLow:
		return i2cNothing
	case now.DataLow:
		return i2cStarted
	}
	return i2cStopped
}

// openDrain pulls a line low or lets it go.
func openDrain(pin *Pin[Logic], high bool) {
	if high {
		pin.Drive(LogicH)
	} else {
		pin.Drive(Logic0)
	}
}

// What a target is doing.
const (
	i2cIdle = iota
	i2cListening
	i2cTaking
	i2cGiving
	i2cGiven // the master wants no more
)

// An i2cServer works a target. A master may call its methods in place of moving the lines.
type i2cServer struct {
	i2cEnd
	target I2CTarget
	state  struct {
		Seen    i2cLevels
		Mode    uint8
		Clocks  uint8 // of this byte and its acknowledgement
		Shifted uint16
		Zeros   uint8 // the bits of this byte that it pulls low
	}
}

// ServeI2C puts a target on the I²C bus of two ports. Call it from the model's constructor only.
func ServeI2C(s *Socket, scl, sda string, target I2CTarget) {
	t := &i2cServer{i2cEnd: newI2CEnd(s, scl, sda), target: target}
	if r, ok := s.board.remote.(i2cRemote); ok {
		r.ServeI2C(t.scl.net.port, t.sda.net.port, target)
		return
	}
	t.plug(t, &t.state.Seen, t.follow)
}

func (t *i2cServer) Reset() {
	t.state.Mode, t.state.Zeros = i2cIdle, 0
	openDrain(t.sda, true)
	openDrain(t.scl, true)
}

func (t *i2cServer) State() any { return &t.state }

func (t *i2cServer) started() { t.state.Mode, t.state.Clocks, t.state.Zeros = i2cListening, 0, 0 }

func (t *i2cServer) stopped() {
	addressed := t.state.Mode > i2cListening
	if t.state.Mode, t.state.Zeros = i2cIdle, 0; addressed {
		t.target.Stop()
	}
}

// take follows the eighth bit of a byte, and reports whether the target acknowledges.
func (t *i2cServer) take(data byte) bool {
	switch s := &t.state; s.Mode {
	case i2cListening:
		if s.Mode = i2cIdle; t.target.Start(data>>1, data&1 != 0) {
			s.Mode = i2cTaking + data&1
			t.socket.Note("answers the I2C address byte", uint64(data))
			return true
		}
	case i2cTaking:
		t.socket.Note("takes the I2C byte", uint64(data))
		return t.target.Write(data)
	}
	return false
}

// prepare follows the ninth bit, after which the first of the next byte is due at once.
func (t *i2cServer) prepare(acknowledged bool) {
	s := &t.state
	if s.Zeros = 0; s.Mode == i2cGiving && !acknowledged {
		s.Mode = i2cGiven
	} else if s.Mode == i2cGiving {
		s.Zeros = ^t.target.Read()
		t.socket.Note("gives the I2C byte", uint64(^s.Zeros))
	}
}

func (t *i2cServer) follow(event i2cEvent) {
	switch s := &t.state; {
	case event == i2cStarted:
		t.started()
	case event == i2cStopped:
		t.stopped()
	case s.Mode == i2cIdle:
	case event == i2cRise:
		s.Clocks, s.Shifted = s.Clocks+1, s.Shifted<<1|uint16(toBits(!s.Seen.DataLow))
	case event == i2cFall && s.Clocks == 8:
		openDrain(t.sda, !t.take(byte(s.Shifted)))
	case event == i2cFall:
		if s.Clocks == 9 {
			s.Clocks = 0
			t.prepare(s.Shifted&1 == 0)
		}
		openDrain(t.sda, s.Zeros<<s.Clocks&0x80 == 0)
	}
}
