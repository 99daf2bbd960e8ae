package vm_test

import (
	"bytes"
	"encoding/binary"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/guesttest"
	"github.com/riser-sim/riser/vm"
	"github.com/riser-sim/riser/vm/internal/device"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

var little = binary.LittleEndian

func patched(file []byte, offset int, value uint32) []byte {
	file = bytes.Clone(file)
	little.PutUint32(file[offset:], value)
	return file
}

// bzImage has the setup header of boot protocol 2.10 before its code, and unpacks to 16 MiB and up.
func bzImage(code string) []byte {
	file := make([]byte, 1024+256)
	copy(file[1024:], code)
	copy(file[0x200:], "\xeb\x62HdrS\x0a\x02")
	file[0x1f1], file[0x211] = 1, 1
	for offset, value := range map[int]uint32{0x1f4: 16, 0x22c: 0x7fffffff, 0x238: 255, 0x258: 16 << 20, 0x260: 1 << 20} {
		little.PutUint32(file[offset:], value)
	}
	return file
}

func (p *pc) read(address uint64, size int) []byte {
	data := make([]byte, size)
	p.Memory.Transfer(bus.Memory, false, address, data)
	return data
}

func (p *pc) word(address uint64) uint64 { return uint64(little.Uint32(p.read(address, 4))) }

func (p *pc) text(address uint64) string {
	text, _, _ := strings.Cut(string(p.read(address, 256)), "\x00")
	return text
}

func TestWrongKernelsAreExplained(t *testing.T) {
	elf, flat := shipped(t, "built/demo.elf"), guesttest.Flat("\xf4")
	const machine, entry, physicalAddress = 16, 24, 52 + 12
	for want, file := range map[string][]byte{
		"the file is empty":             nil,
		"no Multiboot header":           []byte("#!/bin/sh\necho a script\n"),
		"gzip":                          []byte("\x1f\x8b\x08"),
		"wrong checksum":                patched(flat, 8, 0),
		"Multiboot 2":                   patched(flat, 0, 0xe85250d6),
		"0x100 are not defined":         patched(patched(flat, 4, 0x10100), 8, little.Uint32(flat[8:])-0x100),
		"does not say where to load it": patched(patched(flat, 4, 0), 8, 1<<32-0x1badb002),
		"out of order":                  patched(flat, 24, 0x1000),
		"its data ends at byte 4096":    patched(flat, 20, 0x101000),
		"it needs 512 MiB":              patched(flat, 24, 512<<20),
		"EM_AARCH64, not for x86":       patched(elf, machine, 183<<16|2),
		"entry point 0x5000000":         patched(elf, entry, 0x5000000),
		"link it at 1 MiB or above":     patched(elf, physicalAddress, 0xa0000),
		"boot protocol 2.02":            patched(bzImage(""), 0x206, 0x202),
		"it needs 272 MiB":              patched(bzImage(""), 0x260, 256<<20),
	} {
		path := save(t, file)
		_, err := vm.Models(vm.Config{Kernel: path})
		require.ErrorContains(t, err, "kernel "+path+": ", want)
		require.ErrorContains(t, err, want)
	}
}

func TestWrongConfigurationsAreExplained(t *testing.T) {
	linux, folder := save(t, bzImage("")), t.TempDir()
	for want, config := range map[string]vm.Config{
		"2 MiB to 32 GiB":      {Memory: 1 << 20},
		"no such file":         {Kernel: filepath.Join(folder, "missing")},
		"is a directory":       {Kernel: linux, Initrd: folder},
		"does not fit":         {Kernel: "/dev/zero", Memory: 2 << 20},
		"with its initrd":      {Kernel: linux, Initrd: linux, Memory: 17 << 20},
		"it takes 255 at most": {Kernel: linux, Append: strings.Repeat("x", 256)},
		"need a kernel":        {Append: "quiet"},
		"it is not a folder":   {Kernel: linux, Share: linux},
		"is no bzImage":        {Kernel: save(t, guesttest.Flat("\xf4")), Share: folder},
	} {
		_, err := vm.Models(config)
		require.ErrorContains(t, err, want)
	}
}

func TestTruncatedKernelsAreRefused(t *testing.T) {
	for shortest, file := range map[int][]byte{4: shipped(t, "built/demo.elf"), 0x206: bzImage("")} {
		for size := shortest; size < len(file)-16; size += 1 + size/16 {
			_, err := vm.Models(vm.Config{Kernel: save(t, file[:size])})
			require.ErrorContains(t, err, "the file is truncated", "%d bytes", size)
		}
	}
}

func TestDamagedKernelsAreLoadedOrRefused(t *testing.T) {
	files, path := [][]byte{shipped(t, "built/demo.elf"), guesttest.Flat("\xf4"), bzImage("")}, save(t, nil)
	rapid.Check(t, func(r *rapid.T) {
		file := bytes.Clone(rapid.SampledFrom(files).Draw(r, "file"))
		for range 6 {
			at := rapid.OneOf(rapid.IntRange(0, 160), rapid.IntRange(0x1f0, 0x268)).Draw(r, "at")
			file[at%len(file)] = rapid.Byte().Draw(r, "value")
		}
		require.NoError(r, os.WriteFile(path, file, 0o666))
		if _, err := vm.Models(vm.Config{Kernel: path}); err != nil {
			require.ErrorContains(r, err, "kernel "+path+": ")
		}
	})
}

func TestMultibootKernelGetsItsModuleAndMemoryMap(t *testing.T) {
	const storeEBX = "\x89\x1d\x00\x20\x00\x00\xeb\xfe" // mov [0x2000], ebx; jmp $
	p := build(t, vm.Config{Kernel: save(t, guesttest.Flat(storeEBX)), Initrd: save(t, []byte("module")), Append: "a b", Memory: 4 << 30})
	require.NoError(t, p.Pass(bus.Microsecond))
	info := p.word(0x2000)
	require.Equal(t, "kernel a b", p.text(p.word(info+16)))
	require.EqualValues(t, 1, p.word(info+20))
	start, end := p.word(p.word(info+24)), p.word(p.word(info+24)+4)
	require.Equal(t, "module", string(p.read(start, int(end-start))))

	var usable []uint64
	for at := p.word(info + 48); at < p.word(info+48)+p.word(info+44); at += p.word(at) + 4 {
		if entry := p.read(at+4, 20); entry[16] == 1 {
			usable = append(usable, little.Uint64(entry), little.Uint64(entry[8:]))
		}
	}
	require.Equal(t, []uint64{0, 639 << 10, 1 << 20, 3<<30 - 1<<20, 4 << 30, 1 << 30}, usable)
}

// initrdOf boots a kernel that stores ESI, and returns the initrd that it was given.
func initrdOf(t *testing.T, config vm.Config) []byte {
	config.Kernel, config.Append = save(t, bzImage("\x89\x35\x00\x20\x00\x00\xeb\xfe")), "quiet"
	p := build(t, config)
	require.NoError(t, p.Pass(bus.Microsecond))
	parameters := p.word(0x2000)
	require.Equal(t, "quiet", p.text(p.word(parameters+0x228)))
	return p.read(p.word(parameters+0x218), int(p.word(parameters+0x21c)))
}

func TestEqualSharedFoldersGiveEqualInitrds(t *testing.T) {
	share := func(mode os.FileMode, names ...string) []byte {
		folder := t.TempDir()
		for _, name := range names {
			require.NoError(t, os.MkdirAll(filepath.Dir(filepath.Join(folder, name)), 0o700))
			require.NoError(t, os.WriteFile(filepath.Join(folder, name), []byte(name), mode))
		}
		return initrdOf(t, vm.Config{Initrd: save(t, []byte("first")), Share: folder})
	}
	archive := share(0o600, "a", "sub/b")
	require.True(t, bytes.HasPrefix(archive, []byte("first\x00\x00\x00070701")), "an archive starts at a multiple of 4")
	require.Contains(t, string(archive), "share/sub/b\x00")
	require.Equal(t, archive, share(0o644, "sub/b", "a"))
	require.NotEqual(t, archive, share(0o700, "a", "sub/b"))
}

func card(slot int, bars ...bus.BAR) bus.Model {
	for i := range bars {
		bars[i].Access = func(_ uint64, t *bus.Transaction) bus.Response {
			t.SetValue(uint64(slot<<4 | i))
			return bus.Done
		}
	}
	return bus.Model{Name: "card", Ports: []bus.Port{device.PCI}, New: func(s *bus.Socket) (bus.Component, error) {
		_, err := bus.NewPCIFunction(s.Link("pci"), bus.PCIHeader{Slot: slot, Vendor: 0x1234, BARs: bars, InterruptPin: 1})
		return device.Stateless{}, err
	}}
}

func TestEveryBARGetsAnAddressOfItsOwn(t *testing.T) {
	cards := map[int][]bus.BAR{
		2:  {{Size: 16}, {Size: 256, IO: true}, {Size: 1 << 20, Wide: true}},
		3:  {{Size: 1 << 28}, {Size: 4, IO: true}, {Size: 8 << 30, Wide: true}},
		31: {{Size: 1 << 28}, {Size: 32, IO: true}},
	}
	var models []bus.Model
	for _, slot := range []int{2, 3, 31} {
		models = append(models, card(slot, cards[slot]...))
	}
	p := build(t, vm.Config{}, models...)
	require.NoError(t, p.Pass(0))
	require.Empty(t, p.log.String())
	for slot, bars := range cards {
		for i, bar := range bars {
			link, space, base := p.Memory, bus.Memory, p.config(slot, 0x10+4*i, 4)&^15
			if bar.IO {
				link, space, base = p.IO, bus.IO, p.config(slot, 0x10+4*i, 4)&^3
			} else if bar.Wide {
				base = p.config(slot, 0x10+4*i, 8) &^ 15
			}
			for _, address := range []uint64{base, base + bar.Size - 4} {
				value, _ := link.Read(space, address, 4)
				require.EqualValues(t, slot<<4|i, value, "%#x", address)
			}
		}
		require.True(t, slices.Contains([]uint64{10, 11}, p.config(slot, 0x3c, 1)))
	}
}

func TestBARWithNoRoomStaysOff(t *testing.T) {
	p := build(t, vm.Config{}, card(2, bus.BAR{Size: 1 << 31}, bus.BAR{Size: 4, IO: true}))
	require.NoError(t, p.Pass(0))
	require.Contains(t, p.log.String(), "BAR 0 of 00:02.0 asks for 0x80000000 bytes")
	require.EqualValues(t, 1, p.config(2, 4, 1)&3)
}

func TestKernelFindsTheMachineInQEMUsConfigurationPorts(t *testing.T) {
	p := build(t, vm.Config{Kernel: save(t, guesttest.Flat("\xeb\xfe")), Memory: 6 << 20})
	require.NoError(t, p.Pass(bus.Microsecond))
	for key, want := range map[uint64]string{0: "QEMU", 3: "\x00\x00\x60\x00\x00\x00\x00\x00", 5: "\x01\x00", 0xf: "\x01\x00", 0x19: "\x00\x00\x00\x00"} {
		p.IO.Write(bus.IO, 0x510, 2, key)
		var got []byte
		for range len(want) {
			got = append(got, p.In(0x511))
		}
		require.Equal(t, want, string(got), "key %#x", key)
	}
}
