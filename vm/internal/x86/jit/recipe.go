package jit

import (
	"github.com/riser-sim/riser/internal/amd64"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

// A recipe says how to work the flags out again. Checks overwrite the host's
// flags all the time and almost never fail, so repeating an instruction on the
// way out costs far less than saving its flags on the way through.
type recipe struct {
	whole   term // sets all flags; if there is none, Context.flags has them
	partial term // then changes some
	zero    flagSet
}

// term is an operation on two values. With undo, the first is its result.
type term struct {
	a, b value
	op   decode.Op
	size uint8
	undo bool
}

// value is a constant, a guest register, or one of Context.cells.
type value struct {
	kind valueKind
	n    int32
}

type valueKind int32

const (
	constant valueKind = iota
	inRegister
	inCell
)

// The cells. Only the first two outlive a trace.
const (
	cellA = iota
	cellB
	cellPartial
	cellCount
)

func (m term) exists() bool   { return m.op != decode.Invalid }
func (r *recipe) known() bool { return r.whole.exists() || r.partial.exists() }

// taggable reports whether Context.flags can name the recipe.
func (r *recipe) taggable() bool { return r.whole.exists() && !r.partial.exists() }

func (r *recipe) values() [cellCount]*value { return [...]*value{&r.whole.a, &r.whole.b, &r.partial.a} }

// registers returns a bit for each guest register that the recipe reads.
func (r *recipe) registers() (set uint32) {
	for _, v := range r.values() {
		if v.kind == inRegister {
			set |= 1 << v.n
		}
	}
	return set
}

func cell(n int32) amd64.Mem { return cells.Plus(8 * n) }

// site is where a recipe's code runs.
type site struct {
	*homes
	depth int32 // the bytes that it has pushed
}

func (v value) place(at site) amd64.Operand {
	switch {
	case v.kind == inCell:
		return cell(v.n).Plus(at.depth)
	case at.spilled(uint8(v.n)):
		return guestGPRs.Plus(8*v.n + at.depth)
	}
	return at.homes[v.n]
}

func emitALU(a *amd64.Assembler, op amd64.ALUOp, size amd64.Size, dst amd64.Reg, src value, at site) {
	if src.kind == constant {
		a.ALUImm(op, size, dst, int64(src.n))
	} else {
		a.ALU(op, size, dst, src.place(at))
	}
}

// emit sets the host's flags by a term, using scratch.
func (m term) emit(a *amd64.Assembler, at site) {
	size, r := amd64.Size(m.size), scratch
	switch {
	case m.a.kind == constant:
		a.MovImm(8, scratch, int64(m.a.n))
	case m.op == decode.Cmp && m.a.kind == inRegister && !at.spilled(uint8(m.a.n)):
		r = at.homes[m.a.n].(amd64.Reg)
	default:
		a.Mov(size, scratch, m.a.place(at))
	}
	if m.undo {
		m.apply(a, inverses[m.op], r, at)
	}
	m.apply(a, m.op, r, at)
}

var inverses = [...]decode.Op{
	decode.Add: decode.Sub, decode.Sub: decode.Add, decode.Inc: decode.Dec, decode.Dec: decode.Inc,
	decode.Neg: decode.Neg, decode.Rol: decode.Ror, decode.Ror: decode.Rol,
}

func (m term) apply(a *amd64.Assembler, op decode.Op, r amd64.Reg, at site) {
	switch size := amd64.Size(m.size); {
	case op <= decode.Cmp:
		emitALU(a, amd64.ALUOp(op-decode.Add), size, r, m.b, at)
	case op <= decode.Neg:
		a.Unary(amd64.UnaryOp(op-decode.Inc), size, r)
	case op == decode.Mul: // of which only the overflow was kept, as 0 or 1
		a.Shift(amd64.Shl, 1, r, 7)
		a.ALU(amd64.Add, 1, r, r)
	default:
		a.Shift(hostShift(op), size, r, uint8(m.b.n))
	}
}

// emit sets the host's flags. Without a whole term, Context.flags must be an image.
func (r *recipe) emit(a *amd64.Assembler, at site) {
	if r.whole.exists() {
		r.whole.emit(a, at)
	} else {
		emitRestoreFlags(a, at.depth)
	}
	if r.partial.exists() {
		r.partial.emit(a, at)
	}
}

// routine returns code to call that puts the image of a recipe's flags in Context.flags.
func (t *translator) routine(r *recipe) uintptr {
	at := t.recipes[*r]
	if at == 0 {
		at = t.offsetOf(t.cold.PC())
		t.recipes[*r] = at
		r.emit(&t.cold, site{&usualHomes, returnAddress})
		emitSaveFlags(&t.cold, r.zero, returnAddress)
		t.cold.Ret()
	}
	return t.address(at)
}

// emitUntag is the routine that makes Context.flags an image.
func emitUntag(a *amd64.Assembler) {
	tagged := a.NewLabel()
	a.Mov(4, scratch, savedFlags.Plus(returnAddress))
	a.ALUImm(amd64.Sub, 4, scratch, firstTag)
	a.JccShort(amd64.AboveEqual, tagged)
	a.Ret()
	a.Bind(tagged)
	a.ALU(amd64.Add, 8, scratch, codeBase.Plus(returnAddress))
	a.JmpIndirect(scratch)
}

// preserve moves what the recipe needs of some registers to the cells. It keeps the host's flags.
func (t *translator) preserve(registers uint32) {
	f := &t.flags
	for n, v := range f.recipe.values() {
		if v.kind == inRegister && registers>>v.n&1 != 0 {
			t.Mov(8, cell(int32(n)), t.fetch(uint8(v.n), scratch))
			*v, f.saved = value{inCell, int32(n)}, unsaved
		}
	}
}

// hasTerm reports whether an instruction's flags follow from its first two operands.
func hasTerm(in *decode.Inst) bool {
	if in.Args[0].Kind == decode.HighByte || in.Args[1].Kind == decode.HighByte {
		return false
	}
	switch in.Op {
	case decode.Add, decode.Or, decode.And, decode.Sub, decode.Xor, decode.Cmp, decode.Test, decode.Inc, decode.Dec, decode.Neg:
		return true
	case decode.Rol, decode.Ror, decode.Shl, decode.Shr, decode.Sar:
		return in.Args[1].Kind == decode.Imm
	}
	return false
}

// makeTerm comes before the step's operation. It copies to the cells those
// operands that will be lost, the first of them to cell n.
func (t *translator) makeTerm(n int32) term {
	in, first, second := t.in, t.in.Args[0], t.in.Args[1]
	m, result := term{op: in.Op, size: in.Size}, value{inRegister, int32(first.Reg)}
	same := first.Kind == decode.Reg && first == second
	logical := in.Op == decode.And || in.Op == decode.Or || in.Op == decode.Xor
	switch {
	case same && (in.Op == decode.Xor || in.Op == decode.Sub):
		return term{op: decode.Cmp, size: 4}
	case first.Kind == decode.Reg && logical, same && in.Op == decode.Test:
		return term{op: decode.Cmp, size: in.Size, a: result} // comparing with zero clears CF, OF and AF too
	case in.Op == decode.Test:
		m.op = decode.And
	}
	switch {
	case first.Kind == decode.Reg && !t.step.stores:
		m.a = result
	case first.Kind == decode.Reg && !same && in.Op < decode.Shl && inverses[in.Op] != decode.Invalid:
		m.a, m.undo = result, true
	default:
		m.a = t.capture(first, n)
	}
	switch {
	case in.Op >= decode.Rol:
		m.b.n = int32(shiftCount(in))
	case second.Kind == decode.Imm:
		m.b.n = int32(in.Imm)
	case second.Kind == decode.Mem || same && t.step.stores:
		m.b = t.capture(second, cellB)
	case second.Kind == decode.Reg:
		m.b = value{inRegister, int32(second.Reg)}
	}
	return m
}

func (t *translator) capture(op decode.Operand, n int32) value {
	if op.Kind == decode.Reg {
		t.Mov(8, cell(n), t.fetch(op.Reg, scratch))
		return value{inCell, n}
	}
	t.Movzx(amd64.Size(op.Size), scratch, t.memory)
	t.Mov(8, cell(n), scratch)
	if !t.step.updatesMemory() && t.leavesScratch() {
		t.memory = scratch
	}
	return value{inCell, n}
}

// captures reports whether the step will need scratch to copy its memory operand.
func (t *translator) captures() bool {
	in := t.in
	logical := in.Op == decode.And || in.Op == decode.Or || in.Op == decode.Xor
	return t.wantsRecipe() && hasTerm(in) && (!logical || in.Args[0].Kind == decode.Mem)
}

func (t *translator) wantsRecipe() bool { return !t.isTwin && t.step.liveAfter != 0 }

// lateTerm comes after an operation that has no term, and may find one for its outcome.
func (t *translator) lateTerm() term {
	switch t.in.Op {
	case decode.Mul, decode.ImulWide, decode.Imul:
		t.Setcc(amd64.Overflow, cell(cellA))
		return term{op: decode.Mul, size: 1, a: value{inCell, cellA}}
	case decode.Div, decode.Idiv:
		return term{op: decode.Cmp, size: 4} // any will do, as none is defined
	}
	return term{}
}
