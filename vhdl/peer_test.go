//go:build peer

package vhdl

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var update = flag.Bool("update", false, "write GHDL's reports to the .out files")

var ghdlReport = regexp.MustCompile(`(?m)^\S+:@(?P<number>\d+)(?P<unit>\w+):\(\w+ (?P<severity>\w+)\): (?P<message>.*)$`)

// ghdl returns the transcript of a design under GHDL.
func ghdl(t *testing.T, text string) string { return transcript(ghdlReport, ghdlOutput(t, text)) }

func ghdlOutput(t *testing.T, text string) string {
	folder := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(folder, "test.vhd"), []byte(text), 0o666))
	std := map[Standard]string{VHDL93: "--std=93c", VHDL08: "--std=08"}[standardOf(text)]
	command := exec.CommandContext(t.Context(), "ghdl-mcode", "-c", std, "-fsynopsys", "test.vhd", "-r", topOf(text), "--ieee-asserts=disable")
	command.Dir = folder
	output, err := command.CombinedOutput()
	require.NoError(t, err, "%s", output)
	return string(output)
}

func TestPeerGivesTheExpectedReports(t *testing.T) {
	eachDesign(t, "run", func(t *testing.T, path, text string) {
		name, reports := strings.TrimSuffix(path, ".vhd")+".out", ghdl(t, text)
		if *update {
			require.NoError(t, os.WriteFile(name, []byte(reports), 0o666))
		}
		expected, err := os.ReadFile(name)
		require.NoError(t, err)
		assert.Equal(t, string(expected), reports)
	})
}

func TestPeerAgreesOnRandomDesigns(t *testing.T) {
	for seed := range *randomDesigns {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			text := randomDesign(seed)
			output, err := modes[0].simulate(t, compile(t, text), "tb")
			require.NoError(t, err, text)
			require.Equal(t, ghdl(t, text), transcript(ourReport, output), text)
		})
	}
}
