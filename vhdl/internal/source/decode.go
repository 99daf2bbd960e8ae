package source

import (
	"bytes"
	"encoding/binary"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

const (
	byteOrderMark = "\ufeff"
	ctrlZ         = "\x1a"
)

// decode turns a file as it was saved into UTF-8 with LF line ends, without a
// byte order mark or a final Ctrl-Z.
func decode(data []byte) string {
	var text string
	if order := utf16Order(data); order != nil {
		text = fromUTF16(data, order)
	} else {
		text = fromBytes(data)
	}
	text = strings.TrimPrefix(text, byteOrderMark)
	if body := strings.TrimRight(text, ctrlZ+"\x00 \t\r\n"); strings.Contains(text[len(body):], ctrlZ) {
		text = text[:len(body)+strings.Index(text[len(body):], ctrlZ)]
	}
	return strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
}

// utf16Order returns the byte order of UTF-16 data, or nil for other data.
// Without a mark, the sign is that a VHDL file starts with two ASCII characters.
func utf16Order(data []byte) binary.ByteOrder {
	switch {
	case bytes.HasPrefix(data, []byte{0xff, 0xfe}):
		return binary.LittleEndian
	case bytes.HasPrefix(data, []byte{0xfe, 0xff}):
		return binary.BigEndian
	case len(data) < 4:
		return nil
	case data[0] != 0 && data[1] == 0 && data[2] != 0 && data[3] == 0:
		return binary.LittleEndian
	case data[0] == 0 && data[1] != 0 && data[2] == 0 && data[3] != 0:
		return binary.BigEndian
	}
	return nil
}

func fromUTF16(data []byte, order binary.ByteOrder) string {
	units := make([]uint16, len(data)/2)
	for i := range units {
		units[i] = order.Uint16(data[2*i:])
	}
	return string(utf16.Decode(units))
}

// fromBytes reads as Latin-1 each byte that is not part of a UTF-8 sequence.
// Deciding byte by byte keeps a stray byte in a comment from changing the
// meaning of the strings elsewhere in a UTF-8 file.
func fromBytes(data []byte) string {
	if utf8.Valid(data) {
		return string(data)
	}
	var text strings.Builder
	text.Grow(len(data) + len(data)/8)
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if size == 1 {
			r = rune(data[0])
		}
		text.WriteRune(r)
		data = data[size:]
	}
	return text.String()
}

// ToLatin1 turns source text into a VHDL string, one byte a character. VHDL has
// no character beyond U+00FF, so such a one stands for its UTF-8 bytes, as it
// does in tools that know only Latin-1.
func ToLatin1(text string) string {
	if isASCII(text) {
		return text
	}
	out := make([]byte, 0, len(text))
	for _, r := range text {
		if r <= 0xff {
			out = append(out, byte(r))
		} else {
			out = utf8.AppendRune(out, r)
		}
	}
	return string(out)
}

// FromLatin1 turns a VHDL string into UTF-8 for a message. It undoes ToLatin1.
func FromLatin1(value string) string {
	if isASCII(value) {
		return value
	}
	return fromBytes([]byte(value))
}

func isASCII(s string) bool {
	for i := range len(s) {
		if s[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}
