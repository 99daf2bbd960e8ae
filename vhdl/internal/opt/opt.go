// Package opt improves IR before package native turns it into machine code.
//
// An [Optimizer] copies a function and runs a table of passes over the copy, so
// the interpreter and clock skipping still see what was built. Each pass takes
// time in proportion to the function, and leaves IR that the verifier accepts.
package opt

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

var passes = []struct {
	name string
	run  func(*Optimizer)
}{
	{"thread", (*Optimizer).thread},
	{"simplify", (*Optimizer).simplify},
	{"sweep", (*Optimizer).sweep},
	{"tidy", (*Optimizer).tidy},
}

// Optimizer works on the functions of one module, one at a time.
type Optimizer struct {
	// After, if set, is shown the function after each pass.
	After func(pass string, f *ir.Func)

	module *ir.Module
	f      *ir.Func

	// The memory of one function serves the next.
	code, spare []ir.Instr
	blocks      []ir.Block
	succs       []*ir.Block
	graph       ir.Graph
	uses        []int32
	simplifier  simplifier
}

// New returns an optimizer for m.
func New(m *ir.Module) *Optimizer { return &Optimizer{module: m, f: new(ir.Func)} }

// Run returns a better form of f, which must have its body. The result is valid
// until the next call.
func (o *Optimizer) Run(f *ir.Func) *ir.Func {
	o.clone(f)
	for _, pass := range passes {
		pass.run(o)
		if o.After != nil {
			o.After(pass.name, o.f)
		}
	}
	return o.f
}

func (o *Optimizer) clone(f *ir.Func) {
	*o.f = ir.Func{
		Name: f.Name, ID: f.ID, Params: f.Params, Results: f.Results, Blocks: o.f.Blocks[:0],
		Consts: append(o.f.Consts[:0], f.Consts...), Lists: append(o.f.Lists[:0], f.Lists...), IsVar: append(o.f.IsVar[:0], f.IsVar...),
	}
	o.blocks, o.succs, o.code = ir.Zeroed(o.blocks, len(f.Blocks)), o.succs[:0], slices.Grow(o.code[:0], f.Size())
	for i, block := range f.Blocks {
		firstInstr, firstSucc := len(o.code), len(o.succs)
		o.code = append(o.code, block.Instrs...)
		for _, succ := range block.Succs {
			o.succs = append(o.succs, &o.blocks[succ.Index])
		}
		o.blocks[i] = ir.Block{
			Index: i, Cold: block.Cold, Cases: block.Cases,
			Instrs: slices.Clip(o.code[firstInstr:]), Succs: slices.Clip(o.succs[firstSucc:]),
		}
		o.f.Blocks = append(o.f.Blocks, &o.blocks[i])
	}
}

// reorder drops the blocks that cannot be reached and renumbers the others.
func (o *Optimizer) reorder() {
	o.f.Blocks = o.graph.Order(o.f.Blocks, o.f.Blocks[0], len(o.f.Blocks))
}
