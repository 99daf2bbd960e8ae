package vga

import (
	"image"
	"sync"

	"golang.org/x/image/font/basicfont"
	"golang.org/x/image/math/fixed"
	"golang.org/x/text/encoding/charmap"
)

// glyphStride is the room for a character in plane 2.
const glyphStride = 32

// A glyph is 16 rows of 8 dots, the leftmost in bit 7.
type glyph [16]uint8

// pictures are what the screen shows for the codes of ASCII's control characters.
var pictures = []rune(" ☺☻♥♦♣♠•◘○◙♂♀♪♫☼►◄↕‼¶§▬↨↑↓→←∟↔▲▼")

// character returns the meaning of a code in code page 437.
func character(code uint8) rune {
	switch {
	case int(code) < len(pictures):
		return pictures[code]
	case code == 0x7f:
		return '⌂'
	case code == 0xff:
		return ' '
	}
	return charmap.CodePage437.DecodeByte(code)
}

// The line-drawing characters, from firstLine on. Each has a digit for the
// number of strokes that go up, down, left and right.
const (
	firstLine = 0xb3
	lineArms  = "1100 1110 1120 2210 0210 0120 2220 2200 0220 2020 2010 1020 0110 " +
		"1001 1011 0111 1101 0011 1111 1102 2201 2002 0202 2022 0222 2202 0022 2222 1022 " +
		"2011 0122 0211 2001 1002 0102 0201 2211 1122 1010 0101 "
)

// font has ASCII, the lines, the shades and the blocks. Other characters show as a mark.
var font = sync.OnceValue(func() (glyphs [256]glyph) {
	for code := range glyphs {
		glyphs[code] = letter(character(uint8(code)))
	}
	for i := range len(lineArms) / 5 {
		glyphs[firstLine+i] = lines(lineArms[5*i:])
	}
	for row := range 16 {
		glyphs[0xb0][row], glyphs[0xb1][row], glyphs[0xb2][row] = 0x88>>(row%2*2), 0xaa>>(row%2), ^uint8(0x88>>(row%2*2))
		glyphs[0xdb][row], glyphs[0xdd][row], glyphs[0xde][row] = 0xff, 0xf0, 0x0f
		glyphs[0xdc][row], glyphs[0xdf][row] = uint8(row/8*0xff), ^uint8(row/8*0xff)
	}
	return glyphs
})

func letter(r rune) (g glyph) {
	area, mask, origin, _, _ := basicfont.Face7x13.Glyph(fixed.P(1, 12), r)
	for y := area.Min.Y; y < area.Max.Y; y++ {
		for x := area.Min.X; x < area.Max.X; x++ {
			at := image.Pt(x, y).Sub(area.Min).Add(origin)
			if _, _, _, alpha := mask.At(at.X, at.Y).RGBA(); alpha != 0 {
				g[y] |= 0x80 >> x
			}
		}
	}
	return g
}

// lines draws arms from the middle. A double arm is a band three dots wide whose
// middle is taken out again, which leaves the corners and crossings open.
func lines(arms string) (g glyph) {
	const x, y = 4, 7
	spines := [4]image.Rectangle{image.Rect(x, 0, x+1, y+1), image.Rect(x, y, x+1, 16), image.Rect(0, y, x+1, y+1), image.Rect(x, y, 8, y+1)}
	paint := func(strokes byte, margin int, ink bool) {
		for i, spine := range spines {
			area := spine.Inset(-margin).Intersect(image.Rect(0, 0, 8, 16))
			dots := uint8(0xff>>area.Min.X) &^ uint8(0xff>>area.Max.X)
			for row := area.Min.Y; row < area.Max.Y && arms[i] == strokes; row++ {
				if g[row] &^= dots; ink {
					g[row] |= dots
				}
			}
		}
	}
	paint('2', 1, true)
	paint('1', 0, true)
	paint('2', 0, false)
	return g
}
