package syntax

import "github.com/riser-sim/riser/vhdl/internal/source"

// designFile parses
//
//	{design_unit}
func (p *parser) designFile() {
	p.dropDirectives()
	if p.firstBlockComment >= 0 {
		start := p.file.Pos(p.firstBlockComment)
		p.needs08(source.Span{Start: start, End: start + 2}, "a block comment")
	}
	for !p.at(tEOF) && !p.diags.Full() {
		start, errors := p.index, p.errors
		p.unitName, p.parentUnit = nil, nil
		var unit *DesignUnit
		lost := p.try(func() { unit = p.designUnit() })
		if p.errors > errors && p.unitName != nil {
			p.result.Broken = append(p.result.Broken, p.unitName)
		} else if p.errors > errors && p.parentUnit != nil {
			p.result.Incomplete = append(p.result.Incomplete, p.parentUnit)
		} else if p.errors == errors && unit != nil {
			p.result.Units = append(p.result.Units, unit)
		}
		if lost != lostNothing {
			p.skipToUnit(max(p.index, start+1))
		}
	}
}

func startsUnit(t token) bool {
	switch t.word {
	case kLibrary, kUse, kContext, kEntity, kArchitecture, kPackage, kConfiguration:
		return true
	}
	return false
}

// skipToUnit goes on to a token that surely starts a design unit. A use clause
// or an indented package may as well be a declaration within the broken one.
func (p *parser) skipToUnit(index int) {
	for p.seek(index); !p.at(tEOF); p.next() {
		if p.peek(-1).kind != tSemicolon && !p.tok.startsLine {
			continue
		}
		after := p.peek(2).kind
		if p.at(kLibrary) || p.at(kEntity) && after == kIs || (p.at(kArchitecture) || p.at(kConfiguration)) && after == kOf ||
			p.at(kPackage) && p.file.Text[p.tok.start-1] == '\n' {
			break
		}
	}
	p.quiet, p.shaky = false, false
}

// designUnit parses
//
//	context_clause library_unit ;
//
// It returns nil for a context clause that ends the file.
func (p *parser) designUnit() *DesignUnit {
	start := p.here()
	u := &DesignUnit{Context: p.contextClause()}
	if p.at(tEOF) {
		p.tolerate(start, "no design unit follows this context clause")
		return nil
	}
	if startsUnit(p.tok) {
		p.shaky = false
	}
	switch p.tok.word {
	case kEntity:
		u.Unit = p.entityDeclaration()
	case kArchitecture:
		u.Unit = p.architectureBody()
	case kPackage:
		u.Unit = p.packageUnit(0)
	case kConfiguration:
		u.Unit = p.configurationDeclaration()
	case kContext:
		if u.Context != nil {
			p.errorf(start, "a context declaration cannot have a context clause before it").Cite("13.3")
		}
		u.Unit = p.contextDeclaration()
	case kVunit, kVmode, kVprop:
		p.skipPSL()
		panic(lostUnit)
	default:
		p.misplaced(`"entity", "architecture", "package" or "configuration"`)
	}
	p.semicolon()
	u.Loc = p.since(start)
	return u
}

// contextClause parses
//
//	{library logical_name_list ; | use_clause ; | context selected_name {, selected_name} ;}
func (p *parser) contextClause() []Decl {
	var items []Decl
	for p.at(kLibrary) || p.at(kUse) || p.at(kContext) && p.peek(2).kind != kIs {
		p.item(func() {
			items = append(items, p.contextItem())
			p.semicolon()
		})
	}
	return items
}

func (p *parser) contextItem() Decl {
	start := p.here()
	if p.accept(kLibrary) {
		names := commaList(p, p.identifier)
		return &LibraryClause{p.since(start), names}
	}
	if !p.accept08(kContext, "a context reference") {
		return p.useClause()
	}
	names := commaList(p, p.expandedName)
	for _, name := range names {
		if _, ok := name.(*Selected); !ok {
			p.errorf(name.Span(), `a context is named without ".all"`).Cite("13.4")
		}
	}
	return &ContextReference{p.since(start), names}
}

// primaryName parses the identifier that a primary unit declares.
func (p *parser) primaryName() *Ident {
	p.unitName = p.identifier()
	return p.unitName
}

