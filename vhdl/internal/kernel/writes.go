package kernel

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

// noteWrites has the function of a process set a cell wherever it may write to its
// large variables, such as a RAM, which would take too long to compare.
func (p *Process) noteWrites(cell int64) {
	f := p.fn
	local := make([]bool, len(f.IsVar)) // of the registers that point into the scratch stack
	f.Consts = append(f.Consts, cell, 1)
	note := ir.Instr{Op: ir.OpStore, Size: 1, A: ^ir.Ref(len(f.Consts) - 2), B: ^ir.Ref(len(f.Consts) - 1)}
	for _, block := range f.Blocks {
		writes := false
		for i := range block.Instrs {
			switch in := &block.Instrs[i]; {
			case in.Op == ir.OpLoad:
				local[in.Dst] = in.A < 0 && f.Consts[^in.A] == ir.AddrStack
			case in.Op == ir.OpAdd:
				local[in.Dst] = in.A > 0 && local[in.A] && in.B < 0
			case in.Op.IsCall():
				writes = writes || in.Op != ir.OpCallHost
			case in.Op != ir.OpStore && (!in.Op.IsBulk() || in.Dst != 0):
			case in.A > 0:
				writes = writes || !local[in.A]
			default:
				addr := f.Consts[^in.A] + int64(in.Aux)*ir.Truth(in.Op == ir.OpStore)
				writes = writes || slices.ContainsFunc(p.variables(true), func(at span) bool { return at.covers(span{addr, addr + 1}) })
			}
		}
		if writes {
			block.Instrs = slices.Insert(slices.Clone(block.Instrs), len(block.Instrs)-1, note)
		}
	}
}
