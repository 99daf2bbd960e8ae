package analog_test

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/devs"
	"github.com/riser-sim/riser/vhdl"
)

// A circuit is an example with a closed form for one of its quantities.
type circuit struct {
	name, quantity string
	seconds        float64
	closedForm     func(t float64) float64
}

var (
	lowPass = circuit{"low_pass", "low_pass.vout", 20e-3, func(t float64) (v float64) {
		for edge, step := 5e-3, 1.0; edge < t; edge, step = edge+5e-3, -step {
			v += step * (1 - math.Exp(-(t-edge)/1e-3))
		}
		return v
	}}
	// The centre of mass stays at 1/3, and the distance swings at the root of f (1/m1 + 1/m2).
	masses = circuit{"masses", "masses.x1", 2, func(t float64) float64 { return 1.0/3 + 2.0/3*math.Cos(math.Sqrt(300)*t) }}
	rlc    = circuit{"rlc", "rlc.c1.v", 5e-3, func(t float64) float64 {
		const decay = 1e3 // R / 2L
		w := math.Sqrt(1e8 - decay*decay)
		return 1 - math.Exp(-decay*t)*(math.Cos(w*t)+decay/w*math.Sin(w*t))
	}}
)

type point struct{ t, value float64 }

func sources(t testing.TB, name string) []vhdl.Source {
	sources, err := vhdl.ReadSources("work", name+".vhd")
	require.NoError(t, err)
	return sources
}

// simulate returns the quantity at each event, and how many events there were.
func (c circuit) simulate(t testing.TB, analog vhdl.Analog) (points []point, events int64) {
	program, err := vhdl.Compile(sources(t, c.name), vhdl.Options{Strict: true})
	require.NoError(t, err)
	sim, err := program.Elaborate(t.Context(), vhdl.Config{Analog: analog})
	require.NoError(t, err)
	probe, err := sim.Probe([]string{c.quantity}, func(at vhdl.Time, values []float64) error {
		points = append(points, point{float64(at) / 1e15, values[0]})
		return nil
	})
	require.NoError(t, err)
	_, err = sim.RunUntil(vhdl.Time(c.seconds * 1e15))
	require.NoError(t, err)
	require.NoError(t, probe.Flush())
	events = sim.AnalogEvents()
	require.NoError(t, sim.Close())
	return points, events
}

func (c circuit) worstError(points []point) (worst float64) {
	for _, p := range points {
		worst = max(worst, math.Abs(p.value-c.closedForm(p.t)))
	}
	return worst
}

func quantum(q float64) vhdl.Analog { return vhdl.Analog{Quanta: []string{fmt.Sprint("*=", q)}} }

func TestTheFilterStaysWithinAQuantumEvenWhereItsValueIsHeld(t *testing.T) {
	for _, q := range []float64{0.1, 0.01, 0.001} {
		points, _ := lowPass.simulate(t, quantum(q))
		require.Greater(t, len(points), int(3/q))
		for i, p := range points[1:] {
			require.InDelta(t, lowPass.closedForm(p.t), points[i].value, q, "just before %v s", p.t)
		}
		assert.Less(t, lowPass.worstError(points), q/16)
	}
}

func TestTheErrorFallsWithTheQuantum(t *testing.T) {
	for _, c := range []circuit{masses, rlc} {
		last := math.Inf(1)
		for _, q := range []float64{0.1, 0.01, 0.001} {
			points, _ := c.simulate(t, quantum(q))
			worst := c.worstError(points)
			assert.Less(t, worst, min(q/8, last/10), "%s with a quantum of %v", c.name, q)
			last = worst
		}
	}
}

func TestTheFixedStepsHaveTheirOrders(t *testing.T) {
	for integrator, order := range map[vhdl.Integrator]float64{vhdl.Euler: 1, vhdl.RungeKutta: 4} {
		step := map[vhdl.Integrator]float64{vhdl.Euler: 1e-6, vhdl.RungeKutta: 1e-5}[integrator]
		coarse, events := rlc.simulate(t, vhdl.Analog{Integrator: integrator, Step: step})
		fine, _ := rlc.simulate(t, vhdl.Analog{Integrator: integrator, Step: step / 2})
		assert.InDelta(t, order, math.Log2(rlc.worstError(coarse)/rlc.worstError(fine)), 0.1)
		assert.InDelta(t, rlc.seconds/step+1, events, 0.5)
	}
}

// The tables of the report's appendix.
const (
	clockTable   = "010 0, 020 1, 030 0, 040 1, 050 0, 060 1, 070 0, 080 1, 090 0, 100 1"
	counterTable = "000 0000, 020 1000, 040 0100, 060 1100, 080 0010, 100 1010"
)

