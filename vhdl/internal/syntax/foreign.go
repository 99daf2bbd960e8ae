package syntax

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/riser-sim/riser/vhdl/internal/source"
)

// refuseOtherLanguage reports a file that is not VHDL that riser can read, in one message.
func (p *parser) refuseOtherLanguage() bool {
	first := source.Span{Start: p.file.Base, End: p.file.Base}
	if at, ok := p.encrypted(); ok {
		p.errorf(at, "this file is encrypted, and riser cannot read encrypted VHDL").
			Hintf("use the vendor's plain simulation model, or write a stand-in")
	} else if at, ok := p.verilog(); ok {
		p.errorf(at, "this is Verilog, and riser reads only VHDL")
	} else if p.at(tIllegal) && strings.Contains(p.file.Text, "\x00") {
		p.errorf(first, "this is a binary file, not VHDL text")
	}
	return p.errors > 0
}

// directiveName returns the word after the grave accent, in lower case.
func (p *parser) directiveName(t token) string {
	text := strings.TrimLeft(p.text(t)[1:], " \t")
	if n := strings.IndexAny(text, " \t(\""); n >= 0 {
		text = text[:n]
	}
	return strings.ToLower(text)
}

// encrypted finds a protected envelope (IEEE 1076-2008, 24.1), also in the
// form of comments, or the header of Xilinx's older format.
func (p *parser) encrypted() (source.Span, bool) {
	if strings.HasPrefix(p.file.Text, "XlxV") {
		return p.here(), true
	}
	for _, t := range p.tokens {
		if t.kind == tDirective && strings.Contains(strings.ToLower(p.text(t)), "begin_protected") {
			return p.span(t), true
		}
	}
	for _, pragma := range []string{"\n--pragma protect begin_protected", "\n-- pragma protect begin_protected"} {
		if at := strings.Index(p.file.Text, pragma[1:]); at == 0 || at > 0 && p.file.Text[at-1] == '\n' {
			return source.Span{Start: p.file.Pos(at), End: p.file.Pos(at + len(pragma) - 1)}, true
		}
	}
	return source.Span{}, false
}

// verilog finds a line that only Verilog starts that way, before any line that starts a design unit.
func (p *parser) verilog() (source.Span, bool) {
	if slices.Contains([]string{".v", ".sv", ".vh", ".svh"}, strings.ToLower(filepath.Ext(p.file.Name))) && !startsUnit(p.tok) {
		return p.here(), true
	}
	for _, t := range p.tokens {
		switch {
		case !t.startsLine:
		case startsUnit(t):
			return source.Span{}, false
		case t.kind == tIdent && p.text(t) == "module",
			t.kind == tDirective && slices.Contains(verilogDirectives, p.directiveName(t)):
			return p.span(t), true
		}
	}
	return source.Span{}, false
}

var verilogDirectives = []string{"timescale", "define", "include", "ifdef", "ifndef", "default_nettype", "resetall"}

// dropDirectives removes the tool directives, since those that a tool does not
// know are to be ignored (IEEE 1076-2008, 15.11).
func (p *parser) dropDirectives() {
	p.tokens = slices.DeleteFunc(p.tokens, func(t token) bool {
		if t.kind != tDirective || !t.startsLine {
			return false
		}
		if p.needs08(p.span(t), "a tool directive"); p.directiveName(t) == "if" {
			p.errorf(p.span(t), "the conditional analysis of VHDL-2019 is not implemented")
		}
		return true
	})
	p.seek(0)
}

// atPSL reports whether a declaration or directive of the Property Specification Language comes next.
func (p *parser) atPSL() bool {
	if p.Std == Std93 {
		return false
	}
	after := p.peek(1)
	switch p.tok.word {
	case kDefault, kProperty, kSequence:
		return after.kind == tIdent
	case kAssume, kAssumeGuarantee, kCover, kFairness, kRestrict, kRestrictGuarantee, kStrong:
		return p.Std == Std08 && !p.named[p.tok.word] || after.kind == tIdent || p.looksAt(1, "{")
	case kAssert:
		return p.isTemporalAssertion()
	}
	return false
}

func (p *parser) isTemporalAssertion() bool {
	if word := strings.ToLower(p.text(p.peek(1))); word == "always" || word == "never" {
		if k := p.peek(2).kind; k == tIdent || k == tLParen || k == kNot {
			return true
		}
	}
	for n := 1; ; n++ {
		switch k := p.peek(n).kind; {
		case k == tSemicolon || isStructural(k):
			return false
		case k == kNext || k == kUntil || p.looksAt(n, "{") || p.looksAt(n, "->") || p.looksAt(n, "eventually!"):
			return true
		}
	}
}

// skipPSL reports and skips the item that atPSL has seen.
func (p *parser) skipPSL() {
	p.errorf(p.here(), "PSL is not implemented").Hintf("put it in a comment, as in \"-- psl ...\"")
	for braces := 0; !p.at(tEOF) && !p.at(kEnd) && (braces > 0 || !p.at(tSemicolon)); p.next() {
		if p.looksAt(0, "{") {
			braces++
		} else if p.looksAt(0, "}") {
			braces--
		}
	}
	p.shaky = true
	p.accept(tSemicolon)
}
