package foreign_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim/internal/card"
	"github.com/riser-sim/riser/cosim/internal/foreign"
	"github.com/riser-sim/riser/vhdl"
)

// A bench is a design with instances of riser.probe, each of which logs what it sees.
type bench struct {
	t       *testing.T
	board   *bus.Board
	sim     *vhdl.Simulation
	sockets map[string]*bus.Socket
	seen    []string
	reports strings.Builder
}

func (*bench) Reset() {}

func (*bench) State() any { return nil }

func (b *bench) probe() bus.Model {
	return bus.Model{
		Name: "probe",
		Generics: []bus.Generic{
			{Name: "text", Default: "a \"b\"\né"}, {Name: "big", Default: int64(1) << 40}, {Name: "ratio", Default: -0.1}, {Name: "delay", Default: 3600 * bus.Second},
		},
		Ports: []bus.Port{
			{Name: "wire", Kind: bus.StdLogic, Mode: bus.InOut}, {Name: "numbers", Kind: bus.Integer, Width: 2},
			{Name: "echo", Kind: bus.Integer, Mode: bus.Out},
		},
		New: func(s *bus.Socket) (bus.Component, error) {
			b.sockets[s.Name()] = s
			bus.PinOf[bus.Logic](s, "wire").OnChange(func(l bus.Logic) { b.seen = append(b.seen, fmt.Sprint(s.Now(), " ", s.Name(), " ", l)) })
			bus.PinsOf[int32](s, "numbers")[1].OnChange(func(n int32) { bus.PinOf[int32](s, "echo").Drive(n + bus.PinsOf[int32](s, "numbers")[0].Get()) })
			return b, nil
		},
	}
}

func newBench(t *testing.T, declarations, statements string) *bench {
	b := &bench{t: t, board: bus.NewBoard(nil), sockets: map[string]*bus.Socket{}}
	models := []bus.Model{b.probe()}
	sources, err := foreign.Entities(models)
	require.NoError(t, err)
	buses := slices.DeleteFunc(card.Library(func(string) bool { return false }), func(s vhdl.Source) bool { return s.Name != "riser:buses.vhd" })
	top := "library ieee, riser; use ieee.std_logic_1164.all; use riser.buses.all; entity top is end; architecture a of top is " +
		declarations + " begin " + statements + " end;"
	program, err := vhdl.Compile(slices.Concat(sources, buses, []vhdl.Source{{Name: "top.vhd", Data: []byte(top)}}), vhdl.Options{})
	require.NoError(t, err)
	b.sim, err = program.Elaborate(t.Context(), vhdl.Config{Resolution: vhdl.Picosecond, Output: &b.reports})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, b.sim.Close()) })
	require.NoError(t, foreign.NewJoint(b.sim, b.board).Join(models, func(path string, _ bus.Model) string { return strings.TrimPrefix(path, "top.") }))
	b.runTo(0)
	return b
}

func (b *bench) runTo(ns bus.Time) {
	_, err := b.board.Run(ns * bus.Nanosecond)
	require.NoError(b.t, err)
}

func (b *bench) drive(ns bus.Time, probe string, level bus.Logic) {
	b.runTo(ns)
	bus.PinOf[bus.Logic](b.sockets[probe], "wire").Drive(level)
}

func TestAMixedSignalDoesNotLockOnUOrX(t *testing.T) {
	b := newBench(t, "signal wire : std_logic;", `
		p : entity riser.probe port map (wire => wire);
		wire <= 'Z' after 10 ns, '1' after 30 ns, 'H' after 40 ns, 'X' after 60 ns, 'L' after 70 ns;`)
	b.drive(5, "p", bus.Logic1)
	b.drive(20, "p", bus.Logic0)
	b.drive(50, "p", bus.LogicZ)
	b.drive(80, "p", bus.LogicU)
	b.drive(90, "p", bus.LogicZ)
	b.runTo(100)
	assert.Equal(t, []string{"10 ns p 1", "20 ns p 0", "30 ns p X", "40 ns p 0", "50 ns p H", "60 ns p X", "70 ns p L", "80 ns p U", "90 ns p L"},
		slices.DeleteFunc(b.seen, func(s string) bool { return s == "0 ps p U" }))
}

func TestASignalBetweenComponentsNeverReachesVHDL(t *testing.T) {
	b := newBench(t, "signal wire : std_logic;", "p : entity riser.probe port map (wire => wire); q : entity riser.probe port map (wire => wire);")
	cycles := b.sim.Statistics().Cycles
	b.drive(1, "p", bus.LogicH)
	b.drive(2, "q", bus.Logic0)
	assert.Equal(t, []string{"1 ns p H", "1 ns q H", "2 ns p 0", "2 ns q 0"}, b.seen, "callbacks run before Drive returns")
	b.runTo(3)
	assert.Equal(t, cycles, b.sim.Statistics().Cycles)
}

func TestACallbackTakesADeltaCycleAsAProcessDoes(t *testing.T) {
	b := newBench(t, "signal numbers : integers(1 downto 0) := (0, 0); signal native, twin : integer := 0;", `
		p : entity riser.probe port map (numbers => numbers, echo => native);
		twin <= numbers(1) + numbers(0);
		numbers <= (5, 2) after 1 ns, (-9, 1) after 2 ns;
		process (native, twin) begin report integer'image(native) & "=" & integer'image(twin); end process;`)
	b.runTo(3)
	assert.Regexp(t, `^.* 0=0\n.* 7=7\n.* -8=-8\n$`, b.reports.String())
}

func TestGenericsKeepTheirValuesThroughVHDL(t *testing.T) {
	b := newBench(t, "", "p : entity riser.probe; q : entity riser.probe generic map (\"x\", 3, 2.5, 1 us);")
	for name, want := range map[string][]any{"p": {"a \"b\"\né", int64(1) << 40, -0.1, 3600 * bus.Second}, "q": {"x", int64(3), 2.5, bus.Microsecond}} {
		s := b.sockets[name]
		assert.Equal(t, want, []any{bus.GenericOf[string](s, "text"), bus.GenericOf[int64](s, "big"), bus.GenericOf[float64](s, "ratio"), bus.GenericOf[bus.Time](s, "delay")})
	}
}
