package sem

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// piece is the steps from an object to a part of it.
type piece struct {
	steps []tree.Expr
	at    spanner
}

func pieceOf(name tree.Expr) piece {
	p := piece{at: name}
	for ; tree.Prefix(name) != nil; name = tree.Prefix(name) {
		// What is taken from a slice is as well taken from the whole.
		if _, isSlice := name.(*tree.Slice); !isSlice || p.steps == nil {
			p.steps = append(p.steps, name)
		}
	}
	slices.Reverse(p.steps)
	return p
}

// checkParts checks that the parts of a formal are each associated once.
func (c *checker) checkParts(group []*tree.Association) {
	var pieces []piece
	for _, a := range group {
		if isBad(a.Part) {
			return
		}
		pieces = append(pieces, pieceOf(a.Part))
	}
	formal := group[0].Formal
	switch repeated, complete := tile(formal.Type, pieces); {
	case repeated != nil:
		c.errorf(repeated, "this part of %s is associated twice", describeObject(formal)).Cite("6.5.7.1")
	case !complete && formal.Role == tree.Port && (formal.Mode != syntax.In || formal.Init != nil):
		c.tolerate(group[0], "some parts of %s are not associated", describeObject(formal)).Cite("6.5.7.1")
	case !complete:
		c.errorf(group[0], "some parts of %s are not associated", describeObject(formal)).Cite("6.5.7.1")
	}
}

// tile returns a piece of an object of subtype t that overlaps another, or else
// whether the pieces cover the object. What is not known is taken to be right.
func tile(t *tree.Type, pieces []piece) (repeated spanner, complete bool) {
	var cells []interval
	inner := map[int64][]piece{}
	for _, p := range pieces {
		if len(p.steps) == 0 {
			if len(pieces) > 1 {
				return pieces[1].at, true
			}
			return nil, true
		}
		cell, ok := cellOf(t, p.steps[0])
		if cell.at = p.at; !ok {
			return nil, true
		}
		if len(p.steps) > 1 {
			if inner[cell.low] = append(inner[cell.low], piece{p.steps[1:], p.at}); len(inner[cell.low]) > 1 {
				continue
			}
		}
		if cell.low <= cell.high {
			cells = append(cells, cell)
		}
	}
	if _, later, found := overlap(cells); found {
		return later.at, true
	}
	complete = coversAll(t, cells)
	for _, cell := range cells {
		if parts := inner[cell.low]; parts != nil {
			element := t.Elem
			if t.Kind == tree.Record {
				element = t.Fields[cell.low].Type
			}
			repeated, whole := tile(element, parts)
			if repeated != nil {
				return repeated, true
			}
			complete = complete && whole
		}
	}
	return nil, complete
}

// cellOf numbers the fields or elements of subtype t that one step takes.
func cellOf(t *tree.Type, step tree.Expr) (interval, bool) {
	switch step := step.(type) {
	case *tree.Select:
		return interval{low: int64(step.Field), high: int64(step.Field)}, true
	case *tree.Slice:
		return choiceInterval(tree.Choice{Range: step.Range})
	}
	indexes := step.(*tree.Index).Indexes
	if len(indexes) == 1 {
		return choiceInterval(tree.Choice{Value: indexes[0]})
	}
	var number int64
	for dim, index := range indexes {
		n, ok := index.(*tree.Int)
		if !ok {
			return interval{}, false
		}
		offset, ok := offsetIn(indexRange(t, dim), n.Value)
		if !ok {
			return interval{}, false
		}
		length, _ := lengthOf(t.Ranges[dim])
		number = number*length + offset
	}
	return interval{low: number, high: number}, true
}

func coversAll(t *tree.Type, cells []interval) bool {
	if t.Kind == tree.Record || len(cells) == 0 {
		return len(cells) == len(t.Fields)
	}
	if !t.IsVector() {
		total := int64(1)
		for _, r := range t.Ranges {
			length, _ := lengthOf(r)
			total *= length
		}
		return total == int64(len(cells))
	}
	low, high, ok := limits(indexRange(t, 0))
	if !ok {
		low, high = cells[0].low, cells[len(cells)-1].high
	}
	return gaps(cells, low, high, t.Indexes[0]) == ""
}
