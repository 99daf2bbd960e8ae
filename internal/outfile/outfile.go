// Package outfile writes output files so that a reader finds either the old
// file or the whole new one, whenever the process is killed.
package outfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// A File buffers writes to a temporary file that Commit moves into place. A
// path that is no regular file, such as a pipe or /dev/stderr, is written directly.
type File struct {
	*bufio.Writer
	file      *os.File
	name      string // as the user gave it
	target    string // empty when writing directly
	borrowed  bool   // file is a standard stream
	committed bool
}

// Create opens a File. The caller must call Commit or Discard.
func Create(path string) (*File, error) {
	f := &File{name: path}
	info, err := os.Stat(path)
	switch {
	case err == nil && info.IsDir():
		return nil, fmt.Errorf("cannot write %s: it is a folder", path)
	case err == nil && standardStream(info) != nil:
		// Opening it again would give it an offset of its own.
		f.file, f.borrowed = standardStream(info), true
	case err == nil && !info.Mode().IsRegular():
		f.file, err = os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	default:
		mode := fs.FileMode(0o666)
		if f.target = path; err == nil {
			mode = info.Mode().Perm()
			if real, err := filepath.EvalSymlinks(path); err == nil {
				f.target = real
			}
		}
		temporary := filepath.Join(filepath.Dir(f.target), ".riser-"+rand.Text()[:12]+".part")
		f.file, err = os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	}
	if err != nil {
		return nil, f.explain(err)
	}
	f.Writer = bufio.NewWriterSize(f.file, 1<<16)
	return f, nil
}

// WriteFile writes a whole file.
func WriteFile(path string, data []byte) error {
	f, err := Create(path)
	if err != nil {
		return err
	}
	_, _ = f.Write(data) // Commit returns the error
	return f.Commit()
}

// standardStream returns the stream of our own that the shell sent to a file, or nil.
func standardStream(info fs.FileInfo) *os.File {
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		if other, err := stream.Stat(); err == nil && os.SameFile(info, other) {
			return stream
		}
	}
	return nil
}

// Commit finishes the file. If any write failed, the old file stays.
func (f *File) Commit() error {
	defer f.Discard()
	err := f.Flush()
	if err == nil && !f.borrowed {
		err = f.file.Close()
	}
	if err == nil && f.target != "" {
		err = os.Rename(f.file.Name(), f.target)
	}
	if err != nil {
		return f.explain(err)
	}
	f.committed = true
	return nil
}

// Discard drops what was written. It does nothing after Commit.
func (f *File) Discard() {
	if f.committed || f.borrowed {
		return
	}
	_ = f.file.Close()
	if f.target != "" {
		_ = os.Remove(f.file.Name())
	}
}

// explain names the user's path in place of the temporary one.
func (f *File) explain(err error) error {
	for errors.Unwrap(err) != nil {
		err = errors.Unwrap(err)
	}
	return fmt.Errorf("cannot write %s: %w", f.name, err)
}
