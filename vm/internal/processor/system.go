package processor

import (
	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/x86"
)

// system is the board as the core sees it.
type system Processor

var _ x86.System = (*system)(nil)

func (s *system) In(port uint16, size int) uint32 {
	return uint32(s.access(s.io, bus.IO, false, uint64(port), size, 0))
}

func (s *system) Out(port uint16, size int, value uint32) {
	s.access(s.io, bus.IO, true, uint64(port), size, uint64(value))
}

func (s *system) ReadMemory(addr uint64, size int) uint64 {
	return s.access(s.memory, bus.Memory, false, addr, size, 0)
}

func (s *system) WriteMemory(addr uint64, size int, value uint64) {
	s.access(s.memory, bus.Memory, true, addr, size, value)
}

func (s *system) access(link *bus.Link, space bus.Space, write bool, addr uint64, size int, value uint64) uint64 {
	retired := s.core.Retired() + 1
	s.socket.AdvanceTo(s.state.Clock.time(retired))
	s.apic.addressed = space == bus.Memory && s.apic.decodes(addr)
	if write {
		link.Write(space, addr, size, value)
	} else {
		value, _ = link.Read(space, addr, size)
	}
	s.apic.addressed = false
	s.resume(retired)
	return value
}

// AcknowledgeInterrupt happens between two instructions.
func (s *system) AcknowledgeInterrupt() uint8 {
	retired := s.core.Retired()
	s.socket.AdvanceTo(s.state.Clock.time(retired))
	vector, external := s.apic.acknowledge()
	if external {
		answer, _ := s.acknowledge.Read(bus.IO, 0, 1)
		vector = uint8(answer)
	}
	s.socket.Note("takes interrupt", uint64(vector))
	s.patience.Stop()
	s.resume(retired)
	return vector
}

// MathError implements [x86.MathErrorLine].
func (s *system) MathError() {
	retired := s.core.Retired() + 1
	s.socket.AdvanceTo(s.state.Clock.time(retired))
	s.mathError.Drive(true)
	s.mathError.Drive(false)
	s.resume(retired)
}

// resume follows an access, which may have taken time or moved the deadline.
func (s *system) resume(retired uint64) {
	s.socket.AdvanceTo(s.socket.Now())
	c, now := &s.state.Clock, s.socket.Now()
	if now > c.time(retired) {
		c.At, c.Retired = now, retired
		s.core.Yield()
	} else if deadline := s.socket.Deadline(); deadline != s.deadline {
		s.core.Yield()
	}
}

// Timestamp counts nanoseconds.
func (s *system) Timestamp() (ticks uint64, steady bool) {
	c := &s.state.Clock
	return uint64(c.time(s.core.Retired()) / bus.Nanosecond), c.Step == bus.Nanosecond
}
