package kernel

import (
	"fmt"
	"math"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

// Never is the time of what is not due. Times are compared without sign, so a sum
// of two that overflows is later still.
const Never = math.MaxInt64

const (
	timerFanOut = 8 // the number of children of a node in the tree of timers
	maxHot      = 4 // timers that lie right below the root
)

// A timer is a cell that holds the time at which something is due, or a node of the tree above those.
type timer struct {
	addr    int64
	process *Process
	expire  func(b *ir.Builder) // runs with the cell at Never, and may store another time there

	parent   *timer
	children []*timer
	height   int
	hot      bool
}

// timers is a tree whose leaves are the timers. Each other node holds a time that
// is no later than any below it, and is made exact whenever that time comes.
type timers struct {
	module *ir.Module
	list   []*timer
	nodes  []*timer // each after its children
	top    *timer

	leaves, inner span // the cells of list and of nodes
}

func (ts *timers) add(p *Process, expire func(b *ir.Builder)) *timer {
	t := &timer{process: p, expire: expire}
	ts.list = append(ts.list, t)
	return t
}

// allocate makes the tree. The hot timers, those of clocks, have the shortest way up.
func (ts *timers) allocate(m *ir.Module, hot []*timer) {
	ts.module = m
	for _, t := range hot {
		t.hot = true
	}
	level := slices.DeleteFunc(slices.Clone(ts.list), func(t *timer) bool { return t.hot })
	for len(level) > 2 || len(level) > 1 && len(hot) > 2 {
		var above []*timer
		for children := range slices.Chunk(level, timerFanOut) {
			above = append(above, ts.join(children))
		}
		level = above
	}
	ts.top = ts.join(slices.Concat(hot, level))
	ts.leaves, ts.inner = ts.place(ts.list), ts.place(ts.nodes)
}

func (ts *timers) join(children []*timer) *timer {
	if len(children) == 1 {
		return children[0]
	}
	node := &timer{children: children}
	for _, child := range children {
		child.parent, node.height = node, max(node.height, child.height+1)
	}
	ts.nodes = append(ts.nodes, node)
	return node
}

func (ts *timers) place(list []*timer) span {
	start := ts.module.Arena.Alloc(8 * int64(len(list)))
	for i, t := range list {
		t.addr = start + 8*int64(i)
		ts.module.Arena.Store(8, t.addr, Never)
	}
	return span{start, start + 8*int64(len(list))}
}

// root returns the address of a time before which nothing is due.
func (ts *timers) root() int64 { return ts.top.addr }

func (ts *timers) due(t *timer) ir.Value { return ir.Int(t.addr) }

func earlier(b *ir.Builder, x, y ir.Value) ir.Value { return b.Select(b.LtU(x, y), x, y) }

func (ts *timers) set(b *ir.Builder, t *timer, when ir.Value) {
	b.Store(8, ts.due(t), when)
	for node := t.parent; node != nil; node = node.parent {
		b.Store(8, ts.due(node), earlier(b, when, b.Load(8, ts.due(node))))
	}
}

func (ts *timers) cancel(b *ir.Builder, t *timer) { b.Store(8, ts.due(t), ir.Int(Never)) }

// fire builds the expiry of every timer that is due.
func (ts *timers) fire(b *ir.Builder, now ir.Value) {
	if len(ts.list) > 0 {
		ts.fireNode(b, ts.top, now)
	}
}

func (ts *timers) fireNode(b *ir.Builder, t *timer, now ir.Value) {
	b.If(b.LeU(b.Load(8, ts.due(t)), now), func() {
		switch {
		case t.expire != nil:
			ts.cancel(b, t)
			t.expire(b)
		case t.height == 2 && t != ts.top:
			b.Call(ts.module.Define(fmt.Sprint("timers.", t.addr), 1, 0, func(b *ir.Builder) { ts.fireChildren(b, t, b.Param(0)) }), now)
		default:
			ts.fireChildren(b, t, now)
		}
	})
}

func (ts *timers) fireChildren(b *ir.Builder, node *timer, now ir.Value) {
	for _, child := range node.children {
		ts.fireNode(b, child, now)
	}
	b.Store(8, ts.due(node), ts.earliest(b, node.children))
}

// earliest compares by halves, so that the host can do that in parallel.
func (ts *timers) earliest(b *ir.Builder, list []*timer) ir.Value {
	if half := len(list) / 2; half > 0 {
		return earlier(b, ts.earliest(b, list[:half]), ts.earliest(b, list[half:]))
	}
	return b.Load(8, ts.due(list[0]))
}

// rebuild makes every node exact, once Go has changed some timers.
func (ts *timers) rebuild() {
	arena := ts.module.Arena
	for _, node := range ts.nodes {
		next := uint64(Never)
		for _, child := range node.children {
			next = min(next, uint64(arena.Load(8, child.addr)))
		}
		arena.Store(8, node.addr, int64(next))
	}
}
