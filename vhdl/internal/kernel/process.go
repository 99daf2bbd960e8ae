package kernel

import (
	"cmp"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/source"
)

// Process is a process of the design, or one that the kernel makes up.
type Process struct {
	Region Region
	Label  string
	Span   source.Span
	Scope  *lower.Scope

	// Body builds one run, as [lower.Scope.Process] does.
	Body func(b *ir.Builder, signals lower.Signals) error

	// Waits says that Body has wait statements. If not, it runs on Sensitivity.
	Waits       bool
	Sensitivity []lower.Trigger

	// Clocked, if not nil, is the part of Sensitivity on which a run can do more
	// than repeat the assignments of the run before.
	Clocked []lower.Trigger

	Drives    []lower.Part
	Postponed bool

	// Stateless says that Body does nothing but assign signals, and keeps nothing
	// from one run to the next.
	Stateless bool

	// Closed says that a run always starts at the same place, and depends only on
	// signals, constants and the variables of Scope.
	Closed bool

	// An immediate process runs while signals are updated, and its assignments
	// take effect in the same cycle.
	immediate bool
	onEvent   bool // an immediate one ignores activity that is no event
	onActive  bool // an immediate one needs all activity
	upward    bool // it is the link that reads the driving value of a port

	copies *[2]part // of a link that converts nothing: from and to

	findings

	index   int
	fn      *ir.Func
	flags   *flags
	flag    int
	timer   *timer
	waiting int64 // the cell that holds the index in waits, if there are several
	expired int64 // the cell that says whether the timeout has passed
	cluster *cluster
	meter   *meter
	unit    *unit
	visit   visitState
}

// findings are what the survey learns of a process.
type findings struct {
	drivers []*driver // sorted
	waits   [][]trigger
	reads   []part
	probes  []probe
	forces  []force

	timeouts    bool // some wait has a timeout
	mixedWaits  bool // some wait has both a timeout and triggers
	size        int  // in instructions
	inlineable  bool
	combinatory bool // its outputs are a function of the signals that it is sensitive to
}

// A trigger is a member of a sensitivity set.
type trigger struct {
	part
	edge lower.Edge
}

// triggersOf returns a sensitivity set in a form that can be compared.
func triggersOf(list []lower.Trigger) []trigger {
	triggers := make([]trigger, 0, len(list))
	for _, t := range list {
		at, exact := extent(t.Place)
		if !exact {
			t.Edge = lower.AnyEdge
		}
		if !at.empty() {
			triggers = append(triggers, trigger{at, t.Edge})
		}
	}
	slices.SortFunc(triggers, func(s, t trigger) int {
		return cmp.Or(compareParts(s.part, t.part), cmp.Compare(s.edge, t.edge))
	})
	return slices.Compact(triggers)
}

func (p *Process) waitIndex(triggers []trigger) int {
	return slices.IndexFunc(p.waits, func(w []trigger) bool { return slices.Equal(w, triggers) })
}

// Add adds a process. Processes first run in about the order in which they are added.
func (k *Kernel) Add(p *Process) {
	p.index, k.processes = len(k.processes), append(k.processes, p)
}

// Name returns the path of the process.
func (p *Process) Name() string { return join(p.Region, p.Label) }

// driverAt returns the driver that holds the start of a part.
func (p *Process) driverAt(at part) *driver {
	i, _ := slices.BinarySearchFunc(p.drivers, at, func(d *driver, at part) int {
		return cmp.Or(cmp.Compare(d.signal.id, at.signal.id), cmp.Compare(d.hi, at.lo+1))
	})
	if i == len(p.drivers) || p.drivers[i].signal != at.signal || p.drivers[i].lo > at.lo {
		return nil
	}
	return p.drivers[i]
}

// storeOf returns the store from which the process reads a signal.
func (p *Process) storeOf(s *Signal) *store {
	if p.upward {
		return s.store
	}
	return s.readStore()
}

// A driver is the drivers that one process has for adjacent scalars of a signal.
type driver struct {
	part
	process *Process // nil for an External
	name    string   // of an External, or once it has been asked for
	driven  []span   // of part, what the language says that it drives
	sites   []site

	timed  bool // transactions wait for a timer
	queued bool // and there may be more than one

	batched bool // its unit has it updated after every run

	// Adding an offset in the signal to plane gives the address of the driving
	// value. For a guarded signal, the same in off gives a byte that is 1 if the driver is off.
	plane, off int64

	timer   *timer
	pending int64 // the value in the slot, or the queue
	log     int64 // the list of spans that were written, for a large array
}

// A site is the target of an assignment.
type site struct {
	part
	exact         bool
	length        int64 // 0 if it is not known
	timed, queued bool
}

// inStore returns the span of a part within its store.
func (p part) inStore() span { return p.shift(p.signal.base) }
