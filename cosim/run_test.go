package cosim_test

import (
	"context"
	"encoding/json"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim"
	"github.com/riser-sim/riser/internal/guesttest"
)

func TestTheVHDLCardAndItsNativeTwinPrintWhatQEMUDoes(t *testing.T) {
	want := guesttest.Expected(t, "edu")
	pins, native := passes(t, guest(t, "edu", "edu")), passes(t, guest(t, "edu", "EDU-Native"))
	assert.Equal(t, want, pins.console)
	assert.Equal(t, want, native.console)
	assert.Contains(t, want, "old address answers 00000000\nmoved id 010000ed", "the guest moves the BAR")
	card := pins.Cards[0]
	assert.Equal(t, "edu", card.Name)
	assert.EqualValues(t, pins.Time/(30*bus.Nanosecond), card.ClocksSimulated+card.ClocksSkipped)
	assert.Greater(t, card.ClocksSimulated, int64(4000/4), "each word of DMA takes a clock")
	assert.Equal(t, "edu-native", native.Cards[0].Name)
	assert.Zero(t, native.Cards[0].ClocksSimulated)
}

func TestEnginesAndClockModesGiveOneDigest(t *testing.T) {
	options := guest(t, "edu", "edu", timerCard)
	want := passes(t, options)
	for _, mode := range [][2]string{{"interp", "auto"}, {"native", "every-edge"}, {"interp", "every-edge"}} {
		options.Engine, options.Clock = mode[0], mode[1]
		got := passes(t, options)
		assert.Equal(t, want.Digest, got.Digest, mode)
		assert.Equal(t, mode[1] == "auto", got.Cards[0].ClocksSkipped > 0, mode)
	}
	options.WaitStates, options.Bursts = 3, true
	slower := passes(t, options)
	assert.Equal(t, want.console, slower.console)
	assert.NotEqual(t, want.Digest, slower.Digest, "the digest covers the time of each access")
}

func TestAFreeRunningCounterKeepsExactTimeAndIsSkipped(t *testing.T) {
	o := passes(t, guest(t, "timer", timerCard, "edu"))
	assert.Equal(t, guesttest.Expected(t, "timer"), o.console)
	assert.Less(t, o.Cards[0].ClocksSimulated, o.Cards[0].ClocksSkipped/100)

	twice := guest(t, "timer", alteredTimer(t, "count <= count + 1;", "count <= count + 2;"))
	twice.Timeout = 2 * bus.Second
	assert.Contains(t, fails(t, twice, cosim.Failed).console, "WRONG one second halted")
}

// changes counts the value changes of a VCD file, but for those of signals whose names match.
func changes(vcd string, ignored *regexp.Regexp) (count int) {
	header, body, _ := strings.Cut(vcd, "$enddefinitions")
	skip := map[string]bool{}
	for _, v := range regexp.MustCompile(`\$var \S+ \d+ (\S+) (\S+)`).FindAllStringSubmatch(header, -1) {
		skip[v[1]] = skip[v[1]] || ignored.MatchString(v[2])
	}
	for line := range strings.Lines(body) {
		if fields := strings.Fields(line); len(fields) > 0 && !strings.ContainsAny(line[:1], "#$") {
			code := fields[len(fields)-1]
			if len(fields) == 1 {
				code = code[1:]
			}
			if !skip[code] {
				count++
			}
		}
	}
	return count
}

func TestTrafficToNativeDevicesChangesNoVHDLSignal(t *testing.T) {
	count := func(code string) int {
		options := flat(t, code+pass, "edu", "edu-native")
		options.Wave, options.WaveSignals = filepath.Join(t.TempDir(), "all.vcd"), []string{"*"}
		passes(t, options)
		return changes(contents(t, options.Wave), regexp.MustCompile(`^(clk|clock)$`))
	}
	const (
		idle      = "\xb9\x00\x10\x00\x00\xe2\xfe"   // mov ecx, 4096; loop $
		serial    = "\x66\xba\xf8\x03\xb0\x41\xee"   // a letter to COM1
		timer     = "\xe4\x40\xe6\x21"               // the 8254 and the 8259
		configure = "\x66\xba\xf8\x0c\xb8%s\x00\x80" // mov dx, 0xcf8; mov eax, a function
		read      = "\xef\x66\xba\xfc\x0c\xed"       // out dx, eax; mov dx, 0xcfc; in eax, dx
	)
	quiet := count(idle)
	assert.Equal(t, quiet, count(strings.Repeat(serial+timer+fmt.Sprintf(configure, "\x00\x18")+read, 20)+idle))
	assert.Greater(t, count(fmt.Sprintf(configure, "\x00\x10")+read+idle), quiet, "the VHDL card's own traffic shows")
}

