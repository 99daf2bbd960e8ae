package kernel

import (
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// InPackage reports whether d is declared in a built-in package of that name.
func InPackage(d tree.Decl, name string) bool {
	p, ok := d.Head().Parent.(*tree.Package)
	return ok && p.Builtin && p.Name == name
}

// IsLogic reports whether t is STD_ULOGIC or a subtype of it.
func IsLogic(t *tree.Type) bool {
	return t.Kind == tree.Enum && len(t.Base.Literals) == lower.LogicValues && InPackage(t.Base, "std_logic_1164")
}

// hasOwnResolution reports whether t has a resolution function other than that of STD_LOGIC.
func hasOwnResolution(t *tree.Type) bool {
	return t.Resolution != nil && !InPackage(t.Resolution, "std_logic_1164")
}

// callsResolution reports whether t or any part of it [hasOwnResolution].
func callsResolution(t *tree.Type) bool {
	if hasOwnResolution(t) {
		return true
	}
	for _, f := range t.Fields {
		if callsResolution(f.Type) {
			return true
		}
	}
	return t.Kind == tree.Array && callsResolution(t.Elem)
}

// child returns the element or field of a composite that holds the byte at offset.
func child(shape *lower.Shape, offset int64) (inner *lower.Shape, start, index int64) {
	if shape.Type.Kind == tree.Array {
		index = offset / shape.Elem.Size()
		return shape.Elem, index * shape.Elem.Size(), index
	}
	for ; offset >= start+shape.Fields[index].Size(); index++ {
		start += shape.Fields[index].Size()
	}
	return shape.Fields[index], start, index
}

// runs calls visit for each run of equal units that overlaps a window of a value
// at base, with the overlap. A unit is a scalar, or a composite for which isUnit holds.
func runs(shape *lower.Shape, base int64, window span, isUnit func(*tree.Type) bool, visit func(run span, unit *lower.Shape)) {
	window = window.clip(span{base, base + shape.Size()})
	if window.empty() {
		return
	}
	unit := shape
	for unit.Type.Kind == tree.Array && !isUnit(unit.Type) {
		unit = unit.Elem
	}
	if unit.Type.Kind != tree.Record || isUnit(unit.Type) {
		visit(window, unit)
		return
	}
	for at := window.lo - (window.lo-base)%unit.Size(); at < window.hi; {
		for _, field := range unit.Fields {
			runs(field, at, window, isUnit, visit)
			at += field.Size()
		}
	}
}

func isResolved(t *tree.Type) bool { return t.Resolution != nil }

// scalars calls visit for each scalar in a window of a value, from left to right.
func scalars(shape *lower.Shape, window span, visit func(at span, scalar *lower.Shape)) {
	runs(shape, 0, window, func(*tree.Type) bool { return false }, func(run span, unit *lower.Shape) {
		for at := run.lo; at < run.hi; at += unit.Size() {
			visit(span{at, at + unit.Size()}, unit)
		}
	})
}

// resolvedUnit returns the outermost part of a value that is resolved as a whole
// and holds the byte at offset, or else the scalar that does.
func resolvedUnit(shape *lower.Shape, offset int64) (span, *lower.Shape) {
	var base int64
	for shape.Type.IsComposite() && !isResolved(shape.Type) {
		inner, start, _ := child(shape, offset-base)
		shape, base = inner, base+start
	}
	return span{base, base + shape.Size()}, shape
}
