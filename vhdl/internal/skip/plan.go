package skip

import (
	"math"
	"math/bits"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

// plan is all that the design will read at the start of each of some periods.
type plan struct {
	start, length int64 // the time at the start of period 0, and of one period
	periods       int64
	cells         []cell
	recurring     []recurring

	guards  []guard
	classes []class

	alone bool // it is of one clock
	uses  []use

	bases []int64 // of the cells, at the start of the latest route
}

// route is the use of a plan from some time on.
type route struct {
	*plan
	guess          *guess
	start, periods int64
	recalled       bool
	hides          bool // some timers were hidden
}

// recurring is a few bytes that a period reads, writes and leaves as they were.
type recurring struct {
	addr int64
	size int
	data [8]byte
}

// route returns the route that a plan has just been made for.
func (p *plan) route(g *guess) route {
	for _, c := range p.cells {
		p.bases = append(p.bases, c.base)
	}
	return route{plan: p, guess: g, start: p.start, periods: p.periods}
}

// time returns that of the last step before period n.
func (r *route) time(n int64) int64 { return r.start + n*r.length }

// apply takes the arena from any point of the route to the start of period n.
func (r *route) apply(arena *ir.Arena, n int64) {
	for i := range r.recurring {
		part := &r.recurring[i]
		copy(arena.Mem[part.addr:], part.data[:part.size])
	}
	for i, c := range r.cells {
		c.form.put(arena.Mem[c.addr:c.addr+c.size], r.bases[i]+n*c.slope)
	}
}

// examiner makes plans.
type examiner struct {
	tracer
	kernel *Kernel

	hidden     []int64 // timers
	restless   map[int64]bool
	learntUses []use

	lead, learnt, proved shadow
	cells                []cell
	counted              bool  // the second run ended, or gave up, with a horizon beyond one period
	traced               int64 // steps, in all
	longer               int64 // the ticks of a period that a clock's plans point to
}

// examine returns a plan if the period after the next, of so many ticks, is the
// first of at least needed alike. The arena is left as it was.
func (e *examiner) examine(d *domain, ticks, needed int64) *plan {
	arena, now := e.module.Arena, e.kernel.Now
	e.counted = false
	e.learnt.reset(arena, true)
	defer e.learnt.undo()
	e.start(&e.learnt, needed, 0)
	traced := e.period(d, ticks)
	if e.learntUses = e.usesOf(e.learntUses[:0], &e.learnt); e.setsHidden(e.learntUses) || !traced {
		e.cells = e.cells[:0]
		return nil
	}
	e.cells = e.learnCells(e.cells)

	e.proved.reset(arena, false)
	defer e.proved.undo()
	e.start(&e.proved, needed, len(e.cells))
	e.assumeCells()
	defer func() { e.counted = e.horizon > 1 }()
	p := &plan{start: arena.Load(8, now), alone: d.timers != nil}
	if !e.period(d, ticks) {
		return nil
	}
	p.cells = slices.Clone(e.cells)
	e.checkCells(p)
	e.checkRecurring(p)
	p.length = arena.Load(8, now) - p.start
	if p.length <= 0 || p.start < 0 || e.terms.gather(e.peek(0, now, 8), word).slope != p.length {
		return nil
	}
	if p.periods = min(e.horizon, (math.MaxInt64-p.start)/p.length); p.periods < max(needed, 1) {
		return nil
	}
	p.addGuards(&e.proved)
	p.addClasses(&e.classes)
	if p.uses = e.usesOf(nil, &e.proved); e.setsHidden(p.uses) {
		return nil
	}
	return p
}

// period traces a domain up to and including the last of some ticks.
func (e *examiner) period(d *domain, ticks int64) bool {
	const maxStepsPerTick = 32
	arena := e.module.Arena
	e.peek(0, e.kernel.Now, 8) // the time belongs to the plan even if the kernel only writes it
	e.tracking = d.timers != nil
	for left := ticks * maxStepsPerTick; ticks > 0; left-- {
		next := d.next(arena)
		if e.traced++; left == 0 || !e.step(e.kernel.Run) {
			return false
		}
		if d.timers == nil || arena.Load(8, e.kernel.Now) == next {
			ticks--
		}
	}
	return e.horizon >= e.needed
}

// assumeCells makes each cell base + slope·n.
func (e *examiner) assumeCells() {
	for i, c := range e.cells {
		e.present = classOf(i)
		e.write(c.addr, line(c.base, c.slope, forever), c.form, int(c.size))
		e.memory.noteChanges(c.addr, c.size)
	}
}

// confirm lowers the horizon to the periods that leave the bytes at addr as
// wanted, and reports whether that is more than the first.
func (e *examiner) confirm(addr int64, want span) bool {
	same := e.terms.equal(e.read(1, addr, int64(len(want.data))), want)
	e.bound(same.base * same.until)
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
		e.present = e.root(classOf(i))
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
			if e.present = 0; !e.confirm(r.addr, span{r.data[:r.size], tags[:r.size]}) {
				e.cells = append(e.cells, cell{addr: r.addr, size: int64(r.size), busy: true, fragment: true})
			}
			p.recurring = append(p.recurring, r)
			left &^= (1<<r.size - 1) << first
		}
	}
}