func TestARunThatGoesWrongSaysWhereAndWhen(t *testing.T) {
	const at = `^at [\d.]+ [mun]?s, `
	timeout := flat(t, "\xeb\xfe")
	timeout.Timeout = bus.Millisecond
	for pattern, options := range map[string]cosim.Options{
		at + `the guest had a triple fault: .*:00100020`:            flat(t, "\x0f\x0b", "edu"),
		at + `the guest halted for good at 0x100022.* are disabled`: flat(t, "\xfa\xf4", "edu"),
		at + `the guest halted for good at 0x100026.* an interrupt`: flat(t, "\xb0\xff\xe6\x21\xfb\xf4", timerCard),
		`^at 1 ms, the run timed out, with the guest at 0x100020`:   timeout,
		at + `.* 5`: flat(t, "\xb0\x05\xe6\xf4"),
		at + `card "timer" claimed a configuration read of 00:02.0\+0x00 and gave no TRDY# in 1000 clocks\n.*--wave`: flat(t, pass,
			alteredTimer(t, "trdy_n   <= '0' when state = data", "trdy_n   <= '0' when false")),
		`(?s)timer.vhd:\d+:\d+: .*(spin.* 1 us| 1 us.*spin)`: flat(t, pass,
			alteredTimer(t, "begin\n  counter", "  signal spin, go : boolean;\nbegin\n  go <= true after 1 us;\n  spin <= go and not spin;\n  counter")),
	} {
		o := fails(t, options, cosim.Failed)
		assert.Regexp(t, pattern, o.err.Error())
		assert.Equal(t, "failed", o.Result)
	}
}

func TestBadInputIsRefusedBeforeTheRun(t *testing.T) {
	truncated := guesttest.File(t, "short.elf", []byte(contents(t, guesttest.Shipped(t, "edu"))[:1000]))
	trace := filepath.Join(t.TempDir(), "trace.txt")
	for message, options := range map[string]cosim.Options{
		"short.elf":                    {Kernel: truncated, Trace: trace},
		"there is no guest":            {Cards: []string{"edu"}},
		`did you mean "edu-native"?`:   flat(t, pass, "edu_nativ"),
		"cards/timer.vhd\"?":           flat(t, pass, "../testdata/cards/timr.vhd"),
		`"cuont" is not declared`:      flat(t, pass, alteredTimer(t, "count <= count + 1;", "count <= cuont + 1;")),
		"30 free slots":                flat(t, pass, strings.Fields(strings.Repeat("edu-native ", 31))...),
		"cannot write /nowhere/at/all": {Kernel: truncated, Summary: "/nowhere/at/all"},
	} {
		assert.Nil(t, fails(t, options, cosim.BadInput, message).Summary)
	}
	left, _ := filepath.Glob(filepath.Dir(trace) + "/*")
	assert.Empty(t, left)
}

func TestFilesAreWholeAfterAnInterruption(t *testing.T) {
	options, folder := flat(t, "\xeb\xfe", "edu"), t.TempDir()
	options.Trace, options.Wave, options.Summary = folder+"/trace.txt", folder+"/wave.vcd", folder+"/summary.json"
	options.WaveTo = 10 * bus.Microsecond
	ctx, cancel := context.WithCancel(t.Context())
	options.Progress = func(bus.Time, uint64) { cancel() }
	summary, err := cosim.Run(ctx, options)
	require.ErrorIs(t, err, context.Canceled)

	var written cosim.Summary
	require.NoError(t, json.Unmarshal([]byte(contents(t, options.Summary)), &written))
	assert.Equal(t, *summary, written)
	assert.Equal(t, "interrupted", written.Result)
	assert.Regexp(t, `(?m)^ +[\d.]+ ns  pc.host_bridge -> edu  configuration read of 00:02.0\+0x00 = 0x(11e8)?1234  \([\d.]+ [nu]s\)$`, contents(t, options.Trace))
	assert.Regexp(t, `(?s)\$var .* frame_n.*\$enddefinitions.*#9\d{6}\n.*\n$`, contents(t, options.Wave))
}

func TestASystemOfTheUsersOwnRunsAsAGeneratedOneDoes(t *testing.T) {
	generated := guest(t, "edu", "edu", "edu-native")
	generated.WriteSystem = filepath.Join(t.TempDir(), "system.vhd")
	want := passes(t, generated)
	own := guest(t, "edu")
	own.Systems = []string{generated.WriteSystem}
	got := passes(t, own)
	assert.Equal(t, want.Digest, got.Digest)
	assert.Contains(t, got.Cards, want.Cards[0])
}

func TestTwoVersionsOfOneCardShareTheBus(t *testing.T) {
	options := settings(t, `
steps:
  - read: {config: 0, value: 0x71301234}
  - read: {config: 0, card: timer_2, value: 0x71311234}
  - read: {config: 0, card: timer_3, value: 0x71301234}
  - write: {bar: 0, offset: 12, card: timer_3, value: 7}
  - read: {bar: 0, offset: 12, value: 0}
  - check: {signal: timer_3.scratch, value: 7}`)
	options.Cards = []string{timerCard, alteredTimer(t, `x"71301234"`, `x"71311234"`), timerCard}
	o := passes(t, options)
	assert.Equal(t, o.Cards[0].Transactions, o.Cards[2].Transactions)
	assert.Equal(t, o.Cards[0].Transactions-2, o.Cards[1].Transactions)
}
