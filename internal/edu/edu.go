// Package edu is QEMU's educational PCI device (1234:11e8) as a native
// component. It has the registers of the VHDL card systems/cards/edu, and takes
// about as long over its work.
package edu

import (
	"github.com/riser-sim/riser/bus"
)

// Registers. Those of the DMA engine have 64 bits.
const (
	regID        = 0x00
	regInvert    = 0x04
	regFactorial = 0x08
	regStatus    = 0x20
	regIRQStatus = 0x24
	regIRQRaise  = 0x60
	regIRQAck    = 0x64
	regDMA       = 0x80
)

// The DMA engine's registers, in order.
const (
	source = iota
	destination
	count
	command
	dmaRegisters
)

// Bits of the status, the interrupt status and the DMA command.
const (
	statusComputing = 1 << 0
	statusNotify    = 1 << 7

	irqFactorial = 1 << 0
	irqDMA       = 1 << 8

	dmaRun      = 1 << 0
	dmaToMemory = 1 << 1
	dmaNotify   = 1 << 2
)

const (
	identity   = 0x010000ed
	bufferBase = 0x40000
	bufferSize = 4096
	dmaMask    = 1<<28 - 1
	clock      = 30 * bus.Nanosecond

	// The product of this many numbers in a row is a multiple of 2^32.
	maxFactors = 34
)

type edu struct {
	function        *bus.PCIFunction
	computed, moved *bus.Timer
	state           state
}

type state struct {
	Inverted, Factorial, Status, IRQStatus uint32
	DMA                                    [dmaRegisters]uint64
	Buffer                                 [bufferSize]byte
}

// Model returns the device.
func Model() bus.Model {
	return bus.Model{
		Name:     "edu_native",
		Doc:      "QEMU's educational device (1234:11e8) as a native component.",
		Generics: []bus.Generic{{Name: "slot", Doc: "Its PCI device number.", Default: int64(2)}},
		Ports:    []bus.Port{{Name: "pci", Kind: bus.PCIBus}},
		New: func(s *bus.Socket) (_ bus.Component, err error) {
			e := new(edu)
			e.computed, e.moved = s.NewTimer(e.compute), s.NewTimer(e.move)
			e.function, err = bus.NewPCIFunction(s.Link("pci"), bus.PCIHeader{
				Slot:   int(bus.GenericOf[int64](s, "slot")),
				Vendor: 0x1234, Device: 0x11e8, SubsystemVendor: 0x1af4, Subsystem: 0x1100, Class: 0x00ff00, Revision: 0x10,
				BARs: []bus.BAR{{Size: 1 << 20, Access: e.access}}, InterruptPin: 1, MSI: true, MasterAborts: true,
			})
			return e, err
		},
	}
}

func (e *edu) Reset() { e.state = state{Buffer: e.state.Buffer} }

func (e *edu) State() any { return &e.state }

// access serves whole words. Parts of one read as 0, and are not written.
func (e *edu) access(offset uint64, t *bus.Transaction) bus.Response {
	for phase := range t.Phases() {
		switch register, whole := phase.Addr-t.Addr+offset, phase.Enables == 0b1111; {
		case t.Write && whole:
			e.write(register, phase.Merge(0))
		case whole:
			phase.Supply(e.read(register))
		case !t.Write:
			phase.Supply(0)
		}
	}
	return bus.Done
}

func (e *edu) read(register uint64) uint32 {
	switch s := &e.state; {
	case register == regID:
		return identity
	case register == regInvert:
		return s.Inverted
	case register == regFactorial:
		return s.Factorial
	case register == regStatus:
		return s.Status
	case register == regIRQStatus:
		return s.IRQStatus
	case register-regDMA < 8*dmaRegisters:
		return uint32(s.DMA[(register-regDMA)/8] >> (register % 8 * 8))
	}
	return 0xffffffff
}

func (e *edu) write(register uint64, value uint32) {
	switch s := &e.state; {
	case register == regInvert:
		s.Inverted = ^value
	case register == regFactorial && s.Status&statusComputing == 0:
		s.Factorial, s.Status = value, s.Status|statusComputing
		e.computed.After(bus.Time(min(value, maxFactors)+1) * clock)
	case register == regStatus:
		s.Status = s.Status&^statusNotify | value&statusNotify
	case register == regIRQRaise:
		e.raise(value)
	case register == regIRQAck:
		s.IRQStatus &^= value
		e.function.SetInterrupt(s.IRQStatus != 0)
	case register-regDMA < 8*dmaRegisters && s.DMA[command]&dmaRun == 0:
		e.writeDMA(int(register-regDMA)/8, register%8 != 0, uint64(value))
	}
}

func (e *edu) writeDMA(index int, upper bool, value uint64) {
	switch dma := &e.state.DMA; {
	case index != command && upper:
		dma[index] = value<<32 | dma[index]&0xffffffff
	case index != command:
		dma[index] = value
	case !upper && value&dmaRun != 0:
		dma[command] = value
		e.moved.After(bus.Time(min(dma[count], bufferSize)/4+8) * clock)
	}
}

func (e *edu) raise(causes uint32) {
	if e.state.IRQStatus |= causes; e.state.IRQStatus != 0 {
		e.function.SetInterrupt(true)
		e.function.SendMSI()
	}
}

func (e *edu) compute() {
	s, product := &e.state, uint32(1)
	for factor := s.Factorial; factor > 0 && product != 0; factor-- {
		product *= factor
	}
	if s.Factorial, s.Status = product, s.Status&^statusComputing; s.Status&statusNotify != 0 {
		e.raise(irqFactorial)
	}
}

// move does the transfer. One that does not lie in the buffer moves nothing.
func (e *edu) move() {
	dma := &e.state.DMA
	inside, outside, toMemory := dma[destination], dma[source], dma[command]&dmaToMemory != 0
	if toMemory {
		inside, outside = outside, inside
	}
	if offset := inside - bufferBase; offset < bufferSize && dma[count] <= bufferSize-offset {
		e.function.DMA(toMemory, outside&dmaMask, e.state.Buffer[offset:][:dma[count]])
	}
	if dma[command] &^= dmaRun; dma[command]&dmaNotify != 0 {
		e.raise(irqDMA)
	}
}
