package syntax

import (
	"slices"
	"strings"
)

// The words of VHDL-AMS (IEEE 1076.1) are reserved only where no name could stand,
// so plain VHDL may use them all as names.

// isWord reports whether the token n places ahead is a word of VHDL-AMS.
func (p *parser) isWord(n int, word string) bool {
	t := p.peek(n)
	return (t.kind == tIdent || t.kind == tAt) && strings.EqualFold(p.text(t), word)
}

func (p *parser) acceptWord(word string) bool {
	found := p.isWord(0, word)
	if found {
		p.next()
	}
	return found
}

func (p *parser) expectWord(word string) {
	if !p.acceptWord(word) {
		p.expected(quote(word))
	}
}

// reserve keeps some words from being taken for names or units, up to the next
// semicolon. It reports whether the last of them is there.
func (p *parser) reserve(words ...string) (found bool) {
	for n := 1; p.peek(n).kind != tSemicolon && !isStructural(p.peek(n).kind); n++ {
		i := slices.IndexFunc(words, func(word string) bool { return p.isWord(n, word) })
		if i >= 0 && p.peek(n-1).kind != tTick {
			t := &p.tokens[p.index+n]
			t.kind, t.word, found = tAt, tAt, found || i == len(words)-1
		}
	}
	return found
}

// finishAnalog gives the units of a file that has used VHDL-AMS what that adds to package STANDARD.
func (p *parser) finishAnalog() {
	if !p.analog {
		return
	}
	for _, u := range p.result.Units {
		at := u.Unit.UnitName().Loc
		all := &SelectedAll{at, &Selected{at, &Ident{at, "std"}, &Ident{at, AnalogStandard}}}
		u.Context = append(u.Context, &UseClause{at, []Expr{all}})
	}
}

// AnalogStandard is the package of library STD that holds what VHDL-AMS adds to STANDARD.
const AnalogStandard = "analog_standard"

// atAnalogDeclaration reports whether analogDeclaration can parse what comes next.
func (p *parser) atAnalogDeclaration() bool {
	if p.tok.kind != tIdent {
		return false
	}
	switch p.peek(1).kind {
	case tIdent:
		return p.isWord(0, "quantity") || p.isWord(0, "terminal") || p.isWord(0, "nature") || p.isWord(0, "subnature") || p.isWord(0, "limit")
	case kAll, kOthers:
		return p.isWord(0, "limit")
	}
	return false
}

// analogDeclaration parses a declaration and its semicolon, and appends it to decls.
func (p *parser) analogDeclaration(decls []Decl, in region) []Decl {
	p.analog = true
	if p.file.Builtin {
		p.named[kForce] = true // a subtype of mechanical_systems, for designs that may be of either edition
	}
	p.item(func() {
		first, word := p.here(), strings.ToLower(p.text(p.tok))
		parse, allowed := p.natureDeclaration, inEntity|inBlock|inPackage
		switch word {
		case "terminal":
			parse = p.terminalDeclaration
		case "quantity":
			parse, allowed = p.quantityDeclaration, inEntity|inBlock
		case "limit":
			parse, allowed = p.stepLimit, inEntity|inBlock
		}
		if decl := parse(); in&allowed == 0 {
			p.errorf(first, "a %s is not allowed in %s", word, regionNames[in])
		} else {
			decls = append(decls, decl)
		}
		p.semicolon()
	})
	return decls
}

// atTolerance reports whether tolerance has something to parse.
func (p *parser) atTolerance() bool {
	after := p.peek(1)
	return (after.kind == tString || after.kind == tIdent && !after.startsLine) && p.isWord(0, "tolerance")
}

// tolerance parses and drops the name of a tolerance group, whose meaning is left to the tool:
//
//	[tolerance string_expression]
func (p *parser) tolerance() {
	if p.atTolerance() {
		p.next()
		p.expression()
	}
}

