package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/internal/guesttest"
)

func TestKillingRiserWhileItSavesLeavesTheOldSnapshotWhole(t *testing.T) {
	// Fills 64 MiB with numbers that do not compress, so that saving takes a while, and passes 100 ms later.
	const fill = "\xbf\x00\x00\x20\x00\xb9\x00\x00\x00\x01" + // mov edi, 0x200000; mov ecx, 0x1000000
		"\x69\xc0\x0d\x66\x19\x00\x40\xab\xe2\xf6" + // 1: imul eax, eax, 1664525; inc eax; stosd; loop 1b
		"\xb9\x00\xe1\xf5\x05\xe2\xfe\x31\xc0\xe6\xf4" // mov ecx, 100000000; loop $; xor eax, eax; out 0xf4, al
	kernel, folder := guesttest.File(t, "fill.bin", guesttest.Flat(fill)), t.TempDir()
	path := filepath.Join(folder, "machine.snapshot")
	save := func(at string) *exec.Cmd {
		return exec.Command("riser", "run", "--kernel", kernel, "--save", path, "--save-at", at)
	}
	require.NoError(t, save("1us").Run())
	old, err := os.ReadFile(path)
	require.NoError(t, err)

	saving := save("100ms")
	require.NoError(t, saving.Start())
	var part string
	require.Eventually(t, func() bool {
		parts, _ := filepath.Glob(filepath.Join(folder, ".riser-*"))
		for _, part = range parts {
			if info, err := os.Stat(part); err == nil && info.Size() > 0 {
				return saving.Process.Kill() == nil
			}
		}
		return false
	}, time.Minute, 200*time.Microsecond)
	require.Error(t, saving.Wait())
	require.FileExists(t, part, "it was killed before the new file was complete")

	now, err := os.ReadFile(path)
	require.NoError(t, err)
	require.Equal(t, old, now)
	require.NoError(t, exec.Command("riser", "run", "--restore", path).Run())
}
