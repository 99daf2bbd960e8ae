//go:build peer

package vm_test

import (
	"bytes"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm"
	"github.com/riser-sim/riser/vm/internal/rig"
)

// A workload is a program of testdata/workloads, as some flags build it for 32 or 64 bits.
type workload struct {
	name, bits, flags string
}

const integerOnly = "-O2 -mgeneral-regs-only"

// needsRing0 names the workloads that cannot run as programs of the host.
var needsRing0 = map[string]bool{"system": true, "rewriting": true, "waiting": true}

func workloads(t testing.TB) (all []workload) {
	sources, err := filepath.Glob("testdata/workloads/*.c")
	require.NoError(t, err)
	require.NotEmpty(t, sources)
	for _, source := range sources {
		name, flags := strings.TrimSuffix(filepath.Base(source), ".c"), integerOnly
		if name == "floats" {
			flags = "-O2 -msse2 -mfpmath=sse"
		}
		all = append(all, workload{name, "32", flags}, workload{name, "64", flags})
	}
	return all
}

func (w workload) String() string { return w.name + "-" + w.bits }

const guestSupport = "../systems/guests/src/"

func (w workload) compile(t testing.TB, flags string) string {
	path := filepath.Join(t.TempDir(), w.name)
	outputOf(t, "gcc", append(strings.Fields("-Wall -Werror -Wno-attributes -fno-pie -no-pie -fno-stack-protector -fcf-protection=none "+
		"-fno-tree-loop-distribute-patterns -I"+guestSupport+" testdata/workloads/"+w.name+".c "+w.flags+" "+flags+" -o"), path)...)
	return path
}

func outputOf(t testing.TB, name string, arguments ...string) string {
	output, err := exec.CommandContext(t.Context(), name, arguments...).CombinedOutput()
	require.NoError(t, err, "%s: %s", name, output)
	return string(output)
}

func (w workload) kernel(t testing.TB) string {
	path := w.compile(t, "-m"+w.bits+" -mno-red-zone -ffreestanding -nostdlib -static -Wl,--build-id=none,-n,--no-warn-rwx-segments "+
		"-T "+guestSupport+"guest.ld "+guestSupport+"start.S")
	outputOf(t, "objcopy", "-O", "elf32-i386", path)
	return path
}

// program returns the same source as a 64-bit program for the host.
func (w workload) program(t testing.TB) string { return w.compile(t, "-DHOST -mno-red-zone") }

func runUnderTCG(t testing.TB, kernel string) string {
	const flags = "-accel tcg -m 256 -nodefaults -display none -serial stdio -no-reboot -device isa-debug-exit,iobase=0xf4,iosize=4 -kernel"
	output, err := exec.CommandContext(t.Context(), "qemu-system-x86_64", append(strings.Fields(flags), kernel)...).Output()
	require.EqualError(t, err, "exit status 1", "QEMU's status for a result of 0; it printed %s", output)
	return string(output)
}

// runInSlices stops the machine after each slice of simulated time, as a busy card does.
func runInSlices(t testing.TB, kernel string, slice bus.Time) string {
	var console bytes.Buffer
	models, err := vm.Models(vm.Config{Kernel: kernel, Console: &console})
	require.NoError(t, err)
	pc, err := rig.New(nil, models...)
	require.NoError(t, err)
	defer func() { require.NoError(t, pc.Close()) }()
	for until := slice; until < 60*bus.Second; until += slice {
		if ended, result := pc.Run(until); ended {
			require.NoError(t, result)
			break
		}
	}
	return console.String()
}

func TestWorkloadsPrintWhatTheHostDoes(t *testing.T) {
	for _, w := range workloads(t) {
		if needsRing0[w.name] {
			continue
		}
		t.Run(w.String(), func(t *testing.T) {
			w.flags += " -DDIVISOR=20"
			require.Equal(t, outputOf(t, w.program(t)), runInSlices(t, w.kernel(t), 7*bus.Microsecond))
		})
	}
}

// Each workload is built in two of several ways, so that between them they have all.
func TestWorkloadsPrintWhatQEMUDoes(t *testing.T) {
	styles := []string{"-O0", "-Os -mfpmath=387", "-O3 -msse3 -mfpmath=sse", "-O1 -mtune=k8", "-O2 -funroll-loops -msse2 -mtune=nocona"}
	for i, w := range workloads(t) {
		w.flags = styles[i%len(styles)] + " -DDIVISOR=50"
		if needsRing0[w.name] || w.name == "assembly" { // their traps and their assembly keep only the general registers
			w.flags = fmt.Sprint(strings.Fields(w.flags)[0], " -mgeneral-regs-only -DDIVISOR=50")
		}
		t.Run(w.String()+" "+w.flags, func(t *testing.T) {
			kernel := w.kernel(t)
			require.Equal(t, runUnderTCG(t, kernel), runInSlices(t, kernel, bus.Second))
		})
	}
}

// BenchmarkWorkloads gives riser's speed as a multiple of QEMU's and of the
// host's, and again when it is stopped every simulated microsecond.
func BenchmarkWorkloads(b *testing.B) {
	for _, w := range workloads(b) {
		b.Run(w.String(), func(b *testing.B) {
			kernel, program := w.kernel(b), ""
			if !needsRing0[w.name] {
				program = w.program(b)
			}
			var want string
			seconds := func(run func() string) float64 {
				start := time.Now()
				if got := run(); want == "" {
					want = got
				} else {
					require.Equal(b, want, got)
				}
				return time.Since(start).Seconds()
			}
			var host, qemu, free, stopped float64
			for b.Loop() {
				if program != "" {
					host += seconds(func() string { return outputOf(b, program) })
				}
				qemu += seconds(func() string { return runUnderTCG(b, kernel) })
				free += seconds(func() string { return runInSlices(b, kernel, bus.Second) })
				stopped += seconds(func() string { return runInSlices(b, kernel, bus.Microsecond) })
			}
			b.ReportMetric(0, "ns/op")
			if program != "" {
				b.ReportMetric(host/free, "x-host")
			}
			b.ReportMetric(qemu/free, "x-QEMU")
			b.ReportMetric(qemu/stopped, "x-QEMU-stopped")
		})
	}
}
