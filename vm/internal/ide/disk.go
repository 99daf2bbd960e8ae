package ide

import (
	"encoding/binary"
	"fmt"
	"math/bits"

	"github.com/riser-sim/riser/vm/internal/device"
)

const (
	diskSector  = 512
	maxMultiple = 16
)

// Commands other than those that move sectors (ATA, table E.2).
const (
	commandResetDevice    = 0x08
	commandRecalibrate    = 0x10
	commandSeek           = 0x70
	commandDiagnose       = 0x90
	commandSetGeometry    = 0x91
	commandPacket         = 0xa0
	commandIdentifyPacket = 0xa1
	commandSetMultiple    = 0xc6
	commandStandbyNow     = 0xe0
	commandIdleNow        = 0xe1
	commandStandby        = 0xe2
	commandIdle           = 0xe3
	commandCheckPower     = 0xe5
	commandSleep          = 0xe6
	commandFlush          = 0xe7
	commandFlushExtended  = 0xea
	commandIdentify       = 0xec
	commandSetFeatures    = 0xef
)

// A sectorCommand reads, writes or, if its phase is idle, verifies.
type sectorCommand struct {
	phase                   phase
	extended, multiple, dma bool
}

var sectorCommands = map[uint8]sectorCommand{
	0x20: {phase: reading}, 0x21: {phase: reading}, 0x24: {phase: reading, extended: true},
	0x30: {phase: writing}, 0x31: {phase: writing}, 0x34: {phase: writing, extended: true},
	0xc4: {phase: reading, multiple: true}, 0x29: {phase: reading, multiple: true, extended: true},
	0xc5: {phase: writing, multiple: true}, 0x39: {phase: writing, multiple: true, extended: true},
	0xc8: {phase: reading, dma: true}, 0xc9: {phase: reading, dma: true}, 0x25: {phase: reading, dma: true, extended: true},
	0xca: {phase: writing, dma: true}, 0xcb: {phase: writing, dma: true}, 0x35: {phase: writing, dma: true, extended: true},
	0x40: {}, 0x41: {}, 0x42: {extended: true},
}

// settings are what software chooses in a drive. They outlast its soft reset.
type settings struct {
	Heads, Sectors int64 // of a cylinder and of a track
	Multiple       uint8
	DMAMode        uint8
	WriteCache     bool
}

var defaultSettings = settings{Heads: 16, Sectors: 63, Multiple: maxMultiple, DMAMode: 2, WriteCache: true}

func (c *channel) command(code uint8) {
	switch {
	case code == commandDiagnose:
		c.resetDrive()
		c.setPending(true)
	case code == commandSetFeatures:
		c.accept(c.setFeature(c.register(regFeatures), c.register(regCount)))
	case code == commandCheckPower:
		const active = 0xff
		c.finish(0)
		c.Registers[regCount] = active
	case code >= commandStandbyNow && code <= commandIdle, code == commandSleep:
		c.finish(0)
	case c.packets:
		c.cdromCommand(code)
	default:
		c.diskCommand(code)
	}
}

func (c *channel) accept(legal bool) { c.finish(device.Flag[uint8](!legal, errorAborted)) }

// setFeature follows ATA 8.46.
func (c *channel) setFeature(feature, value uint8) (known bool) {
	switch feature {
	case 0x02, 0x82:
		c.Settings.WriteCache = feature == 0x02
	case 0x03:
		const pio, multiwordDMA = 0x08, 0x20
		if mode := value - multiwordDMA; mode <= 2 {
			c.Settings.DMAMode = mode
			return true
		}
		return value <= 1 || value-pio <= 4
	case 0x55, 0xaa, 0x66, 0xcc: // look-ahead, and reverting to defaults
	default:
		return false
	}
	return true
}

func (c *channel) diskCommand(code uint8) {
	switch count := c.register(regCount); code {
	case commandIdentify:
		c.identify(c.diskIdentity())
	case commandRecalibrate, commandSeek:
		c.finish(0)
	case commandSetGeometry:
		if c.accept(count != 0); count != 0 {
			c.Settings.Heads, c.Settings.Sectors = int64(c.register(regDevice)&15)+1, int64(count)
		}
	case commandSetMultiple:
		if c.accept(count <= maxMultiple && bits.OnesCount8(count) <= 1); c.Error == 0 {
			c.Settings.Multiple = count
		}
	case commandFlush, commandFlushExtended:
		if err := c.medium.flush(); err != nil {
			c.hostFailed(err)
		} else {
			c.finish(0)
		}
	default:
		if command, known := sectorCommands[code]; known && (!command.multiple || c.Settings.Multiple != 0) {
			c.moveSectors(command)
		} else {
			c.finish(errorAborted)
		}
	}
}

