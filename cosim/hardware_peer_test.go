//go:build peer

package cosim_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

// This test needs Python.

func TestCodecProgramOnAPTYGivesTheModelsResults(t *testing.T) {
	model, board := codecExperiment(t), onTheBoard(t)
	var said transcript
	device := exec.Command(codecFolder+"device.py", filepath.Join(filepath.Dir(board.DEVS), "codec.tty"))
	device.Stdout, device.Stderr = &said, &said
	require.NoError(t, device.Start())
	t.Cleanup(func() {
		require.NoError(t, device.Process.Signal(os.Interrupt))
		require.NoError(t, device.Wait(), said.String())
	})
	said.await(t, "the CODEC is at")

	model.Interactive, board.Interactive = true, true
	passes(t, model)
	passes(t, board)
	require.Equal(t, codecTable, column(contents(t, model.DeadlineLog), 3, 5))
	require.Equal(t, codecTable, column(contents(t, board.DeadlineLog), 3, 5))
}
