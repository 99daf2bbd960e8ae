package elab

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/kernel"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// A clockedTrigger is an entry of a sensitivity list, and the events on it that matter.
type clockedTrigger struct {
	index int
	edge  lower.Edge
}

// clocking is the analysis of a process of the form
//
//	if STEADY then STEADY; ... elsif EDGE then ...; end if; STEADY;
//
// What is steady reads only constants and signals of the sensitivity list, and
// only assigns signals. Unless one of those has changed or an edge has come, a run
// would just repeat the last assignments of the run before. With a delay, that
// has no effect only if no assignment of the run rejects another.
type clocking struct {
	d        *Design
	list     []tree.Expr
	triggers []clockedTrigger
	repeats  bool // something steady assigns

	// Of the steady signal assignments.
	targets         []tree.Expr
	delays, rewrite bool // one has a delay; one may follow another to the same signal
}

// clockedTriggers returns the events on which a clocked process must run, or nil for another process.
func (d *Design) clockedTriggers(p *tree.Process) []clockedTrigger {
	c := &clocking{d: d, list: p.Sensitivity}
	stmts := p.Stmts
	// An edge after something steady could override it until the next run.
	for len(stmts) > 0 && !c.repeats && c.isClockedIf(stmts[0]) {
		stmts = stmts[1:]
	}
	if len(stmts) == len(p.Stmts) || !c.areSteady(stmts) || c.delays && c.rewrite {
		return nil
	}
	return c.triggers
}

func (c *clocking) isClockedIf(stmt tree.Stmt) bool {
	choice, ok := stmt.(*tree.If)
	if !ok {
		return false
	}
	clocked := false
	for _, branch := range choice.Branches {
		switch {
		case c.needsEdge(branch.Condition):
			clocked = true
		case clocked || !c.isSteady(branch.Condition) || !c.areSteady(branch.Stmts):
			return false
		}
	}
	return clocked
}

// conjuncts returns the operands of a chain of "and".
func conjuncts(e tree.Expr) []tree.Expr {
	if call, ok := e.(*tree.Call); ok && call.Sub.Op == tree.And && len(call.Args) == 2 {
		return append(conjuncts(call.Args[0]), conjuncts(call.Args[1])...)
	}
	return []tree.Expr{e}
}

// needsEdge reports whether a condition holds only at an edge of a listed signal.
func (c *clocking) needsEdge(condition tree.Expr) bool {
	terms := conjuncts(condition)
	for _, term := range terms {
		clock, edge := edgeIn(term, terms)
		index := slices.IndexFunc(c.list, func(name tree.Expr) bool { return lower.SameValue(name, clock) })
		if index >= 0 && c.callsOnlyInert(condition) {
			c.triggers = append(c.triggers, clockedTrigger{index, edge})
			return true
		}
	}
	return false
}

func (c *clocking) callsOnlyInert(e tree.Expr) bool {
	inert := true
	tree.Inspect(e, func(e tree.Expr) bool {
		call, ok := e.(*tree.Call)
		inert = inert && (!ok || c.d.isInert(call.Sub))
		return inert
	})
	return inert
}

// edgeIn returns the signal whose event one of the terms of a conjunction asks for, or nil.
func edgeIn(term tree.Expr, terms []tree.Expr) (tree.Expr, lower.Edge) {
	switch term := term.(type) {
	case *tree.Call:
		if isBuiltin(term.Sub) && term.Sub.Name == "rising_edge" {
			return term.Args[0], lower.Rising
		}
		if isBuiltin(term.Sub) && term.Sub.Name == "falling_edge" {
			return term.Args[0], lower.Falling
		}
	case *tree.SignalAttr:
		if term.Attr == tree.Event {
			return term.Signal, levelIn(term.Signal, terms)
		}
	}
	return nil, lower.AnyEdge
}

// levelIn returns the edge that a term such as clk = '1' implies.
func levelIn(clock tree.Expr, terms []tree.Expr) lower.Edge {
	if t := clock.Type(); !kernel.IsLogic(t) && len(t.Base.Literals) != 2 {
		return lower.AnyEdge
	}
	for _, term := range terms {
		if call, ok := term.(*tree.Call); ok && call.Sub.Op == tree.Equal && lower.SameValue(call.Args[0], clock) {
			if level, ok := call.Args[1].(*tree.Int); ok {
				return [2]lower.Edge{lower.Falling, lower.Rising}[level.Value&1]
			}
		}
	}
	return lower.AnyEdge
}

func (c *clocking) isSteady(e tree.Expr) bool {
	steady := true
	tree.Inspect(e, func(e tree.Expr) bool {
		if index := slices.IndexFunc(c.list, func(name tree.Expr) bool { return lower.SameValue(name, e) }); index >= 0 {
			c.triggers = append(c.triggers, clockedTrigger{index: index})
			return false
		}
		switch e := e.(type) {
		case *tree.Call:
			steady = steady && c.d.isInert(e.Sub)
		case *tree.Ref:
			steady = steady && e.Object.Class == syntax.Constant
		case *tree.ArrayAttr:
			_, whole := e.Prefix.(*tree.Ref)
			return !whole
		case *tree.SignalAttr, *tree.External, *tree.Deref, *tree.New:
			steady = false
		}
		return steady
	})
	return steady
}

// isSteadyTarget reports whether a target is a name whose indexes are steady.
func (c *clocking) isSteadyTarget(target tree.Expr) bool {
	prefix := tree.Prefix(target)
	if prefix == nil {
		ref, ok := target.(*tree.Ref)
		return ok && !ref.Object.Shared
	}
	steady := c.isSteadyTarget(prefix)
	tree.Operands(target, func(e tree.Expr) { steady = steady && (e == prefix || c.isSteady(e)) })
	return steady
}

func (c *clocking) areSteady(stmts []tree.Stmt) bool {
	steady := true
	tree.Walk(stmts, func(stmt tree.Stmt) {
		var target tree.Expr
		switch stmt := stmt.(type) {
		case *tree.SignalAssign:
			target = stmt.Target
			steady = steady && len(stmt.Waveform) == 1 && stmt.Reject == nil
			c.delays = c.delays || steady && stmt.Waveform[0].After != nil
			c.rewrite = c.rewrite || slices.ContainsFunc(c.targets, func(other tree.Expr) bool { return mayOverlap(other, target) })
			c.targets = append(c.targets, target)
		case *tree.Loop:
			c.rewrite = true
		case *tree.VariableAssign:
			target = stmt.Target
		case *tree.If, *tree.Case:
		default:
			steady = false
		}
		c.repeats = c.repeats || target != nil
		tree.Expressions(stmt, func(e tree.Expr) {
			steady = steady && (e == target && c.isSteadyTarget(e) || e != target && c.isSteady(e))
		})
	})
	return steady
}

// mayOverlap reports whether two targets may be parts of one signal.
func mayOverlap(x, y tree.Expr) bool {
	root := func(e tree.Expr) *tree.Object {
		for tree.Prefix(e) != nil {
			e = tree.Prefix(e)
		}
		if ref, ok := e.(*tree.Ref); ok && ref.Object.Alias == nil {
			return ref.Object
		}
		return nil
	}
	return root(x) == nil || root(y) == nil || root(x) == root(y)
}
