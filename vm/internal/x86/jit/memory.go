package jit

import (
	"github.com/riser-sim/riser/internal/amd64"
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
	"github.com/riser-sim/riser/vm/internal/x86/tlb"
)

// access is size bytes at seg:[base + index<<scale + disp], where the sum has addrSize bytes.
type access struct {
	disp                    int64
	size                    int32
	seg, base, index, scale uint8
	addrSize                uint8
	write                   bool
	aligned                 bool // it faults unless aligned to 16 bytes
}

func (m access) constant() bool { return m.base == decode.NoReg && m.index == decode.NoReg }

var (
	atPointer  amd64.Operand = amd64.At(pointer, 0)
	atTwoParts amd64.Operand = amd64.Indexed(scratch, pointer, 1, 0)
)

// operandAccess describes the memory operand of a step.
func operandAccess(p *plan) access {
	in := p.Inst
	m := access{disp: in.Disp, seg: in.Seg, base: in.Base, index: in.Index, scale: in.Scale, addrSize: in.AddrSize}
	if m.base == decode.NextIP {
		m.base, m.disp = decode.NoReg, m.disp+int64(p.Next())
	}
	for i, op := range in.Args {
		if op.Kind == decode.Mem {
			m.size, m.write = int32(op.Size), i == 0 && p.stores
		}
	}
	if m.aligned = in.NeedsAlignment(); in.Op == decode.CmpxchgPair {
		m.size, m.aligned = 2*int32(max(in.Size, 4)), in.Size == 8
	}
	return m
}

// registerAccess describes size bytes at an offset from a register.
func registerAccess(seg, base, addrSize uint8, disp int64, size uint8, write bool) access {
	return access{disp: disp, size: int32(size), seg: seg, base: base, index: decode.NoReg, addrSize: addrSize, write: write}
}

// stackAccess describes what the current stack pushes, or else pops.
func (t *translator) stackAccess(size uint8, push bool) access {
	return registerAccess(arch.SS, arch.RSP, t.env.StackSize, -int64(size)*int64(bit(push)), size, push)
}

// firstAccess describes the access that a step begins with.
func (t *translator) firstAccess(p *plan) (m access, ok bool) {
	switch in := p.Inst; {
	case in.Op == decode.Nop || in.Op == decode.Lea || in.Op == decode.Invlpg:
		return m, false
	case in.HasMem:
		return operandAccess(p), true
	case in.Op == decode.Push || in.Op == decode.Call:
		return t.stackAccess(in.Size, true), true
	case in.Op == decode.Pop || in.Op == decode.Ret:
		return t.stackAccess(in.Size, false), true
	}
	return m, false
}

// reach makes the step's first access, if it has one, available as t.memory.
func (t *translator) reach() { t.reachWith(false) }

// reachWith is reach. If the step needs neither scratch nor the flags, and
// changes no register before the access, the operand may use more registers.
func (t *translator) reachWith(direct bool) {
	if t.step.span != nil {
		t.reachInSpan()
	} else if m, ok := t.firstAccess(t.step); ok {
		t.check(m, direct)
	}
}

// check points t.memory at an access if the TLB has it, and otherwise leaves
// the step to the interpreter.
func (t *translator) check(m access, direct bool) {
	if t.isIdentical(t.in, m) {
		t.checkIdentical(m)
		t.reachIdentical(m)
	} else {
		t.addHost(t.checkTLB(m), direct)
	}
}

// checkTLB returns the Host of an access's entry, and leaves the offset from that in pointer.
func (t *translator) checkTLB(m access) amd64.Mem {
	t.clobberFlags()
	flat := t.env.isFlat(m.seg)
	switch {
	case flat && m.constant() && !m.aligned:
		return t.checkConstant(m)
	case flat && !m.constant() && !t.homes.spilled(m.base) && !t.homes.spilled(m.index) && m.addrSize > 2:
		return t.checkInRegisters(m)
	}
	t.offset(pointer, m)
	return t.checkOffset(m)
}

