package cosim_test

import (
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

// alteredSample returns a copy of the sample card with some text of its target replaced.
func alteredSample(t *testing.T, old, replacement string) string {
	files, _ := filepath.Glob(sampleCard + "/*.vhd")
	folder := folderOf(t, files...)
	path := filepath.Join(folder, "sample_target.vhd")
	require.Contains(t, contents(t, path), old)
	require.NoError(t, os.WriteFile(path, []byte(strings.Replace(contents(t, path), old, replacement, 1)), 0o666))
	return folder
}

const keepsWords = `
steps:
  - write: {bar: 0, offset: 16, size: 8, value: 0x1122334455667788}
  - write: {bar: 0, offset: 19, size: 2, value: 0xaabb}
  - read: {bar: 0, offset: 16, size: 8, value: 0x112233aabb667788}
  - read: {bar: 0, offset: 17, size: 1, value: 0x77}
`

func TestCardsWithQuirksWork(t *testing.T) {
	for _, name := range []string{
		"fast-devsel", "slow-devsel", "subtractive-devsel", "slow-but-in-time", "retries", "disconnects-with-data",
		"disconnects-without-data", "all-functions", "bar-of-ones", "high-address", "buffered-clock", "clocked-reset",
		"slow-start", "unknown-unused-bytes",
	} {
		t.Run(name, func(t *testing.T) {
			for _, stress := range []string{"bursts: true", "wait-states: 3"} {
				passes(t, withCards(t, "strict: true\n"+stress+keepsWords, quirks+name+".yaml"))
			}
		})
	}
}

func TestCardsThatBreakHarmlessRulesWork(t *testing.T) {
	for _, name := range []string{"late-release", "latency-devsel", "latency-first", "idle-drive", "handshake-no-devsel"} {
		passes(t, withCards(t, keepsWords, rules+name+".yaml"))
	}
}

func TestAbortsReadAsAllOnes(t *testing.T) {
	for _, stress := range []string{"bursts: false", "bursts: true", "{bursts: true, wait-states: 7}"} {
		options := withCards(t, `
steps:
  - read: {bar: 0, offset: 64, size: 8, value: 0xffffffffffffffff}
  - read: {bar: 0, size: 8, value: 0xffffffffffffffff}
  - read: {config: 0, value: 0x5a5a1234}
  - read: {bar: 0}`, quirks+"aborts.yaml")
		options.Bursts, options.WaitStates = settings(t, stress).Bursts, settings(t, stress).WaitStates
		o := fails(t, options, cosim.Failed, "step 4 ", "ended in a target abort")
		assert.Empty(t, o.Findings)
	}
}

func TestFixedPortsAnswerWhateverTheBARHolds(t *testing.T) {
	passes(t, withCards(t, `
steps:
  - write: {io: 0x6310, value: 0xcafe}
  - read: {io: 0x6310, value: 0xcafe}
  - read: {bar: 0, offset: 16, value: 0xffffffff}`, quirks+"fixed-ports.yaml"))
}

func TestXilinxPrimitivesAndPowerUpValues(t *testing.T) {
	const steps = useTimer + `
  - check: {signal: primitives.led, value: 1}
  - check: {signal: primitives.read_back, value: 0}
  - check: {signal: primitives.count(12), value: 1}`
	passes(t, withCards(t, "strict: true"+steps, quirks+"primitives.yaml"))
	fails(t, withCards(t, steps, folderOf(t, quirks+"primitives.vhd", timerCard)), cosim.Failed, "primitives.count")
}

func TestEveryWaitIsBounded(t *testing.T) {
	fails(t, withCards(t, useTarget, rules+"stall-no-trdy.yaml"), cosim.Failed,
		`card "sample" claimed a configuration read of 00:02.0+0x00 and gave no TRDY# in 1000 clocks`)
	fails(t, withCards(t, useTarget, rules+"stall-retries.yaml"), cosim.Failed, "with retry 100000 times in a row")
	fails(t, withCards(t, useMaster+"  - read: {bar: 0}", rules+"stall-hog.yaml"), cosim.Failed,
		`card "sample" keeps FRAME# asserted, in sample.master.send`)
}

func TestACardWritesToAnother(t *testing.T) {
	const steps = `strict: true
steps:
  - write: {card: sample_2, config: 16, value: 0xd0000000}
  - write: {bar: 0, value: 0xd0000010}
  - write: {bar: 0, offset: 4, value: 6}
  - wait: 20us
  - read: {memory: 0xd0000010, size: 8, value: 0x200000001}
  - read: {memory: 0xd0000020, size: 8, value: 0x600000005}
  - read: {memory: 0xd0000028, value: 0}`
	for _, pair := range [][2]string{
		{sampleCard, quirks + "buffered-clock.yaml"}, {quirks + "buffered-clock.yaml", sampleCard},
		{sampleCard, quirks + "retries.yaml"}, {sampleCard, quirks + "disconnects-with-data.yaml"},
	} {
		passes(t, withCards(t, steps, pair[0], pair[1]))
	}
}

func TestMastersTakeTurns(t *testing.T) {
	options := withCards(t, `strict: true
steps:
  - write: {card: sample, bar: 0, value: 0x200000}
  - write: {card: sample_2, bar: 0, value: 0x300000}
  - write: {card: sample_3, bar: 0, value: 0x400000}
  - write: {card: sample, bar: 0, offset: 4, value: 400}
  - write: {card: sample_2, bar: 0, offset: 4, value: 400}
  - write: {card: sample_3, bar: 0, offset: 4, value: 400}
  - {poll: {memory: 0x40063c, value: 400}, within: 1ms}
  - read: {memory: 0x20063c, value: 400}
  - read: {memory: 0x30063c, value: 400}`, sampleCard, sampleCard, sampleCard)
	options.Trace = filepath.Join(t.TempDir(), "trace")
	passes(t, options)
	var order string
	for _, burst := range regexp.MustCompile(`sample\w* -> \S+  memory write to 0x(\d)`).FindAllStringSubmatch(contents(t, options.Trace), -1) {
		order += burst[1]
	}
	assert.Contains(t, order, strings.Repeat("234", 90))
}

func TestCardsShareAnInterruptLine(t *testing.T) {
	// Slots 2 and 6 meet at one line, which the firmware gives IRQ 10. Port 0xa0 reads the 8259's requests.
	folder, err := filepath.Abs(sampleCard)
	require.NoError(t, err)
	second := guesttest.File(t, "card.yaml", []byte("slot: 6\nsources: "+folder))
	passes(t, withCards(t, `strict: true
steps:
  - read: {card: sample, config: 0x3c, size: 1, value: 10}
  - read: {card: sample_2, config: 0x3c, size: 1, value: 10}
  - write: {card: sample, bar: 0, offset: 8, value: 1}
  - write: {card: sample_2, bar: 0, offset: 8, value: 1}
  - write: {card: sample, bar: 0, offset: 8, value: 0}
  - read: {io: 0xa0, size: 1, mask: 4, value: 4}
  - write: {card: sample_2, bar: 0, offset: 8, value: 0}
  - read: {io: 0xa0, size: 1, mask: 4, value: 0}`, sampleCard, second))
}

func TestAResetMayComeInAnyClockOfATransaction(t *testing.T) {
	steps := "strict: true\nsteps:\n"
	for _, delay := range strings.Fields("1000 1030 1060 1090 1120 1150 1180 1210 1240 1270") {
		steps += `
  - write: {bar: 0, value: 0x200000}
  - write: {bar: 0, offset: 4, value: 100000}
  - wait: ` + delay + `ns
  - reset
  - read: {bar: 0, offset: 4, value: 0}`
	}
	passes(t, withCards(t, steps+`
  - write: {bar: 0, value: 0x300000}
  - write: {bar: 0, offset: 4, value: 8}
  - {poll: {memory: 0x30001c, value: 8}, within: 10us}`, sampleCard))
}
