package serial

import (
	"io"
	"os"
	"testing"

	"github.com/riser-sim/riser/bus"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

func TestPTYCarriesEveryByteBothWays(t *testing.T) {
	board := bus.NewBoard(nil)
	loop := []*bus.Net{board.NewNet("loop", bus.StdLogic)}
	var looped *terminal
	model := Terminal(true)
	model.New = func(s *bus.Socket) (_ bus.Component, err error) {
		looped, err = newTerminal(s, true)
		return looped, err
	}
	_, err := board.Add("terminal", model, generics{"pty": true}, map[string][]*bus.Net{"tx": loop, "rx": loop})
	require.NoError(t, err)
	user, err := os.OpenFile(looped.pty.name, os.O_RDWR|unix.O_NOCTTY, 0)
	require.NoError(t, err)

	const typed = "a\r\n\x03\x04\x11\x13\xff"
	_, err = user.WriteString(typed)
	require.NoError(t, err)
	_, err = board.Run(bus.Second)
	require.NoError(t, err)
	back := make([]byte, len(typed))
	_, err = io.ReadFull(user, back)
	require.NoError(t, err)
	require.Equal(t, typed, string(back))
	require.NoError(t, user.Close())
	require.NoError(t, looped.Close())
}
