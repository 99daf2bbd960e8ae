package lower

import (
	"fmt"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// Source is a value for a signal, which may not be in memory yet. Its methods
// build code where they are called, which must be during the call that gave it.
type Source struct {
	c *coder
	v value
}

// Scalar returns a scalar.
func (s *Source) Scalar() ir.Value { return s.v.x }

// Addr returns the address of the value, which may be within a signal's current value.
func (s *Source) Addr() ir.Value { return s.c.address(s.v) }

// Store writes the value at dst, which must not be within a signal's current
// value. For a composite that is often cheaper than a copy from Addr.
func (s *Source) Store(dst ir.Value) { s.c.store(dst, s.v) }

func (c *coder) signals(span source.Span) Signals {
	if c.process != nil {
		return c.process.signals
	}
	if c.p.Outside == nil {
		c.failf(span, "a signal cannot be read outside a process")
	}
	return c.p.Outside
}

func (c *coder) signalName(e tree.Expr) object {
	o := c.name(e)
	if o.home != inSignal {
		c.failf(e.Span(), "this is not a signal")
	}
	return o
}

func (c *coder) place(o object) Place {
	size := c.size(o.shape)
	if o.shape.bytes > o.limits.high-o.limits.low {
		size = ir.Int(0) // see stray
	}
	return Place{Signal: o.signal, Offset: o.x, Size: size, Shape: o.shape, Lo: o.limits.low, Hi: o.limits.high}
}

// inProcess reports whether code that changes a signal can be built here, and traps if not.
func (c *coder) inProcess(span source.Span) bool {
	if c.process == nil {
		c.b.Trap(c.site(span, text("a signal cannot be assigned outside a process")))
	}
	return c.b.Reachable()
}

func (c *coder) drive(o object, t Transaction) {
	if c.b.Reachable() {
		c.process.signals.Drive(c.b, c.place(o), t)
	}
}

// signalAssignment builds a signal assignment (IEEE 1076-2008, 10.5.2).
func (c *coder) signalAssignment(s *tree.SignalAssign) {
	left := c.target(s.Target)
	if !c.inProcess(s.Span()) {
		return
	}
	if s.Disconnect {
		left.names(func(o object) { c.drive(o, Transaction{Span: s.Span(), Disconnect: true}) })
		return
	}
	var previous ir.Value
	for _, element := range s.Waveform {
		var v value
		if element.Value != nil {
			v = c.valueFor(left, element.Value)
		}
		t := Transaction{Span: s.Span(), After: ir.Int(0), Reject: ir.Int(0)}
		if element.After != nil {
			t.After = c.duration(element.After, "delay")
		}
		if previous.Valid() {
			c.check(c.b.Gt(t.After, previous), s.Span(), c.timeMessage("the delays of a waveform must increase, but %s follows %s", 2), t.After, previous)
		} else if !s.Transport {
			t.Reject = c.rejection(s, t.After)
		}
		if previous = t.After; element.Value == nil {
			left.names(func(o object) { c.drive(o, t) })
			continue
		}
		c.each(left, v, func(o object, v value) {
			t.Value = &Source{c, c.fit(v, o.shape, element.Value.Span())}
			c.drive(o, t)
		})
	}
}

func (c *coder) rejection(s *tree.SignalAssign, delay ir.Value) ir.Value {
	if s.Reject == nil {
		return delay
	}
	limit := c.duration(s.Reject, "pulse rejection limit")
	c.check(c.b.Le(limit, delay), s.Reject.Span(), c.timeMessage("the pulse rejection limit %s is more than the delay %s", 2), limit, delay)
	return limit
}

// duration builds a time that must not be negative.
func (c *coder) duration(e tree.Expr, what string) ir.Value {
	t := c.scalar(e)
	if n, ok := t.Const(); !ok || n < 0 {
		c.check(c.b.Ge(t, ir.Int(0)), e.Span(), c.timeMessage("the "+what+" %s is negative", 1), t)
		return c.b.Max(t, ir.Int(0))
	}
	return t
}

func (c *coder) timeMessage(format string, count int) message {
	time := c.p.Standard.Time
	return func(args [3]int64) string {
		return fmt.Sprintf(format, []any{shown(time, args[0]), shown(time, args[1])}[:count]...)
	}
}

func (c *coder) force(s *tree.Force) {
	o := c.signalName(s.Target)
	var v *Source
	if s.Value != nil {
		v = &Source{c, c.checked(s.Value, o.shape)}
	}
	if c.inProcess(s.Span()) {
		c.process.signals.Force(c.b, c.place(o), s.Mode, v)
	}
}

// wait builds a wait statement (IEEE 1076-2008, 10.2).
func (c *coder) wait(s *tree.Wait) {
	b := c.b
	if c.frame == nil {
		b.Trap(c.site(s.Span(), text("a procedure cannot wait when a function or a method has called it")))
		return
	}
	w := Wait{Span: s.Span(), On: c.triggers(s)}
	if s.For != nil {
		w.Timeout = c.duration(s.For, "timeout")
	}
	if !b.Reachable() {
		return
	}
	waiting := c.process.signals.Wait(b, w)
	if len(w.On) == 0 && s.For == nil {
		c.suspend(false)
		return
	}
	c.suspend(true)
	if s.Until != nil {
		over := b.NewBlock()
		if s.For != nil {
			b.JumpIf(waiting.TimedOut(b), over)
		}
		b.JumpIf(c.scalar(s.Until), over)
		waiting.Again(b)
		c.yield()
		b.Join(over)
	}
	waiting.End(b)
}

func (c *coder) triggers(s *tree.Wait) []Trigger {
	var triggers []Trigger
	for _, e := range s.On {
		triggers = append(triggers, Trigger{Place: c.place(c.signalName(e))})
	}
	clock, edge := neededEdge(s.Until)
	if signal, level := levelTest(s.Until); len(s.On) == 1 && level != AnyEdge && sameValue(signal, s.On[0]) {
		clock, edge = signal, level
	}
	if edge == AnyEdge {
		return triggers
	}
	// The condition holds only in a cycle in which the clock has that edge. So if
	// the clock is among the triggers, it alone matters.
	at := c.place(c.signalName(clock))
	for _, t := range triggers {
		if t.Signal == at.Signal && t.Offset == at.Offset && t.Size == at.Size {
			return []Trigger{{at, edge}}
		}
	}
	return triggers
}

// neededEdge returns a signal that must have an edge for a condition to hold, if
// leaving the condition unevaluated at other times makes no difference.
func neededEdge(condition tree.Expr) (tree.Expr, Edge) {
	call, ok := condition.(*tree.Call)
	if !ok {
		return nil, AnyEdge
	}
	if edge := edgeFunction(call.Sub); edge != AnyEdge {
		return call.Args[0], edge
	}
	if call.Sub.Op != tree.And || len(call.Args) != 2 {
		return nil, AnyEdge
	}
	for i, arg := range call.Args {
		if event, ok := arg.(*tree.SignalAttr); ok && event.Attr == tree.Event {
			if signal, edge := levelTest(call.Args[1-i]); edge != AnyEdge && sameValue(signal, event.Signal) {
				return signal, edge
			}
		}
	}
	if signal, edge := neededEdge(call.Args[0]); edge != AnyEdge || callsImpure(call.Args[0]) {
		return signal, edge
	}
	return neededEdge(call.Args[1])
}

// levelTest recognises s = '0' and s = '1'.
func levelTest(e tree.Expr) (tree.Expr, Edge) {
	call, ok := e.(*tree.Call)
	if !ok || call.Sub.Op != tree.Equal {
		return nil, AnyEdge
	}
	level, isLiteral := call.Args[1].(*tree.Int)
	zero, isBit := zeroOf(call.Args[0].Type())
	switch {
	case isLiteral && isBit && level.Value == int64(zero):
		return call.Args[0], Falling
	case isLiteral && isBit && level.Value == int64(zero)+1:
		return call.Args[0], Rising
	}
	return nil, AnyEdge
}

// edgeFunction recognises RISING_EDGE and FALLING_EDGE of the built-in packages.
func edgeFunction(sub *tree.Subprogram) Edge {
	if sub.Name != "rising_edge" && sub.Name != "falling_edge" {
		return AnyEdge
	}
	if unit := libraryUnit(sub); unit == nil || !unit.Builtin {
		return AnyEdge
	}
	if sub.Name == "rising_edge" {
		return Rising
	}
	return Falling
}
