package devs

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/plain"
	"github.com/riser-sim/riser/vhdl"
)

func write(t testing.TB, name, text string) string {
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, []byte(text), 0o644))
	return path
}

func build(t testing.TB, model, events string, o Options) (*Coupled, error) {
	file, err := ReadFile(write(t, "m.ma", model))
	if err != nil {
		return nil, err
	}
	if events != "" {
		o.Events = write(t, "m.ev", events)
	}
	return file.Build(o)
}

func listen(c *Coupled) *strings.Builder {
	var lines strings.Builder
	c.OnOutput = func(at bus.Time, m bus.Message) { lines.WriteString(c.Resolution.Line(at, m)) }
	return &lines
}

func outputs(t testing.TB, model, events string, until bus.Time, o Options) string {
	c, err := build(t, model, events, o)
	require.NoError(t, err)
	lines := listen(c)
	require.NoError(t, c.Run(t.Context(), until))
	return lines.String()
}

// A job comes each 2 s, and takes 1 s in the queue and 3 s in the processor.
const shop = `[top]
components : transducer@Transducer generator@Generator Consumer@Consumer
Out : out done
Link : out@generator arrived@transducer
Link : out@generator in@Consumer
Link : out@Consumer solved@transducer
Link : out@Consumer done
Link : out@transducer out

[Consumer]
components : queue@Queue processor@Processor
in : in
out : out
Link : in in@queue
Link : out@queue in@processor
Link : out@processor done@queue
Link : out@processor out

[generator]
mean : 2
[queue]
preparation : 0:0:1:0
[processor]
value : 3 % seconds
[transducer]
` + reportingPeriod + " : 00:00:10:000\n"

const shopOutputs = "00:00:04:000 done 0\n00:00:08:000 done 1\n00:00:10:000 out 12\n00:00:12:000 done 2\n"

func TestACoupledModelGivesTheSameHoweverItIsSaved(t *testing.T) {
	assert.Equal(t, shopOutputs, outputs(t, shop, "", 12*bus.Second, Options{}))
	saved := "\ufeff" + strings.ToUpper(strings.ReplaceAll(shop, "\n", " \t\r\n"))
	assert.Equal(t, shopOutputs, outputs(t, saved, "", 12*bus.Second, Options{}))
}

func TestAComponentBehavesAsTheAtomicModelThatItWraps(t *testing.T) {
	var o Options
	for _, model := range Models() {
		model.Name = strings.TrimPrefix(model.Name, "devs_")
		o.Classes = append(o.Classes, ClassOf(model, nil))
	}
	assert.Equal(t, shopOutputs, outputs(t, shop, "", 12*bus.Second, o))

	const delay = "[top]\ncomponents : s@Signal\nin : x\nout : y\nlink : x in@s\nlink : out@s y\n[s]\ntransport_delay : 5ns"
	const events, want = "1ns x 7\n2ns x 7\n3ns x 0\n", "00:00:00:000:0.000006 y 7\n00:00:00:000:0.000007 y 7\n00:00:00:000:0.000008 y 0\n"
	assert.Equal(t, want, outputs(t, delay, events, bus.Never, Options{}))
	assert.Equal(t, want, outputs(t, delay, events, bus.Never, o))
}

func TestARestoredModelGoesOn(t *testing.T) {
	model := strings.Replace(shop, "mean : 2", "mean : 2\ndistribution : exponential", 1) +
		"[top]\ncomponents : f@rkIntegModel\nout : y\nlink : out@generator vin@f\nlink : y@f y\n[f]\nR : 1e6\n"
	first, err := build(t, model, "", Options{})
	require.NoError(t, err)
	second, err := build(t, model, "", Options{})
	require.NoError(t, err)
	require.NoError(t, first.Run(t.Context(), 20*bus.Second))
	state, err := plain.Marshal(first.State())
	require.NoError(t, err)
	require.NoError(t, plain.Unmarshal(state, second.State()))
	var rests []string
	for _, c := range []*Coupled{first, second} {
		lines := listen(c)
		for range 500 {
			c.Output()
			c.Internal()
		}
		rests = append(rests, lines.String())
	}
	assert.Contains(t, rests[0], " y ")
	assert.Equal(t, rests[0], rests[1])
}

