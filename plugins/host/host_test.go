package host_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/plugins/host"
	"github.com/riser-sim/riser/plugins/plugintest"
)

func self(t testing.TB, part string) string {
	t.Setenv(role, part)
	path, err := os.Executable()
	require.NoError(t, err)
	return path
}

func start(t testing.TB, path string, options host.Options) bus.Model {
	plugin, err := host.Start(t.Context(), path, options)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, plugin.Close()) })
	return plugin.Models()[0]
}

// eachChannel runs a test over shared memory and over gRPC.
func eachChannel(t *testing.T, test func(*testing.T, host.Options)) {
	t.Run("shared memory", func(t *testing.T) { test(t, host.Options{}) })
	t.Run("gRPC", func(t *testing.T) { test(t, host.Options{GRPC: true}) })
}

func TestABuiltInComponentMeetsWhatPluginsAreHeldTo(t *testing.T) { useEverything(t, sinkModel()) }

func TestAPluginCanDoAllThatABuiltInComponentCan(t *testing.T) {
	eachChannel(t, func(t *testing.T, options host.Options) { useEverything(t, start(t, self(t, "sink"), options)) })
}

// Offsets of what a sink tells.
const (
	result = 8 * iota
	resets
	edges
	configWrites
	lines
	flags
	defined
)

func useEverything(t *testing.T, model bus.Model) {
	b := plugintest.New(t, model, map[string]any{"gain": 1.5, "delay": 3 * bus.Microsecond})
	do := func(command uint64) uint64 {
		b.Write(0, 0, 4, command)
		return b.Read(0, result, 8)
	}
	assert.EqualValues(t, 0xbeef1234, b.Config(0, 4))
	assert.EqualValues(t, 1, b.Read(1, resets, 4), "through the I/O BAR")
	assert.EqualValues(t, 0xfffffff0, b.Read(2, 0xfffffff0, 8), "through the 64-bit BAR")
	b.SetConfig(0x80, 2, 0xffff)
	assert.EqualValues(t, 0x12ff, b.Read(0, defined, 4))
	assert.EqualValues(t, 0x80, b.Read(0, configWrites, 4))

	pci := b.Socket.Link("pci")
	_, response := pci.Read(bus.Memory, b.Config(0x10, 4)+56, 4)
	assert.Equal(t, bus.Aborted, response)
	value, _ := pci.Read(bus.IO, 0x80, 4)
	assert.EqualValues(t, 0x83828180, value, "a responder that takes a byte at a time")
	_, response = pci.Read(bus.IO, 0x84, 1)
	assert.Equal(t, bus.Unclaimed, response)

	assert.EqualValues(t, 1, do(cmdInterrupt), "it hears its own line before SetInterrupt returns")
	assert.True(t, b.Interrupt())
	b.EnableMSI()
	do(cmdMessage)
	assert.Equal(t, 1, b.Messages)
	assert.EqualValues(t, 2, b.Read(0, lines, 4))

	bus.PinOf[float64](b.Socket, "level").Drive(-3)
	assert.Equal(t, -4.5, bus.PinOf[float64](b.Socket, "scaled").Get())
	bus.PinsOf[bool](b.Socket, "flags")[2].Drive(true)
	assert.EqualValues(t, 4, b.Read(0, flags, 4))
	bus.PinOf[bus.Logic](b.Socket, "wire").Drive(bus.Logic1)
	assert.EqualValues(t, uint64(bus.LogicX)<<8|2, do(cmdLoop), "it sees the resolved value, and its callback, before Drive returns")

	b.Wait(bus.Microsecond)
	assert.EqualValues(t, 4*bus.Microsecond, do(cmdTimer))
	b.Wait(bus.Second)
	assert.EqualValues(t, -4000, bus.PinOf[int32](b.Socket, "count").Get())

	_, _ = rand.NewChaCha8([32]byte{}).Read(b.Memory[:4<<20])
	do(cmdCopy)
	assert.True(t, bytes.Equal(b.Memory[1:][:copySize], b.Memory[4<<20+2:][:copySize]))
	assert.Zero(t, b.Memory[4<<20+2+copySize])
	copy(b.Memory[plugintest.MemorySize-2:], []byte{1, 2})
	assert.EqualValues(t, 0xffff0201, do(cmdBridge), "a read that runs off the end of memory")

	saved := b.Save()
	assert.Greater(t, len(saved), copySize)
	b.Reset()
	b.Write(0, 0, 4, cmdReset)
	b.Reset()
	assert.EqualValues(t, 4, b.Read(0, resets, 4))
	b.Restore(saved)
	assert.EqualValues(t, 1, b.Read(0, resets, 4))
	assert.True(t, bytes.Equal(saved, b.Save()))
}

func TestInstancesAreSeparateAndMayRefuse(t *testing.T) {
	model := start(t, self(t, "sink"), host.Options{})
	first, second := plugintest.New(t, model, nil), plugintest.New(t, model, nil)
	first.Reset()
	assert.EqualValues(t, 2, first.Read(0, resets, 4))
	assert.EqualValues(t, 1, second.Read(0, resets, 4))
	refusals(t, model)
}

func refusals(t *testing.T, model bus.Model) {
	_, err := bus.NewBoard(nil).Add("card", model, map[string]any{"refuse": true, "why": "no such file"}, nil)
	assert.EqualError(t, err, "card: no such file")
	_, err = bus.NewBoard(nil).Add("card", model, map[string]any{"slot": int64(40)}, nil)
	assert.ErrorContains(t, err, "PCI has slots 0 to 31")
}

func TestWhatAPluginPrintsIsShown(t *testing.T) {
	var log strings.Builder
	path := self(t, "sink")
	t.Run("until it is closed", func(t *testing.T) {
		plugintest.New(t, start(t, path, host.Options{Log: &log}), nil).Write(0, 0, 4, cmdPrint)
	})
	assert.Equal(t, path+": printed\n", log.String())
}

func TestAPinnedChecksumIsCheckedBeforeStarting(t *testing.T) {
	path := filepath.Join(t.TempDir(), "device")
	script := "#!/bin/sh\ntouch \"$0.started\"\nexec '" + self(t, "sink") + "'\n"
	require.NoError(t, os.WriteFile(path, []byte(script), 0o755))
	_, err := host.Start(t.Context(), path, host.Options{SHA256: strings.Repeat("0", 64)})
	sum := sha256.Sum256([]byte(script))
	assert.ErrorContains(t, err, "was not started: its SHA-256 is "+hex.EncodeToString(sum[:]))
	assert.NoFileExists(t, path+".started")
	start(t, path, host.Options{SHA256: strings.ToUpper(hex.EncodeToString(sum[:]))})
	assert.FileExists(t, path+".started")
}

func TestALongTemporaryFolderWorks(t *testing.T) {
	path, long := self(t, "sink"), filepath.Join(t.TempDir(), strings.Repeat("long", 50))
	require.NoError(t, os.Mkdir(long, 0o777))
	t.Setenv("TMPDIR", long)
	assert.EqualValues(t, 1, plugintest.New(t, start(t, path, host.Options{Log: io.Discard}), nil).Read(0, resets, 4))
}
