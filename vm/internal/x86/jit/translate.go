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

	trace   *Trace
	env     *Env
	unit    *Unit
	plans   []plan
	flags   flagState
	after   flagState // those that prepareFlags expects
	spans   []span
	isTwin  bool
	loop    loop
	homes   *homes
	swapped homes

	// About the current step.
	index  int
	step   *plan
	in     *decode.Inst
	memory amd64.Operand // its memory operand, once checked
	exit   uintptr       // its way to the interpreter, once there is one
}

func (t *translator) translate(trace *Trace, twin bool) *Unit {
	t.trace, t.env, t.isTwin = trace, &t.envs[trace.Env], twin
	t.unit = t.units.New()
	t.unit.First, t.unit.Env, t.unit.unlikely, t.unit.zoned = PointID(t.points.Len()), trace.Env, trace.Unlikely, trace.Zoned
	t.homes = &usualHomes
	t.makePlans(trace)
	t.planLoop()
	t.addPoints()
	t.reserveCold(len(t.plans))
	t.cold.Reset(t.coldNext)
	t.flags = flagState{saved: asEither}
	if t.seek(0); twin {
		t.flags.saved = asImage
		t.Reset(t.code.Next())
	} else {
		t.emitEntries()
		t.emitChecks()
	}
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
	t.index, t.step, t.in, t.exit = i, &t.plans[i], t.plans[i].Inst, 0
}

func (t *translator) point() *Point { return t.Point(t.unit.First + PointID(t.index)) }

// addPoints charges the budget for each stretch between two side exits at its start.
func (t *translator) addPoints() {
	var vector, x87 bool
	for i := range t.plans {
		if in := t.plans[i].Inst; in.Op > decode.Fwait && t.plans[i].emit != nil {
			lent := in.Op < decode.FirstVector || isMMX(in)
			vector, x87 = vector || !lent, x87 || lent
		}
	}
	for i := range t.plans {
		p := t.points.Add()
		p.Step, p.View, p.Env, p.Left, p.Straddles = t.plans[i].Step, t.trace.View, t.trace.Env, uint8(len(t.plans)-i), t.trace.Tail != 0
		p.index, p.translated, p.divertible, p.inTwin, p.vector, p.x87 = uint8(i), t.plans[i].emit != nil, i == 0, t.isTwin, vector, x87
	}
	var prepaid uint8
	for i := len(t.plans) - 1; i >= 0; i-- {
		if t.plans[i].Inst.Op == decode.Jcc || t.isTwin {
			prepaid = 0
		}
		prepaid++
		t.Point(t.unit.First + PointID(i)).prepaid = prepaid
	}
}

// emitEntries lets the likeliest way into the trace fall into it.
func (t *translator) emitEntries() {
	ip, last := t.step.IP, t.links.At(t.lastLink)
	fallsIn := t.lastLink != 0 && last.ip == ip && last.env == t.trace.Env && last.view == t.trace.View
	if fallsIn {
		t.code.Truncate(last.site - 1)
		last.site = 0
	}
	t.Reset(t.code.Next())
	t.lastLink = 0
	if !fallsIn {
		t.Align(16)
	}
	switch {
	case !fallsIn && t.trace.Indirect:
		t.unit.landing = t.PC()
		t.emitLanding(t.env, ip, ip, t.trace.View)
	case !fallsIn || !t.unit.usesSaved(last.flags):
		t.unit.fromHost = t.PC()
		emitSaveFlags(&t.Assembler, 0, 0)
	}
	t.unit.fromSaved = t.PC()
	if t.unit.fromHost == 0 {
		t.unit.fromHost = t.cold.PC()
		emitSaveFlags(&t.cold, 0, 0)
		t.cold.JmpTo(t.unit.fromSaved)
	}
}

