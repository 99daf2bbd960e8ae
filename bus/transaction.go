package bus

import (
	"encoding/binary"
	"iter"
)

// Space is one of PCI's three address spaces.
type Space uint8

// The address spaces.
const (
	IO Space = iota
	Memory
	Config // addressed by [ConfigAddress]
)

// String returns "I/O", "memory" or "configuration".
func (s Space) String() string {
	switch s {
	case IO:
		return "I/O"
	case Memory:
		return "memory"
	}
	return "configuration"
}

// ConfigAddress returns the address of a register of a function on bus 0. The
// layout is that of configuration mechanism 1, with the bus number from bit 16.
func ConfigAddress(slot, function, register int) uint64 {
	return uint64(slot<<11 | function<<8 | register)
}

// Response is how a transaction ended.
type Response uint8

// The responses. After a read that is not Done, Data holds all ones.
const (
	Unclaimed Response = iota // nobody decodes the address: a master abort
	Done
	Aborted // the target claimed it and refused it
)

// A Transaction is a read or a write of consecutive bytes, at any alignment.
//
// A responder that can take only the start of it shortens Data, as a PCI target
// disconnects, and the rest is offered again. It must not keep Data.
//
// A memory transaction with no Data only asks who decodes the address. The
// answer is Done or Unclaimed, and nothing changes.
type Transaction struct {
	Space Space
	Write bool
	Addr  uint64
	Data  []byte

	responder *Link
}

// Value returns the first eight bytes of Data as a little-endian number.
func (t *Transaction) Value() uint64 {
	var word [8]byte
	copy(word[:], t.Data)
	return binary.LittleEndian.Uint64(word[:])
}

// SetValue fills the first eight bytes of Data from a little-endian number.
func (t *Transaction) SetValue(value uint64) {
	var word [8]byte
	binary.LittleEndian.PutUint64(word[:], value)
	copy(t.Data, word[:])
}

// A Phase is the part of a transaction that lies in one aligned 32-bit word.
type Phase struct {
	Addr    uint64 // of the word
	Enables uint8  // bit n is set if byte n of the word takes part
	data    []byte
	lane    int
}

// Phases yields the transaction's data phases, as the PCI pins would carry them.
func (t *Transaction) Phases() iter.Seq[Phase] {
	return func(yield func(Phase) bool) {
		for addr, data := t.Addr, t.Data; len(data) > 0; {
			lane := int(addr & 3)
			n := min(4-lane, len(data))
			if !yield(Phase{addr &^ 3, (1<<n - 1) << lane, data[:n], lane}) {
				return
			}
			addr, data = addr+uint64(n), data[n:]
		}
	}
}

// Merge returns a word with the enabled bytes replaced by those being written.
func (p Phase) Merge(old uint32) uint32 {
	var word [4]byte
	binary.LittleEndian.PutUint32(word[:], old)
	copy(word[p.lane:], p.data)
	return binary.LittleEndian.Uint32(word[:])
}

// Supply answers a read with the enabled bytes of a word.
func (p Phase) Supply(value uint32) {
	for i := range p.data {
		p.data[i] = byte(value >> (8 * (p.lane + i)))
	}
}

// A Record describes a finished transaction to an [Observer], which must not keep Data.
type Record struct {
	Transaction
	Start, End Time
	Initiator  string
	Responder  string // empty if Unclaimed
	Response   Response
}
