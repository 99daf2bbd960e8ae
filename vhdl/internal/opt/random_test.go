package opt

import (
	"flag"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/vhdl/internal/interp"
	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/irtest"
)

var programs = flag.Uint64("programs", 600, "how many random programs to run")

func outcome(t *testing.T, seed uint64, optimize bool) irtest.Outcome {
	p, err := irtest.Random(seed)
	require.NoError(t, err)
	for _, f := range slices.Clone(p.Module.Funcs[1:]) {
		if optimize {
			o := New(p.Module)
			o.After = func(pass string, f *ir.Func) { require.NoError(t, p.Module.Verify(f), "seed %d, after %s", seed, pass) }
			*f = *o.Run(f)
		}
	}
	out := p.Run(interp.New(p.Module), p.Main)
	require.NoError(t, p.Module.Close())
	return out
}

func TestPassesKeepTheMeaningOfRandomPrograms(t *testing.T) {
	for seed := range *programs {
		require.Equal(t, outcome(t, seed, false), outcome(t, seed, true), "seed %d", seed)
	}
}
