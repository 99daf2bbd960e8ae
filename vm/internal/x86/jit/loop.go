package jit

import (
	"github.com/riser-sim/riser/internal/amd64"
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

// loop is what is special about a trace that ends by going back to its start.
type loop struct {
	// spins says that a second pass changes nothing, so that all further ones can be skipped.
	spins bool

	// swaps give the registers that it uses most those of the host that others have elsewhere.
	swaps []swap

	// If blind is not 0, that many steps start the loop and never look at the
	// flags. Their exits store the tag that the way back would have stored.
	blind int
	tags  []int // where they end in the cold code

	head uintptr // where a further pass starts, with swaps or blind steps
}

type swap struct{ guest, evicted uint8 }

// isLoop reports whether the trace is translated throughout and can go on at its start.
func (t *translator) isLoop() bool {
	for i := range t.plans {
		if t.plans[i].emit == nil {
			return false
		}
	}
	start, last := t.plans[0].IP, &t.plans[len(t.plans)-1]
	switch in := last.Inst; {
	case t.isTwin || t.trace.Tail != 0:
		return false
	case in.Op == decode.Jcc:
		return last.Target() == start || last.Next() == start
	case in.Op == decode.Jmp:
		return in.Args[0].Kind == decode.Imm && last.Target() == start
	}
	return !last.Inst.Op.EndsBlock() && last.Next() == start
}

// planLoop may change t.homes, and with them the plans.
func (t *translator) planLoop() {
	t.loop = loop{swaps: t.loop.swaps[:0], tags: t.loop.tags[:0]}
	if !t.isLoop() {
		return
	}
	if t.loop.spins = t.spins(); t.loop.spins {
		return
	}
	if t.loop.blind = t.blindSteps(); !t.chooseSwaps() {
		return
	}
	if t.makePlans(t.trace); !t.isLoop() {
		t.homes, t.loop.swaps = &usualHomes, t.loop.swaps[:0]
		t.makePlans(t.trace)
	}
}

// blindSteps counts the steps up to the first that overwrites all flags. It
// returns 0 if any of them needs the flags, or might change the budget.
func (t *translator) blindSteps() (count int) {
	for i := range t.plans {
		switch p := &t.plans[i]; {
		case count != 0:
			if p.Inst.Op == decode.Jcc && i < len(t.plans)-1 && (t.leadsBack(p.Target()) || t.leadsBack(p.Next())) {
				return 0
			}
		case p.exits || p.reads != 0 || p.Inst.Op.EndsBlock() || !p.plain:
			return 0
		case p.writes == allFlags:
			count = i + 1
		case p.writes != 0:
			return 0
		}
	}
	return count
}

// emitLoopHead comes before the budget is charged for the first pass.
func (t *translator) emitLoopHead() {
	if t.swapIn(&t.Assembler); t.loop.blind != 0 {
		t.Lea(8, scratch, amd64.At(budget, -int32(t.point().prepaid)))
		t.Mov(8, firstPass, scratch)
	}
	t.loop.head = t.PC()
}

// emitLateTag starts an exit from a blind step. The first pass has its flags from elsewhere.
func (t *translator) emitLateTag() {
	if t.index >= t.loop.blind {
		return
	}
	done := t.cold.NewLabel()
	t.cold.ALU(amd64.Cmp, 8, budget, firstPass)
	t.cold.JccShort(amd64.Equal, done)
	t.cold.Nop(tagStoreBytes)
	t.cold.Bind(done)
	t.loop.tags = append(t.loop.tags, len(t.cold.Code))
}

const tagStoreBytes = 8

// fillLateTags completes those exits, once the recipe on the way back is known.
func (t *translator) fillLateTags() {
	store := amd64.Assembler{Code: make([]byte, 0, 2*tagStoreBytes)}
	t.storeTag(&store, &t.flags.recipe)
	for _, end := range t.loop.tags {
		copy(t.cold.Code[end-tagStoreBytes:end], store.Code[:tagStoreBytes])
	}
}

// spins reports whether the loop only reads memory and compares.
func (t *translator) spins() bool {
	var fromBefore, written uint32
	var writesFlags bool
	for i := range t.plans {
		p := &t.plans[i]
		in, used := p.Inst, uint32(0)
		switch in.Op {
		case decode.Nop, decode.Jcc, decode.Jmp:
			continue
		case decode.Mov, decode.Movsx, decode.And, decode.Cmp, decode.Test:
		default:
			return false
		}
		for n, op := range in.Args {
			if sets := n == 0 && p.writes == 0 && op.Size >= 4; isGeneral(op) && !sets {
				used |= 1 << op.Reg
			}
		}
		if p.updatesMemory() {
			return false
		}
		fromBefore |= (used | 1<<in.Base | 1<<in.Index) &^ written
		written, writesFlags = written|changedRegisters(p), writesFlags || p.writes != 0
	}
	return fromBefore&written == 0 && (!writesFlags || !t.unit.readsFlags)
}

func isGeneral(op decode.Operand) bool { return op.Kind == decode.Reg || op.Kind == decode.HighByte }

// chooseSwaps trades only among R8 to R15, which no instruction uses implicitly.
func (t *translator) chooseSwaps() bool {
	var uses [decode.NextIP + 1]int
	for i := range t.plans {
		p := &t.plans[i]
		if t.tagsBranch(i) && i < len(t.plans)-1 {
			return false // it would often have to swap back
		}
		uses[p.Inst.Base]++
		uses[p.Inst.Index]++
		for n, op := range p.Inst.Args {
			if op.Kind == decode.Reg {
				uses[op.Reg] += 1 + int(bit(n == 0 && p.stores))
			}
		}
	}
	t.swapped = usualHomes
	for {
		most, least := uint8(arch.R9), uint8(arch.R8)
		for reg := uint8(arch.R8); reg <= arch.R15; reg++ {
			switch {
			case t.swapped.spilled(reg) && (!t.swapped.spilled(most) || uses[reg] > uses[most]):
				most = reg
			case !t.swapped.spilled(reg) && (t.swapped.spilled(least) || uses[reg] < uses[least]):
				least = reg
			}
		}
		if uses[most] < uses[least]+2 {
			return len(t.loop.swaps) > 0
		}
		t.swapped[most], t.swapped[least] = t.swapped[least], guestGPRs.Plus(8*int32(least))
		t.homes, t.loop.swaps = &t.swapped, append(t.loop.swaps, swap{most, least})
	}
}

func (t *translator) isSwapped() bool { return t.homes != &usualHomes }

// swapIn and swapOut keep the flags.
func (t *translator) swapIn(a *amd64.Assembler) {
	for _, s := range t.loop.swaps {
		a.Mov(8, guestGPRs.Plus(8*int32(s.evicted)), usualHomes[s.evicted])
		a.Mov(8, usualHomes[s.evicted], usualHomes[s.guest])
	}
}

func (t *translator) swapOut(a *amd64.Assembler) {
	for _, s := range t.loop.swaps {
		a.Mov(8, usualHomes[s.guest], usualHomes[s.evicted])
		a.Mov(8, usualHomes[s.evicted], guestGPRs.Plus(8*int32(s.evicted)))
	}
}

// leadsBack reports whether a jump goes to the start of its own trace.
func (t *translator) leadsBack(ip uint64) bool { return ip == t.plans[0].IP && !t.isTwin }

// backEdge returns where such a jump leads. It keeps the host's flags if they are exact.
func (t *translator) backEdge() uintptr {
	f, hasHead := &t.flags, t.isSwapped() || t.loop.blind != 0
	switch {
	case t.loop.spins && t.index == len(t.plans)-1:
		l, stub := t.newLink(t.plans[0].IP, t.handover())
		l.pass = uint8(len(t.plans))
		return stub
	case f.recipe.taggable():
		if t.preserve(uint32(t.unit.changes)); t.loop.blind != 0 {
			t.fillLateTags()
		} else {
			t.tag()
		}
	case hasHead && f.saved == unsaved:
		t.saveImage()
	}
	if hasHead {
		return t.loop.head
	}
	return t.unit.entry(t.handover())
}
