//go:build peer

package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/internal/doctest"
)

// testscript.Main has put this binary on the PATH as riser.
func TestTheCommandsOfThePluginManualsWork(t *testing.T) {
	for _, page := range []string{"plugins", "sound", "i2c", "verilog"} {
		t.Run(page, func(t *testing.T) {
			t.Parallel()
			folder := t.TempDir()
			for _, part := range []string{"plugins", "systems/guests/built"} {
				require.NoError(t, os.CopyFS(filepath.Join(folder, part), os.DirFS(filepath.Join("../..", part))))
			}
			doctest.Run(t, "../../docs/"+page+".md", folder, "GOPROXY=off")
		})
	}
}
