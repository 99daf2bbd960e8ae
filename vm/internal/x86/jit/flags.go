package jit

import (
	"github.com/riser-sim/riser/internal/amd64"
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

// flagSet is some of the status flags, as bits of RFLAGS.
type flagSet uint16

const (
	allFlags = flagSet(arch.StatusFlags)

	lahf = 0x9f
	sahf = 0x9e
)

// flagState says where the guest's status flags are. They are nowhere only if
// the trace overwrites them before anything can observe them.
type flagState struct {
	inHost bool
	zero   flagSet // of those in the host: undefined there, and zero for the guest
	saved  saved
	recipe recipe
}

// saved says what Context.flags holds of the present flags. It is an image, or
// else a tag: firstTag plus the offset of a recipe's routine.
type saved uint8

const (
	unsaved  saved = iota
	asImage        // as LAHF and SETO AL leave them in AX
	asTag          // of the state's recipe
	asEither       // as an earlier trace left them
)

const firstTag = 1 << 16

// flagsImage returns flags in the form of Context.flags.
func flagsImage(rflags uint64) uint32 {
	return uint32(rflags&arch.StatusFlags&0xff<<8 | rflags/arch.OF&1)
}

func flagsOfImage(image uint32) uint64 {
	return uint64(image>>8&0xff&arch.StatusFlags | image&1*arch.OF)
}

// conditionFlags returns the flags that a condition reads.
func conditionFlags(cond uint8) flagSet {
	return [8]flagSet{
		arch.OF, arch.CF, arch.ZF, arch.CF | arch.ZF,
		arch.SF, arch.PF, arch.SF | arch.OF, arch.SF | arch.OF | arch.ZF,
	}[cond>>1]
}

func emitReadFlags(a *amd64.Assembler) {
	a.MovImm(4, scratch, 0)
	a.Bytes(lahf)
	a.Setcc(amd64.Overflow, scratch)
}

// emitSaveFlags keeps the host's flags unless some have to be made zero. Depth
// is how many bytes the code has pushed.
func emitSaveFlags(a *amd64.Assembler, zero flagSet, depth int32) {
	emitReadFlags(a)
	if zero != 0 {
		a.ALUImm(amd64.And, 4, scratch, int64(flagsImage(uint64(^zero))))
	}
	a.Mov(4, savedFlags.Plus(depth), scratch)
}

func emitRestoreFlags(a *amd64.Assembler, depth int32) {
	a.Mov(4, scratch, savedFlags.Plus(depth))
	a.ALUImm(amd64.Add, 1, scratch, 0x7f) // overflows if AL is 1
	a.Bytes(sahf)
}

// clobberFlags frees the host's flags for other use, and saves them if that
// would lose what can be observed. It uses scratch, as do the following.
func (t *translator) clobberFlags() {
	f := &t.flags
	if t.step.liveBefore != 0 && f.inHost && f.saved == unsaved && !f.recipe.known() {
		t.saveImage()
	}
	f.inHost = false
}

// saveImage makes Context.flags an image.
func (t *translator) saveImage() {
	f := &t.flags
	switch {
	case f.saved == asImage:
		return
	case !f.inHost && f.recipe.known():
		t.recompute()
	case !f.inHost:
		t.untagInLine()
	}
	if f.inHost {
		emitSaveFlags(&t.Assembler, f.zero, 0)
	}
	*f = flagState{inHost: f.inHost && f.zero == 0, saved: asImage}
}

func (t *translator) untagInLine() {
	t.ALUImm(amd64.Cmp, 4, savedFlags, firstTag)
	t.JccTo(amd64.AboveEqual, t.cold.PC())
	t.swapOut(&t.cold)
	t.cold.CallTo(t.untag)
	t.swapIn(&t.cold)
	t.cold.JmpTo(t.PC())
}

func (t *translator) recompute() {
	f := &t.flags
	if !f.recipe.whole.exists() {
		t.untagInLine()
	}
	f.recipe.emit(&t.Assembler, site{t.homes, 0})
	f.inHost, f.zero = true, f.recipe.zero
}

// saveFlags puts the flags in Context.flags, in a form that needs no register.
func (t *translator) saveFlags() {
	switch f := &t.flags; {
	case f.recipe.taggable():
		t.preserve(allRegisters)
		t.tag()
	case f.saved == unsaved:
		t.saveImage()
	}
}

// tag names the recipe in Context.flags. It keeps the host's flags.
func (t *translator) tag() {
	if f := &t.flags; f.saved != asTag {
		t.storeTag(&t.Assembler, &f.recipe)
		f.saved = asTag
	}
}

func (t *translator) storeTag(a *amd64.Assembler, r *recipe) {
	a.MovImm(4, savedFlags, firstTag+int64(t.offsetOf(t.routine(r))))
}

// needFlags puts the flags in the host's, with those in exact as the guest has them.
func (t *translator) needFlags(exact flagSet) {
	switch f := &t.flags; {
	case f.inHost && f.zero&exact == 0:
	case f.recipe.known() && f.recipe.zero&exact == 0:
		t.recompute()
	default:
		t.saveImage()
		emitRestoreFlags(&t.Assembler, 0)
		f.inHost = true
	}
}

// prepareFlags comes before a host instruction that treats the flags as the guest's does.
func (t *translator) prepareFlags() {
	s, f := t.step, &t.flags
	keeps := s.writes != 0 && s.liveAfter&^s.writes != 0
	switch {
	case !t.wantsRecipe() || !hasTerm(t.in):
	case s.writes == allFlags:
		t.after = flagState{inHost: true, recipe: recipe{whole: t.makeTerm(cellA), zero: s.undefined}}
		if t.tagsBranch(t.index + 1) { // early, so that the host can fuse the two
			t.storeTag(&t.Assembler, &t.after.recipe)
			t.after.saved = asTag
		}
		return
	case keeps && s.readAfter == 0 && t.canAddPartial():
		t.after = flagState{inHost: f.inHost, recipe: f.recipe}
		t.after.recipe.partial, t.after.recipe.zero = t.makeTerm(cellPartial), f.recipe.zero&^s.writes|s.undefined
		return
	}
	if s.reads != 0 || keeps {
		t.needFlags(s.reads)
	}
}

// canAddPartial reports whether the step can be the partial term of the present flags.
func (t *translator) canAddPartial() bool {
	r := &t.flags.recipe
	if r.partial.exists() {
		return (r.partial.op >= decode.Rol) == (t.in.Op >= decode.Rol) // it overwrites the same flags
	}
	return r.whole.exists() || t.flags.saved != unsaved
}

// wroteFlags comes after the host's instruction.
func (t *translator) wroteFlags() {
	s, after := t.step, t.after
	if t.after = (flagState{}); s.writes == 0 {
		return
	}
	if !after.recipe.known() {
		if after.inHost = true; t.wantsRecipe() {
			if m := t.lateTerm(); m.exists() {
				after.recipe = recipe{whole: m, zero: s.undefined}
			}
		}
	}
	after.zero = t.flags.zero&^s.writes | s.undefined
	t.flags = after
}

// handover is how the flags come to a trace: exact in the host's, or saved, or both.
type handover struct {
	inHost, saved, tagged bool
	registers             uint16 // that the tag's recipe reads; if any, inHost is set
}

func (t *translator) handover() handover {
	f := &t.flags
	return handover{f.inHost && f.zero == 0, f.saved != unsaved, f.saved == asTag, uint16(f.recipe.registers())}
}

// usesSaved reports whether a unit is better entered with the saved flags than with the host's.
func (u *Unit) usesSaved(h handover) bool {
	return !h.inHost || h.saved && h.registers&u.changes == 0 && (!h.tagged || !u.readsFlags)
}

// shiftUndefined returns the flags that a shift or rotation leaves undefined.
func shiftUndefined(rotates bool, count int64) (undefined flagSet) {
	if count > 0 && !rotates {
		undefined |= arch.AF
	}
	if count > 1 {
		undefined |= arch.OF
	}
	return undefined
}

func fillCountMasks(ctx *Context) {
	for rotates := range ctx.countMasks {
		for wide := range ctx.countMasks[rotates] {
			for count := range int64(256) {
				undefined := shiftUndefined(rotates != 0, count%(32<<wide))
				ctx.countMasks[rotates][wide][count] = flagsImage(uint64(^undefined))
			}
		}
	}
}
