package chipset

import (
	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/device"
)

const (
	cascadeLine  = 2
	spuriousLine = 7
	noLine       = -1
)

// Bits of the 8259A's command words, as its data sheet names them.
const (
	icw1         = 1 << 4
	icw1NeedICW4 = 1 << 0
	icw1Single   = 1 << 1

	icw4AutoEOI     = 1 << 1
	icw4FullyNested = 1 << 4

	ocw2EOI      = 1 << 5
	ocw2Specific = 1 << 6
	ocw2Rotate   = 1 << 7

	ocw3            = 1 << 3
	ocw3ReadISR     = 1 << 0
	ocw3Read        = 1 << 1
	ocw3Poll        = 1 << 2
	ocw3SpecialMask = 1 << 5
	ocw3SetMaskMode = 1 << 6
)

// picChip is one 8259A.
type picChip struct {
	Lines, Edges    uint8 // the inputs' levels; rising edges that await acknowledgement
	Level           uint8 // the inputs that are level-triggered
	InService, Mask uint8
	Vector          uint8
	Highest         uint8 // the line with the highest priority

	ICW1, ICW4  uint8
	AwaitedICW  uint8 // 2 to 4, or 0
	AutoRotate  bool
	SpecialMask bool
	ReadISR     bool
	Polled      bool
}

type pic struct {
	intr   *bus.Pin[bool]
	inputs []*bus.Pin[bool]
	state  struct{ Chips [2]picChip }
}

// PIC returns the pair of 8259A interrupt controllers, with the PIIX's edge/level control registers.
func PIC() bus.Model {
	return bus.Model{
		Name: "i8259_pair",
		Doc:  "Two cascaded 8259A interrupt controllers, with their edge/level control registers.",
		Ports: []bus.Port{
			device.IO,
			{Name: "acknowledge", Kind: bus.PortBus, Doc: "A read is an interrupt acknowledge cycle."},
			device.Vector(16, device.Input("irq", "Interrupt requests. Line 2 is the cascade, and is ignored.")),
			device.Output("intr", "To the processor."),
		},
		New: newPIC,
	}
}

func newPIC(s *bus.Socket) (bus.Component, error) {
	p := &pic{intr: bus.PinOf[bool](s, "intr"), inputs: bus.PinsOf[bool](s, "irq")}
	for line, pin := range p.inputs {
		if line != cascadeLine {
			pin.OnChange(func(level bool) {
				p.state.Chips[line/8].setLine(line%8, level)
				p.update()
			})
		}
	}
	device.Serve(s.Link("io"), p.registers(0x20, &p.state.Chips[0]), p.registers(0xa0, &p.state.Chips[1]),
		device.Registers{Base: 0x4d0, Count: 2, Read: p.readELCR, Write: p.writeELCR})
	s.Link("acknowledge").Respond(func(t *bus.Transaction) bus.Response {
		t.SetValue(uint64(p.acknowledge()))
		return bus.Done
	})
	return p, nil
}

func (p *pic) Reset() {
	for i := range p.state.Chips {
		p.state.Chips[i] = picChip{Lines: p.state.Chips[i].Lines, Mask: 0xff}
	}
	p.state.Chips[0].Level = 1 << cascadeLine
	p.update()
}

func (p *pic) State() any { return &p.state }

func (p *pic) registers(base uint64, c *picChip) device.Registers {
	return device.Registers{
		Base: base, Count: 2,
		Read: func(offset int) byte {
			defer p.update()
			return c.read(offset)
		},
		Write: func(offset int, value byte) {
			if offset == 0 {
				c.command(value)
			} else {
				c.data(value)
			}
			p.update()
		},
	}
}

// elcrLines are the lines that may be level-triggered: all but 0, 1, 2, 8 and 13.
var elcrLines = [2]uint8{0xf8, 0xde}

func (p *pic) readELCR(chip int) byte { return p.state.Chips[chip].Level & elcrLines[chip] }

func (p *pic) writeELCR(chip int, value byte) {
	c := &p.state.Chips[chip]
	c.Level = c.Level&^elcrLines[chip] | value&elcrLines[chip]
	c.Edges &^= c.Level
	p.update()
}

