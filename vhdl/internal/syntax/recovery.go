package syntax

import (
	"strings"
	"unicode/utf8"

	"github.com/riser-sim/riser/internal/suggest"
	"github.com/riser-sim/riser/vhdl/internal/diag"
	"github.com/riser-sim/riser/vhdl/internal/source"
)

// loss is what the parser gives up after an error. It travels by panic.
//
// A second error is worth reporting only if the parser is sure where it is. So
// it resumes after a declaration or statement only if that opens no construct,
// and after the heading of a construct only if it finds the heading's last
// word. Otherwise it gives up the design unit.
type loss uint8

const (
	lostNothing loss = iota
	lostItem
	lostUnit
)

func (p *parser) try(parse func()) (lost loss) {
	nesting := p.nesting
	p.operators = 0
	defer func() {
		if r := recover(); r != nil {
			var ok bool
			if lost, ok = r.(loss); !ok {
				panic(r)
			}
			p.nesting, p.shaky = nesting, true
		}
	}()
	parse()
	return lostNothing
}

// failed reports whether parse gave up its item.
func (p *parser) failed(parse func()) bool {
	lost := p.try(parse)
	if lost == lostUnit || lost == lostItem && p.diags.Full() {
		panic(lostUnit)
	}
	return lost == lostItem
}

// item parses a declaration or statement and its semicolon, or skips them.
func (p *parser) item(parse func()) {
	start := p.index
	if !p.failed(parse) {
		return
	}
	// A semicolon within parentheses ends the item only if they are never closed.
	first, depth := -1, 0
	for i := start; !isStructural(p.tokens[i].kind); i++ {
		depth += parenthesis(p.tokens[i].kind)
		if p.tokens[i].kind != tSemicolon || i < p.index {
			continue
		}
		if first < 0 || depth <= 0 {
			first = i
		}
		if depth <= 0 {
			break
		}
	}
	if first < 0 {
		panic(lostUnit)
	}
	p.resume(first + 1)
}

// listItem parses an element of an interface list, or skips to what follows it.
func (p *parser) listItem(parse func()) {
	start := p.index
	if !p.failed(parse) {
		return
	}
	for i, depth := start, 0; !isStructural(p.tokens[i].kind); i++ {
		depth += parenthesis(p.tokens[i].kind)
		if k := p.tokens[i].kind; depth == 0 && (k == kReturn || k == kIs || k == tSemicolon && followsList(p.tokens[i+1].kind)) {
			break // the closing parenthesis is missing
		}
		if i >= p.index && (depth < 0 || depth == 0 && p.tokens[i].kind == tSemicolon) {
			p.seek(i)
			return
		}
	}
	panic(lostUnit)
}

func followsList(k kind) bool { return k == kPort || isStructural(k) }

// heading parses what leads up to the word last, and that word.
func (p *parser) heading(last kind, parse func()) {
	if !p.failed(func() { parse(); p.expectAtLineEnd(last) }) {
		return
	}
	for !p.at(last) {
		if p.at(tSemicolon) || isStructural(p.tok.kind) {
			panic(lostUnit)
		}
		p.next()
	}
	p.resume(p.index + 1)
}

func (p *parser) resume(index int) {
	p.seek(index)
	p.quiet = false
}

func parenthesis(k kind) int {
	switch k {
	case tLParen:
		return 1
	case tRParen:
		return -1
	}
	return 0
}

// isStructural reports whether k opens, continues or closes a construct that holds others.
func isStructural(k kind) bool {
	switch k {
	case tEOF, kBegin, kBlock, kBody, kCase, kComponent, kElsif, kEnd, kFunction, kGenerate, kIf, kLoop,
		kPackage, kProcedure, kProcess, kRecord, kThen, kUnits:
		return true
	}
	return false
}

// expectAtLineEnd is expect for a token that people forget at the end of a line.
func (p *parser) expectAtLineEnd(k kind) {
	if p.accept(k) {
		p.quiet = false
		return
	}
	if !p.tok.startsLine || p.at(tIllegal) || p.at(tDirective) {
		p.expected(quoted[k])
	}
	end := p.span(p.peek(-1)).End
	p.errorf(source.Span{Start: end, End: end}, "missing %s after %s", quoted[k], p.describe(p.peek(-1)))
	p.quiet, p.shaky = true, true
}

