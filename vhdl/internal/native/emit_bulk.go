package native

import (
	"encoding/binary"
	"math/bits"

	"github.com/riser-sim/riser/internal/amd64"
	"github.com/riser-sim/riser/vhdl/internal/ir"
)

const (
	everyByte = 0x0101010101010101

	// Multiplying by gather moves the low bit of byte i to bit 63-i, and
	// spreads bit 7-i to the high bit of byte i.
	gather = 0x8040201008040201

	// maxShuffled is the largest table that shuffles can index, since a byte
	// with its high bit set selects zero.
	maxShuffled = 128
)

// piece is a part of a bulk operation that one instruction can move.
type piece struct{ at, size int32 }

func (p piece) isVector() bool { return p.size > 8 }

func (p piece) scalar() amd64.Size { return amd64.Size(p.size) }

func (p piece) width() amd64.VexFlags { return amd64.L256 * amd64.VexFlags(p.size/32) }

// pieces cuts an operation into falling powers of two. They never overlap, and
// all operations cut alike, so that the processor can forward each store to the
// load that follows it.
func (c *compiler) pieces(in *ir.Instr) []piece {
	n, widest := int32(c.f.Consts[^in.D]), int32(8)
	if c.modern {
		widest = 32
	}
	c.cut = c.cut[:0]
	for at := int32(0); at < n; {
		size := min(widest, 1<<(bits.Len32(uint32(n-at))-1))
		c.cut, at = append(c.cut, piece{at, size}), at+size
	}
	return c.cut
}

func (c *compiler) bulk(in *ir.Instr) {
	switch in.Op {
	case ir.OpCopy:
		c.copyBytes(in)
	case ir.OpFill:
		c.fill(in)
	case ir.OpPack:
		c.pack(in)
	case ir.OpUnpack:
		c.unpack(in)
	default:
		if c.f.Consts[^in.D] == 1 {
			c.mapByte(in)
		} else {
			c.mapVectors(in)
		}
	}
}

// loadPiece sets the low bytes of v. Without AVX, a piece of 1 or 2 changes RAX.
func (c *compiler) loadPiece(v amd64.Vec, base amd64.Mem, p piece) {
	switch from := base.Plus(p.at); {
	case p.isVector():
		c.Vex(p.width(), amd64.Movdqu, v, nil, from)
	case p.size >= 4:
		c.scalar(p.scalar(), amd64.Movd, amd64.Reg(v), from, false)
	case c.modern:
		c.Vex(amd64.L128, [...]amd64.Opcode{1: amd64.Vpbroadcastb, 2: amd64.Vpbroadcastw}[p.size], v, nil, from)
	default:
		c.Movzx(p.scalar(), rax, from)
		c.scalar(4, amd64.Movd, amd64.Reg(v), rax, false)
	}
}

// storePiece is the inverse of loadPiece.
func (c *compiler) storePiece(base amd64.Mem, p piece, v amd64.Vec) {
	switch to := base.Plus(p.at); {
	case p.isVector():
		c.Vex(p.width(), amd64.MovdquStore, v, nil, to)
	case p.size >= 4:
		c.scalar(p.scalar(), amd64.MovdStore, amd64.Reg(v), to, false)
	case c.modern:
		c.VexImm(amd64.L128, [...]amd64.Opcode{1: amd64.PextrbStore, 2: amd64.PextrwStore}[p.size], v, nil, to, 0)
	default:
		c.scalar(4, amd64.MovdStore, amd64.Reg(v), rax, false)
		c.Mov(p.scalar(), to, rax)
	}
}

// copyBytes reads everything before it writes, since the two sides may overlap.
func (c *compiler) copyBytes(in *ir.Instr) {
	to, from, pieces := c.address(in.A, 0, rdx), c.address(in.B, 0, rcx), c.pieces(in)
	last := pieces[len(pieces)-1]
	if !last.isVector() {
		pieces = pieces[:len(pieces)-1]
	}
	for i, p := range pieces {
		c.loadPiece(amd64.Vec(i), from, p)
	}
	if !last.isVector() {
		c.Movzx(last.scalar(), rax, from.Plus(last.at))
		c.Mov(last.scalar(), to.Plus(last.at), rax)
	}
	for i, p := range pieces {
		c.storePiece(to, p, amd64.Vec(i))
	}
}

// storeKnown writes the bytes of an operation whose operands are all constant.
func (c *compiler) storeKnown(in *ir.Instr, at func(i int32) byte) {
	to := c.address(in.A, 0, rdx)
	for _, p := range c.pieces(in) {
		var data [32]byte
		for i := range p.size {
			data[i] = at(p.at + i)
		}
		switch word := int64(binary.LittleEndian.Uint64(data[:])); {
		case p.isVector():
			c.Vex(p.width(), amd64.Movdqu, amd64.Vec(0), nil, c.engine.pool.bytes(data[:]))
			c.storePiece(to, p, 0)
		case p.size < 8:
			c.MovImm(p.scalar(), to.Plus(p.at), word)
		default:
			c.MovImm(8, rax, word)
			c.Mov(8, to.Plus(p.at), rax)
		}
	}
}

