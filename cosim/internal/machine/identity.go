package machine

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/riser-sim/riser/cosim/internal/card"
	"github.com/riser-sim/riser/internal/text"
	"github.com/riser-sim/riser/vhdl"
)

// stateVersion goes up when the meaning of a component's state, or the text of a
// generated system, changes. A change of a state's type or of the shipped VHDL is
// noticed without it.
const stateVersion = 1

const defaultMemory = 256 << 20

// guestKeys are the options that name the guest's files.
var guestKeys = []string{"kernel", "initrd", "share", "disk", "cdrom", "bios"}

// An identity tells a snapshot's VHDL from any other.
type identity struct{ sources, system string }

// version is a digest of what riser itself brings to a machine.
var version = sync.OnceValue(func() string {
	return fmt.Sprint(stateVersion, "-", sourcesDigest(card.Library(func(string) bool { return true })))
})

// sourcesDigest depends on neither the files' names, nor their order, nor how they were saved.
func sourcesDigest(sources []vhdl.Source) string {
	digests := make([]string, len(sources))
	for i, s := range sources {
		digests[i] = fmt.Sprintf("%s %x", strings.ToLower(cmp.Or(s.Library, "work")), sha256.Sum256(text.Decode(s.Data)))
	}
	slices.Sort(digests)
	return fmt.Sprintf("%x", sha256.Sum256([]byte(strings.Join(digests, "\n"))))
}

func hasGuest(o Options) bool { return o.Kernel+o.BIOS+o.Disk+o.CDROM != "" }

func memoryOf(o Options) uint64 { return cmp.Or(o.Memory, defaultMemory) }

func guestDigests(o Options) (map[string]string, error) {
	digests := map[string]string{}
	for i, path := range []string{o.Kernel, o.Initrd, o.Share, o.Disk, o.CDROM, o.BIOS} {
		if path == "" {
			continue
		}
		sum := sha256.New()
		real, err := filepath.EvalSymlinks(path)
		if err == nil {
			err = filepath.WalkDir(real, func(name string, entry fs.DirEntry, err error) error {
				if fmt.Fprintln(sum, strings.TrimPrefix(name, real)); err == nil && entry.Type().IsRegular() {
					err = copyFile(sum, name)
				}
				return err
			})
		}
		if err != nil {
			return nil, fmt.Errorf("its %s: %w", guestKeys[i], err)
		}
		digests[guestKeys[i]] = fmt.Sprintf("%x", sum.Sum(nil))
	}
	return digests, nil
}

func copyFile(w io.Writer, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	_, err = io.Copy(w, file)
	return cmp.Or(err, file.Close())
}