// emitChecks makes sure that the whole trace can run.
func (t *translator) emitChecks() {
	if t.trace.Tail != 0 {
		t.ALUImm(amd64.Cmp, 4, tlbCode(t.env.user(), t.env.Linear(t.step.IP)+arch.PageSize), int64(t.trace.Tail))
		t.lookUpAgainIf(amd64.NotEqual)
	}
	p := t.point()
	if p.x87 {
		t.ALUImm(amd64.Cmp, 4, x87Live, 0)
		t.lookUpAgainIf(amd64.Equal)
	}
	if p.vector {
		load := t.cold.PC()
		t.cold.CallTo(t.loadVectors)
		t.cold.JmpTo(t.PC())
		t.ALUImm(amd64.Cmp, 4, vectorsLive, 0)
		t.JccTo(amd64.Equal, load)
	}
	t.emitLoopHead()
	t.ALUImm(amd64.Sub, 8, budget, int64(p.prepaid))
	if t.unpaid() > 0 {
		t.ALUImm(amd64.Cmp, 8, budget, int64(t.unpaid()))
	}
	t.bailIf(amd64.Less)
}

// unpaid returns how much of the budget the rest of the trace counts on and has not been charged.
func (t *translator) unpaid() int32 { return int32(t.point().Left-t.point().prepaid) * bit(!t.isTwin) }

// lookUpAgainIf leaves by a link to the trace itself that is never patched.
func (t *translator) lookUpAgainIf(cond amd64.Cond) {
	_, stub := t.newLink(t.step.IP, handover{saved: true})
	t.JccTo(cond, stub)
}

func (t *translator) emitStep() {
	p := t.point()
	if t.isTwin {
		t.clobberFlags()
		t.ALUImm(amd64.Sub, 8, budget, 1)
		t.bailIf(amd64.Less)
	} else if t.index > 0 && t.plans[t.index-1].Inst.Op == decode.Jcc {
		t.Lea(8, budget, amd64.At(budget, -int32(p.prepaid)))
	}
	if t.step.emit == nil {
		t.clobberFlags()
		t.JmpTo(t.interpreter())
		t.flags = flagState{inHost: true, saved: asImage} // as Run enters the next step
		return
	}
	if t.step.liveBefore == 0 {
		t.flags.recipe, t.flags.saved = recipe{}, unsaved
	}
	switch {
	case t.step.insideSpan || t.flags.recipe.known() || t.index > 0 && (t.loop.spins || t.isSwapped()):
	case t.isSwapped():
		p.code = t.offsetOf(t.cold.PC())
		t.swapIn(&t.cold)
		t.cold.JmpTo(t.PC())
	default:
		p.code = t.offsetOf(t.PC())
	}
	if t.flags.recipe.known() && t.step.liveAfter&^t.step.writes != 0 {
		t.preserve(changedRegisters(t.step))
	}
	t.step.emit(t)
}

// interpreter returns code that hands the current step to the interpreter. The
// flags must not be in the host's alone, and nothing that the guest can see changed.
func (t *translator) interpreter() uintptr {
	p := t.point()
	if t.exit == 0 {
		t.exit = t.beginExit()
		stub := t.exitStub(exitPoint.of(uint32(t.unit.First)+uint32(t.index)), t.leave)
		p.slowPath = t.offsetOf(stub)
	}
	return t.exit
}

// beginExit starts cold code by putting registers and flags where Go expects them.
func (t *translator) beginExit() uintptr {
	f := &t.flags
	if t.step.liveBefore != allFlags && t.index > 0 || f.saved == unsaved && !f.recipe.known() {
		panic("jit: an exit that the plan does not know")
	}
	var routine uintptr
	if f.saved == unsaved {
		routine = t.routine(&f.recipe)
	}
	start := t.cold.PC()
	t.emitLateTag()
	if t.swapOut(&t.cold); routine == 0 {
		return start
	}
	if !f.recipe.whole.exists() {
		t.cold.CallTo(t.untag)
	}
	t.cold.CallTo(routine)
	return start
}

// bailIf leaves the current step to the interpreter if a condition holds.
func (t *translator) bailIf(cond amd64.Cond) {
	if t.flags.inHost {
		panic("jit: a check that overwrites the guest's flags")
	}
	t.JccTo(cond, t.interpreter())
}

func (t *translator) exitStub(id exitID, routine uintptr) uintptr {
	stub := t.cold.PC()
	t.cold.MovImm(4, pointer, int64(id))
	t.cold.JmpTo(routine)
	return stub
}
