package sem

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// targetName checks what is assigned to: a name, or an aggregate of type want. For a name, want may be nil.
func (c *checker) targetName(op *operand, class tree.Class, want *tree.Type) tree.Expr {
	if op.form == aggregateForm {
		op.target = class
		return c.resolve(op, want)
	}
	if want == nil && len(op.meanings) == 1 && op.meanings[0].expr != nil {
		x := op.meanings[0].expr
		if found := tree.ClassOf(x); found != class && (found == syntax.Signal || found == syntax.Variable) {
			symbol := map[tree.Class]string{syntax.Signal: "<=", syntax.Variable: ":="}
			c.errorf(op, "%s is assigned with %q, not %q", describeValue(x), symbol[found], symbol[class])
			return bad(op)
		}
	}
	x := c.objectName(op, class, want)
	c.checkWritable(x)
	if class == syntax.Signal {
		c.checkDriver(x)
	}
	return x
}

// target checks the target of an assignment. An aggregate takes its type from one of the values.
func (c *checker) target(e syntax.Expr, class tree.Class, values []*operand) tree.Expr {
	op := c.analyze(e)
	if op.form != aggregateForm {
		return c.targetName(op, class, nil)
	}
	t := c.aggregateTargetType(op, values)
	if t == invalid {
		return bad(e)
	}
	x := c.targetName(op, class, t)
	byObject := map[*tree.Object][]piece{}
	for _, name := range targetNames(x) {
		if o := rootObject(name); o != nil {
			byObject[o] = append(byObject[o], pieceOf(name))
		}
	}
	for _, name := range targetNames(x) {
		if o := rootObject(name); byObject[o] != nil {
			if repeated, _ := tile(o.Type, byObject[o]); repeated != nil {
				c.errorf(repeated, "the aggregate names this twice").Cite("10.5.2.1")
			}
			delete(byObject, o)
		}
	}
	return x
}

func (c *checker) aggregateTargetType(target *operand, values []*operand) *tree.Type {
	var types []*tree.Type
	for _, value := range values {
		if value.form == badForm {
			return invalid
		}
		for _, m := range value.meanings {
			fitsAll := !slices.ContainsFunc(values, func(v *operand) bool { _, ok := c.fits(v, m.typ); return !ok })
			if m.typ.IsComposite() && fitsAll && !slices.Contains(types, m.typ.Base) {
				types = append(types, m.typ.Base)
			}
		}
	}
	if len(types) != 1 {
		c.errorf(target, "the type of an aggregate target must follow from the value, and be composite").
			Hintf("qualify the value, as in my_type'(...)").Cite("10.5.2.1")
		return invalid
	}
	return types[0]
}

// targetNames returns the names within a target.
func targetNames(target tree.Expr) []tree.Expr {
	var names []tree.Expr
	switch target := target.(type) {
	case *tree.RecordAggregate:
		for _, field := range target.Fields {
			names = append(names, targetNames(field)...)
		}
	case *tree.ArrayAggregate:
		for _, element := range target.Elements {
			names = append(names, targetNames(element.Value)...)
		}
	default:
		names = []tree.Expr{target}
	}
	return names
}

// checkDriver checks that a signal can have a driver here (IEEE 1076-2008, 10.5.2.1).
func (c *checker) checkDriver(signal tree.Expr) {
	if c.process != nil || c.sub == nil || isBad(signal) {
		return
	}
	if o := trueObject(signal); o == nil || o.Role != tree.Parameter {
		c.errorf(signal, "a subprogram outside a process can assign only signals that are its parameters").Cite("10.5.2.1")
	}
}

// stored returns a value for a target.
func (c *checker) stored(value *operand, target tree.Expr) tree.Expr {
	t := target.Type()
	if aggregate, ok := target.(*tree.ArrayAggregate); ok && t.IsVector() {
		if length, ok := c.knownLength(aggregate, 0); ok {
			x := c.value(value, t)
			if given, ok := c.knownLength(x, 0); ok && given != length {
				c.wrongLength(x, given, length)
			}
			return x
		}
	}
	value.bounded = true
	return c.assigned(value, t)
}

