package float_test

import (
	"math/big"

	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
	"github.com/riser-sim/riser/vm/internal/x86/float"
	"github.com/riser-sim/riser/vm/internal/x86/x87"
)

// excuse removes from got the differences that the manuals allow between processors.
func excuse(in *decode.Inst, before, want, got *outcome) {
	loose := undefinedCodes(in.Op)
	switch op := in.Op; {
	case op == decode.Fnstenv || op == decode.Fnsave: // when the pointers are kept varies
		field := min(int(in.Size), 4)
		copy(got.Memory[3*field:7*field], want.Memory[3*field:])
	case op == decode.Approximate:
		for i := range got.XMM[0] {
			got.XMM[0][i] = approximated(got.XMM[0][i]>>32, want.XMM[0][i]>>32)<<32 | approximated(got.XMM[0][i], want.XMM[0][i])
		}
	case op == decode.F2xm1 && before.Stack[0].SignExp&0x7fff >= 0x3fff, op == decode.Fyl2xp1 && before.Stack[0].SignExp&0x7fff >= 0x3ffd:
		*got = *want // perhaps outside the domain
	case op >= decode.F2xm1 && op <= decode.Fpatan:
		loose |= x87.C1
		for i := range 2 {
			if neighbours(got.Stack[i], want.Stack[i]) {
				got.Stack[i] = want.Stack[i]
			}
		}
	}
	got.Status = got.Status&^loose | want.Status&loose
}

func undefinedCodes(op decode.Op) uint16 {
	const others = x87.C0 | x87.C2 | x87.C3
	switch op {
	case decode.Fcom, decode.Fcomp, decode.Fcompp, decode.Ficom, decode.Ficomp, decode.Fucom, decode.Fucomp, decode.Fucompp,
		decode.Ftst, decode.Fxam, decode.Fprem, decode.Fprem1, decode.Fldenv, decode.Frstor, decode.Fnsave, decode.Fninit:
		return 0
	case decode.Fsin, decode.Fcos, decode.Fsincos, decode.Fptan:
		return x87.C0 | x87.C3
	case decode.Fcomi, decode.Fcomip, decode.Fucomi, decode.Fucomip:
		return x87.C1 // Intel's manual clears it and AMD's processors do not
	case decode.Fcmov, decode.Ffree, decode.Ffreep:
		return others | x87.C1
	}
	if op >= decode.FirstVector {
		return 0
	}
	return others
}

// approximated returns want if both are normal and each could be within 1.5 × 2^-12
// of one number, and otherwise got.
func approximated(got, want uint64) uint64 {
	got, want = got&0xffffffff, want&0xffffffff
	if float.Single().Unpack(want).Class() == float.Normal && max(got, want)-min(got, want) <= 3<<12 {
		return want
	}
	return got
}

// neighbours reports whether finite numbers are at most two steps apart: a
// processor may be off by 1.5 (SDM 1, 8.3.10).
func neighbours(a, b arch.Float80) bool {
	rank := func(v arch.Float80) *big.Int {
		r := new(big.Int).Lsh(big.NewInt(int64(max(v.SignExp&0x7fff, 1))), 63)
		return r.Add(r, new(big.Int).SetUint64(v.Mantissa))
	}
	finite := func(v arch.Float80) bool { return v.SignExp&0x7fff != 0x7fff }
	return finite(a) && finite(b) && a.SignExp>>15 == b.SignExp>>15 && new(big.Int).Sub(rank(a), rank(b)).CmpAbs(big.NewInt(2)) <= 0
}
