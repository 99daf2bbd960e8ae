// Package scaffold writes the projects that users start from.
package scaffold

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/riser-sim/riser/internal/outfile"
)

// Files are the contents of a project, by their paths within it.
type Files map[string][]byte

// Write creates a project in a folder. It writes nothing if one of the files is there already.
func (files Files) Write(folder string) error {
	names := slices.Sorted(maps.Keys(files))
	for _, name := range names {
		path := filepath.Join(folder, name)
		if _, err := os.Lstat(path); err == nil {
			return fmt.Errorf("%s is there already, so nothing was written; choose an empty folder", path)
		} else if !errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
		}
	}
	for _, name := range names {
		path := filepath.Join(folder, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
		}
		if err := outfile.WriteFile(path, files[name]); err != nil {
			return err
		}
	}
	return nil
}

// Copy adds the files below a folder of a file system, under the names that
// rename gives to their paths within that folder. The empty name leaves one out.
func (files Files) Copy(from fs.FS, folder string, rename func(path string) string) error {
	from, err := fs.Sub(from, folder)
	if err != nil {
		return err
	}
	return fs.WalkDir(from, ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && rename(path) != "" {
			files[rename(path)], err = fs.ReadFile(from, path)
		}
		return err
	})
}
