package kernel

import (
	"context"
	"math"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/lower"
)

// Config says how a kernel works.
type Config struct {
	Resolution    int64 // in femtoseconds
	FloatUndriven bool  // see float
	ZeroRegisters bool  // see zeroRegister
	Profile       bool  // see Sample
	CountEdges    bool  // see Edges
	EveryEdge     bool  // no clock skipping, and no sleeping
	EveryDelta    bool  // no levelizing
}

// Kernel is the signals and processes of one simulation.
type Kernel struct {
	Config
	Program *lower.Program // set before anything is declared

	ctx    context.Context
	module *ir.Module
	arena  *ir.Arena
	engine ir.Engine
	err    error // the first met while building code

	signals   []*Signal
	processes []*Process
	stores    []*store
	listeners map[listenerKey]*listener
	activity  bool // some attribute tells activity from events

	nodes              []*node
	groups, lateGroups []*group
	clusters           []*cluster
	timers             timers
	oscillators        [][]*timer
	sleepers           []*unit
	meters             []*meter

	// The flags of nodes, groups, lateGroups and clusters.
	dirty, ready, postponed, levelized *flags

	// Cells of 8 bytes.
	now, cycle, deltaLimit, paused, recording, running int64

	unswept int64 // a cell that is set while levelized processes must take their delta cycles
	sleeper int64 // a cell that holds the id of the unit that is running

	logicTable *ir.Table
	growList   *ir.Host
	queueState
	outside
	runner

	atLaunch []func() // before the initial values are worked out
	atStart  []func() // after that, and before processes first run
}

// queueState is what is needed to edit queues.
type queueState struct {
	queues    map[int64]*driver
	editQueue *ir.Host
	dropFunc  *ir.Func

	// Buffers.
	editing, keeping []transaction
	encoded          []byte
}

// New returns a kernel without signals.
func New(ctx context.Context, m *ir.Module, engine ir.Engine, config Config) *Kernel {
	k := &Kernel{Config: config, ctx: ctx, module: m, arena: m.Arena, engine: engine}
	k.queues, k.nets = map[int64]*driver{}, map[Net]part{}
	for _, cell := range []*int64{&k.now, &k.cycle, &k.deltaLimit, &k.paused, &k.recording, &k.running, &k.unswept} {
		*cell = k.arena.Alloc(8)
	}
	k.growList = m.Host("grow list", 2, 0, k.hostGrowList)
	k.editQueue = m.Host("edit queue", 3, 0, k.hostEditQueue)
	return k
}

func (k *Kernel) poll() error { return k.ctx.Err() }

func (k *Kernel) fail(err error) {
	if k.err == nil {
		k.err = err
	}
}

func (k *Kernel) load(b *ir.Builder, cell int64) ir.Value { return b.Load(8, ir.Int(cell)) }

// Time returns the simulated time, in steps of the resolution.
func (k *Kernel) Time() int64 { return k.arena.Load(8, k.now) }

// Now builds the simulated time in femtoseconds.
func (k *Kernel) Now(b *ir.Builder) ir.Value { return k.femtoseconds(b, k.load(b, k.now)) }

// femtoseconds converts a time, stopping at TIME'HIGH.
func (k *Kernel) femtoseconds(b *ir.Builder, ticks ir.Value) ir.Value {
	if k.Resolution == 1 {
		return ticks
	}
	return b.Mul(b.Min(ticks, ir.Int(math.MaxInt64/k.Resolution)), ir.Int(k.Resolution))
}

// ticks converts a delay from femtoseconds. One below the resolution is still a delay.
func (k *Kernel) ticks(b *ir.Builder, delay ir.Value) ir.Value {
	if k.Resolution == 1 {
		return delay
	}
	return b.Max(b.Div(delay, ir.Int(k.Resolution)), b.Ne(delay, ir.Int(0)))
}

// after builds the time that lies a delay in femtoseconds ahead.
func (k *Kernel) after(b *ir.Builder, delay ir.Value) ir.Value {
	return b.Add(k.load(b, k.now), k.ticks(b, delay))
}
