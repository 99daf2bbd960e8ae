package chipset

import (
	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/device"
)

const pitClock device.Hertz = 1_193_182

// Bits of the read-back command, and of port 0x61.
const (
	readBack         = 3 // in place of a counter's number
	readBackNoStatus = 1 << 4
	readBackNoCount  = 1 << 5

	speakerGate    = 1 << 0
	speakerControl = 0x0f // the writable bits
	refreshToggle  = 1 << 4
	speakerOut     = 1 << 5

	refreshTicks = 18 // the count that firmware gives counter 1
)

type pit struct {
	socket *bus.Socket
	irq    *bus.Pin[bool]
	timer  *bus.Timer
	state  struct {
		Counters [3]pitCounter
		Speaker  uint8
	}
}

// PIT returns the 8254 timer, with port 0x61.
func PIT() bus.Model {
	return bus.Model{
		Name:  "i8254",
		Doc:   "The 8254 interval timer, with the gate and output of counter 2 in port 0x61.",
		Ports: []bus.Port{device.IO, device.Output("irq", "The output of counter 0.")},
		New: func(s *bus.Socket) (bus.Component, error) {
			p := &pit{socket: s, irq: bus.PinOf[bool](s, "irq")}
			p.timer = s.NewTimer(p.update)
			device.Serve(s.Link("io"),
				device.Registers{Base: 0x40, Count: 4, Read: p.read, Write: p.write},
				device.Registers{Base: 0x61, Count: 1, Read: p.readSpeaker, Write: p.writeSpeaker})
			return p, nil
		},
	}
}

func (p *pit) Reset() {
	for i := range p.state.Counters {
		p.state.Counters[i] = pitCounter{Control: accessWord, Gate: i != 2}
	}
	p.state.Speaker = 0
	p.update()
}

func (p *pit) State() any { return &p.state }

func (p *pit) tick() int64 { return pitClock.Ticks(p.socket.Now()) }

// counter returns a counter that is up to date.
func (p *pit) counter(n int) *pitCounter {
	c := &p.state.Counters[n]
	c.advance(p.tick())
	return c
}

func (p *pit) update() {
	c := p.counter(0)
	p.timer.At(pitClock.Time(c.nextChange()))
	p.irq.Drive(c.out())
}

func (p *pit) read(offset int) byte {
	if offset == 3 {
		return 0xff
	}
	return p.counter(offset).read()
}

func (p *pit) write(offset int, value byte) {
	switch selected := int(value >> 6); {
	case offset < 3:
		p.counter(offset).write(value)
	case selected == readBack:
		for n := range p.state.Counters {
			if value>>(n+1)&1 != 0 {
				p.counter(n).latch(value&readBackNoCount == 0, value&readBackNoStatus == 0)
			}
		}
		return
	case value&accessWord == 0:
		p.counter(selected).latch(true, false)
		return
	default:
		p.counter(selected).program(value)
	}
	p.update()
}

func (p *pit) readSpeaker(int) byte {
	return p.state.Speaker | device.Flag[byte](p.tick()/refreshTicks%2 != 0, refreshToggle) |
		device.Flag[byte](p.counter(2).out(), speakerOut)
}

func (p *pit) writeSpeaker(_ int, value byte) {
	p.state.Speaker = value & speakerControl
	p.counter(2).setGate(value&speakerGate != 0)
}
