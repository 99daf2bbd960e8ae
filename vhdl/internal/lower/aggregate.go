package lower

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

func (c *coder) recordAggregate(e *tree.RecordAggregate, context *Shape) value {
	pieces, fields := make([]piece, len(e.Fields)), make([]*Shape, len(e.Fields))
	for i, field := range e.Fields {
		pieces[i] = once(c.checked(field, context.Fields[i]))
		fields[i] = pieces[i].shape
	}
	if context.open {
		context = recordShape(context.Type, fields)
	}
	return c.joined(context, pieces)
}

// aggregate builds one dimension of an array aggregate (IEEE 1076-2008, 9.3.3.3).
// An array of several dimensions is laid out as an array of arrays is, so each
// value of one dimension is an item: an element, or a row of the rest.
type aggregate struct {
	*coder
	e       *tree.ArrayAggregate
	context *Shape
	item    *Shape // nil until one is seen
}

// run is a part of a named aggregate: items from one index to another.
type run struct {
	low, high ir.Value
	v         value
	slice     bool
	span      source.Span
}

// arrayAggregate builds an aggregate or a string. Its shape has the dimensions from e's own on.
func (c *coder) arrayAggregate(e tree.Expr, context *Shape) value {
	if s, ok := e.(*tree.String); ok {
		return c.stringLiteral(s, context)
	}
	a := &aggregate{coder: c, e: e.(*tree.ArrayAggregate), context: context}
	if a.e.Others != nil && context.dims == nil {
		c.failf(e.Span(), `nothing here gives bounds to an aggregate with "others"`)
	}
	if len(a.e.Elements) > 0 && a.e.Elements[0].Choices != nil {
		return a.named()
	}
	return a.positional()
}

func (c *coder) stringLiteral(e *tree.String, context *Shape) value {
	elem := context.Elem
	data := make([]byte, 0, int(elem.bytes)*len(e.Elements)+8)
	for _, position := range e.Elements {
		c.checkScalar(value{shape: elem, x: ir.Int(position)}, elem.Type, e.Span())
		data = appendScalar(data, elem, int64(position))
	}
	r := c.positionalBounds(context, e.Dim, ir.Int(len(e.Elements)), e.Span())
	return c.frozen(arrayShape(context.Type, elem, r), data)
}

func (c *coder) positionalBounds(context *Shape, dim int, length ir.Value, span source.Span) bounds {
	if context.dims == nil {
		return c.fromLeft(context.Type.Indexes[dim], length, span)
	}
	r := context.dims[dim]
	if r.length == length {
		return r
	}
	return c.withLength(r.left, r.downto, length)
}

func (a *aggregate) innermost() bool { return a.e.Dim == len(a.context.Type.Indexes)-1 }

// itemValue builds the value of an association, which must be like those before.
func (a *aggregate) itemValue(e tree.Expr) value {
	var v value
	if a.innermost() {
		v = a.checked(e, a.context.Elem)
	} else {
		v = a.arrayAggregate(e, a.context)
	}
	a.sawItem(v.shape, e.Span())
	return v
}

func (a *aggregate) sawItem(shape *Shape, span source.Span) {
	if a.item == nil {
		a.item = shape
	}
	a.checkLengths(shape, a.item, span)
}

// sliceValue builds an association whose value is an array, perhaps for the choice r.
func (a *aggregate) sliceValue(e tree.Expr, r ...bounds) value {
	v := a.checked(e, arrayShape(a.context.Type.Base, a.context.Elem, r...))
	a.sawItem(v.shape.Elem, e.Span())
	return v
}

func (a *aggregate) shape(r bounds) *Shape {
	if a.innermost() {
		return arrayShape(a.context.Type, a.item, r)
	}
	return arrayShape(a.context.Type, a.item.Elem, append([]bounds{r}, a.item.dims...)...)
}

func (a *aggregate) positional() value {
	b, length := a.b, ir.Int(0)
	pieces := make([]piece, 0, len(a.e.Elements)+1)
	for _, element := range a.e.Elements {
		if element.Slice {
			v := a.sliceValue(element.Value)
			pieces, length = append(pieces, once(v)), b.Add(length, v.length())
		} else {
			pieces, length = append(pieces, once(a.itemValue(element.Value))), b.Offset(length, 1)
		}
	}
	if a.e.Others == nil {
		return a.joined(a.shape(a.positionalBounds(a.context, a.e.Dim, length, a.e.Span())), pieces)
	}
	r := a.context.dims[a.e.Dim]
	a.check(b.Le(length, r.length), a.e.Span(), wrongLength, length, r.length)
	rest := b.Max(b.Sub(r.length, length), ir.Int(0))
	if callsImpure(a.e.Others) {
		pieces = append(pieces, once(a.eachAnew(a.e.Others, rest)))
	} else {
		pieces = append(pieces, piece{a.itemValue(a.e.Others), rest})
	}
	return a.joined(a.shape(r), pieces)
}

// callsImpure reports whether two evaluations of e may differ.
func callsImpure(e tree.Expr) (found bool) {
	tree.Inspect(e, func(e tree.Expr) bool {
		switch e := e.(type) {
		case *tree.Call:
			found = found || e.Sub.Impure
		case *tree.New:
			found = true
		}
		return !found
	})
	return found
}

