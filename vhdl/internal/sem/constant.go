package sem

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// maxVector is the longest array that is computed on analysis.
const maxVector = 4096

// vector is the value of an array of enumeration values.
type vector struct {
	elements []int32
	bounds   *tree.Range // literal; nil if not known
}

// definition returns the literal, aggregate or other expression that gives the value of
// a name of a constant or of a part of one, or nil. Any other e is its own definition.
func (c *checker) definition(e tree.Expr) tree.Expr {
	switch e := e.(type) {
	case *tree.Ref:
		o := e.Object
		if info := c.objects[o]; o.Class != syntax.Constant || o.Deferred || info == nil || info.level < global {
			return nil
		}
		if o.Alias != nil {
			return c.definition(o.Alias)
		}
		return c.definition(o.Init)
	case *tree.Qualify:
		if !e.T.IsScalar() {
			return c.definition(e.X)
		}
	case *tree.Select:
		if record, ok := c.definition(e.Prefix).(*tree.RecordAggregate); ok {
			return c.definition(record.Fields[e.Field])
		}
		return nil
	case *tree.Index:
		return c.elementDefinition(e)
	}
	return e
}

// offsetIn returns the place of an index in r, counted from the left.
func offsetIn(r *tree.Range, index int64) (int64, bool) {
	low, high, ok := limits(r)
	if ok && r.Downto {
		return high - index, index >= low && index <= high
	}
	return index - low, ok && index >= low && index <= high
}

func (c *checker) elementDefinition(e *tree.Index) tree.Expr {
	index, ok := e.Indexes[0].(*tree.Int)
	if !ok || len(e.Indexes) > 1 {
		return nil
	}
	offset, ok := offsetIn(indexRange(e.Prefix.Type(), 0), index.Value)
	if !ok {
		return nil
	}
	if v := c.vectorOf(e.Prefix); v != nil && offset < int64(len(v.elements)) {
		return integer(e, e.T, int64(v.elements[offset]))
	}
	array, ok := c.definition(e.Prefix).(*tree.ArrayAggregate)
	if !ok || len(array.Elements) > maxVector {
		return nil
	}
	if values := c.expand(array); offset < int64(len(values)) {
		return c.definition(values[offset])
	}
	return nil
}

// aggregateBounds returns the index range of an aggregate, if it has literal bounds.
func (c *checker) aggregateBounds(x *tree.ArrayAggregate) *tree.Range {
	constraint, index := indexRange(x.T, x.Dim), x.T.Indexes[x.Dim]
	switch {
	case x.Others != nil && hasLiteralBounds(constraint):
		return constraint
	case x.Others != nil:
		return nil
	case x.Elements[0].Choices == nil:
		if length, ok := c.positionalLength(x); ok {
			return positionalBounds(x, x.T, x.Dim, length)
		}
		return nil
	}
	if constraint == nil {
		constraint = index.Range
	}
	var all interval
	for i, element := range x.Elements {
		for j, choice := range element.Choices {
			values, ok := choiceInterval(choice)
			if !ok || element.Slice || !hasLiteralBounds(constraint) {
				return nil
			}
			if i+j == 0 {
				all = values
			}
			all.low, all.high = min(all.low, values.low), max(all.high, values.high)
		}
	}
	if constraint.Downto {
		return literalRange(x, index, all.high, all.low, true)
	}
	return literalRange(x, index, all.low, all.high, false)
}

// positionalBounds returns the index range of a string or a positional aggregate, if it is known.
func positionalBounds(at spanner, t *tree.Type, dim int, length int64) *tree.Range {
	r := indexRange(t, dim)
	if r == nil {
		r = t.Indexes[dim].Range
	}
	room, ok := lengthOf(r)
	if !ok || length > room || length == 0 {
		return nil
	}
	left, _, _ := r.Ints()
	if r.Downto {
		return literalRange(at, t.Indexes[dim], left, left-length+1, true)
	}
	return literalRange(at, t.Indexes[dim], left, left+length-1, false)
}

// expand returns the elements of a small aggregate from left to right, or nil.
func (c *checker) expand(x *tree.ArrayAggregate) []tree.Expr {
	bounds := c.aggregateBounds(x)
	length, ok := lengthOf(bounds)
	if !ok || length > maxVector || int64(len(x.Elements)) > length {
		return nil
	}
	values := slices.Repeat([]tree.Expr{x.Others}, int(length))
	for position, element := range x.Elements {
		if element.Slice {
			return nil
		}
		if element.Choices == nil {
			values[position] = element.Value
		}
		for _, choice := range element.Choices {
			chosen, known := choiceInterval(choice)
			for index := chosen.low; known && index <= chosen.high; index++ {
				var offset int64
				if offset, known = offsetIn(bounds, index); known {
					values[offset] = element.Value
				}
			}
			if !known {
				return nil
			}
		}
	}
	if slices.Contains(values, nil) {
		return nil
	}
	return values
}

