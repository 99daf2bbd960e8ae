package syntax

// Decl is a declarative item or an element of an interface list. Fields called
// Subtype hold a subtype indication; see SubtypeIndication.
type Decl interface {
	Node
	isDecl()
}

// Class is the class of an object.
type Class uint8

// The classes. NoClass is an interface object whose class is not written.
const (
	NoClass Class = iota
	Constant
	Signal
	Variable
	File
)

func (c Class) String() string { return [...]string{"", "constant", "signal", "variable", "file"}[c] }

// Mode is the mode of an interface object, or of force and release.
type Mode uint8

// The modes. NoMode is a mode that is not written.
const (
	NoMode Mode = iota
	In
	Out
	Inout
	Buffer
	Linkage
)

func (m Mode) String() string { return [...]string{"", "in", "out", "inout", "buffer", "linkage"}[m] }

// SignalKind says whether a signal is guarded.
type SignalKind uint8

// The kinds of signal.
const (
	Unguarded SignalKind = iota
	Register
	Bus
)

// ObjectDecl declares constants, signals or variables.
type ObjectDecl struct {
	Loc
	Class   Class
	Shared  bool
	Names   []*Ident
	Subtype Expr
	Kind    SignalKind
	Init    Expr // may be nil
}

// FileDecl is file names : subtype [[open kind] is path]. VHDL-87's "is in path"
// and "is out path" set Mode.
type FileDecl struct {
	Loc
	Names    []*Ident
	Subtype  Expr
	OpenKind Expr // may be nil
	Mode     Mode
	Path     Expr // may be nil
}

// InterfaceObject declares generic constants, ports or parameters.
type InterfaceObject struct {
	Loc
	Class   Class
	Names   []*Ident
	Mode    Mode
	Subtype Expr
	Bus     bool
	Default Expr // may be nil
}

// InterfaceType is the generic "type name".
type InterfaceType struct {
	Loc
	Name *Ident
}

// InterfaceSubprogram is the generic "specification [is name | is <>]".
type InterfaceSubprogram struct {
	Loc
	Spec       *SubprogramSpec
	Default    Expr // may be nil
	DefaultBox bool
}

// InterfacePackage is the generic "package name is new template generic map (...)".
type InterfacePackage struct {
	Loc
	Name       *Ident
	Template   Expr
	GenericMap []*Association
	Box        bool // generic map (<>)
	Default    bool // generic map (default)
}

// TypeDecl is type name [is definition].
type TypeDecl struct {
	Loc
	Name *Ident
	Def  TypeDef // nil for an incomplete type
}

// TypeDef is a type definition.
type TypeDef interface {
	Node
	isTypeDef()
}

// EnumDef is (literal, ...).
type EnumDef struct {
	Loc
	Literals []*Ident
}

// RangeDef defines an integer or a floating-point type.
type RangeDef struct {
	Loc
	Range Expr
}

// PhysicalDef defines a physical type.
type PhysicalDef struct {
	Loc
	Range     Expr
	Primary   *Ident
	Secondary []*UnitDecl
}

// UnitDecl is name = physical_literal.
type UnitDecl struct {
	Name  *Ident
	Value Expr // a *PhysicalLit or the name of a unit
}

// ArrayDef is array (indexes) of element.
type ArrayDef struct {
	Loc
	Unbounded bool
	Indexes   []Expr // type marks if Unbounded, else discrete ranges
	Element   Expr
}

// RecordDef defines a record type.
type RecordDef struct {
	Loc
	Fields []*FieldDecl
}

// FieldDecl is names : subtype.
type FieldDecl struct {
	Names   []*Ident
	Subtype Expr
}

// AccessDef is access subtype.
type AccessDef struct {
	Loc
	Subtype Expr
}

// FileDef is file of mark.
type FileDef struct {
	Loc
	Mark Expr
}

// ProtectedDef is a protected type's declaration or its body.
type ProtectedDef struct {
	Loc
	Body  bool
	Decls []Decl
}

// SubtypeDecl is subtype name is subtype.
type SubtypeDecl struct {
	Loc
	Name    *Ident
	Subtype Expr
}

// AliasDecl is alias name [: subtype] is target [signature].
type AliasDecl struct {
	Loc
	Name      *Ident
	Subtype   Expr // may be nil
	Target    Expr
	Signature *Signature // may be nil
}

// SubprogramSpec is the heading of a function or procedure.
type SubprogramSpec struct {
	Loc
	Function   bool
	Impure     bool
	Name       *Ident
	Generics   []Decl
	GenericMap []*Association
	Params     []*InterfaceObject
	Return     Expr // nil for a procedure
}

// SubprogramDecl declares a subprogram without its body.
type SubprogramDecl struct {
	Loc
	Spec *SubprogramSpec
}

