package systems_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim"
	"github.com/riser-sim/riser/internal/guesttest"
	"github.com/stretchr/testify/require"
)

func guestKernel(name string) string { return filepath.Join("guests", "built", name+".elf") }

func writeFile(t *testing.T, path, content string) string {
	require.NoError(t, os.WriteFile(path, []byte(content), 0o666))
	return path
}

func readFile(t *testing.T, path string) string {
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(content)
}

// pass runs a machine whose guest must pass, and returns its console.
func pass(t *testing.T, options cosim.Options) (string, *cosim.Summary) {
	t.Helper()
	var console, log strings.Builder
	options.Console, options.Log, options.Timeout = &console, &log, 20*bus.Second
	summary, err := cosim.Run(t.Context(), options)
	require.NoError(t, err, "%s%s", &console, &log)
	require.Empty(t, log.String())
	return console.String(), summary
}

func TestEduCardBehavesAsQEMUs(t *testing.T) {
	for _, guest := range []string{"edu", "msi"} {
		for name, options := range map[string]cosim.Options{
			"alone":       {Cards: []string{"edu"}},
			"wait states": {Cards: []string{"edu", "uart"}, Bursts: true, WaitStates: 5},
		} {
			t.Run(guest+", "+name, func(t *testing.T) {
				options.Kernel = guestKernel(guest)
				console, _ := pass(t, options)
				require.Equal(t, guesttest.Expected(t, guest), console)
			})
		}
	}
}

const (
	uartInput  = "more than the sixteen bytes of a FIFO\n"
	uartOutput = "say something\nMORE THAN THE SIXTEEN BYTES OF A FIFO\n"
)

func TestUARTCardTalksToItsTerminal(t *testing.T) {
	var digests []string
	for _, clock := range []string{"auto", "every-edge"} {
		folder := t.TempDir()
		options := cosim.Options{Kernel: guestKernel("uart"), Cards: []string{"uart"}}
		options.Clock, options.Generics = clock, map[string]string{
			"input": writeFile(t, filepath.Join(folder, "in"), uartInput), "output": filepath.Join(folder, "out"),
		}
		console, summary := pass(t, options)
		require.Equal(t, guesttest.Expected(t, "uart"), console)
		require.Equal(t, uartOutput, readFile(t, options.Generics["output"]))
		digests = append(digests, summary.Digest)
	}
	require.Equal(t, digests[0], digests[1])
}

func TestUARTCardAtTheWrongRateGivesGarbage(t *testing.T) {
	var log strings.Builder
	options := cosim.Options{Kernel: guestKernel("uart"), Cards: []string{"uart"}, Timeout: 5 * bus.Millisecond, Log: &log}
	options.Generics = map[string]string{"baud": "57600"}
	_, err := cosim.Run(t.Context(), options)
	require.Error(t, err)
	require.Contains(t, log.String(), "wrong stop or parity bit")
	require.Contains(t, log.String(), "received ")
	require.NotContains(t, log.String(), "say something")
}

// The guest spends a second on the board's own devices.
func TestIdleCardsPark(t *testing.T) {
	console, summary := pass(t, cosim.Options{Kernel: guestKernel("board"), Cards: []string{"edu", "uart"}})
	require.Equal(t, guesttest.Expected(t, "board"), console)
	for _, card := range summary.Cards {
		require.Greater(t, card.ClocksSkipped, 1000*card.ClocksSimulated, card.Name)
	}
}
