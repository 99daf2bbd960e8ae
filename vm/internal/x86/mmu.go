package x86

import (
	"slices"
	"unsafe"

	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/jit"
	"github.com/riser-sim/riser/vm/internal/x86/tlb"
)

// mmu keeps the TLB equal to what a page walk would find. Pages that hold
// page tables get no write entry, so every store to them is seen. INVLPG then
// has nothing to do, and loading CR3 drops only the regions that differ.
type mmu struct {
	c       *CPU
	hostRAM uint64  // host address of physical address 0
	frames  []frame // by physical page
	regions [1024]region
	active  []uint16 // the regions that hold anything
	shared  []uint32 // the frames marked sharedTable
	root    uint64   // address of the top table, if rooted
	rooted  bool
	walks   [16][fetch + 1]walked

	// displaced says that the TLB may map some address to another.
	displaced bool

	zoned    bool // some zone may not be empty
	nextZone int  // to be given up
}

// walked is the outcome of a page walk. Keeping a few spares the walks for pages
// that the TLB cannot hold: devices, page tables and code.
type walked struct{ key, page uint64 }

func (m *mmu) recentWalks(linear uint64) *[fetch + 1]walked {
	return &m.walks[linear>>arch.PageShift%uint64(len(m.walks))]
}

// frame is what the caches know of a physical page.
type frame struct {
	tableBase  uint64  // first linear address that it maps as a page table
	writers    [3]slot // the write entries that may point into it
	code       uint32  // its index in codeCache.pages, or 0
	tableShift uint8   // each entry maps 1<<tableShift bytes; 0 if it is no table
}

// sharedTable is the tableShift of a table that is used in several places.
const sharedTable = 0xff

// region is the addresses under one entry of the top table.
type region struct {
	top    uint64 // that entry
	slots  []slot
	tables []uint32 // frame numbers
	active bool
}

// maxRegionSlots bounds a region's list, which repeats a slot at each refill.
const maxRegionSlots = 4 * tlb.Entries

// slot names an index in one of the two TLB sets. No slot is 0.
type slot uint32

func slotOf(linear uint64, user bool) slot {
	return slot(tlb.Index(linear)<<2 | uint32(bit(user))<<1 | 1)
}

func (m *mmu) at(s slot) (*tlb.Set, uint32) { return &m.c.ctx.TLB[s>>1&1], uint32(s >> 2) }

func (m *mmu) init(c *CPU) {
	m.c = c
	m.hostRAM = uint64(uintptr(unsafe.Pointer(unsafe.SliceData(c.ram.data))))
	m.frames = make([]frame, c.ram.Size()>>arch.PageShift)
	for i := range c.ctx.TLB {
		c.ctx.TLB[i].Init()
	}
}

func (m *mmu) regionIndex(linear uint64) uint16 {
	form := m.c.pagingForm()
	return uint16(form.index(linear, form.topShift))
}

func (m *mmu) activate(linear uint64) *region {
	index := m.regionIndex(linear)
	r := &m.regions[index]
	if !r.active {
		r.active = true
		m.active = append(m.active, index)
	}
	return r
}

// record notes a TLB entry that has just been filled.
func (m *mmu) record(linear uint64, user bool) {
	r := m.activate(linear)
	r.slots = append(r.slots, slotOf(linear, user))
	if len(r.slots) > maxRegionSlots {
		slices.Sort(r.slots)
		r.slots = slices.Compact(r.slots)
	}
}

// fill caches the translation of a data access, if RAM may be reached directly there.
func (m *mmu) fill(linear, phys uint64, acc access, user bool) {
	offset := linear & arch.PageMask
	linear, phys = linear-offset, phys-offset
	route := m.c.ram.Route(phys)
	if route == Device || m.c.debugger.watches(linear) {
		return
	}
	if !m.displaced && (linear != phys || !jit.Identical(m.hostRAM, phys)) {
		m.displaced = true
		m.c.refresh()
	}
	set := &m.c.ctx.TLB[bit(user)]
	if acc == read {
		if route&WriteOnly == 0 {
			set.Read.Fill(linear, m.hostRAM+phys)
			m.record(linear, user)
		}
		return
	}
	start := m.firstWritable(phys)
	if route != ReadWrite || offset < start {
		return
	}
	m.addWriter(phys, slotOf(linear, user))
	m.c.ram.written[phys>>arch.PageShift] = true
	m.c.ram.anticipate(phys)
	set.Write.Fill(linear+start, m.hostRAM+phys+start)
	m.record(linear, user)
}

// firstWritable returns the offset in a page from which stores need not be seen.
func (m *mmu) firstWritable(phys uint64) uint64 {
	switch {
	case phys >= m.c.ram.Size() || m.frames[phys>>arch.PageShift].tableShift != 0 || len(m.c.ram.stuckIn(phys, arch.PageSize)) != 0:
		return arch.PageSize
	case m.c.codePage(phys) != nil:
		return m.c.codePage(phys).end
	}
	return 0
}

func (m *mmu) fillCode(linear uint64, user bool, id uint32) {
	m.c.ctx.TLB[bit(user)].Code[tlb.Index(linear)] = id
	m.record(linear, user)
}

func (m *mmu) dropCode(linear uint64) {
	for i := range m.c.ctx.TLB {
		m.c.ctx.TLB[i].Code[tlb.Index(linear)] = 0
	}
}

