package x87

import (
	"github.com/riser-sim/riser/vm/internal/x86/decode"
	"github.com/riser-sim/riser/vm/internal/x86/float"
)

// function carries out an instruction whose operands are ST(0) and perhaps ST(1).
func (u *unit) function(op decode.Op) {
	e, x := &u.env, u.number(0)
	switch op {
	case decode.Fsqrt:
		u.set(0, e.Sqrt(float.Controlled(u.s.Control), x))
	case decode.Frndint:
		u.set(0, e.RoundToInteger(x))
	case decode.Fscale:
		u.set(0, e.Scale(x, u.number(1)))
	case decode.Fprem, decode.Fprem1:
		u.remainder(x, u.number(1), op == decode.Fprem1)
	case decode.Fxtract:
		if !u.noRoomForPair() {
			u.setPair(e.Extract(x))
		}
	case decode.F2xm1:
		u.set(0, e.Exp2Minus1(x))
	case decode.Fyl2x:
		u.setAndPop(1, e.YLog2X(u.number(1), x))
	case decode.Fyl2xp1:
		u.setAndPop(1, e.YLog2XPlus1(u.number(1), x))
	case decode.Fpatan:
		u.setAndPop(1, e.Atan2(u.number(1), x))
	default:
		u.circular(op, x)
	}
}

// noRoomForPair responds to a stack overflow, if pushing a second result would be one.
func (u *unit) noRoomForPair() bool {
	if !u.overflows() {
		return false
	}
	if u.env.Unmasked() == 0 {
		u.setPair(float.Indefinite(), float.Indefinite())
	}
	return true
}

// setPair replaces ST(0) by one result and pushes another.
func (u *unit) setPair(first, pushed float.Number) {
	if u.set(0, first) {
		u.rotate(7)
		u.set(0, pushed)
	}
}

func (u *unit) circular(op decode.Op, x float.Number) {
	u.setCodes(C2, 0)
	switch e := &u.env; {
	case (op == decode.Fsincos || op == decode.Fptan) && u.noRoomForPair():
	case x.TooLargeToReduce():
		u.setCodes(C2, C2)
	case op == decode.Fsin:
		u.set(0, e.Sin(x))
	case op == decode.Fcos:
		u.set(0, e.Cos(x))
	case op == decode.Fsincos:
		u.setPair(e.Sin(x), e.Cos(x))
	default:
		if tangent := e.Tan(x); tangent.IsNaN() {
			u.setPair(tangent, tangent)
		} else {
			u.setPair(tangent, float.FromInt(1))
		}
	}
}

// remainder reports the quotient's lowest three bits in C1, C3 and C0.
func (u *unit) remainder(a, b float.Number, nearest bool) {
	rest, quotient, partial := u.env.Remainder(a, b, nearest)
	switch {
	case !u.set(0, rest) || rest.IsNaN():
		u.setCodes(C2, 0)
	case partial:
		u.setCodes(C0|C2|C3, C2)
	default:
		u.setCodes(C0|C2|C3, uint16(quotient>>2&1*C0|quotient>>1&1*C3))
		u.env.RoundedUp = quotient&1 != 0
	}
}
