package lower

import (
	"fmt"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

func (c *coder) statements(list []tree.Stmt) {
	for _, s := range list {
		if !c.b.Reachable() {
			return
		}
		c.statement(s)
	}
}

func (c *coder) statement(s tree.Stmt) {
	switch s := s.(type) {
	case *tree.VariableAssign:
		c.distribute(s.Target, s.Value, func(target object, v value) { c.assign(target, v, s.Value.Span()) })
	case *tree.SignalAssign:
		c.signalAssignment(s)
	case *tree.Force:
		c.force(s)
	case *tree.Wait:
		c.wait(s)
	case *tree.Assert:
		c.assertion(s)
	case *tree.CallStmt:
		c.call(s.Call)
	case *tree.If:
		c.ifStatement(s)
	case *tree.Case:
		c.caseStatement(s)
	case *tree.Loop:
		c.loop(s)
	case *tree.LoopControl:
		c.loopControl(s)
	case *tree.Return:
		c.returnStatement(s)
	default:
		panic(fmt.Sprintf("lower: unexpected %T", s))
	}
}

func (c *coder) ifStatement(s *tree.If) {
	b := c.b
	done := b.NewBlock()
	for _, branch := range s.Branches {
		if !b.Reachable() {
			break
		}
		holds := ir.Int(1)
		if branch.Condition != nil {
			holds = c.scalar(branch.Condition)
		}
		if holds.Is(1) {
			c.statements(branch.Stmts)
			break
		}
		if !holds.Is(0) {
			yes, no := b.NewBlock(), b.NewBlock()
			b.Branch(holds, yes, no)
			b.Join(yes)
			c.statements(branch.Stmts)
			b.Jump(done)
			b.Join(no)
		}
	}
	c.rejoin(done)
}

// rejoin is Join, except that it stays in the same block if nothing jumps to the
// new one, so that what is known of variables stays known.
func (c *coder) rejoin(block *ir.Block) {
	if block.Entered() {
		c.b.Join(block)
	}
}

// target is the left side of an assignment: a name, or an aggregate of targets.
type target struct {
	object           // of an aggregate, only the shape
	parts  []*target // in the order of their bytes
}

func (c *coder) target(e tree.Expr) *target {
	t := &target{}
	switch e := e.(type) {
	case *tree.RecordAggregate:
		fields := make([]*Shape, len(e.Fields))
		for i, field := range e.Fields {
			t.parts = append(t.parts, c.target(field))
			fields[i] = t.parts[i].shape
		}
		t.shape = recordShape(e.T, fields)
	case *tree.ArrayAggregate:
		return c.arrayTarget(e)
	default:
		t.object = c.name(e)
	}
	return t
}

func (c *coder) arrayTarget(e *tree.ArrayAggregate) *target {
	t, length := &target{}, ir.Int(0)
	var item *Shape
	for _, element := range c.leftToRight(e) {
		part := c.target(element.Value)
		t.parts = append(t.parts, part)
		if item = part.shape; element.Slice {
			item, length = item.Elem, c.b.Add(length, item.dims[0].length)
		} else {
			length = c.b.Offset(length, 1)
		}
	}
	r := c.fromLeft(e.T.Indexes[e.Dim], length, e.Span())
	if t.shape = arrayShape(e.T.Base, item, r); e.Dim < len(e.T.Indexes)-1 {
		t.shape = arrayShape(e.T.Base, item.Elem, append([]bounds{r}, item.dims...)...)
	}
	return t
}

// each calls f with each name of the target and its share of v, which has the target's shape.
func (c *coder) each(t *target, v value, f func(object, value)) {
	if t.parts == nil {
		f(t.object, v)
		return
	}
	at := v.x
	for _, part := range t.parts {
		share := value{shape: part.shape, x: at}
		if share.isScalar() {
			share = c.scalarValue(part.shape.Type.Base, LoadScalar(c.b, part.shape.Type, at))
		}
		c.each(part, share, f)
		at = c.b.Add(at, c.size(part.shape))
	}
}

// names calls f with each name of the target.
func (t *target) names(f func(object)) {
	if t.parts == nil {
		f(t.object)
	}
	for _, part := range t.parts {
		part.names(f)
	}
}

// distribute calls f with each name of a target and the value that it is to get.
func (c *coder) distribute(left, right tree.Expr, f func(object, value)) {
	t := c.target(left)
	c.each(t, c.valueFor(t, right), f)
}

func (c *coder) valueFor(t *target, e tree.Expr) value {
	v := c.expr(e, t.shape)
	if t.parts == nil {
		return v
	}
	c.checkLengths(v.shape, t.shape, e.Span())
	return c.snapshot(v)
}

const severityError = 2

func (c *coder) assertion(s *tree.Assert) {
	failed := ir.Int(1)
	if s.Condition != nil {
		failed = c.b.Not(c.scalar(s.Condition))
	}
	c.b.Unlikely(failed, func() {
		c.rarely(func() {
			var message value
			if s.Report != nil {
				message = c.inMemory(c.expr(s.Report, nil))
			} else {
				message = c.stringValue("Assertion violation.")
			}
			c.report(s.Span(), message, c.scalar(s.Severity), s.Condition != nil)
		})
	})
}

func (c *coder) report(span source.Span, message value, severity ir.Value, assertion bool) {
	at := c.blame
	if !at.Valid() {
		at = ir.Int(c.site(span, nil))
	}
	c.host("report", 0, (*Program).report, at, message.x, message.length(), severity, ir.Bool(assertion), ir.Bool(c.blame.Valid()))
}

func (p *Program) report(args, _ []int64) error {
	at := p.sites[args[0]]
	return p.Kernel.Report(Report{
		Span: at.span, Scope: at.scope, Message: p.text(args[1], args[2]),
		Severity: int(args[3]), Assertion: args[4] != 0, Builtin: args[5] != 0,
	})
}
