package kernel

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/skip"
)

// A time step may have this many delta cycles, and one more for each process,
// since a change may ripple through them all.
const maxDeltas = 100_000

// runner is the state of the run that is not in the arena.
type runner struct {
	loop    *ir.Func
	skipper *skip.Skipper // nil if every edge is run
	started bool          // the initial values are known

	outdated   bool // the loop lacks waves, faults or profiling that are wanted
	announcing bool // the loop is for profiling

	layout                   uint64
	launchTop, skippedBefore int64
}

// Launched reports whether the code has been made, after which nothing can be attached.
func (k *Kernel) Launched() bool { return k.loop != nil }

// launch makes the code, and prepares the initialization (IEEE 1076-2008, 14.7.5.2).
func (k *Kernel) launch() error {
	if k.loop != nil {
		return k.err
	}
	defer k.compiling()()
	if k.Profile {
		k.module.OnCompile = k.compiling
	}
	for _, s := range k.stores {
		if s.stale {
			s.plan()
		}
	}
	// The last flag of watched calls for the initialization.
	k.watched = newFlags(k.module, "watched", len(k.watchedNets)+1)
	k.recorded = newFlags(k.module, "recorded", 0)
	k.allocate()
	k.schedule()
	k.module.OnEffect = k.rouseRunning
	k.makeLoop()
	k.findLayout()
	k.launchTop, k.outdated = k.arena.Top(), k.outdated || k.Profile
	for _, do := range k.atLaunch {
		do()
	}
	k.dirty.setAll()
	k.watched.setAll()
	k.arena.Store(8, k.deltaLimit, int64(maxDeltas+len(k.processes)))
	return k.err
}

func (k *Kernel) makeLoop() {
	for _, s := range k.stores {
		for _, l := range s.listeners {
			k.findMarks(l)
		}
	}
	k.loop = k.buildLoop()
	if !k.EveryEdge {
		k.skippedBefore = k.Skipped()
		k.skipper = k.newSkipper()
	}
}

// remake builds the loop again, with what is no part of the design's own state.
func (k *Kernel) remake() error {
	defer k.compiling()()
	k.outdated, k.announcing = false, k.Profile
	k.listenForWaves()
	k.attachListeners()
	k.makeLoop()
	return k.err
}

// start is called once the initial values are known.
func (k *Kernel) start() {
	k.started = true
	k.disturb()
	for _, do := range k.atStart {
		do()
	}
	for _, s := range k.stores {
		for _, l := range s.listeners {
			k.forget(l)
		}
	}
	k.arena.Store(8, k.cycle, firstRun)
	k.ready.setAll()
	k.postponed.setAll()
	k.levelized.setAll()
}

// RunUntil runs the time steps up to and including t, and returns the time reached.
func (k *Kernel) RunUntil(t int64) (int64, error) {
	err := k.launch()
	if err == nil && k.outdated {
		err = k.remake()
	}
	if err != nil {
		return k.Time(), err
	}
	t = max(t, k.Time())
	limit := min(t, Never-1)
	if k.Paused() {
		k.arena.Store(8, k.paused, 0)
		k.disturb()
	}
	if k.NextEvent() <= limit {
		status, err := k.advance(limit)
		switch {
		case err != nil:
			return k.Time(), k.Program.Explain(err)
		case status == statusDeltaLoop:
			return k.Time(), k.deltaLoop()
		case status == statusLateDelta:
			return k.Time(), k.lateDelta()
		case status == statusPaused:
			return k.Time(), nil
		}
	}
	if t != Never {
		k.arena.Store(8, k.now, t)
	}
	return k.Time(), nil
}

func (k *Kernel) advance(limit int64) (status int64, err error) {
	if k.Profile {
		k.runningCell().Store(runningKernel)
		defer k.runningCell().Store(runningNothing)
	}
	if k.skipper != nil {
		return k.skipper.Run(limit)
	}
	results, err := k.engine.Call(k.loop, limit, math.MaxInt64)
	if err != nil {
		return 0, err
	}
	return results[1], nil
}

