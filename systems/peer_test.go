//go:build peer

package systems_test

import (
	"bufio"
	"context"
	"errors"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/riser-sim/riser/internal/guesttest"
	"github.com/stretchr/testify/require"
)

// These tests need Debian's ghdl-mcode, qemu-system-x86 and gcc-multilib.

func command(t *testing.T, name string, arguments ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Minute)
	t.Cleanup(cancel)
	return exec.CommandContext(ctx, name, arguments...)
}

func tool(t *testing.T, name string, arguments ...string) string {
	t.Helper()
	output, err := command(t, name, arguments...).CombinedOutput()
	require.NoError(t, err, "%s: %s", name, output)
	return string(output)
}

// qemu runs a guest that must pass, and returns its console.
func qemu(t *testing.T, arguments ...string) string {
	t.Helper()
	machine := strings.Fields("-accel tcg -m 256 -nodefaults -display none -serial stdio -device isa-debug-exit,iobase=0xf4,iosize=4")
	var log strings.Builder
	run := command(t, "qemu-system-x86_64", append(machine, arguments...)...)
	run.Stderr = &log
	console, err := run.Output()
	// The exit device makes status 1 of result 0.
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || exit.ExitCode() != 1 {
		require.NoError(t, err, "%s%s", console, &log)
	}
	require.Empty(t, log.String())
	return string(console)
}

func TestExpectedOutputsAreQEMUs(t *testing.T) {
	for _, guest := range []string{"board", "edu", "msi"} {
		require.Equal(t, guesttest.Expected(t, guest), qemu(t, "-device", "edu", "-kernel", guestKernel(guest)), guest)
	}
}

func TestUARTGuestsOutputIsQEMUs(t *testing.T) {
	socket := filepath.Join(t.TempDir(), "line")
	listener, err := net.Listen("unix", socket)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, listener.Close()) })
	heard := make(chan string, 1)
	go func() {
		defer close(heard)
		if line, err := listener.Accept(); err == nil {
			reader := bufio.NewReader(line)
			greeting, _ := reader.ReadString('\n')
			_, _ = io.WriteString(line, uartInput)
			rest, _ := io.ReadAll(reader)
			_ = line.Close()
			heard <- greeting + string(rest)
		}
	}()
	console := qemu(t, "-chardev", "socket,id=line,path="+socket, "-device", "pci-serial,chardev=line", "-kernel", guestKernel("uart"))
	require.Equal(t, guesttest.Expected(t, "uart"), console)
	require.Equal(t, uartOutput, <-heard)
}

func TestGuestsBuiltAgainStillPass(t *testing.T) {
	folder := t.TempDir()
	require.NoError(t, os.CopyFS(folder, os.DirFS("guests")))
	require.NoError(t, os.Remove(filepath.Join(folder, "built", "msi.elf")))
	tool(t, "go", "generate", "-C", folder, "guests.go")
	require.Equal(t, guesttest.Expected(t, "msi"), qemu(t, "-device", "edu", "-kernel", filepath.Join(folder, "built", "msi.elf")))
}

func TestGHDLRunsTheCoreAndSynthesizesTheCards(t *testing.T) {
	cards := slices.Concat(paths("cards/edu/", "edu"),
		paths("cards/uart/", "uart_parts uart_fifo uart_transmitter uart_receiver uart_16550 uart"))
	for _, standard := range []string{"93", "08"} {
		folder := t.TempDir()
		ghdl := func(verb string, arguments ...string) string {
			return tool(t, "ghdl-mcode", append([]string{verb, "--std=" + standard, "--workdir=" + folder, "-P" + folder}, arguments...)...)
		}
		require.Empty(t, ghdl("-a", append([]string{"--work=riser"}, coreFiles...)...))
		require.Empty(t, ghdl("-a", slices.Concat(cards, benchFiles)...))
		require.Regexp(t, `^.*\(report note\): passed\n$`, ghdl("-r", "pci_core_tb", "-grounds=300", "--stop-time=50ms"))
		for _, card := range []string{"edu", "uart"} {
			require.NotContains(t, ghdl("--synth", "--out=none", card), "warning")
		}
	}
}
