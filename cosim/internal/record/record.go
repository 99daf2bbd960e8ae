// Package record watches a board and keeps what outlasts a run: its digest, its
// trace and each card's count of transactions.
package record

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"hash"
	"io"

	"github.com/riser-sim/riser/bus"
)

// digestFormat opens each digest. Users store digests, so a change to the bytes
// that are hashed needs a new format beside this one.
const digestFormat = "v1-"

// Tags of the entries in the hashed stream. Names of components are left out, so
// that a digest does not depend on what a card or its file is called.
const (
	tagTransaction = 'T'
	tagNote        = 'N'
	tagEnd         = 'E'
)

// A Recorder is a [bus.Observer].
type Recorder struct {
	trace, log io.Writer
	events     hash.Hash
	console    hash.Hash
	pending    []byte // not hashed yet: one large write costs less than many small ones
	line       []byte
	counts     []count
	watch      func(Event)

	burstOf string     // the initiator whose burst is open
	burst   bus.Record // its phases so far, if Data is not empty
}

type count struct {
	Card         string
	Transactions uint64
}

// New returns a recorder that writes messages to log and, unless it is nil, a
// line for each event to trace.
func New(trace, log io.Writer) *Recorder {
	return &Recorder{trace: trace, log: log, events: sha256.New(), console: sha256.New()}
}

// Console returns a writer that passes the guest's output on, and into the digest.
func (r *Recorder) Console(to io.Writer) io.Writer { return io.MultiWriter(r.console, to) }

// Count starts counting the transactions that a card starts or claims.
func (r *Recorder) Count(card string) { r.counts = append(r.counts, count{Card: card}) }

// Transactions returns the count for a card.
func (r *Recorder) Transactions(card string) uint64 {
	for _, c := range r.counts {
		if c.Card == card {
			return c.Transactions
		}
	}
	return 0
}

// Burst says that an initiator's next transactions are the data phases of one,
// to be recorded together. The empty name ends the burst.
func (r *Recorder) Burst(initiator string) {
	r.flushBurst()
	r.burstOf = initiator
}

func (r *Recorder) flushBurst() {
	if len(r.burst.Data) > 0 {
		r.record(r.burst)
		r.burst.Data = r.burst.Data[:0]
	}
}

// Transaction implements [bus.Observer].
func (r *Recorder) Transaction(t bus.Record) {
	if t.Initiator != r.burstOf {
		r.record(t)
		return
	}
	b := &r.burst
	if len(b.Data) > 0 && t.Addr == b.Addr+uint64(len(b.Data)) && t.Responder == b.Responder && t.Response == b.Response {
		b.Data, b.End = append(b.Data, t.Data...), t.End
		return
	}
	r.flushBurst()
	t.Data = append(b.Data, t.Data...)
	*b = t
}

func (r *Recorder) record(t bus.Record) {
	ofCard := false
	for i := range r.counts {
		if c := &r.counts[i]; c.Card == t.Initiator || c.Card == t.Responder {
			c.Transactions++
			ofCard = true
		}
	}
	kind := uint64(t.Space)<<4 | uint64(t.Response)<<1
	if t.Write {
		kind |= 1
	}
	r.hash(tagTransaction, t.Data, uint64(t.Start), uint64(t.End-t.Start), kind, t.Addr)
	if r.trace != nil || r.watch != nil {
		r.publish(Event{Record: t, OfCard: ofCard})
	}
}

// Note implements [bus.Observer].
func (r *Recorder) Note(at bus.Time, component, what string, value uint64) {
	r.hash(tagNote, []byte(what), uint64(at), value)
	if r.trace != nil || r.watch != nil {
		r.publish(Event{Record: bus.Record{Start: at, End: at, Initiator: component}, Note: what, Number: value})
	}
}

// Log implements [bus.Observer].
func (r *Recorder) Log(at bus.Time, component, message string) {
	fmt.Fprintf(r.log, "riser: at %v, %s: %s\n", at, component, message)
}

// Watch has a function called with each event from now on. It must not keep the event's data.
func (r *Recorder) Watch(watch func(Event)) { r.watch = watch }

func (r *Recorder) publish(e Event) {
	if r.watch != nil {
		r.watch(e)
	}
	if r.trace != nil {
		r.line = e.AppendLine(r.line[:0])
		_, _ = r.trace.Write(r.line) // the trace is buffered, and its owner learns of an error on closing it
	}
}

func (r *Recorder) hash(tag byte, data []byte, numbers ...uint64) {
	r.pending = append(r.pending, tag)
	for _, n := range numbers {
		r.pending = binary.AppendUvarint(r.pending, n)
	}
	r.pending = append(binary.AppendUvarint(r.pending, uint64(len(data))), data...)
	if len(r.pending) >= 4096 || tag == tagEnd {
		r.events.Write(r.pending)
		r.pending = r.pending[:0]
	}
}

// Finish ends the record and returns its digest. The processor may be nil.
func (r *Recorder) Finish(processor bus.Processor) string {
	r.flushBurst()
	r.hash(tagEnd, r.console.Sum(nil))
	if processor != nil {
		processor.Digest(r.events)
	}
	return digestFormat + hex.EncodeToString(r.events.Sum(nil)[:16])
}