func (p *pic) update() {
	master, slave := &p.state.Chips[0], &p.state.Chips[1]
	master.setLine(cascadeLine, slave.next(false) != noLine)
	p.intr.Drive(master.next(true) != noLine)
}

func (p *pic) acknowledge() uint8 {
	defer p.update()
	c := &p.state.Chips[0]
	line := c.take(true)
	if line == cascadeLine {
		c = &p.state.Chips[1]
		line = c.take(false)
	}
	if line == noLine {
		line = spuriousLine
	}
	return c.Vector + uint8(line)
}

func (c *picChip) setLine(line int, level bool) {
	bit := uint8(1) << line
	c.Edges |= device.Flag(level, bit) &^ c.Lines &^ c.Level
	c.Lines = c.Lines&^bit | device.Flag(level, bit)
}

func (c *picChip) requests() uint8 { return c.Edges | c.Lines&c.Level }

// first returns the line of highest priority in a set.
func (c *picChip) first(set uint8) int {
	for rank := range uint8(8) {
		if line := (c.Highest + rank) % 8; set>>line&1 != 0 {
			return int(line)
		}
	}
	return noLine
}

// next returns the line that may interrupt now.
func (c *picChip) next(master bool) int {
	requests, blocking := c.requests()&^c.Mask, c.InService
	if requests == 0 {
		return noLine
	}
	blocking &^= device.Flag(c.SpecialMask, c.Mask)
	blocking &^= device.Flag(master && c.ICW4&icw4FullyNested != 0, requests&(1<<cascadeLine))
	if line := c.first(requests | blocking); blocking>>line&1 == 0 {
		return line
	}
	return noLine
}

// take puts the next line in service.
func (c *picChip) take(master bool) int {
	line := c.next(master)
	if line == noLine {
		return noLine
	}
	c.Edges &^= 1 << line
	if c.ICW4&icw4AutoEOI == 0 {
		c.InService |= 1 << line
	} else if c.AutoRotate {
		c.Highest = uint8(line+1) % 8
	}
	return line
}

func (c *picChip) read(offset int) byte {
	switch {
	case c.Polled:
		c.Polled = false
		line := c.take(false)
		return device.Flag(line != noLine, 0x80|uint8(line))
	case offset == 1:
		return c.Mask
	case c.ReadISR:
		return c.InService
	}
	return c.requests()
}

func (c *picChip) command(value byte) {
	switch {
	case value&icw1 != 0:
		*c = picChip{Lines: c.Lines, Level: c.Level, ICW1: value, AwaitedICW: 2}
	case value&ocw3 == 0:
		c.endOrRotate(value)
	default:
		c.Polled = value&ocw3Poll != 0
		if value&ocw3Read != 0 {
			c.ReadISR = value&ocw3ReadISR != 0
		}
		if value&ocw3SetMaskMode != 0 {
			c.SpecialMask = value&ocw3SpecialMask != 0
		}
	}
}

func (c *picChip) endOrRotate(value byte) {
	line := int(value & 7)
	switch {
	case value&(ocw2EOI|ocw2Specific) == 0:
		c.AutoRotate = value&ocw2Rotate != 0
		return
	case value&ocw2Specific == 0:
		if line = c.first(c.InService &^ device.Flag(c.SpecialMask, c.Mask)); line == noLine {
			return
		}
	}
	if value&ocw2EOI != 0 {
		c.InService &^= 1 << line
	}
	if value&ocw2Rotate != 0 {
		c.Highest = uint8(line+1) % 8
	}
}

func (c *picChip) data(value byte) {
	switch c.AwaitedICW {
	case 0:
		c.Mask = value
		return
	case 2:
		c.Vector = value &^ 7
	case 4:
		c.ICW4 = value
	}
	if c.AwaitedICW++; c.AwaitedICW == 3 && c.ICW1&icw1Single != 0 {
		c.AwaitedICW++
	}
	if c.AwaitedICW == 5 || c.AwaitedICW == 4 && c.ICW1&icw1NeedICW4 == 0 {
		c.AwaitedICW = 0
	}
}
