package keyboard

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

// A key is its code in scan code set 1, with the prefix in the upper byte.
type key uint16

const (
	extended = 0xe000
	keyShift = 0x2a
)

// The characters of the US layout, by key.
const (
	plain   = "\x00\x1b1234567890-=\b\tqwertyuiop[]\n\x00asdfghjkl;'`\x00\\zxcvbnm,./\x00\x00\x00 "
	shifted = "\x00\x00!@#$%^&*()_+\x00\x00QWERTYUIOP{}\x00\x00ASDFGHJKL:\"~\x00|ZXCVBNM<>?"
)

var named = map[string]key{
	"esc": 0x01, "backspace": 0x0e, "tab": 0x0f, "enter": 0x1c, "space": 0x39, "ctrl": 0x1d, "shift": keyShift, "alt": 0x38,
	"f1": 0x3b, "f2": 0x3c, "f3": 0x3d, "f4": 0x3e, "f5": 0x3f, "f6": 0x40,
	"f7": 0x41, "f8": 0x42, "f9": 0x43, "f10": 0x44, "f11": 0x57, "f12": 0x58,
	"home": extended | 0x47, "up": extended | 0x48, "pageup": extended | 0x49, "left": extended | 0x4b, "right": extended | 0x4d,
	"end": extended | 0x4f, "down": extended | 0x50, "pagedown": extended | 0x51, "insert": extended | 0x52, "delete": extended | 0x53,
}

// set2 gives the code in set 2 for each in set 1.
const set2 = "\x00\x76\x16\x1e\x26\x25\x2e\x36\x3d\x3e\x46\x45\x4e\x55\x66\x0d" +
	"\x15\x1d\x24\x2d\x2c\x35\x3c\x43\x44\x4d\x54\x5b\x5a\x14\x1c\x1b" +
	"\x23\x2b\x34\x33\x3b\x42\x4b\x4c\x52\x0e\x12\x5d\x1a\x22\x21\x2a" +
	"\x32\x31\x3a\x41\x49\x4a\x59\x7c\x11\x29\x58\x05\x06\x04\x0c\x03" +
	"\x0b\x83\x0a\x01\x09\x77\x7e\x6c\x75\x7d\x7b\x6b\x73\x74\x79\x69" +
	"\x72\x7a\x70\x71\x84\x60\x61\x78\x07"

// A stroke is a key going down or up.
type stroke struct {
	Key key
	Up  bool
}

func (s stroke) codes(inSet1 bool) (codes []uint8) {
	if s.Key&extended != 0 {
		codes = append(codes, extended>>8)
	}
	switch code := uint8(s.Key); {
	case inSet1 && s.Up:
		return append(codes, code|0x80)
	case inSet1:
		return append(codes, code)
	case s.Up:
		return append(codes, 0xf0, set2[code])
	default:
		return append(codes, set2[code])
	}
}

// parse reads characters, and chords of named keys such as <ctrl-alt-delete>.
func parse(text string) (strokes []stroke, err error) {
	for text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text); text != ""; {
		var chord []key
		if name := chordPattern.FindString(text); name != "" {
			chord, err = chordOf(strings.ToLower(name[1 : len(name)-1]))
			text = text[len(name):]
		} else {
			r, size := utf8.DecodeRuneInString(text)
			chord, err = keysOf(r)
			text = text[size:]
		}
		if err != nil {
			return nil, err
		}
		for _, k := range chord {
			strokes = append(strokes, stroke{k, false})
		}
		for _, k := range slices.Backward(chord) {
			strokes = append(strokes, stroke{k, true})
		}
	}
	return strokes, nil
}

var chordPattern = regexp.MustCompile(`^<[^\s<>]+>`)

func keysOf(r rune) ([]key, error) {
	if k := strings.IndexRune(plain, r); k > 0 {
		return []key{key(k)}, nil
	}
	if k := strings.IndexRune(shifted, r); k > 0 {
		return []key{keyShift, key(k)}, nil
	}
	return nil, fmt.Errorf("a US keyboard has no key for %q", r)
}

func chordOf(name string) (chord []key, err error) {
	for part := range strings.SplitSeq(name, "-") {
		keys := []key{named[part]}
		switch {
		case part == "less":
			keys, err = keysOf('<')
		case len(part) == 1:
			keys, err = keysOf(rune(part[0]))
		case keys[0] == 0:
			err = fmt.Errorf("<%s> names no key: try such as <enter>, <f1>, <up> or <ctrl-c>, or <less> for the sign itself", name)
		}
		if err != nil {
			return nil, err
		}
		chord = append(chord, keys...)
	}
	return chord, nil
}
