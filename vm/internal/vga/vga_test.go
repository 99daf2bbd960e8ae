package vga_test

import (
	"image"
	"image/color"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/rig"
	"github.com/riser-sim/riser/vm/internal/vga"
)

// The expected values come from IBM's VGA technical reference.

const sequencer, graphics, crtc = 0x3c4, 0x3ce, 0x3d4

type bench struct {
	*rig.Rig
	*vga.Adapter
}

func newBench(t *testing.T) bench {
	r, err := rig.New(nil, vga.Model())
	require.NoError(t, err)
	_, err = r.Run(0)
	require.NoError(t, err)
	return bench{r, rig.Find[*vga.Adapter](r)}
}

// set writes indexed registers, each given with its value in the upper byte.
func (b bench) set(port uint64, words ...uint64) {
	for _, word := range words {
		b.IO.Write(bus.IO, port, 2, word)
	}
}

func (b bench) print(row, column int, attribute uint64, text string) {
	for i := range len(text) {
		b.Memory.Write(bus.Memory, uint64(0xb8000+2*(80*row+column+i)), 2, attribute<<8|uint64(text[i]))
	}
}

// drawing shows an area with # for the dots of one colour.
func drawing(picture image.Image, area image.Rectangle, ink color.Color) string {
	var text strings.Builder
	for y := area.Min.Y; y < area.Max.Y; y++ {
		for x := area.Min.X; x < area.Max.X; x++ {
			text.WriteString(map[bool]string{true: "#", false: "."}[picture.At(x, y) == ink])
		}
		text.WriteString("\n")
	}
	return text.String()
}

func TestTextFollowsMemoryAndTheStartAddress(t *testing.T) {
	b := newBench(t)
	assert.Empty(t, b.Text())
	b.print(0, 0, 7, "top")
	b.print(2, 1, 7, "\x01\x81\xc9\x00x")
	b.print(25, 0, 7, "below")
	assert.Equal(t, "top\n\n ☺ü╔ x\n", b.Text())
	b.set(crtc, 160<<8|0x0d)
	assert.Equal(t, " ☺ü╔ x"+strings.Repeat("\n", 23)+"below\n", b.Text())
}

func TestImageHasColoursJoinedLinesAndTheCursor(t *testing.T) {
	b := newBench(t)
	b.print(1, 0, 0x9e, "\xc9\xd1T")
	picture := b.Image()
	assert.Equal(t, image.Rect(0, 0, 720, 400), picture.Bounds())
	assert.Equal(t, color.RGBA{0, 0, 0xaa, 0xff}, picture.At(0, 16), "bit 7 blinks, and does not brighten")
	yellow, grey := color.RGBA{0xff, 0xff, 0x55, 0xff}, color.RGBA{0xaa, 0xaa, 0xaa, 0xff}
	assert.Equal(t, ""+
		"...###############\n"+
		"...#..............\n"+
		"...#.#############\n"+
		"...#.#.......#....\n", drawing(picture, image.Rect(0, 22, 18, 26), yellow))
	assert.Contains(t, drawing(picture, image.Rect(18, 16, 27, 32), yellow), "#####", "the bar of the T")
	assert.Equal(t, "..........\n#########.\n#########.\n..........\n", drawing(picture, image.Rect(0, 12, 10, 16), grey))
}

func TestWriteAndReadModes(t *testing.T) {
	for name, test := range map[string]struct {
		registers []uint64
		want      [4]uint64 // after writing 0x0d where the latches hold 0x33
	}{
		"plain":          {nil, [4]uint64{0x0d, 0x0d, 0x0d, 0x0d}},
		"rotate and xor": {[]uint64{0x1903}, [4]uint64{0xb5, 0xb5, 0xb5, 0xb5}},
		"set and reset":  {[]uint64{0x0100, 0x0301, 0xf008}, [4]uint64{0xf3, 0x03, 0x03, 0x03}},
		"latches":        {[]uint64{0x0105}, [4]uint64{0x33, 0x33, 0x33, 0x33}},
		"colour":         {[]uint64{0x0205, 0x0f08}, [4]uint64{0x3f, 0x30, 0x3f, 0x3f}},
		"data as a mask": {[]uint64{0x0305, 0x0200}, [4]uint64{0x32, 0x3f, 0x32, 0x32}},
	} {
		b := newBench(t)
		b.set(sequencer, 0x0f02, 0x0604)
		b.set(graphics, 0x0005, 0x0506)
		b.Memory.Write(bus.Memory, 0xa0001, 1, 0x33)
		b.Memory.Read(bus.Memory, 0xa0001, 1)
		b.set(graphics, test.registers...)
		b.Memory.Write(bus.Memory, 0xa0003, 1, 0x0d)
		for plane, want := range test.want {
			b.set(graphics, uint64(plane)<<8|4)
			got, _ := b.Memory.Read(bus.Memory, 0xa0003, 1)
			assert.Equal(t, want, got, "%s, plane %d", name, plane)
		}
		b.set(graphics, 0x0805, 0x0102, 0x0307)
		got, _ := b.Memory.Read(bus.Memory, 0xa0003, 1)
		assert.Equal(t, test.want[0]&^test.want[1], got, "%s, dots of colour 1 in two planes", name)
	}
}

func TestRetraceComesSeventyTimesASecond(t *testing.T) {
	b := newBench(t)
	var retraces, last uint64
	for b.Now() < bus.Second {
		_, err := b.Run(b.Now() + 20*bus.Microsecond)
		require.NoError(t, err)
		status, _ := b.IO.Read(bus.IO, 0x3da, 1)
		retraces, last = retraces+status&^last>>3&1, status
	}
	assert.EqualValues(t, 70, retraces)
}

func TestAnySettingOfTheRegistersGivesAPicture(t *testing.T) {
	b, random := newBench(t), rand.New(rand.NewPCG(7, 8))
	for range 60 {
		for range 3000 {
			b.IO.Write(bus.IO, 0x3b0+random.Uint64N(0x30), 1<<random.IntN(3), random.Uint64()&^(random.Uint64N(2)*0xe0))
			b.IO.Read(bus.IO, 0x3b0+random.Uint64N(0x30), 1)
			b.Memory.Write(bus.Memory, 0xa0000+random.Uint64N(0x20000), 8, random.Uint64())
			b.Memory.Read(bus.Memory, 0xa0000+random.Uint64N(0x20000), 8)
		}
		assert.False(t, b.Image().Bounds().Empty())
		assert.LessOrEqual(t, strings.Count(b.Text(), "\n"), 1024)
	}
}
