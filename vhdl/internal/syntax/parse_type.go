package syntax

// typeDeclaration parses
//
//	type identifier [is type_definition]
func (p *parser) typeDeclaration() Decl {
	start := p.span(p.next())
	d := &TypeDecl{Name: p.identifier()}
	if !p.at(tSemicolon) {
		p.expect(kIs)
		d.Def = p.typeDefinition(d.Name)
	}
	d.Loc = p.since(start)
	return d
}

// typeDefinition parses
//
//	( enumeration_literal {, enumeration_literal} ) | range_constraint [units ...]
//	| array_type_definition | record_type_definition | access subtype_indication
//	| file of type_mark | protected_type_definition
func (p *parser) typeDefinition(name *Ident) TypeDef {
	start := p.here()
	switch p.tok.word {
	case tLParen:
		literals := parenList(p, p.enumerationLiteral)
		return &EnumDef{p.since(start), literals}
	case kRange:
		return p.numericTypeDefinition(name)
	case kArray:
		return p.arrayTypeDefinition()
	case kRecord:
		return p.recordTypeDefinition(name)
	case kAccess:
		p.next()
		subtype := p.subtypeIndication()
		return &AccessDef{p.since(start), subtype}
	case kFile:
		p.next()
		p.expect(kOf)
		mark := p.typeMark()
		return &FileDef{p.since(start), mark}
	case kProtected:
		return p.protectedTypeDefinition(name)
	}
	if d := p.reportExpected("a type definition"); p.at(tIdent) {
		d.Hintf(`to name or constrain another type, write "subtype" for "type"`)
	}
	p.giveUp()
	return nil
}

// enumerationLiteral parses
//
//	identifier | character_literal
func (p *parser) enumerationLiteral() *Ident {
	if p.at(tCharacter) {
		return p.characterLiteral()
	}
	return p.identifier()
}

// numericTypeDefinition parses
//
//	range range [units identifier ; {identifier = physical_literal ;} end units [simple_name]]
func (p *parser) numericTypeDefinition(name *Ident) TypeDef {
	start := p.span(p.next())
	bounds := p.rangeOrName()
	if !p.accept(kUnits) {
		return &RangeDef{p.since(start), bounds}
	}
	def := &PhysicalDef{Range: bounds, Primary: p.identifier()}
	p.semicolon()
	for p.at(tIdent) {
		p.item(func() {
			unit := &UnitDecl{Name: p.identifier()}
			p.expect(tEqual)
			unit.Value = p.physicalLiteral()
			def.Secondary = append(def.Secondary, unit)
			p.semicolon()
		})
	}
	p.end(kUnits, start, name)
	def.Loc = p.since(start)
	return def
}

// physicalLiteral parses
//
//	[abstract_literal] unit_name
func (p *parser) physicalLiteral() Expr {
	if !p.at(tNumber) {
		return p.selectedName()
	}
	if p.peek(1).kind != tIdent {
		p.next()
		p.expected("the name of a unit")
	}
	return p.numericLiteral()
}

// arrayTypeDefinition parses
//
//	array ( type_mark range <> {, type_mark range <>} ) of subtype_indication
//	| array ( discrete_range {, discrete_range} ) of subtype_indication
func (p *parser) arrayTypeDefinition() TypeDef {
	start := p.span(p.next())
	def, boxes := &ArrayDef{}, 0
	def.Indexes = parenList(p, func() Expr {
		index := p.discreteRange()
		if isName(index) && p.accept(kRange) {
			p.expect(tBox)
			boxes++
		}
		return index
	})
	if def.Unbounded = boxes > 0; def.Unbounded && boxes < len(def.Indexes) {
		p.errorf(p.since(start).Span(), `either all indexes of an array have "range <>" or none has`).Cite("5.3.2.1")
	}
	p.expect(kOf)
	def.Element = p.subtypeIndication()
	def.Loc = p.since(start)
	return def
}

// recordTypeDefinition parses
//
//	record element_declaration {element_declaration} end record [simple_name]
//	element_declaration ::= identifier_list : subtype_indication ;
func (p *parser) recordTypeDefinition(name *Ident) TypeDef {
	start := p.span(p.next())
	def := &RecordDef{}
	if p.at(kEnd) {
		p.errorf(start, "a record needs at least one field").Cite("5.3.3")
	}
	for p.at(tIdent) || p.peek(1).kind == tColon {
		p.item(func() {
			def.Fields = append(def.Fields, &FieldDecl{p.namesAndColon(), p.subtypeIndication()})
			p.semicolon()
		})
	}
	p.end(kRecord, start, name)
	def.Loc = p.since(start)
	return def
}

// protectedTypeDefinition parses
//
//	protected declarative_part end protected [simple_name]
//	| protected body declarative_part end protected body [simple_name]
func (p *parser) protectedTypeDefinition(name *Ident) TypeDef {
	start := p.span(p.next())
	if p.Strict { // VHDL-2000 has them, and tools take it for VHDL-93
		p.needs08(start, "a protected type")
	}
	p.result.Needs08 = true
	def, in := &ProtectedDef{Body: p.accept(kBody)}, inProtected
	if def.Body {
		in = inProtectedBody
	}
	def.Decls = p.declarativePart(in)
	if p.peek(1).word != kProtected {
		p.unclosed(`"end protected"`, start)
	}
	p.endUnit(kProtected, def.Body, start, name)
	def.Loc = p.since(start)
	return def
}
