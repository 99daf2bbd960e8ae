package lower

import (
	"fmt"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// concatenation builds a whole chain of & at once (IEEE 1076-2008, 9.2.5).
func (c *coder) concatenation(e *tree.Call) value {
	t := e.Sub.Result.Base
	elem, length := c.shapeOf(t.Elem), ir.Int(0)
	operands := concatenated(e)
	pieces := make([]piece, len(operands))
	for i, operand := range operands {
		var v value
		if sameType(operand.Type(), t) {
			v = c.expr(operand, nil)
			c.checkLengths(v.shape.Elem, elem, operand.Span())
			elem, length = elem.Complete(v.shape.Elem), c.b.Add(length, v.length())
		} else {
			v = c.checked(operand, elem)
			elem, length = v.shape, c.b.Offset(length, 1)
		}
		pieces[i] = once(v)
	}
	r := c.fromLeft(t.Indexes[0], length, e.Span())
	if last := pieces[len(pieces)-1]; length.Is(0) {
		r = last.shape.dims[0]
	}
	return c.joined(arrayShape(t, elem, r), pieces)
}

// concatenated returns the operands of a chain of & of one type.
func concatenated(e *tree.Call) []tree.Expr {
	var operands []tree.Expr
	for {
		operands = append(operands, e.Args[1])
		left, ok := e.Args[0].(*tree.Call)
		if !ok || left.Sub.Op != tree.Concat || !sameType(left.Sub.Result, e.Sub.Result) {
			operands = append(operands, e.Args[0])
			slices.Reverse(operands)
			return operands
		}
		e = left
	}
}

// truthTables holds the results of the logical operators, by left and right operand.
var truthTables = [...][][]byte{
	tree.And:  {{0, 0}, {0, 1}},
	tree.Or:   {{0, 1}, {1, 1}},
	tree.Nand: {{1, 1}, {1, 0}},
	tree.Nor:  {{1, 0}, {0, 0}},
	tree.Xor:  {{0, 1}, {1, 0}},
	tree.Xnor: {{1, 0}, {0, 1}},
	tree.Not:  {{1, 0}},
}

// bitwise applies a logical operator to each bit of two words.
func (c *coder) bitwise(op tree.Op, x, y ir.Value) ir.Value {
	switch op {
	case tree.And, tree.Nand:
		x = c.b.And(x, y)
	case tree.Or, tree.Nor:
		x = c.b.Or(x, y)
	case tree.Xor, tree.Xnor:
		x = c.b.Xor(x, y)
	}
	if op == tree.And || op == tree.Or || op == tree.Xor {
		return x
	}
	return c.b.Xor(x, ir.Int(-1))
}

// logical builds a logical operator of BIT, BOOLEAN or their vectors.
func (c *coder) logical(op tree.Op, t *tree.Type, args []value, span source.Span) value {
	b := c.b
	x, y := args[0], args[len(args)-1]
	switch {
	case op == tree.Not && x.isScalar():
		return c.scalarValue(t, b.Not(x.x))
	case x.isScalar() && y.isScalar():
		return c.scalarValue(t, b.And(c.bitwise(op, x.x, y.x), ir.Int(1)))
	case len(args) == 1 && op != tree.Not:
		return c.scalarValue(t, c.reduce(op, c.inMemory(x)))
	case x.isScalar():
		x = c.joined(y.shape, []piece{{x, y.length()}})
	case y.isScalar():
		y = c.joined(x.shape, []piece{{y, x.length()}})
	default:
		c.check(b.Eq(x.length(), y.length()), span, differentLengths, x.length(), y.length())
	}
	if c.packable(x) && c.packable(y) {
		p, _ := c.bits(x)
		q := p
		if op != tree.Not {
			q, _ = c.bits(y)
		}
		return c.packed(x.shape, c.bitwise(op, p, q), ir.Int(1), nil)
	}
	table := c.p.Module.Table(truthTables[op]...)
	return c.deferredValue(x.shape, func(dst ir.Value) {
		if op == tree.Not {
			b.Map1(table, dst, c.address(x), x.length())
		} else {
			b.Map2(table, dst, c.address(x), c.address(y), x.length())
		}
	}, x, y)
}

func (c *coder) reduce(op tree.Op, v value) ir.Value {
	b := c.b
	var ones ir.Value
	if c.packable(v) {
		word, _ := c.bits(v)
		ones = b.Op(ir.OpOnesCount, word, word)
	} else {
		sum := b.Var(ir.Int(0))
		b.For(ir.Int(0), v.length(), func(i ir.Value) { b.Set(sum, b.Add(b.Get(sum), c.element(v, i).x)) })
		ones = b.Get(sum)
	}
	var x ir.Value
	switch op {
	case tree.And, tree.Nand:
		x = b.Eq(ones, v.length())
	case tree.Or, tree.Nor:
		x = b.Ne(ones, ir.Int(0))
	default:
		x = b.And(ones, ir.Int(1))
	}
	if op == tree.Nand || op == tree.Nor || op == tree.Xnor {
		return b.Not(x)
	}
	return x
}

// shift builds a shift or a rotation of a vector of BIT or BOOLEAN (IEEE 1076-2008, 9.2.4).
func (c *coder) shift(op tree.Op, v value, by ir.Value) value {
	b := c.b
	v = c.inMemory(v)
	if op == tree.Srl || op == tree.Sra || op == tree.Ror {
		by = b.Neg(by)
	}
	n, zero := v.length(), ir.Int(0)
	return c.deferredValue(v.shape, func(dst ir.Value) {
		if op == tree.Rol || op == tree.Ror {
			k := b.Mod(by, b.Max(n, ir.Int(1)))
			b.Copy(dst, b.Add(v.x, k), b.Sub(n, k))
			b.Copy(b.Add(dst, b.Sub(n, k)), v.x, k)
			return
		}
		left, right := b.Min(b.Max(by, zero), n), b.Min(b.Max(b.Neg(by), zero), n)
		filler := zero
		if op == tree.Sla || op == tree.Sra {
			filler = c.element(v, b.Select(left, b.Offset(n, -1), zero)).x
		}
		b.Fill(dst, filler, n)
		b.Copy(b.Add(dst, right), b.Add(v.x, left), b.Sub(n, b.Add(left, right)))
	}, v)
}

// toString builds TO_STRING of a scalar or of a vector of character literals.
func (c *coder) toString(v value) value {
	if v.isScalar() {
		return c.image(v, true)
	}
	v = c.inMemory(v)
	literals := v.shape.Elem.Type.Base.Literals
	characters := make([]byte, len(literals))
	for i, literal := range literals {
		if characters[i] = byte(i); literal[0] == '\'' {
			characters[i] = toLatin1(literal)[1]
		}
	}
	b, table := c.b, ir.Int(c.p.arena.Const(characters))
	return c.deferredValue(c.stringShape(v.length()), func(dst ir.Value) {
		b.For(ir.Int(0), v.length(), func(i ir.Value) {
			b.Store(1, b.Add(dst, i), b.Load(1, b.Add(table, c.element(v, i).x)))
		})
	}, v)
}

// match builds a matching relational operator (IEEE 1076-2008, 9.2.3).
func (c *coder) match(op tree.Op, x, y value, span source.Span) ir.Value {
	b := c.b
	elem := x.shape
	if !x.isScalar() {
		elem = elem.Elem
		c.check(b.Eq(x.length(), y.length()), span, differentLengths, x.length(), y.length())
	}
	ordinary := op - tree.MatchEqual + tree.Equal
	switch {
	case !isLogic(elem.Type):
		return c.relation(ordinary, x, y)
	case x.isScalar():
		if ordinary > tree.NotEqual {
			c.b.Unlikely(b.Or(b.Eq(x.x, ir.Int(logicAny)), b.Eq(y.x, ir.Int(logicAny))), func() {
				c.report(span, c.stringValue(fmt.Sprintf("%q cannot order '-'", "?"+orderings[ordinary])), ir.Int(severityError), true)
			})
		}
		return b.Lookup(c.matchTable(ordinary), x.x, y.x)
	}
	x, y = c.inMemory(x), c.inMemory(y)
	all := b.Var(ir.Int(logic1))
	b.For(ir.Int(0), x.length(), func(i ir.Value) {
		same := b.Lookup(c.matchTable(tree.Equal), c.element(x, i).x, c.element(y, i).x)
		b.Set(all, b.Lookup(c.logicTable(logicAnd), b.Get(all), same))
	})
	if op == tree.MatchEqual {
		return b.Get(all)
	}
	return b.Lookup(c.matchTable(tree.Equal), b.Get(all), ir.Int(logic0))
}

var orderings = map[tree.Op]string{tree.Less: "<", tree.LessEqual: "<=", tree.Greater: ">", tree.GreaterEqual: ">="}
