package native

import (
	"github.com/riser-sim/riser/internal/amd64"
	"github.com/riser-sim/riser/vhdl/internal/ir"
)

func (c *compiler) terminate(block *ir.Block, next amd64.Label) {
	switch in := block.Last(); in.Op {
	case ir.OpReturn:
		c.epilogue(in)
	case ir.OpTrap:
		c.trap(in.Site, [3]ir.Ref{in.B, in.C, in.D})
	case ir.OpJump:
		c.jump(c.label(block.Succs[0]), next)
	case ir.OpBranch:
		yes, no := c.label(block.Succs[0]), c.label(block.Succs[1])
		if yes == next || no != next && c.blocks[block.Succs[1].Index].cold {
			c.jumpIf(in.A, false, no)
			c.jump(yes, next)
		} else {
			c.jumpIf(in.A, true, yes)
			c.jump(no, next)
		}
	case ir.OpSwitch:
		c.dispatch(c.inRegister(in.A, rdx), block, 0, len(block.Cases), next)
	}
}

func (c *compiler) jump(to, next amd64.Label) {
	if to != next {
		c.Jmp(to)
	}
}

// jumpIf jumps if whether cond is other than 0 equals truth.
func (c *compiler) jumpIf(cond ir.Ref, truth bool, to amd64.Label) {
	switch def := c.foldedDef(cond); {
	case !isJunction(def.Op) || def.B < 0:
		holds := c.test(cond)
		if !truth {
			holds = holds.Not()
		}
		c.Jcc(holds, to)
	case (def.Op == ir.OpOr) == truth:
		c.jumpIf(def.A, truth, to)
		c.jumpIf(def.B, truth, to)
	default:
		decided := c.NewLabel()
		c.jumpIf(def.A, !truth, decided)
		c.jumpIf(def.B, truth, to)
		c.Bind(decided)
	}
}

// test sets the flags, and returns the condition that means that r is not 0.
func (c *compiler) test(r ir.Ref) amd64.Cond {
	switch def := c.foldedDef(r); {
	case setsFlags(def.Op):
		return c.compare(def)
	case def.Op == ir.OpLoad:
		c.ALUImm(amd64.Cmp, amd64.Size(def.Size), c.accessed(def), 0)
	case def.Op == ir.OpAnd:
		if load := c.foldedDef(def.A); load.Op == ir.OpLoad && load.Size < 8 {
			c.TestImm(amd64.Size(load.Size), c.accessed(load), c.f.Consts[^def.B])
		} else if mask, ok := c.immediate(def.B); ok {
			c.TestImm(8, c.operand(def.A), mask)
		} else {
			c.Test(8, c.operand(def.B), c.inRegister(def.A, rax))
		}
	default:
		x := c.inRegister(r, rax)
		c.Test(8, x, x)
	}
	return amd64.NotEqual
}

// compare sets the flags, and returns the condition that means that in gives 1.
func (c *compiler) compare(in *ir.Instr) amd64.Cond {
	if in.Op.IsBulk() {
		c.compareBytes(in)
		return amd64.Equal
	}
	conds := [...]amd64.Cond{amd64.Equal, amd64.NotEqual, amd64.Less, amd64.LessEqual, amd64.Below, amd64.BelowEqual}
	size := amd64.Size(8)
	if def := c.foldedDef(in.A); def.Size != 0 && def.Size < 8 {
		// Both sides are then narrow and not negative.
		size, conds[2], conds[3] = amd64.Size(def.Size), amd64.Below, amd64.BelowEqual
	}
	if _, ok := c.immediate(in.A); ok {
		c.compareValues(size, in.B, in.A)
		return conds[in.Op-ir.OpEq].Swapped()
	}
	c.compareValues(size, in.A, in.B)
	return conds[in.Op-ir.OpEq]
}

func (c *compiler) compareValues(size amd64.Size, a, b ir.Ref) {
	if n, ok := c.immediate(b); ok {
		c.ALUImm(amd64.Cmp, size, c.operand(a), n)
	} else if y, ok := c.machineReg(b); ok {
		c.ALU(amd64.Cmp, size, c.operand(a), y)
	} else {
		c.ALU(amd64.Cmp, size, c.inRegister(a, rax), c.operand(b))
	}
}

func (c *compiler) setTruth(dst ir.Ref, holds amd64.Cond) {
	to := c.target(dst)
	c.Setcc(holds, rax)
	c.Movzx(1, to, rax)
	c.commit(dst, to)
}

