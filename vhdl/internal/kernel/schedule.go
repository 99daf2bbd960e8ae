package kernel

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

// A node is a step in the update of signals: some atoms, or an immediate process.
type node struct {
	atoms   []*atom
	process *Process
	index   int
	rank    int // greater than that of any node that can mark it
	ranked  bool
}

// schedule gives every process and atom its flag.
func (k *Kernel) schedule() {
	k.attachListeners()
	if !k.EveryDelta {
		k.levelize()
	}
	k.allocateMeters()
	k.groups, k.lateGroups = k.group(false), k.group(true)
	for _, g := range k.groups {
		k.prepareSleep(g)
	}
	k.attachListeners()
	k.ready = k.flagGroups("resume", k.groups)
	k.postponed = k.flagGroups("postponed", k.lateGroups)
	k.levelized = newFlags(k.module, "levelized", len(k.clusters))
	for i, c := range k.clusters {
		for _, p := range c.processes {
			p.flags, p.flag = k.levelized, i
		}
	}
	k.orderNodes()
}

func (k *Kernel) attachListeners() {
	for _, s := range k.stores {
		for _, a := range s.atoms {
			a.listeners = nil
		}
		for _, l := range s.listeners {
			for _, a := range s.atomsIn(l.span) {
				a.listeners = append(a.listeners, l)
			}
		}
	}
}

// orderNodes numbers the nodes so that each follows all that can mark it, and so
// that those which one process marks are together.
func (k *Kernel) orderNodes() {
	k.nodes = []*node{{}} // for the atoms that faults add
	adopt := func(atoms []*atom) {
		for _, a := range atoms {
			if a.node == nil {
				a.node = &node{atoms: []*atom{a}}
				k.nodes = append(k.nodes, a.node)
			}
		}
	}
	for _, g := range k.groups {
		for _, u := range g.units {
			if u.node != nil {
				k.nodes = append(k.nodes, u.node)
			}
		}
		for _, p := range g.processes {
			if p.Waits || len(p.waits[0]) > 0 {
				adopt(p.atoms())
			}
		}
	}
	for _, c := range k.clusters {
		k.nodes = append(k.nodes, c.node)
	}
	for _, s := range k.stores {
		adopt(s.atoms)
	}
	immediates := map[*Process]*node{}
	for _, p := range k.processes {
		if p.immediate {
			immediates[p] = &node{process: p}
			k.nodes = append(k.nodes, immediates[p])
		}
	}
	if len(immediates) > 0 {
		k.rankNodes(immediates)
	}
	k.dirty = newFlags(k.module, "update", len(k.nodes))
	for i, n := range k.nodes {
		if n.index = i; n.process != nil {
			n.process.flags, n.process.flag = k.dirty, i
		}
	}
}

func (k *Kernel) rankNodes(immediates map[*Process]*node) {
	before := map[*node][]*node{}
	for _, n := range k.nodes {
		if p := n.process; p != nil {
			for _, t := range p.waits[0] {
				for _, a := range p.storeOf(t.signal).atomsIn(t.inStore()) {
					before[n] = append(before[n], a.node)
				}
			}
			for _, a := range p.atoms() {
				before[a.node] = append(before[a.node], n)
			}
		}
	}
	var rank func(n *node) int
	rank = func(n *node) int {
		if !n.ranked {
			n.ranked = true
			for _, m := range before[n] {
				n.rank = max(n.rank, rank(m)+1)
			}
		}
		return n.rank
	}
	slices.SortStableFunc(k.nodes, func(m, n *node) int { return rank(m) - rank(n) })
}

func (k *Kernel) updateNode(b *ir.Builder, i int) {
	n := k.nodes[i]
	if n.process != nil {
		k.runProcess(b, n.process)
	}
	var sums markSums
	for _, a := range n.atoms {
		k.update(b, a, nil, &sums)
	}
	sums.build(b)
}
