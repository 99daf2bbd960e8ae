package live

import (
	"context"
	"io"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/riser-sim/riser/bus"
)

func modes(t *testing.T, terminal *os.File) unix.Termios {
	modes, err := unix.IoctlGetTermios(int(terminal.Fd()), unix.TCGETS)
	require.NoError(t, err)
	return *modes
}

// cookedTerminal returns a keyboard, and a terminal as a shell leaves it.
func cookedTerminal(t *testing.T) (keys, terminal *os.File) {
	keys, terminal, err := OpenPTY()
	require.NoError(t, err)
	t.Cleanup(func() { _, _ = keys.Close(), terminal.Close() })
	cooked := modes(t, terminal)
	cooked.Lflag |= unix.ICANON | unix.ECHO | unix.ISIG
	cooked.Iflag |= unix.ICRNL
	require.NoError(t, unix.IoctlSetTermios(int(terminal.Fd()), unix.TCSETS, &cooked))
	return keys, terminal
}

func TestTerminalPassesEveryKeyButTheEscapes(t *testing.T) {
	keys, terminal := cookedTerminal(t)
	before := modes(t, terminal)
	t.Run("session", func(t *testing.T) {
		s, got := started(t, new(slowCPU), Config{Log: io.Discard}), ""
		receiver := Receiver{func(data []byte) { got += string(data) }, func() int { return 0 }}
		require.NoError(t, s.Console(t.Context(), terminal, receiver, s.Quit))
		_, err := keys.WriteString("a\r\x03\x1a\x01\x01\x01e.\x01")
		require.NoError(t, err)
		for len(got) < 8 {
			_, _ = s.Run(t.Context(), bus.Never)
		}
		require.Equal(t, "a\r\x03\x1a\x01\x01e.", got)

		_, err = keys.WriteString("x")
		for ended := false; !ended && err == nil; {
			ended, err = s.Run(t.Context(), bus.Never)
		}
		require.NoError(t, err)
		require.NotEqual(t, before, modes(t, terminal))
	})
	require.Equal(t, before, modes(t, terminal))
}

func TestTerminalIsRestoredAtOnceOnASignal(t *testing.T) {
	_, terminal := cookedTerminal(t)
	before := modes(t, terminal)
	ctx, cancel := context.WithCancel(t.Context())
	require.NoError(t, started(t, new(slowCPU), Config{Log: io.Discard}).Console(ctx, terminal, Receiver{}, nil))
	require.NotEqual(t, before, modes(t, terminal))
	cancel()
	require.Eventually(t, func() bool { return before == modes(t, terminal) }, time.Minute, time.Millisecond)
}
