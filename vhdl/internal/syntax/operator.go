package syntax

import "strings"

// operatorSymbol returns the designator for the contents of a string literal, and whether it is an operator.
func operatorSymbol(value string) (string, bool) {
	switch value = strings.ToLower(value); value {
	case "and", "or", "nand", "nor", "xor", "xnor", "not", "abs", "mod", "rem",
		"sll", "srl", "sla", "sra", "rol", "ror", "+", "-", "&", "*", "/", "**",
		"=", "/=", "<", "<=", ">", ">=", "?=", "?/=", "?<", "?<=", "?>", "?>=", "??":
		return `"` + value + `"`, true
	}
	return `"` + value + `"`, false
}
