package syntax

import "github.com/riser-sim/riser/vhdl/internal/source"

// statements parses
//
//	{[label :] statement ;}
func (p *parser) statements(statement func(label *Ident) Stmt) []Stmt {
	p.enter()
	var stmts []Stmt
	for !p.at(kEnd) && !p.at(kElsif) && !p.at(kElse) && !p.at(kWhen) && !p.at(tEOF) {
		p.item(func() {
			start, label := p.here(), p.label()
			if s := statement(label); s != nil {
				*s.Head() = StmtHead{p.since(start), label}
				stmts = append(stmts, s)
				p.semicolon()
			}
		})
	}
	p.leave()
	return stmts
}

// label parses
//
//	[identifier :]
func (p *parser) label() *Ident {
	if !p.at(tIdent) || p.peek(1).kind != tColon {
		return nil
	}
	label := p.identifier()
	p.next()
	return label
}

// sequenceOfStatements parses
//
//	{sequential_statement}
func (p *parser) sequenceOfStatements() []Stmt { return p.statements(p.sequentialStatement) }

// sequentialStatement parses what follows the label of a sequential statement, up to its semicolon.
func (p *parser) sequentialStatement(label *Ident) Stmt {
	if p.atBreak() {
		return p.breakStatement(false)
	}
	switch p.tok.kind {
	case kWait:
		return p.waitStatement()
	case kAssert, kReport:
		return p.assertion()
	case kIf:
		return p.ifStatement(label)
	case kCase:
		return p.caseStatement(label)
	case kFor, kWhile, kLoop:
		return p.loopStatement(label)
	case kNext, kExit:
		return p.loopControl()
	case kReturn:
		return p.returnStatement()
	case kNull:
		p.next()
		return &Null{}
	case kWith:
		p.needs08(p.here(), "a selected assignment in sequential code")
		return p.assignmentOrCall(p.selector(), false)
	case tIdent, tLParen, tDoubleLess, tString:
		return p.assignmentOrCall(nil, false)
	}
	p.notAStatement("a sequential statement")
	return nil
}

func (p *parser) notAStatement(what string) {
	if isStructural(p.tok.kind) || startsUnit(p.tok) && !p.at(kUse) {
		p.misplaced(what + ` or "end"`)
	}
	if d := p.reportExpected(what); startsDeclaration(p.tok.kind) {
		d.Hintf(`declarations go before "begin"`)
	}
	p.giveUp()
}

// waitStatement parses
//
//	wait [on sensitivity_list] [until condition] [for time_expression]
func (p *parser) waitStatement() Stmt {
	p.next()
	s := &Wait{}
	if p.accept(kOn) {
		s.On = commaList(p, p.name)
	}
	s.Until = p.clause(kUntil)
	s.For = p.clause(kFor)
	return s
}

// assertion parses
//
//	assert condition [report expression] [severity expression]
//	| report expression [severity expression]
func (p *parser) assertion() Stmt {
	return &Assert{Condition: p.clause(kAssert), Report: p.clause(kReport), Severity: p.clause(kSeverity)}
}

// ifStatement parses
//
//	if condition then statements {elsif condition then statements} [else statements] end if [label]
func (p *parser) ifStatement(label *Ident) Stmt {
	start := p.span(p.next())
	s := &If{}
	for more := true; more; more = p.accept(kElsif) {
		branch := &Branch{}
		p.heading(kThen, func() { branch.Condition = p.expression() })
		branch.Stmts = p.sequenceOfStatements()
		s.Branches = append(s.Branches, branch)
	}
	if p.accept(kElse) {
		s.Branches = append(s.Branches, &Branch{Stmts: p.sequenceOfStatements()})
	}
	p.end(kIf, start, label)
	return s
}

