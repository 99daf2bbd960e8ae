package sem

import (
	"fmt"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// signalSet collects the longest static prefixes of names of signals.
type signalSet struct {
	*checker
	floor level // what counts as static
	names []tree.Expr
	seen  map[signalKey]bool
}

// signalKey identifies a signal, or a part of one whose indexes are literals.
type signalKey struct {
	object *tree.Object
	path   string
}

func (c *checker) newSignalSet(floor level) *signalSet {
	return &signalSet{checker: c, floor: floor, seen: map[signalKey]bool{}}
}

func keyOf(name tree.Expr) (key signalKey, ok bool) {
	var path []byte
	for ; tree.Prefix(name) != nil; name = tree.Prefix(name) {
		cell, ok := cellOf(tree.Prefix(name).Type(), name)
		if !ok {
			return key, false
		}
		path = fmt.Appendf(path, "%T%d:%d", name, cell.low, cell.high)
	}
	o := rootObject(name)
	return signalKey{o, string(path)}, o != nil
}

func (s *signalSet) add(name tree.Expr) {
	if isContinuous(name) {
		return
	}
	name = s.staticPrefix(name, s.floor)
	if o := rootObject(name); o != nil && o.Role == tree.Parameter && s.floor == global {
		return // the call accounts for the actual
	}
	if key, ok := keyOf(name); ok {
		if s.seen[key] {
			return
		}
		s.seen[key] = true
	}
	s.names = append(s.names, name)
}

// list returns the names, less the parts of signals that are there whole.
func (s *signalSet) list() []tree.Expr {
	return slices.DeleteFunc(s.names, func(name tree.Expr) bool {
		return tree.Prefix(name) != nil && s.seen[signalKey{object: rootObject(name)}]
	})
}

// addRead adds the signals that evaluating e reads (IEEE 1076-2008, 10.2).
func (s *signalSet) addRead(e tree.Expr) {
	tree.Inspect(e, func(x tree.Expr) bool {
		if _, ok := x.(*tree.ArrayAttr); ok || s.boundsOnly[x] {
			return false
		}
		if tree.ClassOf(x) != syntax.Signal {
			return true
		}
		s.add(x)
		s.addIndexes(x)
		return false
	})
}

// addIndexes adds the signals that are read to find what a target names.
func (s *signalSet) addIndexes(target tree.Expr) {
	for _, name := range targetNames(target) {
		for prefix := tree.Prefix(name); prefix != nil; name, prefix = prefix, tree.Prefix(prefix) {
			tree.Operands(name, func(x tree.Expr) {
				if x != prefix {
					s.addRead(x)
				}
			})
		}
	}
}

// actuals calls f for each actual of a call, or of a part of a parameter.
func actuals(call *tree.Call, f func(formal *tree.Object, actual tree.Expr)) {
	for i, arg := range call.Args {
		if parts, ok := arg.(*tree.Associated); ok {
			tree.Operands(parts, func(x tree.Expr) { f(call.Sub.Params[i], x) })
		} else {
			f(call.Sub.Params[i], arg)
		}
	}
}

// addReadBy adds the signals that one statement reads, apart from those within it.
func (s *signalSet) addReadBy(stmt tree.Stmt) {
	var target tree.Expr
	switch stmt := stmt.(type) {
	case *tree.SignalAssign:
		target = stmt.Target
	case *tree.Force:
		target = stmt.Target
	case *tree.CallStmt:
		actuals(stmt.Call, func(formal *tree.Object, actual tree.Expr) {
			if formal.Mode == syntax.Out {
				s.addIndexes(actual)
			} else {
				s.addRead(actual)
			}
		})
		return
	}
	tree.Expressions(stmt, func(x tree.Expr) {
		if x == target {
			s.addIndexes(x)
		} else {
			s.addRead(x)
		}
	})
}

// signalsIn returns the sensitivity set of an expression.
func (c *checker) signalsIn(e tree.Expr) []tree.Expr {
	s := c.newSignalSet(perCall)
	s.addRead(e)
	return s.list()
}

// signalsReadBy returns the sensitivity set of the equivalent of a concurrent statement.
func (c *checker) signalsReadBy(stmts []tree.Stmt) []tree.Expr {
	s := c.newSignalSet(global)
	tree.Walk(stmts, s.addReadBy)
	return s.list()
}

// allSignalsReadBy returns the sensitivity set of process (all), which looks into
// the subprograms that it calls, except those of packages (IEEE 1076-2008, 11.3).
func (c *checker) allSignalsReadBy(stmts []tree.Stmt) []tree.Expr {
	s := c.newSignalSet(global)
	visited := map[*tree.Subprogram]bool{}
	queue := [][]tree.Stmt{stmts}
	noteCalls := func(e tree.Expr) {
		tree.Inspect(e, func(x tree.Expr) bool {
			call, ok := x.(*tree.Call)
			if !ok || call.Sub.Op != tree.NoOp || visited[call.Sub] || isInLibraryPackage(call.Sub) {
				return true
			}
			if visited[call.Sub] = true; call.Sub.Body() != nil {
				queue = append(queue, initialValues(call.Sub.Body().Decls), call.Sub.Body().Stmts)
			}
			return true
		})
	}
	for i := 0; i < len(queue); i++ {
		tree.Walk(queue[i], func(stmt tree.Stmt) {
			s.addReadBy(stmt)
			tree.Expressions(stmt, noteCalls)
		})
	}
	return s.list()
}

// initialValues returns statements that evaluate what the declarations of objects do.
func initialValues(decls []tree.Decl) []tree.Stmt {
	var stmts []tree.Stmt
	for _, decl := range decls {
		if o, ok := decl.(*tree.Object); ok && o.Init != nil {
			stmts = append(stmts, &tree.Return{Value: o.Init})
		}
	}
	return stmts
}

func isInLibraryPackage(decl tree.Decl) bool {
	for decl.Head().Parent != nil {
		decl = decl.Head().Parent
	}
	switch decl.(type) {
	case *tree.Package, *tree.PackageBody:
		return true
	}
	return false
}

// drivenBy returns the signals for which a process has drivers (IEEE 1076-2008, 14.7.2).
func (c *checker) drivenBy(p *tree.Process) []tree.Expr {
	s := c.newSignalSet(global)
	s.addDriven(p.Decls, p.Stmts)
	return s.list()
}

func (s *signalSet) addDriven(decls []tree.Decl, stmts []tree.Stmt) {
	for _, decl := range decls {
		switch decl := decl.(type) {
		case *tree.Subprogram:
			if body := decl.Body(); body != nil {
				s.addDriven(body.Decls, body.Stmts)
			}
		case *tree.PackageBody:
			s.addDriven(decl.Decls, nil)
		}
	}
	tree.Walk(stmts, func(stmt tree.Stmt) {
		switch stmt := stmt.(type) {
		case *tree.SignalAssign:
			for _, name := range targetNames(stmt.Target) {
				s.add(name)
			}
		case *tree.CallStmt:
			actuals(stmt.Call, func(formal *tree.Object, actual tree.Expr) {
				if formal.Class == syntax.Signal && formal.Mode != syntax.In {
					s.add(actual)
				}
			})
		}
	})
}

// checkSensitivity warns of a process that reads a signal, other than on a clock
// edge, that it is not sensitive to. It then simulates unlike its hardware.
func (c *checker) checkSensitivity(p *tree.Process) {
	if len(p.Drives) == 0 || len(p.Sensitivity) == 1 && isLevelTest(p) {
		return
	}
	listed := map[*tree.Object]bool{nil: true}
	for _, name := range p.Sensitivity {
		if isBad(name) {
			return
		}
		listed[trueObject(name)] = true
	}
	s := c.newSignalSet(global)
	if s.addUnclocked(p.Stmts) {
		// What follows or precedes the clocked part of a process is often meant to be late.
		s = c.newSignalSet(global)
		for _, stmt := range p.Stmts {
			if c.newSignalSet(global).addUnclocked([]tree.Stmt{stmt}) {
				s.addUnclocked([]tree.Stmt{stmt})
			}
		}
	}
	var missing []string
	var first tree.Expr
	for _, name := range s.names {
		if o := trueObject(name); !listed[o] && o.Implicit == nil {
			if listed[o], missing = true, append(missing, quote(o.Name)); first == nil {
				first = name
			}
		}
	}
	if missing != nil {
		c.warnf(first, "the sensitivity list lacks %s", enumerate(missing, "and")).
			Hintf("the process does not run when this changes").Notef(p.Sensitivity[0].Span(), "the list is here")
	}
}

// isLevelTest reports whether a process is all one if statement on its one
// signal, which makes that a clock.
func isLevelTest(p *tree.Process) bool {
	if len(p.Stmts) != 1 {
		return false
	}
	test, ok := p.Stmts[0].(*tree.If)
	if !ok || len(test.Branches) != 1 {
		return false
	}
	call, ok := test.Branches[0].Condition.(*tree.Call)
	return ok && len(call.Args) == 2 && isLiteral(call.Args[1]) && trueObject(call.Args[0]) == trueObject(p.Sensitivity[0])
}

// addUnclocked adds the signals that are read other than under a test for an edge, and reports whether there is one.
func (s *signalSet) addUnclocked(stmts []tree.Stmt) (clocked bool) {
	for _, stmt := range stmts {
		switch stmt := stmt.(type) {
		case *tree.Assert:
		case *tree.If:
			for _, branch := range stmt.Branches {
				if clock := edgeIn(branch.Condition); clock != nil {
					s.add(clock)
					clocked = true
					continue
				}
				s.addRead(branch.Condition)
				clocked = s.addUnclocked(branch.Stmts) || clocked
			}
		case *tree.Case:
			s.addRead(stmt.X)
			for _, arm := range stmt.Arms {
				clocked = s.addUnclocked(arm.Stmts) || clocked
			}
		case *tree.Loop:
			s.addReadBy(stmt)
			clocked = s.addUnclocked(stmt.Stmts) || clocked
		default:
			s.addReadBy(stmt)
		}
	}
	return clocked
}

// edgeIn returns the signal whose events a condition tests, or nil.
func edgeIn(condition tree.Expr) (clock tree.Expr) {
	tree.Inspect(condition, func(x tree.Expr) bool {
		switch x := x.(type) {
		case *tree.SignalAttr:
			clock = x.Signal
		case *tree.Ref:
			if implicit := x.Object.Implicit; implicit != nil && implicit.Attr == tree.Stable {
				clock = implicit.Signal
			}
		case *tree.Call:
			if len(x.Args) > 0 && x.Sub.Params[0].Class == syntax.Signal {
				clock = x.Args[0]
			}
		}
		return clock == nil
	})
	return clock
}
