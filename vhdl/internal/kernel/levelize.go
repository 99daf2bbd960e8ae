package kernel

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

// A process is levelized if it is combinatory, is on no loop, and has outputs
// that only other such processes, and waves, are sensitive to. When no other
// process is ready, nothing can tell in which delta cycles those outputs change,
// or whether they glitch.

const (
	// Processes up to maxGate instructions that feed one another are run together,
	// up to maxCluster instructions, since that costs less than choosing among them.
	maxGate    = 24
	maxCluster = 256
)

// A cluster is levelized processes that share a flag, in the order of their dependencies.
type cluster struct {
	processes []*Process
	node      *node // updates their atoms
}

type visitState uint8

const (
	unvisited visitState = iota
	excluded             // or being visited, which excludes what is on a loop
	included
)

// levelizer sorts processes, the last to run first.
type levelizer struct{ order []*Process }

func (z *levelizer) process(p *Process) bool {
	if p.visit == unvisited {
		p.visit = excluded
		if p.combinatory && !slices.ContainsFunc(p.drivers, z.isObserved) {
			p.visit = included
			z.order = append(z.order, p)
		}
	}
	return p.visit == included
}

func (z *levelizer) isObserved(d *driver) bool {
	return slices.ContainsFunc(d.atoms(), func(a *atom) bool {
		return a.copies() != d || a.logged != nil || slices.ContainsFunc(a.listeners, z.observes)
	})
}

func (z *levelizer) observes(l *listener) bool {
	if l.visit == unvisited {
		l.visit = excluded
		if !l.hasCells() && !l.needsActivity() && len(l.watches) == 0 &&
			!slices.ContainsFunc(l.wakes, func(w wake) bool { return !z.process(w.process) }) {
			l.visit = included
		}
	}
	return l.visit == excluded
}

// levelize makes the clusters.
func (k *Kernel) levelize() {
	var z levelizer
	for _, p := range slices.Backward(k.processes) {
		z.process(p)
	}
	var last *cluster
	var near map[*listener]bool // what the last cluster reads or drives, if more may join it
	var size int
	for _, p := range slices.Backward(z.order) {
		gate := p.inlineable && p.size <= maxGate
		inputs := k.inputs(p)
		if !gate || size+p.size > maxCluster || !slices.ContainsFunc(inputs, func(l *listener) bool { return near[l] }) {
			last, near, size = &cluster{node: &node{}}, nil, 0
			k.clusters = append(k.clusters, last)
			if gate {
				near = map[*listener]bool{}
			}
		}
		p.cluster, last.processes, size = last, append(last.processes, p), size+p.size
		for _, a := range p.atoms() {
			a.node, last.node.atoms = last.node, append(last.node.atoms, a)
			inputs = append(inputs, a.listeners...)
		}
		for _, l := range inputs {
			if gate {
				near[l] = true
			}
		}
	}
}

func (k *Kernel) inputs(p *Process) []*listener {
	var inputs []*listener
	for _, t := range p.waits[0] {
		inputs = append(inputs, k.listenerOf(p, t.part))
	}
	return inputs
}

func (p *Process) atoms() []*atom {
	var atoms []*atom
	for _, d := range p.drivers {
		atoms = append(atoms, d.atoms()...)
	}
	return atoms
}

// stepCluster builds a run of a cluster in a delta cycle like any other.
func (k *Kernel) stepCluster(b *ir.Builder, i int) {
	for _, p := range k.clusters[i].processes {
		k.runProcess(b, p)
	}
	k.dirty.add(nil, k.clusters[i].node.index).build(b)
}

// sweepCluster builds a run of a cluster whose outputs change at once.
func (k *Kernel) sweepCluster(b *ir.Builder, i int) {
	running := k.levelized.add(nil, i)
	var sums markSums
	for _, p := range k.clusters[i].processes {
		k.runProcess(b, p)
		for _, a := range p.atoms() {
			k.update(b, a, running, &sums)
		}
	}
	sums.build(b)
}
