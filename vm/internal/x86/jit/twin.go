package jit

import "github.com/riser-sim/riser/internal/amd64"

// A trace's twin is a second translation that checks the budget before every
// instruction and the TLB for every access. It takes over where the trace
// cannot go on: at the end of a budget, and in a span that straddles two pages.

// maxStalls is how often a trace hands a step to the interpreter before it gets a twin.
const maxStalls = 32

// stalled counts an exit at a point whose step is translated.
func (e *Engine) stalled(id PointID) {
	first := id - PointID(e.Point(id).index)
	if p := e.Point(first); p.twin == 0 && !p.inTwin {
		if p.stalls++; p.stalls >= maxStalls && !e.Full() {
			e.addTwin(first)
		}
	}
}

func (e *Engine) traceAt(first PointID) *Trace {
	head := e.Point(first)
	trace := &Trace{Env: head.Env, View: head.View, Steps: make([]Step, head.Left)}
	for i := range trace.Steps {
		trace.Steps[i] = e.Point(first + PointID(i)).Step
	}
	return trace
}

func (e *Engine) addTwin(first PointID) {
	head := e.Point(first)
	twin := e.translator.translate(e.traceAt(first), true).First

	a := &e.translator.Assembler
	a.Reset(e.code.Next())
	for i := range PointID(head.Left) {
		p, other := e.Point(first+i), e.Point(twin+i)
		p.twin, other.Straddles = twin+i, p.Straddles
		if p.divertible && p.slowPath != 0 && other.code != 0 {
			e.divert(a, p, other)
		}
	}
	e.place(a)
	e.lastLink = 0
}

// divert turns a point's way to the interpreter into a way to its twin.
func (e *Engine) divert(a *amd64.Assembler, from, to *Point) {
	e.redirect(e.address(from.slowPath), a.PC())
	a.CallTo(e.untag)
	a.ALUImm(amd64.Add, 8, budget, int64(from.prepaid)-int64(to.prepaid))
	a.JccTo(amd64.Less, e.address(to.slowPath))
	a.JmpTo(e.address(to.code))
}
