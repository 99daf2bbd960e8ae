package x86

import (
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/arena"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
	"github.com/riser-sim/riser/vm/internal/x86/jit"
	"github.com/riser-sim/riser/vm/internal/x86/tlb"
)

// tuning holds what tests vary to reach the translator's rare cases.
type tuning struct {
	hotRuns  uint32 // how often a block is interpreted before it is translated
	codeSize int    // of translated code, in bytes
	codeCost int    // of the cache of decoded code; 0 for the default
}

// Translating a block costs about as much as finding and interpreting it 12 times.
var defaultTuning = tuning{hotRuns: 12, codeSize: 96 << 20, codeCost: 3 << 20}

// native is the processor's use of the translator.
type native struct {
	*jit.Engine // nil if all is interpreted
	hotRuns     uint32

	env    jit.EnvID // of the present state; 0 if it must be worked out
	recent [16]struct {
		key envKey
		id  jit.EnvID
	} // by a hash

	resume jit.PointID // where execution probably is
	drops  uint32      // counts the stores to code, after which a point may be stale

	passages arena.Arena[passage]

	// The trace being built.
	steps []jit.Step
	path  []*block
}

func (n *native) flush() {
	if n.Engine != nil {
		n.Flush()
		*n = native{Engine: n.Engine, hotRuns: n.hotRuns}
	}
}

// envKey is a jit.Env in a form that is quick to make and to compare.
type envKey struct{ codeEnd, rest uint64 }

// environment describes the present state to the translator.
func (c *CPU) environment() envKey {
	s := c.s
	identity := !c.mmu.displaced && jit.Identical(c.mmu.hostRAM, 0)
	x87 := s.CR0&(arch.CR0EM|arch.CR0TS) == 0 && jit.CanLendX87(&s.X87)
	base, flat := uint64(0), uint64(1<<arch.FS-1)
	if !c.in64BitMode() {
		base, flat = s.Seg[arch.CS].Base, 0
		for i := range arch.FS {
			flat |= bit(uint32(s.Seg[i].Base) == 0 && c.ctx.Room[write][i] == 1<<32) << i
		}
	}
	return envKey{c.codeEnd, base<<32 | uint64(c.codeMode)<<24 | uint64(c.stackSize)<<16 | flat<<8 |
		bit(identity)<<4 | bit(c.vectorsCannotFault())<<3 | bit(x87)<<2 | uint64(s.CPL)}
}

func (k envKey) env() jit.Env {
	return jit.Env{
		CodeEnd: k.codeEnd, CodeBase: uint32(k.rest >> 32), Mode: decode.Mode(k.rest >> 24), StackSize: uint8(k.rest >> 16),
		Flat: uint8(k.rest >> 8), Identity: k.rest&16 != 0, Vector: k.rest&8 != 0, X87: k.rest&4 != 0, CPL: uint8(k.rest & 3),
	}
}

func (c *CPU) vectorsCannotFault() bool {
	const exceptionMasks, reserved = 0x3f << 7, 0xffff << 16
	s := c.s
	return s.CR0&(arch.CR0EM|arch.CR0TS) == 0 && s.CR4&arch.CR4OSFXSR != 0 && s.MXCSR&(exceptionMasks|reserved) == exceptionMasks
}

func (c *CPU) internEnvironment() {
	n, key := &c.native, c.environment()
	recent := &n.recent[key.rest*0x9e3779b97f4a7c15>>60]
	if recent.id == 0 || recent.key != key {
		if n.Full() {
			c.flushCode()
		}
		recent.key, recent.id = key, n.Intern(key.env())
	}
	n.env = recent.id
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
		next := c.s.RIP + uint64(b.size)
		if c.interpret(b.insts); c.s.RIP == next {
			b.untaken++
		} else {
			b.taken++
		}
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
		p, drops := n.Point(id), n.drops
		c.step(p.Inst)
		if miss := n.ZoneMiss(); miss != nil {
			n.Rezone(c.mmu.cover(*miss))
		}
		if p.Left == 1 || n.drops != drops || n.Point(id+1).IP != s.RIP {
			return
		}
		if id++; c.recheck || s.Retired >= c.end {
			n.resume = id
			return
		}
	}
}
