// Package tlb is the table through which both engines reach guest RAM.
//
// It is direct-mapped and laid out for the check that translated code makes:
// index by the last byte of the access, subtract the entry's Start from the
// first, and compare with the page size. That one comparison also rejects an
// access that straddles two pages, and lets an entry cover only the tail of a
// page, such as the data that follows code.
package tlb

import "github.com/riser-sim/riser/vm/internal/x86/arch"

// IndexBits is chosen so that one 32-bit shift computes an index. The host
// backs only the parts of the table that are used.
const IndexBits = 32 - arch.PageShift

// Entries is the number of entries of each kind.
const Entries = 1 << IndexBits

// Index returns the entry that holds a linear address.
func Index(linear uint64) uint32 { return uint32(linear>>arch.PageShift) % Entries }

// Map translates one kind of access.
type Map struct {
	Start [Entries]uint64 // first linear address covered; the rest of its page follows
	_     [40]uint64      // keeps an entry's halves out of one set of the host's cache
	Host  [Entries]uint64 // host address of Start
	_     [40]uint64
}

// Lookup returns the host address of size bytes at linear, size being at most a page.
func (m *Map) Lookup(linear, size uint64) (host uint64, ok bool) {
	i := Index(linear + size - 1)
	offset := linear - m.Start[i]
	return m.Host[i] + offset, offset < arch.PageSize
}

// Fill maps the bytes from linear to the end of its page.
func (m *Map) Fill(linear, host uint64) {
	i := Index(linear)
	m.Start[i], m.Host[i] = linear, host
}

// Drop empties an entry, by giving it an address far from any that it indexes.
func (m *Map) Drop(index uint32) {
	m.Start[index], m.Host[index] = uint64(index^Entries/2)<<arch.PageShift, 0
}

// Set holds the translations of one privilege: supervisor or user.
type Set struct {
	Read, Write Map
	Code        [Entries]uint32 // identifies the page's cached code; 0 for none
}

// Init prepares a zero Set. A zero entry covers address 0, which only the
// first two can be asked about, so the rest are left untouched.
func (s *Set) Init() {
	s.Drop(0)
	s.Drop(1)
}

// Drop empties the entries of all kinds at an index.
func (s *Set) Drop(index uint32) {
	s.Read.Drop(index)
	s.Write.Drop(index)
	s.Code[index] = 0
}
