package sem

import (
	"math/big"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

func (c *checker) physicalLiteral(e *syntax.PhysicalLit) tree.Expr {
	unit := c.denote(e.Unit, unitKind)
	if unit == nil {
		return bad(e)
	}
	value := big.NewInt(unit.value)
	switch number := e.Value.(type) {
	case *syntax.IntLit:
		value.Mul(value, big.NewInt(number.Value))
	case *syntax.RealLit:
		exact := number.Exact()
		value.Div(value.Mul(value, exact.Num()), exact.Denom()) // the floor (IEEE 1076-2008, 5.2.4.1)
	}
	if !value.IsInt64() {
		c.errorf(e, "%s is beyond the range of type %s", c.text(e), unit.typ.Name)
		return bad(e)
	}
	return integer(e, unit.typ.Base, value.Int64())
}

// stringLiteral checks a string as an array of type t or, with several dimensions, as its last.
func (c *checker) stringLiteral(e *syntax.StringLit, t *tree.Type, dim int) tree.Expr {
	characters := c.infoOf(t.Elem).characters
	if characters == nil {
		if t.Elem != invalid {
			c.errorf(e, "the elements of %s are not characters, so a string cannot stand for them", t.Name).Cite("9.3.2")
		}
		return bad(e)
	}
	s := &tree.String{Typed: typed(e, t), Dim: dim, Elements: make([]int32, len(e.Value))}
	low, high, known := limits(t.Elem.Range)
	for i := range len(e.Value) {
		position := characters[e.Value[i]]
		if position < 0 {
			c.errorf(e, "'%c' is not a value of type %s", rune(e.Value[i]), t.Elem.Name).Cite("9.3.2")
			return bad(e)
		}
		if known && (int64(position) < low || int64(position) > high) {
			c.willFail(e, "'%c' is outside %s", rune(e.Value[i]), rangeImage(t.Elem.Range))
		}
		s.Elements[i] = position
	}
	c.checkPositional(e, t, dim, int64(len(e.Value)), false)
	return s
}

// checkPositional checks the number of elements that are given in order for one dimension of t.
func (c *checker) checkPositional(at spanner, t *tree.Type, dim int, given int64, others bool) {
	if r := indexRange(t, dim); r != nil {
		if length, ok := lengthOf(r); ok && (given > length || given < length && !others) {
			c.wrongLength(at, given, length)
		}
	} else if room, ok := lengthOf(t.Indexes[dim].Range); ok && given > room {
		c.willFail(at, "%s do not fit the index subtype, %s", count(given, "element", "elements"), rangeImage(t.Indexes[dim].Range))
	}
}

func (c *checker) wrongLength(at spanner, given, wanted int64) {
	c.willFail(at, "expected %s, found %d", count(wanted, "element", "elements"), given)
}

func (c *checker) qualified(e *syntax.Qualified) tree.Expr {
	t := c.typeMark(e.Mark)
	x := c.assigned(c.analyze(e.X), t)
	if isBad(x) {
		return x
	}
	if isLiteral(x) && c.subtypeLevel(t) == local && !isOutside(x, t.Range) {
		return retyped(e, x, t)
	}
	return &tree.Qualify{Typed: typed(e, t), X: x}
}

// conversion checks a type conversion (IEEE 1076-2008, 9.3.6).
func (c *checker) conversion(e *syntax.Apply, t *tree.Type) tree.Expr {
	if len(e.Args) != 1 || e.Args[0].Formal != nil {
		c.errorf(e, "a conversion to %s takes one operand, without a name", t.Name).Cite("9.3.6")
		return bad(e)
	}
	op := c.analyze(e.Args[0].Actual)
	if op.isValue() && len(op.meanings) == 0 {
		c.errorf(op, "%s cannot be converted, as it has no type of its own", op.noun()).
			Hintf("qualify it instead: %s'(...)", t.Name).Cite("9.3.6")
		return bad(e)
	}
	x := c.read(c.alone(op, "", c.ownType(op, t)))
	if isBad(x) {
		return x
	}
	if !c.closelyRelated(x.Type(), t) {
		report := c.errorf(e, "%s cannot be converted to %s", typeName(x.Type()), t.Name).Cite("9.3.6")
		c.suggestConversion(report, x.Type(), t)
		return bad(e)
	}
	if t.Kind == tree.Array {
		c.checkBelongs(x, t)
	}
	return c.convert(e, x, t)
}

// ownType settles a call that is overloaded on its result, as the operand of a conversion
// to t, in favour of t. It returns nil if there is nothing to settle, or that does not.
func (c *checker) ownType(op *operand, t *tree.Type) func(*tree.Type) bool {
	isOwn := func(other *tree.Type) bool { return sameType(other, t) }
	own := slices.IndexFunc(op.meanings, func(m meaning) bool { return isOwn(m.typ) })
	isRival := func(m meaning) bool {
		return !isOwn(m.typ) && m.via != nil && m.via.kind == subprogramKind && !m.via.builtin && !m.via.implicit &&
			m.conversions == op.meanings[own].conversions
	}
	if c.strict || own < 0 || !slices.ContainsFunc(op.meanings, isRival) {
		return nil
	}
	c.tolerate(op, "the operand of a conversion must not be overloaded on its result").Cite("9.3.6")
	return isOwn
}

func (c *checker) allocator(e *syntax.Allocator) *operand {
	x := &tree.New{Typed: typed(e, nil)}
	if q, ok := e.X.(*syntax.Qualified); ok {
		x.Init = c.qualified(q)
		x.Subtype = x.Init.Type()
	} else {
		x.Subtype = c.completeSubtype(e.X)
		x.Bounds = c.bounds(x.Subtype)
		if !x.Subtype.IsConstrained() {
			c.errorf(e.X, "an allocator needs the bounds of %s, or a value", x.Subtype.Name).Cite("9.3.7")
		}
		if indication, ok := e.X.(*syntax.SubtypeIndication); ok && indication.Resolution != nil {
			c.errorf(indication.Resolution, "the subtype of an allocator cannot have a resolution function").Cite("9.3.7")
		} else if ok && indication.Range != nil {
			c.tolerate(indication.Range, "the subtype of an allocator cannot have a range constraint").Cite("9.3.7")
		}
	}
	if x.Subtype == invalid {
		return badOperand(e)
	}
	return &operand{syntax: e, form: allocatorForm, allocator: x}
}

// discreteValue resolves an operand of any discrete type. A universal integer becomes an INTEGER.
func (c *checker) discreteValue(op *operand) tree.Expr {
	return c.concrete(c.read(c.alone(op, "a discrete value", (*tree.Type).IsDiscrete)))
}

// concrete converts a universal integer to an INTEGER.
func (c *checker) concrete(x tree.Expr) tree.Expr {
	if x.Type() == c.Standard.UniversalInteger {
		return c.convert(x, x, c.Standard.Integer.Base)
	}
	return x
}
