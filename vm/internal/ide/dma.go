package ide

import (
	"encoding/binary"

	"github.com/riser-sim/riser/bus"
)

// The bus master's registers and their bits (82371SB, 2.7).
const (
	masterCommand = 0
	masterStatus  = 2
	masterTable   = 4

	masterStart    = 1 << 0
	masterToMemory = 1 << 3

	masterActive    = 1 << 0
	masterError     = 1 << 1
	masterInterrupt = 1 << 2
	masterCapable   = 3 << 5

	lastDescriptor = 1 << 31
)

// descriptorTime is how long the bus master takes over one region of memory.
const descriptorTime = 10 * bus.Microsecond

func (c *channel) writeMaster(offset uint64, value uint8) {
	m := &c.Master
	switch {
	case offset == masterCommand:
		if value&masterStart == 0 {
			m[masterStatus] &^= masterActive
		} else if m[masterCommand]&masterStart == 0 {
			m[masterStatus] |= masterActive
			c.Table = binary.LittleEndian.Uint32(m[masterTable:])
		}
		m[masterCommand] = value & (masterStart | masterToMemory)
		c.scheduleDMA()
	case offset == masterStatus:
		m[masterStatus] = m[masterStatus]&^(masterCapable|value&(masterError|masterInterrupt)) | value&masterCapable
	case offset == masterTable:
		m[offset] = value &^ 3
	case offset > masterTable:
		m[offset] = value
	}
}

func (c *channel) readyForDMA() bool {
	toMemory := c.Master[masterCommand]&masterToMemory != 0
	return c.Transfer.DMA && toMemory == (c.Transfer.Phase == reading) &&
		c.Master[masterStatus]&masterActive != 0 && c.function.BusMaster()
}

func (c *channel) scheduleDMA() {
	if c.readyForDMA() && c.timer.Due() == bus.Never {
		c.timer.After(descriptorTime)
	}
}

// stepDMA serves one descriptor. If the table ends before the data does, the
// master stops with no interrupt; if after, it stays active.
func (c *channel) stepDMA() {
	if !c.readyForDMA() || c.mastering {
		return
	}
	var descriptor [8]byte
	if !c.masterCycle(false, c.Table, descriptor[:]) {
		return
	}
	c.Table += uint32(len(descriptor))
	address, control := binary.LittleEndian.Uint32(descriptor[:])&^1, binary.LittleEndian.Uint32(descriptor[4:])
	size := int64((control&^1-1)&0xffff) + 1
	c.buffer = resized(c.buffer, min(size, c.Transfer.Left))
	var moved bool
	if c.Transfer.Phase == reading {
		moved = c.exchange(c.buffer) && c.masterCycle(true, address, c.buffer)
	} else {
		moved = c.masterCycle(false, address, c.buffer) && c.exchange(c.buffer)
	}
	if !moved {
		return
	}
	// The last word of an odd reply is moved whole.
	if control&lastDescriptor != 0 && int64(len(c.buffer))+1 >= size {
		c.Master[masterStatus] &^= masterActive
	}
	if c.Transfer.Left == 0 {
		c.finish(0)
	}
	c.scheduleDMA()
}

func (c *channel) masterCycle(write bool, address uint32, data []byte) (ok bool) {
	c.mastering = true
	response := c.function.DMA(write, uint64(address), data)
	if c.mastering = false; response == bus.Done {
		return true
	}
	c.Master[masterStatus] = c.Master[masterStatus]&^masterActive | masterError
	c.finish(errorAborted)
	return false
}
