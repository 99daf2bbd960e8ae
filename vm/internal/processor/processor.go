// Package processor makes a component of the x86 core, its RAM and its local APIC.
//
// The processor runs ahead of the board and keeps its own time, from the count
// of instructions. An access to a device happens at the end of its instruction,
// with the board brought up to that time before and after. The board has then
// nothing left to catch up, so whether Execute returns there changes no result.
package processor

import (
	"errors"
	"fmt"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/device"
	"github.com/riser-sim/riser/vm/internal/layout"
	"github.com/riser-sim/riser/vm/internal/x86"
	"github.com/riser-sim/riser/vm/internal/x86/arch"
)

// How long a halt may last before the guest is taken to have stopped for good.
// Timers that nobody listens to would otherwise keep the run going.
const (
	haltPatience       = 3600 * bus.Second
	maskedHaltPatience = 10 * bus.Millisecond // with IF clear, when only an NMI can end it
)

// A Processor is the component. It is a [bus.Processor] and an [io.Closer].
type Processor struct {
	socket                  *bus.Socket
	io, memory, acknowledge *bus.Link
	shadow                  *bus.Pin[int32]
	a20Masked               *bus.Pin[bool]
	mathError               *bus.Pin[bool]
	patience                *bus.Timer

	ram  *x86.RAM
	core *x86.CPU
	apic *localAPIC

	held     bool
	deadline bus.Time // the board's, when Execute was called
	state    state
}

type state struct {
	Clock clock
	APIC  apicState

	// Filled in by State.
	Core  arch.State
	Stuck x86.Stuck
}

// A clock turns counts of instructions into times.
type clock struct {
	Step    bus.Time // of one instruction
	Retired uint64   // a count, and
	At      bus.Time // the time at which it was reached
	Reached bus.Time // what Execute last returned
}

func (c *clock) time(retired uint64) bus.Time { return c.At + bus.Time(retired-c.Retired)*c.Step }

// Model returns the processor with an amount of RAM. One that is held runs no instructions.
func Model(memory layout.Memory, interpret, held bool) bus.Model {
	return bus.Model{
		Name:     "x86_processor",
		Doc:      "An x86-64 processor with its RAM and its local APIC.",
		Generics: []bus.Generic{{Name: "instruction_time", Doc: "From 1 ps to 1 ms.", Default: bus.Nanosecond}},
		Ports: []bus.Port{
			device.IO, device.Memory,
			{Name: "apic", Kind: bus.MemoryBus, Doc: "The local APIC's own end of the memory bus."},
			{Name: "acknowledge", Kind: bus.PortBus, Doc: "Carries interrupt acknowledge cycles."},
			device.Input("intr", "The local APIC's LINT0."),
			device.Input("nmi", "The local APIC's LINT1."),
			device.Input("a20_masked", "Holds address line 20 low."),
			device.Output("math_error", "FERR#: pulses for an x87 exception while CR0.NE is clear."),
			{Name: "shadow", Kind: bus.Integer, Mode: bus.In, Doc: "Which parts of 0xc0000 to 0xfffff are RAM."},
		},
		New: func(s *bus.Socket) (bus.Component, error) { return newProcessor(s, memory, interpret, held) },
	}
}

func newProcessor(s *bus.Socket, memory layout.Memory, interpret, held bool) (*Processor, error) {
	p := &Processor{
		held: held, socket: s, io: s.Link("io"), memory: s.Link("memory"), acknowledge: s.Link("acknowledge"),
		shadow: bus.PinOf[int32](s, "shadow"), a20Masked: bus.PinOf[bool](s, "a20_masked"),
		mathError: bus.PinOf[bool](s, "math_error"),
	}
	step := bus.GenericOf[bus.Time](s, "instruction_time")
	if step < bus.Picosecond || step > bus.Millisecond {
		return nil, fmt.Errorf("instruction_time is %v: it must be from 1 ps to 1 ms", step)
	}
	p.state.Clock.Step = step
	p.patience = s.NewTimer(p.giveUp)
	p.apic = newLocalAPIC(s, &p.state.APIC)

	var err error
	if p.ram, err = x86.NewRAM(memory.End()); err != nil {
		return nil, err
	}
	p.ram.SetRoute(layout.VideoStart, layout.ShadowStart-layout.VideoStart, x86.Device)
	p.ram.SetRoute(memory.Low(), 4*layout.GiB-memory.Low(), x86.Device)
	if p.core, err = x86.New(x86.Config{RAM: p.ram, System: (*system)(p), APIC: p.apic, Interpret: interpret}); err != nil {
		return nil, errors.Join(err, p.ram.Close())
	}
	p.apic.core = p.core
	p.shadow.OnChange(p.routeShadow)
	p.a20Masked.OnChange(func(masked bool) { p.core.SetA20(!masked) })
	p.memory.Respond(p.serveRAM)
	return p, nil
}

