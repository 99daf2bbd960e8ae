package chipset

import (
	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/device"
	"github.com/riser-sim/riser/vm/internal/layout"
)

// Configuration registers of the 82371AB's function 3.
const (
	regPowerBase      = 0x40
	regDeviceActivity = 0x58
	regPowerMisc      = 0x80
	regSMBusBase      = 0x90

	powerSize = 64

	// Firmware that finds this set takes system management mode as set up already.
	apmCausesSMI = 1 << 25
)

// powerClock drives the power management timer.
const powerClock device.Hertz = 3_579_545

// The fixed registers of ACPI 2.0, 4.7.3.
const (
	powerTimerBits = 24

	timerEvent  = 1 << 0
	powerEvents = 0x0521 // timer, global lock, power button and clock alarm

	controlSCI       = 1 << 0
	controlSleepType = 7 << 10 // 0 is soft off
	controlSleep     = 1 << 13
	controlStored    = controlSleepType | 7
)

type power struct {
	socket   *bus.Socket
	function *bus.PCIFunction
	sci      *bus.Pin[bool]
	timer    *bus.Timer
	state    struct {
		Carry           int64 // the tick at which the timer's top bit changes and sets its status
		Enable, Control uint16
		APM             [2]uint8
	}
}

// Power returns the PIIX4's power management function.
func Power() bus.Model {
	return bus.Model{
		Name:  "piix_power",
		Doc:   "ACPI's fixed registers, as function 3 of slot 1. Powering off ends the run as passed.",
		Ports: []bus.Port{device.IO, device.PCI, device.Output("irq", "The system control interrupt.")},
		New:   newPower,
	}
}

func newPower(s *bus.Socket) (bus.Component, error) {
	p := &power{socket: s, sci: bus.PinOf[bool](s, "irq")}
	p.timer = s.NewTimer(p.update)
	var err error
	p.function, err = bus.NewPCIFunction(s.Link("pci"), bus.PCIHeader{
		Slot: piixSlot, Function: 3, Vendor: intel, Device: 0x7113, Class: 0x068000, Revision: 3,
	})
	if err != nil {
		return nil, err
	}
	p.function.Define(regPowerBase, 4, 1, 0x10000-powerSize)
	p.function.Define(regDeviceActivity, 4, apmCausesSMI, 0)
	p.function.Define(regPowerMisc, 1, 0, 1)
	p.function.Define(regSMBusBase, 4, 1, 0xfff0)
	s.Link("pci").Respond(p.respond)
	device.Serve(s.Link("io"), device.Registers{
		Base: layout.APMPort, Count: 2, Read: func(offset int) byte { return p.state.APM[offset] }, Write: p.writeAPM,
	})
	return p, nil
}

func (p *power) Reset() {
	p.state.Enable, p.state.Control, p.state.APM = 0, 0, [2]uint8{}
	p.clearTimerEvent()
	p.update()
}

func (p *power) State() any { return &p.state }

func (p *power) ticks() int64 { return powerClock.Ticks(p.socket.Now()) }

func (p *power) clearTimerEvent() {
	const half = 1 << (powerTimerBits - 1)
	p.state.Carry = (p.ticks()/half + 1) * half
}

func (p *power) status() uint16 { return device.Flag[uint16](p.ticks() >= p.state.Carry, timerEvent) }

func (p *power) update() {
	p.timer.Stop()
	if p.state.Enable&^p.status()&timerEvent != 0 {
		p.timer.At(powerClock.Time(p.state.Carry))
	}
	p.sci.Drive(p.state.Control&controlSCI != 0 && p.status()&p.state.Enable != 0)
}

func (p *power) writeAPM(offset int, value byte) {
	p.state.APM[offset] = value
	if offset == 0 && (value == layout.ACPIEnable || value == layout.ACPIDisable) {
		p.state.Control = p.state.Control&^controlSCI | device.Flag[uint16](value == layout.ACPIEnable, controlSCI)
		p.update()
	}
}

func (p *power) respond(t *bus.Transaction) bus.Response {
	if t.Space != bus.IO || p.function.Config(regPowerMisc, 1) == 0 ||
		!device.Claim(t, p.function.Config(regPowerBase, 4)&^1, powerSize) {
		return bus.Unclaimed
	}
	for phase := range t.Phases() {
		if offset := phase.Addr % powerSize; t.Write {
			p.write(offset, phase)
		} else {
			phase.Supply(p.read(offset))
		}
	}
	return bus.Done
}

func (p *power) read(offset uint64) uint32 {
	switch offset {
	case layout.PowerEvents:
		return uint32(p.state.Enable)<<16 | uint32(p.status())
	case layout.PowerControl:
		return uint32(p.state.Control)
	case layout.PowerTimer:
		return uint32(p.ticks() % (1 << powerTimerBits))
	}
	return 0
}

func (p *power) write(offset uint64, phase bus.Phase) {
	switch offset {
	case layout.PowerEvents:
		value := phase.Merge(uint32(p.state.Enable) << 16)
		if p.state.Enable = uint16(value>>16) & powerEvents; value&timerEvent != 0 {
			p.clearTimerEvent()
		}
	case layout.PowerControl:
		value := uint16(phase.Merge(uint32(p.state.Control)))
		if p.state.Control = value & controlStored; value&(controlSleep|controlSleepType) == controlSleep {
			p.socket.Finish()
		}
	}
	p.update()
}
