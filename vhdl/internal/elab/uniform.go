package elab

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/kernel"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// uniformDefault returns the value with which every scalar of a huge memory of bits starts, if they are all alike.
func uniformDefault(object *tree.Object, shape *lower.Shape) (value byte, ok bool) {
	scalar := shape.Type
	for scalar.Kind == tree.Array {
		scalar = scalar.Elem
	}
	if object.Role == tree.Port || shape.Size() < kernel.MinPacked || !kernel.IsLogic(scalar) && len(scalar.Base.Literals) != 2 {
		return 0, false
	}
	low, high, known := scalar.Range.Limits()
	position, _, _ := scalar.Range.Ints()
	if object.Init != nil {
		position, ok = uniform(object.Init, shape)
		known = known && ok
	}
	return byte(position), known && low <= position && position <= high
}

// uniform returns the literal that an aggregate gives to each scalar of a shape.
func uniform(e tree.Expr, shape *lower.Shape) (int64, bool) {
	switch e := e.(type) {
	case *tree.Int:
		return e.Value, true
	case *tree.String:
		if shape.Type.IsVector() && len(e.Elements) > 0 && int64(len(e.Elements)) == shape.Len() {
			return int64(e.Elements[0]), slices.Min(e.Elements) == slices.Max(e.Elements)
		}
	case *tree.ArrayAggregate:
		if e.Dim == len(shape.Type.Indexes)-1 {
			shape = shape.Elem
		}
		if len(e.Elements) == 0 {
			return uniform(e.Others, shape)
		}
	}
	return 0, false
}
