package ir

// Predecessors returns, by block index, the source of each edge into the block,
// in increasing order.
func (f *Func) Predecessors() [][]int32 {
	counts, edges := make([]int32, len(f.Blocks)), 0
	for _, block := range f.Blocks {
		for _, succ := range block.Succs {
			counts[succ.Index]++
			edges++
		}
	}
	preds, store := make([][]int32, len(f.Blocks)), make([]int32, edges)
	for i, n := range counts {
		preds[i], store = store[:0:n], store[n:]
	}
	for i, block := range f.Blocks {
		for _, succ := range block.Succs {
			preds[succ.Index] = append(preds[succ.Index], int32(i))
		}
	}
	return preds
}

// DomTree is the dominator tree of a function, by block index.
type DomTree struct {
	Parent      []int32
	first, size []int32 // of each subtree, in preorder
}

// Dominators follows Cooper, Harvey and Kennedy, "A Simple, Fast Dominance Algorithm".
func Dominators(preds [][]int32) DomTree {
	n := len(preds)
	t := DomTree{make([]int32, n), make([]int32, n), make([]int32, n)}
	for i := 1; i < n; i++ {
		t.Parent[i] = -1
	}
	for changed := true; changed; {
		changed = false
		for i := 1; i < n; i++ {
			parent := int32(-1)
			// The deepest first, so that a chain of exits is climbed only once.
			for k := len(preds[i]) - 1; k >= 0; k-- {
				if p := preds[i][k]; t.Parent[p] >= 0 {
					parent = t.common(parent, p)
				}
			}
			changed = changed || parent != t.Parent[i]
			t.Parent[i] = parent
		}
	}
	t.number()
	return t
}

func (t DomTree) common(a, b int32) int32 {
	for a >= 0 && a != b {
		if a > b {
			a = t.Parent[a]
		} else {
			b = t.Parent[b]
		}
	}
	return b
}

func (t DomTree) number() {
	for i := len(t.Parent) - 1; i > 0; i-- {
		t.size[i]++
		t.size[t.Parent[i]] += t.size[i]
	}
	t.size[0]++
	used := make([]int32, len(t.Parent))
	for i := 1; i < len(t.Parent); i++ {
		p := t.Parent[i]
		t.first[i] = t.first[p] + 1 + used[p]
		used[p] += t.size[i]
	}
}

// Dominates reports whether every path to block b goes through block a.
func (t DomTree) Dominates(a, b int32) bool {
	return uint32(t.first[b]-t.first[a]) < uint32(t.size[a])
}
