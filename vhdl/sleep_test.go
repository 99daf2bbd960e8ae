package vhdl

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Each instance has logic of one kind on a clock that a shift register keeps busy.
const sleepers = `library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
entity part is
  generic (kind : string);
  port (clk : in std_logic; address, noise : in unsigned(7 downto 0); q : out unsigned(7 downto 0) := x"00");
end;
architecture a of part is
  type bytes is array (0 to 255 - 240 * boolean'pos(kind = "warner")) of unsigned(7 downto 0);
  signal unknown : unsigned(7 downto 0);
begin
  process (clk)
    variable ram  : bytes := (others => x"00");
    variable left : natural := 20;
  begin
    if rising_edge(clk) then
      case to_integer(address) is
        when 1      => q <= noise + 1;
        when 2      => ram(to_integer(noise)) := noise;
        when 3      => q <= q - ram(to_integer(noise));
        when others => q <= ram(5) after 1 ns;
      end case;
      if kind = "reader" then q <= noise; end if;
      if kind = "timer" and left > 0 then left := left - 1; end if;
      if kind = "warner" then left := to_integer(unknown); end if;
    end if;
  end process;
end;
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
entity tb is end;
architecture a of tb is
  signal clk     : std_logic := '0';
  signal address : unsigned(7 downto 0) := x"00";
  signal noise   : unsigned(7 downto 0) := x"01";
begin
  clk   <= not clk after 5 ns;
  noise <= noise(6 downto 0) & (noise(7) xor noise(5) xor noise(4) xor noise(3)) when rising_edge(clk);
  idle   : entity work.part generic map ("idle") port map (clk, address, noise);
  reader : entity work.part generic map ("reader") port map (clk, address, noise);
  timer  : entity work.part generic map ("timer") port map (clk, address, noise);
  warner : entity work.part generic map ("warner") port map (clk, address, noise);
end;`

func TestIdleProcessesSleepBesideBusyOnes(t *testing.T) {
	var output strings.Builder
	sim := elaborate(t, sleepers, Config{Resolution: Picosecond, CountEdges: true, Output: &output})
	_, err := sim.RunUntil(100_000_000)
	require.NoError(t, err)
	assert.InDelta(t, 10_000, sim.Edges("reader"), 1)
	assert.Less(t, sim.Edges("idle"), int64(5))
	assert.InDelta(t, 22, sim.Edges("timer"), 2)
	assert.InDelta(t, 1002, sim.Edges("warner"), 2, "a warning is repeated only so often")
	assert.Contains(t, output.String(), "metavalue")
}

func TestEveryEdgeLetsNothingSleep(t *testing.T) {
	sim := elaborate(t, sleepers, Config{Resolution: Picosecond, CountEdges: true, EveryEdge: true})
	_, err := sim.RunUntil(1_000_000)
	require.NoError(t, err)
	assert.InDelta(t, 100, sim.Edges("idle"), 1)
}

func TestAnUpsetWakesItsRegister(t *testing.T) {
	sim := elaborate(t, sleepers, Config{Resolution: Picosecond})
	_, nets, err := sim.Find("tb.idle.q(0)")
	require.NoError(t, err)
	for _, step := range []struct {
		until Time
		want  uint64
	}{{1_000_000, 2}, {1_001_000, 3}, {1_010_000, 2}} {
		_, err = sim.RunUntil(step.until)
		require.NoError(t, err)
		require.Equal(t, step.want, sim.Value(nets[0]), "at %d", step.until)
		if step.until == 1_000_000 {
			require.NoError(t, sim.Deposit(nets[0], 3))
		}
	}
}

func TestAProcessThatSamplesAQuantityStaysAwake(t *testing.T) {
	const converter = `entity tb is end;
architecture a of tb is
  quantity ramp : real := 0.0;
  signal clk    : bit;
  signal code   : integer := 0;
begin
  ramp'dot == 1.0e6;
  break ramp => 0.0;
  clk <= not clk after 5 ns;
  process (clk)
    variable steps : integer;
  begin
    if rising_edge(clk) then
      steps := integer(ramp * 10.0);
      if steps > 1000 then steps := 1000; elsif steps < -1000 then steps := -1000; end if;
      code <= steps;
    end if;
  end process;
  process (code) begin report integer'image(code); end process;
end;`
	var outputs [2]strings.Builder
	for i := range outputs {
		sim := elaborate(t, converter, Config{Resolution: Picosecond, EveryEdge: i == 1, Output: &outputs[i]})
		_, err := sim.RunUntil(2_000_000)
		require.NoError(t, err)
	}
	require.Contains(t, outputs[1].String(), ": 19\n")
	require.Equal(t, outputs[1].String(), outputs[0].String())
}
