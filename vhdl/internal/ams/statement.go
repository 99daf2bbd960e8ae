package ams

import (
	"maps"

	"github.com/riser-sim/riser/internal/analog"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

func (p *Part) state(s statement) {
	t := p.translator(s.scope)
	if simultaneous, ok := s.Decl.(*tree.Simultaneous); ok {
		for _, st := range t.statement(simultaneous) {
			p.system.State(st)
		}
		return
	}
	limit := s.Decl.(*tree.StepLimit)
	seconds := t.number(limit.Limit)
	if !(seconds > 0) {
		refuse(limit.Limit.Span(), "a step limit must be more than 0")
	}
	for _, name := range limit.Quantities {
		for _, c := range p.cellsOf(s.scope, name) {
			if c.MaxStep == 0 || seconds < c.MaxStep {
				c.MaxStep = seconds
			}
		}
	}
}

func (t *translator) equations(at place, left, right []*analog.Expr) (list []analog.Statement) {
	if len(left) != len(right) {
		refuse(at.span, "the sides of this equation have %d and %d elements", len(left), len(right))
	}
	for i := range left {
		list = append(list, analog.Statement{Place: at, Left: left[i], Right: right[i]})
	}
	return list
}

func (t *translator) statement(s *tree.Simultaneous) []analog.Statement {
	at := place{s.Span(), t.scope}
	if s.Procedure != nil {
		return t.procedural(at, s.Procedure)
	}
	if s.Left != nil {
		return t.equations(at, t.values(s.Left, t.shapeOf(s.Right)), t.values(s.Right, t.shapeOf(s.Left)))
	}
	out := analog.Statement{Place: at}
	for _, b := range s.Branches {
		branch := analog.Branch{Condition: t.condition(b.Condition, s.Selector, b.Choices)}
		holds, known := branch.Condition.Value()
		if known && holds == 0 {
			continue
		}
		for _, inner := range b.Stmts {
			branch.Statements = append(branch.Statements, t.statement(inner)...)
		}
		if known && out.Branches == nil {
			return branch.Statements
		}
		if out.Branches = append(out.Branches, branch); known {
			break
		}
	}
	return []analog.Statement{out}
}

// condition returns that of an arm of an if statement, or else of a case statement.
func (t *translator) condition(e, selector tree.Expr, choices []tree.Choice) *analog.Expr {
	yes, no := t.Constant(1), t.Constant(0)
	if e != nil {
		return t.scalar(e)
	}
	if choices == nil {
		return yes
	}
	x, chosen := t.values(selector, t.selectorShape(selector, choices[0])), no
	for _, choice := range choices {
		matches := yes
		if choice.Range != nil {
			low, high := must(t.scope.Range(choice.Range)).Limits()
			matches = t.Select(t.Less(x[0], t.Constant(float64(low))), no, t.Not(t.Less(t.Constant(float64(high)), x[0])))
		} else {
			for i, value := range t.constant(choice.Value, nil) {
				matches = t.Select(matches, t.Equal(x[min(i, len(x)-1)], value), no)
			}
		}
		chosen = t.Select(chosen, yes, matches)
	}
	return chosen
}

func (t *translator) selectorShape(selector tree.Expr, choice tree.Choice) *lower.Shape {
	if selector.Type().IsScalar() {
		return nil
	}
	return must(t.scope.Eval(choice.Value, nil)).Shape
}

// procedural runs a procedural statement with expressions for values, which gives an equation for each quantity.
func (t *translator) procedural(at place, p *tree.Procedural) (list []analog.Statement) {
	inner := t.translator(t.scope.Child(p.Process, t.scope.Client))
	inner.locals, inner.variables = map[*tree.Object]bool{}, map[location]*analog.Expr{}
	for _, decl := range p.Process.Decls {
		o, _ := decl.(*tree.Object)
		if o == nil || o.Alias != nil || o.Class != syntax.Variable && (o.Init == nil || inner.isStatic(o.Init)) {
			check(inner.scope.Declare(decl))
			continue
		}
		shape := must(inner.scope.Subtype(o))
		if !shape.IsConstrained() || shape.Size() > realSize*MaxScalars {
			refuse(o.Span(), "%s must have bounds of its own, and a moderate size", o.Name)
		}
		initial := inner.initial(o, shape)
		inner.locals[o] = true
		inner.assign(bindLocal(inner.scope, o, shape), initial, o.Loc)
	}
	inner.run(p.Process.Stmts)
	for i, quantity := range p.Quantities {
		list = append(list, t.equations(at, t.values(quantity, nil), inner.values(refTo(p.Variables[i]), nil))...)
	}
	return list
}

func (t *translator) initial(o *tree.Object, shape *lower.Shape) (values []*analog.Expr) {
	if o.Init != nil {
		return t.values(o.Init, shape)
	}
	addr := t.arena.Alloc(shape.Size())
	check(t.scope.Initialize(addr, shape, nil, t.scope))
	return t.stored(lower.Constant{Shape: shape, Addr: addr})
}

func (t *translator) assign(target lower.Part, values []*analog.Expr, at tree.Loc) {
	count := 0
	Leaves(target, "", func(scalar lower.Part, _ string) {
		if count < len(values) {
			t.variables[location{scalar.Signal, scalar.Offset}] = values[count]
		}
		count++
	})
	if count != len(values) {
		refuse(at.Span(), "the target has %d elements, and the value %d", count, len(values))
	}
}

func (t *translator) run(stmts []tree.Stmt) {
	for _, stmt := range stmts {
		switch s := stmt.(type) {
		case *tree.VariableAssign:
			if !t.isStaticName(s.Target) {
				refuse(s.Target.Span(), "in a procedural statement, a target that is not a static name is not implemented")
			}
			target := must(t.scope.Name(s.Target))
			t.assign(target, t.values(s.Value, target.Shape), s.Loc)
		case *tree.If:
			t.fork(len(s.Branches), func(i int) (*analog.Expr, []tree.Stmt) {
				return t.condition(s.Branches[i].Condition, nil, nil), s.Branches[i].Stmts
			})
		case *tree.Case:
			t.fork(len(s.Arms), func(i int) (*analog.Expr, []tree.Stmt) {
				return t.condition(nil, s.X, s.Arms[i].Choices), s.Arms[i].Stmts
			})
		case *tree.Loop:
			t.unroll(s)
		default:
			refuse(stmt.Span(), "in a procedural statement, this kind of statement is not implemented")
		}
	}
}

// fork runs each arm, and has each variable select among its outcomes.
func (t *translator) fork(arms int, arm func(int) (*analog.Expr, []tree.Stmt)) {
	if arms == 0 {
		return
	}
	condition, stmts := arm(0)
	before, taken := t.variables, maps.Clone(t.variables)
	holds, known := condition.Value()
	if t.variables = taken; !known || holds != 0 {
		t.run(stmts)
		taken = t.variables
	}
	if t.variables = before; !known || holds == 0 {
		t.fork(arms-1, func(i int) (*analog.Expr, []tree.Stmt) { return arm(i + 1) })
	}
	for at, otherwise := range t.variables {
		t.variables[at] = t.Select(condition, taken[at], otherwise)
	}
}

func (t *translator) unroll(loop *tree.Loop) {
	static := loop.Param != nil
	loop.Range.Operands(func(e tree.Expr) { static = static && (e == loop.Range.Array || t.isStatic(e)) })
	if !static {
		refuse(loop.Span(), "in a procedural statement, a loop that is not over a static range is not implemented")
	}
	outer, values := t.scope, must(t.scope.Range(loop.Range))
	if t.scalars += int(min(values.Len(), MaxScalars+1)); t.scalars > MaxScalars {
		refuse(loop.Span(), "procedural statements may have %d iterations in all", MaxScalars)
	}
	for i := range values.Len() {
		t.scope = outer.Child(outer.Owner, outer.Client)
		t.scope.BindScalar(loop.Param, values.At(i))
		t.run(loop.Stmts)
	}
	t.scope = outer
}
