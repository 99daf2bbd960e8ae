// Package farm runs many jobs, each a riser command line in a process of its
// own, on this host or as a Slurm job array.
//
// A [Farm] owns a folder that every job can reach. [Run] takes a [Plan], which
// makes jobs as they are needed and reduces each one's files to an outcome, so
// that neither memory nor disk grows with their number. Outcomes go to a journal,
// from which an interrupted run resumes. A job that is lost is run again.
package farm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

const (
	folderPrefix = ".riser-farm-"

	// attempts is how often a job is started before it counts as lost for good.
	attempts = 3

	maxJobs    = 4096
	tickPeriod = 200 * time.Millisecond
)

// Settings say where jobs run. Embed them in a command's settings.
type Settings struct {
	Jobs         uint     `key:"jobs" short:"j" arg:"N" help:"run this many at once (default: one for each core, or 64 on Slurm)"`
	Executor     string   `key:"executor" of:"local,slurm" help:"run on this host or as a Slurm job array (default local)"`
	SlurmOptions []string `key:"slurm-option,slurm-options" arg:"OPTION" help:"pass an option to sbatch, as in --slurm-option=--partition=long (repeatable)"`
	WorkDir      string   `key:"work-dir" as:"path" arg:"DIR" help:"keep the jobs' files below this folder (default: a temporary one, or for Slurm the working folder)"`

	// Program is the riser command. The default is the one on the PATH.
	Program string
}

// A Shard is every Nth job, from the Ith. The zero value is all jobs.
type Shard struct{ i, n int }

// UnmarshalText reads "I/N", in which I counts from 1.
func (s *Shard) UnmarshalText(text []byte) error {
	first, second, _ := strings.Cut(string(text), "/")
	i, _ := strconv.Atoi(strings.TrimSpace(first))
	n, err := strconv.Atoi(strings.TrimSpace(second))
	if err != nil || i < 1 || i > n {
		return fmt.Errorf("%q is not a shard: give I/N with I from 1 to N, as in 2/4", text)
	}
	*s = Shard{i, n}
	return nil
}

// Has reports whether the job of an index, which counts from 0, is in the shard.
func (s Shard) Has(index int) bool { return s.n == 0 || index%s.n == s.i-1 }

// Size returns how many of some jobs are in the shard.
func (s Shard) Size(count int) int {
	if s.n == 0 {
		return count
	}
	return count/s.n + min(max(count%s.n-s.i+1, 0), 1)
}

// In a job's arguments, these stand for folders. No real argument can hold them.
const (
	Own    = "\x00own"    // the job's own, which starts empty but for its output
	Shared = "\x00shared" // the farm's, as [Farm.Folder] gives it
)

// A Job is a command line. It runs in the present working folder and environment.
type Job struct {
	Args  []string      `json:"args"`  // after the program's name
	Limit time.Duration `json:"limit"` // in wall time; 0 for none

	// Inputs is any text that changes when the job's files do. The journal's
	// outcome stands only for a job that is the same in every field.
	Inputs string `json:"inputs"`
}

// An Exit is how a job ended.
type Exit struct {
	Status   int           `json:"status"`    // -1 if a signal ended it, or it never ran
	TimedOut bool          `json:"timed_out"` // it was stopped at its limit, by SIGTERM and then SIGKILL
	Lost     string        `json:"lost"`      // if it is not empty, why no attempt came to an end
	Wall     time.Duration `json:"wall"`

	// Folder is the job's [Own]. It is removed once the job is judged.
	Folder string `json:"-"`
}

// Stdout is the path of the job's standard output.
func (e Exit) Stdout() string { return filepath.Join(e.Folder, "stdout") }

// Stderr is the path of the job's standard error.
func (e Exit) Stderr() string { return filepath.Join(e.Folder, "stderr") }

// ErrEnough, from [Plan.Done], cancels the other jobs and ends the run with no error.
var ErrEnough = errors.New("no more jobs are wanted")

