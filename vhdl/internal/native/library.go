package native

import (
	"math/bits"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

// library holds the routines for bulk operations that are not written inline.
// Each is IR that does its work in pieces of fixed length. They belong to no
// module, so function IDs are the same under every engine.
type library struct {
	routines []routine
	index    map[ir.Instr]int32
}

type routine struct {
	fn    *ir.Func
	entry uintptr
}

// inlineLimit returns the longest bulk operation that is written inline.
func (c *compiler) inlineLimit(in *ir.Instr) int64 {
	switch {
	case in.Op == ir.OpMap1 || in.Op == ir.OpMap2:
		if t := c.engine.module.Tables[in.Aux]; !c.modern || t.Rows*t.Columns > maxShuffled {
			return 1
		}
		return 64
	case c.modern && in.Op == ir.OpEqual:
		return 512
	case c.modern && in.Op == ir.OpCopy && in.D < 0:
		// A copy holds all its pieces in the sixteen vector registers.
		rest := c.f.Consts[^in.D] & 31
		return rest + 32*int64(16-bits.OnesCount64(uint64(rest)))
	case c.modern:
		return 256
	}
	return 64
}

// callLibrary turns in into a call, if it is a bulk operation that needs one.
func (c *compiler) callLibrary(in *ir.Instr) {
	limit := c.inlineLimit(in)
	if in.D < 0 && c.f.Consts[^in.D] <= limit {
		return
	}
	lib, key := &c.engine.library, ir.Instr{Op: in.Op, Size: in.Size, Aux: in.Aux}
	index, ok := lib.index[key]
	if !ok {
		if lib.index == nil {
			lib.index = map[ir.Instr]int32{}
		}
		index = int32(len(lib.routines))
		lib.index[key] = index
		lib.routines = append(lib.routines, routine{fn: buildRoutine(c.engine.module, key, min(limit, 64))})
	}
	call := ir.Instr{Op: ir.OpCall, Aux: ^index, B: ir.Ref(len(c.f.Lists))}
	for _, r := range [...]ir.Ref{in.D, in.A, in.B, in.C} {
		if r != 0 {
			c.f.Lists = append(c.f.Lists, r)
			call.C++
		}
	}
	if in.Dst != 0 {
		c.f.Lists, call.D = append(c.f.Lists, in.Dst), 1
	}
	*in = call
}

// buildRoutine returns a function of the length and then the other operands of op.
func buildRoutine(m *ir.Module, op ir.Instr, longest int64) *ir.Func {
	b := m.Build(&ir.Func{Name: op.Op.String(), Params: 4, Results: 1})
	n := b.Min(b.Max(b.Param(0), ir.Int(0)), ir.Int(ir.BulkLength(op.Op, ir.MaxObject)))
	first, second, third := b.Param(1), b.Param(2), b.Param(3)
	result := b.Var(ir.Bool(op.Op != ir.OpPack))
	if op.Op == ir.OpCopy {
		b.Unlikely(b.LtU(b.ZeroExtend(b.Sub(first, second), ir.Int(32)), n), func() {
			forPieces(b, n, longest, func(done, size ir.Value) {
				at := b.Sub(b.Sub(n, done), size)
				b.Copy(b.Add(first, at), b.Add(second, at), size)
			})
			b.Return(ir.Int(0))
		})
	}
	require := func(cond ir.Value) { b.If(b.Not(cond), func() { b.Return(ir.Int(0)) }) }
	forPieces(b, n, longest, func(done, size ir.Value) {
		at := b.Add(first, done)
		switch op.Op {
		case ir.OpCopy:
			b.Copy(at, b.Add(second, done), size)
		case ir.OpFill:
			b.Fill(at, second, size)
		case ir.OpEqual:
			require(b.Equal(at, b.Add(second, done), size))
		case ir.OpMap1:
			b.Map1(m.Tables[op.Aux], at, b.Add(second, done), size)
		case ir.OpMap2:
			b.Map2(m.Tables[op.Aux], at, b.Add(second, done), b.Add(third, done), size)
		case ir.OpBinary:
			require(b.Binary(at, size, op.Size))
		case ir.OpPack:
			b.Set(result, b.Or(b.Shl(b.Get(result), size), b.Pack(at, size)))
		case ir.OpUnpack:
			b.Unpack(at, b.Shr(second, b.Sub(b.Sub(n, done), size)), size, op.Size)
		}
	})
	b.Return(b.Get(result))
	return b.Finish()
}

// forPieces covers n bytes with pieces of the longest size, and then at most one
// of each lesser power of two.
func forPieces(b *ir.Builder, n ir.Value, longest int64, piece func(done, size ir.Value)) {
	done := b.Var()
	step := func(size int64) {
		at := b.Get(done)
		piece(at, ir.Int(size))
		b.Set(done, b.Offset(at, size))
	}
	whole := b.And(n, ir.Int(-longest))
	b.While(func() ir.Value { return b.Lt(b.Get(done), whole) }, func() { step(longest) })
	for size := longest / 2; size > 0; size /= 2 {
		b.If(b.And(n, ir.Int(size)), func() { step(size) })
	}
}
