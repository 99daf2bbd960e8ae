package ide

import (
	"encoding/binary"
	"fmt"
	"slices"
)

const (
	cdSector   = 2048
	packetSize = 12
)

var big = binary.BigEndian

// The packet commands that the drive knows (MMC-2 and SPC).
const (
	packetTestReady     = 0x00
	packetRequestSense  = 0x03
	packetInquiry       = 0x12
	packetStartStop     = 0x1b
	packetLock          = 0x1e
	packetCapacity      = 0x25
	packetRead10        = 0x28
	packetSeek          = 0x2b
	packetContents      = 0x43
	packetConfiguration = 0x46
	packetEvents        = 0x4a
	packetModeSense     = 0x5a
	packetRead12        = 0xa8
	packetSetSpeed      = 0xbb
)

// sense says why the last packet failed.
type sense struct{ Key, Code uint8 }

var (
	unreadable     = sense{3, 0x11}
	unknownCommand = sense{5, 0x20}
	outOfRange     = sense{5, 0x21}
	badField       = sense{5, 0x24}
)

func (c *channel) cdromCommand(code uint8) {
	switch code {
	case commandResetDevice:
		c.resetDrive()
	case commandIdentifyPacket:
		const removableCDROM, promptRequest, hasPacketsAndReset = 0x8580, 2 << 5, 1<<4 | 1<<9
		id := c.commonIdentity("RISER CD-ROM", "RISER0002")
		id[0], id[82], id[85] = removableCDROM|promptRequest, hasPacketsAndReset, hasPacketsAndReset
		c.identify(id)
	case commandPacket:
		c.Registers[regCount] = reasonCommand
		c.begin(transfer{Phase: takingPacket, Left: packetSize, BlockSize: packetSize})
	default:
		// Software that tries a disk's commands learns what kind of drive this is.
		c.finish(errorAborted)
		c.sign()
	}
}

func (c *channel) refuse(why sense) {
	c.Sense = why
	c.finish(why.Key << 4)
}

func (c *channel) packet(p []byte) {
	last, length := c.Sense, big.Uint16(p[7:])
	c.Sense = sense{}
	switch p[0] {
	case packetTestReady, packetStartStop, packetLock, packetSeek, packetSetSpeed:
		c.finish(0)
	case packetRequestSense:
		c.reply([]byte{0: 0x70, 2: last.Key, 7: 10, 12: last.Code, 17: 0}, uint16(p[4]))
	case packetInquiry:
		c.reply(inquiry(p), uint16(p[4]))
	case packetCapacity:
		c.reply(big.AppendUint32(big.AppendUint32(nil, uint32(c.medium.sectors-1)), cdSector), 8)
	case packetRead10:
		c.readBlocks(int64(big.Uint32(p[2:])), int64(length))
	case packetRead12:
		c.readBlocks(int64(big.Uint32(p[2:])), int64(big.Uint32(p[6:])))
	case packetContents:
		c.reply(c.contents(p), length)
	case packetConfiguration:
		c.reply(configuration(p), length)
	case packetEvents:
		c.reply(events(p), length)
	case packetModeSense:
		c.reply(modePages(p), length)
	default:
		c.refuse(unknownCommand)
	}
}

// reply sends as much of the data as was asked for. No data means a bad field in the packet.
func (c *channel) reply(data []byte, limit uint16) {
	if data == nil {
		c.refuse(badField)
		return
	}
	c.send(transfer{Reply: data, Left: min(int64(len(data)), int64(limit))})
}

func (c *channel) readBlocks(first, count int64) {
	if first+count > c.medium.sectors {
		c.refuse(outOfRange)
		return
	}
	c.send(transfer{Offset: first * cdSector, Left: count * cdSector})
}

// send starts a transfer in the manner that the PACKET command chose (ATA 8.23).
func (c *channel) send(t transfer) {
	t.Phase, t.Packet, t.DMA = reading, true, c.register(regFeatures)&1 != 0
	t.BlockSize = int64(c.register(regHigh))<<8 | int64(c.register(regMid))
	if t.BlockSize < t.Left {
		t.BlockSize &^= 1 // only the last block may be odd
	}
	if t.BlockSize == 0 {
		t.BlockSize = 0xfffe
	}
	c.begin(t)
}

// counted puts before data the number of its bytes.
func counted(data ...byte) []byte { return append(big.AppendUint16(nil, uint16(len(data))), data...) }

func inquiry(p []byte) []byte {
	if vitalProductData := p[1]&1 != 0; vitalProductData {
		return nil
	}
	const cdrom, removable, atapi = 5, 0x80, 0x21
	return fmt.Appendf([]byte{cdrom, removable, 0, atapi, 31, 0, 0, 0}, "%-8s%-16s%-4s", "RISER", "CD-ROM", "1.0")
}

// contents describes one session with one data track.
func (c *channel) contents(p []byte) []byte {
	const dataTrack, leadOut, pregap, framesASecond = 0x14, 0xaa, 150, 75
	track := func(number uint8, sector int64) []byte {
		if frames := sector + pregap; p[1]&2 != 0 {
			sector = min(frames/framesASecond/60, 255)<<16 | frames/framesASecond%60<<8 | frames%framesASecond
		}
		return big.AppendUint32([]byte{0, dataTrack, number, 0}, uint32(sector))
	}
	first, end := track(1, 0), track(leadOut, c.medium.sectors)
	// Older software puts the format in the top of byte 9.
	switch format, from := p[2]&15|p[9]>>6, p[6]; {
	case format == 0 && from <= 1:
		return counted(slices.Concat([]byte{1, 1}, first, end)...)
	case format == 0 && from == leadOut:
		return counted(append([]byte{1, 1}, end...)...)
	case format == 1:
		return counted(append([]byte{1, 1}, first...)...)
	}
	return nil
}

// configuration lists the features, of which the list of profiles is the only one.
func configuration(p []byte) []byte {
	const cdromProfile, persistentAndCurrent = 8, 3
	body := []byte{0, 0, 0, cdromProfile}
	if big.Uint16(p[2:]) == 0 {
		body = append(body, 0, 0, persistentAndCurrent, 4, 0, cdromProfile, 1, 0)
	}
	return append([]byte{0, 0}, counted(body...)...)
}

// events says that the disc is in and has not changed.
func events(p []byte) []byte {
	const mediaClass, noEvent, present = 4, 0x80, 2
	switch {
	case p[1]&1 == 0: // only polling is offered
		return nil
	case p[4]>>mediaClass&1 == 0:
		return counted(noEvent, 1<<mediaClass)
	}
	return counted(mediaClass, 1<<mediaClass, 0, present, 0, 0)
}

func modePages(p []byte) []byte {
	const dataDisc, lockableTray, all = 1, 0x21, 0x3f
	header, recovery := []byte{dataDisc, 5: 0}, []byte{0x01, 6, 7: 0}
	capabilities := []byte{0x2a, 18, 6: lockableTray, 8: 0x1b, 0x90, 14: 0x1b, 0x90, 19: 0} // at 40 times 176 kB/s
	switch p[2] & all {
	case recovery[0]:
		return counted(append(header, recovery...)...)
	case capabilities[0]:
		return counted(append(header, capabilities...)...)
	case all:
		return counted(slices.Concat(header, recovery, capabilities)...)
	}
	return nil
}