func (c *compiler) fill(in *ir.Instr) {
	if x, ok := c.number(in.B); ok {
		c.storeKnown(in, func(int32) byte { return byte(x) })
		return
	}
	to, pieces := c.address(in.A, 0, rdx), c.pieces(in)
	c.Movzx(1, rax, c.operand(in.B))
	if pieces[0].isVector() {
		c.scalar(4, amd64.Movd, 0, rax, false)
		c.Vex(amd64.L256, amd64.Vpbroadcastb, amd64.Vec(0), nil, amd64.Vec(0))
	}
	if !pieces[len(pieces)-1].isVector() {
		c.Imul(8, rax, c.engine.pool.word(everyByte))
	}
	for _, p := range pieces {
		if p.isVector() {
			c.storePiece(to, p, 0)
		} else {
			c.Mov(p.scalar(), to.Plus(p.at), rax)
		}
	}
}

// perByte computes x op (y in each byte), for the bytes of a scalar piece.
func (c *compiler) perByte(op amd64.ALUOp, x amd64.Reg, p piece, y byte) {
	word := uint64(y) * everyByte >> (64 - 8*p.size)
	if p.size == 8 {
		c.ALU(op, 8, x, c.engine.pool.word(word))
	} else {
		c.ALUImm(op, 4, x, int64(int32(word)))
	}
}

// compareBytes sets the zero flag to the result of OpEqual or OpBinary.
func (c *compiler) compareBytes(in *ir.Instr) {
	const v = amd64.Vec(0)
	pool, differs := &c.engine.pool, c.NewLabel()
	left, right := c.address(in.A, 0, rdx), amd64.Mem{}
	if in.Op == ir.OpEqual {
		right = c.address(in.B, 0, rcx)
	}
	pieces := c.pieces(in)
	for i, p := range pieces {
		if p.isVector() {
			c.loadPiece(v, left, p)
		} else {
			c.Movzx(p.scalar(), rax, left.Plus(p.at))
		}
		switch {
		case p.isVector() && in.Op == ir.OpEqual:
			c.Vex(p.width(), amd64.Pxor, v, v, right.Plus(p.at))
			c.Vex(p.width(), amd64.Ptest, v, nil, v)
		case p.isVector():
			c.Vex(p.width(), amd64.Pxor, v, v, pool.repeated(in.Size))
			c.Vex(p.width(), amd64.Ptest, v, nil, pool.repeated(0xfe))
		case in.Op == ir.OpEqual:
			c.ALU(amd64.Cmp, p.scalar(), rax, right.Plus(p.at))
		default:
			c.perByte(amd64.And, rax, p, 0xfe)
			c.perByte(amd64.Cmp, rax, p, in.Size)
		}
		if left := len(pieces) - 1 - i; left > 3 {
			c.Jcc(amd64.NotEqual, differs)
		} else if left > 0 {
			c.JccShort(amd64.NotEqual, differs)
		}
	}
	c.Bind(differs)
}

func (c *compiler) pack(in *ir.Instr) {
	const v = amd64.Vec(0)
	from, pieces := c.address(in.A, 0, rdx), c.pieces(in)
	sum := rax
	if len(pieces) == 1 {
		sum = c.target(in.Dst)
	}
	for i, p := range pieces {
		part := rcx
		if i == 0 {
			part = sum
		}
		if p.isVector() {
			c.loadPiece(v, from, p)
			c.Vex(p.width(), amd64.Pshufb, v, v, c.engine.pool.vector(func(i int) byte { return byte(15 - i%16) }))
			c.VexImm(p.width(), amd64.ShiftWords, amd64.ShiftLeft, v, v, 7)
			c.Vex(p.width(), amd64.Pmovmskb, part, nil, v)
			if p.size == 32 { // a shuffle cannot exchange the halves
				c.Shift(amd64.Rol, 4, part, 16)
			}
		} else {
			c.Movzx(p.scalar(), part, from.Plus(p.at))
			c.perByte(amd64.And, part, p, 1)
			if p.size > 1 {
				c.Imul(8, part, c.engine.pool.word(gather))
				c.Shift(amd64.Shr, 8, part, uint8(64-p.size))
			}
		}
		if i > 0 {
			c.Shift(amd64.Shl, 8, sum, uint8(p.size))
			c.ALU(amd64.Or, 8, sum, part)
		}
	}
	c.commit(in.Dst, sum)
}

