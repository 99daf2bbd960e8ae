package skip

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

// form is how a number lies in memory.
type form uint8

const (
	word   form = iota // in bytes, the lowest first
	vector             // in the low bits of bytes, the highest first; their other bits are steady
)

// number returns the number that data holds.
func (f form) number(data []byte) (n int64) {
	if f == vector {
		return ir.Pack(data)
	}
	if len(data) == 8 {
		return int64(binary.LittleEndian.Uint64(data))
	}
	for _, x := range slices.Backward(data) {
		n = n<<8 | int64(x)
	}
	return n
}

// put is the inverse of number.
func (f form) put(data []byte, n int64) {
	if f == word && len(data) == 8 {
		binary.LittleEndian.PutUint64(data, uint64(n))
		return
	}
	for i := range data {
		if f == vector {
			data[i] = data[i]&^1 | byte(n>>(len(data)-1-i)&1)
		} else {
			data[i] = byte(n >> (8 * i))
		}
	}
}

// bits returns how many bits of a number lie in size bytes.
func (f form) bits(size int) int {
	if f == vector {
		return size
	}
	return 8 * size
}

// next returns the tag of the byte after one with tag g, in the same number.
func (f form) next(g tag) tag { return tag{g.term, g.index + 1 - 2*uint32(f)} }

// term is a value that has been stored. While cells are learnt only the form
// matters, and there is one term for each.
type term struct {
	value
	form form
}

// terms holds what tags refer to. Entry 0 is unused.
type terms []term

func (ts *terms) reset() {
	*ts = append((*ts)[:0], term{}, term{steady(0), word}, term{steady(0), vector})
}

// tag returns the tags of a value stored in size bytes, in the memory of buffer.
func (ts *terms) tag(buffer []tag, v value, f form, size int, learning bool) []tag {
	g := tag{1 + int32(f), uint32(size-1) * uint32(f)}
	if !learning {
		if v.isSteady() {
			return append(buffer[:0], make([]tag, size)...)
		}
		g.term, *ts = int32(len(*ts)), append(*ts, term{v, f})
	}
	for buffer = buffer[:0]; len(buffer) < size; g = f.next(g) {
		buffer = append(buffer, g)
	}
	return buffer
}

// span is some bytes as they are in period 0, and their tags.
type span struct {
	data []byte
	tags []tag
}

func (s span) cut(n int) (head, tail span) {
	return span{s.data[:n], s.tags[:n]}, span{s.data[n:], s.tags[n:]}
}

func allSteady(tags []tag) bool {
	for _, g := range tags {
		if g.term != 0 {
			return false
		}
	}
	return true
}

// longestRun is the most bytes that a number can lie in.
const longestRun = 64

// run returns how many of the first bytes are steady, or parts of one number.
func (ts terms) run(tags []tag) int {
	n, g := 1, tags[0]
	for ; n < len(tags); n++ {
		if g.term != 0 {
			g = ts[g.term].form.next(g)
		}
		if tags[n] != g {
			break
		}
	}
	return n
}

// holds reports whether a run is steady or has the given form.
func (ts terms) holds(run span, f form) bool {
	return run.tags[0].term == 0 || ts[run.tags[0].term].form == f
}

// number returns what a run holds, taken in a form. It follows a line only in its own.
func (ts terms) number(run span, f form) value {
	g, size := run.tags[0], len(run.tags)
	if g.term == 0 {
		return steady(f.number(run.data))
	}
	t := &ts[g.term]
	lowest := t.form.bits(int(min(g.index, run.tags[size-1].index)))
	v := t.field(lowest, t.form.bits(size))
	if t.form != f {
		return steadyUntil(f.number(run.data), v.unchanged())
	}
	return v
}

// unchanged returns for how many periods a run stays as it is.
func (ts terms) unchanged(run span) int64 {
	if run.tags[0].term == 0 {
		return forever
	}
	return ts.number(run, ts[run.tags[0].term].form).unchanged()
}

// gather returns the number that s holds in a form.
func (ts terms) gather(s span, f form) value {
	sum, before := steady(0), 0
	for len(s.tags) > 0 {
		var run span
		run, s = s.cut(ts.run(s.tags))
		below := before
		if f == vector {
			below = len(s.tags)
		}
		sum = sum.plus(1<<f.bits(below), ts.number(run, f))
		before += len(run.tags)
	}
	return sum
}

// equal returns whether two spans of one length are the same, as 1 or 0.
func (ts terms) equal(a, b span) value {
	sameUntil, differUntil := int64(forever), int64(0)
	for len(a.tags) > 0 {
		var x, y span
		n := ts.run(b.tags[:ts.run(a.tags[:min(len(a.tags), longestRun)])])
		x, a = a.cut(n)
		y, b = b.cut(n)
		if differs := ts.differ(x, y); differs.base != 0 {
			differUntil = max(differUntil, differs.until)
		} else {
			sameUntil = min(sameUntil, differs.until)
		}
	}
	if differUntil > 0 {
		return steadyUntil(0, differUntil)
	}
	return steadyUntil(1, sameUntil)
}

// differ returns whether two runs of one length differ.
func (ts terms) differ(x, y span) value {
	f := ts[max(x.tags[0].term, y.tags[0].term)].form
	if x.tags[0].term|y.tags[0].term == 0 || !ts.holds(x, f) || !ts.holds(y, f) {
		return steadyUntil(ir.Truth(!bytes.Equal(x.data, y.data)), min(ts.unchanged(x), ts.unchanged(y)))
	}
	if f == vector && !slices.EqualFunc(x.data, y.data, func(p, q byte) bool { return p^q < 2 }) {
		return steady(1)
	}
	return ts.number(x, f).plus(-1, ts.number(y, f)).field(0, f.bits(len(x.tags))).nonzero()
}

// binary returns for how many periods OpBinary gives the same result for s.
func (ts terms) binary(s span) int64 {
	until := int64(forever)
	for len(s.tags) > 0 {
		var run span
		if run, s = s.cut(ts.run(s.tags)); !ts.holds(run, vector) {
			until = min(until, ts.unchanged(run))
		}
	}
	return until
}
