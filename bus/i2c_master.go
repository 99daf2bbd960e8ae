package bus

// The steps of a master, numbered as in the plugin protocol.
const (
	i2cStart = iota
	i2cWrite
	i2cRead
	i2cReadLast
	i2cStop
)

// A step takes quarters of the clock's period. In a bit, SDA is set at quarter 0,
// SCL rises at 1, SDA is sampled at 2 and SCL falls at 3. A start or a stop
// condition comes before the bits, at negative quarters; it has half a period on
// each side of its edge of SDA, as standard mode needs (NXP UM10204, table 10).
const (
	i2cPrepare   = -6
	i2cCondition = -3
	i2cEighth    = 8*4 - 1
	i2cNinth     = 9*4 - 1
	i2cDone      = 9 * 4
)

// An I2CMaster starts transfers on an I²C bus; see [I2CTarget]. Each method
// begins a step, which takes its true simulated time, and the next may begin once
// that is done. The master waits for a clock that is held low and for a bus that
// another master has. A step in which it loses arbitration is not acknowledged,
// and neither is a read or a write while it does not have the bus.
type I2CMaster struct {
	socket *Socket
	step   func(step, data uint8)
}

// NewI2CMaster puts a master on the I²C bus of two ports. It calls done after each
// step, with the byte that was on the bus and whether that was acknowledged.
// Call it from the model's constructor only.
func NewI2CMaster(s *Socket, scl, sda string, period Time, done func(data byte, acknowledged bool)) *I2CMaster {
	d := &i2cDriver{i2cEnd: newI2CEnd(s, scl, sda), quarter: period / 4, done: done}
	if period < 4 || period > Second {
		s.Fault("its I2C clock has a period of %v, which must be from 4 ps to 1 s", period)
	}
	if r, ok := s.board.remote.(i2cRemote); ok {
		return &I2CMaster{s, r.NewI2CMaster(d.scl.net.port, d.sda.net.port, period, done)}
	}
	d.timer = d.socket.NewTimer(d.tick)
	d.plug(d, &d.state.Seen, d.follow)
	return &I2CMaster{s, d.begin}
}

// Start sends a start condition, or a repeated one, and a 7-bit address.
func (m *I2CMaster) Start(address uint8, read bool) {
	if address > 0x7f {
		m.socket.Fault("its I2C address %#x has more than 7 bits", address)
		return
	}
	m.step(i2cStart, address<<1|uint8(toBits(read)))
}

// Write sends a byte.
func (m *I2CMaster) Write(data byte) { m.step(i2cWrite, data) }

// Read receives a byte, and acknowledges it unless it is the last.
func (m *I2CMaster) Read(last bool) { m.step(i2cRead+uint8(toBits(last)), 0xff) }

// Stop sends a stop condition.
func (m *I2CMaster) Stop() { m.step(i2cStop, 0xff) }

// An i2cDriver works a master.
type i2cDriver struct {
	i2cEnd
	quarter Time
	timer   *Timer
	done    func(byte, bool)

	surveyed, byCalls bool
	targets           []*i2cServer

	state i2cProgress
}

type i2cProgress struct {
	Seen           i2cLevels
	Working        bool
	Step           uint8
	Quarter        int
	Sent, Received uint16 // nine bits
	Owning         bool   // the bus is this master's
	Begun, Taken   bool   // it is some master's: since a start condition, and since the next fall of SCL
	Held           bool   // this one waits for SCL to rise
}

func (d *i2cDriver) Reset() {
	d.state = i2cProgress{Seen: d.state.Seen}
	openDrain(d.scl, true)
	openDrain(d.sda, true)
}

func (d *i2cDriver) State() any { return &d.state }

// survey finds out whether anything but targets is on the lines.
func (d *i2cDriver) survey() {
	d.surveyed, d.byCalls = true, true
	for _, s := range d.socket.board.sockets {
		if t, ok := s.component.(*i2cServer); ok && t.scl.net == d.scl.net && t.sda.net == d.sda.net {
			d.targets = append(d.targets, t)
		}
	}
	for _, n := range []*Net{d.scl.net, d.sda.net} {
		if ends := len(d.targets) + 1; n.delegate != nil || len(n.drivers) > ends || len(n.watchers) > ends {
			d.byCalls = false
		}
	}
}

