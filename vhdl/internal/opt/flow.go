package opt

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

const (
	maxThreadedSize  = 5 // instructions in a block that is copied
	maxThreadedChain = 6 // blocks copied into one edge
)

// thread copies a block that only tests a variable into each predecessor that
// has just set it. Simplify then branches on the value itself, or not at all,
// so a short-circuit condition costs no more than its jumps.
func (o *Optimizer) thread() {
	o.uses = o.f.CountUses(o.uses)
	changed := false
	for _, block := range o.f.Blocks {
		for i, succ := range block.Succs {
			if succ.Index <= block.Index || block.Last().Op == ir.OpSwitch || !o.testsLastSet(succ, block) {
				continue
			}
			edge := &ir.Block{Index: len(o.f.Blocks), Cold: block.Cold || succ.Cold}
			o.f.Blocks = append(o.f.Blocks, edge)
			o.absorb(edge, succ)
			for n := 1; n < maxThreadedChain && len(edge.Succs) == 1 && o.testsLastSet(edge.Succs[0], edge); n++ {
				edge.Instrs = edge.Instrs[:len(edge.Instrs)-1]
				o.absorb(edge, edge.Succs[0])
			}
			block.Succs[i], changed = edge, true
		}
	}
	if changed {
		o.reorder()
	}
}

// testsLastSet reports whether block can be copied, and starts by reading a
// variable that pred sets near its end.
func (o *Optimizer) testsLastSet(block, pred *ir.Block) bool {
	first := block.Instrs[0]
	if len(block.Instrs) > maxThreadedSize || first.Op != ir.OpMove || first.A < 0 || !o.f.IsVar[first.A] {
		return false
	}
	tail := pred.Instrs[max(0, len(pred.Instrs)-maxThreadedSize):]
	return slices.ContainsFunc(tail, func(in ir.Instr) bool { return in.Dst == first.A }) && o.selfContained(block)
}

// selfContained reports whether a block only moves, compares and branches, and
// nothing else uses its temporaries.
func (o *Optimizer) selfContained(block *ir.Block) bool {
	for _, in := range block.Instrs {
		if in.Op != ir.OpMove && !in.Op.IsComparison() && in.Op != ir.OpBranch && in.Op != ir.OpJump {
			return false
		}
		if in.Dst == 0 || o.f.IsVar[in.Dst] {
			continue
		}
		var local int64
		for _, user := range block.Instrs {
			local += ir.Truth(user.A == in.Dst) + ir.Truth(user.B == in.Dst)
		}
		if int(in.Dst) >= len(o.uses) || local != int64(o.uses[in.Dst]) {
			return false
		}
	}
	return true
}

// absorb appends a copy of a self-contained block, with temporaries of its own.
func (o *Optimizer) absorb(into, block *ir.Block) {
	start := len(into.Instrs)
	into.Instrs, into.Succs = append(into.Instrs, block.Instrs...), slices.Clone(block.Succs)
	copied := into.Instrs[start:]
	for i := range copied {
		old, fresh := copied[i].Dst, ir.Ref(len(o.f.IsVar))
		if old == 0 || o.f.IsVar[old] {
			continue
		}
		o.f.IsVar = append(o.f.IsVar, false)
		copied[i].Dst = fresh
		for k := range copied {
			o.f.Uses(&copied[k], func(r *ir.Ref) {
				if *r == old {
					*r = fresh
				}
			})
		}
	}
}

// tidy sends edges past blocks that only jump, and joins each block to a
// successor that nothing else enters.
func (o *Optimizer) tidy() {
	for _, block := range slices.Backward(o.f.Blocks) {
		for i, succ := range block.Succs {
			if len(succ.Instrs) == 1 && succ.Last().Op == ir.OpJump {
				block.Succs[i] = succ.Succs[0]
			}
		}
		if block.Last().Op == ir.OpBranch && block.Succs[0] == block.Succs[1] {
			jump(block, block.Succs[0])
		}
	}
	o.reorder()
	o.uses = ir.Zeroed(o.uses, len(o.f.Blocks))
	entries := o.uses
	entries[0]++
	for _, block := range o.f.Blocks {
		for _, succ := range block.Succs {
			entries[succ.Index]++
		}
	}
	for _, block := range o.f.Blocks {
		for len(block.Succs) == 1 && entries[block.Succs[0].Index] == 1 {
			next := block.Succs[0]
			block.Instrs = append(block.Instrs[:len(block.Instrs)-1], next.Instrs...)
			block.Succs, block.Cases, next.Succs = next.Succs, next.Cases, nil
		}
	}
	o.reorder()
}

// jump replaces the terminator of a block that has successors.
func jump(block, to *ir.Block) {
	*block.Last() = ir.Instr{Op: ir.OpJump}
	block.Succs, block.Cases = append(block.Succs[:0], to), nil
}

// sweep removes instructions whose results nothing needs.
func (o *Optimizer) sweep() {
	o.uses = o.f.CountUses(o.uses)
	release := func(r *ir.Ref) {
		if *r > 0 {
			o.uses[*r]--
		}
	}
	for _, block := range slices.Backward(o.f.Blocks) {
		kept := len(block.Instrs)
		for i := kept - 1; i >= 0; i-- {
			if in := &block.Instrs[i]; in.Dst != 0 && o.uses[in.Dst] == 0 && !in.Op.IsChecked() {
				o.f.Uses(in, release)
			} else {
				kept--
				block.Instrs[kept] = *in
			}
		}
		block.Instrs = block.Instrs[kept:]
	}
}
