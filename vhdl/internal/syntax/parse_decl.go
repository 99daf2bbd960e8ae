package syntax

import "github.com/riser-sim/riser/vhdl/internal/source"

// declarativePart parses
//
//	{declarative_item}
func (p *parser) declarativePart(in region) []Decl {
	p.enter()
	var decls []Decl
	for {
		if p.at(tIdent) && p.atPSL() {
			p.skipPSL()
			continue
		}
		if p.atAnalogDeclaration() {
			decls = p.analogDeclaration(decls, in)
			continue
		}
		if !startsDeclaration(p.tok.kind) || in == inConfiguration && p.at(kFor) {
			p.leave()
			return decls
		}
		p.item(func() {
			first := p.here()
			decl := p.declarativeItem(in)
			p.checkRegion(decl, first, in)
			decls = append(decls, decl)
			p.semicolon()
		})
	}
}

func startsDeclaration(k kind) bool {
	switch k {
	case kAlias, kAttribute, kComponent, kConstant, kDisconnect, kFile, kFor, kFunction, kGroup, kImpure,
		kPackage, kProcedure, kPure, kShared, kSignal, kSubtype, kType, kUse, kVariable:
		return true
	}
	return false
}

// declarativeItem parses a declaration, a specification or a use clause, without its semicolon.
func (p *parser) declarativeItem(in region) Decl {
	switch p.tok.kind {
	case kAlias:
		return p.aliasDeclaration()
	case kAttribute:
		return p.attribute()
	case kComponent:
		return p.componentDeclaration()
	case kDisconnect:
		return p.disconnectionSpecification()
	case kFile:
		return p.fileDeclaration()
	case kFor:
		if in&inSequential != 0 {
			p.misplaced(`"begin"`)
		}
		return p.configurationSpecification()
	case kFunction, kImpure, kProcedure, kPure:
		return p.subprogram()
	case kGroup:
		return p.group()
	case kPackage:
		p.needs08(p.here(), "a package within another unit")
		return p.packageUnit(in).(Decl)
	case kSubtype:
		return p.subtypeDeclaration()
	case kType:
		return p.typeDeclaration()
	case kUse:
		return p.useClause()
	}
	return p.objectDeclaration()
}

func classOf(k kind) Class {
	switch k {
	case kConstant:
		return Constant
	case kSignal:
		return Signal
	case kVariable:
		return Variable
	case kFile:
		return File
	}
	return NoClass
}

// namesAndColon parses
//
//	identifier {, identifier} :
func (p *parser) namesAndColon() []*Ident {
	names := commaList(p, p.identifier)
	p.expect(tColon)
	return names
}

// objectDeclaration parses
//
//	(constant | signal | [shared] variable) identifier_list : subtype_indication [register | bus] [:= expression]
func (p *parser) objectDeclaration() Decl {
	start := p.here()
	d := &ObjectDecl{Shared: p.accept(kShared)}
	if d.Shared && !p.at(kVariable) {
		p.expected(quoted[kVariable])
	}
	d.Class = classOf(p.next().kind)
	d.Names = p.namesAndColon()
	d.Subtype = p.subtypeIndication()
	if d.Class == Signal && p.accept(kRegister) {
		d.Kind = Register
	} else if d.Class == Signal && p.accept(kBus) {
		d.Kind = Bus
	}
	d.Init = p.initialValue()
	d.Loc = p.since(start)
	return d
}

// initialValue parses
//
//	[:= expression]
func (p *parser) initialValue() Expr {
	if p.at(tEqual) || p.at(tLessEqual) {
		p.expected(quoted[tAssign])
	}
	return p.clause(tAssign)
}

// fileDeclaration parses
//
//	file identifier_list : subtype_indication [[open expression] is [in | out] expression]
func (p *parser) fileDeclaration() Decl {
	start := p.span(p.next())
	d := &FileDecl{Names: p.namesAndColon(), Subtype: p.subtypeIndication(), OpenKind: p.clause(kOpen)}
	if d.OpenKind != nil || p.at(kIs) {
		p.expect(kIs)
		if d.OpenKind == nil && (p.at(kIn) || p.at(kOut)) {
			p.tolerate(p.here(), "a mode in a file declaration is VHDL-87").Hintf(`write "open read_mode is" or "open write_mode is"`)
			d.Mode = p.mode()
		}
		d.Path = p.expression()
	}
	d.Loc = p.since(start)
	return d
}

