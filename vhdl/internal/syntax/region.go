package syntax

import "github.com/riser-sim/riser/vhdl/internal/source"

// region is a kind of declarative part, or a set of kinds.
type region uint16

const (
	inEntity region = 1 << iota
	inBlock         // also an architecture or a generate statement
	inPackage
	inPackageBody
	inLocalPackage // within a process, a subprogram or a protected body
	inLocalPackageBody
	inProcess
	inSubprogram
	inProtected
	inProtectedBody
	inConfiguration

	inSequential = inProcess | inSubprogram
	inLocal      = inSequential | inProtectedBody | inLocalPackage | inLocalPackageBody
	inAny        = 2*inConfiguration - 1
	inOrdinary   = inAny &^ (inProtected | inConfiguration)
	inBodies     = inOrdinary &^ (inPackage | inLocalPackage)
)

var regionNames = map[region]string{
	inEntity: "an entity", inBlock: "an architecture, block or generate statement",
	inPackage: "a package declaration", inPackageBody: "a package body",
	inLocalPackage: "a local package declaration", inLocalPackageBody: "a local package body",
	inProcess: "a process", inSubprogram: "a subprogram",
	inProtected: "a protected type declaration", inProtectedBody: "a protected type body",
	inConfiguration: "a configuration",
}

// checkRegion reports a declaration that the grammar of its declarative part lacks.
func (p *parser) checkRegion(decl Decl, at source.Span, in region) {
	what, allowed := allowedRegions(decl)
	if in&allowed == 0 {
		d := p.errorf(at, "%s is not allowed in %s", what, regionNames[in])
		if object, ok := decl.(*ObjectDecl); ok && object.Class == Variable && !object.Shared {
			d.Hintf("declare it in a process, or make it a signal or a shared variable")
		}
	}
	switch decl.(type) {
	case *AttributeDecl, *AttributeSpec:
		if in == inPackageBody && p.Strict {
			p.needs08(at, what+" in a package body")
		}
	}
}

func allowedRegions(decl Decl) (what string, allowed region) {
	switch d := decl.(type) {
	case *ObjectDecl:
		switch {
		case d.Class == Signal:
			return "a signal", inEntity | inBlock | inPackage
		case d.Shared:
			return "a shared variable", inOrdinary &^ inLocal
		case d.Class == Variable:
			return "a variable", inLocal
		}
	case *TypeDecl:
		if def, ok := d.Def.(*ProtectedDef); ok && def.Body {
			return "a protected type body", inBodies
		}
	case *SubprogramDecl, *SubprogramInstance:
		return "a subprogram", inOrdinary | inProtected
	case *SubprogramBody:
		return "a subprogram body", inBodies
	case *PackageBody:
		return "a package body", inBodies
	case *ComponentDecl:
		return "a component", inBlock | inPackage | inLocalPackage
	case *ConfigSpec:
		return "a configuration specification", inBlock
	case *DisconnectSpec:
		return "a disconnection specification", inEntity | inBlock | inPackage
	case *AttributeDecl:
		return "an attribute declaration", inOrdinary
	case *AttributeSpec:
		return "an attribute specification", inAny
	case *UseClause:
		return "a use clause", inAny
	case *GroupDecl:
		return "a group", inOrdinary | inConfiguration
	}
	return "this declaration", inOrdinary
}
