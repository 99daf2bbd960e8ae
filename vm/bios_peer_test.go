//go:build peer

package vm_test

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"image"
	"image/png"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm"
	"github.com/riser-sim/riser/vm/internal/rig"
)

// These tests need Debian's seabios, gcc and qemu-system-x86.

func runTool(t *testing.T, name string, arguments ...string) {
	output, err := exec.CommandContext(t.Context(), name, arguments...).CombinedOutput()
	require.NoError(t, err, "%s: %s", name, output)
}

func bootSector(t *testing.T, mode int) string {
	path := filepath.Join(t.TempDir(), "boot.img")
	runTool(t, "gcc", "-m32", "-c", fmt.Sprintf("-DMODE=%d", mode), "-o", path, "testdata/screen_and_keys.S")
	runTool(t, "objcopy", "-O", "binary", "-j", ".text", path)
	return path
}

func (p *pc) screen() string { return rig.Find[vm.Display](p.Rig).Text() }

func (p *pc) runUntil(t *testing.T, done func() bool) {
	for limit := p.Now() + 20*bus.Second; !done(); {
		ended, result := p.Run(p.Now() + bus.Millisecond)
		require.False(t, ended || p.Now() > limit, "%v\n%s\n%s", result, p.screen(), &p.console)
	}
}

// monitored is QEMU under its machine protocol.
type monitored struct {
	t       *testing.T
	input   io.Writer
	replies *bufio.Scanner
	console string
}

func startMonitored(t *testing.T, disk string) *monitored {
	q := &monitored{t: t, console: filepath.Join(t.TempDir(), "com1")}
	command := exec.CommandContext(t.Context(), "qemu-system-x86_64", "-nodefaults", "-display", "none", "-device", "isa-vga",
		"-qmp", "stdio", "-serial", "file:"+q.console, "-drive", "format=raw,file="+disk)
	output, err := command.StdoutPipe()
	require.NoError(t, err)
	q.input, err = command.StdinPipe()
	require.NoError(t, err)
	require.NoError(t, command.Start())
	t.Cleanup(func() { _ = command.Wait() }) // the test's context has killed it
	q.replies = bufio.NewScanner(output)
	q.execute("qmp_capabilities", map[string]any{})
	q.await(1)
	return q
}

func (q *monitored) execute(name string, arguments map[string]any) {
	require.NoError(q.t, json.NewEncoder(q.input).Encode(map[string]any{"execute": name, "arguments": arguments}))
	for q.replies.Scan() && !strings.HasPrefix(q.replies.Text(), `{"return"`) {
		require.NotContains(q.t, q.replies.Text(), `"error"`)
	}
}

// await returns the console once it has so many bytes.
func (q *monitored) await(size int) (console []byte) {
	require.Eventually(q.t, func() bool {
		console, _ = os.ReadFile(q.console) // it may not exist yet
		return len(console) >= size
	}, time.Minute, 5*time.Millisecond)
	return console
}

func (q *monitored) picture() image.Image {
	path := filepath.Join(q.t.TempDir(), "screen.png")
	q.execute("screendump", map[string]any{"filename": path, "format": "png"})
	data, err := os.ReadFile(path)
	require.NoError(q.t, err)
	picture, err := png.Decode(bytes.NewReader(data))
	require.NoError(q.t, err)
	return picture
}

func TestPicturesAreQEMUs(t *testing.T) {
	for _, mode := range []int{0x03, 0x04, 0x06, 0x0d, 0x10, 0x12, 0x13} {
		t.Run(fmt.Sprintf("mode %#x", mode), func(t *testing.T) {
			disk := bootSector(t, mode)
			p := build(t, vm.Config{Disk: disk})
			p.runUntil(t, func() bool { return p.console.Len() > 0 })
			got, want := rig.Find[vm.Display](p.Rig).Image(), startMonitored(t, disk).picture()
			require.Equal(t, want.Bounds(), got.Bounds())
			dac := func(picture image.Image, x, y int) [3]uint32 {
				r, g, b, _ := picture.At(x, y).RGBA()
				return [3]uint32{r >> 10, g >> 10, b >> 10}
			}
			for y := range got.Bounds().Dy() {
				for x := range got.Bounds().Dx() {
					// QEMU repeats the eighth dot from character 0xb0 on, and a VGA from 0xc0.
					if dac(want, x, y) != dac(got, x, y) && (mode != 3 || y/16 != 0xb0/32 || x%9 != 8) {
						t.Fatalf("dot %d, %d is %v, and QEMU's is %v", x, y, dac(got, x, y), dac(want, x, y))
					}
				}
			}
		})
	}
}

func TestScanCodesAreQEMUs(t *testing.T) {
	keys := map[string]string{
		"-": "minus", "=": "equal", "[": "bracket_left", "]": "bracket_right", ";": "semicolon", "'": "apostrophe",
		"`": "grave_accent", `\`: "backslash", ",": "comma", ".": "dot", "/": "slash", " ": "spc", "\n": "ret",
		"<pageup>": "pgup", "<pagedown>": "pgdn", "<ctrl-alt-x>": "ctrl-alt-x", "Q": "shift-q", "~": "shift-grave_accent",
	}
	for _, r := range "abcdefghijklmnopqrstuvwxyz0123456789" {
		keys[string(r)] = string(r)
	}
	for name := range strings.FieldsSeq("esc tab backspace home end up down left right insert delete f1 f2 f3 f4 f5 f6 f7 f8 f9 f10 f11 f12") {
		keys["<"+name+">"] = name
	}
	disk := bootSector(t, 3)
	p, q := build(t, vm.Config{Disk: disk}), startMonitored(t, disk)
	p.runUntil(t, func() bool { return p.console.Len() > 0 })
	rig.Find[vm.Pacer](p.Rig).SetInstructionTime(10 * bus.Microsecond)
	for ours, theirs := range keys {
		require.NoError(t, rig.Find[vm.Keyboard](p.Rig).Press(ours))
		_, err := p.Run(p.Now() + 200*bus.Millisecond)
		require.NoError(t, err)
		q.execute("human-monitor-command", map[string]any{"command-line": "sendkey " + theirs + " 1"})
		require.Equal(t, q.await(p.console.Len()), p.console.Bytes(), theirs)
	}
}

func TestADiskThatCannotBootEndsTheRun(t *testing.T) {
	_, result := build(t, vm.Config{Disk: save(t, make([]byte, 4096))}).Run(bus.Second)
	assert.ErrorContains(t, result, "the BIOS found nothing to boot; not a bootable disk")
}

func TestTheEnginesAgreeThroughABootAndAReset(t *testing.T) {
	disk := bootSector(t, 3)
	digest := func(interpret bool) string {
		p := build(t, vm.Config{Disk: disk, Interpret: interpret})
		p.runUntil(t, func() bool { return p.console.String() == "!" })
		p.IO.Write(bus.IO, 0x64, 1, 0xfe)
		p.runUntil(t, func() bool { return p.console.String() == "!!" })
		return p.digest()
	}
	assert.Equal(t, digest(true), digest(false))
}
