//go:build peer

package vm_test

import (
	"crypto/md5"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/guesttest"
	"github.com/riser-sim/riser/vm"
	"github.com/riser-sim/riser/vm/internal/rig"
)

// This test needs Debian's seabios, isolinux, syslinux-common, xorriso and cpio.

const driveScript = `for module in $(cat modules); do insmod $module.ko; done
while [ ! -b /dev/sda -o ! -b /dev/sr0 ]; do sleep 0.1; done
mount -t iso9660 -o ro /dev/sr0 /tmp
echo "cd $(md5sum </tmp/vmlinuz)"
dd if=/tmp/vmlinuz of=/dev/sda bs=1k seek=3 count=700 conv=fsync
echo 3 >/proc/sys/vm/drop_caches
echo "disk $(md5sum </dev/sda)"
echo "your name?" >/dev/tty1
read name </dev/tty1
echo "hello, $name" >/dev/tty1
dmesg -r | grep '^<[0-4]>' | sed 's/^/complaint /'
`

func contentsOf(t *testing.T, path string) []byte {
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return data
}

func fillFolder(t *testing.T, folder string, files map[string][]byte) {
	require.NoError(t, os.MkdirAll(folder, 0o700))
	for name, data := range files {
		require.NoError(t, os.WriteFile(filepath.Join(folder, name), data, 0o600))
	}
}

// moduleFiles returns modules, those that they need, and a list in the order of loading.
func moduleFiles(t *testing.T, linux string, names ...string) map[string][]byte {
	paths, files := map[string]string{}, map[string][]byte{}
	require.NoError(t, filepath.WalkDir(linux, func(path string, _ fs.DirEntry, err error) error {
		paths[filepath.Base(path)] = path
		return err
	}))
	var add func(name string)
	add = func(name string) {
		if name == "" || files[name+".ko"] != nil {
			return
		}
		files[name+".ko"] = contentsOf(t, paths[name+".ko"])
		for needed := range strings.SplitSeq(string(regexp.MustCompile(`depends=([\w,-]*)`).FindSubmatch(files[name+".ko"])[1]), ",") {
			add(needed)
		}
		files["modules"] = fmt.Appendln(files["modules"], name)
	}
	for _, name := range names {
		add(name)
	}
	return files
}

// linuxCD returns an image on which isolinux prompts for a kernel, and that kernel.
func linuxCD(t *testing.T) (image string, kernel []byte) {
	linux, work := guesttest.Linux(t), t.TempDir()
	shared := moduleFiles(t, linux, "ata_piix", "sd_mod", "sr_mod", "isofs")
	shared["run"], kernel = []byte(driveScript), contentsOf(t, linux+"/vmlinuz")
	fillFolder(t, work+"/share", shared)
	fillFolder(t, work+"/cd", map[string][]byte{
		"vmlinuz": kernel, "initrd": contentsOf(t, linux+"/initrd"),
		"isolinux.bin": contentsOf(t, "/usr/lib/ISOLINUX/isolinux.bin"),
		"ldlinux.c32":  contentsOf(t, "/usr/lib/syslinux/modules/bios/ldlinux.c32"),
		"isolinux.cfg": []byte("prompt 1\ndefault none\nlabel l\nkernel vmlinuz\nappend initrd=initrd,share console=ttyS0 quiet\n"),
	})
	runTool(t, "sh", "-ec", `cd "$0"; find share | cpio -o -H newc >cd/share
		xorriso -as mkisofs -o cd.iso -b isolinux.bin -no-emul-boot -boot-load-size 4 -boot-info-table cd`, work)
	return work + "/cd.iso", kernel
}

func TestLinuxBootsFromACDAndUsesTheDrivesTheScreenAndTheKeyboard(t *testing.T) {
	cd, kernel := linuxCD(t)
	disk := make([]byte, 2<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(disk) // it never fails
	path := save(t, disk)

	// With memory above 4 GiB, the BIOS and the ACPI tables have more to agree on.
	p := build(t, vm.Config{CDROM: cd, Disk: path, Memory: 5 << 30})
	for _, exchange := range [][2]string{{"boot:", "l\n"}, {"your name?", "Riser_1\n"}} {
		p.runUntil(t, func() bool { return strings.Contains(p.screen(), exchange[0]) })
		require.NoError(t, rig.Find[vm.Keyboard](p.Rig).Press(exchange[1]))
	}
	ended, result := p.Run(p.Now() + 10*bus.Second)
	console := p.console.String()
	require.True(t, ended && result == nil, "%v\n%s", result, console)

	assert.Contains(t, p.screen(), "hello, Riser_1\n")
	assert.Contains(t, console, fmt.Sprintf("cd %x", md5.Sum(kernel)))
	assert.Contains(t, console, fmt.Sprintf("disk %x", md5.Sum(slices.Concat(disk[:3<<10], kernel[:700<<10], disk[703<<10:]))))
	assert.Equal(t, disk, contentsOf(t, path))
	assert.NotRegexp(t, `(?i)complaint .*(ata|scsi|sr0|sda|i8042|atkbd|bios|firmware|checksum|BAR )`, console)
}
