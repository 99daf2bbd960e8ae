package campaign

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim/internal/machine"
	"github.com/riser-sim/riser/cosim/internal/user"
	"github.com/riser-sim/riser/internal/guesttest"
)

// Outcomes are told from messages, so each comes from a real run.
func TestEachWayToFailHasItsOutcome(t *testing.T) {
	const spin, pass, fail = "\xeb\xfe", "\x31\xc0\xe6\xf4", "\xb0\x01\xe6\xf4"
	timer, err := os.ReadFile("../../../testdata/cards/timer.vhd")
	require.NoError(t, err)
	adding := func(statement string) [2]string {
		return [2]string{"begin\n  counter", "  signal n : natural; signal b : boolean;\nbegin\n" + statement + "\n  counter"}
	}
	for name, c := range map[string]struct {
		code   string
		change [2]string
		expect bool
		want   outcome
	}{
		"guest's result":       {code: fail, want: detected},
		"result before a step": {code: fail, expect: true, want: detected},
		"assertion":            {code: spin, change: adding(`b <= true after 1 us; assert not b report "the run timed out";`), want: detected},
		"missing text":         {code: pass, expect: true, want: wrongOutput},
		"timeout":              {code: spin, want: hang},
		"timeout in a step":    {code: spin, expect: true, want: hang},
		"halt":                 {code: "\xfa\xf4", want: hang},
		"stall":                {code: pass, change: [2]string{"trdy_n   <= '0' when state = data", "trdy_n   <= '0' when false"}, want: hang},
		"delta loop":           {code: spin, change: adding("n <= 1 after 1 us; b <= n = 1 and not b;"), want: hang},
		"triple fault":         {code: "\x0f\x0b", want: crash},
		"range check":          {code: spin, change: adding("process begin wait for 1 us; n <= n - 1; end process;"), want: crash},
	} {
		options := machine.Options{Kernel: guesttest.File(t, "flat.bin", guesttest.Flat(c.code)), Timeout: bus.Millisecond}
		if c.change[0] != "" {
			options.Cards = []string{guesttest.File(t, "timer.vhd", []byte(strings.Replace(string(timer), c.change[0], c.change[1], 1)))}
		}
		if c.expect {
			options.Steps = []user.Step{{Expect: new("done")}}
		}
		summary, err := machine.Run(t.Context(), options)
		require.NotNil(t, summary, "%s: %v", name, err)
		require.Equal(t, "failed", summary.Result, name)
		assert.Equal(t, c.want, outcomeOf(summary.Message), "%s: %s", name, summary.Message)
	}
}
