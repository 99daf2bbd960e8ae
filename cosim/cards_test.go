package cosim_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/cosim"
	"github.com/riser-sim/riser/internal/guesttest"
)

const wiring = "../testdata/cards/wiring/"

// useTimer works each pin of the timer card.
const useTimer = `
steps:
  - read: {config: 0, value: 0x71301234}
  - write: {bar: 0, offset: 12, value: 0x11223344}
  - write: {bar: 0, offset: 13, size: 1, value: 0xaa}
  - read: {bar: 0, offset: 12, value: 0x1122aa44}
  - write: {bar: 0, offset: 4, value: 3000}
  - write: {bar: 0, offset: 8, value: 1}
  - {until: {signal: inta_n, value: 0}, within: 1ms}
`

func folderOf(t *testing.T, files ...string) string {
	folder := t.TempDir()
	for _, file := range files {
		require.NoError(t, os.WriteFile(filepath.Join(folder, filepath.Base(file)), []byte(contents(t, file)), 0o666))
	}
	return folder
}

func TestPortsAreWiredByTheirUsualSpellings(t *testing.T) {
	options := settings(t, useTimer)
	options.Cards, options.Generics = []string{folderOf(t, timerCard, wiring+"spelled.vhd")}, map[string]string{"ID": `a"); b`}
	log := strings.Join(strings.Fields(passes(t, options).log), " ")
	assert.Contains(t, log, `card "spelled" is entity spelled, in slot 2 wired: clk=pclk, rst_n=pci_nrst, ad, cbe_n=c_n_be, frame_n=nframe_io, `+
		`irdy_n=irdyn, trdy_n=trdy_l, devsel_n=n_devsel, idsel=idsel_i, inta_n=ninta, lock_n=nlock `+
		`no port for: par, stop_n, perr_n, serr_n, req_n, gnt_n left open: leds, jumper`)
	assert.Contains(t, log, `id is a"); b`)
}

func TestADescriptionWiresWhatNamesCannot(t *testing.T) {
	options := settings(t, useTimer+`
  - read: {config: 0, slot: 9, value: 0x71301234}
  - at: 200.005us
  - check: {signal: adapter.ticks, value: 10000}
  - check: {signal: adapter.mode, value: 0x5a}
  - check: {signal: adapter.pcii.straps, value: "0110"}
  - check: {signal: adapter.pcii.host, value: 0}
  - check: {signal: adapter.back, value: 1}
  - check: {signal: adapter.chosen, value: fast}
  - check: {signal: adapter.number, value: 0xbeef}
  - check: {signal: adapter.span, value: 7ns}`)
	options.Cards, options.Generics = []string{wiring + "split.yaml"}, map[string]string{"adapter.delay": "7ns"}
	options.Trace = filepath.Join(t.TempDir(), "trace.txt")
	passes(t, options)
	first := regexp.MustCompile(`.*-> adapter`).FindString(contents(t, options.Trace))
	assert.Regexp(t, `^ +1\d{4}\.\d+ ns`, first, "the first access waits for the time to settle")
}

func TestAnUnclearCardGetsADescriptionToStartFrom(t *testing.T) {
	options := settings(t, "generics: {grade: slow}\nsteps: [finish]")
	options.Cards = []string{folderOf(t, timerCard, wiring+"split.vhd")}
	message := fails(t, options, cosim.BadInput,
		"polarity or meaning unclear: rst_n, ad, frame_n, irdy_n, trdy_n, devsel_n, inta_n\n",
		"inputs that cannot be placed: xclk, mode, back\n",
		"other ports that cannot be placed: gpio\n",
		`rst_n: reset  # is it active low? If not, write "not reset"`,
		"ad: {in: pcii.ad, out: pcio.ad, enable: pcio.ad_en}  #",
		"clocks:\n  xclk: 50MHz").err.Error()
	_, description, _ := strings.Cut(message, "\n\n")
	options.Cards = []string{guesttest.File(t, "card.yaml", []byte(description))}
	assert.Contains(t, passes(t, options).log, "rst_n=reset", "the description is accepted as it stands")
}

// renamedTimer returns a copy of the timer card with some of its names changed.
func renamedTimer(t *testing.T, pairs ...string) string {
	text := contents(t, timerCard)
	for i := 0; i < len(pairs); i += 2 {
		text = regexp.MustCompile(`\b`+pairs[i]+`\b`).ReplaceAllString(text, pairs[i+1])
	}
	return guesttest.File(t, "timer.vhd", []byte(text))
}

func TestAWordAroundEveryPinsNameIsLookedPast(t *testing.T) {
	passes(t, withCards(t, useTimer, renamedTimer(t, "(clk|rst_n|idsel|frame_n|irdy_n|cbe_n|ad|par|devsel_n|trdy_n|stop_n|inta_n)", "slot1_$1")))
}

