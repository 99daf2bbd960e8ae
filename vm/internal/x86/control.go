package x86

import "github.com/riser-sim/riser/vm/internal/x86/arch"

const (
	cr0Writable = arch.CR0PE | arch.CR0MP | arch.CR0EM | arch.CR0TS | arch.CR0NE | arch.CR0WP |
		arch.CR0AM | arch.CR0NW | arch.CR0CD | arch.CR0PG
	cr4Writable = arch.CR4TSD | arch.CR4DE | arch.CR4PSE | arch.CR4PAE | arch.CR4MCE | arch.CR4PGE |
		arch.CR4PCE | arch.CR4OSFXSR | arch.CR4OSXMMEXCPT
	eferWritable = arch.EFERSCE | arch.EFERLME | arch.EFERNXE
)

func (c *CPU) controlRegister(n uint8) uint64 {
	switch n {
	case 0:
		return c.s.CR0
	case 2:
		return c.s.CR2
	case 3:
		return c.s.CR3
	case 4:
		return c.s.CR4
	case 8:
		if c.apic != nil {
			return uint64(c.apic.TaskPriority())
		}
	default:
		c.throwUD()
	}
	return 0
}

func (c *CPU) setControlRegister(n uint8, v uint64) {
	switch n {
	case 0:
		c.setCR0(v)
	case 2:
		c.s.CR2 = v
	case 3:
		c.setCR3(v)
	case 4:
		c.setCR4(v)
	case 8:
		if v > 15 {
			c.throwGP(0)
		}
		if c.apic != nil {
			c.apic.SetTaskPriority(uint8(v))
		}
	default:
		c.throwUD()
	}
}

// reloadPDPTEs loads the PDPTE registers if the given values select PAE paging.
func (c *CPU) reloadPDPTEs(cr0, cr3, cr4 uint64) {
	if cr0&arch.CR0PG != 0 && cr4&arch.CR4PAE != 0 && c.s.EFER&arch.EFERLME == 0 {
		c.s.PDPTE = c.readPDPTEs(cr3)
	}
}

func (c *CPU) setCR0(v uint64) {
	s := c.s
	paging := v&arch.CR0PG != 0
	long := paging && s.EFER&arch.EFERLME != 0
	switch {
	case v>>32 != 0, paging && v&arch.CR0PE == 0, v&(arch.CR0NW|arch.CR0CD) == arch.CR0NW,
		!paging && c.in64BitMode(),
		long && !c.longMode() && (s.CR4&arch.CR4PAE == 0 || s.Seg[arch.CS].Attr&arch.SegLong != 0):
		c.throwGP(0)
	}
	changed := s.CR0 ^ v
	if changed&(arch.CR0PG|arch.CR0CD|arch.CR0NW) != 0 {
		c.reloadPDPTEs(v, s.CR3, s.CR4)
	}
	s.CR0 = v&cr0Writable | arch.CR0ET
	s.EFER = s.EFER&^arch.EFERLMA | bit(long)*arch.EFERLMA
	if changed&(arch.CR0PG|arch.CR0WP) != 0 {
		c.mmu.flush()
	} else if changed&(arch.CR0CD|arch.CR0NW) != 0 {
		c.mmu.rootChanged()
	}
	c.refresh()
}

func (c *CPU) setCR3(v uint64) {
	if v>>physicalBits != 0 {
		c.throwGP(0)
	}
	c.reloadPDPTEs(c.s.CR0, v, c.s.CR4)
	c.s.CR3 = v
	c.mmu.rootChanged()
}

func (c *CPU) setCR4(v uint64) {
	if v&^cr4Writable != 0 || c.longMode() && v&arch.CR4PAE == 0 {
		c.throwGP(0)
	}
	changed := c.s.CR4 ^ v
	if changed&(arch.CR4PSE|arch.CR4PAE|arch.CR4PGE) != 0 {
		c.reloadPDPTEs(c.s.CR0, c.s.CR3, v)
	}
	c.s.CR4, c.ctx.TimestampKnown = v, false
	if changed&(arch.CR4PSE|arch.CR4PAE) != 0 {
		c.mmu.flush()
	} else {
		c.mmu.rootChanged()
	}
	c.refresh()
}

func (c *CPU) setEFER(v uint64) {
	changed := c.s.EFER ^ v
	if v&^(eferWritable|arch.EFERLMA) != 0 || changed&arch.EFERLME != 0 && c.paging() {
		c.throwGP(0)
	}
	c.s.EFER ^= changed & eferWritable
	if changed&arch.EFERNXE != 0 {
		c.mmu.flush()
	}
}
