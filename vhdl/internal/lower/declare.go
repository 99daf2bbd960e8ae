package lower

import (
	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// listedRanges returns the ranges that a declaration computes.
func listedRanges(d tree.Decl) []*tree.Range {
	switch d := d.(type) {
	case *tree.Object:
		return d.Bounds
	case *tree.TypeDecl:
		return d.Bounds
	case *tree.Subprogram:
		var ranges []*tree.Range
		for _, param := range d.Params {
			ranges = append(ranges, param.Bounds...)
		}
		return ranges
	}
	return nil
}

// flattened returns declarations with the contents of packages in place of those.
func flattened(decls []tree.Decl) []tree.Decl {
	var flat []tree.Decl
	for _, d := range decls {
		switch d := d.(type) {
		case *tree.Package:
			flat = append(flat, flattened(d.Decls)...)
			if d.Instance && d.Body() != nil {
				flat = append(flat, flattened(d.Body().Decls)...)
			}
		case *tree.PackageBody:
			flat = append(flat, flattened(d.Decls)...)
		default:
			flat = append(flat, d)
		}
	}
	return flat
}

// bind adds an entry to the current scope, which is dynamic.
func (c *coder) bind(key any, e entry) {
	if c.scope.lasting {
		e = c.save(e)
	}
	c.scope.set(key, e)
}

// declare elaborates the declarations of a subprogram.
func (c *coder) declare(decls []tree.Decl) {
	for _, d := range flattened(decls) {
		for _, r := range listedRanges(d) {
			c.bind(r, c.constraint(r))
		}
		switch d := d.(type) {
		case *tree.Object:
			c.bind(d, c.create(d))
		case *tree.Subprogram:
			c.bind(d, marker{})
		case *tree.TypeDecl:
			if d.Type.Kind == tree.Protected {
				c.bind(d.Type.Base, marker{})
			}
		}
	}
}

// create makes an object that is not a signal.
func (c *coder) create(d *tree.Object) object {
	shape := c.shapeOf(d.Type)
	switch {
	case d.Alias != nil:
		return c.alias(d, shape)
	case d.Type.Kind == tree.Protected:
		return c.createProtected(shape)
	case d.Class == syntax.File:
		return c.createFile(d, shape)
	case d.Class == syntax.Constant:
		return c.constant(c.checked(d.Init, shape), d.Span())
	case d.Init != nil:
		return c.variable(c.checked(d.Init, shape), d.Span())
	case c.elaborating:
		o := object{shape: shape, x: c.storage(shape, d.Span()), variable: true}
		c.storeDefault(o.x, shape, true)
		return o
	}
	return c.variable(c.defaultValue(shape), d.Span())
}

func (c *coder) alias(d *tree.Object, shape *Shape) object {
	o := c.viewed(c.name(d.Alias), shape, d.Alias.Span())
	if tree.ClassOf(d.Alias) == syntax.NoClass {
		return c.constant(c.read(o, d.Span()), d.Span())
	}
	return o
}

func (c *coder) createProtected(shape *Shape) object {
	_, outer := c.scope.find(shape.Type.Base)
	members := outer.dynamicChild(false)
	was := c.active.shared
	c.active.shared = true
	c.within(members, func() { c.declare(shape.Type.Members()) })
	c.active.shared = was
	members.parent = nil
	return object{home: inScope, shape: shape, x: ir.Int(0), members: members}
}

// constant returns an object that keeps the value v.
func (c *coder) constant(v value, span source.Span) object {
	_, frozen := c.constantBytes(v)
	brief := !c.elaborating && !c.active.lasting
	if v.isScalar() || frozen || brief && !v.variable {
		return c.held(v)
	}
	o := object{shape: v.shape, x: c.storage(v.shape, span)}
	c.store(o.x, v)
	return o
}

// variable returns a new variable with the value v.
func (c *coder) variable(v value, span source.Span) object {
	if v.isScalar() && !c.elaborating && !c.active.lasting && !c.active.shared {
		return object{home: inRegister, shape: v.shape, x: ir.Int(0), register: c.b.Var(v.x)}
	}
	o := object{shape: v.shape, x: c.storage(v.shape, span), variable: true}
	c.store(o.x, v)
	return o
}
