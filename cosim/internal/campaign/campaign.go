// Package campaign injects many seeded faults, one a run, from one snapshot, and
// sorts the outcomes.
//
// It first runs the machine with no fault, for the snapshot and for what a good
// run prints. Each fault (draw.go) then depends on the seed and its number alone,
// and is a "riser run" on the farm, which outcome.go compares with the good run.
package campaign

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"time"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim/internal/farm"
	"github.com/riser-sim/riser/cosim/internal/machine"
	"github.com/riser-sim/riser/cosim/internal/snapshot"
	"github.com/riser-sim/riser/internal/outfile"
)

const (
	defaultFaults = 100
	maxFaults     = 10_000_000

	leastPatience      = bus.Millisecond
	defaultWallTimeout = 10 * 60 * bus.Second

	snapshotFile, summaryFile = "start.snapshot", "summary.json"
)

// Options describe a campaign: the run that it disturbs, the faults and where they run.
type Options struct {
	Plan
	farm.Settings
	machine.Options

	// Arguments make "riser run" do the run of Options, in this folder and environment.
	Arguments []string

	// Output receives the results. Done, if set, is called several times a second.
	Output io.Writer
	Done   func(done, total int)
}

// A Plan is the part of the options that only a campaign has.
type Plan struct {
	Number      *uint     `key:"faults" arg:"N" help:"inject this many faults, one a run (default 100)"`
	Seed        uint64    `key:"seed" arg:"N" help:"choose other faults (default 0)"`
	Kinds       []string  `key:"kind,kinds" of:"signal-flip,signal-stuck,register-flip,register-stuck,memory-flip,memory-stuck,pci,interrupt,sector" arg:"KIND" help:"signal-flip, signal-stuck (the defaults), register-flip, register-stuck, memory-flip, memory-stuck, pci, interrupt or sector (repeatable)"`
	Signals     []string  `key:"signal,signals" arg:"PATTERN" help:"hit these signals or instances; * is any text (default: the cards; repeatable)"`
	Registers   []string  `key:"register,registers" arg:"TEXT" help:"hit this register (default: eax to edi; repeatable)"`
	MemoryStart *uint64   `key:"memory-start" arg:"N" help:"hit RAM from this address on (default 0x100000)"`
	MemoryEnd   uint64    `key:"memory-end" arg:"N" help:"and below this one (default: 1 MiB further)"`
	Start       bus.Time  `key:"start" arg:"TIME" help:"take the snapshot here, and inject no fault sooner"`
	End         bus.Time  `key:"end" arg:"TIME" help:"inject no fault later (default: the end of the good run)"`
	Patience    bus.Time  `key:"patience" arg:"TIME" help:"a run hangs if it outlasts the good one by this much (default: as long again, or 1ms)"`
	WallTimeout *bus.Time `key:"wall-timeout" arg:"TIME" help:"or if it takes this much host time (default 10min)"`

	Results string     `key:"results" output:"" as:"path" arg:"FILE" help:"write every fault, its outcome and its command as CSV"`
	FailOn  []string   `key:"fail-on" of:"masked,detected,wrong-output,hang,crash" arg:"OUTCOME" help:"exit with status 1 if a fault ends so: masked, detected, wrong-output, hang or crash (repeatable)"`
	Shard   farm.Shard `key:"shard" arg:"I/N" help:"run only every Nth fault, from the Ith"`
	Journal string     `key:"journal" output:"" as:"path" arg:"FILE" help:"keep outcomes here, for an interrupted campaign to resume (default: a hidden file in the working folder)"`
}

type campaign struct {
	Options
	count    int
	targets  targets
	timeout  bus.Time
	console  [sha256.Size]byte // of the good run, from the snapshot on
	inputs   string
	outcomes []outcome // by fault; zero until it is known
	done     int
}

// Run runs a campaign. Its error is nil, that of ctx or a [*machine.Error].
func Run(ctx context.Context, options Options) error {
	c := &campaign{Options: options}
	c.count = int(min(*cmp.Or(c.Number, new(uint(defaultFaults))), maxFaults+1))
	c.Output, c.Log = cmp.Or(c.Output, io.Discard), cmp.Or(c.Log, io.Discard)
	err := c.run(ctx)
	if _, classified := errors.AsType[*machine.Error](err); classified || err == nil || ctx.Err() != nil {
		return err
	}
	return &machine.Error{Status: machine.BadInput, Err: err}
}

