// Package shm carries the plugin protocol through shared memory.
//
// The two sides take turns, so the channel is one mailbox and a count of turns.
// A side that waits spins for a while, since the answer mostly comes within a
// microsecond, and then sleeps on a futex. Spinning is given up, for longer and
// longer, while it does not pay: on a busy host it only keeps the other side from running.
package shm

import (
	"encoding/binary"
	"errors"
	"fmt"
	"runtime"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/riser-sim/riser/plugins/internal/protocol"
)

// Version is that of the layout below and of the messages' compact form.
// A plugin that was built with another uses gRPC.
const Version = 1

// The layout. A short message lies in the cache line of its turn.
const (
	atTurn    = 0
	atAsleep  = 4 // a word for each side
	atLength  = 12
	atMessage = 16
	size      = 1 << 20

	// more, in the length, says that the message goes on once an empty one has answered.
	more = 1 << 31
)

const (
	// spinFor covers the time that the other side needs to wake up. The rarer
	// spins become the longer they are, in case waking takes longer on this host.
	spinFor    = 60 * time.Microsecond
	maxBackoff = 10 // doublings

	// looks take about a microsecond, in which a side that is awake mostly answers.
	looks = 2048

	// doze is the first sleep, through which the thread stays with the Go scheduler:
	// handing it over and back costs more than a switch of processes.
	doze = 10 * time.Millisecond

	// nap bounds a sleep, so that an abort is seen even if its wake-up was not.
	nap = 250 * time.Millisecond
)

// ErrAborted is the error of every call after [Channel.Abort].
var ErrAborted = errors.New("the channel is closed")

// A Channel is one side's end. It is a [protocol.Channel].
type Channel struct {
	memory       []byte
	turn         *atomic.Uint32
	mine, theirs *atomic.Uint32 // set while that side sleeps
	seen         uint32         // the last turn that this side knows of
	aborted      atomic.Bool

	alone           bool // on one core
	failures, skips int  // spins that did not pay in a row; waits left with no spin
}

func newChannel(memory []byte, side int) *Channel {
	word := func(at int) *atomic.Uint32 { return (*atomic.Uint32)(unsafe.Pointer(&memory[at])) }
	return &Channel{memory: memory, alone: runtime.NumCPU() == 1, turn: word(atTurn), mine: word(atAsleep + 4*side), theirs: word(atAsleep + 4*(1-side))}
}

// Send takes this side's turn.
func (c *Channel) Send(data []byte) error {
	for ; len(data) > size-atMessage; data = data[size-atMessage:] {
		c.put(data[:size-atMessage], more)
		if err := c.wait(); err != nil {
			return err
		}
	}
	c.put(data, 0)
	return nil
}

func (c *Channel) put(data []byte, flags uint32) {
	copy(c.memory[atMessage:], data)
	binary.LittleEndian.PutUint32(c.memory[atLength:], uint32(len(data))|flags)
	c.seen++
	if c.turn.Store(c.seen); c.theirs.Load() != 0 {
		wake(c.turn)
	}
}

// Receive waits for the other side's turn, and appends its message to a buffer.
func (c *Channel) Receive(buffer []byte) ([]byte, error) {
	for ; ; c.put(nil, 0) {
		if err := c.wait(); err != nil {
			return buffer, err
		}
		length := binary.LittleEndian.Uint32(c.memory[atLength:])
		if length&^more > size-atMessage || len(buffer) > protocol.MaxMessage {
			return buffer, fmt.Errorf("a message of %d bytes is too long", len(buffer)+int(length&^more))
		}
		if buffer = append(buffer, c.memory[atMessage:][:length&^more]...); length&more == 0 {
			return buffer, nil
		}
	}
}

func (c *Channel) wait() error {
	// An answer that is there at once says nothing: the other side may have taken this core.
	if !c.answered() && !c.alone {
		c.spin()
	}
	for limit := doze; !c.answered(); limit = nap {
		if c.aborted.Load() {
			return ErrAborted
		}
		c.mine.Store(1)
		sleep(c.turn, c.seen, limit)
		c.mine.Store(0)
	}
	c.seen++
	return nil
}

func (c *Channel) answered() bool { return c.turn.Load() != c.seen }

func (c *Channel) look() bool {
	for range looks {
		if c.answered() {
			return true
		}
	}
	return false
}

func (c *Channel) spin() {
	if c.look() {
		c.failures, c.skips = 0, 0
		return
	}
	if c.skips > 0 {
		c.skips--
		return
	}
	for start, limit := time.Now(), spinFor*time.Duration(1+c.failures); ; {
		if answered := c.look(); time.Since(start) > limit {
			c.skips, c.failures = 1<<c.failures-1, min(c.failures+1, maxBackoff)
			return
		} else if answered {
			c.failures = 0
			return
		}
	}
}

// Abort ends a wait. It may be called from any goroutine, until the channel is closed.
func (c *Channel) Abort() {
	c.aborted.Store(true)
	wake(c.turn)
}
