package bus_test

import (
	"testing"

	"github.com/riser-sim/riser/bus"
	"github.com/stretchr/testify/require"
)

type bench struct {
	*testing.T
	board    *bus.Board
	host     *bus.Link
	ram      *window
	function *bus.PCIFunction
}

// offsets is a BAR whose reads give their offset.
func offsets(offset uint64, t *bus.Transaction) bus.Response {
	t.SetValue(offset)
	return bus.Done
}

func newBench(t *testing.T) bench {
	b := bench{T: t, board: bus.NewBoard(nil), ram: &window{base: 0x1000, data: make([]byte, 8)}}
	net := b.board.NewNet("pci", bus.PCIBus)
	b.host = link(t, b.board, "host", net)
	b.host.Respond(b.ram.respond)
	var err error
	b.function, err = bus.NewPCIFunction(link(t, b.board, "card", net), bus.PCIHeader{
		Slot: 3, Vendor: 0x1234, Device: 0x5678, Class: 0x070002, Revision: 9, InterruptPin: 1, MSI: true, MasterAborts: true,
		BARs: []bus.BAR{{Size: 16, IO: true, Access: offsets}, {}, {Size: 1 << 33, Wide: true, Prefetchable: true, Access: offsets}},
	})
	require.NoError(t, err)
	return b
}

func (b bench) set(register int, value uint64) {
	b.host.Write(bus.Config, bus.ConfigAddress(3, 0, register), 4, value)
}

func (b bench) holds(space bus.Space, addr, want uint64) {
	b.Helper()
	got, _ := b.host.Read(space, addr, 4)
	require.Equal(b, want, got, "at %#x", addr)
}

func (b bench) register(register int, want uint64) {
	b.Helper()
	b.holds(bus.Config, bus.ConfigAddress(3, 0, register), want)
}

func TestHeaderAfterWritingAllOnes(t *testing.T) {
	b := newBench(t)
	for register, want := range map[int]uint64{
		0x00: 0x56781234, 0x04: 0x00100547, 0x08: 0x07000209, 0x0c: 0xffff,
		0x10: 0xfffffff1, 0x14: 0, 0x18: 0x0000000c, 0x1c: 0xfffffffe, 0x20: 0,
		0x34: 0x40, 0x3c: 0x01ff, 0x40: 0x00810005, 0x44: 0xfffffffc, 0x4c: 0xffff, 0xfc: 0,
	} {
		b.set(register, 0xffffffff)
		b.register(register, want)
	}
	b.holds(bus.Config, bus.ConfigAddress(3, 1, 0), 0xffffffff)
	_, _ = b.board.Run(0)
	b.register(0x04, 0x00100000)
}

func TestBARsDecodeWhenEnabledAndFollowAMove(t *testing.T) {
	b := newBench(t)
	b.set(0x10, 0xc000)
	b.set(0x1c, 4)
	b.holds(bus.IO, 0xc004, 0xffffffff)
	b.set(0x04, 3)
	b.holds(bus.IO, 0xc004, 4)
	b.holds(bus.IO, 0xc00e, 0xffff000e)
	b.holds(bus.Memory, 4<<32+0x50, 0x50)
	b.set(0x10, 0xd000)
	b.holds(bus.IO, 0xc004, 0xffffffff)
	b.holds(bus.IO, 0xd008, 8)
}

func TestInterruptDisableAndMSIMaskThePin(t *testing.T) {
	b := newBench(t)
	b.function.SetInterrupt(true)
	require.True(t, b.host.INTx(3, 0))
	b.set(0x04, 0x400)
	require.False(t, b.host.INTx(3, 0))
	b.register(0x04, 0x00180400)

	b.set(0x04, 4)
	require.True(t, b.host.INTx(3, 0))
	b.set(0x44, 0x1004)
	b.set(0x4c, 0xbeef)
	b.set(0x40, 0x10000)
	require.False(t, b.host.INTx(3, 0))
	b.function.SendMSI()
	require.Equal(t, []byte{0, 0, 0, 0, 0xef, 0xbe, 0, 0}, b.ram.data)
}

func TestDMANeedsBusMasterAndRecordsAborts(t *testing.T) {
	b := newBench(t)
	require.Equal(t, bus.Unclaimed, b.function.DMA(true, 0x1001, []byte{7}))
	require.Zero(t, b.ram.data[1])
	b.set(0x04, 4)
	require.Equal(t, bus.Done, b.function.DMA(true, 0x1001, []byte{7}))
	require.Equal(t, byte(7), b.ram.data[1])
	require.Equal(t, bus.Unclaimed, b.function.DMA(true, 0x9000, []byte{7}))
	b.register(0x04, 0x20100004)
	b.set(0x04, 0x20000004)
	b.register(0x04, 0x00100004)
}

func TestBadHeadersAreRefused(t *testing.T) {
	b := newBench(t)
	for want, header := range map[string]bus.PCIHeader{
		"slots 0 to 31": {Slot: 32},
		"taken by card": {Slot: 3},
		"power of two":  {BARs: []bus.BAR{{Size: 24, Access: offsets}}},
		"no Access":     {BARs: []bus.BAR{{Size: 16}}},
		"does not fit":  {BARs: []bus.BAR{5: {Size: 16, Wide: true, Access: offsets}}},
	} {
		_, err := bus.NewPCIFunction(b.host, header)
		require.ErrorContains(t, err, want)
	}
}
