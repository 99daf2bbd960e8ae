//go:build linux && amd64

package native

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

func TestFullCodeMemoryIsAnErrorThatLosesNothing(t *testing.T) {
	m, err := ir.NewModule()
	require.NoError(t, err)
	e, err := newEngine(m, 4096, false)
	require.NoError(t, err)
	defer func() { require.NoError(t, errors.Join(e.Close(), m.Close())) }()
	cells := m.Arena.Alloc(8 * 2000)
	huge := m.Define("huge", 0, 0, func(b *ir.Builder) {
		for i := range int64(2000) {
			b.Store(8, ir.Int(cells+8*i), ir.Int(i))
		}
	})
	caller := m.Define("caller", 1, 1, func(b *ir.Builder) {
		b.If(b.Param(0), func() { b.Call(huge) })
		b.Return(ir.Int(7))
	})
	_, err = e.Call(caller, 1)
	require.ErrorIs(t, err, ErrFull)
	results, err := e.Call(caller, 0)
	require.NoError(t, err)
	require.Equal(t, []int64{7}, results)
}
