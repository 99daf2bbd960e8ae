package lower

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// linear is a sum of multiples of expressions, plus a constant. It serves to see
// that a slice such as (8*i+7 downto 8*i) has a fixed length.
type linear struct {
	terms    []term
	constant int64
}

type term struct {
	e      tree.Expr
	factor int64
}

// difference returns x-y, if that is a constant.
func (c *coder) difference(x, y tree.Expr) (int64, bool) {
	sum := c.linear(x).plus(c.linear(y), -1)
	return sum.constant, len(sum.terms) == 0
}

// plus returns l + factor*other.
func (l linear) plus(other linear, factor int64) linear {
	sum := linear{slices.Clone(l.terms), l.constant + factor*other.constant}
	for _, t := range other.terms {
		if i := slices.IndexFunc(sum.terms, func(s term) bool { return sameValue(s.e, t.e) }); i >= 0 {
			sum.terms[i].factor += factor * t.factor
		} else {
			sum.terms = append(sum.terms, term{t.e, factor * t.factor})
		}
	}
	sum.terms = slices.DeleteFunc(sum.terms, func(t term) bool { return t.factor == 0 })
	return sum
}

func (c *coder) linear(e tree.Expr) linear {
	if n, ok := c.plainConstant(e); ok {
		return linear{constant: n}
	}
	if call, ok := e.(*tree.Call); ok && len(call.Args) == 2 && e.Type().Kind == tree.Integer {
		switch call.Sub.Op {
		case tree.Add:
			return c.linear(call.Args[0]).plus(c.linear(call.Args[1]), 1)
		case tree.Subtract:
			return c.linear(call.Args[0]).plus(c.linear(call.Args[1]), -1)
		case tree.Multiply:
			x, y := c.linear(call.Args[0]), c.linear(call.Args[1])
			if len(x.terms) == 0 {
				return linear{}.plus(y, x.constant)
			} else if len(y.terms) == 0 {
				return linear{}.plus(x, y.constant)
			}
		}
	}
	return linear{terms: []term{{e, 1}}}
}

// plainConstant returns the value of a literal, a constant or a bound, if it is known.
func (c *coder) plainConstant(e tree.Expr) (int64, bool) {
	switch e := e.(type) {
	case *tree.Int:
		return e.Value, true
	case *tree.Ref:
		o := c.lookup(e.Object, e.Span())
		n, ok := o.x.Const()
		return n, ok && o.home == inValue
	case *tree.Convert:
		if e.X.Type().Kind == tree.Integer {
			return c.plainConstant(e.X)
		}
	case *tree.ArrayAttr:
		if _, whole := e.Prefix.(*tree.Ref); whole {
			return c.scalar(e).Const()
		}
	}
	return 0, false
}

// sameValue reports whether two expressions, computed one after the other, surely agree.
func sameValue(x, y tree.Expr) bool {
	switch x := x.(type) {
	case *tree.Int:
		y, ok := y.(*tree.Int)
		return ok && x.Value == y.Value
	case *tree.Ref:
		y, ok := y.(*tree.Ref)
		return ok && x.Object == y.Object
	case *tree.Select:
		y, ok := y.(*tree.Select)
		return ok && x.Field == y.Field && sameValue(x.Prefix, y.Prefix)
	case *tree.Index:
		y, ok := y.(*tree.Index)
		return ok && sameValue(x.Prefix, y.Prefix) && slices.EqualFunc(x.Indexes, y.Indexes, sameValue)
	case *tree.Slice:
		y, ok := y.(*tree.Slice)
		return ok && x.Range.Downto == y.Range.Downto && sameValue(x.Prefix, y.Prefix) &&
			sameValue(x.Range.Left, y.Range.Left) && sameValue(x.Range.Right, y.Range.Right)
	case *tree.Convert:
		y, ok := y.(*tree.Convert)
		return ok && x.T == y.T && sameValue(x.X, y.X)
	case *tree.ArrayAttr:
		y, ok := y.(*tree.ArrayAttr)
		return ok && x.Attr == y.Attr && x.Dim == y.Dim && sameValue(x.Prefix, y.Prefix)
	case *tree.Call:
		y, ok := y.(*tree.Call)
		return ok && x.Sub == y.Sub && !x.Sub.Impure && x.Receiver == nil && slices.EqualFunc(x.Args, y.Args, sameValue)
	}
	return false
}
