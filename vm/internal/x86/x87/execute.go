package x87

import (
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
	"github.com/riser-sim/riser/vm/internal/x86/float"
)

const signBit = 0x8000

// Execute carries out any instruction but a control instruction or a store to
// memory. A memory operand of up to 8 bytes is in the Mantissa of memory.
func Execute(state *arch.State, in *decode.Inst, memory arch.Float80) {
	u := begin(&state.X87)
	i := in.ModRM & 7
	switch in.Op {
	case decode.Fld, decode.Fild, decode.Fbld:
		u.load(in, memory)
	case decode.FldConstant:
		u.push(float.Pack80(float.Constant(i).Value(u.env.Rounding)))
	case decode.Fst, decode.Fstp:
		// The alias of FSTP at D9 D8 pops an empty register without complaint.
		if (in.Code == 0xd9 && !u.holds(0) || u.deliver(i, u.raw(0))) && in.Op == decode.Fstp {
			u.pop()
		}
	case decode.Fxch:
		top, other := u.raw(0), u.raw(i)
		u.deliver(0, other)
		u.deliver(i, top)
	case decode.Fcmov:
		u.conditionalMove(in, state.RFLAGS)
	case decode.Farith, decode.Fiarith:
		u.set(0, u.arithmetic(in, u.number(0), u.source(in, memory)))
	case decode.FarithTo:
		u.set(i, u.arithmetic(in, u.number(0), u.number(i)))
	case decode.FarithToPop:
		u.setAndPop(i, u.arithmetic(in, u.number(0), u.number(i)))
	case decode.Fcom, decode.Fcomp, decode.Fcompp, decode.Ficom, decode.Ficomp,
		decode.Fucom, decode.Fucomp, decode.Fucompp, decode.Ftst:
		u.setCodes(C0|C2|C3, orderCodes[u.compare(in, memory)])
	case decode.Fcomi, decode.Fcomip, decode.Fucomi, decode.Fucomip:
		u.keepC1()
		state.RFLAGS = state.RFLAGS&^arch.StatusFlags | u.compare(in, memory).StatusFlags()
	case decode.Fxam:
		u.examine()
	case decode.Fchs, decode.Fabs:
		u.changeSign(in.Op == decode.Fabs)
	case decode.Ffree:
		u.free(i)
	case decode.Ffreep:
		u.free(i)
		u.pop()
	case decode.Fdecstp:
		u.rotate(7)
	case decode.Fincstp:
		u.rotate(1)
	case decode.Fnop:
		return
	default:
		u.function(in.Op)
	}
	u.finish()
}

func memoryFormat(in *decode.Inst) float.Format {
	if in.Args[0].Size == 4 {
		return float.Single()
	}
	return float.Double()
}

// source returns the operand other than ST(0).
func (u *unit) source(in *decode.Inst, memory arch.Float80) float.Number {
	switch in.Op {
	case decode.Fild, decode.Fiarith, decode.Ficom, decode.Ficomp:
		return float.FromInt(arch.SignExtend(memory.Mantissa, in.Args[0].Size))
	case decode.Fbld:
		return float.FromBCD(memory)
	case decode.Ftst:
		return float.FromInt(0)
	}
	if in.HasMem {
		return memoryFormat(in).Unpack(memory.Mantissa)
	}
	return u.number(in.ModRM & 7)
}

func (u *unit) load(in *decode.Inst, memory arch.Float80) {
	switch {
	case !in.HasMem:
		u.push(u.raw(in.ModRM & 7))
	case in.Op == decode.Fld && in.Args[0].Size == 10:
		u.push(memory)
	default:
		n := u.source(in, memory)
		if u.env.NoteDenormal(n); n.IsNaN() {
			n = u.env.Convert(float.Extended(), n)
		}
		u.push(float.Pack80(n))
	}
}

