package kernel

import (
	"encoding/binary"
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

// A group is processes that are woken together.
type group []*Process

// schedule gives every process and atom its flag.
func (k *Kernel) schedule() {
	k.attachListeners()
	if !k.EveryDelta {
		k.levelize()
	}
	k.groups, k.lateGroups = k.group(false), k.group(true)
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

// group gathers the processes that have the same sensitivity, such as those of a clock domain.
func (k *Kernel) group(postponed bool) []group {
	var groups []group
	var key []byte
	indexes := map[string]int{}
	for _, p := range k.processes {
		if p.immediate || p.cluster != nil || p.Postponed != postponed {
			continue
		}
		if !p.Waits {
			key = k.appendSensitivity(key[:0], p)
			if i, ok := indexes[string(key)]; ok {
				groups[i] = append(groups[i], p)
				continue
			}
			indexes[string(key)] = len(groups)
		}
		groups = append(groups, group{p})
	}
	return groups
}

func (k *Kernel) appendSensitivity(key []byte, p *Process) []byte {
	var codes []uint64
	for _, t := range k.sensitivity(p, 0) {
		codes = append(codes, uint64(t.signal.Address()+t.lo)<<32|uint64(t.size()-1)<<2|uint64(t.edge))
	}
	slices.Sort(codes)
	for _, code := range slices.Compact(codes) {
		key = binary.LittleEndian.AppendUint64(key, code)
	}
	return key
}

func (k *Kernel) flagGroups(name string, groups []group) *flags {
	f := newFlags(k.module, name, len(groups))
	for i, g := range groups {
		for _, p := range g {
			p.flags, p.flag = f, i
		}
	}
	return f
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
		for _, p := range g {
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
	for _, a := range n.atoms {
		k.update(b, a, nil)
	}
}

func (k *Kernel) runGroup(b *ir.Builder, g group) {
	const maxInPlace = 64 // keeps functions to a size that compiles quickly
	if len(g) <= maxInPlace {
		for _, p := range g {
			k.runProcess(b, p)
		}
		return
	}
	for chunk := range slices.Chunk(g, maxInPlace) {
		b.Call(k.module.Define("group", 0, 0, func(b *ir.Builder) { k.runGroup(b, chunk) }))
	}
}

func (k *Kernel) runProcess(b *ir.Builder, p *Process) {
	if k.err != nil {
		return
	}
	build := func(b *ir.Builder) {
		k.fail(k.poll())
		k.fail(p.Body(b, &emitter{k, p}))
	}
	if p.fn == nil && !p.inlineable {
		p.fn = k.module.Define(p.Name(), 0, 0, build)
	}
	k.announce(b, firstProcessID+p.index)
	switch {
	case p.fn != nil:
		b.Call(p.fn)
	case k.announcing:
		// In line, the optimizer would drop the first of the two announcements.
		b.Call(k.module.Define(p.Name(), 0, 0, build))
	default:
		build(b)
	}
	k.announce(b, runningKernel)
}