// subtypeDeclaration parses
//
//	subtype identifier is subtype_indication
func (p *parser) subtypeDeclaration() Decl {
	start := p.span(p.next())
	name := p.identifier()
	p.expect(kIs)
	subtype := p.subtypeIndication()
	return &SubtypeDecl{p.since(start), name, subtype}
}

// aliasDeclaration parses
//
//	alias alias_designator [: subtype_indication] is name [signature]
func (p *parser) aliasDeclaration() Decl {
	start := p.span(p.next())
	d := &AliasDecl{Name: p.tag()}
	if p.accept(tColon) {
		d.Subtype = p.subtypeIndication()
	}
	p.expect(kIs)
	d.Target = p.name()
	d.Signature = p.signature()
	d.Loc = p.since(start)
	return d
}

// subprogram parses
//
//	subprogram_specification
//	| subprogram_specification is declarative_part begin statements end [kind] [designator]
//	| subprogram_instantiation_declaration
func (p *parser) subprogram() Decl {
	if p.peek(2).kind == kIs && p.peek(3).kind == kNew {
		return p.subprogramInstantiation()
	}
	spec := p.subprogramSpecification()
	if p.at(tSemicolon) || p.at(kEnd) || p.at(kFunction) || p.at(kProcedure) {
		return &SubprogramDecl{spec.Loc, spec}
	}
	p.expectAtLineEnd(kIs)
	d := &SubprogramBody{Spec: spec, Decls: p.declarativePart(inSubprogram)}
	p.begin()
	d.Stmts = p.sequenceOfStatements()
	word := kProcedure
	if spec.Function {
		word = kFunction
	}
	p.endUnit(word, false, spec.Span(), spec.Name)
	d.Loc = p.since(spec.Span())
	return d
}

// begin parses the word that ends a declarative part.
func (p *parser) begin() {
	if !p.accept(kBegin) {
		p.misplaced(`a declaration or "begin"`)
	}
	p.quiet = false
}

// subprogramSpecification parses
//
//	procedure designator [subprogram_header] [[parameter] ( formal_parameter_list )]
//	| [pure | impure] function designator [subprogram_header] [[parameter] ( formal_parameter_list )] return type_mark
func (p *parser) subprogramSpecification() *SubprogramSpec {
	start := p.here()
	s := &SubprogramSpec{Impure: p.at(kImpure), Function: !p.at(kProcedure)}
	if p.accept(kPure) || p.accept(kImpure) || s.Function {
		p.expect(kFunction)
	} else {
		p.next()
	}
	if s.Name = p.designator(); s.Name.IsOperator() && !s.Function {
		p.errorf(s.Name.Span(), "only a function can be named by an operator").Cite("4.2.1")
	}
	if p.accept08(kGeneric, "a generic subprogram") {
		s.Generics = p.genericList()
		s.GenericMap = p.mapAspect(kGeneric)
	}
	if p.accept08(kParameter, `the word "parameter"`) || p.at(tLParen) {
		s.Params = p.objectList(parameters)
	}
	if s.Function {
		p.expect(kReturn)
		s.Return = p.typeMark()
	}
	s.Loc = p.since(start)
	return s
}

// subprogramInstantiation parses
//
//	subprogram_kind designator is new uninstantiated_subprogram_name [signature] [generic_map_aspect]
func (p *parser) subprogramInstantiation() Decl {
	start := p.here()
	p.needs08(start, "an instance of a subprogram")
	d := &SubprogramInstance{Function: p.next().kind == kFunction}
	d.Name = p.designator()
	p.expect(kIs)
	p.expect(kNew)
	d.Template = p.selectedName()
	d.Signature = p.signature()
	d.GenericMap = p.mapAspect(kGeneric)
	d.Loc = p.since(start)
	return d
}

