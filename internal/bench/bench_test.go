package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestOnlyTheTableOfAPageIsReplaced(t *testing.T) {
	path := filepath.Join(t.TempDir(), "page.md")
	require.NoError(t, os.WriteFile(path, []byte("above\n"+tableStart+"old\n"+tableEnd+"\nbelow\n"), 0o600))
	require.NoError(t, replaceTable(path, "new\n"))
	page, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, "above\n"+tableStart+"new\n"+tableEnd+"\nbelow\n", string(page))

	require.NoError(t, os.WriteFile(path, []byte("no table\n"), 0o600))
	assert.ErrorContains(t, replaceTable(path, "new\n"), "has no lines")
}

func TestADifferentResultGivesNoFigure(t *testing.T) {
	theirs := outcome{stdout: "a.vhd:1:2:@1ms:(report note): checksum 7\n", wall: 6}
	r, err := speedup("GHDL", theirs, outcome{stdout: "a.vhd:1:2: note at 1 ms: checksum 7\n", wall: 2}, notes)
	require.NoError(t, err)
	assert.Equal(t, "3.0×", r.figure)
	_, err = speedup("GHDL", theirs, outcome{stdout: "a.vhd:1:2: note at 1 ms: checksum 8\n", wall: 2}, notes)
	assert.ErrorContains(t, err, "checksum 8")
}
