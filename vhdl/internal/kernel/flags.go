package kernel

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

const (
	wordBits = 32 // so that a mask fits in an instruction
	wordSize = wordBits / 8

	// maxTopWords is how many words are looked at one by one. Above it, a further
	// level has a bit for each word, so that finding work costs O(log n).
	maxTopWords = 8

	// inlineWords is how many words of flags are dispatched without calls.
	inlineWords = 2
)

// flags is a set of numbered things to do, as bits in the arena.
type flags struct {
	name   string
	module *ir.Module
	levels []flagLevel // the things themselves first
}

type flagLevel struct {
	addr  int64
	count int // of bits
}

func (l flagLevel) words() int       { return (l.count + wordBits - 1) / wordBits }
func (l flagLevel) word(w int) int64 { return l.addr + int64(w)*wordSize }

func newFlags(m *ir.Module, name string, count int) *flags {
	f := &flags{name: name, module: m}
	for {
		level := flagLevel{count: count}
		level.addr = m.Arena.Alloc(int64(level.words()) * wordSize)
		f.levels = append(f.levels, level)
		if count = level.words(); count <= maxTopWords {
			return f
		}
	}
}

func (f *flags) top() flagLevel { return f.levels[len(f.levels)-1] }

// A mark is bits to set in a word. If from is not 0, they are instead taken out of that word.
type mark struct {
	addr int64
	bits uint32
	from int64
}

type marks []mark

// add appends the marks that set flag i.
func (f *flags) add(to marks, i int) marks {
	for _, level := range f.levels {
		to = append(to, mark{addr: level.word(i / wordBits), bits: 1 << (i % wordBits)})
		i /= wordBits
	}
	return to
}

// merged joins, in place, the marks that concern one word.
func (ms marks) merged() marks {
	slices.SortFunc(ms, func(p, q mark) int { return cmp.Or(cmp.Compare(p.addr, q.addr), cmp.Compare(p.from, q.from)) })
	joined := ms[:0]
	for _, m := range ms {
		if last := len(joined) - 1; last >= 0 && joined[last].addr == m.addr && joined[last].from == m.from {
			joined[last].bits |= m.bits
		} else {
			joined = append(joined, m)
		}
	}
	return joined
}

// without returns the marks less the bits of others.
func (ms marks) without(others marks) marks {
	var left marks
	for _, m := range ms {
		for _, other := range others {
			if other.addr == m.addr && other.from == m.from {
				m.bits &^= other.bits
			}
		}
		if m.bits != 0 {
			left = append(left, m)
		}
	}
	return left
}

// build sets the marks.
func (ms marks) build(b *ir.Builder) { ms.buildIf(b, ir.Int(1)) }

// buildIf sets the marks, without a branch, if cond holds.
func (ms marks) buildIf(b *ir.Builder, cond ir.Value) {
	for _, m := range ms {
		addr := ir.Int(m.addr)
		mask := m.mask(b, cond)
		b.Store(wordSize, addr, b.Or(b.Load(wordSize, addr), mask))
	}
}

// mask builds the bits of a mark if cond holds, and otherwise 0.
func (m mark) mask(b *ir.Builder, cond ir.Value) ir.Value {
	if m.from == 0 {
		return b.Select(cond, ir.Int(int32(m.bits)), ir.Int(0))
	}
	all := b.Load(wordSize, ir.Int(m.from))
	taken := b.Select(cond, all, ir.Int(0))
	b.Store(wordSize, ir.Int(m.from), b.Xor(all, taken))
	return taken
}

// markSums gathers marks in registers, so that each word is written once.
type markSums []markSum

type markSum struct {
	addr int64
	bits ir.Value
}

func (sums *markSums) add(b *ir.Builder, ms marks, cond ir.Value) {
	const maxSums = 5 // as many as have registers
	for _, m := range ms {
		i := slices.IndexFunc(*sums, func(s markSum) bool { return s.addr == m.addr })
		if i < 0 {
			if len(*sums) == maxSums {
				sums.build(b)
			}
			i, *sums = len(*sums), append(*sums, markSum{m.addr, ir.Int(0)})
		}
		(*sums)[i].bits = b.Or((*sums)[i].bits, m.mask(b, cond))
	}
}

