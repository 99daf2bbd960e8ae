//go:build peer

package vhdl

import (
	"regexp"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/vhdl/internal/stdlib/exercise"
)

var libraryWarningLine = regexp.MustCompile(`(?m)^\S+: warning(,| at) .*\n`)

func TestPeerAgreesOnEveryLibraryFunction(t *testing.T) {
	eachBench(t, exercise.Bench{Shapes: *libraryShapes, Rounds: 16}, func(t *testing.T, text string) {
		ours, err := modes[0].simulate(t, compile(t, text), "tb")
		require.NoError(t, err)
		requireSameLines(t, ghdlOutput(t, text), libraryWarningLine.ReplaceAllString(ours, ""), "GHDL")
	})
}
