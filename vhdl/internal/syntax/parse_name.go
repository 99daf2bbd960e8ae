package syntax

func isName(x Expr) bool {
	switch x.(type) {
	case *Ident, *Selected, *SelectedAll, *Apply, *Attribute, *ExternalName:
		return true
	}
	return false
}

// name parses
//
//	simple_name | operator_symbol | character_literal | external_name
//	| prefix . suffix | prefix ( association_list ) | prefix [signature] ' attribute_designator
//
// and also a qualified expression, which starts as a name does.
func (p *parser) name() Expr {
	start := p.here()
	var x Expr
	if p.at(tDoubleLess) {
		x = p.externalName()
	} else {
		x = p.tag()
	}
	for ; ; p.link() {
		switch {
		case p.at(tDot):
			x = p.suffix(x)
		case p.at(tLParen):
			args := p.associationList(p.actual)
			x = &Apply{p.since(start), x, args}
		case p.at(tTick) && p.peek(1).kind == tLParen:
			p.next()
			operand := p.aggregate()
			return &Qualified{p.since(start), x, operand}
		case p.at(tTick) || p.atAttributeSignature():
			x = p.attributeName(x)
		default:
			return x
		}
	}
}

// designator parses
//
//	identifier | operator_symbol
func (p *parser) designator() *Ident {
	if !p.at(tString) {
		return p.identifier()
	}
	t := p.tok
	literal := p.stringLiteral()
	name, ok := operatorSymbol(literal.Value)
	if !ok {
		p.errorf(literal.Span(), "%s is not an operator", p.describe(t)).Cite("4.2.1")
	} else if name[1] == '?' {
		p.needs08(literal.Span(), "the operator "+name)
	}
	return p.newIdent(t, name)
}

// tag parses
//
//	identifier | character_literal | operator_symbol
func (p *parser) tag() *Ident {
	if p.at(tCharacter) {
		return p.characterLiteral()
	}
	return p.designator()
}

// suffix parses
//
//	. tag | . all
func (p *parser) suffix(prefix Expr) Expr {
	p.expect(tDot)
	if p.accept(kAll) {
		return &SelectedAll{p.since(prefix.Span()), prefix}
	}
	suffix := p.tag()
	return &Selected{p.since(prefix.Span()), prefix, suffix}
}

// selectedName parses
//
//	designator {. suffix}
func (p *parser) selectedName() Expr {
	var x Expr = p.designator()
	nesting := p.nesting
	for p.at(tDot) {
		p.enter()
		x = p.suffix(x)
	}
	p.nesting = nesting
	return x
}

// typeMark parses
//
//	type_name | subtype_name
func (p *parser) typeMark() Expr {
	x := p.constrainedMark()
	if _, constrained := x.(*Apply); constrained || p.at(kRange) {
		p.errorf(x.Span(), "only the name of a type or subtype is allowed here").Hintf("leave out the constraint, or declare a subtype")
		if p.accept(kRange) {
			p.rangeOrName()
		}
	}
	return x
}

// attributeName parses
//
//	[signature] ' attribute_designator
func (p *parser) attributeName(prefix Expr) Expr {
	a := &Attribute{Prefix: prefix, Signature: p.signature()}
	p.expect(tTick)
	switch p.tok.kind {
	case kSubtype:
		p.needs08(p.here(), "the attribute 'subtype")
		fallthrough
	case kRange:
		a.Name = p.wordAsIdent()
	default:
		a.Name = p.identifier()
	}
	a.Loc = p.since(prefix.Span())
	return a
}

// atAttributeSignature tells the signature in an attribute name from that which follows a name.
func (p *parser) atAttributeSignature() bool {
	if !p.at(tLBracket) {
		return false
	}
	for n := 1; ; n++ {
		switch p.peek(n).kind {
		case tIdent, tDot, tComma, kReturn:
		case tRBracket:
			return p.peek(n+1).kind == tTick
		default:
			return false
		}
	}
}

