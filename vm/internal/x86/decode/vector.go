package decode

// The MMX and SSE to SSE3 operations, by family; Code and Prefix say which member.
// The size of an XMM operand is the number of its low bytes that are read or
// written, so a destination of 16 is cleared above a shorter result.
const (
	Emms Op = FirstVector + iota
	Ldmxcsr
	Stmxcsr

	MoveVector
	MoveUnaligned // the only one whose 16 bytes of memory need no alignment
	MoveToHigh    // MOVHPS and MOVLHPS
	MoveFromHigh  // MOVHPS and MOVHLPS
	MoveMasked    // MASKMOVQ and MASKMOVDQU
	MoveSigns     // PMOVMSKB and MOVMSKPS
	ExtractWord
	InsertWord
	Permute    // PSHUFW, PSHUFD, PSHUFLW and PSHUFHW
	Shuffle    // SHUFPS
	Duplicate  // MOVDDUP, MOVSLDUP and MOVSHDUP
	Interleave // PUNPCKLBW and the like, UNPCKLPS
	Pack
	Lanewise   // integer arithmetic and comparison, and all logic
	ShiftLanes // by an immediate or by a vector's low half
	ShiftBytes // PSLLDQ and PSRLDQ

	// These treat lanes as floating-point numbers.
	Approximate // RCPPS and RSQRTPS
	FloatArithmetic
	Alternate  // ADDSUBPS
	Horizontal // HADDPS and HSUBPS
	FloatCompare
	FloatOrder // COMISS and UCOMISS
	IntToSingle
	IntToDouble
	SingleToInt
	DoubleToInt
	SingleToIntTruncating
	DoubleToIntTruncating
	SingleToDouble
	DoubleToSingle
)

// Uses reports whether one of the first two operands is of a kind.
func (in *Inst) Uses(kind Kind) bool { return in.Args[0].Kind == kind || in.Args[1].Kind == kind }

// NeedsAlignment reports whether an SSE instruction faults unless its memory
// operand is at a multiple of 16.
func (in *Inst) NeedsAlignment() bool {
	whole := Operand{Kind: Mem, Size: 16}
	return in.Op != MoveUnaligned && (in.Args[0] == whole || in.Args[1] == whole)
}

const (
	vx, vq, vd = inXMMReg | 16, inXMMReg | 8, inXMMReg | 4
	wx, wq, wd = inXMMRM | 16, inXMMRM | 8, inXMMRM | 4
	pq, qq, qd = inMMXReg | 8, inMMXRM | 8, inMMXRM | 4
)

func registerOnly(e entry) entry { return byMod(entry{}, e) }
func memoryOnly(e entry) entry   { return byMod(e, entry{}) }

// prefixed lists the forms with no prefix, 66, F3 and F2.
func prefixed(forms ...entry) entry {
	var cells [4]entry
	copy(cells[:], forms)
	return byPrefix(cells)
}

// packed is an instruction with a PS and a PD form of one shape.
func packed(e entry) entry { return prefixed(e, e) }

// floating is an instruction with PS, PD, SS and SD forms.
func floating(op Op, imm spec) entry {
	return prefixed(ins(op, vx, wx, imm), ins(op, vx, wx, imm), ins(op, vd, wd, imm), ins(op, vq, wq, imm))
}

// integer is an instruction with an MMX and an SSE2 form.
func integer(op Op) entry { return prefixed(ins(op, pq, qq), ins(op, vx, wx)) }

// addVector adds MMX and SSE to SSE3 to the two-byte map (SDM 2, tables ).
func addVector(m *[256]entry) {
	addVectorMoves(m)
	addVectorIntegers(m)
	addVectorFloats(m)
	addConversions(m)
	m[0x77] = prefixed(ins(Emms))
	m[0xae] = prefixed(byMod(
		byReg([8]entry{ins(Fxsave, mem), ins(Fxrstor, mem), ins(Ldmxcsr, mem|4), ins(Stmxcsr, mem|4), 7: ins(Nop, mem)}), // CLFLUSH
		byReg([8]entry{5: ins(Nop), ins(Nop), ins(Nop)})))                                                                // the fences
}

