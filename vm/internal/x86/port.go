package x86

import "github.com/riser-sim/riser/vm/internal/x86/arch"

func (c *CPU) portIn(port uint16, size uint8) uint64 {
	c.checkPort(port, size)
	c.watchPort(port, size)
	return uint64(c.sys.In(port, int(size)))
}

func (c *CPU) portOut(port uint16, size uint8, v uint64) {
	c.checkPort(port, size)
	c.watchPort(port, size)
	c.sys.Out(port, int(size), uint32(v))
}

// checkPort applies IOPL and the I/O permission bit map (SDM 1, 19.5).
func (c *CPU) checkPort(port uint16, size uint8) {
	if c.s.CPL <= c.iopl() && !c.flag(arch.VM) {
		return
	}
	const mapBaseField = 0x66
	tss := &c.s.TR
	if !isTSS32(tss) || tss.Limit <= mapBaseField {
		c.throwGP(0)
	}
	at := c.loadSystem(tss.Base+mapBaseField, 2) + uint64(port/8)
	if at >= uint64(tss.Limit) || c.loadSystem(tss.Base+at, 2)>>(port%8)&(1<<size-1) != 0 {
		c.throwGP(0)
	}
}
