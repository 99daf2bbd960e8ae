// Package shm carries the plugin protocol through shared memory.
//
// The two sides take turns, so the channel is one mailbox and a count of turns.
// A side that waits spins for a while, since the answer mostly comes within a
// microsecond, and then sleeps on a futex. Spinning is given up, for longer and
// longer, while it does not pay: on one core it only keeps the other side from running.
package shm

import (
	"encoding/binary"
	"errors"
	"fmt"
	"sync/atomic"
	"time"
	"unsafe"

	"google.golang.org/protobuf/proto"

	"github.com/riser-sim/riser/plugins/internal/protocol"
)

// Version is that of the layout below. Plugins that were built with it must keep working.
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
	// spinFor covers the time that the other side needs to wake up.
	spinFor       = 100 * time.Microsecond
	spinsPerCheck = 512
	maxBackoff    = 8 // doublings

	// nap bounds a sleep, so that an abort is seen even if its wake-up was not.
	nap = 250 * time.Millisecond
)

// ErrAborted is the error of every call after [Channel.Abort].
var ErrAborted = errors.New("the channel is closed")

// A Channel is one side's end. It is a [protocol.Stream].
type Channel struct {
	memory       []byte
	turn         *atomic.Uint32
	mine, theirs *atomic.Uint32 // set while that side sleeps
	seen         uint32         // the last turn that this side knows of
	aborted      atomic.Bool

	failures, skips int // spins that did not pay in a row; waits left with no spin
	buffer          []byte
}

func newChannel(memory []byte, side int) *Channel {
	word := func(at int) *atomic.Uint32 { return (*atomic.Uint32)(unsafe.Pointer(&memory[at])) }
	return &Channel{memory: memory, turn: word(atTurn), mine: word(atAsleep + 4*side), theirs: word(atAsleep + 4*(1-side))}
}

// SendMsg takes this side's turn.
func (c *Channel) SendMsg(message any) (err error) {
	if c.buffer, err = (proto.MarshalOptions{}).MarshalAppend(c.buffer[:0], message.(proto.Message)); err != nil {
		return err
	}
	data := c.buffer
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

// RecvMsg waits for the other side's turn.
func (c *Channel) RecvMsg(message any) error {
	for c.buffer = c.buffer[:0]; ; c.put(nil, 0) {
		if err := c.wait(); err != nil {
			return err
		}
		length := binary.LittleEndian.Uint32(c.memory[atLength:])
		if length&^more > size-atMessage || len(c.buffer) > protocol.MaxMessage {
			return fmt.Errorf("a message of %d bytes is too long", len(c.buffer)+int(length&^more))
		}
		if c.buffer = append(c.buffer, c.memory[atMessage:][:length&^more]...); length&more == 0 {
			return proto.Unmarshal(c.buffer, message.(proto.Message))
		}
	}
}

func (c *Channel) wait() error {
	if c.skips > 0 {
		c.skips--
	} else if c.spin() {
		c.failures = 0
	} else {
		c.skips, c.failures = 1<<c.failures-1, min(c.failures+1, maxBackoff)
	}
	for c.turn.Load() == c.seen {
		if c.aborted.Load() {
			return ErrAborted
		}
		c.mine.Store(1)
		sleep(c.turn, c.seen, nap)
		c.mine.Store(0)
	}
	c.seen++
	return nil
}

func (c *Channel) spin() bool {
	var start time.Time
	for {
		for range spinsPerCheck {
			if c.turn.Load() != c.seen {
				return true
			}
		}
		if start.IsZero() {
			start = time.Now()
		} else if time.Since(start) > spinFor {
			return false
		}
	}
}

// Abort ends a wait. It may be called from any goroutine, until the channel is closed.
func (c *Channel) Abort() {
	c.aborted.Store(true)
	wake(c.turn)
}
