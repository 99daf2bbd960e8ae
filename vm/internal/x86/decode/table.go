package decode

import "github.com/riser-sim/riser/vm/internal/x86/arch"

var (
	oneByte = oneByteMap()
	twoByte = twoByteMap()
)

func segment(index spec) spec { return inSegES + index<<8 }

func arithmeticGroup(dst, src spec) entry {
	var cells [8]entry
	for i := range cells {
		cells[i] = ins(Add+Op(i), dst, src)
	}
	return byReg(cells)
}

func shiftGroup(dst, count spec) entry {
	var cells [8]entry
	for i, op := range [8]Op{Rol, Ror, Rcl, Rcr, Shl, Shr, Shl, Sar} {
		cells[i] = ins(op, dst, count)
	}
	return byReg(cells)
}

func unaryGroup(dst, imm spec) entry {
	return byReg([8]entry{
		ins(Test, dst, imm), ins(Test, dst, imm), ins(Not, dst), ins(Neg, dst),
		ins(Mul, dst), ins(ImulWide, dst), ins(Div, dst), ins(Idiv, dst),
	})
}

// oneByteMap is SDM 2, table A-2.
func oneByteMap() *[256]entry {
	pushSeg, popSeg := ins(PushSeg, inOpcodeSeg).with(not64), ins(PopSeg, inOpcodeSeg).with(not64)
	m := &[256]entry{
		0x06: pushSeg, 0x07: popSeg, 0x0e: pushSeg,
		0x16: pushSeg, 0x17: popSeg, 0x1e: pushSeg, 0x1f: popSeg,
		0x27: ins(Daa).with(not64), 0x2f: ins(Das).with(not64),
		0x37: ins(Aaa).with(not64), 0x3f: ins(Aas).with(not64),

		0x60: ins(Pusha).with(not64), 0x61: ins(Popa).with(not64),
		0x62: ins(Bound, gv, mem).with(not64),
		0x63: byMode(ins(Arpl, ew, gw), ins(Movsx, gv, ez)),
		0x68: ins(Push, iz).with(default64), 0x69: ins(Imul, gv, ev, iz),
		0x6a: ins(Push, ib).with(default64), 0x6b: ins(Imul, gv, ev, ib),
		0x6c: ins(Ins).with(byteSized), 0x6d: ins(Ins),
		0x6e: ins(Outs).with(byteSized), 0x6f: ins(Outs),

		0x80: arithmeticGroup(eb, ib), 0x81: arithmeticGroup(ev, iz),
		0x82: byMode(arithmeticGroup(eb, ib), entry{}), 0x83: arithmeticGroup(ev, ib),
		0x84: ins(Test, eb, gb), 0x85: ins(Test, ev, gv),
		0x86: ins(Xchg, eb, gb), 0x87: ins(Xchg, ev, gv),
		0x88: ins(Mov, eb, gb), 0x89: ins(Mov, ev, gv),
		0x8a: ins(Mov, gb, eb), 0x8b: ins(Mov, gv, ev),
		0x8c: ins(MovFromSeg, evw, inSegReg), 0x8d: ins(Lea, gv, mem),
		0x8e: ins(MovToSeg, inSegReg, ew), 0x8f: byReg([8]entry{ins(Pop, ev).with(default64)}),

		0x98: ins(Cbw), 0x99: ins(Cwd),
		0x9a: ins(CallFar, inUnsigned|wZ, inImm2|2).with(not64),
		0x9c: ins(Pushf).with(default64), 0x9d: ins(Popf).with(default64),
		0x9e: ins(Sahf), 0x9f: ins(Lahf),

		0xa0: ins(Mov, al, ob), 0xa1: ins(Mov, ax, ov), 0xa2: ins(Mov, ob, al), 0xa3: ins(Mov, ov, ax),
		0xa4: ins(Movs).with(byteSized), 0xa5: ins(Movs),
		0xa6: ins(Cmps).with(byteSized), 0xa7: ins(Cmps),
		0xa8: ins(Test, al, ib), 0xa9: ins(Test, ax, iz),
		0xaa: ins(Stos).with(byteSized), 0xab: ins(Stos),
		0xac: ins(Lods).with(byteSized), 0xad: ins(Lods),
		0xae: ins(Scas).with(byteSized), 0xaf: ins(Scas),

		0xc0: shiftGroup(eb, ub), 0xc1: shiftGroup(ev, ub),
		0xc2: ins(Ret, uw).with(always64), 0xc3: ins(Ret).with(always64),
		0xc4: ins(LoadFar, gv, mem, segment(arch.ES)).with(not64),
		0xc5: ins(LoadFar, gv, mem, segment(arch.DS)).with(not64),
		0xc6: byReg([8]entry{ins(Mov, eb, ib)}), 0xc7: byReg([8]entry{ins(Mov, ev, iz)}),
		0xc8: ins(Enter, uw, inImm2|1).with(default64), 0xc9: ins(Leave).with(default64),
		0xca: ins(RetFar, uw), 0xcb: ins(RetFar),
		0xcc: ins(Int3), 0xcd: ins(Int, ub), 0xce: ins(Into).with(not64), 0xcf: ins(Iret),

		0xd0: shiftGroup(eb, inOne), 0xd1: shiftGroup(ev, inOne),
		0xd2: shiftGroup(eb, cl), 0xd3: shiftGroup(ev, cl),
		0xd4: ins(Aam, ub).with(not64), 0xd5: ins(Aad, ub).with(not64),
		0xd6: ins(Salc).with(not64), 0xd7: ins(Xlat),

		0xe0: ins(Loopne, ib).with(always64), 0xe1: ins(Loope, ib).with(always64),
		0xe2: ins(Loop, ib).with(always64), 0xe3: ins(Jcxz, ib).with(always64),
		0xe4: ins(In, al, ub), 0xe5: ins(In, eax, ub), 0xe6: ins(Out, ub, al), 0xe7: ins(Out, ub, eax),
		0xe8: ins(Call, iz).with(always64), 0xe9: ins(Jmp, iz).with(always64),
		0xea: ins(JmpFar, inUnsigned|wZ, inImm2|2).with(not64), 0xeb: ins(Jmp, ib).with(always64),
		0xec: ins(In, al, dx), 0xed: ins(In, eax, dx), 0xee: ins(Out, dx, al), 0xef: ins(Out, dx, eax),

		0xf1: ins(Int1), 0xf4: ins(Hlt), 0xf5: ins(Cmc),
		0xf6: unaryGroup(eb, ib), 0xf7: unaryGroup(ev, iz),
		0xf8: ins(Clc), 0xf9: ins(Stc), 0xfa: ins(Cli), 0xfb: ins(Sti), 0xfc: ins(Cld), 0xfd: ins(Std),
		0xfe: byReg([8]entry{ins(Inc, eb), ins(Dec, eb)}),
		0xff: byReg([8]entry{
			ins(Inc, ev), ins(Dec, ev), ins(Call, ev).with(always64), ins(CallFar, mem),
			ins(Jmp, ev).with(always64), ins(JmpFar, mem), ins(Push, ev).with(default64),
		}),
	}
	for row := range 8 {
		for column, args := range [][]spec{{eb, gb}, {ev, gv}, {gb, eb}, {gv, ev}, {al, ib}, {ax, iz}} {
			m[8*row+column] = ins(Add+Op(row), args...)
		}
	}
	fill(m, 0x40, 8, ins(Inc, zv))
	fill(m, 0x48, 8, ins(Dec, zv))
	fill(m, 0x50, 8, ins(Push, zv).with(default64))
	fill(m, 0x58, 8, ins(Pop, zv).with(default64))
	fill(m, 0x70, 16, ins(Jcc, ib).with(always64))
	fill(m, 0x90, 8, ins(Xchg, zv, ax))
	fill(m, 0xb0, 8, ins(Mov, zb, ib))
	fill(m, 0xb8, 8, ins(Mov, zv, iv))
	addX87(m)
	return m
}

