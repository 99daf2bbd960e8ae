package firmware

import (
	"errors"
	"fmt"

	"github.com/riser-sim/riser/vm/internal/layout"
)

// Offsets in the kernel's file and in its boot parameters, named as in Linux's
// Documentation/x86/boot.rst and zero-page.rst.
const (
	acpiRSDPAddr  = 0x070
	e820Entries   = 0x1e8
	setupSects    = 0x1f1
	sysSize       = 0x1f4
	headerJump    = 0x201 // how far the setup header goes on after this byte
	linuxMagic    = 0x202
	protocol      = 0x206
	typeOfLoader  = 0x210
	loadFlags     = 0x211
	ramdiskImage  = 0x218
	ramdiskSize   = 0x21c
	cmdLinePtr    = 0x228
	initrdAddrMax = 0x22c
	cmdlineSize   = 0x238
	prefAddress   = 0x258
	initSize      = 0x260
	e820Table     = 0x2d0

	sectorSize = 512
	loadedHigh = 1 << 0
)

// textScreen is screen_info for a VGA in mode 3: 80 columns, 25 lines, 16 rows a character.
var textScreen = [...]byte{0x06: 3, 0x07: 80, 0x0e: 25, 0x0f: 1, 0x10: 16}

func isLinux(file []byte) bool {
	return len(file) >= protocol && string(file[linuxMagic:protocol]) == "HdrS"
}

// loadLinux follows the 32-bit boot protocol, which leaves out the kernel's real-mode part.
func loadLinux(b boot) (*image, error) {
	file, sectors := b.kernel, uint64(b.kernel[setupSects])
	if sectors == 0 {
		sectors = 4
	}
	setup, err := part(file, "setup code", 0, (sectors+1)*sectorSize)
	if err != nil {
		return nil, err
	}
	word := func(offset int) uint64 { return uint64(little.Uint32(setup[offset:])) }
	version := little.Uint16(setup[protocol:])
	switch end := uint64(len(setup)) + 16*word(sysSize); {
	case version < 0x206:
		return nil, fmt.Errorf("it has boot protocol %d.%02d, and riser needs 2.06 (Linux 2.6.22) or later", version>>8, version&0xff)
	case setup[loadFlags]&loadedHigh == 0:
		return nil, errors.New("it is a zImage, and riser needs a bzImage")
	case roundUp(uint64(len(file)), 16) < end:
		return nil, truncated(file, "code", end)
	}

	code := segment{address: layout.HighStart, data: file[len(setup):]}
	end := code.end()
	if version >= 0x20a {
		end = max(end, word(prefAddress)+word(initSize)) // where it unpacks itself
	}
	initrd, err := b.placeInitrd(end, word(initrdAddrMax)+1)
	if err != nil {
		return nil, err
	}
	line, err := terminated(b.arguments, int(min(word(cmdlineSize), commandLineLimit)))
	if err != nil {
		return nil, err
	}
	return &image{
		segments: []segment{code, initrd, line, bootParameters(setup, b.memory, initrd)},
		entry:    entry{cs: 0x10, eip: layout.HighStart, esi: bootData},
	}, nil
}

func bootParameters(setup []byte, memory layout.Memory, initrd segment) segment {
	const unregisteredLoader = 0xff
	data := make([]byte, pageSize)
	copy(data, textScreen[:])
	copy(data[setupSects:], setup[setupSects:headerJump+1+int(setup[headerJump])])
	data[typeOfLoader] = unregisteredLoader
	little.PutUint32(data[acpiRSDPAddr:], acpiTables)
	little.PutUint32(data[cmdLinePtr:], commandLine)
	if len(initrd.data) > 0 {
		little.PutUint32(data[ramdiskImage:], uint32(initrd.address))
		little.PutUint32(data[ramdiskSize:], uint32(len(initrd.data)))
	}
	var table []byte
	for _, r := range memoryMap(memory) {
		table = r.appendTo(table)
	}
	data[e820Entries] = byte(len(memoryMap(memory)))
	copy(data[e820Table:], table)
	return segment{address: bootData, data: data}
}
