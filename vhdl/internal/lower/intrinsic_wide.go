package lower

import (
	"fmt"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// numeral is a number in memory, of any length. It is computed with in limbs of 64
// bits, counted from the right, in which 'L' and 'H' are as good as '0' and '1'.
type numeral struct {
	addr, n ir.Value
	zero    byte
	signed  bool
}

func (c *coder) numeralOf(v number) numeral {
	return numeral{c.address(v.value), v.length(), v.shape.zero(), v.signed}
}

// maxUnrolledLimbs bounds the numbers that get straight-line code of their own.
const maxUnrolledLimbs = 5

// onNumerals calls a shared function of some numerals, whose reports belong to the call k.
// Narrow numbers get here only with a metavalue, so they all share one function.
func (c *coder) onNumerals(k *call, name string, results int, build func(h *coder, numerals []numeral), numerals ...numeral) []ir.Value {
	var longest int64
	for _, r := range numerals {
		n, ok := r.n.Const()
		longest = max(longest, n, ir.Truth(!ok)*tooLarge)
	}
	fixed := longest > 64 && longest < 64*maxUnrolledLimbs
	args := []ir.Value{c.blameFor(k)}
	for _, r := range numerals {
		args, name = append(args, r.addr, r.n), fmt.Sprint(name, " ", r.zero, r.signed)
		if fixed {
			name = fmt.Sprint(name, " ", known(r.n))
		}
	}
	return c.helper(k.span, name, results, func(h *coder) {
		h.blame, numerals = h.b.Param(0), slices.Clone(numerals)
		for i := range numerals {
			if numerals[i].addr = h.b.Param(1 + 2*i); !fixed {
				numerals[i].n = h.b.Param(2 + 2*i)
			}
		}
		build(h, numerals)
	}, args...)
}

// unknown returns whether a numeral holds a metavalue.
func (c *coder) unknown(r numeral) ir.Value {
	if r.zero == 0 {
		return ir.Int(0)
	}
	return c.fastOrExact(c.b.Binary(r.addr, r.n, logic0), func() ir.Value { return ir.Int(0) }, func() ir.Value {
		return c.helper(nowhere, "metavalue", 1, func(h *coder) {
			b := h.b
			b.For(ir.Int(0), b.Param(1), func(i ir.Value) {
				b.If(h.mapScalar(metavalues, b.Load(1, b.Add(b.Param(0), i))), func() { b.Return(ir.Int(1)) })
			})
		}, r.addr, r.n)[0]
	})
}

// eachLimb builds body for each i below count.
func (c *coder) eachLimb(count ir.Value, body func(i ir.Value)) {
	n, ok := count.Const()
	if !ok || n > maxUnrolledLimbs {
		c.b.For(ir.Int(0), count, body)
		return
	}
	for i := range n {
		body(ir.Int(i))
	}
}

func (c *coder) limbCount(n ir.Value) ir.Value { return c.b.Shr(c.b.Offset(n, 63), ir.Int(6)) }

// limbBytes returns where limb i of a numeral is, and how many elements it has.
func (c *coder) limbBytes(r numeral, i ir.Value) (addr, n ir.Value) {
	b := c.b
	rest := b.Max(b.Sub(r.n, b.Shl(i, ir.Int(6))), ir.Int(0))
	n = b.Min(rest, ir.Int(64))
	return b.Add(r.addr, b.Sub(rest, n)), n
}

// limb returns limb i of a numeral, which extends to the left without end.
func (c *coder) limb(r numeral, i ir.Value) ir.Value {
	b := c.b
	addr, n := c.limbBytes(r, i)
	word := ir.Int(0)
	if !n.Is(0) {
		word = b.Pack(addr, n)
	}
	return b.Or(word, b.Select(b.Lt(n, ir.Int(64)), b.Shl(b.Neg(c.isNegative(r)), n), ir.Int(0)))
}

func (c *coder) isNegative(r numeral) ir.Value { return c.b.And(c.extension(r), ir.Int(1)) }

func (c *coder) setLimb(r numeral, i, word ir.Value) {
	addr, n := c.limbBytes(r, i)
	c.b.Unpack(addr, word, n, r.zero)
}

// addTo adds x to a variable, and returns the carry.
func (c *coder) addTo(sum ir.Var, x ir.Value) ir.Value {
	c.b.Set(sum, c.b.Add(c.b.Get(sum), x))
	return c.b.LtU(c.b.Get(sum), x)
}

// unknownOperand is unknown with the warning that Synopsys's packages give.
func (d dialect) unknownOperand(c *coder, r numeral) ir.Value {
	unknown := c.unknown(r)
	if d.synopsys {
		c.b.Unlikely(unknown, func() {
			c.complain(c.blame, severityWarning, d.name+": metavalue detected, so the operand counts as all 'X'")
		})
	}
	return unknown
}

// combineNumerals is combine for any length.
func (d dialect) combineNumerals(c *coder, k *call, op tree.Op, dst, x, y numeral) {
	c.onNumerals(k, fmt.Sprint(d.name, " arithmetic ", int(op)), 0, func(h *coder, numerals []numeral) {
		b, dst, x, y := h.b, numerals[0], numerals[1], numerals[2]
		b.Unlikely(b.Or(d.unknownOperand(h, x), d.unknownOperand(h, y)), func() {
			b.Fill(dst.addr, ir.Int(logicX), dst.n)
			b.Return()
		})
		if op == tree.Multiply {
			h.multiplyNumerals(dst, x, y)
		} else {
			h.addNumerals(dst, x, y, ir.Bool(op == tree.Subtract))
		}
	}, dst, x, y)
}

// addNumerals writes x + y or, if subtract is 1, x + not y + 1.
func (c *coder) addNumerals(dst, x, y numeral, subtract ir.Value) {
	b := c.b
	carry := b.Var(subtract)
	c.eachLimb(c.limbCount(dst.n), func(i ir.Value) {
		sum := b.Var(b.Get(carry))
		b.Set(carry, b.Or(c.addTo(sum, c.limb(x, i)), c.addTo(sum, b.Xor(c.limb(y, i), b.Neg(subtract)))))
		c.setLimb(dst, i, b.Get(sum))
	})
}

// multiplyNumerals sums each column of partial products in three words.
func (c *coder) multiplyNumerals(dst, x, y numeral) {
	b, zero := c.b, ir.Int(0)
	low, middle, high := b.Var(zero), b.Var(zero), b.Var(zero)
	c.eachLimb(c.limbCount(dst.n), func(column ir.Value) {
		c.eachLimb(b.Offset(column, 1), func(i ir.Value) {
			p, q := c.limb(x, i), c.limb(y, b.Sub(column, i))
			upper := b.Add(b.Op(ir.OpMulHigh, p, q), c.addTo(low, b.Mul(p, q))) // cannot wrap
			b.Set(high, b.Add(b.Get(high), c.addTo(middle, upper)))
		})
		c.setLimb(dst, column, b.Get(low))
		b.Set(low, b.Get(middle))
		b.Set(middle, b.Get(high))
		b.Set(high, zero)
	})
}

// orderNumerals returns the sign of x - y.
func (c *coder) orderNumerals(x, y numeral) ir.Value {
	b := c.b
	order := b.Var(ir.Int(0))
	c.eachLimb(c.limbCount(b.Max(x.n, y.n)), func(i ir.Value) {
		p, q := c.limb(x, i), c.limb(y, i)
		b.Set(order, b.Select(b.Eq(p, q), b.Get(order), b.Sub(b.LtU(q, p), b.LtU(p, q))))
	})
	signs := b.Sub(c.isNegative(y), c.isNegative(x))
	return b.Select(signs, signs, b.Get(order))
}

// refuseUnusable returns from a function of NUMERIC_STD, with a warning, if an operand stands for no number.
func (d dialect) refuseUnusable(c *coder, r numeral, operation, outcome string, result ir.Value) {
	refuse := func(condition ir.Value, problem string) {
		c.b.Unlikely(condition, func() {
			c.complain(c.blame, severityWarning, d.warning(operation, problem, outcome))
			c.b.Return(result)
		})
	}
	refuse(c.b.Not(r.n), "an operand is a null array")
	refuse(c.unknown(r), "metavalue detected")
}

// compareNumerals is compare for any length.
func (d dialect) compareNumerals(c *coder, k *call, name string, x, y numeral) ir.Value {
	op := relationalOps[name]
	return c.onNumerals(k, d.name+" "+name, 1, func(h *coder, numerals []numeral) {
		x, y := numerals[0], numerals[1]
		if d.synopsys {
			xUnknown, yUnknown := d.unknownOperand(h, x), d.unknownOperand(h, y)
			h.b.Unlikely(h.b.Or(xUnknown, yUnknown), func() { h.b.Return(h.compareUnknown(op, x, y, xUnknown, yUnknown)) })
		} else {
			for _, r := range numerals {
				d.refuseUnusable(h, r, `"`+name+`"`, fmt.Sprint(op == tree.NotEqual), ir.Bool(op == tree.NotEqual))
			}
		}
		h.b.Return(h.compareWords(op, h.orderNumerals(x, y), ir.Int(0), true))
	}, x, y)[0]
}

// compareUnknown returns what Synopsys's comparisons make of an operand that is all 'X'.
func (c *coder) compareUnknown(op tree.Op, x, y numeral, xUnknown, yUnknown ir.Value) ir.Value {
	b := c.b
	both := b.And(xUnknown, yUnknown)
	switch op {
	case tree.Equal:
		return both
	case tree.NotEqual:
		return b.Not(both)
	case tree.Greater, tree.GreaterEqual:
		return c.compareUnknown(op-tree.Greater+tree.Less, y, x, yUnknown, xUnknown)
	}
	if x.signed || y.signed {
		onlySigns := b.Eq(b.Max(x.n, y.n), ir.Int(1))
		return b.Select(both, b.And(ir.Bool(op == tree.LessEqual && x.signed && y.signed), onlySigns), b.And(b.Not(xUnknown), c.isNegative(x)))
	}
	// All 'X' is no more than all '1', and no less than all '0'.
	yIsFull := b.And(b.Ge(y.n, x.n), b.Eq(c.fold(c.operatorTable(tree.And), logic1, y.addr, y.n), ir.Int(logic1)))
	xIsZero := b.Eq(c.fold(c.operatorTable(tree.Or), logic0, x.addr, x.n), ir.Int(logic0))
	return b.And(ir.Bool(op == tree.LessEqual), b.Or(yIsFull, xIsZero))
}

// integerOfNumeral is toInteger for any length.
func (d dialect) integerOfNumeral(c *coder, k *call, r numeral) ir.Value {
	return c.onNumerals(k, d.name+" integer", 1, func(h *coder, numerals []numeral) {
		b, r := h.b, numerals[0]
		if d.synopsys {
			r = d.withoutMetavalues(h, r)
		} else {
			d.refuseUnusable(h, r, "to_integer", "0", ir.Int(0))
		}
		word := h.limb(r, ir.Int(0))
		sign, fits := b.Sar(word, ir.Int(63)), b.Var(h.isInteger(word, r.signed))
		h.eachLimb(b.Offset(h.limbCount(r.n), -1), func(i ir.Value) {
			b.Set(fits, b.And(b.Get(fits), b.Eq(h.limb(r, b.Offset(i, 1)), sign)))
		})
		h.check(b.Get(fits), nowhere, func(args [3]int64) string {
			return fmt.Sprintf("this vector of %d bits holds a number that does not fit an integer", args[0])
		}, r.n)
		b.Return(word)
	}, r)[0]
}

// withoutMetavalues returns a numeral in which '0' stands for each metavalue.
func (d dialect) withoutMetavalues(c *coder, r numeral) numeral {
	b := c.b
	addr := b.Var(r.addr)
	b.Unlikely(c.unknown(r), func() {
		c.complain(c.blame, severityWarning, d.name+": metavalue detected, so conv_integer takes that element as 0")
		b.Set(addr, c.temporary(r.n))
		b.Map1(c.p.Module.Table(logicTrue), b.Get(addr), r.addr, r.n)
	})
	r.addr = b.Get(addr)
	return r
}
