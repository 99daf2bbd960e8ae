package syntax

// configurationDeclaration parses
//
//	configuration identifier of entity_name is declarative_part block_configuration ; end [configuration] [simple_name]
func (p *parser) configurationDeclaration() LibraryUnit {
	start := p.span(p.next())
	u := &Configuration{}
	u.Name = p.primaryName()
	p.expect(kOf)
	u.Entity = p.selectedName()
	p.expectAtLineEnd(kIs)
	u.Decls = p.declarativePart(inConfiguration)
	u.Block = p.blockConfiguration()
	p.endUnit(kConfiguration, false, start, u.Name)
	u.Loc = p.since(start)
	return u
}

// blockConfiguration parses
//
//	for simple_name [( generate_specification )] {use_clause ;} {block_configuration | component_configuration} end for ;
func (p *parser) blockConfiguration() *BlockConfig {
	p.enter()
	start := p.here()
	p.expect(kFor)
	c := &BlockConfig{Name: p.identifier()}
	if p.accept(tLParen) {
		c.Index = p.valueOrRange()
		p.expect(tRParen)
	}
	for p.at(kUse) {
		c.Uses = append(c.Uses, p.useClause())
		p.semicolon()
	}
	for p.at(kFor) {
		if after := p.peek(2).kind; after == tColon || after == tComma {
			c.Components = append(c.Components, p.componentConfiguration())
		} else {
			c.Blocks = append(c.Blocks, p.blockConfiguration())
		}
	}
	p.end(kFor, start, nil)
	c.Loc = p.since(start)
	p.semicolon()
	p.leave()
	return c
}

// componentConfiguration parses
//
//	for component_specification [binding_indication ;] [block_configuration] end for ;
func (p *parser) componentConfiguration() *ComponentConfig {
	start := p.span(p.next())
	c := &ComponentConfig{Spec: p.componentSpecification()}
	if p.at(kUse) || p.at(kGeneric) || p.at(kPort) || p.at(tSemicolon) {
		c.Binding = p.bindingIndication()
		p.semicolon()
	}
	p.verificationUnits()
	if p.at(kFor) {
		c.Block = p.blockConfiguration()
	}
	p.end(kFor, start, nil)
	c.Loc = p.since(start)
	p.semicolon()
	return c
}

// verificationUnits refuses
//
//	{use vunit verification_unit_list ;}
func (p *parser) verificationUnits() {
	for p.at(kUse) && p.peek(1).word == kVunit && p.peek(2).kind == tIdent {
		p.skipPSL()
	}
}

// configurationSpecification parses
//
//	for component_specification binding_indication [; end for]
func (p *parser) configurationSpecification() Decl {
	start := p.span(p.next())
	d := &ConfigSpec{Spec: p.componentSpecification(), Binding: p.bindingIndication()}
	d.Loc = p.since(start)
	if p.at(tSemicolon) && p.peek(1).kind == kEnd && p.peek(2).kind == kFor {
		p.needs08(p.span(p.peek(1)), `"end for" after a configuration specification`)
		p.seek(p.index + 3)
	}
	return d
}

// componentSpecification parses
//
//	(label {, label} | others | all) : component_name
func (p *parser) componentSpecification() *ComponentSpec {
	start := p.here()
	s := &ComponentSpec{}
	s.Which, s.Labels = selection(p, p.identifier)
	s.Component = p.selectedName()
	s.Loc = p.since(start)
	return s
}

// bindingIndication parses
//
//	[use (entity entity_name [( architecture )] | configuration configuration_name | open)]
//	[generic_map_aspect] [port_map_aspect]
func (p *parser) bindingIndication() *Binding {
	start, b := p.here(), &Binding{}
	if p.at(tSemicolon) {
		return &Binding{Loc: Loc(start)}
	}
	if p.accept(kUse) {
		switch p.tok.kind {
		case kOpen:
			b.Aspect = &UnitAspect{Loc: Loc(p.span(p.next())), Kind: OpenAspect}
		case kEntity, kConfiguration:
			b.Aspect = p.unitAspect()
		default:
			p.expected(`"entity", "configuration" or "open"`)
		}
	}
	b.GenericMap = p.mapAspect(kGeneric)
	b.PortMap = p.mapAspect(kPort)
	b.Loc = p.since(start)
	return b
}
