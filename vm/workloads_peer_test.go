//go:build peer

package vm_test

import (
	"bytes"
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

// A workload is a program of testdata/workloads, built for 32 or 64 bits.
type workload struct{ name, bits string }

func workloads(t testing.TB) (all []workload) {
	sources, err := filepath.Glob("testdata/workloads/*.c")
	require.NoError(t, err)
	require.NotEmpty(t, sources)
	for _, source := range sources {
		name := strings.TrimSuffix(filepath.Base(source), ".c")
		all = append(all, workload{name, "32"}, workload{name, "64"})
	}
	return all
}

func (w workload) String() string { return w.name + "-" + w.bits }

// build returns a Multiboot kernel, and the same source as a 64-bit program for the host.
func (w workload) build(t testing.TB) (kernel, program string) {
	const support = "../systems/guests/src/"
	kernel, program = filepath.Join(t.TempDir(), "kernel"), filepath.Join(t.TempDir(), "program")
	compile := "gcc -O2 -Wall -fno-pie -no-pie -fno-stack-protector -fcf-protection=none -fno-tree-loop-distribute-patterns " +
		"-I" + support + " testdata/workloads/" + w.name + ".c -mgeneral-regs-only "
	if w.name == "floats" {
		compile = strings.Replace(compile, "-mgeneral-regs-only", "-msse2 -mfpmath=sse", 1)
	}
	for _, command := range [][]string{
		append(strings.Fields(compile+"-DHOST -o"), program),
		append(strings.Fields(compile+"-m"+w.bits+" -mno-red-zone -ffreestanding -nostdlib -static "+
			"-Wl,--build-id=none,-n,--no-warn-rwx-segments -T "+support+"guest.ld "+support+"start.S -o"), kernel),
		{"objcopy", "-O", "elf32-i386", kernel},
	} {
		output, err := exec.CommandContext(t.Context(), command[0], command[1:]...).CombinedOutput()
		require.NoError(t, err, "%s", output)
	}
	return kernel, program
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
		t.Run(w.String(), func(t *testing.T) {
			kernel, program := w.build(t)
			want, err := exec.CommandContext(t.Context(), program).Output()
			require.NoError(t, err)
			require.Equal(t, string(want), runInSlices(t, kernel, 7*bus.Microsecond))
		})
	}
}

// BenchmarkWorkloads gives riser's speed as a multiple of QEMU's and of the
// host's, and again when it is stopped every simulated microsecond.
func BenchmarkWorkloads(b *testing.B) {
	for _, w := range workloads(b) {
		b.Run(w.String(), func(b *testing.B) {
			kernel, program := w.build(b)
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
			outside := func(name string, arguments ...string) float64 {
				return seconds(func() string {
					output, _ := exec.CommandContext(b.Context(), name, arguments...).Output() // QEMU's status is never 0
					require.NotEmpty(b, output, name)
					return string(output)
				})
			}
			var host, qemu, free, stopped float64
			for b.Loop() {
				host += outside(program)
				qemu += outside("qemu-system-x86_64", append(strings.Fields(
					"-accel tcg -m 256 -nodefaults -display none -serial stdio -no-reboot -device isa-debug-exit,iobase=0xf4,iosize=4 -kernel"), kernel)...)
				free += seconds(func() string { return runInSlices(b, kernel, bus.Second) })
				stopped += seconds(func() string { return runInSlices(b, kernel, bus.Microsecond) })
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(host/free, "x-host")
			b.ReportMetric(qemu/free, "x-QEMU")
			b.ReportMetric(qemu/stopped, "x-QEMU-stopped")
		})
	}
}
