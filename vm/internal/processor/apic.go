package processor

import (
	"math/bits"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/device"
	"github.com/riser-sim/riser/vm/internal/layout"
)

// The local APIC is that of Intel's SDM, volume 3, chapter 11, without x2APIC.

// Bits of IA32_APIC_BASE.
const (
	baseBootstrap = 1 << 8
	baseEnabled   = 1 << 11
	baseAddress   = layout.AddressLimit - apicSize

	apicSize     = 4 * layout.KiB
	messagesSize = layout.MiB
)

// Entries of the local vector table.
const (
	lvtTimer = iota
	lvtThermal
	lvtPerformance
	lvtLINT0
	lvtLINT1
	lvtError
	lvtCount
)

// Bits that those entries, the command register and messages have in common.
const (
	deliveryMode   = 7 << 8
	deliverFixed   = 0 << 8
	deliverLowest  = 1 << 8
	deliverNMI     = 4 << 8
	deliverExtINT  = 7 << 8
	logicalTarget  = 1 << 11
	levelTriggered = 1 << 15
	lvtMasked      = 1 << 16
	timerPeriodic  = 1 << 17

	softwareEnabled = 1 << 8 // in the spurious vector register

	errorSentIllegal     = 1 << 5
	errorReceivedIllegal = 1 << 6
	firstVector          = 16
)

// A vectors is a set of interrupt vectors.
type vectors [8]uint32

func (v *vectors) has(vector uint8) bool { return v[vector/32]>>(vector%32)&1 != 0 }

func (v *vectors) set(vector uint8, member bool) {
	bit := uint32(1) << (vector % 32)
	v[vector/32] = v[vector/32]&^bit | device.Flag(member, bit)
}

// highest returns 0 for an empty set.
func (v *vectors) highest() uint8 {
	for i := len(v) - 1; i >= 0; i-- {
		if v[i] != 0 {
			return uint8(32*i + bits.Len32(v[i]) - 1)
		}
	}
	return 0
}

type apicState struct {
	BaseRegister                  uint64
	ID, Logical, Format, Spurious uint32
	Priority                      uint8
	Requested, InService, Level   vectors
	Errors, NewErrors             uint32
	Command, Destination          uint32
	LVT                           [lvtCount]uint32
	Timer                         timerState
}

// interruptInputs is the part of the core that the APIC drives.
type interruptInputs interface {
	SetINTR(level bool)
	NMI()
}

type localAPIC struct {
	*apicState
	socket *bus.Socket
	link   *bus.Link
	lint0  *bus.Pin[bool]
	timer  *bus.Timer
	core   interruptInputs

	// addressed is set while its own processor accesses its registers. To all
	// other masters the same addresses mean interrupt messages.
	addressed bool
}

func newLocalAPIC(s *bus.Socket, state *apicState) *localAPIC {
	a := &localAPIC{apicState: state, socket: s, link: s.Link("apic"), lint0: bus.PinOf[bool](s, "intr")}
	a.timer = s.NewTimer(a.expire)
	a.link.Respond(a.respond)
	a.lint0.OnChange(func(level bool) {
		if level {
			a.signal(lvtLINT0)
		}
		a.update()
	})
	bus.PinOf[bool](s, "nmi").OnChange(func(level bool) {
		if level && !a.present() {
			a.core.NMI()
		} else if level {
			a.signal(lvtLINT1)
		}
	})
	return a
}

// reset leaves the APIC as firmware does, in virtual wire mode (MultiProcessor
// Specification 1.4, 3.6.2.2), so that the 8259s work until the guest says otherwise.
func (a *localAPIC) reset() {
	a.clear(layout.LocalAPIC | baseBootstrap | baseEnabled)
	a.Spurious |= softwareEnabled
	a.LVT[lvtLINT0], a.LVT[lvtLINT1] = deliverExtINT|levelTriggered, deliverNMI
	a.update()
}

func (a *localAPIC) clear(base uint64) {
	*a.apicState = apicState{BaseRegister: base, Format: 0xffffffff, Spurious: 0xff}
	for i := range a.LVT {
		a.LVT[i] = lvtMasked
	}
}

func (a *localAPIC) present() bool { return a.BaseRegister&baseEnabled != 0 }

func (a *localAPIC) decodes(addr uint64) bool {
	return a.present() && addr&^(apicSize-1) == a.BaseRegister&baseAddress
}

func (a *localAPIC) Base() uint64 { return a.BaseRegister }

