package record

import (
	"cmp"
	"crypto/sha256"
	"encoding"
	"hash"
	"slices"

	"github.com/riser-sim/riser/bus"
)

// State is a recorder's part of a snapshot.
type State struct {
	Events, Console, Pending []byte
	Counts                   []count
	BurstOf                  string
	Burst                    bus.Record
}

func marshal(h hash.Hash) []byte {
	data, _ := h.(encoding.BinaryMarshaler).MarshalBinary() // SHA-256's cannot fail
	return data
}

// State returns a copy of the state.
func (r *Recorder) State() State {
	s := State{marshal(r.events), marshal(r.console), slices.Clone(r.pending), slices.Clone(r.counts), r.burstOf, r.burst}
	s.Burst.Data = slices.Clone(s.Burst.Data)
	return s
}

// Restore takes a state.
func (r *Recorder) Restore(s State) error {
	r.pending, r.counts, r.burstOf, r.burst = s.Pending, s.Counts, s.BurstOf, s.Burst
	return cmp.Or(r.events.(encoding.BinaryUnmarshaler).UnmarshalBinary(s.Events), r.console.(encoding.BinaryUnmarshaler).UnmarshalBinary(s.Console))
}

// Mark returns the digest that the run would have if it ended now.
func (r *Recorder) Mark(processor bus.Processor) string {
	twin := &Recorder{events: sha256.New(), console: sha256.New()}
	_ = twin.Restore(r.State()) // a state that was just made is valid
	return twin.Finish(processor)
}
