package main

import "github.com/riser-sim/riser/bus"

// The device (1234:5e51) adds up the bytes of a buffer in the guest's memory, and
// interrupts when it has the sum. These are its 32-bit registers, in BAR0.
const (
	regAddress = 0x0 // of the buffer
	regLength  = 0x4 // writing it starts the work
	regSum     = 0x8
	regDone    = 0xc // 1 while the device interrupts; any write clears it
)

const (
	maxLength   = 1 << 16
	timePerByte = 10 * bus.Nanosecond
)

type device struct {
	function *bus.PCIFunction
	finished *bus.Timer

	// All that changes as the device runs. Snapshots keep its exported fields.
	state struct{ Address, Length, Sum, Done uint32 }
}

// Model declares the device.
func Model() bus.Model {
	return bus.Model{
		Name:     "device",
		Generics: []bus.Generic{{Name: "slot", Default: int64(2)}},
		Ports:    []bus.Port{{Name: "pci", Kind: bus.PCIBus}},
		New:      newDevice,
	}
}

func newDevice(s *bus.Socket) (_ bus.Component, err error) {
	d := new(device)
	d.finished = s.NewTimer(d.finish)
	d.function, err = bus.NewPCIFunction(s.Link("pci"), bus.PCIHeader{
		Slot:   int(bus.GenericOf[int64](s, "slot")),
		Vendor: 0x1234, Device: 0x5e51, Class: 0x088000,
		BARs:         []bus.BAR{{Size: 4096, Access: d.access}},
		InterruptPin: 1,
		MSI:          true,
	})
	return d, err
}

func (d *device) Reset() { d.state.Address, d.state.Length, d.state.Sum, d.state.Done = 0, 0, 0, 0 }

func (d *device) State() any { return &d.state }

// access serves a transaction a word at a time, so that any size and alignment works.
func (d *device) access(offset uint64, t *bus.Transaction) bus.Response {
	for word := range t.Phases() {
		register := word.Addr - t.Addr + offset
		if t.Write {
			d.write(register, word.Merge(d.read(register)))
		} else {
			word.Supply(d.read(register))
		}
	}
	return bus.Done
}

func (d *device) read(register uint64) uint32 {
	switch register {
	case regAddress:
		return d.state.Address
	case regLength:
		return d.state.Length
	case regSum:
		return d.state.Sum
	case regDone:
		return d.state.Done
	}
	return 0
}

func (d *device) write(register uint64, value uint32) {
	switch register {
	case regAddress:
		d.state.Address = value
	case regLength:
		d.state.Length = min(value, maxLength)
		d.finished.After(bus.Time(d.state.Length) * timePerByte)
	case regDone:
		d.state.Done = 0
		d.function.SetInterrupt(false)
	}
}

func (d *device) finish() {
	buffer := make([]byte, d.state.Length)
	d.function.DMA(false, uint64(d.state.Address), buffer)
	d.state.Sum = 0
	for _, b := range buffer {
		d.state.Sum += uint32(b)
	}
	d.state.Done = 1
	d.function.SetInterrupt(true)
	d.function.SendMSI()
}
