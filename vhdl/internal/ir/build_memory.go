package ir

import "slices"

// Load returns the size bytes at addr, zero-extended. Size is 1, 2, 4 or 8.
func (b *Builder) Load(size int, addr Value) Value {
	if b.frozen(addr, Int(size)) {
		return Int(b.Module.Arena.Load(size, addr.n))
	}
	return b.value(b.access(OpLoad, size, addr))
}

// LoadSigned returns the size bytes at addr, sign-extended.
func (b *Builder) LoadSigned(size int, addr Value) Value {
	if size == 8 || b.frozen(addr, Int(size)) {
		return b.SignExtend(b.Load(size, addr), Int(8*size))
	}
	return b.value(b.access(OpLoadSigned, size, addr))
}

// Store writes the low size bytes of x at addr.
func (b *Builder) Store(size int, addr, x Value) {
	in := b.access(OpStore, size, addr)
	in.B = b.ref(x)
	b.emit(in)
}

func (b *Builder) access(op Op, size int, addr Value) Instr {
	if d := b.definition(addr); d.op == OpAdd && d.b.IsConst() {
		return Instr{Op: op, Size: uint8(size), A: b.ref(d.a), Aux: int32(d.b.n)}
	}
	return Instr{Op: op, Size: uint8(size), A: b.ref(addr)}
}

func (b *Builder) frozen(addr, n Value) bool {
	return addr.IsConst() && n.IsConst() && (n.n <= 0 || b.Module.Arena.Frozen(addr.n, n.n))
}

// isWord reports whether one load or store moves n bytes.
func isWord(n Value) bool { return n.Is(1) || n.Is(2) || n.Is(4) || n.Is(8) }

// bulk emits a bulk operation that has no result.
func (b *Builder) bulk(in Instr, dst, src, n Value) {
	if !n.IsConst() || n.n > 0 {
		in.A, in.B, in.D = b.ref(dst), b.ref(src), b.ref(n)
		b.emit(in)
	}
}

// Copy copies n bytes, which may overlap. Like all bulk operations it does
// nothing if n is not positive.
func (b *Builder) Copy(dst, src, n Value) {
	switch {
	case dst == src:
	case isWord(n):
		b.Store(int(n.n), dst, b.Load(int(n.n), src))
	default:
		b.bulk(Instr{Op: OpCopy}, dst, src, n)
	}
}

// Fill sets n bytes to x.
func (b *Builder) Fill(dst, x, n Value) {
	if n.Is(1) {
		b.Store(1, dst, x)
		return
	}
	b.bulk(Instr{Op: OpFill}, dst, x, n)
}

// Equal returns whether the n bytes at x and at y are the same.
func (b *Builder) Equal(x, y, n Value) Value {
	switch {
	case x == y:
		return Int(1)
	case isWord(n):
		return b.Eq(b.Load(int(n.n), x), b.Load(int(n.n), y))
	case b.frozen(x, n) && b.frozen(y, n):
		return Int(b.Module.Bulk(&Instr{Op: OpEqual}, x.n, y.n, 0, n.n))
	}
	return b.value(Instr{Op: OpEqual, A: b.ref(x), B: b.ref(y), D: b.ref(n)})
}

// Map1 sets dst[i] to t[0][x[i]], for n bytes. The destination is either the
// same as a source or apart from it.
func (b *Builder) Map1(t *Table, dst, x, n Value) {
	b.bulk(Instr{Op: OpMap1, Aux: t.id}, dst, x, n)
}

// Map2 sets dst[i] to t[x[i]][y[i]], for n bytes. The destination is either the
// same as a source or apart from it.
func (b *Builder) Map2(t *Table, dst, x, y, n Value) {
	b.bulk(Instr{Op: OpMap2, Aux: t.id, C: b.ref(y)}, dst, x, n)
}

