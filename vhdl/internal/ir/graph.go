package ir

import "slices"

// Zeroed returns n zero elements, in the memory of s if they fit.
func Zeroed[T any](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}

// Graph is what can be found out about the blocks of a function, by their indexes.
// It keeps its memory from one function to the next.
type Graph struct {
	Parent []int32 // in the dominator tree

	preds, starts []int32
	first, size   []int32 // of each subtree, in preorder
	spare         []int32
	stack         []visit
}

type visit struct {
	block *Block
	left  int
}

// Order returns, in the memory of order, the blocks that entry reaches in reverse
// postorder, and renumbers them. Their indexes must be distinct and less than count.
func (g *Graph) Order(order []*Block, entry *Block, count int) []*Block {
	g.spare, order = Zeroed(g.spare, count), slices.Grow(order[:0], count)
	seen := g.spare
	seen[entry.Index] = 1
	// Taking the last successor first puts the first one next in the result.
	for g.stack = append(g.stack, visit{entry, len(entry.Succs)}); len(g.stack) > 0; {
		top := &g.stack[len(g.stack)-1]
		if top.left == 0 {
			order = append(order, top.block)
			g.stack = g.stack[:len(g.stack)-1]
			continue
		}
		top.left--
		if next := top.block.Succs[top.left]; seen[next.Index] == 0 {
			seen[next.Index] = 1
			g.stack = append(g.stack, visit{next, len(next.Succs)})
		}
	}
	slices.Reverse(order)
	for i, block := range order {
		block.Index = i
	}
	return order
}

// FindPredecessors makes [Graph.Predecessors] answer for f.
func (g *Graph) FindPredecessors(f *Func) {
	g.starts = Zeroed(g.starts, len(f.Blocks)+2)
	for _, block := range f.Blocks {
		for _, succ := range block.Succs {
			g.starts[succ.Index+2]++
		}
	}
	for i := 2; i < len(g.starts); i++ {
		g.starts[i] += g.starts[i-1]
	}
	g.preds = Zeroed(g.preds, int(g.starts[len(g.starts)-1]))
	for i, block := range f.Blocks {
		for _, succ := range block.Succs {
			g.preds[g.starts[succ.Index+1]] = int32(i)
			g.starts[succ.Index+1]++
		}
	}
}

// Predecessors returns the source of each edge into a block, in increasing order.
func (g *Graph) Predecessors(block int32) []int32 { return g.preds[g.starts[block]:g.starts[block+1]] }

// FindDominators makes all of the graph answer for f. It follows Cooper, Harvey
// and Kennedy, "A Simple, Fast Dominance Algorithm".
func (g *Graph) FindDominators(f *Func) {
	g.FindPredecessors(f)
	n := len(f.Blocks)
	g.Parent, g.first, g.size, g.spare = Zeroed(g.Parent, n), Zeroed(g.first, n), Zeroed(g.size, n), Zeroed(g.spare, n)
	for i := 1; i < n; i++ {
		g.Parent[i] = -1
	}
	for again := true; again; {
		changed, loops := false, false
		for i := int32(1); int(i) < n; i++ {
			parent := int32(-1)
			// The deepest first, so that a chain of exits is climbed only once.
			for _, p := range slices.Backward(g.Predecessors(i)) {
				if loops = loops || p >= i; g.Parent[p] >= 0 {
					parent = g.common(parent, p)
				}
			}
			changed = changed || parent != g.Parent[i]
			g.Parent[i] = parent
		}
		again = changed && loops
	}
	g.number()
}

func (g *Graph) common(a, b int32) int32 {
	for a >= 0 && a != b {
		if a > b {
			a = g.Parent[a]
		} else {
			b = g.Parent[b]
		}
	}
	return b
}

func (g *Graph) number() {
	for i := len(g.Parent) - 1; i > 0; i-- {
		g.size[i]++
		g.size[g.Parent[i]] += g.size[i]
	}
	g.size[0]++
	used := g.spare
	for i := 1; i < len(g.Parent); i++ {
		p := g.Parent[i]
		g.first[i] = g.first[p] + 1 + used[p]
		used[p] += g.size[i]
	}
}

// Dominates reports whether every path to block b goes through block a.
func (g *Graph) Dominates(a, b int32) bool {
	return uint32(g.first[b]-g.first[a]) < uint32(g.size[a])
}