func TestEventsAreSortedAndMayHaveDeadlines(t *testing.T) {
	c, err := build(t, "[top]\nin : x\nout : y\nlink : x y", "01:02:03:004:0.5 x -2.5\n% a comment\n00:00:1:0 00:00:02:000 X y 1e20\n", Options{})
	require.NoError(t, err)
	var events []Event
	c.OnEvent = func(e Event) { events = append(events, e) }
	lines := listen(c)
	require.NoError(t, c.Run(t.Context(), bus.Never))
	assert.Equal(t, "00:00:01:000 y 1e+20\n01:02:03:004:0.5 y -2.5\n", lines.String())
	assert.Equal(t, Event{bus.Second, bus.Message{Port: "x", Value: 1e20}, 2 * bus.Second, "y"}, events[0])
}

func TestDistributionsHaveTheirMeansAndDeviations(t *testing.T) {
	for name, deviation := range map[string]float64{"constant": 0, "normal": 0.5, "exponential": 4, "poisson": 2} {
		const draws = 20_000
		var sum, squares float64
		for i := range uint64(draws) {
			x := float64(intervals{name, 4, 0.5, 1}.draw(i)) / float64(bus.Second)
			sum, squares = sum+x, squares+x*x
		}
		assert.InDelta(t, 4, sum/draws, 0.1, name)
		assert.InDelta(t, deviation*deviation, squares/draws-sum*sum/draws/draws, 0.05*deviation*deviation, name)
	}
}

func TestResolutionIsThatOfStdLogic(t *testing.T) {
	// IEEE 1164, by rows in the order U X 0 1 Z W L H -.
	table := strings.Fields("UUUUUUUUU UXXXXXXXX UX0X0000X UXX11111X UX01ZWLHX UX01WWWWX UX01LWLWX UX01HWWHX UXXXXXXXX")
	for a, row := range table {
		for b := range row {
			assert.Equal(t, row[b], logicPositions[resolve(bus.Logic(a), bus.Logic(b))], "%c and %c", logicPositions[a], logicPositions[b])
		}
	}
}

func TestBadFilesAreRefusedAtTheirPlace(t *testing.T) {
	const top = "[top]\ncomponents : q@Queue\nin : x\nout : y\n"
	doubling := "[top]\ncomponents : a@m0\n[m40]\ncomponents :\n"
	for i := range 40 {
		doubling += fmt.Sprintf("[m%d]\ncomponents : a@m%d b@m%[2]d\n", i, i+1)
	}
	for _, c := range [][3]string{
		{"", "", "has no model [top]"},
		{"components : a", "", "m.ma:1:1: error: expected the name of a model in brackets"},
		{"[top]\ncomponents : q@Queu", "", `m.ma:2:16: error: there is no atomic model "Queu"; did you mean "queue"?`},
		{"[top]\ncomponents : inner", "", "m.ma:2:14: error: there is no coupled model [inner]"},
		{"[top]\ncomponents : a\n[a]\ncomponents : b@a", "", "m.ma:3:2: error: this model contains itself"},
		{"[top]\ncomponents : q@Queue q@Queue", "", `m.ma:2:22: error: there is a component "q" already`},
		{"[top]\ntype : cell", "", "m.ma:2:1: error: Cell-DEVS is not implemented"},
		{"#include(rules.inc)", "", "m.ma:1:1: error: the macros and inclusions of CD++ are not implemented"},
		{top + "lnik : x in@q", "", "m.ma:5:1: error: a coupled model has the keys"},
		{top + "link : x", "", "m.ma:5:8: error: a link is SOURCE DESTINATION"},
		{top + "link : x in@p", "", `m.ma:5:13: error: top has no component "p"`},
		{top + "link : x out@q", "", `m.ma:5:10: error: q has no input port "out"; it has in, done`},
		{top + "[q]\npreparation : soon", "", "m.ma:6:15: error: expected a time"},
		{top + "[q]\npreparation : 99999:00:00:000", "", "m.ma:6:15: error: this is past the end of time"},
		{"[top]\ncomponents : g@Generator\n[g]\ndistribution : odd", "", "m.ma:2:14: error: g: the distribution is"},
		{top, "0:0:0:1 y 1", `m.ev:1:9: error: top has no input port "y"`},
		{top, "\n0:0:0:1 x one", "m.ev:2:11: error: expected a number"},
		{top, "0:0:0:1 x", "m.ev:1:1: error: expected TIME PORT VALUE"},
		{top, "0:0:0:2 0:0:0:1 x y 1", "m.ev:1:9: error: the deadline is before the event"},
		{doubling, "", "error: the model has more than"},
	} {
		_, err := build(t, c[0], c[1], Options{})
		assert.ErrorContains(t, err, c[2])
	}
}

