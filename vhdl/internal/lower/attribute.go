package lower

import (
	"fmt"
	"strings"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

func (c *coder) rangeAttribute(attr tree.Attr, r bounds, result *tree.Type) value {
	x := r.left
	switch attr {
	case tree.Right:
		x = r.right
	case tree.Low:
		x, _ = c.lowHigh(r)
	case tree.High:
		_, x = c.lowHigh(r)
	case tree.Ascending:
		x = c.b.Not(r.downto)
	case tree.Length:
		x = r.length
	}
	return c.scalarValue(result.Base, x)
}

// typeAttribute builds an attribute of a subtype (IEEE 1076-2008, 16.2.2).
func (c *coder) typeAttribute(e *tree.TypeAttr) value {
	t := e.Of
	switch {
	case t.Kind == tree.Array:
		return c.rangeAttribute(e.Attr, c.bounds(t.Ranges[e.Dim]), e.T)
	case e.Attr <= tree.Length:
		return c.rangeAttribute(e.Attr, c.bounds(t.Range), e.T)
	}
	arg := c.expr(e.Arg, nil)
	switch e.Attr {
	case tree.Image:
		return c.image(arg, false)
	case tree.Value:
		return c.checkScalar(c.parsed(arg, t, e.Span()), t, e.Span())
	case tree.Pos:
		return arg.between(arg.interval()).reshaped(c.shapeOf(e.T.Base))
	case tree.Val:
		return c.checkScalar(arg, t, e.Span()).reshaped(c.shapeOf(t.Base))
	}
	return c.neighbour(e, c.checkScalar(arg, t, e.Span()).x)
}

// neighbour builds 'SUCC, 'PRED, 'LEFTOF or 'RIGHTOF.
func (c *coder) neighbour(e *tree.TypeAttr, x ir.Value) value {
	t, r := e.Of, c.bounds(e.Of.Range)
	down, name := ir.Int(0), "successor"
	switch e.Attr {
	case tree.Pred:
		down, name = ir.Int(1), "predecessor"
	case tree.LeftOf:
		down, name = c.b.Not(r.downto), "value to its left"
	case tree.RightOf:
		down, name = r.downto, "value to its right"
	}
	low, high := c.lowHigh(r)
	c.check(c.b.Ne(x, c.b.Select(down, low, high)), e.Span(), func(args [3]int64) string {
		return fmt.Sprintf("%s has no %s in %s", shown(t, args[0]), name, t.Name)
	}, x)
	return c.scalarValue(t.Base, c.advance(x, ir.Int(1), down))
}

func (c *coder) signalAttribute(e *tree.SignalAttr) value {
	o := c.signalName(e.Signal)
	if e.Attr >= tree.Driving && c.process == nil {
		c.failf(e.Span(), "only a process has drivers")
	}
	x := c.signals(e.Span()).Attribute(c.b, c.place(o), e.Attr)
	if e.Attr == tree.LastValue || e.Attr == tree.DrivingValue {
		return c.snapshot(c.load(o.shape, x))
	}
	return c.scalarValue(e.T, x)
}

// pathOf returns 'PATH_NAME or, if full, 'INSTANCE_NAME (IEEE 1076-2008, 16.2.5).
func (c *coder) pathOf(d tree.Decl, full bool) string {
	switch d.(type) {
	case *tree.Entity, *tree.Architecture, *tree.Package, *tree.Block, *tree.Process:
		return c.regionPath(d, full) + ":"
	case *tree.Subprogram:
		if c.p.Std93 {
			return c.regionPath(d, full) + ":"
		}
	}
	return c.regionPath(d, full)
}

func (c *coder) regionPath(d tree.Decl, full bool) string {
	for s := c.scope; s != nil; s = s.parent {
		if s.Client != nil && s.holds(d) {
			return s.Client.Path(full)
		}
	}
	name := d.Head().Name
	if sub, ok := d.(*tree.Subprogram); ok && !c.p.Std93 {
		name += signature(sub)
	}
	if parent := d.Head().Parent; parent != nil {
		return c.regionPath(parent, full) + ":" + name
	}
	if unit := libraryUnit(d); unit != nil {
		return ":" + unit.Library + ":" + name
	}
	return ":" + name
}

// holds reports whether the scope is that of the region d.
func (s *Scope) holds(d tree.Decl) bool {
	switch owner := s.Owner.(type) {
	case *tree.Architecture:
		return d == owner || d == owner.Entity
	case *tree.Object:
		return d.Head().Name == owner.Type.Base.Name && d.Span() == owner.Type.Base.Span()
	}
	return d == s.Owner
}

func signature(sub *tree.Subprogram) string {
	names := make([]string, len(sub.Params))
	for i, param := range sub.Params {
		names[i] = param.Type.Name
	}
	s := strings.Join(names, ",")
	if sub.Result != nil {
		s = strings.TrimSpace(s + " return " + sub.Result.Name)
	}
	return "[" + s + "]"
}
