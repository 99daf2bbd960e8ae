package vhdl

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/kernel"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// Entities describes the entities of the sources, in their order.
func (p *Program) Entities() []Entity {
	var entities []Entity
	for _, e := range p.design.Entities {
		entity := p.describeEntity(e)
		for _, parent := range p.design.Parents(e) {
			entity.Parents = append(entity.Parents, parent.Library+"."+parent.Name)
		}
		entities = append(entities, entity)
	}
	return entities
}

func (p *Program) describeEntity(e *tree.Entity) Entity {
	return Entity{
		Library: e.Library, Name: e.Name, Position: p.position(e.Span()),
		Generics: p.describePorts(e.Generics), Ports: p.describePorts(e.Ports),
	}
}

func (p *Program) describePorts(objects []*tree.Object) []Port {
	modes := map[tree.Mode]Mode{syntax.Out: Out, syntax.Inout: InOut, syntax.Buffer: Buffer, syntax.Linkage: Linkage}
	var ports []Port
	for _, o := range objects {
		ports = append(ports, Port{
			Name: o.Name, Position: p.position(o.Span()), Mode: modes[o.Mode],
			Type: describeType(o.Type, nil), HasDefault: o.Init != nil,
		})
	}
	return ports
}

// describeType takes the bounds from shape, if that is not nil.
func describeType(t *tree.Type, shape *lower.Shape) Type {
	described := Type{Kind: kindOf(t), Name: selectedName(t), Base: selectedName(t.Base), Resolved: t.Resolution != nil, Literals: slices.Clone(t.Base.Literals)}
	for i, f := range t.Fields {
		var field *lower.Shape
		if shape != nil {
			field = shape.Fields[i]
		}
		described.Fields = append(described.Fields, Field{f.Name, describeType(f.Type, field)})
	}
	if t.Kind != tree.Array {
		return described
	}
	var element *lower.Shape
	var bounds lower.Range
	known := shape != nil
	if known {
		element, bounds = shape.Elem, shape.Dim(0)
	} else if t.Ranges != nil {
		bounds.Downto = t.Ranges[0].Downto
		bounds.Left, bounds.Right, known = t.Ranges[0].Ints()
	}
	described.Element, described.Length = new(describeType(t.Elem, element)), -1
	if known {
		described.Length, described.Left, described.Right = int(bounds.Len()), bounds.Left, bounds.Right
	}
	return described
}

func selectedName(t *tree.Type) string {
	if p, ok := t.Parent.(*tree.Package); ok && p.Library != "" {
		return p.Library + "." + p.Name + "." + t.Name
	}
	return t.Name
}

func kindOf(t *tree.Type) Kind {
	if kernel.IsLogic(t) {
		return Logic
	}
	switch selectedName(t.Base) {
	case "std.standard.bit":
		return Bit
	case "std.standard.boolean":
		return Boolean
	}
	return map[tree.Kind]Kind{
		tree.Enum: Enumeration, tree.Integer: Integer, tree.Floating: Real,
		tree.Physical: Physical, tree.Array: Array, tree.Record: Record,
	}[t.Kind]
}
