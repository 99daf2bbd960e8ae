//go:build peer

package analog

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A fused multiply-add rounds once where amd64 rounds twice.
func TestNothingIsFusedOnArm64ButWhatAsksForIt(t *testing.T) {
	build := exec.CommandContext(t.Context(), "go", "build", "-gcflags=-S", ".", "../devs", "../../vhdl/internal/ams")
	build.Env = append(os.Environ(), "GOARCH=arm64")
	listing, err := build.CombinedOutput()
	require.NoError(t, err)
	asked, err := os.ReadFile("functions.go")
	require.NoError(t, err)
	line := 1 + strings.Count(string(asked[:bytes.Index(asked, []byte("math.FMA"))]), "\n")
	fused := regexp.MustCompile(`(\w+\.go:\d+)\)\s+FN?M(ADD|SUB)D`).FindAllSubmatch(listing, -1)
	require.NotEmpty(t, fused)
	for _, found := range fused {
		assert.Equal(t, fmt.Sprint("functions.go:", line), string(found[1]))
	}
}
