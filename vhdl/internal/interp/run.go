package interp

import "github.com/riser-sim/riser/vhdl/internal/ir"

// run is the loop of the interpreter. It spells out the commonest operations,
// and leaves the others to their definitions in package ir.
func (e *Engine) run(p *body, r []int64) *ir.Trap {
	arena, steps := e.module.Arena, p.steps
	for pc := int32(0); ; {
		s := &steps[pc]
		pc++
		switch s.op {
		default:
			r[s.dst] = ir.Eval(s.op, r[s.a], r[s.b])
		case ir.OpMove:
			r[s.dst] = r[s.a]
		case ir.OpAdd:
			r[s.dst] = r[s.a] + r[s.b]
		case ir.OpSub:
			r[s.dst] = r[s.a] - r[s.b]
		case ir.OpAnd:
			r[s.dst] = r[s.a] & r[s.b]
		case ir.OpOr:
			r[s.dst] = r[s.a] | r[s.b]
		case ir.OpShl:
			r[s.dst] = r[s.a] << (r[s.b] & 63)
		case ir.OpEq:
			r[s.dst] = ir.Truth(r[s.a] == r[s.b])
		case ir.OpNe:
			r[s.dst] = ir.Truth(r[s.a] != r[s.b])
		case ir.OpLt:
			r[s.dst] = ir.Truth(r[s.a] < r[s.b])
		case ir.OpLe:
			r[s.dst] = ir.Truth(r[s.a] <= r[s.b])
		case ir.OpSelect:
			if r[s.a] != 0 {
				r[s.dst] = r[s.b]
			} else {
				r[s.dst] = r[s.c]
			}
		case ir.OpAddChecked, ir.OpSubChecked, ir.OpMulChecked:
			result, ok := ir.EvalChecked(s.op, r[s.a], r[s.b])
			if !ok {
				return ir.CheckFailed(s.source.Site, r[s.a], r[s.b], 0)
			}
			r[s.dst] = result
		case ir.OpTrap, ir.OpTrapIf:
			if s.op == ir.OpTrap || r[s.a] != 0 {
				return ir.CheckFailed(s.source.Site, r[s.b], r[s.c], r[s.d])
			}
		case ir.OpCheckRange:
			if x := r[s.a]; x < r[s.b] || x > r[s.c] {
				return ir.CheckFailed(s.source.Site, x, r[s.b], r[s.c])
			}
		case ir.OpLoad:
			r[s.dst] = arena.Load(int(s.size), r[s.a]+int64(s.aux))
		case ir.OpLoadSigned:
			r[s.dst] = arena.LoadSigned(int(s.size), r[s.a]+int64(s.aux))
		case ir.OpStore:
			arena.Store(int(s.size), r[s.a]+int64(s.aux), r[s.b])
		case ir.OpCopy, ir.OpFill, ir.OpMap1, ir.OpMap2, ir.OpUnpack:
			e.module.Bulk(s.source, r[s.a], r[s.b], r[s.c], r[s.d])
			e.fuel -= int(ir.BulkLength(s.op, r[s.d]) >> 6)
		case ir.OpEqual, ir.OpBinary, ir.OpPack:
			r[s.dst] = e.module.Bulk(s.source, r[s.a], r[s.b], 0, r[s.d])
			e.fuel -= int(ir.BulkLength(s.op, r[s.d]) >> 6)
		case ir.OpCall, ir.OpCallIndirect, ir.OpCallHost:
			if trap := e.callOut(p, s, r); trap != nil {
				return trap
			}
		case ir.OpReturn:
			for i, slot := range p.lists[s.b : s.b+s.c] {
				e.values[i] = r[slot]
			}
			return nil
		case ir.OpJump, ir.OpBranch, ir.OpSwitch:
			pc = s.b
			if s.op == ir.OpBranch && r[s.a] == 0 {
				pc = s.c
			} else if s.op == ir.OpSwitch {
				table := &p.switches[s.b]
				pc = table.targets[table.block.Target(r[s.a])]
			}
			if e.fuel--; e.fuel < 0 {
				if trap := e.poll(); trap != nil {
					return trap
				}
			}
		}
	}
}
