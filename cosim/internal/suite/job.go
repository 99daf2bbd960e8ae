package suite

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim/internal/farm"
	"github.com/riser-sim/riser/cosim/internal/machine"
	"github.com/riser-sim/riser/cosim/internal/record"
	"github.com/riser-sim/riser/cosim/internal/report"
	"github.com/riser-sim/riser/cosim/internal/snapshot"
	"github.com/riser-sim/riser/cosim/internal/user"
	"github.com/riser-sim/riser/internal/outfile"
)

// A request is what a job is to do with a test file.
type request struct {
	Case          int
	Timeout       int64 // in picoseconds, for a test that has none
	Engine, Clock string
	Wave, Trace   []byte // paths, which need not be UTF-8

	// At most one of these is set.
	Update   bool
	Snapshot bool    // for the tests that start from this file
	Pins     *window // of a run that failed
}

func (q request) job(it *item) farm.Job {
	text, _ := json.Marshal(q) // it has only plain fields
	job := farm.Job{Args: []string{"job", "test", it.path, farm.Own, farm.Shared, string(text)}, Limit: it.limit, Inputs: it.inputs}
	if q.Pins != nil {
		job.Limit *= 2 // waves slow a run
	}
	return job
}

// A job is one run of one test, in a process of its own.
type job struct {
	request
	folder, shared string
	test           *test
	outcome
}

// Job does what "riser job test" is asked by its arguments. The guest's console is the standard output.
func Job(ctx context.Context, args []string) error {
	var j job
	if len(args) != 4 || json.Unmarshal([]byte(args[3]), &j.request) != nil {
		return errors.New(`this command is for "riser test" to call`)
	}
	j.folder, j.shared = args[1], args[2]
	switch err := j.load(args[0]); {
	case err != nil:
		j.invalid(err)
	case j.Pins != nil:
		j.draw(ctx)
	default:
		j.run(ctx)
	}
	data, err := json.Marshal(j.outcome)
	if err == nil {
		err = outfile.WriteFile(filepath.Join(j.folder, outcomeFile), data)
	}
	if err == nil && j.Verdict == "" && ctx.Err() != nil {
		return ctx.Err()
	}
	return err
}

func (j *job) invalid(err error) { j.Verdict, j.Message = report.Invalid, err.Error() }

func (j *job) fail(message string) { j.Verdict, j.Message = report.Failed, message }

// load reads the test, and completes its options. It goes to the test's folder,
// where the files that VHDL and plugins open by themselves then are.
func (j *job) load(path string) error {
	path = anchored(path)
	f, err := readFile(path)
	if err == nil {
		err = os.Chdir(filepath.Dir(path))
	}
	if err != nil {
		return err
	}
	if j.Case >= f.matrix.Len() {
		return fmt.Errorf("%s changed while the tests ran", path)
	}
	t, err := f.test(j.Case)
	if err == nil {
		err = t.inherit()
	}
	if err != nil {
		return err
	}
	j.test = t
	t.prepareOutputs()
	t.Wave, t.Trace = cmp.Or(string(j.Wave), t.Wave), cmp.Or(string(j.Trace), t.Trace)
	t.Engine, t.Clock = cmp.Or(j.Engine, t.Engine), cmp.Or(j.Clock, t.Clock)
	if j.Snapshot {
		t.NoFiles = false
		t.saveAtEnd(filepath.Join(j.shared, snapshotName(path)))
	}
	if t.From != "" {
		t.Restore = filepath.Join(j.shared, snapshotName(t.From))
	}
	// Only "restore" with "timeout" counts from power-on, as those flags do.
	if t.From != "" || t.Timeout == 0 {
		start := startOf(t.Restore)
		t.Timeout = start + min(t.timeout(bus.Time(j.Timeout)), bus.Never-start)
	}
	return nil
}

// startOf returns the time of a snapshot. What is wrong with the file is for the machine to say.
func startOf(path string) bus.Time {
	if path == "" {
		return 0
	}
	file, err := snapshot.Open(path)
	if err != nil {
		return 0
	}
	defer func() { _ = file.Close() }()
	return file.Time
}

func (j *job) consolePath() string { return farm.Exit{Folder: j.folder}.Stdout() }

func (j *job) run(ctx context.Context) {
	t := j.test
	recording, err := j.openRecording()
	if err != nil {
		j.invalid(err)
		return
	}
	defer recording.close()
	var recent history
	t.Console, t.Log = os.Stdout, os.Stderr
	var summary *machine.Summary
	m, err := machine.Open(ctx, t.Options)
	if err == nil {
		m.Watch(func(e record.Event) {
			recent.add(e)
			recording.take(e, &recent)
		})
		summary, err = m.Run(ctx)
	}
	if summary != nil {
		j.summarize(summary)
	}
	end := j.Time()
	if errors.Is(err, context.Canceled) {
		end = min(end, recent.cards.end()+afterwards) // the whole run would again take too long
	} else if j.decide(err); j.Verdict == report.Passed {
		recording.conclude(j)
		if before := recording.before(); before != nil {
			recent, end = *before, min(end, before.end()+afterwards)
		}
	} else {
		j.Message = strings.TrimSpace(j.Message + "\n" + recording.difference())
	}
	if j.Verdict == report.Passed || summary == nil {
		return
	}
	j.Transactions, j.Window = recent.lines(), recent.window(end)
	if t.Strict && len(summary.Findings) > 0 {
		j.Window = windowBefore(min(end, summary.Findings[0].Time+afterwards))
	}
	j.Window.Cut = j.Verdict == ""
}

func (j *job) summarize(summary *machine.Summary) {
	j.Digest, j.Instructions, j.Picoseconds = summary.Digest, summary.Instructions, int64(summary.Time)
	for _, finding := range summary.Findings {
		j.Findings = append(j.Findings, finding.String())
	}
	if data, err := json.MarshalIndent(summary, "", "  "); err == nil {
		_ = outfile.WriteFile(filepath.Join(j.folder, summaryFile), append(data, '\n')) // only --keep wants it
	}
}

// decide compares how a run ended with what its test expects.
func (j *job) decide(result error) {
	t, status := j.test, 0
	if result != nil {
		status = machine.Broken
		if e, ok := errors.AsType[*machine.Error](result); ok {
			status = e.Status
		}
	}
	_, stepFailed := errors.AsType[user.StepError](result)
	switch j.Verdict = report.Passed; {
	case stepFailed:
		j.fail(result.Error())
	case status == 0 && t.Exit != 0:
		j.fail(fmt.Sprintf("the run passed, and the test expects exit status %d", t.Exit))
	case status != int(t.Exit):
		j.Verdict = map[int]report.Verdict{machine.Failed: report.Failed, machine.BadInput: report.Invalid, machine.Broken: report.Broken}[status]
		if j.Message = result.Error(); t.Exit != 0 {
			j.Message += fmt.Sprintf("\nthat is exit status %d, and the test expects %d", status, t.Exit)
		}
	case status != 0 && !strings.Contains(result.Error(), t.Error):
		j.fail(fmt.Sprintf("%v\nthe test expects an error that holds %q", result, t.Error))
	case t.ConsoleFile != "" && !j.Snapshot:
		if difference, err := compareConsoles(t.ConsoleFile, j.consolePath()); err != nil {
			j.invalid(err)
		} else if difference != "" {
			j.fail(difference)
		}
	}
}
