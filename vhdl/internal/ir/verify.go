package ir

import (
	"errors"
	"fmt"
)

// Verify checks the rules of the package comment for a function with a body.
func (m *Module) Verify(f *Func) error {
	if err := f.Need(); err != nil {
		return err
	}
	for i, block := range f.Blocks {
		if err := f.verifyShape(i, block); err != nil {
			return fmt.Errorf("ir: %s: b%d: %w", f.Name, i, err)
		}
	}
	m.graph.FindDominators(f)
	m.homes = Zeroed(m.homes, len(f.IsVar))
	v := verifier{f: f, dom: &m.graph, home: m.homes}
	for r := 1; r <= f.Params; r++ {
		v.home[r] = 1
	}
	for _, block := range f.Blocks {
		for i := range block.Instrs {
			if v.instr(block, &block.Instrs[i]); v.err != nil {
				return fmt.Errorf("ir: %s: b%d: %s: %w", f.Name, block.Index, m.printInstr(f, &block.Instrs[i]), v.err)
			}
		}
	}
	return nil
}

func (f *Func) verifyShape(index int, block *Block) error {
	if block.Index != index {
		return errors.New("the block is misnumbered")
	}
	if len(block.Instrs) == 0 {
		return errors.New("the block is jumped to but was never built")
	}
	last := len(block.Instrs) - 1
	for i, in := range block.Instrs {
		if in.Op.IsTerminator() != (i == last) {
			return errors.New("a terminator must come last, and only there")
		}
	}
	want := 0
	switch block.Instrs[last].Op {
	case OpJump:
		want = 1
	case OpBranch:
		want = 2
	case OpSwitch:
		want = len(block.Cases) + 1
	}
	if len(block.Succs) != want {
		return fmt.Errorf("%d successors, not %d", len(block.Succs), want)
	}
	for i := 1; i < len(block.Cases); i++ {
		if block.Cases[i].Lo <= block.Cases[i-1].Hi {
			return errors.New("the cases overlap")
		}
	}
	return nil
}

type verifier struct {
	f    *Func
	dom  *Graph
	home []int32 // one more than the index of the block that defines each temporary
	err  error
}

func (v *verifier) instr(block *Block, in *Instr) {
	if in.Op >= OpLoad && in.Op <= OpStore && !isWord(Int(in.Size)) {
		v.err = errors.New("the size is not 1, 2, 4 or 8")
	}
	if (in.Op == OpBinary || in.Op == OpUnpack) && in.Size&1 != 0 {
		v.err = errors.New("the code for zero is odd")
	}
	v.f.Uses(in, func(r *Ref) {
		if *r > 0 && !v.variable(in, *r) && (v.home[*r] == 0 || !v.dom.Dominates(v.home[*r]-1, int32(block.Index))) {
			v.err = fmt.Errorf("t%d is not defined on every path to here", *r)
		}
	})
	v.f.Defs(in, func(r Ref) {
		if !v.variable(in, r) && v.home[r] != 0 {
			v.err = fmt.Errorf("t%d is assigned twice", r)
		}
		v.home[r] = int32(block.Index + 1)
	})
}

func (v *verifier) variable(in *Instr, r Ref) bool {
	if v.f.IsVar[r] && in.Op != OpMove {
		v.err = fmt.Errorf("v%d is used by something other than a move", r)
	}
	return v.f.IsVar[r]
}
