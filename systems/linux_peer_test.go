//go:build peer

package systems_test

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim"
	"github.com/riser-sim/riser/internal/guesttest"
	"github.com/riser-sim/riser/internal/scaffold"
	"github.com/riser-sim/riser/internal/tunetest"
	"github.com/stretchr/testify/require"
)

// These tests need Debian's qemu-system-x86, linux-headers-amd64, make, cpio, tcc,
// seabios, isolinux, syslinux-common and xorriso, and apt lists from which to download its kernel.

// A linux is Debian's kernel with a shared folder.
type linux struct{ files, share string }

// debianLinux also makes the test a parallel one.
func debianLinux(t *testing.T) linux {
	t.Parallel()
	l := linux{guesttest.Linux(t), filepath.Join(t.TempDir(), "share")}
	require.NoError(t, os.Mkdir(l.share, 0o777))
	return l
}

func (l linux) script(t *testing.T, text string) { writeFile(t, filepath.Join(l.share, "run"), text) }

const commandLine = "console=ttyS0 quiet"

func (l linux) options(cards ...string) cosim.Options {
	return cosim.Options{
		Kernel: filepath.Join(l.files, "vmlinuz"), Initrd: filepath.Join(l.files, "initrd"),
		Append: commandLine, Share: l.share, Cards: cards,
	}
}

func (l linux) underQEMU(t *testing.T, devices ...string) string {
	initrd := filepath.Join(t.TempDir(), "initrd")
	tool(t, "sh", "-ec", `cd "$1/.."; { cat "$2"; find share | cpio --quiet -o -H newc; } >"$3"`, "sh", l.share, l.options().Initrd, initrd)
	return qemu(t, append(devices, "-no-reboot", "-kernel", l.options().Kernel, "-initrd", initrd, "-append", commandLine+" panic=-1")...)
}

// linesAfter returns the rest of each line of the console that has a prefix.
func linesAfter(prefix, console string) (lines []string) {
	for line := range strings.Lines(console) {
		if rest, ok := strings.CutPrefix(line, prefix); ok {
			lines = append(lines, strings.TrimSpace(rest))
		}
	}
	return lines
}

func (l linux) buildModule(t *testing.T, folder string) {
	require.NoError(t, os.CopyFS(l.share, os.DirFS(folder)))
	tool(t, "make", "-C", l.share, "RELEASE="+strings.TrimSpace(readFile(t, filepath.Join(l.files, "release"))))
}

func TestLinuxDriverPassesOnANewProjectsCard(t *testing.T) {
	l := debianLinux(t)
	l.buildModule(t, "linux/card")
	project, err := scaffold.Project()
	require.NoError(t, err)
	var console strings.Builder
	options := l.options(guesttest.File(t, "card.vhd", project["card.vhd"]))
	options.Console, options.Timeout = &console, 20*bus.Second
	_, err = cosim.Run(t.Context(), options)
	require.NoError(t, err, console.String())
	require.Contains(t, console.String(), "id c0ffee01, sum 42, and the timer interrupted")
}

func TestLinuxDriverPassesOnEachEdu(t *testing.T) {
	l := debianLinux(t)
	l.buildModule(t, "linux/edu")
	want := []string{"12! is 479001600", "3 interrupts by IO-APIC", "12! is 479001600", "3 interrupts by PCI-MSI", "passed"}
	require.Equal(t, want, linesAfter("edu:", l.underQEMU(t, "-device", "edu")))
	for _, card := range []string{"edu", "edu-native"} {
		console, _ := pass(t, l.options(card))
		require.Equal(t, want, linesAfter("edu:", console), card)
	}
}

func TestLinuxTalksThroughTheUARTCardInOneWay(t *testing.T) {
	l := debianLinux(t)
	l.script(t, `
		exec 3<>/dev/ttyS1
		stty 115200 raw -echo <&3
		seq 1 50 >&3
		echo ready >&3
		echo "uart: $(head -n 1 <&3)"
		echo "uart: $(awk '$NF == "ttyS1" { print ($2 > 10), $4 }' /proc/interrupts)"`)
	folder := t.TempDir()
	options := l.options("uart")
	options.Generics = map[string]string{
		"input": writeFile(t, filepath.Join(folder, "in"), uartInput), "prompt": "ready", "output": filepath.Join(folder, "out"),
	}
	check := func() *cosim.Summary {
		console, summary := pass(t, options)
		require.Equal(t, []string{strings.TrimSpace(uartInput), "1 10-fasteoi"}, linesAfter("uart:", console))
		require.Equal(t, tool(t, "seq", "1", "50")+"ready\n", readFile(t, options.Generics["output"]))
		return summary
	}
	first := check()
	options.Save, options.SaveAt = filepath.Join(folder, "snapshot"), new(first.Time/4*3)
	require.Equal(t, first.Digest, check().Digest)
	if !*wholeBoot {
		options.Restore = options.Save
	}
	options.Engine, options.Save, options.SaveAt = "interp", "", nil
	require.Equal(t, first.Digest, check().Digest)
}

// Two thirds of a boot go to unpacking the kernel.
var wholeBoot = flag.Bool("whole-boot", false, "interpret all of Linux's boot, and not only its last quarter")

// This is the experiment of Potyra and others, with FAUmachine.
func TestLinuxFromACDCompilesTheSoundCardsTestAndPlaysTheTune(t *testing.T) {
	l, folder := debianLinux(t), t.TempDir()
	image, wav := filepath.Join(folder, "live.iso"), filepath.Join(folder, "tune.wav")
	tool(t, "linux/sound/build", l.share)
	tool(t, "linux/build-cd", l.files, l.share, image)
	options := cosim.Options{CDROM: image, Cards: []string{"sound"}}
	options.Generics = map[string]string{"wav": wav}
	console, _ := pass(t, options)
	require.Contains(t, strings.ReplaceAll(console, "\r", ""), guesttest.Expected(t, "sound"))
	tunetest.Check(t, wav, 2*time.Millisecond)
}

func TestLinuxWarnsOfNothingThatItAcceptsUnderQEMU(t *testing.T) {
	l := debianLinux(t)
	l.script(t, `
		sleep 3
		dmesg -r | sed -n 's/^<[0-4]>\[[^]]*\]/warning:/p'
		echo "clock: $(cat /sys/devices/system/clocksource/*/current_clocksource)"`)
	numbers := regexp.MustCompile(`[0-9]+`)
	peer := numbers.ReplaceAllString(l.underQEMU(t, "-device", "edu", "-device", "pci-serial"), "0")
	console, _ := pass(t, l.options("edu", "uart"))
	require.Equal(t, []string{"tsc"}, linesAfter("clock:", console))
	require.NotEmpty(t, linesAfter("warning:", peer), "both lack MMCONFIG, and the script must see that")
	require.Subset(t, linesAfter("warning:", peer), linesAfter("warning:", numbers.ReplaceAllString(console, "0")))
}

func TestLinuxFailuresFailTheRun(t *testing.T) {
	l := debianLinux(t)
	for script, want := range map[string]string{
		"true\r\nexit 3\r\n":          "it wrote result 3",
		"echo c >/proc/sysrq-trigger": `panicked: "sysrq triggered crash"`,
	} {
		l.script(t, script)
		_, err := cosim.Run(t.Context(), l.options())
		require.ErrorContains(t, err, want)
	}
}