// SubprogramBody is a subprogram with its body.
type SubprogramBody struct {
	Loc
	Spec  *SubprogramSpec
	Decls []Decl
	Stmts []Stmt
}

// SubprogramInstance is function name is new template [signature] [generic map (...)].
type SubprogramInstance struct {
	Loc
	Function   bool
	Name       *Ident
	Template   Expr
	Signature  *Signature // may be nil
	GenericMap []*Association
}

// ComponentDecl declares a component.
type ComponentDecl struct {
	Loc
	Name     *Ident
	Generics []Decl
	Ports    []*InterfaceObject
}

// AttributeDecl is attribute name : mark.
type AttributeDecl struct {
	Loc
	Name *Ident
	Mark Expr
}

// Selection says which things a specification applies to.
type Selection uint8

// The selections.
const (
	SelectListed Selection = iota
	SelectOthers
	SelectAll
)

// AttributeSpec is attribute name of entities : class is value.
type AttributeSpec struct {
	Loc
	Name     *Ident
	Which    Selection
	Entities []*EntityDesignator
	Class    *Ident // the reserved word, such as "signal" or "label"
	Value    Expr
}

// EntityDesignator is name [signature].
type EntityDesignator struct {
	Name      *Ident
	Signature *Signature // may be nil
}

// ComponentSpec is labels : component.
type ComponentSpec struct {
	Loc
	Which     Selection
	Labels    []*Ident
	Component Expr
}

// ConfigSpec is for component_specification binding.
type ConfigSpec struct {
	Loc
	Spec    *ComponentSpec
	Binding *Binding
}

// Binding is [use aspect] [generic map (...)] [port map (...)].
type Binding struct {
	Loc
	Aspect     *UnitAspect // may be nil
	GenericMap []*Association
	PortMap    []*Association
}

// AspectKind says what an instance or a binding names.
type AspectKind uint8

// The kinds of aspect. Only an instance names a component, and only a binding is open.
const (
	ComponentAspect AspectKind = iota
	EntityAspect
	ConfigurationAspect
	OpenAspect
)

// UnitAspect is [component] name, entity name [(architecture)], configuration name, or open.
type UnitAspect struct {
	Loc
	Kind         AspectKind
	Name         Expr   // nil if open
	Architecture *Ident // may be nil
}

// DisconnectSpec is disconnect signals : mark after time.
type DisconnectSpec struct {
	Loc
	Which   Selection
	Signals []Expr
	Mark    Expr
	After   Expr
}

// UseClause is use name, ...; each name is a *Selected or a *SelectedAll.
type UseClause struct {
	Loc
	Names []Expr
}

// GroupTemplateDecl is group name is (class [<>], ...).
type GroupTemplateDecl struct {
	Loc
	Name    *Ident
	Classes []*Ident // reserved words, as in AttributeSpec
	Box     bool     // the last class may be repeated
}

// GroupDecl is group name : template (constituent, ...).
type GroupDecl struct {
	Loc
	Name         *Ident
	Template     Expr
	Constituents []Expr
}

func (*ObjectDecl) isDecl()          {}
func (*FileDecl) isDecl()            {}
func (*InterfaceObject) isDecl()     {}
func (*InterfaceType) isDecl()       {}
func (*InterfaceSubprogram) isDecl() {}
func (*InterfacePackage) isDecl()    {}
func (*TypeDecl) isDecl()            {}
func (*SubtypeDecl) isDecl()         {}
func (*AliasDecl) isDecl()           {}
func (*SubprogramDecl) isDecl()      {}
func (*SubprogramBody) isDecl()      {}
func (*SubprogramInstance) isDecl()  {}
func (*ComponentDecl) isDecl()       {}
func (*AttributeDecl) isDecl()       {}
func (*AttributeSpec) isDecl()       {}
func (*ConfigSpec) isDecl()          {}
func (*DisconnectSpec) isDecl()      {}
func (*UseClause) isDecl()           {}
func (*GroupTemplateDecl) isDecl()   {}
func (*GroupDecl) isDecl()           {}
func (*Package) isDecl()             {}
func (*PackageBody) isDecl()         {}
func (*PackageInstance) isDecl()     {}
func (*LibraryClause) isDecl()       {}
func (*ContextReference) isDecl()    {}

func (*EnumDef) isTypeDef()      {}
func (*RangeDef) isTypeDef()     {}
func (*PhysicalDef) isTypeDef()  {}
func (*ArrayDef) isTypeDef()     {}
func (*RecordDef) isTypeDef()    {}
func (*AccessDef) isTypeDef()    {}
func (*FileDef) isTypeDef()      {}
func (*ProtectedDef) isTypeDef() {}