// NextEvent returns a time before which no cycle is due.
func (k *Kernel) NextEvent() int64 {
	if k.loop == nil || !k.dirty.isEmpty() {
		return k.Time()
	}
	return int64(min(uint64(k.arena.Load(8, k.timers.root())), Never))
}

// QuietUntil returns a time before which the design does nothing that Go can see.
func (k *Kernel) QuietUntil() int64 {
	if k.skipper == nil {
		return k.NextEvent()
	}
	return max(k.NextEvent(), k.skipper.QuietUntil())
}

// disturb must follow any change that Go makes to the state.
func (k *Kernel) disturb() {
	if k.skipper != nil {
		k.skipper.Disturb()
	}
}

// Cycles returns the number of simulation cycles so far.
func (k *Kernel) Cycles() int64 { return max(k.arena.Load(8, k.cycle)-firstRun, 0) }

// Skipped returns the time that clock skipping has jumped over.
func (k *Kernel) Skipped() int64 {
	if k.skipper == nil {
		return k.skippedBefore
	}
	return k.skippedBefore + k.skipper.Skipped()
}

// pendingWork returns the atoms that are marked, and the processes whose timers are due.
func (k *Kernel) pendingWork() (atoms []*atom, processes []*Process) {
	k.dirty.each(false, func(i int) { atoms = append(atoms, k.nodes[i].atoms...) })
	for _, t := range k.timers.list {
		if k.arena.Load(8, t.addr) == k.Time() {
			processes = append(processes, t.process)
			atoms = append(atoms, t.process.atoms()...)
		}
	}
	return atoms, processes
}

// deltaLoop runs a few more cycles, one by one, to see which signals keep changing.
func (k *Kernel) deltaLoop() error {
	const cyclesWatched, maxNamed = 64, 8
	count := k.arena.Load(8, k.deltaLimit)
	k.arena.Store(8, k.deltaLimit, 0)
	var changing []*atom
	atoms, processes := k.pendingWork()
	culprit := firstProcess(atoms, processes)
	for range cyclesWatched {
		atoms, _ = k.pendingWork()
		before := make([][]byte, len(atoms))
		for i, a := range atoms {
			before[i] = bytes.Clone(k.bytes(a.store.addr, a.span))
		}
		results, err := k.engine.Call(k.loop, k.Time(), 1)
		for i, a := range atoms {
			if len(changing) <= maxNamed && !bytes.Equal(before[i], k.bytes(a.store.addr, a.span)) && !slices.Contains(changing, a) {
				changing = append(changing, a)
			}
		}
		if err != nil || results[1] != statusDeltaLoop {
			break
		}
	}
	why := "this process keeps resuming with no time passing"
	if len(changing) > 0 {
		culprit, why = firstProcess(changing, []*Process{culprit}), "these signals keep changing: "+atomNames(changing, maxNamed)
	}
	return errorIn(culprit, "zero-delay loop: after %d delta cycles, %s", count, why)
}

func (k *Kernel) lateDelta() error {
	atoms, processes := k.pendingWork()
	return errorIn(firstProcess(atoms, processes), "a postponed process must not cause a delta cycle")
}

func atomNames(atoms []*atom, limit int) string {
	var names []string
	for _, a := range atoms[:min(len(atoms), limit)] {
		names = append(names, a.store.root.nameOf(a.span))
	}
	if len(atoms) > limit {
		names = append(names, "and more")
	}
	return strings.Join(slices.Compact(names), ", ")
}

// firstProcess returns one that drives some of the atoms, or else the first of others, or nil.
func firstProcess(atoms []*atom, others []*Process) *Process {
	for _, a := range atoms {
		for _, d := range a.store.drivers {
			if d.process != nil && d.inStore().overlaps(a.span) {
				return d.process
			}
		}
	}
	return append(others, nil)[0]
}

func errorIn(p *Process, format string, args ...any) error {
	e := &lower.Error{Message: fmt.Sprintf(format, args...)}
	if p != nil {
		e.Span, e.Scope = p.Span, p.Scope
	}
	return e
}
