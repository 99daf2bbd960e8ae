package syntax

// expression parses
//
//	?? primary | logical_expression
func (p *parser) expression() Expr {
	p.enter()
	outer := p.operators
	p.operators = 0
	var x Expr
	if p.at(tCondition) {
		p.needs08(p.here(), `the operator "??"`)
		x = p.unary(p.primary)
	} else {
		x = p.logicalExpression()
	}
	p.operators = max(outer, p.operators)
	p.leave()
	return x
}

// link counts one more level of a tree that grows to the left, without nesting in the text.
func (p *parser) link() {
	if p.operators++; p.operators > MaxOperators {
		p.errorf(p.here(), "an expression may chain at most %d operators", MaxOperators)
		p.giveUp()
	}
}

func (p *parser) operator() Ident {
	p.link()
	t := p.next()
	return Ident{Loc(p.span(t)), quoted[t.kind]}
}

func (p *parser) unary(operand func() Expr) Expr {
	p.enter()
	op := p.operator()
	x := operand()
	p.leave()
	return &Unary{p.since(op.Span()), op, x}
}

func (p *parser) binary(x Expr, operand func() Expr) Expr {
	op := p.operator()
	y := operand()
	return &Binary{p.since(x.Span()), op, x, y}
}

func isLogical(k kind) bool {
	return k == kAnd || k == kOr || k == kXor || k == kXnor || k == kNand || k == kNor
}

// logicalExpression parses
//
//	relation {and relation} | relation {or relation} | relation {xor relation}
//	| relation {xnor relation} | relation [nand relation] | relation [nor relation]
func (p *parser) logicalExpression() Expr {
	x := p.relation()
	first := p.tok.kind
	for count := 0; isLogical(p.tok.kind); count++ {
		if count > 0 && (!p.at(first) || first == kNand || first == kNor) {
			p.errorf(p.here(), "%s cannot follow %s without parentheses", quoted[p.tok.kind], quoted[first]).
				Hintf("add parentheses to say which comes first").Cite("9.1")
			p.quiet = true
		}
		x = p.binary(x, p.relation)
	}
	return x
}

// relation parses
//
//	shift_expression [relational_operator shift_expression]
func (p *parser) relation() Expr {
	x := p.shiftExpression()
	switch p.tok.kind {
	case tMatchEqual, tMatchNotEqual, tMatchLess, tMatchLessEqual, tMatchGreater, tMatchGreaterEqual:
		p.needs08(p.here(), "the operator "+quoted[p.tok.kind])
		fallthrough
	case tEqual, tNotEqual, tLess, tLessEqual, tGreater, tGreaterEqual:
		return p.binary(x, p.shiftExpression)
	}
	return x
}

// shiftExpression parses
//
//	simple_expression [shift_operator simple_expression]
func (p *parser) shiftExpression() Expr {
	x := p.simpleExpression()
	switch p.tok.kind {
	case kSll, kSrl, kSla, kSra, kRol, kRor:
		return p.binary(x, p.simpleExpression)
	}
	return x
}

// simpleExpression parses
//
//	[sign] term {adding_operator term}
func (p *parser) simpleExpression() Expr {
	var x Expr
	if p.at(tPlus) || p.at(tMinus) {
		x = p.unary(p.term)
	} else {
		x = p.term()
	}
	for p.at(tPlus) || p.at(tMinus) || p.at(tAmp) {
		x = p.binary(x, p.term)
	}
	return x
}

// term parses
//
//	factor {multiplying_operator factor}
func (p *parser) term() Expr {
	x := p.factor()
	for p.at(tStar) || p.at(tSlash) || p.at(kMod) || p.at(kRem) {
		x = p.binary(x, p.factor)
	}
	return x
}

// factor parses
//
//	primary [** primary] | abs primary | not primary | logical_operator primary
func (p *parser) factor() Expr {
	if isLogical(p.tok.kind) {
		p.needs08(p.here(), quoted[p.tok.kind]+" with one operand")
		return p.unary(p.primary)
	}
	if p.at(kAbs) || p.at(kNot) {
		return p.unary(p.primary)
	}
	x := p.primary()
	if p.at(tPower) {
		return p.binary(x, p.primary)
	}
	return x
}

// primary parses
//
//	name | literal | aggregate | function_call | qualified_expression
//	| type_conversion | allocator | ( expression )
func (p *parser) primary() Expr {
	start := p.here()
	switch p.tok.kind {
	case tIdent, tCharacter, tDoubleLess:
		return p.name()
	case tNumber:
		return p.numericLiteral()
	case tBitString:
		return p.bitStringLiteral()
	case tString:
		if k := p.peek(1).kind; k == tLParen || k == tDot || k == tTick || k == tLBracket {
			return p.name()
		}
		return p.stringLiteral()
	case tLParen:
		return p.aggregate()
	case kNull:
		p.next()
		return &NullLit{Loc(start)}
	case kNew:
		p.next()
		x := p.subtypeIndication()
		return &Allocator{p.since(start), x}
	case tPlus, tMinus, kAbs, kNot, kAnd, kOr, kXor, kXnor, kNand, kNor:
		p.tolerate(start, quoted[p.tok.kind]+" cannot follow another operator").
			Hintf("put it and its operand in parentheses").Cite("9.1")
		return p.unary(p.factor)
	}
	p.expected("an expression")
	return nil
}

