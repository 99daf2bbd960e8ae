package exercise

import (
	"fmt"
	"slices"
	"strings"
)

func isVector(mark string) bool {
	return strings.HasSuffix(mark, "_vector") || strings.HasSuffix(mark, "signed") || isFixed(mark)
}

func (f function) is(names ...string) bool { return slices.Contains(names, strings.Trim(f.name, `"`)) }

func (f function) needsEqualLengths() bool { return f.is("and", "nand", "or", "nor", "xor", "xnor") }

func (w *writer) isSynopsys() bool {
	return strings.HasPrefix(w.Package, "std_logic_") && w.Package != "std_logic_1164"
}

// lengthLimits leaves out the lengths for which a function fails.
func (w *writer) lengthLimits(f function) (shortest, longest int) {
	if w.Package == fixedPackage {
		return 1, 24
	}
	longest = 140
	if f.is("to_integer", "conv_integer") {
		longest = 31
	}
	hasElement := slices.ContainsFunc(f.params, func(p parameter) bool { return p.mark == "std_ulogic" || p.mark == "bit" })
	if w.isSynopsys() && w.Package != "std_logic_misc" || hasElement && f.is("+", "-") ||
		f.is("rem", "mod", "to_ostring", "to_hstring") || w.Package == "std_logic_1164" && f.is("rol", "ror") {
		shortest = 1
	}
	if f.is("rem") && !isVector(f.params[0].mark) {
		shortest = 32 // GHDL fails if the integer is the wider operand
	}
	return shortest, longest
}

// comparesBounds is false where GHDL's result has other bounds than the
// length-1 downto 0 that the standard gives it.
func (w *writer) comparesBounds(f function) bool {
	if strings.HasPrefix(w.Package, "numeric_") && f.needsEqualLengths() && len(f.params) == 2 {
		return f.params[0].mark == f.params[1].mark
	}
	return f.params[0].mark != "signed" || w.isSynopsys() || !f.is("shift_right", "sra", "sla")
}

func (w *writer) qualify(mark string) string {
	switch {
	case strings.HasSuffix(mark, "_style_type"):
		return "ieee.fixed_float_types." + mark
	case strings.HasSuffix(mark, "signed") && w.Package == fixedPackage:
		return "ieee.numeric_std." + mark
	case strings.HasSuffix(mark, "signed") || isFixed(mark) || mark == "strength" || mark == "small_int":
		return "ieee." + w.Package + "." + mark
	}
	return mark
}

func (w *writer) holdsBits(mark string) bool {
	return mark == "bit_vector" || mark == "bit" || w.Package == "numeric_bit" && isVector(mark)
}

// put returns the statements that print a value.
func (w *writer) put(mark, value string) string {
	bits := "std_ulogic_vector(" + value + ")"
	switch {
	case mark == "string":
		return fmt.Sprintf("put(g, %s);", value)
	case !isVector(mark):
		return fmt.Sprintf("put(g, %s'image(%s));", w.qualify(mark), value)
	case isFixed(mark):
		bits = "ieee.fixed_pkg.to_sulv(" + value + ")"
	case w.holdsBits(mark):
		bits = "to_stdulogicvector(bit_vector(" + value + "))"
	}
	return fmt.Sprintf("g.size := %s'length; g.bits(1 to %[1]s'length) := %s; put_bits(g);", value, bits)
}

// operand is the VHDL that makes one actual.
type operand struct{ declaration, draw, actual string }

func (w *writer) operand(f function, p parameter, size string) operand {
	if o, ok := w.fixedOperand(f, p); ok {
		return o
	}
	isDivisor := p.name == "r" && f.is("/", "rem", "mod", "divide", "remainder", "modulo") || f.is("reciprocal")
	o := operand{declaration: fmt.Sprintf("variable %s : %s;", p.name, w.qualify(p.mark)), actual: p.name}
	switch {
	case isVector(p.mark):
		return w.vector(f, p, size, isDivisor)
	case p.name == "size" || p.name == "new_size":
		return operand{actual: size}
	case p.mark == "integer" || p.mark == "natural":
		low, high := "-integer'high", "integer'high"
		if p.name == "count" || f.is("sll", "srl", "rol", "ror") {
			low, high = "-150", "150"
		}
		if p.mark == "natural" {
			low = "0"
		}
		o.draw = fmt.Sprintf("draw(g, %s, %s, %s);", p.name, low, high)
		if isDivisor {
			o.draw += " if r = 0 then r := 1; end if;"
		}
	default:
		o.declaration += fmt.Sprintf(" variable %s_at : natural;", p.name)
		o.draw = fmt.Sprintf("draw(g, %[1]s'pos(%[1]s'high) + 1, %[2]s_at); %[2]s := %[1]s'val(%[2]s_at);", w.qualify(p.mark), p.name)
	}
	return o
}

func (w *writer) vector(f function, p parameter, size string, isDivisor bool) operand {
	if p.name == "count" {
		size = fmt.Sprintf("(1 + %s mod 9)", size)
	}
	alphabet, value := 9, "g.bits(1 to "+size+")"
	if w.holdsBits(p.mark) {
		alphabet, value = 2, "to_bitvector("+value+")"
	} else if w.Package == fixedPackage && f.mayCutFixed() {
		alphabet = 2
	} else if f.is("mod") && p.mark == "signed" {
		alphabet = 6 // GHDL takes a sign of 'H' for '0'
	} else if f.is("?<", "?<=", "?>", "?>=") {
		alphabet = 8 // they refuse '-'
	}
	ranges := []string{"%s - 1 downto 0", "%s + 4 downto 5", "2 to %s + 1"}
	bounds := fmt.Sprintf(ranges[w.random.IntN(len(ranges))], size)
	if isFixed(p.mark) {
		bounds = w.fixedRange(f, size)
	}
	o := operand{actual: p.name, draw: fmt.Sprintf("g.size := %s; draw_bits(g, %d);", size, alphabet)}
	o.declaration = fmt.Sprintf("variable %s : %s(%s);", p.name, w.qualify(p.mark), bounds)
	if isDivisor {
		o.draw += " g.bits(1 + (g.seed mod 2) * abs (g.size - 1)) := '1';"
	}
	o.declaration += fmt.Sprintf(" subtype %s_subtype is %s(%[1]s'range);", p.name, w.qualify(p.mark))
	o.draw += fmt.Sprintf(" %s := %[1]s_subtype(%s);", p.name, value)
	return o
}