// natureDeclaration parses
//
//	nature identifier is type_mark across type_mark through identifier reference
//	| nature identifier is (array_nature_definition | record_nature_definition)
//	| subnature identifier is nature_mark [index_constraint] [tolerance expression across expression through]
func (p *parser) natureDeclaration() Decl {
	start, isSubnature := p.here(), p.isWord(0, "subnature")
	p.next()
	d := &NatureDecl{Name: p.identifier()}
	p.expect(kIs)
	switch {
	case isSubnature:
		d.Subnature = p.subnatureIndication()
	case p.at(kArray) || p.at(kRecord):
		d.Def = p.typeDefinition(d.Name)
	default:
		d.Across = p.typeMark()
		p.expectWord("across")
		d.Through = p.typeMark()
		p.expectWord("through")
		d.Reference = p.identifier()
		p.expectWord("reference")
	}
	d.Loc = p.since(start)
	return d
}

// subnatureIndication parses
//
//	nature_mark [index_constraint] [tolerance string_expression across string_expression through]
func (p *parser) subnatureIndication() Expr {
	mark := p.constrainedMark()
	if p.atTolerance() {
		p.tolerance()
		p.expectWord("across")
		p.expression()
		p.expectWord("through")
	}
	return mark
}

// terminalDeclaration parses
//
//	terminal identifier_list : subnature_indication
func (p *parser) terminalDeclaration() Decl {
	start := p.span(p.next())
	names, subnature := p.namesAndColon(), p.subnatureIndication()
	return &TerminalDecl{p.since(start), names, subnature}
}

// quantityDeclaration parses
//
//	quantity identifier_list : subtype_indication [:= expression | source_aspect]
//	| quantity [branch_aspect across] [branch_aspect through] plus_terminal_name [to minus_terminal_name]
//	source_aspect ::= spectrum simple_expression , simple_expression | noise simple_expression
func (p *parser) quantityDeclaration() Decl {
	start := p.here()
	n := 2
	for p.peek(n).kind == tComma {
		n += 2
	}
	if p.peek(n).kind != tColon {
		return p.branchDeclaration()
	}
	p.next()
	d := &QuantityDecl{Names: p.namesAndColon()}
	if p.isWord(1, "spectrum") || p.isWord(1, "noise") {
		d.Subtype, d.Source = p.identifier(), true
		p.next()
		commaList(p, p.simpleExpression)
	} else {
		d.Subtype, d.Init = p.subtypeIndication(), p.initialValue()
	}
	d.Loc = p.since(start)
	return d
}

func (p *parser) branchDeclaration() Decl {
	hasThrough := p.reserve("tolerance", "across", "through")
	start := p.span(p.next())
	d, aspect := &BranchDecl{}, p.branchAspect()
	if p.acceptWord("across") {
		if d.Across = aspect; hasThrough {
			d.Through = p.branchAspect()
			p.expectWord("through")
		}
	} else if d.Through = aspect; !p.acceptWord("through") {
		p.expected(`":", "across" or "through"`)
	}
	if d.Plus = p.name(); p.accept(kTo) {
		d.Minus = p.name()
	}
	d.Loc = p.since(start)
	return d
}

// branchAspect parses
//
//	identifier_list [tolerance_aspect] [:= expression]
func (p *parser) branchAspect() BranchAspect {
	names := commaList(p, p.identifier)
	p.tolerance()
	return BranchAspect{names, p.initialValue()}
}

// stepLimit parses
//
//	limit (quantity_name {, quantity_name} | others | all) : type_mark with real_expression
func (p *parser) stepLimit() Decl {
	start := p.span(p.next())
	d := &StepLimit{}
	d.Which, d.Quantities = selection(p, p.name)
	d.Mark = p.typeMark()
	p.expect(kWith)
	d.Limit = p.expression()
	d.Loc = p.since(start)
	return d
}

