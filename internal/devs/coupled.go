package devs

import (
	"cmp"
	"container/heap"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/plain"
)

// Past these, the work of one time is a zero-delay loop.
const (
	maxSteps    = 500_000
	maxMessages = 4_000_000
)

// ErrFinished, given to [Context.Fail], ends a run as passed.
var ErrFinished = errors.New("the model has finished")

type joiner interface{ Join(*Context) }

// A confluent model has a transition of its own for inputs that come just as its time ends.
type confluent interface{ Confluent(inputs []bus.Message) }

// A node is an atomic model within a coupled one.
type node struct {
	bus.Atomic
	name   string
	index  int
	routes map[string][]destination

	position int // in the queue
	inputs   []bus.Message
	involved bool // in the present step
}

// A destination is a port of a node or, if that is nil, an output of the whole.
type destination struct {
	node *node
	port string
}

// Coupled is a coupled model with its input events. It is a [bus.Atomic].
type Coupled struct {
	Resolution Resolution

	// These may be nil. OnEvent is called as an event of the file is given to the
	// model, and OnOutput for each message that leaves it.
	OnEvent  func(Event)
	OnOutput func(at bus.Time, m bus.Message)

	// OnIdle, if set, is called when nothing is left to happen without an input.
	OnIdle func()

	nodes   []*node
	entries map[string][]destination
	events  []Event

	state struct {
		Now        bus.Time
		Last, Next []bus.Time // by node
		Events     int        // how many have been given
		Steps      int        // at the present time
		Messages   int
	}
	queue    []*node // a heap; empty after a restore
	involved []*node
	outputs  []bus.Message
	failure  error

	socket *bus.Socket // nil unless it is on a board
	rouse  func()
}

func (c *Coupled) add(name string, atomic bus.Atomic) *node {
	n := &node{Atomic: atomic, name: name, index: len(c.nodes), routes: map[string][]destination{}}
	c.nodes = append(c.nodes, n)
	if j, ok := atomic.(joiner); ok {
		j.Join(&Context{name, c, n})
	}
	return n
}

// Attach tells the model that it is a component of a board.
func (c *Coupled) Attach(s *bus.Socket, wake func()) { c.socket, c.rouse = s, wake }

func (c *Coupled) fail(err error) {
	if c.failure != nil {
		return
	}
	switch c.failure = err; {
	case c.socket == nil:
	case errors.Is(err, ErrFinished):
		c.socket.Finish()
	default:
		if failure, ok := errors.AsType[*bus.Failure](err); ok {
			c.socket.Fail("%s", failure.Reason)
		} else {
			c.socket.Fault("%w", err)
		}
	}
}

func (c *Coupled) wake(n *node) {
	if c.involve(n); c.rouse != nil {
		c.rouse()
	}
}

// Close releases what the atomic models hold.
func (c *Coupled) Close() (err error) {
	for _, n := range c.nodes {
		if closer, ok := n.Atomic.(io.Closer); ok {
			err = cmp.Or(err, closer.Close())
		}
	}
	return err
}

// State implements [bus.Atomic].
func (c *Coupled) State() any {
	c.queue = nil
	group := plain.Group{&c.state}
	for _, n := range c.nodes {
		group = append(group, n.State())
	}
	return &group
}

// Reset implements [bus.Atomic]. The model's time starts again at 0, and its events with it.
func (c *Coupled) Reset() {
	c.queue, c.state.Now, c.state.Events = nil, 0, 0
	c.state.Last, c.state.Next = make([]bus.Time, len(c.nodes)), make([]bus.Time, len(c.nodes))
	for _, n := range c.nodes {
		n.Reset()
		c.schedule(n)
	}
	c.noteIdle()
}

func (c *Coupled) schedule(n *node) {
	span := n.TimeAdvance()
	if span < 0 {
		c.fail(fmt.Errorf("the time advance of %s is negative", n.name))
	}
	c.state.Last[n.index], c.state.Next[n.index] = c.state.Now, c.state.Now+min(max(span, 0), bus.Never-c.state.Now)
}

// agenda is the nodes as a heap, by their next time and then their order.
type agenda Coupled

func (a *agenda) Len() int { return len(a.queue) }

func (a *agenda) Less(i, j int) bool {
	x, y := a.queue[i].index, a.queue[j].index
	return a.state.Next[x] < a.state.Next[y] || a.state.Next[x] == a.state.Next[y] && x < y
}

func (a *agenda) Swap(i, j int) {
	a.queue[i], a.queue[j] = a.queue[j], a.queue[i]
	a.queue[i].position, a.queue[j].position = i, j
}

func (a *agenda) Push(any) {}
func (a *agenda) Pop() any { return nil }

// next returns the time of the next step.
func (c *Coupled) next() bus.Time {
	next := bus.Never
	if c.queue == nil {
		for i, n := range c.nodes {
			n.position, c.queue = i, append(c.queue, n)
		}
		heap.Init((*agenda)(c))
	}
	if len(c.queue) > 0 {
		next = c.state.Next[c.queue[0].index]
	}
	if c.state.Events < len(c.events) {
		next = min(next, c.events[c.state.Events].Time)
	}
	return next
}

