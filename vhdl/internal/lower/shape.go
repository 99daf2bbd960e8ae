package lower

import (
	"fmt"
	"math"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// Shape is a subtype with the values of its index ranges. It never changes. The
// exported methods are for shapes that a [Scope] gives, whose bounds are constants.
type Shape struct {
	Type   *tree.Type
	Elem   *Shape   // of an array
	Fields []*Shape // of a record

	dims  []bounds // nil for an array that is not constrained
	bytes int64    // the size, or -1 unless every length is a constant
	open  bool     // some index range is missing
	fixed bool     // every index range is present and constant
}

// bounds is a range as the code computes it. Only a discrete one has a length.
type bounds struct{ left, right, downto, length ir.Value }

// Range is a range of integers or of positions.
type Range struct {
	Left, Right int64
	Downto      bool
}

// Limits returns the low and the high bound.
func (r Range) Limits() (low, high int64) {
	if r.Downto {
		return r.Right, r.Left
	}
	return r.Left, r.Right
}

// Len returns the number of values in the range, or the greatest integer if that is less.
func (r Range) Len() int64 {
	low, high := r.Limits()
	if low > high {
		return 0
	}
	return int64(min(uint64(high-low), math.MaxInt64-1)) + 1
}

// At returns the value i places from the left.
func (r Range) At(i int64) int64 {
	if r.Downto {
		return r.Left - i
	}
	return r.Left + i
}

func (r Range) bounds() bounds {
	return bounds{ir.Int(r.Left), ir.Int(r.Right), ir.Bool(r.Downto), ir.Int(r.Len())}
}

func (r bounds) isConst() bool {
	return r.left.IsConst() && r.right.IsConst() && r.downto.IsConst()
}

func (r bounds) constant() Range {
	return Range{known(r.left), known(r.right), known(r.downto) != 0}
}

// known returns the value of a constant.
func known(x ir.Value) int64 {
	n, ok := x.Const()
	if !ok {
		panic(fmt.Sprintf("lower: %v is not a constant", x))
	}
	return n
}

// tooLarge stands for any size above ir.MaxObject.
const tooLarge = ir.MaxObject + 1

// ScalarSize returns the size of a value that is not composite.
func ScalarSize(t *tree.Type) int {
	switch t.Kind {
	case tree.Enum:
		if len(t.Base.Literals) <= 256 {
			return 1
		}
	case tree.Integer:
		if low, high, _ := t.Base.Range.Limits(); low < math.MinInt32 || high > math.MaxInt32 {
			return 8
		}
	case tree.Physical, tree.Floating:
		return 8
	}
	return 4
}

// LoadScalar builds the load of a value that is not composite.
func LoadScalar(b *ir.Builder, t *tree.Type, addr ir.Value) ir.Value {
	if t.Kind == tree.Integer {
		return b.LoadSigned(ScalarSize(t), addr)
	}
	return b.Load(ScalarSize(t), addr)
}

// ReadScalar returns a value that is not composite; for a real, its bits.
func ReadScalar(a *ir.Arena, t *tree.Type, addr int64) int64 {
	if t.Kind == tree.Integer {
		return a.LoadSigned(ScalarSize(t), addr)
	}
	return a.Load(ScalarSize(t), addr)
}

func scalarShape(t *tree.Type) *Shape {
	return &Shape{Type: t, bytes: int64(ScalarSize(t)), fixed: true}
}

func arrayShape(t *tree.Type, elem *Shape, dims ...bounds) *Shape {
	s := &Shape{Type: t, Elem: elem, dims: dims, bytes: elem.bytes, open: elem.open, fixed: elem.fixed}
	if len(dims) == 0 {
		s.dims, s.bytes, s.open, s.fixed = nil, -1, true, false
	}
	for _, d := range dims {
		s.fixed = s.fixed && d.isConst()
		if n, ok := d.length.Const(); ok && s.bytes >= 0 {
			s.bytes = min(s.bytes*min(n, tooLarge), tooLarge)
		} else {
			s.bytes = -1
		}
	}
	return s
}

func recordShape(t *tree.Type, fields []*Shape) *Shape {
	s := &Shape{Type: t, Fields: fields, fixed: true}
	for _, f := range fields {
		s.open, s.fixed = s.open || f.open, s.fixed && f.fixed
		if s.bytes >= 0 && f.bytes >= 0 {
			s.bytes = min(s.bytes+f.bytes, tooLarge)
		} else {
			s.bytes = -1
		}
	}
	return s
}

// IsConstrained reports whether every index range is present.
func (s *Shape) IsConstrained() bool { return !s.open }

// Size returns the size in bytes of a constrained shape. It is above
// ir.MaxObject if no object can have the shape.
func (s *Shape) Size() int64 { return s.bytes }

// Dim returns index range i, counted from 0, of an array.
func (s *Shape) Dim(i int) Range { return s.dims[i].constant() }

// Len returns the number of elements of an array, in all its dimensions.
func (s *Shape) Len() int64 {
	n := int64(1)
	for _, d := range s.dims {
		n = min(n*min(known(d.length), tooLarge), tooLarge)
	}
	return n
}

// Slice returns the shape of the elements of a vector from first to last, counted from the left.
func (s *Shape) Slice(first, last int64) *Shape {
	r := s.Dim(0)
	return arrayShape(s.Type.Base, s.Elem, Range{r.At(first), r.At(last), r.Downto}.bounds())
}

// Offset returns where field i of a record starts.
func (s *Shape) Offset(i int) int64 {
	var offset int64
	for _, f := range s.Fields[:i] {
		offset += f.bytes
	}
	return offset
}

// Complete returns s with the index ranges that it lacks taken from another
// shape of the same type.
func (s *Shape) Complete(from *Shape) *Shape {
	switch {
	case !s.open:
		return s
	case s.Type.Kind == tree.Record:
		fields := make([]*Shape, len(s.Fields))
		for i, f := range s.Fields {
			fields[i] = f.Complete(from.Fields[i])
		}
		return recordShape(s.Type, fields)
	case s.dims == nil:
		return arrayShape(s.Type, s.Elem.Complete(from.Elem), from.dims...)
	}
	return arrayShape(s.Type, s.Elem.Complete(from.Elem), s.dims...)
}

// rebuilt returns s with f applied to the bounds that are present.
func (s *Shape) rebuilt(f func(bounds) bounds) *Shape {
	switch s.Type.Kind {
	case tree.Array:
		dims := make([]bounds, len(s.dims))
		for i, d := range s.dims {
			dims[i] = f(d)
		}
		return arrayShape(s.Type, s.Elem.rebuilt(f), dims...)
	case tree.Record:
		fields := make([]*Shape, len(s.Fields))
		for i, field := range s.Fields {
			fields[i] = field.rebuilt(f)
		}
		return recordShape(s.Type, fields)
	}
	return s
}
