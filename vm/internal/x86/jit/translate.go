package jit

import (
	"github.com/riser-sim/riser/internal/amd64"
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

// translator emits a trace's usual path to its Assembler, and the rest to cold.
type translator struct {
	*Engine
	amd64.Assembler
	cold amd64.Assembler

	trace  *Trace
	env    *Env
	unit   *Unit
	plans  []plan
	flags  flagState
	isRest bool // the trace is the rest of another, and nothing else may enter it

	// About the current step.
	index    int
	step     *plan
	in       *decode.Inst
	slowPath uintptr       // its way to the interpreter, once there is one
	memory   amd64.Operand // its memory operand, once checked
}

// translate makes a unit. If missed is given, the trace is the rest of another
// from that point, and is entered with that point's share of the budget paid.
func (t *translator) translate(trace *Trace, missed *Point) *Unit {
	t.trace, t.env = trace, &t.envs[trace.Env]
	t.unit = &Unit{First: PointID(len(t.points)), Env: trace.Env}
	t.isRest = missed != nil
	t.makePlans(trace)
	t.addPoints()
	t.reserveCold()
	t.cold.Reset(t.coldNext)
	t.seek(0)
	t.emitEntries()
	if t.isRest {
		t.Lea(8, budget, amd64.At(budget, int32(missed.prepaid)))
	}
	t.emitChecks()
	for i := range t.plans {
		if i > 0 {
			t.seek(i)
		}
		t.emitStep()
	}
	if t.step.emit != nil && !t.in.Op.EndsBlock() {
		t.jump(t.step.Next())
	}
	t.place(&t.Assembler)
	t.placeCold(&t.cold)
	return t.unit
}

func (t *translator) seek(i int) {
	t.index, t.step, t.in, t.slowPath = i, &t.plans[i], t.plans[i].Inst, 0
}

func (t *translator) point() *Point { return &t.points[int(t.unit.First)+t.index] }

// addPoints charges the budget for each stretch between two side exits at its start.
func (t *translator) addPoints() {
	var vector, x87 bool
	for _, p := range t.plans {
		vector = vector || p.emit != nil && p.Inst.Op >= decode.FirstVector
		x87 = x87 || p.emit != nil && p.Inst.Op > decode.Fwait && p.Inst.Op < decode.FirstVector
	}
	for i, p := range t.plans {
		t.points = append(t.points, Point{Step: p.Step, View: t.trace.View, Env: t.trace.Env, Left: uint8(len(t.plans) - i), vector: vector, x87: x87})
	}
	var prepaid uint8
	for i := len(t.plans) - 1; i >= 0; i-- {
		if t.plans[i].Inst.Op == decode.Jcc {
			prepaid = 0
		}
		prepaid++
		t.points[int(t.unit.First)+i].prepaid = prepaid
	}
}

// emitEntries lets the likeliest way into the trace fall into it.
func (t *translator) emitEntries() {
	ip, last := t.step.IP, &t.links[t.lastLink]
	fallsIn := !t.isRest && t.lastLink != 0 && last.ip == ip && last.env == t.trace.Env && last.view == t.trace.View
	if fallsIn {
		t.code.Truncate(last.site - 1)
		last.site = 0
	}
	t.Reset(t.code.Next())
	t.lastLink, t.flags = 0, flagState{saved: true}
	if !fallsIn {
		t.Align(16)
	}
	switch {
	case !fallsIn && t.trace.Indirect:
		t.unit.landing = t.PC()
		t.emitLanding(t.env, ip, ip, t.trace.View)
	case !fallsIn || last.hostFlags:
		t.unit.fromHost = t.PC()
		emitSaveFlags(&t.Assembler, 0)
	}
	t.unit.fromSaved = t.PC()
	if t.unit.fromHost == 0 {
		t.unit.fromHost = t.cold.PC()
		emitSaveFlags(&t.cold, 0)
		t.cold.JmpTo(t.unit.fromSaved)
	}
}

// emitChecks makes sure that the whole trace can run.
func (t *translator) emitChecks() {
	if t.trace.Tail != 0 {
		t.ALUImm(amd64.Cmp, 4, tlbCode(t.env.user(), t.env.Linear(t.step.IP)+arch.PageSize), int64(t.trace.Tail))
		_, stub := t.newLink(t.step.IP, false)
		t.JccTo(amd64.NotEqual, stub)
	}
	p := t.point()
	if p.vector {
		load := t.cold.PC()
		t.cold.CallTo(t.loadVectors)
		t.cold.JmpTo(t.PC())
		t.ALUImm(amd64.Cmp, 4, vectorsLive, 0)
		t.JccTo(amd64.Equal, load)
	}
	t.ALUImm(amd64.Sub, 8, budget, int64(p.prepaid))
	if p.Left > p.prepaid {
		t.ALUImm(amd64.Cmp, 8, budget, int64(p.Left-p.prepaid))
	}
	t.bailIf(amd64.Less)
	if p.x87 {
		t.ALUImm(amd64.Cmp, 4, x87Live, 0)
		t.bailIf(amd64.Equal)
	}
}

func (t *translator) emitStep() {
	p := t.point()
	if t.index > 0 && t.plans[t.index-1].Inst.Op == decode.Jcc {
		t.Lea(8, budget, amd64.At(budget, -int32(p.prepaid)))
	}
	if t.step.emit == nil {
		t.saveFlags()
		t.JmpTo(t.interpreter())
		t.flags = flagState{inHost: true, saved: true} // as Run enters the next step
		return
	}
	if !t.step.inSpan {
		p.code = t.PC()
	}
	t.step.emit(t)
}

// interpreter returns code that hands the current step to the interpreter. The
// flags must be saved, and nothing that the guest can see changed.
func (t *translator) interpreter() uintptr {
	if t.step.liveBefore != allFlags && t.index > 0 || !t.flags.saved {
		panic("jit: an exit that the plan does not know")
	}
	if t.slowPath == 0 {
		t.slowPath = t.exitStub((exitID(t.unit.First)+exitID(t.index))<<2|exitPoint, t.leave)
	}
	return t.slowPath
}

// bailIf leaves the current step to the interpreter if a condition holds.
func (t *translator) bailIf(cond amd64.Cond) (site uintptr) { return t.JccTo(cond, t.interpreter()) }

func (t *translator) exitStub(id exitID, routine uintptr) uintptr {
	stub := t.cold.PC()
	t.cold.MovImm(4, pointer, int64(id))
	t.cold.JmpTo(routine)
	return stub
}
