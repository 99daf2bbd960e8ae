package firmware

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/layout"
)

// Configuration registers and their bits (PCI 2.3, 6.1 and 6.2).
const (
	regCommand    = 0x04
	regHeaderType = 0x0e
	regBAR        = 0x10
	regInterrupt  = 0x3c

	commandIO     = 1 << 0
	commandMemory = 1 << 1
	commandSERR   = 1 << 8
	multiFunction = 0x80

	barIO   = 1 << 0
	barType = 3 << 1
	barWide = 2 << 1
)

// A function reaches one configuration space through mechanism 1.
type function struct {
	io           *bus.Link
	slot, number int
	command      uint32 // to be set once its BARs are
}

func (f *firmware) function(slot, number int) *function {
	return &function{io: f.io, slot: slot, number: number, command: commandIO | commandMemory | commandSERR}
}

func (f *function) String() string { return fmt.Sprintf("00:%02x.%d", f.slot, f.number) }

// dataPort selects a register and returns the port at which it appears.
func (f *function) dataPort(register int) uint64 {
	f.io.Write(bus.IO, 0xcf8, 4, 1<<31|bus.ConfigAddress(f.slot, f.number, register&^3))
	return 0xcfc + uint64(register&3)
}

func (f *function) read(register, size int) uint32 {
	value, _ := f.io.Read(bus.IO, f.dataPort(register), size)
	return uint32(value)
}

func (f *function) write(register, size int, value uint32) {
	f.io.Write(bus.IO, f.dataPort(register), size, uint64(value))
}

// writable returns what a register reads after all ones were written to it.
func (f *function) writable(register int) uint32 {
	f.write(register, 4, 0xffffffff)
	return f.read(register, 4)
}

type bar struct {
	function *function
	register int
	size     uint64
	io, wide bool
}

// setUpCards gives every function on bus 0 its addresses and its IRQ, and turns its decoders on.
func (f *firmware) setUpCards() {
	var functions []*function
	var bars []bar
	for slot := range 32 {
		for number, last := 0, 0; number <= last; number++ {
			function := f.function(slot, number)
			if vendor := function.read(0, 2); vendor == 0xffff || vendor == 0 {
				continue
			}
			header := function.read(regHeaderType, 1)
			if header&multiFunction != 0 {
				last = 7
			}
			functions = append(functions, function)
			bars = append(bars, f.sizeBARs(function, header&^multiFunction)...)
		}
	}
	f.placeBARs(bars)
	for _, function := range functions {
		if pin := int(function.read(regInterrupt+1, 1)); pin >= 1 && pin <= 4 {
			function.write(regInterrupt, 1, uint32(layout.PIRQLines()[layout.PIRQ(function.slot, pin-1)]))
		}
		function.write(regCommand, 2, function.command)
	}
}

func (f *firmware) sizeBARs(function *function, headerType uint32) (bars []bar) {
	end := regBAR + 4*map[uint32]int{0: 6, 1: 2, 2: 1}[headerType]
	for register := regBAR; register < end; register += 4 {
		low := function.writable(register)
		b, mask := bar{function: function, register: register, io: low&barIO != 0}, uint64(low&^0xf)
		switch {
		case low == 0xffffffff:
			f.socket.Log("BAR %d of %v reads back all ones, which gives no size: it is left at 0", b.number(), function)
			function.write(register, 4, 0)
			continue
		case b.io:
			mask = uint64(low &^ 3)
		case low&barType == barWide && register+4 < end:
			register += 4
			b.wide, mask = true, mask|uint64(function.writable(register))<<32
		}
		if b.size = mask & -mask; b.size != 0 {
			bars = append(bars, b)
		}
	}
	return bars
}

func (b bar) number() int { return (b.register - regBAR) / 4 }

// A pool hands out addresses from the top of a range. Sizes are powers of two
// and come largest first, so no gaps open between them.
type pool layout.Range

func (p *pool) take(size uint64) (address uint64, ok bool) {
	if address = (p.End - size) &^ (size - 1); size > p.End || address < p.Start {
		return 0, false
	}
	p.End = address
	return address, true
}

func (f *firmware) placeBARs(bars []bar) {
	// Those that may lie above 4 GiB come last, so that they do not crowd out the others.
	slices.SortStableFunc(bars, func(a, b bar) int {
		if a.wide != b.wide {
			return map[bool]int{true: 1, false: -1}[a.wide]
		}
		return cmp.Compare(b.size, a.size)
	})
	ports, low, high := pool{Start: 0x1000, End: 0xd000}, pool(f.size.PCIWindow()), pool(f.size.WidePCIWindow())
	for _, b := range bars {
		from, decoder := &low, uint32(commandMemory)
		if b.io {
			from, decoder = &ports, commandIO
		}
		address, ok := from.take(max(b.size, b.granule()))
		if !ok && b.wide {
			address, ok = high.take(max(b.size, b.granule()))
		}
		if !ok {
			f.socket.Log("BAR %d of %v asks for %#x bytes, and there is no room: its decoder stays off", b.number(), b.function, b.size)
			b.function.command &^= decoder
		}
		if b.function.write(b.register, 4, uint32(address)); b.wide {
			b.function.write(b.register+4, 4, uint32(address>>32))
		}
	}
}

// granule keeps each memory BAR in a page of its own, so that it can be mapped alone.
func (b bar) granule() uint64 {
	if b.io {
		return 4
	}
	return 4 * layout.KiB
}
