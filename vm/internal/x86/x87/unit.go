// Package x87 carries out the instructions of the floating-point unit on its
// register stack, with package float's arithmetic. The caller accesses memory,
// so nothing here can fault. image.go has the forms in which the state is saved.
//
// Where the manual leaves C0, C2 or C3 undefined, they keep their values.
// "SDM" in comments is Intel's Software Developer's Manual.
package x87

import (
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/float"
)

// Bits of the status word, above the exception flags.
const (
	StackFault   = 1 << 6
	ErrorSummary = 1 << 7
	C0           = 1 << 8
	C1           = 1 << 9
	C2           = 1 << 10
	TopShift     = 11
	Top          = 7 << TopShift
	C3           = 1 << 14
	Busy         = 1 << 15
)

// Initialize is FNINIT, which leaves the contents of the registers.
func Initialize(s *arch.X87) { *s = arch.X87{Regs: s.Regs, Control: 0x37f} }

// ClearExceptions is FNCLEX.
func ClearExceptions(s *arch.X87) { s.Status &= C0 | C1 | C2 | C3 | Top }

// SetControl loads the control word, which may unmask a flag that is set.
func SetControl(s *arch.X87, control uint16) {
	s.Control = control&0x1f3f | 0x40
	s.Status &^= ErrorSummary | Busy
	if float.Flags(s.Status&^s.Control)&float.AllFlags != 0 {
		s.Status |= ErrorSummary | Busy
	}
}

// physical returns the index in Regs of ST(i).
func physical(s *arch.X87, i uint8) uint8 { return (uint8(s.Status>>TopShift) + i) & 7 }

// unit is the stack during one instruction.
type unit struct {
	s       *arch.X87
	env     float.Env
	faulted bool // the stack has overflowed or underflowed
}

func begin(s *arch.X87) unit { return unit{s: s, env: float.X87(s.Control)} }

func (u *unit) holds(i uint8) bool { return u.s.Valid>>physical(u.s, i)&1 != 0 }

func (u *unit) stackFault(overflow bool) {
	u.s.Status |= StackFault
	u.env.Flags, u.env.RoundedUp, u.faulted = float.Invalid, overflow, true
}

// raw returns ST(i) as it is encoded, or after a stack fault the indefinite NaN.
func (u *unit) raw(i uint8) arch.Float80 {
	if !u.holds(i) {
		u.stackFault(false)
		return float.Pack80(float.Indefinite())
	}
	return u.s.Regs[physical(u.s, i)]
}

// number returns ST(i). An empty register reads as an unsupported encoding, to
// which each operation gives the same response as to a stack fault.
func (u *unit) number(i uint8) float.Number {
	if !u.holds(i) {
		u.stackFault(false)
		return float.Unpack80(arch.Float80{SignExp: 1})
	}
	return float.Unpack80(u.s.Regs[physical(u.s, i)])
}

func (u *unit) setRaw(i uint8, v arch.Float80) {
	index := physical(u.s, i)
	u.s.Regs[index] = v
	u.s.Valid |= 1 << index
}

// deliver puts a result in ST(i), unless an unmasked exception forbids that.
func (u *unit) deliver(i uint8, v arch.Float80) bool {
	if u.env.Abandoned() {
		return false
	}
	u.setRaw(i, v)
	return true
}

func (u *unit) set(i uint8, n float.Number) bool { return u.deliver(i, float.Pack80(n)) }

func (u *unit) setAndPop(i uint8, n float.Number) {
	if u.set(i, n) {
		u.pop()
	}
}

// rotate makes ST(i) the top.
func (u *unit) rotate(i uint8) {
	u.s.Status = u.s.Status&^Top | uint16(physical(u.s, i))<<TopShift
}

func (u *unit) free(i uint8) { u.s.Valid &^= 1 << physical(u.s, i) }

func (u *unit) pop() {
	u.free(0)
	u.rotate(1)
}

// overflows raises a stack fault if a push would. An underflow takes precedence.
func (u *unit) overflows() bool {
	if u.holds(7) {
		u.stackFault(!u.faulted)
	}
	return u.holds(7)
}

// push loads a value. An unmasked denormal operand does not stop a load.
func (u *unit) push(v arch.Float80) {
	if u.overflows() {
		v = float.Pack80(float.Indefinite())
	}
	if u.env.Unmasked()&float.Invalid == 0 {
		u.rotate(7)
		u.setRaw(0, v)
	}
}

// setCodes replaces the condition codes in mask. C1 is the Env's RoundedUp.
func (u *unit) setCodes(mask, codes uint16) { u.s.Status = u.s.Status&^mask | codes&mask }

func (u *unit) keepC1() { u.env.RoundedUp = u.s.Status&C1 != 0 }

// finish records the exceptions and C1.
func (u *unit) finish() {
	status := u.s.Status&^C1 | uint16(u.env.Flags)
	if u.env.RoundedUp {
		status |= C1
	}
	if u.env.Unmasked() != 0 {
		status |= ErrorSummary | Busy
	}
	u.s.Status = status
}
