//go:build peer

package cosim_test

import (
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/internal/tunetest"
)

func tonePlugin(t testing.TB) string {
	library := filepath.Join(t.TempDir(), "tone.so")
	output, err := exec.Command("cc", "-O2", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC", "-I../plugins", "-o", library, "../plugins/tone/tone.c").CombinedOutput()
	require.NoError(t, err, "%s", output)
	return library
}

func TestTheSoundCardPlaysTheTuneWithItsToneGeneratorInC(t *testing.T) {
	library := tonePlugin(t)
	for _, card := range soundCards {
		t.Run(card, func(t *testing.T) { playsTheTune(t, card, "plugin", library) })
	}
	playsEachPitch(t, "plugin", library)
}

// This needs no tool, but takes longer than a plain test should.
func TestTheAnalogSoundCardPlaysTheTune(t *testing.T) {
	for _, card := range soundCards {
		options := guest(t, "sound")
		wav := recording(t, &options, card, "analog")
		passes(t, options)
		for i, note := range tunetest.Check(t, wav, 3*time.Millisecond) {
			assert.InEpsilon(t, filtered(note.Hertz), note.Peak, 0.015, "note %d of %s", i, card)
		}
	}
}

// BenchmarkTable1 repeats the measurement of the FAUmachine paper: the cost of a
// VHDL PCI interface over a native one, with the tone generator in C, under a guest
// that computes while it plays for 26 s. Whole runs are timed, compiling included.
//
// The overhead is less than the noise of such runs on most hosts. So the cards take
// turns and the fastest run of each counts, and "%-card" gives the same ratio with
// the difference taken from the CPU time of short runs, in which the guest sleeps
// between the same accesses.
func BenchmarkTable1(b *testing.B) {
	library := tonePlugin(b)
	play := func(b *testing.B, card, level, words string, interactive bool) (wall, cpu time.Duration) {
		options := guest(b, "sound")
		options.Append, options.Interactive, options.Input = words, interactive, strings.NewReader("")
		if level == "plugin" {
			options.Plugins = []string{library}
		}
		wav := recording(b, &options, card, level)
		runtime.GC()
		start, used := time.Now(), ownCPUTime(b)
		passes(b, options)
		wall, cpu = time.Since(start), ownCPUTime(b)-used
		tunetest.CheckRounds(b, wav, 10, time.Millisecond)
		return wall, cpu
	}
	for _, mode := range []string{"deterministic", "interactive"} {
		b.Run(mode, func(b *testing.B) {
			const vhdl, native = 0, 1
			computing, sleeping := [2]time.Duration{time.Hour, time.Hour}, [2]time.Duration{time.Hour, time.Hour}
			for b.Loop() {
				for i, card := range soundCards {
					wall, _ := play(b, card, "plugin", "encore compute", mode == "interactive")
					computing[i] = min(computing[i], wall)
					for range 5 {
						_, cpu := play(b, card, "native", "encore", false)
						sleeping[i] = min(sleeping[i], cpu)
					}
				}
			}
			b.ReportMetric(computing[vhdl].Seconds(), "s-VHDL")
			b.ReportMetric(computing[native].Seconds(), "s-native")
			b.ReportMetric(100*(computing[vhdl]-computing[native]).Seconds()/computing[native].Seconds(), "%-overhead")
			b.ReportMetric(100*(sleeping[vhdl]-sleeping[native]).Seconds()/computing[native].Seconds(), "%-card")
		})
	}
}

func ownCPUTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	require.NoError(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
