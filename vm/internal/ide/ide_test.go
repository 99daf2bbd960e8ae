package ide_test

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/ide"
)

func TestResetLeavesSignaturesAndMissingDrivesDoNotAnswer(t *testing.T) {
	path, _ := newImage(t, 4096)
	b := newBench(t, ide.Config{Disk: path, CDROM: path})
	for base, want := range map[uint64][]int{disk: {1, 1, 1, 0, 0, 0, ready}, cdrom: {1, 1, 1, 0x14, 0xeb, 0, 0}} {
		b.out(base, count, 9, drive, 0xa5, control, 4)
		assert.Equal(t, 0x80, b.in(base+control))
		b.out(base, control, 0)
		for i, value := range want {
			assert.Equal(t, value, b.in(base+1+uint64(i)), "port %#x", base+1+uint64(i))
		}
		b.out(base, drive, 0xb0, command, 0xec)
		assert.Zero(t, b.in(base+command), "the slave")
	}
	assert.Equal(t, 0xff, newBench(t, ide.Config{Disk: path}).in(cdrom+command))
}

func TestIdentify(t *testing.T) {
	path, _ := newImage(t, 5000*512-1)
	b := newBench(t, ide.Config{Disk: path})
	b.out(disk, command, 0xec)
	id := b.readData(disk, 512)
	assert.Equal(t, "IRES RAHDRIDKS  ", string(id[54:70]))
	assert.EqualValues(t, 5000, binary.LittleEndian.Uint32(id[120:]))
	assert.EqualValues(t, 5000, binary.LittleEndian.Uint64(id[200:]))
	assert.Equal(t, []byte{4, 16, 63}, []byte{id[2], id[6], id[12]})
	assert.Equal(t, ready, b.in(disk+command))
}

func TestEachFormOfAddressReadsItsSectorsWithAnInterruptForEachBlock(t *testing.T) {
	path, data := newImage(t, 3000*512)
	for name, test := range map[string]struct {
		writes []int
		first  int
		blocks []int
	}{
		"LBA":          {[]int{count, 2, low, 0x34, mid, 2, drive, 0xe0, command, 0x20}, 0x234, []int{1, 1}},
		"0 means 256":  {[]int{count, 0, low, 0, drive, 0xe0, command, 0xc4}, 0, slices.Repeat([]int{16}, 16)},
		"CHS":          {[]int{count, 1, low, 5, mid, 2, drive, 0xa3, command, 0x20}, (2*16+3)*63 + 4, []int{1}},
		"new geometry": {[]int{count, 17, drive, 0xa3, command, 0x91, count, 1, low, 1, mid, 2, drive, 0xa1, command, 0x20}, 9 * 17, []int{1}},
		"48 bits":      {[]int{count, 1, count, 1, low, 0, low, 7, drive, 0x4f, command, 0x29}, 7, append(slices.Repeat([]int{16}, 16), 1)},
		"multiple":     {[]int{count, 4, command, 0xc6, count, 6, low, 9, drive, 0xe0, command, 0xc4}, 9, []int{4, 2}},
	} {
		b := newBench(t, ide.Config{Disk: path})
		b.out(disk, test.writes...)
		want, before := data[test.first*512:], b.interrupts[14]-1
		for _, n := range test.blocks {
			require.Equal(t, requesting, b.in(disk+command), name)
			require.Equal(t, want[:n*512], b.readData(disk, n*512), name)
			want = want[n*512:]
		}
		assert.Equal(t, ready, b.in(disk+command), name)
		assert.Equal(t, len(test.blocks), b.interrupts[14]-before, name)
	}
}

func TestSectorsBeyond28BitsAreReached(t *testing.T) {
	path, _ := newImage(t, 512)
	require.NoError(t, os.Truncate(path, 200<<30))
	b, sector := newBench(t, ide.Config{Disk: path, WriteDisk: true}), bytes.Repeat([]byte("far!"), 128)
	b.out(disk, count, 0, count, 1, low, 0x12, low, 0x78, mid, 0, mid, 0x56, high, 0, high, 0x34, drive, 0x40, command, 0x34)
	b.writeData(disk, sector)
	file, err := os.Open(path)
	require.NoError(t, err)
	got := make([]byte, 512)
	_, err = file.ReadAt(got, 0x12345678*512)
	require.NoError(t, err)
	assert.Equal(t, sector, got)
	require.NoError(t, file.Close())
}

