package jit

import (
	"math"

	"github.com/riser-sim/riser/internal/amd64"
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

const (
	targetBits = 16
	targetHash = 0x61c88647 // 2³² over the golden ratio, negated
)

// targetIndex adds the environment so that whoever finds the right address has
// also found the right environment.
func targetIndex(ip uint64, env EnvID) int32 {
	return int32(uint32(ip)*targetHash>>(32-targetBits)) + int32(env)
}

func (t *translator) branchEffect(s Step, last bool) effect {
	in := s.Inst
	direct := in.Args[0].Kind == decode.Imm && in.Op != decode.Ret
	if direct && !t.env.reaches(s.Target()) {
		return effect{}
	}
	switch in.Op {
	case decode.Jcc:
		return effect{emit: (*translator).branch, exits: true, plain: true}
	case decode.Loop, decode.Jcxz:
		return effect{emit: (*translator).countedJump, exits: true}
	case decode.Ret:
		return effect{emit: (*translator).returnNear, exits: true, plain: true}
	case decode.Call:
		return effect{emit: (*translator).call, exits: true, plain: direct}
	}
	if !last {
		return effect{emit: func(*translator) {}, plain: true}
	}
	return effect{emit: (*translator).jumpNear, exits: true}
}

func (t *translator) samePage(ip uint64) bool {
	return (t.env.Linear(ip)^t.env.Linear(t.plans[0].IP))>>arch.PageShift == 0
}

// newLink returns a link and the code that it leads to until it is patched.
func (t *translator) newLink(ip uint64, flags handover) (l *link, stub uintptr) {
	routine := t.leave
	if !flags.saved {
		routine = t.saveLeave
	}
	stub = t.exitStub(exitLink.of(t.links.Len()), routine)
	l = t.links.Add()
	l.ip, l.view, l.env, l.flags = ip, t.trace.View, t.trace.Env, flags
	return l, stub
}

// guard makes a link to another page hold only while that page's view is current.
func (t *translator) guard(a *amd64.Assembler, l *link, stub uintptr) {
	a.ALUImm(amd64.Cmp, 4, tlbCode(t.env.user(), t.env.Linear(l.ip)), math.MaxInt32)
	l.viewSite = a.PC() - 4
	a.JccTo(amd64.NotEqual, stub)
}

// jump ends the trace's usual path.
func (t *translator) jump(ip uint64) {
	near := t.samePage(ip)
	switch f := &t.flags; {
	case f.recipe.taggable() && t.leadsBack(ip) && t.loop.blind != 0:
	case !near || !f.inHost || f.zero != 0:
		t.saveFlags()
	case f.recipe.taggable() && !t.leadsBack(ip):
		t.tag()
	}
	if t.leadsBack(ip) {
		t.JmpTo(t.backEdge())
		return
	}
	t.swapOut(&t.Assembler)
	l, stub := t.newLink(ip, t.handover())
	if near {
		t.lastLink = t.links.Len() - 1
	} else {
		l.flags.inHost = false
		t.guard(&t.Assembler, l, stub)
	}
	l.site = t.JmpTo(stub)
}

// jumpIf is a side exit, for flags that can be handed over.
func (t *translator) jumpIf(cond amd64.Cond, ip uint64) {
	if t.leadsBack(ip) {
		t.JccTo(cond, t.backEdge())
		return
	}
	near, flags := t.samePage(ip), t.handover()
	saves := !near && (!flags.saved || flags.registers != 0)
	if !near {
		flags = handover{saved: true}
	}
	l, stub := t.newLink(ip, flags)
	if near && !t.isSwapped() {
		l.site = t.JccTo(cond, stub)
		return
	}
	t.JccTo(cond, t.cold.PC())
	if t.swapOut(&t.cold); saves {
		emitSaveFlags(&t.cold, 0, 0)
	}
	if !near {
		t.guard(&t.cold, l, stub)
	}
	l.site = t.cold.JmpTo(stub)
}

// tagsBranch reports whether a step is a Jcc that leaves the trace often enough to earn a tag.
func (t *translator) tagsBranch(i int) bool {
	if t.loop.blind != 0 && i == len(t.plans)-1 {
		return false
	}
	return i < len(t.plans) && t.plans[i].emit != nil && t.plans[i].Inst.Op == decode.Jcc && t.trace.Unlikely>>i&1 == 0
}

// branch is Jcc.
func (t *translator) branch() {
	cond, taken, other := amd64.Cond(t.in.Cond()), t.step.Target(), t.step.Next()
	last := t.index == len(t.plans)-1
	if !last && t.plans[t.index+1].IP != other || last && t.leadsBack(other) {
		cond, taken, other = cond.Not(), other, taken
	}
	t.needFlags(conditionFlags(t.in.Cond()))
	switch f := &t.flags; {
	case !f.recipe.taggable():
		t.needFlags(allFlags)
	case f.zero != 0:
		t.saveFlags()
	case t.tagsBranch(t.index):
		t.tag()
	}
	t.jumpIf(cond, taken)
	if last {
		t.jump(other)
	}
}

// countedJump is LOOP and JCXZ.
func (t *translator) countedJump() {
	t.saveFlags()
	t.clobberFlags()
	if size := amd64.Size(t.in.AddrSize); t.in.Op == decode.Loop {
		t.ALUImm(amd64.Sub, size, amd64.RCX, 1)
		t.jumpIf(amd64.NotEqual, t.step.Target())
	} else {
		t.Test(size, amd64.RCX, amd64.RCX)
		t.jumpIf(amd64.Equal, t.step.Target())
	}
	t.jump(t.step.Next())
}

func (t *translator) jumpNear() {
	if t.in.Args[0].Kind == decode.Imm {
		t.jump(t.step.Target())
		return
	}
	t.saveFlags()
	t.reachWith(true)
	t.loadTarget(t.source(t.in.Args[0], pointer))
	t.JmpIndirect(t.findTarget())
}

// loadTarget puts the target of an indirect jump in the pointer register and checks it.
func (t *translator) loadTarget(src amd64.Operand) {
	t.Movzx(t.size(), pointer, src)
	t.clobberFlags()
	switch {
	case t.env.Mode == decode.Mode64:
		t.ImulImm(8, scratch, pointer, 1<<16) // overflows unless canonical
		t.bailIf(amd64.Overflow)
	case t.env.CodeEnd <= arch.Mask(t.in.Size):
		t.ALUImm(amd64.Cmp, 4, pointer, int64(t.env.CodeEnd))
		t.bailIf(amd64.AboveEqual)
	}
}

// findTarget returns the entry of Context.targets for the pointer register.
func (t *translator) findTarget() amd64.Mem {
	t.ImulImm(4, scratch, pointer, targetHash)
	t.Shift(amd64.Shr, 4, scratch, 32-targetBits)
	return indexed(targetTable.Plus(8*int32(t.trace.Env)), scratch, 8)
}

// call uses the host's CALL, and returnNear its RET, only so that the host
// predicts the return. The host's stack pointer ends up where it was, and the
// way back is found in Context.targets like that of any indirect jump.
func (t *translator) call() {
	var landing amd64.Label
	t.saveFlags()
	if t.in.Args[0].Kind == decode.Imm {
		t.reach()
		landing = t.pushReturn()
		l, stub := t.newLink(t.step.Target(), handover{saved: true})
		if !t.samePage(l.ip) {
			t.guard(&t.Assembler, l, stub)
		}
		t.Pop(scratch)
		l.site = t.CallTo(stub)
	} else {
		if t.in.HasMem {
			t.reachWith(true)
		}
		t.loadTarget(t.source(t.in.Args[0], pointer))
		t.Mov(8, stash, pointer)
		t.check(t.stackAccess(t.in.Size, true), false)
		landing = t.pushReturn()
		t.Mov(8, pointer, stash)
		target := t.findTarget()
		t.Lea(8, amd64.RSP, amd64.At(amd64.RSP, 8))
		t.CallIndirect(target.Plus(-8))
	}
	t.Bind(landing)
	t.flags = flagState{saved: asEither}
	t.emitLanding(t.env, t.step.Next(), t.step.IP, t.trace.View)
	t.jump(t.step.Next())
}

// pushReturn pushes the return address to t.memory, and makes it lead to the label.
func (t *translator) pushReturn() amd64.Label {
	next, size := t.step.Next(), t.size()
	t.clobberFlags()
	if size < 8 || amd64.FitsInt32(int64(next)) {
		t.MovImm(size, t.memory, int64(next))
	} else {
		t.MovImm(8, scratch, int64(next))
		t.Mov(8, t.memory, scratch)
	}
	t.moveStack(guestRSP, -int64(size))
	landing := t.NewLabel()
	t.LeaLabel(scratch, landing)
	t.Mov(8, targetTable.Plus(8*targetIndex(next, t.trace.Env)), scratch)
	return landing
}

func (t *translator) returnNear() {
	t.saveFlags()
	t.reachWith(true)
	t.loadTarget(t.memory)
	t.moveStack(guestRSP, int64(t.in.Size)+t.in.Imm)
	t.Push(t.findTarget())
	t.Ret()
}

// emitLanding lets an indirect jump pass if it is meant for ip, and if the page
// that holds the offset inPage still has a view.
func (t *translator) emitLanding(env *Env, ip, inPage uint64, view uint32) {
	if amd64.FitsInt32(int64(ip)) {
		t.ALUImm(amd64.Cmp, 8, pointer, int64(ip))
	} else {
		t.MovImm(8, scratch, int64(ip))
		t.ALU(amd64.Cmp, 8, pointer, scratch)
	}
	t.JccTo(amd64.NotEqual, t.missed)
	t.ALUImm(amd64.Cmp, 4, tlbCode(env.user(), env.Linear(inPage)), int64(view))
	t.JccTo(amd64.NotEqual, t.missed)
}

// addLanding gives a unit an entry for indirect jumps.
func (t *translator) addLanding(u *Unit) {
	first := t.Point(u.First)
	u.landing, t.lastLink = t.code.Next(), 0
	t.Reset(u.landing)
	t.emitLanding(&t.envs[u.Env], first.IP, first.IP, first.View)
	t.JmpTo(u.fromSaved)
	t.place(&t.Assembler)
}
