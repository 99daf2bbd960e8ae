package decode

// The x87 operations. Args[0] is the memory operand, if there is one; otherwise
// ModRM names ST(i). Where one Op stands for a row of the map, ModRM says which.
const (
	Fwait Op = FirstFloat + iota

	// These read their memory operand.
	Fld
	Fild
	Fbld
	Farith  // FADD, FMUL, FSUB, FSUBR, FDIV and FDIVR, to ST(0)
	Fiarith // the same with an integer
	Fcom
	Fcomp
	Ficom
	Ficomp

	// These write it.
	Fst
	Fstp
	Fist
	Fistp
	Fisttp
	Fbstp

	FarithTo // to ST(i)
	FarithToPop
	Fcompp
	Fucom
	Fucomp
	Fucompp
	Fcomi
	Fcomip
	Fucomi
	Fucomip
	Ftst
	Fxam
	FldConstant
	Fxch
	Fcmov
	Ffree
	Ffreep
	Fdecstp
	Fincstp
	Fnop
	Fchs
	Fabs
	Fsqrt
	Frndint
	Fscale
	Fxtract
	Fprem
	Fprem1
	F2xm1
	Fyl2x
	Fyl2xp1
	Fsin
	Fcos
	Fsincos
	Fptan
	Fpatan

	// The control instructions, which leave the last-instruction pointers alone.
	Fldcw
	Fldenv
	Frstor

	// Those of them that do not wait for a pending exception.
	Fnstcw
	Fnstsw
	Fnstenv
	Fnsave
	Fnclex
	Fninit
	Fneni // also FNDISI and FNSETPM; all do nothing after the 287
	Fxsave
	Fxrstor

	// FirstVector and those after it are the MMX and SSE instructions.
	FirstVector
)

// arithmeticRow is a row of the six operations, with two comparisons among them.
func arithmeticRow(arithmetic, compare, compareAndPop entry) entry {
	return byReg([8]entry{arithmetic, arithmetic, compare, compareAndPop, arithmetic, arithmetic, arithmetic, arithmetic})
}

// eachRM is a cell in which the r/m field selects among instructions without operands.
func eachRM(ops [8]Op) entry {
	var cells [8]entry
	for i, op := range ops {
		cells[i] = ins(op)
	}
	return byRM(cells)
}

// addX87 adds the escapes (SDM 2, tables ), with the aliases of FCOM,
// FCOMP, FXCH and FSTP that every x87 accepts.
func addX87(m *[256]entry) {
	const m16, m32, m64, m80 = mem | 2, mem | 4, mem | 8, mem | 10
	realRow := func(s spec) entry { return arithmeticRow(ins(Farith, s), ins(Fcom, s), ins(Fcomp, s)) }
	integerRow := func(s spec) entry { return arithmeticRow(ins(Fiarith, s), ins(Ficom, s), ins(Ficomp, s)) }
	move, constant := ins(Fcmov), FldConstant

	m[0x9b] = ins(Fwait)
	m[0xd8] = byMod(realRow(m32), arithmeticRow(ins(Farith), ins(Fcom), ins(Fcomp)))
	m[0xd9] = byMod(
		byReg([8]entry{
			ins(Fld, m32), {}, ins(Fst, m32), ins(Fstp, m32),
			ins(Fldenv, mem), ins(Fldcw, m16), ins(Fnstenv, mem), ins(Fnstcw, m16),
		}),
		byReg([8]entry{
			ins(Fld), ins(Fxch), eachRM([8]Op{Fnop}), ins(Fstp),
			eachRM([8]Op{Fchs, Fabs, 4: Ftst, Fxam}),
			eachRM([8]Op{constant, constant, constant, constant, constant, constant, constant}),
			eachRM([8]Op{F2xm1, Fyl2x, Fptan, Fpatan, Fxtract, Fprem1, Fdecstp, Fincstp}),
			eachRM([8]Op{Fprem, Fyl2xp1, Fsqrt, Fsincos, Frndint, Fscale, Fsin, Fcos}),
		}))
	m[0xda] = byMod(integerRow(m32), byReg([8]entry{move, move, move, move, 5: eachRM([8]Op{1: Fucompp})}))
	m[0xdb] = byMod(
		byReg([8]entry{ins(Fild, m32), ins(Fisttp, m32), ins(Fist, m32), ins(Fistp, m32), 5: ins(Fld, m80), 7: ins(Fstp, m80)}),
		byReg([8]entry{move, move, move, move, eachRM([8]Op{Fneni, Fneni, Fnclex, Fninit, Fneni}), ins(Fucomi), ins(Fcomi)}))
	m[0xdc] = byMod(realRow(m64), arithmeticRow(ins(FarithTo), ins(Fcom), ins(Fcomp)))
	m[0xdd] = byMod(
		byReg([8]entry{ins(Fld, m64), ins(Fisttp, m64), ins(Fst, m64), ins(Fstp, m64), ins(Frstor, mem), {}, ins(Fnsave, mem), ins(Fnstsw, m16)}),
		byReg([8]entry{ins(Ffree), ins(Fxch), ins(Fst), ins(Fstp), ins(Fucom), ins(Fucomp)}))
	m[0xde] = byMod(integerRow(m16), arithmeticRow(ins(FarithToPop), ins(Fcomp), eachRM([8]Op{1: Fcompp})))
	m[0xdf] = byMod(
		byReg([8]entry{
			ins(Fild, m16), ins(Fisttp, m16), ins(Fist, m16), ins(Fistp, m16),
			ins(Fbld, m80), ins(Fild, m64), ins(Fbstp, m80), ins(Fistp, m64),
		}),
		byReg([8]entry{ins(Ffreep), ins(Fxch), ins(Fstp), ins(Fstp), byRM([8]entry{ins(Fnstsw, inAccum|2)}), ins(Fucomip), ins(Fcomip)}))
}
