// Package serial has the PC's 16550 on COM1, and a terminal for the serial lines of a VHDL card.
package serial

import (
	"io"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/device"
)

const (
	com1                   = 0x3f8
	baudClock device.Hertz = 115_200 // at divisor 1
	fifoSize               = 16
)

// Registers of the PC16550D.
const (
	regData = iota
	regIER
	regIIR // FCR when written
	regLCR
	regMCR
	regLSR
	regMSR
	regScratch
)

// Their bits.
const (
	ierReceived = 1 << 0
	ierEmpty    = 1 << 1
	ierLine     = 1 << 2
	ierModem    = 1 << 3

	iirModem    = 0x00
	iirNone     = 0x01
	iirEmpty    = 0x02
	iirReceived = 0x04
	iirLine     = 0x06
	iirTimeout  = 0x0c
	iirFIFOs    = 0xc0

	fcrEnable       = 1 << 0
	fcrClearReceive = 1 << 1
	fcrTrigger      = 3 << 6

	lcrLength  = 3 << 0
	lcrTwoStop = 1 << 2
	lcrParity  = 1 << 3
	lcrDivisor = 1 << 7

	mcrLoop = 1 << 4

	lsrReady   = 1 << 0
	lsrOverrun = 1 << 1
	lsrEmpty   = 3 << 5 // the holding and the shift register

	msrRing      = 1 << 6
	msrConnected = 0xb0 // DCD, DSR and CTS
)

// A UART is a 16550A whose transmitter takes no time.
type UART struct {
	socket         *bus.Socket
	console        io.Writer
	irq            *bus.Pin[bool]
	arrival, quiet *bus.Timer
	sent           [1]byte
	state          struct {
		Chip  chip
		Typed []byte // not on the line yet
		Line  []byte // the start of the line that the guest is sending
	}
}

type chip struct {
	Divisor                     uint16
	IER, FCR, LCR, MCR, Scratch uint8
	ModemChanges                uint8
	Received                    []byte
	Overrun, TimedOut, Emptied  bool
}

// COM1 returns the serial port, which writes what the guest sends to console.
func COM1(console io.Writer) bus.Model {
	return bus.Model{
		Name:  "com1",
		Doc:   "A 16550A at port 0x3f8: the guest's console.",
		Ports: []bus.Port{device.IO, device.Output("irq", "Its interrupt.")},
		New: func(s *bus.Socket) (bus.Component, error) {
			u := &UART{socket: s, console: console, irq: bus.PinOf[bool](s, "irq")}
			u.arrival = s.NewTimer(u.arrive)
			u.quiet = s.NewTimer(func() {
				u.state.Chip.TimedOut = true
				u.update()
			})
			device.Serve(s.Link("io"), device.Registers{Base: com1, Count: 8, Read: u.read, Write: u.write})
			return u, nil
		},
	}
}

// Reset implements [bus.Component].
func (u *UART) Reset() {
	u.state.Chip = chip{Divisor: 1, LCR: lcrLength}
	u.update()
}

// State implements [bus.Component].
func (u *UART) State() any { return &u.state }

// Type queues input. It arrives at the line's rate, and waits while the receiver is full.
func (u *UART) Type(input []byte) {
	u.state.Typed = append(u.state.Typed, input...)
	u.update()
}

// Backlog returns how much input is not on the line yet.
func (u *UART) Backlog() int { return len(u.state.Typed) }

func (u *UART) update() {
	c := &u.state.Chip
	if len(u.state.Typed) == 0 || c.full() || c.MCR&mcrLoop != 0 {
		u.arrival.Stop()
	} else if u.arrival.Due() == bus.Never {
		u.arrival.After(c.characterTime())
	}
	u.irq.Drive(c.cause() != iirNone)
}

func (u *UART) arrive() {
	u.receive(u.state.Typed[0])
	u.state.Typed = u.state.Typed[1:]
	u.update()
}

func (u *UART) receive(value byte) {
	switch c := &u.state.Chip; {
	case !c.full():
		c.Received = append(c.Received, value)
	case c.FCR&fcrEnable == 0:
		c.Received[0], c.Overrun = value, true
	default:
		c.Overrun = true
	}
	u.restartTimeout()
}

// restartTimeout follows each change of the receive FIFO.
func (u *UART) restartTimeout() {
	c := &u.state.Chip
	c.TimedOut = false
	u.quiet.Stop()
	if c.FCR&fcrEnable != 0 && len(c.Received) > 0 {
		u.quiet.After(4 * c.characterTime())
	}
}

