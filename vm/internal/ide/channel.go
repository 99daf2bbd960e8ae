package ide

import (
	"slices"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/device"
)

// The registers, by their offset from a channel's base.
const (
	regData     = iota
	regFeatures // the error register when read
	regCount    // a packet device's interrupt reason
	regLow
	regMid // with regHigh, a packet device's byte count
	regHigh
	regDevice
	regCommand // the status when read

	regControl = 0x206 // the status too
)

// Their bits.
const (
	statusError   = 1 << 0
	statusRequest = 1 << 3
	statusReady   = 1<<6 | 1<<4 // and seek complete
	statusBusy    = 1 << 7

	errorAborted  = 1 << 2
	errorNotFound = 1 << 4

	deviceSlave = 1 << 4
	deviceLBA   = 1 << 6

	controlQuiet    = 1 << 1
	controlReset    = 1 << 2
	controlPrevious = 1 << 7 // reads give the upper halves of a 48-bit command

	reasonCommand = 1 << 0
	reasonToHost  = 1 << 1
)

type phase uint8

const (
	idle phase = iota
	takingPacket
	reading
	writing
)

type channelState struct {
	Registers              [regDevice + 1]uint16 // the last two bytes written to each
	Status, Error, Control uint8
	Pending                bool // the drive wants to interrupt
	Transfer               transfer
	Settings               settings
	Sense                  sense

	Master [8]uint8 // the bus master's registers
	Table  uint32   // where it finds its next descriptor

	Written overlay
	Damaged []span
	Warned  bool
}

// A transfer is the data of the present command.
type transfer struct {
	Phase  phase
	DMA    bool
	Packet bool // it answers a packet

	// What is left is Reply, if there is one, and otherwise a range of the medium.
	Reply        []byte
	Offset, Left int64

	BlockSize int64 // the most that passes the data port between two interrupts
	Block     []byte
	At        int // in Block
}

type channel struct {
	*channelState
	socket   *bus.Socket
	function *bus.PCIFunction
	irq      *bus.Pin[bool]
	timer    *bus.Timer
	base     uint64
	medium   *medium
	packets  bool // the drive is the CD-ROM
	buffer   []byte

	mastering bool // timers may fire while a slow target holds the bus
}

func (c *channel) powerOn() {
	*c.channelState = channelState{Written: c.Written, Damaged: c.Damaged, Settings: defaultSettings}
	c.resetDrive()
}

// resetDrive leaves the signature by which software tells the kind of drive (ATA 9.12).
func (c *channel) resetDrive() {
	const diagnosticsPassed = 1
	c.Transfer, c.Sense, c.Error = transfer{}, sense{}, diagnosticsPassed
	c.Status = device.Flag[uint8](!c.packets, statusReady)
	c.Registers[regDevice] = 0
	c.sign()
	c.setPending(false)
}

func (c *channel) sign() {
	c.Registers[regCount], c.Registers[regLow] = 1, 1
	c.setByteCount(device.Flag[uint16](c.packets, 0xeb14))
}

func (c *channel) setByteCount(n uint16) { c.Registers[regMid], c.Registers[regHigh] = n&0xff, n>>8 }

func (c *channel) register(index int) uint8 { return uint8(c.Registers[index]) }
func (c *channel) selected() bool           { return c.register(regDevice)&deviceSlave == 0 }

func (c *channel) setPending(pending bool) {
	c.Pending = pending
	level := pending && c.selected() && c.Control&controlQuiet == 0
	if level && !c.irq.Get() {
		c.Master[masterStatus] |= masterInterrupt
	}
	c.irq.Drive(level)
}

func (c *channel) access(offset uint64, t *bus.Transaction) {
	if offset == regData {
		c.moveData(t)
	} else if t.Data = t.Data[:1]; t.Write {
		c.write(offset, t.Data[0])
	} else {
		t.Data[0] = c.read(offset)
	}
}

// read answers for the missing slave as its master must (ATA 9.16.1).
func (c *channel) read(offset uint64) uint8 {
	switch {
	case offset >= regCommand && !c.selected():
		return 0
	case offset == regControl:
		return c.Status
	case offset == regCommand:
		c.setPending(false)
		return c.Status
	case offset == regFeatures:
		return c.Error
	case offset != regDevice && c.Control&controlPrevious != 0:
		return uint8(c.Registers[offset] >> 8)
	}
	return uint8(c.Registers[offset])
}

