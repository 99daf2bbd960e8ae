package probe

import "github.com/riser-sim/riser/bus"

// A bar is a base address register that is not wired to zero (PCI 2.3, 6.2.5.1).
type bar struct {
	number  int
	sized   uint64 // what it reads after all ones are written
	size    uint64 // 0 if that gives none
	address uint64 // 0 if it got none
	space   bus.Space
	wide    bool
}

func (b bar) register() int { return regBAR + 4*b.number }

// flags are the bits that are not part of the address.
func (b bar) flags() uint64 {
	if b.space == bus.IO {
		return 3
	}
	return 15
}

func (f *function) readBAR(b bar) uint64 {
	value := uint64(f.read(b.register(), 4))
	if b.wide {
		value |= uint64(f.read(b.register()+4, 4)) << 32
	}
	return value
}

func (f *function) writeBAR(b bar, value uint64) {
	if f.write(b.register(), 4, uint32(value)); b.wide {
		f.write(b.register()+4, 4, uint32(value>>32))
	}
}

// sizeBARs finds the BARs and gives them addresses.
func (f *function) sizeBARs() {
	count := map[int]int{0: 6, 1: 2, 2: 1}[f.initial.layout()]
	for number := 0; number < count; number++ {
		b := bar{number: number, space: bus.Memory}
		f.writeBAR(b, 0xffffffff)
		switch low := f.readBAR(b); {
		case low == 0:
			continue
		case low&1 != 0:
			b.space = bus.IO
		case low&6 == 4 && number+1 < count:
			b.wide = true
			number++
		}
		f.writeBAR(b, ^uint64(0))
		if b.sized = f.readBAR(b); b.sized != 0xffffffff {
			mask := b.sized &^ b.flags()
			b.size = mask & -mask
		}
		b.address = f.place(b)
		f.writeBAR(b, b.address)
		f.bars = append(f.bars, b)
	}
	if f.initial.layout() == 0 {
		f.write(regROM, 4, 0xfffff800)
		mask := f.read(regROM, 4) & 0xfffff800
		f.rom = mask & -mask
		f.write(regROM, 4, 0)
	}
}

func (f *function) place(b bar) uint64 {
	switch {
	case b.size == 0:
		return 0
	case b.space == bus.IO:
		return take(&f.io, 0xc000, 0x10000, b.size)
	case b.wide && b.size > 1<<28:
		return take(&f.wide, 1<<40, 1<<62, b.size)
	}
	return take(&f.memory, 0x8000_0000, 0xfec0_0000, max(b.size, 4096))
}

// enable turns the decoders on or off.
func (f *function) enable(on bool) {
	var command uint32
	for _, b := range f.placed() {
		if on {
			command |= b.decoder()
		}
	}
	f.write(regCommand, 2, command)
}

func (b bar) decoder() uint32 {
	if b.space == bus.IO {
		return commandIO
	}
	return commandMemory
}

// placed lists the BARs that have an address.
func (f *function) placed() (bars []bar) {
	for _, b := range f.bars {
		if b.address != 0 {
			bars = append(bars, b)
		}
	}
	return bars
}