// TimeAdvance implements [bus.Atomic].
func (c *Coupled) TimeAdvance() bus.Time {
	if next := c.next(); next != bus.Never && c.failure == nil {
		return next - c.state.Now
	}
	return bus.Never
}

func (c *Coupled) moveTo(t bus.Time) {
	if t != c.state.Now {
		c.state.Now, c.state.Steps, c.state.Messages = t, 0, 0
	}
}

func (c *Coupled) involve(n *node) {
	if !n.involved {
		n.involved, c.involved = true, append(c.involved, n)
	}
}

func (c *Coupled) send(destinations []destination, value float64) {
	if c.state.Messages += len(destinations); c.state.Messages > maxMessages {
		return
	}
	for _, d := range destinations {
		m := bus.Message{Port: d.port, Value: value}
		if d.node != nil {
			d.node.inputs = append(d.node.inputs, m)
			c.involve(d.node)
		} else if c.outputs = append(c.outputs, m); c.OnOutput != nil {
			c.OnOutput(c.state.Now, m)
		}
	}
}

// collectDue involves the nodes that are due, from a place in the heap down.
func (c *Coupled) collectDue(i int) {
	if i < len(c.queue) && c.state.Next[c.queue[i].index] == c.state.Now {
		c.involve(c.queue[i])
		c.collectDue(2*i + 1)
		c.collectDue(2*i + 2)
	}
}

func byIndex(a, b *node) int { return a.index - b.index }

// Output implements [bus.Atomic]. It begins the step that Internal ends.
func (c *Coupled) Output() []bus.Message {
	c.moveTo(c.next())
	c.outputs = c.outputs[:0]
	c.collectDue(0)
	slices.SortFunc(c.involved, byIndex)
	for _, n := range c.involved {
		if c.state.Next[n.index] == c.state.Now {
			for _, m := range n.Output() {
				c.send(n.routes[m.Port], m.Value)
			}
		}
	}
	for ; c.state.Events < len(c.events) && c.events[c.state.Events].Time == c.state.Now; c.state.Events++ {
		e := c.events[c.state.Events]
		if c.OnEvent != nil {
			c.OnEvent(e)
		}
		c.send(c.entries[e.Port], e.Value)
	}
	return c.outputs
}

// Internal implements [bus.Atomic].
func (c *Coupled) Internal() { c.transitions(true) }

// External implements [bus.Atomic].
func (c *Coupled) External(elapsed bus.Time, inputs []bus.Message) {
	c.next()
	c.moveTo(c.state.Now + elapsed)
	for _, m := range inputs {
		c.send(c.entries[m.Port], m.Value)
	}
	c.transitions(false)
}

// transitions makes those of the nodes that are involved, the internal ones only if their outputs have been sent.
func (c *Coupled) transitions(sent bool) {
	slices.SortFunc(c.involved, byIndex)
	if c.state.Steps++; (c.state.Steps > maxSteps || c.state.Messages > maxMessages) && len(c.involved) > 0 {
		reason := fmt.Sprintf("model %s is in a zero-delay loop: messages keep coming with no time passing", c.involved[0].name)
		c.fail(&bus.Failure{At: c.state.Now / bus.Time(c.Resolution), Reason: reason})
	}
	for _, n := range c.involved {
		if c.failure == nil {
			c.transition(n, sent && c.state.Next[n.index] == c.state.Now)
			c.schedule(n)
			heap.Fix((*agenda)(c), n.position)
		}
		n.inputs, n.involved = n.inputs[:0], false
	}
	c.involved = c.involved[:0]
	c.noteIdle()
}

func (c *Coupled) transition(n *node, due bool) {
	both, isConfluent := n.Atomic.(confluent)
	switch {
	case !due:
		n.External(c.state.Now-c.state.Last[n.index], n.inputs)
	case isConfluent:
		both.Confluent(n.inputs)
	default:
		if n.Internal(); len(n.inputs) > 0 {
			n.External(0, n.inputs)
		}
	}
}

func (c *Coupled) noteIdle() {
	if c.OnIdle != nil && c.failure == nil && c.next() == bus.Never {
		c.OnIdle()
	}
}

// Now returns the time of the last step.
func (c *Coupled) Now() bus.Time { return c.state.Now }

// Run runs a model that is on no board from its start, up to and including a time in its ticks.
func (c *Coupled) Run(ctx context.Context, until bus.Time) error {
	const stepsPerPoll = 1024
	c.Reset()
	for steps := 0; c.failure == nil && c.next() <= min(until, bus.Never-1); steps++ {
		if steps%stepsPerPoll == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		c.Output()
		c.Internal()
	}
	if errors.Is(c.failure, ErrFinished) {
		return nil
	}
	return c.failure
}
