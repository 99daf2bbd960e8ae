package opt

import (
	"math/bits"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

// maxNumbered bounds the table of value numbers. A collision forgets a value.
const maxNumbered = 1 << 12

// simplifier rebuilds a function in one walk over its blocks. It numbers values
// (algebra.go), follows their ranges (ranges.go) and remembers what variables
// and memory hold (memory.go), so that each finding feeds the others at once.
type simplifier struct {
	module *ir.Module
	f      *ir.Func
	dom    *ir.Graph
	block  int32 // the one being rebuilt
	out    []ir.Instr

	renamed  []ir.Ref // by old register
	values   []value  // by new register
	consts   ir.Constants
	numbered []ir.Ref
	narrowed []narrowing
	known    knowledge
	entries  []entry // by block
}

// value is what is known of a register.
type value struct {
	op       ir.Op
	isVar    bool
	a, b, c  ir.Ref  // for a variable that is set once, a is its value
	block    int32   // where it is defined, or a variable was last set
	narrowed int32   // index of the latest narrowing
	span     ir.Span // holds wherever the register can be read

	sets, setsSeen int32 // of a variable
}

// entry sums up the edges into a block that can be taken, from earlier blocks.
type entry struct {
	edges int32
	cond  ir.Ref // of the branch, if there is one edge
	truth bool
	facts factSet
}

func (o *Optimizer) simplify() {
	s := &o.simplifier
	s.reset(o.module, o.f, o.spare)
	o.graph.FindDominators(o.f)
	s.dom = &o.graph
	s.entries[0].edges = 1
	for i, block := range o.f.Blocks {
		s.block = int32(i)
		if s.enter(s.dom.Predecessors(s.block)) {
			s.rebuild(block)
		}
	}
	o.f.IsVar = o.f.IsVar[:0]
	for i := range s.values {
		o.f.IsVar = append(o.f.IsVar, s.values[i].isVar)
	}
	o.code, o.spare = s.out, o.code
	o.reorder()
}

func (s *simplifier) reset(m *ir.Module, f *ir.Func, buffer []ir.Instr) {
	size := f.Size()
	*s = simplifier{
		module: m, f: f, out: slices.Grow(buffer[:0], size),
		renamed: ir.Zeroed(s.renamed, len(f.IsVar)), values: ir.Zeroed(s.values, 1),
		consts:   s.consts,
		numbered: ir.Zeroed(s.numbered, min(maxNumbered, 2<<bits.Len(uint(size)))),
		narrowed: ir.Zeroed(s.narrowed, 1), entries: ir.Zeroed(s.entries, len(f.Blocks)),
	}
	s.consts.Reset(f.Consts)
	for r := 1; r < len(f.IsVar); r++ {
		if f.IsVar[r] {
			s.renamed[r] = s.register(value{isVar: true})
		} else if r <= f.Params {
			s.renamed[r] = s.register(value{span: everything})
		}
	}
	for _, block := range f.Blocks {
		for i := range block.Instrs {
			if dst := block.Instrs[i].Dst; f.IsVar[dst] {
				s.values[s.renamed[dst]].sets++
			}
		}
	}
}

// enter gathers what holds at the start of the block, and reports whether
// control may reach it.
func (s *simplifier) enter(preds []int32) bool {
	e := &s.entries[s.block]
	loops, sideEntry := false, false
	for _, pred := range preds {
		if pred >= s.block {
			loops = true
			sideEntry = sideEntry || !s.dom.Dominates(s.block, pred)
		}
	}
	if e.edges == 0 && sideEntry && s.entries[s.dom.Parent[s.block]].edges > 0 {
		e.edges = 1
	}
	if loops {
		s.known.live = 0
	} else {
		s.known.live = s.known.surviving(e.facts)
		if e.edges == 1 && e.cond != 0 {
			s.assume(e.cond, e.truth)
		}
	}
	return e.edges > 0
}

func (s *simplifier) rebuild(block *ir.Block) {
	start := len(s.out)
	rename := func(r *ir.Ref) {
		if *r > 0 {
			*r = s.current(s.renamed[*r])
		}
	}
	for i := range block.Instrs {
		in := &block.Instrs[i]
		s.f.Uses(in, rename)
		if result := s.instr(in); result != 0 {
			s.renamed[in.Dst] = result
		}
	}
	block.Instrs = slices.Clip(s.out[start:])
	s.leave(block)
}

// current returns r, or the constant that it must be here.
func (s *simplifier) current(r ir.Ref) ir.Ref {
	if r > 0 && s.values[r].narrowed != 0 {
		if span := s.span(r); span.Lo == span.Hi {
			return s.constant(span.Lo)
		}
	}
	return r
}

// instr rebuilds one instruction, and returns what stands for its result.
func (s *simplifier) instr(in *ir.Instr) ir.Ref {
	switch {
	case in.Op == ir.OpMove:
		return s.move(in)
	case in.Op.IsArithmetic():
		return s.op(in.Op, in.A, in.B)
	case in.Op == ir.OpSelect:
		return s.choose(in.A, in.B, in.C)
	case in.Op.IsChecked():
		return s.checked(in)
	case in.Op == ir.OpTrapIf:
		s.trapIf(in)
	case in.Op == ir.OpCheckRange:
		s.checkRange(in)
	case in.Op == ir.OpLoad || in.Op == ir.OpLoadSigned:
		return s.load(in.Op, s.place(in.A, int64(in.Aux), int64(in.Size)))
	case in.Op == ir.OpStore:
		s.store(s.place(in.A, int64(in.Aux), int64(in.Size)), in.B)
	case in.Op.IsBulk():
		return s.bulk(in)
	case in.Op.IsCall():
		s.call(in)
	default:
		s.emit(*in)
	}
	return 0
}

func (s *simplifier) move(in *ir.Instr) ir.Ref {
	switch {
	case s.f.IsVar[in.Dst]:
		s.setVar(s.renamed[in.Dst], in.A)
		return 0
	case in.A > 0 && s.values[in.A].isVar:
		return s.getVar(in.A)
	}
	return in.A
}

func (s *simplifier) call(in *ir.Instr) {
	rets := s.f.Rets(in)
	for i, old := range rets {
		rets[i] = s.register(value{span: everything})
		s.renamed[old] = rets[i]
	}
	if in.Op != ir.OpCallHost || !s.module.Hosts[in.Aux].Pure {
		s.known.forgetMemory()
	}
	s.emit(*in)
}

// leave settles the terminator if it can, and hands what is known to the successors.
func (s *simplifier) leave(block *ir.Block) {
	last := block.Last()
	switch last.Op {
	case ir.OpBranch:
		if def := s.def(last.A); def.op == ir.OpEq && s.is(def.b, 0) {
			last.A, block.Succs[0], block.Succs[1] = def.a, block.Succs[1], block.Succs[0]
		}
		if truth, known := s.truth(last.A); known {
			jump(block, block.Succs[ir.Truth(!truth)])
		}
	case ir.OpSwitch:
		if x, known := s.number(last.A); known {
			jump(block, block.Succs[block.Target(x)])
		}
	}
	for i, succ := range block.Succs {
		if succ.Index <= block.Index {
			continue
		}
		e, facts := &s.entries[succ.Index], s.known.factSet
		if e.edges++; e.edges > 1 {
			facts.live &= s.known.surviving(e.facts)
		} else if last.Op == ir.OpBranch {
			e.cond, e.truth = last.A, i == 0
		}
		e.facts = facts
	}
}

func (s *simplifier) emit(in ir.Instr) { s.out = append(s.out, in) }

func (s *simplifier) register(v value) ir.Ref {
	v.block = s.block
	s.values = append(s.values, v)
	return ir.Ref(len(s.values) - 1)
}

// define emits an instruction whose result lies in span.
func (s *simplifier) define(in ir.Instr, span ir.Span) ir.Ref {
	in.Dst = s.register(value{op: in.Op, a: in.A, b: in.B, c: in.C, span: span})
	s.emit(in)
	return in.Dst
}

// pure is define for an operation that depends on its operands alone, so that
// an earlier result may serve.
func (s *simplifier) pure(in ir.Instr, span ir.Span) ir.Ref {
	if span.Lo == span.Hi {
		return s.constant(span.Lo)
	}
	hash := (uint32(in.Op)*0x01000193 + uint32(in.A)*0x9e3779b1 + uint32(in.B)*0x85ebca6b + uint32(in.C)) * 0xc2b2ae35
	slot := &s.numbered[int(hash>>16)&(len(s.numbered)-1)]
	if v := &s.values[*slot]; v.op == in.Op && v.a == in.A && v.b == in.B && v.c == in.C && s.dom.Dominates(v.block, s.block) {
		return s.current(*slot)
	}
	*slot = s.define(in, span)
	return *slot
}

func (s *simplifier) constant(n int64) ir.Ref {
	r := s.consts.Ref(n)
	s.f.Consts = s.consts.Values
	return r
}

// number returns the value of a constant.
func (s *simplifier) number(r ir.Ref) (int64, bool) {
	if r >= 0 {
		return 0, false
	}
	return s.f.Consts[^r], true
}

func (s *simplifier) is(r ir.Ref, n int64) bool { return r < 0 && s.f.Consts[^r] == n }

// def returns the definition of r, which for a constant has no operation.
func (s *simplifier) def(r ir.Ref) *value { return &s.values[max(r, 0)] }
