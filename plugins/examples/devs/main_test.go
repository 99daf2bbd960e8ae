package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim"
)

const serveVariable = "BATCH_PLUGIN"

func TestMain(m *testing.M) {
	if os.Getenv(serveVariable) != "" {
		main()
		return
	}
	os.Exit(m.Run())
}

// The generator sends a 1 each second. The sums of four are sent 3.5 s after the first of them.
const shop = `[top]
components : ones@Generator sums@Batch
out : sum
link : out@ones in@sums
link : out@sums sum
[ones]
initial : 1
increment : 0
[sums]
window : 00:00:03:500
`

func TestThePluginIsAComponentOfACoupledModelAndOfItsSnapshot(t *testing.T) {
	t.Setenv(serveVariable, "1")
	folder := t.TempDir()
	options := cosim.Options{Plugins: []string{os.Args[0]}}
	options.DEVS, options.DEVSUntil = filepath.Join(folder, "shop.ma"), new(8*bus.Second)
	require.NoError(t, os.WriteFile(options.DEVS, []byte(shop), 0o644))
	run := func(o cosim.Options) (string, string) {
		var events strings.Builder
		o.Console = &events
		summary, err := cosim.Run(t.Context(), o)
		require.NoError(t, err)
		return events.String(), summary.Digest
	}

	first := options
	first.Save, first.SaveAt = filepath.Join(folder, "shop.snap"), new(5500*bus.Millisecond)
	events, digest := run(first)
	assert.Equal(t, "00:00:03:500 sum 4\n00:00:07:500 sum 4\n", events)

	options.Restore = first.Save
	events, restored := run(options)
	assert.Equal(t, "00:00:07:500 sum 4\n", events)
	assert.Equal(t, digest, restored)
}
