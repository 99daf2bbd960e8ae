// Package probe describes a card as "lspci -vv" would, and holds its
// configuration space and its behaviour on the bus against PCI 2.3.
//
// It takes the firmware's place, so it sees the card as reset left it. Each
// access lets simulated time pass, and a whole probe runs within one timer's callback.
package probe

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"strings"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim/internal/converter"
)

// A Bench is a machine's PCI bus, with nothing else at work on it.
type Bench struct {
	PCI *bus.Link

	// Empty is a slot with no card.
	Empty int

	io, memory, wide uint64 // how much of each space is given away
}

// A Card is one to probe.
type Card struct {
	Name string
	Slot int
	Host converter.Host // nil for a card that has no pins

	// Claims counts the accesses that it has claimed.
	Claims func() uint64
}

// A Report is what a probe of one card found.
type Report struct {
	Answered bool
	Failures int
	text     strings.Builder
}

func (r *Report) String() string { return r.text.String() }

// Configuration registers and their bits (PCI 2.3, 6.1 and 6.2).
const (
	regID           = 0x00
	regCommand      = 0x04
	regStatus       = 0x06
	regClass        = 0x08
	regHeaderType   = 0x0e
	regBAR          = 0x10
	regSubsystem    = 0x2c
	regROM          = 0x30
	regCapabilities = 0x34
	regLine         = 0x3c
	regPin          = 0x3d

	commandIO     = 1 << 0
	commandMemory = 1 << 1
	commandParity = 1 << 6

	statusCapabilities = 1 << 4
	statusParityError  = 1 << 15

	multiFunction = 0x80
)

// A space is a copy of a function's configuration registers.
type space [256]byte

func (s *space) word(at int) uint32 { return uint32(binary.LittleEndian.Uint16(s[at:])) }

func (s *space) dword(at int) uint32 { return binary.LittleEndian.Uint32(s[at:]) }

func (s *space) layout() int { return int(s[regHeaderType] &^ multiFunction) }

// A function is one under test.
type function struct {
	*Bench
	Card
	number  int
	initial space // as reset left it
	refused []int // registers whose reads were not served
	bars    []bar
	rom     uint32 // its size

	failures, notes []string // of the present check
}

func (f *function) read(register, size int) uint32 {
	value, _ := f.PCI.Read(bus.Config, bus.ConfigAddress(f.Slot, f.number, register), size)
	return uint32(value)
}

func (f *function) write(register, size int, value uint32) {
	f.PCI.Write(bus.Config, bus.ConfigAddress(f.Slot, f.number, register), size, uint64(value))
}

func (f *function) dump() (s space, refused []int) {
	for at := 0; at < len(s); at += 4 {
		if f.PCI.Transfer(bus.Config, false, bus.ConfigAddress(f.Slot, f.number, at), s[at:at+4]) != bus.Done {
			refused = append(refused, at)
		}
	}
	return s, refused
}

// claims reads an address, and reports whether the card took the access.
func (f *function) claims(in bus.Space, address uint64) bool {
	before := f.Claims()
	f.PCI.Read(in, address, 4)
	return f.Claims() > before
}

// running reports whether the run goes on. A stall or an assertion ends it, and
// from then on not even the host bridge answers.
func (b *Bench) running() bool {
	_, response := b.PCI.Read(bus.Config, bus.ConfigAddress(0, 0, regID), 4)
	return response == bus.Done
}

// Probe examines a card. If the run ends meanwhile, the report stops there.
func (b *Bench) Probe(c Card) *Report {
	r := &Report{}
	for number, last := 0, 0; number <= last; number++ {
		f := &function{Bench: b, Card: c, number: number}
		if _, response := b.PCI.Read(bus.Config, bus.ConfigAddress(c.Slot, number, regID), 4); response != bus.Done {
			continue
		}
		if f.initial, f.refused = f.dump(); number > 0 && f.initial.word(regID) == 0xffff {
			continue
		}
		if r.Answered = true; f.initial[regHeaderType]&multiFunction != 0 {
			last = 7
		}
		if !f.examine(r) {
			break
		}
	}
	return r
}

// examine adds a function to a report, and returns whether the run goes on.
func (f *function) examine(r *Report) bool {
	f.sizeBARs()
	f.enable(true)
	now, _ := f.dump()
	if !f.running() {
		return false
	}
	r.text.WriteString(f.describe(&now) + "\n")
	defer r.text.WriteString("\n")
	for _, c := range checks {
		if c.applies != nil && !c.applies(f) {
			continue
		}
		f.failures, f.notes = nil, nil
		if c.run(f); !f.running() {
			f.failures, f.notes = []string{"the run ended in this check"}, nil
		}
		verdict := "ok"
		if len(f.failures) > 0 {
			verdict = "FAIL"
			r.Failures++
		} else if len(f.notes) > 0 {
			verdict = "note"
		}
		fmt.Fprintf(&r.text, "%-4s  %s\n", verdict, c.name)
		for _, remark := range append(f.failures, f.notes...) {
			fmt.Fprintf(&r.text, "        %s\n", remark)
		}
		if !f.running() {
			return false
		}
	}
	f.enable(false)
	return true
}

// fail records a fault that breaks software or other cards.
func (f *function) fail(format string, args ...any) {
	f.failures = append(f.failures, fmt.Sprintf(format, args...))
}

// note records an oddity that a PC lives with.
func (f *function) note(format string, args ...any) {
	f.notes = append(f.notes, fmt.Sprintf(format, args...))
}

// take hands out an address, with as much room again behind it in which nothing may answer.
func take(used *uint64, start, end, size uint64) uint64 {
	address := (cmp.Or(*used, start) + size - 1) &^ (size - 1)
	if size > end || address+size > end {
		return 0
	}
	*used = address + size + 4
	return address
}
