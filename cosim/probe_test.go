package cosim_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/cosim"
)

func probe(t *testing.T, yaml string, cards ...string) (string, error) {
	var report strings.Builder
	options := withCards(t, yaml, cards...)
	options.Console = &report
	_, err := cosim.Probe(t.Context(), options)
	return report.String(), err
}

func TestAProbeShowsACardAsLspciDoes(t *testing.T) {
	report, err := probe(t, "{}", "edu")
	require.NoError(t, err)
	assert.Contains(t, report, `00:02.0 Unclassified device [00ff]: edu [1234:11e8] (rev 10)
	Subsystem: [1af4:1100]
	Control: I/O- Mem+ BusMaster- SpecCycle- MemWINV- VGASnoop- ParErr- Stepping- SERR- FastB2B- DisINTx-
	Status: Cap+ 66MHz- UDF- FastB2B- ParErr- DEVSEL=medium >TAbort- <TAbort- <MAbort- >SERR- <PERR- INTx-
	Interrupt: pin A
	Region 0: Memory at 80000000 (32-bit, non-prefetchable) [size=1M]
	Capabilities: [40] MSI: Enable- Count=1/1 Maskable- 64bit+
`)
	assert.Contains(t, report, "ok    parity error detection\n")
	assert.Contains(t, report, "0 failed checks, 0 findings")
}

func TestAProbeSizesEachKindOfBAR(t *testing.T) {
	report, err := probe(t, "strict: true", "../testdata/cards/windows.vhd", "edu-native")
	require.NoError(t, err, report)
	assert.Contains(t, report, `
	Region 0: I/O ports at c000 [size=256]
	Region 1: Memory at 80000000 (32-bit, prefetchable) [size=64K]
	Region 2: Memory at 10000000000 (64-bit, prefetchable) [size=1G]
	Region 4: Memory at 80011000 (64-bit, non-prefetchable) [size=16]
`)
	assert.Contains(t, report, "00:03.0 Unclassified device [00ff]: edu-native [1234:11e8]")
}

func TestAProbeSaysWhatIsWrong(t *testing.T) {
	altered := func(old, replacement string) string { return alteredSample(t, old, replacement) }
	for _, c := range []struct{ card, failed, says string }{
		{sampleCard, "", "the card does not check parity"},
		{quirks + "all-functions.yaml", "", "answers for function 1 too"},
		{quirks + "slow-devsel.yaml", "", "the status register says medium, and the card is slow"},
		{quirks + "subtractive-devsel.yaml", "DEVSEL# timing", "comes 4 clocks after"},
		{quirks + "bar-of-ones.yaml", "BAR sizing", "BAR1 reads back all ones"},
		{quirks + "fixed-ports.yaml", "address decoding", "fixed ports 0x6300 to 0x633f"},
		{quirks + "ignores-idsel.yaml", "selection by IDSEL and function", "without its IDSEL"},
		{quirks + "ignores-command.yaml", "address decoding", "has memory space off"},
		{quirks + "writable-id.yaml", "read-only registers", "changes the vendor and device ID"},
		{quirks + "looping-capabilities.yaml", "capability list", "in a loop at 0x40"},
		{rules + "parity-wrong.yaml", "", "PAR is wrong"},
		{altered(`id := x"5a5a1234"`, `id := x"5a5a0000"`), "header", "the vendor ID is 0000"},
		{altered(`command := x"00000000"`, `command := x"00000002"`), "state after reset", "is 0x0002"},
		{altered(`if cbe_n(bit / 8) = '0' then`, `if true then`), "byte enables", "changes byte 0x3c"},
		{altered(`merge(line);`, `null;`), "interrupt", "cannot learn its IRQ"},
		{altered(`x"0200000" & "00"`, `x"0200004" & "00"`), "parity error detection", "does not set bit 15"},
		{altered(`if irdy_n = '0' and (ready`, `if (irdy_n = '0' or clocks = 5) and (ready`), "wait states", "clocks late"},
		{altered(`value := memory(index mod 16);`, `value := (0 => level(first), others => '0');`), "bursts", "single reads give"},
	} {
		report, err := probe(t, "{}", c.card)
		require.NoError(t, err, report)
		assert.Contains(t, report, c.says)
		var failed []string
		for line := range strings.Lines(report) {
			if check, ok := strings.CutPrefix(line, "FAIL"); ok {
				failed = append(failed, strings.TrimSpace(check))
			}
		}
		assert.Equal(t, c.failed, strings.Join(failed, ", "), report)
	}
}

func TestAProbeFails(t *testing.T) {
	for _, c := range []struct{ yaml, card, failure, says string }{
		{"strict: true", quirks + "bar-of-ones.yaml", `card "sample" fails 1 check`, "FAIL  BAR sizing"},
		{"strict: true", rules + "idle-drive.yaml", "the protocol checker has 1 finding", "[idle-drive]"},
		{"{}", rules + "stall-no-trdy.yaml", "gave no TRDY#", "[latency]"},
		{"{}", rules + "stall-retries.yaml", "times in a row", "FAIL  address decoding\n        the run ended in this check"},
		{"generics: {start_clocks: 100000}", sampleCard, "does not answer a configuration read", ""},
	} {
		report, err := probe(t, c.yaml, c.card)
		assert.Contains(t, report, c.says)
		var e *cosim.Error
		require.ErrorAs(t, err, &e)
		assert.ErrorContains(t, err, c.failure)
		assert.Equal(t, cosim.Failed, e.Status)
	}
}
