package keyboard_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/chipset"
	"github.com/riser-sim/riser/vm/internal/device"
	"github.com/riser-sim/riser/vm/internal/keyboard"
	"github.com/riser-sim/riser/vm/internal/rig"
)

// The expected values come from IBM's PS/2 technical reference.

const data, command = 0x60, 0x64

type bench struct {
	*rig.Rig
	*keyboard.Controller
	interrupts [16]int
	resets     int
	masked     *bus.Pin[bool]
}

func (b *bench) Reset() { b.resets++ }

func newBench(t *testing.T) *bench {
	b := new(bench)
	var err error
	b.Rig, err = rig.New(nil, keyboard.Model(), chipset.ISABridge(), bus.Model{
		Name: "bench", Ports: []bus.Port{device.Vector(16, device.Input("irq", "")), device.Input("a20_masked", "")},
		New: func(s *bus.Socket) (bus.Component, error) {
			for line, pin := range bus.PinsOf[bool](s, "irq") {
				pin.OnChange(func(level bool) { b.interrupts[line] += int(device.Flag[uint8](level, 1)) })
			}
			b.masked = bus.PinOf[bool](s, "a20_masked")
			return b, nil
		},
	})
	require.NoError(t, err)
	b.Controller = rig.Find[*keyboard.Controller](b.Rig)
	b.wait()
	return b
}

func (b *bench) wait() { _, _ = b.Run(b.Now() + 20*bus.Millisecond) } // nothing here ends a run

func (b *bench) in(port uint64) byte {
	value, _ := b.IO.Read(bus.IO, port, 1)
	return byte(value)
}

// exchange writes pairs of a port and a value, and returns all that then arrives.
func (b *bench) exchange(pairs ...uint64) (got []byte) {
	for i := 0; i < len(pairs); i += 2 {
		b.IO.Write(bus.IO, pairs[i], 1, pairs[i+1])
	}
	for b.wait(); b.in(command)&1 != 0; b.wait() {
		got = append(got, b.in(data))
	}
	return got
}

func TestCommands(t *testing.T) {
	for name, test := range map[string]struct {
		writes []uint64
		want   []byte
	}{
		"self test":          {[]uint64{command, 0xaa}, []byte{0x55}},
		"configuration":      {[]uint64{command, 0x60, data, 0x45, command, 0xad, command, 0x20}, []byte{0x55}},
		"keyboard reset":     {[]uint64{data, 0xff}, []byte{0xfa, 0xaa}},
		"translated ID":      {[]uint64{data, 0xf2}, []byte{0xfa, 0xab, 0x41}},
		"untranslated ID":    {[]uint64{command, 0x60, data, 1, data, 0xf2}, []byte{0xfa, 0xab, 0x83}},
		"which set":          {[]uint64{data, 0xf0, data, 0}, []byte{0xfa, 0xfa, 0x41}},
		"lights":             {[]uint64{data, 0xed, data, 7}, []byte{0xfa, 0xfa}},
		"echo":               {[]uint64{data, 0xee}, []byte{0xee}},
		"an unknown command": {[]uint64{data, 0x12}, []byte{0xfe}},
	} {
		assert.Equal(t, test.want, newBench(t).exchange(test.writes...), name)
	}
}

func TestTheAuxiliaryPortLoopsBackAndHasNoMouse(t *testing.T) {
	b := newBench(t)
	assert.Equal(t, []byte{0x5a}, b.exchange(command, 0x60, data, 3, command, 0xd3, data, 0x5a))
	assert.Equal(t, [16]int{12: 1}, b.interrupts)
	b.IO.Write(bus.IO, command, 1, 0xd4)
	b.IO.Write(bus.IO, data, 1, 0xff)
	assert.EqualValues(t, 0x61, b.in(command)&0xe1, "a timeout")
}

func TestKeys(t *testing.T) {
	b := newBench(t)
	require.NoError(t, b.Press("a?<Ctrl-Up>\r\n<less> <"))
	assert.Equal(t, []byte{
		0x1e, 0x9e, 0x2a, 0x35, 0xb5, 0xaa, 0x1d, 0xe0, 0x48, 0xe0, 0xc8, 0x9d, 0x1c, 0x9c,
		0x2a, 0x33, 0xb3, 0xaa, 0x39, 0xb9, 0x2a, 0x33, 0xb3, 0xaa,
	}, b.exchange())
	assert.Equal(t, 24, b.interrupts[1])

	require.NoError(t, b.Press("a<delete><f7>"))
	assert.Empty(t, b.exchange(command, 0xad), "keys wait while the port is disabled")
	assert.Equal(t, []byte{0x1c, 0xf0, 0x1c, 0xe0, 0x71, 0xe0, 0xf0, 0x71, 0x83, 0xf0, 0x83}, b.exchange(command, 0x60, data, 1))

	assert.ErrorContains(t, b.Press("a<entr>"), "<entr> names no key")
	assert.ErrorContains(t, b.Press("aß"), "no key for 'ß'")
	assert.ErrorContains(t, b.Press("\x00"), "no key for")
	assert.Empty(t, b.exchange())
}

func TestTheLastGateToMoveSetsA20(t *testing.T) {
	b := newBench(t)
	assert.False(t, b.masked.Get())
	for _, step := range []struct {
		writes []uint64
		masked bool
	}{
		{[]uint64{command, 0xd1, data, 0xdd}, true}, {[]uint64{0x92, 2}, false}, {[]uint64{command, 0xd1, data, 0xdd}, true},
		{[]uint64{command, 0xdf}, false}, {[]uint64{0x92, 0}, true}, {[]uint64{command, 0xd1, data, 0xdf}, false},
	} {
		b.exchange(step.writes...)
		assert.Equal(t, step.masked, b.masked.Get(), "%x", step.writes)
	}
}

func TestAPulseResetsTheMachine(t *testing.T) {
	b := newBench(t)
	b.exchange(command, 0xff)
	assert.Equal(t, 1, b.resets)
	b.exchange(command, 0xfe)
	assert.Equal(t, 2, b.resets)
}

func TestItRecoversFromRandomAccesses(t *testing.T) {
	b, random := newBench(t), rand.New(rand.NewPCG(5, 6))
	for i := range 100_000 {
		port := data + 4*random.Uint64N(2)
		b.IO.Write(bus.IO, port, 1, random.Uint64N(256))
		if b.in(data + 4*random.Uint64N(2)); i%50 == 0 {
			require.NoError(t, b.Press("<up>"))
			b.wait()
		}
	}
	b.exchange(command, 0xae, data, 0xf4)
	assert.Equal(t, []byte{0xfa, 0xaa}, b.exchange(data, 0xff))
}
