package kernel

import (
	"fmt"
	"hash/fnv"
)

// Layout returns a number that tells whether a saved state fits. It does not
// depend on the engine, nor on waves, faults or profiling, whose memory comes later.
func (k *Kernel) Layout() (uint64, error) {
	err := k.launch()
	return k.layout, err
}

func (k *Kernel) findLayout() {
	h := fnv.New64a()
	fmt.Fprint(h, k.arena.Top(), k.Resolution, len(k.nodes), len(k.groups), len(k.clusters), len(k.timers.list), len(k.watchedNets))
	var sum int64
	for _, p := range k.processes {
		sum = 31*sum + int64(p.size)
	}
	for _, s := range k.stores {
		sum = 31*sum + s.addr
	}
	fmt.Fprint(h, sum)
	k.layout = h.Sum64()
}

// Fresh reports whether nothing has run, and nothing has been added since the launch.
func (k *Kernel) Fresh() bool { return !k.started && (k.loop == nil || k.arena.Top() == k.launchTop) }

// Restored must be called once a saved state has been copied into the arena.
func (k *Kernel) Restored(skipped int64) {
	k.skippedBefore = skipped
	k.started = k.arena.Load(8, k.cycle) > 0
	for _, cell := range []int64{k.paused, k.recording, k.running} {
		k.arena.Store(8, cell, 0)
	}
	k.rouseAll()
	k.disturb()
}
