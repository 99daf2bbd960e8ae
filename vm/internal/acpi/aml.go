package acpi

import (
	"encoding/binary"
	"slices"
	"strconv"
)

// The encodings are those of ACPI 6.4: chapter 20 for AML, 6.4 for resources.

// aml is a piece of encoded ACPI Machine Language.
type aml = []byte

var little = binary.LittleEndian

// sized returns an opcode, a PkgLength and a body.
func sized(opcode aml, parts ...aml) aml {
	body := slices.Concat(parts...)
	if length := len(body) + 1; length < 1<<6 {
		return slices.Concat(opcode, aml{byte(length)}, body)
	}
	length := len(body) + 3
	return slices.Concat(opcode, aml{2<<6 | byte(length&15), byte(length >> 4), byte(length >> 12)}, body)
}

// segment pads a name to four characters.
func segment(name string) aml { return aml(name + "___")[:4] }

func scope(name string, terms ...aml) aml {
	return sized(aml{0x10}, segment(name), slices.Concat(terms...))
}

func device(name string, terms ...aml) aml {
	return sized(aml{0x5b, 0x82}, segment(name), slices.Concat(terms...))
}

// emptyMethod takes arguments and does nothing.
func emptyMethod(name string, arguments byte) aml {
	return sized(aml{0x14}, segment(name), aml{arguments})
}

func named(name string, value aml) aml { return slices.Concat(aml{0x08}, segment(name), value) }

func integer(n uint32) aml {
	switch {
	case n <= 1:
		return aml{byte(n)}
	case n <= 0xff:
		return aml{0x0a, byte(n)}
	}
	return little.AppendUint32(aml{0x0c}, n)
}

func list(elements ...aml) aml {
	return sized(aml{0x12}, aml{byte(len(elements))}, slices.Concat(elements...))
}

// hardwareID names a device by an EISA identifier, such as "PNP0A03".
func hardwareID(id string) aml {
	letter := func(i int) uint16 { return uint16(id[i] - '@') }
	product, _ := strconv.ParseUint(id[3:], 16, 16) // the identifiers are constants
	packed := binary.BigEndian.AppendUint16(nil, letter(0)<<10|letter(1)<<5|letter(2))
	return named("_HID", integer(little.Uint32(binary.BigEndian.AppendUint16(packed, uint16(product)))))
}

// resources is a ResourceTemplate.
func resources(descriptors ...aml) aml {
	body := append(slices.Concat(descriptors...), 0x79, 0)
	return sized(aml{0x11}, integer(uint32(len(body))), body)
}

func ports(base uint16, count byte) aml {
	return append(little.AppendUint16(little.AppendUint16(aml{0x47, 1}, base), base), 1, count)
}

// isaIRQ is edge-triggered and active high.
func isaIRQ(line int) aml { return little.AppendUint16(aml{0x22}, 1<<line) }

// sharedIRQ is level-triggered and active high.
func sharedIRQ(line uint8) aml { return aml{0x89, 6, 0, 0b1001, 1, line, 0, 0, 0} }

// Kinds of address space, and what goes with each: read and write for memory,
// ISA and other addresses for I/O.
var (
	memorySpace = [2]byte{0, 1}
	ioSpace     = [2]byte{1, 3}
	busNumbers  = [2]byte{2, 0}
)

// window is a fixed range that a bridge passes on, with fields of 2, 4 or 8 bytes.
func window(width int, space [2]byte, start, end uint64) aml {
	const fixed = 0b1100
	tag := map[int]byte{2: 0x88, 4: 0x87, 8: 0x8a}[width]
	descriptor := aml{tag, byte(3 + 5*width), 0, space[0], fixed, space[1]}
	for _, field := range []uint64{0, start, end - 1, 0, end - start} {
		descriptor = append(descriptor, little.AppendUint64(nil, field)[:width]...)
	}
	return descriptor
}