// atAnalogPort reports whether analogPort can parse what comes next.
func (p *parser) atAnalogPort() bool {
	return p.peek(1).kind == tIdent && (p.isWord(0, "terminal") || p.isWord(0, "quantity"))
}

// analogPort parses
//
//	terminal identifier_list : subnature_indication
//	| quantity identifier_list : [in | out] subtype_indication [:= static_expression]
func (p *parser) analogPort(of listKind) *InterfaceObject {
	p.analog = true
	start, port := p.here(), &AnalogPort{Terminal: p.isWord(0, "terminal")}
	if word := strings.ToLower(p.text(p.next())); of != ports {
		p.errorf(start, "a %s cannot be a %s", of, word)
	}
	d := &InterfaceObject{Class: Signal, Names: p.namesAndColon(), Subtype: port}
	at := p.here()
	if d.Mode = p.mode(); port.Terminal && d.Mode != NoMode {
		p.errorf(at, "a terminal has no mode")
	} else if d.Mode > Out {
		p.errorf(at, "a quantity is of mode in or out, not %s", d.Mode)
	}
	if port.Terminal {
		port.Subtype = p.subnatureIndication()
	} else {
		port.Subtype, d.Default = p.subtypeIndication(), p.initialValue()
	}
	d.Loc, port.Loc = p.since(start), Loc(port.Subtype.Span())
	return d
}

// atAnalogClass reports whether an entity class of VHDL-AMS comes next.
func (p *parser) atAnalogClass() bool {
	return p.isWord(0, "quantity") || p.isWord(0, "terminal") || p.isWord(0, "nature") || p.isWord(0, "subnature")
}

// atAnalogStatement reports whether a simultaneous or a concurrent break statement comes next.
func (p *parser) atAnalogStatement() bool {
	switch p.tok.kind {
	case kNull:
		return p.analog
	case kIf, kCase:
		for n := 1; ; n++ {
			if k := p.peek(n).kind; k == kUse || k == kIs || k == tSemicolon || isStructural(k) {
				return k == kUse
			}
		}
	case tIdent, tLParen, tNumber, tMinus, tPlus, kAbs:
		return p.atBreak() || p.atProcedural() || p.atEquation()
	}
	return false
}

func (p *parser) atProcedural() bool {
	k := p.peek(1).kind
	return (k == kIs || k == kBegin || startsDeclaration(k)) && p.isWord(0, "procedural")
}

// atEquation looks for "==" before anything that only another statement has. In a
// file of VHDL-AMS it takes "=" too, for which there is a message.
func (p *parser) atEquation() bool {
	for n, depth := 0, 0; ; n++ {
		k := p.peek(n).kind
		if depth += parenthesis(k); depth == 0 && k == tEqual {
			return p.analog || p.looksAt(n, "==") && p.looksContinuous()
		}
		if k == tSemicolon || k == kMap || depth == 0 && k == tLessEqual || isStructural(k) {
			return false
		}
	}
}

// looksContinuous tells an equation, in a file that declares no quantity, from a slip for "<=".
func (p *parser) looksContinuous() bool {
	for n := 0; p.peek(n).kind != tSemicolon && p.peek(n).kind != tEOF; n++ {
		if k := p.peek(n).kind; k == tCharacter || k == tString || k == tBitString || isLogical(k) || k == kNot || k == kWhen {
			return false
		}
	}
	return true
}

// analogStatement parses
//
//	simple_expression == simple_expression [tolerance_aspect] | null
//	| simultaneous_if_statement | simultaneous_case_statement | simultaneous_procedural_statement
//	| concurrent_break_statement
func (p *parser) analogStatement(label *Ident) Stmt {
	p.analog = true
	switch {
	case p.accept(kNull):
		return &SimultaneousIf{}
	case p.at(kIf):
		return p.simultaneousIf(label)
	case p.at(kCase):
		return p.simultaneousCase(label)
	case p.atProcedural():
		return p.procedural(label)
	case p.atBreak():
		return p.breakStatement(true)
	}
	p.reserve("tolerance")
	s := &Equation{Left: p.simpleExpression()}
	if !p.looksAt(0, "==") {
		p.reportExpected(`"=="`).Hintf(`an equation is written with "==", and a signal is assigned with "<="`)
		p.giveUp()
	}
	p.seek(p.index + 2)
	s.Right = p.simpleExpression()
	p.tolerance()
	return s
}

