package sem

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// invalid is the type of whatever is in error.
var invalid = func() *tree.Type {
	t := &tree.Type{Named: tree.Named{Name: "?"}}
	t.Base = t
	return t
}()

// bad returns an expression that stands for one in error.
func bad(at spanner) tree.Expr { return &tree.Null{Typed: typed(at, invalid)} }

func isBad(e tree.Expr) bool { return e.Type() == invalid }

// typeInfo is what the checker knows of a base type beyond its tree.
type typeInfo struct {
	operations []*symbol   // the literals, units and predefined operations
	characters *[256]int32 // of a character type: each character's position, or -1
	fields     map[string]int
	weight     int  // how many types it is made of, repeats included
	hasAccess  bool // it or a part of it is an access type
	incomplete bool
	protected  *protectedType
}

func (d *Design) infoOf(t *tree.Type) *typeInfo {
	info := d.types[t.Base]
	if info == nil {
		info = &typeInfo{weight: 1}
		d.types[t.Base] = info
	}
	return info
}

// derive returns a subtype of t to be constrained further.
func derive(t *tree.Type) *tree.Type {
	if t == invalid {
		return t
	}
	sub := *t
	return &sub
}

// sameType reports whether two subtypes have one base type, or either is in error.
func sameType(a, b *tree.Type) bool { return a.Base == b.Base || a == invalid || b == invalid }

func isNumeric(t *tree.Type) bool { return t.Kind == tree.Integer || t.Kind == tree.Floating }

func (d *Design) isCharacterType(t *tree.Type) bool {
	return t.Kind == tree.Enum && d.infoOf(t).characters != nil
}

func (d *Design) isCharacterVector(t *tree.Type) bool {
	return t.IsVector() && d.isCharacterType(t.Elem)
}

// isLogical reports whether t is BIT or BOOLEAN.
func (d *Design) isLogical(t *tree.Type) bool {
	return t.Base == d.Standard.Bit || t.Base == d.Standard.Boolean
}

// isMatchable reports whether t is BIT or STD_ULOGIC.
func (d *Design) isMatchable(t *tree.Type) bool {
	return t.Base == d.Standard.Bit || t.Base == d.stdULogic
}

// isResolved reports whether every scalar of a signal of subtype t is resolved.
func isResolved(t *tree.Type) bool {
	switch {
	case t.Resolution != nil || t == invalid:
		return true
	case t.Kind == tree.Array:
		return isResolved(t.Elem)
	}
	return t.Kind == tree.Record && !slices.ContainsFunc(t.Fields, func(f tree.Field) bool { return !isResolved(f.Type) })
}

// closelyRelated reports whether a value of one type can be converted to another (IEEE 1076-2008, 9.3.6).
func (c *checker) closelyRelated(from, to *tree.Type) bool {
	switch {
	case sameType(from, to) || isNumeric(from) && isNumeric(to):
		return true
	case from.Kind != tree.Array || to.Kind != tree.Array || len(from.Indexes) != len(to.Indexes):
		return false
	case c.rules08:
		return c.closelyRelated(from.Elem, to.Elem)
	}
	return sameType(from.Elem, to.Elem) && slices.EqualFunc(from.Indexes, to.Indexes, c.closelyRelated)
}

func integer(at spanner, t *tree.Type, value int64) *tree.Int {
	return &tree.Int{Typed: typed(at, t), Value: value}
}

func (c *checker) boolean(at spanner, value bool) *tree.Int {
	if value {
		return integer(at, c.Standard.Boolean, 1)
	}
	return integer(at, c.Standard.Boolean, 0)
}

// literalRange returns a range of integers, positions or primary units.
func literalRange(at spanner, t *tree.Type, left, right int64, downto bool) *tree.Range {
	return &tree.Range{Loc: loc(at), Type: t, Left: integer(at, t.Base, left), Right: integer(at, t.Base, right), Downto: downto}
}

// isLiteral reports whether e is a scalar literal.
func isLiteral(e tree.Expr) bool {
	switch e.(type) {
	case *tree.Int, *tree.Real:
		return true
	}
	return false
}

func hasLiteralBounds(r *tree.Range) bool { return r != nil && isLiteral(r.Left) && isLiteral(r.Right) }

// limits returns the low and high bounds of r, which may be nil, if they are integer literals.
func limits(r *tree.Range) (low, high int64, ok bool) {
	if r == nil {
		return 0, 0, false
	}
	return r.Limits()
}

// lengthOf returns the number of values in r, if that is known and is an int64.
func lengthOf(r *tree.Range) (int64, bool) {
	low, high, ok := limits(r)
	if !ok || high < low {
		return 0, ok
	}
	return high - low + 1, high-low >= 0 && high-low < math.MaxInt64
}

// indexRange returns the constraint of one dimension of an array subtype, or nil.
func indexRange(t *tree.Type, dim int) *tree.Range {
	if dim >= len(t.Ranges) {
		return nil
	}
	return t.Ranges[dim]
}

// withRanges returns the subtype of array t with other index ranges, or with none.
func withRanges(t *tree.Type, ranges ...*tree.Range) *tree.Type {
	sub := derive(t)
	sub.Ranges = ranges
	return sub
}

// image returns a discrete or physical value as VHDL writes it.
func image(t *tree.Type, value int64) string {
	switch {
	case t.Kind == tree.Enum && value >= 0 && value < int64(len(t.Literals)):
		return t.Literals[value]
	case t.Kind == tree.Physical && len(t.Units) > 0:
		best := t.Units[0]
		for _, unit := range t.Units {
			if unit.Value > best.Value && value != 0 && value%unit.Value == 0 {
				best = unit
			}
		}
		return fmt.Sprintf("%d %s", value/best.Value, best.Name)
	}
	return strconv.FormatInt(value, 10)
}

// literalImage returns an *tree.Int or a *tree.Real as VHDL writes it.
func literalImage(e tree.Expr) string {
	if n, ok := e.(*tree.Int); ok {
		return image(n.T, n.Value)
	}
	text := strconv.FormatFloat(e.(*tree.Real).Value, 'g', -1, 64)
	if !strings.ContainsAny(text, ".e") {
		text += ".0"
	}
	return text
}

func direction(downto bool) string {
	if downto {
		return "downto"
	}
	return "to"
}

// rangeImage returns a range with literal bounds as VHDL writes it.
func rangeImage(r *tree.Range) string {
	return literalImage(r.Left) + " " + direction(r.Downto) + " " + literalImage(r.Right)
}

// bounds returns the ranges within t that need computing and that no earlier declaration lists.
func (d *Design) bounds(t *tree.Type) []*tree.Range {
	var list []*tree.Range
	var visit func(t *tree.Type)
	add := func(r *tree.Range) {
		if r != nil && !hasLiteralBounds(r) && !d.listed[r] {
			d.listed[r] = true
			list = append(list, r)
		}
	}
	visit = func(t *tree.Type) {
		if t == nil || t.IsScalar() {
			if t != nil {
				add(t.Range)
			}
			return
		}
		if t.Kind != tree.Array {
			if d.listed[t] {
				return
			}
			d.listed[t] = true
		}
		for _, index := range t.Indexes {
			add(index.Range)
		}
		for _, r := range t.Ranges {
			add(r)
		}
		visit(t.Elem)
		for _, f := range t.Fields {
			visit(f.Type)
		}
	}
	visit(t)
	return list
}