// signature parses
//
//	[ "[" [type_mark {, type_mark}] [return type_mark] "]" ]
func (p *parser) signature() *Signature {
	start := p.here()
	if !p.accept(tLBracket) {
		return nil
	}
	p.enter()
	s := &Signature{}
	if p.at(tIdent) {
		s.Params = commaList(p, p.typeMark)
	}
	if p.accept(kReturn) {
		s.Return = p.typeMark()
	}
	p.expect(tRBracket)
	p.leave()
	s.Loc = p.since(start)
	return s
}

// associationList parses
//
//	( association_element {, association_element} )
func (p *parser) associationList(actual func() Expr) []*Association {
	list := parenList(p, func() *Association { return p.associationElement(actual) })
	for i := 1; i < len(list); i++ {
		if list[i].Formal == nil && list[i-1].Formal != nil {
			p.errorf(list[i].Span(), "a positional association cannot follow a named one").Cite("6.5.7.1")
		}
	}
	return list
}

// associationElement parses
//
//	[formal_part =>] [inertial] actual_part
func (p *parser) associationElement(actual func() Expr) *Association {
	start := p.here()
	a := &Association{Inertial: p.accept08(kInertial, "an inertial association")}
	a.Actual = actual()
	if !a.Inertial && p.accept(tArrow) {
		a.Formal = a.Actual
		if literal, ok := a.Formal.(*StringLit); ok && literal.AsOperator() != nil {
			a.Formal = literal.AsOperator()
		} else if !isName(a.Formal) {
			p.errorf(a.Formal.Span(), `what stands before "=>" must name a port, generic or parameter`)
		}
		a.Inertial = p.accept08(kInertial, "an inertial association")
		a.Actual = actual()
	}
	a.Loc = p.since(start)
	return a
}

// actual parses
//
//	expression | discrete_range | open
func (p *parser) actual() Expr {
	if p.at(kOpen) {
		return &Open{Loc(p.span(p.next()))}
	}
	return p.valueOrRange()
}

// genericActual parses
//
//	actual | subtype_indication
func (p *parser) genericActual() Expr {
	if p.at(tIdent) && p.peek(1).kind == tIdent && !p.peek(1).startsLine && p.peek(2).kind != tArrow {
		return p.subtypeIndication()
	}
	return p.actual()
}

// mapAspect parses
//
//	[generic map ( association_list )] or [port map ( association_list )]
func (p *parser) mapAspect(word kind) []*Association {
	if !p.accept(word) {
		return nil
	}
	p.expect(kMap)
	if word == kGeneric {
		return p.associationList(p.genericActual)
	}
	return p.associationList(p.actual)
}

// externalName parses
//
//	<< (constant | signal | variable) external_pathname : subtype_indication >>
func (p *parser) externalName() Expr {
	start := p.here()
	p.accept08(tDoubleLess, "an external name")
	p.enter()
	x := &ExternalName{Class: classOf(p.tok.kind)}
	if x.Class == NoClass || x.Class == File {
		p.expected(`"constant", "signal" or "variable"`)
	}
	p.next()
	p.externalPathname(x)
	p.expect(tColon)
	x.Subtype = p.subtypeIndication()
	p.expect(tDoubleGreater)
	p.leave()
	x.Loc = p.since(start)
	return x
}

// externalPathname parses
//
//	(@ | . | {^ .}) {simple_name [( static_expression )] .} object_simple_name
func (p *parser) externalPathname(x *ExternalName) {
	switch {
	case p.accept(tAt):
		x.Root = PackagePath
	case p.accept(tDot):
		x.Root = AbsolutePath
	default:
		for ; p.accept(tCaret); x.Up++ {
			p.expect(tDot)
		}
	}
	for {
		element := &PathElement{Name: p.identifier()}
		x.Path = append(x.Path, element)
		if p.accept(tLParen) {
			element.Index = p.expression()
			p.expect(tRParen)
			p.expect(tDot)
		} else if !p.accept(tDot) {
			return
		}
	}
}
