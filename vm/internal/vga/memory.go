package vga

import (
	"math/bits"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/device"
	"github.com/riser-sim/riser/vm/internal/layout"
)

const (
	planeSize  = 64 * layout.KiB
	textWindow = 32 * layout.KiB
)

// Bits of the sequencer's memory mode and of the graphics controller's mode.
const (
	memorySequential = 1 << 2
	memoryChain4     = 1 << 3

	modeCompare = 1 << 3
	modeOddEven = 1 << 4
	modeCGA     = 1 << 5
	mode256     = 1 << 6
)

// windows gives the base and the size that each memory map selects.
var windows = [4][2]uint64{{0xa0000, 2 * planeSize}, {0xa0000, planeSize}, {0xb0000, textWindow}, {0xb8000, textWindow}}

func (a *Adapter) respond(t *bus.Transaction) bus.Response {
	const enabled = 1 << 1
	window := windows[a.Graphics.R[gfxMisc]>>2&3]
	if a.Misc&enabled == 0 || !device.Claim(t, window[0], window[1]) {
		return bus.Unclaimed
	}
	for i, value := range t.Data {
		if at := uint16(t.Addr-window[0]) + uint16(i); t.Write {
			a.store(at, value)
		} else {
			t.Data[i] = a.load(at)
		}
	}
	return bus.Done
}

// everyPlane repeats a byte in all four planes.
func everyPlane(value uint8) uint32 { return uint32(value) * 0x01010101 }

// planesOf fills each plane with its bit of a colour.
func planesOf(color uint8) (planes uint32) {
	for plane := range 4 {
		planes |= uint32(color>>plane&1) * 0xff << (8 * plane)
	}
	return planes
}

func (a *Adapter) load(at uint16) uint8 {
	g := &a.Graphics.R
	plane := uint16(g[gfxReadMap] & 3)
	switch {
	case a.Sequencer.R[seqMemory]&memoryChain4 != 0:
		plane, at = at&3, at&^3
	case g[gfxMode]&modeOddEven != 0:
		plane, at = plane&2|at&1, at&^1
	}
	a.Latch = a.state.Planes[at]
	if g[gfxMode]&modeCompare == 0 {
		return uint8(a.Latch >> (8 * plane))
	}
	differ := (a.Latch ^ planesOf(g[gfxCompare])) & planesOf(g[gfxCare])
	return ^uint8(differ | differ>>8 | differ>>16 | differ>>24)
}

func (a *Adapter) store(at uint16, value uint8) {
	planes := a.Sequencer.R[seqMapMask]
	switch mode := a.Sequencer.R[seqMemory]; {
	case mode&memoryChain4 != 0:
		planes, at = planes&(1<<(at&3)), at&^3
	case mode&memorySequential == 0:
		planes, at = planes&(0b0101<<(at&1)), at&^1
	}
	cell, mask := &a.state.Planes[at], planesOf(planes)
	*cell = *cell&^mask | a.combine(value)&mask
}

// combine makes the four planes' bytes from the processor's, by the write mode.
func (a *Adapter) combine(value uint8) uint32 {
	g := &a.Graphics.R
	rotated := everyPlane(bits.RotateLeft8(value, -int(g[gfxRotate]&7)))
	data, mask := planesOf(g[gfxSetReset]), everyPlane(g[gfxBitMask])
	switch g[gfxMode] & 3 {
	case 0:
		forced := planesOf(g[gfxEnableSetReset])
		data = data&forced | rotated&^forced
	case 1:
		return a.Latch
	case 2:
		data = planesOf(value)
	case 3:
		mask &= rotated
	}
	data = [4]uint32{data, data & a.Latch, data | a.Latch, data ^ a.Latch}[g[gfxRotate]>>3&3]
	return data&mask | a.Latch&^mask
}
