package bus

import "container/heap"

// A Timer calls its component back at a simulated time. It is known by its
// component and the order in which that made it, so a pending timer is data.
// Timers due at one time run in the order in which they were set.
type Timer struct {
	socket *Socket
	fire   func()
	due    Time
	order  uint64
	index  int // in the queue, or -1
	number int // among its component's timers
}

// NewTimer makes a stopped timer. Call it from the model's constructor only.
func (s *Socket) NewTimer(fire func()) *Timer {
	if s.component != nil {
		s.Fault("it made a timer outside its constructor")
	}
	t := &Timer{socket: s, fire: fire, index: -1, number: len(s.timers)}
	if r := s.board.remote; r != nil {
		r.NewTimer()
	}
	s.timers = append(s.timers, t)
	return t
}

// At sets the timer to fire once, in place of any earlier setting. The time
// must not be in the past; [Never] stops the timer.
func (t *Timer) At(due Time) {
	b := t.socket.board
	if b.remote != nil {
		b.remote.SetTimer(t.number, due)
		return
	}
	t.Stop()
	if due < b.now {
		t.socket.Fault("it set a timer for %v, which is in the past", due)
	} else if due != Never {
		b.timersSet++
		t.due, t.order = due, b.timersSet
		heap.Push(&b.timers, t)
	}
}

// After sets the timer to fire once, a span from now.
func (t *Timer) After(span Time) {
	if now := t.socket.Now(); span < 0 {
		t.At(now + span)
	} else {
		t.At(now.plus(span))
	}
}

// Stop keeps the timer from firing.
func (t *Timer) Stop() {
	if b := t.socket.board; t.index >= 0 {
		heap.Remove(&b.timers, t.index)
	} else if b.remote != nil {
		b.remote.SetTimer(t.number, Never)
	}
}

// Due returns when the timer fires, or [Never].
func (t *Timer) Due() Time {
	if r := t.socket.board.remote; r != nil {
		return r.Due(t.number)
	}
	if t.index < 0 {
		return Never
	}
	return t.due
}

type timerQueue []*Timer

func (q timerQueue) next() Time {
	if len(q) == 0 {
		return Never
	}
	return q[0].due
}

func (q timerQueue) Len() int { return len(q) }

func (q timerQueue) Less(i, j int) bool {
	return q[i].due < q[j].due || q[i].due == q[j].due && q[i].order < q[j].order
}

func (q timerQueue) Swap(i, j int) {
	q[i], q[j] = q[j], q[i]
	q[i].index, q[j].index = i, j
}

func (q *timerQueue) Push(item any) {
	t := item.(*Timer)
	t.index = len(*q)
	*q = append(*q, t)
}

func (q *timerQueue) Pop() any {
	last := len(*q) - 1
	t := (*q)[last]
	t.index, *q = -1, (*q)[:last]
	return t
}
