package elab

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/riser-sim/riser/vhdl/internal/kernel"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

var selector = regexp.MustCompile(`^(?:\.([^.(]+)|\(([^)]*)\))`)

// Find returns the signal, element, slice or field at a path such as
// "tb.card.count(3)" or "tb.card.count(7 downto 4)".
func (d *Design) Find(path string) (lower.Part, error) {
	text := strings.ToLower(strings.ReplaceAll(path, " ", ""))
	found, rest := d.signalAt(text)
	if found == nil {
		return lower.Part{}, withHint(fmt.Sprintf("there is no signal %q", path), text, slices.Sorted(maps.Keys(d.signals)))
	}
	part := found.Whole()
	for rest != "" {
		step := selector.FindStringSubmatch(rest)
		if step == nil || !narrow(&part, step[1], step[2]) {
			return lower.Part{}, fmt.Errorf("%s has no part %q", strings.TrimSuffix(text, rest), rest)
		}
		rest = rest[len(step[0]):]
	}
	return part, nil
}

// signalAt returns the signal with the longest name that starts a path, or nil, and the rest of the path.
func (d *Design) signalAt(path string) (*kernel.Signal, string) {
	if d.signals == nil {
		d.signals = map[string]*kernel.Signal{}
		d.Walk(func(_ *Region, s *kernel.Signal) {
			d.signals[strings.ToLower(strings.ReplaceAll(s.Name(), " ", ""))] = s
		})
	}
	for end := len(path); end > 0; end = strings.LastIndexAny(path[:end], ".(") {
		if s := d.signals[path[:end]]; s != nil {
			return s, path[end:]
		}
	}
	return nil, ""
}

// narrow goes to a field or, if that is "", to the element or slice with some indexes.
func narrow(part *lower.Part, field, indexes string) bool {
	shape := part.Shape
	if field != "" {
		i := slices.IndexFunc(shape.Type.Fields, func(f tree.Field) bool { return strings.EqualFold(f.Name, field) })
		if i >= 0 {
			part.Offset, part.Shape = part.Offset+shape.Offset(i), shape.Fields[i]
		}
		return i >= 0
	}
	if element(part, indexes) {
		return true
	}
	if !shape.Type.IsVector() {
		return false
	}
	left, right, found := strings.Cut(indexes, map[bool]string{false: "to", true: "downto"}[shape.Dim(0).Downto])
	first, firstOK := position(shape, 0, left)
	last, lastOK := position(shape, 0, right)
	if !found || !firstOK || !lastOK || first > last {
		return false
	}
	part.Offset, part.Shape = part.Offset+first*shape.Elem.Size(), shape.Slice(first, last)
	return true
}

func element(part *lower.Part, indexes string) bool {
	shape, texts := part.Shape, strings.Split(indexes, ",")
	if len(texts) != len(shape.Type.Indexes) {
		return false
	}
	var offset int64
	for dim, text := range texts {
		n, ok := position(shape, dim, text)
		if !ok {
			return false
		}
		offset = offset*shape.Dim(dim).Len() + n
	}
	part.Offset, part.Shape = part.Offset+offset*shape.Elem.Size(), shape.Elem
	return true
}

// position returns how far an index is from the left of a dimension, and whether it is within that.
func position(shape *lower.Shape, dim int, index string) (int64, bool) {
	value, err := strconv.ParseInt(index, 10, 64)
	if literals := shape.Type.Indexes[dim].Base.Literals; literals != nil {
		value, err = int64(slices.IndexFunc(literals, func(l string) bool { return strings.EqualFold(l, index) })), nil
	}
	r := shape.Dim(dim)
	low, high := r.Limits()
	return max(value-r.Left, r.Left-value), err == nil && low <= value && value <= high
}