func (t *translator) checkConstant(m access) amd64.Mem {
	linear := uint64(m.disp) & arch.Mask(m.addrSize)
	entry := 8 * int32(tlb.Index(linear+uint64(m.size)-1))
	start, host := tlbMap(t.env.user(), m.write)
	t.MovImm(8, pointer, int64(linear))
	t.requireCovered(start.Plus(entry))
	return host.Plus(entry)
}

// checkInRegisters shortens the chain from the guest's registers to the access.
func (t *translator) checkInRegisters(m access) amd64.Mem {
	address := t.sum(m)
	t.Lea(amd64.Size(m.addrSize), pointer, address)
	t.Lea(4, scratch, address.Plus(m.size-1))
	return t.lookUp(m)
}

// checkOffset is checkTLB for the offset in the pointer register.
func (t *translator) checkOffset(m access) amd64.Mem {
	if !t.env.isFlat(m.seg) {
		t.applySegment(m)
	}
	t.Lea(4, scratch, amd64.At(pointer, m.size-1))
	return t.lookUp(m)
}

// lookUp is tlb.Map.Lookup for the linear address in pointer, whose last byte is
// at scratch. It returns the entry's Host, and leaves the offset from that in pointer.
func (t *translator) lookUp(m access) amd64.Mem {
	t.requireAlignment(m)
	start, host := tlbMap(t.env.user(), m.write)
	t.Shift(amd64.Shr, 4, scratch, arch.PageShift)
	t.requireCovered(indexed(start, scratch, 8))
	return indexed(host, scratch, 8)
}

func (t *translator) requireAlignment(m access) {
	if m.aligned {
		t.TestImm(1, pointer, 15)
		t.bailIf(amd64.NotEqual)
	}
}

func (t *translator) requireCovered(start amd64.Mem) {
	t.ALU(amd64.Sub, 8, pointer, start)
	t.ALUImm(amd64.Cmp, 8, pointer, arch.PageSize)
	t.bailIf(amd64.AboveEqual)
}

func (t *translator) addHost(host amd64.Mem, direct bool) {
	if direct {
		t.Mov(8, scratch, host)
		t.memory = atTwoParts
	} else {
		t.ALU(amd64.Add, 8, pointer, host)
		t.memory = atPointer
	}
}

// applySegment turns the offset in the pointer register into a linear address.
func (t *translator) applySegment(m access) {
	if t.env.Mode == decode.Mode64 {
		t.ALU(amd64.Add, 8, pointer, segmentBase(m.seg))
		return
	}
	t.Lea(8, scratch, amd64.At(pointer, m.size))
	t.ALU(amd64.Cmp, 8, scratch, roomTable.Plus(8*(6*bit(m.write)+int32(m.seg))))
	t.bailIf(amd64.Above)
	t.ALU(amd64.Add, 4, pointer, segmentBase(m.seg))
}

// sum loads the registers of an address. It uses pointer only if both are spilled.
func (t *translator) sum(m access) amd64.Mem {
	address, spare := amd64.At(amd64.NoBase, int32(m.disp)), scratch
	if m.base != decode.NoReg {
		if address.Base = t.fetch(m.base, scratch); address.Base == scratch {
			spare = pointer
		}
	}
	if m.index != decode.NoReg {
		address.Index, address.Scale = t.fetch(m.index, spare), 1<<m.scale
	}
	return address
}

// offset computes an access's offset in its segment, and keeps the flags.
func (t *translator) offset(dst amd64.Reg, m access) {
	if m.constant() {
		t.MovImm(8, dst, int64(uint64(m.disp)&arch.Mask(m.addrSize)))
		return
	}
	t.Lea(amd64.Size(max(m.addrSize, 4)), dst, t.sum(m))
	if m.addrSize == 2 {
		t.Movzx(2, dst, dst)
	}
}
