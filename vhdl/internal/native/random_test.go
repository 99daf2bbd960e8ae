//go:build linux && amd64

package native

import (
	"flag"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/vhdl/internal/interp"
	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/irtest"
)

var programs = flag.Uint64("programs", 600, "how many random programs to run")

func outcome(t *testing.T, seed uint64, start func(*ir.Module) (ir.Engine, error)) irtest.Outcome {
	p, err := irtest.Random(seed)
	require.NoError(t, err)
	engine, err := start(p.Module)
	require.NoError(t, err)
	out := p.Run(engine, p.Main)
	require.NoError(t, engine.Close())
	require.NoError(t, p.Module.Close())
	return out
}

func TestRandomProgramsAgreeWithTheInterpreter(t *testing.T) {
	for seed := range *programs {
		want := outcome(t, seed, func(m *ir.Module) (ir.Engine, error) { return interp.New(m), nil })
		require.Equal(t, want, outcome(t, seed, func(m *ir.Module) (ir.Engine, error) { return New(m) }), "seed %d", seed)
		require.Equal(t, want, outcome(t, seed, func(m *ir.Module) (ir.Engine, error) { return NewBaseline(m) }), "seed %d, baseline", seed)
	}
}
