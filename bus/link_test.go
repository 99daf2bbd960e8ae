package bus_test

import (
	"testing"

	"github.com/riser-sim/riser/bus"
	"github.com/stretchr/testify/require"
)

// window is memory that counts how often it is asked.
type window struct {
	base  uint64
	data  []byte
	asked int
}

func (w *window) respond(t *bus.Transaction) bus.Response {
	w.asked++
	if t.Space != bus.Memory || t.Addr-w.base >= uint64(len(w.data)) {
		return bus.Unclaimed
	}
	if rest := w.data[t.Addr-w.base:]; t.Write {
		t.Data = t.Data[:copy(rest, t.Data)]
	} else {
		t.Data = t.Data[:copy(t.Data, rest)]
	}
	return bus.Done
}

func TestResponderCache(t *testing.T) {
	b := bus.NewBoard(nil)
	net := b.NewNet("pci", bus.PCIBus)
	slow, first, second := &window{base: 0x30, data: []byte{3}}, &window{base: 0x10, data: []byte{1}}, &window{base: 0x20, data: []byte{2}}
	link(t, b, "slow", net).RespondLast(slow.respond)
	link(t, b, "first", net).Respond(first.respond)
	link(t, b, "second", net).Respond(second.respond)
	cpu := link(t, b, "cpu", net)
	reads := func(addr, want uint64, asked [3]int) {
		t.Helper()
		first.asked, second.asked, slow.asked = 0, 0, 0
		got, _ := cpu.Read(bus.Memory, addr, 1)
		require.Equal(t, want, got)
		require.Equal(t, asked, [3]int{first.asked, second.asked, slow.asked})
	}
	reads(0x20, 2, [3]int{1, 1, 0})
	reads(0x20, 2, [3]int{0, 1, 0})
	reads(0x30, 3, [3]int{1, 1, 1})
	reads(0x30, 3, [3]int{0, 0, 1})
	reads(0x40, 0xff, [3]int{1, 1, 1})
	reads(0x40, 0xff, [3]int{1, 1, 0})

	cpu.Write(bus.Memory, 0x10, 1, 1)
	reads(0x40, 0xff, [3]int{1, 1, 0})
	cpu.Write(bus.Memory, 0x30, 1, 3)
	reads(0x40, 0xff, [3]int{1, 1, 1})
	reads(0x20, 2, [3]int{0, 1, 0})

	cpu.Write(bus.Config, 0, 4, 0)
	reads(0x40, 0xff, [3]int{1, 1, 1})
	reads(0x20, 2, [3]int{1, 1, 0})

	second.base, first.base = 0x50, 0x20
	reads(0x20, 1, [3]int{1, 1, 0})
}

func TestTransferCrossesRespondersAndBridges(t *testing.T) {
	var seen diary
	b := bus.NewBoard(&seen)
	near, far := b.NewNet("near", bus.PCIBus), b.NewNet("far", bus.PCIBus)
	const high = 1 << 40
	link(t, b, "a", near).Respond((&window{base: high + 0xffc, data: []byte{1, 2}}).respond)
	link(t, b, "b", far).Respond((&window{base: high + 0xffe, data: []byte{3, 4, 5}}).respond)
	up, down := link(t, b, "bridge", near), link(t, b, "bridge", far)
	up.Respond(down.Forward)
	down.Respond(up.Forward)

	data := make([]byte, 6)
	require.Equal(t, bus.Unclaimed, link(t, b, "dma", near).Transfer(bus.Memory, false, high+0xffd, data))
	require.Equal(t, []byte{2, 3, 4, 5, 0xff, 0xff}, data)
	require.Equal(t, diary{"dma>a 0x10000000ffd+1", "dma>b 0x10000000ffe+2", "dma>b 0x10000001000+1", "dma> 0x10000001001+2"}, seen)
}

func TestByteEnables(t *testing.T) {
	b := bus.NewBoard(nil)
	net := b.NewNet("pci", bus.PCIBus)
	registers := [2]uint32{0x11111111, 0x22222222}
	var enables []uint8
	link(t, b, "device", net).Respond(func(t *bus.Transaction) bus.Response {
		for phase := range t.Phases() {
			enables = append(enables, phase.Enables)
			if r := &registers[phase.Addr/4]; t.Write {
				*r = phase.Merge(*r)
			} else {
				phase.Supply(*r)
			}
		}
		return bus.Done
	})
	cpu := link(t, b, "cpu", net)
	cpu.WriteLanes(bus.Memory, 0, 0b1101, 0xaabbccdd)
	cpu.Write(bus.IO, 3, 2, 0x5566)
	got, _ := cpu.Read(bus.IO, 1, 4)
	require.Equal(t, [2]uint32{0x66bb11dd, 0x22222255}, registers)
	require.Equal(t, uint64(0x5566bb11), got)
	require.Equal(t, []uint8{0b0001, 0b1100, 0b1000, 0b0001, 0b1110, 0b0001}, enables)
}

func TestSharedInterruptLine(t *testing.T) {
	b := bus.NewBoard(nil)
	net := b.NewNet("pci", bus.PCIBus)
	var levels []bool
	link(t, b, "router", net).OnINTx(func(_, _ int, asserted bool) { levels = append(levels, asserted) })
	one, two := link(t, b, "one", net), link(t, b, "two", net)
	one.SetINTx(3, 0, true)
	two.SetINTx(3, 0, true)
	one.SetINTx(3, 0, false)
	require.Equal(t, []bool{true}, levels)
	two.SetINTx(3, 0, false)
	require.Equal(t, []bool{true, false}, levels)
}

func TestTimersFireDuringASlowTransaction(t *testing.T) {
	b := bus.NewBoard(nil)
	net := b.NewNet("pci", bus.PCIBus)
	plug(t, b, "slow", &bus.Port{Kind: bus.PCIBus}, net, func(s *bus.Socket) {
		done := false
		timer := s.NewTimer(func() { done = true })
		s.Link("p").RespondLast(func(*bus.Transaction) bus.Response {
			timer.After(150)
			require.False(t, s.Wait(100, func() bool { return done }))
			require.True(t, s.Wait(100, func() bool { return done }))
			return bus.Done
		})
	})
	require.Equal(t, bus.Done, link(t, b, "cpu", net).Write(bus.IO, 0, 1, 0))
	require.Equal(t, bus.Time(150), b.Now())
}