func TestSlipsThatCanBeRunAreWarnedOf(t *testing.T) {
	var warnings strings.Builder
	got := outputs(t, "[top]\ncomponents : g@Generator\n  s@Signal\nout : clk\nlink : out@g out\n[g]\nmaen : 2", "", 0, Options{Warnings: &warnings})
	assert.Equal(t, "00:00:00:000 out 0\n", got)
	assert.Contains(t, warnings.String(), `m.ma:5:14: warning: "out" is not declared`)
	assert.Contains(t, warnings.String(), `m.ma:7:1: warning: generator has no parameter "maen"; did you mean "mean"?`)
}

func TestAZeroDelayLoopFails(t *testing.T) {
	for _, links := range []string{"", "link : out@s in@t\nlink : out@t in@s\n"} {
		c, err := build(t, "[top]\ncomponents : i@Process_Inv s@Signal t@Signal\nlink : out@i in@s\nlink : out@s in@s\n"+links, "", Options{})
		require.NoError(t, err)
		assert.ErrorContains(t, c.Run(t.Context(), bus.Never), "is in a zero-delay loop")
	}
}

// runExported returns what the design prints when it is run as a model, and the model's outputs.
func runExported(t *testing.T, path, events string) (printed, lines string, err error) {
	file, err := ReadFile(path)
	require.NoError(t, err)
	var output strings.Builder
	c, design, err := file.BuildDesign(t.Context(), Options{Events: events}, Host{Output: &output})
	if err != nil {
		return "", "", err
	}
	heard := listen(c)
	err = cmp.Or(c.Run(t.Context(), bus.Never), design.Close())
	return output.String(), heard.String(), err
}

func export(t *testing.T, d Design) (path string, err error) {
	var text strings.Builder
	err = d.Export(t.Context(), &text, nil)
	return write(t, "design.ma", text.String()), err
}

func TestAnExportedDesignPrintsWhatItsVHDLDoes(t *testing.T) {
	const testdata = "../../vhdl/testdata/"
	paths, err := filepath.Glob(testdata + "analog/*.vhd")
	require.NoError(t, err)
	for _, name := range []string{"edges", "generates", "glitches"} {
		paths = append(paths, testdata+"run/"+name+".vhd")
	}
	for _, path := range append(paths, "testdata/drivers.vhd") {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			sources, err := vhdl.ReadSources("work", testdata+"analog_checks.vhd", path)
			require.NoError(t, err)
			program, err := vhdl.Compile(sources, vhdl.Options{})
			require.NoError(t, err)
			var want strings.Builder
			sim, err := program.Elaborate(t.Context(), vhdl.Config{Top: "tb", Output: &want})
			require.NoError(t, err)
			_, err = sim.RunUntil(vhdl.Never)
			require.NoError(t, cmp.Or(err, sim.Close()))

			model, err := export(t, Design{Sources: sources, Top: "tb"})
			require.NoError(t, err)
			got, _, err := runExported(t, model, "")
			require.NoError(t, err)
			// Processes that resume together may do so in any order.
			assert.ElementsMatch(t, strings.Split(want.String(), "\n"), strings.Split(got, "\n"))
		})
	}
}

func TestAStoredExportRunsAndFollowsItsLinks(t *testing.T) {
	const sample = "testdata/version1.ma"
	events := write(t, "in.ev", "0ms enable 0\n1ms enable 1\n")
	_, lines, err := runExported(t, sample, events)
	require.NoError(t, err)
	assert.Regexp(t, `^00:00:00:000 high 0\n00:00:00:001:0\.693147\d+ high 1\n$`, lines) // log 2 after the edge

	text, err := os.ReadFile(sample)
	require.NoError(t, err)
	_, lines, err = runExported(t, write(t, "slower.ma", string(text)+"[enable]\ntransport_delay : 2ms\n"), events)
	require.NoError(t, err)
	assert.Contains(t, lines, "00:00:00:003:0.693147")

	_, _, err = runExported(t, write(t, "later.ma", strings.Replace(string(text), "format : 1", "format : 2", 1)), "")
	assert.ErrorContains(t, err, "another version of riser")
}

func TestWhatHasNoDEVSModelIsNotExported(t *testing.T) {
	for statement, want := range map[string]string{
		"t <= s'delayed(1 ns);":                            "an implicit signal",
		"t <= '1' when s'active else '0';":                 "a process that asks about transactions",
		"postponed assert s = '0';":                        "a postponed process",
		"process begin s <= force '1'; wait; end process;": "a process that forces a signal",
	} {
		source := vhdl.Source{Name: "t.vhd", Data: []byte("entity tb is end; architecture a of tb is signal s, t : bit; begin\n" + statement + "\nend;")}
		_, err := export(t, Design{Sources: []vhdl.Source{source}})
		assert.Regexp(t, `^t.vhd:2:\d+: error: `+want+`.* cannot be exported`, err)
	}
}