func TestBadCommandsFail(t *testing.T) {
	path, _ := newImage(t, 8*512)
	b := newBench(t, ide.Config{Disk: path})
	for _, test := range [][4]int{{0x20, 7, 2, 0x10}, {0x30, 8, 1, 0x10}, {0x40, 0, 9, 0x10}, {0xa1, 0, 1, 4}, {0, 0, 1, 4}, {0xc6, 0, 3, 4}} {
		b.sectors(test[0], test[1], test[2])
		assert.Equal(t, []int{failed, test[3]}, []int{b.in(disk + command), b.in(disk + features)}, "%x", test)
	}
}

func TestWritesReachTheImageOnlyOnRequest(t *testing.T) {
	for _, through := range []bool{false, true} {
		path, data := newImage(t, 16*512)
		b, fresh := newBench(t, ide.Config{Disk: path, WriteDisk: through}), bytes.Repeat([]byte("new "), 256)
		b.sectors(0x30, 7, 2)
		assert.Zero(t, b.interrupts[14], "no interrupt comes before the first block")
		b.writeData(disk, fresh)
		b.out(disk, command, 0xe7)
		assert.Equal(t, ready, b.in(disk+command))

		changed := slices.Concat(data[:7*512], fresh, data[9*512:])
		b.sectors(0xc4, 0, 16)
		assert.Equal(t, changed, b.readData(disk, 16*512))
		stored, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.Equal(t, map[bool][]byte{false: data, true: changed}[through], stored)
	}
}

func TestBusMaster(t *testing.T) {
	const toMemory, active, fault, interrupt = 8, 1, 2, 4
	path, data := newImage(t, 200*512)
	b := newBench(t, ide.Config{Disk: path, CDROM: path})

	b.sectors(0xc8, 3, 129)
	assert.EqualValues(t, interrupt, b.startDMA(0, toMemory, [2]uint32{0x100, 100}, [2]uint32{0x10000, 0}, [2]uint32{0x800, 412}))
	assert.Equal(t, data[3*512:132*512], slices.Concat(b.memory[0x100:][:100], b.memory[0x10000:0x20000], b.memory[0x800:][:412]))
	assert.Equal(t, ready, b.in(disk+command))

	b.sectors(0xca, 0, 1)
	assert.EqualValues(t, interrupt|active, b.startDMA(0, 0, [2]uint32{0x10000, 1024}), "the table is longer")
	b.sectors(0x20, 0, 2)
	assert.Equal(t, slices.Concat(b.memory[0x10000:][:512], data[512:1024]), b.readData(disk, 1024))

	b.sectors(0xc8, 0, 2)
	assert.Zero(t, b.startDMA(0, toMemory, [2]uint32{0, 512}), "the table is shorter")
	b.sectors(0xc8, 0, 1)
	assert.EqualValues(t, interrupt|fault, b.startDMA(0, toMemory, [2]uint32{1 << 30, 512}), "there is no such memory")

	b.out(cdrom, features, 1, command, 0xa0)
	b.writeData(cdrom, []byte{0x28, 5: 2, 8: 3, 11: 0})
	assert.EqualValues(t, interrupt, b.startDMA(1, toMemory, [2]uint32{0, 3 * 2048}))
	assert.Equal(t, data[2*2048:5*2048], b.memory[:3*2048])
}