// caseStatement parses
//
//	case [?] expression is when choices => statements {when choices => statements} end case [?] [label]
func (p *parser) caseStatement(label *Ident) Stmt {
	start := p.span(p.next())
	s := &Case{Matching: p.accept08(tQuestion, `"case?"`)}
	p.heading(kIs, func() { s.X = p.expression() })
	if !p.at(kWhen) {
		p.misplaced(quoted[kWhen])
	}
	for p.accept(kWhen) {
		arm := &CaseArm{}
		p.heading(tArrow, func() { arm.Choices = p.choices() })
		arm.Stmts = p.sequenceOfStatements()
		p.checkOthers(arm.Choices, !p.at(kWhen))
		s.Arms = append(s.Arms, arm)
	}
	p.end(kCase, start, label)
	if p.at(tQuestion) != s.Matching {
		p.errorf(p.span(p.peek(-1)), `"case" and "end case" must both have a "?", or neither`).Cite("10.9")
	}
	if p.accept(tQuestion) {
		p.closingName(label)
	}
	return s
}

// loopStatement parses
//
//	[while condition | for parameter_specification] loop statements end loop [label]
func (p *parser) loopStatement(label *Ident) Stmt {
	start := p.here()
	s := &Loop{}
	p.heading(kLoop, func() {
		if p.accept(kFor) {
			s.Param, s.Range = p.parameterSpecification()
		} else {
			s.While = p.clause(kWhile)
		}
	})
	s.Stmts = p.sequenceOfStatements()
	p.end(kLoop, start, label)
	return s
}

// parameterSpecification parses
//
//	identifier in discrete_range
func (p *parser) parameterSpecification() (*Ident, Expr) {
	name := p.identifier()
	p.expect(kIn)
	return name, p.discreteRange()
}

// loopControl parses
//
//	(next | exit) [loop_label] [when condition]
func (p *parser) loopControl() Stmt {
	s := &LoopControl{Exit: p.next().kind == kExit}
	if p.at(tIdent) && !p.startsNextItem() {
		s.Loop = p.identifier()
	}
	s.When = p.clause(kWhen)
	return s
}

// returnStatement parses
//
//	return [expression]
func (p *parser) returnStatement() Stmt {
	p.next()
	if p.at(tSemicolon) || isStructural(p.tok.kind) {
		return &Return{}
	}
	return &Return{Value: p.expression()}
}

// selector parses
//
//	with expression select [?]
func (p *parser) selector() *Selector {
	s := &Selector{X: p.clause(kWith)}
	p.expect(kSelect)
	s.Matching = p.accept08(tQuestion, `"select?"`)
	return s
}

// assignmentOrCall parses
//
//	target <= ... | target := ... | procedure_call
//	target ::= name | aggregate
func (p *parser) assignmentOrCall(selector *Selector, concurrent bool) Stmt {
	var target Expr
	if p.at(tLParen) {
		target = p.aggregate()
	} else {
		target = p.name()
	}
	if _, ok := target.(*Aggregate); !ok && !isName(target) {
		p.errorf(target.Span(), "a statement must start with a name or an aggregate")
		p.giveUp()
	}
	switch {
	case p.accept(tLessEqual):
		return p.signalAssignment(selector, target, concurrent)
	case p.at(tAssign) && concurrent:
		p.errorf(p.here(), "a variable can be assigned only in a process or subprogram").Hintf(`a signal is assigned with "<="`)
		p.giveUp()
	case p.accept(tAssign):
		return &VariableAssign{Selector: selector, Target: target, Alternatives: p.alternatives(selector, false, p.value)}
	case selector != nil || !isName(target) || !p.at(tSemicolon) && !p.tok.startsLine:
		p.notAnAssignment(target.Span())
	}
	return &ProcedureCall{Call: target}
}

// notAnAssignment reports a statement that starts with a name, which may be a misspelt reserved word.
func (p *parser) notAnAssignment(target source.Span) {
	if first := p.file.Text[target.Start-p.file.Base : target.End-p.file.Base]; !p.at(tEqual) {
		if word := nearestStructuralWord(first); word != "" {
			p.errorf(target, "%s does not start a statement", quote(first)).Hintf("did you mean %q?", word)
			panic(lostUnit)
		}
	}
	p.expected(`"<=", ":=" or ";"`)
}

