package lower

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// toLatin1 returns the characters of s as VHDL has them.
func toLatin1(s string) []byte {
	data := make([]byte, 0, len(s))
	for _, r := range s {
		if r > 0xff {
			data = utf8.AppendRune(data, r)
		} else {
			data = append(data, byte(r))
		}
	}
	return data
}

func fromLatin1(data []byte) string {
	var s strings.Builder
	for _, x := range data {
		s.WriteRune(rune(x))
	}
	return s.String()
}

// bytesAt returns n bytes of the arena, whatever n is.
func (p *Program) bytesAt(addr, n int64) []byte {
	return p.arena.Bytes(addr, ir.BulkLength(ir.OpCopy, n))
}

// text returns a STRING in UTF-8, which it is taken to be in already if it can be.
func (p *Program) text(addr, n int64) string {
	data := p.bytesAt(addr, n)
	if utf8.Valid(data) {
		return string(data)
	}
	return fromLatin1(data)
}

// scalarImage returns 'IMAGE of a value.
func scalarImage(t *tree.Type, x int64) string {
	switch t = t.Base; {
	case t.Kind == tree.Floating:
		return realImage(x)
	case t.Kind == tree.Physical:
		return strconv.FormatInt(x, 10) + " " + t.Units[0].Name
	case x >= 0 && x < int64(len(t.Literals)):
		return t.Literals[x]
	}
	return strconv.FormatInt(x, 10)
}

// realImage gives the shortest literal that reads back as the same value.
func realImage(x int64) string {
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(toReal(x), 'e', -1, 64), "e")
	if !strings.Contains(mantissa, ".") {
		mantissa += ".0"
	}
	if n, _ := strconv.Atoi(exponent); n != 0 {
		return mantissa + "e" + strconv.Itoa(n)
	}
	return mantissa
}

// shown returns a scalar for a message: a physical value in the largest unit that it fills.
func shown(t *tree.Type, x int64) string {
	if t.Kind == tree.Floating {
		s := strconv.FormatFloat(toReal(x), 'g', -1, 64)
		if strings.Contains(s, ".") {
			return s
		} else if !strings.Contains(s, "e") {
			return s + ".0"
		}
	}
	if t.Kind != tree.Physical || x == 0 {
		return scalarImage(t, x)
	}
	best := t.Base.Units[0]
	for _, unit := range t.Base.Units {
		if unit.Value > best.Value && x%unit.Value == 0 {
			best = unit
		}
	}
	return strconv.FormatInt(x/best.Value, 10) + " " + best.Name
}

// Image returns a value as a user would write it, for messages.
func (p *Program) Image(shape *Shape, addr int64) string {
	var parts []string
	switch t := shape.Type; t.Kind {
	case tree.Record:
		for i, field := range shape.Fields {
			parts = append(parts, t.Fields[i].Name+" => "+p.Image(field, addr+shape.Offset(i)))
		}
	case tree.Array:
		const most = 256
		characters := true
		for i := range min(shape.Len(), most) {
			parts = append(parts, p.Image(shape.Elem, addr+i*shape.Elem.bytes))
			characters = characters && parts[i][0] == '\''
		}
		if shape.Len() > most {
			parts = append(parts, "...")
		}
		if characters {
			for i, part := range parts {
				parts[i] = unquoted(part)
			}
			return `"` + strings.Join(parts, "") + `"`
		}
	default:
		return shown(t, ReadScalar(p.arena, t, addr))
	}
	return "(" + strings.Join(parts, ", ") + ")"
}

// unquoted returns what TO_STRING makes of the image of an enumeration literal.
func unquoted(image string) string {
	switch image[0] {
	case '\'':
		return image[1 : len(image)-1]
	case '\\':
		return strings.ReplaceAll(image[1:len(image)-1], `\\`, `\`)
	}
	return image
}

func imageOrString(t *tree.Type, x int64, plain bool) string {
	if plain {
		return unquoted(scalarImage(t, x))
	}
	return scalarImage(t, x)
}

// image builds 'IMAGE or, if plain, TO_STRING of a scalar.
func (c *coder) image(v value, plain bool) value {
	t := v.shape.Type.Base
	if x, ok := v.x.Const(); ok {
		return c.stringValue(imageOrString(t, x, plain))
	}
	room := 32 // for any number
	for _, literal := range t.Literals {
		room = max(room, len(literal))
	}
	if t.Kind == tree.Physical {
		room += len(t.Units[0].Name)
	}
	return c.hostString("image", room, func(p *Program, args []int64) (string, error) {
		return imageOrString(p.numbered[args[0]].(*tree.Type), args[1], args[2] != 0), nil
	}, ir.Int(c.p.number(t)), v.x, ir.Bool(plain))
}

// hostString builds a call of a Go function that makes a STRING of at most room characters.
func (c *coder) hostString(name string, room int, f func(p *Program, args []int64) (string, error), args ...ir.Value) value {
	buffer := c.temporary(ir.Int(room))
	length := c.host(name, 1, func(p *Program, args, results []int64) error {
		s, err := f(p, args[2:])
		data := toLatin1(s)
		if int64(len(data)) > args[1] {
			return hostError("the text would be longer than %d characters, which is the limit", args[1])
		}
		results[0] = int64(copy(p.bytesAt(args[0], args[1]), data))
		return err
	}, append([]ir.Value{buffer, ir.Int(room)}, args...)...)[0]
	return value{shape: c.stringShape(length), x: buffer}
}

// formatReal builds TO_STRING of a real with a number of digits or a format (IEEE 1076-2008, 5.2.6).
func (c *coder) formatReal(k *call) value {
	const room = 1024
	defer c.b.At(c.b.At(c.site(k.span, nil)))
	x, how := k.args[0].x, c.inMemory(k.args[1])
	if !how.isScalar() {
		return c.hostString("format real", room, func(p *Program, args []int64) (string, error) {
			return formatLikeC(fromLatin1(p.bytesAt(args[1], args[2])), toReal(args[0]))
		}, x, how.x, how.length())
	}
	return c.hostString("real digits", room, func(_ *Program, args []int64) (string, error) {
		if args[1] == 0 {
			return realImage(args[0]), nil
		}
		return strconv.FormatFloat(toReal(args[0]), 'f', int(min(args[1], room)), 64), nil
	}, x, how.x)
}

func formatLikeC(format string, x float64) (string, error) {
	m := regexp.MustCompile(`^((?:[^%]|%%)*%[-+ #0]*\d{0,4})(\.\d{0,4})?[lL]?([eEfFgGaA])((?:[^%]|%%)*)$`).FindStringSubmatch(format)
	if m == nil {
		return "", hostError("%q is not a format for one real, such as \"%%8.3f\"", format)
	}
	precision, verb := m[2], strings.NewReplacer("a", "x", "A", "X").Replace(m[3])
	if precision == "" && verb == m[3] {
		precision = ".6"
	}
	return fmt.Sprintf(m[1]+precision+verb+m[4], x), nil
}
