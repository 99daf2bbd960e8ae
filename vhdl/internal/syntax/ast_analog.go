package syntax

// NatureDecl declares a scalar nature, or with Def an array or record nature, or
// with Subnature a subnature.
type NatureDecl struct {
	Loc
	Name            *Ident
	Across, Through Expr
	Reference       *Ident
	Def             TypeDef
	Subnature       Expr
}

// TerminalDecl is terminal names : subnature.
type TerminalDecl struct {
	Loc
	Names     []*Ident
	Subnature Expr
}

// QuantityDecl declares free quantities, or those of a spectral or noise source.
type QuantityDecl struct {
	Loc
	Names   []*Ident
	Subtype Expr
	Init    Expr // may be nil
	Source  bool
}

// BranchDecl is quantity [names across] [names through] plus [to minus].
type BranchDecl struct {
	Loc
	Across, Through BranchAspect
	Plus, Minus     Expr // Minus may be nil
}

// BranchAspect is names [:= value]. Both may be nil.
type BranchAspect struct {
	Names []*Ident
	Init  Expr
}

// StepLimit is limit quantities : mark with seconds.
type StepLimit struct {
	Loc
	Which      Selection
	Quantities []Expr
	Mark       Expr
	Limit      Expr
}

// AnalogPort is the Subtype of an InterfaceObject that declares terminals or quantities.
type AnalogPort struct {
	Loc
	Terminal bool
	Subtype  Expr
}

// Equation is left == right.
type Equation struct {
	StmtHead
	Left, Right Expr
}

// SimultaneousIf is if condition use ... end use.
type SimultaneousIf struct{ If }

// SimultaneousCase is case x use when ... end case.
type SimultaneousCase struct{ Case }

// Procedural is a simultaneous procedural statement.
type Procedural struct{ Process }

// Break is break [elements] [on names] [when condition]. Only a concurrent one has On.
type Break struct {
	StmtHead
	Elements []*BreakElement
	On       []Expr
	When     Expr // may be nil
}

// BreakElement is [for selector use] quantity => value.
type BreakElement struct {
	Selector Expr // may be nil
	Quantity Expr
	Value    Expr
}

func (*NatureDecl) isDecl()   {}
func (*TerminalDecl) isDecl() {}
func (*QuantityDecl) isDecl() {}
func (*BranchDecl) isDecl()   {}
func (*StepLimit) isDecl()    {}
func (*AnalogPort) isExpr()   {}
