//go:build peer

package vhdl

import (
	"regexp"
	"testing"

	"github.com/riser-sim/riser/vhdl/internal/stdlib/exercise"
)

var libraryWarningLine = regexp.MustCompile(`(?m)^\S+: warning at .*\n`)

func TestPeerAgreesOnEveryLibraryFunction(t *testing.T) {
	eachBench(t, exercise.Bench{Shapes: 2, Rounds: 25}, func(t *testing.T, text string) {
		ours := libraryWarningLine.ReplaceAllString(intrinsicsMatchBodies(t, text), "")
		requireSameLines(t, ghdlOutput(t, text), ours, "GHDL")
	})
}
