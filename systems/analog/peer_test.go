//go:build peer

package analog_test

import (
	"cmp"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/vhdl"
)

// netlists have the circuits for ngspice, with the quantity at the node "out". A mass
// is two capacitors of 1 F, whose voltages are its speed and its place.
var netlists = map[string]string{
	"low_pass": "v1 in 0 pulse(0 1 5m 1p 1p 5m 10m)\nr1 in out 1k\nc1 out 0 1u ic=0",
	"rlc":      "v1 in 0 1\nr1 in middle 20\nl1 middle out 10m ic=0\nc1 out 0 1u ic=0",
	"masses": `c1 out 0 1 ic=1
		c2 x2 0 1 ic=0
		c3 v1 0 1 ic=0
		c4 v2 0 1 ic=0
		g1 0 out v1 0 1
		g2 0 x2 v2 0 1
		g3 0 v1 x2 out 200
		g4 0 v2 out x2 100`,
}

// ngspice simulates the circuit with at least so many steps, by its default trapezoidal rule.
func (c circuit) ngspice(t testing.TB, steps int) (points []point, took time.Duration) {
	folder, step := t.TempDir(), c.seconds/float64(steps)
	deck := fmt.Sprintf("%s\n%s\n.control\nset numdgt=15\ntran %g %g 0 %[3]g uic\nwrdata out.txt v(out)\nquit\n.endc\n.end\n", c.name, netlists[c.name], step, c.seconds)
	require.NoError(t, os.WriteFile(filepath.Join(folder, "deck.cir"), []byte(deck), 0o644))
	command := exec.CommandContext(t.Context(), "ngspice", "-n", "-b", "deck.cir")
	command.Dir = folder
	output, err := command.CombinedOutput()
	require.NoError(t, err, "%s", output)
	data, err := os.ReadFile(filepath.Join(folder, "out.txt"))
	require.NoError(t, err, "%s", output)
	for line := range strings.Lines(string(data)) {
		var p point
		_, err := fmt.Sscan(line, &p.t, &p.value)
		require.NoError(t, err)
		points = append(points, p)
	}
	require.GreaterOrEqual(t, len(points), steps)
	return points, command.ProcessState.UserTime() + command.ProcessState.SystemTime()
}

func (c circuit) agreesWithNgspice(t *testing.T, steps int) {
	theirs, _ := c.ngspice(t, steps)
	ours, _ := c.simulate(t, quantum(1e-3))
	for _, p := range ours {
		i, _ := slices.BinarySearchFunc(theirs, p.t, func(q point, t float64) int { return cmp.Compare(q.t, t) })
		i = min(max(i, 1), len(theirs)-1)
		before, after := theirs[i-1], theirs[i]
		between := before.value + (after.value-before.value)*(p.t-before.t)/(after.t-before.t)
		require.InDelta(t, between, p.value, 1e-4, "at %v s in\n%s", p.t, netlists[c.name])
	}
}

func TestTheCircuitsAgreeWithNgspice(t *testing.T) {
	for _, c := range []circuit{lowPass, masses, rlc} {
		c.agreesWithNgspice(t, 20_000)
	}
}

func processorTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	require.NoError(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkIntegrators gives events and processor time against the worst error, from the text of
// a circuit to its points. Each time is also a ratio to that of ngspice with 10,000 steps.
func BenchmarkIntegrators(b *testing.B) {
	for _, c := range []circuit{lowPass, masses, rlc} {
		var reference time.Duration
		const referenceRuns = 5
		for range referenceRuns {
			_, took := c.ngspice(b, 10_000)
			reference += took / referenceRuns
		}
		measure := func(name string, run func(b *testing.B) ([]point, int64, time.Duration)) {
			b.Run(c.name+"/"+name, func(b *testing.B) {
				var total time.Duration
				for b.Loop() {
					points, events, took := run(b)
					total += took
					b.ReportMetric(float64(events), "events")
					b.ReportMetric(math.Log10(c.worstError(points)), "log10-error")
				}
				b.ReportMetric(float64(total)/float64(b.N), "ns/op")
				b.ReportMetric(float64(total)/float64(b.N)/float64(reference), "x-ngspice")
			})
		}
		ours := func(name string, analog vhdl.Analog) {
			measure(name, func(b *testing.B) ([]point, int64, time.Duration) {
				start := processorTime(b)
				points, events := c.simulate(b, analog)
				return points, events, processorTime(b) - start
			})
		}
		for _, q := range []float64{0.1, 0.01, 0.001} {
			ours(fmt.Sprint("quantized/quantum=", q), quantum(q))
		}
		for _, steps := range []int{1000, 10_000, 100_000} {
			ours(fmt.Sprint("euler/steps=", steps), vhdl.Analog{Integrator: vhdl.Euler, Step: c.seconds / float64(steps)})
		}
		for _, steps := range []int{100, 1000, 10_000} {
			ours(fmt.Sprint("rk4/steps=", steps), vhdl.Analog{Integrator: vhdl.RungeKutta, Step: c.seconds / float64(steps)})
		}
		for _, steps := range []int{1000, 10_000, 100_000} {
			measure(fmt.Sprint("ngspice/steps=", steps), func(b *testing.B) ([]point, int64, time.Duration) {
				points, took := c.ngspice(b, steps)
				return points, int64(len(points)), took
			})
		}
	}
}

// randomNetwork returns the same linear network for riser and for ngspice. A tree of
// resistors and inductors joins the nodes, and more parts of any kind close loops.
func randomNetwork(random *rand.Rand) (design, netlist string) {
	nodes := 3 + random.IntN(5)
	name := func(n int) string { return map[bool]string{true: "out", false: fmt.Sprint("n", n)}[n == nodes] }
	declarations, equations := "quantity v across i through n1; alias n0 is ground;\n", "v == sin(6.0e3 * now) ** 2;\n"
	netlist = "b1 n1 0 v=sin(6e3*time)*sin(6e3*time)\nv0 n0 0 0\n"
	terminals := "n1"
	for k := range 3 * nodes {
		kind, plus, minus := "rrlc"[random.IntN(4)], random.IntN(nodes+1), random.IntN(nodes+1)
		if k < nodes-1 {
			kind, plus, minus = "rrl"[random.IntN(3)], k+2, 1+random.IntN(k+1)
			terminals += ", " + name(plus)
		} else if plus == minus || kind == 'l' && (plus < 2 || minus < 2) {
			continue
		}
		value := (0.5 + random.Float64()) * map[byte]float64{'r': 1e3, 'l': 0.1, 'c': 1e-7}[kind]
		declarations += fmt.Sprintf("quantity v%d across i%[1]d through %s to %s;\n", k, name(plus), name(minus))
		equations += fmt.Sprintf(map[byte]string{'r': "v%d == %e * i%[1]d;\n", 'l': "v%d == %e * i%[1]d'dot;\n", 'c': "i%d == %e * v%[1]d'dot;\n"}[kind], k, value)
		netlist += fmt.Sprintf("%c%d %s %s %e\n", kind, k+10, name(plus), name(minus), value)
	}
	design = "library ieee; use ieee.math_real.all; use ieee.electrical_systems.all; entity tb is end; architecture a of tb is\n" +
		"terminal " + terminals + " : electrical;\n" + declarations + "begin\n" + equations + "end;"
	return strings.ReplaceAll(design, "out", "output"), netlist
}

var networks = flag.Uint64("networks", 12, "how many random networks are compared with ngspice")

func TestRandomNetworksAgreeWithNgspice(t *testing.T) {
	for seed := range *networks {
		design, netlist := randomNetwork(rand.New(rand.NewPCG(seed, 1)))
		c := circuit{name: filepath.Join(t.TempDir(), "network"), quantity: "tb.output", seconds: 1e-3}
		require.NoError(t, os.WriteFile(c.name+".vhd", []byte(design), 0o644))
		netlists[c.name] = netlist
		c.agreesWithNgspice(t, 4000)
	}
}