// Lookup returns t[x][y] for two scalars. For a table of one row, x is 0.
func (b *Builder) Lookup(t *Table, x, y Value) Value {
	if t.addr == 0 {
		t.addr = b.Module.Arena.Const(t.Flat()[:16*t.Rows])
	}
	base := Int(t.addr)
	if y.IsConst() {
		return b.Load(1, b.Add(b.Shl(x, Int(4)), b.Add(base, y)))
	}
	if x.IsConst() {
		return b.Load(1, b.Offset(y, base.n+16*x.n))
	}
	return b.Load(1, b.Add(b.Add(b.Shl(x, Int(4)), y), base))
}

// Binary returns whether each of n bytes is zero or zero+1. Zero is even: 2 for
// std_ulogic.
func (b *Builder) Binary(addr, n Value, zero byte) Value {
	return b.summarize(Instr{Op: OpBinary, Size: zero}, addr, n)
}

// Pack returns the low bits of n bytes, at most 64, with the last as bit 0. That
// is the unsigned value of a vector of bit, or of '0', '1', 'L' and 'H'.
func (b *Builder) Pack(addr, n Value) Value {
	if n.Is(1) {
		return b.And(b.Load(1, addr), Int(1))
	}
	return b.summarize(Instr{Op: OpPack}, addr, n)
}

func (b *Builder) summarize(in Instr, addr, n Value) Value {
	if b.frozen(addr, n) {
		return Int(b.Module.Bulk(&in, addr.n, 0, 0, n.n))
	}
	in.A, in.D = b.ref(addr), b.ref(n)
	return b.value(in)
}

// Unpack is the inverse of Pack: it writes n bytes, at most 64, each zero or
// zero+1. Higher bits of x are ignored.
func (b *Builder) Unpack(dst, x, n Value, zero byte) {
	b.bulk(Instr{Op: OpUnpack, Size: zero}, dst, x, n)
}

// Local returns the address of size bytes, of unknown content, that last until
// the function returns. A call in a loop yields the same bytes each time round.
func (b *Builder) Local(size int64) Value {
	b.useFrame()
	offset := b.frameSize
	b.frameSize = min(offset+roundUp(min(max(size, 0), StackLimit)), StackLimit)
	return b.Offset(b.frame, offset)
}

// Alloca returns the address of size bytes on the scratch stack, of unknown
// content. They last until the function returns, or an earlier mark is released.
func (b *Builder) Alloca(size Value) Value {
	b.useFrame()
	addr := b.Mark()
	size = b.Min(b.Max(size, Int(0)), Int(StackLimit))
	b.growStack(b.Add(addr, b.And(b.Offset(size, stackAlign-1), Int(-stackAlign))))
	return addr
}

// Mark returns the end of the scratch stack.
func (b *Builder) Mark() Value { return b.Load(4, Int(AddrStack)) }

// Release sets the end of the scratch stack to a mark.
func (b *Builder) Release(mark Value) { b.Store(4, Int(AddrStack), mark) }

const stackAlign = 16

func roundUp(size int64) int64 { return (size + stackAlign - 1) &^ (stackAlign - 1) }

func (b *Builder) growStack(end Value) {
	b.TrapIf(b.Gt(end, Int(StackLimit)), SiteStackOverflow)
	b.Release(end)
}

func (b *Builder) useFrame() {
	if !b.frame.Valid() {
		b.frame = b.newRegister()
	}
}

// addFrame claims the locals on entry and frees the scratch stack at each return.
func (b *Builder) addFrame() {
	if !b.frame.Valid() {
		return
	}
	b.current, b.code = b.entry, b.code[:0]
	b.emit(Instr{Op: OpLoad, Size: 4, Dst: b.frame.ref, A: b.ref(Int(AddrStack))})
	if b.frameSize > 0 {
		b.growStack(b.Offset(b.frame, b.frameSize))
	}
	b.entry.Instrs = slices.Concat(b.code, b.entry.Instrs)
	b.code = b.code[:0]
	b.Release(b.frame)
	for _, block := range b.fn.Blocks {
		if last := len(block.Instrs) - 1; block.Instrs[last].Op == OpReturn {
			block.Instrs = slices.Insert(block.Instrs, last, b.code...)
		}
	}
	b.current = nil
}
