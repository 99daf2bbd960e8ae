package kernel

import (
	"cmp"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/lower"
)

// span is the bytes from lo up to but not including hi.
type span struct{ lo, hi int64 }

func (s span) size() int64          { return s.hi - s.lo }
func (s span) empty() bool          { return s.hi <= s.lo }
func (s span) shift(n int64) span   { return span{s.lo + n, s.hi + n} }
func (s span) clip(t span) span     { return span{max(s.lo, t.lo), min(s.hi, t.hi)} }
func (s span) hull(t span) span     { return span{min(s.lo, t.lo), max(s.hi, t.hi)} }
func (s span) overlaps(t span) bool { return !s.clip(t).empty() }
func (s span) covers(t span) bool   { return s.lo <= t.lo && t.hi <= s.hi }

func compareSpans(s, t span) int { return cmp.Or(cmp.Compare(s.lo, t.lo), cmp.Compare(s.hi, t.hi)) }

// union sorts spans in place, and joins those that overlap or touch.
func union(spans []span) []span {
	slices.SortFunc(spans, compareSpans)
	joined := spans[:0]
	for _, s := range spans {
		if last := len(joined) - 1; last >= 0 && s.lo <= joined[last].hi {
			joined[last] = joined[last].hull(s)
		} else {
			joined = append(joined, s)
		}
	}
	return joined
}

// within reports whether s lies in one span of a union.
func (s span) within(spans []span) bool {
	i, _ := slices.BinarySearchFunc(spans, s.hi, func(t span, hi int64) int { return cmp.Compare(t.hi, hi) })
	return i < len(spans) && spans[i].covers(s)
}

// pieces returns the spans between cuts, which it sorts in place.
func pieces(cuts []int64) []span {
	slices.Sort(cuts)
	cuts = slices.Compact(cuts)
	spans := make([]span, 0, len(cuts))
	for i := 1; i < len(cuts); i++ {
		spans = append(spans, span{cuts[i-1], cuts[i]})
	}
	return spans
}

// meets builds whether the size bytes from offset have any in s.
func (s span) meets(b *ir.Builder, offset, size ir.Value) ir.Value {
	return b.Lt(b.Max(offset, ir.Int(s.lo)), b.Min(b.Add(offset, size), ir.Int(s.hi)))
}

// A part is a span of a signal.
type part struct {
	signal *Signal
	span
}

func compareParts(p, q part) int {
	return cmp.Or(cmp.Compare(p.signal.id, q.signal.id), compareSpans(p.span, q.span))
}

func partOf(p lower.Part) part {
	return part{p.Signal.(*Signal), span{p.Offset, p.Offset + p.Shape.Size()}}
}

// extent returns all that a place may be, and whether it is exactly that.
func extent(p lower.Place) (part, bool) {
	offset, fixedOffset := p.Offset.Const()
	size, fixedSize := p.Size.Const()
	if fixedOffset && fixedSize {
		return part{p.Signal.(*Signal), span{offset, offset + size}}, true
	}
	return part{p.Signal.(*Signal), span{p.Lo, p.Hi}}, false
}

// PlaceOf returns a part of a signal as a place.
func PlaceOf(p lower.Part) lower.Place {
	size := p.Shape.Size()
	return lower.Place{Signal: p.Signal, Offset: ir.Int(p.Offset), Size: ir.Int(size), Shape: p.Shape, Lo: p.Offset, Hi: p.Offset + size}
}