// table runs a model for 100 ms, and gives the values of some ports whenever one has a message.
func table(t *testing.T, model *devs.Coupled, ports ...string) string {
	var rows []string
	values := map[string]float64{}
	model.OnOutput = func(at bus.Time, m bus.Message) {
		if values[m.Port] = m.Value; !slices.Contains(ports, m.Port) || m.Value > 1 {
			return
		}
		row := strings.TrimPrefix(model.Resolution.Format(at), "00:00:00:") + " "
		rows = slices.DeleteFunc(rows, func(old string) bool { return strings.HasPrefix(old, row) })
		for _, port := range ports {
			row += fmt.Sprint(values[port])
		}
		rows = append(rows, row)
	}
	require.NoError(t, model.Run(t.Context(), model.Resolution.Ticks(100*bus.Millisecond)))
	return strings.Join(rows, ", ")
}

func TestTheModelFileGivesTheReportsTables(t *testing.T) {
	file, err := devs.ReadFile("counter.ma")
	require.NoError(t, err)
	model, err := file.Build(devs.Options{})
	require.NoError(t, err)
	assert.Equal(t, clockTable, table(t, model, "clk"))
	assert.Equal(t, counterTable, table(t, model, "bo1", "bo2", "bo3", "bo4"))
}

func TestTheVHDLGivesTheReportsTables(t *testing.T) {
	bench := vhdl.Source{Name: "bench.vhd", Data: []byte(`
		library ieee; use ieee.std_logic_1164.all;
		entity bench is end;
		architecture a of bench is
			signal clk : std_logic;
			signal b : std_logic_vector(1 to 4);
		begin
			source : entity work.clock port map (clk);
			counter : entity work.counter port map (b(1), b(2), b(3), b(4));
			process begin wait on clk; report "clock " & to_string(now / 1 ms + 1000) & " " & to_string(clk); end process;
			process (b) begin report "counter " & to_string(now / 1 ms + 1000) & " " & to_string(b); end process;
		end;`)}
	program, err := vhdl.Compile(append(sources(t, "counter"), bench), vhdl.Options{})
	require.NoError(t, err)
	var output strings.Builder
	sim, err := program.Elaborate(t.Context(), vhdl.Config{Output: &output})
	require.NoError(t, err)
	_, err = sim.RunUntil(100e12)
	require.NoError(t, errors.Join(err, sim.Close()))
	rows := map[string][]string{}
	for _, found := range regexp.MustCompile(`(\w+) 1(\d{3} \d+)\n`).FindAllStringSubmatch(output.String(), -1) {
		rows[found[1]] = append(rows[found[1]], found[2])
	}
	assert.Equal(t, clockTable, strings.Join(rows["clock"], ", "))
	assert.Equal(t, counterTable, strings.Join(rows["counter"], ", "))
}

func TestTheExportedVHDLGivesTheReportsTables(t *testing.T) {
	exported := func(top string) *devs.Coupled {
		var text strings.Builder
		require.NoError(t, devs.Design{Sources: sources(t, "counter"), Top: top}.Export(t.Context(), &text, nil))
		path := filepath.Join(t.TempDir(), "model.ma")
		require.NoError(t, os.WriteFile(path, []byte(text.String()), 0o644))
		file, err := devs.ReadFile(path)
		require.NoError(t, err)
		model, design, err := file.BuildDesign(t.Context(), devs.Options{}, devs.Host{})
		require.NoError(t, err)
		t.Cleanup(func() { assert.NoError(t, design.Close()) })
		return model
	}
	assert.Equal(t, clockTable, table(t, exported("clock"), "clk"))
	assert.Equal(t, counterTable, table(t, exported("counter"), "bo1", "bo2", "bo3", "bo4"))
}

func TestTheReportsIntegratorChangesLevelWhereTheClosedFormDoes(t *testing.T) {
	file, err := devs.ReadFile("low_pass.ma")
	require.NoError(t, err)
	model, err := file.Build(devs.Options{Events: "low_pass.ev"})
	require.NoError(t, err)
	step := func(t float64) float64 { return 100 * (1 - math.Exp(-max(t, 0)/1e-3)) }
	var levels []float64
	model.OnOutput = func(at bus.Time, m bus.Message) {
		if seconds := float64(at) / float64(bus.Second); at > 0 {
			assert.InDelta(t, (m.Value+levels[len(levels)-1])/2, step(seconds-1e-3)-step(seconds-3e-3), 0.01)
		}
		levels = append(levels, m.Value)
	}
	require.NoError(t, model.Run(t.Context(), bus.Never))
	assert.Len(t, levels, 1+2*86)
}
