package lower

import (
	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// The positions of the values of STD_ULOGIC.
const (
	logicU = iota
	logicX
	logic0
	logic1
	logicZ
	logicW
	logicL
	logicH
	logicAny
	logicValues
)

// isLogic reports whether t is STD_ULOGIC, or laid out as it is.
func isLogic(t *tree.Type) bool {
	literals := t.Base.Literals
	return len(literals) == logicValues && literals[logic0] == "'0'" && literals[logic1] == "'1'"
}

// zeroOf returns the position of '0' in a type of bits, whose '1' follows it.
func zeroOf(t *tree.Type) (zero byte, ok bool) {
	if isLogic(t) {
		return logic0, true
	}
	return 0, len(t.Base.Literals) == 2
}

// packable reports whether v is a vector of 1 to 64 bits, of a length that is known.
func (c *coder) packable(v value) bool {
	s := v.shape
	if len(s.dims) != 1 || s.bytes < 1 || s.bytes > 64 {
		return false
	}
	_, ok := zeroOf(s.Elem.Type)
	return ok
}

func (v value) isPacked() bool { return v.deferred != nil && v.deferred.word.Valid() }

// bits returns a packable vector, or one bit, as a number whose bit 0 is the
// rightmost element. The number is right only if ok, which says that all elements
// are '0' or '1'. It never has more bits than the vector has elements.
func (c *coder) bits(v value) (word, ok ir.Value) {
	b := c.b
	if v.isScalar() {
		if !isLogic(v.shape.Type) {
			return v.x, ir.Int(1)
		}
		return b.And(v.x, ir.Int(1)), b.Eq(b.Or(v.x, ir.Int(1)), ir.Int(logic1))
	}
	if v.isPacked() {
		return v.deferred.word, v.deferred.ok
	}
	if v.deferred != nil && c.piecesPack(v.deferred.pieces) {
		return c.bitsOfPieces(v.deferred.pieces)
	}
	addr, n := c.address(v), ir.Int(v.shape.bytes)
	if !isLogic(v.shape.Elem.Type) {
		return b.Pack(addr, n), ir.Int(1)
	}
	return b.Pack(addr, n), b.Binary(addr, n, logic0)
}

func (c *coder) piecesPack(pieces []piece) bool {
	for _, p := range pieces {
		packs := p.isScalar() && p.count.IsConst() || p.count.Is(1) && (p.shape.bytes == 0 || c.packable(p.value))
		if !packs {
			return false
		}
	}
	return len(pieces) > 0
}

func (c *coder) bitsOfPieces(pieces []piece) (word, ok ir.Value) {
	b := c.b
	word, ok = ir.Int(0), ir.Int(1)
	for _, p := range pieces {
		width := ir.Int(p.shape.bytes * known(p.count))
		if width.Is(0) {
			continue
		}
		part, partOK := c.bits(p.value)
		if !p.count.Is(1) {
			part = b.ZeroExtend(b.Neg(part), width)
		}
		word, ok = b.Or(b.Shl(word, width), part), c.both(ok, partOK)
	}
	return word, ok
}

// packed returns the vector of a packable shape that holds the low bits of word
// if ok, and is otherwise what exact builds, which must have the same length.
// Nothing is built until the vector is stored, so a chain of operations tests ok once.
func (c *coder) packed(shape *Shape, word, ok ir.Value, exact func() value) value {
	n := ir.Int(shape.bytes)
	zero, _ := zeroOf(shape.Elem.Type)
	word = c.b.ZeroExtend(word, n)
	if bits, isConst := word.Const(); isConst && ok.Is(1) {
		data := make([]byte, shape.bytes)
		ir.Unpack(data, bits, zero)
		return c.frozen(shape, data)
	}
	v := c.deferredValue(shape, func(dst ir.Value) {
		c.b.Likely(ok, func() { c.b.Unpack(dst, word, n, zero) }, func() {
			c.rarely(func() { c.b.Copy(dst, c.address(exact()), n) })
		})
	})
	v.deferred.word, v.deferred.ok = word, ok
	return v
}

// fastOrExact returns the scalar that fast builds if ok, and otherwise that of exact.
func (c *coder) fastOrExact(ok ir.Value, fast, exact func() ir.Value) ir.Value {
	result := c.b.Var()
	c.b.Likely(ok, func() { c.b.Set(result, fast()) }, func() {
		c.rarely(func() { c.b.Set(result, exact()) })
	})
	return c.b.Get(result)
}

// logicTable returns the table of an operator of STD_ULOGIC.
func (c *coder) logicTable(f func(x, y byte) byte) *ir.Table { return logicTable(c.p.Module, f) }

func logicTable(m *ir.Module, f func(x, y byte) byte) *ir.Table {
	rows := make([][]byte, logicValues)
	for x := range rows {
		for y := range byte(logicValues) {
			rows[x] = append(rows[x], f(byte(x), y))
		}
	}
	return m.Table(rows...)
}

// stripped gives TO_UX01 of each value.
var stripped = [logicValues]byte{logicU, logicX, logic0, logic1, logicX, logicX, logic0, logic1, logicX}

func logicAnd(x, y byte) byte {
	if x, y = stripped[x], stripped[y]; x == logic0 || y == logic0 {
		return logic0
	}
	return min(x, y)
}

// matchTable returns the table of the matching form of an ordinary comparison.
func (c *coder) matchTable(op tree.Op) *ir.Table {
	return c.logicTable(func(x, y byte) byte {
		if x == logicAny || y == logicAny {
			switch op {
			case tree.Equal:
				return logic1
			case tree.NotEqual:
				return logic0
			}
			return logicX
		}
		if x, y = stripped[x], stripped[y]; min(x, y) < logic0 {
			return min(x, y)
		}
		outcomes := [...]bool{x == y, x != y, x < y, x <= y, x > y, x >= y}
		return logic0 + byte(ir.Truth(outcomes[op-tree.Equal]))
	})
}

// The positions of STD_ULOGIC that a kernel needs.
const (
	LogicU      = logicU
	Logic0      = logic0
	Logic1      = logic1
	LogicZ      = logicZ
	LogicValues = logicValues
)

// ResolutionTable returns the resolution of two values of STD_ULOGIC (IEEE 1076-2008, 16.8.2).
func ResolutionTable(m *ir.Module) *ir.Table { return logicTable(m, resolvedPair) }