func (p *parser) semicolon() { p.expectAtLineEnd(tSemicolon) }

// errorf reports an error after which parsing can go on.
func (p *parser) errorf(span source.Span, format string, args ...any) *diag.Diagnostic {
	p.errors++
	if p.quiet {
		return &diag.Diagnostic{}
	}
	return p.diags.Errorf(span, format, args...)
}

// giveUp abandons the current item, after an error.
func (p *parser) giveUp() {
	p.quiet = true
	panic(lostItem)
}

// expected reports that the current token is wrong, and abandons the item.
func (p *parser) expected(what string) {
	p.reportExpected(what)
	p.giveUp()
}

func (p *parser) expectedName() {
	if p.shaky && followsList(p.tok.kind) {
		p.misplaced("a name")
	}
	d := p.reportExpected("a name")
	if p.tok.kind >= firstWord {
		d.Hintf("this is a reserved word")
	}
	p.giveUp()
}

// misplaced reports that the current token does not fit the structure of the
// unit, unless an earlier error may be the cause, and abandons the unit.
func (p *parser) misplaced(what string) {
	p.quiet = p.quiet || p.shaky
	p.reportExpected(what)
	panic(lostUnit)
}

// unclosed is misplaced for the end of the construct that starts at opening.
func (p *parser) unclosed(what string, opening source.Span) {
	p.quiet = p.quiet || p.shaky
	if p.at(kEnd) {
		found := "end " + spellings[p.peek(1).word]
		p.errorf(p.here().To(p.span(p.peek(1))), "expected %s, found %q", what, strings.Replace(found, " ;", ";", 1)).
			Notef(opening, "what is still open starts here")
	} else {
		p.reportExpected(what).Notef(opening, "what is still open starts here")
	}
	panic(lostUnit)
}

func (p *parser) reportExpected(what string) *diag.Diagnostic {
	switch p.tok.kind {
	case tIllegal:
		return p.reportIllegal()
	case tEOF:
		return p.errorf(p.span(p.peek(-1)), "expected %s, but the text ends here", what)
	}
	d := p.errorf(p.here(), "expected %s, found %s", what, p.describe(p.tok))
	for _, habit := range habits {
		if p.looksAt(0, habit.text) || p.looksAt(-1, habit.text) {
			d.Hintf("%s", habit.hint)
		}
	}
	return d
}

// habits are the spellings of other languages.
var habits = []struct{ text, hint string }{
	{"==", `equality is written "="`},
	{"!=", `inequality is written "/="`},
	{"&&", `write "and"`},
	{"||", `write "or"`},
	{"//", `a comment starts with "--"`},
}

// looksAt reports whether the text from the token n places ahead starts with prefix.
func (p *parser) looksAt(n int, prefix string) bool {
	return strings.HasPrefix(p.file.Text[p.peek(n).start:], prefix)
}

func (p *parser) describe(t token) string { return quote(p.text(t)) }

func (p *parser) reportIllegal() *diag.Diagnostic {
	text := p.text(p.tok)
	switch r, _ := utf8.DecodeRuneInString(text); {
	case r == '"' || len(text) > 1 && strings.ContainsAny(text, `"%`) && r != '/' && r != '\\' && r != '%':
		return p.errorf(p.here(), "this string is not closed on its line")
	case r == '%':
		return p.errorf(p.here(), `"%%" is not an operator`).Hintf(`write "mod" or "rem"`)
	case r == '\\':
		return p.errorf(p.here(), "this extended identifier is not closed on its line")
	case r == '/':
		return p.errorf(p.here(), `this comment is never closed by "*/"`)
	case isDigit(text[0]):
		return p.errorf(p.here(), `this based literal is not closed by "#"`)
	default:
		return p.errorf(p.here(), "the character %#U is allowed only in comments and strings", r)
	}
}

// nearestStructuralWord returns the reserved word that name is a slip for, or "".
func nearestStructuralWord(name string) string {
	switch strings.ToLower(name) {
	case "elseif", "elif":
		return "elsif"
	case "endif":
		return "end if"
	}
	return suggest.Closest(name, []string{"elsif", "process", "begin", "while", "case", "when"})
}