func TestPackets(t *testing.T) {
	path, data := newImage(t, 300*2048)
	b := newBench(t, ide.Config{CDROM: path})
	assert.Equal(t, [][]byte{data[2048:3048], data[3048:4048], data[4048:4096]}, b.packet(1001, 0x28, 0, 0, 0, 0, 1, 0, 0, 1))
	assert.Equal(t, 4, b.interrupts[15])
	for _, test := range [][2][]byte{
		{{0x25}, {0, 0, 1, 0x2b, 0, 0, 8, 0}},
		{{0x12, 4: 5}, {5, 0x80, 0, 0x21, 31}},
		{{0x43, 8: 99}, {0, 18, 1, 1, 0, 0x14, 1, 0, 0, 0, 0, 0, 0, 0x14, 0xaa, 0, 0, 0, 1, 0x2c}},
		{{0x43, 2, 6: 0xaa, 8: 99}, {0, 10, 1, 1, 0, 0x14, 0xaa, 0, 0, 0, 6, 0}},
		{{0x43, 2: 1, 8: 99}, {0, 10, 1, 1, 0, 0x14, 1, 0, 0, 0, 0, 0}},
		{{0x46, 8: 8}, {0, 0, 0, 12, 0, 0, 0, 8}},
		{{0x4a, 1, 4: 0x10, 8: 8}, {0, 6, 4, 0x10, 0, 2, 0, 0}},
		{{0x5a, 2: 0x2a, 8: 10}, {0, 26, 1, 0, 0, 0, 0, 0, 0x2a, 18}},
	} {
		assert.Equal(t, [][]byte{test[1]}, b.packet(0xffff, test[0]...), "% x", test[0])
	}
	for code, packet := range map[byte][]byte{0x20: {0x2a}, 0x21: {0xa8, 4: 1, 9: 45}, 0x24: {0x5a, 2: 9, 8: 8}} {
		assert.Empty(t, b.packet(512, packet...))
		assert.Equal(t, []int{failed, 0x50}, []int{b.in(cdrom + command), b.in(cdrom + features)})
		sense := b.packet(512, 0x03, 0, 0, 0, 18)[0]
		assert.Equal(t, []byte{0x70, 5, code}, []byte{sense[0], sense[2], sense[12]})
	}
}

func TestBadImagesAreRefused(t *testing.T) {
	folder := t.TempDir()
	empty, wrapped := filepath.Join(folder, "empty"), filepath.Join(folder, "wrapped")
	require.NoError(t, os.WriteFile(empty, nil, 0o600))
	require.NoError(t, os.WriteFile(wrapped, []byte("QFI\xfb\x00\x00\x00\x03"), 0o600))
	for config, want := range map[ide.Config]string{
		{Disk: empty}:           "disk " + empty + ": it is empty",
		{Disk: wrapped}:         "qcow2 format",
		{CDROM: folder}:         "CD image " + folder + ": it is neither a file nor a block device",
		{CDROM: empty + ".iso"}: "no such file",
		{WriteDisk: true}:       "needs a disk",
	} {
		_, err := ide.Model(config)
		assert.ErrorContains(t, err, want)
	}
}

func TestTheDrivesRecoverFromRandomAccesses(t *testing.T) {
	path, data := newImage(t, 1<<20)
	b, random := newBench(t, ide.Config{Disk: path, CDROM: path}), rand.New(rand.NewPCG(3, 4))
	likely := []uint64{0, 0, 0, 0, 0, 1, 2, 8, 9, 0xe0, 0xa0, 0xa0, 0x20, 0x30, 0xc4, 0xc5, 0xc8, 0xca, 0x91, 0x28, 0xa8, 0x43, 0x5a, 0x12}
	value := func() uint64 {
		if random.IntN(8) == 0 {
			return random.Uint64()
		}
		return likely[random.IntN(len(likely))] << (8 * random.IntN(2) * random.IntN(2))
	}
	for i := range 400_000 {
		base, size := []uint64{disk, cdrom}[random.IntN(2)], 1<<random.IntN(3)
		switch random.IntN(12) {
		case 0, 1, 2:
			b.IO.Write(bus.IO, base+random.Uint64N(8), size, value())
		case 3:
			b.PCI.Write(bus.IO, master+random.Uint64N(16), size, value())
		case 4:
			b.readData(base, random.IntN(40))
		case 5:
			b.IO.Read(bus.IO, base+random.Uint64N(8), size)
		case 6:
			b.memory[random.IntN(512)] = byte(value())
		default:
			b.IO.Write(bus.IO, base, size, value())
		}
		if i%64 == 0 {
			b.out(base, control, int(value()), control, 0)
			b.wait()
		}
	}
	b.out(cdrom, control, 4, control, 0)
	assert.Equal(t, [][]byte{data[:2048]}, b.packet(2048, 0x28, 0, 0, 0, 0, 0, 0, 0, 1))
	stored, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, data, stored)
}
