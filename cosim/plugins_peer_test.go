//go:build peer

package cosim_test

import (
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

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

func cpuTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	require.NoError(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkTable1 repeats the measurement of the FAUmachine paper: the cost of a
// VHDL PCI interface over a native one, with the tone generator in C, under a guest
// that computes while it plays. Whole runs are timed, compiling included. The two
// take turns, and the fastest of each counts, since other load only adds time.
func BenchmarkTable1(b *testing.B) {
	library := tonePlugin(b)
	for _, mode := range []string{"deterministic", "interactive"} {
		b.Run(mode, func(b *testing.B) {
			wall, cpu := [2]time.Duration{time.Hour, time.Hour}, [2]time.Duration{time.Hour, time.Hour}
			for b.Loop() {
				for i, card := range soundCards {
					options := guest(b, "sound")
					options.Append, options.Plugins = "compute", []string{library}
					options.Interactive, options.Input = mode == "interactive", strings.NewReader("")
					wav := recording(b, &options, card, "plugin")
					start, used := time.Now(), cpuTime(b)
					passes(b, options)
					wall[i], cpu[i] = min(wall[i], time.Since(start)), min(cpu[i], cpuTime(b)-used)
					tunetest.Check(b, wav, time.Millisecond)
				}
			}
			b.ReportMetric(wall[0].Seconds(), "s-VHDL")
			b.ReportMetric(wall[1].Seconds(), "s-native")
			b.ReportMetric(100*(wall[0].Seconds()/wall[1].Seconds()-1), "%-overhead")
			b.ReportMetric(100*(cpu[0].Seconds()/cpu[1].Seconds()-1), "%-CPU-overhead")
		})
	}
}
