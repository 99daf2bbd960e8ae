package skip

import (
	"math"
	"math/bits"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

// plan is all that the design will read at the start of each of some periods.
type plan struct {
	guess *guess // nil if there is no plan

	start, length int64 // the time at the start of period 0, and of one period
	periods       int64
	cells         []cell
	recurring     []recurring

	saved int64 // periods passed over
}

// recurring is a few bytes that a period reads, writes and leaves as they were.
type recurring struct {
	addr int64
	size int
	data [8]byte
}

// time returns that of the last step before period n.
func (p *plan) time(n int64) int64 { return p.start + n*p.length }

// apply takes the arena from any point of the plan to the start of period n.
func (p *plan) apply(arena *ir.Arena, n int64) {
	for i := range p.recurring {
		r := &p.recurring[i]
		copy(arena.Mem[r.addr:], r.data[:r.size])
	}
	for _, c := range p.cells {
		c.form.put(arena.Mem[c.addr:c.addr+c.size], c.base+n*c.slope)
	}
}

// examiner makes plans.
type examiner struct {
	tracer
	run *ir.Func
	now int64

	learnt, proved shadow
	cells          []cell
	counted        bool // the second run ended, or gave up, with a horizon beyond one period
}

// examine reports whether the period after the next, of so many steps, is the
// first of at least needed alike, and if so fills in p. The arena is left as it was.
func (e *examiner) examine(steps, needed int64, p *plan) bool {
	arena := e.module.Arena
	e.counted = false
	e.learnt.reset(arena, true)
	defer e.learnt.undo()
	e.start(&e.learnt, needed)
	if !e.period(steps) {
		e.cells = e.cells[:0]
		return false
	}
	e.cells = e.learnCells(e.cells)

	e.proved.reset(arena, false)
	defer e.proved.undo()
	e.start(&e.proved, needed)
	e.assumeCells()
	defer func() { e.counted = e.horizon > 1 }()
	*p = plan{start: arena.Load(8, e.now), cells: append(p.cells[:0], e.cells...), recurring: p.recurring[:0]}
	if !e.period(steps) {
		return false
	}
	e.checkCells(p)
	e.checkRecurring(p)
	p.length = arena.Load(8, e.now) - p.start
	if p.length <= 0 || p.start < 0 || e.terms.gather(e.read(0, e.now, 8), word).slope != p.length {
		return false
	}
	p.periods = min(e.horizon, (math.MaxInt64-p.start)/p.length)
	return p.periods >= needed
}

func (e *examiner) period(steps int64) bool {
	e.read(0, e.now, 8) // the time belongs to the plan even if the kernel only writes it
	return e.steps(e.run, steps)
}

// assumeCells makes each cell base + slope·n.
func (e *examiner) assumeCells() {
	for _, c := range e.cells {
		e.write(c.addr, line(c.base, c.slope, forever), c.form, int(c.size))
	}
}

// confirm lowers the horizon to the periods that leave the bytes at addr as
// wanted, and reports whether that is more than the first.
func (e *examiner) confirm(addr int64, want span) bool {
	same := e.terms.equal(e.read(1, addr, int64(len(want.data))), want)
	e.horizon = min(e.horizon, same.base*same.until)
	return same.base*same.until > 1
}

// checkCells confirms that each cell is left as base + slope·(n+1).
func (e *examiner) checkCells(p *plan) {
	for i := range e.cells {
		c, data := &e.cells[i], make([]byte, 0, longestRun)
		for addr := c.addr; addr < c.addr+c.size; addr++ {
			data = append(data, e.proved.page(addr).old[addr%pageSize])
		}
		for at := 0; c.form == vector && at < len(data); at += 8 {
			r := recurring{addr: c.addr + int64(at)} // for the bits that the number leaves alone
			r.size = copy(r.data[:], data[at:])
			p.recurring = append(p.recurring, r)
		}
		c.form.put(data, c.base+c.slope)
		e.tags[0] = e.terms.tag(e.tags[0], line(c.base+c.slope, c.slope, forever), c.form, int(c.size), false)
		c.busy = !e.confirm(c.addr, span{data, e.tags[0]})
	}
}

// checkRecurring confirms that all else that the period reads is left as it was.
func (e *examiner) checkRecurring(p *plan) {
	var tags [8]tag
	for _, page := range e.proved.used() {
		for left := page.live & page.written; left != 0; {
			first := bits.TrailingZeros64(left)
			r := recurring{addr: page.addr + int64(first), size: min(bits.TrailingZeros64(^(left >> first)), 8)}
			copy(r.data[:], page.old[first:])
			if !e.confirm(r.addr, span{r.data[:r.size], tags[:r.size]}) {
				e.cells = append(e.cells, cell{addr: r.addr, size: int64(r.size), busy: true, fragment: true})
			}
			p.recurring = append(p.recurring, r)
			left &^= (1<<r.size - 1) << first
		}
	}
}

func (e *examiner) obstacles() (addresses []int64, busy int) {
	for _, c := range e.cells {
		if c.busy {
			addresses, busy = slices.Insert(addresses, busy, c.addr), busy+1
		} else {
			addresses = append(addresses, c.addr)
		}
	}
	return addresses, busy
}
