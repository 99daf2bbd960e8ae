package main

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"
)

const runLimit = 10 * time.Minute

// bench is the settings and the files of one run of the benchmarks.
type bench struct {
	ctx                    context.Context
	runs, pairs            int
	shared, riser, scratch string
}

// outcome is what one process printed and took.
type outcome struct {
	stdout, stderr string
	wall, cpu      float64 // in seconds
	memory         float64 // its peak, in MiB
}

func (b *bench) file(name string) string { return filepath.Join(b.scratch, name) }

func (b *bench) build() (err error) {
	if b.riser != "" {
		b.riser, err = filepath.Abs(b.riser)
		return err
	}
	b.riser = b.file("riser")
	_, err = b.run("go", "build", "-o", b.riser, "./cmd/riser")
	return err
}

func (b *bench) run(words ...string) (outcome, error) { return b.runIn("", words...) }

// runIn runs a command in a folder. The outcome is valid even if it fails.
func (b *bench) runIn(folder string, words ...string) (outcome, error) {
	ctx, cancel := context.WithTimeout(b.ctx, runLimit)
	defer cancel()
	var stdout, stderr bytes.Buffer
	command := exec.CommandContext(ctx, words[0], words[1:]...)
	command.Dir, command.Stdout, command.Stderr = folder, &stdout, &stderr
	start := time.Now()
	err := command.Run()
	o := outcome{stdout: stdout.String(), stderr: stderr.String(), wall: time.Since(start).Seconds()}
	if state := command.ProcessState; state != nil {
		o.cpu, o.memory = (state.UserTime() + state.SystemTime()).Seconds(), float64(state.SysUsage().(*syscall.Rusage).Maxrss)/1024
	}
	if err != nil {
		text := strings.TrimSpace(o.stdout + o.stderr)
		err = fmt.Errorf("%s: %w: %s", filepath.Base(words[0]), err, text[max(len(text)-400, 0):])
	}
	return o, err
}

// median runs riser several times, and returns the run of the median wall time.
func (b *bench) median(args ...string) (outcome, error) { return b.medianIn("", args...) }

func (b *bench) medianIn(folder string, args ...string) (outcome, error) {
	outcomes := make([]outcome, b.runs)
	for i := range outcomes {
		var err error
		if outcomes[i], err = b.runIn(folder, append([]string{b.riser}, args...)...); err != nil {
			return outcome{}, err
		}
	}
	slices.SortFunc(outcomes, func(p, q outcome) int { return cmp.Compare(p.wall, q.wall) })
	return outcomes[len(outcomes)/2], nil
}

// speedup makes the row of a comparison with a peer, if both have the same result.
func speedup(peer string, theirs, ours outcome, result func(stdout string) string) (row, error) {
	if want, got := result(theirs.stdout), result(ours.stdout); want != got || want == "" {
		return row{}, fmt.Errorf("%s gives %q, and riser %q", peer, want, got)
	}
	return row{fmt.Sprintf("%s %.1f s", peer, theirs.wall), fmt.Sprintf("%.2f s", ours.wall), fmt.Sprintf("%.1f×", theirs.wall/ours.wall)}, nil
}