func (c *compiler) unpack(in *ir.Instr) {
	const v = amd64.Vec(0)
	n, pool := int32(c.f.Consts[^in.D]), &c.engine.pool
	if x, ok := c.number(in.B); ok {
		c.storeKnown(in, func(i int32) byte { return in.Size | byte(x>>(n-1-i)&1) })
		return
	}
	to := c.address(in.A, 0, rdx)
	for _, p := range c.pieces(in) {
		below := n - p.at - p.size
		if p.isVector() {
			bit := func(i int) int32 { return (below + p.size - 1 - int32(i)) & 63 }
			if p.at == 0 {
				c.loadFloat(1, in.B)
				c.Vex(amd64.L256, amd64.Vpbroadcastq, amd64.Vec(1), nil, amd64.Vec(1))
			}
			c.Vex(p.width(), amd64.Pshufb, v, amd64.Vec(1), pool.vector(func(i int) byte { return byte(bit(i) / 8) }))
			c.Vex(p.width(), amd64.Pand, v, v, pool.vector(func(i int) byte { return 1 << (bit(i) % 8) }))
			c.Vex(p.width(), amd64.Pminub, v, v, pool.repeated(1))
			c.Vex(p.width(), amd64.Por, v, v, pool.repeated(in.Size))
			c.storePiece(to, p, v)
			continue
		}
		c.load(rax, in.B)
		if below > 0 {
			c.Shift(amd64.Shr, 8, rax, uint8(below))
		}
		c.ALUImm(amd64.And, 4, rax, 1<<p.size-1)
		if p.size > 1 {
			c.Imul(8, rax, pool.word(uint64(gather)<<(8-p.size)))
			c.Shift(amd64.Shr, 8, rax, 7)
			c.perByte(amd64.And, rax, p, 1)
		}
		c.perByte(amd64.Or, rax, p, in.Size)
		c.Mov(p.scalar(), to.Plus(p.at), rax)
	}
}

func (c *compiler) mapByte(in *ir.Instr) {
	c.Movzx(1, rax, c.address(in.B, 0, rdx))
	c.ALUImm(amd64.And, 4, rax, 15)
	if in.Op == ir.OpMap2 {
		c.Shift(amd64.Shl, 4, rax, 4)
		c.Movzx(1, rcx, c.address(in.C, 0, rdx))
		c.ALUImm(amd64.And, 4, rcx, 15)
		c.ALU(amd64.Or, 4, rax, rcx)
	}
	c.Lea(8, rcx, c.engine.pool.bytes(c.engine.module.Tables[in.Aux].Flat()))
	c.Movzx(1, rax, amd64.Indexed(rcx, rax, 1, 0))
	c.Mov(1, c.address(in.A, 0, rdx), rax)
}

// mapVectors looks up sixteen entries with each shuffle. The index falls by 16
// from one to the next and selects zero once it is negative, so each group of
// entries is stored as its difference from the group before.
func (c *compiler) mapVectors(in *ir.Instr) {
	const index, result, spare = amd64.Vec(0), amd64.Vec(1), amd64.Vec(2)
	pool, t := &c.engine.pool, c.engine.module.Tables[in.Aux]
	to, left, right := c.address(in.A, 0, rdx), c.address(in.B, 0, rcx), amd64.Mem{}
	entries := append(make([]byte, 16, maxShuffled+32), t.Entries[0][:]...)
	if in.Op == ir.OpMap2 {
		right, entries = c.address(in.C, 0, rax), entries[:16]
		for _, row := range t.Entries[:t.Rows] {
			entries = append(entries, row[:t.Columns]...)
		}
	}
	for _, p := range c.pieces(in) {
		lookUp := func(into amd64.Vec, at func(i int) byte) {
			c.Vex(p.width(), amd64.Movdqu, into, nil, pool.vector(func(i int) byte { return at(i % 16) }))
			c.Vex(p.width(), amd64.Pshufb, into, into, index)
		}
		c.loadPiece(index, left, p)
		if in.Op == ir.OpMap2 {
			lookUp(result, func(i int) byte { return byte(i * t.Columns) })
			c.loadPiece(index, right, p)
			c.Vex(p.width(), amd64.Paddb, index, index, result)
		}
		lookUp(result, func(i int) byte { return entries[16:32][i] })
		for start := 32; start < len(entries); start += 16 {
			group := entries[start-16 : start+16]
			c.Vex(p.width(), amd64.Psubb, index, index, pool.repeated(16))
			lookUp(spare, func(i int) byte { return group[i] ^ group[16+i] })
			c.Vex(p.width(), amd64.Pxor, result, result, spare)
		}
		c.storePiece(to, p, result)
	}
}
