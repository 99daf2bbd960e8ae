package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/bus"
)

type step struct {
	Place Place
	Wait  *bus.Time `key:"wait"`
	Steps []step    `key:"steps"`
}

type settings struct {
	Kernel    string              `key:"kernel" as:"path" arg:"FILE" help:"a kernel"`
	Cards     []string            `key:"card,cards" as:"card" arg:"CARD" help:"a card"`
	Memory    int64               `key:"memory" as:"size" arg:"SIZE" help:"RAM"`
	StopTime  bus.Time            `key:"stop-time" arg:"TIME" help:"the end"`
	Engine    string              `key:"engine" of:"native,interp" help:"the engine"`
	Strict    bool                `key:"strict" help:"be exact"`
	Slot      uint8               `key:"slot"`
	Generics  map[string]string   `key:"generic,generics" short:"g" arg:"NAME=VALUE" help:"a generic"`
	Libraries map[string][]string `key:"library,libraries" as:"path" arg:"NAME=PATH" help:"a library"`
	Steps     []step              `key:"steps"`
}

func load(t *testing.T, name, content string, arguments ...string) (settings, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	require.NoError(t, os.MkdirAll("project/edu", 0o777))
	require.NoError(t, os.Mkdir("project/rtl", 0o777))
	path := filepath.Join("project", name)
	require.NoError(t, os.WriteFile(path, []byte(content), 0o666))
	var s settings
	flags := pflag.NewFlagSet("test", pflag.ContinueOnError)
	Declare(flags, &s)
	require.NoError(t, flags.Parse(arguments))
	file, err := Read(path)
	if err != nil {
		return s, err
	}
	file.Names = []string{"edu"}
	other := struct {
		Top string `key:"top"`
	}{}
	err = Load(&s, flags, file, &other)
	return s, err
}

func TestEveryFormatGivesTheSameSettings(t *testing.T) {
	want := settings{
		Kernel: "project/a.elf", Cards: []string{"edu", "project/edu", "project/rtl", "unknown", "/x.vhd"},
		Memory: 64 << 20, StopTime: 1500 * bus.Microsecond, Engine: "interp", Strict: true, Slot: 10,
		Generics: map[string]string{"Width": "8"}, Libraries: map[string][]string{"lib": {"project/x", "project/y"}},
	}
	yaml := "Kernel: a.elf\ncards: [edu, ./edu, rtl, unknown, /x.vhd]\nmemory: 64\nstop_time: 1.5 ms\nengine: INTERP\n" +
		"strict: yes\nslot: 010\ngenerics: {Width: 8}\nlibrary: [lib=x, lib=y]\ntop: ignored\nsteps:\n"
	for name, content := range map[string]string{
		"riser.yaml":   yaml,
		"windows.yaml": "\ufeff" + strings.ReplaceAll(yaml, "\n", "\r\n"),
		"riser.json": `{
	"kernel": "a.elf", "card": ["edu", "./edu", "rtl", "unknown", "/x.vhd"], "memory": "64MiB", "stop-time": "1500us",
	"engine": "interp", "strict": true, "slot": 10, "generic": "Width=8", "libraries": {"lib": ["x", "y"]}
}`,
		"RISER.TOML": "kernel = 'a.elf'\ncards = ['edu', './edu', 'rtl', 'unknown', '/x.vhd']\nmemory = '0.0625g'\nstop-time = '1.5ms'\n" +
			"engine = 'interp'\nstrict = true\nslot = 0x0a\n[generics]\nWidth = 8\n[libraries]\nlib = ['x', 'y']\n",
	} {
		got, err := load(t, name, content)
		require.NoError(t, err, name)
		assert.Equal(t, want, got, name)
	}
}

func TestFlagsOverrideVariablesWhichOverrideTheFile(t *testing.T) {
	t.Setenv("RISER_KERNEL", "variable.elf")
	t.Setenv("RISER_CARDS", "a,b")
	t.Setenv("RISER_MEMORY", "1")
	got, err := load(t, "riser.yaml", "kernel: file.elf\ncard: c\nmemory: 2\nengine: interp\nstrict: true",
		"--memory", "3", "--strict=false", "-g", "a=1,2", "-g", "b=x=y")
	require.NoError(t, err)
	assert.Equal(t, settings{
		Kernel: "variable.elf", Cards: []string{"a", "b"}, Memory: 3 << 20, Engine: "interp",
		Generics: map[string]string{"a": "1,2", "b": "x=y"},
	}, got)
}

func TestErrorsNameTheirPlace(t *testing.T) {
	for _, c := range []struct{ name, content, want string }{
		{"a.yaml", "memory: 1\nkernal: x", "project/a.yaml:2:1: error: unknown key \"kernal\"; did you mean \"kernel\"?\n    2 | kernal: x\n      | ^"},
		{"a.toml", "memory = 1\n  kernal = 'x'", `a.toml:2:3: error: unknown key "kernal"`},
		{"a.toml", "memory = = 1", "a.toml:1:10: error:"},
		{"a.yaml", "card: a\ncards: b", `a.yaml:2:1: error: "cards" is given twice`},
		{"a.yaml", "generics: {a: 1, a: 2}", `a.yaml:1:18: error: "a" is given twice`},
		{"a.yaml", "engine: intrep", `a.yaml:1:9: error: "intrep" is not allowed; did you mean "interp"?`},
		{"a.yaml", "stop-time: 10", `a.yaml:1:12: error: "10" is not a time`},
		{"a.yaml", "slot: 256", "256 is out of range"},
		{"a.yaml", "memory: lots", `"lots" is not a size`},
		{"a.yaml", "kernel: [a, b]", "a.yaml:1:9: error: expected a single value"},
		{"a.yaml", "steps: [hello]", `a.yaml:1:9: error: expected keys and values here, such as "wait"`},
		{"a.yaml", "kernel: a\n\tcard: b", "a.yaml:2:1: error:"},
		{"a.yaml", "- a", "a.yaml:1:1: error: expected keys and values"},
		{"a.yaml", "kernel: a\n---\nkernel: b", "a.yaml:3:1: error: a second document"},
		{"a.yaml", "steps: &a\n- steps: *a", "nest more than 100 deep"},
	} {
		_, err := load(t, c.name, c.content)
		assert.ErrorContains(t, err, c.want)
	}
	_, err := load(t, "a.yaml", "", "--strict=maybe")
	assert.EqualError(t, err, `--strict: "maybe" is neither true nor false`)
	t.Setenv("RISER_GENERICS", "width")
	_, err = load(t, "a.yaml", "")
	assert.EqualError(t, err, `RISER_GENERICS: expected NAME=VALUE, not "width"`)
}

func TestAStructLearnsItsPlace(t *testing.T) {
	got, err := load(t, "a.yaml", "steps:\n  - wait: 1ns\n  - wait: 0s\n")
	require.NoError(t, err)
	assert.Equal(t, "project/a.yaml:3:5", got.Steps[1].Place.String())
	assert.Equal(t, bus.Time(0), *got.Steps[1].Wait)
}
