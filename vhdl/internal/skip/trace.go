package skip

import (
	"math"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

// A trace gives up beyond these, so that it costs little whatever the design does.
const (
	stepFuel     = 1 << 21 // instructions, and bytes of bulk operations, in one step
	maxCallDepth = 200
	maxRegisters = 1 << 20
	maxTerms     = 1 << 20
)

// tracer interprets IR on values. It changes the arena as period 0 does, and
// lowers the horizon to the first period that might take another path or use
// another address. Its methods report false if the trace is of no use: the
// horizon is too near, or the code would trap or be seen from outside.
type tracer struct {
	module *ir.Module
	memory *shadow
	terms  terms
	classes

	ignored  Range
	tracking bool // which bytes change

	horizon, needed int64
	fuel            int
	depth           int

	values    []value // those of the step that are not steady, from 1
	registers int     // of the calls in progress
	transit   []value // arguments and results
	loaded    []loaded
	tags      [3][]tag
	functions map[*ir.Func]*function
}

// function is what the tracer keeps of one.
type function struct {
	variables []ir.Ref
	uses      []int32
	copied    []bool   // by register: it may be stored as it is
	spare     []*frame // with the constants in place
}

// frame is the operands of a call: the constants, the last first, and then the registers.
// Most are steady, and only a number; the others have an index in tracer.values.
type frame struct {
	*function
	fn    *ir.Func
	first ir.Ref // the index of register 0
	slots []slot
}

type slot struct {
	n     int64
	value int32
}

func (f *frame) slot(r ir.Ref) *slot { return &f.slots[f.first+r] }

func (t *tracer) get(f *frame, r ir.Ref) value {
	s := f.slot(r)
	if s.value == 0 {
		return steady(s.n)
	}
	return t.values[s.value]
}

func (t *tracer) set(f *frame, r ir.Ref, v value) {
	s := slot{n: v.base}
	if !v.isSteady() || v.raw != 0 {
		s.value, t.values = int32(len(t.values)), append(t.values, v)
	}
	*f.slot(r) = s
}

func newTracer(m *ir.Module) tracer {
	return tracer{module: m, values: make([]value, 1), functions: map[*ir.Func]*function{}}
}

func (t *tracer) start(memory *shadow, needed int64, cells int) {
	t.memory, t.horizon, t.needed = memory, forever, needed
	t.terms.reset()
	t.resetClasses(cells)
}

// step traces the kernel for one time step.
func (t *tracer) step(run *ir.Func) bool {
	t.fuel, t.depth, t.registers, t.values, t.loaded = stepFuel, 0, 0, t.values[:1], t.loaded[:0]
	t.transit = append(t.transit[:0], steady(math.MaxInt64), steady(1))
	return t.call(run) && t.fixed(t.transit[0]) == 0 && t.fixed(t.transit[1]) == 0
}

// operand returns a value that the instruction computes with.
func (t *tracer) operand(f *frame, r ir.Ref) value {
	v := t.get(f, r)
	t.meet(v.class)
	return v
}

// result returns a value as one that has come from the operands of the instruction.
func (t *tracer) result(v value) value {
	if v.class = 0; !v.isSteady() || v.raw != 0 {
		v.class = t.present
	}
	return v
}

// bound lowers the horizon, on account of the operands of the instruction.
func (t *tracer) bound(periods int64) {
	t.horizon, t.horizons[t.present] = min(t.horizon, periods), min(t.horizons[t.present], periods)
}

// fixed returns the base of a value that must be the same in every period.
func (t *tracer) fixed(v value) int64 {
	t.meet(v.class)
	t.bound(v.unchanged())
	return v.base
}

func (t *tracer) holds(cond value) bool {
	if cond.isSteady() {
		return cond.base != 0
	}
	return t.fixed(cond.nonzero()) != 0
}

// call runs fn, with its arguments and then its results in transit.
func (t *tracer) call(fn *ir.Func) bool {
	// Building a function changes the arena in ways that cannot be undone.
	if fn.Blocks == nil || t.depth == maxCallDepth || t.registers+len(fn.IsVar) > maxRegisters {
		return false
	}
	f := t.newFrame(fn)
	defer func() { f.spare = append(f.spare, f) }()
	t.depth, t.registers = t.depth+1, t.registers+len(fn.IsVar)
	for block := fn.Blocks[0]; block != nil; block = t.leave(f, block) {
		t.fuel -= len(block.Instrs)
		if t.fuel < 0 || t.horizon < t.needed || len(t.terms) > maxTerms || t.memory.count > maxPages || !t.block(f, block.Instrs) {
			return false
		}
	}
	t.depth, t.registers = t.depth-1, t.registers-len(fn.IsVar)
	return true
}

func (t *tracer) newFrame(fn *ir.Func) (f *frame) {
	known := t.function(fn)
	if last := len(known.spare) - 1; last >= 0 {
		f, known.spare = known.spare[last], known.spare[:last]
	} else {
		f = &frame{known, fn, ir.Ref(len(fn.Consts)), make([]slot, len(fn.Consts)+len(fn.IsVar))}
		for i, n := range fn.Consts {
			f.slot(^ir.Ref(i)).n = n
		}
	}
	for i, v := range t.transit {
		t.set(f, ir.Ref(1+i), v)
	}
	for _, r := range known.variables {
		*f.slot(r) = slot{}
	}
	return f
}

// block traces all but the terminator.
func (t *tracer) block(f *frame, code []ir.Instr) bool {
	for ; len(code) > 1; code = code[1:] {
		in := &code[0]
		if t.present = 0; in.Op == ir.OpLoad && t.setsNoBits(f, code) {
			code = code[2:]
		} else if !t.steadyInstr(f, in) && !t.instr(f, in) {
			return false
		}
	}
	t.present = 0
	return code[0].Op != ir.OpTrap
}

// steadyInstr carries out a common instruction on steady operands, and reports whether it was one.
func (t *tracer) steadyInstr(f *frame, in *ir.Instr) bool {
	if in.Op > ir.OpStore {
		return false
	}
	a, b := f.slot(in.A), f.slot(in.B)
	switch {
	case in.Op == ir.OpMove:
		*f.slot(in.Dst) = *a
	case a.value != 0:
		return false
	case in.Op == ir.OpSelect && a.n != 0:
		*f.slot(in.Dst) = *b
	case in.Op == ir.OpSelect:
		*f.slot(in.Dst) = *f.slot(in.C)
	case in.Op == ir.OpLoad:
		return t.loadSteady(f, in, int64(uint32(a.n+int64(in.Aux))))
	case in.Op.IsArithmetic() && b.value == 0:
		*f.slot(in.Dst) = slot{n: ir.Eval(in.Op, a.n, b.n)}
	default:
		return false
	}
	return true
}

// setsNoBits recognises a load, an or with zero and a store back. That is how a
// flag is not set, and it must not count as a use of the other flags of its word.
func (t *tracer) setsNoBits(f *frame, code []ir.Instr) bool {
	if len(code) < 4 || code[1].Op != ir.OpOr || code[2].Op != ir.OpStore {
		return false
	}
	load, or, store := &code[0], &code[1], &code[2]
	if load.A >= 0 || store.A != load.A || store.Aux != load.Aux || store.Size != load.Size || or.A != load.Dst || store.B != or.Dst ||
		f.uses[load.Dst] != 1 || f.uses[or.Dst] != 1 || t.get(f, or.B).base != 0 {
		return false
	}
	t.fixed(t.get(f, or.B))
	return true
}

func (t *tracer) function(fn *ir.Func) *function {
	known := t.functions[fn]
	if known == nil {
		known = &function{uses: fn.CountUses(nil)}
		known.copied = make([]bool, len(fn.IsVar))
		for _, block := range fn.Blocks {
			for i := range block.Instrs {
				if in := &block.Instrs[i]; !in.Op.IsArithmetic() && in.Op != ir.OpBranch && in.Op != ir.OpLoad {
					fn.Uses(in, func(r *ir.Ref) { known.copied[max(*r, 0)] = true })
				}
			}
		}
		for r, isVar := range fn.IsVar {
			if isVar {
				known.variables = append(known.variables, ir.Ref(r))
			}
		}
		t.functions[fn] = known
	}
	return known
}

// leave carries out the terminator of a block, and returns the next, if any.
func (t *tracer) leave(f *frame, block *ir.Block) *ir.Block {
	switch in := block.Last(); in.Op {
	case ir.OpJump:
		return block.Succs[0]
	case ir.OpBranch:
		if cond := f.slot(in.A); cond.value == 0 {
			return block.Succs[ir.Truth(cond.n == 0)]
		}
		return block.Succs[ir.Truth(!t.holds(t.operand(f, in.A)))]
	case ir.OpSwitch:
		x := t.operand(f, in.A)
		target := block.Target(x.base)
		if t.bound(x.until); x.slope != 0 {
			span := caseAround(block, x.base, target)
			t.bound(x.within(span.Lo, span.Hi))
		}
		return block.Succs[target]
	default:
		t.send(f, in)
		return nil
	}
}

// caseAround returns the case that holds x, or the gap between cases that does.
func caseAround(block *ir.Block, x int64, target int) ir.Span {
	if target < len(block.Cases) {
		return block.Cases[target]
	}
	gap := ir.Span{Lo: math.MinInt64, Hi: math.MaxInt64}
	for _, c := range block.Cases {
		if c.Hi < x {
			gap.Lo = c.Hi + 1
		} else {
			gap.Hi = min(gap.Hi, c.Lo-1)
		}
	}
	return gap
}

func (t *tracer) send(f *frame, in *ir.Instr) {
	t.transit = t.transit[:0]
	for _, r := range f.fn.Args(in) {
		t.transit = append(t.transit, t.get(f, r))
	}
}

func (t *tracer) instr(f *frame, in *ir.Instr) bool {
	switch {
	case in.Op.IsArithmetic():
		t.set(f, in.Dst, t.result(t.arithmetic(in.Op, t.operand(f, in.A), t.operand(f, in.B))))
	case in.Op == ir.OpLoad || in.Op == ir.OpLoadSigned:
		t.set(f, in.Dst, t.result(t.load(in, t.address(t.operand(f, in.A), in.Aux))))
	case in.Op == ir.OpStore:
		t.store(int(in.Size), t.address(t.operand(f, in.A), in.Aux), t.operand(f, in.B))
	case in.Op == ir.OpSelect:
		cond, chosen := t.operand(f, in.A).nonzero(), in.B
		if cond.base == 0 {
			chosen = in.C
		}
		t.set(f, in.Dst, t.result(t.operand(f, chosen).limited(cond.until)))
	case in.Op.IsChecked():
		a, b := t.operand(f, in.A), t.operand(f, in.B)
		result, until := checked(in.Op, a, b)
		t.set(f, in.Dst, t.result(result))
		t.bound(until)
		_, ok := ir.EvalChecked(in.Op, a.base, b.base)
		return ok
	case in.Op == ir.OpTrapIf:
		return !t.holds(t.operand(f, in.A))
	case in.Op == ir.OpCheckRange:
		x := t.operand(f, in.A)
		return t.holds(t.arithmetic(ir.OpLe, t.operand(f, in.B), x)) && t.holds(t.arithmetic(ir.OpLe, x, t.operand(f, in.C)))
	case in.Op.IsBulk():
		return t.bulk(f, in)
	case in.Op.IsCall():
		return t.callOut(f, in)
	}
	return true
}

func (t *tracer) arithmetic(op ir.Op, a, b value) value {
	if a.isSteady() && b.isSteady() {
		return steady(ir.Eval(op, a.base, b.base))
	}
	if op == ir.OpEq || op == ir.OpNe {
		if same, ok := t.equalLoaded(a, b); ok {
			same.base ^= ir.Truth(op == ir.OpNe)
			return same
		}
	}
	return arithmetic(op, a, b)
}

func (t *tracer) callOut(f *frame, in *ir.Instr) bool {
	t.send(f, in)
	if in.Op == ir.OpCallHost {
		if !t.callHost(t.module.Hosts[in.Aux]) {
			return false
		}
	} else {
		id := int64(in.Aux)
		if in.Op == ir.OpCallIndirect {
			id = t.fixed(t.get(f, in.A))
		}
		if callee, err := t.module.Callee(id, int(in.C), int(in.D)); err != nil || !t.call(callee) {
			return false
		}
	}
	for i, r := range f.fn.Rets(in) {
		t.set(f, r, t.transit[i])
	}
	return true
}

func (t *tracer) callHost(h *ir.Host) bool {
	if !h.Pure {
		return false
	}
	args, results := make([]int64, h.Params), make([]int64, h.Results)
	for i, v := range t.transit {
		args[i] = t.fixed(v)
	}
	if h.Call(args, results) != nil {
		return false
	}
	t.transit = t.transit[:0]
	for _, n := range results {
		t.transit = append(t.transit, steady(n))
	}
	return true
}
