package elab

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// isClosed reports whether a run of a process always starts at the same place, and
// depends on nothing but signals, constants and the process's own variables.
func (d *Design) isClosed(p *tree.Process) bool {
	c := closure{d: d, closed: true, seen: map[*tree.Subprogram]bool{}}
	c.body(p.Decls, p.Stmts)
	outermost := slices.ContainsFunc(p.Stmts, func(s tree.Stmt) bool {
		_, ok := s.(*tree.Wait)
		return ok
	})
	return c.closed && (c.waits == 0 || c.waits == 1 && outermost && !p.Sensitive)
}

type closure struct {
	d      *Design
	closed bool
	waits  int
	seen   map[*tree.Subprogram]bool
}

func (c *closure) body(decls []tree.Decl, stmts []tree.Stmt) {
	for _, decl := range decls {
		switch decl := decl.(type) {
		case *tree.Object:
			c.closed = c.closed && decl.Class != syntax.File
			c.expr(decl.Init)
			c.ranges(decl.Bounds)
		case *tree.TypeDecl:
			c.ranges(decl.Bounds)
		case *tree.Package:
			c.closed = false
		}
	}
	tree.Walk(stmts, func(stmt tree.Stmt) {
		switch stmt := stmt.(type) {
		case *tree.Wait:
			c.waits++
		case *tree.Assert:
			// A run that makes a report is repeated, whatever the message is made of.
			c.expr(stmt.Condition)
			return
		}
		tree.Expressions(stmt, c.expr)
	})
}

func (c *closure) ranges(list []*tree.Range) {
	for _, r := range list {
		r.Operands(c.expr)
	}
}

func (c *closure) expr(e tree.Expr) {
	tree.Inspect(e, func(e tree.Expr) bool {
		switch e := e.(type) {
		case *tree.Call:
			c.call(e.Sub)
		case *tree.Ref:
			c.object(e.Object)
		case *tree.External, *tree.Deref, *tree.New:
			c.closed = false
		}
		return c.closed
	})
}

func (c *closure) object(o *tree.Object) {
	switch {
	case o.Alias != nil:
		c.expr(o.Alias)
	case o.Analog.IsContinuous(): // its value moves with the time, between events
		c.closed = false
	case o.Class == syntax.File || o.Shared || holdsReferences(o.Type):
		c.closed = false
	}
}

func holdsReferences(t *tree.Type) bool {
	return t.Kind == tree.Access || t.Kind == tree.Protected || t.Kind == tree.Array && holdsReferences(t.Elem) ||
		slices.ContainsFunc(t.Fields, func(f tree.Field) bool { return holdsReferences(f.Type) })
}

func (c *closure) call(s *tree.Subprogram) {
	switch {
	case c.seen[s] || c.d.isInert(s):
	case s.Op != tree.NoOp || isBuiltin(s) || s.Body() == nil:
		c.closed = c.closed && s.Op == tree.NoOp && isBuiltin(s) && s.Result == nil
	default:
		c.seen[s] = true
		for _, param := range s.Params {
			c.expr(param.Init)
		}
		c.body(s.Body().Decls, s.Body().Stmts)
	}
}
