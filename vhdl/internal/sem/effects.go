package sem

import (
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// effects is what calling a procedure can do, as far as its own body shows.
type effects struct {
	waits   spanner        // its first wait statement
	touches []*tree.Object // signals, variables and files from outside it
	calls   []*subprogram  // procedures

	reachedWait spanner // the result of firstWait, once waitKnown
	waitKnown   bool
}

// unreferenced returns a checker for names that do not refer to an object's value.
func (c *checker) unreferenced() *checker {
	inner := *c
	inner.sub, inner.owner = nil, nil
	return &inner
}

// checkReference checks that an object may be named here.
func (c *checker) checkReference(at spanner, sym *symbol) {
	o := sym.object()
	if sym.inList {
		c.tolerate(at, "%s cannot be used within the list that declares it", describeObject(o)).Cite("6.5.6.1")
	}
	if body, _ := c.owner.(*tree.PackageBody); o.Deferred && o.Init == nil && (c.owner == o.Parent || body != nil && body.Package == o.Parent) {
		c.errorf(at, "deferred constant %s has no value yet", quote(o.Name)).Cite("4.8")
	}
	if o.Class == syntax.Constant || c.sub == nil || isWithin(o, c.sub.Subprogram) {
		return
	}
	if c.sub.Result == nil && (len(c.sub.touches) == 0 || c.sub.touches[len(c.sub.touches)-1] != o) {
		c.sub.touches = append(c.sub.touches, o)
	}
	for sub := c.sub; sub != nil && !isWithin(o, sub.Subprogram); sub = sub.outer {
		if sub.isPure() {
			c.tolerate(at, "pure function %s cannot refer to %s, which is declared outside it", quote(sub.Name), describeObject(o)).Cite("4.3")
			return
		}
	}
}

// checkCall checks that a subprogram may be called here.
func (c *checker) checkCall(call *tree.Call) {
	callee := c.subprograms[call.Sub]
	if callee == nil || c.unit.builtin {
		return
	}
	if callee.Impure && c.sub != nil && c.sub.isPure() && !isLocalMethod(call, c.sub) {
		c.tolerate(call, "pure function %s cannot call impure function %s", quote(c.sub.Name), quote(callee.Name)).Cite("4.3")
	}
	if callee.Result != nil || callee.symbol.builtin {
		return
	}
	switch caller, process := c.sub, c.process; {
	case caller != nil && caller.Result == nil:
		caller.calls = append(caller.calls, callee)
	case caller != nil:
		c.later(func() { c.checkCallInFunction(call, caller, callee) })
	case process != nil && process.Sensitive:
		c.later(func() {
			if wait := callee.firstWait(); wait != nil {
				c.errorf(call, "procedure %s waits, so a process with a sensitivity list cannot call it", quote(callee.Name)).
					Notef(wait.Span(), "it waits here").Cite("11.3")
			}
		})
	}
}

// isLocalMethod reports whether a call is of a method of a variable that sub declares.
func isLocalMethod(call *tree.Call, sub *subprogram) bool {
	if call.Receiver == nil {
		return false
	}
	o := rootObject(call.Receiver)
	return o != nil && isWithin(o, sub.Subprogram)
}

func (c *checker) checkCallInFunction(call *tree.Call, function, callee *subprogram) {
	if wait := callee.firstWait(); wait != nil {
		c.errorf(call, "procedure %s waits, so a function cannot call it", quote(callee.Name)).
			Notef(wait.Span(), "it waits here").Cite("10.2")
	}
	if !function.isPure() || call.Receiver != nil {
		return
	}
	for _, o := range callee.touches {
		if !isWithin(o, function.Subprogram) {
			c.tolerate(call, "pure function %s cannot call %s, which refers to %s", quote(function.Name), quote(callee.Name), describeObject(o)).Cite("4.3")
			return
		}
	}
}

// firstWait returns a wait statement that a call of s can reach, or nil. Every body must have been checked.
func (s *subprogram) firstWait() spanner {
	if !s.waitKnown {
		s.waitKnown, s.reachedWait = true, s.waits
		for _, callee := range s.calls {
			if s.reachedWait == nil {
				s.reachedWait = callee.firstWait()
			}
		}
	}
	return s.reachedWait
}
