package cosim_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/cosim"
)

const (
	sampleCard = "../testdata/cards/sample"
	quirks     = "../testdata/cards/quirks/"
	rules      = "../testdata/cards/rules/"
)

// What is done to the sample card.
const (
	useTarget = `
steps:
  - write: {bar: 0, offset: 16, size: 8, value: 0x11223344556677ff}
  - read: {bar: 0, offset: 16, size: 8}
`
	useMaster = `
steps:
  - write: {bar: 0, value: 0x200ff8}
  - write: {bar: 0, offset: 4, value: 6}
  - wait: 5us
`
)

// withCards returns the settings for some cards.
func withCards(t testing.TB, yaml string, cards ...string) cosim.Options {
	options := settings(t, yaml)
	options.Cards = cards
	return options
}

func rulesBroken(o outcome) []string {
	var broken []string
	for _, f := range o.Findings {
		broken = append(broken, f.Rule+" "+f.Signal)
	}
	return broken
}

func TestEachRuleHasACardThatBreaksIt(t *testing.T) {
	const bursts, waits = "bursts: true" + useTarget, "wait-states: 4" + useTarget
	cases := map[string]struct{ steps, broken, says string }{
		"contention-ad":              {"steps: [write: {bar: 0, value: 0xff}]", "contention AD", "AD[7:0] is driven while the host drives it too"},
		"contention-par":             {useTarget, "contention PAR, parity PAR", "PAR is driven while the host"},
		"unknown-data":               {useTarget, "unknown AD", "AD[15:8] is 'U' in a data phase"},
		"unknown-control":            {useTarget, "unknown STOP#", "STOP# is 'U'"},
		"unknown-address":            {useMaster, "unknown AD", "AD[31] is 'X' in an address phase"},
		"unknown-enables":            {useMaster, "unknown C/BE#", "C/BE#[2] is 'Z'"},
		"parity-wrong":               {useTarget, "parity PAR", "PAR is wrong"},
		"parity-missing":             {useTarget, "parity PAR", "PAR is 'Z'"},
		"parity-false-alarm":         {useTarget, "parity PERR#", "though the parity was right"},
		"turnaround-early":           {useTarget, "turnaround AD", "after the address of a read"},
		"turnaround-late":            {useTarget, "turnaround AD", "after the last data phase"},
		"late-release":               {useTarget, "late-release DEVSEL#, late-release TRDY#, turnaround AD", "after the last data phase"},
		"idle-drive":                 {useTarget, "idle-drive STOP#", "while the bus is idle"},
		"reset":                      {useTarget, "reset DEVSEL#", "during reset"},
		"sustained-tri-state":        {useTarget, "sustained-tri-state TRDY#", "from '0' to 'Z'"},
		"open-drain":                 {useTarget, "open-drain INTA#", "is driven high"},
		"latency-devsel":             {useTarget, "latency DEVSEL#", "more than 4 clocks"},
		"latency-first":              {useTarget, "latency TRDY#", "within 16 clocks"},
		"latency-next":               {bursts, "latency TRDY#", "within 8 clocks"},
		"latency-write":              {useTarget, "latency STOP#", "more than 10 us"},
		"latency-master":             {useMaster, "latency IRDY#", "within 8 clocks"},
		"handshake-no-devsel":        {useTarget, "handshake TRDY#", "without DEVSEL#"},
		"handshake-data-changes":     {waits, "handshake AD", "changes before"},
		"handshake-devsel-withdrawn": {useTarget, "handshake DEVSEL#", "is withdrawn"},
		"handshake-stop-withdrawn":   {bursts, "handshake STOP#", "is withdrawn"},
		"handshake-irdy-withdrawn":   {useMaster, "handshake IRDY#", "changes before"},
		"handshake-no-irdy":          {strings.Replace(useMaster, "value: 6", "value: 1", 1), "handshake FRAME#", "with no IRDY#"},
		"handshake-stop-ignored":     {useMaster, "handshake FRAME#", "after STOP#"},
		"arbitration":                {useMaster, "arbitration FRAME#, contention AD, contention C/BE#", "with no GNT#"},
	}
	files, _ := filepath.Glob(rules + "*.yaml")
	for _, file := range files {
		name := strings.TrimSuffix(filepath.Base(file), ".yaml")
		if strings.HasPrefix(name, "stall") {
			continue
		}
		t.Run(name, func(t *testing.T) {
			c, listed := cases[name]
			require.True(t, listed)
			o := passes(t, withCards(t, c.steps, file))
			require.ElementsMatch(t, strings.Split(c.broken, ", "), rulesBroken(o), o.log)
			assert.Contains(t, o.Findings[0].Message, c.says)
			for _, f := range o.Findings {
				assert.Equal(t, "sample", f.Card)
				require.NotEmpty(t, f.Processes)
				assert.Regexp(t, `^sample\.(target\.serve|master\.send|interrupt)`, f.Processes[0])
				assert.Equal(t, 1, strings.Count(o.log, "riser: warning: "+f.String()), o.log)
			}
		})
	}
	assert.Len(t, files, len(cases)+3)
}

