package x86

import (
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
	"github.com/riser-sim/riser/vm/internal/x86/jit"
	"github.com/riser-sim/riser/vm/internal/x86/tlb"
)

// tuning holds what tests vary to reach the translator's rare cases.
type tuning struct {
	hotRuns  uint32 // how often a block is interpreted before it is translated
	codeSize int
}

// Translating an instruction costs about as much as interpreting it 20 times.
var defaultTuning = tuning{hotRuns: 20, codeSize: 64 << 20}

const (
	// traceSteps is the length at which a trace takes no further block. A
	// budget that ends inside a trace leaves that part to the interpreter.
	traceSteps = 24

	// maxBatch bounds the traces that are translated at once to follow each other.
	maxBatch = 16
)

// native is the processor's use of the translator.
type native struct {
	*jit.Engine // nil if all is interpreted
	hotRuns     uint32

	env    jit.EnvID // of the present state; 0 if it must be worked out
	recent [4]struct {
		jit.Env
		id jit.EnvID
	} // by privilege level

	resume jit.PointID // where execution probably is
	steps  []jit.Step
}

func (n *native) flush() {
	if n.Engine != nil {
		n.Flush()
		*n = native{Engine: n.Engine, hotRuns: n.hotRuns}
	}
}

// environment describes the present state to the translator.
func (c *CPU) environment() jit.Env {
	env := jit.Env{
		CodeEnd: c.codeEnd, Mode: c.codeMode, StackSize: c.stackSize, CPL: c.s.CPL,
		Identity: !c.mmu.displaced && jit.Identical(c.mmu.hostRAM, 0), Vector: c.vectorsCannotFault(),
	}
	env.X87 = c.s.CR0&(arch.CR0EM|arch.CR0TS) == 0 && jit.CanLendX87(&c.s.X87)
	if c.in64BitMode() {
		env.Flat = 1<<arch.FS - 1
		return env
	}
	env.CodeBase = uint32(c.s.Seg[arch.CS].Base)
	for i := range c.s.Seg[:arch.FS] {
		if uint32(c.s.Seg[i].Base) == 0 && c.ctx.Room[write][i] == 1<<32 {
			env.Flat |= 1 << i
		}
	}
	return env
}

func (c *CPU) vectorsCannotFault() bool {
	const exceptionMasks, reserved = 0x3f << 7, 0xffff << 16
	s := c.s
	return s.CR0&(arch.CR0EM|arch.CR0TS) == 0 && s.CR4&arch.CR4OSFXSR != 0 && s.MXCSR&(exceptionMasks|reserved) == exceptionMasks
}

func (c *CPU) internEnvironment() {
	n := &c.native
	env := c.environment()
	if recent := &n.recent[env.CPL]; recent.id == 0 || recent.Env != env {
		if n.Full() {
			c.flushCode()
		}
		recent.Env, recent.id = env, n.Intern(env)
	}
	n.env = n.recent[env.CPL].id
}

// runNative is runBlock for a processor with a translator.
func (c *CPU) runNative() {
	n := &c.native
	if n.env == 0 {
		c.internEnvironment()
	}
	if id := n.resume; id != 0 {
		n.resume = 0
		if p := n.Point(id); p.IP == c.s.RIP && !p.Straddles && p.Env == n.env && p.View == c.tlb.Code[tlb.Index(c.PC())] {
			c.runTrace(id)
			return
		}
	}
	if n.Full() {
		c.flushCode()
		return
	}
	b := c.findBlock()
	switch {
	case b == nil:
		c.stepUncached()
	case c.s.RIP < c.codeEnd && (b.unit(n.env) != nil || c.heat(b)):
		u := b.unit(n.env)
		n.Arrive(u)
		c.runTrace(u.First)
	default:
		c.interpret(b.insts)
	}
}

