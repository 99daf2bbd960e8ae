// Package suite is "riser test". It finds test files, runs each case as a job of
// a farm, and reports.
//
// This process only schedules (suite.go). A job reads its test's file again, runs
// the machine and decides the verdict (job.go), so that nothing that a guest, a
// card or a plugin does can harm another test. There are three rounds of jobs: the
// snapshots that tests start from, the tests, and the waves of those that failed.
package suite

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"
	"time"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim/internal/farm"
	"github.com/riser-sim/riser/cosim/internal/machine"
	"github.com/riser-sim/riser/cosim/internal/report"
	"github.com/riser-sim/riser/internal/outfile"
)

// Options say which tests run, where, and what is written of them.
type Options struct {
	// Paths are test files, and folders to search. The default is the working folder.
	Paths []string `key:"tests" as:"path"`

	Filters  []string   `key:"filter,filters" short:"f" arg:"PATTERN" help:"run only tests whose names hold this regular expression (repeatable)"`
	Excludes []string   `key:"exclude,excludes" arg:"PATTERN" help:"leave out tests whose names hold this one (repeatable)"`
	Tags     []string   `key:"tag,tags" arg:"TAG" help:"run only tests that have this tag (repeatable)"`
	SkipTags []string   `key:"exclude-tag,exclude-tags" arg:"TAG" help:"leave out tests that have this tag (repeatable)"`
	Shard    farm.Shard `key:"shard" arg:"I/N" help:"run only the Ith of N equal parts, for a CI matrix"`
	List     bool       `key:"list" help:"print the tests' names, and run nothing"`
	FailFast bool       `key:"fail-fast" help:"stop at the first test that does not pass"`
	Update   bool       `key:"update" help:"record each test's digest, console and transactions, for later runs to match"`
	Verbose  bool       `key:"verbose" short:"v" help:"print each test's console and messages, whatever its result"`

	JUnit  string `key:"junit" as:"path" arg:"FILE" help:"write the results as JUnit XML"`
	Report string `key:"report" as:"path" arg:"FILE" help:"write one HTML page with the results, and the waves before each failure"`
	JSON   string `key:"json" as:"path" arg:"FILE" help:"write the results, with their digests, as JSON"`
	Keep   string `key:"keep" as:"path" arg:"DIR" help:"keep each test's whole console, messages and summary in this folder"`

	Timeout     bus.Time `key:"timeout" arg:"TIME" help:"the limit in simulated time of a test that gives none (default 10s, or 60s with an initrd, a disk or a CD)"`
	WallTimeout bus.Time `key:"wall-timeout" arg:"TIME" help:"the limit in host time of a test that gives none (default 10min)"`
	Engine      string   `key:"engine" of:"native,interp" help:"run every test on generated code or on the reference interpreters"`
	Clock       string   `key:"clock" of:"auto,every-edge" help:"skip idle clocks or run each edge, in every test"`

	farm.Settings
	Journal string `key:"journal" as:"path" arg:"FILE" help:"keep results here until all are in, so that the same command resumes an interrupted run"`

	// Wave and Trace are files to write of one test. They are no keys, since those of riser.yaml are meant for "riser run".
	Wave, Trace string

	// Output receives the results as they come, and Log all other messages. Either may be nil.
	Output, Log io.Writer

	// Progress, if set, is called several times a second.
	Progress func(done, failed, total int)
}

// A run is one "riser test".
type run struct {
	Options
	farm    *farm.Farm
	items   []*item
	suite   report.Suite // its results are parallel to items
	windows map[int]window

	done, failed int
}

// Run runs the tests. The error is nil if none went wrong, that of ctx if it was
// cancelled, and otherwise a [*machine.Error] with the highest status of any test.
// Once a test has started, the reports are written whatever the error.
func Run(ctx context.Context, options Options) error {
	r := &run{Options: options, suite: report.Suite{Start: time.Now()}, windows: map[int]window{}}
	r.Output, r.Log = cmp.Or(r.Output, io.Discard), cmp.Or(r.Log, io.Discard)
	output := &watchedWriter{to: r.Output}
	r.Output = output
	err := r.run(ctx)
	err = cmp.Or(err, output.err)
	if _, classified := errors.AsType[*machine.Error](err); err != nil && !classified && ctx.Err() == nil {
		return &machine.Error{Status: machine.BadInput, Err: err}
	}
	return err
}

// A watchedWriter keeps its first error, so that the tests and their reports go on without it.
type watchedWriter struct {
	to  io.Writer
	err error
}

func (w *watchedWriter) Write(p []byte) (int, error) {
	n, err := w.to.Write(p)
	if err != nil && w.err == nil {
		w.err = fmt.Errorf("cannot write the results: %w", err)
	}
	return n, err
}

