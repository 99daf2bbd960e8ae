package kernel

import (
	"slices"
	"sync/atomic"
	"unsafe"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

// While profiling, a cell holds what is running: one of these, or firstProcessID
// plus the index of a process.
const (
	runningNothing = iota
	runningKernel
	firstProcessID
)

// Processes returns every process, the kernel's own included.
func (k *Kernel) Processes() []*Process { return k.processes }

// Sample reports whether the simulation is running, and the index of the process
// that is, or -1. Any goroutine may call it.
func (k *Kernel) Sample() (running bool, process int) {
	id := k.runningCell().Load()
	return id != runningNothing, int(id) - firstProcessID
}

func (k *Kernel) runningCell() *atomic.Int32 {
	return (*atomic.Int32)(unsafe.Pointer(&k.arena.Mem[k.running]))
}

// announce builds the note of what is running.
func (k *Kernel) announce(b *ir.Builder, id int) {
	if k.announcing {
		b.Store(4, ir.Int(k.running), ir.Int(id))
	}
}

// Obstacles names the signals that change in every clock period: those that keep
// clock skipping from working, and those that only count.
func (k *Kernel) Obstacles() (busy, counting []string) {
	if k.skipper == nil {
		return nil, nil
	}
	addresses, busyCount := k.skipper.Obstacles()
	for i, addr := range addresses {
		j := slices.IndexFunc(k.stores, func(s *store) bool { return s.root.whole().shift(s.addr).covers(span{addr, addr + 1}) })
		if j < 0 {
			continue
		}
		name := k.stores[j].root.wordAt(addr - k.stores[j].addr)
		switch {
		case slices.Contains(busy, name) || slices.Contains(counting, name):
		case i < busyCount:
			busy = append(busy, name)
		default:
			counting = append(counting, name)
		}
	}
	return busy, counting
}

// wordAt returns the path of the vector, or else the scalar, that holds a byte.
func (s *Signal) wordAt(offset int64) string {
	name, shape := s.Name(), s.Shape
	for shape.Type.IsComposite() && (!shape.Type.IsVector() || shape.Elem.Size() > 1) {
		inner, start, index := child(shape, offset)
		name, shape, offset = name+Selector(shape, index), inner, offset-start
	}
	return name
}
