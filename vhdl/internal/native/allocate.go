package native

import (
	"slices"
	"sort"

	"github.com/riser-sim/riser/internal/amd64"
	"github.com/riser-sim/riser/vhdl/internal/ir"
)

// home is where a value lives for the whole of its interval: a machine register,
// or from firstSlot on a word of the frame.
type home int32

const (
	nowhere   = home(amd64.RAX) // for a value that nothing reads
	firstSlot = home(16)
)

func (h home) isRegister() bool { return h < firstSlot }

// noteHints records which homes would spare in a move.
func (c *compiler) noteHints(in *ir.Instr) {
	if in.Op == ir.OpCallHost || !in.Op.HasList() {
		c.regs[in.Dst].hint = max(in.A, 0)
		return
	}
	for _, list := range [...][]ir.Ref{c.f.Args(in), c.f.Rets(in)} {
		for i, r := range list[:min(len(list), valuesInRegisters)] {
			c.regs[max(r, 0)].prefer = home(allocatable[i])
		}
	}
}

// allocate is a linear scan (Poletto and Sarkar, "Linear Scan Register
// Allocation") in which the least used value gives way. Registers are saved
// around each call that they live across, so a call on a cold path costs the hot
// path nothing. Few values need more: a design's state is in the arena.
func (c *compiler) allocate() {
	c.order = c.order[:0]
	for r := 1; r < len(c.regs); r++ {
		reg := &c.regs[r]
		if r <= min(c.f.Params, valuesInRegisters) {
			reg.prefer = home(allocatable[r-1])
		}
		if reg.end > reg.start && reg.shares == 0 {
			c.order = append(c.order, ir.Ref(r))
		}
	}
	slices.SortFunc(c.order, func(a, b ir.Ref) int {
		if d := c.regs[a].start - c.regs[b].start; d != 0 {
			return int(d)
		}
		return int(a - b)
	})
	var occupants [firstSlot]*register
	for _, r := range c.order {
		c.assign(&c.regs[r], &occupants)
	}
	c.frame = 0
	c.markSaved()
	c.assignSlots()
	for r := range c.regs {
		if reg := &c.regs[r]; reg.shares != 0 {
			reg.home = c.regs[reg.shares].home
		}
	}
}

// crossed returns the indexes of the calls that a register lives across.
func (c *compiler) crossed(reg *register) (from, to int) {
	from = sort.Search(len(c.calls), func(i int) bool { return c.calls[i].position > reg.start })
	if from == len(c.calls) || c.calls[from].position >= reg.end {
		return from, from
	}
	return from, sort.Search(len(c.calls), func(i int) bool { return c.calls[i].position >= reg.end })
}

// assign gives reg a machine register, or leaves it or another for the frame.
func (c *compiler) assign(reg *register, occupants *[firstSlot]*register) {
	if from, to := c.crossed(reg); from < to {
		calls := c.calls[to-1].total
		if from > 0 {
			calls -= c.calls[from-1].total
		}
		if reg.weight -= 2 * calls; reg.weight <= 0 {
			return
		}
	}
	take := func(h home) bool {
		if h == nowhere || occupants[h] != nil && occupants[h].end > reg.start {
			return false
		}
		occupants[h], reg.home = reg, h
		return true
	}
	if take(reg.prefer) || take(c.regs[reg.hint].home) {
		return
	}
	victim := reg
	for _, r := range allocatable {
		if take(home(r)) {
			return
		}
		if other := occupants[r]; other.weight*int64(victim.end-reg.start) < victim.weight*int64(other.end-reg.start) {
			victim = other
		}
	}
	if victim != reg {
		occupants[victim.home], reg.home, victim.home = reg, victim.home, nowhere
	}
}

// markSaved tells each call what to save, at the bottom of the frame.
func (c *compiler) markSaved() {
	for _, r := range c.order {
		if reg := &c.regs[r]; reg.home != nowhere {
			for i, to := c.crossed(reg); i < to; i++ {
				c.calls[i].saved |= 1 << reg.home
				c.frame = int32(firstSlot)
			}
		}
	}
}

// assignSlots gives the others a word of the frame each, which is used again
// once they are dead.
func (c *compiler) assignSlots() {
	c.order = slices.DeleteFunc(c.order, func(r ir.Ref) bool { return c.regs[r].home != nowhere })
	byEnd := slices.Clone(c.order)
	slices.SortStableFunc(byEnd, func(a, b ir.Ref) int { return int(c.regs[a].end - c.regs[b].end) })
	var free []home
	for _, r := range c.order {
		reg := &c.regs[r]
		for ; c.regs[byEnd[0]].end < reg.start; byEnd = byEnd[1:] {
			free = append(free, c.regs[byEnd[0]].home)
		}
		if last := len(free) - 1; last >= 0 {
			reg.home, free = free[last], free[:last]
		} else {
			reg.home = firstSlot + home(c.frame)
			c.frame++
		}
	}
}
