package skip_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/vhdl"
)

var designCount = flag.Uint64("designs", 40, "how many random designs to run")

// A part is a block of a design. It has a clock clk, the steady inputs enable
// and limit, and generics w (a width), n (a small number) and step. It shows its
// state in the signal shown.
type part struct {
	name, declarations, variables, edge, concurrent string
}

const shownQ = "shown <= std_logic_vector(resize(q, 32));"

var counting = []part{
	{name: "up", edge: "q <= q + step; if q = limit then report \"alarm\"; end if;", concurrent: shownQ},
	{name: "down", edge: "if enable = '1' then q <= q - step; end if;", concurrent: shownQ},
	{name: "reload", edge: "if q = 0 then q <= to_unsigned(limit mod 2**(w-1), w); else q <= q - 1; end if;", concurrent: shownQ},
	{name: "saturating", edge: "if enable = '0' then q <= (others => '0'); elsif q < limit then q <= q + 1; end if;", concurrent: shownQ},
	{
		name: "signed", declarations: "signal s : signed(w-1 downto 0) := (others => '0'); signal negative : boolean;",
		edge: "s <= s - step;", concurrent: "negative <= s < 0; shown <= std_logic_vector(resize(s, 32));",
	},
	{
		name: "integer", declarations: "signal i : integer := 0;",
		edge: "if i < -limit then i <= limit; else i <= i - step; end if;", concurrent: "shown <= std_logic_vector(to_signed(i, 32));",
	},
	{
		name: "variables", variables: "variable v : unsigned(w-1 downto 0) := (others => '1'); variable i : natural := 0;",
		edge: "v := v + 1; i := (i + 1) mod (limit + 5000); if i = 77 then q <= v; end if;", concurrent: shownQ,
	},
	{
		name: "prescaler", declarations: "signal divider : natural range 0 to n := 0;",
		edge: "if divider = n then divider <= 0; q <= q + 1; else divider <= divider + 1; end if;", concurrent: shownQ,
	},
	{
		name: "ripple", declarations: "signal half : std_logic := '0';",
		edge: "half <= not half;", concurrent: "q <= q + 1 when rising_edge(half);" + shownQ,
	},
	{
		name: "pipeline", declarations: "signal d1, d2 : unsigned(w-1 downto 0); signal led : std_logic;",
		edge: "q <= q + 1; d1 <= q; d2 <= d1;", concurrent: "led <= d2(w-1); shown <= std_logic_vector(resize(d2, 31)) & led;",
	},
	{
		name: "record", declarations: "type state is record a : unsigned(w-1 downto 0); b : integer; end record; signal r, rin : state := ((others => '0'), 0);",
		edge: "r <= rin;", concurrent: "rin <= (r.a + 1, r.b - 1); q <= r.a;" + shownQ,
	},
	{
		name: "synopsys", declarations: "use ieee.std_logic_unsigned.all; signal v : std_logic_vector(w-1 downto 0) := (others => '0');",
		edge: "v <= v + 1; if v = limit then q <= q + 1; end if;", concurrent: "shown <= std_logic_vector(resize(q xor unsigned(v), 32)) when enable = 'X' else std_logic_vector(resize(q, 32));",
	},
	{
		name: "tristate", edge: "q <= q + 1;",
		concurrent: "shown <= std_logic_vector(resize(q, 32)) when enable = '1' else (others => 'Z'); shown <= (others => 'H');",
	},
	{
		name: "slice", declarations: "signal wide : unsigned(63 downto 0) := (others => '0');",
		edge: "wide <= wide + 1;", concurrent: "q <= wide(w+7 downto 8);" + shownQ,
	},
	{name: "delayed", edge: "q <= q + 1 after 2 ns;", concurrent: shownQ},
}

var busy = []part{
	{name: "lfsr", edge: "if enable = '1' then q <= q(w-2 downto 0) & (q(w-1) xnor q(w-3)); end if;", concurrent: shownQ},
	{name: "gray", edge: "q <= q + 1;", concurrent: "shown <= std_logic_vector(resize(q xor shift_right(q, 1), 32));"},
}

// These look at the other clock.
var crossing = []part{
	{name: "sampler", edge: "if fast = slow then q <= q + 1; end if;", concurrent: shownQ},
	{
		name: "synchronizer", declarations: "signal other : unsigned(w-1 downto 0) := (others => '0'); signal seen : std_logic;",
		edge: "seen <= other(w/2); if seen = '1' then q <= q + 1; end if;", concurrent: "other <= other + 1 when falling_edge(slow);" + shownQ,
	},
	{
		name: "glitch", declarations: "signal a, b, pulse, late, later : std_logic := '0';",
		edge: "", concurrent: "a <= slow; b <= a; pulse <= a xor b; late <= clk; later <= late; q <= q + 1 when rising_edge(later) and pulse = '1';" + shownQ,
	},
	{
		name: "watchdog", concurrent: "process begin wait on slow for n * 1 ns; if not slow'event then q <= q + 1; end if; end process;" + shownQ,
	},
}

