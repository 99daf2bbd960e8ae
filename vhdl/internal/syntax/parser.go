package syntax

import (
	"strings"

	"github.com/riser-sim/riser/vhdl/internal/diag"
	"github.com/riser-sim/riser/vhdl/internal/source"
)

// Limits that bound the depth of a tree, and so the stack of whatever walks it.
const (
	// MaxNesting is how deeply parentheses, statements and declarations may nest.
	MaxNesting = 1000

	// MaxOperators is how many operators and suffixes one expression may chain.
	MaxOperators = 50_000
)

// Parse returns the design units of a file, and reports its errors.
func Parse(file *source.File, options Options, diags *diag.List) *DesignFile {
	p := newParser(file, options, diags)
	if !p.refuseOtherLanguage() {
		p.designFile()
		p.finishAnalog()
	}
	return p.result
}

// ParseExpr parses a file that is one expression. It returns nil if it reports an error.
func ParseExpr(file *source.File, options Options, diags *diag.List) Expr {
	p := newParser(file, options, diags)
	var x Expr
	p.try(func() {
		if x = p.expression(); !p.at(tEOF) {
			p.expected("the end of the value")
		}
	})
	if p.errors > 0 {
		return nil
	}
	return x
}

// parser is a recursive-descent parser. How it gets over errors is in recovery.go.
type parser struct {
	Options
	file   *source.File
	diags  *diag.List
	result *DesignFile

	tokens []token
	index  int
	tok    token // tokens[index]

	nesting   int
	operators int // the longest chain within the expression being parsed
	errors    int

	quiet bool // an error was reported since the last semicolon
	shaky bool // the parser has guessed at what the text of this unit means

	analog bool // the file has used VHDL-AMS

	named             [kindCount]bool // the words of VHDL-2008 that the file has used as names
	firstBlockComment int
	unitName          *Ident  // of the primary unit being parsed
	parentUnit        *Ident  // of the secondary unit being parsed
	idents            []Ident // allocated in bulk
}

func newParser(file *source.File, options Options, diags *diag.List) *parser {
	l := lex(file.Text)
	return &parser{
		Options: options, file: file, diags: diags, result: &DesignFile{},
		tokens: l.tokens, tok: l.tokens[0], firstBlockComment: l.firstBlockComment,
	}
}

func (p *parser) seek(index int) {
	p.index = min(index, len(p.tokens)-1)
	p.tok = p.tokens[p.index]
}

// next takes the current token.
func (p *parser) next() token {
	t := p.tok
	p.seek(p.index + 1)
	return t
}

// peek returns the token n places from the current one.
func (p *parser) peek(n int) token { return p.tokens[max(0, min(p.index+n, len(p.tokens)-1))] }

func (p *parser) at(k kind) bool { return p.tok.word == k || p.tok.kind == k }

func (p *parser) accept(k kind) bool {
	if !p.at(k) {
		return false
	}
	p.next()
	return true
}

func (p *parser) expect(k kind) {
	if !p.accept(k) {
		p.expected(quoted[k])
	}
}

func (p *parser) text(t token) string { return p.file.Text[t.start:t.end] }

func (p *parser) span(t token) source.Span {
	return source.Span{Start: p.file.Pos(int(t.start)), End: p.file.Pos(int(t.end))}
}

func (p *parser) here() source.Span { return p.span(p.tok) }

// since returns the text from start to the last token taken.
func (p *parser) since(start source.Span) Loc { return Loc(start.To(p.span(p.peek(-1)))) }

// enter counts a level of nesting, which leave ends.
func (p *parser) enter() {
	if p.nesting++; p.nesting > MaxNesting {
		p.errorf(p.here(), "this is nested more than %d levels deep", MaxNesting)
		panic(lostUnit)
	}
}

func (p *parser) leave() { p.nesting-- }

// needs08 notes a construct that VHDL-93 lacks.
func (p *parser) needs08(span source.Span, what string) {
	p.result.Needs08 = true
	if p.Std == Std93 {
		p.errorf(span, "%s needs VHDL-2008", what).Hintf("use --std 08")
	}
}

// accept08 is accept for a token that starts a construct that VHDL-93 lacks.
func (p *parser) accept08(k kind, what string) bool {
	if p.at(k) {
		p.needs08(p.here(), what)
	}
	return p.accept(k)
}

