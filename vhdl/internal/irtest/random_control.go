package irtest

import "github.com/riser-sim/riser/vhdl/internal/ir"

// body writes a few statements whose values are then out of reach.
func (w *writer) body() {
	visible := len(w.values)
	for n := w.rand.IntN(6); n > 0 && w.left > 0; n-- {
		w.statement()
	}
	if w.oneIn(60) {
		w.b.Return(w.several(w.b.Func().Results)...)
	} else if w.oneIn(200) {
		w.b.Trap(w.site(), w.several(3)...)
	}
	w.values = w.values[:visible]
}

func (w *writer) control() {
	switch b := w.b; w.rand.IntN(9) {
	case 0, 1:
		b.If(w.condition(), w.body)
	case 2, 3:
		b.IfElse(w.condition(), w.body, w.body)
	case 4:
		b.Likely(w.condition(), w.body, w.body)
	case 5, 6:
		b.For(ir.Int(w.rand.IntN(2)), b.And(w.value(), ir.Int(3)), func(i ir.Value) {
			w.keep(i)
			w.body()
			w.values = w.values[:len(w.values)-1]
		})
	case 7:
		w.dispatch()
	default:
		w.tangle()
	}
}

func (w *writer) blocks(n int) []*ir.Block {
	blocks := make([]*ir.Block, n)
	for i := range blocks {
		blocks[i] = w.b.NewBlock()
	}
	return blocks
}

func (w *writer) dispatch() {
	b, arms, join := w.b, w.blocks(1+w.rand.IntN(4)), w.b.NewBlock()
	var cases []ir.Case
	next := pick[int64](w, 0, 0, -4, 1<<40, -1<<63)
	x := b.Offset(b.Rem(w.value(), ir.Int(20)), next)
	for range w.rand.IntN(14) {
		c := ir.Case{Lo: next, Hi: next + pick[int64](w, 0, 0, 2), To: pick(w, arms...)}
		cases, next = append(cases, c), c.Hi+pick[int64](w, 1, 1, 1, 1, 1, 2, 3, 1000)
	}
	b.Switch(x, cases, join)
	for _, arm := range arms {
		b.Join(arm)
		w.body()
		b.Jump(join)
	}
	b.Join(join)
}

// tangle writes loops with several entries, as a process that resumes has.
func (w *writer) tangle() {
	b := w.b
	if !b.Reachable() {
		return
	}
	nodes, exit, hops := w.blocks(2+w.rand.IntN(3)), b.NewBlock(), b.Var(ir.Int(5))
	b.Branch(w.condition(), pick(w, nodes...), pick(w, nodes...))
	for _, node := range nodes {
		b.Start(node)
		left := b.Offset(b.Get(hops), -1)
		b.Set(hops, left)
		b.JumpIf(b.Lt(left, ir.Int(0)), exit)
		w.body()
		b.Branch(w.condition(), pick(w, nodes...), pick(w, nodes...))
	}
	b.Join(exit)
}
