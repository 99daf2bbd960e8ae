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
	parents := p.parents()
	var entities []Entity
	for _, e := range p.design.Entities {
		entity := p.describeEntity(e)
		entity.Parents = parents[e.Name]
		entities = append(entities, entity)
	}
	return entities
}

// parents returns, by the name of an entity or a component, the entities that instantiate it.
func (p *Program) parents() map[string][]string {
	parents := map[string][]string{}
	for _, e := range p.design.Entities {
		parent := e.Library + "." + e.Name
		for _, a := range p.design.Architectures(e) {
			eachInstance(a.Stmts, func(instance *tree.Instance) {
				var name string
				if instance.Component != nil {
					name = instance.Component.Name
				} else if binding := p.design.Bind(instance, nil); binding != nil {
					name = binding.Architecture.Entity.Name
				}
				if !slices.Contains(parents[name], parent) {
					parents[name] = append(parents[name], parent)
				}
			})
		}
	}
	return parents
}

func eachInstance(stmts []tree.Concurrent, visit func(*tree.Instance)) {
	for _, stmt := range stmts {
		var alternatives []tree.Alternative
		switch stmt := stmt.(type) {
		case *tree.Instance:
			visit(stmt)
		case *tree.Block:
			eachInstance(stmt.Stmts, visit)
		case *tree.ForGenerate:
			eachInstance(stmt.Body.Stmts, visit)
		case *tree.IfGenerate:
			alternatives = stmt.Alternatives
		case *tree.CaseGenerate:
			alternatives = stmt.Alternatives
		}
		for _, a := range alternatives {
			eachInstance(a.Body.Stmts, visit)
		}
	}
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
	described := Type{Kind: kindOf(t), Name: selectedName(t), Base: selectedName(t.Base), Resolved: t.Resolution != nil}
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
