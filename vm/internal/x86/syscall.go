package x86

import "github.com/riser-sim/riser/vm/internal/x86/arch"

// loadFixedSegments loads CS and SS as the fast system calls do, without
// reading any descriptor.
func (c *CPU) loadFixedSegments(cs, ss uint16, level uint8, code64 bool) {
	dpl, size := uint16(level)<<arch.SegDPLShift, uint16(arch.SegBig)
	if code64 {
		size = arch.SegLong
	}
	c.s.Seg[arch.CS] = arch.FlatSegment(cs&^3|uint16(level), arch.AttrCode|dpl|size)
	c.s.Seg[arch.SS] = arch.FlatSegment(ss&^3|uint16(level), arch.AttrData|dpl|arch.SegBig)
	c.s.CPL = level
	c.refresh()
}

// requireSyscall follows AMD and QEMU, which have SYSCALL in 32-bit code too (AMD's APM 2, 6.1.1).
func (c *CPU) requireSyscall() {
	if c.realMode() || c.s.EFER&arch.EFERSCE == 0 {
		c.throwUD()
	}
}

func (c *CPU) syscall() {
	c.requireSyscall()
	s := c.s
	s.GPR[arch.RCX] = c.next
	if c.longMode() {
		s.GPR[arch.R11], s.RFLAGS = s.RFLAGS, s.RFLAGS&^s.MSR.FMASK|arch.FlagsFixed
		c.next = [2]uint64{s.MSR.CSTAR, s.MSR.LSTAR}[bit(c.in64BitMode())]
	} else {
		s.RFLAGS &^= arch.IF | arch.VM
		c.next = c.wrap(s.MSR.STAR)
	}
	selector := uint16(s.MSR.STAR >> 32)
	c.loadFixedSegments(selector, selector+8, 0, c.longMode())
}

func (c *CPU) sysret(to64 bool) {
	const restored = 0x3c7fd7
	c.requireSyscall()
	c.requireRing0()
	s := c.s
	c.next = c.returnAddress(s.GPR[arch.RCX], to64)
	if s.RFLAGS |= arch.IF; c.longMode() {
		s.RFLAGS = s.GPR[arch.R11]&restored | arch.FlagsFixed
	}
	s.DebugTraps |= bit(c.flag(arch.TF)) * arch.DR6BS // unlike IRET, it traps at once
	selector := uint16(s.MSR.STAR >> 48)
	c.loadFixedSegments(selector+uint16(16*bit(to64)), selector+8, 3, to64)
}

func (c *CPU) returnAddress(addr uint64, is64 bool) uint64 {
	if !is64 {
		return addr & 0xffffffff
	}
	c.requireCanonical(addr)
	return addr
}

func (c *CPU) sysenterSelector() uint16 {
	selector := uint16(c.s.MSR.SysenterCS)
	if c.realMode() || isNull(selector) {
		c.throwGP(0)
	}
	return selector
}

func (c *CPU) sysenter() {
	s, selector := c.s, c.sysenterSelector()
	s.RFLAGS &^= arch.VM | arch.IF
	s.GPR[arch.RSP], c.next = c.wrap(s.MSR.SysenterESP), c.wrap(s.MSR.SysenterEIP)
	c.loadFixedSegments(selector, selector+8, 0, c.longMode())
}

func (c *CPU) sysexit(to64 bool) {
	s, selector := c.s, c.sysenterSelector()+uint16(16<<bit(to64))
	c.requireRing0()
	c.next = c.returnAddress(s.GPR[arch.RDX], to64)
	s.GPR[arch.RSP] = c.returnAddress(s.GPR[arch.RCX], to64)
	c.loadFixedSegments(selector, selector+8, 3, to64)
}
