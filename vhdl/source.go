package vhdl

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/riser-sim/riser/vhdl/internal/source"
)

// Source is one file of VHDL.
type Source struct {
	Library string // "work" if empty
	Name    string // for messages
	Data    []byte // as saved, in any common encoding
	Found   bool   // in a folder, rather than named; see [Options.Needed]
}

// ReadSources reads files, and the .vhd and .vhdl files below folders, for a
// library. A file that is named twice is read once.
func ReadSources(library string, paths ...string) ([]Source, error) {
	var sources []Source
	seen := map[string]bool{}
	for _, path := range paths {
		names, err := sourceFiles(path)
		if err != nil {
			return nil, unreadable(path, err)
		}
		for _, name := range names {
			identity, _ := filepath.Abs(name)
			if real, err := filepath.EvalSymlinks(identity); err == nil {
				identity = real
			}
			if seen[identity] {
				continue
			}
			seen[identity] = true
			data, err := readSource(name)
			if err != nil {
				return nil, unreadable(name, err)
			}
			sources = append(sources, Source{Library: library, Name: name, Data: data, Found: name != path})
		}
	}
	return sources, nil
}

func sourceFiles(path string) ([]string, error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return []string{path}, err
	}
	var names []string
	empty := "the folder holds no .vhd or .vhdl file"
	err := fs.WalkDir(os.DirFS(path), ".", func(name string, entry fs.DirEntry, err error) error {
		switch extension := strings.ToLower(filepath.Ext(name)); {
		case err != nil:
			return err
		case name != "." && strings.HasPrefix(entry.Name(), "."):
			if entry.IsDir() {
				return fs.SkipDir
			}
		case !entry.IsDir() && (extension == ".vhd" || extension == ".vhdl"):
			names = append(names, filepath.Join(path, name))
		case extension == ".v" || extension == ".sv":
			empty = "the folder holds Verilog, and riser reads only VHDL"
		}
		return nil
	})
	if err == nil && len(names) == 0 {
		err = errors.New(empty)
	}
	return names, err
}

// readSource stops past the size that the compiler refuses, so that an endless
// file such as /dev/zero is refused too.
func readSource(name string) ([]byte, error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(io.LimitReader(file, source.MaxFileSize+1))
	return data, errors.Join(err, file.Close())
}

func unreadable(path string, err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return badInput("cannot read %s: %v", path, err)
}