func (sums *markSums) build(b *ir.Builder) {
	for _, s := range *sums {
		b.Store(wordSize, ir.Int(s.addr), b.Or(b.Load(wordSize, ir.Int(s.addr)), s.bits))
	}
	*sums = (*sums)[:0]
}

// apply sets the marks now.
func (ms marks) apply(a *ir.Arena) {
	for _, m := range ms {
		a.Store(wordSize, m.addr, a.Load(wordSize, m.addr)|int64(m.bits))
	}
}

// any builds a value that is 0 if no flag is set.
func (f *flags) any(b *ir.Builder) ir.Value {
	sum := ir.Int(0)
	for w := range f.top().words() {
		sum = b.Or(sum, b.Load(wordSize, ir.Int(f.top().word(w))))
	}
	return sum
}

// isEmpty reports whether no flag is set now.
func (f *flags) isEmpty() bool {
	top := f.top()
	for w := range top.words() {
		if f.module.Arena.Load(wordSize, top.word(w)) != 0 {
			return false
		}
	}
	return true
}

func (f *flags) setAll() {
	var ms marks
	for i := range f.levels[0].count {
		ms = f.add(ms[:0], i)
		ms.apply(f.module.Arena)
	}
}

// each calls visit with each flag that is set now, and clears it if told to.
func (f *flags) each(clear bool, visit func(i int)) {
	for w := range f.top().words() {
		f.eachIn(len(f.levels)-1, w, clear, visit)
	}
}

func (f *flags) eachIn(level, w int, clear bool, visit func(i int)) {
	addr := f.levels[level].word(w)
	word := uint32(f.module.Arena.Load(wordSize, addr))
	if clear {
		f.module.Arena.Store(wordSize, addr, 0)
	}
	for ; word != 0; word &= word - 1 {
		if i := w*wordBits + bits.TrailingZeros32(word); level == 0 {
			visit(i)
		} else {
			f.eachIn(level-1, i, clear, visit)
		}
	}
}

// dispatch builds the code that does, in order, each thing whose flag is set, and
// clears the flags. A thing may set the flags of later ones.
func (f *flags) dispatch(b *ir.Builder, do func(b *ir.Builder, i int)) {
	for w := range f.top().words() {
		b.If(b.Load(wordSize, ir.Int(f.top().word(w))), func() { f.enter(b, len(f.levels)-1, w, do) })
	}
}

func (f *flags) enter(b *ir.Builder, level, w int, do func(b *ir.Builder, i int)) {
	if f.levels[0].words() <= inlineWords {
		f.dispatchWord(b, level, w, do)
		return
	}
	name := fmt.Sprintf("%s.%d.%d", f.name, level, w)
	b.Call(f.module.Define(name, 0, 0, func(b *ir.Builder) { f.dispatchWord(b, level, w, do) }))
}

func (f *flags) dispatchWord(b *ir.Builder, level, w int, do func(b *ir.Builder, i int)) {
	addr := ir.Int(f.levels[level].word(w))
	count := min(f.levels[level].count-w*wordBits, wordBits)
	eachBit(b, count, func() ir.Value { return b.Load(wordSize, addr) }, func(bit int) {
		if level == 0 {
			do(b, w*wordBits+bit)
		} else {
			f.enter(b, level-1, w*wordBits+bit, do)
		}
	})
	b.Store(wordSize, addr, ir.Int(0))
}

// eachBit tests the low bits of a word that is not zero, first by bytes and then by bits.
// Unlike an indirect jump, each test has a history of its own for the host to predict from.
func eachBit(b *ir.Builder, count int, word func() ir.Value, do func(bit int)) {
	test := func(from, n, known int) ir.Value {
		if n == known {
			return ir.Int(1)
		}
		return b.And(word(), ir.Int(int32((1<<n-1)<<from)))
	}
	for from := 0; from < count; from += 8 {
		n := min(count-from, 8)
		b.If(test(from, n, count), func() {
			for bit := from; bit < from+n; bit++ {
				b.If(test(bit, 1, n), func() { do(bit) })
			}
		})
	}
}