// simultaneousStatements parses
//
//	{simultaneous_statement}
func (p *parser) simultaneousStatements() []Stmt {
	return p.statements(func(label *Ident) Stmt {
		if !p.atAnalogStatement() || p.atBreak() {
			p.notAStatement("an equation")
		}
		return p.analogStatement(label)
	})
}

// simultaneousIf parses
//
//	if condition use statements {elsif condition use statements} [else statements] end use [label]
func (p *parser) simultaneousIf(label *Ident) Stmt {
	start := p.span(p.next())
	s := &SimultaneousIf{}
	for more := true; more; more = p.accept(kElsif) {
		branch := &Branch{}
		p.heading(kUse, func() { branch.Condition = p.expression() })
		branch.Stmts = p.simultaneousStatements()
		s.Branches = append(s.Branches, branch)
	}
	if p.accept(kElse) {
		s.Branches = append(s.Branches, &Branch{Stmts: p.simultaneousStatements()})
	}
	p.end(kUse, start, label)
	return s
}

// simultaneousCase parses
//
//	case expression use when choices => statements {when choices => statements} end case [label]
func (p *parser) simultaneousCase(label *Ident) Stmt {
	start := p.span(p.next())
	s := &SimultaneousCase{}
	p.heading(kUse, func() { s.X = p.expression() })
	if !p.at(kWhen) {
		p.misplaced(quoted[kWhen])
	}
	for p.accept(kWhen) {
		arm := &CaseArm{}
		p.heading(tArrow, func() { arm.Choices = p.choices() })
		arm.Stmts = p.simultaneousStatements()
		s.Arms = append(s.Arms, arm)
		p.checkOthers(arm.Choices, !p.at(kWhen))
	}
	p.end(kCase, start, label)
	return s
}

// procedural parses
//
//	procedural [is] declarative_part begin statements end procedural [label]
func (p *parser) procedural(label *Ident) Stmt {
	start := p.span(p.next())
	s := &Procedural{}
	p.accept(kIs)
	s.Decls = p.declarativePart(inProcess)
	p.begin()
	s.Stmts = p.sequenceOfStatements()
	if !p.at(kEnd) || !p.isWord(1, "procedural") {
		p.unclosed(`"end procedural"`, start)
	}
	p.seek(p.index + 2)
	p.closingName(label)
	return s
}

// atBreak tells a break statement from one that starts with the name "break".
func (p *parser) atBreak() bool {
	switch after := p.peek(1); after.kind {
	case kWhen, kOn, kFor:
	case tIdent:
		if after.startsLine && !p.analog {
			return false
		}
	case tSemicolon:
		if !p.analog {
			return false
		}
	default:
		return false
	}
	return p.isWord(0, "break")
}

// breakStatement parses
//
//	break [break_element {, break_element}] [on sensitivity_list] [when condition]
//	break_element ::= [for quantity_name use] quantity_name => expression
func (p *parser) breakStatement(concurrent bool) Stmt {
	p.analog = true
	p.next()
	s := &Break{}
	if p.at(tIdent) || p.at(kFor) {
		s.Elements = commaList(p, func() *BreakElement {
			e := &BreakElement{}
			if p.accept(kFor) {
				e.Selector = p.name()
				p.expect(kUse)
			}
			e.Quantity = p.name()
			p.expect(tArrow)
			e.Value = p.expression()
			return e
		})
	}
	if concurrent && p.accept(kOn) {
		s.On = commaList(p, p.name)
	}
	s.When = p.clause(kWhen)
	return s
}
