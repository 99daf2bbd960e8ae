package ir_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

func TestTheBuilderFoldsWhatIsKnown(t *testing.T) {
	m := newModule(t)
	ones := ir.Int(m.Arena.Const([]byte{3, 2, 3, 3}))
	f := m.Define("f", 1, 1, func(b *ir.Builder) {
		eleven := b.Pack(ones, ir.Int(4))
		b.CheckRange(eleven, ir.Int(0), ir.Int(15), 1)
		b.If(b.Not(b.Binary(ones, ir.Int(4), 2)), func() { t.Error("a branch that is not taken was built") })
		b.Return(b.LoadSigned(4, b.Add(b.Offset(b.Param(0), 5), eleven)))
		b.Trap(2)
	})
	assert.Contains(t, m.Print(f), "t4 = loadsigned.4 [16] t1\n\treturn t4\n")
	assert.Len(t, f.Blocks, 1)
}

func TestRoundTakesHalvesAwayFromZero(t *testing.T) {
	b := newModule(t).Build(&ir.Func{})
	for x, want := range map[float64]int64{0.5: 1, -0.5: -1, 2.5: 3, 0.49999999999999994: 0, -1.4: -1, 1<<52 + 1: 1<<52 + 1} {
		assert.Equal(t, ir.Int(want), b.Round(ir.Float(x)), x)
	}
}

func TestTheVerifierRefusesBrokenFunctions(t *testing.T) {
	for want, body := range map[string]func(b *ir.Builder){
		"not defined on every path": func(b *ir.Builder) {
			var x ir.Value
			b.If(b.Param(0), func() { x = b.Neg(b.Param(0)) })
			b.Store(8, x, x)
		},
		"never built":      func(b *ir.Builder) { b.Jump(b.NewBlock()) },
		"not 1, 2, 4 or 8": func(b *ir.Builder) { b.Load(3, b.Param(0)) },
		"cases overlap": func(b *ir.Builder) {
			next := b.NewBlock()
			b.Switch(b.Param(0), []ir.Case{{Lo: 1, Hi: 5, To: next}, {Lo: 5, Hi: 6, To: next}}, next)
			b.Start(next)
		},
	} {
		m := newModule(t)
		assert.ErrorContains(t, m.Verify(m.Define("f", 1, 0, body)), want)
	}
}

func TestTheArenaRefusesWhatItCannotAddress(t *testing.T) {
	arena := newModule(t).Arena
	assert.PanicsWithValue(t, ir.ErrArenaFull, func() { arena.Alloc(ir.MaxObject + 1) })
	for range 3 {
		arena.Alloc(ir.MaxObject)
	}
	_, ok := arena.TryAlloc(ir.MaxObject)
	assert.False(t, ok)
}
