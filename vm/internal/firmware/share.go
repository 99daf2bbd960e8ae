package firmware

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
)

// sharedAs is the folder's name in the guest.
const sharedAs = "share"

// Types of file, as in stat(2).
const (
	modeFolder = 0o040000
	modeFile   = 0o100000
	modeLink   = 0o120000
)

// An archive is in cpio's "newc" format. Linux unpacks any number of them in a
// row (its Documentation/driver-api/early-userspace/buffer-format.rst).
type archive struct {
	data   []byte
	inodes int
	limit  uint64
}

// appendFolder adds a host folder to an initrd. Only names, contents and
// whether a file is executable are kept, so equal folders give equal bytes.
func appendFolder(initrd []byte, folder string, limit uint64) ([]byte, error) {
	if info, err := os.Stat(folder); err != nil {
		return nil, withoutPath(err)
	} else if !info.IsDir() {
		return nil, errors.New("it is not a folder")
	}
	a := &archive{data: initrd, limit: limit}
	a.pad()
	if err := a.addFolder(folder, sharedAs); err != nil {
		return nil, err
	}
	a.add("TRAILER!!!", 0, nil)
	return a.data, nil
}

func (a *archive) addFolder(folder, name string) error {
	a.add(name, modeFolder|0o755, nil)
	entries, err := os.ReadDir(folder)
	for i := 0; i < len(entries) && err == nil; i++ {
		e := entries[i]
		err = a.addEntry(e, filepath.Join(folder, e.Name()), path.Join(name, e.Name()))
	}
	return err
}

func (a *archive) addEntry(e fs.DirEntry, file, name string) error {
	info, err := e.Info()
	switch {
	case err != nil:
		return err
	case uint64(len(a.data)) > a.limit:
		return errTooLarge
	case e.IsDir():
		return a.addFolder(file, name)
	case e.Type() == fs.ModeSymlink:
		target, err := os.Readlink(file)
		a.add(name, modeLink|0o777, []byte(target))
		return err
	case !e.Type().IsRegular():
		return fmt.Errorf("%s is neither a file, a folder nor a link", file)
	}
	content, err := readAtMost(file, a.limit-uint64(len(a.data)))
	if err != nil {
		return fmt.Errorf("%s: %w", file, err)
	}
	mode := modeFile | 0o644
	if info.Mode()&0o100 != 0 {
		mode |= 0o111
	}
	a.add(name, mode, content)
	return nil
}

func (a *archive) add(name string, mode int, content []byte) {
	a.inodes++
	a.data = append(a.data, "070701"...)
	// Inode, mode, owner, group, links, time, size, four device numbers, size of the name, checksum.
	for _, field := range []int{a.inodes, mode, 0, 0, 1, 0, len(content), 0, 0, 0, 0, len(name) + 1, 0} {
		a.data = fmt.Appendf(a.data, "%08x", field)
	}
	a.data = append(append(a.data, name...), 0)
	a.pad()
	a.data = append(a.data, content...)
	a.pad()
}

func (a *archive) pad() { a.data = append(a.data, make([]byte, -len(a.data)&3)...) }