func TestAFindingNamesTheGuestsInstructionAndIsCounted(t *testing.T) {
	// mov dx, 0x6310; in eax, dx; in eax, dx; in eax, dx
	code := "\x66\xba\x10\x63\xed\xed\xed"
	card := alteredSample(t, "if habit = unknown_data then", "if true then")
	options := flat(t, code+pass, card)
	options.Generics = map[string]string{"habit": "fixed_ports"}
	first := passes(t, options)
	require.Len(t, first.Findings, 1)
	f := first.Findings[0]
	assert.Equal(t, uint64(3), f.Count)
	assert.Equal(t, "an I/O read of 0x6310", f.Access)

	later := flat(t, "\x90\x90\x90"+code+pass, card)
	later.Generics = options.Generics
	require.NotNil(t, f.Instruction)
	assert.Equal(t, *f.Instruction+3, *passes(t, later).Findings[0].Instruction, "three NOPs move the instruction by three bytes")
	assert.Equal(t, int64(15_000), int64(f.Time)%30_000, "it is at a rising edge")
}

func TestUnknownBitsReadAsZero(t *testing.T) {
	passes(t, withCards(t, `
steps:
  - write: {bar: 0, offset: 16, value: 0xffffffff}
  - read: {bar: 0, offset: 16, value: 0xffff00ff}`, rules+"unknown-data.yaml"))
}

func TestStrictFailsOnAFinding(t *testing.T) {
	o := fails(t, withCards(t, "strict: true"+useTarget, rules+"parity-wrong.yaml"), cosim.Failed, "the protocol checker has 1 finding")
	assert.Contains(t, o.log, `riser: error: card "sample": PAR is wrong`)
	assert.Equal(t, "failed", o.Result)
}

func TestTheCheckerChangesNoResult(t *testing.T) {
	const steps = useMaster + "  - wait: 1ms\n"
	checked := passes(t, withCards(t, steps, rules+"late-release.yaml"))
	unchecked := passes(t, withCards(t, "checker: 'off'"+steps, rules+"late-release.yaml"))
	assert.Empty(t, unchecked.Findings)
	assert.Equal(t, unchecked.Digest, checked.Digest)
	assert.Greater(t, checked.Cards[0].ClocksSkipped, int64(30_000), "the card is parked")
	for _, mode := range []string{"clock: every-edge", "engine: interp"} {
		other := passes(t, withCards(t, mode+steps, rules+"late-release.yaml"))
		assert.Equal(t, checked.Digest, other.Digest, mode)
		assert.Equal(t, checked.Findings, other.Findings, mode)
	}
}

func TestFindingsSurviveASnapshot(t *testing.T) {
	const steps = useTarget + "  - at: 200us\n  - read: {bar: 0}\n"
	path := filepath.Join(t.TempDir(), "snapshot")
	options := withCards(t, "save-at: 100us"+steps, rules+"parity-wrong.yaml")
	options.Save = path
	whole := passes(t, options)
	options = settings(t, steps)
	options.Restore = path
	require.NotEmpty(t, whole.Findings)
	assert.Equal(t, whole.Findings, passes(t, options).Findings)
}

