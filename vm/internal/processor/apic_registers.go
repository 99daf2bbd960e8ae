package processor

import (
	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/device"
)

// The local APIC's registers, by their offset divided by 16.
const (
	regID                = 0x02
	regVersion           = 0x03
	regTaskPriority      = 0x08
	regProcessorPriority = 0x0a
	regEOI               = 0x0b
	regLogical           = 0x0d
	regFormat            = 0x0e
	regSpurious          = 0x0f
	regInService         = 0x10 // eight of each of these three
	regLevel             = 0x18
	regRequested         = 0x20
	regErrors            = 0x28
	regCommand           = 0x30
	regDestination       = 0x31
	regLVT               = 0x32
	regInitialCount      = 0x38
	regCurrentCount      = 0x39
	regDivide            = 0x3e
)

var lvtWritable = [lvtCount]uint32{0x300ff, 0x107ff, 0x107ff, 0x1a7ff, 0x1a7ff, 0x100ff}

func (a *localAPIC) serveRegisters(t *bus.Transaction) {
	for phase := range t.Phases() {
		switch register := int(phase.Addr % apicSize / 16); {
		case phase.Addr%16 != 0 && t.Write:
		case phase.Addr%16 != 0:
			phase.Supply(0)
		case t.Write:
			a.write(register, phase.Merge(a.read(register)))
			a.update()
		default:
			phase.Supply(a.read(register))
		}
	}
}

func (a *localAPIC) read(register int) uint32 {
	switch register {
	case regID:
		return a.ID
	case regVersion:
		return (lvtCount-1)<<16 | 0x14
	case regTaskPriority:
		return uint32(a.Priority)
	case regProcessorPriority:
		return uint32(a.processorPriority())
	case regLogical:
		return a.Logical
	case regFormat:
		return a.Format
	case regSpurious:
		return a.Spurious
	case regErrors:
		return a.Errors
	case regCommand:
		return a.Command
	case regDestination:
		return a.Destination
	case regInitialCount:
		return a.Timer.Initial
	case regCurrentCount:
		return a.currentCount()
	case regDivide:
		return a.Timer.Divide
	}
	switch {
	case register&^7 == regInService:
		return a.InService[register%8]
	case register&^7 == regLevel:
		return a.Level[register%8]
	case register&^7 == regRequested:
		return a.Requested[register%8]
	case register >= regLVT && register < regLVT+lvtCount:
		return a.LVT[register-regLVT]
	}
	return 0
}

func (a *localAPIC) write(register int, value uint32) {
	const topByte = 0xff000000
	switch register {
	case regID:
		a.ID = value & topByte
	case regTaskPriority:
		a.Priority = uint8(value)
	case regEOI:
		a.endOfInterrupt()
	case regLogical:
		a.Logical = value & topByte
	case regFormat:
		a.Format = value | 0x0fffffff
	case regSpurious:
		a.Spurious = value & (softwareEnabled | 0xff)
		for source, entry := range a.LVT {
			a.setLVT(source, entry)
		}
	case regErrors:
		a.Errors, a.NewErrors = a.NewErrors, 0
	case regCommand:
		a.Command = value & 0xccfff
		a.send()
	case regDestination:
		a.Destination = value & topByte
	case regInitialCount:
		a.Timer.Initial = value
		a.restart(value)
	case regDivide:
		count := a.currentCount()
		a.Timer.Divide = value & 0b1011
		a.restart(count)
	default:
		if register >= regLVT && register < regLVT+lvtCount {
			a.setLVT(register-regLVT, value)
		}
	}
}

func (a *localAPIC) setLVT(source int, value uint32) {
	if source == lvtTimer {
		defer a.schedule()
		a.catchUp()
	}
	a.LVT[source] = value&lvtWritable[source] | device.Flag[uint32](a.Spurious&softwareEnabled == 0, lvtMasked)
}

// The timer counts nanoseconds, before its divider.
type timerState struct {
	Initial, Divide uint32
	Count           uint32   // what it was
	At              bus.Time // at this time
}

func (t *timerState) tick() bus.Time {
	code := t.Divide>>1&4 | t.Divide&3
	return bus.Nanosecond << ((code + 1) % 8)
}

// catchUp brings the count to the present.
func (a *localAPIC) catchUp() {
	t := &a.Timer
	ticks := (a.socket.Now() - t.At) / t.tick()
	t.At += ticks * t.tick()
	switch past := int64(ticks) - int64(t.Count); {
	case past < 0:
		t.Count = uint32(-past)
	case t.Count != 0 && a.LVT[lvtTimer]&timerPeriodic != 0:
		t.Count = t.Initial - uint32(past%int64(t.Initial))
	default:
		t.Count = 0
	}
}

func (a *localAPIC) currentCount() uint32 {
	a.catchUp()
	return a.Timer.Count
}

func (a *localAPIC) restart(count uint32) {
	a.Timer.Count, a.Timer.At = count, a.socket.Now()
	a.schedule()
}

// schedule sets the board's timer for the next expiry. That is done again only
// once the interrupt is taken, so a short period costs nothing while it is held off.
func (a *localAPIC) schedule() {
	a.timer.Stop()
	if t := &a.Timer; a.currentCount() != 0 && a.LVT[lvtTimer]&lvtMasked == 0 {
		a.timer.After(bus.Time(t.Count)*t.tick() - (a.socket.Now() - t.At))
	}
}

func (a *localAPIC) expire() { a.signal(lvtTimer) }