func (m *mmu) addWriter(phys uint64, s slot) {
	writers := &m.frames[phys>>arch.PageShift].writers
	if !slices.Contains(writers[:], s) {
		m.dropWriter(phys, writers[len(writers)-1])
		copy(writers[1:], writers[:])
		writers[0] = s
	}
}

func (m *mmu) dropWriter(phys uint64, s slot) {
	if set, index := m.at(s); s != 0 && set.Write.Host[index]-(m.hostRAM+phys) < arch.PageSize {
		set.Write.Drop(index)
	}
}

// dropWriters sends all stores to a page through the slow path again.
func (m *mmu) dropWriters(phys uint64) {
	m.excludeFromZones(phys, write)
	f := &m.frames[phys>>arch.PageShift]
	for i, s := range f.writers {
		m.dropWriter(phys, s)
		f.writers[i] = 0
	}
}

// watchTables marks the tables on which a translation depends.
func (m *mmu) watchTables(p *path, linear uint64) {
	form, r := m.c.pagingForm(), m.activate(linear)
	r.top = m.topEntry(m.regionIndex(linear))
	below, shift := p.entries[:p.depth], form.topShift
	if !form.topInRegisters() {
		m.watchRoot()
		below = below[1:]
	}
	for _, at := range below {
		base := linear >> shift << shift
		shift -= form.indexBits
		if m.watchTable(at&^arch.PageMask, base, shift) {
			r.tables = append(r.tables, uint32(at>>arch.PageShift))
		}
	}
}

func (m *mmu) rootAddress() uint64 { return m.c.gateA20(m.c.s.CR3 & pteAddress) }

func (m *mmu) watchRoot() {
	if root := m.rootAddress(); !m.rooted && root < m.c.ram.Size() {
		m.root, m.rooted = root, true
		m.watchTable(root, 0, m.c.pagingForm().topShift)
	}
}

func (m *mmu) unwatchRoot() {
	if m.rooted {
		m.unwatchTable(uint32(m.root >> arch.PageShift))
		m.rooted = false
	}
}

// watchTable reports whether the page was not known as a table.
func (m *mmu) watchTable(phys, base uint64, shift uint8) bool {
	f := &m.frames[phys>>arch.PageShift]
	switch {
	case f.tableShift == 0:
		f.tableBase, f.tableShift = base, shift
		m.dropWriters(phys)
		return true
	case f.tableShift != sharedTable && (f.tableBase != base || f.tableShift != shift):
		f.tableShift = sharedTable
		m.shared = append(m.shared, uint32(phys>>arch.PageShift))
	}
	return false
}

func (m *mmu) unwatchTable(number uint32) {
	if f := &m.frames[number]; f.tableShift != sharedTable {
		f.tableShift = 0
	}
}

func (m *mmu) topEntry(index uint16) uint64 {
	form := m.c.pagingForm()
	if form.topInRegisters() {
		return m.c.s.PDPTE[index&3]
	}
	return m.c.tableEntry(m.rootAddress()+uint64(index)*form.entrySize, form.entrySize)
}

// tableWritten is told of a store to a page table before it happens.
func (m *mmu) tableWritten(phys, size uint64) {
	const cacheable = ptePresent | pteAccessed
	f, entrySize := &m.frames[phys>>arch.PageShift], m.c.pagingForm().entrySize
	for at := phys &^ (entrySize - 1); at < phys+size && f.tableShift != 0; at += entrySize {
		if m.c.ram.data[at]&cacheable != cacheable && m.c.ram.stuck == nil {
			continue
		}
		m.c.recheck = true
		linear := f.tableBase + at&arch.PageMask/entrySize<<f.tableShift
		switch f.tableShift {
		case sharedTable:
			m.flush()
		case arch.PageShift:
			clear(m.recentWalks(linear)[:])
			m.excludeFromZones(linear, read)
			m.excludeFromZones(linear, write)
			m.c.ctx.TLB[0].Drop(tlb.Index(linear))
			m.c.ctx.TLB[1].Drop(tlb.Index(linear))
		default:
			m.flushRegion(&m.regions[m.regionIndex(linear)])
		}
	}
}

// rootChanged keeps the regions that the new top table maps as the old one did.
func (m *mmu) rootChanged() {
	if !m.c.paging() {
		return
	}
	m.c.recheck = true
	m.unwatchRoot()
	m.active = slices.DeleteFunc(m.active, func(index uint16) bool {
		r := &m.regions[index]
		if r.top != m.topEntry(index) {
			m.flushRegion(r)
			r.active = false
		}
		return !r.active
	})
	if !m.c.pagingForm().topInRegisters() {
		m.watchRoot()
	}
}

func (m *mmu) flushRegion(r *region) {
	clear(m.walks[:])
	m.dropZones()
	for _, s := range r.slots {
		set, index := m.at(s)
		set.Drop(index)
	}
	for _, number := range r.tables {
		m.unwatchTable(number)
	}
	r.slots, r.tables = r.slots[:0], r.tables[:0]
}

// flush empties the TLB.
func (m *mmu) flush() {
	m.c.recheck = true
	m.dropZones()
	for _, index := range m.active {
		m.flushRegion(&m.regions[index])
		m.regions[index].active = false
	}
	m.unwatchRoot()
	for _, number := range m.shared {
		m.frames[number].tableShift = 0
	}
	m.active, m.shared = m.active[:0], m.shared[:0]
	m.displaced = m.displaced && m.c.paging()
}
