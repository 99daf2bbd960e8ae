package chipset

import (
	"encoding/binary"
	"time"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/device"
	"github.com/riser-sim/riser/vm/internal/layout"
)

const rtcClock device.Hertz = 32_768

// updateWindow is the ticks before an update in which register A announces it.
const updateWindow = 8

// Registers of the MC146818. Each of the first three has its alarm after it.
const (
	rtcSecond  = 0x00
	rtcMinute  = 0x02
	rtcHour    = 0x04
	rtcWeekday = 0x06
	rtcDay     = 0x07
	rtcMonth   = 0x08
	rtcYear    = 0x09
	rtcA       = 0x0a
	rtcB       = 0x0b
	rtcC       = 0x0c
	rtcD       = 0x0d
	rtcCentury = 0x32
)

// Their bits. The three events have the same places in registers B and C.
const (
	rtcRate      = 0x0f
	rtcDivider   = 0x70
	rtcCrystal   = 0x20 // the divider's setting for 32,768 Hz
	rtcUpdating  = 0x80
	rtc24Hours   = 0x02
	rtcBinary    = 0x04
	rtcUpdated   = 0x10
	rtcAlarm     = 0x20
	rtcPeriodic  = 0x40
	rtcEvents    = rtcUpdated | rtcAlarm | rtcPeriodic
	rtcSet       = 0x80
	rtcRequest   = 0x80
	rtcValid     = 0x80
	rtcAfternoon = 0x80
	rtcAnyValue  = 0xc0 // in an alarm register
)

type rtc struct {
	socket *bus.Socket
	irq    *bus.Pin[bool]
	timer  *bus.Timer
	state  struct {
		Index uint8
		CMOS  [128]uint8
		Phase int64 // a tick at which a second starts
		Now   int64 // the tick to which CMOS is up to date
	}
}

// RTC returns the CMOS clock, which holds the size of memory for the firmware.
func RTC(memory layout.Memory) bus.Model {
	return bus.Model{
		Name:  "mc146818",
		Doc:   "The CMOS clock. It starts at 2026-01-01 00:00:00.",
		Ports: []bus.Port{device.IO, device.Output("irq", "Its interrupt.")},
		New: func(s *bus.Socket) (bus.Component, error) {
			r := &rtc{socket: s, irq: bus.PinOf[bool](s, "irq")}
			r.timer = s.NewTimer(r.update)
			r.state.CMOS[rtcA], r.state.CMOS[rtcB], r.state.CMOS[rtcD] = rtcCrystal|6, rtc24Hours, rtcValid
			start := time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)
			r.setDate(start)
			r.state.CMOS[rtcWeekday] = uint8(start.Weekday()) + 1
			r.describe(memory)
			device.Serve(s.Link("io"), device.Registers{Base: 0x70, Count: 2, Read: r.read, Write: r.write})
			return r, nil
		},
	}
}

// describe stores the equipment and the sizes of memory where PC firmware looks for them.
func (r *rtc) describe(memory layout.Memory) {
	cmos := r.state.CMOS[:]
	store := func(at int, value uint64) { binary.LittleEndian.PutUint16(cmos[at:], uint16(min(value, 0xffff))) }
	const coprocessor = 1 << 1
	cmos[0x14] = coprocessor
	store(0x15, layout.VideoStart/layout.KiB)
	store(0x17, (memory.Low()-layout.HighStart)/layout.KiB)
	store(0x30, (memory.Low()-layout.HighStart)/layout.KiB)
	store(0x34, (max(memory.Low(), 16*layout.MiB)-16*layout.MiB)>>16)
	store(0x5b, memory.High()>>16&0xffff)
	cmos[0x5d] = uint8(memory.High() >> 32)
}

// Reset leaves the date and the memory alone, which have a battery.
func (r *rtc) Reset() {
	r.advance()
	r.state.CMOS[rtcB] &^= rtcEvents
	r.state.CMOS[rtcC] = 0
	r.update()
}

func (r *rtc) State() any { return &r.state }

func (r *rtc) dividing() bool  { return r.state.CMOS[rtcA]&rtcDivider == rtcCrystal }
func (r *rtc) keepsTime() bool { return r.dividing() && r.state.CMOS[rtcB]&rtcSet == 0 }

// period returns the ticks between periodic events, or 0.
func (r *rtc) period() int64 {
	switch rate := r.state.CMOS[rtcA] & rtcRate; {
	case rate == 0 || !r.dividing():
		return 0
	case rate <= 2:
		return 1 << (rate + 6)
	default:
		return 1 << (rate - 1)
	}
}

// after returns the next tick at which a period ends.
func (r *rtc) after(period int64) int64 {
	return r.state.Now + period - (r.state.Now-r.state.Phase)%period
}

