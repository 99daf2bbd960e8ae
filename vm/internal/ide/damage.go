package ide

import "fmt"

// errorUncorrectable is the UNC bit of the error register (ATA 8.35.6).
const errorUncorrectable = 1 << 6

// A span is some sectors of a medium.
type span struct{ First, Count int64 }

func (c *controller) drive(cdrom bool) *channel {
	if cdrom {
		return c.channels[1]
	}
	return c.channels[0]
}

// Sectors implements vm.Drives.
func (c *controller) Sectors(cdrom bool) int64 {
	if m := c.drive(cdrom).medium; m != nil {
		return m.sectors
	}
	return 0
}

// Damage implements vm.Drives.
func (c *controller) Damage(cdrom bool, first, count int64) error {
	if size := c.Sectors(cdrom); first < 0 || count < 1 || count > size-first {
		return fmt.Errorf("the drive has %d sectors, which count from 0", size)
	}
	drive := c.drive(cdrom)
	drive.Damaged = append(drive.Damaged, span{first, count})
	return nil
}

// failsOn ends the command if some bytes of the medium include a damaged sector.
func (c *channel) failsOn(offset, size int64) bool {
	sectorSize := int64(diskSector)
	if c.packets {
		sectorSize = cdSector
	}
	first, last := offset/sectorSize, (offset+size-1)/sectorSize
	bad := last + 1
	for _, s := range c.Damaged {
		if s.First+s.Count > first {
			bad = min(bad, max(s.First, first))
		}
	}
	switch {
	case bad > last:
		return false
	case c.packets:
		c.refuse(unreadable)
	default:
		c.setAddress(bad)
		c.finish(errorUncorrectable)
	}
	return true
}

// setAddress is the opposite of address. It gives both the 28-bit and the 48-bit form.
func (c *channel) setAddress(sector int64) {
	head := sector >> 24 & 15
	if s := &c.Settings; c.register(regDevice)&deviceLBA == 0 {
		track := sector / s.Sectors
		head, sector = track%s.Heads, track/s.Heads<<8|(sector%s.Sectors+1)
	}
	for i := range 3 {
		c.Registers[regLow+i] = uint16(sector>>(8*i)&0xff | sector>>(24+8*i)&0xff<<8)
	}
	c.Registers[regDevice] = c.Registers[regDevice]&^15 | uint16(head)
}
