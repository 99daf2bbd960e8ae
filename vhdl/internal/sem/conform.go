package sem

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/syntax"
)

// specsConform reports whether two headings of a subprogram are written alike (IEEE 1076-2008, 4.10).
func specsConform(a, b *syntax.SubprogramSpec) bool {
	return a.Function == b.Function && a.Impure == b.Impure && conforms(a.Return, b.Return) &&
		slices.EqualFunc(a.Params, b.Params, objectsConform) && slices.EqualFunc(a.Generics, b.Generics, genericsConform)
}

func objectsConform(a, b *syntax.InterfaceObject) bool {
	return a.Class == b.Class && a.Mode == b.Mode && a.Bus == b.Bus &&
		slices.EqualFunc(a.Names, b.Names, func(x, y *syntax.Ident) bool { return x.Name == y.Name }) &&
		conforms(a.Subtype, b.Subtype) && conforms(a.Default, b.Default)
}

func genericsConform(a, b syntax.Decl) bool {
	switch a := a.(type) {
	case *syntax.InterfaceObject:
		return alike(a, b, objectsConform)
	case *syntax.InterfaceType:
		return alike(a, b, func(a, b *syntax.InterfaceType) bool { return a.Name.Name == b.Name.Name })
	case *syntax.InterfaceSubprogram:
		return alike(a, b, func(a, b *syntax.InterfaceSubprogram) bool {
			return a.Spec.Name.Name == b.Spec.Name.Name && specsConform(a.Spec, b.Spec)
		})
	case *syntax.InterfacePackage:
		return alike(a, b, func(a, b *syntax.InterfacePackage) bool {
			return a.Name.Name == b.Name.Name && conforms(a.Template, b.Template)
		})
	}
	return false
}

// alike reports whether b is a node of the same sort as a, and equal to it by same.
func alike[T any](a T, b any, same func(a, b T) bool) bool {
	other, ok := b.(T)
	return ok && same(a, other)
}

// conforms reports whether two expressions, either of which may be nil, are written alike.
// A number may be spelled another way, and a simple name may be expanded.
func conforms(a, b syntax.Expr) bool {
	if x, y := lastName(a), lastName(b); x != nil && y != nil {
		p, pok := a.(*syntax.Selected)
		q, qok := b.(*syntax.Selected)
		return x.Name == y.Name && (!pok || !qok || conforms(p.Prefix, q.Prefix))
	}
	switch a := a.(type) {
	case nil:
		return b == nil
	case *syntax.IntLit:
		return alike(a, b, func(a, b *syntax.IntLit) bool { return a.Value == b.Value })
	case *syntax.RealLit:
		return alike(a, b, func(a, b *syntax.RealLit) bool { return a.Value == b.Value })
	case *syntax.StringLit:
		return alike(a, b, func(a, b *syntax.StringLit) bool { return a.Value == b.Value })
	}
	tagA, partsA := shape(a)
	tagB, partsB := shape(b)
	return tagA == tagB && slices.EqualFunc(partsA, partsB, conforms)
}

// shape returns a word for the sort of an expression, and its parts.
func shape(e syntax.Expr) (tag string, parts []syntax.Expr) {
	switch e := e.(type) {
	case *syntax.SelectedAll:
		return "all", []syntax.Expr{e.Prefix}
	case *syntax.Apply:
		parts = []syntax.Expr{e.Prefix}
		for _, arg := range e.Args {
			parts = append(parts, arg.Formal, arg.Actual)
		}
		return "apply", parts
	case *syntax.Attribute:
		return "attribute", []syntax.Expr{e.Prefix, e.Name}
	case *syntax.PhysicalLit:
		return "physical", []syntax.Expr{e.Value, e.Unit}
	case *syntax.Paren:
		return "parentheses", []syntax.Expr{e.X}
	case *syntax.Aggregate:
		for _, element := range e.Elements {
			parts = append(append(parts, element.Choices...), nil, element.Value)
		}
		return "aggregate", parts
	case *syntax.Qualified:
		return "qualified", []syntax.Expr{e.Mark, e.X}
	case *syntax.Allocator:
		return "new", []syntax.Expr{e.X}
	case *syntax.Unary:
		return e.Op.Name, []syntax.Expr{e.X}
	case *syntax.Binary:
		return e.Op.Name, []syntax.Expr{e.X, e.Y}
	case *syntax.Range:
		return direction(e.Downto), []syntax.Expr{e.Left, e.Right}
	case *syntax.SubtypeIndication:
		return "subtype", []syntax.Expr{e.Resolution, e.Mark, e.Range}
	case *syntax.Ident, *syntax.Selected:
		return "name", nil
	case *syntax.IntLit, *syntax.RealLit, *syntax.StringLit, nil:
		return "literal", nil
	}
	return "other", nil
}