// SetBase leaves the timer alone, since the board is behind the processor here.
// With its entry masked, it fires to no effect.
func (a *localAPIC) SetBase(value uint64) {
	if a.BaseRegister = value&(baseAddress|baseEnabled) | baseBootstrap; !a.present() {
		a.clear(a.BaseRegister)
	}
	a.link.Forget()
	a.update()
}

func (a *localAPIC) TaskPriority() uint8 { return a.Priority >> 4 }

func (a *localAPIC) SetTaskPriority(class uint8) {
	a.Priority = class << 4
	a.update()
}

func (a *localAPIC) processorPriority() uint8 {
	return max(a.Priority, a.InService.highest()&0xf0)
}

// external reports whether the 8259s ask for an interrupt and may have it.
func (a *localAPIC) external() bool {
	return a.lint0.Get() && (!a.present() || a.LVT[lvtLINT0]&(lvtMasked|deliveryMode) == deliverExtINT)
}

func (a *localAPIC) deliverable() bool { return a.Requested.highest()>>4 > a.processorPriority()>>4 }

func (a *localAPIC) update() { a.core.SetINTR(a.external() || a.deliverable()) }

// acknowledge returns the vector to take, unless that is the 8259s' to give.
func (a *localAPIC) acknowledge() (vector uint8, external bool) {
	switch {
	case a.external() || !a.present():
		return 0, true
	case !a.deliverable():
		return uint8(a.Spurious), false
	}
	vector = a.Requested.highest()
	a.Requested.set(vector, false)
	a.InService.set(vector, true)
	if vector == uint8(a.LVT[lvtTimer]) {
		a.schedule()
	}
	a.update()
	return vector, false
}

func (a *localAPIC) endOfInterrupt() {
	vector := a.InService.highest()
	a.InService.set(vector, false)
	if a.Level.has(vector) {
		a.addressed = false
		a.link.Write(bus.Memory, layout.IOAPICEOI, 4, uint64(vector))
	}
}

// signal raises one of the local interrupts.
func (a *localAPIC) signal(source int) {
	if entry := a.LVT[source]; entry&lvtMasked == 0 {
		a.accept(entry &^ levelTriggered)
	}
}

// accept takes an interrupt. There is no other processor to start and no system
// management mode, so the other delivery modes do nothing.
func (a *localAPIC) accept(message uint32) {
	switch mode, vector := message&deliveryMode, uint8(message); {
	case mode == deliverNMI:
		a.socket.Note("receives NMI", 2)
		a.core.NMI()
	case mode != deliverFixed && mode != deliverLowest || a.Spurious&softwareEnabled == 0:
	case vector < firstVector:
		a.report(errorReceivedIllegal)
	default:
		a.Requested.set(vector, true)
		a.Level.set(vector, message&levelTriggered != 0)
		a.update()
	}
}

func (a *localAPIC) report(cause uint32) {
	if a.NewErrors&cause == 0 {
		a.NewErrors |= cause
		a.signal(lvtError)
	}
}

func (a *localAPIC) isDestination(destination uint8, logical bool) bool {
	const everyone, flatModel = 0xff, 0xf
	switch own := uint8(a.Logical >> 24); {
	case destination == everyone:
		return true
	case !logical:
		return destination == uint8(a.ID>>24)
	case a.Format>>28 == flatModel:
		return destination&own != 0
	default:
		return destination>>4 == own>>4 && destination&own&0x0f != 0
	}
}

// send follows a write to the interrupt command register.
func (a *localAPIC) send() {
	const noShorthand, allButSelf = 0, 3
	if a.Command&deliveryMode <= deliverLowest && uint8(a.Command) < firstVector {
		a.report(errorSentIllegal)
	}
	shorthand := a.Command >> 18 & 3
	if shorthand == allButSelf || shorthand == noShorthand && !a.isDestination(uint8(a.Destination>>24), a.Command&logicalTarget != 0) {
		return
	}
	a.accept(a.Command &^ levelTriggered)
}

func (a *localAPIC) respond(t *bus.Transaction) bus.Response {
	switch {
	case a.addressed:
		a.serveRegisters(t)
	case !t.Write || !device.Claim(t, layout.LocalAPIC, messagesSize):
		return bus.Unclaimed
	default:
		for phase := range t.Phases() {
			if a.present() && a.isDestination(uint8(phase.Addr>>12), phase.Addr&(1<<2) != 0) {
				a.accept(phase.Merge(0))
			}
		}
	}
	return bus.Done
}
