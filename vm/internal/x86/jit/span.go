package jit

import (
	"github.com/riser-sim/riser/internal/amd64"
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

// A span is a series of accesses near one base register, such as a function's
// pushes, that share one TLB check and the host address in the pointer register.
type span struct {
	size  int32
	write bool
}

const maxSpanBytes = 256

func (t *translator) findSpans() {
	for i := 0; i < len(t.plans); {
		i += t.findSpan(t.plans[i:])
	}
}

// spannable returns a step's access, if it is of a kind that spans hold.
func (t *translator) spannable(p *plan) (access, bool) {
	m, ok := t.firstAccess(p)
	return m, ok && p.plain && m.base != decode.NoReg && m.index == decode.NoReg && !m.aligned &&
		m.addrSize == uint8(t.env.Mode) && m.addrSize > 2 && t.env.Flat>>m.seg&1 != 0 &&
		m.disp > -1<<30 && m.disp < 1<<30
}

// findSpan marks the span that the first step opens, and returns how many steps it has.
func (t *translator) findSpan(plans []plan) int {
	first, ok := t.spannable(&plans[0])
	if !ok {
		return 1
	}
	var offsets [MaxSteps]int64 // from the base register as the first step found it
	low, high, write := first.disp, first.disp, false
	moved, steps := int64(0), 0
	for i := range plans {
		p := &plans[i]
		if _, accesses := t.firstAccess(p); accesses {
			m, ok := t.spannable(p)
			offsets[i] = moved + m.disp
			newLow, newHigh := min(low, offsets[i]), max(high, offsets[i]+int64(m.size))
			if !ok || m.base != first.base || newHigh-newLow > maxSpanBytes {
				break
			}
			low, high, write, steps = newLow, newHigh, write || m.write, i+1
		}
		by, known := t.movement(p, first.base)
		if !p.plain || !known {
			break
		}
		moved += by
	}
	if steps > 1 {
		plans[0].span = span{int32(high - low), write}
		for i := range steps {
			plans[i].inSpan, plans[i].spanOffset = i > 0, int32(offsets[i]-low)
		}
	}
	return steps
}

// movement returns what a plain step adds to a register.
func (t *translator) movement(p *plan, reg uint8) (by int64, known bool) {
	in := p.Inst
	if first := in.Args[0]; p.stores && first.Kind == decode.Reg && first.Reg == reg {
		known = in.Args[1].Kind == decode.Imm && in.Size == uint8(t.env.Mode) && amd64.FitsInt32(-in.Imm)
		if in.Op == decode.Sub {
			return -in.Imm, known
		}
		return in.Imm, known && in.Op == decode.Add
	}
	if reg == arch.RSP && (in.Op == decode.Push || in.Op == decode.Pop) {
		return int64(in.Size) * int64(1-2*bit(in.Op == decode.Push)), t.env.StackSize == uint8(t.env.Mode)
	}
	return 0, true
}
