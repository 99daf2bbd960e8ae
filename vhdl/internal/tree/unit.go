package tree

// LibraryUnit is what every design unit has.
type LibraryUnit struct {
	Named
	Library string // "" for a package within another unit
	Builtin bool   // of STD or IEEE

	// Uses are the library packages that the unit names, which are elaborated before it.
	Uses []*Package
}

// Package is a package, or an instance of a generic package. An instance's
// generic constants are the first of its Decls.
type Package struct {
	LibraryUnit
	Decls []Decl

	// Instance says that the body is listed nowhere, and is elaborated right
	// after Decls, as is that of any library package.
	Instance bool

	// Load makes the body. It is nil if there is none.
	Load func() *PackageBody
}

// Body returns the body or nil. That of a built-in package is checked on first
// use, so it is best asked for only when one of its objects is needed.
func (p *Package) Body() *PackageBody {
	if p.Load == nil {
		return nil
	}
	return p.Load()
}

// PackageBody is the body of a package, which is the Parent of its declarations.
type PackageBody struct {
	LibraryUnit
	Package *Package
	Decls   []Decl
}

// Interface is the generic constants and the ports of an entity, component or block.
type Interface struct {
	Generics []*Object
	Ports    []*Object
}

// Region is declarations and concurrent statements.
type Region struct {
	Decls []Decl
	Stmts []Concurrent
}

// Entity is an entity declaration.
type Entity struct {
	LibraryUnit
	Interface
	Region

	// Template says that the entity has generic types, subprograms or packages,
	// and so cannot be a top. Each instance is bound to a copy that has none.
	Template bool

	// Copy marks such a copy. Through its actuals, it may name whatever is visible at its instance.
	Copy bool
}

// Architecture is an architecture body.
type Architecture struct {
	LibraryUnit
	Region
	Entity  *Entity
	Foreign string // the value of attribute FOREIGN
}

// Component is a component declaration.
type Component struct {
	Named
	Interface
}

// Concurrent is a *Process, *Block, *Instance, *ForGenerate, *IfGenerate or *CaseGenerate.
type Concurrent interface {
	Decl
	isConcurrent()
}

// Process is a process statement, or the equivalent of another concurrent statement.
type Process struct {
	Named
	Postponed bool
	Decls     []Decl
	Stmts     []Stmt

	// Sensitive says that Stmts are followed by a wait on Sensitivity, which is
	// for ever if that is empty. Only the equivalent of a concurrent procedure
	// call may then wait elsewhere too.
	Sensitive   bool
	Sensitivity []Expr

	// Drives holds the longest static prefix of each signal that the process or
	// its procedures assign. They may overlap, and may use Decls.
	Drives []Expr
}

// Block is a block statement, or a body of a generate statement, whose label it
// then has. If it is guarded, GUARD is the first of its Decls.
type Block struct {
	Named
	Interface
	Region
	GenericMap, PortMap []*Association
}

// Instance instantiates a component, or directly an entity or a configuration.
// The Bind method of sem.Design says what it stands for.
type Instance struct {
	Named
	Component *Component // nil if direct

	// The formals are the component's; if there is none, the maps are in the Binding.
	GenericMap, PortMap []*Association
}

// ForGenerate repeats Body.
type ForGenerate struct {
	Named
	Param *Object
	Range *Range
	Body  *Block
}

// IfGenerate elaborates the first alternative whose condition holds, if any.
type IfGenerate struct {
	Named
	Alternatives []Alternative
}

// CaseGenerate elaborates the first alternative that X chooses.
type CaseGenerate struct {
	Named
	X            Expr
	Alternatives []Alternative
}

// Alternative is one body of a generate statement. That for else or others has
// neither Condition nor Choices.
type Alternative struct {
	Condition Expr
	Choices   []Choice
	Body      *Block
}

func (*Process) isConcurrent()      {}
func (*Block) isConcurrent()        {}
func (*Instance) isConcurrent()     {}
func (*ForGenerate) isConcurrent()  {}
func (*IfGenerate) isConcurrent()   {}
func (*CaseGenerate) isConcurrent() {}

// Binding is a design entity and how it is connected. The actuals of the maps
// may name the generics and ports of the instance's component, and whatever is
// visible at the instance.
type Binding struct {
	Architecture        *Architecture
	GenericMap, PortMap []*Association // nil for a top
	Config              *BlockConfig   // for the architecture; may be nil
}

// Configuration is a configuration declaration.
type Configuration struct {
	LibraryUnit
	Decls        []Decl
	Architecture *Architecture
	Config       *BlockConfig
}

// BlockConfig configures an architecture, a block or a body of a generate statement.
type BlockConfig struct {
	Loc

	// Index picks the iterations of a ForGenerate; nil is all of them.
	Index *Choice

	// Blocks configures the blocks and generate bodies directly within. Only the
	// body of a ForGenerate may have more than one.
	Blocks map[*Block][]*BlockConfig

	// Uses are the packages that the enclosing configuration declaration names.
	Uses []*Package
}
