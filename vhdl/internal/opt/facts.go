package opt

import (
	"iter"
	"math"
	"math/bits"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

// place is size bytes at base+offset. A base of 0 is none.
type place struct {
	base   ir.Ref
	offset int32 // addresses wrap at 32 bits
	size   int64
	extent ir.Span // the addresses that it can cover
}

func (s *simplifier) place(addr ir.Ref, offset, size int64) place {
	base, n := s.split(addr)
	p := place{base: base, offset: int32(n + offset), size: size, extent: everything}
	if span := s.span(addr); within(span, signedSpan(34)) && span.Lo+offset >= 0 && span.Hi+offset+size <= math.MaxUint32 {
		p.extent = ir.Span{Lo: span.Lo + offset, Hi: span.Hi + offset + size - 1}
	}
	return p
}

// part returns the size bytes that start skip bytes into p.
func (p place) part(skip, size int64) place {
	if p.extent != everything {
		p.extent = ir.Span{Lo: p.extent.Lo + skip, Hi: p.extent.Hi - (p.size - skip - size)}
	}
	return place{p.base, p.offset + int32(skip), size, p.extent}
}

// find returns how far into p the whole of q lies, if it surely does.
func (p *place) find(q *place) (int64, bool) {
	skip := int64(q.offset - p.offset)
	return skip, p.base == q.base && skip >= 0 && skip+q.size <= p.size
}

func (p *place) mayOverlap(q *place) bool {
	if p.base == q.base {
		skip := int64(q.offset - p.offset)
		return skip < p.size && -skip < q.size
	}
	return overlap(p.extent, q.extent)
}

type factKind uint8

const (
	holdsVar    factKind = iota // the variable at.base holds value
	holdsWord                   // the bytes are the low ones of value
	holdsBits                   // the bytes are value, unpacked with zero
	holdsCopy                   // the bytes are those at source
	packsTo                     // packing the bytes gives value
	binaryIfSet                 // value is whether the bytes are zero or zero+1
)

type fact struct {
	kind       factKind
	zero       uint8
	value      ir.Ref
	at, source place
}

// maxFacts is the size of the ring of facts, and so bounds the work for each access.
const maxFacts = 32

// factSet is the facts that held at some point: a bit for each slot of the ring,
// and how many had been learnt by then.
type factSet struct {
	live   uint32
	learnt int
}

// knowledge is what is known of variables and memory. Since a set of facts is
// one word, a block passes it on, and a join intersects it, in constant time.
type knowledge struct {
	factSet
	ring [maxFacts]fact
}

func (k *knowledge) learn(f fact) {
	k.ring[k.learnt%maxFacts] = f
	k.live |= 1 << (k.learnt % maxFacts)
	k.learnt++
}

// surviving returns those of an earlier set that are still in the ring.
func (k *knowledge) surviving(set factSet) uint32 {
	replaced := uint32(1)<<min(k.learnt-set.learnt, maxFacts) - 1
	return set.live &^ bits.RotateLeft32(replaced, set.learnt%maxFacts)
}

// all yields the facts that hold, with their slots.
func (k *knowledge) all() iter.Seq2[int, *fact] {
	return func(yield func(int, *fact) bool) {
		for left := k.live; left != 0; left &= left - 1 {
			if slot := bits.TrailingZeros32(left); !yield(slot, &k.ring[slot]) {
				return
			}
		}
	}
}

// forget drops what a write to p may change.
func (k *knowledge) forget(p place) {
	for slot, f := range k.all() {
		if f.kind != holdsVar && (f.at.mayOverlap(&p) || f.kind == holdsCopy && f.source.mayOverlap(&p)) {
			k.live &^= 1 << slot
		}
	}
}

// forgetMemory drops all but what variables hold.
func (k *knowledge) forgetMemory() {
	for slot, f := range k.all() {
		if f.kind != holdsVar {
			k.live &^= 1 << slot
		}
	}
}
