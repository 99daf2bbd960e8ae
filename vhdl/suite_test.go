package vhdl

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Each design in testdata/run makes the reports in its .out file, which are
// GHDL's: "go test -tags peer -run Peer -update" writes them.
func TestDesignsReportWhatGHDLDoes(t *testing.T) {
	eachDesign(t, "run", func(t *testing.T, path, text string) {
		expected, err := os.ReadFile(strings.TrimSuffix(path, ".vhd") + ".out")
		require.NoError(t, err)
		require.NotEmpty(t, expected)
		program := compile(t, text)
		for _, m := range modes {
			output, err := m.simulate(t, program, topOf(text))
			assert.NoError(t, err, m.name)
			assert.Equal(t, string(expected), transcript(ourReport, output), m.name)
		}
	})
}

// Each design in testdata/standard checks itself against a rule of IEEE 1076 that
// GHDL does not follow, and reports "done".
func TestDesignsFollowTheStandard(t *testing.T) {
	eachDesign(t, "standard", func(t *testing.T, _, text string) {
		program := compile(t, text)
		for _, m := range modes {
			output, err := m.simulate(t, program, topOf(text))
			assert.NoError(t, err, m.name)
			assert.Contains(t, output, ": done\n", m.name)
		}
	})
}

// Each design in testdata/fail has a line "-- bad input:" or "-- failed:" and then
// lines "--   TEXT" that the error must contain. The line of the design that the
// error points to, if any, ends with "-- here".
func TestFaultsAreExplained(t *testing.T) {
	eachDesign(t, "fail", func(t *testing.T, _, text string) {
		cause := BadInput
		if strings.Contains(text, "-- failed:") {
			cause = Failed
		}
		wanted := regexp.MustCompile(`(?m)^--   (.*)$`).FindAllStringSubmatch(text, -1)
		require.NotEmpty(t, wanted)
		program := compile(t, text)
		for _, m := range modes {
			_, err := m.simulate(t, program, topOf(text))
			var failure *Error
			require.ErrorAs(t, err, &failure, m.name)
			assert.Equal(t, cause, failure.Cause, failure.Message)
			for _, want := range wanted {
				assert.Contains(t, failure.Message, want[1], m.name)
			}
			if strings.Contains(text, "-- here") {
				assert.Regexp(t, `^test.vhd:\d+:\d+: error: .*\n.*-- here\n`, failure.Message, m.name)
			}
		}
	})
}