func (r *run) run(ctx context.Context) error {
	all, err := find(&r.Options)
	if err != nil {
		return err
	}
	for i, it := range all {
		if r.Shard.Has(i) {
			r.items = append(r.items, it)
		}
	}
	if r.List {
		return r.list()
	}
	if r.Wave+r.Trace != "" && len(r.items) > 1 {
		return fmt.Errorf("--wave and --trace are for one test, and there are %d: name its file, and choose its case with --filter", len(r.items))
	}
	reports, err := r.createReports()
	defer reports.discard()
	if err != nil {
		return err
	}
	if r.farm, err = farm.Open(r.Settings); err != nil {
		return err
	}
	defer r.farm.Close()
	r.suite.Results = make([]report.Result, len(r.items))
	err = r.test(ctx)
	if err == nil && r.Report != "" {
		err = r.drawWaves(ctx)
	}
	r.conclude()
	return cmp.Or(reports.commit(), err, r.verdict())
}

func (r *run) list() error {
	var invalid error
	for _, it := range r.items {
		if fmt.Fprintln(r.Output, it.name); invalid == nil && it.invalid != nil {
			invalid = errors.New(shorten(it.invalid.Error()))
		}
	}
	return invalid
}

func (r *run) test(ctx context.Context) error {
	for i, it := range r.items {
		var err error
		switch {
		case it.invalid != nil:
			err = r.settle(i, report.Result{Verdict: report.Invalid, Message: it.invalid.Error()})
		case it.skip != "":
			err = r.settle(i, report.Result{Verdict: report.Skipped, Message: it.skip})
		}
		if err != nil {
			return nil //nolint:nilerr // it only says that --fail-fast has had enough
		}
	}
	for depth := range maxChain {
		if err := r.makeSnapshots(ctx, depth); err != nil || r.enough() {
			return err
		}
	}
	open, asked := r.open(), request{Update: r.Update, Wave: absolute(r.Wave), Trace: absolute(r.Trace)}
	plan := r.plan(len(open), func(i int) (*item, request) { return r.items[open[i]], asked })
	plan.Journal = r.Journal
	plan.Done = func(i int, o outcome) error {
		if o.Verdict.Bad() {
			r.windows[open[i]] = o.Window
		}
		return r.settle(open[i], o.Result)
	}
	return farm.Run(ctx, r.farm, plan)
}

func absolute(path string) []byte {
	if path == "" {
		return nil
	}
	return []byte(anchored(path))
}

