package sem

import (
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// declarations checks a declarative part.
func (c *checker) declarations(decls []syntax.Decl) {
	first := len(c.scope.symbols)
	for _, decl := range decls {
		c.declaration(decl)
	}
	for _, sym := range c.scope.symbols[first:] {
		if sym.kind == typeKind && sym.original == nil && c.infoOf(sym.typ).incomplete {
			c.errorf(sym, "type %s is never completed", quote(sym.name)).Cite("5.4.2")
		}
	}
	c.finishSpecifications()
}

// localDeclarations checks a declarative part that must hold the bodies of all that it declares.
func (c *checker) localDeclarations(decls []syntax.Decl) {
	c.declarations(decls)
	c.checkCompleted(nil, c.scope.parts()...)
}

func (c *checker) declaration(decl syntax.Decl) {
	switch decl := decl.(type) {
	case *syntax.ObjectDecl:
		for _, name := range decl.Names {
			c.objectDecl(name, decl)
		}
	case *syntax.FileDecl:
		for _, name := range decl.Names {
			c.fileDecl(name, decl)
		}
	case *syntax.TypeDecl:
		c.typeDecl(decl)
	case *syntax.SubtypeDecl:
		c.subtypeDecl(decl)
	case *syntax.AliasDecl:
		c.aliasDecl(decl)
	case *syntax.SubprogramDecl:
		c.declare(c.subprogramSpec(decl.Spec).symbol)
	case *syntax.SubprogramBody:
		c.subprogramBody(decl)
	case *syntax.SubprogramInstance:
		c.subprogramInstance(decl)
	case *syntax.ComponentDecl:
		c.componentDecl(decl)
	case *syntax.AttributeDecl:
		c.attributeDecl(decl)
	case *syntax.AttributeSpec:
		c.attributeSpec(decl)
	case *syntax.ConfigSpec:
		c.configurationSpec(decl)
	case *syntax.DisconnectSpec:
		c.disconnectionSpec(decl)
	case *syntax.UseClause:
		c.useClause(decl)
	case *syntax.GroupTemplateDecl:
		c.groupTemplateDecl(decl)
	case *syntax.GroupDecl:
		c.groupDecl(decl)
	case *syntax.Package:
		c.localPackage(decl)
	case *syntax.PackageBody:
		c.localPackageBody(decl)
	case *syntax.PackageInstance:
		c.localPackageInstance(decl)
	default:
		c.analogDeclaration(decl)
	}
}

// checkCompleted reports what the scopes declare that still lacks its body or
// its value. body, if not nil, is where those were to be.
func (c *checker) checkCompleted(body *syntax.Ident, scopes ...*scope) {
	if c.unit.builtin {
		return // the simulator supplies some bodies
	}
	for _, s := range scopes {
		for _, sym := range s.symbols {
			lacks := c.lacks(sym)
			if lacks == "" {
				continue
			}
			report := c.errorf(sym, "%s %s has no %s", sym.noun(), quote(sym.name), lacks).Cite("4.8")
			if body != nil && s != c.scope {
				report.Notef(body.Span(), "it belongs in this body")
			}
		}
	}
}

// lacks returns "body" or "value" if a declaration still awaits that, or else "".
func (c *checker) lacks(sym *symbol) string {
	if sym.original != nil || sym.hasInvalidProfile() {
		return ""
	}
	switch decl := sym.decl.(type) {
	case *tree.Object:
		if decl.Deferred && decl.Init == nil {
			return "value"
		}
	case *tree.Subprogram:
		if sub := c.subprograms[decl]; sub != nil && !sub.hasBody && decl.Foreign == "" {
			return "body"
		}
	case *tree.Type:
		if !c.infoOf(decl).protected.hasBody {
			return "body"
		}
	case *tree.Package:
		if p := sym.info.(*pack); !p.hasBody && c.needsBody(p) {
			return "body"
		}
	}
	return ""
}

func (c *checker) objectDecl(name *syntax.Ident, decl *syntax.ObjectDecl) {
	if decl.Class == syntax.Constant && decl.Init != nil && c.completeConstant(name, decl) {
		return
	}
	reveal := c.hide(name)
	o := &tree.Object{Named: c.named(name), Class: decl.Class, Shared: decl.Shared, Kind: decl.Kind, Type: c.completeSubtype(decl.Subtype)}
	o.Bounds = c.elaborated(o.Type)
	c.checkObjectType(o, decl.Subtype)
	if decl.Init != nil && o.Type.Kind == tree.Protected {
		c.errorf(decl.Init, "a variable of a protected type cannot have an initial value").Cite("6.4.2.4")
	} else if decl.Init != nil {
		o.Init = c.assigned(c.analyze(decl.Init), o.Type)
	}
	reveal()
	switch _, inPackage := c.owner.(*tree.Package); {
	case o.Class != syntax.Constant:
		if !o.Type.IsConstrained() {
			c.errorf(decl.Subtype, "%s needs the bounds of %s", article(o.Class.String()), o.Type.Name).
				Hintf("give a range, as in %s(7 downto 0)", o.Type.Name).Cite("5.3.2.2")
			o.Type = invalid
		}
	case o.Init != nil:
		c.defineConstant(o)
	case inPackage:
		o.Deferred = true
		c.deferred[o] = decl.Subtype
	default:
		c.errorf(name, "constant %s needs a value", quote(name.Name)).Hintf("only a package declaration can defer it").Cite("6.4.2.2")
	}
	c.declare(newSymbol(name, objectKind, o))
	if !o.Deferred {
		c.list(o)
	}
}

// defineConstant notes what is known of a constant that has its value.
func (c *checker) defineConstant(o *tree.Object) {
	known := c.level(o.Init)
	if c.rules08 {
		known = min(known, c.constraintLevel(o.Type))
	}
	if known == local || c.rules08 {
		o.Type = c.constrainedBy(o.Type, o.Init)
	}
	if known != local {
		known = lifetime(o)
	}
	c.objects[o] = &objectInfo{level: known}
}

// completeConstant checks the full declaration of a deferred constant, if decl is one.
func (c *checker) completeConstant(name *syntax.Ident, decl *syntax.ObjectDecl) bool {
	if _, inBody := c.owner.(*tree.PackageBody); !inBody {
		return false
	}
	found := c.scope.parent.names[name.Name]
	if len(found) != 1 || found[0].kind != objectKind || !found[0].object().Deferred || found[0].object().Init != nil {
		return false
	}
	o := found[0].object()
	if t := c.subtype(decl.Subtype); !sameType(t, o.Type) {
		c.errorf(decl.Subtype, "constant %s was declared with type %s", quote(o.Name), o.Type.Name).Notef(o.Span(), "here").Cite("4.8")
		o.Init = bad(decl.Init)
		return true
	}
	if !conforms(decl.Subtype, c.deferred[o]) {
		c.tolerate(decl.Subtype, "the subtype of a deferred constant must be written as in its package").Cite("4.10")
	}
	o.Init = c.assigned(c.analyze(decl.Init), o.Type)
	c.list(o)
	return true
}

// checkObjectType checks that an object's type suits its class.
func (c *checker) checkObjectType(o *tree.Object, at spanner) {
	t := o.Type
	switch {
	case t == invalid:
	case o.Class == syntax.File && t.Kind != tree.File:
		c.errorf(at, "a file needs a file type, which %s is not", t.Name).Cite("6.4.2.5")
	case o.Class != syntax.File && t.Kind == tree.File:
		c.errorf(at, "%s is a file type, so %s cannot have it", t.Name, article(o.Class.String())).Hintf("declare a file").Cite("6.4.2")
	case o.Class != syntax.Variable && (t.Kind == tree.Protected || c.infoOf(t).hasAccess):
		c.errorf(at, "only a variable can be of type %s", t.Name).Cite("6.4.2")
	case o.Kind != syntax.Unguarded && !isResolved(t):
		c.errorf(at, "a guarded signal must be resolved, and %s is not", t.Name).Cite("6.4.2.3")
	case o.Shared && t.Kind != tree.Protected && t.Kind != tree.Opaque && c.Std == syntax.Std08:
		c.tolerate(at, "in VHDL-2008 a shared variable must be of a protected type").Cite("6.4.2.4")
	}
}

func (c *checker) fileDecl(name *syntax.Ident, decl *syntax.FileDecl) {
	reveal := c.hide(name)
	o := &tree.Object{Named: c.named(name), Class: syntax.File, Type: c.completeSubtype(decl.Subtype)}
	c.checkObjectType(o, decl.Subtype)
	o.OpenKind, o.Path = c.optional(decl.OpenKind, c.Standard.FileOpenKind), c.optional(decl.Path, c.Standard.String)
	if o.Path != nil && o.OpenKind == nil {
		o.OpenKind = integer(decl, c.Standard.FileOpenKind, readMode)
		if decl.Mode == syntax.Out {
			o.OpenKind = integer(decl, c.Standard.FileOpenKind, writeMode)
		}
	}
	reveal()
	if c.sub != nil && c.sub.isPure() {
		c.tolerate(name, "pure function %s cannot declare a file", quote(c.sub.Name)).Cite("4.3")
	}
	c.declare(newSymbol(name, objectKind, o))
	c.list(o)
}

// interfaceList checks ports or parameters.
func (c *checker) interfaceList(decls []*syntax.InterfaceObject, role tree.Role) []*tree.Object {
	var list []*tree.Object
	for _, decl := range decls {
		list = append(list, c.interfaceObjects(decl, role)...)
	}
	c.endInterfaceList()
	return list
}

func (c *checker) endInterfaceList() {
	for _, sym := range c.scope.symbols {
		sym.inList = false
	}
}

// interfaceObjects checks one interface declaration (IEEE 1076-2008, 6.5.2).
func (c *checker) interfaceObjects(decl *syntax.InterfaceObject, role tree.Role) []*tree.Object {
	if ports := c.analogPorts(decl); ports != nil {
		return ports
	}
	var list []*tree.Object
	for _, name := range decl.Names {
		reveal := c.hide(name)
		o := &tree.Object{Named: c.named(name), Role: role, Type: c.completeSubtype(decl.Subtype)}
		o.Class, o.Mode = interfaceClass(decl, role)
		if o.Type.Kind == tree.File && role == tree.Parameter && (decl.Class == syntax.Variable || decl.Class == syntax.NoClass) {
			c.tolerate(name, `a parameter of a file type without the word "file" is VHDL-87`).Cite("4.2.2.1")
			o.Class, o.Mode = syntax.File, syntax.NoMode
		}
		if decl.Bus {
			o.Kind = syntax.Bus
		}
		o.Bounds = c.elaborated(o.Type)
		c.checkObjectType(o, decl.Subtype)
		if o.Type.Kind == tree.Protected && o.Class == syntax.Variable && o.Mode != syntax.Inout {
			c.tolerate(o, "a parameter of a protected type must be of mode inout").Cite("4.2.2.2")
		}
		if decl.Default != nil {
			o.Init = c.defaultValue(o, decl.Default)
		}
		reveal()
		sym := newSymbol(name, objectKind, o)
		sym.inList = role != tree.Generic || !c.rules08
		c.declare(sym)
		list = append(list, o)
	}
	return list
}

func interfaceClass(decl *syntax.InterfaceObject, role tree.Role) (tree.Class, tree.Mode) {
	class, mode := decl.Class, decl.Mode
	if mode == syntax.NoMode && class != syntax.File {
		mode = syntax.In
	}
	switch {
	case class != syntax.NoClass:
		return class, mode
	case role == tree.Port:
		return syntax.Signal, mode
	case role == tree.Generic || mode == syntax.In:
		return syntax.Constant, mode
	}
	return syntax.Variable, mode
}

func (c *checker) defaultValue(o *tree.Object, e syntax.Expr) tree.Expr {
	switch {
	case o.Mode == syntax.Linkage:
		c.errorf(e, "a port of mode linkage cannot have a default").Cite("6.5.2")
	case o.Role == tree.Parameter && o.Class == syntax.Signal:
		c.errorf(e, "a signal parameter cannot have a default").Cite("6.5.2")
	case o.Class == syntax.Variable && o.Mode != syntax.In:
		c.errorf(e, "a variable parameter of mode %s cannot have a default", o.Mode).Cite("6.5.2")
	}
	unsure := *c
	unsure.certain = false
	x := unsure.assigned(unsure.analyze(e), o.Type)
	if o.Role != tree.Parameter && c.level(x) == dynamic {
		c.tolerate(e, "the default of a generic or a port must be static").Cite("6.5.2")
	}
	return x
}
