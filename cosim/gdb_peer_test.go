//go:build peer

package cosim_test

import (
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/cosim"
	"github.com/riser-sim/riser/internal/guesttest"
)

// These tests need Debian's gdb and gcc-multilib.

func withSymbols(t *testing.T, source string, flags ...string) string {
	const src = "../systems/guests/src/"
	kernel := filepath.Join(t.TempDir(), "guest.elf")
	flags = append(flags, strings.Fields("-g -Og -ffreestanding -nostdlib -static -fno-pie -no-pie -Wl,-n,--build-id=none")...)
	output, err := exec.Command("gcc", append(flags, "-I", src, "-T", src+"guest.ld", src+"start.S", source, "-o", kernel)...).CombinedOutput()
	require.NoError(t, err, "%s", output)
	return kernel
}

// underGDB runs a machine with gdb's commands, and returns what gdb printed.
func underGDB(t *testing.T, options cosim.Options, commands string) (string, outcome) {
	run := debugged(t, options)
	address := run.log.await(t, `target remote (\S+)\n`)
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	script := guesttest.File(t, "commands", fmt.Appendf(nil, "target remote %s\n%s\n", address, commands))
	gdb := exec.CommandContext(ctx, "gdb", "-nx", "-batch", "-iex", "set debuginfod enabled off", "-x", script, options.Kernel)
	gdb.Dir = t.TempDir() // for any core dump
	output, err := gdb.CombinedOutput()
	require.NoError(t, err, "%s", output)
	require.NotContains(t, string(output), "warning")
	return string(output), run.wait()
}

func TestGDBStopsACardsDriverWithoutChangingItsDigest(t *testing.T) {
	options := cosim.Options{Kernel: withSymbols(t, "../systems/guests/src/edu.c", "-m32", "-mgeneral-regs-only"), Cards: []string{"edu"}}
	want := passes(t, options)
	for _, options.Engine = range []string{"native", "interp"} {
		said, got := underGDB(t, options, `
			break main
			continue
			next
			print/x (unsigned)multiboot_magic
			monitor time
			monitor time
			hbreak on_interrupt
			continue
			delete
			awatch -location bar[0x64 / 4]
			continue
			delete
			watch source[1000]
			continue
			delete
			tbreak dma
			continue
			backtrace
			stepi 400
			rwatch echo[7]
			continue
			delete
			continue`)
		require.NoError(t, got.err)
		require.Regexp(t, `(?s)Breakpoint 1, main .*\$1 = 0x2badb002\n.*Breakpoint 2, on_interrupt .*access .*Value = <unreadable>.*New value = 91 .*#1 .* in main .*Value = 49 .*exited normally`, said)
		times := linesWith("instructions", said)
		require.Equal(t, []string{times[0], times[0]}, times)
		require.Equal(t, want.Summary, got.Summary)
		require.Equal(t, want.console, got.console)
	}
}

func linesWith(word, text string) (lines []string) {
	for line := range strings.Lines(text) {
		if strings.Contains(line, word) {
			lines = append(lines, line)
		}
	}
	return lines
}

const sums = `
	volatile int result = 7;
	__attribute__((noipa)) long scale(double factor, long double offset, long count) { return factor * count + offset; }
	int main(void) { asm volatile("fninit"); return scale(1.5, 2.25L, 1L << 40) == 8 ? result : 9; }`

func TestGDBReadsAndWritesA64BitGuest(t *testing.T) {
	options := cosim.Options{Kernel: withSymbols(t, guesttest.File(t, "sums.c", []byte(sums)), "-m64", "-mno-red-zone")}
	said, got := underGDB(t, options, `
		break *scale
		continue
		print $xmm0.v2_double[0]
		print/x $rdi
		print $eflags
		print/x $efer
		set $rdi = 2
		set $xmm0.v2_double[0] = 3
		set var result = 0
		while $st0 != 8.25
			stepi
		end
		info float
		continue`)
	require.NoError(t, got.err)
	require.Regexp(t, `(?s)\$1 = 1.5\n\$2 = 0x10000000000\n\$3 = \[.*\]\n\$4 = 0x500\n.*=>R\d: Valid +0x40028400000000000000 \+8.25`, said)
}

func TestGDBLooksAtAFailureAndCanKillOrLeave(t *testing.T) {
	options := cosim.Options{Kernel: withSymbols(t, guesttest.File(t, "trap.c", []byte("int main(void) { __builtin_trap(); }")), "-m32")}
	said, got := underGDB(t, options, "continue\nbacktrace\ncontinue")
	require.Regexp(t, `(?s)triple fault.*SIGABRT.*#0  main .*exited with code 01`, said)
	require.Equal(t, cosim.Failed, got.status)

	_, got = underGDB(t, options, "stepi\nkill")
	require.ErrorContains(t, got.err, "gdb killed the guest")

	_, got = underGDB(t, options, "stepi")
	require.ErrorContains(t, got.err, "triple fault")
}
