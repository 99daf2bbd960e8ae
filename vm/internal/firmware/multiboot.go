package firmware

import (
	"bytes"
	"debug/elf"
	"errors"
	"fmt"
	"strings"

	"github.com/riser-sim/riser/vm/internal/layout"
)

// The Multiboot Specification, version 0.6.96.
const (
	headerMagic   = 0x1badb002
	header2Magic  = 0xe85250d6
	loaderMagic   = 0x2badb002
	headerReach   = 8192
	headerSize    = 12
	addressesSize = 32 // of a header with the address fields

	// A loader must refuse a kernel with any of the low 16 flags that it does not
	// know. These ask for aligned modules, the memory's size and a video mode.
	unknownDemands = 0xfff8
	hasAddresses   = 1 << 16
)

func loadMultiboot(b boot) (*image, error) {
	at, flags, err := findHeader(b.kernel)
	if err != nil {
		return nil, err
	}
	if flags&unknownDemands != 0 {
		return nil, fmt.Errorf("its Multiboot header has flags %#x, of which %#x are not defined", flags, flags&unknownDemands)
	}
	var loaded *image
	if flags&hasAddresses != 0 {
		loaded, err = loadByAddresses(b.kernel, at)
	} else {
		loaded, err = loadELF(b.kernel)
	}
	if err != nil {
		return nil, err
	}
	end, err := loaded.check()
	if err != nil {
		return nil, err
	}
	module, err := b.placeInitrd(max(end, layout.HighStart), 4*layout.GiB)
	if err != nil {
		return nil, err
	}
	// By custom the first word names the kernel. A path would make runs differ.
	line, err := terminated(strings.TrimSuffix("kernel "+b.arguments, " "), commandLineLimit)
	if err != nil {
		return nil, err
	}
	loaded.segments = append(loaded.segments, module, line, multibootInformation(b.memory, module))
	loaded.entry.cs, loaded.entry.eax, loaded.entry.ebx = 0x08, loaderMagic, bootData
	return loaded, nil
}

func findHeader(file []byte) (at int, flags uint32, err error) {
	err = fmt.Errorf("it is neither a Linux bzImage nor a Multiboot kernel: there is no Multiboot header in its first %d bytes", headerReach)
	for at := 0; at+headerSize <= min(len(file), headerReach); at += 4 {
		switch magic, flags := little.Uint32(file[at:]), little.Uint32(file[at+4:]); {
		case magic == headerMagic && magic+flags+little.Uint32(file[at+8:]) == 0:
			return at, flags, nil
		case magic == headerMagic:
			err = fmt.Errorf("its Multiboot header at byte %d has a wrong checksum", at)
		case magic == header2Magic:
			err = errors.New("it has a Multiboot 2 header, and riser needs one of version 1")
		}
	}
	switch {
	case len(file) == 0:
		err = errors.New("the file is empty")
	case bytes.HasPrefix(file, []byte("\x1f\x8b")):
		err = errors.New("it is compressed with gzip: unpack it first")
	case bytes.HasPrefix(file, []byte(elf.ELFMAG)):
		// What is wrong with the file as a whole may be why the header is missing.
		if _, broken := loadELF(file); broken != nil {
			err = broken
		}
	}
	return 0, 0, err
}

// loadByAddresses loads a kernel whose header, at an offset in the file, says where it goes.
func loadByAddresses(file []byte, at int) (*image, error) {
	if at+addressesSize > len(file) {
		return nil, truncated(file, "Multiboot header", uint64(at+addressesSize))
	}
	field := func(n int) uint64 { return uint64(little.Uint32(file[at+4*n:])) }
	header, start, dataEnd, end, eip := field(3), field(4), field(5), field(6), field(7)
	if start > header || header-start > uint64(at) {
		return nil, fmt.Errorf("its Multiboot header's load_addr %#x and header_addr %#x do not fit a header at byte %d", start, header, at)
	}
	offset := uint64(at) - (header - start)
	if dataEnd == 0 {
		dataEnd = start + uint64(len(file)) - offset
	}
	if end == 0 {
		end = dataEnd
	}
	if dataEnd < start || end < dataEnd {
		return nil, fmt.Errorf("its Multiboot header's load_addr %#x, load_end_addr %#x and bss_end_addr %#x are out of order", start, dataEnd, end)
	}
	if last := offset + dataEnd - start; last > uint64(len(file)) {
		return nil, truncated(file, "data", last)
	}
	return &image{[]segment{{start, file[offset:][:dataEnd-start], end - dataEnd}}, entry{eip: uint32(eip)}}, nil
}

// check returns the end of the kernel's segments, if they and its entry point make sense.
func (m *image) check() (end uint64, err error) {
	entered := false
	for _, s := range m.segments {
		if s.address < layout.HighStart && s.end() > bootData || s.address < pageSize {
			return 0, fmt.Errorf("its segment from %#x to %#x lies over the firmware's part of the first megabyte: link it at 1 MiB or above",
				s.address, s.end())
		}
		entered = entered || uint64(m.entry.eip)-s.address < uint64(len(s.data))
		end = max(end, s.end())
	}
	if !entered {
		return 0, fmt.Errorf("its entry point %#x lies in nothing that it loads", m.entry.eip)
	}
	return end, nil
}

// multibootInformation returns the information structure, and after it what it points to.
func multibootInformation(memory layout.Memory, module segment) segment {
	const hasMemory, hasCommandLine, hasModules, hasMap, hasName = 1 << 0, 1 << 2, 1 << 3, 1 << 6, 1 << 9
	data := make([]byte, 128)
	set := func(offset int, value uint64) { little.PutUint32(data[offset:], uint32(value)) }
	here := func() uint64 { return bootData + uint64(len(data)) }

	set(0, hasMemory|hasCommandLine|hasModules|hasMap|hasName)
	set(4, extendedDataArea/layout.KiB)
	set(8, (memory.Low()-layout.HighStart)/layout.KiB)
	set(16, commandLine)
	if len(module.data) > 0 {
		set(20, 1)
		set(24, here())
		for _, field := range []uint64{module.address, module.end(), here() + 16, 0} {
			data = little.AppendUint32(data, uint32(field))
		}
		data = append(data, "initrd\x00\x00"...)
	}
	start := here()
	for _, r := range memoryMap(memory) {
		data = r.appendTo(little.AppendUint32(data, 20))
	}
	set(44, here()-start)
	set(48, start)
	set(64, here())
	return segment{address: bootData, data: append(data, "riser\x00"...)}
}
