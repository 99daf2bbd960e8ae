package lower

import (
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// summary is what some code may do, itself or through the subprograms that it calls.
type summary struct {
	waits   bool
	signals bool // it uses one, or waits
	cost    int  // its own size, in nodes of the tree
	calls   []*tree.Subprogram
}

// routine is what is known of a subprogram.
type routine struct {
	summary
	isProcedure bool
	unit        *tree.Package // if built in
	intrinsic   intrinsic
	measured    bool // cost and nests are set
	nests       bool // it declares something that can be called

	callers  []*routine // while the summaries are being found
	building int        // how many times it is being built just now
	copies   map[*Scope]int
}

func (s *summary) expr(e tree.Expr) {
	tree.Inspect(e, func(e tree.Expr) bool {
		s.cost++
		switch e := e.(type) {
		case *tree.Ref:
			s.signals = s.signals || e.Object.Class == syntax.Signal
		case *tree.External:
			s.signals = true
		case *tree.Call:
			if e.Sub.Op == tree.NoOp {
				s.calls = append(s.calls, e.Sub)
			}
		}
		return true
	})
}

func (s *summary) statements(list []tree.Stmt) {
	tree.Walk(list, func(stmt tree.Stmt) {
		s.cost++
		if _, ok := stmt.(*tree.Wait); ok {
			s.waits, s.signals = true, true
		}
		tree.Expressions(stmt, s.expr)
	})
}

// include adds what a callee may do, and reports whether that was news.
func (s *summary) include(callee *routine) bool {
	waits, signals := s.waits || callee.waits && callee.isProcedure, s.signals || callee.signals
	news := waits != s.waits || signals != s.signals
	s.waits, s.signals = waits, signals
	return news
}

func (p *Program) summarise(list []tree.Stmt) *summary {
	s := &summary{}
	s.statements(list)
	for _, sub := range s.calls {
		s.include(p.routine(sub))
	}
	return s
}

func (p *Program) loopSummary(loop *tree.Loop) *summary {
	s := p.loops[loop]
	if s == nil {
		s = p.summarise(loop.Stmts)
		p.loops[loop] = s
	}
	return s
}

// measure looks at the body of a subprogram.
func (r *routine) measure(sub *tree.Subprogram) {
	if r.measured || sub.Body() == nil {
		return
	}
	r.measured = true
	r.statements(sub.Body().Stmts)
	for _, d := range flattened(sub.Body().Decls) {
		r.cost++
		for _, bound := range listedRanges(d) {
			bound.Operands(r.expr)
		}
		switch d := d.(type) {
		case *tree.Object:
			r.expr(d.Init)
			r.expr(d.Alias)
			r.expr(d.Path)
		case *tree.Subprogram:
			r.nests = true
		case *tree.TypeDecl:
			r.nests = r.nests || d.Type.Kind == tree.Protected
		}
	}
}

// routine returns what is known of a subprogram. The first time, it looks at all
// that this can call, and then spreads what it found from callees to callers.
func (p *Program) routine(sub *tree.Subprogram) *routine {
	if r := p.routines[sub]; r != nil {
		return r
	}
	found := []*tree.Subprogram{p.discover(sub)}
	for i := 0; i < len(found); i++ {
		caller := p.routines[found[i]]
		for _, callee := range caller.calls {
			if p.routines[callee] == nil {
				found = append(found, p.discover(callee))
			}
			caller.include(p.routines[callee])
			p.routines[callee].callers = append(p.routines[callee].callers, caller)
		}
	}
	var spread func(r *routine)
	spread = func(r *routine) {
		for _, caller := range r.callers {
			if caller.include(r) {
				spread(caller)
			}
		}
	}
	for _, sub := range found {
		spread(p.routines[sub])
	}
	return p.routines[sub]
}

// discover makes the routine of a subprogram. The body of a built-in one is left
// unchecked: it does not wait, and has no signals but its parameters.
func (p *Program) discover(sub *tree.Subprogram) *tree.Subprogram {
	r := &routine{isProcedure: sub.Result == nil}
	p.routines[sub] = r
	for _, param := range sub.Params {
		r.signals = r.signals || param.Class == syntax.Signal
	}
	if unit := libraryUnit(sub); unit != nil && unit.Builtin {
		r.unit, r.intrinsic = unit, p.builtinFor(unit, sub)
	} else {
		r.measure(sub)
	}
	return sub
}
