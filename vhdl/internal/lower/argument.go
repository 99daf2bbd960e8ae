package lower

import (
	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// output is an actual that gets a value when its call returns.
type output struct {
	actual entry // an object
	span   source.Span

	// The value is that of the object from or, if that is nil, result number index
	// of the call, whose shape is that of formal.
	from   entry
	index  int
	formal *Shape

	conversion *tree.Conversion
}

func (k *call) setObject(i int, o object) {
	if k.objects == nil {
		k.objects = make([]object, len(k.args))
	}
	k.objects[i] = o
}

// argument builds the actual of parameter i (IEEE 1076-2008, 4.2.2).
func (c *coder) argument(k *call, i int, actual tree.Expr) {
	param, caller := k.sub.Params[i], c.scope
	associated, _ := actual.(*tree.Associated)
	if actual == param.Init {
		caller = k.scope
	}
	var shape *Shape
	c.within(k.scope, func() { shape = c.shapeOf(param.Type) })
	switch {
	case associated != nil && param.Class == syntax.Signal:
		k.setObject(i, c.signalsInParts(param, shape, associated))
	case associated != nil && (param.Class == syntax.Constant || param.Mode == syntax.In):
		c.within(k.scope, func() { k.args[i] = c.associated(param, associated.Parts, caller) })
	case associated != nil:
		c.associatedVariable(k, i, shape, associated.Parts)
	case param.Class == syntax.Constant || isCopied(param) && param.Mode == syntax.In:
		v := c.exprIn(caller, actual, shape)
		c.within(k.scope, func() { k.args[i] = c.fit(v, shape, actual.Span()) })
	case isCopied(param):
		c.copiedVariable(k, i, shape, &tree.Association{Loc: tree.Loc(actual.Span()), Actual: actual})
	default:
		k.setObject(i, c.viewed(c.name(actual), shape, actual.Span()))
	}
}

// keep returns an entry that is valid after the call.
func (c *coder) keep(k *call, e entry) entry {
	if k.waits {
		return c.save(e)
	}
	return e
}

func (c *coder) copiedVariable(k *call, i int, shape *Shape, a *tree.Association) {
	o := c.name(a.Actual)
	var v value
	if k.sub.Params[i].Mode != syntax.Out {
		v = c.converted(a.In, c.read(o, a.Span()), a.Span())
	}
	c.within(k.scope, func() {
		if v.shape == nil {
			k.args[i] = c.defaultValue(shape)
		} else {
			k.args[i] = c.fit(v, shape, a.Span())
		}
	})
	index := 0
	for _, param := range k.sub.Params[:i] {
		index += int(ir.Truth(isOutput(param)))
	}
	k.outputs = append(k.outputs, output{actual: c.keep(k, o), span: a.Span(), index: index, formal: shape, conversion: a.Out})
}

// associatedVariable passes a variable that is converted or given in parts, by copy.
func (c *coder) associatedVariable(k *call, i int, shape *Shape, parts []*tree.Association) {
	param := k.sub.Params[i]
	if isCopied(param) {
		c.copiedVariable(k, i, shape, parts[0])
		return
	}
	actuals, values := map[*tree.Association]object{}, map[*tree.Association]value{}
	for _, a := range parts {
		actuals[a] = c.name(a.Actual)
		if values[a] = c.read(actuals[a], a.Span()); param.Mode != syntax.Out {
			values[a] = c.converted(a.In, values[a], a.Span())
		}
	}
	shape = c.assemble(shape, parts, func(a *tree.Association) *Shape { return values[a].shape })
	formal := object{shape: shape, variable: true}
	if k.waits {
		formal.x = c.lastingMemory(c.size(shape), k.span, &k.cleanups)
	} else {
		formal.x = c.temporary(c.size(shape))
	}
	c.within(k.scope, func() { c.storeDefault(formal.x, shape, false) })
	for _, a := range parts {
		part := c.formalPart(param, formal, a)
		if param.Mode != syntax.Out || a.Out == nil && !values[a].isScalar() {
			c.assign(part, values[a], a.Span())
		}
		k.outputs = append(k.outputs, output{actual: c.keep(k, actuals[a]), span: a.Span(), from: c.keep(k, part), conversion: a.Out})
	}
	k.setObject(i, formal)
}

func (c *coder) copyBack(k *call, results []ir.Value) {
	for _, out := range k.outputs {
		var v value
		if out.from != nil {
			v = c.read(c.restore(out.from).(object), out.span)
		} else {
			v = c.inSubtype(value{shape: out.formal, x: results[out.index]})
		}
		c.assign(c.restore(out.actual).(object), c.converted(out.conversion, v, out.span), out.span)
	}
}

// formalPart returns the part of a formal that an association names.
func (c *coder) formalPart(formal *tree.Object, whole object, a *tree.Association) object {
	if a.Part == nil {
		return whole
	}
	scope := c.scope.dynamicChild(false)
	scope.set(formal, whole)
	c.within(scope, func() { whole = c.name(a.Part) })
	return whole
}

// associated returns the value of a formal of mode in, which is of the current
// scope, from associations whose actuals are of the scope outer.
func (c *coder) associated(formal *tree.Object, parts []*tree.Association, outer *Scope) value {
	shape := c.shapeOf(formal.Type)
	values := map[*tree.Association]value{}
	c.within(outer, func() {
		for _, a := range parts {
			var want *Shape
			if a.In == nil {
				want = c.partShape(shape, a.Part)
			}
			values[a] = c.converted(a.In, c.expr(a.Actual, want), a.Span())
		}
	})
	if parts[0].Part == nil {
		return c.fit(values[parts[0]], shape, parts[0].Actual.Span())
	}
	var whole object
	c.within(outer, func() {
		whole.shape = c.assemble(shape, parts, func(a *tree.Association) *Shape { return values[a].shape })
		whole.x = c.temporary(c.size(whole.shape))
		c.storeDefault(whole.x, whole.shape, false)
		for _, a := range parts {
			c.assign(c.formalPart(formal, whole, a), values[a], a.Span())
		}
	})
	return c.read(whole, nowhere)
}

// partShape returns what is known of the shape of a part of a formal.
func (c *coder) partShape(whole *Shape, part tree.Expr) *Shape {
	switch part := part.(type) {
	case *tree.Index:
		return c.partShape(whole, part.Prefix).Elem
	case *tree.Select:
		return c.partShape(whole, part.Prefix).Fields[part.Field]
	case *tree.Slice:
		array := c.partShape(whole, part.Prefix)
		return arrayShape(array.Type, array.Elem, c.bounds(part.Range))
	}
	return whole
}

// fragment is an association, seen from some depth within its formal.
type fragment struct {
	path  []tree.Expr // the steps that remain
	shape *Shape
}

// assemble constrains a formal from its associations (IEEE 1076-2008, 5.3.2.2).
func (c *coder) assemble(shape *Shape, parts []*tree.Association, actual func(*tree.Association) *Shape) *Shape {
	if !shape.open {
		return shape
	}
	fragments := make([]fragment, len(parts))
	for i, a := range parts {
		fragments[i].shape = actual(a)
		for step := a.Part; tree.Prefix(step) != nil; step = tree.Prefix(step) {
			fragments[i].path = append([]tree.Expr{step}, fragments[i].path...)
		}
	}
	return c.assembled(shape, fragments, parts[0].Span())
}

func (c *coder) assembled(shape *Shape, fragments []fragment, span source.Span) *Shape {
	switch {
	case !shape.open:
		return shape
	case len(fragments) == 0 || len(fragments[0].path) == 0 && (fragments[0].shape == nil || fragments[0].shape.Type.Kind != shape.Type.Kind):
		c.failf(span, "the associations do not give the formal all its bounds")
	case len(fragments[0].path) == 0:
		return shape.Complete(fragments[0].shape)
	case shape.Elem != nil:
		return c.assembledArray(shape, fragments, span)
	}
	fields := make([]*Shape, len(shape.Fields))
	for i, field := range shape.Fields {
		var within []fragment
		for _, f := range fragments {
			if f.path[0].(*tree.Select).Field == i {
				within = append(within, fragment{f.path[1:], f.shape})
			}
		}
		fields[i] = c.assembled(field, within, span)
	}
	return recordShape(shape.Type, fields)
}

func (c *coder) assembledArray(shape *Shape, fragments []fragment, span source.Span) *Shape {
	b, indexes := c.b, shape.Type.Indexes
	lows, highs := make([]ir.Value, len(indexes)), make([]ir.Value, len(indexes))
	extend := func(dim int, low, high ir.Value) {
		if lows[dim].Valid() {
			low, high = b.Min(low, lows[dim]), b.Max(high, highs[dim])
		}
		lows[dim], highs[dim] = low, high
	}
	var elements []fragment
	for _, f := range fragments {
		switch step := f.path[0].(type) {
		case *tree.Index:
			for dim, e := range step.Indexes {
				x := c.scalar(e)
				extend(dim, x, x)
			}
			elements = append(elements, fragment{f.path[1:], f.shape})
		case *tree.Slice:
			low, high := c.lowHigh(c.bounds(step.Range))
			extend(0, low, high)
			if len(f.path) == 1 && f.shape != nil {
				elements = append(elements, fragment{nil, f.shape.Elem})
			}
		}
	}
	dims := shape.dims
	for dim := len(dims); dim < len(indexes); dim++ {
		downto := c.bounds(indexes[dim].Range).downto
		if slice, ok := fragments[0].path[0].(*tree.Slice); ok {
			downto = c.bounds(slice.Range).downto
		}
		dims = append(dims, c.makeBounds(b.Select(downto, highs[dim], lows[dim]), b.Select(downto, lows[dim], highs[dim]), downto))
	}
	return arrayShape(shape.Type, c.assembled(shape.Elem, elements, span), dims...)
}
