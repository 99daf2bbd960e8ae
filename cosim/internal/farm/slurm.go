package farm

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/riser-sim/riser/internal/outfile"
)

const (
	defaultTasks = 64

	// maxTasks fits Slurm's default MaxArraySize.
	maxTasks = 1000

	// arrayJobs is how many jobs the tasks of one array share.
	arrayJobs = 20_000

	// The controller serves a whole cluster, so it is asked less often as time passes.
	firstQuery, slowestQuery = 500 * time.Millisecond, 15 * time.Second

	// silence is how long the controller may fail to answer.
	silence = 5 * time.Minute

	// patience is how long an array may wait before the user is told why.
	patience = 20 * time.Second
)

// TaskCommand is the command line, up to a folder, with which a task of an array calls [Task].
var TaskCommand = []string{"job", "slurm"}

func findSlurm() error {
	for _, tool := range []string{"sbatch", "squeue", "scancel"} {
		if _, err := exec.LookPath(tool); err != nil {
			return fmt.Errorf("--executor slurm needs Slurm's %s, which is not on the PATH", tool)
		}
	}
	return nil
}

// slurm runs one of Slurm's commands. Ctrl-C must not stop it: an array would be submitted and forgotten.
func slurm(tool string, args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	defer cancel()
	var complaint bytes.Buffer
	cmd := exec.CommandContext(ctx, tool, args...)
	cmd.Stderr, cmd.SysProcAttr = &complaint, ownGroup()

	// Variables such as SQUEUE_STATES would hide tasks.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool {
		return strings.HasPrefix(v, "SQUEUE_") || strings.HasPrefix(v, "SCANCEL_")
	})
	output, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s failed: %s", tool, cmp.Or(strings.TrimSpace(complaint.String()), err.Error()))
	}
	return string(output), nil
}

// selectArrays returns the options that pick the arrays of one farm.
func selectArrays(folder string) []string {
	return []string{"--name=" + arrayName(folder), "--user=" + strconv.Itoa(os.Getuid())}
}

func arrayName(folder string) string { return strings.TrimPrefix(filepath.Base(folder), ".") }

func cancelArrays(folder string) error {
	_, err := slurm("scancel", selectArrays(folder)...)
	return err
}

// A posted job is in a task's list.
type posted struct {
	index, number int
	folder        string
}

// An array is a Slurm job array. Each task runs its list in order, so only the first of each is watched.
type array struct {
	id, folder string
	tasks      [][]posted
}

// A cluster is one run of a batch on Slurm.
type cluster struct {
	*Farm
	batch
	arrays []*array
	lost   []posted // and not yet submitted again
}

