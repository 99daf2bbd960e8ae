package wave

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/riser-sim/riser/vhdl/internal/kernel"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// format is how a value is written.
type format uint8

const (
	composite format = iota
	logic
	bits
	integer
	float
	literal
	characters
)

func inStandard(t *tree.Type, name string) bool {
	return t.Base.Name == name && kernel.InPackage(t.Base, "standard")
}

func formatOf(t *tree.Type) format {
	scalar := t
	if t.IsVector() {
		scalar = t.Elem
	}
	switch {
	case kernel.IsLogic(scalar):
		return logic
	case inStandard(scalar, "bit") || inStandard(scalar, "boolean"):
		return bits
	case inStandard(scalar, "character"):
		return characters
	case t.IsComposite():
		return composite
	case t.Kind == tree.Enum:
		return literal
	case t.Kind == tree.Floating:
		return float
	}
	return integer
}

// text writes without looking at the error, which the buffer keeps.
func (w *Writer) text(s string) { _, _ = w.out.WriteString(s) }

func (w *Writer) header(resolution int64, omitted []string) {
	unit := "ps"
	if resolution == 1 {
		unit = "fs"
	}
	w.text("$version riser $end\n$timescale 1 " + unit + " $end\n")
	for _, path := range omitted {
		w.text("$comment " + word(path) + " is left out for its size $end\n")
	}
}

// word returns a name with nothing in it that ends or changes a declaration.
func word(name string) string {
	return strings.Map(func(r rune) rune {
		if r <= ' ' || r > '~' || strings.ContainsRune(`$[]\`, r) {
			return '_'
		}
		return r
	}, name)
}

// enter closes and opens scopes until those of a path are open.
func (w *Writer) enter(scope []string) {
	common := 0
	for common < min(len(scope), len(w.scope)) && scope[common] == w.scope[common] {
		common++
	}
	w.text(strings.Repeat("$upscope $end\n", len(w.scope)-common))
	for _, label := range scope[common:] {
		w.text("$scope module " + word(label) + " $end\n")
	}
	w.scope = scope
}

// declare writes the declaration of a leaf, and returns its variable if that is new.
func (w *Writer) declare(l leaf) (added *variable) {
	key := variableKey{l.addr, l.shape.Size(), formatOf(l.shape.Type)}
	if w.variables[key] == nil {
		added = &variable{variableKey: key, code: code(len(w.variables)), shape: l.shape}
		w.variables[key] = added
	}
	kind, width, name := "string", int64(1), word(l.name)
	switch key.format {
	case logic, bits:
		if kind, width = "reg", key.size; l.shape.Type.Kind == tree.Array {
			name += fmt.Sprintf(" [%d:%d]", l.shape.Dim(0).Left, l.shape.Dim(0).Right)
		}
	case integer:
		kind, width = "integer", 8*key.size
	case float:
		kind, width = "real", 64
	}
	w.enter(l.scope)
	w.text(fmt.Sprintf("$var %s %d %s %s $end\n", kind, width, w.variables[key].code, name))
	return added
}

// code returns identifier code n, made of the printable characters after '$'.
func code(n int) string {
	const first, count = '%', '~' - '%' + 1
	if n < count {
		return string(rune(first + n))
	}
	return code(n/count-1) + code(n%count)
}

func (w *Writer) stamp(now int64) {
	if !w.begun || now > w.time {
		w.line = append(strconv.AppendInt(append(w.line[:0], '#'), now, 10), '\n')
		_, _ = w.out.Write(w.line)
		w.time = now
	}
}

func (w *Writer) values() {
	for _, v := range w.changed {
		w.line = append(append(w.appendValue(w.line[:0], v), v.code...), '\n')
		_, _ = w.out.Write(w.line)
	}
	w.changed = w.changed[:0]
}

func (w *Writer) appendValue(line []byte, v *variable) []byte {
	switch v.format {
	case logic:
		return appendBits(line, v.last, "UX01ZWLH-")
	case bits:
		return appendBits(line, v.last, "01")
	case characters:
		return append(appendEscaped(append(line, 's'), v.last), ' ')
	}
	value := lower.ReadScalar(w.arena, v.shape.Type, v.addr)
	switch v.format {
	case literal:
		line = appendEscaped(append(line, 's'), []byte(kernel.DiscreteImage(v.shape.Type, value)))
	case float:
		line = strconv.AppendFloat(append(line, 'r'), math.Float64frombits(uint64(value)), 'g', -1, 64)
	default:
		line = strconv.AppendUint(append(line, 'b'), uint64(value)&(math.MaxUint64>>(64-8*v.size)), 2)
	}
	return append(line, ' ')
}

func appendBits(line, value []byte, letters string) []byte {
	if len(value) == 1 {
		return append(line, letters[value[0]])
	}
	line = append(line, 'b')
	for _, x := range value {
		line = append(line, letters[x])
	}
	return append(line, ' ')
}

// appendEscaped writes blanks and controls in octal, as GTKWave reads them.
func appendEscaped(line, text []byte) []byte {
	for _, c := range text {
		if c <= ' ' || c > '~' || c == '\\' {
			line = fmt.Appendf(line, `\%03o`, c)
		} else {
			line = append(line, c)
		}
	}
	return line
}
