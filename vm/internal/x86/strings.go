package x86

import (
	"math/bits"

	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
	"github.com/riser-sim/riser/vm/internal/x86/tlb"
)

// stringInstruction retires each iteration of a repeated instruction by
// itself, so that a budget or an interrupt can end it anywhere.
func (c *CPU) stringInstruction(in *decode.Inst) {
	if !in.Repeats() {
		c.iterate(in)
		return
	}
	compares := in.Op == decode.Cmps || in.Op == decode.Scas
	for count := c.reg(arch.RCX, in.AddrSize); count != 0; c.s.Retired++ {
		done := c.iterateInBulk(in, count)
		if done == 0 {
			c.iterate(in)
			done = 1
		}
		count -= done
		c.setReg(arch.RCX, in.AddrSize, count)
		c.s.Retired += done - 1
		if count == 0 || compares && c.flag(arch.ZF) != (in.Prefix == decode.PrefixF3) {
			break
		}
		if c.recheck || c.s.Retired+1 >= c.end {
			c.next, c.recheck = c.s.RIP, true
			c.debugger.passing = moment{c.s.Retired + 1, c.PC(), true}
			return
		}
	}
	// The block's other instructions may no longer fit the budget.
	c.recheck = true
}

func (c *CPU) iterate(in *decode.Inst) {
	size, port := in.Size, uint16(c.s.GPR[arch.RDX])
	from, to := c.reg(arch.RSI, in.AddrSize), c.reg(arch.RDI, in.AddrSize)
	switch in.Op {
	case decode.Movs:
		c.store(arch.ES, to, size, c.load(in.Seg, from, size))
	case decode.Cmps:
		c.compare(c.load(in.Seg, from, size), c.load(arch.ES, to, size), size)
	case decode.Stos:
		c.store(arch.ES, to, size, c.s.GPR[arch.RAX])
	case decode.Lods:
		c.setReg(arch.RAX, size, c.load(in.Seg, from, size))
	case decode.Scas:
		c.compare(c.reg(arch.RAX, size), c.load(arch.ES, to, size), size)
	case decode.Ins:
		size = min(size, 4)
		c.checkPort(port, size)
		c.probe(arch.ES, to, uint64(size), write)
		c.store(arch.ES, to, size, c.portIn(port, size))
	default:
		size = min(size, 4)
		c.checkPort(port, size)
		c.portOut(port, size, c.load(in.Seg, from, size))
	}
	c.advance(in, uint64(size))
}

// directed negates a distance if strings run backward.
func (c *CPU) directed(bytes uint64) uint64 {
	if c.flag(arch.DF) {
		return -bytes
	}
	return bytes
}

// advance moves the instruction's index registers past some bytes.
func (c *CPU) advance(in *decode.Inst, bytes uint64) {
	bytes = c.directed(bytes)
	if in.Op != decode.Stos && in.Op != decode.Scas && in.Op != decode.Ins {
		c.setReg(arch.RSI, in.AddrSize, c.s.GPR[arch.RSI]+bytes)
	}
	if in.Op != decode.Lods && in.Op != decode.Outs {
		c.setReg(arch.RDI, in.AddrSize, c.s.GPR[arch.RDI]+bytes)
	}
}

// iterateInBulk does as many iterations as the budget and the TLB allow, and returns their number.
func (c *CPU) iterateInBulk(in *decode.Inst, count uint64) uint64 {
	if c.recheck || in.Op >= decode.Ins || in.Op == decode.Lods {
		return 0
	}
	size, acc := uint64(in.Size), access(bit(in.Op == decode.Movs || in.Op == decode.Stos))
	to, n := c.reach(in, arch.ES, arch.RDI, acc)
	n = min(n, count, c.end-c.s.Retired)
	from := to
	if in.Op == decode.Movs || in.Op == decode.Cmps {
		var available uint64
		from, available = c.reach(in, in.Seg, arch.RSI, read)
		n = min(n, available)
	}
	if ahead := c.directed(to - from); in.Op == decode.Movs && int64(ahead) > 0 {
		n = min(n, ahead/size) // later iterations read what earlier ones wrote
	}
	if n == 0 {
		return 0
	}
	data, back := c.ram.data, bit(c.flag(arch.DF))*(n-1)*size
	switch target := data[to-back:][:n*size]; in.Op {
	case decode.Movs:
		copy(target, data[from-back:])
	case decode.Stos:
		putSized(target, in.Size, c.s.GPR[arch.RAX])
		for done := int(size); done < len(target); done *= 2 {
			copy(target[done:], target[:done])
		}
	default:
		n = c.compareInBulk(in, from, to, n)
	}
	c.advance(in, n*size)
	return n
}

// compareInBulk does up to n iterations of CMPS or SCAS at physical addresses, and returns their number.
func (c *CPU) compareInBulk(in *decode.Inst, from, to, n uint64) (done uint64) {
	data, size, step := c.ram.data, in.Size, c.directed(uint64(in.Size))
	a, scans, whileEqual := c.reg(arch.RAX, size), in.Op == decode.Scas, in.Prefix == decode.PrefixF3
	for ; ; from, to = from+step, to+step {
		if !scans {
			a = getSized(data[from:], size)
		}
		b := getSized(data[to:], size)
		if done++; done == n || (a == b) != whileEqual {
			c.compare(a, b, size)
			return done
		}
	}
}

// reach returns the physical address that an index register points at, and how
// many elements from there on, in the direction of DF, are known to be plain RAM.
func (c *CPU) reach(in *decode.Inst, seg, index uint8, acc access) (phys, elements uint64) {
	size, offset, m := uint64(in.Size), c.reg(index, in.AddrSize), &c.tlb.Read
	if acc == write {
		m = &c.tlb.Write
	}
	addr, bytes := offset, min(arch.Mask(in.AddrSize)-offset, arch.PageSize)
	if !c.in64BitMode() {
		room := c.ctx.Room[acc][seg]
		addr, bytes = uint64(uint32(offset+c.s.Seg[seg].Base)), min(bytes, room-min(room, offset))
	} else if seg >= arch.FS {
		addr += c.s.Seg[seg].Base
	}
	host, ok := m.Lookup(addr, 1)
	if bytes = min(bytes, arch.PageSize-addr&arch.PageMask); !ok || bytes < size {
		return 0, 0
	}
	if c.flag(arch.DF) {
		bytes = size + min(offset, addr-m.Start[tlb.Index(addr)])
	}
	return host - c.mmu.hostRAM, bytes >> bits.TrailingZeros64(size)
}
