package x86

import (
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/jit"
	"github.com/riser-sim/riser/vm/internal/x86/tlb"
)

// zoneReach is how far a zone grows to either side of an access at one time. Its
// pages count as written, so they must not be many more than the guest uses.
const zoneReach = 2 << 20

// cover returns the zone for an access that has just been made, and whether
// that zone has grown for it. If none can hold the access, it returns -1.
func (m *mmu) cover(a jit.Access) (index int, grown bool) {
	zones := &m.c.ctx.Zones[bit(a.User)][bit(a.Write)]
	for i := range zones {
		if zones[i].Holds(a.Linear, a.Size) {
			return i, false
		}
	}
	var found tlb.Zone
	if found.Set(m.surroundings(a)); !found.Holds(a.Linear, a.Size) {
		return -1, false
	}
	index = -1
	for n := range zones {
		// Zones that meet become equal, as each may have accesses that use it.
		i := (a.Zone + n) % len(zones)
		if z := &zones[i]; z.Room[0] != 0 && z.Start <= found.End() && found.Start <= z.End() {
			found.Set(min(z.Start, found.Start), max(z.End(), found.End()))
			if grown = true; index < 0 {
				index = i
			}
		}
	}
	if !grown {
		index = m.freeZone(zones, a.Zone)
	}
	for i := range zones {
		if z := &zones[i]; i == index || z.Room[0] != 0 && z.Start >= found.Start && z.End() <= found.End() {
			*z = found
		}
	}
	m.zoned = true
	return index, grown
}

func (m *mmu) freeZone(zones *[tlb.ZonesOfAKind]tlb.Zone, preferred int) int {
	for n := range zones {
		if i := (preferred + n) % len(zones); zones[i].Room[0] == 0 {
			return i
		}
	}
	m.nextZone++
	return m.nextZone % len(zones)
}

// surroundings returns the addresses near an access that could share a zone with it.
func (m *mmu) surroundings(a jit.Access) (start, end uint64) {
	page := a.Linear &^ arch.PageMask
	if page >= m.c.ram.Size() {
		return 0, 0
	}
	low, high := m.identicalRun(page, a)
	for end = page; end < high && m.firstDirect(end, a.Write) <= max(end, a.Linear); {
		end += arch.PageSize
	}
	if end == page {
		return 0, 0
	}
	for start = m.firstDirect(page, a.Write); start == page && page > low; start = min(start, m.firstDirect(page, a.Write)) {
		page -= arch.PageSize
	}
	for at := start; a.Write && at < end; at += arch.PageSize - at&arch.PageMask {
		m.c.ram.written[at>>arch.PageShift] = true
	}
	return start, end
}

// identicalRun returns the addresses around a page that paging maps to themselves.
func (m *mmu) identicalRun(page uint64, a jit.Access) (low, high uint64) {
	lowest, highest := page-min(page, zoneReach), min(page+zoneReach, m.c.ram.Size())
	switch {
	case m.c.s.A20Masked:
		return page, page
	case !m.c.paging():
		return lowest, highest
	}
	for high = page; high < highest; {
		size := m.identicalPage(high, a)
		if size == 0 {
			break
		}
		high += size - high%size
	}
	for low = page; low > lowest; {
		size := m.identicalPage(low-1, a)
		if size == 0 {
			break
		}
		low -= 1 + (low-1)%size
	}
	return max(low, lowest), min(high, highest)
}

// identicalPage returns the size of the page that maps an address to itself,
// with no accessed or dirty bit left to set, or else 0.
func (m *mmu) identicalPage(linear uint64, a jit.Access) uint64 {
	var p path
	acc := access(bit(a.Write))
	if _, ok := m.c.walk(&p, linear, acc, a.User); !ok || p.phys != linear || linear != m.c.wrap(linear) {
		return 0
	}
	for i, at := range p.entries[:p.depth] {
		if bits := p.marks(i, acc); m.c.ram.data[at]&bits != bits {
			return 0
		}
	}
	m.watchTables(&p, linear)
	return 1 << p.shift
}

// firstDirect returns the address from which the rest of a page of RAM needs no
// attention when it is accessed, which is its end if all of it does.
func (m *mmu) firstDirect(page uint64, writes bool) uint64 {
	route := m.c.ram.Route(page)
	switch {
	case route&WriteOnly != 0 || m.c.debugger.watches(page) || !jit.Identical(m.hostRAM, page):
	case !writes:
		return page
	case route == ReadWrite:
		return page + m.firstWritable(page)
	}
	return page + arch.PageSize
}

// excludeFromZones takes a page out of the zones of a kind, which keep their larger part.
func (m *mmu) excludeFromZones(page uint64, acc access) {
	for user := 0; m.zoned && user < len(m.c.ctx.Zones); user++ {
		zones := &m.c.ctx.Zones[user][acc]
		for i := range zones {
			switch z, next := &zones[i], page+arch.PageSize; {
			case next <= z.Start || page >= z.End():
			case page > z.Start && page-z.Start > z.End()-next:
				z.Set(z.Start, page)
			default:
				z.Set(next, z.End())
			}
		}
	}
}

func (m *mmu) dropZones() {
	if m.zoned {
		m.c.ctx.Zones, m.zoned = tlb.Zones{}, false
	}
}