// Store carries out a store to memory, and returns what to write, if anything.
func Store(s *arch.X87, in *decode.Inst) (v arch.Float80, write bool) {
	u := begin(s)
	size := in.Args[0].Size
	switch {
	case in.Op == decode.Fbstp:
		v = u.env.ToBCD(u.number(0))
	case in.Op == decode.Fisttp:
		u.env.Rounding = float.TowardZero
		fallthrough
	case in.Op == decode.Fist || in.Op == decode.Fistp:
		v.Mantissa = u.env.ToInt(u.number(0), 8*size)
	case size == 10:
		v = u.raw(0)
	default:
		format := memoryFormat(in)
		v.Mantissa = format.Pack(u.env.Convert(format, u.number(0)))
	}
	// A result that is out of range stays on the stack for the handler (SDM 1, 8.5.4).
	if write = u.env.Unmasked()&^float.Inexact == 0; !write {
		u.env.Flags, u.env.RoundedUp = u.env.Flags&^float.Inexact, false
	} else if in.Op != decode.Fst && in.Op != decode.Fist {
		u.pop()
	}
	u.finish()
	return v, write
}

func (u *unit) conditionalMove(in *decode.Inst, flags uint64) {
	i, tested := in.ModRM&7, [4]uint64{arch.CF, arch.ZF, arch.CF | arch.ZF, arch.PF}[in.ModRM>>3&3]
	switch negated := in.Code&1 != 0; {
	case !u.holds(0) || !u.holds(i):
		u.stackFault(false)
		u.set(0, float.Indefinite())
	default:
		u.keepC1()
		if (flags&tested != 0) != negated {
			u.setRaw(0, u.raw(i))
		}
	}
}

func (u *unit) changeSign(absolute bool) {
	v := u.raw(0)
	if u.holds(0) && (!absolute || v.SignExp&signBit != 0) {
		v.SignExp ^= signBit
	}
	u.deliver(0, v)
}

// arithmetic applies the operation in the reg field. That field gives the order
// of the operands in the same way whichever of them is the destination.
func (u *unit) arithmetic(in *decode.Inst, top, other float.Number) float.Number {
	format := float.Controlled(u.s.Control)
	switch in.ModRM >> 3 & 7 {
	case 0:
		return u.env.Add(format, top, other)
	case 1:
		return u.env.Mul(format, top, other)
	case 4:
		return u.env.Sub(format, top, other)
	case 5:
		return u.env.Sub(format, other, top)
	case 6:
		return u.env.Div(format, top, other)
	}
	return u.env.Div(format, other, top)
}

var orderCodes = [...]uint16{float.Less: C0, float.Equal: C3, float.Unordered: C0 | C2 | C3}

// compare orders ST(0) against the source, and pops as the instruction asks.
func (u *unit) compare(in *decode.Inst, memory arch.Float80) float.Order {
	var quiet bool
	switch in.Op {
	case decode.Fucom, decode.Fucomp, decode.Fucompp, decode.Fucomi, decode.Fucomip:
		quiet = true
	}
	order := u.env.Compare(u.number(0), u.source(in, memory), quiet)
	if u.env.Unmasked() != 0 {
		return order
	}
	switch in.Op {
	case decode.Fcompp, decode.Fucompp:
		u.pop()
		u.pop()
	case decode.Fcomp, decode.Ficomp, decode.Fucomp, decode.Fcomip, decode.Fucomip:
		u.pop()
	}
	return order
}

var classCodes = [...]uint16{
	float.Unsupported: 0, float.QuietNaN: C0, float.SignalingNaN: C0, float.Normal: C2,
	float.Infinity: C2 | C0, float.Zero: C3, float.Denormal: C3 | C2,
}

func (u *unit) examine() {
	n := float.Unpack80(u.s.Regs[physical(u.s, 0)])
	codes := classCodes[n.Class()]
	if !u.holds(0) {
		codes = C3 | C0
	}
	u.setCodes(C0|C2|C3, codes)
	u.env.RoundedUp = n.Negative()
}
