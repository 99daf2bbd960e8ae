//go:build peer

package host_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/plugins/host"
	"github.com/riser-sim/riser/plugins/plugintest"
)

func run(t testing.TB, command ...string) {
	output, err := exec.Command(command[0], command[1:]...).CombinedOutput()
	require.NoError(t, err, "%s", output)
}

func compile(t testing.TB, source string, flags ...string) string {
	library := filepath.Join(t.TempDir(), "device.so")
	run(t, append([]string{"cc", "-std=c99", "-pedantic", "-O2", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC", "-I..", "-o", library, source}, flags...)...)
	return library
}

func TestACPluginCanDoAllThatABuiltInComponentCan(t *testing.T) {
	library := compile(t, "testdata/sink.c")
	eachChannel(t, func(t *testing.T, options host.Options) { useEverything(t, start(t, library, options)) })
	refusals(t, start(t, library, host.Options{}))
	talksI2C(t, start(t, compile(t, "testdata/parrot.c"), host.Options{}))
}

func TestAFaultInCIsNotTheHosts(t *testing.T) {
	library := compile(t, "testdata/sink.c")
	for misbehaviour, want := range map[uint64]string{
		cmdSegfault:   "died of signal 11 (segmentation fault)",
		cmdHang:       "hangs: it gave no answer",
		cmdPast:       "set a timer for 4.999999 us, which is in the past",
		cmdOutside:    "started DMA of 8 bytes at 0x10000000000",
		cmdDriveInput: `broke: it drove its input "level"`,
		cmdPanic:      "broke: it has no timer 5",
	} {
		breaks(t, library, host.Options{}, misbehaviour, want)
	}
}

func TestALibraryThatIsNoPluginIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		"int unrelated;": "it has no riser_plugin_table: list its models with RISER_PLUGIN",
		"const unsigned riser_plugin_table[4] = {2};":      "it was built for version 2 of riser_plugin.h",
		"void absent(void); void f(void) { absent(); }":    "undefined symbol: absent",
		"const unsigned long riser_plugin_table[2] = {1};": "has no components",
	} {
		source := filepath.Join(t.TempDir(), "device.c")
		require.NoError(t, os.WriteFile(source, []byte(text+"\n"), 0o666))
		_, err := host.Start(t.Context(), compile(t, source), host.Options{})
		assert.ErrorContains(t, err, want)
	}
}

func TestAWrongBufferInCIsNamed(t *testing.T) {
	source := filepath.Join(t.TempDir(), "device.c")
	require.NoError(t, os.WriteFile(source, []byte(`#include "riser_plugin.h"
static void reset(riser_socket *s) { printf("unfinished line"); riser_save(s, NULL, 4); }
static const riser_port ports[] = {{.name = "pci", .kind = RISER_PCI_BUS}, {0}};
static const riser_model model = {.name = "careless", .ports = ports, .reset = reset};
RISER_PLUGIN(&model);
`), 0o666))
	_, err := command(start(t, compile(t, source), host.Options{}), 0)
	assert.ErrorContains(t, err, "broke: it gave a buffer of 4 bytes at 0x0\n  its last output:\n  | unfinished line")
}

func TestTheHeaderServesCPlusPlus(t *testing.T) {
	source, library := filepath.Join(t.TempDir(), "device.cc"), filepath.Join(t.TempDir(), "device.so")
	text := "#include \"riser_plugin.h\"\nstatic const riser_model model = {\"empty\"};\nRISER_PLUGIN(&model);\n"
	require.NoError(t, os.WriteFile(source, []byte(text), 0o666))
	run(t, "c++", "-Wall", "-Werror", "-shared", "-fPIC", "-fvisibility=hidden", "-I..", "-o", library, source)
	assert.Equal(t, "empty", start(t, library, host.Options{}).Name)
}

func pythonExample(t testing.TB) string {
	folder := t.TempDir()
	run(t, "protoc", "-I..", "--python_out="+folder, "plugin.proto")
	run(t, "cp", "../examples/python/device.py", folder)
	return filepath.Join(folder, "device.py")
}

func TestTheExamplesAreOneDevice(t *testing.T) {
	program := filepath.Join(t.TempDir(), "device")
	run(t, "go", "build", "-o", program, "../examples/go")
	for _, path := range []string{program, compile(t, "../examples/c/device.c"), pythonExample(t)} {
		t.Run(filepath.Base(path), func(t *testing.T) {
			const address, length, sum, done = 0, 4, 8, 12
			b := plugintest.New(t, start(t, path, host.Options{}), nil)
			assert.EqualValues(t, 0x5e511234, b.Config(0, 4))
			copy(b.Memory[0x2001:], []byte{200, 100, 7})
			b.Write(0, address+1, 1, 0x20)
			b.Write(0, address, 1, 0x01)
			b.Write(0, length, 4, 3)
			b.Wait(30*bus.Nanosecond - 1)
			assert.False(t, b.Interrupt())
			b.Wait(1)
			assert.True(t, b.Interrupt())
			assert.EqualValues(t, 1<<32|307, b.Read(0, sum, 8))
			saved := b.Save()
			b.Write(0, done, 4, 0)
			assert.False(t, b.Interrupt())
			b.EnableMSI()
			b.Write(0, address, 8, 1<<32|0x2003)
			b.Wait(bus.Microsecond)
			assert.Equal(t, 1, b.Messages)
			assert.EqualValues(t, 7, b.Read(0, sum, 4))
			b.Restore(saved)
			assert.EqualValues(t, 307, b.Read(0, sum, 4))
		})
	}
}

func BenchmarkRegisterAccessInOtherLanguages(b *testing.B) {
	b.Run("C", func(b *testing.B) { access(b, start(b, compile(b, "../examples/c/device.c"), host.Options{})) })
	b.Run("Python", func(b *testing.B) { access(b, start(b, pythonExample(b), host.Options{})) })
}
