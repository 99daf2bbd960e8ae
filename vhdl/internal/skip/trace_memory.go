package skip

import (
	"encoding/binary"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

// loaded is the tags of the bytes in a register. With them a short vector or
// record can be moved and compared as one word, and still be followed.
type loaded struct {
	size int
	tags [8]tag
}

func (t *tracer) address(v value, offset int32) int64 {
	return int64(uint32(t.fixed(v) + int64(offset)))
}

// peek returns n bytes, with their tags in one of the tracer's buffers.
func (t *tracer) peek(buffer int, addr, n int64) span {
	t.tags[buffer] = t.memory.read(t.tags[buffer], addr, n)
	return span{t.module.Arena.Mem[addr : addr+n], t.tags[buffer]}
}

// read is peek for an operand of the instruction.
func (t *tracer) read(buffer int, addr, n int64) span {
	s := t.peek(buffer, addr, n)
	if !t.memory.learning {
		var last int32
		for _, g := range s.tags {
			if g.term != last {
				last = g.term
				t.meet(t.terms[last].class)
			}
		}
	}
	return s
}

// write tags size bytes as holding v.
func (t *tracer) write(addr int64, v value, f form, size int) {
	t.tags[0] = t.terms.tag(t.tags[0], t.result(v), f, size, t.memory.learning)
	t.memory.write(addr, t.tags[0])
}

// loadSteady carries out a load whose bytes need not be followed, and reports whether it was one.
func (t *tracer) loadSteady(f *frame, in *ir.Instr, addr int64) bool {
	if addr%pageSize+int64(in.Size) > pageSize || t.ignored.holds(addr) {
		return false
	}
	p, tags, mask := t.memory.part(addr, int64(in.Size))
	if t.memory.learning && f.copied[in.Dst] || !t.memory.learning && !allSteady(tags) {
		return false
	}
	p.live |= mask &^ p.written
	*f.slot(in.Dst) = slot{n: t.module.Arena.Load(int(in.Size), addr)}
	return true
}

func (t *tracer) load(in *ir.Instr, addr int64) value {
	if t.ignored.holds(addr) {
		return steady(0)
	}
	size := int(in.Size)
	s, v := t.read(0, addr, int64(size)), steady(t.module.Arena.Load(size, addr))
	followed := !allSteady(s.tags)
	if followed && !t.memory.learning {
		v = t.terms.gather(s, word)
	}
	if in.Op == ir.OpLoadSigned {
		v, followed = v.signedField(8*size), t.memory.learning
	}
	if followed {
		t.loaded = append(t.loaded, loaded{size: size})
		copy(t.loaded[len(t.loaded)-1].tags[:], s.tags)
		v.raw = int32(len(t.loaded))
	}
	return v
}

func (t *tracer) store(size int, addr int64, v value) {
	if t.ignored.holds(addr) {
		return
	}
	if v.raw != 0 && t.loaded[v.raw-1].size >= size {
		t.memory.write(addr, t.loaded[v.raw-1].tags[:size])
	} else {
		t.write(addr, v, word, size)
	}
	if t.module.Arena.Store(size, addr, v.base); t.tracking {
		t.memory.noteChanges(addr, int64(size))
	}
}

// equalLoaded compares two registers as bytes, if each is steady or as it was loaded.
func (t *tracer) equalLoaded(a, b value) (value, bool) {
	var data [2][8]byte
	var tags [2][8]tag
	for i, v := range [...]value{a, b} {
		if v.raw != 0 {
			tags[i] = t.loaded[v.raw-1].tags
		} else if !v.isSteady() {
			return value{}, false
		}
		binary.LittleEndian.PutUint64(data[i][:], uint64(v.base))
	}
	return t.terms.equal(span{data[0][:], tags[0][:]}, span{data[1][:], tags[1][:]}), true
}

// bulk follows a bulk operation, and leaves it to [ir.Module.Bulk] for period 0.
func (t *tracer) bulk(f *frame, in *ir.Instr) bool {
	n, a := ir.BulkLength(in.Op, t.fixed(t.get(f, in.D))), t.address(t.get(f, in.A), 0)
	if t.fuel -= int(n); t.fuel < 0 {
		return false
	}
	var b, c int64
	if in.Op == ir.OpFill || in.Op == ir.OpUnpack {
		b = t.operand(f, in.B).base
	} else if in.B != 0 {
		b = t.address(t.get(f, in.B), 0)
	}
	if in.C != 0 {
		c = t.address(t.get(f, in.C), 0)
	}
	switch in.Op {
	case ir.OpCopy:
		t.memory.write(a, t.peek(0, b, n).tags)
	case ir.OpFill:
		t.fill(a, t.get(f, in.B), int(n))
	case ir.OpUnpack:
		t.write(a, t.get(f, in.B), vector, int(n))
	case ir.OpMap1, ir.OpMap2:
		t.memory.write(a, t.mapped(in, b, c, n))
	}
	if result := t.module.Bulk(in, a, b, c, n); in.Dst != 0 {
		t.set(f, in.Dst, t.result(t.summary(in.Op, result, a, b, n)))
	} else if t.tracking {
		t.memory.noteChanges(a, n)
	}
	return true
}

// summary returns the value of a bulk operation that gives result in period 0.
func (t *tracer) summary(op ir.Op, result, a, b, n int64) value {
	first, second := t.read(0, a, n), span{}
	if op == ir.OpEqual {
		second = t.read(1, b, n)
	}
	switch {
	case t.memory.learning || allSteady(first.tags) && allSteady(second.tags):
		return steady(result)
	case op == ir.OpEqual:
		return t.terms.equal(first, second)
	case op == ir.OpPack:
		return t.terms.gather(first, vector)
	}
	return steadyUntil(result, t.terms.binary(first))
}

// byteTag returns the tag of a byte that is x for some periods.
func (t *tracer) byteTag(x byte, until int64) tag {
	var buffer [1]tag
	return t.terms.tag(buffer[:], t.result(steadyUntil(int64(x), until)), word, 1, false)[0]
}

func (t *tracer) fill(addr int64, v value, n int) {
	g, tags := t.byteTag(byte(v.base), v.field(0, 8).unchanged()), t.tags[0][:0]
	for range n {
		tags = append(tags, g)
	}
	t.tags[0] = tags
	t.memory.write(addr, tags)
}

// mapped returns the tags of the result of OpMap1 or OpMap2. A bit of a counter
// that the table passes on, as resolving it with 'Z' does, keeps its tag.
func (t *tracer) mapped(in *ir.Instr, b, c, n int64) []tag {
	entries := &t.module.Tables[in.Aux].Entries
	rows, columns := t.read(0, b, n), t.read(1, c, n*ir.Truth(in.Op == ir.OpMap2))
	if in.Op == ir.OpMap1 {
		rows, columns = span{make([]byte, n), make([]tag, n)}, rows
	}
	passes := func(own span, other tag, zero, one byte) bool {
		free := t.memory.learning || other.term == 0 && t.terms.holds(own, vector)
		return free && zero&1 == 0 && one == zero+1
	}
	tags := t.tags[2][:0]
	for range n {
		var row, column span
		row, rows = rows.cut(1)
		column, columns = columns.cut(1)
		switch x, y := row.data[0]&15, column.data[0]&15; {
		case passes(column, row.tags[0], entries[x][y&^1], entries[x][y|1]):
			tags = append(tags, column.tags[0])
		case passes(row, column.tags[0], entries[x&^1][y], entries[x|1][y]):
			tags = append(tags, row.tags[0])
		case t.memory.learning:
			tags = append(tags, tag{})
		default:
			tags = append(tags, t.byteTag(entries[x][y], min(t.terms.unchanged(row), t.terms.unchanged(column))))
		}
	}
	t.tags[2] = tags
	return tags
}
