package vhdl

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const countingDesign = `
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
entity tb is end;
architecture a of tb is
  type integers is array (natural range <>) of integer;
  type state is record
    count : unsigned(7 downto 0);
    noise : std_logic_vector(30 downto 0);
  end record;
  signal clk           : std_logic := '0';
  signal r             : state := (x"00", (others => '1'));
  signal unset, copy   : std_logic;
  signal step, address : integer := 1;
  signal sum           : integer := 0;
  signal memory        : integers(0 to 99) := (others => 10);
  signal wire          : std_logic;
begin
  clk <= not clk after 5 fs;
  registers : process (clk)
  begin
    if rising_edge(clk) then
      r.count <= r.count + step;
      r.noise <= r.noise(29 downto 0) & (r.noise(30) xor r.noise(27));
      unset   <= not unset;
      memory(address) <= 20;
    end if;
  end process;
  sum  <= to_integer(r.count) + memory(1) + memory(2);
  wire <= 'H';
  wire <= 'Z';
end;
`

// bench works a simulation by the paths of its signals.
type bench struct {
	*Simulation
	t *testing.T
}

func (b bench) net(path string) Net {
	_, nets, err := b.Find(path)
	require.NoError(b.t, err)
	require.Len(b.t, nets, 1)
	return nets[0]
}

// valueAt runs until a time, unless an error came before, and reads a signal.
func (b bench) valueAt(before error, at Time, path string) int {
	require.NoError(b.t, before)
	_, err := b.RunUntil(at)
	require.NoError(b.t, err)
	return int(b.Value(b.net(path)))
}

func TestFaultsCanBeInjected(t *testing.T) {
	for _, m := range modes {
		b := bench{elaborate(t, countingDesign, m.config), t}
		assert.Equal(t, 2+30, b.valueAt(nil, 20, "tb.sum"))
		assert.Equal(t, 130+30, b.valueAt(b.Deposit(b.net("TB.r.count(7)"), one), 20, "tb.sum"))
		assert.Equal(t, 131+30, b.valueAt(nil, 30, "tb.sum"))
		assert.Equal(t, 3+30, b.valueAt(b.Force(b.net("tb.r.count(7)"), zero), 30, "tb.sum"))
		assert.Equal(t, 131+30, b.valueAt(b.Release(b.net("tb.r.count(7)")), 30, "tb.sum"))
		assert.Equal(t, 141+30, b.valueAt(b.Force(b.net("tb.step"), 5), 50, "tb.sum"))
		assert.Equal(t, 142+30, b.valueAt(b.Release(b.net("tb.step")), 60, "tb.sum"))
		assert.Equal(t, 143+17, b.valueAt(b.Force(b.net("tb.memory(1)"), 7), 70, "tb.sum"))
		assert.Equal(t, 144+8, b.valueAt(b.Deposit(b.net("tb.memory(2)"), 1), 80, "tb.sum"))
		assert.Equal(t, 145+21, b.valueAt(b.Release(b.net("tb.memory(1)")), 90, "tb.sum"))
		assert.Equal(t, zero, b.valueAt(b.Force(b.net("tb.wire"), zero), 100, "tb.wire"))
		assert.Equal(t, weakHigh, b.valueAt(b.Release(b.net("tb.wire")), 100, "tb.wire"))
		assert.ErrorContains(t, b.Force(b.net("tb.wire"), 9), "9 is no value of tb.wire")
	}
}

func TestPathsThatNameNothingAreRefused(t *testing.T) {
	sim := elaborate(t, countingDesign, Config{})
	for path, want := range map[string]string{
		"tb.adress":      `did you mean "tb.address"?`,
		"tb.r.count(8)":  `tb.r.count has no part "(8)"`,
		"tb.r.cnt":       `tb.r has no part ".cnt"`,
		"tb.memory(1,2)": `has no part "(1,2)"`,
		"tb.sum(":        `has no part "("`,
	} {
		_, _, err := sim.Find(path)
		assert.ErrorContains(t, err, want)
	}
}

func TestRegistersCanStartAsZero(t *testing.T) {
	for zeroed, want := range map[bool]int{false: u, true: one} {
		b := bench{elaborate(t, countingDesign, Config{ZeroRegisters: zeroed}), t}
		assert.Equal(t, want, b.valueAt(nil, 10, "tb.unset"))
		assert.Equal(t, u, b.valueAt(nil, 10, "tb.copy"))
	}
}

func TestAProfileNamesWhatIsBusy(t *testing.T) {
	sim := elaborate(t, countingDesign, Config{Profile: true})
	for len(sim.Profile().Processes) == 0 || sim.Profile().Processes[0].Path != "tb.registers" {
		require.Less(t, sim.Now(), Time(1e10))
		_, err := sim.RunUntil(sim.Now() + 100_000)
		require.NoError(t, err)
	}
	assert.Contains(t, sim.Profile().Busy, "tb.r.noise")
}
