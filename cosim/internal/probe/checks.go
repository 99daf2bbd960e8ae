package probe

import (
	"math/bits"
	"slices"

	"github.com/riser-sim/riser/bus"
)

// A check leaves the function as it found it: with addresses, and its decoders on.
type check struct {
	name    string
	run     func(*function)
	applies func(*function) bool // always, if nil
}

// checks start with those that are least likely to hang a card.
var checks = []check{
	{"header", (*function).checkHeader, nil},
	{"state after reset", (*function).checkReset, nil},
	{"selection by IDSEL and function", (*function).checkSelection, func(f *function) bool { return f.number == 0 }},
	{"read-only registers", (*function).checkReadOnly, nil},
	{"byte enables", (*function).checkByteEnables, nil},
	{"BAR sizing", (*function).checkSizing, func(f *function) bool { return len(f.bars) > 0 }},
	{"interrupt", (*function).checkInterrupt, func(f *function) bool { return f.initial[regPin] != 0 }},
	{"capability list", (*function).checkCapabilities, func(f *function) bool { return f.initial.word(regStatus)&statusCapabilities != 0 }},
	{"parity error detection", (*function).checkParity, (*function).hasPins},
	{"wait states", (*function).checkWaitStates, (*function).hasPins},
	{"address decoding", (*function).checkDecoding, func(f *function) bool { return len(f.placed()) > 0 }},
	{"DEVSEL# timing", (*function).checkTiming, func(f *function) bool { return f.hasPins() && len(f.placed()) > 0 }},
	{"bursts", (*function).checkBursts, func(f *function) bool {
		return f.hasPins() && slices.ContainsFunc(f.placed(), func(b bar) bool { return b.space == bus.Memory })
	}},
}

func (f *function) hasPins() bool { return f.Host != nil }

func (f *function) checkHeader() {
	s := &f.initial
	if vendor := s.word(regID); vendor == 0 || vendor == 0xffff {
		f.fail("the vendor ID is %04x, which software takes for an empty slot", vendor)
	}
	if s.layout() > 2 {
		f.fail("the header type is %#02x; a card has 0, or 0x80 with several functions", s[regHeaderType])
	}
	if s.dword(regClass)>>8 == 0 {
		f.note("the class code is 0, and Linux gives such a device no addresses; ff0000 is the class for anything else")
	}
	if len(f.refused) > 0 {
		f.fail("%d registers, from %#02x, end a read with an abort; one that is not implemented must read as 0", len(f.refused), f.refused[0])
	}
}

func (f *function) checkReset() {
	const enables = 7
	if command := f.initial.word(regCommand); command&enables != 0 {
		f.fail("the command register is %#04x: the card is on the bus before it has addresses", command)
	}
	const errors = 0xf900
	if status := f.initial.word(regStatus); status&errors != 0 {
		f.fail("the status register is %#04x: it tells of errors that never happened", status)
	}
}

func (f *function) checkSelection() {
	if f.Empty != 0 && f.claims(bus.Config, bus.ConfigAddress(f.Empty, 0, regID)) {
		f.fail("it answers configuration reads without its IDSEL, so it shows in every slot")
	}
	if f.initial[regHeaderType]&multiFunction != 0 {
		return
	}
	for number := 1; number < 8; number++ {
		if id, _ := f.PCI.Read(bus.Config, bus.ConfigAddress(f.Slot, number, regID), 4); id&0xffff != 0xffff {
			f.note("it has one function and answers for function %d too; software that ignores the header type finds it several times", number)
			return
		}
	}
}

func (f *function) checkReadOnly() {
	type field struct {
		name           string
		register, size int
	}
	fields := []field{{"vendor and device ID", regID, 4}, {"class code and revision", regClass, 4}, {"header type", regHeaderType, 1}, {"interrupt pin", regPin, 1}}
	if f.initial.layout() == 0 {
		fields = append(fields, field{"subsystem ID", regSubsystem, 4}, field{"capability pointer", regCapabilities, 1})
	}
	for _, r := range fields {
		before := f.read(r.register, r.size)
		f.write(r.register, r.size, ^before)
		if after := f.read(r.register, r.size); after != before {
			f.fail("a write changes the %s from %#x to %#x", r.name, before, after)
			f.write(r.register, r.size, before)
		}
	}
}

