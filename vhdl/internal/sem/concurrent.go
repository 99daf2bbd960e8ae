package sem

import (
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// blockBody is a block statement, or one body of a generate statement.
type blockBody struct {
	*tree.Block
	label *syntax.Ident // of an alternative; may be nil
	inner *checker
}

// enterRegion is like enter for a construct with concurrent statements.
func (c *checker) enterRegion(owner *symbol, r *tree.Region) *checker {
	inner := c.enter(owner, &r.Decls)
	inner.signals = inner.decls
	return inner
}

// region checks the declarations and statements of the construct that c is within.
func (c *checker) region(r *tree.Region, decls []syntax.Decl, stmts []syntax.Stmt) {
	c.declareLabels(stmts)
	if _, isEntity := c.owner.(*tree.Entity); isEntity {
		c.declarations(decls)
	} else {
		c.localDeclarations(decls)
	}
	// A nested statement may be that of an instance, whose labels are the same.
	labels := make([]*symbol, len(stmts))
	for i, stmt := range stmts {
		labels[i] = c.labelOf(stmt)
	}
	for i, stmt := range stmts {
		if out := c.concurrent(stmt, labels[i]); out != nil {
			r.Stmts = append(r.Stmts, out)
		}
	}
}

// concurrent checks a concurrent statement. It returns nil after an error.
func (c *checker) concurrent(stmt syntax.Stmt, sym *symbol) tree.Concurrent {
	named := tree.Named{Loc: loc(sym), Name: sym.name, Parent: c.owner}
	switch s := stmt.(type) {
	case *syntax.Process:
		return c.processStatement(s, sym, named)
	case *syntax.Concurrent:
		if name := c.bareComponent(s); name != nil {
			aspect := &syntax.UnitAspect{Loc: syntax.Loc(name.Span()), Name: name}
			return c.instantiation(&syntax.Instance{StmtHead: s.StmtHead, Unit: aspect}, sym, named)
		}
		return c.equivalentProcess(s, sym, named)
	case *syntax.Block:
		return c.blockStatement(s, sym, named)
	case *syntax.Instance:
		return c.instantiation(s, sym, named)
	case *syntax.ForGenerate:
		return c.forGenerate(s, sym, named)
	case *syntax.IfGenerate:
		return c.ifGenerate(s, sym, named)
	case *syntax.CaseGenerate:
		return c.caseGenerate(s, sym, named)
	}
	return c.analogStatement(stmt, sym, named)
}

// bareComponent returns the name in "label : name;" if that is of a component.
func (c *checker) bareComponent(s *syntax.Concurrent) syntax.Expr {
	call, ok := s.Stmt.(*syntax.ProcedureCall)
	if ok && s.Label != nil && !s.Postponed && lastName(call.Call) != nil && c.analyze(call.Call).is(componentKind) {
		return call.Call
	}
	return nil
}

func (c *checker) enterProcess(sym *symbol, p *tree.Process) *checker {
	sym.decl = p
	inner := c.enter(sym, &p.Decls)
	inner.process, inner.signals = p, inner.decls
	return inner
}

func (c *checker) processStatement(s *syntax.Process, sym *symbol, named tree.Named) *tree.Process {
	p := &tree.Process{Named: named, Postponed: s.Postponed, Sensitive: s.All || s.Sensitivity != nil}
	p.Sensitivity = c.sensitivityList(s.Sensitivity)
	inner := c.enterProcess(sym, p)
	inner.declareLabels(s.Stmts)
	inner.localDeclarations(s.Decls)
	inner.certain = false
	before := c.diags.ErrorCount()
	p.Stmts = inner.statements(s.Stmts)
	c.finishProcess(p)
	switch {
	case c.diags.ErrorCount() > before:
	case s.All:
		p.Sensitivity = c.allSignalsReadBy(p.Stmts)
	case p.Sensitive:
		c.checkSensitivity(p)
	case !maySuspend(p.Stmts):
		c.warnf(p, "this process never suspends").Hintf("give it a sensitivity list or a wait statement")
	}
	return p
}

func maySuspend(stmts []tree.Stmt) (may bool) {
	tree.Walk(stmts, func(stmt tree.Stmt) {
		switch stmt.(type) {
		case *tree.Wait, *tree.CallStmt:
			may = true
		}
	})
	return may
}

func (c *checker) finishProcess(p *tree.Process) {
	p.Drives = c.drivenBy(p)
	if _, inEntity := c.owner.(*tree.Entity); inEntity && len(p.Drives) > 0 {
		c.errorf(p.Drives[0], "a statement of an entity cannot assign a signal").Cite("3.2.4")
	}
}

// equivalentProcess checks a concurrent assertion, procedure call or signal assignment (IEEE 1076-2008, 11.4 to 11.6).
func (c *checker) equivalentProcess(s *syntax.Concurrent, sym *symbol, named tree.Named) *tree.Process {
	p := &tree.Process{Named: named, Postponed: s.Postponed}
	inner := c.enterProcess(sym, p)
	inner.scope = c.scope
	var stmt tree.Stmt
	if assignment, ok := s.Stmt.(*syntax.SignalAssign); ok {
		stmt = inner.signalAssignment(assignment, true)
	} else {
		inner.certain = false
		stmt = inner.statement(s.Stmt)
	}
	if stmt != nil {
		p.Stmts = []tree.Stmt{stmt}
	}
	if assertion, ok := stmt.(*tree.Assert); ok {
		p.Sensitivity = c.signalsIn(assertion.Condition)
	} else {
		p.Sensitivity = c.signalsReadBy(p.Stmts)
	}
	p.Sensitive = true
	c.finishProcess(p)
	return p
}

func (c *checker) blockStatement(s *syntax.Block, sym *symbol, named tree.Named) *tree.Block {
	b := &tree.Block{Named: named}
	sym.decl = b
	inner := c.enterRegion(sym, &b.Region)
	sym.info.(*label).bodies = []*blockBody{{Block: b, inner: inner}}
	actuals := &genericMap{site: c, at: sym, list: s.GenericMap}
	b.Generics = inner.generics(s.Generics, actuals)
	b.GenericMap = c.associate(b.Generics, c.arguments(actuals.constants), callSite{sym, "block", sym.name, tree.Generic})
	b.Ports = inner.interfaceList(s.Ports, tree.Port)
	b.PortMap = c.associate(b.Ports, c.arguments(s.PortMap), callSite{sym, "block", sym.name, tree.Port})
	if s.Guard != nil {
		c.guard(s.Guard, inner)
	}
	inner.region(&b.Region, s.Decls, s.Stmts)
	return b
}

// guard declares the signal GUARD of a block.
func (c *checker) guard(e syntax.Expr, inner *checker) {
	value := c.condition(e)
	name := &syntax.Ident{Loc: syntax.Loc(e.Span()), Name: "guard"}
	o := &tree.Object{
		Named: inner.named(name), Class: syntax.Signal, Type: c.Standard.Boolean,
		Implicit: &tree.Implicit{Attr: tree.Guard, Value: value, Sensitivity: c.signalsIn(value)},
	}
	inner.declare(newSymbol(name, objectKind, o))
	inner.list(o)
}

// enterGenerate starts one body of the generate statement that sym labels.
func (c *checker) enterGenerate(sym *symbol, body *syntax.GenerateBody) *blockBody {
	b := &blockBody{Block: &tree.Block{Named: *sym.decl.Head()}, label: body.Label}
	b.inner = c.enterRegion(sym, &b.Region)
	b.inner.owner, b.inner.certain = b.Block, false
	info := sym.info.(*label)
	for _, other := range info.bodies {
		if body.Label != nil && other.label != nil && other.label.Name == body.Label.Name {
			c.errorf(body.Label, "two alternatives have the label %s", quote(body.Label.Name)).Cite("11.8")
		}
	}
	info.bodies = append(info.bodies, b)
	return b
}

func (c *checker) generateBody(sym *symbol, body *syntax.GenerateBody) *tree.Block {
	b := c.enterGenerate(sym, body)
	b.inner.region(&b.Region, body.Decls, body.Stmts)
	return b.Block
}

func (c *checker) forGenerate(s *syntax.ForGenerate, sym *symbol, named tree.Named) *tree.ForGenerate {
	g := &tree.ForGenerate{Named: named}
	sym.decl = g
	b := c.enterGenerate(sym, s.Body)
	g.Param, g.Range = b.inner.iterator(s.Param, s.Range, tree.GenerateParameter)
	if c.rangeLevel(g.Range) == dynamic {
		c.errorf(s.Range, "the range of a generate statement must be static").Cite("11.8")
	}
	b.inner.region(&b.Region, s.Body.Decls, s.Body.Stmts)
	g.Body = b.Block
	return g
}

func (c *checker) ifGenerate(s *syntax.IfGenerate, sym *symbol, named tree.Named) *tree.IfGenerate {
	g := &tree.IfGenerate{Named: named}
	sym.decl = g
	for _, body := range s.Bodies {
		condition := c.condition(body.Condition)
		if condition != nil {
			c.needStatic(condition, "the condition of a generate statement", "11.8")
		}
		g.Alternatives = append(g.Alternatives, tree.Alternative{Condition: condition, Body: c.generateBody(sym, body)})
	}
	return g
}

func (c *checker) caseGenerate(s *syntax.CaseGenerate, sym *symbol, named tree.Named) *tree.CaseGenerate {
	sel := c.selection(s.X, false)
	c.needStatic(sel.x, "the expression of a generate statement", "11.8")
	g := &tree.CaseGenerate{Named: named, X: sel.x}
	sym.decl = g
	for _, body := range s.Bodies {
		g.Alternatives = append(g.Alternatives, tree.Alternative{Choices: sel.arm(body.Choices), Body: c.generateBody(sym, body)})
	}
	sel.finish()
	return g
}
