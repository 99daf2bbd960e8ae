package tree

import "github.com/riser-sim/riser/vhdl/internal/source"

// Stmt is a sequential statement. Null statements are left out.
type Stmt interface {
	Span() source.Span
	isStmt()
}

// Wait is a wait statement. On is complete: if the source has no sensitivity
// clause, it holds the signals of Until.
type Wait struct {
	Loc
	On    []Expr // static signal names
	Until Expr   // may be nil
	For   Expr   // may be nil
}

// Assert is an assertion or, with no Condition, a report statement.
type Assert struct {
	Loc
	Condition Expr
	Report    Expr // nil for the default message
	Severity  Expr // never nil
}

// SignalAssign schedules a waveform.
type SignalAssign struct {
	Loc
	Target    Expr // a name, or an aggregate of names
	Waveform  []WaveElement
	Transport bool
	Reject    Expr // may be nil

	// Disconnect marks what a guarded assignment does when its guard is false.
	// There is no Waveform: each driver gets a null transaction after the delay of
	// its signal's Disconnection, or none.
	Disconnect bool
}

// WaveElement is one transaction.
type WaveElement struct {
	Value Expr // nil for a null transaction
	After Expr // may be nil
}

// VariableAssign assigns to a variable.
type VariableAssign struct {
	Loc
	Target Expr // a name, or an aggregate of names
	Value  Expr
}

// Force forces a signal or, with no Value, releases it.
type Force struct {
	Loc
	Target Expr
	Mode   Mode // syntax.In for the effective value, syntax.Out for the driving value
	Value  Expr
}

// CallStmt calls a procedure. The Call has no type.
type CallStmt struct {
	Loc
	Call *Call
}

// If runs the first branch whose condition holds.
type If struct {
	Loc
	Branches []Branch
}

// Branch is one arm of an If.
type Branch struct {
	Condition Expr // nil for else
	Stmts     []Stmt
}

// Case is a case statement.
type Case struct {
	Loc
	X        Expr
	Arms     []Arm
	Matching bool // case?

	// Dynamic says that some choice is known only after elaboration, so the arms
	// must be tried in order. Otherwise choices are *Int, *String or ranges of
	// *Int, and none overlap. Either way it is an error if no arm is chosen.
	Dynamic bool
}

// Arm is one alternative of a Case.
type Arm struct {
	Choices []Choice // nil for others
	Stmts   []Stmt
}

// Loop is a plain, while or for loop.
type Loop struct {
	Loc
	While Expr    // nil unless a while loop
	Param *Object // nil unless a for loop
	Range *Range  // which is also that of Param's subtype
	Stmts []Stmt
}

// LoopControl is a next or an exit statement.
type LoopControl struct {
	Loc
	Exit bool
	Loop *Loop
	When Expr // may be nil
}

// Return leaves a subprogram.
type Return struct {
	Loc
	Value Expr // nil in a procedure
}

func (*Wait) isStmt()           {}
func (*Assert) isStmt()         {}
func (*SignalAssign) isStmt()   {}
func (*VariableAssign) isStmt() {}
func (*Force) isStmt()          {}
func (*CallStmt) isStmt()       {}
func (*If) isStmt()             {}
func (*Case) isStmt()           {}
func (*Loop) isStmt()           {}
func (*LoopControl) isStmt()    {}
func (*Return) isStmt()         {}
