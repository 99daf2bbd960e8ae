package syntax

// DesignFile is the units of one file.
type DesignFile struct {
	Units []*DesignUnit

	// Broken names the primary units that are left out for their syntax errors,
	// so that their users need not be told that they are missing.
	Broken []*Ident

	// Incomplete names the primary units of the secondary units that are left out.
	Incomplete []*Ident

	// Needs08 says that the file has syntax that only VHDL-2008 allows, and
	// Needs93 that it uses a word reserved by VHDL-2008 as a name.
	Needs08, Needs93 bool
}

// DesignUnit is a library unit with its context clause.
type DesignUnit struct {
	Loc
	Context []Decl // *LibraryClause, *UseClause and *ContextReference
	Unit    LibraryUnit
}

// LibraryUnit is an *Entity, *Architecture, *Package, *PackageBody,
// *PackageInstance, *Configuration or *Context.
type LibraryUnit interface {
	Node
	UnitName() *Ident
}

// UnitHead is what every library unit has.
type UnitHead struct {
	Loc
	Name *Ident
}

// UnitName returns the name of the unit.
func (h *UnitHead) UnitName() *Ident { return h.Name }

// LibraryClause is library name, ....
type LibraryClause struct {
	Loc
	Names []*Ident
}

// ContextReference is context library.name, ...; each name is a *Selected.
type ContextReference struct {
	Loc
	Names []Expr
}

// Entity is an entity declaration.
type Entity struct {
	UnitHead
	Generics []Decl
	Ports    []*InterfaceObject
	Decls    []Decl
	Stmts    []Stmt
}

// Architecture is an architecture body.
type Architecture struct {
	UnitHead
	Entity Expr // *Ident or *Selected
	Decls  []Decl
	Stmts  []Stmt
}

// Package is a package declaration.
type Package struct {
	UnitHead
	Generics   []Decl
	GenericMap []*Association
	Decls      []Decl
}

// PackageBody is a package body.
type PackageBody struct {
	UnitHead
	Decls []Decl
}

// PackageInstance is package name is new template [generic map (...)].
type PackageInstance struct {
	UnitHead
	Template   Expr
	GenericMap []*Association
}

// Context is a context declaration.
type Context struct {
	UnitHead
	Items []Decl // as DesignUnit.Context
}

// Configuration is a configuration declaration.
type Configuration struct {
	UnitHead
	Entity Expr // *Ident or *Selected
	Decls  []Decl
	Block  *BlockConfig
}

// BlockConfig is for name [(index)] ... end for.
type BlockConfig struct {
	Loc
	Name       *Ident // an architecture, or the label of a block or generate statement
	Index      Expr   // nil, a value, a discrete range or an alternative label
	Uses       []*UseClause
	Blocks     []*BlockConfig
	Components []*ComponentConfig
}

// ComponentConfig is for component_specification [binding;] [block] end for.
type ComponentConfig struct {
	Loc
	Spec    *ComponentSpec
	Binding *Binding     // may be nil
	Block   *BlockConfig // may be nil
}