func TestWidePortsAndSingleBitsAreWired(t *testing.T) {
	log := passes(t, withCards(t, "strict: true"+useTimer, folderOf(t, timerCard, wiring+"pieces.vhd"))).log
	assert.Contains(t, log, "ad=ad(31 downto 0), cbe_n=cbe3_n & cbe2_n & cbe1_n & cbe0_n")
}

func TestInputsThatAreNoPinsAreHeldSteady(t *testing.T) {
	card := alteredTimer(t, "inta_n                             :", "key, hold_n : in std_logic; level : in natural; inta_n :")
	o := passes(t, withCards(t, useTimer+`
  - check: {signal: timer.key, value: 0}
  - check: {signal: timer.hold_n, value: 1}`, card))
	assert.Contains(t, o.log, "held steady: key=0, hold_n=1, level\n")
}

func TestAPortThatMayBeAMissingPinIsAskedAbout(t *testing.T) {
	fails(t, withCards(t, useTimer, renamedTimer(t, "irdy_n", "master_ready")), cosim.BadInput,
		"no port for: irdy_n\n", "inputs that cannot be placed: master_ready\n", "irdy_n: open  #")
}

func TestASecondClockAndResetAreAskedAbout(t *testing.T) {
	card := alteredTimer(t, "inta_n                             :", "sys_clk, sys_reset : in std_logic; inta_n :")
	_, description, _ := strings.Cut(fails(t, withCards(t, useTimer, card), cosim.BadInput, "sys_reset: not rst_n").err.Error(), "\n\n")
	passes(t, withCards(t, useTimer+"  - check: {signal: timer.sys_reset, value: 0}", guesttest.File(t, "card.yaml", []byte(description))))

	_, err := probe(t, "{}", alteredTimer(t, "inta_n                             :", "sys_clk : in std_logic; inta_n :"))
	assert.NoError(t, err, "a probe can do without the clock")
}

func TestFilesThatACardDoesNotUseNeedNotCompile(t *testing.T) {
	other := guesttest.File(t, "pll.vhd", []byte("library altera_mf; use altera_mf.altpll; entity pll is port (frame : in bit); end;"))
	passes(t, withCards(t, useTimer, folderOf(t, timerCard, other)))
}

func TestOneFileOfACardGetsAHintAtItsFolder(t *testing.T) {
	fails(t, withCards(t, useTarget, sampleCard+"/sample.vhd"), cosim.BadInput, "give their folder: "+sampleCard)
}

func TestOtherPinsAreJoinedToANativeComponent(t *testing.T) {
	// At 8 us a bit, this is a start bit, the letter "p" (0x70) and a stop bit.
	card := alteredTimer(t, "inta_n                             :", "txd : out std_logic; inta_n :")
	text := strings.Replace(contents(t, card), "  par      <=", "  txd <= '1', '0' after 20 us, '1' after 60 us, '0' after 84 us, '1' after 92 us;\n  par <=", 1)
	output := filepath.Join(t.TempDir(), "received")
	description := fmt.Sprintf("sources: %s\ncomponents:\n  - {entity: serial_terminal, generics: {baud: 125000, output: %s}, ports: {rx: txd}}",
		guesttest.File(t, "timer.vhd", []byte(text)), output)
	passes(t, withCards(t, "steps: [at: 200us]", guesttest.File(t, "card.yaml", []byte(description))))
	assert.Equal(t, "p", contents(t, output))
}

func TestAWrongDescriptionIsRefusedWithItsPlace(t *testing.T) {
	folder := folderOf(t, timerCard, wiring+"split.vhd")
	for line, message := range map[string]string{
		"version: 2":                               "reads such files up to version 1",
		"pinz: {}":                                 `did you mean "pins"?`,
		"pins: {fram: pcii.frame}":                 `did you mean "frame_n"?`,
		"pins: {frame: pcii.frme}":                 `did you mean "pcii.frame"?`,
		"pins: {frame: mode}":                      "mode cannot be frame_n, which is 1 wide",
		"pins: {clk: irq}":                         "irq is of mode out",
		"pins: {clk: xclk, rst: xclk}":             "xclk is used twice",
		"pins: {frame: mode(8)}":                   "mode has the range 7 downto 0",
		"pins: {ad: {out: pcio.ad, enable: mode}}": "mode is an input",
		"clocks: {xclk: 0Hz}":                      "is no clock",
		"tie: {mode: 256}":                         "256 does not fit in 8 bits",
		"tie: {back: 2}":                           "2 does not fit on one wire",
		"pins: {cbe: pcii.cbe(1 downto 0) & irq}":  "differ in mode",
		"tie: {irq: 0}":                            "irq is an output",
		"components: [{entity: invertor}]":         `did you mean "inverter"?`,
	} {
		options := settings(t, "steps: [finish]")
		options.Cards = []string{guesttest.File(t, "card.yaml", fmt.Appendf(nil, "sources: %s\ngenerics: {grade: slow}\n%s", folder, line))}
		fails(t, options, cosim.BadInput, "card.yaml:3:", message)
	}
}
