package cosim_test

import (
	"image/png"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim"
	"github.com/riser-sim/riser/cosim/internal/user"
	"github.com/riser-sim/riser/internal/guesttest"
)

// echo is the machine code of a guest that sends back what it reads on COM1, up to a full stop.
const echo = "\x66\xba\xfd\x03\xec\xa8\x01\x74\xf7" + // wait for a byte
	"\x66\xba\xf8\x03\xec\xee\x3c\x2e\x75\xed" + // copy it, and go round unless it is '.'
	"\xb9\x00\x00\x10\x00\xe2\xfe" + pass

const noGuest = `
cards: [edu, ../testdata/cards/timer.vhd]
steps:
  - read: {config: 0, size: 2, value: 0x1234}
  - write: {config: 4, size: 2, value: 6}
  - write: {bar: 0, offset: 8, value: 10}
  - poll: {bar: 0, offset: 0x20, value: 0, mask: 1}
    within: 1ms
  - read: {bar: 0, offset: 8, card: edu, value: 3628800}
  - write: {memory: 0x200000, size: 8, value: 0x1122334455667788}
  - write: {bar: 0, offset: 0x80, value: 0x200001}
  - write: {bar: 0, offset: 0x88, value: 0x40000}
  - write: {bar: 0, offset: 0x90, value: 4}
  - write: {bar: 0, offset: 0x98, value: 5}
  - until: {signal: inta_n(2), value: 0}
  - write: {bar: 0, offset: 0x80, value: 0x40000}
  - write: {bar: 0, offset: 0x88, value: 0x300000}
  - write: {bar: 0, offset: 0x98, value: 3}
  - poll: {memory: 0x300000, value: 0x44556677}
  - read: {io: 0x3333, size: 1, value: 0xff}
  - set: {signal: timer.scratch, value: 0xabcd}
  - read: {bar: 0, offset: 12, slot: 3, value: 0xabcd}
  - release: timer.scratch
  - write: {bar: 0, offset: 12, card: timer, value: 0xffffff00, mask: 0xff00}
  - check: {signal: timer.scratch(15 downto 8), value: "11111111"}
  - check: {signal: timer.state, value: idle}
  - inject: {signal: "timer.count(3)", stuck: 0}
  - at: 1ms
  - check: {signal: timer.count(3), value: 0}
  - reset
  - wait: 100us
  - read: {bar: 0, offset: 12, card: timer, value: 0}
`

func withGuest(t *testing.T, options cosim.Options, steps string) cosim.Options {
	options.Steps = settings(t, "steps:\n "+steps).Steps
	return options
}

func typing(t *testing.T) cosim.Options {
	return withGuest(t, flat(t, echo, "edu"), `
  - type: "one \"é\"\r\ntwo\n"
  - expect: "one \"é\"\nt"
  - match: '^w[aeiou]$'
    within: 1s
  - wait: 1.5us
  - type: "`+strings.Repeat("long", 100)+`."
  - expect: g.`)
}

func TestACardIsTestedWithNoGuest(t *testing.T) {
	o := passes(t, settings(t, noGuest))
	assert.Zero(t, o.Instructions)
	assert.Greater(t, o.Time, 1100*bus.Microsecond)
}

func TestStepsAsVHDLGiveTheSameRun(t *testing.T) {
	for _, options := range []cosim.Options{settings(t, noGuest), typing(t)} {
		want := passes(t, options)
		script, err := user.VHDL(options.Steps, options.Kernel != "")
		require.NoError(t, err)
		options.Steps, options.Script = nil, guesttest.File(t, "script.vhd", []byte(script))
		got := passes(t, options)
		assert.Equal(t, want.Digest, got.Digest)
		assert.Equal(t, want.Time, got.Time)
	}
}

func TestAScriptHasLoopsAndConditions(t *testing.T) {
	options := cosim.Options{Cards: []string{"edu"}, Script: "testdata/factorials.vhd"}
	assert.Contains(t, passes(t, options).log, "12! is the last that fits")
}

func TestAStepThatDoesNotHoldSaysWhatItSaw(t *testing.T) {
	for steps, message := range map[string]string{
		`[expect: "20!", expect: "12!"]`:                  "step 2 at test.yaml:2:18, {\"expect\":\"12!\"}: the guest ended the run first; the console last showed:",
		`[{expect: never, within: 20us}]`:                 "at 20 us, step 1 at test.yaml:2:3, {\"expect\":\"never\",\"within\":\"20 us\"}: it did not come within 20 us",
		`[expect: "12!", read: {config: 0, value: 1}]`:    "it read 0x11e81234, not 0x00000001",
		`[write: {io: 0x3333, value: 1}]`:                 "nobody claims I/O address 0x3333",
		`[read: {bar: 3}]`:                                "slot 2, function 0 has no address in BAR 3",
		`[wait: 1us, check: {signal: frame_n, value: 0}]`: "frame_n is 'H'",
	} {
		fails(t, withGuest(t, guest(t, "edu", "edu"), steps), cosim.Failed, message)
	}
	passes(t, withGuest(t, guest(t, "edu", "edu"), "[expect: done, wait: 1s, type: x]"))
}

func TestAWrongStepIsRefusedWithItsPlace(t *testing.T) {
	for steps, message := range map[string]string{
		`[{expect: a, type: b}]`:                "this has expect and type",
		`[{wait: 1us, within: 1s}]`:             `"within" does not apply`,
		`[match: "("]`:                          "missing closing )",
		`[read: {io: 1, memory: 2}]`:            "give one of",
		`[write: {io: 1, size: 1, value: 256}]`: "0x100 does not fit in 1 bytes",
		`[read: {bar: 0, card: ede}]`:           `did you mean "edu"?`,
		`[set: {signal: edu.irk, value: 1}]`:    "irk",
		`[set: {signal: cbe_n, value: 16}]`:     "which has 4 bits",
	} {
		fails(t, withGuest(t, guest(t, "edu", "edu"), steps), cosim.BadInput, "test.yaml:2:3: error: ", message)
	}
}

func TestTheScreenIsReadAndPictured(t *testing.T) {
	const write = "\xc7\x05\x00\x80\x0b\x00H\x07i\x07\xeb\xfe" // mov dword [0xb8000], "Hi"; jmp $
	path := filepath.Join(t.TempDir(), "screen.png")
	passes(t, withGuest(t, flat(t, write), "[screen: Hi, screen-match: ^H.$, screenshot: "+path+", finish]"))
	picture, err := png.Decode(strings.NewReader(contents(t, path)))
	require.NoError(t, err)
	assert.Equal(t, 400, picture.Bounds().Dy())
}
