package native

import (
	"math"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

// Positions number the labels and instructions of a function in block order,
// from 1; the parameters arrive at 0. An interval holds every position at which
// a register is live, and its home is free for what is defined at its end.
type interval struct {
	start, end int32
	weight     int64 // how often it is read and written
}

type callInfo struct {
	position int32
	total    int64  // the frequency of this call and those before
	saved    uint16 // a bit for each machine register that is live across it
}

// access is a place where a variable is read or set.
type access struct {
	variable, other ir.Ref
	block, position int32
	nextSet         int32 // the position of the next that sets the variable
	sets            bool
}

const (
	hotFrequency    = 32 // of a block outside loops; a cold one has 1
	maxWeighedDepth = 5

	// Liveness may visit this many blocks for each instruction. After that,
	// variables are taken to live throughout.
	livenessEffort = 64
)

func (c *compiler) findIntervals() {
	c.graph.FindPredecessors(c.f)
	c.numberBlocks()
	accesses := c.scanUses()
	for r, isVar := range c.f.IsVar {
		if !isVar {
			c.extendOverLoops(&c.regs[r])
		}
	}
	c.shareHomes(accesses)
	c.findLiveVariables(accesses)
}

// numberBlocks finds positions, loops and frequencies. A loop is the blocks from
// the target of a backward edge to its source, widened until all loops nest.
func (c *compiler) numberBlocks() {
	position := int32(0)
	for i, block := range c.f.Blocks {
		info := &c.blocks[i]
		info.start, info.end = position+1, position+1+int32(len(block.Instrs))
		position = info.end
		hotEntry := slices.ContainsFunc(c.graph.Predecessors(int32(i)), func(p int32) bool { return int(p) < i && !c.blocks[p].cold })
		info.cold = i > 0 && (block.Cold || !hotEntry || block.Last().Op == ir.OpTrap)
	}
	var heads []int32
	for i := int32(len(c.blocks)) - 1; i >= 0; i-- {
		if preds := c.graph.Predecessors(i); len(preds) > 0 && preds[len(preds)-1] >= i {
			end := c.blocks[preds[len(preds)-1]].end
			for ; len(heads) > 0 && c.blocks[heads[len(heads)-1]].start <= end; heads = heads[:len(heads)-1] {
				end = max(end, c.blocks[heads[len(heads)-1]].loopEnd)
			}
			c.blocks[i].loopEnd, heads = end, append(heads, i)
		}
	}
	loop, depth := int32(-1), 0
	for i := range c.blocks {
		info := &c.blocks[i]
		for ; loop >= 0 && c.blocks[loop].loopEnd < info.start; depth-- {
			loop = c.blocks[loop].outer
		}
		if info.loopEnd != 0 {
			info.outer, loop, depth = loop, int32(i), depth+1
		}
		info.loop, info.frequency = loop, hotFrequency<<(2*min(depth, maxWeighedDepth))
		if info.cold {
			info.frequency = 1
		}
	}
}

// scanUses gives each temporary the interval from its definition to its last
// use, whose block it keeps, and returns the accesses to variables.
func (c *compiler) scanUses() (accesses []access) {
	var block, position int32
	var frequency, callTotal int64
	var use func(r *ir.Ref)
	use = func(r *ir.Ref) {
		if *r < 0 {
			return
		}
		if reg := &c.regs[*r]; reg.folded {
			c.f.Uses(reg.def, use)
		} else {
			reg.end, reg.block, reg.weight = position, block, reg.weight+frequency
		}
	}
	define := func(r ir.Ref) {
		c.regs[r].interval = interval{position, position, frequency}
		c.regs[r].block = block
	}
	c.calls = c.calls[:0]
	for i, b := range c.f.Blocks {
		block, position, frequency = int32(i), c.blocks[i].start, c.blocks[i].frequency
		c.blocks[i].nextCall = int32(len(c.calls))
		for k := range b.Instrs {
			in := &b.Instrs[k]
			position++
			switch {
			case c.regs[in.Dst].folded:
			case c.f.IsVar[in.Dst]:
				accesses = append(accesses, access{variable: in.Dst, other: in.A, block: block, position: position, sets: true})
				use(&in.A)
			case in.Op == ir.OpMove && in.A > 0 && c.f.IsVar[in.A]:
				accesses = append(accesses, access{variable: in.A, other: in.Dst, block: block, position: position})
				define(in.Dst)
			default:
				c.f.Uses(in, use)
				c.f.Defs(in, define)
				c.noteHints(in)
			}
			if in.Op == ir.OpCall || in.Op == ir.OpCallIndirect {
				callTotal += frequency
				c.calls = append(c.calls, callInfo{position: position, total: callTotal})
			}
		}
	}
	return accesses
}

// extendOverLoops keeps a temporary to the end of each loop that uses it but
// does not define it.
func (c *compiler) extendOverLoops(reg *register) {
	for loop := c.blocks[reg.block].loop; loop >= 0 && c.blocks[loop].start > reg.start && reg.end > reg.start; loop = c.blocks[loop].outer {
		reg.end = c.blocks[loop].loopEnd
	}
}

// shareHomes lets a temporary that is moved to or from a variable live in that
// variable's home, if the variable keeps that value for as long.
func (c *compiler) shareHomes(accesses []access) {
	for i := len(accesses) - 1; i >= 0; i-- {
		a, v := &accesses[i], &c.regs[accesses[i].variable]
		if a.nextSet = v.end; v.end == 0 {
			a.nextSet = math.MaxInt32
		}
		if v.start = a.position; a.sets {
			v.end = a.position
		}
	}
	for _, a := range accesses {
		c.regs[a.variable].end = 0
	}
	for _, a := range accesses {
		v, t := &c.regs[a.variable], &c.regs[max(a.other, 0)]
		early := a.sets && (t.start < c.blocks[a.block].start || t.start < v.end)
		if a.other > 0 && t.shares == 0 && t.end <= a.nextSet && !early {
			t.shares = a.variable
			v.interval = interval{min(v.start, t.start), max(v.end, t.end), v.weight + t.weight}
		} else {
			v.weight += c.blocks[a.block].frequency
		}
		v.end = max(v.end, a.position)
	}
}

// findLiveVariables widens the interval of each variable over the blocks from
// which a read can be reached without passing a set.
func (c *compiler) findLiveVariables(accesses []access) {
	slices.SortStableFunc(accesses, func(a, b access) int { return int(a.variable - b.variable) })
	last := c.blocks[len(c.blocks)-1].end
	effort := livenessEffort * int(last)
	setIn, liveIn := make([]ir.Ref, len(c.blocks)), make([]ir.Ref, len(c.blocks))
	var pending []int32
	for i, a := range accesses {
		r, v := a.variable, &c.regs[a.variable]
		if a.sets {
			setIn[a.block] = r
		} else if setIn[a.block] != r && liveIn[a.block] != r {
			liveIn[a.block], pending = r, append(pending, a.block)
		}
		if i+1 < len(accesses) && accesses[i+1].variable == r {
			continue
		}
		for len(pending) > 0 && effort > 0 {
			block := pending[len(pending)-1]
			pending, effort = pending[:len(pending)-1], effort-len(c.graph.Predecessors(block))
			v.start = min(v.start, c.blocks[block].start)
			for _, p := range c.graph.Predecessors(block) {
				if v.end = max(v.end, c.blocks[p].end); setIn[p] != r && liveIn[p] != r {
					liveIn[p], pending = r, append(pending, p)
				}
			}
		}
		if v.zeroed = liveIn[0] == r || len(pending) > 0; v.zeroed {
			v.start = 0
		}
		if len(pending) > 0 {
			v.end, pending = last, pending[:0]
		}
	}
}
