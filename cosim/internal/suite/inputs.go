package suite

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/riser-sim/riser/cosim/internal/card"
)

// inputsOf returns a text that changes when a test's files do, so that a journal's result for them does not stand.
func (f *finder) inputsOf(t *test) string {
	paths := slices.Concat([]string{t.path}, t.Systems, t.Plugins, t.PluginFolders)
	for _, path := range t.paths(false) {
		paths = append(paths, *path)
	}
	for _, library := range t.Libraries {
		paths = append(paths, library...)
	}
	if !f.Update {
		paths = append(paths, recordingOf(t).header)
	}
	// A card that cannot be read fails its test.
	if cards, err := card.Resolve(t.Cards, t.PluginFolders, nil); err == nil {
		for _, source := range cards.Sources {
			paths = append(paths, source.Name)
		}
		for _, c := range cards.Cards {
			if info, err := os.Stat(c.Given); err == nil && !info.IsDir() {
				paths = append(paths, c.Given)
			}
			paths = append(paths, c.Plugin)
		}
	}
	slices.Sort(paths)
	sum := sha256.New()
	for _, path := range paths {
		if _, known := f.stamps[path]; !known && path != "" {
			f.stamps[path] = stamp(path)
		}
		fmt.Fprintln(sum, f.stamps[path])
	}
	return fmt.Sprintf("%x", sum.Sum(nil))
}

// stamp is a digest of the sizes and times of the files at and below a path.
func stamp(root string) string {
	sum := sha256.New()
	root = realPath(root)
	_ = filepath.WalkDir(root, func(path string, entry fs.DirEntry, _ error) error {
		if entry != nil && entry.IsDir() && path != root && strings.HasPrefix(entry.Name(), ".") {
			return fs.SkipDir
		}
		if info, err := os.Stat(path); err == nil && !info.IsDir() {
			fmt.Fprintln(sum, path, info.Size(), info.ModTime().UnixNano())
		}
		return nil
	})
	return string(sum.Sum(nil))
}
