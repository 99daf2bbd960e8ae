package guesttest

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// Linux returns a folder with Debian's stock kernel, its modules and an initrd that
// runs /share/run. It is for peer tests. They share the folder, which its script locks.
func Linux(t testing.TB) string {
	t.Helper()
	cache, err := os.UserCacheDir()
	require.NoError(t, err)
	module, err := exec.Command("go", "env", "GOMOD").Output()
	require.NoError(t, err)
	folder := filepath.Join(cache, "riser", "linux")
	output, err := exec.Command(filepath.Join(filepath.Dir(strings.TrimSpace(string(module))), "systems", "linux", "build"), folder).CombinedOutput()
	require.NoError(t, err, "%s", output)
	return folder
}
