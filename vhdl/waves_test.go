package vhdl

import (
	"context"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const wavyDesign = `
library ieee;
use ieee.std_logic_1164.all;
entity inner is port (clk : in std_logic); end;
architecture a of inner is begin end;

library ieee;
use ieee.std_logic_1164.all;
entity tb is end;
architecture a of tb is
  type phase is (idle, busy);
  type state is record
    at    : phase;
    count : integer;
    lanes : std_logic_vector(1 downto 0);
  end record;
  type reals is array (natural range <>) of real;
  signal clk    : std_logic := '0';
  signal r      : state := (idle, -1, "UZ");
  signal gains  : reals(1 to 2) := (0.5, 2.0);
  signal memory : reals(0 to 9999) := (others => 0.0);
  signal text   : string(1 to 3) := "a b";
begin
  clk       <= not clk after 10 ps;
  r         <= (busy, 5, "UZ") after 15 ps;
  gains(2)  <= 1.25 after 20 ps;
  memory(7) <= 3.0 after 5 ps;
  one : entity work.inner port map (clk);
end;
`

func record(t *testing.T, config Config, waves Waves, until Time) string {
	config.Resolution = Picosecond
	sim := elaborate(t, wavyDesign, config)
	var file strings.Builder
	require.NoError(t, sim.Record(&file, waves))
	_, err := sim.RunUntil(until)
	require.NoError(t, err)
	require.NoError(t, sim.Close())
	return file.String()
}

// changes returns the words of a file after its header.
func changes(file string) string {
	_, body, _ := strings.Cut(file, "$enddefinitions $end")
	return strings.Join(strings.Fields(body), " ")
}

func TestWavesShowEveryKindOfSignal(t *testing.T) {
	for _, m := range modes {
		assert.Equal(t, `$version riser $end
$timescale 1 ps $end
$comment tb.memory is left out for its size $end
$scope module tb $end
$var reg 1 % clk $end
$scope module r $end
$var string 1 & at $end
$var integer 32 ' count $end
$var reg 2 ( lanes [1:0] $end
$upscope $end
$scope module gains $end
$var real 64 ) gains(1) $end
$var real 64 * gains(2) $end
$upscope $end
$var string 1 + text $end
$scope module one $end
$var reg 1 % clk $end
$upscope $end
$upscope $end
$enddefinitions $end
#0
$dumpvars
0%
sidle &
b11111111111111111111111111111111 '
bUZ (
r0.5 )
r2 *
sa\040b +
$end
#10
1%
#15
sbusy &
b101 '
#20
0%
r1.25 *
#25
`, record(t, m.config, Waves{}, 25), m.name)
	}
}

func TestWavesKeepToTheirSignalsAndWindow(t *testing.T) {
	waves := Waves{Signals: []string{"*.One", "tb.r.count", "tb.memory(7)"}, From: 1_000_012, To: 1_000_035}
	assert.Equal(t, "#1000012 $dumpvars b101 % r3 & 1' $end #1000020 0' #1000030 1' #1000035",
		changes(record(t, Config{}, waves, 1_000_000_000)))
}

func TestAPatternThatMatchesNothingIsRefused(t *testing.T) {
	err := elaborate(t, wavyDesign, Config{}).Record(&strings.Builder{}, Waves{Signals: []string{"tb.gians"}})
	assert.ErrorContains(t, err, `no signal matches "tb.gians"; did you mean "tb.gains"?`)
}

// cancellingWriter cancels a run once it has been written to.
type cancellingWriter struct {
	strings.Builder
	cancel func()
}

func (w *cancellingWriter) Write(data []byte) (int, error) {
	w.cancel()
	return w.Builder.Write(data)
}

func TestCancellationLeavesWavesWhole(t *testing.T) {
	for _, m := range modes {
		ctx, cancel := context.WithCancel(t.Context())
		sim, err := compile(t, wavyDesign).Elaborate(ctx, m.config)
		require.NoError(t, err)
		file := &cancellingWriter{cancel: cancel}
		require.NoError(t, sim.Record(struct{ io.Writer }{file}, Waves{}))
		_, err = sim.RunUntil(Never)
		require.ErrorIs(t, err, context.Canceled)
		require.NoError(t, sim.Close())
		assert.Regexp(t, `\n#\d+\n([01]%\n)?$`, file.String()[file.Len()-40:])
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left") }

func TestARunEndsWhenWavesCannotBeWritten(t *testing.T) {
	sim := elaborate(t, wavyDesign, Config{})
	require.NoError(t, sim.Record(fullDisk{}, Waves{}))
	_, err := sim.RunUntil(Never)
	assert.ErrorContains(t, err, "cannot write the waves: no space left")
}