// A Plan is some jobs and what to make of them. Its functions are all called on
// the goroutine of [Run]. T must survive encoding as JSON.
type Plan[T any] struct {
	Count int
	Shard Shard

	// Job makes the job of an index from 0 to Count-1, the same one whenever it is asked.
	Job func(index int) Job

	// Judge reads what a job left.
	Judge func(index int, exit Exit) T

	// Done takes each outcome once, in any order, first those of the journal.
	Done func(index int, outcome T) error

	// Journal, if set, is a file that keeps outcomes until the run is complete.
	Journal string

	// Tick, if set, is called several times a second, and Notice for what a user should know.
	Tick   func()
	Notice func(message string)
}

// A Farm is a place to run jobs.
type Farm struct {
	settings Settings
	folder   string
	serial   int // of the last folder that was made in it
}

// Open makes the farm's folder. The caller must call Close.
func Open(settings Settings) (*Farm, error) {
	if settings.Jobs > maxJobs {
		return nil, fmt.Errorf("--jobs is %d at most", maxJobs)
	}
	program, err := exec.LookPath(cmp.Or(settings.Program, "riser"))
	if err == nil {
		settings.Program, err = filepath.Abs(program)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot find the riser command to run jobs with: %w", err)
	}
	parent := cmp.Or(settings.WorkDir, os.TempDir())
	if settings.Executor == "slurm" {
		if err := findSlurm(); err != nil {
			return nil, err
		}
		parent = cmp.Or(settings.WorkDir, ".")
	}
	folder, err := makeFolder(parent)
	if err != nil {
		return nil, fmt.Errorf("cannot make a folder for the jobs; choose another place with --work-dir: %w", err)
	}
	return &Farm{settings: settings, folder: folder}, nil
}

func makeFolder(parent string) (string, error) {
	parent, err := filepath.Abs(parent)
	if err == nil {
		err = os.MkdirAll(parent, 0o777)
	}
	if err != nil {
		return "", err
	}
	return os.MkdirTemp(parent, folderPrefix)
}

// Folder returns a folder that all jobs can reach, for files such as a snapshot. Numbers are taken as names in it.
func (f *Farm) Folder() string { return f.folder }

// Close removes the folder.
func (f *Farm) Close() { _ = os.RemoveAll(f.folder) }

func (f *Farm) newPath() string {
	f.serial++
	return filepath.Join(f.folder, strconv.Itoa(f.serial))
}

// A batch is a plan as an executor sees it.
type batch struct {
	indexes iter.Seq[int]
	job     func(index int) Job
	ended   func(index int, exit Exit) error
	tick    func()
	notice  func(message string)
}

// Run runs a plan's jobs. If ctx is cancelled it cancels them, keeps the journal
// and returns the error of ctx. No job outlives it.
func Run[T any](ctx context.Context, f *Farm, plan Plan[T]) error {
	err := run(ctx, f, plan)
	if err != nil && !errors.Is(err, ErrEnough) {
		return err
	}
	if plan.Journal != "" {
		return os.Remove(plan.Journal)
	}
	return nil
}

func run[T any](ctx context.Context, f *Farm, plan Plan[T]) error {
	b := batch{job: plan.Job, tick: plan.Tick, notice: plan.Notice}
	if b.tick == nil {
		b.tick = func() {}
	}
	if b.notice == nil {
		b.notice = func(string) {}
	}
	journal, err := openJournal(f, plan, b.notice)
	if err != nil {
		return err
	}
	defer journal.close()
	b.indexes = func(yield func(int) bool) {
		for index := range plan.Count {
			if plan.Shard.Has(index) && !journal.has(index) && !yield(index) {
				return
			}
		}
	}
	b.ended = func(index int, exit Exit) error {
		outcome := plan.Judge(index, exit)
		_ = os.RemoveAll(exit.Folder)
		if exit.Lost == "" {
			if err := journal.add(index, outcome); err != nil {
				return err
			}
		}
		return plan.Done(index, outcome)
	}
	if f.settings.Executor == "slurm" {
		return f.runOnSlurm(ctx, b)
	}
	return f.runHere(ctx, b)
}
