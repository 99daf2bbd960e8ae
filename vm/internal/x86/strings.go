package x86

import (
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

// advance moves the instruction's index registers past some bytes.
func (c *CPU) advance(in *decode.Inst, bytes uint64) {
	if c.flag(arch.DF) {
		bytes = -bytes
	}
	if in.Op != decode.Stos && in.Op != decode.Scas && in.Op != decode.Ins {
		c.setReg(arch.RSI, in.AddrSize, c.s.GPR[arch.RSI]+bytes)
	}
	if in.Op != decode.Lods && in.Op != decode.Outs {
		c.setReg(arch.RDI, in.AddrSize, c.s.GPR[arch.RDI]+bytes)
	}
}

// iterateInBulk does as many forward iterations of MOVS or STOS as the budget
// and the TLB allow, and returns their number.
func (c *CPU) iterateInBulk(in *decode.Inst, count uint64) uint64 {
	if in.Op != decode.Movs && in.Op != decode.Stos || c.recheck || c.flag(arch.DF) {
		return 0
	}
	size := uint64(in.Size)
	toAt, n := c.reach(arch.ES, arch.RDI, in.AddrSize, write, &c.tlb.Write)
	n = min(n/size, count, c.end-c.s.Retired)
	if in.Op == decode.Movs {
		fromAt, available := c.reach(in.Seg, arch.RSI, in.AddrSize, read, &c.tlb.Read)
		if toAt > fromAt {
			available = min(available, toAt-fromAt) // later iterations read what earlier ones wrote
		}
		n = min(n, available/size)
		copy(c.ram.data[toAt:toAt+n*size], c.ram.data[fromAt:])
	} else if n > 0 {
		to := c.ram.data[toAt : toAt+n*size]
		putSized(to, in.Size, c.s.GPR[arch.RAX])
		for done := int(size); done < len(to); done *= 2 {
			copy(to[done:], to[:done])
		}
	}
	if n > 0 {
		c.advance(in, n*size)
	}
	return n
}

// reach returns the physical address that an index register points at, and how
// many bytes from there are known to be plain RAM.
func (c *CPU) reach(seg, index, addrSize uint8, acc access, m *tlb.Map) (phys, bytes uint64) {
	offset := c.reg(index, addrSize)
	addr, bytes := offset, min(arch.Mask(addrSize)-offset, arch.PageSize)
	if !c.in64BitMode() {
		room := c.ctx.Room[acc][seg]
		addr, bytes = uint64(uint32(offset+c.s.Seg[seg].Base)), min(bytes, room-min(room, offset))
	} else if seg >= arch.FS {
		addr += c.s.Seg[seg].Base
	}
	host, ok := m.Lookup(addr, 1)
	if !ok {
		return 0, 0
	}
	return host - c.mmu.hostRAM, min(bytes, arch.PageSize-addr&arch.PageMask)
}
