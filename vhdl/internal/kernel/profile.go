package kernel

import (
	"slices"
	"sync/atomic"
	"unsafe"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/lower"
)

// While profiling, a cell holds what is running: one of these, or firstProcessID
// plus the index of a process.
const (
	runningNothing = iota
	runningCompiler
	runningKernel
	firstProcessID
)

// Processes returns every process, the kernel's own included.
func (k *Kernel) Processes() []*Process { return k.processes }

// Sample reports whether the simulation is running, and the index of the process
// that is, or -1 for the kernel and -2 for a compiler. Any goroutine may call it.
func (k *Kernel) Sample() (running bool, process int) {
	id := k.runningCell().Load()
	return id != runningNothing, int(id) - firstProcessID
}

// compiling notes that code is being made, until the function that it returns is called.
func (k *Kernel) compiling() (done func()) {
	was := k.runningCell().Swap(runningCompiler)
	return func() { k.runningCell().Store(was) }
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
	changing, steady := k.skipper.Obstacles()
	busy = k.namesAt(changing)
	return busy, slices.DeleteFunc(k.namesAt(steady), func(name string) bool { return slices.Contains(busy, name) })
}

// namesAt returns the paths of the signals and variables that hold some bytes.
func (k *Kernel) namesAt(addresses []int64) (names []string) {
	slices.Sort(addresses)
	look := func(name func() string, shape *lower.Shape, addr int64) {
		i, _ := slices.BinarySearch(addresses, addr)
		for ; i < len(addresses) && addresses[i] < addr+shape.Size(); i++ {
			names = append(names, name()+wordAt(shape, addresses[i]-addr))
		}
	}
	for _, s := range k.stores {
		look(s.root.Name, s.root.Shape, s.addr)
	}
	for _, p := range k.processes {
		if p.immediate {
			continue
		}
		for _, v := range p.Scope.Variables() {
			look(func() string { return p.Name() + "." + v.Name }, v.Shape, v.Addr)
		}
	}
	return slices.Compact(names)
}

// wordAt returns what selects the vector, or else the scalar, that holds a byte of a value.
func wordAt(shape *lower.Shape, offset int64) (selectors string) {
	for shape.Type.IsComposite() && (!shape.Type.IsVector() || shape.Elem.Size() > 1) {
		inner, start, index := child(shape, offset)
		selectors, shape, offset = selectors+Selector(shape, index), inner, offset-start
	}
	return selectors
}
