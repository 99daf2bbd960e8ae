package tree

// Inspect calls visit for e and, if that returns true, inspects each expression
// within it, the bounds of ranges included. It ignores a nil e.
func Inspect(e Expr, visit func(Expr) bool) {
	if e != nil && visit(e) {
		Operands(e, func(x Expr) { Inspect(x, visit) })
	}
}

// Operands calls f for each expression directly within e.
func Operands(e Expr, f func(Expr)) {
	switch e := e.(type) {
	case *Index:
		f(e.Prefix)
		each(f, e.Indexes...)
	case *Slice:
		f(e.Prefix)
		e.Range.Operands(f)
	case *Select:
		f(e.Prefix)
	case *Deref:
		f(e.Prefix)
	case *External:
		for _, step := range e.Path {
			each(f, step.Index)
		}
	case *Call:
		each(f, e.Receiver)
		each(f, e.Args...)
	case *Associated:
		for _, part := range e.Parts {
			each(f, part.Actual)
		}
	case *Convert:
		f(e.X)
	case *Qualify:
		f(e.X)
	case *New:
		for _, r := range e.Bounds {
			r.Operands(f)
		}
		each(f, e.Init)
	case *RecordAggregate:
		each(f, e.Fields...)
	case *ArrayAggregate:
		for _, element := range e.Elements {
			choiceOperands(element.Choices, f)
			f(element.Value)
		}
		each(f, e.Others)
	case *TypeAttr:
		each(f, e.Arg)
	case *ArrayAttr:
		f(e.Prefix)
	case *SignalAttr:
		f(e.Signal)
	}
}

// Operands calls f for each expression directly within r. It ignores a nil r.
func (r *Range) Operands(f func(Expr)) {
	if r != nil {
		each(f, r.Left, r.Right, r.Array)
	}
}

func choiceOperands(choices []Choice, f func(Expr)) {
	for _, choice := range choices {
		each(f, choice.Value)
		choice.Range.Operands(f)
	}
}

func each(f func(Expr), list ...Expr) {
	for _, e := range list {
		if e != nil {
			f(e)
		}
	}
}

// Walk calls visit for each statement of a list and each statement within those, in order.
func Walk(stmts []Stmt, visit func(Stmt)) {
	for _, s := range stmts {
		visit(s)
		switch s := s.(type) {
		case *If:
			for _, branch := range s.Branches {
				Walk(branch.Stmts, visit)
			}
		case *Case:
			for _, arm := range s.Arms {
				Walk(arm.Stmts, visit)
			}
		case *Loop:
			Walk(s.Stmts, visit)
		}
	}
}

// Expressions calls f for each expression that belongs to s itself, its target included.
func Expressions(s Stmt, f func(Expr)) {
	switch s := s.(type) {
	case *Wait:
		each(f, s.On...)
		each(f, s.Until, s.For)
	case *Assert:
		each(f, s.Condition, s.Report, s.Severity)
	case *SignalAssign:
		each(f, s.Target, s.Reject)
		for _, element := range s.Waveform {
			each(f, element.Value, element.After)
		}
	case *VariableAssign:
		each(f, s.Target, s.Value)
	case *Force:
		each(f, s.Target, s.Value)
	case *CallStmt:
		f(s.Call)
	case *If:
		for _, branch := range s.Branches {
			each(f, branch.Condition)
		}
	case *Case:
		f(s.X)
		for _, arm := range s.Arms {
			choiceOperands(arm.Choices, f)
		}
	case *Loop:
		each(f, s.While)
		s.Range.Operands(f)
	case *LoopControl:
		each(f, s.When)
	case *Return:
		each(f, s.Value)
	}
}