// open lists the tests that have no result yet.
func (r *run) open() (indexes []int) {
	for i := range r.items {
		if r.suite.Results[i].Verdict == "" {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

// plan returns a round of jobs, but for its Done.
func (r *run) plan(count int, ask func(index int) (*item, request)) farm.Plan[outcome] {
	return farm.Plan[outcome]{
		Count: count,
		Job: func(i int) farm.Job {
			it, q := ask(i)
			q.Case, q.Timeout, q.Engine, q.Clock = it.index, int64(r.Timeout), r.Engine, r.Clock
			return q.job(it)
		},
		Judge: func(i int, exit farm.Exit) outcome {
			it, q := ask(i)
			o := judge(it, exit, r.Verbose)
			if r.Keep != "" && q.Pins == nil {
				if err := keep(r.Keep, it, exit); err != nil {
					fmt.Fprintln(r.Log, "riser: warning:", err)
				}
			}
			return o
		},
		Notice: func(message string) { fmt.Fprintln(r.Log, "riser:", message) },
		Tick: func() {
			if r.Progress != nil {
				r.Progress(r.done, r.failed, len(r.items))
			}
		},
	}
}

// makeSnapshots runs the files that open tests start from, and that themselves start from a number of others.
func (r *run) makeSnapshots(ctx context.Context, depth int) error {
	var starts []*item
	users := map[*item][]int{}
	for _, i := range r.open() {
		if chain := r.items[i].starts; len(chain) > depth {
			start := chain[len(chain)-1-depth]
			if users[start] = append(users[start], i); len(users[start]) == 1 {
				starts = append(starts, start)
			}
		}
	}
	plan := r.plan(len(starts), func(i int) (*item, request) { return starts[i], request{Snapshot: true} })
	plan.Done = func(i int, o outcome) error {
		if !o.Verdict.Bad() {
			fmt.Fprintf(r.Output, "%-7s %s  (%v in %.2f s, for %s)\n", "saved", starts[i].name, o.Time(), o.WallSeconds, count(len(users[starts[i]]), "test"))
			return nil
		}
		o.Message = fmt.Sprintf("it starts from %s, which did not come to its snapshot: %s", starts[i].path, o.Message)
		for _, user := range users[starts[i]] {
			if err := r.settle(user, o.Result); err != nil {
				return err
			}
		}
		return nil
	}
	return farm.Run(ctx, r.farm, plan)
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

func (r *run) enough() bool { return r.FailFast && r.failed > 0 }

// settle takes a test's result, and returns [farm.ErrEnough] if no more are wanted.
func (r *run) settle(index int, result report.Result) error {
	r.enter(index, result)
	if r.done++; result.Verdict.Bad() {
		r.failed++
	}
	entered := &r.suite.Results[index]
	if entered.WriteText(r.Output, r.Verbose); !result.Verdict.Bad() {
		entered.Console, entered.Log = "", ""
	}
	if r.enough() {
		return farm.ErrEnough
	}
	return nil
}

func (r *run) enter(index int, result report.Result) {
	it := r.items[index]
	result.Name, result.File, result.Description = it.name, report.Printable(it.path), report.Printable(it.description)
	result.Message, result.Log = shorten(report.Printable(result.Message)), shorten(result.Log)
	for i, finding := range result.Findings {
		finding = shorten(report.Printable(finding))
		repeats := strings.NewReplacer("riser: warning: "+finding+"\n", "", "riser: error: "+finding+"\n", "")
		result.Findings[i], result.Log = finding, repeats.Replace(result.Log)
	}
	if result.Verdict.Bad() && it.invalid == nil {
		result.Repeat = report.Printable(r.repeat(it))
	}
	r.suite.Results[index] = result
}

// repeat returns the command that runs one test as this run did.
func (r *run) repeat(it *item) string {
	words := []string{"riser", "test", it.path}
	if strings.HasPrefix(it.path, "-") {
		words[2] = "./" + it.path
	}
	if label := it.label(); label != "" {
		words = append(words, "--filter", ":"+regexp.QuoteMeta(label)+"$")
	}
	if r.Timeout != 0 {
		words = append(words, "--timeout", strings.ReplaceAll(r.Timeout.String(), " ", ""))
	}
	for _, flag := range [][]string{{"--engine", r.Engine}, {"--clock", r.Clock}} {
		if flag[1] != "" {
			words = append(words, flag...)
		}
	}
	return farm.Quote(words...)
}

func (r *run) conclude() {
	for _, i := range r.open() {
		r.enter(i, report.Result{Verdict: report.Skipped, Message: "the run ended before it"})
	}
	r.suite.Wall = time.Since(r.suite.Start)
	if len(r.items) == 0 {
		fmt.Fprintln(r.Log, "riser: there are fewer tests than shards, and this one has none")
	}
	fmt.Fprintf(r.Output, "%s: %s, in %.1f s\n", count(len(r.items), "test"), r.suite.Tally(), r.suite.Wall.Seconds())
}

var statuses = map[report.Verdict]int{report.Failed: machine.Failed, report.Invalid: machine.BadInput, report.Broken: machine.Broken}

func (r *run) verdict() error {
	const shown = 5
	var names []string
	status := 0
	for i := range r.suite.Results {
		if result := &r.suite.Results[i]; result.Verdict.Bad() {
			status, names = max(status, statuses[result.Verdict]), append(names, result.Name)
		}
	}
	if status == 0 {
		return nil
	}
	if len(names) > shown {
		names = append(names[:shown], fmt.Sprint("and ", len(names)-shown, " more"))
	}
	return &machine.Error{Status: status, Err: fmt.Errorf("%s did not pass: %s", count(r.failed, "test"), strings.Join(names, ", "))}
}

// A reportFile is created before the tests run, so that a wrong path does not cost them all.
type reportFile struct {
	*outfile.File
	write func(io.Writer) error
}

type reportFiles []reportFile

func (r *run) createReports() (files reportFiles, err error) {
	paths := []string{r.JUnit, r.JSON, r.Report}
	err = outfile.Check([]outfile.Output{
		{Flag: "junit", Path: r.JUnit}, {Flag: "json", Path: r.JSON}, {Flag: "report", Path: r.Report},
		{Flag: "wave", Path: r.Wave}, {Flag: "trace", Path: r.Trace},
	}, r.Paths)
	if err != nil {
		return nil, err
	}
	if r.Keep != "" {
		if err := os.MkdirAll(r.Keep, 0o777); err != nil {
			return nil, fmt.Errorf("cannot keep results in %s: %w", r.Keep, errors.Unwrap(err))
		}
	}
	for i, write := range []func(io.Writer) error{r.suite.WriteJUnit, r.suite.WriteJSON, r.suite.WriteHTML} {
		if paths[i] == "" {
			continue
		}
		file, err := createWithFolder(paths[i])
		if err != nil {
			return files, err
		}
		files = append(files, reportFile{file, write})
	}
	return files, nil
}

func (files reportFiles) commit() (first error) {
	for _, file := range files {
		err := file.write(file)
		if err == nil {
			err = file.Commit()
		}
		first = cmp.Or(first, err)
	}
	return first
}

func (files reportFiles) discard() {
	for _, file := range files {
		file.Discard()
	}
}
