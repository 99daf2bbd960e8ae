package vhdl

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Each design in testdata/lenient breaks the standard, and runs with no edition
// given, to report "done". Its lines "-- warning: TEXT" are all that it is told.
func TestWhatVendorsAcceptRunsUnlessStrict(t *testing.T) {
	eachDesign(t, "lenient", func(t *testing.T, _, text string) {
		sources := []Source{{Name: "test.vhd", Data: []byte(text)}}
		var warnings strings.Builder
		program, err := Compile(sources, Options{Warnings: &warnings})
		require.NoError(t, err)
		messages := func(pattern, text string) (found []string) {
			for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
				found = append(found, match[1])
			}
			return found
		}
		assert.ElementsMatch(t, messages(`(?m)^-- warning: (.*)`, text), messages(`(?m)^\S+ warning: (.*)`, warnings.String()))
		output, err := modes[0].simulate(t, program, "tb")
		require.NoError(t, err)
		assert.Contains(t, output, ": done\n")

		_, err = Compile(sources, Options{Strict: true})
		assert.Error(t, err)
	})
}