// contextDeclaration parses
//
//	context identifier is context_clause end [context] [simple_name]
func (p *parser) contextDeclaration() LibraryUnit {
	start := p.here()
	p.accept08(kContext, "a context declaration")
	u := &Context{}
	u.Name = p.primaryName()
	p.expect(kIs)
	u.Items = p.contextClause()
	p.endUnit(kContext, false, start, u.Name)
	u.Loc = p.since(start)
	return u
}

// entityDeclaration parses
//
//	entity identifier is [generic_clause] [port_clause] declarative_part [begin statements] end [entity] [simple_name]
func (p *parser) entityDeclaration() LibraryUnit {
	start := p.span(p.next())
	u := &Entity{}
	u.Name = p.primaryName()
	p.expectAtLineEnd(kIs)
	u.Generics = p.genericClause()
	u.Ports = p.portClause()
	u.Decls = p.declarativePart(inEntity)
	if p.accept(kBegin) {
		u.Stmts = p.concurrentStatements()
	}
	for _, s := range u.Stmts {
		if !isEntityStatement(s) {
			p.errorf(s.Span(), "an entity may hold only assertions, procedure calls and processes").Cite("3.2.4")
		}
	}
	p.endUnit(kEntity, false, start, u.Name)
	u.Loc = p.since(start)
	return u
}

func isEntityStatement(s Stmt) bool {
	if c, ok := s.(*Concurrent); ok {
		_, assigns := c.Stmt.(*SignalAssign)
		return !assigns
	}
	_, ok := s.(*Process)
	return ok
}

// architectureBody parses
//
//	architecture identifier of entity_name is declarative_part begin statements end [architecture] [simple_name]
func (p *parser) architectureBody() LibraryUnit {
	start := p.span(p.next())
	u := &Architecture{}
	u.Name = p.identifier()
	p.expect(kOf)
	u.Entity = p.selectedName()
	p.parentUnit, _ = u.Entity.(*Ident)
	p.expectAtLineEnd(kIs)
	u.Decls = p.declarativePart(inBlock)
	p.begin()
	u.Stmts = p.concurrentStatements()
	p.endUnit(kArchitecture, false, start, u.Name)
	u.Loc = p.since(start)
	return u
}

// packageUnit parses, within the given region or, if that is 0, as a library unit:
//
//	package identifier is [generic_clause [generic_map_aspect ;]] declarative_part end [package] [simple_name]
//	| package identifier is new uninstantiated_package_name [generic_map_aspect]
//	| package_body
func (p *parser) packageUnit(within region) LibraryUnit {
	start := p.span(p.next())
	if p.accept(kBody) {
		return p.packageBody(start, within)
	}
	name := p.identifier()
	if within == 0 {
		p.unitName = name
	}
	p.expectAtLineEnd(kIs)
	if p.accept08(kNew, "an instance of a package") {
		u := &PackageInstance{Template: p.selectedName(), GenericMap: p.mapAspect(kGeneric)}
		u.UnitHead = UnitHead{p.since(start), name}
		return u
	}
	u, in := &Package{}, inPackage
	if within&inLocal != 0 {
		in = inLocalPackage
	}
	if p.at(kGeneric) {
		p.needs08(p.here(), "a generic package")
		u.Generics = p.genericClause()
		u.GenericMap = p.mapClause(kGeneric)
	}
	u.Decls = p.declarativePart(in)
	p.endUnit(kPackage, false, start, name)
	u.UnitHead = UnitHead{p.since(start), name}
	return u
}

// packageBody parses what follows "package body":
//
//	simple_name is declarative_part end [package body] [simple_name]
func (p *parser) packageBody(start source.Span, within region) LibraryUnit {
	u, in := &PackageBody{}, inPackageBody
	if within&inLocal != 0 {
		in = inLocalPackageBody
	}
	if u.Name = p.identifier(); within == 0 {
		p.parentUnit = u.Name
	}
	p.expectAtLineEnd(kIs)
	u.Decls = p.declarativePart(in)
	p.endUnit(kPackage, true, start, u.Name)
	u.Loc = p.since(start)
	return u
}
