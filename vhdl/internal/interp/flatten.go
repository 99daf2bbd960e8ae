package interp

import "github.com/riser-sim/riser/vhdl/internal/ir"

// step is an instruction with frame indexes for operands. Slot 0 stays zero and
// stands for an absent one. A jump goes to b, a branch to b or c, and a switch
// to one of switches[b].
type step struct {
	op         ir.Op
	size       uint8
	dst        int32
	a, b, c, d int32
	aux        int32
	source     *ir.Instr
}

type switchTable struct {
	block   *ir.Block
	targets []int32
}

// body is a function ready to run.
type body struct {
	fn        *ir.Func
	steps     []step
	lists     []int32
	switches  []switchTable
	variables []int32
	spare     [][]int64 // frames, with their constants in place
}

func flatten(f *ir.Func) *body {
	p := &body{fn: f, lists: make([]int32, len(f.Lists))}
	for i, r := range f.Lists {
		p.lists[i] = p.slot(r)
	}
	for r, isVar := range f.IsVar {
		if isVar {
			p.variables = append(p.variables, int32(r))
		}
	}
	starts := make([]int32, len(f.Blocks)+1)
	for i, block := range f.Blocks {
		starts[i+1] = starts[i] + int32(len(block.Instrs))
		if fallsThrough(block) {
			starts[i+1]--
		}
	}
	p.steps = make([]step, 0, starts[len(f.Blocks)]+1)
	for _, block := range f.Blocks {
		for i := range block.Instrs {
			p.steps = append(p.steps, p.newStep(&block.Instrs[i]))
		}
		p.link(block, starts)
	}
	return p
}

func fallsThrough(block *ir.Block) bool {
	return len(block.Succs) == 1 && block.Succs[0].Index == block.Index+1
}

func (p *body) slot(r ir.Ref) int32 {
	if r < 0 {
		return int32(len(p.fn.IsVar)) + int32(^r)
	}
	return int32(r)
}

func (p *body) newStep(in *ir.Instr) step {
	return step{
		op: in.Op, size: in.Size, dst: int32(in.Dst), aux: in.Aux, source: in,
		a: p.slot(in.A), b: p.slot(in.B), c: p.slot(in.C), d: p.slot(in.D),
	}
}

// link gives the last step, the terminator of block, its targets.
func (p *body) link(block *ir.Block, starts []int32) {
	s := &p.steps[len(p.steps)-1]
	switch {
	case fallsThrough(block):
		p.steps = p.steps[:len(p.steps)-1]
	case s.op == ir.OpJump:
		s.b = starts[block.Succs[0].Index]
	case s.op == ir.OpBranch:
		s.b, s.c = starts[block.Succs[0].Index], starts[block.Succs[1].Index]
	case s.op == ir.OpSwitch:
		table := switchTable{block: block}
		for _, succ := range block.Succs {
			table.targets = append(table.targets, starts[succ.Index])
		}
		s.b = int32(len(p.switches))
		p.switches = append(p.switches, table)
	}
}

func (p *body) newFrame() []int64 {
	last := len(p.spare) - 1
	if last < 0 {
		frame := make([]int64, len(p.fn.IsVar)+len(p.fn.Consts))
		copy(frame[len(p.fn.IsVar):], p.fn.Consts)
		return frame
	}
	frame := p.spare[last]
	p.spare = p.spare[:last]
	for _, r := range p.variables {
		frame[r] = 0
	}
	return frame
}
