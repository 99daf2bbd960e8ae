package float

// Flags is a set of exceptions, placed as in the x87 status word and MXCSR.
type Flags uint8

// The exceptions.
const (
	Invalid Flags = 1 << iota
	DenormalOperand
	DivideByZero
	Overflow
	Underflow
	Inexact

	// OperandFlags are found before the operation starts, the rest after it.
	OperandFlags = Invalid | DenormalOperand | DivideByZero
	AllFlags     = OperandFlags | Overflow | Underflow | Inexact
)

// Rounding is a rounding mode, numbered as in the control registers.
type Rounding uint8

// The rounding modes.
const (
	Nearest Rounding = iota
	Down
	Up
	TowardZero
)

// Env holds the modes under which one instruction computes, and what happened.
type Env struct {
	Rounding  Rounding
	Flags     Flags // the exceptions raised
	RoundedUp bool  // the last result grew in magnitude: the x87's C1

	masked           Flags
	sse              bool
	denormalsAreZero bool
	flushToZero      bool
	hostArithmetic   bool // Inexact is masked and set already, and rounding is to nearest
}

// X87 returns the environment of an x87 control word.
func X87(control uint16) Env {
	return Env{Rounding: Rounding(control >> 10 & 3), masked: Flags(control) & AllFlags}
}

// SSE returns the environment of a value of MXCSR. It need not raise Inexact
// where that is masked and already set.
func SSE(mxcsr uint32) Env {
	const inexactSettled = uint32(Inexact) | uint32(Inexact)<<7
	return Env{
		Rounding:         Rounding(mxcsr >> 13 & 3),
		masked:           Flags(mxcsr>>7) & AllFlags,
		sse:              true,
		denormalsAreZero: mxcsr&(1<<6) != 0,
		flushToZero:      mxcsr&(1<<15) != 0,
		hostArithmetic:   mxcsr&(3<<13|inexactSettled) == inexactSettled,
	}
}

// Unmasked returns the exceptions raised that trap.
func (e *Env) Unmasked() Flags { return e.Flags &^ e.masked }

// Abandoned reports whether an unmasked exception stops the instruction before
// it computes. It then withdraws what computing raised.
func (e *Env) Abandoned() bool {
	if e.Unmasked()&OperandFlags == 0 {
		return false
	}
	e.Flags &= OperandFlags
	e.RoundedUp = false
	return true
}

// Operand unpacks an SSE operand, honouring the denormals-are-zero mode.
func (e *Env) Operand(f Format, v uint64) Number {
	n := f.Unpack(v)
	if n.class == Denormal && e.denormalsAreZero {
		return zero(n.neg)
	}
	return n
}

// NoteDenormal raises DenormalOperand if n is one.
func (e *Env) NoteDenormal(n Number) {
	if n.class == Denormal {
		e.Flags |= DenormalOperand
	}
}

func (e *Env) noteDenormals(a, b Number) {
	e.NoteDenormal(a)
	e.NoteDenormal(b)
}

func (e *Env) invalid() Number {
	e.Flags |= Invalid
	return Indefinite()
}

func (e *Env) divideByZero(neg bool) Number {
	e.Flags |= DivideByZero
	return infinity(neg)
}

// quiet returns the result of an operation on one NaN.
func (e *Env) quiet(n Number) Number {
	switch n.class {
	case Unsupported:
		return e.invalid()
	case SignalingNaN:
		e.Flags |= Invalid
	}
	return Number{sig: n.sig | quietBit, class: QuietNaN, neg: n.neg}
}

// propagate returns the result of an operation of which one operand or both
// are NaNs (SDM 1, table 4-7). SSE prefers the first, the x87 the larger.
func (e *Env) propagate(a, b Number) Number {
	switch {
	case a.class == Unsupported || b.class == Unsupported:
		return e.invalid()
	case !b.IsNaN():
		return e.quiet(a)
	case !a.IsNaN():
		return e.quiet(b)
	}
	first, second := e.quiet(a), e.quiet(b)
	if e.sse || a.sig > b.sig || a.sig == b.sig && !a.neg {
		return first
	}
	return second
}