// twoByteMap is SDM 2, table A-3: the opcodes after 0F.
func twoByteMap() *[256]entry {
	pushSeg, popSeg := ins(PushSeg, inOpcodeSeg).with(default64), ins(PopSeg, inOpcodeSeg).with(default64)
	m := &[256]entry{
		0x00: byReg([8]entry{ins(Sldt, evw), ins(Str, evw), ins(Lldt, ew), ins(Ltr, ew), ins(Verr, ew), ins(Verw, ew)}),
		0x01: byReg([8]entry{
			ins(Sgdt, mem), ins(Sidt, mem), ins(Lgdt, mem), ins(Lidt, mem), ins(Smsw, evw), {}, ins(Lmsw, ew),
			byMod(ins(Invlpg, mem), byRM([8]entry{ins(Swapgs).with(only64), ins(Rdtscp)})),
		}),
		0x02: ins(Lar, gv, ew), 0x03: ins(Lsl, gv, ew),
		0x05: ins(Syscall), 0x06: ins(Clts), 0x07: ins(Sysret), 0x08: ins(Invd), 0x09: ins(Invd),
		0x0d: ins(Nop, mem),

		0x20: ins(MovFromCR, rd, inControl), 0x21: ins(MovFromDR, rd, inDebug),
		0x22: ins(MovToCR, inControl, rd), 0x23: ins(MovToDR, inDebug, rd),
		0x30: ins(Wrmsr), 0x31: ins(Rdtsc), 0x32: ins(Rdmsr), 0x33: ins(Rdpmc),
		0x34: ins(Sysenter), 0x35: ins(Sysexit),

		0xa0: pushSeg, 0xa1: popSeg, 0xa2: ins(Cpuid), 0xa3: ins(Bt, ev, gv),
		0xa4: ins(Shld, ev, gv, ub), 0xa5: ins(Shld, ev, gv, cl),
		0xa8: pushSeg, 0xa9: popSeg, 0xab: ins(Bts, ev, gv),
		0xac: ins(Shrd, ev, gv, ub), 0xad: ins(Shrd, ev, gv, cl), 0xaf: ins(Imul, gv, ev),

		0xb0: ins(Cmpxchg, eb, gb), 0xb1: ins(Cmpxchg, ev, gv),
		0xb2: ins(LoadFar, gv, mem, segment(arch.SS)), 0xb3: ins(Btr, ev, gv),
		0xb4: ins(LoadFar, gv, mem, segment(arch.FS)), 0xb5: ins(LoadFar, gv, mem, segment(arch.GS)),
		0xb6: ins(Mov, gv, eb), 0xb7: ins(Mov, gv, ew),
		0xb8: byPrefix([4]entry{PrefixF3: ins(Popcnt, gv, ev)}),
		0xba: byReg([8]entry{4: ins(Bt, ev, ub), ins(Bts, ev, ub), ins(Btr, ev, ub), ins(Btc, ev, ub)}),
		0xbb: ins(Btc, ev, gv), 0xbc: ins(Bsf, gv, ev), 0xbd: ins(Bsr, gv, ev),
		0xbe: ins(Movsx, gv, eb), 0xbf: ins(Movsx, gv, ew),

		0xc0: ins(Xadd, eb, gb), 0xc1: ins(Xadd, ev, gv),
		0xc3: byPrefix([4]entry{ins(Mov, mem|wY, gy)}), // MOVNTI
		0xc7: byReg([8]entry{1: ins(CmpxchgPair, mem)}),
	}
	fill(m, 0x18, 8, ins(Nop, ev)) // prefetches and hints
	fill(m, 0x40, 16, ins(Cmov, gv, ev))
	fill(m, 0x80, 16, ins(Jcc, iz).with(always64))
	fill(m, 0x90, 16, ins(Set, eb))
	fill(m, 0xc8, 8, ins(Bswap, zv))
	addVector(m)
	return m
}
