package cosim_test

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim"
	"github.com/riser-sim/riser/cosim/internal/live"
	"github.com/riser-sim/riser/internal/guesttest"
)

const codecFolder = "../systems/codec/"

// codecTable is the paper's Table 1, for 0 to 0.8 V.
var codecTable = []string{"ground 0", "signal 1", "signal 2", "signal 3", "signal 4"}

// codecExperiment returns the shipped experiment, with pairs of texts replaced in its model file.
func codecExperiment(t *testing.T, replacements ...string) cosim.Options {
	var options cosim.Options
	options.DEVS = guesttest.File(t, "codec.ma", []byte(strings.NewReplacer(replacements...).Replace(contents(t, codecFolder+"codec.ma"))))
	options.Events, options.DeadlineLog = codecFolder+"codec.ev", filepath.Join(t.TempDir(), "deadlines")
	return options
}

// onTheBoard is the experiment with a device, which a loaded host gives all the time that it needs.
func onTheBoard(t *testing.T, replacements ...string) cosim.Options {
	return codecExperiment(t, append(replacements, ": codec@Codec", ": codec@board", "00:00:02:000", "00:01:00:000")...)
}

// plugDevice makes the experiment's serial port, and has each line that is sent to it answered.
func plugDevice(t *testing.T, options cosim.Options, answer func(port io.WriteCloser, line string)) {
	port, other, err := live.OpenPTY()
	require.NoError(t, err)
	t.Cleanup(func() { _, _ = port.Close(), other.Close() })
	require.NoError(t, os.Symlink(other.Name(), filepath.Join(filepath.Dir(options.DEVS), "codec.tty")))
	go func() {
		for lines := bufio.NewScanner(port); lines.Scan(); {
			answer(port, lines.Text())
		}
	}()
}

// counter answers each command with the next number, in pieces and after a delay.
func counter(delay time.Duration) func(io.WriteCloser, string) {
	count := 0
	return func(port io.WriteCloser, line string) {
		if line == "controlin 1" {
			fmt.Fprint(port, "# converting\r\nDigit")
			time.Sleep(delay)
			fmt.Fprint(port, "Out ", count)
			count++
		}
		fmt.Fprint(port, "\r\n")
	}
}

// column returns some fields of each line of a log that is not a comment.
func column(log string, from, to int) (items []string) {
	for line := range strings.Lines(log) {
		if !strings.HasPrefix(line, "%") {
			items = append(items, strings.Join(strings.Fields(line)[from:to], " "))
		}
	}
	return items
}

func TestCodecModelGivesThePapersTable(t *testing.T) {
	options := codecExperiment(t)
	options.MaxMissed = new(uint)
	require.Equal(t, codecTable, column(passes(t, options).console, 1, 3))
	require.Equal(t, contents(t, "testdata/deadlines-v1.log"), contents(t, options.DeadlineLog))
}

func TestLateAndMissingOutputsAreMissed(t *testing.T) {
	options := codecExperiment(t, "[analog]", "[codec]\nconversion : 100ms\n[analog]")
	options.Events = guesttest.File(t, "events", []byte(`
		0ms   100ms command ground 1
		300ms 399ms command signal 1
		600ms command 1
		900ms 2s    command ground 1
		1s    stop 1`))
	options.MaxMissed = new(uint(1))
	fails(t, options, cosim.Failed, "missed 2 of its deadlines")
	want := []string{"met ground", "missed signal", "- signal", "- signal", "missed ground"}
	require.Equal(t, want, column(contents(t, options.DeadlineLog), 2, 4))

	options.MaxMissed, options.Save, options.SaveAt = nil, filepath.Join(t.TempDir(), "snapshot"), new(350*bus.Millisecond)
	passes(t, options)
	options.Restore, options.Save, options.SaveAt = options.Save, "", nil
	require.Contains(t, passes(t, options).log, "1 met, 2 missed")
	require.Equal(t, want[1:], column(contents(t, options.DeadlineLog), 2, 4))
}

func TestSlowDeviceMissesItsDeadlinesAndReplays(t *testing.T) {
	t.Parallel()
	options, replay, _ := interactive(t, onTheBoard(t))
	plugDevice(t, options, counter(150*time.Millisecond))
	want := passes(t, options)
	log := contents(t, options.DeadlineLog)
	require.Equal(t, codecTable, column(log, 3, 5))
	require.Contains(t, want.log, "0 met, 5 missed")

	replay.Save, replay.SaveAt = filepath.Join(t.TempDir(), "asked"), new(101*bus.Millisecond)
	passes(t, replay)
	options.Restore, options.Record, replay.Save, replay.SaveAt = replay.Save, "", "", nil
	fails(t, options, cosim.Failed, "owed an answer when the snapshot was saved")

	require.NoError(t, os.Remove(filepath.Join(filepath.Dir(options.DEVS), "codec.tty")))
	got := passes(t, replay)
	require.Equal(t, []string{want.Digest, want.console, log}, []string{got.Digest, got.console, contents(t, options.DeadlineLog)})

	resumed := replay
	resumed.Restore = options.Restore
	require.Equal(t, want.Digest, passes(t, resumed).Digest)

	replay.DEVS = onTheBoard(t, "increment : 0.2", "increment : 0.3").DEVS
	fails(t, replay, cosim.Failed, `codec.port sends "analogin 0.3\n"`, `has "analogin 0.2\n"`)
}

func TestFaultyDeviceEndsTheRunWithTheReason(t *testing.T) {
	for want, answer := range map[string]func(io.WriteCloser, string){
		`went silent: it did not answer "analogin 0\n" within 50 ms`: func(io.WriteCloser, string) {},
		"went away":                           func(port io.WriteCloser, _ string) { _ = port.Close() },
		`sent "\xf8\x80x\n", which is not a`:  func(port io.WriteCloser, _ string) { fmt.Fprint(port, "\xf8\x80x\n") },
		`sent "digitout NaN\n", which is not`: func(port io.WriteCloser, _ string) { fmt.Fprint(port, "digitout NaN\n") },
		`sent "xxxxxxxx`:                      func(port io.WriteCloser, _ string) { fmt.Fprint(port, strings.Repeat("x", 2000)) },
	} {
		t.Run(regexp.MustCompile(`\W+`).ReplaceAllString(want, " "), func(t *testing.T) {
			options := onTheBoard(t)
			if strings.Contains(want, "silent") {
				options = onTheBoard(t, "00:00:02:000", "50ms")
			}
			options, replay, _ := interactive(t, options)
			plugDevice(t, options, answer)
			first := fails(t, options, cosim.Failed, "the device of codec.port", want)
			again := fails(t, replay, cosim.Failed, first.err.Error())
			require.Equal(t, first.Digest, again.Digest)
		})
	}
}

func TestDeviceThatCannotBeUsedIsRefused(t *testing.T) {
	fails(t, onTheBoard(t), cosim.BadInput, "codec.ma:", "add --interactive")
	for want, change := range map[string][]string{
		"codec.tty: there is no such device": nil,
		"codec.ma: it is not a serial port":  {"codec.tty", "codec.ma"},
		"its section needs a line":           {"device : codec.tty", ""},
		"baud is 0":                          {"115200", "0"},
	} {
		options := onTheBoard(t, change...)
		options.Interactive = true
		fails(t, options, cosim.BadInput, want)
	}
}
