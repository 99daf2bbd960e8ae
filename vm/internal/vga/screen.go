package vga

import (
	"image"
	"image/color"
	"strings"
)

// Bits of the attribute controller's mode.
const (
	attrGraphics     = 1 << 0
	attrLineGraphics = 1 << 2
	attrBlink        = 1 << 3
	attrSelectBits   = 1 << 7
)

// geometry is the picture that the CRT controller scans.
type geometry struct {
	columns, lines int
	cellWidth      int // dots
	cellHeight     int // row scans
	doubled        int // 1 if each row scan takes two lines
	start, pitch   int // in cells
	split          int // the last line before the address restarts at 0
	shift          int // turns a cell's number into an address
}

func (a *Adapter) geometry() geometry {
	const doubleWords, bytes = 1 << 6, 1 << 6
	r := func(index int) int { return int(a.CRTC.R[index]) }
	overflow := r(crtOverflow)
	g := geometry{
		columns: r(crtColumns) + 1, lines: r(crtLines) + overflow>>1&1<<8 + overflow>>6&1<<9 + 1,
		cellWidth: 9 - int(a.Sequencer.R[seqClocking]&1), cellHeight: r(crtMaxScanLine)&31 + 1, doubled: r(crtMaxScanLine) >> 7,
		start: r(crtStart)<<8 | r(crtStart+1), pitch: 2 * r(crtOffset),
		split: r(crtLineCompare) | overflow>>4&1<<8 | r(crtMaxScanLine)>>6&1<<9,
	}
	if r(crtUnderline)&doubleWords != 0 {
		g.shift = 2
	} else if r(crtMode)&bytes == 0 {
		g.shift = 1
	}
	return g
}

// locate returns the first cell of a line, and the row scan within it.
func (g *geometry) locate(line int) (cell, scan int) {
	if cell = g.start; line > g.split {
		cell, line = 0, line-g.split-1
	}
	line >>= g.doubled
	return cell + line/g.cellHeight*g.pitch, line % g.cellHeight
}

func (a *Adapter) graphicsMode() bool { return a.Attribute.R[attrMode]&attrGraphics != 0 }

// Text returns the lines of the screen without their trailing spaces, up to the
// last that is not blank. In a graphics mode there are none.
func (a *Adapter) Text() string {
	g := a.geometry()
	var text strings.Builder
	for line, step := 0, g.cellHeight<<g.doubled; line+step <= g.lines && !a.graphicsMode(); line += step {
		first, _ := g.locate(line)
		row := make([]rune, g.columns)
		for i := range row {
			row[i] = character(uint8(a.state.Planes[uint16((first+i)<<g.shift)]))
		}
		text.WriteString(strings.TrimRight(string(row), " ") + "\n")
	}
	if trimmed := strings.TrimRight(text.String(), "\n"); trimmed != "" {
		return trimmed + "\n"
	}
	return ""
}

// Image returns the picture, with the cursor and blinking text shown.
func (a *Adapter) Image() image.Image {
	g, halfClock := a.geometry(), int(a.Sequencer.R[seqClocking]>>3&1)
	picture := image.NewPaletted(image.Rect(0, 0, g.columns*g.cellWidth<<halfClock, g.lines), a.palette())
	for line := range g.lines {
		first, scan := g.locate(line)
		row := picture.Pix[line*picture.Stride:][:picture.Stride]
		for x := range row {
			cell, dot := first+x>>halfClock/g.cellWidth, x>>halfClock%g.cellWidth
			if a.graphicsMode() {
				row[x] = a.graphicsDot(uint16(cell<<g.shift), scan, min(dot, 7))
			} else {
				row[x] = a.attribute(a.textDot(uint16(cell), a.state.Planes[uint16(cell<<g.shift)], scan, dot))
			}
		}
	}
	return picture
}

func (a *Adapter) palette() (colors color.Palette) {
	level := func(v uint8) uint8 { return v<<2 | v>>4 }
	for i := range 256 {
		rgb := a.DAC[3*(i&int(a.DACMask)):]
		colors = append(colors, color.RGBA{level(rgb[0]), level(rgb[1]), level(rgb[2]), 0xff})
	}
	return colors
}

// attribute turns a four-bit colour into an index of the DAC.
func (a *Adapter) attribute(value uint8) uint8 {
	r := &a.Attribute.R
	index := r[value&r[attrPlanes]&15] & 0x3f
	if r[attrMode]&attrSelectBits != 0 {
		index = index&15 | r[attrColorSelect]&3<<4
	}
	return index | r[attrColorSelect]>>2<<6
}

func (a *Adapter) textDot(cell uint16, planes uint32, scan, dot int) uint8 {
	code, foreground, background := int(uint8(planes)), uint8(planes>>8&15), uint8(planes>>12&15)
	mode := a.Attribute.R[attrMode]
	if mode&attrBlink != 0 {
		background &= 7
	}
	if dot == 8 && mode&attrLineGraphics != 0 && code&0xe0 == 0xc0 {
		dot = 7 // the ninth dot joins the line-drawing characters
	}
	dots := uint8(a.state.Planes[a.fontBase(foreground&8 != 0)+code*glyphStride+scan] >> 16)
	if dots<<dot&0x80 != 0 || a.underCursor(cell, uint8(scan)) {
		return foreground
	}
	return background
}

// fontBase returns where in plane 2 the font of bright or of dim characters lies.
func (a *Adapter) fontBase(bright bool) int {
	fonts := int(a.Sequencer.R[seqFonts])
	if bright {
		return fonts>>2&3<<14 | fonts>>5&1<<13
	}
	return fonts&3<<14 | fonts>>4&1<<13
}

func (a *Adapter) underCursor(cell uint16, scan uint8) bool {
	r := &a.CRTC.R
	// Bit 5 of the start hides the cursor, and so puts the start below every row scan.
	return cell == uint16(r[crtCursor])<<8|uint16(r[crtCursor+1]) && scan >= r[crtCursorStart]&0x3f && scan <= r[crtCursorEnd]&31
}

func (a *Adapter) graphicsDot(at uint16, scan, dot int) uint8 {
	// For the CGA's modes, the row scan stands in for address bits 13 and 14.
	banks := uint16(^a.CRTC.R[crtMode]&3) << 13
	planes := a.state.Planes[at&^banks|uint16(scan)<<13&banks]
	switch mode := a.Graphics.R[gfxMode]; {
	case mode&mode256 != 0:
		return uint8(planes >> (dot / 2 * 8))
	case mode&modeCGA != 0:
		pairs := planes >> (dot/4*8 + 6 - dot%4*2)
		return a.attribute(uint8(pairs&3 | pairs>>14&12))
	}
	planes >>= 7 - dot
	return a.attribute(uint8(planes&1 | planes>>7&2 | planes>>14&4 | planes>>21&8))
}
