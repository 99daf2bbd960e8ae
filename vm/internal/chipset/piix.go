package chipset

import (
	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/device"
	"github.com/riser-sim/riser/vm/internal/layout"
)

const (
	piixSlot = 1
	mathIRQ  = 13
)

// The PIRQ route control registers of the 82371SB.
const (
	regPIRQ      = 0x60
	routableIRQs = 0xdef8 // all but 0, 1, 2, 8 and 13
)

// Bits of the reset control register and of port 0x92.
const (
	resetSystem = 1 << 1
	resetNow    = 1 << 2

	fastReset = 1 << 0
	fastA20   = 1 << 1
)

type isaBridge struct {
	socket   *bus.Socket
	function *bus.PCIFunction
	isa, irq []*bus.Pin[bool]
	a20      *bus.Pin[bool]
	state    struct {
		Asserted     [4]int // how many pins pull each PIRQ line
		ResetControl uint8
		MathError    bool // requests mathIRQ until a write to port 0xf0
		A20          bool
	}
}

// ISABridge returns function 0 of the PIIX3.
func ISABridge() bus.Model {
	return bus.Model{
		Name: "piix",
		Doc:  "The ISA bridge, in slot 1: it routes INTx to IRQs, and has the reset ports and the A20 gate.",
		Ports: []bus.Port{device.IO, device.PCI,
			device.Vector(16, device.Input("isa_irq", "The requests of ISA devices.")),
			device.Vector(16, device.Output("irq", "Those, joined with the PCI interrupts.")),
			device.Input("math_error", "The processor's FERR#, which raises IRQ 13."),
			device.Input("keyboard_a20", "The keyboard controller's gate. Of it and port 0x92, the last to move counts."),
			device.Output("a20_masked", "Address line 20 is held low.")},
		New: newISABridge,
	}
}

func newISABridge(s *bus.Socket) (bus.Component, error) {
	b := &isaBridge{
		socket: s, isa: bus.PinsOf[bool](s, "isa_irq"), irq: bus.PinsOf[bool](s, "irq"), a20: bus.PinOf[bool](s, "a20_masked"),
	}
	var err error
	b.function, err = bus.NewPCIFunction(s.Link("pci"), bus.PCIHeader{
		Slot: piixSlot, MultiFunction: true, Vendor: intel, Device: 0x7000, Class: 0x060100,
		OnConfigWrite: func(int, int) { b.driveAll() },
	})
	if err != nil {
		return nil, err
	}
	b.function.Define(regPIRQ, 4, 0x80808080, 0x8f8f8f8f)
	for line, pin := range b.isa {
		pin.OnChange(func(bool) { b.drive(line) })
	}
	bus.PinOf[bool](s, "keyboard_a20").OnChange(func(open bool) { b.writeFast(0, device.Flag[byte](open, fastA20)) })
	bus.PinOf[bool](s, "math_error").OnChange(func(level bool) { b.setMathError(level || b.state.MathError) })
	s.Link("pci").OnINTx(b.route)
	io := s.Link("io")
	device.Serve(io,
		device.Registers{Base: 0xcf9, Count: 1, Read: func(int) byte { return b.state.ResetControl }, Write: b.writeReset},
		device.Registers{Base: 0xf0, Count: 1, Read: func(int) byte { return 0xff }, Write: func(int, byte) { b.setMathError(false) }},
		device.Registers{Base: 0x92, Count: 1, Read: b.readFast, Write: b.writeFast})
	return b, nil
}

func (b *isaBridge) Reset() {
	b.state.ResetControl, b.state.MathError = 0, false
	b.writeFast(0, fastA20)
	b.driveAll()
}

func (b *isaBridge) State() any { return &b.state }

func (b *isaBridge) route(slot, pin int, asserted bool) {
	if pirq := layout.PIRQ(slot, pin); asserted {
		b.state.Asserted[pirq]++
	} else {
		b.state.Asserted[pirq]--
	}
	b.driveAll()
}

func (b *isaBridge) driveAll() {
	for line := range b.irq {
		b.drive(line)
	}
}

func (b *isaBridge) drive(line int) {
	level := b.isa[line].Get() || line == mathIRQ && b.state.MathError
	for pirq, pins := range b.state.Asserted {
		// A route that is disabled equals no line's number.
		level = level || pins > 0 && routableIRQs>>line&1 != 0 && b.function.Config(regPIRQ+pirq, 1) == uint64(line)
	}
	b.irq[line].Drive(level)
}

func (b *isaBridge) setMathError(pending bool) {
	b.state.MathError = pending
	b.drive(mathIRQ)
}

func (b *isaBridge) writeReset(_ int, value byte) {
	if b.state.ResetControl = value & resetSystem; value&resetNow != 0 {
		b.socket.RequestReset()
	}
}

func (b *isaBridge) readFast(int) byte { return device.Flag[byte](b.state.A20, fastA20) }

func (b *isaBridge) writeFast(_ int, value byte) {
	b.state.A20 = value&fastA20 != 0
	if b.a20.Drive(!b.state.A20); value&fastReset != 0 {
		b.socket.RequestReset()
	}
}
