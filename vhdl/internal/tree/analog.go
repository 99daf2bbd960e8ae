package tree

// The analog part of the language (IEEE 1076.1). A quantity is a signal that only
// the analog solver drives. A nature is a floating-point type of its own, and a
// terminal is a signal of that type, which holds its potential. As ports, both
// are of mode in. So both are named, associated and recorded as signals are.

// AnalogKind says what a signal is to the analog solver.
type AnalogKind uint8

// The kinds. Those from Dot on are implicit, and have a Prefix.
const (
	Terminal  AnalogKind = iota
	Reference            // the reference terminal of a nature
	Free                 // also a port
	Across               // from Plus to Minus
	Through
	Source // of the frequency domain, and so 0

	Dot
	Integ
	Ramp
	Slew
	Ltf
	Zoh
	Potential    // T'REFERENCE
	Contribution // T'CONTRIBUTION

	// These are true signals.
	Above      // the solver drives it; Args[0] is the threshold
	BreakFlag  // a break statement inverts it; Args[0] names its BreakValue
	BreakValue // what a break statement gives to a quantity
)

// Analog is what a signal has that belongs to the analog part of a design.
type Analog struct {
	Kind AnalogKind

	Plus, Minus Expr // the terminals of a branch; a nil Minus is the reference
	Prefix      Expr
	Args        []Expr

	Out         bool // a quantity port of mode out
	Initialized bool // its declaration gives it a value

	// Quantum returns the value of the user's attribute QUANTUM, or nil. It may be nil itself.
	Quantum func() Expr
}

// IsContinuous reports whether a, which may be nil, is of a quantity or a terminal.
func (a *Analog) IsContinuous() bool { return a != nil && a.Kind < Above }

// IsTerminal reports whether a, which may be nil, is of a terminal.
func (a *Analog) IsTerminal() bool { return a != nil && a.Kind <= Reference }

// Simultaneous is a simultaneous statement: an equation if it has Left and Right,
// a procedural statement if it has a Procedure, and otherwise the first of its
// Branches whose condition holds.
type Simultaneous struct {
	Named
	Left, Right Expr

	Selector Expr // of a case statement
	Branches []SimultaneousBranch

	Procedure *Procedural
}

// SimultaneousBranch is an arm of a simultaneous if or case statement. That for
// else or others has neither Condition nor Choices.
type SimultaneousBranch struct {
	Condition Expr
	Choices   []Choice
	Stmts     []*Simultaneous
}

// Procedural is the body of a simultaneous procedural statement. It assigns a
// variable in the place of each quantity that it determines.
type Procedural struct {
	Process    *Process
	Quantities []Expr
	Variables  []*Object // parallel to Quantities
}

// StepLimit bounds the time, in seconds, between two solutions for some quantities.
type StepLimit struct {
	Named
	Quantities []Expr
	Limit      Expr
}

func (*Simultaneous) isConcurrent() {}

// Nature is what the type of a terminal has.
type Nature struct{ Across, Through *Type }
