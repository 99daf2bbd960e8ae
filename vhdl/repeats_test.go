package vhdl

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAMachineCountsRepeatedReports(t *testing.T) {
	program := compile(t, `entity tb is end; architecture a of tb is begin process begin
		for i in 1 to 50 loop report "again"; wait for 1 ns; end loop; wait; end process; end;`)
	for resolution, lines := range map[Resolution]int{Femtosecond: 50, Picosecond: shownRepeats + 1} {
		output, err := mode{config: Config{Resolution: resolution}}.simulate(t, program, "tb")
		require.NoError(t, err)
		assert.Equal(t, lines, strings.Count(output, "again"))
		assert.Equal(t, resolution == Picosecond, strings.Contains(output, "note, 50 times in a row: again"))
	}
}
