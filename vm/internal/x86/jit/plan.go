package jit

import (
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

// plan is what is known of a step before any code is emitted.
type plan struct {
	Step
	effect
	liveBefore, liveAfter flagSet // the flags that can be observed
	readAfter             flagSet // and those that an instruction of the trace reads

	span       *span // of its first access
	spanOffset int64
	reload     bool // the pointer register has been used since the span's last access
	insideSpan bool // some span is open
}

// effect is how an instruction is translated and what it does to the flags.
type effect struct {
	emit      func(*translator) // nil if it is left to the interpreter
	reads     flagSet
	writes    flagSet
	undefined flagSet // of those written
	exits     bool    // it may leave the trace for a reason other than a TLB miss
	plain     bool    // it uses the pointer register for its first access at most
	stores    bool    // its first operand is written
}

func (t *translator) makePlans(trace *Trace) {
	t.plans = t.plans[:0]
	for i, s := range trace.Steps {
		p := plan{Step: s}
		if s.Next() <= t.env.CodeEnd {
			p.effect = t.effectOf(s, i == len(trace.Steps)-1)
		}
		t.plans = append(t.plans, p)
	}
	if !t.isTwin {
		t.findSpans()
	}
	live, read := allFlags, flagSet(0)
	for i := len(t.plans) - 1; i >= 0; i-- {
		p := &t.plans[i]
		p.liveAfter, p.readAfter = live, read
		if read = read&^p.writes | p.reads; p.Inst.Op == decode.Jcc {
			read = allFlags
		}
		live = live&^p.writes | p.reads
		if _, accesses := t.firstAccess(p); p.emit == nil || p.exits || t.isTwin || accesses && (p.span == nil || p.span.first == i) {
			live = allFlags
		}
		p.liveBefore = live
	}
	t.unit.changes, t.unit.readsFlags = uint16(t.changedUnderEntryFlags()), read != 0
}

// changedUnderEntryFlags returns the registers that may change while the flags
// with which the trace was entered can still be observed.
func (t *translator) changedUnderEntryFlags() (changed uint32) {
	for i := range t.plans {
		switch p := &t.plans[i]; {
		case p.emit == nil || p.writes == allFlags || p.liveAfter == 0:
			return changed
		case p.Inst.Op == decode.Jcc:
			return allRegisters
		default:
			changed |= changedRegisters(p)
		}
	}
	return allRegisters
}

func (p *plan) updatesMemory() bool { return p.stores && p.Inst.Args[0].Kind == decode.Mem }

// effectOf is the list of the instructions that are translated.
func (t *translator) effectOf(s Step, last bool) effect {
	in := s.Inst
	plain := in.Args[0].Kind != decode.HighByte && in.Args[1].Kind != decode.HighByte
	switch in.Op {
	case decode.Nop:
		return effect{emit: func(*translator) {}, plain: true}
	case decode.Mov, decode.Movsx:
		return effect{emit: (*translator).move, plain: plain, stores: true}
	case decode.Lea:
		return effect{emit: (*translator).loadAddress, plain: in.Size > 2 && (!t.homes.spilled(in.Base) || !t.homes.spilled(in.Index)), stores: true}
	case decode.Add, decode.Or, decode.And, decode.Sub, decode.Xor, decode.Cmp, decode.Test:
		return effect{emit: (*translator).binary, writes: allFlags, plain: plain, stores: in.Op != decode.Cmp && in.Op != decode.Test}
	case decode.Adc, decode.Sbb:
		return effect{emit: (*translator).binary, reads: arch.CF, writes: allFlags, plain: plain, stores: true}
	case decode.Inc, decode.Dec:
		return effect{emit: (*translator).unary, writes: allFlags &^ arch.CF, plain: plain, stores: true}
	case decode.Neg:
		return effect{emit: (*translator).unary, writes: allFlags, plain: plain, stores: true}
	case decode.Not:
		return effect{emit: (*translator).unary, plain: plain, stores: true}
	case decode.Cmov:
		return effect{emit: (*translator).conditionalMove, reads: conditionFlags(in.Cond()), plain: plain, stores: true}
	case decode.Set:
		return effect{emit: (*translator).unary, reads: conditionFlags(in.Cond()), plain: plain, stores: true}
	case decode.Imul:
		return effect{emit: (*translator).multiply, writes: allFlags, undefined: allFlags &^ (arch.CF | arch.OF), plain: true, stores: true}
	case decode.Rol, decode.Ror, decode.Rcl, decode.Rcr, decode.Shl, decode.Shr, decode.Sar, decode.Shld, decode.Shrd:
		return t.shiftEffect(in, plain)
	case decode.Push, decode.Pop, decode.Leave, decode.Pushf, decode.Popf:
		return t.stackEffect(in)
	case decode.Jcc, decode.Jmp, decode.Call, decode.Ret, decode.Loop, decode.Jcxz:
		return t.branchEffect(s, last)
	case decode.Cli, decode.Sti, decode.Swapgs, decode.Cld, decode.Std, decode.Rdtsc, decode.Rdtscp, decode.MovFromSeg, decode.MovFromCR, decode.Invlpg:
		return t.systemEffect(in, last)
	case decode.Movs, decode.Stos, decode.Lods:
		return t.stringEffect(in)
	}
	if in.Op >= decode.FirstVector {
		return t.vectorEffect(in)
	}
	if in.Op >= decode.FirstFloat {
		return t.x87Effect(in)
	}
	return uncommonEffect(in)
}

func uncommonEffect(in *decode.Inst) effect {
	switch in.Op {
	case decode.Mul, decode.ImulWide:
		return effect{emit: (*translator).multiplyWide, writes: allFlags, undefined: allFlags &^ (arch.CF | arch.OF)}
	case decode.Div, decode.Idiv:
		return when(in.Size > 1 || in.Op == decode.Div, effect{emit: (*translator).divide, writes: allFlags, undefined: allFlags, exits: true})
	case decode.Cbw, decode.Cwd:
		return effect{emit: (*translator).extendAccumulator}
	case decode.Bswap:
		return when(in.Size >= 4, effect{emit: (*translator).unary, plain: true, stores: true})
	case decode.Bt, decode.Bts, decode.Btr, decode.Btc:
		const written = allFlags &^ arch.ZF
		return effect{emit: (*translator).testBit, writes: written, undefined: written &^ arch.CF, stores: in.Op != decode.Bt}
	case decode.Bsf, decode.Bsr:
		return effect{emit: (*translator).scanBits, writes: allFlags, undefined: allFlags &^ arch.ZF, stores: true}
	case decode.Popcnt:
		return effect{emit: (*translator).countBits, writes: allFlags, stores: true}
	case decode.Xchg:
		return when(!in.HasMem || in.Args[1].Kind == decode.Reg, effect{emit: (*translator).exchange, stores: true})
	case decode.Xadd:
		return when(in.Args[0].Kind != decode.HighByte && in.Args[1].Kind == decode.Reg, effect{emit: (*translator).exchangeAdd, writes: allFlags, stores: true})
	case decode.Cmpxchg:
		return when(in.HasMem && in.Args[1].Kind == decode.Reg, effect{emit: (*translator).compareExchange, writes: allFlags, stores: true})
	case decode.CmpxchgPair:
		return effect{emit: (*translator).compareExchangePair, writes: arch.ZF, stores: true}
	case decode.Lahf:
		return effect{emit: (*translator).loadFlags, reads: allFlags}
	case decode.Clc, decode.Stc:
		return effect{emit: (*translator).changeCarry, writes: arch.CF}
	case decode.Sahf:
		return effect{emit: (*translator).storeFlags, writes: allFlags &^ arch.OF}
	case decode.Cmc:
		return effect{emit: (*translator).changeCarry, reads: arch.CF, writes: arch.CF}
	}
	return effect{}
}

func when(translated bool, e effect) effect {
	if translated {
		return e
	}
	return effect{}
}
