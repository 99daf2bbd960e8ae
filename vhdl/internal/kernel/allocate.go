package kernel

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// allocate gives memory to the drivers, the waits and the forces.
func (k *Kernel) allocate() {
	if k.FloatUndriven {
		k.floatUndriven()
	}
	for _, s := range k.stores {
		if s.canPack() {
			k.pack(s)
		} else {
			k.settle(s.root)
		}
		for _, a := range s.atoms {
			if a.logged != nil {
				a.logged.log = k.newList(0, 4*logEntrySize)
			}
		}
	}
	for _, p := range k.processes {
		for _, d := range p.drivers {
			k.allocateDriver(d)
		}
		if len(p.waits) > 1 {
			p.waiting = k.arena.Alloc(4)
		}
		if p.mixedWaits {
			p.expired = k.arena.Alloc(1)
		}
		if p.timeouts {
			p.timer = k.timers.add(p, p.timeOut)
		}
	}
	for _, s := range k.stores {
		for _, a := range s.atoms {
			k.placeSources(a.sources)
		}
		if len(s.forces) > 0 {
			all := s.forces[0]
			for _, f := range s.forces {
				all = all.hull(f)
			}
			s.forcedTo, s.isForced = k.plane(all), k.plane(all)
		}
	}
	k.timers.allocate(k.module, k.findOscillators())
}

func (k *Kernel) allocateDriver(d *driver) {
	s := d.signal
	if s.store.packing != nil {
		return
	}
	d.plane = k.plane(d.span)
	initial := k.bytes(s.initialValue(), d.span)
	if d.log == 0 {
		copy(k.bytes(d.plane, d.span), initial)
		k.zeroRegister(d, d.plane)
	} else {
		k.atLaunch = append(k.atLaunch, func() {
			if s.parent != nil {
				copy(k.bytes(s.store.addr+s.base, d.span), initial)
			}
			k.zeroRegister(d, s.store.addr+s.base)
		})
	}
	if s.isGuarded() {
		d.off = k.plane(d.span)
	}
	// A slot drops transactions that are no events.
	d.queued = d.queued || !s.store.ignoresRepeats()
	switch {
	case !d.timed:
	case d.queued:
		d.pending = k.newQueue(d)
		d.timer = k.timers.add(d.process, func(b *ir.Builder) { k.dequeue(b, d) })
	default:
		d.pending = k.arena.Alloc(d.size())
		d.timer = k.timers.add(d.process, func(b *ir.Builder) { k.emptySlot(b, d) })
	}
}

// zeroRegister, if that is wanted, makes '0' of each 'U' with which a driver of a
// clocked process starts, as the configuration of an FPGA does.
func (k *Kernel) zeroRegister(d *driver, plane int64) {
	if !k.ZeroRegisters || !slices.ContainsFunc(d.process.probes, func(p probe) bool { return p.attr == tree.Event }) &&
		!d.process.waitsForEdge() {
		return
	}
	scalars(d.signal.Shape, d.span, func(at span, scalar *lower.Shape) {
		if k.arena.Load(1, plane+at.lo) == lower.LogicU && IsLogic(scalar.Type) {
			k.arena.Store(1, plane+at.lo, lower.Logic0)
		}
	})
}

func (p *Process) waitsForEdge() bool {
	return slices.ContainsFunc(slices.Concat(p.waits...), func(t trigger) bool { return t.edge != lower.AnyEdge })
}

// initialValue returns the address of the value with which drivers of s start.
func (s *Signal) initialValue() int64 {
	if s.value == 0 {
		return s.parent.initialValue() + s.offset
	}
	return s.value
}

// plane allocates room for a span, and returns the address that offset 0 would
// have. That is never 0, which stands for no plane.
func (k *Kernel) plane(at span) int64 {
	for {
		if plane := k.arena.Alloc(max(at.size(), 1)) - at.lo; plane != 0 {
			return plane
		}
	}
}

func (k *Kernel) bytes(plane int64, at span) []byte { return k.arena.Bytes(plane+at.lo, at.size()) }
