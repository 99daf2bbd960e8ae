package ide_test

import (
	"encoding/binary"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/device"
	"github.com/riser-sim/riser/vm/internal/ide"
	"github.com/riser-sim/riser/vm/internal/rig"
)

// The expected values in these tests come from ATA/ATAPI-6, MMC-2 and the 82371SB's data sheet.

const (
	disk, cdrom = 0x1f0, 0x170
	master      = 0xc000

	features, count, low, mid, high, drive, command, control = 1, 2, 3, 4, 5, 6, 7, 0x206

	ready, requesting, failed = 0x50, 0x58, 0x51
)

// bench is the controller, with memory for its DMA and a count of each line's interrupts.
type bench struct {
	*rig.Rig
	t          *testing.T
	memory     [256 << 10]byte
	interrupts [16]int
}

// newImage writes a file of random bytes.
func newImage(t *testing.T, size int) (path string, data []byte) {
	path, data = filepath.Join(t.TempDir(), "image"), make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data) // it never fails
	require.NoError(t, os.WriteFile(path, data, 0o600))
	return path, data
}

func newBench(t *testing.T, config ide.Config) *bench {
	b := &bench{t: t}
	controller, err := ide.Model(config)
	require.NoError(t, err)
	b.Rig, err = rig.New(nil, controller, bus.Model{
		Name: "bench", Ports: []bus.Port{device.PCI, device.Vector(16, device.Input("isa_irq", ""))}, New: b.plug,
	})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, b.Close()) })
	b.wait()
	b.PCI.Write(bus.Config, bus.ConfigAddress(1, 1, 0x20), 4, master)
	b.PCI.Write(bus.Config, bus.ConfigAddress(1, 1, 4), 2, 5)
	return b
}

func (b *bench) plug(s *bus.Socket) (bus.Component, error) {
	for line, pin := range bus.PinsOf[bool](s, "isa_irq") {
		pin.OnChange(func(level bool) { b.interrupts[line] += int(device.Flag[uint8](level, 1)) })
	}
	s.Link("pci").Respond(func(t *bus.Transaction) bus.Response {
		switch {
		case t.Space != bus.Memory || !device.Claim(t, 0, uint64(len(b.memory))):
			return bus.Unclaimed
		case t.Write:
			copy(b.memory[t.Addr:], t.Data)
		default:
			copy(t.Data, b.memory[t.Addr:])
		}
		return bus.Done
	})
	return device.Stateless{}, nil
}

func (b *bench) wait() {
	ended, result := b.Run(b.Now() + bus.Millisecond)
	require.False(b.t, ended, result)
}

func (b *bench) in(port uint64) int {
	value, _ := b.IO.Read(bus.IO, port, 1)
	return int(value)
}

// out writes pairs of a register and a value.
func (b *bench) out(base uint64, pairs ...int) {
	for i := 0; i < len(pairs); i += 2 {
		b.IO.Write(bus.IO, base+uint64(pairs[i]), 1, uint64(pairs[i+1]))
	}
}

func (b *bench) readData(base uint64, size int) (data []byte) {
	for len(data) < size {
		word, _ := b.IO.Read(bus.IO, base, 2)
		data = binary.LittleEndian.AppendUint16(data, uint16(word))
	}
	return data[:size]
}

func (b *bench) writeData(base uint64, data []byte) {
	for ; len(data) > 0; data = data[4:] {
		b.IO.Write(bus.IO, base, 4, uint64(binary.LittleEndian.Uint32(data)))
	}
}

func (b *bench) sectors(code, first, n int) {
	b.out(disk, count, n, low, first&0xff, mid, first>>8&0xff, high, first>>16, drive, 0xe0, command, code)
}

// packet sends a packet and returns the blocks of the answer.
func (b *bench) packet(limit int, bytes ...byte) (blocks [][]byte) {
	b.out(cdrom, features, 0, mid, limit&0xff, high, limit>>8, command, 0xa0)
	require.Equal(b.t, []int{requesting, 1}, []int{b.in(cdrom + command), b.in(cdrom + count)})
	b.writeData(cdrom, append(bytes, make([]byte, 12-len(bytes))...))
	for b.in(cdrom+command) == requesting {
		require.Equal(b.t, 2, b.in(cdrom+count))
		blocks = append(blocks, b.readData(cdrom, b.in(cdrom+high)<<8|b.in(cdrom+mid)))
	}
	require.Equal(b.t, 3, b.in(cdrom+count))
	return blocks
}

// startDMA runs a channel's bus master on regions, each an address and a size, and returns its status.
func (b *bench) startDMA(channel uint64, direction uint64, regions ...[2]uint32) uint64 {
	const table = 0x3f000
	for i, region := range regions {
		binary.LittleEndian.PutUint32(b.memory[table+8*i:], region[0])
		binary.LittleEndian.PutUint32(b.memory[table+8*i+4:], region[1]|device.Flag[uint32](i == len(regions)-1, 1<<31))
	}
	base := master + 8*channel
	b.PCI.Write(bus.IO, base, 4, 6<<16)
	b.PCI.Write(bus.IO, base+4, 4, table)
	b.PCI.Write(bus.IO, base, 1, direction|1)
	b.wait()
	status, _ := b.PCI.Read(bus.IO, base+2, 1)
	return status
}
