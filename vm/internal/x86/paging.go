package x86

import (
	"encoding/binary"

	"github.com/riser-sim/riser/vm/internal/x86/arch"
)

// access is a kind of memory access.
type access uint8

const (
	read access = iota
	write
	fetch
)

const physicalBits = 40

// Bits of a page-table entry (SDM 3, 4.3 to 4.5).
const (
	ptePresent   = 1 << 0
	pteWritable  = 1 << 1
	pteUser      = 1 << 2
	pteAccessed  = 1 << 5
	pteDirty     = 1 << 6
	pteLarge     = 1 << 7
	pteNoExecute = 1 << 63
	pteAddress   = 1<<physicalBits - arch.PageSize

	pdpteReserved = 1<<64 - 1<<physicalBits | 0x1c6
)

// Bits of a page fault's error code (SDM 3, 4.7).
const (
	faultPresent  = 1 << 0
	faultWrite    = 1 << 1
	faultUser     = 1 << 2
	faultReserved = 1 << 3
	faultFetch    = 1 << 4
)

// pagingForm is the shape of the page tables.
type pagingForm struct {
	topShift  uint8 // an entry of the top table maps 1<<topShift bytes
	indexBits uint8
	entrySize uint64
}

func (c *CPU) pagingForm() pagingForm {
	switch {
	case c.longMode():
		return pagingForm{39, 9, 8}
	case c.s.CR4&arch.CR4PAE != 0:
		return pagingForm{30, 9, 8}
	}
	return pagingForm{22, 10, 4}
}

// topInRegisters reports whether the top table is the PDPTE registers.
func (f pagingForm) topInRegisters() bool { return f.topShift == 30 }

func (f pagingForm) index(linear uint64, shift uint8) uint64 {
	return linear >> shift & (1<<f.indexBits - 1)
}

func (c *CPU) paging() bool { return c.s.CR0&arch.CR0PG != 0 }

func (c *CPU) gateA20(phys uint64) uint64 { return phys &^ (bit(c.s.A20Masked) << 20) }

// tableEntry reads a page-table entry. Tables outside RAM map nothing.
func (c *CPU) tableEntry(phys, size uint64) uint64 {
	switch {
	case phys >= c.ram.Size():
		return 0
	case size == 4:
		return uint64(binary.LittleEndian.Uint32(c.ram.data[phys:]))
	}
	return binary.LittleEndian.Uint64(c.ram.data[phys:])
}

// path is the entries that map an address, from the top down.
type path struct {
	entries [4]uint64 // their physical addresses
	depth   int
	phys    uint64
	shift   uint8 // the page has 1<<shift bytes
}

// marks returns the bits that an access sets in entry i.
func (p *path) marks(i int, acc access) byte {
	return byte(pteAccessed | bit(acc == write && i == p.depth-1)*pteDirty)
}

// walk translates an address with no side effect. On failure it returns the
// error code of the page fault.
func (c *CPU) walk(p *path, linear uint64, acc access, user bool) (code uint32, ok bool) {
	form := c.pagingForm()
	noExecute := form.entrySize == 8 && c.s.EFER&arch.EFERNXE != 0
	code = uint32(bit(acc == write)*faultWrite | bit(user)*faultUser | bit(acc == fetch && noExecute)*faultFetch)
	table, shift := c.s.CR3, form.topShift
	if form.topInRegisters() {
		if table = c.s.PDPTE[linear>>30&3]; table&ptePresent == 0 {
			return code, false
		}
		shift -= form.indexBits
	}
	allowed := ^uint64(0)
	for ; ; shift -= form.indexBits {
		at := c.gateA20(table&pteAddress + form.index(linear, shift)*form.entrySize)
		entry := c.tableEntry(at, form.entrySize)
		if entry&ptePresent == 0 {
			return code, false
		}
		large := shift > arch.PageShift && entry&pteLarge != 0 && (form.entrySize == 8 || c.s.CR4&arch.CR4PSE != 0)
		if entry&reservedBits(form, shift, large, noExecute) != 0 {
			return code | faultPresent | faultReserved, false
		}
		p.entries[p.depth] = at
		p.depth++
		allowed &= entry ^ pteNoExecute
		if large || shift == arch.PageShift {
			p.phys, p.shift = pageAddress(entry, shift)|linear&(1<<shift-1), shift
			return code | faultPresent, c.permits(allowed, acc, user)
		}
		table = entry
	}
}

func reservedBits(form pagingForm, shift uint8, large, noExecute bool) uint64 {
	if form.entrySize == 4 {
		return bit(large) << 21
	}
	reserved := uint64(1<<52-1<<physicalBits) | bit(!noExecute)*pteNoExecute
	if form.topInRegisters() {
		reserved |= 1<<63 - 1<<52
	}
	switch {
	case shift == 39:
		reserved |= pteLarge
	case large:
		reserved |= 1<<shift - 1<<13
	}
	return reserved
}

func pageAddress(entry uint64, shift uint8) uint64 {
	addr := entry & pteAddress >> shift << shift
	if shift == 22 {
		addr |= entry >> 13 & 0xff << 32 // PSE-36
	}
	return addr
}

// permits applies the rights that all levels grant, pteNoExecute inverted (SDM 3, 4.6).
func (c *CPU) permits(allowed uint64, acc access, user bool) bool {
	switch {
	case user && allowed&pteUser == 0:
		return false
	case acc == write:
		return allowed&pteWritable != 0 || !user && c.s.CR0&arch.CR0WP == 0
	}
	return acc == read || allowed&pteNoExecute != 0
}

// translate maps an address for an access that is about to happen, and so sets
// the accessed and dirty bits.
func (c *CPU) translate(linear uint64, acc access, user bool) (phys uint64, code uint32, ok bool) {
	if !c.paging() {
		return c.gateA20(linear), 0, true
	}
	recent, key := &c.mmu.recentWalks(linear)[acc], linear&^arch.PageMask|bit(user)<<1|1
	if recent.key == key {
		return recent.page | linear&arch.PageMask, 0, true
	}
	var p path
	if code, ok = c.walk(&p, linear, acc, user); !ok {
		return 0, code, false
	}
	for i, at := range p.entries[:p.depth] {
		bits := p.marks(i, acc)
		if c.ram.data[at]&bits != bits {
			c.ram.data[at] |= bits
			c.ram.hold(at, 1)
			if c.mmu.frames[at>>arch.PageShift].code != 0 {
				c.codeWritten(at, 1)
			}
		}
	}
	c.mmu.watchTables(&p, linear)
	phys = c.gateA20(p.phys)
	*recent = walked{key, phys &^ arch.PageMask}
	return phys, 0, true
}

// physical is translate for an access that faults if it cannot be made.
func (c *CPU) physical(linear uint64, acc access, user bool) uint64 {
	if !arch.Canonical(linear) {
		c.throwGP(0)
	}
	phys, code, ok := c.translate(linear, acc, user)
	if !ok {
		c.s.CR2 = linear
		c.throw(Exception{Vector: vectorPF, HasCode: true, Code: code, Address: linear})
	}
	return phys
}

// readPDPTEs returns the top table of PAE paging, checked as loading CR3 does.
func (c *CPU) readPDPTEs(cr3 uint64) (entries [4]uint64) {
	for i := range entries {
		entries[i] = c.tableEntry(c.gateA20(cr3&0xffffffe0+8*uint64(i)), 8)
		if entries[i]&ptePresent != 0 && entries[i]&pdpteReserved != 0 {
			c.throwGP(0)
		}
	}
	return entries
}