func (f *function) checkByteEnables() {
	for lane := range 4 {
		if got := f.read(regID+lane, 1); got != uint32(f.initial[regID+lane]) {
			f.fail("byte %d of register 0 is %#02x when read alone, and %#02x in the whole word", lane, got, f.initial[regID+lane])
		}
	}
	line := f.read(regLine, 1)
	f.write(regLine, 1, 0x5a)
	before := f.read(regLine, 1)
	if f.write(regLine+2, 2, 0); f.read(regLine, 1) != before {
		f.fail("a write to bytes 0x3e and 0x3f changes byte 0x3c")
	}
	f.write(regLine, 1, line)
	for _, b := range f.placed() {
		f.writeBAR(b, ^uint64(0))
		f.write(b.register()+3, 1, 0)
		if got, want := uint32(f.readBAR(b)), uint32(b.sized)&0xffffff; got != want {
			f.fail("a write of 0 to the top byte of BAR%d turns %#08x into %#08x, not %#08x", b.number, uint32(b.sized), got, want)
		}
		f.writeBAR(b, b.address)
	}
}

func (f *function) checkSizing() {
	for _, b := range f.bars {
		// An I/O BAR may end at bit 15, and a wide one at any bit.
		top := 32
		if length := bits.Len64(b.sized); b.wide && length > 32 || b.space == bus.IO && length == 16 {
			top = length
		}
		switch holds := f.readBAR(b); {
		case b.sized == 0xffffffff:
			f.fail("BAR%d reads back all ones, which gives no size: the bits below its size must read as 0", b.number)
		case b.size == 0:
			f.fail("BAR%d reads %#08x after all ones are written: it has no address bits", b.number, b.sized)
		case b.sized&^b.flags()|(b.size-1) != ^uint64(0)>>(64-top):
			f.fail("BAR%d reads %#08x after all ones are written: its address bits must all be 1", b.number, b.sized)
		case b.address == 0:
			f.fail("BAR%d asks for %s, for which a PC has no room", b.number, sizeText(b.size))
		case holds&^b.flags() != b.address:
			f.fail("BAR%d reads %#08x after %#08x is written", b.number, holds, b.address)
		case holds&b.flags() != b.sized&b.flags():
			f.fail("the type bits of BAR%d change with what is written: %#x, then %#x", b.number, b.sized&b.flags(), holds&b.flags())
		case b.sized&2 != 0:
			f.fail("bit 1 of BAR%d is reserved, and is set", b.number)
		case b.space == bus.IO && b.size > 256:
			f.fail("BAR%d asks for %d ports, and may have 256", b.number, b.size)
		case uint64(f.initial[b.register()])&b.flags() != b.sized&b.flags():
			f.note("BAR%d has its type bits only once it has been written", b.number)
		}
	}
}

func (f *function) checkInterrupt() {
	pin := int(f.initial[regPin])
	switch {
	case pin > 4:
		f.fail("the interrupt pin register is %d; 1 to 4 are INTA# to INTD#", pin)
		return
	case pin > 1 && f.initial[regHeaderType]&multiFunction == 0 && f.number == 0:
		f.note("a card with one function should use INTA#, not INT%c#", 'A'+pin-1)
	}
	if f.PCI.INTx(f.Slot, pin-1) {
		f.fail("INT%c# is asserted before any driver has run", 'A'+pin-1)
	}
	for _, line := range []uint32{0x0b, 0xf4} {
		if f.write(regLine, 1, line); f.read(regLine, 1) != line {
			f.fail("the interrupt line register does not keep what is written, so a driver cannot learn its IRQ")
			break
		}
	}
	f.write(regLine, 1, uint32(f.initial[regLine]))
}

func (f *function) checkCapabilities() {
	list, fault := capabilities(&f.initial)
	if fault != "" {
		f.fail("%s", fault)
	} else if len(list) == 0 {
		f.note("the status register tells of a list, and its pointer is 0")
	}
}

