package syntax

// listKind says what an interface list declares.
type listKind string

const (
	generics   listKind = "generic"
	ports      listKind = "port"
	parameters listKind = "parameter"
)

// genericClause parses
//
//	[generic ( generic_list ) ;]
func (p *parser) genericClause() []Decl {
	if !p.accept(kGeneric) {
		return nil
	}
	list := p.genericList()
	p.semicolon()
	return list
}

// portClause parses
//
//	[port ( port_list ) ;]
func (p *parser) portClause() []*InterfaceObject {
	if !p.accept(kPort) {
		return nil
	}
	list := p.objectList(ports)
	p.semicolon()
	return list
}

func (p *parser) genericList() []Decl { return interfaceList(p, generics, p.interfaceGeneric) }

func (p *parser) objectList(of listKind) []*InterfaceObject {
	return interfaceList(p, of, func() *InterfaceObject { return p.interfaceObject(of) })
}

// interfaceList parses
//
//	( interface_element {; interface_element} )
func interfaceList[T any](p *parser, of listKind, element func() T) []T {
	p.enter()
	p.expect(tLParen)
	var list []T
	for {
		p.listItem(func() {
			list = append(list, element())
			if !p.at(tRParen) && !p.at(tSemicolon) && !p.startsElement() {
				p.expected(`";" or ")"`)
			}
		})
		if p.accept(tRParen) {
			break
		}
		if p.semicolon(); p.at(tRParen) {
			p.errorf(p.span(p.peek(-1)), "the last %s must not be followed by a semicolon", of).Hintf("remove it")
			p.next()
			break
		}
	}
	p.leave()
	return list
}

// startsElement reports whether a line starts here that seems to declare an interface object.
func (p *parser) startsElement() bool {
	return p.tok.startsLine && (p.at(tIdent) && p.startsNextDeclaration() || classOf(p.tok.kind) != NoClass)
}

// interfaceGeneric parses
//
//	interface_object_declaration | type identifier
//	| interface_subprogram_declaration | interface_package_declaration
func (p *parser) interfaceGeneric() Decl {
	start := p.here()
	switch p.tok.kind {
	case kType:
		p.accept08(kType, "a generic type")
		name := p.identifier()
		return &InterfaceType{p.since(start), name}
	case kFunction, kProcedure, kPure, kImpure:
		return p.interfaceSubprogram()
	case kPackage:
		return p.interfacePackage()
	}
	return p.interfaceObject(generics)
}

// interfaceObject parses
//
//	[constant | signal | variable | file] identifier_list : [mode] subtype_indication [bus] [:= expression]
func (p *parser) interfaceObject(of listKind) *InterfaceObject {
	if p.atAnalogPort() {
		return p.analogPort(of)
	}
	start := p.here()
	d := &InterfaceObject{Class: classOf(p.tok.kind)}
	if d.Class != NoClass {
		p.next()
	}
	d.Names = p.namesAndColon()
	d.Mode = p.mode()
	d.Subtype = p.subtypeIndication()
	d.Bus = p.accept(kBus)
	d.Default = p.initialValue()
	d.Loc = p.since(start)
	p.checkInterfaceObject(d, of)
	return d
}

func (p *parser) checkInterfaceObject(d *InterfaceObject, of listKind) {
	at := d.Names[0].Span()
	switch {
	case of == generics && d.Class != NoClass && d.Class != Constant,
		of == ports && d.Class != NoClass && d.Class != Signal:
		p.errorf(at, "a %s cannot be a %s", of, d.Class).Cite("6.5.6.1")
	case (of == generics || d.Class == Constant) && d.Mode > In:
		p.errorf(at, "a constant %s cannot have the mode %s", of, d.Mode).Cite("6.5.2")
	case of == parameters && d.Mode > Inout:
		p.errorf(at, "a parameter cannot have the mode %s", d.Mode).Cite("4.2.2.1")
	case d.Class == File && (d.Mode != NoMode && p.Strict || d.Default != nil):
		p.errorf(at, "a file parameter can have neither a mode nor a default").Cite("6.5.2")
	case d.Bus && of != ports:
		p.errorf(at, `a %s cannot be a "bus"`, of).Cite("6.5.2")
	}
}

// mode parses
//
//	[in | out | inout | buffer | linkage]
func (p *parser) mode() Mode {
	for i, word := range [...]kind{kIn, kOut, kInout, kBuffer, kLinkage} {
		if p.accept(word) {
			return In + Mode(i)
		}
	}
	return NoMode
}

// interfaceSubprogram parses
//
//	subprogram_specification [is (subprogram_name | <>)]
func (p *parser) interfaceSubprogram() Decl {
	start := p.here()
	p.needs08(start, "a subprogram as a generic")
	d := &InterfaceSubprogram{Spec: p.subprogramSpecification()}
	if p.accept(kIs) {
		if d.DefaultBox = p.accept(tBox); !d.DefaultBox {
			d.Default = p.name()
		}
	}
	d.Loc = p.since(start)
	return d
}

// interfacePackage parses
//
//	package identifier is new uninstantiated_package_name
//	(generic_map_aspect | generic map ( <> ) | generic map ( default ))
func (p *parser) interfacePackage() Decl {
	start := p.here()
	p.accept08(kPackage, "a package as a generic")
	d := &InterfacePackage{Name: p.identifier()}
	p.expect(kIs)
	p.expect(kNew)
	d.Template = p.selectedName()
	p.expect(kGeneric)
	p.expect(kMap)
	if p.at(tLParen) && p.peek(2).kind == tRParen {
		d.Box, d.Default = p.peek(1).kind == tBox, p.peek(1).word == kDefault
	}
	if d.Box || d.Default {
		p.seek(p.index + 3)
	} else {
		d.GenericMap = p.associationList(p.genericActual)
	}
	d.Loc = p.since(start)
	return d
}
