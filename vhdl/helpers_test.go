package vhdl

import (
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/vhdl/internal/kernel"
)

// A mode is a way to simulate. All must give the same results.
type mode struct {
	name   string
	config Config
	kernel kernel.Config
}

var modes = []mode{
	{"native", Config{}, kernel.Config{}},
	{"interp", Config{Interpret: true}, kernel.Config{}},
	{"reference", Config{Interpret: true, EveryEdge: true}, kernel.Config{EveryDelta: true}},
}

func compile(t testing.TB, text string) *Program {
	t.Helper()
	program, err := Compile([]Source{{Name: "test.vhd", Data: []byte(text)}}, Options{Standard: standardOf(text)})
	require.NoError(t, err)
	return program
}

// standardOf is VHDL-2008, unless the design has the line "-- standard: 93".
func standardOf(text string) Standard {
	if strings.Contains(text, "-- standard: 93") {
		return VHDL93
	}
	return VHDL08
}

// topOf is "tb", unless the design has a line "-- top: NAME".
func topOf(text string) string {
	if found := regexp.MustCompile(`-- top: (\S+)`).FindStringSubmatch(text); found != nil {
		return found[1]
	}
	return "tb"
}

// simulate runs a design until it ends, and returns what it printed and its first error.
func (m mode) simulate(t testing.TB, program *Program, top string) (string, error) {
	var output strings.Builder
	m.config.Top, m.config.Output = top, &output
	sim, err := program.elaborate(t.Context(), m.config, m.kernel)
	if err == nil {
		_, err = sim.RunUntil(Never)
		err = cmp.Or(err, sim.Close())
	}
	return output.String(), err
}

// elaborate returns a simulation that is closed with the test.
func elaborate(t testing.TB, text string, config Config) *Simulation {
	t.Helper()
	config.Top = cmp.Or(config.Top, "tb")
	sim, err := compile(t, text).Elaborate(t.Context(), config)
	require.NoError(t, err)
	t.Cleanup(func() { _ = sim.Close() })
	return sim
}

// eachDesign runs a parallel test for each design in a folder of testdata.
func eachDesign(t *testing.T, folder string, test func(t *testing.T, path, text string)) {
	paths, err := filepath.Glob(filepath.Join("testdata", folder, "*.vhd"))
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		t.Run(strings.TrimSuffix(filepath.Base(path), ".vhd"), func(t *testing.T) {
			t.Parallel()
			text, err := os.ReadFile(path)
			require.NoError(t, err)
			test(t, path, string(text))
		})
	}
}

var ourReport = regexp.MustCompile(`(?m)^\S+: (?P<severity>\w+) at (?P<number>[\d.]+) (?P<unit>\w+)(?: in \S+)?: (?P<message>.*)$`)

// transcript puts the reports that a pattern finds in a form that is the same for
// every simulator. Those of one time are sorted, since processes run in any order.
func transcript(pattern *regexp.Regexp, output string) string {
	type line struct {
		nanoseconds float64
		text        string
	}
	units := map[string]float64{"fs": 1, "ps": 1e3, "ns": 1e6, "us": 1e9, "ms": 1e12, "s": 1e15, "sec": 1e15}
	var lines []line
	for _, found := range pattern.FindAllStringSubmatch(output, -1) {
		field := func(name string) string { return found[pattern.SubexpIndex(name)] }
		number, _ := strconv.ParseFloat(field("number"), 64)
		lines = append(lines, line{float64(int64(number*units[field("unit")]+0.5)) / 1e6, field("severity") + ": " + field("message")})
	}
	slices.SortFunc(lines, func(p, q line) int {
		return cmp.Or(cmp.Compare(p.nanoseconds, q.nanoseconds), cmp.Compare(p.text, q.text))
	})
	var text strings.Builder
	for _, l := range lines {
		text.WriteString(strconv.FormatFloat(l.nanoseconds, 'f', -1, 64) + " ns " + l.text + "\n")
	}
	return text.String()
}