// eachAnew returns count items, for each of which e is evaluated again.
func (a *aggregate) eachAnew(e tree.Expr, count ir.Value) value {
	item := a.context.Elem
	if !a.innermost() && a.context.dims != nil {
		item = arrayShape(a.context.Type, item, a.context.dims[a.e.Dim+1:]...)
	}
	if item.open || !a.innermost() && a.context.dims == nil {
		v := a.itemValue(e)
		return a.joined(arrayShape(a.context.Type, v.shape, a.withLength(ir.Int(0), ir.Int(0), count)), []piece{{v, count}})
	}
	a.sawItem(item, e.Span())
	shape := arrayShape(a.context.Type, item, a.withLength(ir.Int(0), ir.Int(0), count))
	addr := a.temporary(a.size(shape))
	a.b.For(ir.Int(0), count, func(i ir.Value) {
		a.releasing(func() { a.store(a.b.Add(addr, a.b.Mul(i, a.size(item))), a.itemValue(e)) })
	})
	return value{shape: shape, x: addr}
}

func (a *aggregate) runs() (runs []run, downto ir.Value) {
	for _, element := range a.e.Elements {
		var shared value
		impure := callsImpure(element.Value)
		for i, choice := range element.Choices {
			r := a.choiceBounds(choice)
			next := run{span: element.Value.Span(), slice: element.Slice}
			next.low, next.high = a.lowHigh(r)
			switch {
			case element.Slice:
				next.v, downto = a.sliceValue(element.Value, r), cmp.Or(downto, r.downto)
			case impure:
				next.v, next.slice = a.eachAnew(element.Value, r.length), true
			case i > 0:
				next.v = shared
			default:
				if shared = a.itemValue(element.Value); len(element.Choices) > 1 {
					shared = a.inMemory(shared)
				}
				next.v = shared
			}
			runs = append(runs, next)
		}
	}
	return runs, downto
}

func (c *coder) choiceBounds(choice tree.Choice) bounds {
	if choice.Range != nil {
		return c.bounds(choice.Range)
	}
	x := c.scalar(choice.Value)
	return bounds{x, x, ir.Int(0), ir.Int(1)}
}

func (a *aggregate) named() value {
	runs, downto := a.runs()
	index := a.context.Type.Indexes[a.e.Dim]
	var r bounds
	var others *value
	if a.e.Others != nil {
		r = a.context.dims[a.e.Dim]
		v := a.inMemory(a.itemValue(a.e.Others))
		others = &v
	} else {
		r = a.extent(runs, downto)
		a.checkBounds(r, index, a.e.Span())
	}
	constant := r.isConst()
	for _, run := range runs {
		constant = constant && run.low.IsConst() && run.high.IsConst()
		if others != nil {
			a.b.If(a.b.Le(run.low, run.high), func() {
				a.checkIndex(a.scalarValue(index.Base, run.low), r, "choice", run.span)
				a.checkIndex(a.scalarValue(index.Base, run.high), r, "choice", run.span)
			})
		}
	}
	if others == nil && len(runs) == 1 {
		return a.joined(a.shape(r), []piece{runs[0].piece(r.length)})
	}
	if constant {
		return a.joined(a.shape(r), a.inOrder(runs, r.constant(), others))
	}
	return a.scattered(runs, r, others)
}

func (r run) piece(length ir.Value) piece {
	if r.slice {
		return once(r.v)
	}
	return piece{r.v, length}
}

// extent returns the bounds of a named aggregate without others.
func (a *aggregate) extent(runs []run, downto ir.Value) bounds {
	switch {
	case a.context.dims != nil:
		downto = a.context.dims[a.e.Dim].downto
	case !downto.Valid():
		downto = a.bounds(a.context.Type.Indexes[a.e.Dim].Range).downto
	}
	low, high := runs[0].low, runs[0].high
	for _, run := range runs[1:] {
		low, high = a.b.Min(low, run.low), a.b.Max(high, run.high)
	}
	return a.makeBounds(a.b.Select(downto, high, low), a.b.Select(downto, low, high), downto)
}

// inOrder returns the pieces of an aggregate whose choices are constants.
func (a *aggregate) inOrder(runs []run, whole Range, others *value) []piece {
	slices.SortStableFunc(runs, func(p, q run) int { return cmp.Compare(known(p.low), known(q.low)) })
	next, last := whole.Limits()
	index := a.context.Type.Indexes[a.e.Dim]
	var pieces []piece
	gap := func(until int64) {
		if next < until && others != nil {
			pieces = append(pieces, piece{*others, ir.Int(until - next)})
		} else if next < until {
			a.check(ir.Int(0), a.e.Span(), text(fmt.Sprintf("the aggregate has no value for index %s", shown(index, next))))
		}
	}
	for _, run := range runs {
		low, high := known(run.low), known(run.high)
		switch {
		case low > high:
		case low < next || high > last:
			a.check(ir.Int(0), run.span, text(fmt.Sprintf("the aggregate has two values for index %s", shown(index, low))))
		default:
			gap(low)
			pieces, next = append(pieces, run.piece(ir.Int(high-low+1))), high+1
		}
	}
	if gap(last + 1); whole.Downto {
		slices.Reverse(pieces)
	}
	return pieces
}

// scattered builds an aggregate whose choices or bounds are not constants.
func (a *aggregate) scattered(runs []run, r bounds, others *value) value {
	b, shape := a.b, a.shape(r)
	addr := a.temporary(a.size(shape))
	if others != nil {
		a.repeat(addr, *others, r.length)
	}
	covered := ir.Int(0)
	for _, run := range runs {
		length := a.makeBounds(run.low, run.high, ir.Int(0)).length
		covered = b.Add(covered, length)
		dst := b.Add(addr, b.Mul(a.distance(r, b.Select(r.downto, run.high, run.low)), a.size(a.item)))
		p := run.piece(length)
		a.repeat(dst, p.value, p.count)
	}
	if others == nil {
		a.check(b.Eq(covered, r.length), a.e.Span(), text("the choices of the aggregate overlap or leave a gap"))
	}
	return value{shape: shape, x: addr}
}
