package lower

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// A scalar variable of a process is transient if it is always assigned between a
// wait and a read. It can then live in a register, where constants fold through
// it, and where it is no state that would keep a clock from being skipped.

// bindTransients gives the transient variables of a process their registers.
func (c *coder) bindTransients(process *tree.Process) {
	transients, ok := c.p.transients[process]
	if !ok {
		transients = c.p.findTransients(process)
		c.p.transients[process] = transients
	}
	if len(transients) > 0 {
		c.scope = c.scope.dynamicChild(false)
	}
	for _, d := range transients {
		c.bind(d, object{home: inRegister, shape: c.shapeOf(d.Type), x: ir.Int(0), register: c.b.Var()})
	}
}

// variableSet is a set of up to 64 variables.
type variableSet uint64

// flow finds which of some variables may be read before they are assigned.
type flow struct {
	p       *Program
	members map[*tree.Object]variableSet
	kept    variableSet
}

func (p *Program) findTransients(process *tree.Process) (transients []*tree.Object) {
	var candidates []*tree.Object
	for _, d := range process.Decls {
		if o, ok := d.(*tree.Object); ok && o.Class == syntax.Variable && o.Alias == nil && o.Type.IsScalar() {
			candidates = append(candidates, o)
		}
	}
	for batch := range slices.Chunk(candidates, 64) {
		f := &flow{p: p, members: map[*tree.Object]variableSet{}}
		for i, d := range batch {
			f.members[d] = 1 << i
		}
		f.declarations(process.Decls)
		f.statements(process.Stmts, 0)
		for _, d := range batch {
			if f.kept&f.members[d] == 0 {
				transients = append(transients, d)
			}
		}
	}
	return transients
}

func (f *flow) read(e tree.Expr, assigned variableSet) {
	tree.Inspect(e, func(e tree.Expr) bool {
		if ref, ok := e.(*tree.Ref); ok {
			f.kept |= f.members[ref.Object] &^ assigned
		}
		return true
	})
}

// declarations keeps in memory every variable that a declaration names.
func (f *flow) declarations(decls []tree.Decl) {
	named := func(e tree.Expr) { f.read(e, 0) }
	for _, d := range flattened(decls) {
		for _, r := range listedRanges(d) {
			r.Operands(named)
		}
		switch d := d.(type) {
		case *tree.Object:
			named(d.Init)
			named(d.Alias)
			named(d.Path)
		case *tree.TypeDecl:
			if d.Type.Kind == tree.Protected {
				f.declarations(d.Type.Members())
			}
		case *tree.Subprogram:
			for _, param := range d.Params {
				named(param.Init)
			}
			if body := d.Body(); body != nil {
				f.declarations(body.Decls)
				tree.Walk(body.Stmts, func(s tree.Stmt) { tree.Expressions(s, named) })
			}
		}
	}
}

// statements returns the variables that are surely assigned after a list.
func (f *flow) statements(list []tree.Stmt, assigned variableSet) variableSet {
	for _, s := range list {
		assigned = f.statement(s, assigned)
	}
	return assigned
}

func (f *flow) statement(s tree.Stmt, assigned variableSet) variableSet {
	if assignment, ok := s.(*tree.VariableAssign); ok {
		if target, whole := assignment.Target.(*tree.Ref); whole {
			f.read(assignment.Value, assigned)
			return assigned | f.members[target.Object]
		}
	}
	if f.waits(s) {
		assigned = 0
	}
	tree.Expressions(s, func(e tree.Expr) { f.read(e, assigned) })
	after := ^variableSet(0)
	switch s := s.(type) {
	case *tree.Loop:
		f.statements(s.Stmts, assigned)
	case *tree.If:
		for _, branch := range s.Branches {
			after &= f.statements(branch.Stmts, assigned)
		}
		if s.Branches[len(s.Branches)-1].Condition != nil {
			after &= assigned
		}
		return after
	case *tree.Case:
		for _, arm := range s.Arms {
			after &= f.statements(arm.Stmts, assigned)
		}
		return after
	}
	return assigned
}

// waits reports whether a statement, other than a branch, may wait.
func (f *flow) waits(s tree.Stmt) bool {
	switch s := s.(type) {
	case *tree.CallStmt:
		return s.Call.Sub.Op == tree.NoOp && f.p.routine(s.Call.Sub).waits
	case *tree.Loop:
		return f.p.loopSummary(s).waits
	}
	_, ok := s.(*tree.Wait)
	return ok
}
