package syntax

import (
	"math"
	"math/big"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/riser-sim/riser/vhdl/internal/source"
)

// Limits on literals whose values cost more than their text.
const (
	maxDigits    = 10_000  // of a number or a decimal bit string
	maxBitString = 1 << 24 // the length written before a bit string
)

// numericLiteral parses
//
//	abstract_literal [unit_name]
func (p *parser) numericLiteral() Expr {
	start := p.here()
	value := p.abstractLiteral()
	touches := p.tok.start == p.peek(-1).end
	if touches && p.tok.kind >= firstWord {
		p.tolerate(p.here(), "a space must follow a number").Cite("15.3")
	}
	if !p.at(tIdent) || p.startsNextItem() {
		return value
	}
	if touches && p.text(p.peek(-1)) == "0" && p.text(p.tok)[0]|0x20 == 'x' {
		p.errorf(start.To(p.here()), "a hexadecimal number is not written with 0x").Hintf(`write 16#ff# for an integer, or x"ff" for a vector`)
	} else if touches {
		p.tolerate(start.To(p.here()), "a space must separate a number from its unit").Cite("15.3")
	}
	unit := p.selectedName()
	return &PhysicalLit{p.since(start), value, unit}
}

// startsNextItem reports whether the current name seems to start a line of its
// own after one that lacks its semicolon or comma.
func (p *parser) startsNextItem() bool {
	switch p.peek(1).kind {
	case tAssign, tLessEqual, tColon, tArrow, tLParen:
		return p.tok.startsLine
	}
	return false
}

// abstractLiteral parses
//
//	integer [. integer] [exponent] | base # based_integer [. based_integer] # [exponent]
func (p *parser) abstractLiteral() Expr {
	loc, text := Loc(p.here()), p.text(p.next())
	if value, err := strconv.ParseInt(text, 10, 64); err == nil {
		return &IntLit{loc, value}
	}
	if problem := numberProblem(text); problem != "" {
		p.errorf(loc.Span(), "%s", problem).Cite("15.5")
		return &IntLit{Loc: loc}
	}
	exact := exactValue(text)
	if strings.Contains(text, ".") {
		value, _ := exact.Float64()
		if math.IsInf(value, 0) {
			p.errorf(loc.Span(), "this number is too large for a 64-bit real")
		}
		return &RealLit{loc, value, text}
	}
	if !exact.Num().IsInt64() {
		p.errorf(loc.Span(), "this number is too large for a 64-bit integer")
	}
	return &IntLit{loc, exact.Num().Int64()}
}

// numberProblem says what is wrong with an abstract literal, if anything.
func numberProblem(text string) string {
	base, digits, exponent := splitNumber(text)
	whole, fraction, isReal := strings.Cut(digits, ".")
	switch {
	case len(text) > maxDigits:
		return "a number may have at most " + strconv.Itoa(maxDigits) + " digits"
	case !underscoresJoinDigits(text):
		return "an underscore in a number must stand between two digits"
	case base < 2 || base > 16:
		return "the base of a number must be from 2 to 16"
	case whole == "" || isReal && fraction == "":
		return "this number lacks a digit"
	case exponent < 0 && !isReal:
		return "an integer cannot have a negative exponent"
	}
	for _, c := range []byte(whole + fraction) {
		if digitValue(c) >= base {
			return strconv.Quote(string(c)) + " is not a digit in base " + strconv.Itoa(base)
		}
	}
	return ""
}

func underscoresJoinDigits(text string) bool {
	base := 10
	for i := range len(text) {
		switch text[i] {
		case '#', ':':
			base = 36 + 10 - base
		case '_':
			if i+1 == len(text) || digitValue(text[i-1]) >= base || digitValue(text[i+1]) >= base {
				return false
			}
		}
	}
	return true
}

// digitValue returns the value of a digit or letter, and otherwise more than any base.
func digitValue(c byte) int {
	switch {
	case isDigit(c):
		return int(c - '0')
	case isASCIILetter(c):
		return int(c|0x20-'a') + 10
	}
	return math.MaxInt
}

func isControl(r rune) bool { return r < ' ' || r >= 0x7f && r < 0xa0 }

