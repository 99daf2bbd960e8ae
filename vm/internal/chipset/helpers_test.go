package chipset

import (
	"testing"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/rig"
	"github.com/stretchr/testify/require"
)

func powerOn(t *testing.T, models ...bus.Model) *rig.Rig {
	t.Helper()
	r, err := rig.New(nil, models...)
	require.NoError(t, err)
	require.NoError(t, r.Pass(0))
	return r
}

func line(t *testing.T, r *rig.Rig, signal string, index int, mode bus.Mode) *bus.Pin[bool] {
	t.Helper()
	pin, err := r.Line(signal, index, mode)
	require.NoError(t, err)
	return pin
}

// edges collects the times at which an ISA interrupt rises.
func edges(t *testing.T, r *rig.Rig, irq int) *[]bus.Time {
	times := new([]bus.Time)
	line(t, r, "isa_irq", irq, bus.In).OnChange(func(level bool) {
		if level {
			*times = append(*times, r.Now())
		}
	})
	return times
}
