package design

import (
	"fmt"
	"strings"
)

// StringLiteral returns a VHDL expression for the bytes of any text.
func StringLiteral(text string) string {
	var literal strings.Builder
	literal.WriteByte('"')
	for _, c := range []byte(text) {
		switch {
		case c == '"':
			literal.WriteString(`""`)
		case c < ' ' || c > '~':
			fmt.Fprintf(&literal, `" & character'val(%d) & "`, c)
		default:
			literal.WriteByte(c)
		}
	}
	return literal.String() + `"`
}
