package cosim_test

import (
	"errors"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/cosim"
	"github.com/riser-sim/riser/internal/config"
	"github.com/riser-sim/riser/internal/guesttest"
)

const timerCard = "../testdata/cards/timer.vhd"

// pass is the machine code of: xor eax, eax; out 0xf4, al.
const pass = "\x31\xc0\xe6\xf4"

type outcome struct {
	*cosim.Summary
	console, log string
	status       int
	err          error
}

func run(t testing.TB, options cosim.Options) outcome {
	t.Helper()
	var console, log strings.Builder
	options.Console, options.Log = &console, &log
	summary, err := cosim.Run(t.Context(), options)
	o := outcome{Summary: summary, console: console.String(), log: log.String(), err: err}
	if e, ok := errors.AsType[*cosim.Error](err); ok {
		o.status = e.Status
	}
	return o
}

func passes(t testing.TB, options cosim.Options) outcome {
	t.Helper()
	o := run(t, options)
	require.NoError(t, o.err, "%s%s", o.console, o.log)
	return o
}

func fails(t testing.TB, options cosim.Options, status int, messages ...string) outcome {
	t.Helper()
	o := run(t, options)
	for _, message := range messages {
		require.ErrorContains(t, o.err, message)
	}
	require.Equal(t, status, o.status, "%v", o.err)
	return o
}

// settings reads options as a file has them.
func settings(t testing.TB, yaml string) cosim.Options {
	t.Helper()
	var options cosim.Options
	file, err := config.Parse("test.yaml", []byte(yaml))
	require.NoError(t, err)
	file.Names = cosim.ShippedCards()
	require.NoError(t, file.Decode(&options))
	return options
}

func guest(t testing.TB, name string, cards ...string) cosim.Options {
	return cosim.Options{Kernel: guesttest.Shipped(t, name), Cards: cards}
}

func flat(t testing.TB, code string, cards ...string) cosim.Options {
	return cosim.Options{Kernel: guesttest.File(t, "flat.bin", guesttest.Flat(code)), Cards: cards}
}

func contents(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(data)
}

// alteredTimer returns a copy of the timer card with some text replaced.
func alteredTimer(t testing.TB, old, replacement string) string {
	t.Helper()
	text := contents(t, timerCard)
	require.Contains(t, text, old)
	return guesttest.File(t, "timer.vhd", []byte(strings.Replace(text, old, replacement, 1)))
}