func (c *channel) write(offset uint64, value uint8) {
	if offset == regControl {
		changed := c.Control ^ value
		if c.Control = value; changed&controlReset != 0 {
			c.resetDrive()
		}
		if value&controlReset != 0 {
			c.Status = statusBusy
		}
	} else if c.Control &^= controlPrevious; offset != regCommand {
		c.Registers[offset] = c.Registers[offset]<<8 | uint16(value)
	} else if c.Control&controlReset == 0 && (c.selected() || value == commandDiagnose) {
		c.setPending(false)
		c.Transfer, c.Error = transfer{}, 0
		c.command(value)
	}
	c.setPending(c.Pending)
}

// finish ends the command, with the bits of the error register if it failed.
func (c *channel) finish(failure uint8) {
	c.Transfer, c.Error = transfer{}, failure
	c.Status = statusReady | device.Flag[uint8](failure != 0, statusError)
	if c.packets {
		c.Registers[regCount] = reasonCommand | reasonToHost
	}
	c.setPending(true)
}

// hostFailed reports a fault of the image file to the guest, and the first to the user too.
func (c *channel) hostFailed(err error) {
	if !c.Warned {
		c.Warned = true
		c.socket.Log("the guest gets an I/O error: %v", err)
	}
	if c.packets {
		c.refuse(unreadable)
	} else {
		c.finish(errorAborted)
	}
}

func (c *channel) begin(t transfer) {
	c.Transfer, c.Status = t, statusReady|statusRequest
	switch {
	case t.Left == 0:
		c.finish(0)
	case t.DMA:
		c.scheduleDMA()
	default:
		c.nextBlock(t.Phase == reading)
	}
}

// exchange moves the next bytes of the transfer between p and the drive.
func (c *channel) exchange(p []byte) (ok bool) {
	var err error
	switch t := &c.Transfer; {
	case t.Reply != nil:
		copy(p, t.Reply[t.Offset:])
	case t.Phase == reading && c.failsOn(t.Offset, int64(len(p))):
		return false
	case t.Phase == reading:
		err = c.medium.read(c.Written, p, t.Offset)
	default:
		if c.Written == nil {
			c.Written = overlay{}
		}
		err = c.medium.write(c.Written, p, t.Offset)
	}
	if err != nil {
		c.hostFailed(err)
		return false
	}
	c.Transfer.Offset += int64(len(p))
	c.Transfer.Left -= int64(len(p))
	return true
}

func resized(p []byte, size int64) []byte { return slices.Grow(p[:0], int(size))[:size] }

func (c *channel) nextBlock(interrupt bool) {
	t := &c.Transfer
	t.Block, t.At = resized(t.Block, min(t.BlockSize, t.Left)), 0
	if t.Phase == reading && !c.exchange(t.Block) {
		return
	}
	if t.Packet {
		c.Registers[regCount] = reasonToHost
		c.setByteCount(uint16(len(t.Block)))
	}
	c.setPending(c.Pending || interrupt)
}

// moveData serves the data port. The PIIX makes two cycles of a 32-bit access.
func (c *channel) moveData(access *bus.Transaction) {
	t := &c.Transfer
	for at := 0; at < len(access.Data); at += 2 {
		word := access.Data[at:min(at+2, len(access.Data))]
		if !access.Write {
			clear(word)
		}
		if t.Phase == idle || t.DMA || !c.selected() || access.Write == (t.Phase == reading) {
			continue
		}
		if access.Write {
			copy(t.Block[t.At:], word)
		} else {
			copy(word, t.Block[t.At:])
		}
		if t.At += 2; t.At >= len(t.Block) {
			c.endBlock()
		}
	}
}

func (c *channel) endBlock() {
	switch t := &c.Transfer; {
	case t.Phase == takingPacket:
		c.packet(t.Block)
	case t.Phase == writing && !c.exchange(t.Block):
	case t.Left > 0:
		c.nextBlock(true)
	case t.Phase == reading && !t.Packet:
		c.Transfer, c.Status = transfer{}, statusReady // no interrupt follows the last block (ATA 9.5)
	default:
		c.finish(0)
	}
}
