package outfile

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func contents(t *testing.T, path string) string {
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(data)
}

func TestOldFileStaysUntilCommit(t *testing.T) {
	for _, commit := range []bool{true, false} {
		dir := t.TempDir()
		path := filepath.Join(dir, "out")
		require.NoError(t, os.WriteFile(path, []byte("old"), 0o600))
		f, err := Create(path)
		require.NoError(t, err)
		_, _ = f.WriteString("new")
		require.NoError(t, f.Flush())
		require.Equal(t, "old", contents(t, path))
		want := "old"
		if commit {
			require.NoError(t, f.Commit())
			want = "new"
		}
		f.Discard()
		require.Equal(t, want, contents(t, path))
		left, _ := os.ReadDir(dir)
		require.Len(t, left, 1)
	}
}

func TestSymbolicLinkIsKept(t *testing.T) {
	dir := t.TempDir()
	real, link := filepath.Join(dir, "real"), filepath.Join(dir, "link")
	require.NoError(t, os.WriteFile(real, nil, 0o600))
	require.NoError(t, os.Symlink(real, link))
	f, err := Create(link)
	require.NoError(t, err)
	_, _ = f.WriteString("new")
	require.NoError(t, f.Commit())
	require.Equal(t, "new", contents(t, real))
}

func TestErrorsNameTheUsersPath(t *testing.T) {
	dir := t.TempDir()
	_, err := Create(filepath.Join(dir, "missing", "out"))
	require.EqualError(t, err, "cannot write "+dir+"/missing/out: no such file or directory")
	_, err = Create(dir)
	require.EqualError(t, err, "cannot write "+dir+": it is a folder")
}
