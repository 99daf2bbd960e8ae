package vhdl

import (
	"flag"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/vhdl/internal/stdlib"
	"github.com/riser-sim/riser/vhdl/internal/stdlib/exercise"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
)

// A longer run takes another seed, more shapes and no skipping.
var (
	librarySeed   = flag.Uint64("library-seed", 1, "the seed of the operands of library IEEE")
	libraryShapes = flag.Int("library-shapes", 1, "how many sets of fixed lengths each function of library IEEE is tried with")
	librarySkip   = flag.Float64("library-skip", 0.97, "the share of the functions whose intrinsics are not compared with their bodies")
)

var editionComments = map[syntax.Std]string{syntax.Std93: "-- standard: 93\n", syntax.Std08: ""}

// eachBench runs a parallel test for each package and edition.
func eachBench(t *testing.T, bench exercise.Bench, test func(t *testing.T, text string)) {
	skip := bench.Skip
	for std, comment := range editionComments {
		for _, name := range exercise.Packages(std) {
			bench.Package, bench.Std, bench.Seed = name, std, *librarySeed+uint64(std)<<32
			if bench.Skip = skip; std == syntax.Std93 {
				bench.Skip = max(skip, min(*librarySkip, 0.75)) // its bodies are mostly those of VHDL-2008
			}
			text := comment + bench.Text()
			t.Run(fmt.Sprintf("%s-%d", name, std), func(t *testing.T) {
				t.Parallel()
				test(t, text)
			})
		}
	}
}

// requireSameLines reports the first line that differs.
func requireSameLines(t *testing.T, want, got, what string) {
	t.Helper()
	wanted, lines := strings.Split(want, "\n"), strings.Split(got, "\n")
	for i := range min(len(wanted), len(lines)) {
		require.Equal(t, wanted[i], lines[i], "%s, line %d", what, i+1)
	}
	require.Equal(t, len(wanted), len(lines), what)
}

var repeatCount = regexp.MustCompile(`(?m)^\S+: warning, \d+ times.*\n`)

func TestIntrinsicsMatchTheirBodies(t *testing.T) {
	eachBench(t, exercise.Bench{Shapes: *libraryShapes, Rounds: 8, Skip: *librarySkip}, func(t *testing.T, text string) {
		program := compile(t, text)
		simulate := func(m mode, plain bool) string {
			program.plain = plain
			output, err := m.simulate(t, program, "tb")
			require.NoError(t, err)
			return repeatCount.ReplaceAllString(output, "")
		}
		want := simulate(modes[1], true)
		for _, m := range modes[:2] {
			requireSameLines(t, want, simulate(m, false), m.name)
		}
	})
}

// A body is checked only when a design needs it, so each is given here as a design would be.
func TestLibrariesAreLegal(t *testing.T) {
	for std, standard := range map[syntax.Std]Standard{syntax.Std93: VHDL93, syntax.Std08: VHDL08} {
		var sources []Source
		for _, library := range stdlib.Libraries()[1:] {
			for _, name := range stdlib.Units(library, std) {
				if name == "mechanical_systems" && std == syntax.Std08 {
					continue // only as a built-in unit may it declare "force"
				}
				unit, _ := stdlib.Source(library, name, std)
				sources = append(sources, Source{Library: library, Name: unit.Name, Data: []byte(unit.Declaration + unit.Body)})
			}
		}
		var warnings strings.Builder
		_, err := Compile(sources, Options{Standard: standard, Strict: true, Warnings: &warnings})
		require.NoError(t, err)
		require.Empty(t, warnings.String())
	}
}