// Close frees the guest's memory.
func (p *Processor) Close() error { return errors.Join(p.core.Close(), p.ram.Close()) }

// Reset implements [bus.Component]. RAM keeps its contents.
func (p *Processor) Reset() {
	p.core.Reset()
	p.core.SetA20(!p.a20Masked.Get())
	p.routeShadow(p.shadow.Get())
	p.apic.reset()
}

// SetInstructionTime changes how long each instruction takes from now on. It is
// kept between 1 ps and 1 ms.
func (p *Processor) SetInstructionTime(step bus.Time) {
	c, retired := &p.state.Clock, p.core.Retired()
	c.At, c.Retired, c.Step = c.time(retired), retired, min(max(step, bus.Picosecond), bus.Millisecond)
}

// Execute implements [bus.Processor].
func (p *Processor) Execute(limit bus.Time) (reached bus.Time, asleep bool) {
	if p.held {
		return limit, false
	}
	c := &p.state.Clock
	if now := p.socket.Now(); now > c.Reached {
		c.At, c.Retired = now, p.core.Retired()
	}
	p.deadline = p.socket.Deadline()
	start := p.core.Retired()
	stop := p.core.Run(int64((limit-c.time(start)-1)/c.Step + 1))
	c.Reached = max(c.time(p.core.Retired()), p.socket.Now())
	if p.core.Retired() != start {
		p.patience.Stop()
	}
	switch {
	case stop == x86.StopTripleFault:
		p.socket.AdvanceTo(c.Reached)
		p.socket.Fail("the guest had a triple fault: %v", p.core.TripleFault())
	case stop == x86.StopHalted && p.patience.Due() == bus.Never:
		p.patience.At(c.Reached + min(p.haltPatience(), bus.Never-c.Reached))
	}
	return c.Reached, stop == x86.StopHalted
}

func (p *Processor) haltPatience() bus.Time {
	if p.core.InterruptsEnabled() {
		return haltPatience
	}
	return maskedHaltPatience
}

func (p *Processor) giveUp() {
	why := "it waits for an interrupt, and none came in a simulated hour"
	if !p.core.InterruptsEnabled() {
		why = "interrupts are disabled"
	}
	p.socket.Fail("the guest halted for good at %#x, since %v: %s\n  a guest ends its run by writing its result to port 0xf4",
		p.core.PC(), p.socket.Now()-p.haltPatience(), why)
}

// Progress implements [bus.Processor].
func (p *Processor) Progress() (instructions, address uint64) { return p.core.Retired(), p.core.PC() }

func (p *Processor) routeShadow(shadow int32) {
	routes := [...]x86.Route{x86.Device, x86.ReadOnly, x86.WriteOnly, x86.ReadWrite}
	for i, segment := range layout.ShadowSegments() {
		p.ram.SetRoute(segment.Start, segment.End-segment.Start, routes[shadow>>(2*i)&3])
	}
}

// serveRAM answers the other masters on the memory bus.
func (p *Processor) serveRAM(t *bus.Transaction) bus.Response {
	route := p.ram.Route(t.Addr)
	if route == x86.Device || route == x86.ReadOnly && t.Write || route == x86.WriteOnly && !t.Write {
		return bus.Unclaimed
	}
	if device.Claim(t, t.Addr&^arch.PageMask, arch.PageSize); t.Write {
		p.ram.Write(t.Addr, t.Data)
	} else {
		p.ram.Read(t.Addr, t.Data)
	}
	return bus.Done
}
