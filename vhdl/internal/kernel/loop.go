package kernel

import "github.com/riser-sim/riser/vhdl/internal/ir"

// The cycle in which initial values are worked out, and that in which every
// process first runs. They differ so that no signal then has an event.
const (
	initialCycle = 1
	firstRun     = 2
)

// Why the function made by buildLoop returns.
const (
	statusIdle = iota
	statusPaused
	statusDeltaLoop
	statusLateDelta
)

// buildLoop makes the function (limit, steps) (stepsLeft, status), which runs at
// most that many whole time steps, up to and including the limit.
func (k *Kernel) buildLoop() *ir.Func {
	return k.module.Define("simulate", 2, 2, func(b *ir.Builder) {
		limit, steps := b.Param(0), b.Var(b.Param(1))
		leaveIf := func(cond ir.Value, status int) {
			b.Unlikely(cond, func() { b.Return(b.Get(steps), ir.Int(status)) })
		}
		late := k.buildPostponed()
		leaveIf(b.Not(b.Get(steps)), statusIdle)
		step := b.NewBlock()
		b.JumpIf(k.dirty.any(b), step)

		next := b.NewBlock()
		b.Start(next)
		due := k.load(b, k.timers.root())
		leaveIf(b.LtU(limit, due), statusIdle)
		b.Store(8, ir.Int(k.now), due)

		b.Start(step)
		left := b.Var(k.load(b, k.deltaLimit))
		b.Loop(func(exit *ir.Block) {
			k.buildCycle(b, late)
			b.JumpIf(b.Not(k.hasDelta(b)), exit)
			b.Set(left, b.Offset(b.Get(left), -1))
			leaveIf(b.Lt(b.Get(left), ir.Int(0)), statusDeltaLoop)
		})
		if late != nil {
			b.Call(late)
			leaveIf(k.hasDelta(b), statusLateDelta)
		}
		b.If(k.recorded.any(b), func() {
			b.If(k.load(b, k.recording), func() { b.CallHost(k.module.Host("record", 0, 0, k.hostRecord)) })
		})
		b.Set(steps, b.Offset(b.Get(steps), -1))
		if len(k.watchedNets) > 0 {
			leaveIf(k.load(b, k.paused), statusPaused)
		}
		leaveIf(b.Not(b.Get(steps)), statusIdle)
		b.Jump(next)
	})
}

// hasDelta builds whether another cycle is due at the present time.
func (k *Kernel) hasDelta(b *ir.Builder) ir.Value {
	return b.Or(k.dirty.any(b), b.LeU(k.load(b, k.timers.root()), k.load(b, k.now)))
}

// buildCycle builds one simulation cycle (IEEE 1076-2008, 14.7.5.3).
func (k *Kernel) buildCycle(b *ir.Builder, late *ir.Func) {
	b.Store(8, ir.Int(k.cycle), b.Offset(k.load(b, k.cycle), 1))
	k.timers.fire(b, k.load(b, k.now))
	k.dirty.dispatch(b, k.updateNode)
	b.Unlikely(k.watched.any(b), func() { b.CallHost(k.module.Host("watch", 0, 0, k.hostWatch)) })
	b.If(k.levelized.any(b), func() {
		others := b.Or(k.ready.any(b), k.dirty.any(b))
		if len(k.oscillators) > 1 {
			others = b.Or(others, k.load(b, k.unswept))
		}
		b.IfElse(others,
			func() { k.levelized.dispatch(b, k.stepCluster) },
			func() { k.levelized.dispatch(b, k.sweepCluster) })
	})
	k.ready.dispatch(b, func(b *ir.Builder, i int) { k.runGroup(b, k.groups[i]) })
	if late != nil {
		b.Unlikely(b.Eq(k.load(b, k.cycle), ir.Int(firstRun)), func() { b.Call(late) })
	}
}

func (k *Kernel) buildPostponed() *ir.Func {
	if len(k.lateGroups) == 0 {
		return nil
	}
	return k.module.Define("postponed", 0, 0, func(b *ir.Builder) {
		k.postponed.dispatch(b, func(b *ir.Builder, i int) { k.runGroup(b, k.lateGroups[i]) })
	})
}
