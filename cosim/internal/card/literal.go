package card

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/riser-sim/riser/internal/config"
	"github.com/riser-sim/riser/internal/design"
	"github.com/riser-sim/riser/vhdl"
)

var (
	logicText = lazyPattern(`^(?i:[01UXZWLH-]+)$`)
	quantity  = lazyPattern(`^([-+]?[\d_.]+)\s*(\pL+)$`)
	number    = lazyPattern(`^[-+]?(?:0[xX][[:xdigit:]_]+|0[bB][01_]+|[1-9][\d_]*|0)$`)
)

// literal turns a value as people write it in YAML or on a command line into a
// VHDL expression of a type. What is not recognized is taken to be VHDL already.
func literal(t vhdl.Type, value string) string {
	if t.Base == "std.standard.string" {
		if len(value) >= 2 && value[0] == '"' && value[len(value)-1] == '"' {
			value = strings.ReplaceAll(value[1:len(value)-1], `""`, `"`)
		}
		return design.StringLiteral(value)
	}
	value = strings.Join(strings.Fields(value), " ")
	if level, ok := levelOf(value); ok && (isLevel(t) || isVector(t) && (len(value) > 1 || value == "0" || level > '1')) {
		return fill(t, level)
	}
	switch integer := integerOf(value); {
	case isVector(t) && logicText().MatchString(value) && (len(value) == t.Length || t.Length < 0):
		return `"` + strings.ToUpper(value) + `"`
	case isVector(t) && integer != nil && integer.Sign() >= 0:
		width := t.Length
		if width < 0 && strings.HasPrefix(strings.ToLower(value), "0x") {
			width = 4 * len(strings.ReplaceAll(value[2:], "_", ""))
		}
		return fmt.Sprintf(`"%0*b"`, max(width, 0), integer)
	case t.Kind == vhdl.Integer && integer != nil:
		return integer.String()
	case t.Kind == vhdl.Real:
		if real, err := strconv.ParseFloat(value, 64); err == nil {
			return strconv.FormatFloat(real, 'e', 17, 64)
		}
	case t.Kind == vhdl.Physical:
		return quantity().ReplaceAllString(value, "$1 $2")
	case t.Kind == vhdl.Enumeration && design.IsIdentifier(value) && strings.Contains(t.Base, "."):
		return t.Base[:strings.LastIndexByte(t.Base, '.')+1] + value
	}
	return value
}

// checkLiteral refuses the values that are plainly not of a type, so that the user
// is shown the place in the description and not one in the generated system.
func checkLiteral(t vhdl.Type, value string) error {
	value = strings.TrimSpace(value)
	_, isLevelText := levelOf(value)
	switch integer := integerOf(value); {
	case t.Base == "std.standard.string":
	case value == "":
		return errors.New("the value is missing")
	case isVector(t) && t.Length > 0 && integer != nil && !isLevelText && len(literal(t, value)) != t.Length+len(`""`):
		return fmt.Errorf("%s does not fit in %d bits", value, t.Length)
	case t.Kind == vhdl.Enumeration && design.IsIdentifier(value) && !slices.Contains(t.Literals, strings.ToLower(value)):
		return fmt.Errorf("%q is no value of %s; %s", value, t.Name, config.Alternatives(value, t.Literals))
	case isLevel(t) && !isLevelText && integer != nil:
		return fmt.Errorf("%s does not fit on one wire", value)
	}
	return nil
}

func integerOf(value string) *big.Int {
	if !number().MatchString(value) {
		return nil
	}
	integer, _ := new(big.Int).SetString(value, 0)
	return integer
}

// levelOf reads the value of one wire.
func levelOf(value string) (byte, bool) {
	switch value = strings.ToUpper(value); value {
	case "LOW", "FALSE":
		return '0', true
	case "HIGH", "TRUE":
		return '1', true
	}
	if len(value) == 1 && logicText().MatchString(value) {
		return value[0], true
	}
	return 0, false
}

// fill returns the value that has a level on every wire of a scalar or a vector.
func fill(t vhdl.Type, level byte) string {
	switch t.Kind {
	case vhdl.Array:
		return "(others => " + fill(*t.Element, level) + ")"
	case vhdl.Boolean:
		return strconv.FormatBool(level == '1' || level == 'H')
	}
	return "'" + string(level) + "'"
}

// isWires reports whether fill can give a type a value.
func isWires(t vhdl.Type) bool { return isLevel(t) || t.Kind == vhdl.Array && isWires(*t.Element) }