// aggregate parses
//
//	( element_association {, element_association} ) | ( expression )
func (p *parser) aggregate() Expr {
	start := p.here()
	elements := parenList(p, p.elementAssociation)
	if len(elements) == 1 && elements[0].Choices == nil {
		return &Paren{p.since(start), elements[0].Value}
	}
	for i, e := range elements {
		p.checkOthers(e.Choices, i == len(elements)-1)
		if i > 0 && e.Choices == nil && elements[i-1].Choices != nil {
			p.errorf(e.Span(), "a positional element cannot follow a named one").Cite("9.3.3.1")
		}
	}
	return &Aggregate{p.since(start), elements}
}

// elementAssociation parses
//
//	[choices =>] expression
func (p *parser) elementAssociation() *Element {
	first := p.choice()
	if isValue(first) && !p.at(tArrow) && (!p.at(tBar) || p.looksAt(0, "!=")) {
		return &Element{Loc: Loc(first.Span()), Value: first}
	}
	choices := p.moreChoices(first)
	p.expect(tArrow)
	value := p.expression()
	return &Element{p.since(first.Span()), choices, value}
}

func isValue(x Expr) bool {
	switch x.(type) {
	case *Range, *SubtypeIndication, *Others:
		return false
	}
	return true
}

// choices parses
//
//	choice {| choice}
func (p *parser) choices() []Expr { return p.moreChoices(p.choice()) }

func (p *parser) moreChoices(first Expr) []Expr {
	choices := []Expr{first}
	for p.accept(tBar) {
		choices = append(choices, p.choice())
	}
	for _, choice := range choices {
		if b, ok := choice.(*Binary); ok && p.Strict && !isSimpleOperator(b.Op.Name) {
			p.errorf(b.Span(), "a choice with the operator %s needs parentheses", b.Op.Name).Cite("9.3.3.1")
		}
	}
	return choices
}

func isSimpleOperator(symbol string) bool {
	switch symbol {
	case `"+"`, `"-"`, `"&"`, `"*"`, `"/"`, `"mod"`, `"rem"`, `"**"`:
		return true
	}
	return false
}

// choice parses
//
//	simple_expression | discrete_range | element_simple_name | others
func (p *parser) choice() Expr {
	if p.at(kOthers) {
		return &Others{Loc(p.span(p.next()))}
	}
	return p.valueOrRange()
}

func (p *parser) checkOthers(choices []Expr, last bool) {
	for _, choice := range choices {
		if _, ok := choice.(*Others); ok && (!last || len(choices) > 1) {
			p.errorf(choice.Span(), `"others" must be the last choice, and stand alone`)
		}
	}
}

// valueOrRange parses
//
//	expression | discrete_range
func (p *parser) valueOrRange() Expr {
	x := p.expression()
	if p.at(kRange) && p.peek(1).kind != tBox && isName(x) {
		p.next()
		r := p.rangeOrName()
		return &SubtypeIndication{Loc: p.since(x.Span()), Mark: x, Range: r}
	}
	return p.restOfRange(x)
}

func (p *parser) restOfRange(left Expr) Expr {
	if !p.at(kTo) && !p.at(kDownto) {
		return left
	}
	downto := p.next().kind == kDownto
	right := p.expression()
	return &Range{p.since(left.Span()), left, right, downto}
}

// rangeOrName parses
//
//	range_attribute_name | simple_expression direction simple_expression
func (p *parser) rangeOrName() Expr { return p.mustBeRange(p.restOfRange(p.expression())) }

// discreteRange parses
//
//	discrete_subtype_indication | range
func (p *parser) discreteRange() Expr {
	if p.at(tIdent) && p.peek(1).kind == tIdent && !p.peek(1).startsLine {
		return p.subtypeIndication()
	}
	return p.mustBeRange(p.valueOrRange())
}

func (p *parser) mustBeRange(x Expr) Expr {
	if isValue(x) && !isName(x) {
		p.expected(`"to" or "downto"`)
	}
	return x
}

// subtypeIndication parses
//
//	[resolution_indication] type_mark [constraint]
func (p *parser) subtypeIndication() Expr {
	start := p.here()
	var resolution, bounds Expr
	if p.at(tLParen) {
		p.needs08(start, "the resolution of elements")
		resolution = p.resolutionIndication()
	}
	mark := p.constrainedMark()
	if resolution == nil && p.at(tIdent) && !p.startsNextDeclaration() && !p.atTolerance() {
		resolution, mark = mark, p.constrainedMark()
	}
	if p.accept(kRange) {
		bounds = p.rangeOrName()
	}
	if p.tolerance(); resolution == nil && bounds == nil {
		return mark
	}
	return &SubtypeIndication{p.since(start), resolution, mark, bounds}
}

// startsNextDeclaration is startsNextItem among ports and fields.
func (p *parser) startsNextDeclaration() bool {
	return p.peek(1).kind == tColon || p.peek(1).kind == tComma && p.tok.startsLine
}

func (p *parser) constrainedMark() Expr {
	if !p.at(tIdent) && !p.at(tDoubleLess) {
		p.expected("a type")
	}
	return p.name()
}

// resolutionIndication parses
//
//	resolution_function_name | ( resolution_indication )
//	| ( element_simple_name resolution_indication {, ...} )
func (p *parser) resolutionIndication() Expr {
	start := p.here()
	if !p.at(tLParen) {
		return p.selectedName()
	}
	p.enter()
	defer p.leave()
	if after := p.peek(2).kind; p.peek(1).kind == tIdent && (after == tIdent || after == tLParen) {
		fields := parenList(p, func() *FieldResolution {
			return &FieldResolution{p.identifier(), p.resolutionIndication()}
		})
		return &RecordResolution{p.since(start), fields}
	}
	p.next()
	element := p.resolutionIndication()
	p.expect(tRParen)
	return &ArrayResolution{p.since(start), element}
}
