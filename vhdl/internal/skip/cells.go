package skip

import (
	"cmp"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

// maxDelay is the longest chain of registers through which a counter is followed.
const maxDelay = 64

// cell is a number in the arena that is supposed to gain its slope in each period.
type cell struct {
	addr, size  int64
	form        form
	base, slope int64
	busy        bool // it was seen not to
	fragment    bool // its form is not known, so it may be only a part of a number
}

// learnCells returns the numbers that a period reads and leaves changed, by
// address, in the memory of buffer.
func (t *tracer) learnCells(buffer []cell) []cell {
	s, cells := t.memory, buffer[:0]
	pages := slices.SortedFunc(slices.Values(s.used()), func(p, q *page) int { return cmp.Compare(p.addr, q.addr) })
	var end int64 // of the last cell
	for _, p := range pages {
		for i := range int64(pageSize) {
			if addr := p.addr + i; addr >= end && p.live&p.written>>i&1 != 0 && p.old[i] != s.arena.Mem[addr] {
				c := t.cellAround(addr, end)
				cells, end = append(cells, c), c.addr+c.size
			}
		}
	}
	return cells
}

// partOf returns which part of a number the byte at addr is, or the zero tag. A
// byte that was copied from the start of the period is what its source has become.
func (t *tracer) partOf(addr int64) tag {
	for range maxDelay {
		g := t.memory.page(addr).tags[addr%pageSize]
		if g.term != inherited {
			return g
		}
		if int64(g.index) == addr {
			break
		}
		addr = int64(g.index)
	}
	return tag{}
}

// cellAround returns the number that holds the byte at addr, as far down as floor.
func (t *tracer) cellAround(addr, floor int64) cell {
	c := cell{addr: addr, size: 1}
	if g := t.partOf(addr); g.term != 0 {
		c.form = t.terms[g.term].form
		for ; c.addr > floor && c.form.next(t.partOf(c.addr-1)) == t.partOf(c.addr); c.addr-- {
			c.size++
		}
		for g = c.form.next(g); t.partOf(c.addr+c.size) == g; g = c.form.next(g) {
			c.size++
		}
	} else {
		c.fragment = t.memory.page(addr).tags[addr%pageSize].term == inherited
	}
	var old [longestRun]byte
	for i := range c.size {
		old[i] = t.memory.page(c.addr + i).old[(c.addr+i)%pageSize]
	}
	c.base = c.form.number(t.module.Arena.Mem[c.addr : c.addr+c.size])
	c.slope = signExtend(c.base-c.form.number(old[:c.size]), c.form.bits(int(c.size)))
	return c
}

func (c *cell) bits() int { return c.form.bits(int(c.size)) }

// number returns what the cell holds now.
func (c *cell) number(arena *ir.Arena) int64 { return c.form.number(arena.Mem[c.addr : c.addr+c.size]) }
