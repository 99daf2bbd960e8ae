package vhdl

import (
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
)

// A damaged design may be refused, or fail, or run, but must not break the compiler.
func TestDamagedAnalogDesignsBreakNothing(t *testing.T) {
	eachDesign(t, "analog", func(t *testing.T, _, text string) {
		random, edits := rand.NewChaCha8([32]byte{}), make([]byte, 4)
		for range 8 {
			_, _ = random.Read(edits)
			damaged := edited(text, edits)
			if e, ok := errors.AsType[*Error](runBriefly(withChecks(t, damaged), "tb")); ok {
				assert.NotEqual(t, Internal, e.Cause, "%v\n%s", e, damaged)
			}
		}
	})
}