// tolerate reports a departure from the grammar that vendor tools accept.
func (p *parser) tolerate(span source.Span, message string) *diag.Diagnostic {
	if p.Strict {
		return p.errorf(span, "%s", message)
	}
	return p.diags.Add(&diag.Diagnostic{Severity: diag.Warning, Span: span, Message: message, Kind: message})
}

func (p *parser) newIdent(t token, name string) *Ident {
	if len(p.idents) == 0 {
		p.idents = make([]Ident, min(256, len(p.tokens)))
	}
	id := &p.idents[0]
	p.idents = p.idents[1:]
	*id = Ident{Loc(p.span(t)), name}
	return id
}

// identifier parses
//
//	basic_identifier | extended_identifier
func (p *parser) identifier() *Ident {
	if p.tok.kind != tIdent {
		p.expectedName()
	}
	t := p.next()
	text := p.text(t)
	switch {
	case t.word != tIdent:
		p.reservedIn08(t)
	case text == `\\`:
		p.errorf(p.span(t), "an extended identifier cannot be empty").Cite("15.4.3")
	case text[0] == '\\':
		return p.newIdent(t, text)
	case text[0] == '_' || text[len(text)-1] == '_' || strings.Contains(text, "__"):
		p.errorf(p.span(t), "an underscore in a name must stand between two letters or digits").Cite("15.4.2")
	}
	return p.newIdent(t, strings.ToLower(text))
}

func (p *parser) reservedIn08(t token) {
	p.result.Needs93 = true
	if p.Std == Std08 && !p.named[t.word] {
		p.errorf(p.span(t), "%s is a reserved word in VHDL-2008", quoted[t.word]).Hintf("rename it, or leave out --std 08")
	}
	p.named[t.word] = true
}

// wordAsIdent takes a reserved word that serves as a name.
func (p *parser) wordAsIdent() *Ident {
	t := p.next()
	return p.newIdent(t, spellings[t.word])
}

// commaList parses
//
//	item {, item}
func commaList[T any](p *parser, item func() T) []T {
	items := []T{item()}
	for p.accept(tComma) {
		items = append(items, item())
	}
	return items
}

// parenList parses
//
//	( item {, item} )
func parenList[T any](p *parser, item func() T) []T {
	p.expect(tLParen)
	items := commaList(p, item)
	if !p.accept(tRParen) {
		p.expected(`"," or ")"`)
	}
	return items
}

// clause parses
//
//	[word expression]
func (p *parser) clause(word kind) Expr {
	if p.accept(word) {
		return p.expression()
	}
	return nil
}

// end parses
//
//	end word [name]
func (p *parser) end(word kind, opening source.Span, name *Ident) {
	if !p.at(kEnd) || p.peek(1).word != word {
		p.unclosed(`"end `+spellings[word]+`"`, opening)
	}
	p.seek(p.index + 2)
	p.closingName(name)
}

// endUnit parses
//
//	end [word [body]] [name]
func (p *parser) endUnit(word kind, body bool, opening source.Span, name *Ident) {
	if after := p.peek(1).kind; !p.at(kEnd) || after >= firstWord && after != word {
		p.unclosed(`"end `+spellings[word]+`"`, opening)
	}
	p.next()
	if p.accept(word) && body {
		p.expect(kBody)
	}
	p.closingName(name)
}

// closingName parses the name that may repeat a name or label at the end of its construct.
func (p *parser) closingName(name *Ident) {
	if !p.at(tIdent) && !p.at(tString) || p.tok.startsLine && p.peek(1).kind != tSemicolon {
		return
	}
	closing := p.designator()
	if name != nil && closing.Name == name.Name {
		return
	}
	p.quiet, p.shaky = p.quiet || p.shaky, true // the wrong construct may be closing
	if name == nil {
		p.errorf(closing.Span(), "%s closes a statement that has no label", quote(closing.Name))
	} else {
		p.errorf(closing.Span(), "%s does not match the name %s that it closes", quote(closing.Name), quote(name.Name)).
			Hintf("write %s here, or leave the name out", quote(name.Name))
	}
}

// quote puts text in quotes for a message, unless it has its own, and shortens it.
func quote(text string) string {
	const longest = 60
	if len(text) > longest {
		text = strings.ToValidUTF8(text[:longest], "") + "..."
	}
	if strings.ContainsAny(text, `"'`) {
		return text
	}
	return `"` + text + `"`
}
