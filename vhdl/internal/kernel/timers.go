package kernel

import (
	"fmt"
	"math"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

// Never is the time of what is not due. Times are compared without sign, so a sum
// of two that overflows is later still.
const Never = math.MaxInt64

// timerFanOut is the number of children of a node in the tree of timers.
const timerFanOut = 8

// A timer is a cell that holds the time at which something is due.
type timer struct {
	index   int
	process *Process
	expire  func(b *ir.Builder) // runs with the cell at Never, and may store another time there
}

// timers is a tree whose leaves are the timers. Each other node holds a time that
// is no later than any below it, and is made exact whenever that time comes.
type timers struct {
	module *ir.Module
	list   []*timer
	levels []timerLevel // the leaves first, and last the root
}

type timerLevel struct {
	addr  int64
	count int
}

func (ts *timers) add(p *Process, expire func(b *ir.Builder)) *timer {
	t := &timer{len(ts.list), p, expire}
	ts.list = append(ts.list, t)
	return t
}

func (ts *timers) allocate(m *ir.Module) {
	ts.module = m
	for count := len(ts.list); ; count = max((count+timerFanOut-1)/timerFanOut, 1) {
		ts.levels = append(ts.levels, timerLevel{m.Arena.Alloc(8 * int64(count)), count})
		for i := range count {
			m.Arena.Store(8, ts.cell(len(ts.levels)-1, i), Never)
		}
		if count == 1 {
			return
		}
	}
}

func (ts *timers) cell(level, i int) int64 { return ts.levels[level].addr + 8*int64(i) }

// root returns the address of a time before which nothing is due.
func (ts *timers) root() int64 { return ts.cell(len(ts.levels)-1, 0) }

func (ts *timers) due(t *timer) ir.Value { return ir.Int(ts.cell(0, t.index)) }

func earlier(b *ir.Builder, x, y ir.Value) ir.Value { return b.Select(b.LtU(x, y), x, y) }

func (ts *timers) set(b *ir.Builder, t *timer, when ir.Value) {
	b.Store(8, ts.due(t), when)
	for level, i := 1, t.index/timerFanOut; level < len(ts.levels); level, i = level+1, i/timerFanOut {
		cell := ir.Int(ts.cell(level, i))
		b.Store(8, cell, earlier(b, when, b.Load(8, cell)))
	}
}

func (ts *timers) cancel(b *ir.Builder, t *timer) { b.Store(8, ts.due(t), ir.Int(Never)) }

// fire builds the expiry of every timer that is due.
func (ts *timers) fire(b *ir.Builder, now ir.Value) {
	if len(ts.list) > 0 {
		ts.fireNode(b, len(ts.levels)-1, 0, now)
	}
}

func (ts *timers) fireNode(b *ir.Builder, level, i int, now ir.Value) {
	b.If(b.LeU(b.Load(8, ir.Int(ts.cell(level, i))), now), func() {
		switch {
		case level == 0:
			ts.cancel(b, ts.list[i])
			ts.list[i].expire(b)
		case level == 2 && len(ts.levels) > 3:
			b.Call(ts.module.Define(fmt.Sprintf("timers.%d", i), 1, 0, func(b *ir.Builder) {
				ts.fireChildren(b, level, i, b.Param(0))
			}), now)
		default:
			ts.fireChildren(b, level, i, now)
		}
	})
}

func (ts *timers) fireChildren(b *ir.Builder, level, i int, now ir.Value) {
	first, end := i*timerFanOut, min((i+1)*timerFanOut, ts.levels[level-1].count)
	for child := first; child < end; child++ {
		ts.fireNode(b, level-1, child, now)
	}
	next := b.Load(8, ir.Int(ts.cell(level-1, first)))
	for child := first + 1; child < end; child++ {
		next = earlier(b, b.Load(8, ir.Int(ts.cell(level-1, child))), next)
	}
	b.Store(8, ir.Int(ts.cell(level, i)), next)
}

// rebuild makes every node exact, once Go has changed some timers.
func (ts *timers) rebuild() {
	arena := ts.module.Arena
	for level := 1; level < len(ts.levels); level++ {
		for i := range ts.levels[level].count {
			next := uint64(Never)
			for child := i * timerFanOut; child < min((i+1)*timerFanOut, ts.levels[level-1].count); child++ {
				next = min(next, uint64(arena.Load(8, ts.cell(level-1, child))))
			}
			arena.Store(8, ts.cell(level, i), int64(next))
		}
	}
}
