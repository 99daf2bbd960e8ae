package native

import "github.com/riser-sim/riser/vhdl/internal/ir"

// maxConditionDepth bounds the nesting of ands and ors that become jumps.
const maxConditionDepth = 6

var noDefinition ir.Instr

// folder marks the temporaries that need no register, because the instruction
// that uses them can compute them: conditions, addresses and memory operands.
type folder struct {
	*compiler
	block int32
	epoch int32 // changes whenever memory may
}

func (c *compiler) fold() {
	c.uses = c.f.CountUses(c.uses)
	f := folder{compiler: c}
	for i, block := range c.f.Blocks {
		f.block = int32(i)
		for k := range block.Instrs {
			f.instr(&block.Instrs[k])
		}
	}
	for r := range c.regs {
		if reg := &c.regs[r]; reg.offsetUses > 0 && reg.offsetUses == c.uses[r] {
			reg.folded = true
		}
	}
}

// definition returns the instruction that computes r, or one with no operation.
func (c *compiler) definition(r ir.Ref) *ir.Instr {
	if r > 0 && c.regs[r].def != nil {
		return c.regs[r].def
	}
	return &noDefinition
}

// foldedDef is definition for a folded temporary.
func (c *compiler) foldedDef(r ir.Ref) *ir.Instr {
	if r > 0 && c.regs[r].folded {
		return c.regs[r].def
	}
	return &noDefinition
}

// movable returns the definition of r, if it may be put off until here.
func (f *folder) movable(r ir.Ref) *ir.Instr {
	if r > 0 && f.uses[r] == 1 {
		if reg := &f.regs[r]; reg.block == f.block && (!reg.readsMemory || reg.epoch == f.epoch) {
			return f.definition(r)
		}
	}
	return &noDefinition
}

func (f *folder) take(r ir.Ref) { f.regs[r].folded = true }

func (f *folder) instr(in *ir.Instr) {
	switch {
	case in.Op == ir.OpBranch || in.Op == ir.OpTrapIf:
		f.condition(in.A, maxConditionDepth)
	case in.Op == ir.OpSelect:
		f.condition(in.A, 0)
	case in.Op.IsComparison():
		f.comparison(in)
	case isALU(in.Op):
		f.arithmetic(in)
	case in.Op == ir.OpLoad || in.Op == ir.OpLoadSigned:
		f.address(in.A)
	case in.Op == ir.OpStore:
		f.address(in.A)
		f.update(in)
	case in.Op.IsBulk():
		f.offset(in.A)
		if in.Op != ir.OpFill && in.Op != ir.OpUnpack {
			f.offset(in.B)
			f.offset(in.C)
		}
	case in.Op.HasList():
		for _, r := range f.f.Args(in) {
			f.offset(r)
		}
	}
	if in.Dst == 0 {
		f.epoch += int32(ir.Truth(in.Op >= ir.OpStore))
	} else if !f.f.IsVar[in.Dst] {
		reads := in.Op >= ir.OpLoad || f.regs[max(in.A, 0)].readsMemory || f.regs[max(in.B, 0)].readsMemory
		reg := &f.regs[in.Dst]
		reg.def, reg.block, reg.epoch, reg.readsMemory = in, f.block, f.epoch, reads
	}
}

// setsFlags reports whether an operation leaves its result in the flags.
func setsFlags(op ir.Op) bool { return op.IsComparison() || op == ir.OpEqual || op == ir.OpBinary }

// isTruth reports whether r is surely 0 or 1.
func (c *compiler) isTruth(r ir.Ref, depth int) bool {
	def := c.definition(r)
	return setsFlags(def.Op) || depth > 0 && isJunction(def.Op) && c.isTruth(def.A, depth-1) && c.isTruth(def.B, depth-1)
}

func isJunction(op ir.Op) bool { return op == ir.OpAnd || op == ir.OpOr }

func (f *folder) condition(r ir.Ref, depth int) {
	switch def := f.movable(r); {
	case setsFlags(def.Op), def.Op == ir.OpLoad:
		f.take(r)
	case isJunction(def.Op) && f.isTruth(r, depth):
		f.take(r)
		f.condition(def.A, depth-1)
		f.condition(def.B, depth-1)
	case def.Op == ir.OpAnd && def.B < 0:
		f.take(r)
		if f.movable(def.A).Op == ir.OpLoad {
			f.take(def.A)
		}
	}
}

// isALU reports whether op is an instruction that can change memory in place.
func isALU(op ir.Op) bool {
	return op == ir.OpAdd || op == ir.OpSub || op >= ir.OpAnd && op <= ir.OpXor
}

// update folds a load and an operation into a store to the same place.
func (f *folder) update(store *ir.Instr) {
	def := f.movable(store.B)
	if !isALU(def.Op) {
		return
	}
	reloads := func(r ir.Ref) bool {
		load := f.movable(r)
		return load.Op == ir.OpLoad && load.A == store.A && load.Aux == store.Aux && load.Size == store.Size
	}
	if def.Op.Commutes() && reloads(def.B) {
		def.A, def.B = def.B, def.A
	}
	if reloads(def.A) {
		f.take(store.B)
		f.take(def.A)
	}
}

func (f *folder) comparison(in *ir.Instr) {
	x, y := f.movable(in.A), f.movable(in.B)
	n, isNumber := f.immediate(in.B)
	switch {
	case x.Op == ir.OpLoad && y.Op == ir.OpLoad && x.Size == y.Size:
		f.take(in.A)
		f.take(in.B)
	case x.Op == ir.OpLoad && (x.Size == 8 || isNumber && n>>(8*x.Size) == 0):
		f.take(in.A)
	case y.Op == ir.OpLoad && y.Size == 8:
		f.take(in.B)
	}
}

func (f *folder) arithmetic(in *ir.Instr) {
	isWord := func(r ir.Ref) bool { return f.movable(r).Op == ir.OpLoad && f.movable(r).Size == 8 }
	if in.Op.Commutes() && in.B > 0 && isWord(in.A) {
		in.A, in.B = in.B, in.A
	}
	if isWord(in.B) {
		f.take(in.B)
	}
}

// address folds a sum and a scale into the address of a load or a store.
func (f *folder) address(r ir.Ref) {
	scaled := func(r ir.Ref) bool {
		n, ok := f.number(f.movable(r).B)
		return f.movable(r).Op == ir.OpShl && ok && n >= 1 && n <= 3
	}
	def := f.movable(r)
	if scaled(r) {
		f.take(r)
	} else if def.Op == ir.OpAdd && def.B > 0 && !f.regs[def.B].folded {
		f.take(r)
		if scaled(def.A) {
			def.A, def.B = def.B, def.A
		}
		if scaled(def.B) {
			f.take(def.B)
		}
	}
}

// offset notes a use that can add a constant by itself. If all uses of the sum
// are such, it is folded.
func (f *folder) offset(r ir.Ref) {
	if def := f.definition(r); def.Op == ir.OpAdd {
		if _, ok := f.immediate(def.B); ok {
			f.regs[r].offsetUses++
		}
	}
}