func (d *i2cDriver) begin(step, data uint8) {
	s := &d.state
	if s.Working {
		d.socket.Fault("it began an I2C step before its last was done")
		return
	}
	s.Working, s.Step, s.Quarter = true, step, 0
	s.Sent, s.Received = uint16(data)<<1|uint16(toBits(step != i2cRead)), 0x1ff
	if step != i2cStart && !s.Owning {
		s.Quarter = i2cDone
	} else if step == i2cStart || step == i2cStop {
		s.Quarter = i2cPrepare
	}
	d.timer.After(0)
}

// skipTo lets the time up to a quarter pass.
func (d *i2cDriver) skipTo(quarter int) {
	d.timer.After(Time(quarter-d.state.Quarter) * d.quarter)
	d.state.Quarter = quarter
}

func (d *i2cDriver) tick() {
	if !d.surveyed {
		d.survey()
	}
	switch s := &d.state; {
	case s.Quarter == i2cDone || s.Quarter == 0 && s.Step == i2cStop:
		s.Working = false
		d.done(byte(s.Received>>1), s.Received&1 == 0)
	case d.byCalls:
		d.call()
	case s.Quarter < 0:
		d.moveCondition()
	default:
		d.moveBit()
	}
}

// call does what the targets would notice, at the quarters at which they would.
func (d *i2cDriver) call() {
	switch s := &d.state; s.Quarter {
	case i2cPrepare:
		d.skipTo(i2cCondition)
	case i2cCondition:
		s.Owning = s.Step == i2cStart
		for _, t := range d.targets {
			if s.Owning {
				t.started()
			} else {
				t.stopped()
			}
		}
		d.skipTo(0)
	case 0:
		d.skipTo(i2cEighth)
	case i2cEighth:
		s.Received = s.Sent
		for _, t := range d.targets {
			s.Received &^= uint16(t.state.Zeros) << 1
		}
		for _, t := range d.targets {
			s.Received &^= uint16(toBits(t.take(byte(s.Received >> 1))))
		}
		d.skipTo(i2cNinth)
	default:
		for _, t := range d.targets {
			t.prepare(s.Received&1 == 0)
		}
		d.skipTo(i2cDone)
	}
}

func (d *i2cDriver) moveCondition() {
	s := &d.state
	starting := s.Step == i2cStart
	switch {
	case s.Taken && !s.Owning:
		s.Quarter = i2cPrepare // and the other master's stop sets the timer
		return
	case s.Quarter == i2cPrepare:
		openDrain(d.sda, starting)
	case s.Quarter == i2cPrepare+1 && !d.raiseClock():
		return
	case s.Quarter == i2cCondition:
		s.Owning = starting
		if openDrain(d.sda, !starting); !starting {
			d.skipTo(0)
			return
		}
	case s.Quarter == -1:
		openDrain(d.scl, false)
	}
	d.skipTo(s.Quarter + 1)
}

func (d *i2cDriver) moveBit() {
	s := &d.state
	bit := uint16(0x100) >> (s.Quarter / 4)
	switch s.Quarter % 4 {
	case 0:
		openDrain(d.sda, s.Sent&bit != 0)
	case 1:
		if !d.raiseClock() {
			return
		}
	case 2:
		if s.Seen.DataLow {
			s.Received &^= bit
		}
		if s.Step <= i2cWrite && bit > 1 && s.Sent&^s.Received&bit != 0 { // another master has won
			s.Owning = false
			d.skipTo(i2cDone)
			return
		}
	default:
		openDrain(d.scl, false)
	}
	d.skipTo(s.Quarter + 1)
}

// raiseClock lets SCL go, and reports whether it is high. If not, its rise goes on with the step.
func (d *i2cDriver) raiseClock() bool {
	openDrain(d.scl, true)
	d.state.Held = d.state.Seen.ClockLow
	return !d.state.Held
}

func (d *i2cDriver) follow(event i2cEvent) {
	switch s := &d.state; {
	case event == i2cRise && s.Held:
		s.Held = false
		d.skipTo(s.Quarter + 1)
	case event == i2cStarted:
		s.Begun = true
	case event == i2cFall:
		s.Taken = s.Begun // two masters that start within the hold time both go on to arbitrate
	case event == i2cStopped:
		if s.Begun, s.Taken = false, false; s.Working && s.Quarter == i2cPrepare && !s.Held {
			d.timer.After(0)
		}
	}
}