func (c *channel) moveSectors(command sectorCommand) {
	first, count := c.address(command.extended), int64(c.register(regCount)-1)+1
	if command.extended {
		count = int64(c.Registers[regCount]-1) + 1
	}
	t := transfer{Phase: command.phase, DMA: command.dma, Offset: first * diskSector, Left: count * diskSector, BlockSize: diskSector}
	if command.multiple {
		t.BlockSize *= int64(c.Settings.Multiple)
	}
	switch {
	case first < 0 || first+count > c.medium.sectors:
		c.finish(errorNotFound)
	case command.phase == idle:
		if !c.failsOn(t.Offset, t.Left) {
			c.finish(0)
		}
	default:
		c.Registers[regCount] = 0 // old BIOSes read it as the number of sectors not moved
		c.begin(t)
	}
}

// address returns the sector that the registers name, or -1.
func (c *channel) address(extended bool) (sector int64) {
	for i := range 3 {
		both := int64(c.Registers[regLow+i])
		if sector |= both & 0xff << (8 * i); extended {
			sector |= both >> 8 << (24 + 8*i)
		}
	}
	head, s := int64(c.register(regDevice)&15), &c.Settings
	switch cylinder, number := sector>>8, sector&0xff; {
	case extended:
		return sector
	case c.register(regDevice)&deviceLBA != 0:
		return head<<24 | sector
	case number == 0 || number > s.Sectors || head >= s.Heads:
		return -1
	default:
		return (cylinder*s.Heads+head)*s.Sectors + number - 1
	}
}

// identity is the answer to IDENTIFY DEVICE (ATA, table 27).
type identity [256]uint16

func (c *channel) commonIdentity(model, serial string) *identity {
	const hasDMA, hasLBA, hasIORDY = 1 << 8, 1 << 9, 1 << 11
	id := &identity{
		49: hasDMA | hasLBA | hasIORDY, 51: 2 << 8, 53: 1 << 1,
		63: 0x100<<c.Settings.DMAMode | 7, 64: 3, 65: 120, 66: 120, 67: 120, 68: 120, // multiword DMA 2 and PIO 4
		80: 0x7e,                              // up to ATA/ATAPI-6
		83: 1 << 14, 84: 1 << 14, 87: 1 << 14, // these words are valid
	}
	id.text(10, 20, serial)
	id.text(23, 8, "1.0")
	id.text(27, 40, model)
	return id
}

func (id *identity) text(word, size int, text string) {
	padded := fmt.Appendf(nil, "%-*s", size, text)
	for i := range size / 2 {
		id[word+i] = binary.BigEndian.Uint16(padded[2*i:])
	}
}

func (id *identity) number(word, words int, n int64) {
	for i := range words {
		id[word+i] = uint16(n >> (16 * i))
	}
}

func (c *channel) diskIdentity() *identity {
	const fixed, powerManagement, writeCache, lba48AndFlushes = 1 << 6, 1 << 3, 1 << 5, 1<<10 | 3<<12
	id, s, sectors := c.commonIdentity("RISER HARDDISK", "RISER0001"), c.Settings, c.medium.sectors
	// A BIOS keeps the last cylinder to itself, so even a tiny image claims two.
	cylinders := func(s settings) int64 { return min(max(min(sectors, 16383*16*63)/(s.Heads*s.Sectors), 2), 0xffff) }
	id[0], id[1], id[3], id[6] = fixed, uint16(cylinders(defaultSettings)), uint16(defaultSettings.Heads), uint16(defaultSettings.Sectors)
	id[47], id[59] = 0x8000|maxMultiple, 0x100|uint16(s.Multiple)
	id[53] |= 1
	id[54], id[55], id[56] = uint16(cylinders(s)), uint16(s.Heads), uint16(s.Sectors)
	id.number(57, 2, cylinders(s)*s.Heads*s.Sectors)
	id.number(60, 2, min(sectors, 1<<28-1))
	id.number(100, 4, sectors)
	id[82], id[85] = powerManagement|writeCache, powerManagement|device.Flag[uint16](s.WriteCache, writeCache)
	id[83], id[86] = id[83]|lba48AndFlushes, lba48AndFlushes
	return id
}

func (c *channel) identify(id *identity) {
	var data []byte
	for _, word := range id {
		data = binary.LittleEndian.AppendUint16(data, word)
	}
	c.begin(transfer{Phase: reading, Reply: data, Left: int64(len(data)), BlockSize: int64(len(data))})
}
