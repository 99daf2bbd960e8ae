package vhdl

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The positions of the literals of STD_ULOGIC.
const (
	u, zero, one, z, weakHigh = 0, 2, 3, 4, 7
)

const mixedDesign = `
library ieee;
use ieee.std_logic_1164.all;
entity device is
  generic (name : string := "café"; delay : time := 2 ns; gain : real := 0.5; on_off : boolean := true; mask : bit_vector := "10");
  port (wire : inout std_logic; lines : inout std_logic_vector; count : out integer; echo : in integer := 0);
end;
architecture native of device is
  attribute foreign of native : architecture is "test device";
begin
end;

library ieee;
use ieee.std_logic_1164.all;
entity wrapper is
  port (wire, idle : inout std_logic; lines : inout std_logic_vector(1 downto 0); count : out integer; echo : in integer);
end;
architecture a of wrapper is
begin
  inner : entity work.device port map (wire, lines, count, echo);
end;

library ieee;
use ieee.std_logic_1164.all;
entity tb is end;
architecture a of tb is
  signal wire        : std_logic;
  signal lines       : std_logic_vector(0 to 1);
  signal count, echo : integer := 0;
begin
  pull : wire <= 'H', '0' after 10 ns, 'H' after 20 ns;
  echo <= count + 1;
  first : entity work.wrapper port map (wire, wire, lines, count, echo);
  second : entity work.device port map (wire => wire, lines(5) => lines(1), lines(6) => lines(0), count => open);
end;
`

func TestForeignInstancesAreDescribed(t *testing.T) {
	sim := elaborate(t, mixedDesign, Config{Resolution: Picosecond})
	instances := sim.Foreign()
	require.Len(t, instances, 2)
	first, second := instances[0], instances[1]
	assert.Equal(t, "tb.first.inner", first.Path)
	assert.Equal(t, "test device", first.Attribute)
	assert.Equal(t, []any{"café", int64(2000), 0.5, true, []any{int64(1), int64(0)}}, first.Generics)
	lines := second.Entity.Ports[1].Type
	assert.Equal(t, []int64{2, 5, 6}, []int64{int64(lines.Length), lines.Left, lines.Right})

	assert.Equal(t, first.Ports[0], second.Ports[0])
	assert.Equal(t, []Net{first.Ports[1][1], first.Ports[1][0]}, second.Ports[1])
	assert.Equal(t, "tb.lines(1)", sim.NetName(second.Ports[1][0]))
	assert.True(t, sim.Used(first.Ports[0][0]))
	assert.True(t, sim.Used(first.Ports[2][0]))
	assert.False(t, sim.Used(first.Ports[1][0]))
}

func TestOutsideDriversAndWatches(t *testing.T) {
	for _, m := range modes {
		m.config.Resolution, m.config.FloatUndriven = Picosecond, true
		sim := elaborate(t, mixedDesign, m.config)
		ports := sim.Foreign()[0].Ports
		wire, err := sim.Drive(ports[0][0], "device", z)
		require.NoError(t, err)
		count, err := sim.Drive(ports[2][0], "device", 5)
		require.NoError(t, err)
		_, err = sim.Drive(ports[2][0], "rival", 0)
		require.ErrorContains(t, err, "2 sources")

		var seen []string
		sim.Watch([]Net{ports[0][0], ports[3][0]}, func(changes []Change) {
			seen = append(seen, fmt.Sprint(sim.Now(), changes))
			if sim.Now() == 10_000 && changes[0].Index == 0 {
				count.Set(1<<64 - 1<<31)
				sim.Pause()
			}
		})
		reached, err := sim.RunUntil(50_000)
		require.NoError(t, err)
		assert.Equal(t, Time(10_000), reached)
		assert.Equal(t, Time(20_000), sim.QuietUntil())

		_, err = sim.RunUntil(15_000)
		require.NoError(t, err)
		wire.Set(one)
		assert.Equal(t, Time(15_000), sim.QuietUntil())
		_, err = sim.RunUntil(15_000)
		require.NoError(t, err)
		assert.ElementsMatch(t, []Contribution{
			{"device", one}, {"tb.pull (test.vhd:31:3)", zero}, {"tb.first.idle (a port that nothing drives)", z},
		}, sim.Contributions(ports[0][0]))
		wire.Set(z)
		reached, err = sim.RunUntil(Never)
		require.NoError(t, err)
		assert.Equal(t, Time(20_000), reached)
		assert.Equal(t, []string{
			"0 [{0 0} {1 0}]", "0 [{0 7} {1 6}]", "10000 [{0 2}]", "10000 [{1 18446744071562067969}]",
			"15000 [{0 1}]", "15000 [{0 2}]", "20000 [{0 7}]",
		}, seen, m.name)
	}
}

func TestUndrivenPortsAreUnknownByDefault(t *testing.T) {
	for float, want := range map[bool]uint64{false: u, true: weakHigh} {
		sim := elaborate(t, mixedDesign, Config{FloatUndriven: float})
		wire := sim.Foreign()[0].Ports[0][0]
		_, err := sim.RunUntil(0)
		require.NoError(t, err)
		assert.Equal(t, want, sim.Value(wire))
	}
}