func (u *UART) read(offset int) (value byte) {
	switch c, latch := &u.state.Chip, u.state.Chip.LCR&lcrDivisor != 0; {
	case offset <= regIER && latch:
		value = byte(c.Divisor >> (8 * offset))
	case offset == regData && len(c.Received) > 0:
		value, c.Received = c.Received[0], c.Received[1:]
		u.restartTimeout()
	case offset == regIER:
		value = c.IER
	case offset == regIIR:
		value = c.cause() | device.Flag[byte](c.FCR&fcrEnable != 0, iirFIFOs)
		c.Emptied = c.Emptied && c.cause() != iirEmpty
	case offset == regLCR:
		value = c.LCR
	case offset == regMCR:
		value = c.MCR
	case offset == regLSR:
		value = lsrEmpty | device.Flag[byte](len(c.Received) > 0, lsrReady) | device.Flag[byte](c.Overrun, lsrOverrun)
		c.Overrun = false
	case offset == regMSR:
		value, c.ModemChanges = c.modemLines()|c.ModemChanges, 0
	case offset == regScratch:
		value = c.Scratch
	}
	u.update()
	return value
}

func (u *UART) write(offset int, value byte) {
	switch c, latch := &u.state.Chip, u.state.Chip.LCR&lcrDivisor != 0; {
	case offset <= regIER && latch:
		c.Divisor = c.Divisor&^(0xff<<(8*offset)) | uint16(value)<<(8*offset)
	case offset == regData:
		u.transmit(value)
	case offset == regIER:
		c.Emptied = c.Emptied || value&^c.IER&ierEmpty != 0
		c.IER = value & 0x0f
	case offset == regIIR:
		u.controlFIFOs(value)
	case offset == regLCR:
		c.LCR = value
	case offset == regMCR:
		before := c.modemLines()
		c.MCR = value & 0x1f
		// Of the ring indicator only the trailing edge counts.
		c.ModemChanges |= (before ^ c.modemLines()) &^ (c.modemLines() & msrRing) >> 4
	case offset == regScratch:
		c.Scratch = value
	}
	u.update()
}

func (u *UART) transmit(value byte) {
	c := &u.state.Chip
	// The interrupt drops for a moment, so that an edge-triggered input sees the next.
	c.Emptied = false
	u.update()
	if c.Emptied = true; c.MCR&mcrLoop != 0 {
		u.receive(value & (0xff >> (3 - c.LCR&lcrLength)))
		return
	}
	u.sent[0] = value
	_, _ = u.console.Write(u.sent[:]) // the console's owner learns of an error when it flushes
	u.watchForPanic(value)
}

func (u *UART) controlFIFOs(value byte) {
	c := &u.state.Chip
	if value&fcrEnable == 0 {
		value = 0
	}
	if (value^c.FCR)&fcrEnable != 0 || value&fcrClearReceive != 0 {
		c.Received = nil
		u.restartTimeout()
	}
	c.FCR = value & (fcrEnable | fcrTrigger)
}

func (c *chip) full() bool {
	return len(c.Received) == fifoSize || len(c.Received) > 0 && c.FCR&fcrEnable == 0
}

func (c *chip) characterTime() bus.Time {
	bits := 7 + c.LCR&lcrLength + c.LCR&lcrTwoStop/lcrTwoStop + c.LCR&lcrParity/lcrParity
	return baudClock.Time(int64(bits) * int64(max(c.Divisor, 1)))
}

// modemLines returns the upper half of the modem status register.
func (c *chip) modemLines() uint8 {
	if c.MCR&mcrLoop == 0 {
		return msrConnected
	}
	return c.MCR&0x0c<<4 | c.MCR&1<<5 | c.MCR&2<<3
}

// cause returns the most urgent interrupt.
func (c *chip) cause() uint8 {
	switch trigger := [...]int{1, 4, 8, 14}[c.FCR>>6]; {
	case c.IER&ierLine != 0 && c.Overrun:
		return iirLine
	case c.IER&ierReceived != 0 && c.TimedOut:
		return iirTimeout
	case c.IER&ierReceived != 0 && len(c.Received) >= trigger:
		return iirReceived
	case c.IER&ierEmpty != 0 && c.Emptied:
		return iirEmpty
	case c.IER&ierModem != 0 && c.ModemChanges != 0:
		return iirModem
	}
	return iirNone
}
