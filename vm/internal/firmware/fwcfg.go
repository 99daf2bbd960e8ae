package firmware

import (
	"encoding/binary"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/acpi"
	"github.com/riser-sim/riser/vm/internal/layout"
)

// A BIOS or a kernel learns about the machine through the ports of QEMU's fw_cfg device
// (its docs/specs/fw_cfg.rst): it writes a key, and reads that item's bytes.
const (
	selectorPort = 0x510
	dataPort     = 0x511

	keySignature    = 0x00
	keyFeatures     = 0x01
	keyMemorySize   = 0x03
	keyProcessors   = 0x05
	keyMaxProcessor = 0x0f
	keyDirectory    = 0x19
	keyFirstFile    = 0x20
	keyIRQ0Override = 0x8002

	fileNameSize = 56
)

// items holds the data by key. All others read as zeros, which also turns the boot menu off.
type items map[uint16][]byte

type selection struct {
	Key    uint16
	Offset int
}

func (s *selection) serve(from items, t *bus.Transaction) bus.Response {
	switch {
	case t.Addr == selectorPort && t.Write:
		*s = selection{Key: uint16(t.Value())}
	case t.Addr == dataPort && !t.Write:
		clear(t.Data)
		s.Offset += copy(t.Data, from[s.Key][s.Offset:])
	default:
		return bus.Unclaimed
	}
	return bus.Done
}

func (i items) addFile(name string, data []byte) {
	count := binary.BigEndian.Uint32(i[keyDirectory])
	key := keyFirstFile + uint16(count)
	binary.BigEndian.PutUint32(i[keyDirectory], count+1)
	entry := binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint32(nil, uint32(len(data))), key)
	i[key], i[keyDirectory] = data, append(append(i[keyDirectory], entry...), padded([]byte("\x00\x00"+name), 2+fileNameSize)...)
}

func padded(data []byte, size int) []byte { return append(data, make([]byte, size-len(data))...) }

// basicItems has no files. It is what a kernel gets, such as one that was written for QEMU alone.
func basicItems(memory layout.Memory) items {
	return items{
		keySignature: []byte("QEMU"), keyFeatures: {1}, keyProcessors: {1}, keyMaxProcessor: {1},
		keyIRQ0Override: {1}, keyDirectory: make([]byte, 4), keyMemorySize: little.AppendUint64(nil, uint64(memory)),
	}
}

func describeMachine(memory layout.Memory, videoBIOS []byte) items {
	const usable = 1
	i := basicItems(memory)
	ram := region{0, memory.Low(), usable}.appendTo(nil)
	if memory.High() > 0 {
		ram = region{4 * layout.GiB, memory.High(), usable}.appendTo(ram)
	}
	i.addFile("etc/e820", ram)
	i.addFile("etc/reserved-memory-end", little.AppendUint64(nil, memory.WidePCIWindow().Start))
	i.addTables(acpi.Tables(0, memory))
	if videoBIOS != nil {
		i.addFile("vgaroms/vgabios.bin", videoBIOS)
	}
	return i
}

// addTables offers the ACPI tables with a script by which the BIOS places them,
// mends their pointers and then their checksums (SeaBIOS's romfile_loader.h).
func (i items) addTables(image []byte) {
	const (
		rootFile, tablesFile              = "etc/acpi/rsdp", "etc/acpi/tables"
		allocate, addPointer, addChecksum = 1, 2, 3
		highMemory, biosSegment           = 1, 2
		commandSize                       = 128
	)
	var script []byte
	command := func(code uint32, files []string, numbers ...int) {
		entry := little.AppendUint32(nil, code)
		for _, file := range files {
			entry = append(entry, padded([]byte(file), fileNameSize)...)
		}
		for _, n := range numbers {
			entry = little.AppendUint32(entry, uint32(n))
		}
		script = append(script, padded(entry, commandSize)...)
	}
	command(allocate, []string{rootFile}, 16, biosSegment)
	command(allocate, []string{tablesFile}, 64, highMemory)
	tables, file := acpi.List(image), rootFile
	for _, table := range tables {
		for _, pointer := range table.Pointers {
			command(addPointer, []string{file, tablesFile}, pointer, 4)
		}
		if table.Checksum != 0 {
			command(addChecksum, []string{file}, table.Checksum, table.Start, table.Size)
		}
		file = tablesFile
	}
	i.addFile(rootFile, image[:tables[0].Size])
	i.addFile(tablesFile, image)
	i.addFile("etc/table-loader", script)
}
