package cosim_test

import (
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim"
	"github.com/riser-sim/riser/internal/edu"
	"github.com/riser-sim/riser/internal/guesttest"
	"github.com/riser-sim/riser/plugins"
)

// The test binary is a plugin when riser starts it.
func init() {
	if os.Getenv("RISER_PLUGIN_COOKIE") != "" {
		plugins.Serve(edu.Model(), echoModel())
	}
}

func ownPlugin(t testing.TB) string {
	path, err := os.Executable()
	require.NoError(t, err)
	return path
}

var pluginChannels = []string{"auto", "grpc"}

type echoer struct{ turn func(bus.Logic) }

func (e echoer) Reset() { e.turn(0) }

func (echoer) State() any { return nil }

func echoModel() bus.Model {
	ports := []bus.Port{{Name: "wire", Kind: bus.StdLogic, Mode: bus.InOut}}
	for _, p := range []bus.Port{
		{Name: "number twice", Kind: bus.Integer}, {Name: "volts half", Kind: bus.Real},
		{Name: "ask late", Kind: bus.Boolean}, {Name: "bits turned", Kind: bus.StdLogic, Width: 4},
	} {
		in, out, _ := strings.Cut(p.Name, " ")
		ports = append(ports, bus.Port{Name: in, Kind: p.Kind, Width: p.Width}, bus.Port{Name: out, Kind: p.Kind, Width: p.Width, Mode: bus.Out})
	}
	return bus.Model{Name: "echo", Generics: []bus.Generic{{Name: "delay", Default: bus.Nanosecond}}, Ports: ports, New: newEcho}
}

func newEcho(s *bus.Socket) (bus.Component, error) {
	twice, wire := bus.PinOf[int32](s, "twice"), bus.PinOf[bus.Logic](s, "wire")
	bus.PinOf[int32](s, "number").OnChange(func(n int32) { twice.Drive(2 * n) })
	bus.PinOf[float64](s, "volts").OnChange(func(v float64) { bus.PinOf[float64](s, "half").Drive(v / 2) })
	timer := s.NewTimer(func() {
		bus.PinOf[bool](s, "late").Drive(true)
		wire.Drive(bus.Logic0)
	})
	bus.PinOf[bool](s, "ask").OnChange(func(bool) { timer.After(bus.GenericOf[bus.Time](s, "delay")) })
	wire.OnChange(func(level bus.Logic) {
		if level == bus.LogicX {
			twice.Drive(1)
		}
	})
	bits, turned := bus.PinsOf[bus.Logic](s, "bits"), bus.PinsOf[bus.Logic](s, "turned")
	e := echoer{func(bus.Logic) {
		if bits[0].Get().High() && bits[1].Get().High() && bits[2].Get().High() && bits[3].Get().High() {
			fmt.Println("all ones")
			os.Exit(9)
		}
		for i, bit := range bits {
			turned[len(bits)-1-i].Drive(bit.Get())
		}
	}}
	for _, bit := range bits {
		bit.OnChange(e.turn)
	}
	return e, nil
}

func TestEduAsAPluginHasTheDigestOfEduNative(t *testing.T) {
	for _, name := range []string{"edu", "msi"} {
		builtIn := passes(t, guest(t, name, "edu-native"))
		for _, channel := range pluginChannels {
			options := guest(t, name, ownPlugin(t))
			options.PluginChannel = channel
			o := passes(t, options)
			assert.Equal(t, guesttest.Expected(t, name), o.console)
			assert.Equal(t, builtIn.Digest, o.Digest, "%s over %s", name, channel)
		}
	}
}

func TestASnapshotWithAPluginRestoresOnEitherChannel(t *testing.T) {
	options := guest(t, "edu", ownPlugin(t))
	whole, random := passes(t, options), rand.New(rand.NewPCG(4, 4))
	for i := range 6 {
		first, second, at := options, options, bus.Time(random.Int64N(int64(whole.Time-bus.Microsecond)))
		first.Save, first.SaveAt, first.PluginChannel = filepath.Join(t.TempDir(), "snapshot"), &at, pluginChannels[i%2]
		second.Restore, second.PluginChannel = first.Save, pluginChannels[i/2%2]
		assert.Equal(t, whole.Digest, passes(t, first).Digest, "saving at %v", at)
		restored := passes(t, second)
		assert.Equal(t, whole.Digest, restored.Digest, "restoring at %v", at)
		assert.Empty(t, restored.log)
		if i == 0 {
			fails(t, cosim.Options{Restore: first.Save}, cosim.BadInput, "is started only if you name")
		}
	}
}

func TestAPluginInASystemTalksWithVHDLBothWays(t *testing.T) {
	for _, channel := range pluginChannels {
		options := settings(t, "steps: [{wait: 2us}]")
		options.Systems, options.Plugins, options.PluginChannel = []string{"testdata/plugin/system.vhd"}, []string{ownPlugin(t)}, channel
		assert.Contains(t, passes(t, options).log, "all answered")
	}
}

// looped returns steps on a card whose other pins are joined to a plugin, which is found by name.
func looped(t *testing.T, steps string) cosim.Options {
	folder := folderOf(t, "testdata/plugin/card.vhd")
	require.NoError(t, os.Symlink(ownPlugin(t), filepath.Join(folder, "turner")))
	require.NoError(t, os.WriteFile(filepath.Join(folder, "bystander"), []byte("#!/bin/sh\ntouch \"$0.started\"\n"), 0o755))
	t.Cleanup(func() { assert.NoFileExists(t, filepath.Join(folder, "bystander.started")) })
	description := "sources: card.vhd\ncomponents: [{plugin: turner, entity: echo, ports: {bits: leds, turned: keys}}]"
	require.NoError(t, os.WriteFile(filepath.Join(folder, "card.yaml"), []byte(description), 0o666))
	options := settings(t, steps)
	options.Cards, options.PluginFolders = []string{folder}, []string{folder}
	return options
}

func TestAPluginOnACardsPinsTalksWithVHDLBothWays(t *testing.T) {
	passes(t, looped(t, `
steps:
  - write: {bar: 0, value: 0b0001}
  - read: {bar: 0, value: 0b1000}
  - write: {bar: 0, value: 0b1101}
  - read: {bar: 0, value: 0b1011}`))
}

func TestAPluginThatDiesInsideADeltaCycleBreaksTheRun(t *testing.T) {
	options := looped(t, "steps: [{at: 1ms}, {write: {bar: 0, value: 15}}, {wait: 1ms}]")
	fails(t, options, cosim.Broken, "at 1.000", "turner exited with status 9", "| all ones")
}

func TestAChecksumPinsAPluginByItsFileName(t *testing.T) {
	options := looped(t, "steps: [finish]")
	options.PluginChecksums = map[string]string{"turner": fmt.Sprintf("%x", sha256.Sum256([]byte(contents(t, ownPlugin(t)))))}
	passes(t, options)
	options.PluginChecksums["turner"] = strings.Repeat("0", 64)
	fails(t, options, cosim.BadInput, "was not started")
	options.PluginChecksums = map[string]string{"turnip": "0"}
	fails(t, options, cosim.BadInput, "is not the file name of a plugin in use")
}
