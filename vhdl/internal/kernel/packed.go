package kernel

import (
	"bytes"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// A huge memory of bits that is read and assigned only in small parts is packed.
// Each group of 8 scalars then has a cell of two bytes, which says that the group
// still has the default value, or holds its bits, or says that it is in its usual
// place. Memory that is never written costs nothing, so a RAM takes at most four
// times its size: for the current value and the next.
const (
	// MinPacked is the number of scalars from which a memory may be packed.
	MinPacked = 4 << 20

	maxPackedAccess = 4096
	groupSize       = 8
	cellSize        = 2

	cellDefault = 0
	cellBits    = 0x100 // plus the bits
	cellPlain   = 0x200
)

// packing is the cells of a store, and of the planes of its drivers.
type packing struct {
	current, next int64
	plain         int64 // the usual place of the next value
	fill, zero    byte

	// Functions (cells, plain, offset, size, buffer), of which the buffer holds whole groups.
	unpack, pack *ir.Func
}

// Fill gives every scalar of a signal, each one byte, the same default value. It
// takes the place of writing at [Signal.Default].
func (s *Signal) Fill(value byte) { s.fill, s.unfilled = value, true }

// settle writes the default value, if [Signal.Fill] has put that off.
func (k *Kernel) settle(s *Signal) {
	if s.unfilled && s.fill != 0 {
		for chunk := range slices.Chunk(k.bytes(s.value, s.whole()), maxPackedAccess) {
			copy(chunk, bytes.Repeat([]byte{s.fill}, len(chunk)))
		}
	}
	s.unfilled = false
}

func (s *store) canPack() bool {
	misaligned := func(at span) bool { return (at.lo|at.hi)%groupSize != 0 }
	tooLong := func(s site) bool { return s.length == 0 || s.length > maxPackedAccess }
	return s.root.unfilled && !s.root.readAtLength && len(s.ports) == 0 &&
		!slices.ContainsFunc(s.atoms, func(a *atom) bool {
			return a.logged == nil || misaligned(a.span) || a.logged.timed || slices.ContainsFunc(a.logged.sites, tooLong)
		}) &&
		!slices.ContainsFunc(s.listeners, func(l *listener) bool { return l.hasCells() || misaligned(l.span) })
}

func (k *Kernel) pack(s *store) {
	size := s.root.Shape.Size() + groupSize
	p := &packing{fill: s.root.fill, plain: k.arena.Alloc(size)}
	p.current, p.next = k.arena.Alloc(size/groupSize*cellSize), k.arena.Alloc(size/groupSize*cellSize)
	if _, scalar := resolvedUnit(s.root.Shape, 0); IsLogic(scalar.Type) {
		if p.zero = lower.Logic0; k.ZeroRegisters && p.fill == lower.LogicU {
			p.fill = lower.Logic0
		}
	}
	fill := ir.Int(uint64(p.fill) * 0x0101010101010101)
	p.unpack = k.groupFunc("unpack", func(b *ir.Builder, cell, plain, buffer ir.Value) {
		code := b.Load(cellSize, cell)
		b.IfElse(b.And(code, ir.Int(cellBits)), func() { b.Unpack(buffer, code, ir.Int(groupSize), p.zero) }, func() {
			b.Store(groupSize, buffer, b.Cond(code, func() ir.Value { return b.Load(groupSize, plain) }, func() ir.Value { return fill }))
		})
	})
	p.pack = k.groupFunc("pack", func(b *ir.Builder, cell, plain, buffer ir.Value) {
		group, code := b.Load(groupSize, buffer), b.Var(ir.Int(cellDefault))
		b.If(b.Ne(group, fill), func() {
			b.IfElse(b.Binary(buffer, ir.Int(groupSize), p.zero),
				func() { b.Set(code, b.Offset(b.Pack(buffer, ir.Int(groupSize)), cellBits)) },
				func() {
					b.Store(groupSize, plain, group)
					b.Set(code, ir.Int(cellPlain))
				})
		})
		b.Store(cellSize, cell, b.Get(code))
	})
	s.packing = p
}

// eachGroup builds a loop over the groups that overlap size bytes from offset.
func eachGroup(b *ir.Builder, offset, size ir.Value, body func(group, first ir.Value)) {
	first, end := b.Shr(offset, ir.Int(3)), b.Shr(b.Offset(b.Add(offset, size), groupSize-1), ir.Int(3))
	b.For(first, end, func(group ir.Value) { body(group, first) })
}

func element(b *ir.Builder, base, index ir.Value, size int) ir.Value {
	return b.Add(base, b.Mul(index, ir.Int(size)))
}

func (k *Kernel) groupFunc(name string, body func(b *ir.Builder, cell, plain, buffer ir.Value)) *ir.Func {
	return k.module.Define(name, 5, 0, func(b *ir.Builder) {
		eachGroup(b, b.Param(2), b.Param(3), func(group, first ir.Value) {
			body(b, element(b, b.Param(0), group, cellSize), element(b, b.Param(1), group, groupSize),
				element(b, b.Param(4), b.Sub(group, first), groupSize))
		})
	})
}

// fetch builds a copy of the groups around some bytes. It returns that, and the address of the bytes in it.
func (p *packing) fetch(b *ir.Builder, cells, plain int64, offset, size ir.Value) (buffer, addr ir.Value) {
	length, _ := size.Const()
	buffer = b.Local(length + 2*groupSize)
	b.Call(p.unpack, ir.Int(cells), ir.Int(plain), offset, size, buffer)
	return buffer, b.Add(buffer, b.And(offset, ir.Int(groupSize-1)))
}

// write builds a change to the next value.
func (p *packing) write(b *ir.Builder, offset, size ir.Value, store func(dst ir.Value)) {
	buffer, addr := p.fetch(b, p.next, p.plain, offset, size)
	store(addr)
	b.Call(p.pack, ir.Int(p.next), ir.Int(p.plain), offset, size, buffer)
}

// takePacked builds the update of some bytes of a packed atom.
func (k *Kernel) takePacked(b *ir.Builder, a *atom, listeners []*listener, offset, size ir.Value) {
	p := a.store.packing
	eachGroup(b, offset, size, func(group, _ ir.Value) {
		cell, code := element(b, ir.Int(p.current), group, cellSize), b.Load(cellSize, element(b, ir.Int(p.next), group, cellSize))
		changed := b.Var(b.Ne(code, b.Load(cellSize, cell)))
		b.Unlikely(b.Eq(code, ir.Int(cellPlain)), func() {
			dst, value := element(b, ir.Int(a.store.addr), group, groupSize), b.Load(groupSize, element(b, ir.Int(p.plain), group, groupSize))
			b.Set(changed, b.Or(b.Get(changed), b.Ne(value, b.Load(groupSize, dst))))
			b.Store(groupSize, dst, value)
		})
		b.If(b.Get(changed), func() {
			b.Store(cellSize, cell, code)
			k.noteWritten(b, a, listeners, b.Mul(group, ir.Int(groupSize)), ir.Int(groupSize))
		})
	})
}

// scalarAt returns the current value of a scalar of a store.
func (k *Kernel) scalarAt(s *store, t *tree.Type, offset int64) int64 {
	if p := s.packing; p != nil {
		switch code := k.arena.Load(cellSize, p.current+offset/groupSize*cellSize); code {
		case cellDefault:
			return int64(p.fill)
		case cellPlain:
		default:
			return int64(p.zero) | code>>(groupSize-1-offset%groupSize)&1
		}
	} else if s.root.unfilled {
		return int64(s.root.fill)
	}
	return lower.ReadScalar(k.arena, t, s.addr+offset)
}
