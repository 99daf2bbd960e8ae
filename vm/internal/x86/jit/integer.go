package jit

import (
	"github.com/riser-sim/riser/internal/amd64"
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

// begin checks the step's memory operand and gets the flags that it needs.
func (t *translator) begin() {
	t.reach()
	t.prepareFlags()
}

// end commits the first operand and the flags.
func (t *translator) end() {
	if t.step.stores {
		t.commit(t.in.Args[0])
	}
	t.wroteFlags()
}

// leavesScratch reports whether the step's operands are all at hand.
func (t *translator) leavesScratch() bool {
	for _, op := range t.in.Args[:2] {
		if op.Kind == decode.HighByte || op.Kind == decode.Reg && t.homes.spilled(op.Reg) {
			return false
		}
	}
	return t.step.reads == 0
}

// move is MOV, MOVZX and MOVSX.
func (t *translator) move() {
	in, dst, src := t.in, t.in.Args[0], t.in.Args[1]
	t.reachWith(t.leavesScratch())
	size, from := amd64.Size(dst.Size), amd64.Size(src.Size)
	switch {
	case dst.Kind == decode.Mem && src.Kind == decode.Imm:
		t.MovImm(size, t.memory, in.Imm)
	case dst.Kind == decode.Mem:
		t.Mov(size, t.memory, t.sourceRegister(src, scratch))
	case src.Kind == decode.Imm:
		t.MovImm(size, t.openToSet(dst), in.Imm)
		t.commit(dst)
	case from >= size:
		t.setRegister(dst, t.source(src, pointer))
	case src.Kind == decode.Reg && dst.Size >= 4: // the host forwards a store fastest to a load of its own size
		t.extend(dst, from, t.fetch(src.Reg, scratch))
	default:
		t.extend(dst, from, t.source(src, pointer))
	}
}

func (t *translator) extend(dst decode.Operand, from amd64.Size, src amd64.Operand) {
	const movzxByte = 0x0fb6
	switch r := t.openToSet(dst); {
	case t.in.Op == decode.Movsx:
		t.Movsx(amd64.Size(dst.Size), from, r, src)
	case dst.Size == 2:
		t.Bytes(0x66)
		t.Op(1, movzxByte, r, src)
	default:
		t.Movzx(from, r, src)
	}
	t.commit(dst)
}

func (t *translator) loadAddress() {
	m, dst := operandAccess(t.step), t.in.Args[0]
	if dst.Size == 2 {
		t.offset(pointer, m)
		t.setRegister(dst, pointer)
		return
	}
	m.addrSize = min(m.addrSize, dst.Size)
	t.offset(t.openToSet(dst), m)
	t.commit(dst)
}

// binary is the eight arithmetic instructions and TEST.
func (t *translator) binary() {
	in, size := t.in, t.size()
	t.reachWith(t.leavesScratch() && !t.captures())
	t.prepareFlags()
	op := amd64.ALUOp(in.Op - decode.Add)
	switch {
	case in.Args[1].Kind == decode.Imm && in.Op == decode.Test:
		t.TestImm(size, t.source(in.Args[0], scratch), in.Imm)
	case in.Args[1].Kind == decode.Imm:
		t.ALUImm(op, size, t.open(in.Args[0]), in.Imm)
	case in.Op == decode.Test:
		dst, src := t.pair()
		if _, ok := src.(amd64.Reg); !ok {
			dst, src = src, dst
		}
		t.Test(size, dst, src.(amd64.Reg))
	default:
		dst, src := t.pair()
		t.ALU(op, size, dst, src)
	}
	t.end()
}

// unary is INC, DEC, NOT, NEG, SETcc and BSWAP.
func (t *translator) unary() {
	t.begin()
	switch dst := t.open(t.in.Args[0]); t.in.Op {
	case decode.Set:
		t.Setcc(amd64.Cond(t.in.Cond()), dst)
	case decode.Bswap:
		t.Bswap(t.size(), dst.(amd64.Reg))
	default:
		t.Unary(amd64.UnaryOp(t.in.Op-decode.Inc), t.size(), dst)
	}
	t.end()
}

func (t *translator) conditionalMove() {
	t.begin()
	dst, src := t.pair()
	t.Cmov(amd64.Cond(t.in.Cond()), t.size(), dst.(amd64.Reg), src)
	t.end()
}

// multiply is IMUL with two or three operands.
func (t *translator) multiply() {
	t.reachWith(t.leavesScratch())
	dst, src := t.pair()
	if t.in.Args[2].Kind == decode.Imm {
		t.ImulImm(t.size(), dst.(amd64.Reg), src, t.in.Imm)
	} else {
		t.Imul(t.size(), dst.(amd64.Reg), src)
	}
	t.end()
}

// withAccumulator runs a host instruction that works on RAX, on the guest's.
func (t *translator) withAccumulator(emit func()) {
	t.Mov(8, scratch, guestRAX)
	emit()
	t.Mov(8, guestRAX, scratch)
}

func (t *translator) multiplyWide() {
	t.begin()
	src := t.source(t.in.Args[0], pointer)
	t.withAccumulator(func() { t.Unary(amd64.Mul+amd64.UnaryOp(t.in.Op-decode.Mul), t.size(), src) })
	t.end()
}

// divide leaves to the interpreter each division that might overflow.
func (t *translator) divide() {
	size, op := t.size(), amd64.Div
	t.reach()
	t.clobberFlags()
	t.Mov(size, pointer, t.source(t.in.Args[0], pointer))
	if t.in.Op == decode.Div {
		high := decode.Operand{Kind: decode.Reg, Reg: arch.RDX}
		if size == 1 {
			high = decode.Operand{Kind: decode.HighByte, Reg: arch.RAX}
		}
		t.ALU(amd64.Cmp, size, t.source(high, scratch), pointer)
		t.bailIf(amd64.AboveEqual)
	} else {
		op = amd64.Idiv
		t.Lea(8, scratch, amd64.At(pointer, 1))
		t.ALUImm(amd64.Cmp, size, scratch, 1)
		t.bailIf(amd64.BelowEqual) // by 0 or -1
		t.Mov(8, scratch, guestRAX)
		t.Shift(amd64.Sar, size, scratch, 8*uint8(size)-1)
		t.ALU(amd64.Cmp, size, scratch, amd64.RDX)
		t.bailIf(amd64.NotEqual)
	}
	t.withAccumulator(func() { t.Unary(op, size, pointer) })
	t.end()
}

// extendAccumulator is CBW, CWD and their wider forms.
func (t *translator) extendAccumulator() {
	if t.in.Op == decode.Cbw {
		t.Movsx(t.size(), t.size()/2, guestRAX, guestRAX)
		return
	}
	t.Mov(8, scratch, guestRAX)
	t.SignExtendAX(t.size())
}

// exchange avoids the host's XCHG with memory, which locks the bus.
func (t *translator) exchange() {
	first, second, size := t.in.Args[0], t.in.Args[1], t.size()
	if t.homes.inHostRegister(first) && t.homes.inHostRegister(second) {
		t.Xchg(size, t.homes[first.Reg], t.fetch(second.Reg, scratch))
		return
	}
	t.reach()
	t.Movzx(size, scratch, t.source(first, scratch))
	t.Mov(8, stash, scratch)
	if first.Kind == decode.Mem {
		t.Mov(size, t.memory, t.fetch(second.Reg, scratch))
	} else {
		t.setRegister(first, t.sourceRegister(second, pointer))
	}
	t.Mov(8, pointer, stash)
	t.setRegister(second, pointer)
}

func (t *translator) exchangeAdd() {
	const xaddByte = 0x0fc0
	first, second, size := t.in.Args[0], t.in.Args[1], t.size()
	op := xaddByte | amd64.Opcode(bit(size > 1))
	t.reach()
	if first.Kind == decode.Mem {
		t.Mov(8, scratch, t.homes[second.Reg])
		t.Op(size, op, scratch, t.memory)
		t.Mov(8, pointer, scratch)
		t.setRegister(second, pointer)
	} else {
		t.Mov(8, pointer, t.homes[first.Reg])
		t.Mov(8, scratch, t.homes[second.Reg])
		t.Op(size, op, scratch, pointer)
		t.Mov(8, stash, pointer)
		t.Mov(8, pointer, scratch)
		t.setRegister(second, pointer)
		t.Mov(8, pointer, stash)
		t.setRegister(first, pointer)
	}
	t.wroteFlags()
}

func (t *translator) compareExchange() {
	const cmpxchgByte = 0x0fb0
	source := t.in.Args[1].Reg
	if t.reach(); t.homes.spilled(source) { // RCX is borrowed for it
		t.Lea(8, pointer, t.memory.(amd64.Mem))
		t.memory = atPointer
		t.Mov(8, stash, amd64.RCX)
		defer t.Mov(8, amd64.RCX, stash)
	}
	t.withAccumulator(func() {
		t.Op(t.size(), cmpxchgByte|amd64.Opcode(bit(t.in.Size > 1)), t.fetch(source, amd64.RCX), t.memory)
	})
	t.end()
}

func (t *translator) compareExchangePair() {
	t.begin()
	t.withAccumulator(func() { t.OpExt(max(t.size(), 4), 0x0fc7, 1, t.memory, 0, 0) })
	t.end()
}

// loadFlags is LAHF.
func (t *translator) loadFlags() {
	t.saveImage()
	t.clobberFlags()
	t.Movzx(1, pointer, savedFlags.Plus(1))
	t.ALUImm(amd64.And, 4, pointer, arch.StatusFlags)
	t.ALUImm(amd64.Or, 4, pointer, arch.FlagsFixed)
	t.setRegister(decode.Operand{Kind: decode.HighByte, Reg: arch.RAX, Size: 1}, pointer)
}

// changeCarry is CLC, STC and CMC.
func (t *translator) changeCarry() {
	t.begin()
	t.Bytes(t.in.Code)
	t.end()
}
