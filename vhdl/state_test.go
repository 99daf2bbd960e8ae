package vhdl

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// inTwoParts runs a design to a time in one mode, and the rest, with waves, from a
// saved state in another.
func inTwoParts(t *testing.T, text string, at Time, first, second Config) string {
	var output, waves strings.Builder
	var state bytes.Buffer
	first.Output, second.Output = &output, &output
	sim := elaborate(t, text, first)
	_, err := sim.RunUntil(at)
	require.NoError(t, err)
	require.NoError(t, sim.Save(&state))
	require.NoError(t, sim.Close())

	sim = elaborate(t, text, second)
	require.NoError(t, sim.Record(&waves, Waves{}))
	require.NoError(t, sim.Restore(&state))
	assert.Equal(t, at, sim.Now())
	_, err = sim.RunUntil(Never)
	require.NoError(t, err)
	require.NoError(t, sim.Close())
	assert.Contains(t, waves.String(), fmt.Sprintf("#%d\n$dumpvars", at))
	return output.String()
}

func TestARestoredRunGoesOnAsTheFirstWould(t *testing.T) {
	for seed := range uint64(8) {
		text := randomDesign(seed)
		whole, err := modes[0].simulate(t, compile(t, text), "tb")
		require.NoError(t, err)
		first, second := modes[seed%2].config, modes[1-seed%2].config
		second.Profile = seed >= 4
		assert.Equal(t, whole, inTwoParts(t, text, Time(seed*70_300_000), first, second))
	}
}

func TestFilesAndTheHeapAreRestored(t *testing.T) {
	path := filepath.Join(t.TempDir(), "lines.txt")
	require.NoError(t, os.WriteFile(path, []byte("one\ntwo\nthree\n"), 0o666))
	text := `use std.textio.all;
entity tb is end;
architecture a of tb is begin
  process
    file lines : text open read_mode is "` + path + `";
    variable next_line, sum : line;
  begin
    while not endfile(lines) loop
      readline(lines, next_line);
      write(sum, next_line.all);
      wait for 10 fs;
    end loop;
    writeline(output, sum);
    wait;
  end process;
end;`
	assert.Equal(t, "onetwothree\n", inTwoParts(t, text, 15, Config{}, Config{Interpret: true}))
}

func TestAStateThatDoesNotFitIsRefused(t *testing.T) {
	var saved strings.Builder
	require.NoError(t, elaborate(t, wavyDesign, Config{}).Save(&saved))
	state := saved.String()
	sample, err := os.ReadFile("testdata/version1.state")
	require.NoError(t, err)
	for reason, damaged := range map[string]string{
		"it is not a saved state": "",
		"another version":         strings.Replace(state, "state 1", "state 2", 1),
		"it is cut short":         state[:len(state)-100],
		"it is damaged":           state[:len(state)-100] + "?" + state[len(state)-99:],
		"from other VHDL":         string(sample),
	} {
		assert.ErrorContains(t, elaborate(t, wavyDesign, Config{}).Restore(strings.NewReader(damaged)), reason)
	}
	other := elaborate(t, wavyDesign, Config{Resolution: Picosecond})
	assert.ErrorContains(t, other.Restore(strings.NewReader(state)), "with other options")
}