func TestASnapshotInTheMiddleOfDMAKeepsWhoIsAtFault(t *testing.T) {
	const steps = `
steps:
  - write: {card: sample_2, bar: 0, value: 0x200000}
  - write: {card: sample_2, bar: 0, offset: 4, value: 400}
  - at: 200us`
	options := withCards(t, "save-at: 40us"+steps, sampleCard, rules+"latency-master.yaml")
	options.Save = filepath.Join(t.TempDir(), "snapshot")
	whole := passes(t, options)
	require.Equal(t, []string{"latency IRDY#"}, rulesBroken(whole))
	require.Equal(t, uint64(100), whole.Findings[0].Count)
	restored := settings(t, steps)
	restored.Restore = options.Save
	rest := passes(t, restored)
	assert.Equal(t, whole.Findings, rest.Findings)
	assert.Equal(t, whole.Digest, rest.Digest)
}

func TestTheCardAtFaultIsNamedAmongSeveral(t *testing.T) {
	const steps = `
steps:
  - read: {bar: 0, card: sample}
  - read: {bar: 0, card: sample_2}
  - read: {bar: 0, card: edu}`
	for _, name := range []string{"parity-missing", "sustained-tri-state", "latency-first"} {
		o := passes(t, withCards(t, steps, sampleCard, rules+name+".yaml", "edu"))
		require.Len(t, o.Findings, 1, o.log)
		assert.Equal(t, "sample_2", o.Findings[0].Card)
		assert.Regexp(t, `^sample_2\.target\.serve`, o.Findings[0].Processes[0])
	}
}

func TestTwoCardsThatClaimOneAddressContend(t *testing.T) {
	o := passes(t, withCards(t, "steps: [read: {io: 0x6300}]", quirks+"fixed-ports.yaml", quirks+"fixed-ports.yaml"))
	require.Len(t, o.Findings, 1, o.log)
	assert.Regexp(t, `card "sample(_2)?": DEVSEL# claims an address that card "sample(_2)?" claims too`, o.log)
}

func TestShippedCardsPassWithStrict(t *testing.T) {
	for _, name := range []string{"edu", "msi"} {
		for _, stress := range []uint{0, 3} {
			options := guest(t, name, "edu")
			options.Strict, options.Bursts, options.WaitStates = true, stress > 0, stress
			passes(t, options)
		}
	}
	for _, card := range cosim.ShippedCards() {
		report, err := probe(t, "strict: true", card)
		assert.NoError(t, err, report)
	}
}

func TestASystemOfTheUsersOwnIsChecked(t *testing.T) {
	options := settings(t, "top: bench\nsteps: [read: {slot: 4, bar: 0}, read: {slot: 5, bar: 0}]")
	options.Systems = []string{sampleCard, wiring + "system.vhd"}
	o := passes(t, options)
	require.Equal(t, []string{"parity PAR"}, rulesBroken(o))
	assert.Equal(t, "bad", o.Findings[0].Card)
	require.Len(t, o.Cards, 2)
	assert.Equal(t, o.Cards[0].Transactions, o.Cards[1].Transactions)
}

func TestEachCardIsCountedItsOwnAccesses(t *testing.T) {
	const read = "  - read: {memory: 0xd0000000}\n"
	const move = `  - write: {card: sample, config: 16, value: 0xe0000000}
  - write: {card: sample_2, config: 16, value: 0xd0000000}
`
	counts := func(before, after int) (uint64, uint64) {
		o := passes(t, withCards(t, "steps:\n  - write: {config: 16, value: 0xd0000000}\n"+
			strings.Repeat(read, before)+move+strings.Repeat(read, after), sampleCard, sampleCard))
		return o.Cards[0].Transactions, o.Cards[1].Transactions
	}
	first, second := counts(0, 0)
	moreFirst, moreSecond := counts(3, 5)
	assert.Equal(t, []uint64{3, 5}, []uint64{moreFirst - first, moreSecond - second})
}
