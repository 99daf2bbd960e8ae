package jit

import (
	"slices"

	"github.com/riser-sim/riser/internal/amd64"
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

// A span is the accesses of a trace that lie close together whatever the
// registers hold, such as those to a stack frame. The first checks the TLB for all.
type span struct {
	access            // the first
	low, high   int64 // the bytes covered, counted from the first's own
	moved       int64 // what has been added to its base register since
	first, last int   // steps
	pastBranch  bool
	identical   bool

	// home keeps the host address of low, if the pointer register does not throughout.
	home      amd64.Operand
	needsHome bool
}

// maxSpanBytes keeps it unlikely that a span straddles two pages.
const maxSpanBytes = 192

// spareRegisters hold no guest register outside 64-bit mode.
var spareRegisters = [...]amd64.Reg{amd64.R8, amd64.R12, amd64.R13, amd64.R14}

func (t *translator) findSpans() {
	var open []*span
	var inPointer *span
	t.spans = slices.Grow(t.spans[:0], MaxSteps) // so that none moves
	for i := range t.plans {
		p := &t.plans[i]
		if m, ok := t.firstAccess(p); ok {
			if t.spannable(p, m) {
				open = t.join(open, i, m)
				if p.reload = p.span != inPointer && p.span.first < i; p.reload {
					p.span.needsHome = true
				}
			}
			inPointer = p.span
		}
		if !p.plain {
			inPointer = nil
		}
		open = slices.DeleteFunc(open, func(s *span) bool { return !t.survives(s, p) })
	}
	t.settleSpans()
}

func (t *translator) spannable(p *plan, m access) bool {
	in := p.Inst
	ownCheck := in.Op == decode.Call && !p.plain || in.Op >= decode.Bt && in.Op <= decode.Btc && in.Args[1].Kind == decode.Reg
	return p.emit != nil && !ownCheck && !m.aligned && m.addrSize == uint8(t.env.Mode) && m.addrSize > 2 &&
		t.env.isFlat(m.seg) && (m.constant() || m.disp > -1<<30 && m.disp < 1<<30)
}

// join adds the access of a step to one of the open spans, or else to a new one.
func (t *translator) join(open []*span, step int, m access) []*span {
	p := &t.plans[step]
	for _, s := range open {
		offset := s.moved + m.disp - s.disp
		low, high := min(s.low, offset), max(s.high, offset+int64(m.size))
		switch {
		case m.base != s.base || m.index != s.index || m.scale != s.scale:
		case offset < -maxSpanBytes || offset > maxSpanBytes || high-low > maxSpanBytes:
		case m.constant() && ((s.disp+low)^(s.disp+high-1))>>arch.PageShift != 0:
		case m.write && !s.write && s.pastBranch: // the page may be read-only whenever the branch is taken
		default:
			s.low, s.high, s.write, s.last = low, high, s.write || m.write, step
			p.span, p.spanOffset = s, offset
			return open
		}
	}
	t.spans = append(t.spans, span{access: m, high: int64(m.size), first: step, last: step, identical: t.isIdentical(p.Inst, m)})
	p.span = &t.spans[len(t.spans)-1]
	return append(open, p.span)
}

// survives reports whether a span can go on after a step.
func (t *translator) survives(s *span, p *plan) bool {
	s.pastBranch = s.pastBranch || p.Inst.Op == decode.Jcc
	changed := changedRegisters(p)
	if p.emit == nil || changed>>s.index&1 != 0 {
		return false
	}
	if changed>>s.base&1 == 0 {
		return true
	}
	by, known := t.movement(p.Inst, s.base)
	s.moved += by
	return known
}

const allRegisters = 1<<16 - 1

// changedRegisters returns a bit for each general register that a step may change.
func changedRegisters(p *plan) (changed uint32) {
	in := p.Inst
	if first := in.Args[0]; p.stores && isGeneral(first) {
		changed = 1 << first.Reg
	}
	switch in.Op {
	case decode.Mul, decode.ImulWide, decode.Div, decode.Idiv, decode.Cbw, decode.Cwd, decode.Cmpxchg, decode.CmpxchgPair, decode.Lahf:
		changed |= 1<<arch.RAX | 1<<arch.RDX
	case decode.Movs, decode.Stos, decode.Lods:
		changed |= 1<<arch.RAX | 1<<arch.RCX | 1<<arch.RSI | 1<<arch.RDI
	case decode.Rdtsc, decode.Rdtscp:
		changed |= 1<<arch.RAX | 1<<arch.RCX | 1<<arch.RDX
	case decode.Xchg, decode.Xadd:
		changed |= 1 << in.Args[1].Reg
	case decode.Push, decode.Pop, decode.Pushf, decode.Popf, decode.Call, decode.Ret:
		changed |= 1 << arch.RSP
	case decode.Loop:
		changed |= 1 << arch.RCX
	case decode.Leave:
		changed |= 1<<arch.RSP | 1<<arch.RBP
	}
	return changed
}

// movement returns what an instruction adds to a register that it changes, if that is a constant.
func (t *translator) movement(in *decode.Inst, reg uint8) (by int64, known bool) {
	switch in.Op {
	case decode.Push:
		return -int64(in.Size), t.env.StackSize == uint8(t.env.Mode)
	case decode.Pop:
		return int64(in.Size), t.env.StackSize == uint8(t.env.Mode) && reg == arch.RSP && in.Args[0].Reg != arch.RSP
	case decode.Add:
		by = in.Imm
	case decode.Sub:
		by = -in.Imm
	default:
		return 0, false
	}
	return by, in.Args[1].Kind == decode.Imm && in.Size == uint8(t.env.Mode)
}

// settleSpans drops the spans of one access and finds the others a home.
func (t *translator) settleSpans() {
	var busyUntil [len(spareRegisters)]int
	for n := range t.spans {
		s := &t.spans[n]
		if s.first == s.last {
			t.plans[s.first].span = nil
			continue
		}
		for i := s.first + 1; i <= s.last; i++ {
			t.plans[i].insideSpan = true
		}
		if !s.needsHome || s.identical {
			continue
		}
		free := slices.IndexFunc(busyUntil[:], func(step int) bool { return step <= s.first })
		if free >= 0 && t.env.Mode != decode.Mode64 {
			s.home, busyUntil[free] = spareRegisters[free], s.last
		} else {
			s.home = spanHomes.Plus(8 * int32(n))
		}
	}
}

// reachInSpan is reach for an access that belongs to a span.
func (t *translator) reachInSpan() {
	p, s := t.step, t.step.span
	if s.first == t.index {
		whole := s.access
		whole.disp, whole.size = s.disp+s.low, int32(s.high-s.low)
		if t.point().divertible = true; s.identical {
			t.checkIdentical(whole)
		} else {
			t.check(whole, false)
		}
		if s.home != nil {
			t.Mov(8, s.home, pointer)
		}
	}
	if s.identical {
		m, _ := t.firstAccess(p)
		t.reachIdentical(m)
		return
	}
	base, inRegister := s.home.(amd64.Reg)
	if !inRegister {
		if base = pointer; p.reload {
			t.Mov(8, pointer, s.home)
		}
	}
	t.memory = amd64.At(base, int32(p.spanOffset-s.low))
}
