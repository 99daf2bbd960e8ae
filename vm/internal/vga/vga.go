// Package vga models an ISA VGA adapter: its registers, its four planes of memory
// (memory.go), and the picture as text or as an image (screen.go). It starts in
// the 80 by 25 text mode, with a font of its own (font.go), so that it needs no BIOS.
package vga

import (
	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/device"
)

// The ports, from 0x3c0.
const (
	portAttribute     = 0x0
	portAttributeRead = 0x1
	portMisc          = 0x2 // input status 0 when read
	portSequencer     = 0x4
	portPixelMask     = 0x6
	portDACRead       = 0x7
	portDACWrite      = 0x8
	portDACData       = 0x9
	portMiscRead      = 0xc
	portGraphics      = 0xe

	// These two move with bit 0 of the miscellaneous output register.
	portCRTC   = 0x4
	portStatus = 0xa
)

// The indexed registers.
const (
	seqClocking = 1
	seqMapMask  = 2
	seqFonts    = 3
	seqMemory   = 4

	gfxSetReset       = 0
	gfxEnableSetReset = 1
	gfxCompare        = 2
	gfxRotate         = 3
	gfxReadMap        = 4
	gfxMode           = 5
	gfxMisc           = 6
	gfxCare           = 7
	gfxBitMask        = 8

	crtColumns     = 0x01
	crtOverflow    = 0x07
	crtMaxScanLine = 0x09
	crtCursorStart = 0x0a
	crtCursorEnd   = 0x0b
	crtStart       = 0x0c
	crtCursor      = 0x0e
	crtRetraceEnd  = 0x11
	crtLines       = 0x12
	crtOffset      = 0x13
	crtUnderline   = 0x14
	crtMode        = 0x17
	crtLineCompare = 0x18

	attrMode        = 0x10
	attrPlanes      = 0x12
	attrColorSelect = 0x14
)

// The timing of the 400-line modes, which the status register follows in all modes.
const (
	lineTime     = 31778 * bus.Nanosecond
	visibleTime  = 25422 * bus.Nanosecond
	frameLines   = 449
	visibleLines = 400
	retraceLine  = 412
)

// An Adapter is the component.
type Adapter struct {
	socket *bus.Socket
	state  struct {
		Registers registers
		Planes    [planeSize]uint32 // plane n is byte n
	}
	*registers
}

type registers struct {
	Misc                                 uint8
	Sequencer, Graphics, CRTC, Attribute bank
	AttributeData                        bool // the next write to its port is no index
	Latch                                uint32

	DAC               [256 * 3]uint8
	DACRead, DACWrite int // indexes of DAC
	DACState, DACMask uint8
}

// A bank is registers behind an index.
type bank struct {
	Index uint8
	R     [32]uint8
}

func (b *bank) read(data bool) uint8 {
	if data {
		return b.R[b.Index%32]
	}
	return b.Index
}

func (b *bank) write(data bool, value uint8) {
	if !data {
		b.Index = value
	} else if b.Index < 32 {
		b.R[b.Index] = value
	}
}

// Model returns the adapter.
func Model() bus.Model {
	return bus.Model{
		Name:  "vga",
		Doc:   "An ISA VGA adapter.",
		Ports: []bus.Port{device.IO, device.Memory},
		New: func(s *bus.Socket) (bus.Component, error) {
			a := &Adapter{socket: s}
			a.registers = &a.state.Registers
			device.Serve(s.Link("io"), device.Registers{Base: 0x3c0, Count: 16, Read: a.read, Write: a.write}, a.crtPorts(0), a.crtPorts(1))
			s.Link("memory").Respond(a.respond)
			return a, nil
		},
	}
}

