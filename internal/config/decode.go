package config

import (
	"encoding"
	"fmt"
	"math/big"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/riser-sim/riser/internal/suggest"
)

// Aliases can make a small file stand for a huge or an endless one.
const (
	maxValues = 1_000_000
	maxDepth  = 100
)

// maxDigits keeps exact arithmetic on a size cheap.
const maxDigits = 60

type decoder struct{ values, depth int }

// Decode fills the struct that into points to. Fields that the file leaves out
// keep their values, and a key that names no field is an error.
func (f *File) Decode(into any) error {
	return new(decoder).decode(f.root, reflect.ValueOf(into).Elem(), "")
}

// CheckVersion refuses a file whose key "version" names a format after the
// newest. It comes before Decode, which would only find unknown keys.
func (f *File) CheckVersion(newest int) error {
	for i, key := range f.root.keys {
		if value := f.root.items[i]; canonical(key.text) == "version" {
			if version, err := strconv.Atoi(value.text); err != nil || version < 1 || version > newest {
				return value.Errorf("this riser reads such files up to version %d, not version %s", newest, value.text)
			}
		}
	}
	return nil
}

func (d *decoder) decode(n *node, v reflect.Value, tag reflect.StructTag) error {
	if d.values++; d.values > maxValues || d.depth == maxDepth {
		return n.Errorf("there are more than %d values, or they nest more than %d deep", maxValues, maxDepth)
	}
	d.depth++
	defer func() { d.depth-- }()
	_, isText := v.Addr().Interface().(encoding.TextUnmarshaler)
	switch {
	case n.kind == empty:
		return nil
	case v.Kind() == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		return d.decode(n, v.Elem(), tag)
	case v.Kind() == reflect.Slice:
		return d.slice(n, v, tag)
	case v.Kind() == reflect.Map:
		v.Set(reflect.MakeMap(v.Type()))
		return d.entries(n, v, tag)
	case v.Kind() == reflect.Struct && (n.kind != scalar || !isText):
		return d.record(n, v)
	case n.kind != scalar:
		return n.Errorf("expected a single value here")
	}
	if err := setScalar(n, v, tag); err != nil {
		return n.Errorf("%v", err)
	}
	setPlace(n, v)
	return nil
}

func setPlace(n *node, v reflect.Value) {
	if v.Kind() != reflect.Struct {
		return
	}
	for _, f := range v.Fields() {
		if f.Type() == reflect.TypeFor[Place]() {
			f.Set(reflect.ValueOf(n.Place))
		}
	}
}

func (d *decoder) slice(n *node, v reflect.Value, tag reflect.StructTag) error {
	items := n.items
	if n.kind != list {
		items = []*node{n}
	}
	v.Set(reflect.MakeSlice(v.Type(), len(items), len(items)))
	for i, item := range items {
		if item.kind == empty {
			return item.Errorf("this item is empty")
		}
		if err := d.decode(item, v.Index(i), tag); err != nil {
			return err
		}
	}
	return nil
}

// entries adds to a map from a table, from NAME=VALUE, or from a list of those.
func (d *decoder) entries(n *node, m reflect.Value, tag reflect.StructTag) error {
	items := n.items
	if n.kind != list {
		items = []*node{n}
	}
	for _, item := range items {
		keys, values := item.keys, item.items
		if item.kind != table {
			name, value, ok := strings.Cut(item.text, "=")
			if !ok || strings.TrimSpace(name) == "" {
				return item.Errorf("expected NAME=VALUE, not %q", item.text)
			}
			keys = []*node{{Place: item.Place, kind: scalar, text: strings.TrimSpace(name)}}
			values = []*node{{Place: item.Place, kind: scalar, text: value}}
		}
		for i, key := range keys {
			if err := d.entry(key, values[i], m, tag); err != nil {
				return err
			}
		}
	}
	return nil
}

// entry sets one entry of a map. A name that is given again adds to its list.
func (d *decoder) entry(key, value *node, m reflect.Value, tag reflect.StructTag) error {
	if key.kind != scalar || value.kind == empty {
		return key.Errorf("expected a name and its value")
	}
	name, element := reflect.ValueOf(key.text), reflect.New(m.Type().Elem()).Elem()
	if err := d.decode(value, element, tag); err != nil {
		return err
	}
	switch old := m.MapIndex(name); {
	case !old.IsValid():
	case element.Kind() == reflect.Slice:
		element = reflect.AppendSlice(old, element)
	case key.file != nil:
		return key.Errorf("%q is given twice", key.text)
	}
	m.SetMapIndex(name, element)
	return nil
}

