package kernel

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

// noteWrites has the function of a process set a cell wherever it may write to its
// large variables, such as a RAM, which would take too long to compare.
func (p *Process) noteWrites(cell int64) {
	f := p.fn
	local := make([]bool, len(f.IsVar)) // of the registers that point into the scratch stack, a queue or a log
	f.Consts = append(f.Consts, cell, 1)
	note := ir.Instr{Op: ir.OpStore, Size: 1, A: ^ir.Ref(len(f.Consts) - 2), B: ^ir.Ref(len(f.Consts) - 1)}
	for _, block := range f.Blocks {
		writes := false
		for i := range block.Instrs {
			switch in := &block.Instrs[i]; {
			case in.Op == ir.OpLoad:
				local[in.Dst] = in.A < 0 && p.holdsPointer(f.Consts[^in.A])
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

// holdsPointer reports whether a cell holds the end of the scratch stack, or of a list of one of the drivers.
func (p *Process) holdsPointer(cell int64) bool {
	return cell == ir.AddrStack || slices.ContainsFunc(p.drivers, func(d *driver) bool {
		return d.timed && d.queued && cell == d.pending+listEnd || d.log != 0 && cell == d.log+listEnd
	})
}