func (f *Farm) runOnSlurm(ctx context.Context, b batch) (err error) {
	c := &cluster{Farm: f, batch: b}
	defer func() {
		if err != nil {
			c.cancel()
		}
	}()
	next, stop := iter.Pull(b.indexes)
	defer stop()
	for ctx.Err() == nil {
		var jobs []posted
		for len(jobs) < arrayJobs {
			index, ok := next()
			if !ok {
				break
			}
			jobs = append(jobs, posted{index: index, number: 1})
		}
		if len(jobs) == 0 {
			return nil
		}
		if err := c.submit(jobs, c.width()); err != nil {
			return err
		}
		if err := c.await(ctx); err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (c *cluster) width() int { return min(cmp.Or(int(c.settings.Jobs), defaultTasks), maxTasks) }

func (c *cluster) submit(jobs []posted, width int) error {
	a := &array{folder: c.newPath(), tasks: make([][]posted, min(len(jobs), width))}
	if err := os.Mkdir(a.folder, 0o777); err != nil {
		return err
	}
	for task := range a.tasks {
		list, err := outfile.Create(listPath(a.folder, strconv.Itoa(task)))
		if err != nil {
			return err
		}
		for i := task; i < len(jobs); i += len(a.tasks) {
			order := c.order(c.job(jobs[i].index))
			jobs[i].folder = string(order.Folder)
			a.tasks[task] = append(a.tasks[task], jobs[i])
			_ = json.NewEncoder(list).Encode(order) // Commit returns the error
		}
		if err := list.Commit(); err != nil {
			return err
		}
	}
	here, err := os.Getwd()
	if err != nil {
		return err
	}
	script := filepath.Join(a.folder, "task.sh")
	command := Quote(slices.Concat([]string{c.settings.Program}, TaskCommand, []string{a.folder})...)
	text := fmt.Sprintf("#!/bin/sh\nexec >%s/\"$SLURM_ARRAY_TASK_ID\".log 2>&1\ncd %s && exec %s\n", Quote(a.folder), Quote(here), command)
	if err := outfile.WriteFile(script, []byte(text)); err != nil {
		return err
	}
	// Ours come last, and so override the user's.
	output, err := slurm("sbatch", slices.Concat(c.settings.SlurmOptions, []string{
		"--parsable", "--no-requeue", "--output=/dev/null", "--job-name=" + arrayName(c.folder), fmt.Sprintf("--array=0-%d", len(a.tasks)-1), script,
	})...)
	if err != nil {
		return err
	}
	a.id, _, _ = strings.Cut(strings.TrimSpace(output), ";")
	c.arrays = append(c.arrays, a)
	c.notice(fmt.Sprintf("submitted Slurm job array %s (jobs: %d, tasks: %d)", a.id, len(jobs), len(a.tasks)))
	return nil
}

// await returns when every job that was submitted has been judged.
func (c *cluster) await(ctx context.Context) error {
	start, explained := time.Now(), false
	asked, answered := start, start
	for len(c.arrays) > 0 {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(tickPeriod):
			c.tick()
		}
		// The queue is read before the files, so a task that has left it has written all that it will.
		var queue map[string]string
		if time.Since(asked) >= min(firstQuery+time.Since(start)/20, slowestQuery) {
			var err error
			if queue, err = c.queue(); err == nil {
				answered = time.Now()
			} else if time.Since(answered) > silence {
				return err
			}
			asked = time.Now()
		}
		if reason := waitingFor(queue); reason != "" && !explained && time.Since(start) > patience {
			explained = true
			c.notice("Slurm is running none of the tasks; its reason is " + reason)
		}
		if err := c.collect(queue); err != nil {
			return err
		}
	}
	return nil
}

// queue returns the state and reason of each task that Slurm has yet to finish, by a name such as "12_3".
func (c *cluster) queue() (map[string]string, error) {
	output, err := slurm("squeue", append(selectArrays(c.folder), "--noheader", "--array", "--all", "--format=%F_%K %T %r")...)
	if err != nil {
		return nil, err
	}
	queue := map[string]string{}
	for line := range strings.Lines(output) {
		name, state, _ := strings.Cut(strings.TrimSpace(line), " ")
		queue[name] = state
	}
	return queue, nil
}

// waitingFor returns a reason if all tasks are pending.
func waitingFor(queue map[string]string) (reason string) {
	for _, state := range queue {
		why, pending := strings.CutPrefix(state, "PENDING ")
		if !pending {
			return ""
		}
		reason = max(reason, why)
	}
	return reason
}

// collect judges the jobs that have ended. If the queue is known, it submits again what vanished tasks left undone.
func (c *cluster) collect(queue map[string]string) error {
	vanished := 0
	for _, a := range c.arrays {
		for task := range a.tasks {
			if err := c.harvest(&a.tasks[task]); err != nil {
				return err
			}
			name := fmt.Sprintf("%s_%d", a.id, task)
			if _, queued := queue[name]; queue == nil || queued || len(a.tasks[task]) == 0 {
				continue
			}
			left := a.tasks[task]
			a.tasks[task], c.lost = nil, append(c.lost, left[1:]...)
			vanished++
			if err := c.lose(left[0], fmt.Sprintf("Slurm's task %s ended before it%s", name, lastWords(a.folder, task))); err != nil {
				return err
			}
		}
	}
	c.arrays = slices.DeleteFunc(c.arrays, func(a *array) bool {
		return !slices.ContainsFunc(a.tasks, func(list []posted) bool { return len(list) > 0 })
	})
	if lost := c.lost; len(lost) > 0 {
		c.lost = nil
		return c.submit(lost, max(vanished, 1))
	}
	return nil
}

func (c *cluster) harvest(list *[]posted) error {
	for ; len(*list) > 0; *list = (*list)[1:] {
		job := (*list)[0]
		exit, ok := readExit(job.folder)
		var err error
		switch {
		case !ok:
			return nil
		case exit.Lost != "":
			err = c.lose(job, exit.Lost)
		default:
			err = c.ended(job.index, exit)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// lose puts a job up for another attempt, if it has one left.
func (c *cluster) lose(job posted, reason string) error {
	if job.number < attempts {
		c.notice("a job was lost, and is run again: " + reason)
		c.lost = append(c.lost, posted{index: job.index, number: job.number + 1})
		return nil
	}
	if _, err := os.Stat(job.folder); errors.Is(err, os.ErrNotExist) {
		return fmt.Errorf("no job starts on Slurm: %s; every node must see %s and %s", reason, c.settings.Program, c.folder)
	}
	return c.ended(job.index, Exit{Status: -1, Lost: reason, Folder: job.folder})
}

func lastWords(folder string, task int) string {
	log, _ := os.ReadFile(filepath.Join(folder, strconv.Itoa(task)+".log"))
	if log = bytes.TrimSpace(log); len(log) == 0 {
		return ""
	}
	return fmt.Sprintf(" (%s)", log[bytes.LastIndexByte(log, '\n')+1:])
}

// cancel ends the arrays, and gives their tasks a moment to stop writing in the folder.
func (c *cluster) cancel() {
	if err := cancelArrays(c.folder); err != nil {
		c.notice(fmt.Sprintf("cancel the jobs named %s yourself: %v", arrayName(c.folder), err))
		return
	}
	for end := time.Now().Add(grace + time.Second); time.Now().Before(end); time.Sleep(tickPeriod) {
		if queue, _ := c.queue(); len(queue) == 0 {
			return
		}
	}
}