// advance brings the date and the events up to the present.
func (r *rtc) advance() {
	s, now := &r.state, rtcClock.Ticks(r.socket.Now())
	if period := r.period(); period != 0 && r.after(period) <= now {
		s.CMOS[rtcC] |= rtcPeriodic
	}
	for r.keepsTime() && r.after(int64(rtcClock)) <= now {
		s.Now = r.after(int64(rtcClock))
		r.nextSecond()
	}
	s.Now = now
}

func (r *rtc) nextSecond() {
	cmos := &r.state.CMOS
	date := r.date().Add(time.Second)
	if r.setDate(date); date.Unix()%(24*3600) == 0 {
		cmos[rtcWeekday] = cmos[rtcWeekday]%7 + 1
	}
	rings := func(at int) bool { return cmos[at+1] >= rtcAnyValue || cmos[at+1] == cmos[at] }
	cmos[rtcC] |= rtcUpdated | device.Flag[uint8](rings(rtcSecond) && rings(rtcMinute) && rings(rtcHour), rtcAlarm)
}

// update drives the interrupt, and sets the timer only while an event could raise it.
func (r *rtc) update() {
	r.advance()
	r.timer.Stop()
	enabled, requesting := r.state.CMOS[rtcB], r.requesting()
	switch {
	case requesting:
	case enabled&rtcPeriodic != 0 && r.period() != 0:
		r.timer.At(rtcClock.Time(r.after(r.period())))
	case enabled&(rtcUpdated|rtcAlarm) != 0 && r.keepsTime():
		r.timer.At(rtcClock.Time(r.after(int64(rtcClock))))
	}
	r.irq.Drive(requesting)
}

func (r *rtc) requesting() bool { return r.state.CMOS[rtcB]&r.state.CMOS[rtcC]&rtcEvents != 0 }

func (r *rtc) read(offset int) byte {
	if offset == 0 {
		return 0xff
	}
	r.advance()
	value := r.state.CMOS[r.state.Index]
	switch r.state.Index {
	case rtcA:
		value |= device.Flag[uint8](r.keepsTime() && r.after(int64(rtcClock))-r.state.Now <= updateWindow, rtcUpdating)
	case rtcC:
		value |= device.Flag[uint8](r.requesting(), rtcRequest)
		r.state.CMOS[rtcC] = 0
		r.update()
	}
	return value
}

func (r *rtc) write(offset int, value byte) {
	s := &r.state
	if offset == 0 {
		s.Index = value % uint8(len(s.CMOS)) // bit 7 masks NMI, which nothing on the board raises
		return
	}
	r.advance()
	switch s.Index {
	case rtcA:
		if value &^= rtcUpdating; !r.dividing() {
			s.Phase = s.Now - int64(rtcClock)/2 // the first update comes half a second after the divider starts
		}
	case rtcB:
		value &^= device.Flag[uint8](value&rtcSet != 0, rtcUpdated)
	case rtcC, rtcD:
		return
	}
	if s.Index == rtcB && (value^s.CMOS[rtcB])&(rtcBinary|rtc24Hours) != 0 {
		// Software written for emulators expects the date to follow a change of format.
		defer r.setDate(r.date())
	}
	s.CMOS[s.Index] = value
	r.update()
}

func (r *rtc) decode(value uint8) int {
	if r.state.CMOS[rtcB]&rtcBinary != 0 {
		return int(value)
	}
	return fromBCD(value)
}

func (r *rtc) encode(n int) uint8 {
	if r.state.CMOS[rtcB]&rtcBinary != 0 {
		return uint8(n)
	}
	return toBCD(n)
}

func (r *rtc) date() time.Time {
	cmos := &r.state.CMOS
	field := func(at int) int { return r.decode(cmos[at]) }
	hour := r.decode(cmos[rtcHour] &^ rtcAfternoon)
	if cmos[rtcB]&rtc24Hours == 0 {
		hour = hour%12 + 12*int(cmos[rtcHour]/rtcAfternoon)
	}
	return time.Date(100*field(rtcCentury)+field(rtcYear), time.Month(field(rtcMonth)), field(rtcDay),
		hour, field(rtcMinute), field(rtcSecond), 0, time.UTC)
}

func (r *rtc) setDate(date time.Time) {
	cmos := &r.state.CMOS
	cmos[rtcCentury], cmos[rtcYear] = r.encode(date.Year()/100), r.encode(date.Year()%100)
	cmos[rtcMonth], cmos[rtcDay] = r.encode(int(date.Month())), r.encode(date.Day())
	cmos[rtcHour], cmos[rtcMinute], cmos[rtcSecond] = r.encode(date.Hour()), r.encode(date.Minute()), r.encode(date.Second())
	if cmos[rtcB]&rtc24Hours == 0 {
		cmos[rtcHour] = r.encode((date.Hour()+11)%12+1) | device.Flag[uint8](date.Hour() >= 12, rtcAfternoon)
	}
}
