package skip

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

const (
	maxPlans = 6 // kept for each guess

	// A state that is at most this many periods before the start of a plan is waited for.
	maxEarly = 16
)

// guard is some bits of 8 bytes that a plan takes to be steady.
type guard struct {
	addr       int64
	mask, want uint64
}

// class is cells that some instruction has brought together. The plan holds with
// each class at a period of its own, since the others cannot tell.
type class struct {
	cells   []int // indexes in plan.cells, the widest first
	horizon int64
}

// addGuards keeps what a period read before it wrote.
func (p *plan) addGuards(proved *shadow) {
	for _, page := range proved.used() {
		for at := 0; at < pageSize; at += 8 {
			var mask uint64
			for i := range 8 {
				mask |= (page.live >> (at + i) & 1) * 0xff << (8 * i)
			}
			p.addGuard(page.addr+int64(at), mask, page.old[at:])
		}
	}
	for _, c := range p.cells {
		for at := int64(0); c.form == vector && at < c.size; at += 8 {
			var old [8]byte
			n := min(c.size-at, 8)
			for i := range n {
				old[i] = proved.page(c.addr + at + i).old[(c.addr+at+i)%pageSize]
			}
			p.addGuard(c.addr+at, 0xfefefefefefefefe>>(64-8*n), old[:])
		}
	}
}

func (p *plan) addGuard(addr int64, mask uint64, data []byte) {
	if mask != 0 {
		p.guards = append(p.guards, guard{addr, mask, binary.LittleEndian.Uint64(data) & mask})
	}
}

func (p *plan) addClasses(k *classes) {
	indexes := map[uint16]int{}
	for i := range p.cells {
		root := k.root(classOf(i))
		if _, known := indexes[root]; !known {
			indexes[root], p.classes = len(p.classes), append(p.classes, class{horizon: min(k.horizons[root], k.horizons[0])})
		}
		c := &p.classes[indexes[root]]
		c.cells = append(c.cells, i)
	}
	for _, c := range p.classes {
		slices.SortStableFunc(c.cells, func(i, j int) int { return p.cells[j].bits() - p.cells[i].bits() })
	}
}

// nextStart returns the first time, from now on, at which a period of the plan would start.
func (p *plan) nextStart(now int64) int64 {
	return now + ((p.start-now)%p.length+p.length)%p.length
}

func (g *guess) keep(p *plan) {
	g.plans = slices.Insert(g.plans[:min(len(g.plans), maxPlans-1)], 0, p)
}

// recall returns a route from the present state, or else how much later there may be one, or 0.
func (g *guess) recall(k *Kernel, arena *ir.Arena) (r route, early int64) {
	for i, p := range g.plans {
		periods := p.fit(k, arena)
		if periods < 0 {
			early = -periods * p.length
		}
		if periods < 4+recallCost/g.count {
			continue
		}
		copy(g.plans[1:], g.plans[:i])
		g.plans[0], p.bases = p, p.bases[:0]
		for _, c := range p.cells {
			p.bases = append(p.bases, c.number(arena))
		}
		start := arena.Load(8, k.Now)
		return route{plan: p, guess: g, start: start, periods: min(periods, (math.MaxInt64-start)/p.length), recalled: true}, 0
	}
	return route{}, early
}

// fit returns for how many periods the plan holds from the present state. That is
// negative if a counter is so many periods short of where the plan starts.
func (p *plan) fit(k *Kernel, arena *ir.Arena) int64 {
	for _, g := range p.guards {
		if binary.LittleEndian.Uint64(arena.Mem[g.addr:])&g.mask != g.want {
			return 0
		}
	}
	periods := int64(forever)
	for _, c := range p.classes {
		n, ok := p.place(k, arena, c)
		switch {
		case !ok:
			return 0
		case n < 0:
			periods = min(periods, n)
		default:
			periods = min(periods, max(c.horizon-n, 0))
		}
	}
	return periods
}

// place returns the period at which the cells of a class stand.
func (p *plan) place(k *Kernel, arena *ir.Arena, c class) (n int64, ok bool) {
	standAt := func(n int64) bool {
		return !slices.ContainsFunc(c.cells, func(i int) bool {
			cell := &p.cells[i]
			return signExtend(cell.number(arena)-cell.base-n*cell.slope, cell.bits()) != 0
		})
	}
	first := &p.cells[c.cells[0]]
	gain := signExtend(first.number(arena)-first.base, first.bits())
	if slices.ContainsFunc(c.cells, func(i int) bool { return p.cells[i].addr == k.Cycle }) && first.slope > 0 {
		shifted := !slices.ContainsFunc(c.cells, func(i int) bool { return p.cells[i].number(arena)-p.cells[i].base != gain })
		return gain/first.slope + 1, shifted && gain >= 0
	}
	// A counter that has run on unseen may have wrapped any number of times.
	if n = (arena.Load(8, k.Now) - p.start) / p.length; n >= 0 && n < c.horizon && standAt(n) {
		return n, true
	}
	if first.slope == 0 {
		return 0, false
	}
	n = gain / first.slope
	if turn := int64(1) << first.bits() / first.slope; n < 0 && first.bits() < 63 && (n < -maxEarly || n+max(turn, -turn) < c.horizon) {
		n += max(turn, -turn)
	}
	return n, n >= -maxEarly && standAt(n)
}

// classes is the tracer's record of which cells have met, and of how far each
// set of them is known. Class 0 is of what has come from no cell.
type classes struct {
	parents  []uint16
	horizons []int64
	present  uint16 // of the operands of the instruction being traced
}

// classOf returns the class that a cell starts in. Beyond so many, cells share one.
func classOf(cell int) uint16 { return uint16(min(cell+1, math.MaxUint16-1)) }

func (k *classes) resetClasses(cells int) {
	k.parents, k.horizons, k.present = k.parents[:0], k.horizons[:0], 0
	for i := range classOf(cells) + 1 {
		k.parents, k.horizons = append(k.parents, i), append(k.horizons, forever)
	}
}

func (k *classes) root(c uint16) uint16 {
	for k.parents[c] != c {
		k.parents[c] = k.parents[k.parents[c]]
		c = k.parents[c]
	}
	return c
}

// meet adds a class to those of the instruction.
func (k *classes) meet(c uint16) {
	if c == 0 {
		return
	}
	if c = k.root(c); k.present != 0 && k.present != c {
		k.parents[k.present], k.horizons[c] = c, min(k.horizons[c], k.horizons[k.present])
	}
	k.present = c
}
