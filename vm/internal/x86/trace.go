package x86

import (
	"slices"

	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
	"github.com/riser-sim/riser/vm/internal/x86/jit"
)

const (
	// traceSteps is the length at which a trace takes no further block. A
	// budget that ends inside a trace leaves that part to slower code.
	traceSteps = 40

	// maxBatch bounds the traces that are translated at once to follow each other.
	maxBatch = 16

	// A branch is unlikely to go a way that it has gone less than once in this many runs.
	unlikelyRatio = 8
)

func (b *block) unit(env jit.EnvID) *jit.Unit {
	for p := b.traces; p != nil; p = p.next {
		if p.starts && p.unit.Env == env {
			return p.unit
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
	v, env := c.code.views[b.id], n.Env(n.env)
	ip, indirect := c.s.RIP, n.LeftIndirectlyFor(c.s.RIP)
	for range maxBatch {
		trace := jit.Trace{Env: n.env, View: b.id, Tail: b.tail, Indirect: indirect}
		trace.Zoned = v.linear == v.phys && jit.Identical(c.mmu.hostRAM, v.phys)
		c.follow(&trace, v, b, ip)
		u := n.Translate(&trace)
		b.runs = 0
		for _, part := range n.path {
			p := n.passages.New()
			p.unit, p.next, p.starts, part.traces = u, part.traces, part == b, p
		}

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
	if b := v.find(pc, env.Mode); b != nil && b.tail == 0 {
		return b
	}
	return nil
}

// isWarm reports whether a block is worth translating along with a hot one.
func (c *CPU) isWarm(b *block) bool {
	return b != nil && b.runs >= c.native.hotRuns/4 && b.unit(c.native.env) == nil && !c.debugger.splits(b.pc)
}

// follow fills a trace with the likeliest path from a block, until that comes round.
func (c *CPU) follow(trace *jit.Trace, v *view, b *block, ip uint64) {
	n := &c.native
	n.steps, n.path = n.steps[:0], n.path[:0]
	for {
		for i := range b.insts {
			n.steps = append(n.steps, jit.Step{Inst: &b.insts[i], IP: ip})
			ip += uint64(b.insts[i].Len)
		}
		n.path, trace.Steps = append(n.path, b), n.steps
		last, taken, others := n.steps[len(n.steps)-1], b.taken, b.untaken
		switch in := last.Inst; {
		case len(n.steps) >= traceSteps || b.tail != 0:
			return
		case !in.Op.EndsBlock():
		case in.Op != decode.Jcc && in.Op != decode.Jmp || in.Args[0].Kind != decode.Imm:
			return
		case in.Op == decode.Jmp || taken > others+others/2:
			ip = last.Target()
		default:
			taken, others = others, taken
		}
		b = v.block(n.Env(n.env), ip)
		if !c.isWarm(b) || len(n.steps)+len(b.insts) > jit.MaxSteps || slices.Contains(n.path, b) {
			return
		}
		trace.Unlikely |= bit(others*unlikelyRatio < taken) << (len(n.steps) - 1)
	}
}