func addVectorMoves(m *[256]entry) {
	move := func(dst, src spec) entry { return ins(MoveVector, dst, src) }
	load, store := ins(MoveUnaligned, vx, wx), ins(MoveUnaligned, wx, vx)
	m[0x10] = prefixed(load, load, byMod(move(vx, wd), move(vd, wd)), byMod(move(vx, wq), move(vq, wq)))
	m[0x11] = prefixed(store, store, move(wd, vd), move(wq, vq))
	m[0x12] = prefixed(byMod(move(vq, wq), ins(MoveFromHigh, vq, wx)), memoryOnly(move(vq, wq)), ins(Duplicate, vx, wx), ins(Duplicate, vx, wq))
	m[0x13] = packed(memoryOnly(move(wq, vq)))
	m[0x16] = prefixed(ins(MoveToHigh, vx, wq), memoryOnly(ins(MoveToHigh, vx, wq)), ins(Duplicate, vx, wx))
	m[0x17] = packed(memoryOnly(ins(MoveFromHigh, wq, vx)))
	m[0x28] = packed(move(vx, wx))
	m[0x29] = packed(move(wx, vx))
	m[0x2b] = packed(memoryOnly(move(wx, vx)))
	m[0x50] = packed(registerOnly(ins(MoveSigns, gy, wx)))
	m[0x6e] = prefixed(move(pq, ey), move(vx, ey))
	m[0x6f] = prefixed(move(pq, qq), move(vx, wx), load)
	m[0x70] = prefixed(ins(Permute, pq, qq, ub), ins(Permute, vx, wx, ub), ins(Permute, vx, wx, ub), ins(Permute, vx, wx, ub))
	m[0x7e] = prefixed(move(ey, pq), move(ey, vq), move(vx, wq))
	m[0x7f] = prefixed(move(qq, pq), move(wx, vx), store)
	m[0xc4] = prefixed(ins(InsertWord, pq, ew, ub), ins(InsertWord, vx, ew, ub))
	m[0xc5] = registerOnly(prefixed(ins(ExtractWord, gy, qq, ub), ins(ExtractWord, gy, wx, ub)))
	m[0xc6] = packed(ins(Shuffle, vx, wx, ub))
	m[0xd6] = prefixed(entry{}, byMod(move(wq, vq), move(wx, vq)), registerOnly(move(vx, qq)), registerOnly(move(pq, wq)))
	m[0xd7] = registerOnly(prefixed(ins(MoveSigns, gy, qq), ins(MoveSigns, gy, wx)))
	m[0xe7] = memoryOnly(prefixed(move(qq, pq), move(wx, vx)))
	m[0xf0] = prefixed(entry{}, entry{}, entry{}, memoryOnly(load))
	m[0xf7] = registerOnly(integer(MoveMasked))
}

func addVectorIntegers(m *[256]entry) {
	for op, codes := range map[Op][]uint8{
		Interleave: {0x68, 0x69, 0x6a},
		Pack:       {0x63, 0x67, 0x6b},
		ShiftLanes: {0xd1, 0xd2, 0xd3, 0xe1, 0xe2, 0xf1, 0xf2, 0xf3},
		Lanewise: {
			0x64, 0x65, 0x66, 0x74, 0x75, 0x76,
			0xd4, 0xd5, 0xd8, 0xd9, 0xda, 0xdb, 0xdc, 0xdd, 0xde, 0xdf,
			0xe0, 0xe3, 0xe4, 0xe5, 0xe8, 0xe9, 0xea, 0xeb, 0xec, 0xed, 0xee, 0xef,
			0xf4, 0xf5, 0xf6, 0xf8, 0xf9, 0xfa, 0xfb, 0xfc, 0xfd, 0xfe,
		},
	} {
		for _, code := range codes {
			m[code] = integer(op)
		}
	}
	interleave := ins(Interleave, vx, wx)
	fill(m, 0x14, 2, packed(interleave))
	fill(m, 0x60, 3, prefixed(ins(Interleave, pq, qd), interleave))
	fill(m, 0x6c, 2, prefixed(entry{}, interleave))
	fill(m, 0x54, 4, packed(ins(Lanewise, vx, wx)))

	lanes := prefixed(ins(ShiftLanes, qq, ub), ins(ShiftLanes, wx, ub))
	bytes := prefixed(entry{}, ins(ShiftBytes, wx, ub))
	fill(m, 0x71, 2, registerOnly(byReg([8]entry{2: lanes, 4: lanes, 6: lanes})))
	m[0x73] = registerOnly(byReg([8]entry{2: lanes, 3: bytes, 6: lanes, 7: bytes}))
}

func addVectorFloats(m *[256]entry) {
	fill(m, 0x2e, 2, prefixed(ins(FloatOrder, vd, wd), ins(FloatOrder, vq, wq)))
	fill(m, 0x52, 2, prefixed(ins(Approximate, vx, wx), entry{}, ins(Approximate, vd, wd)))
	for _, code := range []uint8{0x51, 0x58, 0x59, 0x5c, 0x5d, 0x5e, 0x5f} {
		m[code] = floating(FloatArithmetic, 0)
	}
	fill(m, 0x7c, 2, prefixed(entry{}, ins(Horizontal, vx, wx), entry{}, ins(Horizontal, vx, wx)))
	m[0xd0] = prefixed(entry{}, ins(Alternate, vx, wx), entry{}, ins(Alternate, vx, wx))
	m[0xc2] = floating(FloatCompare, ub)
}

func addConversions(m *[256]entry) {
	toInt := func(single, double Op) entry {
		return prefixed(ins(single, pq, wq), ins(double, pq, wx), ins(single, gy, wd), ins(double, gy, wq))
	}
	m[0x2a] = prefixed(ins(IntToSingle, vq, qq), ins(IntToDouble, vx, qq), ins(IntToSingle, vd, ey), ins(IntToDouble, vq, ey))
	m[0x2c] = toInt(SingleToIntTruncating, DoubleToIntTruncating)
	m[0x2d] = toInt(SingleToInt, DoubleToInt)
	m[0x5a] = prefixed(ins(SingleToDouble, vx, wq), ins(DoubleToSingle, vx, wx), ins(SingleToDouble, vq, wd), ins(DoubleToSingle, vd, wq))
	m[0x5b] = prefixed(ins(IntToSingle, vx, wx), ins(SingleToInt, vx, wx), ins(SingleToIntTruncating, vx, wx))
	m[0xe6] = prefixed(entry{}, ins(DoubleToIntTruncating, vx, wx), ins(IntToDouble, vx, wq), ins(DoubleToInt, vx, wx))
}
