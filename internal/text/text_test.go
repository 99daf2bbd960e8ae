package text

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestFilesAsPeopleSaveThem(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	for name, saved := range map[string]string{
		"UTF-8":            "aé\n",
		"BOM and CRLF":     "\ufeffaé\r\n",
		"Latin-1, CR, ^Z":  "a\xe9\r\x1a",
		"UTF-16LE":         "\xff\xfea\x00\xe9\x00\r\x00\n\x00",
		"UTF-16BE":         "\xfe\xff\x00a\x00\xe9\x00\n",
		"UTF-16LE, no BOM": "a\x00\xe9\x00\n\x00",
	} {
		require.NoError(t, os.WriteFile(path, []byte(saved), 0o600))
		got, err := ReadFile(path)
		require.NoError(t, err, name)
		require.Equal(t, "aé\n", string(got), name)
	}
	require.NoError(t, os.WriteFile(path, make([]byte, MaxSize+1), 0o600))
	_, err := ReadFile(path)
	require.ErrorContains(t, err, "larger than 1 MiB")
}
