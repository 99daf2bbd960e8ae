package x86

import "github.com/riser-sim/riser/vm/internal/x86/arch"

// Fields of DR7 (SDM 3, 18.2.4).
const (
	breakpointEnables      = 0xff
	localBreakpointEnables = 0x55

	breakOnFetch  = 0
	breakOnWrite  = 1
	breakOnPort   = 2
	breakOnAccess = 3
)

// debugRegister returns the index in State.DR for a MOV to or from DRn.
func (c *CPU) debugRegister(n uint8) uint8 {
	if n > 7 || n&^1 == 4 && c.s.CR4&arch.CR4DE != 0 {
		c.throwUD()
	}
	if c.s.DR[7]&arch.DR7GD != 0 {
		c.reportDebug(arch.DR6BD)
		c.throw(Exception{Vector: vectorDB})
	}
	if n >= 4 {
		return n | 2
	}
	return n
}

func (c *CPU) setDebugRegister(n uint8, v uint64) {
	switch {
	case n < 4:
	case v>>32 != 0:
		c.throwGP(0)
	case n == 6:
		v = v&0xe00f | arch.DR6Fixed
	default:
		v = v&0xffff23ff | arch.DR7Fixed
	}
	c.s.DR[n] = v
	c.refresh()
}

// reportDebug puts the cause of a debug exception in DR6.
func (c *CPU) reportDebug(cause uint64) {
	c.s.DR[6] = c.s.DR[6]&^15 | cause
	c.s.DR[7] &^= arch.DR7GD
}

// breakpoints returns a bit for each enabled breakpoint of a kind that a range touches.
func (c *CPU) breakpoints(kind, addr, size uint64) (hits uint64) {
	for i, start := range c.s.DR[:4] {
		control := c.s.DR[7] >> (16 + 4*i)
		length := [4]uint64{1, 2, 8, 4}[control>>2&3]
		start &^= length - 1
		if c.s.DR[7]>>(2*i)&3 != 0 && control&3 == kind && (addr-start < length || start-addr < size) {
			hits |= 1 << i
		}
	}
	return hits
}

func (c *CPU) checkCodeBreakpoints() {
	if hits := c.breakpoints(breakOnFetch, c.PC(), 1); hits != 0 {
		c.reportDebug(hits)
		c.throw(Exception{Vector: vectorDB})
	}
}

func (c *CPU) checksAlignment() bool {
	return c.user() && c.flag(arch.AC) && c.s.CR0&arch.CR0AM != 0
}

// watch applies the alignment check and the data breakpoints to an access.
func (c *CPU) watch(addr, size uint64, acc access) {
	if c.checksAlignment() && size <= 8 && addr&(size&-size-1) != 0 {
		c.throwCode(vectorAC, 0)
	}
	c.hits |= c.breakpoints(breakOnAccess, addr, size)
	if acc == write {
		c.hits |= c.breakpoints(breakOnWrite, addr, size)
	}
}

func (c *CPU) watchPort(port uint16, size uint8) {
	if c.watching && c.s.CR4&arch.CR4DE != 0 {
		c.hits |= c.breakpoints(breakOnPort, uint64(port), uint64(size))
	}
}
