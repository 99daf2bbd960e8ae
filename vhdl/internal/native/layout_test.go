//go:build linux && amd64

package native

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

// layout builds operations on 32-bit STD_LOGIC_VECTORs. Each has only the path for
// the common values, and traps where a real one would take its exact path.
type layout interface {
	size() ir.Value
	add(to, x, y ir.Value)
	halves(to, x, y ir.Value)  // x(15 downto 0) & y(31 downto 16)
	gate(to, x, y ir.Value)    // to(3) <= x(7) and y(20)
	resolve(to, x, y ir.Value) // of '0', '1' and 'Z'
}

// perByte is the layout that the tool chain uses.
type perByte struct{ *ir.Builder }

func (perByte) size() ir.Value { return ir.Int(32) }

// table has the shape of a logic operator's. Its entries do not affect the time.
func (b perByte) table() *ir.Table {
	return b.Module.Table(slices.Repeat([][]byte{{2, 2, 3, 2, 2, 2, 2, 2, 2}}, 9)...)
}

func (b perByte) add(to, x, y ir.Value) {
	n := b.size()
	b.TrapIf(b.Not(b.And(b.Binary(x, n, 2), b.Binary(y, n, 2))), 1)
	b.Unpack(to, b.Add(b.Pack(x, n), b.Pack(y, n)), n, 2)
}

func (b perByte) halves(to, x, y ir.Value) {
	b.Copy(to, b.Offset(x, 16), ir.Int(16))
	b.Copy(b.Offset(to, 16), y, ir.Int(16))
}

func (b perByte) gate(to, x, y ir.Value) {
	b.Store(1, b.Offset(to, 28), b.Lookup(b.table(), b.Load(1, b.Offset(x, 24)), b.Load(1, b.Offset(y, 11))))
}

func (b perByte) resolve(to, x, y ir.Value) { b.Map2(b.table(), to, x, y, b.size()) }

// inPlanes keeps four planes of 32 bits: the value, 'Z', and two for the rest.
type inPlanes struct{ *ir.Builder }

func (inPlanes) size() ir.Value { return ir.Int(16) }

func (b inPlanes) low(x ir.Value) ir.Value  { return b.Load(8, x) }
func (b inPlanes) high(x ir.Value) ir.Value { return b.Load(8, b.Offset(x, 8)) }

func (b inPlanes) put(to, low, high ir.Value) {
	b.Store(8, to, low)
	b.Store(8, b.Offset(to, 8), high)
}

func (b inPlanes) add(to, x, y ir.Value) {
	b.TrapIf(b.Or(b.Shr(b.Or(b.low(x), b.low(y)), ir.Int(32)), b.Or(b.high(x), b.high(y))), 1)
	b.put(to, b.ZeroExtend(b.Add(b.low(x), b.low(y)), ir.Int(32)), ir.Int(0))
}

func (b inPlanes) halves(to, x, y ir.Value) {
	join := func(x, y ir.Value) ir.Value {
		mask := ir.Int(0xffff_0000_ffff)
		return b.Or(b.Shl(b.And(x, mask), ir.Int(16)), b.And(b.Shr(y, ir.Int(16)), mask))
	}
	b.put(to, join(b.low(x), b.low(y)), join(b.high(x), b.high(y)))
}

func (b inPlanes) gate(to, x, y ir.Value) {
	const element = 1<<32 | 1
	at := func(word ir.Value, i int) ir.Value { return b.And(b.Shr(word, ir.Int(i)), ir.Int(element)) }
	p, q := at(b.low(x), 7), at(b.low(y), 20)
	b.TrapIf(b.Or(b.Shr(b.Or(p, q), ir.Int(32)), b.Or(at(b.high(x), 7), at(b.high(y), 20))), 1)
	others := ir.Int(^(element << 3))
	b.put(to, b.Or(b.And(b.low(to), others), b.Shl(b.And(p, q), ir.Int(3))), b.And(b.high(to), others))
}

func (b inPlanes) resolve(to, x, y ir.Value) {
	p, q, half := b.low(x), b.low(y), ir.Int(32)
	conflict := b.And(b.ZeroExtend(b.Xor(p, q), half), b.Xor(b.Shr(b.Or(p, q), half), ir.Int(-1)))
	b.put(to, b.Or(b.ZeroExtend(b.Or(p, q), half), b.And(b.And(p, q), ir.Int(-1<<32))), b.Or(conflict, b.Or(b.high(x), b.high(y))))
}

// BenchmarkLayout compares a byte for each element with bit planes. An operation
// is a signal assignment and, after all of them, its update.
func BenchmarkLayout(b *testing.B) {
	for _, op := range []struct {
		name  string
		build func(l layout, to, x, y ir.Value)
	}{{"add", layout.add}, {"halves", layout.halves}, {"gate", layout.gate}, {"resolve", layout.resolve}} {
		b.Run(op.name+"/bytes", func(b *testing.B) {
			benchLayout(b, func(w *ir.Builder) layout { return perByte{w} }, 2, op.build, op.name == "gate")
		})
		b.Run(op.name+"/planes", func(b *testing.B) {
			benchLayout(b, func(w *ir.Builder) layout { return inPlanes{w} }, 0, op.build, false)
		})
	}
}

func benchLayout(b *testing.B, choose func(*ir.Builder) layout, zero byte, build func(l layout, to, x, y ir.Value), oneByte bool) {
	const signals = 64
	m, e := newBench(b)
	base := m.Arena.Alloc(64 * (signals + 2))
	copy(m.Arena.Mem[base:], slices.Repeat([]byte{zero}, 64*(signals+2)))
	current := func(i int) ir.Value { return ir.Int(base + 64*int64(i)) }
	f := m.Define("run", 1, 0, func(w *ir.Builder) {
		l, flags := choose(w), ir.Int(m.Arena.Alloc(4))
		w.For(ir.Int(0), w.Param(0), func(ir.Value) {
			for i := range signals {
				build(l, w.Offset(current(i), 32), current(i+1), current(i+2))
			}
			for i := range signals {
				at, n := current(i), l.size()
				if oneByte {
					at, n = w.Offset(at, 28), ir.Int(1)
				}
				w.Store(4, flags, w.Or(w.Load(4, flags), w.Not(w.Equal(at, w.Offset(at, 32), n))))
				w.Copy(at, w.Offset(at, 32), n)
			}
		})
	})
	_, err := e.Call(f, 1)
	require.NoError(b, err)
	b.ResetTimer()
	_, err = e.Call(f, int64(b.N/signals))
	require.NoError(b, err)
}