// alternatives makes one statement of a simple, conditional or selected
// assignment, given how to make that of each alternative, which may be nil.
func (c *checker) alternatives(at spanner, selector *syntax.Selector, list []*syntax.Alternative, one func(int) tree.Stmt) tree.Stmt {
	body := func(i int) []tree.Stmt {
		if stmt := one(i); stmt != nil {
			return []tree.Stmt{stmt}
		}
		return nil
	}
	if selector != nil {
		sel, out := c.selection(selector.X, selector.Matching), &tree.Case{Loc: loc(at)}
		for i, alternative := range list {
			out.Arms = append(out.Arms, tree.Arm{Stmts: body(i), Choices: sel.arm(alternative.Choices)})
		}
		return sel.complete(out)
	}
	if len(list) == 1 && list[0].Condition == nil {
		return one(0)
	}
	// An alternative may be there just for other values of the generics.
	saved := c.certain
	c.certain = false
	defer func() { c.certain = saved }()
	out := &tree.If{Loc: loc(at)}
	for i, alternative := range list {
		out.Branches = append(out.Branches, tree.Branch{Stmts: body(i), Condition: c.condition(alternative.Condition)})
	}
	return out
}

func (c *checker) valuesOf(list []*syntax.Alternative) []*operand {
	values := make([]*operand, len(list))
	for i, alternative := range list {
		values[i] = c.analyze(alternative.Value)
	}
	return values
}

func (c *checker) variableAssignment(s *syntax.VariableAssign) tree.Stmt {
	values := c.valuesOf(s.Alternatives)
	target := c.target(s.Target, syntax.Variable, values)
	if target.Type().Kind == tree.Protected {
		c.errorf(s.Target, "a variable of a protected type cannot be assigned").Cite("10.6.2.1")
		return nil
	}
	return c.alternatives(s, s.Selector, s.Alternatives, func(i int) tree.Stmt {
		return &tree.VariableAssign{Loc: loc(s), Target: target, Value: c.stored(values[i], target)}
	})
}

func (c *checker) force(s *syntax.Force) tree.Stmt {
	values := c.valuesOf(s.Alternatives)
	target := c.objectName(c.analyze(s.Target), syntax.Signal, nil)
	mode := c.forceMode(target, s.Mode)
	return c.alternatives(s, s.Selector, s.Alternatives, func(i int) tree.Stmt {
		return &tree.Force{Loc: loc(s), Target: target, Mode: mode, Value: c.stored(values[i], target)}
	})
}

// forceMode returns the mode of a force or release (IEEE 1076-2008, 10.5.2.1).
func (c *checker) forceMode(target tree.Expr, mode tree.Mode) tree.Mode {
	o := trueObject(target)
	if o != nil && (mode == syntax.Out && o.Mode == syntax.In || o.Implicit != nil) {
		c.checkWritable(target)
	}
	switch {
	case mode != syntax.NoMode:
		return mode
	case o == nil || o.Mode == syntax.NoMode || o.Mode == syntax.In:
		return syntax.In
	}
	return syntax.Out
}

// isGuarded reports whether a name is of a guarded signal.
func isGuarded(name tree.Expr) bool {
	o := trueObject(name)
	return o != nil && o.Kind != syntax.Unguarded
}

