package vhdl

import (
	"bytes"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func withChecks(t *testing.T, text string) string {
	checks, err := os.ReadFile("testdata/analog_checks.vhd")
	require.NoError(t, err)
	return string(checks) + text
}

// Each design checks itself against closed forms, and prints every bit of its results.
func TestEquationsGiveTheirClosedFormsInEveryMode(t *testing.T) {
	eachDesign(t, "analog", func(t *testing.T, _, text string) {
		program := compile(t, withChecks(t, text))
		want, err := modes[0].simulate(t, program, "tb")
		require.NoError(t, err, want)
		require.Contains(t, want, " is ")
		got, err := modes[len(modes)-1].simulate(t, program, "tb")
		require.NoError(t, err)
		assert.Equal(t, want, got)
	})
}

func TestARestoredIntegratorGoesOnToTheSameBits(t *testing.T) {
	const millisecond = Time(1e12)
	for name, at := range map[string]Time{"attributes": 1200 * millisecond / 1000, "modes": 700 * millisecond, "stiff": 900 * millisecond, "breaks": 1200 * millisecond} {
		text, err := os.ReadFile("testdata/analog/" + name + ".vhd")
		require.NoError(t, err)
		var whole, rest, state bytes.Buffer
		first := elaborate(t, withChecks(t, string(text)), Config{Output: &whole})
		_, err = first.RunUntil(at + 12345)
		require.NoError(t, err)
		require.NoError(t, first.Save(&state))
		whole.Reset()
		second := elaborate(t, withChecks(t, string(text)), Config{Output: &rest, Interpret: true})
		require.NoError(t, second.Restore(&state))
		for _, sim := range []*Simulation{first, second} {
			_, err = sim.RunUntil(Never)
			require.NoError(t, err)
		}
		assert.NotEmpty(t, rest.String(), name)
		assert.Equal(t, whole.String(), rest.String(), name)
		assert.Equal(t, first.AnalogEvents(), second.AnalogEvents(), name)
	}
}

// circuit has declarations on line 3, and statements from line 5.
func circuit(declarations, statements string) string {
	return "library ieee; use ieee.math_real.all; use ieee.electrical_systems.all;\nentity tb is end; architecture a of tb is\n" +
		declarations + "\nbegin\n" + statements + "\nend;"
}

func TestWhatIsOutsideTheSubsetIsRefusedAtItsPlace(t *testing.T) {
	const xy, branches = "quantity x, y : real; signal s : real := 0.0;", "terminal a, b : electrical; quantity v across i through a; quantity u across j through a to b; quantity w across k through b;"
	for _, c := range []struct {
		declarations, statements, want string
		cause                          Cause
	}{
		{xy, "y == 1.0;\nx * x == y;", "6:1: error: this equation is not explicit: it is not linear in tb.x", BadInput},
		{xy, "y == 1.0;\nsin(x'dot) == x;", "6:1: error: this equation is not explicit: it is not linear in tb.x'dot", BadInput},
		{xy, "x == y + 1.0;\ny == 0.5 * x;", "5:1: error: this equation is not explicit: it is in an algebraic loop of", BadInput},
		{branches, "v == 1.0; u == j;\nk == exp(w);", "6:1: error: this equation is not explicit: it is not linear, and the network", BadInput},
		{xy, "x'dot == y;", "3:13: error: too few equations: none is left to determine tb.y", BadInput},
		{xy, "x'dot == 1.0; y == 1.0;\nx == 2.0;", "6:1: error: this equation is one too many", BadInput},
		{xy, "x == 1.0; y == 1.0;\ns == 2.0;", "6:1: error: this equation has no quantity", BadInput},
		{xy, "y == 1.0; s <= 1.0 after 1 ms;\nif s = 0.0 use x == 1.0; end use;", "3:10: error: too few equations", BadInput},
		{xy, "x == floor(now);\ny == x'dot;", "5:1: error: another equation needs the derivative of this one", BadInput},
		{xy, "x == 1.0; y == 1.0;\nbreak x => 2.0;", "6:7: error: a break cannot give a value to tb.x", BadInput},
		{xy, "x == 1.0;\nif s'event use y == 1.0; else y == 0.0; end use;", "6:4: error: an equation holds at all times", BadInput},
		{xy, "x'dot = 1.0;", `5:7: error: expected "==", found "="`, BadInput},
		{xy, "x <= 1.0;", `5:1: error: expected the name of a signal, found quantity "x"`, BadInput},
		{xy, "y == s'dot;", `5:6: error: expected the name of a quantity, found signal "s"`, BadInput},
		{xy, "y == x'ztf((1.0, 1.0), (1.0, 1.0), 1.0);", "5:8: error: 'ztf is not implemented", BadInput},
		{xy, "y == x'delayed(1.0);", "5:6: error: 'delayed of a quantity is not implemented", BadInput},
		{xy, "process variable v : real; begin\nwait on x'above(v); end process;", `6:17: error: the threshold of 'above cannot depend on variable "v"`, BadInput},
		{"quantity n : integer;", "", "3:14: error: a quantity must be of a floating-point type", BadInput},
		{"terminal t : real;", "", "3:14: error: real is a type, not a nature", BadInput},
		{"terminal a : electrical; terminal b : magnetic; quantity v across a to b;", "", "error: a branch cannot join the natures electrical and magnetic", BadInput},
		{"quantity q : real_vector(1 to 1e6);", "", "3:10: error: the design has more than", BadInput},
		{"quantity x : real; attribute quantum : real; attribute quantum of x : quantity is 0.0;", "x == 1.0;", "error: the quantum of tb.x must be more than 0", BadInput},

		{xy, "y == 1.0;\nx == y / s;", "6:1: error: tb.x has no finite value", Failed},
		{xy, "y == 1.0; s <= 1.0, 0.0 after 1 ms;\nx == y / s;", "at 1 ms in tb", Failed},
		{xy, "y == 1.0 - now;\nx == log(y);", "6:1: error: tb.x has no finite value", Failed},
		{"quantity x : real := 1.0;", "x'dot == x * x;", "3:10: error: tb.x changes faster than the resolution of time can follow", Failed},
		{xy, "y == 0.0;\nif x > 0.0 use x == -1.0; else x == 1.0; end use;", "6:1: error: the conditions of these equations never settle", Failed},
	} {
		program, err := Compile([]Source{{Name: "test.vhd", Data: []byte(circuit(c.declarations, c.statements))}}, Options{})
		if err == nil {
			_, err = modes[0].simulate(t, program, "tb")
		}
		var failure *Error
		if assert.ErrorAs(t, err, &failure, c.statements) {
			assert.Contains(t, failure.Message, c.want)
			assert.Equal(t, c.cause, failure.Cause, c.statements)
		}
	}
}

func TestASettledCircuitMakesNoEvents(t *testing.T) {
	const millisecond = Time(1e12)
	for name, statements := range map[string]string{
		"off the grid":    "y == 0.0; 1.0e-3 * x'dot == 0.123456 - x;",
		"ringing":         "1.0e-3 * x'dot == y; 1.0e-3 * y'dot == 0.123456 - x - y;",
		"shared charge":   "break x => 1.0; x'dot == 1.0e3 * (y - x); y'dot == 3.0e3 * (x - y);",
		"stiff":           "1.0e-12 * x'dot == 1.0 - x; 1.0e-3 * y'dot == x - y;",
		"after its pulse": "if now < 1.0e-3 use y == sin(1.0e4 * now); else y == 0.0; end use; 1.0e-3 * x'dot == y - x;",
	} {
		for _, integrator := range []Integrator{Quantized, RungeKutta} {
			if name == "stiff" && integrator != Quantized {
				continue
			}
			sim := elaborate(t, circuit("quantity x, y : real;", statements), Config{Analog: Analog{Integrator: integrator}})
			end, err := sim.RunUntil(Never)
			require.NoError(t, err, name)
			assert.Less(t, end, map[Integrator]Time{Quantized: 40, RungeKutta: 80}[integrator]*millisecond, name)
		}
	}
}

func TestWhatIsSmallerThanAQuantumStillGrowsAndDrifts(t *testing.T) {
	text := circuit("quantity x : real := 1.0e-6; quantity fast, slow : real;", `
		x'dot'dot == (1.0 - x * x) * x'dot - x;
		1.0e-6 * fast'dot == 1.0 - fast;
		slow'dot == 1.0e-4 * fast;
		process begin
			wait until x'above(1.9) for 100 sec;
			report "grown: " & boolean'image(x'above(1.9));
			wait for 100 sec - now;
			report "drifted: " & integer'image(integer(slow * 1.0e6));
			std.env.finish;
		end process;`)
	output, err := mode{config: Config{Analog: Analog{Quanta: []string{"0.01"}}}}.simulate(t, compile(t, text), "tb")
	require.NoError(t, err)
	assert.Contains(t, output, "grown: true")
	assert.Contains(t, output, "drifted: 10000\n")
}

func TestEachQuantityHasItsOwnQuantum(t *testing.T) {
	text := circuit("quantity x, y, z : real; attribute quantum : real; attribute quantum of x, y : quantity is 0.1;", "x'dot == 1.0; y'dot == 1.0; z'dot == 1.0;")
	sim := elaborate(t, text, Config{Analog: Analog{Quanta: []string{"0.5", "TB.Y=0.02"}}})
	var waves strings.Builder
	require.NoError(t, sim.Record(&waves, Waves{}))
	_, err := sim.RunUntil(1e15 + 1000)
	require.NoError(t, err)
	assert.EqualValues(t, (1+20)+(1+100)+(1+4), sim.AnalogEvents(), "one at the start, and then one each half quantum")
	require.NoError(t, sim.Close())
	assert.Regexp(t, `\$var real 64 \S+ z \$end`, waves.String())
	assert.Contains(t, waves.String(), "r0.75 ")

	for quantum, want := range map[string]string{"tb.w=1": `no quantity matches "tb.w"`, "-1": "must be a number above 0", "x": "must be a number above 0"} {
		_, err := compile(t, text).Elaborate(t.Context(), Config{Analog: Analog{Quanta: []string{quantum}}})
		assert.ErrorContains(t, err, want)
	}
}

func TestAPlainDesignHasNothingAnalog(t *testing.T) {
	text, err := os.ReadFile("testdata/analog/plain_names.vhd")
	require.NoError(t, err)
	sim := elaborate(t, withChecks(t, string(text)), Config{})
	assert.Nil(t, sim.design.Analog().Domain)
	assert.Empty(t, sim.design.Analog().Islands)
	assert.Len(t, sim.kernel.Processes(), 3)
}
