package syntax

import "github.com/riser-sim/riser/vhdl/internal/source"

// concurrentStatements parses
//
//	{concurrent_statement}
func (p *parser) concurrentStatements() []Stmt { return p.statements(p.concurrentStatement) }

// concurrentStatement parses what follows the label of a concurrent statement,
// up to its semicolon. It returns nil for one that it has skipped.
func (p *parser) concurrentStatement(label *Ident) Stmt {
	if p.atPSL() {
		p.skipPSL()
		return nil
	}
	if p.atAnalogStatement() {
		return p.analogStatement(label)
	}
	start := p.here()
	switch p.tok.kind {
	case kBlock:
		p.needsLabel(label, "a block")
		return p.blockStatement(label)
	case kFor, kIf, kCase:
		return p.generateStatement(label)
	}
	if p.atInstance(label) {
		p.needsLabel(label, "an instance")
		return &Instance{Unit: p.unitAspect(), GenericMap: p.mapAspect(kGeneric), PortMap: p.mapAspect(kPort)}
	}
	s := &Concurrent{Postponed: p.accept(kPostponed)}
	switch p.tok.kind {
	case kProcess:
		return p.processStatement(label, s.Postponed)
	case kAssert:
		s.Stmt = p.assertion()
	case kWith:
		s.Stmt = p.assignmentOrCall(p.selector(), true)
	case tIdent, tLParen, tDoubleLess:
		s.Stmt = p.assignmentOrCall(nil, true)
	case kWait, kReport, kWhile, kLoop, kNull, kReturn, kNext, kExit:
		p.onlySequential(p.here())
	default:
		p.notAStatement("a concurrent statement")
	}
	s.Stmt.Head().Loc = p.since(start)
	return s
}

func (p *parser) onlySequential(at source.Span) {
	p.errorf(at, "this statement is allowed only in a process or subprogram")
	p.giveUp()
}

func (p *parser) needsLabel(label *Ident, what string) {
	if label == nil {
		p.errorf(p.here(), "%s needs a label", what).Hintf(`write "name :" before it`)
	}
}

// atInstance reports whether what comes next can only be
//
//	instantiated_unit [generic_map_aspect] [port_map_aspect]
func (p *parser) atInstance(label *Ident) bool {
	if p.at(kEntity) && label == nil && p.peek(2).kind == kIs {
		return false
	}
	n := 0
	for p.peek(n).kind == tIdent && p.peek(n+1).kind == tDot {
		n += 2
	}
	after := p.peek(n + 1).kind
	return p.at(kEntity) || p.at(kConfiguration) || p.at(kComponent) && label != nil ||
		p.peek(n).kind == tIdent && (after == kGeneric || after == kPort)
}

// unitAspect parses
//
//	[component] component_name | entity entity_name [( architecture_identifier )]
//	| configuration configuration_name
func (p *parser) unitAspect() *UnitAspect {
	start := p.here()
	a := &UnitAspect{}
	switch {
	case p.accept(kEntity):
		a.Kind = EntityAspect
	case p.accept(kConfiguration):
		a.Kind = ConfigurationAspect
	default:
		p.accept(kComponent)
	}
	a.Name = p.selectedName()
	if a.Kind == EntityAspect && p.accept(tLParen) {
		a.Architecture = p.identifier()
		p.expect(tRParen)
	}
	a.Loc = p.since(start)
	return a
}

// processStatement parses
//
//	process [( sensitivity_list | all )] [is] declarative_part begin statements end [postponed] process [label]
func (p *parser) processStatement(label *Ident, postponed bool) Stmt {
	start := p.span(p.next())
	s := &Process{Postponed: postponed}
	if p.at(tLParen) && p.peek(1).kind == kAll {
		p.next()
		s.All = p.accept08(kAll, `"process (all)"`)
		p.expect(tRParen)
	} else if p.at(tLParen) {
		s.Sensitivity = parenList(p, p.name)
	}
	p.accept(kIs)
	s.Decls = p.declarativePart(inProcess)
	p.begin()
	s.Stmts = p.sequenceOfStatements()
	if !p.at(kEnd) || p.peek(1).kind != kPostponed {
		p.end(kProcess, start, label)
		return s
	}
	if !postponed {
		p.errorf(p.span(p.peek(1)), "this process is not postponed").Cite("11.3")
	}
	p.seek(p.index + 2)
	p.expect(kProcess)
	p.closingName(label)
	return s
}