func (d *decoder) record(n *node, v reflect.Value) error {
	fields := fieldsOf(v)
	values, err := match(n, fields)
	if err != nil {
		return err
	}
	setPlace(n, v)
	for i, value := range values {
		if value == nil {
			continue
		}
		if err := d.decode(value, fields[i].value, fields[i].tag); err != nil {
			return err
		}
	}
	return nil
}

// match returns the value that a table has for each field, or nil.
func match(n *node, fields []field) ([]*node, error) {
	if n.kind != table && n.kind != empty {
		return nil, n.Errorf("expected keys and values here, such as %q", fields[0].keys[0])
	}
	values := make([]*node, len(fields))
	for k, key := range n.keys {
		switch i := find(fields, canonical(key.text)); {
		case i < 0:
			return nil, key.Errorf("unknown key %q; %s", key.text, Alternatives(canonical(key.text), keysOf(fields)))
		case values[i] != nil:
			return nil, key.Errorf("%q is given twice", key.text)
		default:
			values[i] = n.items[k]
		}
	}
	return values, nil
}

// Alternatives suggests the nearest of some names, or else lists them.
func Alternatives(name string, names []string) string {
	if hint := suggest.Hint(name, names); hint != "" {
		return hint
	}
	return "the choices are " + strings.Join(slices.Compact(slices.Sorted(slices.Values(names))), ", ")
}

func setScalar(n *node, v reflect.Value, tag reflect.StructTag) error {
	if target, ok := v.Addr().Interface().(encoding.TextUnmarshaler); ok {
		return target.UnmarshalText([]byte(n.text))
	}
	word := strings.ToLower(strings.TrimSpace(n.text))
	switch v.Kind() {
	case reflect.String:
		text, err := stringOf(n, word, tag)
		v.SetString(text)
		return err
	case reflect.Bool:
		i := slices.Index([]string{"false", "true", "no", "yes", "off", "on", "0", "1"}, word)
		if i < 0 {
			return fmt.Errorf("%q is neither true nor false", n.text)
		}
		v.SetBool(i%2 == 1)
		return nil
	case reflect.Float64:
		number, err := strconv.ParseFloat(word, 64)
		if err != nil {
			return fmt.Errorf("%q is not a number", n.text)
		}
		v.SetFloat(number)
		return nil
	}
	return setInteger(n.text, word, v, tag)
}

func stringOf(n *node, word string, tag reflect.StructTag) (string, error) {
	if choices, ok := tag.Lookup("of"); ok {
		names := strings.Split(choices, ",")
		if !slices.Contains(names, word) {
			return "", fmt.Errorf("%q is not allowed; %s", n.text, Alternatives(word, names))
		}
		return word, nil
	}
	as := tag.Get("as")
	if n.file == nil || n.text == "" || filepath.IsAbs(n.text) || as != "path" && as != "card" {
		return n.text, nil
	}
	path := filepath.Join(filepath.Dir(n.file.Path), n.text)
	if as == "card" && !strings.ContainsAny(n.text, "./") && (!exists(path) || slices.Contains(n.file.Names, word)) {
		return n.text, nil
	}
	if as == "card" && !strings.ContainsAny(path, "./") {
		path = "./" + path
	}
	return path, nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

var (
	sizeSyntax = regexp.MustCompile(`^(\d+(?:\.\d+)?)\s*(?:([kmgt])(?:i?b)?|(b))?$`)

	// A leading zero alone does not make a number octal.
	leadingZeros = regexp.MustCompile(`^([-+]?)0+(\d)`)
)

func setInteger(text, word string, v reflect.Value, tag reflect.StructTag) error {
	var number *big.Int
	if tag.Get("as") == "size" {
		parts := sizeSyntax.FindStringSubmatch(word)
		if parts == nil || len(parts[1]) > maxDigits {
			return fmt.Errorf("%q is not a size: give a number of MiB, or a number and a unit, as in 512MiB or 2G", text)
		}
		size, _ := new(big.Rat).SetString(parts[1])
		size.Mul(size, big.NewRat(1<<map[string]int{"b": 0, "k": 10, "": 20, "m": 20, "g": 30, "t": 40}[parts[2]+parts[3]], 1))
		if number = new(big.Int).Quo(size.Num(), size.Denom()); number.Sign() == 0 {
			return fmt.Errorf("%q is no size at all", text)
		}
	} else if number, _ = new(big.Int).SetString(leadingZeros.ReplaceAllString(word, "$1$2"), 0); number == nil {
		return fmt.Errorf("%q is not a whole number", text)
	}
	switch {
	case v.CanInt() && number.IsInt64() && !v.OverflowInt(number.Int64()):
		v.SetInt(number.Int64())
	case v.CanUint() && number.IsUint64() && !v.OverflowUint(number.Uint64()):
		v.SetUint(number.Uint64())
	default:
		return fmt.Errorf("%s is out of range", text)
	}
	return nil
}