func (c *campaign) run(ctx context.Context) (err error) {
	switch {
	case c.count == 0 || c.count > maxFaults:
		return fmt.Errorf("a campaign has 1 to %d faults", maxFaults)
	case c.WriteDisk:
		return errors.New("a campaign leaves its disk's image as it is, so --write-disk does not apply")
	}
	var results *outfile.File
	if c.Results != "" {
		if results, err = outfile.Create(c.Results); err != nil {
			return err
		}
		defer results.Discard()
	}
	f, err := farm.Open(c.Settings)
	if err != nil {
		return err
	}
	defer f.Close()
	if err := c.prepare(ctx, filepath.Join(f.Folder(), snapshotFile)); err != nil {
		return err
	}
	c.outcomes = make([]outcome, c.count)
	err = farm.Run(ctx, f, farm.Plan[verdict]{
		Count: c.count, Shard: c.Shard, Job: c.job, Judge: c.judge, Done: c.take, Tick: c.tick,
		Journal: cmp.Or(c.Journal, fmt.Sprintf(".riser-campaign-%.4x.journal", sha256.Sum256(fmt.Append(nil, c.Arguments, c.Seed, c.Shard)))),
		Notice:  func(message string) { fmt.Fprintln(c.Log, "riser:", message) },
	})
	if ctx.Err() != nil {
		fmt.Fprintf(c.Log, "riser: %d faults are done; the same command goes on from there\n", c.done)
	}
	if err != nil {
		return err
	}
	return c.conclude(results)
}

// prepare does the good run twice: up to the snapshot and on, and then from it, as the faulty runs go.
func (c *campaign) prepare(ctx context.Context, path string) error {
	options := c.Options.Options
	options.NoFiles, options.Summary, options.Console = true, "", nil
	m, err := machine.Open(ctx, options)
	if err != nil {
		return err
	}
	refusal := c.targets.choose(c.Plan, m)
	if refusal != nil {
		m.Abandon()
		return refusal
	}
	m.SaveAt(max(c.Start, m.Now()), path)
	whole, err := m.Run(ctx)
	if whole != nil && whole.Time < c.Start && whole.Result != "failed" && ctx.Err() == nil {
		return fmt.Errorf("the run with no fault ends at %v, before --start", whole.Time)
	} else if err != nil {
		return fmt.Errorf("a campaign needs a run that passes with no fault: %w", err)
	}
	console := sha256.New()
	options.Restore, options.Console, options.Log = path, console, nil
	rest, err := machine.Run(ctx, options)
	if err != nil {
		return fmt.Errorf("the run with no fault fails when it is restored: %w", err)
	}
	if rest.Digest != whole.Digest {
		return errors.New("the run with no fault goes otherwise when it is restored: does each plugin save all of its state?")
	}
	file, err := snapshot.Open(path)
	if err != nil {
		return err
	}
	if c.Start, c.End = file.Time, min(cmp.Or(c.End, bus.Never), whole.Time); c.End < c.Start+2*bus.Nanosecond {
		err = fmt.Errorf("no time is left for faults between the snapshot, at %v, and %v", c.Start, c.End)
	}
	c.timeout = whole.Time + min(cmp.Or(c.Patience, max(whole.Time-c.Start, leastPatience)), bus.Never-whole.Time)
	c.console, c.inputs = [sha256.Size]byte(console.Sum(nil)), fmt.Sprint(whole.Digest, file.Sources, file.System, file.Version, file.Files)
	return cmp.Or(err, file.Close())
}

// arguments are those of the run that has a fault.
func (c *campaign) arguments(index int) []string {
	return slices.Concat([]string{"run"}, c.Arguments, []string{"--timeout", compact(c.timeout), "--inject", c.fault(index).String()})
}

func (c *campaign) job(index int) farm.Job {
	return farm.Job{
		Args:   append(c.arguments(index), "--restore", farm.Shared+"/"+snapshotFile, "--no-files", "--summary", farm.Own+"/"+summaryFile),
		Limit:  time.Duration(*cmp.Or(c.WallTimeout, new(defaultWallTimeout)) / bus.Nanosecond),
		Inputs: c.inputs,
	}
}

func (c *campaign) take(index int, v verdict) error {
	if v.Problem != "" {
		return &machine.Error{Status: v.Status, Err: fmt.Errorf("fault %d could not be run: %s\n  %s", index+1, v.Problem, c.command(index))}
	}
	c.outcomes[index] = v.Outcome
	c.done++
	return nil
}

func (c *campaign) tick() {
	if c.Done != nil {
		c.Done(c.done, c.Shard.Size(c.count))
	}
}
