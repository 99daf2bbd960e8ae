package sem

import (
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// label is what the checker knows of a labelled statement.
type label struct {
	stmt     syntax.Stmt
	bodies   []*blockBody // of a block or generate statement
	instance *instance
	spec     *componentSpec // the configuration specification that names it
}

// loop is a loop statement around a place.
type loop struct {
	*tree.Loop
	label *syntax.Ident
	outer *loop
}

// declareLabels declares the labels of statements, as if at the start of the region (IEEE 1076-2008, 12.2).
func (c *checker) declareLabels(stmts []syntax.Stmt) {
	for _, stmt := range stmts {
		if id := stmt.Head().Label; id != nil {
			c.declareLabel(id, stmt)
		}
		switch stmt := stmt.(type) {
		case *syntax.If:
			for _, branch := range stmt.Branches {
				c.declareLabels(branch.Stmts)
			}
		case *syntax.Case:
			for _, arm := range stmt.Arms {
				c.declareLabels(arm.Stmts)
			}
		case *syntax.Loop:
			c.declareLabels(stmt.Stmts)
		}
	}
}

func (c *checker) declareLabel(id *syntax.Ident, stmt syntax.Stmt) {
	named := c.named(id)
	sym := newSymbol(id, labelKind, &named)
	sym.info = &label{stmt: stmt}
	c.labels[id] = sym
	if earlier := c.scope.names[id.Name]; len(earlier) > 0 && earlier[0].kind == labelKind && (c.sub != nil || c.process != nil) {
		c.tolerate(id, "label %s is used twice in one process or subprogram", quote(id.Name)).Cite("12.3")
		return
	}
	c.declare(sym)
}

// labelOf returns the symbol of a statement's label, or a nameless one.
func (c *checker) labelOf(stmt syntax.Stmt) *symbol {
	if id := stmt.Head().Label; id != nil {
		return c.labels[id]
	}
	return &symbol{span: stmt.Span(), kind: labelKind, info: &label{stmt: stmt}}
}

// statements checks sequential statements.
func (c *checker) statements(stmts []syntax.Stmt) []tree.Stmt {
	var list []tree.Stmt
	for _, stmt := range stmts {
		if out := c.statement(stmt); out != nil {
			list = append(list, out)
		}
	}
	return list
}

// statement returns nil for a statement that does nothing, or is in error.
func (c *checker) statement(stmt syntax.Stmt) tree.Stmt {
	switch s := stmt.(type) {
	case *syntax.Wait:
		return c.waitStatement(s)
	case *syntax.Assert:
		return c.assertion(s)
	case *syntax.SignalAssign:
		return c.signalAssignment(s, false)
	case *syntax.VariableAssign:
		return c.variableAssignment(s)
	case *syntax.Force:
		return c.force(s)
	case *syntax.Release:
		target := c.objectName(c.analyze(s.Target), syntax.Signal, nil)
		return &tree.Force{Loc: loc(s), Target: target, Mode: c.forceMode(target, s.Mode)}
	case *syntax.ProcedureCall:
		if call := c.procedureCall(s.Call); call != nil {
			return &tree.CallStmt{Loc: loc(s), Call: call}
		}
	case *syntax.If:
		out := &tree.If{Loc: loc(s)}
		for _, branch := range s.Branches {
			out.Branches = append(out.Branches, tree.Branch{Condition: c.condition(branch.Condition), Stmts: c.statements(branch.Stmts)})
		}
		return out
	case *syntax.Case:
		sel, out := c.selection(s.X, s.Matching), &tree.Case{Loc: loc(s)}
		for _, arm := range s.Arms {
			out.Arms = append(out.Arms, tree.Arm{Choices: sel.arm(arm.Choices), Stmts: c.statements(arm.Stmts)})
		}
		return sel.complete(out)
	case *syntax.Loop:
		return c.loopStatement(s)
	case *syntax.LoopControl:
		return c.loopControl(s)
	case *syntax.Return:
		return c.returnStatement(s)
	case *syntax.Break:
		return c.breakStatement(s)
	}
	return nil
}

// complete finishes the check of a selection, and the statement whose arms it has checked.
func (s *selection) complete(out *tree.Case) *tree.Case {
	s.finish()
	out.X, out.Matching, out.Dynamic = s.x, s.matching, s.dynamic
	return out
}

// delay checks a time that cannot be negative. It returns nil for nil.
func (c *checker) delay(e syntax.Expr) tree.Expr {
	x := c.optional(e, c.Standard.Time)
	if n, ok := x.(*tree.Int); ok && n.Value < 0 {
		c.willFail(e, "a delay cannot be negative")
	}
	return x
}

func (c *checker) waitStatement(s *syntax.Wait) tree.Stmt {
	switch sub := c.sub; {
	case sub == nil && c.process.Sensitive:
		c.errorf(s, "a process with a sensitivity list cannot have a wait statement").Cite("11.3")
	case sub == nil:
	case sub.Result != nil:
		c.errorf(s, "a function cannot have a wait statement").Cite("10.2")
	case innermost[*tree.Type](sub.Subprogram) != nil:
		c.errorf(s, "a protected type cannot have a wait statement").Cite("10.2")
	case sub.waits == nil:
		sub.waits = s
	}
	out := &tree.Wait{Loc: loc(s), On: c.sensitivityList(s.On), Until: c.condition(s.Until), For: c.delay(c.inSeconds(s.For))}
	if s.On == nil && out.Until != nil {
		out.On = c.signalsIn(out.Until)
	}
	return out
}

func (c *checker) sensitivityList(names []syntax.Expr) []tree.Expr {
	var list []tree.Expr
	for _, name := range names {
		signal := c.staticSignal(c.analyze(name), nil)
		c.checkReadable(signal)
		list = append(list, signal)
	}
	return list
}

func (c *checker) assertion(s *syntax.Assert) tree.Stmt {
	std := c.Standard
	out := &tree.Assert{
		Loc: loc(s), Condition: c.condition(s.Condition),
		Report: c.optional(s.Report, std.String), Severity: c.optional(s.Severity, std.SeverityLevel),
	}
	switch {
	case out.Severity != nil:
	case out.Condition == nil:
		out.Severity = integer(s, std.SeverityLevel, severityNote)
	default:
		out.Severity = integer(s, std.SeverityLevel, severityError)
	}
	return out
}

// iterator declares the parameter of a loop or generate statement in the scope of c.
func (c *checker) iterator(name *syntax.Ident, e syntax.Expr, role tree.Role) (*tree.Object, *tree.Range) {
	reveal := c.hide(name)
	o := &tree.Object{Named: c.named(name), Class: syntax.Constant, Role: role, Type: c.discreteSubtype(e)}
	reveal()
	c.declare(newSymbol(name, objectKind, o))
	if o.Type == invalid {
		return o, badRange(e)
	}
	c.listed[o.Type.Range] = true
	return o, o.Type.Range
}

func (c *checker) loopStatement(s *syntax.Loop) tree.Stmt {
	out := &tree.Loop{Loc: loc(s), While: c.condition(s.While)}
	inner := c.at(&scope{parent: c.scope, owner: c.labelOf(s)})
	inner.loop = &loop{out, s.Label, c.loop}
	if s.Label != nil {
		inner.scope.add(inner.scope.owner) // in case the label is one of several
	}
	if s.Param != nil {
		inner.scope = &scope{parent: inner.scope, owner: inner.scope.owner}
		out.Param, out.Range = inner.iterator(s.Param, s.Range, tree.LoopParameter)
	}
	out.Stmts = inner.statements(s.Stmts)
	return out
}

func (c *checker) loopControl(s *syntax.LoopControl) tree.Stmt {
	target := c.loop
	for s.Loop != nil && target != nil && (target.label == nil || target.label.Name != s.Loop.Name) {
		target = target.outer
	}
	when := c.condition(s.When)
	switch {
	case target != nil:
		return &tree.LoopControl{Loc: loc(s), Exit: s.Exit, Loop: target.Loop, When: when}
	case s.Loop != nil:
		c.errorf(s.Loop, "%s is not the label of a loop around this statement", quote(s.Loop.Name)).Cite("10.11")
	default:
		c.errorf(s, "this statement must be within a loop").Cite("10.11")
	}
	return nil
}

func (c *checker) returnStatement(s *syntax.Return) tree.Stmt {
	out := &tree.Return{Loc: loc(s)}
	switch {
	case c.sub == nil:
		c.errorf(s, "only a subprogram can have a return statement").Cite("10.13")
	case c.sub.Result == nil && s.Value != nil:
		c.errorf(s.Value, "a procedure cannot return a value").Cite("10.13")
	case c.sub.Result != nil && s.Value == nil:
		c.errorf(s, "function %s must return a value of type %s", quote(c.sub.Name), c.sub.Result.Name).Cite("10.13")
	case s.Value != nil:
		out.Value = c.assigned(c.analyze(s.Value), c.sub.Result)
	}
	return out
}