// runTrace goes on from a point, with translated code where it can and with the
// interpreter where it cannot, until the next instruction has to be looked up.
func (c *CPU) runTrace(id jit.PointID) {
	n, s := &c.native, c.s
	for {
		if id = n.Run(id, c.end-s.Retired); id == 0 || s.Retired == c.end {
			n.resume = id
			return
		}
		p := n.Point(id)
		c.step(p.Inst)
		if miss, ok := n.ZoneMiss(); ok {
			n.Rezone(c.mmu.cover(miss))
		}
		if p.Left == 1 || n.Point(id+1).IP != s.RIP {
			return
		}
		if id++; c.recheck || s.Retired >= c.end {
			n.resume = id
			return
		}
	}
}

func (b *block) unit(env jit.EnvID) *jit.Unit {
	for _, u := range b.units {
		if u.Env == env {
			return u
		}
	}
	return nil
}

// heat counts a run of a block, and reports whether that got it translated.
func (c *CPU) heat(b *block) bool {
	n := &c.native
	if b.runs++; b.runs <= n.hotRuns || n.env == 0 || c.debugger.splits(b.pc) {
		return false
	}
	v, env := c.code.views[b.id], &n.recent[c.s.CPL].Env
	ip, indirect := c.s.RIP, n.LeftIndirectlyFor(c.s.RIP)
	for range maxBatch {
		trace := jit.Trace{Steps: c.trace(v, env, b, ip), Env: n.env, View: b.id, Tail: b.tail, Indirect: indirect}
		trace.Unlikely = v.unlikely(env, trace.Steps)
		b.units, b.runs = append(b.units, n.Translate(&trace)), 0

		var open bool
		if ip, open = n.OpenEnd(); !open || n.Full() {
			break
		}
		if b, indirect = v.block(env, ip), false; !c.isWarm(b) {
			break
		}
	}
	return true
}

// block returns the block at an offset, if the view has decoded it and it lies wholly there.
func (v *view) block(env *jit.Env, ip uint64) *block {
	pc := env.Linear(ip)
	if pc&^arch.PageMask != v.linear {
		return nil
	}
	if b := v.blocks[blockKey{uint16(pc & arch.PageMask), env.Mode}]; b != nil && b.tail == 0 {
		return b
	}
	return nil
}

// isWarm reports whether a block is worth translating along with a hot one.
func (c *CPU) isWarm(b *block) bool {
	return b != nil && b.runs >= c.native.hotRuns/4 && b.unit(c.native.env) == nil && !c.debugger.splits(b.pc)
}

// trace follows the likeliest path forward from a block.
func (c *CPU) trace(v *view, env *jit.Env, b *block, ip uint64) []jit.Step {
	steps := c.native.steps[:0]
	for {
		for i := range b.insts {
			steps = append(steps, jit.Step{Inst: &b.insts[i], IP: ip})
			ip += uint64(b.insts[i].Len)
		}
		if len(steps) >= traceSteps || b.tail != 0 {
			break
		}
		if b, ip = c.successor(v, env, steps[len(steps)-1]); b == nil || len(steps)+len(b.insts) > jit.MaxSteps {
			break
		}
	}
	c.native.steps = steps
	return steps
}

// unlikely finds the branches whose way out of a trace has never been taken.
func (v *view) unlikely(env *jit.Env, steps []jit.Step) (set uint64) {
	for i, s := range steps[:len(steps)-1] {
		if s.Inst.Op == decode.Jcc && v.block(env, s.Next()+s.Target()-steps[i+1].IP) == nil {
			set |= 1 << i
		}
	}
	return set
}

// successor returns the block with which a trace goes on after a step, if any.
// A branch backward ends a trace, as it probably closes a loop.
func (c *CPU) successor(v *view, env *jit.Env, last jit.Step) (*block, uint64) {
	in, ip := last.Inst, last.Next()
	switch {
	case !in.Op.EndsBlock():
	case in.Op != decode.Jcc && in.Op != decode.Jmp || in.Args[0].Kind != decode.Imm || last.Target() <= last.IP:
		return nil, 0
	case in.Op == decode.Jmp:
		ip = last.Target()
	default:
		if next := v.block(env, ip); next == nil || !c.isWarm(next) && len(next.units) == 0 {
			ip = last.Target()
		}
	}
	if b := v.block(env, ip); c.isWarm(b) {
		return b, ip
	}
	return nil, 0
}
