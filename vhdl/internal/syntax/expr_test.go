package syntax

import (
	"fmt"
	"math/big"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/vhdl/internal/diag"
	"github.com/riser-sim/riser/vhdl/internal/source"
)

func parseExpr(t *testing.T, text string) Expr {
	var files source.Set
	var diags diag.List
	x := ParseExpr(files.AddBuiltin("value", text), Options{}, &diags)
	require.Empty(t, diags.Render(&files))
	assert.Equal(t, text, files.Text(x.Span()))
	return x
}

// bracketed shows how an expression is grouped.
func bracketed(x Expr) string {
	switch x := x.(type) {
	case *Ident:
		return x.Name
	case *Unary:
		return fmt.Sprintf("[%s %s]", strings.Trim(x.Op.Name, `"`), bracketed(x.X))
	case *Binary:
		return fmt.Sprintf("[%s %s %s]", bracketed(x.X), strings.Trim(x.Op.Name, `"`), bracketed(x.Y))
	case *Attribute:
		return fmt.Sprintf("[%s ' %s]", bracketed(x.Prefix), x.Name.Name)
	case *Qualified:
		return fmt.Sprintf("[%s ' %s]", bracketed(x.Mark), bracketed(x.X.(*Paren).X))
	}
	return fmt.Sprintf("%T", x)
}

func TestGrouping(t *testing.T) {
	for text, want := range map[string]string{
		"a - b - c":            "[[a - b] - c]",
		"-a * b + c":           "[[- [a * b]] + c]",
		"-a ** b":              "[- [a ** b]]",
		"not a = b and c":      "[[[not a] = b] and c]",
		"a & b sll c ?< d":     "[[[a & b] sll c] ?< d]",
		"abs a mod b":          "[[abs a] mod b]",
		"or a or b":            "[[or a] or b]",
		"?? a":                 "[?? a]",
		`ÄB & \Ä\\B\ & 'Ä'`:    `[[äb & \Ä\\B\] & 'Ä']`,
		"t'('(')":              "[t ' '(']",
		"t'(''')":              "[t ' ''']",
		"a'b'c":                "[[a ' b] ' c]",
		"a /* b */ + -- c\n d": "[a + d]",
	} {
		assert.Equal(t, want, bracketed(parseExpr(t, text)), text)
	}
}

func TestNumbers(t *testing.T) {
	for text, want := range map[string]int64{
		"007": 7, "1_000": 1000, "1E6": 1e6, "2#1111_1111#": 255, "016#0Ff#": 255, "16#E#E1": 224, "8:17:": 15,
		"9223372036854775807": 1<<63 - 1,
	} {
		assert.Equal(t, want, parseExpr(t, text).(*IntLit).Value, text)
	}
	for text, want := range map[string]float64{"1.34E-12": 1.34e-12, "16#F.FF#E+2": 4095, "2#1.1111_1111_111#E11": 4095, "1.0e-999": 0} {
		assert.Equal(t, want, parseExpr(t, text).(*RealLit).Value, text)
	}
	assert.Equal(t, big.NewRat(1, 10), parseExpr(t, "0.1 ns").(*PhysicalLit).Value.(*RealLit).Exact())
}

// The bit strings follow the rules of IEEE 1076-2008, 15.8.
func TestStrings(t *testing.T) {
	for text, want := range map[string]string{
		`"a""b"`: `a"b`, `%a%%b%`: "a%b", `"é"`: "\xe9", `"→"`: "→", `"-- a"`: "-- a",
		`B"1_0"`: "10", `o"27"`: "010111", `X"a"`: "1010", `x""`: "",
		`x"F-"`: "1111----", `uo"2C"`: "010CCC", `d"35"`: "100011", `8d"5"`: "00000101",
		`6x"f"`: "001111", `6sx"f"`: "111111", `6sb"X1"`: "XXXXX1", `5ux"0f"`: "01111", `2sx"f"`: "11", `0x"0"`: "",
	} {
		assert.Equal(t, want, parseExpr(t, text).(*StringLit).Value, text)
	}
}

func TestParseExprRefusesWhatFollows(t *testing.T) {
	var diags diag.List
	assert.Nil(t, ParseExpr(new(source.Set).AddBuiltin("value", "1, 2"), Options{}, &diags))
	assert.Contains(t, diags.All()[0].Message, "expected the end of the value")
}
