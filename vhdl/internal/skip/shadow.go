package skip

import "github.com/riser-sim/riser/vhdl/internal/ir"

// tag says what a byte of the arena is a part of. The arena itself holds what
// the byte is in period 0. The zero tag is a byte that is the same in every period.
type tag struct {
	term  int32  // an index in tracer.terms, or inherited
	index uint32 // which part of the term
}

// inherited marks, while cells are being learnt, a byte that comes unchanged from
// the start of the period. The index is the address at which it was then.
const inherited = -1

const (
	pageSize = 64
	maxPages = 1 << 16
)

// page shadows some bytes of the arena. Its masks have a bit for each.
type page struct {
	addr    int64
	written uint64
	live    uint64 // read before written
	changed uint64 // at some time other than at the start, or not steady; see noteChanges
	tags    [pageSize]tag
	old     [pageSize]byte
}

// shadow follows the bytes that a trace touches, and can put them back.
type shadow struct {
	arena    *ir.Arena
	learning bool
	pages    []*page // in use up to count, in the order of first touch
	count    int
	byAddr   map[int64]*page
	recent   [128]*page
}

func (s *shadow) reset(arena *ir.Arena, learning bool) {
	if s.byAddr == nil {
		s.byAddr = map[int64]*page{}
	}
	clear(s.byAddr)
	*s = shadow{arena: arena, learning: learning, pages: s.pages, byAddr: s.byAddr}
}

func (s *shadow) used() []*page { return s.pages[:s.count] }

func (s *shadow) page(addr int64) *page {
	addr &^= pageSize - 1
	slot := &s.recent[uint64(addr)/pageSize%uint64(len(s.recent))]
	if *slot == nil || (*slot).addr != addr {
		if *slot = s.byAddr[addr]; *slot == nil {
			*slot = s.newPage(addr)
		}
	}
	return *slot
}

func (s *shadow) newPage(addr int64) *page {
	if s.count == len(s.pages) {
		s.pages = append(s.pages, new(page))
	}
	p := s.pages[s.count]
	*p = page{addr: addr, old: [pageSize]byte(s.arena.Mem[addr:])}
	if s.learning {
		for i := range p.tags {
			p.tags[i] = tag{inherited, uint32(addr) + uint32(i)}
		}
	}
	s.count++
	s.byAddr[addr] = p
	return p
}

// part returns the first of the pages that n bytes lie in, with their tags and mask there.
func (s *shadow) part(addr, n int64) (*page, []tag, uint64) {
	p, first := s.page(addr), addr&(pageSize-1)
	n = min(n, pageSize-first)
	return p, p.tags[first : first+n], (1<<uint64(n) - 1) << uint64(first)
}

// read returns the tags of n bytes, in the memory of buffer.
func (s *shadow) read(buffer []tag, addr, n int64) []tag {
	for buffer = buffer[:0]; int64(len(buffer)) < n; {
		done := int64(len(buffer))
		p, tags, mask := s.part(addr+done, n-done)
		p.live |= mask &^ p.written
		buffer = append(buffer, tags...)
	}
	return buffer
}

// write tags some bytes. It comes before the arena is changed.
func (s *shadow) write(addr int64, from []tag) {
	for len(from) > 0 {
		p, tags, mask := s.part(addr, int64(len(from)))
		p.written |= mask
		from, addr = from[copy(tags, from):], addr+int64(len(tags))
	}
}

// noteChanges looks at some bytes that have just been written.
func (s *shadow) noteChanges(addr, n int64) {
	for end := addr + n; addr < end; addr++ {
		p, i := s.page(addr), addr%pageSize
		if p.old[i] != s.arena.Mem[addr] || !s.learning && p.tags[i].term != 0 {
			p.changed |= 1 << i
		}
	}
}

// undo returns the arena to what it was at the reset.
func (s *shadow) undo() {
	for _, p := range s.used() {
		if p.written != 0 {
			copy(s.arena.Mem[p.addr:], p.old[:])
		}
	}
}
