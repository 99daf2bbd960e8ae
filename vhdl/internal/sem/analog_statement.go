package sem

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// analogStatement checks a simultaneous or a concurrent break statement.
func (c *checker) analogStatement(stmt syntax.Stmt, sym *symbol, named tree.Named) tree.Concurrent {
	if _, inEntity := c.owner.(*tree.Entity); inEntity {
		c.errorf(stmt, "this statement belongs in an architecture, not in an entity")
		return nil
	}
	s, isBreak := stmt.(*syntax.Break)
	if !isBreak {
		return c.simultaneous(stmt)
	}
	p := &tree.Process{Named: named, Sensitive: true, Sensitivity: c.sensitivityList(s.On)}
	inner := c.enterProcess(sym, p)
	inner.scope = c.scope
	body := inner.breakStatement(s)
	if condition := body.Branches[0].Condition; s.On == nil && condition != nil {
		p.Sensitivity = c.signalsIn(condition)
	}
	p.Stmts = []tree.Stmt{body}
	c.finishProcess(p)
	return p
}

// breakStatement makes the assignments by which a break statement tells the solver
// of its values. The solver sees any other discontinuity without being told.
func (c *checker) breakStatement(s *syntax.Break) *tree.If {
	branch := tree.Branch{Condition: c.condition(s.When)}
	if branch.Condition == nil {
		branch.Condition = c.boolean(s, true)
	}
	if c.process == nil && s.Elements != nil {
		c.errorf(s, "a break statement that gives values outside a process is not implemented")
		return &tree.If{Loc: loc(s), Branches: []tree.Branch{branch}}
	}
	for _, e := range s.Elements {
		quantity := c.analogName(c.analyze(e.Quantity), "quantity")
		if isBad(quantity) {
			continue
		}
		if e.Selector != nil && c.files.Text(e.Selector.Span()) != c.files.Text(e.Quantity.Span()) {
			c.errorf(e.Selector, "a break that frees one quantity to give a value to another is not implemented")
		}
		t, boolean := actualSubtype(quantity, quantity.Type()), c.Standard.Boolean
		value := c.hiddenSignal(e.Quantity, t, zeroOf(s, t), &tree.Analog{Kind: tree.BreakValue})
		flag := c.hiddenSignal(e.Quantity, boolean, nil, &tree.Analog{Kind: tree.BreakFlag, Prefix: quantity, Args: []tree.Expr{value}})
		not := c.operation(tree.Not, s, boolean, constantParameter("x", boolean))
		assign := func(target, value tree.Expr) {
			branch.Stmts = append(branch.Stmts, &tree.SignalAssign{Loc: loc(s), Target: target, Waveform: []tree.WaveElement{{Value: value}}})
		}
		assign(value, c.assigned(c.analyze(e.Value), t))
		assign(flag, &tree.Call{Typed: typed(s, boolean), Sub: not.spec, Args: []tree.Expr{flag}})
	}
	return &tree.If{Loc: loc(s), Branches: []tree.Branch{branch}}
}

func (c *checker) simultaneous(stmt syntax.Stmt) *tree.Simultaneous {
	out := &tree.Simultaneous{Named: tree.Named{Loc: loc(stmt), Parent: c.owner}}
	unsure := *c
	unsure.certain = false
	each := func(stmts []syntax.Stmt) (list []*tree.Simultaneous) {
		for _, stmt := range stmts {
			list = append(list, unsure.simultaneous(stmt))
		}
		return list
	}
	switch s := stmt.(type) {
	case *syntax.Equation:
		out.Left, out.Right = c.equation(s)
	case *syntax.SimultaneousIf:
		for _, branch := range s.Branches {
			out.Branches = append(out.Branches, tree.SimultaneousBranch{Condition: c.condition(branch.Condition), Stmts: each(branch.Stmts)})
		}
	case *syntax.SimultaneousCase:
		sel := c.selection(s.X, false)
		for _, arm := range s.Arms {
			out.Branches = append(out.Branches, tree.SimultaneousBranch{Choices: sel.arm(arm.Choices), Stmts: each(arm.Stmts)})
		}
		sel.finish()
		out.Selector = sel.x
	case *syntax.Procedural:
		out.Procedure = c.procedural(s)
	}
	return out
}

// equation checks the two sides, the type of which comes from one that has only one.
func (c *checker) equation(s *syntax.Equation) (left, right tree.Expr) {
	l, r := c.analyze(s.Left), c.analyze(s.Right)
	if !c.needValue(l) || !c.needValue(r) {
		return bad(l), bad(r)
	}
	t := c.Standard.Real
	for _, m := range slices.Backward(slices.Concat(l.meanings, r.meanings)) {
		if !m.typ.Universal && isFloating(m.typ) {
			t = m.typ
		}
	}
	if t.Base.Nature != nil {
		c.errorf(s, "a terminal has no value").Hintf("declare an across quantity, or use its 'reference")
		return bad(l), bad(r)
	}
	if _, fits := c.fits(l, t); !fits && len(l.meanings) == 1 && tree.ClassOf(l.meanings[0].tree()) == syntax.Signal {
		c.errorf(l, "an equation is between real numbers, and this is of type %s", l.typeNames()).Hintf(`a signal is assigned with "<="`)
		return bad(l), bad(r)
	}
	if t.IsScalar() {
		t = t.Base
	}
	return c.value(l, t), c.value(r, t)
}

// procedural checks a simultaneous procedural statement.
func (c *checker) procedural(s *syntax.Procedural) *tree.Procedural {
	sym := &symbol{span: s.Span(), kind: labelKind, info: &label{stmt: s}}
	out := &tree.Procedural{Process: &tree.Process{Named: tree.Named{Loc: loc(s), Parent: c.owner}, Sensitive: true}}
	inner := c.enterProcess(sym, out.Process)
	inner.signals, inner.certain = c.signals, false
	inner.declareLabels(s.Stmts)
	inner.localDeclarations(s.Decls)
	assignedNames(s.Stmts, func(name *syntax.Ident) {
		found := inner.lookup(name.Name, nil)
		if len(found) != 1 || found[0].analogClass() != "quantity" {
			return
		}
		quantity := ref(name, found[0].object())
		t := actualSubtype(quantity, quantity.T)
		variable := &tree.Object{Named: inner.named(name), Class: syntax.Variable, Type: t, Bounds: c.elaborated(t), Init: zeroOf(name, t)}
		inner.declare(newSymbol(name, objectKind, variable))
		inner.list(variable)
		out.Quantities, out.Variables = append(out.Quantities, quantity), append(out.Variables, variable)
	})
	out.Process.Stmts = inner.statements(s.Stmts)
	return out
}

// assignedNames calls f with the name at the root of each variable assignment.
func assignedNames(stmts []syntax.Stmt, f func(*syntax.Ident)) {
	for _, stmt := range stmts {
		switch s := stmt.(type) {
		case *syntax.VariableAssign:
			if name := rootName(s.Target); name != nil {
				f(name)
			}
		case *syntax.If:
			for _, branch := range s.Branches {
				assignedNames(branch.Stmts, f)
			}
		case *syntax.Case:
			for _, arm := range s.Arms {
				assignedNames(arm.Stmts, f)
			}
		case *syntax.Loop:
			assignedNames(s.Stmts, f)
		}
	}
}