// signalAssignment parses what follows "<=":
//
//	[guarded] [transport | [reject time_expression] inertial] waveforms
//	| force [in | out] expressions | release [in | out]
func (p *parser) signalAssignment(selector *Selector, target Expr, concurrent bool) Stmt {
	if !concurrent && p.atForce() {
		p.accept08(kForce, `"force"`)
		return &Force{Selector: selector, Target: target, Mode: p.forceMode(), Alternatives: p.alternatives(selector, false, p.value)}
	}
	if !concurrent && selector == nil && p.atRelease() {
		p.accept08(kRelease, `"release"`)
		return &Release{Target: target, Mode: p.forceMode()}
	}
	s := &SignalAssign{Selector: selector, Target: target, Guarded: concurrent && p.accept(kGuarded)}
	if s.Transport = p.accept(kTransport); !s.Transport {
		if s.Reject = p.clause(kReject); s.Reject != nil || p.at(kInertial) {
			p.expect(kInertial)
		}
	}
	s.Alternatives = p.alternatives(selector, concurrent, func(a *Alternative) { a.Waveform = p.waveform(concurrent) })
	return s
}

// isReserved reports whether the current word, which could be a name here, is taken as reserved.
func (p *parser) isReserved() bool { return p.Std != Std93 && !p.named[p.tok.word] }

// atForce tells the reserved word from a signal named force.
func (p *parser) atForce() bool {
	if !p.at(kForce) {
		return false
	}
	switch k := p.peek(1).kind; k {
	case tIdent, tNumber, tCharacter, tString, tBitString, tDoubleLess, tCondition, kIn, kOut, kNot, kAbs:
		return true
	case tLParen, tPlus, tMinus:
		return p.isReserved()
	default:
		return isLogical(k) && p.Std == Std08 && p.isReserved()
	}
}

// atRelease tells the reserved word from a signal named release.
func (p *parser) atRelease() bool {
	k := p.peek(1).kind
	return p.at(kRelease) && (k == kIn || k == kOut || k == tSemicolon && p.isReserved())
}

// forceMode parses
//
//	[in | out]
func (p *parser) forceMode() Mode {
	if p.at(kIn) || p.at(kOut) {
		return p.mode()
	}
	return NoMode
}

func (p *parser) value(a *Alternative) { a.Value = p.expression() }

// alternatives parses
//
//	value {when condition else value} [when condition]
//
// or, after a selector,
//
//	value when choices {, value when choices}
func (p *parser) alternatives(selector *Selector, concurrent bool, value func(*Alternative)) []*Alternative {
	var list []*Alternative
	for more := true; more; {
		start, a := p.here(), &Alternative{}
		value(a)
		if selector != nil {
			p.expect(kWhen)
			a.Choices = p.choices()
			p.checkOthers(a.Choices, !p.at(tComma))
		} else if p.at(kWhen) && !p.atNextCaseArm() {
			if !concurrent && len(list) == 0 {
				p.needs08(p.here(), "a conditional assignment in sequential code")
			}
			a.Condition = p.clause(kWhen)
		}
		a.Loc = p.since(start)
		list = append(list, a)
		more = selector != nil && p.accept(tComma) || a.Condition != nil && p.accept(kElse)
	}
	return list
}

// atNextCaseArm reports whether the current "when" starts a line with "=>" outside
// parentheses, and so follows an assignment that lacks its semicolon.
func (p *parser) atNextCaseArm() bool {
	for n, depth := 1, 0; p.tok.startsLine; n++ {
		k := p.peek(n).kind
		if depth += parenthesis(k); depth == 0 && k == tArrow {
			return true
		}
		if k == tSemicolon || k == kElse || isStructural(k) {
			break
		}
	}
	return false
}

// waveform parses
//
//	expression [after time_expression] {, expression [after time_expression]} | unaffected
func (p *parser) waveform(concurrent bool) []*WaveElement {
	if concurrent && p.accept(kUnaffected) || p.accept08(kUnaffected, `"unaffected" in sequential code`) {
		return nil
	}
	return commaList(p, func() *WaveElement { return &WaveElement{p.expression(), p.clause(kAfter)} })
}