func (c *compiler) choose(in *ir.Instr) {
	holds, yes, no := c.test(in.A), in.B, in.C
	to := c.target(in.Dst)
	if r, ok := c.machineReg(yes); ok && r == to || yes < 0 {
		holds, yes, no = holds.Not(), no, yes
	}
	source := c.inRegister(yes, rcx)
	if source == to && yes != no && c.regs[max(no, 0)].home != home(to) {
		to = rax
	}
	c.load(to, no)
	c.Cmov(holds, 8, to, source)
	c.commit(in.Dst, to)
}

func (c *compiler) checkRange(in *ir.Instr) {
	fail := c.failure(in.Site, in.A, in.B, in.C)
	lo, hasLo := c.number(in.B)
	hi, hasHi := c.number(in.C)
	if hasLo && hasHi && lo <= hi {
		c.Jcc(c.inSpan(c.inRegister(in.A, rdx), ir.Span{Lo: lo, Hi: hi}).Not(), fail)
		return
	}
	c.compareValues(8, in.A, in.B)
	c.Jcc(amd64.Less, fail)
	c.compareValues(8, in.A, in.C)
	c.Jcc(amd64.Greater, fail)
}

// inSpan sets the flags, and returns the condition that means that x is in span.
func (c *compiler) inSpan(x amd64.Reg, span ir.Span) amd64.Cond {
	switch {
	case span.Lo == span.Hi:
		c.aluNumber(amd64.Cmp, x, span.Lo)
		return amd64.Equal
	case span == ir.Span{Lo: -1 << 31, Hi: 1<<31 - 1}:
		c.Movsx(8, 4, rax, x)
		c.ALU(amd64.Cmp, 8, rax, x)
		return amd64.Equal
	}
	c.aluNumber(amd64.Cmp, c.rebased(x, span.Lo), span.Hi-span.Lo)
	return amd64.BelowEqual
}

// rebased returns x, or RAX, holding x-base.
func (c *compiler) rebased(x amd64.Reg, base int64) amd64.Reg {
	switch {
	case base == 0:
		return x
	case amd64.FitsInt32(-base):
		c.Lea(8, rax, amd64.At(x, int32(-base)))
	default:
		c.MovImm(8, rax, -base)
		c.ALU(amd64.Add, 8, rax, x)
	}
	return rax
}

const (
	minTableCases  = 5
	entriesPerCase = 8 // how sparse a jump table may be
)

type jumpTable struct {
	label   amd64.Label
	targets []amd64.Label
}

// dispatch jumps to the successor for x, which is none or one of the cases from
// first to before end.
func (c *compiler) dispatch(x amd64.Reg, block *ir.Block, first, end int, next amd64.Label) {
	otherwise, count := c.label(block.Succs[len(block.Cases)]), end-first
	if count < minTableCases {
		for i := first; i < end; i++ {
			c.Jcc(c.inSpan(x, block.Cases[i]), c.label(block.Succs[i]))
		}
		c.jump(otherwise, next)
		return
	}
	lo, hi := block.Cases[first].Lo, block.Cases[end-1].Hi
	if uint64(hi-lo) >= uint64(entriesPerCase*count) {
		middle, upper := (first+end)/2, c.NewLabel()
		c.aluNumber(amd64.Cmp, x, block.Cases[middle].Lo)
		c.Jcc(amd64.GreaterEqual, upper)
		c.dispatch(x, block, first, middle, 0)
		c.Bind(upper)
		c.dispatch(x, block, middle, end, next)
		return
	}
	table := jumpTable{c.NewLabel(), make([]amd64.Label, hi-lo+1)}
	for i := range table.targets {
		table.targets[i] = c.label(block.Succs[block.Target(lo+int64(i))])
	}
	c.tables = append(c.tables, table)
	index := c.rebased(x, lo)
	c.ALUImm(amd64.Cmp, 8, index, hi-lo)
	c.Jcc(amd64.Above, otherwise)
	c.LeaLabel(rcx, table.label)
	c.Movsx(8, 4, rax, amd64.Indexed(rcx, index, 4, 0))
	c.ALU(amd64.Add, 8, rax, rcx)
	c.JmpIndirect(rax)
}

func (c *compiler) emitTables() {
	for _, table := range c.tables {
		c.Align(4)
		c.Bind(table.label)
		for _, target := range table.targets {
			c.TableEntry(table.label, target)
		}
	}
}
