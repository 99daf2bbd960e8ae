package opt

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

func TestWhatIsLeftAfterThePasses(t *testing.T) {
	first, second, n := ir.Int(8192), ir.Int(8256), ir.Int(32)
	for _, c := range []struct {
		name, want string
		body       func(b *ir.Builder, x ir.Value) ir.Value
	}{
		{"a pack after an unpack", "unpack copy and return", func(b *ir.Builder, x ir.Value) ir.Value {
			b.Unpack(first, x, n, 2)
			b.Copy(second, first, n)
			b.TrapIf(b.Not(b.Binary(second, n, 2)), 1)
			return b.Pack(second, n)
		}},
		{"a check that ranges settle", "load checkrange add return", func(b *ir.Builder, _ ir.Value) ir.Value {
			x := b.Load(1, first)
			b.CheckRange(x, ir.Int(0), ir.Int(9), 1)
			b.CheckRange(b.Load(1, first), ir.Int(0), ir.Int(20), 2)
			return b.Checked(ir.OpAddChecked, x, x, 3)
		}},
		{"a load after a store that may change it", "store store load return", func(b *ir.Builder, x ir.Value) ir.Value {
			b.Store(8, first, x)
			b.Store(1, x, x)
			return b.Load(8, first)
		}},
		{"a load after a store that cannot", "store and store return", func(b *ir.Builder, x ir.Value) ir.Value {
			b.Store(8, first, x)
			b.Store(1, b.Add(second, b.And(x, ir.Int(15))), x)
			return b.Load(8, first)
		}},
		{"a short-circuit condition", "branch load branch return return", func(b *ir.Builder, x ir.Value) ir.Value {
			both := b.Cond(x, func() ir.Value { return b.Load(1, first) }, func() ir.Value { return ir.Int(0) })
			b.If(both, func() { b.Return(x) })
			return ir.Int(0)
		}},
	} {
		m, err := ir.NewModule()
		require.NoError(t, err)
		f := New(m).Run(m.Define("f", 1, 1, func(b *ir.Builder) { b.Return(c.body(b, b.Param(0))) }))
		var ops []string
		for _, block := range f.Blocks {
			for _, in := range block.Instrs {
				ops = append(ops, in.Op.String())
			}
		}
		assert.Equal(t, c.want, strings.Join(ops, " "), "%s:\n%s", c.name, m.Print(f))
		require.NoError(t, m.Close())
	}
}
