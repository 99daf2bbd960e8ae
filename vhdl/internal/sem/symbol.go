package sem

import (
	"strings"

	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// kind says what a symbol denotes.
type kind uint8

const (
	brokenKind kind = iota // its declaration is in error
	objectKind
	typeKind
	subtypeKind
	subprogramKind
	literalKind
	unitKind // of a physical type
	componentKind
	attributeKind
	labelKind
	groupTemplateKind
	groupKind
	libraryKind
	entityKind
	architectureKind
	packageKind
	configurationKind
	contextKind
)

var kindNames = [...]string{
	"name", "object", "type", "subtype", "subprogram", "literal", "unit", "component", "attribute", "label",
	"group template", "group", "library", "entity", "architecture", "package", "configuration", "context",
}

// symbol is a declaration as a scope holds it. An alias is a renamed copy.
type symbol struct {
	name       string
	span       source.Span
	kind       kind
	implicit   bool    // a predefined operation, or what comes with an alias of a type
	builtin    bool    // of STD or IEEE
	inList     bool    // an interface object whose list has not ended
	overridden bool    // implicit, and no longer in its scope
	serial     int     // its place in the order of declaration
	original   *symbol // what an alias denotes

	decl  tree.Decl
	typ   *tree.Type // of a type, subtype, literal, unit or attribute
	value int64      // of a literal or unit

	// spec is a subprogram as calls see it. It differs from decl, which they call,
	// only for a generic subprogram of an instance.
	spec *tree.Subprogram

	receiver tree.Expr // of an alias of a method: the variable

	// info is a *library, *unit (of a context), *entity, *configuration, *pack,
	// *component, *label or *syntax.GroupTemplateDecl.
	info any

	attributes map[*symbol]*tree.Object
}

// Span returns the place of the declaration.
func (s *symbol) Span() source.Span { return s.span }

func newSymbol(id *syntax.Ident, k kind, decl tree.Decl) *symbol {
	return &symbol{name: id.Name, span: id.Span(), kind: k, decl: decl}
}

// denoted returns what s denotes, looking through aliases.
func (s *symbol) denoted() *symbol {
	if s.original != nil {
		return s.original
	}
	return s
}

// renamed returns an alias of s.
func (s *symbol) renamed(name string, at spanner) *symbol {
	alias := *s
	alias.name, alias.span, alias.original = name, at.Span(), s.denoted()
	alias.implicit, alias.overridden = false, false
	return &alias
}

func (s *symbol) object() *tree.Object {
	o, _ := s.decl.(*tree.Object)
	return o
}

func (s *symbol) isType() bool { return s.kind == typeKind || s.kind == subtypeKind }

func (s *symbol) isOverloadable() bool { return s.kind == subprogramKind || s.kind == literalKind }

func (s *symbol) isPredefined() bool { return s.spec != nil && s.spec.Op != tree.NoOp }

// params returns the parameters of a subprogram, or none for a literal.
func (s *symbol) params() []*tree.Object {
	if s.spec == nil {
		return nil
	}
	return s.spec.Params
}

// result returns the type of a function or literal, or nil for a procedure.
func (s *symbol) result() *tree.Type {
	if s.spec == nil {
		return s.typ
	}
	return s.spec.Result
}

// class returns the entity class of s, as an attribute specification spells it.
func (s *symbol) class() string {
	switch {
	case s.analogClass() != "":
		return s.analogClass()
	case s.kind == objectKind:
		return s.object().Class.String()
	case s.kind == unitKind:
		return "units"
	case s.kind == subprogramKind && s.result() == nil:
		return "procedure"
	case s.kind == subprogramKind:
		return "function"
	}
	return kindNames[s.kind]
}

// noun says what s is, for a message.
func (s *symbol) noun() string {
	switch s.kind {
	case objectKind:
		return objectNoun(s.object())
	case subprogramKind:
		return s.class()
	}
	return kindNames[s.kind]
}

func objectNoun(o *tree.Object) string {
	if noun := analogNoun(o); noun != "" {
		return noun
	}
	switch o.Role {
	case tree.Generic:
		return "generic"
	case tree.Port:
		return "port"
	case tree.Parameter:
		return "parameter"
	case tree.LoopParameter:
		return "loop parameter"
	case tree.GenerateParameter:
		return "generate parameter"
	}
	return o.Class.String()
}

// describeObject returns words such as `port "clk"`.
func describeObject(o *tree.Object) string { return objectNoun(o) + " " + quote(o.Name) }

// signature returns an overloadable symbol as VHDL would name it: f [integer return bit].
func (s *symbol) signature() string {
	marks := make([]string, len(s.params()))
	for i, p := range s.params() {
		marks[i] = p.Type.Name
	}
	text := strings.Join(marks, ", ")
	if result := s.result(); result != nil {
		text = strings.TrimPrefix(text+" return "+result.Name, " ")
	}
	return s.name + " [" + text + "]"
}

// hasInvalidProfile reports whether a type in the profile of s is in error.
func (s *symbol) hasInvalidProfile() bool {
	for _, p := range s.params() {
		if p.Type == invalid {
			return true
		}
	}
	return s.result() == invalid
}

// sameProfile reports whether two overloadable symbols have the same parameter
// and result type profile (IEEE 1076-2008, 4.5.1).
func sameProfile(a, b *symbol) bool {
	pa, pb := a.params(), b.params()
	if len(pa) != len(pb) {
		return false
	}
	for i := range pa {
		if pa[i].Type.Base != pb[i].Type.Base {
			return false
		}
	}
	ra, rb := a.result(), b.result()
	return ra == rb || ra != nil && rb != nil && ra.Base == rb.Base
}

// areHomographs reports whether two symbols of one name cannot be told apart.
func areHomographs(a, b *symbol) bool {
	return !a.isOverloadable() || !b.isOverloadable() || sameProfile(a, b)
}

// denoteSame reports whether two symbols are names of one thing.
func denoteSame(a, b *symbol) bool {
	switch {
	case a.denoted() == b.denoted():
		return a.receiver == b.receiver
	case a.isType() && b.isType():
		return a.typ == b.typ
	}
	return a.isPredefined() && b.isPredefined() && a.spec.Op == b.spec.Op && sameProfile(a, b)
}
