package native

import (
	"math/bits"
	"slices"

	"github.com/riser-sim/riser/internal/amd64"
	"github.com/riser-sim/riser/vhdl/internal/ir"
)

func (c *compiler) prologue() {
	shared, overflow := c.engine.shared, c.engine.stubs.overflow
	if 8*c.frame > smallFrame {
		c.Lea(8, rax, amd64.At(amd64.RSP, -8*c.frame))
		c.ALU(amd64.Cmp, 8, rax, near(&shared.stackLimit))
		c.JccTo(amd64.Below, overflow)
	}
	if c.countsDepth {
		c.Unary(amd64.Dec, 8, near(&shared.depthLeft))
		c.JccTo(amd64.Sign, overflow)
	}
	if c.frame > 0 {
		c.ALUImm(amd64.Sub, 8, amd64.RSP, 8*int64(c.frame))
	}
	params := make([]ir.Ref, c.f.Params)
	for i := range params {
		params[i] = ir.Ref(1 + i)
	}
	c.receive(params, valuesInRegisters)
	for r := range c.regs {
		if reg := &c.regs[r]; reg.zeroed && reg.home != nowhere {
			c.MovImm(8, reg.home.operand(), 0)
		}
	}
	if size := c.blocks[len(c.blocks)-1].end; c.countsDepth || size > unmetered {
		c.burnFuel(size)
	}
}

func (c *compiler) epilogue(in *ir.Instr) {
	c.send(c.f.Args(in), valuesInRegisters)
	if c.frame > 0 {
		c.ALUImm(amd64.Add, 8, amd64.RSP, 8*int64(c.frame))
	}
	if c.countsDepth {
		c.Unary(amd64.Inc, 8, near(&c.engine.shared.depthLeft))
	}
	c.Ret()
}

func (c *compiler) call(in *ir.Instr, saved uint16) {
	for _, r := range c.f.Rets(in) {
		// A result may arrive in the home of a variable that spans the call.
		if reg, ok := c.machineReg(r); ok {
			saved &^= 1 << reg
		}
	}
	eachSaved := func(move func(r amd64.Reg, at amd64.Mem)) {
		for left := saved; left != 0; left &= left - 1 {
			r := bits.TrailingZeros16(left)
			move(amd64.Reg(r), slot(firstSlot+home(r)))
		}
	}
	eachSaved(func(r amd64.Reg, at amd64.Mem) { c.Mov(8, at, r) })
	x := exit{site: in.Site, callee: in.Aux, args: [3]home{home(in.C), home(in.D)}}
	if in.Op == ir.OpCallIndirect {
		c.load(rdx, in.A)
		c.send(c.f.Args(in), valuesInRegisters)
		c.callIndirect(shape(int(in.C), int(in.D)))
		c.recordExit(x)
	} else {
		c.send(c.f.Args(in), valuesInRegisters)
		c.callOut(c.directTarget(in.Aux), x)
	}
	c.receive(c.f.Rets(in), valuesInRegisters)
	eachSaved(func(r amd64.Reg, at amd64.Mem) { c.Mov(8, r, at) })
}

func (c *compiler) directTarget(callee int32) (entry uintptr) {
	if callee < 0 {
		entry = c.engine.library.routines[^callee].entry
	} else {
		entry = c.engine.compiled(int64(callee))
	}
	if entry == 0 {
		return c.engine.stubs.link
	}
	return entry
}

// callIndirect calls the function whose ID is in RDX, or the linker if the table
// has nothing of that shape for it.
func (c *compiler) callIndirect(want int64) {
	ready := c.NewLabel()
	c.Mov(8, rax, rdx)
	c.Lea(8, rcx, amd64.Near(c.engine.stubs.link))
	c.ALUImm(amd64.Cmp, 8, rax, maxIndirect)
	c.JccShort(amd64.AboveEqual, ready)
	c.Shift(amd64.Shl, 8, rdx, 4)
	c.ALU(amd64.Add, 8, rdx, c.engine.pool.word(uint64(c.engine.shared.tableAddress())))
	c.ALUImm(amd64.Cmp, 8, amd64.At(rdx, 8), want)
	c.Cmov(amd64.Equal, 8, rcx, amd64.At(rdx, 0))
	c.Bind(ready)
	c.CallIndirect(rcx)
}

func (c *compiler) callHost(in *ir.Instr) {
	c.send(c.f.Args(in), 0)
	c.MovImm(4, rax, requestHost+int64(in.Aux))
	c.callOut(c.engine.stubs.yield, exit{site: in.Site})
	c.receive(c.f.Rets(in), 0)
}

// transfer sets one machine register to another plus a constant.
type transfer struct {
	to, from amd64.Reg
	offset   int32
}

// send puts the first values in their registers, and the rest in transit.
func (c *compiler) send(values []ir.Ref, inRegisters int) {
	inRegisters = min(inRegisters, len(values))
	for i := inRegisters; i < len(values); i++ {
		c.store(8, near(&c.engine.shared.values[i]), values[i])
	}
	var loaded [valuesInRegisters]bool
	transfers := make([]transfer, 0, valuesInRegisters)
	for i, r := range values[:inRegisters] {
		var offset int32
		if def := c.foldedDef(r); def.Op == ir.OpAdd {
			r, offset = def.A, int32(c.f.Consts[^def.B])
		}
		if from, ok := c.machineReg(r); ok {
			transfers, loaded[i] = append(transfers, transfer{allocatable[i], from, offset}), true
		}
	}
	c.shuffle(transfers)
	for i, r := range values[:inRegisters] {
		if !loaded[i] {
			c.load(allocatable[i], r)
		}
	}
}

// receive takes home the values that the other side has sent.
func (c *compiler) receive(values []ir.Ref, inRegisters int) {
	inRegisters = min(inRegisters, len(values))
	transfers := make([]transfer, 0, valuesInRegisters)
	for i, r := range values[:inRegisters] {
		if to, ok := c.machineReg(r); ok {
			transfers = append(transfers, transfer{to: to, from: allocatable[i]})
		} else {
			c.commit(r, allocatable[i])
		}
	}
	c.shuffle(transfers)
	for i := inRegisters; i < len(values); i++ {
		to := c.target(values[i])
		c.Mov(8, to, near(&c.engine.shared.values[i]))
		c.commit(values[i], to)
	}
}

// shuffle makes transfers as if all at once.
func (c *compiler) shuffle(transfers []transfer) {
	for len(transfers) > 0 {
		i := slices.IndexFunc(transfers, func(t transfer) bool {
			return !slices.ContainsFunc(transfers, func(u transfer) bool { return u.from == t.to && u.to != t.to })
		})
		if i < 0 { // only cycles are left
			c.Mov(8, rax, transfers[0].from)
			transfers[0].from = rax
			continue
		}
		if t := transfers[i]; t.offset != 0 {
			c.Lea(8, t.to, amd64.At(t.from, t.offset))
		} else if t.to != t.from {
			c.Mov(8, t.to, t.from)
		}
		transfers = slices.Delete(transfers, i, i+1)
	}
}
