package elab

import (
	"maps"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// isInert reports whether a call of a subprogram depends on nothing but its
// arguments and constants, and has no effect but on those arguments. The
// warnings of built-in libraries do not count.
func (d *Design) isInert(s *tree.Subprogram) bool {
	inert, known := d.inert[s]
	if !known {
		d.inert[s] = false // until a recursive call returns
		inert = d.findInert(s)
		d.inert[s] = inert
	}
	return inert
}

func isBuiltin(d tree.Decl) bool {
	p, ok := d.Head().Parent.(*tree.Package)
	return ok && p.Builtin
}

func (d *Design) findInert(s *tree.Subprogram) bool {
	switch {
	case s.Impure || s.Op >= tree.Deallocate:
		return false
	case s.Op != tree.NoOp || isBuiltin(s):
		return s.Result != nil
	case s.Body() == nil:
		return false
	}
	inert := true
	inspect := func(e tree.Expr) {
		tree.Inspect(e, func(e tree.Expr) bool {
			switch e := e.(type) {
			case *tree.Call:
				inert = inert && d.isInert(e.Sub)
			case *tree.Ref:
				inert = inert && (e.Object.Class == syntax.Constant || e.Object.Parent == tree.Decl(s))
			case *tree.External:
				inert = false
			}
			return inert
		})
	}
	for _, decl := range s.Body().Decls {
		if object, ok := decl.(*tree.Object); ok {
			inert = inert && object.Class != syntax.File
			inspect(object.Init)
			inspect(object.Alias)
		}
	}
	tree.Walk(s.Body().Stmts, func(stmt tree.Stmt) {
		switch stmt.(type) {
		case *tree.Assert, *tree.Wait, *tree.Force:
			inert = false
		}
		tree.Expressions(stmt, inspect)
	})
	return inert
}

// isStateless reports whether a process does nothing but assign signals, and
// assigns each of its variables before it reads it.
func (d *Design) isStateless(p *tree.Process) bool {
	f := flow{d: d, process: p, stateless: true}
	f.statements(p.Stmts, variables{})
	return f.stateless
}

// variables are those that every path so far has assigned as a whole.
type variables map[*tree.Object]bool

type flow struct {
	d         *Design
	process   *tree.Process
	stateless bool
}

func (f *flow) isOwn(object *tree.Object) bool {
	return object.Class == syntax.Variable && object.Parent == tree.Decl(f.process) && object.Alias == nil
}

func (f *flow) read(e tree.Expr, assigned variables) {
	tree.Inspect(e, func(e tree.Expr) bool {
		switch e := e.(type) {
		case *tree.Call:
			f.stateless = f.stateless && f.d.isInert(e.Sub)
		case *tree.Ref:
			class := e.Object.Class
			f.stateless = f.stateless && (class == syntax.Constant || class == syntax.Signal || assigned[e.Object])
		case *tree.External, *tree.Deref, *tree.New:
			f.stateless = false
		case *tree.ArrayAttr:
			_, whole := e.Prefix.(*tree.Ref)
			return !whole
		}
		return f.stateless
	})
}

func (f *flow) statements(stmts []tree.Stmt, assigned variables) {
	for _, stmt := range stmts {
		if assignment, ok := stmt.(*tree.VariableAssign); ok {
			f.assignment(assignment, assigned)
			continue
		}
		tree.Expressions(stmt, func(e tree.Expr) { f.read(e, assigned) })
		switch stmt := stmt.(type) {
		case *tree.Assert, *tree.Force:
			f.stateless = false
		case *tree.Loop:
			f.statements(stmt.Stmts, maps.Clone(assigned))
		case *tree.If:
			var arms [][]tree.Stmt
			for _, branch := range stmt.Branches {
				arms = append(arms, branch.Stmts)
			}
			if stmt.Branches[len(arms)-1].Condition != nil {
				arms = append(arms, nil)
			}
			f.alternatives(arms, assigned)
		case *tree.Case:
			var arms [][]tree.Stmt
			for _, arm := range stmt.Arms {
				arms = append(arms, arm.Stmts)
			}
			f.alternatives(arms, assigned)
		}
	}
}

func (f *flow) assignment(stmt *tree.VariableAssign, assigned variables) {
	f.read(stmt.Value, assigned)
	if target, whole := stmt.Target.(*tree.Ref); whole && f.isOwn(target.Object) {
		assigned[target.Object] = true
	} else {
		f.read(stmt.Target, assigned)
	}
}

func (f *flow) alternatives(arms [][]tree.Stmt, assigned variables) {
	outcomes := make([]variables, len(arms))
	for i, arm := range arms {
		outcomes[i] = maps.Clone(assigned)
		f.statements(arm, outcomes[i])
	}
	for _, outcome := range outcomes[:min(len(outcomes), 1)] {
		for v := range outcome {
			if !slices.ContainsFunc(outcomes, func(other variables) bool { return !other[v] }) {
				assigned[v] = true
			}
		}
	}
}
