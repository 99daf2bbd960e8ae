package analog

import "slices"

// Node is a point of a conservative network.
type Node int

// Reference is the node whose potential is 0.
const Reference Node = 0

// A branch is a variable between two nodes.
type branch struct {
	variable    *Variable
	plus, minus Node
}

type network struct {
	potentials      []*Variable // by node, less one
	across, through []branch
}

// Node adds a node, whose potential is a variable.
func (s *System) Node(potential *Variable) Node {
	s.potentials = append(s.potentials, potential)
	return Node(len(s.potentials))
}

// Across makes a variable the potential of one node less that of another.
func (s *System) Across(v *Variable, plus, minus Node) {
	s.across = append(s.across, branch{v, plus, minus})
}

// Through makes a variable a flow from one node to another.
func (s *System) Through(v *Variable, plus, minus Node) {
	s.through = append(s.through, branch{v, plus, minus})
}

// A forest spans the nodes that some branches join.
type forest struct {
	up    []*branch // by node, the branch toward the root; nil for a root
	depth []int
	links []branch // those that close loops
}

// span grows a forest from branches, the earlier ones first. The reference is a root.
func (s *System) span(branches []branch) forest {
	n := len(s.potentials) + 1
	f := forest{up: make([]*branch, n), depth: make([]int, n)}
	joined, at := newSets(n), make([][]*branch, n)
	roots := []Node{Reference}
	for _, b := range branches {
		if roots = append(roots, b.minus); joined.join(int(b.plus), int(b.minus)) {
			at[b.plus], at[b.minus] = append(at[b.plus], &b), append(at[b.minus], &b)
		} else {
			f.links = append(f.links, b)
		}
	}
	for _, root := range roots {
		if f.depth[root] > 0 {
			continue
		}
		f.depth[root] = 1
		for queue := []Node{root}; len(queue) > 0; queue = queue[1:] {
			for _, b := range at[queue[0]] {
				if next := b.other(queue[0]); f.depth[next] == 0 {
					f.up[next], f.depth[next], queue = b, f.depth[queue[0]]+1, append(queue, next)
				}
			}
		}
	}
	return f
}

// sortOutward puts first the branches that are nearest the reference, so that the forest is shallow and its laws short.
func (s *System) sortOutward(branches []branch) {
	neighbours := make([][]Node, len(s.potentials)+1)
	for _, b := range branches {
		neighbours[b.plus], neighbours[b.minus] = append(neighbours[b.plus], b.minus), append(neighbours[b.minus], b.plus)
	}
	distance := make([]int, len(neighbours))
	for root := range neighbours {
		if distance[root] > 0 {
			continue
		}
		distance[root] = 1
		for queue := []Node{Node(root)}; len(queue) > 0; queue = queue[1:] {
			for _, next := range neighbours[queue[0]] {
				if distance[next] == 0 {
					distance[next], queue = distance[queue[0]]+1, append(queue, next)
				}
			}
		}
	}
	slices.SortStableFunc(branches, func(a, b branch) int {
		return distance[a.plus] + distance[a.minus] - distance[b.plus] - distance[b.minus]
	})
}

func (b *branch) other(n Node) Node { return b.plus + b.minus - n }

// path visits the branches of the forest from one node to another, with whether each points that way.
func (f forest) path(from, to Node, visit func(b *branch, forward bool)) {
	for from != to {
		if f.depth[from] >= f.depth[to] {
			visit(f.up[from], f.up[from].plus == from)
			from = f.up[from].other(from)
		} else {
			visit(f.up[to], f.up[to].minus == to)
			to = f.up[to].other(to)
		}
	}
}

func (g *Graph) accumulate(sum, term *Expr, add bool) *Expr {
	if add {
		return g.Add(sum, term)
	}
	return g.Subtract(sum, term)
}

// stateLaws adds Kirchhoff's laws, for the loops and cuts of a forest and not for
// nodes. With capacitors in the forest and inductors out of it, a loop of the former
// or a cut of the latter then has an equation of its own, and is seen to bind them.
func (s *System) stateLaws() {
	integrated := func(b branch) int { return int(truth(b.variable.dot != nil)) }
	law := func(b *branch, left, right *Expr) {
		s.State(Statement{Place: b.variable.Place, Left: left, Right: right, law: true})
	}
	zero := s.Constant(0)

	s.sortOutward(s.across)
	slices.SortStableFunc(s.across, func(a, b branch) int { return integrated(b) - integrated(a) })
	f := s.span(s.across)
	for _, link := range f.links {
		sum := zero
		f.path(link.plus, link.minus, func(b *branch, forward bool) { sum = s.accumulate(sum, b.variable.Expr, forward) })
		law(&link, link.variable.Expr, sum)
	}
	for i, v := range s.potentials {
		potential := zero
		if b, n := f.up[i+1], Node(i+1); b != nil {
			if above := b.other(n); above != Reference {
				potential = s.potentials[above-1].Expr
			}
			potential = s.accumulate(potential, b.variable.Expr, b.plus == n)
		}
		law(&branch{variable: v}, v.Expr, potential)
	}

	s.sortOutward(s.through)
	slices.SortStableFunc(s.through, func(a, b branch) int { return integrated(a) - integrated(b) })
	f = s.span(s.through)
	flows := map[*branch]*Expr{}
	for _, b := range f.up {
		flows[b] = zero
	}
	for _, link := range f.links {
		f.path(link.minus, link.plus, func(b *branch, forward bool) { flows[b] = s.accumulate(flows[b], link.variable.Expr, forward) })
	}
	for _, b := range f.up {
		if b != nil {
			law(b, b.variable.Expr, flows[b])
		}
	}
}