// characterLiteral parses
//
//	' graphic_character '
func (p *parser) characterLiteral() *Ident {
	t := p.next()
	if r, _ := utf8.DecodeRuneInString(p.text(t)[1:]); r > 0xff || isControl(r) {
		p.errorf(p.span(t), "%#U is not a graphic character of Latin-1", r).Cite("15.6")
	}
	return p.newIdent(t, p.text(t))
}

// stringLiteral parses
//
//	" {graphic_character} "
func (p *parser) stringLiteral() *StringLit {
	span, text := p.here(), p.text(p.next())
	mark, value := text[:1], text[1:len(text)-1]
	if p.Strict && strings.ContainsFunc(value, isControl) {
		p.errorf(span, "a string cannot hold a tab or another control character").Cite("15.7")
	}
	if mark == "%" && strings.Contains(value, `"`) {
		p.errorf(span, "a string between percent signs cannot hold a quotation mark")
	}
	if strings.Contains(value, mark) {
		value = strings.ReplaceAll(value, mark+mark, mark)
	}
	return &StringLit{Loc: Loc(span), Value: source.ToLatin1(value)}
}

// bitStringLiteral parses
//
//	[integer] base_specifier " [bit_value] "
func (p *parser) bitStringLiteral() *StringLit {
	span, text := p.here(), p.text(p.next())
	open := strings.IndexAny(text, `"%`)
	specifier := strings.ToLower(strings.TrimLeft(text[:open], "0123456789_"))
	length, digits := text[:open-len(specifier)], text[open+1:len(text)-1]
	if length != "" || len(specifier) > 1 || specifier == "d" {
		p.needs08(span, "this form of bit string")
	}
	if strings.HasPrefix(digits, "_") || strings.HasSuffix(digits, "_") || strings.Contains(digits, "__") {
		p.errorf(span, "an underscore in a bit string must stand between two digits").Cite("15.8")
	}
	digits = source.ToLatin1(strings.ReplaceAll(digits, "_", ""))
	var value string
	if specifier == "d" {
		value = p.decimalBits(span, digits)
	} else {
		value = p.expandBits(span, digits, specifier[len(specifier)-1])
	}
	if length != "" {
		value = p.fitBits(span, value, length, specifier[0] == 's')
	}
	return &StringLit{Loc(span), value, true}
}

// expandBits replaces each digit by its bits, and repeats any other character as often.
func (p *parser) expandBits(span source.Span, digits string, specifier byte) string {
	width := strings.IndexByte(" b ox", specifier)
	bits := make([]byte, 0, width*len(digits))
	for _, c := range []byte(digits) {
		value := digitValue(c)
		isNumeric := value < 1<<width
		if !isNumeric && (isDigit(c) || p.Std == Std93) {
			p.errorf(span, "%q is not a digit in base %d", string(rune(c)), 1<<width).Cite("15.8")
			return ""
		}
		p.result.Needs08 = p.result.Needs08 || !isNumeric
		for bit := width - 1; bit >= 0; bit-- {
			if isNumeric {
				c = '0' + byte(value>>bit&1)
			}
			bits = append(bits, c)
		}
	}
	return string(bits)
}

func (p *parser) decimalBits(span source.Span, digits string) string {
	if len(digits) > maxDigits || strings.Trim(digits, "0123456789") != "" {
		p.errorf(span, "a decimal bit string must consist of at most %d decimal digits", maxDigits).Cite("15.8")
		return ""
	}
	if value, ok := new(big.Int).SetString(digits, 10); ok {
		return value.Text(2)
	}
	return ""
}

// fitBits extends or shortens bits on the left to the given length.
func (p *parser) fitBits(span source.Span, bits, length string, signed bool) string {
	size, err := strconv.Atoi(strings.ReplaceAll(length, "_", ""))
	if err != nil || size > maxBitString {
		p.errorf(span, "the length of a bit string may be at most %d", maxBitString)
		return ""
	}
	excess, fill := len(bits)-size, "0"
	if signed && bits != "" {
		fill = bits[max(0, min(excess, len(bits)-1)):][:1]
	}
	if excess <= 0 {
		return strings.Repeat(fill, -excess) + bits
	}
	if strings.Trim(bits[:excess], fill) != "" {
		p.errorf(span, "this value does not fit in %d bits", size).Cite("15.8")
	}
	return bits[excess:]
}