// signalAssignment checks a sequential signal assignment, or the equivalent of a concurrent one.
func (c *checker) signalAssignment(s *syntax.SignalAssign, concurrent bool) tree.Stmt {
	waveforms := make([][]*operand, len(s.Alternatives))
	var values []*operand
	for i, alternative := range s.Alternatives {
		for _, element := range alternative.Waveform {
			value := c.analyze(element.Value)
			if waveforms[i] = append(waveforms[i], value); value.form != nullForm {
				values = append(values, value)
			}
		}
	}
	target, reject := c.target(s.Target, syntax.Signal, values), c.delay(s.Reject)
	stmt := c.alternatives(s, s.Selector, s.Alternatives, func(i int) tree.Stmt {
		if waveforms[i] == nil {
			return nil
		}
		out := &tree.SignalAssign{Loc: loc(s), Target: target, Transport: s.Transport, Reject: reject}
		for j, element := range s.Alternatives[i].Waveform {
			out.Waveform = append(out.Waveform, tree.WaveElement{Value: c.transaction(waveforms[i][j], target, concurrent), After: c.delay(element.After)})
		}
		c.checkDelays(out, s.Alternatives[i].Waveform)
		return out
	})
	if concurrent && !isBad(target) {
		return c.guarded(s, target, stmt)
	}
	return stmt
}

// transaction checks the value of a waveform element. It returns nil for a null transaction.
func (c *checker) transaction(value *operand, target tree.Expr, concurrent bool) tree.Expr {
	if value.form != nullForm {
		return c.stored(value, target)
	}
	mayBeGuarded := func(name tree.Expr) bool {
		o := trueObject(name)
		return o == nil || o.Role == tree.Parameter || isGuarded(name)
	}
	if concurrent {
		c.errorf(value, "a concurrent assignment cannot have a null transaction").Cite("11.6")
	} else if slices.ContainsFunc(targetNames(target), func(name tree.Expr) bool { return !mayBeGuarded(name) }) {
		c.errorf(value, "only a guarded signal can have a null transaction").Cite("10.5.2.2")
	}
	return nil
}

// checkDelays checks the order of those times of an assignment that are known.
func (c *checker) checkDelays(s *tree.SignalAssign, elements []*syntax.WaveElement) {
	previous := int64(-1)
	for i, element := range s.Waveform {
		after, known := element.After.(*tree.Int)
		if element.After == nil {
			after, known = integer(elements[i].Value, c.Standard.Time, 0), true
		}
		if !known {
			continue
		}
		if reject, ok := s.Reject.(*tree.Int); ok && i == 0 && reject.Value > after.Value {
			c.willFail(reject, "the rejection limit cannot exceed the first delay").Cite("10.5.2.1")
		}
		if i > 0 && after.Value <= previous {
			c.willFail(after, "the delays of a waveform must increase").Cite("10.5.2.2")
		}
		previous = after.Value
	}
}

// guarded applies the rules of guards to the equivalent of a concurrent assignment (IEEE 1076-2008, 11.6).
func (c *checker) guarded(s *syntax.SignalAssign, target tree.Expr, stmt tree.Stmt) tree.Stmt {
	names := targetNames(target)
	guardedTarget := slices.ContainsFunc(names, isGuarded)
	switch {
	case guardedTarget && slices.ContainsFunc(names, func(name tree.Expr) bool { return !isGuarded(name) }):
		c.errorf(s.Target, "an aggregate target cannot mix guarded and unguarded signals").Cite("11.6")
	case guardedTarget && !s.Guarded:
		c.errorf(s.Target, `a concurrent assignment to a guarded signal must be "guarded"`).Cite("11.6")
	}
	if !s.Guarded {
		return stmt
	}
	name := &syntax.Ident{Loc: syntax.Loc(s.Target.Span()), Name: "guard"}
	if len(c.lookup(name.Name, nil)) == 0 {
		c.errorf(s, "a guarded assignment needs a guarded block around it, or a signal GUARD").Cite("11.6")
		return stmt
	}
	out := &tree.If{Loc: loc(s), Branches: []tree.Branch{{Condition: c.objectName(c.analyze(name), syntax.Signal, c.Standard.Boolean)}}}
	if stmt != nil {
		out.Branches[0].Stmts = []tree.Stmt{stmt}
	}
	if guardedTarget {
		out.Branches = append(out.Branches, tree.Branch{Stmts: []tree.Stmt{&tree.SignalAssign{Loc: loc(s), Target: target, Disconnect: true}}})
	}
	return out
}
