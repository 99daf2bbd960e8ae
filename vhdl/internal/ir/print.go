package ir

import (
	"fmt"
	"strings"
)

// Print returns the text of a function. Temporaries are t1, t2 and so on, and
// variables v1, v2.
func (m *Module) Print(f *Func) string {
	var out strings.Builder
	fmt.Fprintf(&out, "func %s(%d) %d\n", f.Name, f.Params, f.Results)
	for _, block := range f.Blocks {
		fmt.Fprintf(&out, "b%d:", block.Index)
		if block.Cold {
			out.WriteString(" cold")
		}
		for i := range block.Instrs {
			out.WriteString("\n\t" + m.printInstr(f, &block.Instrs[i]))
		}
		for i, succ := range block.Succs {
			out.WriteByte(' ')
			if i < len(block.Cases) {
				fmt.Fprintf(&out, "%d..%d:", block.Cases[i].Lo, block.Cases[i].Hi)
			}
			fmt.Fprintf(&out, "b%d", succ.Index)
		}
		out.WriteByte('\n')
	}
	return out.String()
}

func (m *Module) printInstr(f *Func, in *Instr) string {
	var words []string
	f.Defs(in, func(r Ref) { words = append(words, f.printRef(r)) })
	if words != nil {
		words = append(words, "=")
	}
	name := in.Op.String()
	if in.Size != 0 {
		name += fmt.Sprint(".", in.Size)
	}
	words = append(words, name)
	switch {
	case in.Op == OpCall:
		words = append(words, m.Funcs[in.Aux].Name)
	case in.Op == OpCallHost:
		words = append(words, m.Hosts[in.Aux].Name)
	case in.Aux != 0:
		words = append(words, fmt.Sprintf("[%d]", in.Aux))
	}
	f.Uses(in, func(r *Ref) {
		if !in.Op.IsUnary() || r == &in.A {
			words = append(words, f.printRef(*r))
		}
	})
	if in.Site != 0 {
		words = append(words, fmt.Sprint("@", in.Site))
	}
	return strings.Join(words, " ")
}

func (f *Func) printRef(r Ref) string {
	switch {
	case r < 0:
		return fmt.Sprint(f.Consts[^r])
	case f.IsVar[r]:
		return fmt.Sprint("v", r)
	}
	return fmt.Sprint("t", r)
}
