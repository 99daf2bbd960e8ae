package syntax

// Stmt is a sequential or a concurrent statement.
type Stmt interface {
	Node
	Head() *StmtHead
}

// StmtHead is what every statement has.
type StmtHead struct {
	Loc
	Label *Ident // may be nil
}

// Head returns the place and label of the statement.
func (h *StmtHead) Head() *StmtHead { return h }

// Wait is wait [on names] [until condition] [for time]. Each part may be nil.
type Wait struct {
	StmtHead
	On    []Expr
	Until Expr
	For   Expr
}

// Assert is an assertion or, with no Condition, a report statement.
type Assert struct {
	StmtHead
	Condition Expr // may be nil
	Report    Expr // may be nil
	Severity  Expr // may be nil
}

// Selector is the "with x select [?]" of a selected assignment.
type Selector struct {
	X        Expr
	Matching bool
}

// Alternative is one right-hand side of an assignment. A simple assignment has
// one, with neither Condition nor Choices.
type Alternative struct {
	Loc
	Value     Expr           // for variables and force
	Waveform  []*WaveElement // for signals; nil is "unaffected"
	Condition Expr           // in a conditional assignment; nil after the last else
	Choices   []Expr         // in a selected assignment
}

// WaveElement is value [after time]. A null transaction has a NullLit.
type WaveElement struct {
	Value Expr
	After Expr // may be nil
}

// SignalAssign is a simple, conditional or selected assignment of waveforms.
type SignalAssign struct {
	StmtHead
	Selector     *Selector // may be nil
	Target       Expr      // a name or an *Aggregate
	Guarded      bool      // only within a Concurrent
	Transport    bool
	Reject       Expr // may be nil
	Alternatives []*Alternative
}

// VariableAssign is a simple, conditional or selected assignment to a variable.
type VariableAssign struct {
	StmtHead
	Selector     *Selector // may be nil
	Target       Expr      // a name or an *Aggregate
	Alternatives []*Alternative
}

// Force is target <= force [mode] value, simple, conditional or selected.
type Force struct {
	StmtHead
	Selector     *Selector // may be nil
	Target       Expr
	Mode         Mode
	Alternatives []*Alternative
}

// Release is target <= release [mode].
type Release struct {
	StmtHead
	Target Expr
	Mode   Mode
}

// ProcedureCall is a name, which is an Apply if there are parameters.
type ProcedureCall struct {
	StmtHead
	Call Expr
}

// If is an if statement.
type If struct {
	StmtHead
	Branches []*Branch
}

// Branch is one arm of an if statement.
type Branch struct {
	Condition Expr // nil for else
	Stmts     []Stmt
}

// Case is a case or case? statement.
type Case struct {
	StmtHead
	Matching bool
	X        Expr
	Arms     []*CaseArm
}

// CaseArm is when choices => statements.
type CaseArm struct {
	Choices []Expr
	Stmts   []Stmt
}

// Loop is a plain, while or for loop.
type Loop struct {
	StmtHead
	While Expr   // nil unless a while loop
	Param *Ident // nil unless a for loop
	Range Expr
	Stmts []Stmt
}

// LoopControl is a next or an exit statement.
type LoopControl struct {
	StmtHead
	Exit bool
	Loop *Ident // may be nil
	When Expr   // may be nil
}

// Return is return [value].
type Return struct {
	StmtHead
	Value Expr // may be nil
}

// Null is the null statement.
type Null struct{ StmtHead }

// Process is a process statement.
type Process struct {
	StmtHead
	Postponed   bool
	All         bool
	Sensitivity []Expr
	Decls       []Decl
	Stmts       []Stmt
}

// Concurrent is a concurrent assertion, procedure call or signal assignment.
// "label : name;" is parsed as a call, but is an instance if name is a component.
type Concurrent struct {
	StmtHead
	Postponed bool
	Stmt      Stmt // an *Assert, a *ProcedureCall or a *SignalAssign, without a label
}

// Block is a block statement.
type Block struct {
	StmtHead
	Guard      Expr // may be nil
	Generics   []Decl
	GenericMap []*Association
	Ports      []*InterfaceObject
	PortMap    []*Association
	Decls      []Decl
	Stmts      []Stmt
}

// Instance instantiates a component, an entity or a configuration.
type Instance struct {
	StmtHead
	Unit       *UnitAspect
	GenericMap []*Association
	PortMap    []*Association
}

// ForGenerate is for param in range generate body.
type ForGenerate struct {
	StmtHead
	Param *Ident
	Range Expr
	Body  *GenerateBody
}

// IfGenerate is if ... generate, with any elsif and else.
type IfGenerate struct {
	StmtHead
	Bodies []*GenerateBody
}

// CaseGenerate is case x generate when ...
type CaseGenerate struct {
	StmtHead
	X      Expr
	Bodies []*GenerateBody
}

// GenerateBody is one alternative of a generate statement.
type GenerateBody struct {
	Loc
	Label     *Ident // the alternative label; may be nil
	Condition Expr   // in an IfGenerate; nil for else
	Choices   []Expr // in a CaseGenerate
	Decls     []Decl
	Stmts     []Stmt
}