// componentDeclaration parses
//
//	component identifier [is] [generic_clause] [port_clause] end component [simple_name]
func (p *parser) componentDeclaration() Decl {
	start := p.span(p.next())
	d := &ComponentDecl{Name: p.identifier()}
	p.accept(kIs)
	d.Generics = p.genericClause()
	d.Ports = p.portClause()
	if p.at(kEnd) && p.peek(1).kind < firstWord {
		p.tolerate(p.here(), `a component ends with "end component"`).Cite("6.8")
		p.endUnit(kComponent, false, start, d.Name)
	} else {
		p.end(kComponent, start, d.Name)
	}
	d.Loc = p.since(start)
	return d
}

// attribute parses
//
//	attribute identifier : type_mark
//	| attribute designator of entity_name_list : entity_class is expression
func (p *parser) attribute() Decl {
	start := p.span(p.next())
	name := p.identifier()
	if p.accept(tColon) {
		mark := p.typeMark()
		return &AttributeDecl{p.since(start), name, mark}
	}
	p.expect(kOf)
	d := &AttributeSpec{Name: name}
	d.Which, d.Entities = selection(p, func() *EntityDesignator { return &EntityDesignator{p.tag(), p.signature()} })
	d.Class = p.entityClass()
	p.expect(kIs)
	d.Value = p.expression()
	d.Loc = p.since(start)
	return d
}

// selection parses
//
//	(item {, item} | others | all) :
func selection[T any](p *parser, item func() T) (which Selection, items []T) {
	switch {
	case p.accept(kOthers):
		which = SelectOthers
	case p.accept(kAll):
		which = SelectAll
	default:
		items = commaList(p, item)
	}
	p.expect(tColon)
	return which, items
}

// entityClass parses
//
//	entity | architecture | configuration | procedure | function | package | type | subtype | constant
//	| signal | variable | component | label | literal | units | group | file | property | sequence
func (p *parser) entityClass() *Ident {
	if p.atAnalogClass() {
		return p.identifier()
	}
	switch p.tok.word {
	case kEntity, kArchitecture, kConfiguration, kProcedure, kFunction, kPackage, kType, kSubtype, kConstant,
		kSignal, kVariable, kComponent, kLabel, kLiteral, kUnits, kGroup, kFile, kProperty, kSequence:
	default:
		p.expected(`a class such as "signal" or "label"`)
	}
	return p.wordAsIdent()
}

// disconnectionSpecification parses
//
//	disconnect signal_list : type_mark after time_expression
func (p *parser) disconnectionSpecification() Decl {
	start := p.span(p.next())
	d := &DisconnectSpec{}
	d.Which, d.Signals = selection(p, p.name)
	d.Mark = p.typeMark()
	p.expect(kAfter)
	d.After = p.expression()
	d.Loc = p.since(start)
	return d
}

// useClause parses
//
//	use selected_name {, selected_name}
func (p *parser) useClause() *UseClause {
	start := p.span(p.next())
	names := commaList(p, p.expandedName)
	return &UseClause{p.since(start), names}
}

// expandedName parses
//
//	designator . suffix {. suffix}
func (p *parser) expandedName() Expr {
	x := p.selectedName()
	if _, simple := x.(*Ident); simple {
		p.expected(quoted[tDot])
	}
	return x
}

// group parses
//
//	group identifier is ( entity_class [<>] {, entity_class [<>]} )
//	| group identifier : group_template_name ( name {, name} )
func (p *parser) group() Decl {
	start := p.span(p.next())
	name := p.identifier()
	if p.accept(kIs) {
		return p.groupTemplate(start, name)
	}
	p.expect(tColon)
	template := p.selectedName()
	constituents := parenList(p, p.name)
	return &GroupDecl{p.since(start), name, template, constituents}
}

func (p *parser) groupTemplate(start source.Span, name *Ident) Decl {
	d := &GroupTemplateDecl{Name: name}
	d.Classes = parenList(p, func() *Ident {
		if d.Box {
			p.errorf(p.here(), `only the last class of a group template may have "<>"`).Cite("6.9")
		}
		class := p.entityClass()
		d.Box = p.accept(tBox)
		return class
	})
	d.Loc = p.since(start)
	return d
}