// checkParity writes a register with the wrong parity (PCI 2.3, 3.7.4.4).
func (f *function) checkParity() {
	command := f.read(regCommand, 2)
	defer f.write(regCommand, 2, command)
	if f.write(regCommand, 2, command|commandParity); f.read(regCommand, 2)&commandParity == 0 {
		f.note("bit 6 of the command register cannot be set: the card does not check parity")
		return
	}
	f.write(regStatus, 2, statusParityError)
	line := f.read(regLine, 1)
	if f.read(regStatus, 2)&statusParityError != 0 {
		f.fail("bit 15 of the status register is set with no parity error, or a write of 1 does not clear it")
		return
	}
	f.Host.InvertParity(false)
	if f.write(regLine, 1, line); f.read(regStatus, 2)&statusParityError == 0 {
		f.fail("a write with the wrong parity does not set bit 15 of the status register")
	} else if f.write(regStatus, 2, statusParityError); f.read(regStatus, 2)&statusParityError != 0 {
		f.fail("a write of 1 does not clear bit 15 of the status register")
	}
}

func (f *function) checkWaitStates() {
	// What the interrupt line register makes of a write with no wait.
	f.write(regLine, 1, 0xa5)
	kept := f.read(regLine, 1)
	for waits := 1; waits <= 7 && f.failures == nil; waits++ {
		f.write(regLine, 1, 0)
		f.Host.Stress(false, waits)
		id := f.read(regID, 4)
		f.write(regLine, 1, 0xa5)
		f.Host.Stress(false, 0)
		if id != f.initial.dword(regID) {
			f.fail("with IRDY# %d clocks late, register 0 reads %#08x", waits, id)
		} else if f.read(regLine, 1) != kept {
			f.fail("with IRDY# %d clocks late, a write is lost", waits)
		}
	}
	f.write(regLine, 1, uint32(f.initial[regLine]))
}

func (f *function) checkDecoding() {
	for _, b := range f.placed() {
		if !f.claims(b.space, b.address) {
			f.fail("it does not answer at %#x, the address in BAR%d", b.address, b.number)
			if b.space == bus.IO {
				f.findFixedPorts()
			}
			continue
		}
		if f.claims(b.space, b.address+b.size) {
			f.fail("it answers at %#x, which is past the end of BAR%d", b.address+b.size, b.number)
		}
		if f.enable(false); f.claims(b.space, b.address) {
			f.fail("it answers at BAR%d while the command register has %v space off", b.number, b.space)
		}
		f.enable(true)
	}
}

// findFixedPorts looks for ports that the card decodes whatever its BARs hold.
func (f *function) findFixedPorts() {
	const boardPorts, allPorts = 0x100, 0x10000
	for first := uint64(boardPorts); first < allPorts; first += 4 {
		inBAR := slices.ContainsFunc(f.placed(), func(b bar) bool { return b.space == bus.IO && first-b.address < b.size })
		if !inBAR && f.claims(bus.IO, first) {
			end := first + 4
			for end < allPorts && f.claims(bus.IO, end) {
				end += 4
			}
			f.fail("it answers at the fixed ports %#x to %#x instead", first, end-1)
			return
		}
	}
}

func (f *function) checkTiming() {
	stated, slowest := int(f.initial.word(regStatus)>>9&3), 0
	for _, b := range f.placed() {
		if f.claims(b.space, b.address) {
			slowest = max(slowest, f.Host.DevselClock())
		}
	}
	if stated == 3 {
		f.fail("the status register has the reserved timing 3")
	} else if slowest > 3 {
		f.fail("DEVSEL# comes %d clocks after the address; after 3, a PC's ISA bridge takes the access", slowest)
	} else if slowest-1 > stated {
		f.note("the status register says %s, and the card is %s", timings[stated], timings[slowest-1])
	}
}

// checkBursts expects of a burst what single reads give before and after it.
func (f *function) checkBursts() {
	for _, b := range f.placed() {
		if b.space != bus.Memory {
			continue
		}
		var before, burst, after [16]byte
		if f.PCI.Transfer(bus.Memory, false, b.address, before[:]) != bus.Done {
			continue
		}
		f.Host.Stress(true, 0)
		response := f.PCI.Transfer(bus.Memory, false, b.address, burst[:])
		f.Host.Stress(false, 0)
		f.PCI.Transfer(bus.Memory, false, b.address, after[:])
		if response != bus.Done {
			f.fail("a burst read of BAR%d ends in an abort; a card that takes one word must disconnect", b.number)
		} else if before == after && burst != before {
			f.fail("a burst read of BAR%d gives % x, and single reads give % x", b.number, burst, before)
		}
	}
}
