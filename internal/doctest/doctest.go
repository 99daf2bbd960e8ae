// Package doctest runs the examples of a page of the manual, as a reader would.
//
// A block whose first line is a comment with only a file name is saved under that
// name. A block of "sh" is run by bash, in the folder where the last one ended, and
// must succeed. Each line of a "text" block right after it must be part of its output.
package doctest

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var (
	block    = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?")
	fileName = regexp.MustCompile(`^(?:--|#|//|/\*) ([\w.-]+\.\w+)(?: \*/)?\n`)
)

// Run runs a page's examples, starting in a folder. Variables are added to the environment.
func Run(t *testing.T, page, folder string, variables ...string) {
	t.Helper()
	text, err := os.ReadFile(page)
	require.NoError(t, err)
	where, ran := filepath.Join(t.TempDir(), "where"), false
	for _, parts := range block.FindAllStringSubmatch(string(text), -1) {
		language, body, expected := parts[1], parts[2], parts[3]
		if name := fileName.FindStringSubmatch(body); name != nil {
			require.NoError(t, os.WriteFile(filepath.Join(folder, name[1]), []byte(body), 0o666))
		} else if language == "sh" {
			command := exec.CommandContext(t.Context(), "bash", "-euo", "pipefail", "-c", body+`printf %s "$PWD" >"$0"`, where)
			command.Dir, command.Env = folder, append(os.Environ(), variables...)
			output, err := command.CombinedOutput()
			require.NoError(t, err, "%s\n%s", body, output)
			for line := range strings.Lines(expected) {
				assert.Contains(t, string(output), strings.TrimSuffix(line, "\n"), body)
			}
			ended, err := os.ReadFile(where)
			require.NoError(t, err)
			folder, ran = string(ended), true
		}
	}
	require.True(t, ran, "%s has no commands", page)
}
