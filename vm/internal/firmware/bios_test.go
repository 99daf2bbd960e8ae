package firmware_test

import (
	"bytes"
	"encoding/binary"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm"
	"github.com/riser-sim/riser/vm/internal/rig"
)

// romFile writes a ROM of 256 KiB that jumps from the reset vector to code at f000:0000.
func romFile(t *testing.T, code string) string {
	rom, path := make([]byte, 256<<10), filepath.Join(t.TempDir(), "bios.bin")
	copy(rom[192<<10:], code)
	copy(rom[len(rom)-16:], "\xea\x00\x00\x00\xf0")
	require.NoError(t, os.WriteFile(path, rom, 0o600))
	return path
}

func boardWithBIOS(t *testing.T, config vm.Config) *rig.Rig {
	models, err := vm.Models(config)
	require.NoError(t, err)
	r, err := rig.New(nil, models...)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, r.Close()) })
	_, err = r.Run(0)
	require.NoError(t, err)
	return r
}

func TestABIOSRunsFromROMUntilItIsShadowed(t *testing.T) {
	const code = "\xb0\x00\xe6\xf4" // mov al, 0; out 0xf4, al
	r := boardWithBIOS(t, vm.Config{BIOS: romFile(t, code)})
	first := func(addr uint64) uint64 {
		value, _ := r.Memory.Read(bus.Memory, addr, 1)
		return value
	}
	setPAM := func(value uint64) { r.PCI.Write(bus.Config, bus.ConfigAddress(0, 0, 0x59), 1, value) }
	setPAM(0x20)
	r.Memory.Write(bus.Memory, 0xf0000, 1, 0x55)
	r.Memory.Write(bus.Memory, 0xffff0000, 1, 0x66)
	assert.Equal(t, []uint64{0xb0, 0xb0, 0, 0xff}, []uint64{first(0xf0000), first(0xffff0000), first(0xe0000), first(0xdffff)})
	setPAM(0x10)
	assert.EqualValues(t, 0x55, first(0xf0000))
	setPAM(0)
	ended, result := r.Run(bus.Microsecond)
	assert.True(t, ended)
	assert.NoError(t, result)
}

func TestAnX87ExceptionRaisesIRQ13OnceForEachWriteToPortF0(t *testing.T) {
	// fninit; mov word [0], 0x37b; fldcw [0]; fld1; fldz; fdivp; 1: fwait; jmp 1b
	r := boardWithBIOS(t, vm.Config{BIOS: romFile(t, "\xdb\xe3\xc7\x06\x00\x00\x7b\x03\xd9\x2e\x00\x00\xd9\xe8\xd9\xee\xde\xf9\x9b\xeb\xfd")})
	requestsAt := func(time bus.Time) uint64 {
		_, err := r.Run(time)
		require.NoError(t, err)
		requests, _ := r.IO.Read(bus.IO, 0xa0, 1)
		return requests
	}
	assert.Zero(t, requestsAt(7*bus.Nanosecond))
	assert.EqualValues(t, 1<<(13-8), requestsAt(20*bus.Nanosecond))
	r.IO.Write(bus.IO, 0xa1, 1, 0)
	r.IO.Write(bus.IO, 0xa0, 1, 0x0c) // a poll takes the request
	r.IO.Read(bus.IO, 0xa0, 1)
	assert.Zero(t, requestsAt(30*bus.Nanosecond))
	r.IO.Write(bus.IO, 0xf0, 1, 0)
	assert.EqualValues(t, 1<<(13-8), requestsAt(40*bus.Nanosecond))
}

func TestABIOSFindsItsFilesByName(t *testing.T) {
	bios := romFile(t, "")
	require.NoError(t, os.WriteFile(filepath.Join(filepath.Dir(bios), "vgabios.bin"), []byte("video"), 0o600))
	r := boardWithBIOS(t, vm.Config{BIOS: bios, Memory: 16 << 20})
	item := func(key uint16, size uint32) []byte {
		r.IO.Write(bus.IO, 0x510, 2, uint64(key))
		data := make([]byte, size)
		for i := range data {
			r.IO.Transfer(bus.IO, false, 0x511, data[i:i+1])
		}
		return data
	}
	assert.Equal(t, "QEMU\x00", string(item(0, 5)))
	files := map[string][]byte{}
	for entries := item(0x19, 4+64*binary.BigEndian.Uint32(item(0x19, 4)))[4:]; len(entries) > 0; entries = entries[64:] {
		name := string(bytes.TrimRight(entries[8:64], "\x00"))
		files[name] = item(binary.BigEndian.Uint16(entries[4:]), binary.BigEndian.Uint32(entries))
	}
	assert.Equal(t, []byte{11: 1, 16: 1, 19: 0}, files["etc/e820"])
	assert.Equal(t, "video", string(files["vgaroms/vgabios.bin"]))
	assert.Equal(t, "RSD PTR ", string(files["etc/acpi/rsdp"][:8]))
}

func TestBadBIOSSettingsAreRefused(t *testing.T) {
	bios, odd, huge := romFile(t, ""), romFile(t, ""), romFile(t, "")
	require.NoError(t, os.Truncate(odd, 1000))
	require.NoError(t, os.Truncate(huge, 17<<20))
	for want, config := range map[string]vm.Config{
		"it has 1000 bytes": {BIOS: odd}, "16 MiB at most": {BIOS: huge}, "no such file": {BIOS: bios + "x"},
		"give only one": {BIOS: bios, Kernel: bios}, "need a kernel": {BIOS: bios, Append: "quiet"},
	} {
		_, err := vm.Models(config)
		assert.ErrorContains(t, err, want)
	}
}
