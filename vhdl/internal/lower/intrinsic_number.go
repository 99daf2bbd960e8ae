package lower

import (
	"fmt"
	"math"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// number is an operand of an arithmetic package.
type number struct {
	value
	signed bool
}

func (d dialect) number(k *call, i int) number {
	return number{k.args[i], !k.args[i].isScalar() && (d.signed || k.sub.Params[i].Type.Name == "signed")}
}

func (v value) isInteger() bool { return v.shape.Type.Kind == tree.Integer }

// operands returns two operands of which at least one is a vector. The other is
// made one too: an element by itself, and an integer by convert, given the vector.
func (d dialect) operands(c *coder, k *call, convert func(x value, other number) number) (x, y number) {
	both := [2]number{d.number(k, 0), d.number(k, 1)}
	for i, n := range both {
		if other := both[1-i]; n.isInteger() {
			both[i] = convert(n.value, other)
		} else if n.isScalar() {
			both[i].value = c.joined(c.vectorShape(other.shape.Type, ir.Int(1)), []piece{once(n.value)})
		}
	}
	return both[0], both[1]
}

// widened returns the packed form of v, right in at least its low size bits.
func (c *coder) widened(v number, word ir.Value, size int64) ir.Value {
	if v.signed && v.shape.bytes < size {
		return c.b.SignExtend(word, v.length())
	}
	return word
}

// integerBits returns the vector that holds the low bits of an integer, or extends it.
func (c *coder) integerBits(x ir.Value, shape *Shape) value {
	b, n := c.b, shape.dims[0].length
	if c.packable(value{shape: shape}) {
		return c.packed(shape, x, ir.Int(1), nil)
	}
	sign := b.Add(b.Lt(x, ir.Int(0)), ir.Int(shape.zero()))
	if shape.bytes > 64 {
		low := c.integerBits(x, c.vectorShape(shape.Type, ir.Int(64)))
		return c.joined(shape, []piece{{value{shape: shape.Elem, x: sign}, b.Offset(n, -64)}, once(low)})
	}
	return c.deferredValue(shape, func(dst ir.Value) {
		low := b.Min(n, ir.Int(64))
		b.Fill(dst, sign, b.Sub(n, low))
		b.Unpack(b.Add(dst, b.Sub(n, low)), x, low, shape.zero())
	})
}

// fitsBits returns whether an integer, which is natural unless signed, fits n bits, at least one.
func (c *coder) fitsBits(x value, n ir.Value, signed bool) ir.Value {
	b := c.b
	digits := b.Offset(b.Min(n, ir.Int(32)), -ir.Truth(signed))
	limit := b.Shl(ir.Int(1), digits)
	if least, most := x.interval(); limit.IsConst() && most < known(limit) && least >= -known(limit) {
		return ir.Int(1)
	}
	if signed {
		return b.LtU(b.Add(x.x, limit), b.Add(limit, limit))
	}
	return b.Lt(x.x, limit)
}

// fromInteger builds TO_UNSIGNED and TO_SIGNED, or the silent conversion of Synopsys.
func (d dialect) fromInteger(c *coder, k *call, x value, shape *Shape, signed bool) value {
	if n := shape.dims[0].length; !d.synopsys {
		name := map[bool]string{false: "to_unsigned", true: "to_signed"}[signed]
		c.b.Unlikely(c.both(c.b.Ne(n, ir.Int(0)), c.b.Not(c.fitsBits(x, n, signed))), func() {
			c.complain(c.blameFor(k), severityWarning, d.warning(name, "the value does not fit the vector", "truncated"))
		})
	}
	return c.integerBits(x.x, shape)
}

func (d dialect) warning(operation, problem, outcome string) string {
	return fmt.Sprintf("%s %s: %s, so the result is %s", d.name, operation, problem, outcome)
}

// arithmetic builds +, - and *.
func (d dialect) arithmetic(c *coder, k *call, op tree.Op) value {
	b := c.b
	x, y := d.operands(c, k, func(x value, other number) number {
		return number{d.fromInteger(c, k, x, c.vectorShape(other.shape.Type, other.length()), other.signed), other.signed}
	})
	// An unsigned vector that meets a signed one needs one more bit.
	m, n := x.length(), y.length()
	if !k.args[0].isScalar() && !k.args[1].isScalar() {
		m, n = b.Offset(m, ir.Truth(y.signed && !x.signed)), b.Offset(n, ir.Truth(x.signed && !y.signed))
	}
	size := b.Max(m, n)
	if op == tree.Multiply {
		size = b.Add(m, n)
	}
	return d.combine(c, k, op, x, y, d.resultShape(c, k, size, b.Min(x.length(), y.length())))
}

func (d dialect) resultShape(c *coder, k *call, size, shortest ir.Value) *Shape {
	if !d.synopsys {
		return c.numericShape(k, c.b.Select(shortest, size, ir.Int(0)))
	}
	for i, arg := range k.args {
		if arg.isScalar() && d.plain {
			return k.args[1-i].shape
		} else if arg.isScalar() {
			size = k.args[1-i].length()
		}
	}
	return c.vectorShape(k.sub.Result, size)
}

// combine returns x op y, cut to a shape, or all 'X' if either holds a metavalue.
func (d dialect) combine(c *coder, k *call, op tree.Op, x, y number, shape *Shape) value {
	return c.computed(shape, func(words []ir.Value) ir.Value {
		p, q := c.widened(x, words[0], shape.bytes), c.widened(y, words[1], shape.bytes)
		switch op {
		case tree.Add:
			return c.b.Add(p, q)
		case tree.Subtract:
			return c.b.Sub(p, q)
		}
		return c.b.Mul(p, q)
	}, func(dst ir.Value) {
		d.combineNumerals(c, k, op, numeral{addr: dst, n: shape.dims[0].length, zero: shape.zero()}, c.numeralOf(x), c.numeralOf(y))
	}, x.value, y.value)
}

func (c *coder) zeroBit(t *tree.Type) number {
	return number{value: c.integerBits(ir.Int(0), c.vectorShape(t, ir.Int(1)))}
}

// negate builds the unary minus of NUMERIC_STD.
func (d dialect) negate(c *coder, k *call) value {
	return d.combine(c, k, tree.Subtract, c.zeroBit(k.sub.Result), d.number(k, 0), c.numericShape(k, k.args[0].length()))
}

// absolute builds the ABS of NUMERIC_STD.
func (d dialect) absolute(c *coder, k *call) (value, bool) {
	b, v := c.b, k.args[0]
	if !c.packable(v) {
		return value{}, false
	}
	word, ok := c.bits(v)
	word = b.SignExtend(word, v.length())
	return c.packedOrBody(k, c.numericShape(k, v.length()), b.Select(b.Lt(word, ir.Int(0)), b.Neg(word), word), ok), true
}

// convert builds Synopsys's conversions to a vector.
func (d dialect) convert(c *coder, k *call) value {
	v, t := d.number(k, 0), k.sub.Result
	shape := c.vectorShape(t, c.b.Max(k.args[1].x, ir.Int(0)))
	if v.isInteger() {
		return c.integerBits(v.x, shape)
	}
	if v.isScalar() {
		v.value = c.joined(c.vectorShape(t, ir.Int(1)), []piece{once(v.value)})
	}
	return d.combine(c, k, tree.Add, v, c.zeroBit(t), shape)
}

// narrowOperands returns the packed forms of two operands, extended to 64 bits.
// They hold if ok, which includes that an integer fits the length of the vector.
func (d dialect) narrowOperands(c *coder, k *call) (x, y number, p, q, ok ir.Value, packs bool) {
	fits := ir.Int(1)
	x, y = d.operands(c, k, func(x value, other number) number {
		fits = c.fitsBits(x, other.length(), other.signed)
		return number{c.integerBits(x.x, other.shape), other.signed}
	})
	words, ok, packs := c.allBits(x.value, y.value)
	if packs {
		p, q, ok = c.widened(x, words[0], 64), c.widened(y, words[1], 64), c.both(ok, fits)
	}
	return x, y, p, q, ok, packs
}

// divide builds /, REM and MOD.
func (d dialect) divide(c *coder, k *call, op tree.Op) (value, bool) {
	b := c.b
	x, y, p, q, ok, packs := d.narrowOperands(c, k)
	if !packs {
		return value{}, false
	}
	var word ir.Value
	size := y.length()
	switch {
	case op == tree.Divide && x.signed:
		word, size = b.Div(p, q), x.length()
	case op == tree.Divide:
		word, size = b.Op(ir.OpDivU, p, q), x.length()
	case !x.signed:
		word = b.Op(ir.OpRemU, p, q)
	case op == tree.Rem:
		word = b.Rem(p, q)
	default:
		word = b.Mod(p, q)
	}
	return c.packedOrBody(k, c.numericShape(k, size), word, c.both(ok, b.Ne(q, ir.Int(0)))), true
}

// compareWords compares two numbers that are extended to 64 bits.
func (c *coder) compareWords(op tree.Op, p, q ir.Value, signed bool) ir.Value {
	if op == tree.Greater || op == tree.GreaterEqual {
		op, p, q = op-tree.Greater+tree.Less, q, p
	}
	ops := [...]ir.Op{ir.OpEq, ir.OpNe, ir.OpLtU, ir.OpLeU}
	if signed {
		ops = [...]ir.Op{ir.OpEq, ir.OpNe, ir.OpLt, ir.OpLe}
	}
	return c.b.Op(ops[op-tree.Equal], p, q)
}

// compare builds a relational operator.
func (d dialect) compare(c *coder, k *call, name string) value {
	b := c.b
	x, y := d.operands(c, k, func(x value, other number) number {
		size := ir.Int(32)
		if d.synopsys { // which cuts the integer to the length of the vector with a sign
			size = b.Min(size, b.Offset(other.length(), ir.Truth(!other.signed)))
		}
		return number{c.integerBits(x.x, c.vectorShape(other.shape.Type, size)), other.signed || d.synopsys}
	})
	exact := func() ir.Value { return d.compareNumerals(c, k, name, c.numeralOf(x), c.numeralOf(y)) }
	signed := x.signed || y.signed
	if signed && (!x.signed && x.shape.bytes == 64 || !y.signed && y.shape.bytes == 64) {
		if signed = false; !c.isNatural(x) || !c.isNatural(y) {
			return c.boolean(exact())
		}
	}
	return c.boolean(c.computedScalar(func(words []ir.Value) ir.Value {
		return c.compareWords(relationalOps[name], c.widened(x, words[0], 64), c.widened(y, words[1], 64), signed)
	}, exact, x.value, y.value))
}

// isNatural reports whether v is known not to be negative.
func (c *coder) isNatural(v number) bool {
	data, _ := c.constantBytes(v.value)
	return !v.signed || len(data) > 0 && data[0] == logic0
}

// match builds a matching relational operator.
func (d dialect) match(c *coder, k *call, op tree.Op) (value, bool) {
	x, _, p, q, ok, packs := d.narrowOperands(c, k)
	if !packs {
		return value{}, false
	}
	return c.scalarValue(k.sub.Result, c.fastOrExact(ok, func() ir.Value {
		return c.b.Add(c.compareWords(op, p, q, x.signed), ir.Int(x.shape.zero()))
	}, func() ir.Value { return c.callBody(k).x })), true
}

// toInteger builds TO_INTEGER and CONV_INTEGER.
func (d dialect) toInteger(c *coder, k *call) value {
	v := d.number(k, 0)
	exact := func() ir.Value { return d.integerOfNumeral(c, k, c.numeralOf(v)) }
	digits := 31
	var x ir.Value
	if c.packable(v.value) {
		word, ok := c.bits(v.value)
		word, digits = c.widened(v, word, 64), int(v.shape.bytes-ir.Truth(v.signed))
		if digits > 31 {
			ok, digits = c.both(ok, c.isInteger(word, v.signed)), 31
		}
		x = c.fastOrExact(ok, func() ir.Value { return word }, exact)
	} else {
		x = exact()
	}
	return c.scalarValue(k.sub.Result, x).between(-ir.Truth(v.signed)<<digits, 1<<digits-1)
}

// isInteger returns whether a word lies in the range of INTEGER.
func (c *coder) isInteger(word ir.Value, signed bool) ir.Value {
	if signed {
		return c.b.Eq(c.b.SignExtend(word, ir.Int(32)), word)
	}
	return c.b.LeU(word, ir.Int(math.MaxInt32))
}
