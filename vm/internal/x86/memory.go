package x86

import (
	"encoding/binary"
	"math/bits"

	"github.com/riser-sim/riser/vm/internal/x86/arch"
)

// room returns the size of a segment if every access of a kind below it is
// legal, and otherwise 0.
func (c *CPU) room(seg *arch.Segment, acc access) uint64 {
	if seg.ExpandsDown() || !c.allows(seg, acc) {
		return 0
	}
	return uint64(seg.Limit) + 1
}

func (c *CPU) allows(seg *arch.Segment, acc access) bool {
	return seg.Writable() || acc == read && seg.Readable() || !c.usesDescriptors()
}

// within reports whether a segment holds size bytes at offset (SDM 3, 5.3).
func within(seg *arch.Segment, offset, size uint64) bool {
	if seg.ExpandsDown() {
		return offset > uint64(seg.Limit) && offset+size-1 <= arch.Mask(pointerSize(seg))
	}
	return offset+size-1 <= uint64(seg.Limit)
}

// linear applies segmentation to an access by the current instruction.
func (c *CPU) linear(seg uint8, offset, size uint64, acc access) uint64 {
	s := &c.s.Seg[seg]
	addr := offset
	if c.in64BitMode() {
		if seg >= arch.FS {
			addr += s.Base
		}
		if !arch.Canonical(addr) || !arch.Canonical(addr+size-1) {
			c.throwLimit(seg)
		}
	} else {
		if offset+size > c.ctx.Room[acc][seg] && (!c.allows(s, acc) || !within(s, offset, size)) {
			c.throwLimit(seg)
		}
		addr = uint64(uint32(s.Base + offset))
	}
	if c.watching {
		c.watch(addr, size, acc)
	}
	return addr
}

func (c *CPU) throwLimit(seg uint8) {
	if seg == arch.SS {
		c.throwCode(vectorSS, 0)
	}
	c.throwGP(0)
}

// load reads 1, 2, 4 or 8 bytes of a segment.
func (c *CPU) load(seg uint8, offset uint64, size uint8) uint64 {
	return c.loadLinear(c.linear(seg, offset, uint64(size), read), size, c.user())
}

// store writes 1, 2, 4 or 8 bytes of a segment.
func (c *CPU) store(seg uint8, offset uint64, size uint8, v uint64) {
	c.storeLinear(c.linear(seg, offset, uint64(size), write), size, v, c.user())
}

// probe faults unless an access to at most a page of bytes would succeed, and
// returns their linear address. An instruction that makes several stores, or
// reads and then writes, probes first.
func (c *CPU) probe(seg uint8, offset, size uint64, acc access) uint64 {
	addr := c.linear(seg, offset, size, acc)
	c.probeLinear(addr, size, acc, c.user())
	return addr
}

func (c *CPU) probeLinear(addr, size uint64, acc access, user bool) {
	if _, ok := c.ctx.TLB[bit(user)].Write.Lookup(addr, size); !ok {
		c.locate(addr, size, acc, user)
	}
}

// locate translates an access whose first n bytes are in one page and the rest in the next.
func (c *CPU) locate(addr, size uint64, acc access, user bool) (first, second, n uint64) {
	n = min(size, arch.PageSize-addr&arch.PageMask)
	first = c.physical(addr, acc, user)
	c.mmu.fill(addr, first, acc, user)
	if n < size {
		second = c.physical(c.wrap(addr+n), acc, user)
	}
	return first, second, n
}

// wrap truncates a linear address to the width of the mode's.
func (c *CPU) wrap(addr uint64) uint64 {
	if c.longMode() {
		return addr
	}
	return uint64(uint32(addr))
}

func (c *CPU) loadLinear(addr uint64, size uint8, user bool) uint64 {
	if host, ok := c.ctx.TLB[bit(user)].Read.Lookup(addr, uint64(size)); ok {
		return getSized(c.ram.data[host-c.mmu.hostRAM:], size)
	}
	first, second, n := c.locate(addr, uint64(size), read, user)
	c.checkWatchpoints(addr, size, read)
	v := c.readPhysical(first, n)
	if n < uint64(size) {
		v |= c.readPhysical(second, uint64(size)-n) << (8 * n)
	}
	return v
}

func (c *CPU) storeLinear(addr uint64, size uint8, v uint64, user bool) {
	if host, ok := c.ctx.TLB[bit(user)].Write.Lookup(addr, uint64(size)); ok {
		putSized(c.ram.data[host-c.mmu.hostRAM:], size, v)
		return
	}
	first, second, n := c.locate(addr, uint64(size), write, user)
	c.checkWatchpoints(addr, size, write)
	c.writePhysical(first, n, v)
	c.writePhysical(second, uint64(size)-n, v>>(8*n))
}

// loadSystem and storeSystem are the processor's own accesses to descriptor
// tables and task state, which have the supervisor's rights at any level.
func (c *CPU) loadSystem(addr uint64, size uint8) uint64 {
	return c.loadLinear(c.wrap(addr), size, false)
}

func (c *CPU) storeSystem(addr uint64, size uint8, v uint64) {
	c.storeLinear(c.wrap(addr), size, v, false)
}

// readPhysical reads up to 8 bytes of one page, in pieces that a bus can carry.
func (c *CPU) readPhysical(phys, size uint64) (v uint64) {
	for done := uint64(0); done < size; {
		n := uint8(1) << (bits.Len64(size-done) - 1)
		if c.ram.Route(phys)&WriteOnly == 0 {
			v |= getSized(c.ram.data[phys+done:], n) << (8 * done)
		} else {
			v |= c.sys.ReadMemory(phys+done, int(n)) & arch.Mask(n) << (8 * done)
		}
		done += uint64(n)
	}
	return v
}

func (c *CPU) writePhysical(phys, size, v uint64) {
	for size > 0 {
		n := uint8(1) << (bits.Len64(size) - 1)
		if c.ram.Route(phys)&ReadOnly == 0 {
			putSized(c.ram.modify(phys, uint64(n)), n, v)
			c.ram.hold(phys, uint64(n))
		} else {
			c.sys.WriteMemory(phys, int(n), v&arch.Mask(n))
		}
		phys, size, v = phys+uint64(n), size-uint64(n), v>>(8*n)
	}
}

func getSized(p []byte, size uint8) uint64 {
	switch size {
	case 8:
		return binary.LittleEndian.Uint64(p)
	case 4:
		return uint64(binary.LittleEndian.Uint32(p))
	case 2:
		return uint64(binary.LittleEndian.Uint16(p))
	}
	return uint64(p[0])
}

func putSized(p []byte, size uint8, v uint64) {
	switch size {
	case 8:
		binary.LittleEndian.PutUint64(p, v)
	case 4:
		binary.LittleEndian.PutUint32(p, uint32(v))
	case 2:
		binary.LittleEndian.PutUint16(p, uint16(v))
	default:
		p[0] = byte(v)
	}
}
