package lower

import "github.com/riser-sim/riser/vhdl/internal/ir"

// shiftKind says how a shift or a rotation moves elements by a positive count.
// A negative count moves them the other way.
type shiftKind struct {
	right     bool
	rotate    bool
	keepsSign bool // when a signed number moves right
}

var numericShifts = map[string]shiftKind{
	"shift_left": {}, "shift_right": {right: true, keepsSign: true},
	"sll": {}, "srl": {right: true},
	"sla": {keepsSign: true}, "sra": {right: true, keepsSign: true},
	"rotate_left": {rotate: true}, "rotate_right": {right: true, rotate: true},
	"rol": {rotate: true}, "ror": {right: true, rotate: true},
}

// shiftVector builds a shift or a rotation that brings in '0' or the sign.
func (c *coder) shiftVector(kind shiftKind, v number, count value, shape *Shape) value {
	v.signed = v.signed && kind.keepsSign
	by := count.x
	if kind.right {
		by = c.b.Neg(by)
	}
	if kind.rotate {
		return c.rotateVector(v.value, by, shape)
	}
	return c.computed(shape, func(words []ir.Value) ir.Value { return c.shiftWord(kind.right, v, words[0], count) }, func(dst ir.Value) {
		b, r, zero := c.b, c.numeralOf(v), ir.Int(0)
		left, right := b.Min(b.Max(by, zero), r.n), b.Min(b.Max(b.Neg(by), zero), r.n)
		b.Fill(dst, b.Select(right, c.extension(r), ir.Int(r.zero)), r.n)
		b.Copy(b.Add(dst, right), b.Add(r.addr, left), b.Sub(r.n, b.Add(left, right)))
	}, v.value)
}

// shiftWord shifts the packed form of v.
func (c *coder) shiftWord(right bool, v number, word ir.Value, count value) ir.Value {
	b := c.b
	least, most := count.interval()
	move := func(right bool, by ir.Value, most int64) ir.Value {
		switch {
		case right && v.signed && most < 64:
			return b.Sar(b.SignExtend(word, v.length()), by)
		case right && v.signed:
			return b.Sar(b.SignExtend(word, v.length()), b.Min(by, ir.Int(63)))
		}
		op := ir.OpShl
		if right {
			op = ir.OpShr
		}
		if most < 64 {
			return b.Op(op, word, by)
		}
		return b.Select(b.Lt(by, ir.Int(64)), b.Op(op, word, by), ir.Int(0))
	}
	if least >= 0 {
		return move(right, count.x, most)
	}
	return b.Select(b.Lt(count.x, ir.Int(0)), move(!right, b.Neg(count.x), -max(least, -64)), move(right, count.x, most))
}

// rotateVector builds a rotation to the left.
func (c *coder) rotateVector(v value, by ir.Value, shape *Shape) value {
	b, n := c.b, v.length()
	by = b.Mod(by, b.Max(n, ir.Int(1)))
	rest := b.Sub(n, by)
	// If by is 0 and rest is 64, both halves are the word itself.
	return c.computed(shape, func(words []ir.Value) ir.Value { return b.Or(b.Shl(words[0], by), b.Shr(words[0], rest)) }, func(dst ir.Value) {
		addr := c.address(v)
		b.Copy(dst, b.Add(addr, by), rest)
		b.Copy(b.Add(dst, rest), addr, by)
	}, v)
}

// extension returns the element with which a number grows to the left.
func (c *coder) extension(r numeral) ir.Value {
	if !r.signed {
		return ir.Int(r.zero)
	}
	return c.b.Select(r.n, c.b.Load(1, r.addr), ir.Int(r.zero))
}

// resize builds RESIZE, which keeps the sign of a number even as it cuts it.
func (c *coder) resize(v number, shape *Shape) value {
	b, n := c.b, shape.dims[0].length
	if n == v.length() {
		return v.reshaped(shape)
	}
	return c.computed(shape, func(words []ir.Value) ir.Value {
		if !v.signed || shape.bytes > v.shape.bytes {
			return c.widened(v, words[0], shape.bytes)
		}
		top := b.Offset(n, -1)
		return b.Or(b.ZeroExtend(words[0], top), b.Shl(b.Shr(words[0], b.Offset(v.length(), -1)), top))
	}, func(dst ir.Value) {
		r := c.numeralOf(v)
		kept := b.Offset(b.Min(n, r.n), -ir.Truth(v.signed))
		b.Fill(dst, c.extension(r), b.Min(b.Sub(n, kept), n))
		b.Copy(b.Add(dst, b.Sub(n, kept)), b.Add(r.addr, b.Sub(r.n, kept)), kept)
	}, v.value)
}

// shiftByVector builds Synopsys's SHL and SHR.
func (d dialect) shiftByVector(c *coder, k *call, right bool) (value, bool) {
	v, count := d.number(k, 0), k.args[1]
	words, ok, packs := c.allBits(v.value, count)
	if !packs || count.shape.bytes > 62 {
		return value{}, false
	}
	by := c.scalarValue(c.p.Standard.Integer, words[1]).between(0, 1<<count.shape.bytes-1)
	shape := c.vectorShape(k.sub.Result, v.length())
	return c.packedOrBody(k, shape, c.shiftWord(right, v, words[0], by), ok), true
}

// packedOrBody returns word if ok, and otherwise what the VHDL of the function gives.
func (c *coder) packedOrBody(k *call, shape *Shape, word, ok ir.Value) value {
	return c.packedFrom(shape, word, ok, func() value { return c.callBody(k) }, k.args...)
}