// blockStatement parses
//
//	block [( guard_condition )] [is]
//	[generic_clause [generic_map_aspect ;]] [port_clause [port_map_aspect ;]]
//	declarative_part begin statements end block [label]
func (p *parser) blockStatement(label *Ident) Stmt {
	start := p.span(p.next())
	s := &Block{}
	if s.Guard = p.clause(tLParen); s.Guard != nil {
		p.expect(tRParen)
	}
	p.accept(kIs)
	if s.Generics = p.genericClause(); s.Generics != nil {
		s.GenericMap = p.mapClause(kGeneric)
	}
	if s.Ports = p.portClause(); s.Ports != nil {
		s.PortMap = p.mapClause(kPort)
	}
	s.Decls = p.declarativePart(inBlock)
	p.begin()
	s.Stmts = p.concurrentStatements()
	p.end(kBlock, start, label)
	return s
}

// mapClause parses
//
//	[map_aspect ;]
func (p *parser) mapClause(word kind) []*Association {
	list := p.mapAspect(word)
	if list != nil {
		p.semicolon()
	}
	return list
}

// generateStatement parses
//
//	(for_generate | if_generate | case_generate) end generate [label]
func (p *parser) generateStatement(label *Ident) Stmt {
	start := p.here()
	if p.isSequentialHeading() {
		p.quiet = p.quiet || p.shaky
		p.onlySequential(start)
	}
	p.needsLabel(label, "a generate statement")
	var s Stmt
	switch p.next().kind {
	case kFor:
		s = p.forGenerate()
	case kIf:
		s = p.ifGenerate()
	default:
		s = p.caseGenerate(start)
	}
	p.end(kGenerate, start, label)
	return s
}

func (p *parser) isSequentialHeading() bool {
	for n := 1; ; n++ {
		if k := p.peek(n).kind; k == kIs || k == tSemicolon || isStructural(k) {
			return k == kIs || k == kThen || k == kLoop
		}
	}
}

// forGenerate parses
//
//	parameter_specification generate generate_statement_body
func (p *parser) forGenerate() Stmt {
	s := &ForGenerate{Body: &GenerateBody{}}
	p.heading(kGenerate, func() { s.Param, s.Range = p.parameterSpecification() })
	p.generateBody(s.Body)
	return s
}

// ifGenerate parses
//
//	[label :] condition generate body {elsif [label :] condition generate body} [else [label :] generate body]
func (p *parser) ifGenerate() Stmt {
	s := &IfGenerate{}
	for last := false; ; {
		body := &GenerateBody{}
		p.heading(kGenerate, func() {
			if body.Label = p.alternativeLabel(); !last {
				body.Condition = p.expression()
			}
		})
		s.Bodies = append(s.Bodies, p.generateBody(body))
		if last {
			return s
		}
		last = p.accept08(kElse, `"else generate"`)
		if !last && !p.accept08(kElsif, `"elsif" in a generate statement`) {
			return s
		}
	}
}

// caseGenerate parses
//
//	expression generate when [label :] choices => body {when [label :] choices => body}
func (p *parser) caseGenerate(start source.Span) Stmt {
	p.needs08(start, `"case" in a generate statement`)
	s := &CaseGenerate{}
	p.heading(kGenerate, func() { s.X = p.expression() })
	if !p.at(kWhen) {
		p.misplaced(quoted[kWhen])
	}
	for p.accept(kWhen) {
		body := &GenerateBody{}
		p.heading(tArrow, func() { body.Label, body.Choices = p.alternativeLabel(), p.choices() })
		s.Bodies = append(s.Bodies, p.generateBody(body))
		p.checkOthers(body.Choices, !p.at(kWhen))
	}
	return s
}

func (p *parser) alternativeLabel() *Ident {
	label := p.label()
	if label != nil {
		p.needs08(label.Span(), "the label of an alternative")
	}
	return label
}

// generateBody parses
//
//	[declarative_part begin] statements [end [alternative_label] ;]
func (p *parser) generateBody(body *GenerateBody) *GenerateBody {
	start := p.span(p.peek(-1))
	if p.at(kBegin) || startsDeclaration(p.tok.kind) || p.atAnalogDeclaration() {
		body.Decls = p.declarativePart(inBlock)
		p.begin()
	}
	body.Stmts = p.concurrentStatements()
	if p.atEndOfAlternative() {
		p.accept08(kEnd, `"end" within a generate statement`)
		p.closingName(body.Label)
		p.semicolon()
	}
	body.Loc = p.since(start)
	return body
}

// atEndOfAlternative tells the end of a generate body from the end of a unit that lacks an "end generate".
func (p *parser) atEndOfAlternative() bool {
	n := 1
	if p.peek(n).kind == tIdent {
		n++
	}
	after := p.peek(n + 1).kind
	return p.at(kEnd) && p.peek(n).kind == tSemicolon && (after == kEnd || after == kElsif || after == kElse || after == kWhen)
}
