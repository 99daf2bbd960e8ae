package x86

import (
	"math/bits"

	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

// execute carries out an instruction, given c.next and c.offset.
func (c *CPU) execute(in *decode.Inst) {
	switch in.Op {
	case decode.Nop:
	case decode.Mov:
		c.set(in, 0, c.get(in, 1))
	case decode.Movsx:
		c.set(in, 0, uint64(arch.SignExtend(c.get(in, 1), in.Args[1].Size)))
	case decode.Lea:
		c.set(in, 0, c.offset)
	case decode.Xchg:
		a, b := c.getForUpdate(in), c.get(in, 1)
		c.set(in, 0, b)
		c.set(in, 1, a)
	case decode.Cmov:
		c.conditionalMove(in)
	case decode.Set:
		c.set(in, 0, bit(arch.Holds(in.Cond(), c.s.RFLAGS)))
	case decode.Cbw:
		c.setReg(arch.RAX, in.Size, uint64(arch.SignExtend(c.s.GPR[arch.RAX], in.Size/2)))
	case decode.Cwd:
		c.setReg(arch.RDX, in.Size, -arch.Sign(c.s.GPR[arch.RAX], in.Size))
	case decode.Bswap:
		c.set(in, 0, bits.ReverseBytes64(c.get(in, 0))>>(64-8*max(in.Size, 4)))
	case decode.Xlat:
		offset := (c.s.GPR[arch.RBX] + c.reg(arch.RAX, 1)) & arch.Mask(in.AddrSize)
		c.setReg(arch.RAX, 1, c.load(in.Seg, offset, 1))

	case decode.Add, decode.Or, decode.Adc, decode.Sbb, decode.And, decode.Sub, decode.Xor:
		c.binary(in)
	case decode.Cmp:
		c.compare(c.get(in, 0), c.get(in, 1), in.Size)
	case decode.Test:
		c.setStatus(arch.ResultFlags(c.get(in, 0)&c.get(in, 1), in.Size))
	case decode.Inc, decode.Dec, decode.Not, decode.Neg:
		c.unary(in)
	case decode.Mul, decode.ImulWide, decode.Imul:
		c.multiply(in)
	case decode.Div, decode.Idiv:
		c.divide(in)
	case decode.Xadd:
		c.exchangeAdd(in)
	case decode.Cmpxchg:
		c.compareExchange(in)
	case decode.CmpxchgPair:
		c.compareExchangePair(in)
	case decode.Daa, decode.Das:
		c.adjustPacked(in.Op == decode.Das)
	case decode.Aaa, decode.Aas, decode.Aam, decode.Aad:
		c.adjustUnpacked(in)

	case decode.Shl, decode.Shr, decode.Sar, decode.Shld, decode.Shrd:
		c.shift(in)
	case decode.Rol, decode.Ror, decode.Rcl, decode.Rcr:
		c.rotate(in)
	case decode.Bt, decode.Bts, decode.Btr, decode.Btc:
		c.testBit(in)
	case decode.Bsf, decode.Bsr, decode.Popcnt:
		c.countBits(in)

	case decode.Push:
		c.push(in.Size, c.get(in, 0))
	case decode.Pop:
		c.popOperand(in)
	case decode.Leave:
		c.leave(in.Size)
	case decode.Jcc:
		if arch.Holds(in.Cond(), c.s.RFLAGS) {
			c.next = c.nearTarget(in)
		}
	case decode.Jmp:
		c.next = c.nearTarget(in)
	case decode.Call:
		target := c.nearTarget(in)
		c.push(in.Size, c.next)
		c.next = target
	case decode.Ret:
		c.returnNear(in)
	case decode.Loop, decode.Loope, decode.Loopne, decode.Jcxz:
		c.countedJump(in)
	case decode.Movs, decode.Cmps, decode.Stos, decode.Lods, decode.Scas, decode.Ins, decode.Outs:
		c.stringInstruction(in)

	default:
		if in.Op >= decode.FirstFloat {
			c.executeFloat(in)
		} else {
			c.executeUncommon(in)
		}
	}
}

func (c *CPU) executeUncommon(in *decode.Inst) {
	const lowFlags = arch.StatusFlags &^ arch.OF
	switch in.Op {
	case decode.Lahf:
		c.setHighByte(arch.RAX, c.s.RFLAGS)
	case decode.Sahf:
		c.setFlags(lowFlags, c.ah())
	case decode.Salc:
		c.setReg(arch.RAX, 1, -bit(c.flag(arch.CF)))
	case decode.Cmc:
		c.s.RFLAGS ^= arch.CF
	case decode.Clc, decode.Stc:
		c.setFlags(arch.CF, bit(in.Op == decode.Stc))
	case decode.Cld, decode.Std:
		c.setFlags(arch.DF, bit(in.Op == decode.Std)*arch.DF)
	case decode.Cli, decode.Sti:
		c.setInterruptFlag(in.Op == decode.Sti)
	case decode.Pushf:
		c.requireIOPLInV86()
		c.push(in.Size, c.s.RFLAGS&^(arch.VM|arch.RF))
	case decode.Popf:
		c.popFlags(in.Size)
	case decode.Pusha:
		c.pushAll(in.Size)
	case decode.Popa:
		c.popAll(in.Size)
	case decode.Enter:
		c.enter(in)
	case decode.Bound:
		c.bound(in)
	case decode.In:
		c.set(in, 0, c.portIn(uint16(c.get(in, 1)), in.Args[0].Size))
	case decode.Out:
		c.portOut(uint16(c.get(in, 0)), in.Args[1].Size, c.get(in, 1))

	case decode.MovFromSeg:
		c.set(in, 0, uint64(c.s.Seg[in.Args[1].Reg].Selector))
	case decode.PushSeg:
		c.push(in.Size, uint64(c.s.Seg[in.Args[0].Reg].Selector))
	case decode.MovToSeg, decode.PopSeg:
		c.moveToSegment(in)
	case decode.LoadFar:
		selector, offset := c.farPointer(in)
		c.loadSegment(in.Args[2].Reg, selector)
		c.set(in, 0, offset)
	case decode.JmpFar, decode.CallFar:
		c.transferFar(in)
	case decode.RetFar:
		c.returnFar(in.Size, uint64(in.Imm))
	case decode.Int, decode.Int1, decode.Int3, decode.Into:
		c.softwareInterrupt(in)
	case decode.Iret:
		c.returnFromInterrupt(in.Size)
	default:
		c.executeSystem(in)
	}
}

func (c *CPU) executeSystem(in *decode.Inst) {
	switch in.Op {
	case decode.Arpl, decode.Lar, decode.Lsl, decode.Verr, decode.Verw,
		decode.Sldt, decode.Str, decode.Lldt, decode.Ltr:
		c.descriptorInstruction(in)
	case decode.Sgdt:
		c.storeTable(in, c.s.GDTR)
	case decode.Sidt:
		c.storeTable(in, c.s.IDTR)
	case decode.Smsw:
		c.set(in, 0, c.s.CR0)
	case decode.Syscall:
		c.syscall()
	case decode.Sysret:
		c.sysret(in.Size == 8)
	case decode.Sysenter:
		c.sysenter()
	case decode.Sysexit:
		c.sysexit(in.Size == 8)
	case decode.Rdtsc, decode.Rdtscp:
		c.readTimestamp(in.Op == decode.Rdtscp)
	case decode.Rdpmc:
		c.throwGP(0) // there are no counters
	case decode.Cpuid:
		c.cpuid()
	case decode.Invalid:
		c.throwUD()
	default:
		c.requireRing0()
		c.executePrivileged(in)
	}
}

func (c *CPU) executePrivileged(in *decode.Inst) {
	s := c.s
	switch in.Op {
	case decode.Lgdt:
		s.GDTR = c.loadTable(in)
	case decode.Lidt:
		s.IDTR = c.loadTable(in)
	case decode.Lmsw:
		c.setCR0(s.CR0&^(arch.CR0MP|arch.CR0EM|arch.CR0TS) | c.get(in, 0)&15)
	case decode.Clts:
		c.setCR0(s.CR0 &^ arch.CR0TS)
	case decode.MovFromCR:
		c.set(in, 0, c.controlRegister(in.Args[1].Reg))
	case decode.MovToCR:
		c.setControlRegister(in.Args[0].Reg, c.get(in, 1))
	case decode.MovFromDR:
		c.set(in, 0, s.DR[c.debugRegister(in.Args[1].Reg)])
	case decode.MovToDR:
		c.setDebugRegister(c.debugRegister(in.Args[0].Reg), c.get(in, 1))
	case decode.Swapgs:
		s.Seg[arch.GS].Base, s.MSR.KernelGSBase = s.MSR.KernelGSBase, s.Seg[arch.GS].Base
	case decode.Rdmsr:
		c.setPair(c.readMSR(uint32(s.GPR[arch.RCX])))
	case decode.Wrmsr:
		c.writeMSR(uint32(s.GPR[arch.RCX]), s.GPR[arch.RDX]<<32|c.reg(arch.RAX, 4))
	case decode.Hlt:
		s.Halted, c.recheck = true, true
	case decode.Invlpg, decode.Invd: // no cache ever holds anything stale
	}
}

func (c *CPU) requireRing0() {
	if c.s.CPL != 0 {
		c.throwGP(0)
	}
}

// setPair puts a value in EDX:EAX.
func (c *CPU) setPair(v uint64) { c.s.GPR[arch.RDX], c.s.GPR[arch.RAX] = v>>32, v&0xffffffff }

// conditionalMove reads its source and clears the destination's upper half
// whether or not the condition holds.
func (c *CPU) conditionalMove(in *decode.Inst) {
	v := c.get(in, 1)
	if !arch.Holds(in.Cond(), c.s.RFLAGS) {
		v = c.get(in, 0)
	}
	c.set(in, 0, v)
}
