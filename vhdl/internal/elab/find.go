package elab

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/riser-sim/riser/vhdl/internal/kernel"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

var selector = regexp.MustCompile(`^(?:\.([^.(]+)|\(([^)]*)\))`)

// Find returns the signal, element or field at a path such as "tb.card.count(3)".
func (d *Design) Find(path string) (lower.Part, error) {
	text := strings.ToLower(strings.ReplaceAll(path, " ", ""))
	var found *kernel.Signal
	var known []string
	rest := text
	d.Walk(func(_ *Region, s *kernel.Signal) {
		name := s.Name()
		known = append(known, name)
		if after, ok := strings.CutPrefix(text, strings.ToLower(name)); ok && (after == "" || after[0] == '.' || after[0] == '(') {
			found, rest = s, after
		}
	})
	if found == nil {
		return lower.Part{}, withHint(fmt.Sprintf("there is no signal %q", path), text, known)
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

// narrow goes to a field or, if that is "", to the element with some indexes.
func narrow(part *lower.Part, field, indexes string) bool {
	shape := part.Shape
	if field != "" {
		i := slices.IndexFunc(shape.Type.Fields, func(f tree.Field) bool { return strings.EqualFold(f.Name, field) })
		if i >= 0 {
			part.Offset, part.Shape = part.Offset+shape.Offset(i), shape.Fields[i]
		}
		return i >= 0
	}
	texts := strings.Split(indexes, ",")
	if len(texts) != len(shape.Type.Indexes) {
		return false
	}
	var position int64
	for dim, text := range texts {
		value, err := strconv.ParseInt(text, 10, 64)
		if literals := shape.Type.Indexes[dim].Base.Literals; literals != nil {
			value, err = int64(slices.IndexFunc(literals, func(l string) bool { return strings.EqualFold(l, text) })), nil
		}
		r := shape.Dim(dim)
		if low, high := r.Limits(); err != nil || value < low || value > high {
			return false
		}
		position = position*r.Len() + max(value-r.Left, r.Left-value)
	}
	part.Offset, part.Shape = part.Offset+position*shape.Elem.Size(), shape.Elem
	return true
}
