package syntax

import (
	"strings"
	"unicode/utf8"
)

// lexer splits text into tokens (IEEE 1076-2008, 15). It finds only where each
// ends; the parser checks the insides of literals as it takes their values.
type lexer struct {
	text       string
	at         int
	startsLine bool
	tokens     []token

	firstBlockComment int // an offset, or -1
}

func lex(text string) *lexer {
	l := &lexer{text: text, startsLine: true, tokens: make([]token, 0, len(text)/6+1), firstBlockComment: -1}
	for {
		l.skipSeparators()
		start := l.at
		word := l.scan()
		t := token{kind: word, word: word, startsLine: l.startsLine, start: int32(start), end: int32(l.at)}
		if word >= firstNewWord {
			t.kind = tIdent
		}
		l.tokens, l.startsLine = append(l.tokens, t), false
		if word == tEOF {
			return l
		}
	}
}

// peek returns the byte n places ahead, or a line end past the end of the text.
func (l *lexer) peek(n int) byte {
	if l.at+n < len(l.text) {
		return l.text[l.at+n]
	}
	return '\n'
}

func (l *lexer) skipSeparators() {
	for l.at < len(l.text) {
		switch c := l.text[l.at]; {
		case c == ' ' || c == '\t' || c == '\v' || c == '\f':
			l.at++
		case c == '\n':
			l.at++
			l.startsLine = true
		case c == '-' && l.peek(1) == '-':
			l.skipLine()
		case c == '/' && l.peek(1) == '*':
			if !l.skipBlockComment() {
				return
			}
		case c == 0xc2 && l.peek(1) == 0xa0: // no-break space
			l.at += 2
		case c == 0xef && l.peek(1) == 0xbb && l.peek(2) == 0xbf: // the byte order mark of a file joined to another
			l.at += 3
		default:
			return
		}
	}
}

func (l *lexer) skipLine() {
	if n := strings.IndexByte(l.text[l.at:], '\n'); n >= 0 {
		l.at += n
	} else {
		l.at = len(l.text)
	}
}

func (l *lexer) skipBlockComment() bool {
	body, _, closed := strings.Cut(l.text[l.at+2:], "*/")
	if closed {
		if l.firstBlockComment < 0 {
			l.firstBlockComment = l.at
		}
		l.at += len(body) + 4
		l.startsLine = l.startsLine || strings.Contains(body, "\n")
	}
	return closed
}

func (l *lexer) scan() kind {
	switch c := l.peek(0); {
	case l.at == len(l.text):
		return tEOF
	case l.letterSize() > 0 || c == '_':
		return l.word()
	case isDigit(c):
		return l.number()
	case c == '"' || c == '%':
		return l.delimited(tString)
	case c == '\\':
		return l.delimited(tIdent)
	case c == '\'':
		return l.apostrophe()
	case c == '`':
		l.skipLine()
		return tDirective
	case c == '/' && l.peek(1) == '*':
		l.at = len(l.text)
		return tIllegal
	case c == '!': // VHDL-93's replacement for the bar
		l.at++
		return tBar
	}
	return l.delimiter()
}

func isDigit(c byte) bool { return c-'0' < 10 }

func isASCIILetter(c byte) bool { return (c|0x20)-'a' < 26 }

// letterSize returns the size of the Latin-1 letter that comes next, or 0.
func (l *lexer) letterSize() int {
	switch c := l.peek(0); {
	case isASCIILetter(c):
		return 1
	case c == 0xc3 && l.peek(1) != 0x97 && l.peek(1) != 0xb7: // all but the signs × and ÷
		return 2
	}
	return 0
}

func (l *lexer) word() kind {
	start := l.at
	for {
		if c := l.peek(0); isASCIILetter(c) || isDigit(c) || c == '_' {
			l.at++
		} else if size := l.letterSize(); size > 0 {
			l.at += size
		} else {
			break
		}
	}
	text := l.text[start:l.at]
	if c := l.peek(0); (c == '"' || c == '%') && isBaseSpecifier(text) {
		return l.delimited(tBitString)
	}
	if isASCIILetter(text[0]) {
		for _, k := range byInitial[text[0]|0x20] {
			if len(spellings[k]) == len(text) && strings.EqualFold(spellings[k], text) {
				return k
			}
		}
	}
	return tIdent
}

func isBaseSpecifier(text string) bool {
	switch strings.ToLower(text) {
	case "b", "o", "x", "ub", "uo", "ux", "sb", "so", "sx", "d":
		return true
	}
	return false
}

// delimited scans to the twin of the next character. Within, it stands doubled for itself.
func (l *lexer) delimited(k kind) kind {
	mark := l.peek(0)
	for l.at++; l.peek(0) != '\n'; l.at++ {
		if l.peek(0) == mark {
			if l.at++; l.peek(0) != mark {
				return k
			}
		}
	}
	return tIllegal
}

func (l *lexer) skipDigits() {
	for isDigit(l.peek(0)) || l.peek(0) == '_' {
		l.at++
	}
}

// number scans an abstract literal, or a bit string literal that has a length.
func (l *lexer) number() kind {
	l.skipDigits()
	for n := 1; n <= 2; n++ {
		if l.peek(n) == '"' && isBaseSpecifier(l.text[l.at:l.at+n]) {
			l.at += n
			return l.delimited(tBitString)
		}
	}
	if mark := l.peek(0); mark == '#' || mark == ':' {
		n := 1
		for c := l.peek(n); isDigit(c) || isASCIILetter(c) || c == '_' || c == '.'; c = l.peek(n) {
			n++
		}
		if l.peek(n) == mark {
			l.at += n + 1
		} else if mark == '#' {
			l.at += n
			return tIllegal
		}
	} else if mark == '.' && isDigit(l.peek(1)) {
		l.at++
		l.skipDigits()
	}
	if c := l.peek(1); l.peek(0)|0x20 == 'e' && (isDigit(c) || (c == '+' || c == '-') && isDigit(l.peek(2))) {
		l.at += 2
		l.skipDigits()
	}
	return tNumber
}

// apostrophe tells a character literal from the tick in t'('a') and a'b'c.
func (l *lexer) apostrophe() kind {
	r, size := utf8.DecodeRuneInString(l.text[l.at+1:])
	mayBeTick := r == '(' || isASCIILetter(l.peek(1))
	if r != '\n' && l.peek(1+size) == '\'' && (!mayBeTick || !l.afterPrefix()) {
		l.at += 2 + size
		return tCharacter
	}
	l.at++
	return tTick
}

// afterPrefix reports whether the last token can end the prefix of an attribute.
func (l *lexer) afterPrefix() bool {
	if len(l.tokens) == 0 || l.startsLine && l.peek(1) != '(' {
		return false
	}
	last := l.tokens[len(l.tokens)-1]
	switch last.kind {
	case tIdent:
		return last.word != kForce || int(last.end) == l.at && l.peek(1) == '('
	case tRParen, tRBracket, tDoubleGreater, kAll, kSubtype:
		return true
	}
	return false
}

func (l *lexer) delimiter() kind {
	rest, best := l.text[l.at:], tIllegal
	if rest[0] < utf8.RuneSelf {
		for _, k := range byInitial[rest[0]] {
			if strings.HasPrefix(rest, spellings[k]) && len(spellings[k]) > len(spellings[best]) {
				best = k
			}
		}
	}
	_, size := utf8.DecodeRuneInString(rest)
	l.at += max(size, len(spellings[best]))
	return best
}
