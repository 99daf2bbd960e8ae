package firmware

import (
	"bytes"
	"debug/elf"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/riser-sim/riser/vm/internal/layout"
)

// maxProgramHeaders bounds the work of loading segments that all cover the same memory.
const maxProgramHeaders = 256

// loadELF takes the loadable segments of a 32-bit or 64-bit file, at their physical addresses.
func loadELF(file []byte) (*image, error) {
	header, err := readELFHeader(file)
	if err != nil {
		return nil, err
	}
	loaded, eip := new(image), header.Entry
	for i := range uint64(header.Phnum) {
		p, err := readProgramHeader(file, header.Phoff+i*uint64(header.Phentsize))
		switch {
		case err != nil:
			return nil, err
		case elf.ProgType(p.Type) == elf.PT_INTERP:
			return nil, errors.New("it is a program for an operating system, not a kernel: link it with -static -nostdlib")
		case elf.ProgType(p.Type) != elf.PT_LOAD || p.Memsz == 0:
			continue
		case p.Filesz > p.Memsz:
			return nil, fmt.Errorf("its segment %d has more bytes in the file than in memory", i)
		case p.Paddr >= 4*layout.GiB || p.Memsz > 4*layout.GiB-p.Paddr:
			return nil, fmt.Errorf("its segment %d, of %d bytes at physical address %#x, does not lie below 4 GiB", i, p.Memsz, p.Paddr)
		}
		s := segment{address: p.Paddr, zeros: p.Memsz - p.Filesz}
		if p.Filesz > 0 {
			if s.data, err = part(file, fmt.Sprint("segment ", i), p.Off, p.Filesz); err != nil {
				return nil, err
			}
		}
		if offset := header.Entry - p.Vaddr; offset < p.Memsz {
			eip = p.Paddr + offset
		}
		loaded.segments = append(loaded.segments, s)
	}
	if _, err := part(file, "table of sections", header.Shoff, uint64(header.Shnum)*uint64(header.Shentsize)); err != nil {
		return nil, err
	}
	loaded.entry.eip = uint32(eip)
	return loaded, nil
}

func part(file []byte, name string, offset, size uint64) ([]byte, error) {
	if offset > uint64(len(file)) || size > uint64(len(file))-offset {
		return nil, truncated(file, name, offset+size)
	}
	return file[offset:][:size], nil
}

func decode[T any](file []byte, name string, offset uint64) (value T, err error) {
	data, err := part(file, name, offset, uint64(binary.Size(value)))
	if err == nil {
		_, err = binary.Decode(data, little, &value)
	}
	return value, err
}

func is64Bit(file []byte) bool { return elf.Class(file[elf.EI_CLASS]) == elf.ELFCLASS64 }

// readELFHeader gives a header of either class in the wider form.
func readELFHeader(file []byte) (header elf.Header64, err error) {
	if !bytes.HasPrefix(file, []byte(elf.ELFMAG)) {
		return header, errors.New("it is no ELF file, and its Multiboot header does not say where to load it")
	}
	h, err := decode[elf.Header32](file, "ELF header", 0)
	if err != nil {
		return header, err
	}
	header = elf.Header64{
		Entry: uint64(h.Entry), Phoff: uint64(h.Phoff), Phentsize: h.Phentsize, Phnum: h.Phnum,
		Shoff: uint64(h.Shoff), Shentsize: h.Shentsize, Shnum: h.Shnum,
	}
	if is64Bit(file) {
		header, err = decode[elf.Header64](file, "ELF header", 0)
	}
	switch machine := elf.Machine(h.Machine); {
	case machine != elf.EM_386 && machine != elf.EM_X86_64:
		err = fmt.Errorf("it is built for %v, not for x86", machine)
	case elf.Type(h.Type) == elf.ET_REL:
		err = errors.New("it is an object file: link it first")
	case header.Phnum > maxProgramHeaders:
		err = fmt.Errorf("it has %d program headers, and the limit is %d", header.Phnum, maxProgramHeaders)
	}
	return header, err
}

func readProgramHeader(file []byte, offset uint64) (elf.Prog64, error) {
	if is64Bit(file) {
		return decode[elf.Prog64](file, "program header", offset)
	}
	p, err := decode[elf.Prog32](file, "program header", offset)
	return elf.Prog64{
		Type: p.Type, Off: uint64(p.Off), Vaddr: uint64(p.Vaddr), Paddr: uint64(p.Paddr),
		Filesz: uint64(p.Filesz), Memsz: uint64(p.Memsz),
	}, err
}
