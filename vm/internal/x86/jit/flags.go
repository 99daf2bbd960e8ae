package jit

import (
	"github.com/riser-sim/riser/internal/amd64"
	"github.com/riser-sim/riser/vm/internal/x86/arch"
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
	saved  bool
}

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
	a.Bytes(lahf)
	a.Setcc(amd64.Overflow, scratch)
}

// emitSaveFlags keeps the host's flags unless some have to be made zero.
func emitSaveFlags(a *amd64.Assembler, zero flagSet) {
	emitReadFlags(a)
	if zero != 0 {
		a.ALUImm(amd64.And, 4, scratch, int64(flagsImage(uint64(^zero))))
	}
	a.Mov(4, savedFlags, scratch)
}

func emitRestoreFlags(a *amd64.Assembler) {
	a.Mov(4, scratch, savedFlags)
	a.ALUImm(amd64.Add, 1, scratch, 0x7f) // overflows if AL is 1
	a.Bytes(sahf)
}

// clobberFlags saves the flags, if anything can observe them, so that the
// host's may be used. It uses the scratch register, as do the following.
func (t *translator) clobberFlags() {
	if t.step.liveBefore != 0 {
		t.saveFlags()
	}
	t.flags.inHost = false
}

func (t *translator) saveFlags() {
	if f := &t.flags; f.inHost && !f.saved {
		emitSaveFlags(&t.Assembler, f.zero)
		*f = flagState{inHost: f.zero == 0, saved: true}
	}
}

// needFlags puts the flags in the host's, with those in exact as the guest has them.
func (t *translator) needFlags(exact flagSet) {
	if t.flags.zero&exact != 0 {
		t.clobberFlags()
	}
	if !t.flags.inHost {
		emitRestoreFlags(&t.Assembler)
		t.flags = flagState{inHost: true, saved: true}
	}
}

// prepareFlags comes before a host instruction that treats the flags as the guest's does.
func (t *translator) prepareFlags() {
	s := t.step
	if keeps := s.liveAfter &^ s.writes; s.reads != 0 || s.writes != 0 && keeps != 0 {
		t.needFlags(s.reads)
	}
}

// wroteFlags comes after it.
func (t *translator) wroteFlags() {
	if s := t.step; s.writes != 0 {
		t.flags = flagState{inHost: true, zero: t.flags.zero&^s.writes | s.undefined}
	}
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
