package bus

import (
	"fmt"
	"io"
)

const (
	// quantum is how far the processor may run ahead of the follower.
	quantum = Microsecond

	// maxTimersAtOnce bounds the timers that may fire with no time passing.
	maxTimersAtOnce = 1_000_000

	// maxSleep bounds how long the processor may sleep. A masked timer, or a
	// follower that only counts, is never quiet for good, yet may never wake it.
	maxSleep = 3600 * Second
)

// A Processor is the component that runs ahead of all the others.
type Processor interface {
	Component

	// Execute runs instructions from Socket.Now up to limit and returns the time
	// reached, which may pass limit by less than one instruction. It calls
	// [Socket.AdvanceTo] before each access to a device and returns early if
	// [Socket.Deadline] has come closer. Where the limits fall must change no
	// result. A processor that waits for an interrupt reports asleep, with the
	// time at which it stopped, and is called again after each event.
	Execute(limit Time) (reached Time, asleep bool)

	// Progress returns the instructions executed and the address of the present one.
	Progress() (instructions, address uint64)

	// Digest writes the registers and memory in a form that is the same on every host.
	Digest(io.Writer)
}

// A Follower is a simulator with events of its own, which trails the processor.
// It is in exact time order with the timers. Only the processor sees its effects
// late: at its next device access, the next timer or the next whole microsecond.
type Follower interface {
	// CatchUp simulates up to and including t, and returns t. After a time step
	// in which it called [Board.Settle] it returns that time instead, since a
	// callback may have set a timer.
	CatchUp(t Time) Time

	// QuietUntil returns a time before which it will not affect the board unless
	// one of its signals is driven.
	QuietUntil() Time
}

// Follow attaches the board's follower.
func (b *Board) Follow(f Follower) { b.follower = f }

// Run powers the board on if it is off, and runs it until the run ends or the
// time is reached. It returns whether the run has ended, and then its result:
// nil, a [*Failure], or an error that says what broke.
func (b *Board) Run(until Time) (ended bool, result error) {
	for b.until = until; !b.ended; {
		if b.resetWanted {
			b.reset()
			continue
		}
		b.advance(b.now, nil)
		if b.now >= b.until {
			break
		}
		if !b.ended && !b.resetWanted {
			b.step()
		}
	}
	return b.ended, b.result
}

// Pause makes the present Run return at the next whole microsecond, where
// stopping changes no result. It is for a timer's callback.
func (b *Board) Pause() { b.until = min(b.until, (b.now+quantum-1)/quantum*quantum) }

func (b *Board) step() {
	if b.processor != nil {
		start := b.now
		reached, asleep := b.processor.Execute(min(b.deadline(), b.until))
		if reached > start {
			b.busyAt = reached
		}
		if !asleep || reached > start {
			b.advance(reached, nil)
			return
		}
	}
	deadline := b.deadline()
	if b.processor != nil && (deadline == Never || b.now-b.busyAt > maxSleep) {
		why := "nothing is left that could raise one"
		if deadline != Never {
			why = "none came in a simulated hour"
		}
		_, address := b.processor.Progress()
		b.Stop(&Failure{b.busyAt, fmt.Sprintf("the guest halted for good at %#x: it waits for an interrupt, and %s", address, why)})
		return
	}
	b.advance(min(deadline, b.until), nil)
}

// deadline returns the first time at which something may affect the processor.
func (b *Board) deadline() Time {
	if b.ended || b.resetWanted {
		return b.now
	}
	next := b.timers.next()
	if b.follower != nil {
		if edge := max(b.follower.QuietUntil(), b.now+1).plus(quantum - 1); edge != Never {
			next = min(next, edge-edge%quantum)
		}
	}
	return next
}

// advance runs the follower and the timers, in time order, up to and including
// a time. It stops sooner once done, which may be nil, holds.
func (b *Board) advance(to Time, done func() bool) {
	for !b.ended && (done == nil || !done()) {
		next := max(min(to, b.timers.next()), b.now)
		if b.follower != nil {
			b.following = true
			reached := b.follower.CatchUp(next)
			b.following = false
			if b.ended || reached < next || b.timers.next() < next {
				b.now = max(b.now, min(reached, b.timers.next()))
				continue
			}
		}
		b.now = next
		if len(b.timers) == 0 || b.timers.next() > next {
			return
		}
		b.fire(b.timers[0])
	}
}

func (b *Board) fire(t *Timer) {
	if b.firedAt != b.now {
		b.firedAt, b.firedNow = b.now, 0
	}
	if b.firedNow++; b.firedNow > maxTimersAtOnce {
		b.fail("component %q is in a zero-delay loop: %d timers fired with no time passing", t.socket.name, maxTimersAtOnce)
		return
	}
	t.Stop()
	t.fire()
}

// AdvanceTo is for the [Processor]: it brings the rest of the board up to the
// processor's own time. A device that takes time leaves Now later than that.
func (s *Socket) AdvanceTo(t Time) { s.board.advance(t, nil) }

// Deadline is for the [Processor]: it returns the time by which Execute must
// return. It is Now once the run has ended or a reset is wanted.
func (s *Socket) Deadline() Time { return min(s.board.deadline(), max(s.board.until, s.board.now)) }

// Wait is for a responder set with [Link.RespondLast]: it lets simulated time
// pass in the middle of a transaction until done holds, or for limit at most,
// and returns whether done holds. A component in a plugin cannot wait.
func (s *Socket) Wait(limit Time, done func() bool) bool {
	b := s.board
	if !b.CanWait() {
		s.Fault("it waited where time cannot pass")
		return false
	}
	b.waiting = true
	b.advance(b.now.plus(limit), done)
	b.waiting = false
	return done()
}

// CanWait reports whether time can pass now. It cannot in the middle of another
// transaction that waits, and one that starts then does not reach a VHDL card.
func (b *Board) CanWait() bool { return !b.waiting && !b.following && b.remote == nil }
