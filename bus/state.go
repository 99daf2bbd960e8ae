package bus

import (
	"bufio"
	"cmp"
	"container/heap"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/riser-sim/riser/internal/plain"
)

// ErrOtherBoard says that a saved state is that of a board with other
// components, or with other versions of them.
var ErrOtherBoard = errors.New("the state is that of another board")

// A bulky component has more state than is worth copying for State, and streams it.
type bulky interface {
	SaveBulk(io.Writer) error
	RestoreBulk(*bufio.Reader) error
}

// boardState lists all things in the order in which they were made.
type boardState struct {
	Now, FiredAt, BusyAt Time
	TimersSet            uint64
	FiredNow             int
	ResetWanted          bool

	Components [][]byte
	Timers     []timerState
	Functions  [][3][256]byte
	Signals    []uint64 // of each net: its value, its drivers' and what its watchers have seen
	Links      []linkState
}

type timerState struct {
	Due   Time
	Order uint64
}

type linkState struct {
	Name      string
	INTx      [32]uint8
	Unclaimed []cycleState // asking again would take simulated time
}

type cycleState struct {
	Addr  uint64
	Size  uint16
	Space Space
	Write bool
}

// shape describes all that a state's meaning depends on.
func (b *Board) shape() string {
	shape := fmt.Sprintln(len(b.signals()), len(b.links()), plain.Shape(boardState{}))
	for _, s := range b.sockets {
		shape += fmt.Sprintln(len(s.timers), len(s.functions), plain.Shape(s.component.State()))
	}
	return shape
}

func (b *Board) signals() []*uint64 {
	var values []*uint64
	for _, n := range b.nets {
		values = append(values, &n.value)
		for _, d := range n.drivers {
			values = append(values, &d.value)
		}
		for _, w := range n.watchers {
			values = append(values, &w.seen)
		}
	}
	return values
}

func (b *Board) links() []*Link {
	var links []*Link
	for _, bus := range b.buses {
		links = append(links, bus.links...)
	}
	return links
}

// Save writes the state of the board and its components, between two calls of Run.
func (b *Board) Save(w io.Writer) error {
	state := boardState{Now: b.now, FiredAt: b.firedAt, BusyAt: b.busyAt, TimersSet: b.timersSet, FiredNow: b.firedNow, ResetWanted: b.resetWanted}
	for _, s := range b.sockets {
		data, err := plain.Marshal(s.component.State())
		if err != nil {
			return fmt.Errorf("the state of %s: %w", s.name, err)
		}
		state.Components = append(state.Components, data)
		for _, t := range s.timers {
			state.Timers = append(state.Timers, timerState{t.Due(), t.order})
		}
		for _, f := range s.functions {
			state.Functions = append(state.Functions, [...][256]byte{f.config, f.initial, f.writable})
		}
	}
	for _, value := range b.signals() {
		state.Signals = append(state.Signals, *value)
	}
	for _, l := range b.links() {
		state.Links = append(state.Links, l.save())
	}
	encoder := gob.NewEncoder(w)
	err := cmp.Or(encoder.Encode(b.shape()), encoder.Encode(state))
	for _, s := range b.sockets {
		if c, ok := s.component.(bulky); ok && err == nil {
			err = c.SaveBulk(w)
		}
	}
	return err
}

func (l *Link) save() linkState {
	state := linkState{Name: l.name, INTx: l.intx}
	for c := range l.bus.unclaimed {
		if c.initiator == l {
			state.Unclaimed = append(state.Unclaimed, cycleState{c.addr, uint16(c.shape >> 16), Space(c.shape >> 1), c.shape&1 != 0})
		}
	}
	slices.SortFunc(state.Unclaimed, func(a, b cycleState) int {
		return cmp.Or(cmp.Compare(a.Addr, b.Addr), cmp.Compare(a.Size, b.Size), cmp.Compare(a.Space, b.Space), cmp.Compare(toBits(a.Write), toBits(b.Write)))
	})
	return state
}

// Restore gives a saved state to a board that was built in the same way and has
// not run. After an error other than [ErrOtherBoard] the board is of no use.
func (b *Board) Restore(r *bufio.Reader) error {
	var shape string
	var state boardState
	decoder := gob.NewDecoder(r)
	if err := decoder.Decode(&shape); err != nil || shape != b.shape() {
		return cmp.Or(err, ErrOtherBoard)
	}
	if err := decoder.Decode(&state); err != nil {
		return err
	}
	b.now, b.firedAt, b.busyAt = state.Now, state.FiredAt, state.BusyAt
	b.timersSet, b.firedNow, b.resetWanted = state.TimersSet, state.FiredNow, state.ResetWanted
	for i, value := range b.signals() {
		*value = state.Signals[i]
	}
	for i, l := range b.links() {
		l.restore(state.Links[i])
	}
	for i, s := range b.sockets {
		state.Timers, state.Functions = s.restoreTimers(state.Timers), s.restoreFunctions(state.Functions)
		err := plain.Unmarshal(state.Components[i], s.component.State())
		if c, ok := s.component.(bulky); ok && err == nil {
			err = c.RestoreBulk(r)
		}
		if err != nil {
			return fmt.Errorf("the state of %s: %w", s.name, err)
		}
	}
	return nil
}

func (l *Link) restore(state linkState) {
	l.name, l.intx = state.Name, state.INTx
	for _, c := range state.Unclaimed {
		if l.bus.unclaimed == nil {
			l.bus.unclaimed = map[cycle]struct{}{}
		}
		l.bus.unclaimed[cycle{l, c.Addr, shapeOf(int(c.Size), c.Space, c.Write)}] = struct{}{}
	}
}

func (s *Socket) restoreTimers(states []timerState) (rest []timerState) {
	for i, t := range s.timers {
		t.Stop()
		if t.due, t.order = states[i].Due, states[i].Order; t.due != Never {
			heap.Push(&s.board.timers, t)
		}
	}
	return states[len(s.timers):]
}

func (s *Socket) restoreFunctions(states [][3][256]byte) (rest [][3][256]byte) {
	for i, f := range s.functions {
		f.config, f.initial, f.writable = states[i][0], states[i][1], states[i][2]
	}
	return states[len(s.functions):]
}
