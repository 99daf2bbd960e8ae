//go:build linux && amd64

package native

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

func newBench(b *testing.B) (*ir.Module, *Engine) {
	m, err := ir.NewModule()
	require.NoError(b, err)
	e, err := New(m)
	require.NoError(b, err)
	b.Cleanup(func() { require.NoError(b, e.Close()); require.NoError(b, m.Close()) })
	return m, e
}

// BenchmarkCompile shows that the cost of an instruction does not grow with the function.
func BenchmarkCompile(b *testing.B) {
	for _, statements := range []int{10, 1000, 100_000} {
		b.Run(fmt.Sprint(statements), func(b *testing.B) {
			m, e := newBench(b)
			f := m.Define("f", 1, 0, func(w *ir.Builder) {
				for range statements {
					from, to, n := ir.Int(m.Arena.Alloc(32)), ir.Int(m.Arena.Alloc(32)), ir.Int(32)
					x := w.Cond(w.Binary(from, n, 2), func() ir.Value { return w.Pack(from, n) }, func() ir.Value { return w.Param(0) })
					w.CheckRange(x, ir.Int(0), ir.Int(1000), 1)
					w.Unpack(to, w.Offset(x, 1), n, 2)
				}
			})
			for b.Loop() {
				entry, err := e.compile(f)
				require.NoError(b, err)
				e.code.Truncate(entry)
				e.exits.list, e.exits.consts = e.exits.list[:0], e.exits.consts[:0]
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*f.Size()), "ns/instr")
		})
	}
}
