package jit

import (
	"encoding/binary"
	"errors"

	"github.com/riser-sim/riser/internal/amd64"
	"github.com/riser-sim/riser/internal/execmem"
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/arena"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

const (
	// maxRun bounds the instructions between two returns to Go.
	maxRun = 1 << 22

	// maxTraceCode bounds the hot code of a trace, and maxStepCold the cold code of a step.
	maxTraceCode = 256 * MaxSteps
	maxStepCold  = 768

	// Cold code is gathered in chunks, out of the way of hot code.
	coldChunk = 4 * maxTraceCode

	// MinCodeSize is the least room for code that an engine can work with.
	MinCodeSize = 4 * coldChunk
)

// ErrUnsupported says that this host cannot run translated code.
var ErrUnsupported = execmem.ErrUnsupported

// Engine holds translated code and runs it.
type Engine struct {
	ctx   *Context
	code  *execmem.Code
	stack *execmem.Stack
	routines
	translator translator
	exactX87   [decode.FirstVector - decode.FirstFloat]bool

	base, start       uintptr // of the code, and of that after the routines
	coldNext, coldEnd uintptr
	envs              []Env
	envIDs            map[Env]EnvID
	points            arena.List[Point]
	links             arena.List[link]
	units             arena.Arena[Unit]
	recipes           map[recipe]codeOffset
	zoned             []zonedAccess
	lastZones         [2][2]int // by whether the access writes, and whether to the stack
	ram               uint64    // host address of physical address 0

	outside   *zonedAccess // that made translated code leave last
	lastLink  uint32       // the link that the hot code ends with, or 0
	pending   exitID       // the way by which translated code left last
	pendingIP uint64       // and for where
}

// exitID tells Go why translated code returned: an index, then two bits for its kind.
type exitID uint32

const (
	exitPoint    exitID = iota // the interpreter is to execute a step
	exitLink                   // a jump has no target
	exitIndirect               // an indirect jump found no target
	exitZone                   // an access lay outside its zone
)

func (x exitID) of(index uint32) exitID { return x | exitID(index)<<2 }
func (x exitID) kind() exitID           { return x & 3 }
func (x exitID) index() uint32          { return uint32(x >> 2) }

// New returns an engine for the guest RAM at a host address, with room for codeSize bytes of code.
func New(ctx *Context, ram uint64, codeSize int) (*Engine, error) {
	code, err := execmem.NewCode(max(codeSize, MinCodeSize), 0)
	if err != nil {
		return nil, err
	}
	stack, err := execmem.NewStack(1)
	if err != nil {
		return nil, errors.Join(err, code.Close())
	}
	e := &Engine{ctx: ctx, code: code, stack: stack, base: code.Next()}
	e.ram, ctx.codeBase = ram, e.base
	e.translator.Engine = e
	if !e.hostIsSuitable() {
		return nil, errors.Join(ErrUnsupported, e.Close())
	}
	e.probeX87()
	e.emitRoutines()
	fillCountMasks(ctx)
	e.start = code.Next()
	e.Flush()
	return e, nil
}

// Close frees the code.
func (e *Engine) Close() error { return errors.Join(e.code.Close(), e.stack.Close()) }

// Full reports whether Flush must be called before Translate, Intern or Arrive.
func (e *Engine) Full() bool {
	return e.code.Free() < coldChunk+4*maxTraceCode || len(e.envs) >= maxEnvs
}

// Flush forgets all units, points and environments.
func (e *Engine) Flush() {
	e.code.Truncate(e.start)
	e.coldNext, e.coldEnd, e.lastLink, e.pending = 0, 0, 0, 0
	e.envs, e.envIDs = append(e.envs[:0], Env{}), map[Env]EnvID{}
	e.points, e.links, e.units = arena.List[Point]{}, arena.List[link]{}, arena.Arena[Unit]{}
	e.recipes, e.zoned, e.outside = map[recipe]codeOffset{}, nil, nil
	e.points.Add()
	e.links.Add()
	for i := range e.ctx.targets {
		e.ctx.targets[i] = e.missed
	}
}

// Intern returns the number of an environment.
func (e *Engine) Intern(env Env) EnvID {
	id := e.envIDs[env]
	if id == 0 {
		id = EnvID(len(e.envs))
		e.envs, e.envIDs[env] = append(e.envs, env), id
	}
	return id
}

// Env returns an environment.
func (e *Engine) Env(id EnvID) *Env { return &e.envs[id] }

// Point returns a point.
func (e *Engine) Point(id PointID) *Point { return e.points.At(uint32(id)) }

func (e *Engine) address(offset codeOffset) uintptr { return e.base + uintptr(offset) }
func (e *Engine) offsetOf(addr uintptr) codeOffset  { return codeOffset(addr - e.base) }

// Run executes what it can of a budget, which is not 0, from a point that
// matches the state. It returns the point whose step the interpreter is to
// execute next, or 0 if the code at RIP has to be looked up.
func (e *Engine) Run(id PointID, budget uint64) PointID {
	p := e.Point(id)
	if e.outside = nil; p.code == 0 || budget < uint64(p.Left) && !p.inTwin {
		if p.twin == 0 || e.Point(p.twin).code == 0 {
			return id
		}
		p = e.Point(p.twin)
	}
	return e.enterAt(p, int64(min(budget, maxRun)))
}

func (e *Engine) enterAt(p *Point, granted int64) (id PointID) {
	ctx, s := e.ctx, &e.ctx.State
	ctx.budget, ctx.entry, ctx.flags = granted-int64(p.prepaid), e.address(p.code), flagsImage(s.RFLAGS)
	ctx.is64Bit, ctx.retiredAtEnd = e.envs[p.Env].Mode == decode.Mode64, s.Retired+uint64(granted)
	if p.x87 {
		ctx.x87.lend(&s.X87)
	}
	result := execmem.Call(e.enter[bit(p.vector)])
	if p.x87 {
		e.collectX87()
	}

	exit := exitID(result)
	switch e.pending = exit; exit.kind() {
	case exitPoint:
		id = PointID(exit.index())
		p = e.Point(id)
		s.RIP = p.IP
		ctx.budget += int64(p.prepaid)
		if p.translated {
			e.stalled(id)
		}
	case exitZone:
		id = e.leftZone(&e.zoned[exit.index()])
		p = e.Point(id)
		s.RIP = p.IP
		ctx.budget += int64(p.prepaid)
	case exitLink:
		l := e.links.At(exit.index())
		if s.RIP = l.ip; l.pass != 0 {
			ctx.budget %= int64(l.pass)
		}
	}
	e.pendingIP = s.RIP
	s.Retired = ctx.retiredAtEnd - uint64(ctx.budget)
	s.RFLAGS = s.RFLAGS&^arch.StatusFlags | flagsOfImage(ctx.flags)
	return id
}

// Arrive says that a unit is about to run. If translated code last left for
// want of it, it will go there directly from now on.
func (e *Engine) Arrive(u *Unit) {
	exit, first := e.pending, e.Point(u.First)
	if e.pending = 0; e.pendingIP != first.IP {
		return
	}
	switch exit.kind() {
	case exitIndirect:
		if u.landing == 0 {
			e.translator.addLanding(u)
		}
		e.ctx.targets[targetIndex(first.IP, u.Env)] = u.landing
	case exitLink:
		l := e.links.At(exit.index())
		if l.site == 0 || l.env != u.Env || l.viewSite == 0 && l.view != first.View {
			return
		}
		if l.viewSite != 0 {
			e.code.Patch(l.viewSite, binary.LittleEndian.AppendUint32(nil, first.View))
		}
		e.code.Patch(l.site, amd64.Displacement(l.site, u.entry(l.flags)))
	}
}

// LeftIndirectlyFor reports whether translated code last left by an indirect jump to an offset.
func (e *Engine) LeftIndirectlyFor(ip uint64) bool {
	return e.pending.kind() == exitIndirect && e.pendingIP == ip
}

func (u *Unit) entry(h handover) uintptr {
	if u.usesSaved(h) {
		return u.fromSaved
	}
	return u.fromHost
}

// Translate turns a trace into a unit.
func (e *Engine) Translate(trace *Trace) *Unit { return e.translator.translate(trace, false) }

// Retire ends a unit whose instructions have changed. What enters it goes on to
// the next unit for its address. None of its points may be used again.
func (e *Engine) Retire(u *Unit) {
	if u.Env == 0 {
		return
	}
	t, first := &e.translator, e.Point(u.First)
	t.trace, e.lastLink = &Trace{Env: u.Env, View: first.View}, 0
	e.reserveCold(0)
	t.cold.Reset(e.coldNext)
	l, stub := t.newLink(first.IP, handover{saved: true})
	e.redirect(u.fromSaved, t.cold.PC())
	t.cold.CallTo(e.untag)
	l.site, u.Env = t.cold.JmpTo(stub), 0
	e.placeCold(&t.cold)
}

// redirect overwrites code with a jump.
func (e *Engine) redirect(from, to uintptr) {
	jump := amd64.Assembler{Origin: from}
	jump.JmpTo(to)
	e.code.Patch(from, jump.Code)
}

// OpenEnd returns where in its page the last trace ends by jumping to. If that
// is translated next, it needs no jump.
func (e *Engine) OpenEnd() (ip uint64, ok bool) { return e.links.At(e.lastLink).ip, e.lastLink != 0 }

// place appends code, for which Full has left room.
func (e *Engine) place(a *amd64.Assembler) {
	if _, err := e.code.Append(a.Finish()); err != nil {
		panic(err)
	}
}

// reserveCold makes room for the cold code of one trace.
func (e *Engine) reserveCold(steps int) {
	if int(e.coldEnd-e.coldNext) < (steps+1)*maxStepCold {
		e.coldNext, e.lastLink = e.code.Next(), 0
		e.place(&amd64.Assembler{Code: make([]byte, coldChunk)})
		e.coldEnd = e.code.Next()
	}
}

func (e *Engine) placeCold(a *amd64.Assembler) {
	code := a.Finish()
	e.code.Patch(e.coldNext, code[:len(code):min(cap(code), int(e.coldEnd-e.coldNext))])
	e.coldNext += uintptr(len(code))
}
