package x86

import (
	"slices"

	"github.com/riser-sim/riser/vm/internal/x86/arch"
)

// Watchpoint is a range of linear addresses whose use stops the processor.
type Watchpoint struct {
	Addr, Size    uint64
	Reads, Writes bool
}

func (w Watchpoint) overlaps(addr, size uint64) bool {
	return w.Size != 0 && (addr-w.Addr < w.Size || w.Addr-addr < size)
}

// debugger serves a debugger outside the guest. The guest cannot tell that it
// is there, and it is no part of the state.
type debugger struct {
	// breakpoints is true where one is set. A block starts at each key and is
	// never translated, so setting one there again costs nothing.
	breakpoints map[uint64]bool
	passing     moment // at which a breakpoint has had its turn

	watchpoints []Watchpoint
	hit         Watchpoint
	stop        Stop
}

type moment struct {
	retired, pc uint64
	valid       bool
}

// SetBreakpoints replaces the linear addresses before which Run returns
// StopBreakpoint. The Run after such a stop goes on. To step, call Run(1).
func (c *CPU) SetBreakpoints(addrs []uint64) {
	d := &c.debugger
	if slices.ContainsFunc(addrs, func(addr uint64) bool { return !d.splits(addr) }) {
		d.breakpoints = map[uint64]bool{}
		c.flushCode()
	}
	for addr := range d.breakpoints {
		d.breakpoints[addr] = false
	}
	for _, addr := range addrs {
		d.breakpoints[addr] = true
	}
}

// SetWatchpoints replaces the watchpoints. Run returns StopWatchpoint after an
// instruction that touches one.
func (c *CPU) SetWatchpoints(watchpoints []Watchpoint) {
	c.debugger.watchpoints = slices.Clone(watchpoints)
	c.mmu.flush()
}

// DebuggerStop returns StopBreakpoint or StopWatchpoint if the last Run ended so, and otherwise StopBudget.
func (c *CPU) DebuggerStop() Stop { return c.debugger.stop }

// WatchpointHit returns the cause of the last StopWatchpoint.
func (c *CPU) WatchpointHit() Watchpoint { return c.debugger.hit }

// ReadVirtual fills p from a linear address with no effect on the guest. It
// returns how many bytes lie before the first that is not mapped to RAM.
func (c *CPU) ReadVirtual(linear uint64, p []byte) int { return c.transfer(linear, p, c.ram.Read) }

// WriteVirtual is ReadVirtual's opposite. It ignores write protection.
func (c *CPU) WriteVirtual(linear uint64, p []byte) int { return c.transfer(linear, p, c.ram.Write) }

func (c *CPU) transfer(linear uint64, p []byte, move func(uint64, []byte) bool) (done int) {
	for done < len(p) {
		addr := linear + uint64(done)
		at := path{phys: addr}
		mapped := arch.Canonical(addr) && addr == c.wrap(addr)
		if mapped && c.paging() {
			_, mapped = c.walk(&at, addr, read, false)
		}
		phys, n := c.gateA20(at.phys), min(len(p)-done, int(arch.PageSize-addr&arch.PageMask))
		if !mapped || c.ram.Route(phys)&WriteOnly != 0 || !move(phys, p[done:done+n]) {
			break
		}
		done += n
	}
	return done
}

// splits reports whether a block must start at an address and be interpreted.
func (d *debugger) splits(linear uint64) bool {
	_, ok := d.breakpoints[linear]
	return ok
}

// stopsAtBreakpoint is asked before each block.
func (c *CPU) stopsAtBreakpoint() bool {
	return c.debugger.breakpoints != nil && c.takeBreakpoint()
}

func (c *CPU) takeBreakpoint() bool {
	d, now := &c.debugger, moment{c.s.Retired, c.PC(), true}
	if !d.breakpoints[now.pc] || d.passing == now {
		return false
	}
	d.passing, d.stop = now, StopBreakpoint
	c.Yield()
	return true
}

// watches reports whether a page must stay out of the TLB.
func (d *debugger) watches(page uint64) bool {
	return slices.ContainsFunc(d.watchpoints, func(w Watchpoint) bool { return w.overlaps(page, arch.PageSize) })
}

func (c *CPU) checkWatchpoints(addr uint64, size uint8, acc access) {
	for _, w := range c.debugger.watchpoints {
		if (acc == read && w.Reads || acc == write && w.Writes) && w.overlaps(addr, uint64(size)) {
			c.debugger.hit, c.debugger.stop = w, StopWatchpoint
			c.Yield()
		}
	}
}
