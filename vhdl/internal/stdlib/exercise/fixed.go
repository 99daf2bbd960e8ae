package exercise

import (
	"fmt"
	"strings"
)

const fixedPackage = "fixed_pkg"

func isFixed(mark string) bool { return strings.HasSuffix(mark, "fixed") }

// leavesOutFixed names the functions that fail on most random operands.
func (f function) leavesOutFixed() bool {
	last := f.params[len(f.params)-1]
	return f.params[0].mark == "string" || f.is("/", "rem", "mod") && !isFixed(last.mark) ||
		f.is("scalb") && last.mark == "signed" || f.params[0].mark == "std_ulogic_vector" && isFixed(last.mark)
}

// mayCutFixed names the functions through which GHDL lets some elements of an
// unknown number pass, where ours give all 'X'.
func (f function) mayCutFixed() bool {
	return f.is("resize", "rem", "mod", "remainder", "modulo", "to_ufixed", "to_sfixed", "to_unsigned", "to_signed")
}

// fixedRange returns a range that mostly holds the point. Operands that must match get the same one.
func (w *writer) fixedRange(f function, size string) string {
	whole := w.random.IntN(8) - 1
	if f.needsEqualLengths() || f.is("std_match") {
		whole = 2
	} else if f.mayCutFixed() {
		whole &= 1 // GHDL rounds a negative number that is far below the last place to -1, not 0
	}
	return fmt.Sprintf("%[1]d + %[2]s / 2 downto %[1]d + %[2]s / 2 - %[2]s + 1", whole, size)
}

// fixedOperand returns an operand of a kind that only the fixed-point package has.
func (w *writer) fixedOperand(f function, p parameter) (operand, bool) {
	among := func(choices ...any) (operand, bool) {
		return operand{actual: fmt.Sprint(choices[w.random.IntN(len(choices))])}, true
	}
	fromVector := f.params[0].mark == "std_ulogic_vector"
	switch name := strings.TrimSuffix(p.name, "2"); {
	case name == "left_index" && fromVector:
		return among("arg'length - 3")
	case name == "right_index" && fromVector:
		return among(-2)
	case name == "width" && fromVector:
		return among("arg'length")
	case name == "left_index" || name == "width":
		return among(2, 3, 5, 12)
	case name == "right_index":
		return among(1, 0, -1, -3, -9)
	case name == "fraction" || name == "guard_bits" || name == "n":
		return among(0, 1, 3, 4)
	case name == "operation":
		return among("'+'", "'-'", "'*'", "'/'", "'1'", "'M'", "'R'", "'a'", "'N'", "'X'")
	case p.mark == "real":
		low := "-9999"
		if f.result == "ufixed" || strings.Contains(f.String(), "ufixed") {
			low = "0"
		}
		return operand{
			declaration: fmt.Sprintf("variable %s : real; variable scaled : integer;", p.name), actual: p.name,
			draw: fmt.Sprintf("draw(g, scaled, %s, 9999); %s := real(scaled) / 96.0;", low, p.name),
		}, true
	}
	return operand{}, false
}
