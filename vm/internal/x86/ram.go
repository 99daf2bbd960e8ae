package x86

import (
	"bytes"
	"fmt"
	"iter"
	"sync"

	"github.com/riser-sim/riser/vm/internal/x86/arch"
)

// MaxRAM is the most physical address space that RAM may span.
const MaxRAM = 64 << 30

// Route says which of the processor's accesses to a page RAM answers. The
// others go to the System.
type Route uint8

// The routes. A new RAM is ReadWrite throughout.
const (
	ReadWrite Route = 0
	ReadOnly  Route = 1
	WriteOnly Route = 2
	Device          = ReadOnly | WriteOnly
)

// RAM is guest memory from physical address 0. The host backs a page only
// once it is touched.
type RAM struct {
	data    []byte
	routes  []Route
	written []bool
	watcher ramWatcher
	regions []regionUse
	helpers *sync.WaitGroup
	stuck   []Bits
}

// ramWatcher is told of changes that make cached code or translations stale.
type ramWatcher interface {
	ramWritten(addr, size uint64)
	ramRerouted()
}

// NewRAM reserves size bytes, a multiple of 4 KiB. Memory above a PCI hole is
// made by spanning the hole and routing it to Device.
func NewRAM(size uint64) (*RAM, error) {
	if size == 0 || size > MaxRAM || size%arch.PageSize != 0 {
		return nil, fmt.Errorf("guest memory of %d bytes: want a multiple of 4 KiB, at most %d GiB", size, MaxRAM>>30)
	}
	data, err := mapRAM(int(size))
	if err != nil {
		return nil, fmt.Errorf("reserving %d MiB of guest memory: %w", size>>20, err)
	}
	pages := size >> arch.PageShift
	return &RAM{
		data: data, routes: make([]Route, pages), written: make([]bool, pages),
		regions: make([]regionUse, (size+regionSize-1)/regionSize), helpers: new(sync.WaitGroup),
	}, nil
}

// Close returns the memory to the host. Its processor must not run again.
func (r *RAM) Close() error {
	data := r.data
	if data == nil {
		return nil
	}
	r.helpers.Wait()
	*r = RAM{}
	return unmapMemory(data)
}

// Size returns the number of bytes that RAM spans.
func (r *RAM) Size() uint64 { return uint64(len(r.data)) }

func (r *RAM) contains(addr uint64, size int) bool {
	return addr <= r.Size() && uint64(size) <= r.Size()-addr
}

// Read fills p from addr whatever the route. It returns false, and does
// nothing, unless the whole range is inside RAM.
func (r *RAM) Read(addr uint64, p []byte) bool {
	if !r.contains(addr, len(p)) {
		return false
	}
	copy(p, r.data[addr:])
	return true
}

// Write stores p at addr whatever the route, and drops the cached code that
// it overwrites. It returns false, and does nothing, unless the whole range is
// inside RAM.
func (r *RAM) Write(addr uint64, p []byte) bool {
	if !r.contains(addr, len(p)) {
		return false
	}
	for len(p) > 0 {
		n := min(uint64(len(p)), arch.PageSize-addr&arch.PageMask)
		copy(r.modify(addr, n), p)
		r.hold(addr, n)
		addr, p = addr+n, p[n:]
	}
	return true
}

// Clear makes all of RAM zero. Pages never written cost nothing.
func (r *RAM) Clear() {
	for addr := range r.Pages() {
		clear(r.modify(addr, arch.PageSize))
		r.hold(addr, arch.PageSize)
	}
}

// modify returns bytes of one page that the caller is about to change, and then to hold.
func (r *RAM) modify(addr, size uint64) []byte {
	r.written[addr>>arch.PageShift] = true
	if r.watcher != nil {
		r.watcher.ramWritten(addr, size)
	}
	return r.data[addr : addr+size]
}

// SetRoute routes the pages of RAM that the range touches.
func (r *RAM) SetRoute(addr, size uint64, route Route) {
	changed := false
	for at := addr &^ arch.PageMask; at < min(addr+size, r.Size()); at += arch.PageSize {
		page := &r.routes[at>>arch.PageShift]
		changed = changed || *page != route
		*page = route
	}
	if changed && r.watcher != nil {
		r.watcher.ramRerouted()
	}
}

// Route returns the route of addr, which is Device outside RAM.
func (r *RAM) Route(addr uint64) Route {
	if addr >= r.Size() {
		return Device
	}
	return r.routes[addr>>arch.PageShift]
}

// Pages yields, in order, the address and the bytes of each 4 KiB page that is
// not all zero. Pages never written cost nothing. The bytes must not be changed.
func (r *RAM) Pages() iter.Seq2[uint64, []byte] {
	return func(yield func(uint64, []byte) bool) {
		var zero [arch.PageSize]byte
		for n, written := range r.written {
			addr := uint64(n) << arch.PageShift
			page := r.data[addr : addr+arch.PageSize]
			if written && !bytes.Equal(page, zero[:]) && !yield(addr, page) {
				return
			}
		}
	}
}
