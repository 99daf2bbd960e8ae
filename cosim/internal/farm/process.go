package farm

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"
)

// grace is how long a job has to complete its files once it is told to stop.
const grace = 3 * time.Second

// An order is a job that is ready to run on any host. Its words are bytes, since
// JSON would alter a file's name that is not UTF-8.
type order struct {
	Command [][]byte
	Folder  []byte
	Limit   time.Duration
}

func (f *Farm) order(job Job) order {
	folder := f.newPath()
	o := order{Command: [][]byte{[]byte(f.settings.Program)}, Folder: []byte(folder), Limit: job.Limit}
	for _, word := range job.Args {
		o.Command = append(o.Command, []byte(strings.ReplaceAll(strings.ReplaceAll(word, Own, folder), Shared, f.folder)))
	}
	return o
}

// execute runs the job, and ends whatever it started.
func (o order) execute(ctx context.Context) Exit {
	exit := Exit{Status: -1, Folder: string(o.Folder)}
	limited := ctx
	if o.Limit > 0 {
		var cancel context.CancelFunc
		limited, cancel = context.WithTimeout(ctx, o.Limit)
		defer cancel()
	}
	start := time.Now()
	state, err := o.wait(limited, exit)
	if exit.Wall = time.Since(start); state != nil {
		exit.Status = state.ExitCode()
	}
	switch {
	case ctx.Err() != nil:
		exit.Lost = "it was cancelled"
	case limited.Err() != nil && err != nil:
		exit.TimedOut = true
	case state == nil:
		exit.Lost = fmt.Sprintf("it could not start: %v", err)
	case stoppedFromOutside(state):
		exit.Lost = fmt.Sprintf("it was stopped from outside (%v)", state)
	}
	return exit
}

func (o order) wait(ctx context.Context, exit Exit) (*os.ProcessState, error) {
	if err := os.Mkdir(exit.Folder, 0o777); err != nil {
		return nil, err
	}
	var outputs []*os.File
	for _, path := range []string{exit.Stdout(), exit.Stderr()} {
		file, err := os.Create(path)
		if err != nil {
			return nil, err
		}
		defer func() { _ = file.Close() }()
		outputs = append(outputs, file)
	}
	var words []string
	for _, word := range o.Command {
		words = append(words, string(word))
	}
	cmd := exec.CommandContext(ctx, words[0], words[1:]...)
	cmd.Stdout, cmd.Stderr, cmd.SysProcAttr, cmd.WaitDelay = outputs[0], outputs[1], ownGroup(), grace
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }

	// Linux signals the child when the thread that started it ends.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	err := cmd.Run()
	if cmd.Process != nil {
		killGroup(cmd.Process)
	}
	return cmd.ProcessState, err
}

// stoppedFromOutside tells an operator, a scheduler or a lack of memory from a
// crash. riser exits with 128 and the number of a signal that it caught.
func stoppedFromOutside(state *os.ProcessState) bool {
	signal := syscall.Signal(state.ExitCode() - 128)
	if status, ok := state.Sys().(syscall.WaitStatus); ok && status.Signaled() {
		signal = status.Signal()
	}
	return slices.Contains([]syscall.Signal{syscall.SIGKILL, syscall.SIGTERM, syscall.SIGINT, syscall.SIGHUP}, signal)
}