func (p part) text(label, clock string, width, n, step int) string {
	return fmt.Sprintf(`%s : block
  generic (w, n, step : positive); generic map (%d, %d, %d);
  port (clk : in std_logic); port map (%s);
  signal q : unsigned(w-1 downto 0) := (others => '0');
  signal shown : std_logic_vector(31 downto 0);
  %s
begin
  process (clk) %s begin if rising_edge(clk) then %s end if; end process;
  %s
  process (look) begin report "%[1]s " & to_string(shown); end process;
end block;
`, label, width, n, step, clock, p.declarations, p.variables, p.edge, p.concurrent)
}

// bench has a second clock, whose half period is in picoseconds.
func bench(slowHalf int, stimulus, parts string) string {
	return fmt.Sprintf(`library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;
entity bench is end;
architecture a of bench is
  signal fast, slow, enable : std_logic := '0';
  signal limit : natural := 100_000_000;
  signal look : boolean;
begin
  fast <= not fast after 15 ns;
  slow <= not slow after %d ps;
  process begin %s wait; end process;
  %s
end;`, slowHalf, stimulus, parts)
}

func randomDesign(r *rand.Rand) string {
	var stimulus, parts strings.Builder
	for range 6 {
		fmt.Fprintf(&stimulus, "enable <= '%d'; limit <= %d; wait for %d ns; look <= not look;\n", min(r.IntN(4), 1), r.IntN(1<<(9+r.IntN(9))), r.IntN(1<<(16+r.IntN(6))))
	}
	for i := range 1 + r.IntN(3) {
		p := counting[r.IntN(len(counting))]
		if r.IntN(12) == 0 {
			p = busy[r.IntN(len(busy))]
		}
		clock := [...]string{"fast", "fast", "slow"}[r.IntN(3)]
		if i == 1 && r.IntN(3) == 0 {
			p = crossing[r.IntN(len(crossing))]
		}
		parts.WriteString(p.text(fmt.Sprint(p.name, i), clock, 4+r.IntN(28), 1+r.IntN(1<<r.IntN(12)), 1+r.IntN(2)*r.IntN(7)))
	}
	return bench([...]int{15000, 10000, 25000, 60000, 10417, 271267, 9000001}[r.IntN(7)], stimulus.String(), parts.String())
}

// simulate returns all that the design reports as it is run to each of some times.
func simulate(t testing.TB, source string, everyEdge bool, times ...vhdl.Time) (string, vhdl.Time) {
	program, err := vhdl.Compile([]vhdl.Source{{Name: "bench.vhd", Data: []byte(source)}}, vhdl.Options{})
	require.NoError(t, err)
	var out strings.Builder
	sim, err := program.Elaborate(t.Context(), vhdl.Config{Resolution: vhdl.Picosecond, EveryEdge: everyEdge, Output: &out})
	require.NoError(t, err)
	for _, time := range times {
		_, err := sim.RunUntil(time)
		require.NoError(t, err)
		fmt.Fprintln(&out, sim.Now())
	}
	require.NoError(t, sim.Close())
	return out.String(), sim.Statistics().Skipped
}

const millisecond = 1e9

func TestRandomDesignsAgreeWithEveryEdge(t *testing.T) {
	skipping := uint64(0)
	for seed := range *designCount {
		r := rand.New(rand.NewPCG(seed, 0))
		source, times := randomDesign(r), []vhdl.Time{0}
		for last := vhdl.Time(0); last < 6*millisecond; times = append(times, last) {
			last += vhdl.Time(r.Int64N(1 << (12 + r.IntN(20))))
		}
		want, none := simulate(t, source, true, times...)
		got, skipped := simulate(t, source, false, times...)
		require.Equal(t, want, got, "seed %d:\n%s", seed, source)
		require.Zero(t, none)
		if skipped > millisecond {
			skipping++
		}
	}
	require.Greater(t, skipping, *designCount/2)
}

func TestEachKindOfCounterIsSkipped(t *testing.T) {
	const length = 1000 * millisecond
	for _, p := range counting {
		for _, width := range []int{8, 28} {
			t.Run(fmt.Sprint(p.name, width), func(t *testing.T) {
				_, skipped := simulate(t, bench(25000, "enable <= '1';", p.text(p.name+"0", "fast", width, 9, 1)), false, length)
				require.Greater(t, float64(skipped)/length, 0.9)
			})
		}
	}
}

func TestClocksThatAreNotRelatedAreSkipped(t *testing.T) {
	const length = 200 * millisecond
	for _, p := range counting {
		t.Run(p.name, func(t *testing.T) {
			parts := p.text("one", "fast", 28, 9, 1) + p.text("other", "slow", 24, 25, 1)
			_, skipped := simulate(t, bench(27127, "enable <= '1';", parts), false, length)
			require.Greater(t, float64(skipped)/length, 0.9)
		})
	}
}

// Something outside the clock's domain acts every 10 µs, too often for an examination each time.
func TestPlansServeBetweenTheWakingsOfAnotherProcess(t *testing.T) {
	const length = 50 * millisecond
	source := bench(15000, "enable <= '1'; loop wait for 10 us; look <= not look; end loop;", counting[1].text("down", "fast", 28, 1, 1))
	want, _ := simulate(t, source, true, length)
	got, skipped := simulate(t, source, false, length)
	require.Equal(t, want, got)
	require.Greater(t, float64(skipped)/length, 0.8)
}