// vectorOf computes a small array of enumeration values, or returns nil.
func (c *checker) vectorOf(e tree.Expr) *vector {
	if e == nil || !e.Type().IsVector() || e.Type().Elem.Kind != tree.Enum {
		return nil
	}
	v := c.computeVector(e)
	if v == nil || len(v.elements) > maxVector {
		return nil
	}
	if r := indexRange(e.Type(), 0); r != nil {
		if length, ok := lengthOf(r); !ok || length != int64(len(v.elements)) {
			return nil
		}
		return &vector{v.elements, r}
	}
	return v
}

func (c *checker) computeVector(e tree.Expr) *vector {
	switch e := e.(type) {
	case *tree.String:
		return &vector{e.Elements, positionalBounds(e, e.T, 0, int64(len(e.Elements)))}
	case *tree.Ref:
		return c.constantVector(e.Object)
	case *tree.Qualify:
		return c.vectorOf(e.X)
	case *tree.Convert:
		return c.vectorOf(e.X)
	case *tree.Index, *tree.Select:
		return c.vectorOf(c.definition(e))
	case *tree.Slice:
		return c.sliceVector(e)
	case *tree.ArrayAggregate:
		if values := c.expand(e); values != nil {
			return c.join(values, c.aggregateBounds(e))
		}
	case *tree.Call:
		if e.Sub.Op == tree.Concat {
			return c.join(e.Args, nil)
		}
	}
	return nil
}

func (c *checker) constantVector(o *tree.Object) *vector {
	info := c.objects[o]
	if info == nil || o.Class != syntax.Constant || o.Deferred {
		return nil
	}
	if !info.visited {
		info.visited = true
		if info.vector = c.vectorOf(o.Init); o.Alias != nil {
			info.vector = c.vectorOf(o.Alias)
		}
	}
	return info.vector
}

func (c *checker) sliceVector(e *tree.Slice) *vector {
	whole := c.vectorOf(e.Prefix)
	left, right, ok := e.Range.Ints()
	if whole == nil || !ok {
		return nil
	}
	first, firstOK := offsetIn(whole.bounds, left)
	last, lastOK := offsetIn(whole.bounds, right)
	if !firstOK || !lastOK || first > last || last >= int64(len(whole.elements)) {
		return nil
	}
	return &vector{whole.elements[first : last+1], e.Range}
}

// join concatenates elements and arrays.
func (c *checker) join(parts []tree.Expr, bounds *tree.Range) *vector {
	joined := &vector{bounds: bounds}
	for _, part := range parts {
		if n, ok := c.definition(part).(*tree.Int); ok {
			joined.elements = append(joined.elements, int32(n.Value))
		} else if v := c.vectorOf(part); v != nil {
			joined.elements = append(joined.elements, v.elements...)
		} else {
			return nil
		}
	}
	return joined
}

// knownLength returns the length of one dimension of an array value, if that is known.
func (c *checker) knownLength(e tree.Expr, dim int) (int64, bool) {
	if r := indexRange(e.Type(), dim); r != nil {
		return lengthOf(r)
	}
	switch e := e.(type) {
	case *tree.String:
		return int64(len(e.Elements)), true
	case *tree.ArrayAggregate:
		if dim == 0 {
			return lengthOf(c.aggregateBounds(e))
		}
	case *tree.Qualify:
		return c.knownLength(e.X, dim)
	case *tree.Convert:
		return c.knownLength(e.X, dim)
	case *tree.Call:
		if e.Sub.Op == tree.Concat {
			return c.concatenatedLength(e)
		}
	}
	return 0, false
}

func (c *checker) concatenatedLength(call *tree.Call) (int64, bool) {
	var total int64
	for _, arg := range call.Args {
		length, ok := int64(1), true
		if arg.Type().Base == call.T.Base {
			length, ok = c.knownLength(arg, 0)
		}
		if total += length; !ok || total < 0 {
			return 0, false
		}
	}
	return total, true
}

// foldName returns the value of a locally static name of a scalar, or else the name.
func (c *checker) foldName(e tree.Expr) tree.Expr {
	t := e.Type()
	if !t.IsScalar() || tree.ClassOf(e) != syntax.Constant {
		return e
	}
	// TIME is never locally static, yet it is as well known.
	if known := c.level(e); known == local || known == global && t.Kind == tree.Physical {
		if value := c.definition(e); value != nil && isLiteral(value) && !isOutside(value, t.Range) {
			return retyped(e, value, t)
		}
	}
	return e
}

// constrainedBy returns the subtype of a constant of subtype t with a given value.
func (c *checker) constrainedBy(t *tree.Type, value tree.Expr) *tree.Type {
	if !t.IsVector() || t.Ranges != nil || isBad(value) {
		return t
	}
	bounds := indexRange(value.Type(), 0)
	switch value := value.(type) {
	case *tree.String:
		bounds = positionalBounds(value, t, 0, int64(len(value.Elements)))
	case *tree.ArrayAggregate:
		bounds = c.aggregateBounds(value)
	}
	if !hasLiteralBounds(bounds) {
		return t
	}
	return withRanges(t, bounds)
}