// Reset implements [bus.Component]. It sets mode 3 and clears the screen.
func (a *Adapter) Reset() {
	*a.registers = registers{
		Misc: 0x67, DACMask: 0xff,
		Sequencer: bank{R: [32]uint8{3, seqMapMask: 3, seqMemory: 2}},
		Graphics:  bank{R: [32]uint8{gfxMode: 0x10, 0x0e, 0x0f, 0xff}},
		CRTC: bank{R: [32]uint8{
			0x5f, 0x4f, 0x50, 0x82, 0x55, 0x81, 0xbf, 0x1f, 0, 0x4f, 0x0d, 0x0e, 0, 0, 0, 0,
			0x9c, 0x8e, 0x8f, 0x28, 0x1f, 0x96, 0xb9, 0xa3, 0xff,
		}},
		Attribute: bank{Index: 0x20, R: [32]uint8{0, 1, 2, 3, 4, 5, 0x14, 7, 0x38, 0x39, 0x3a, 0x3b, 0x3c, 0x3d, 0x3e, 0x3f, 0x0c, 0, 0x0f, 8}},
	}
	// The EGA's 64 colours have a strong and a weak bit for each primary.
	for i := range 64 * 3 {
		bits := uint8(i/3) >> (2 - i%3)
		a.DAC[i] = bits&1*0x2a + bits>>3&1*0x15
	}
	clear(a.state.Planes[:])
	for at := 0; at < textWindow; at += 2 {
		a.state.Planes[at] = 0x07<<8 | ' '
	}
	for code, glyph := range font() {
		for row, dots := range glyph {
			a.state.Planes[code*glyphStride+row] |= uint32(dots) << 16
		}
	}
}

// State implements [bus.Component].
func (a *Adapter) State() any { return &a.state }

func (a *Adapter) read(port int) byte {
	switch port {
	case portAttribute, portAttributeRead:
		return a.Attribute.read(port == portAttributeRead)
	case portSequencer, portSequencer + 1:
		return a.Sequencer.read(port&1 != 0)
	case portGraphics, portGraphics + 1:
		return a.Graphics.read(port&1 != 0)
	case portPixelMask:
		return a.DACMask
	case portDACRead:
		return a.DACState
	case portDACWrite:
		return uint8(a.DACWrite / 3)
	case portDACData:
		value := a.DAC[a.DACRead]
		a.DACRead = (a.DACRead + 1) % len(a.DAC)
		return value
	case portMiscRead:
		return a.Misc
	}
	return 0
}

func (a *Adapter) write(port int, value byte) {
	switch port {
	case portAttribute:
		if a.AttributeData = !a.AttributeData; a.AttributeData {
			a.Attribute.Index = value & 0x3f
		} else {
			a.Attribute.R[a.Attribute.Index%32] = value
		}
	case portMisc:
		a.Misc = value
	case portSequencer, portSequencer + 1:
		a.Sequencer.write(port&1 != 0, value)
	case portGraphics, portGraphics + 1:
		a.Graphics.write(port&1 != 0, value)
	case portPixelMask:
		a.DACMask = value
	case portDACRead:
		a.DACRead, a.DACState = 3*int(value), 3
	case portDACWrite:
		a.DACWrite, a.DACState = 3*int(value), 0
	case portDACData:
		a.DAC[a.DACWrite] = value & 0x3f
		a.DACWrite = (a.DACWrite + 1) % len(a.DAC)
	}
}

// crtPorts returns the ports at 0x3b0 or, for color, at 0x3d0.
func (a *Adapter) crtPorts(color uint8) device.Registers {
	return device.Registers{
		Base: 0x3b0 + 0x20*uint64(color), Count: portStatus + 1,
		Read: func(port int) byte {
			switch {
			case a.Misc&1 != color:
			case port&^1 == portCRTC:
				return a.CRTC.read(port&1 != 0)
			case port == portStatus:
				a.AttributeData = false
				return a.status()
			}
			return 0xff
		},
		Write: func(port int, value byte) {
			if a.Misc&1 == color && port&^1 == portCRTC {
				a.writeCRTC(port&1 != 0, value)
			}
		},
	}
}

func (a *Adapter) writeCRTC(data bool, value uint8) {
	const protect, lineCompare8 = 0x80, 0x10
	if c := &a.CRTC; data && c.Index <= crtOverflow && c.R[crtRetraceEnd]&protect != 0 {
		free := device.Flag[uint8](c.Index == crtOverflow, lineCompare8)
		value = c.R[c.Index]&^free | value&free
	}
	a.CRTC.write(data, value)
}

func (a *Adapter) status() uint8 {
	const blanking, retrace = 1 << 0, 1 << 3
	now := a.socket.Now()
	line := now / lineTime % frameLines
	return device.Flag[uint8](line >= visibleLines || now%lineTime >= visibleTime, blanking) |
		device.Flag[uint8](line&^1 == retraceLine, retrace)
}
