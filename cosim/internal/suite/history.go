package suite

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim/internal/record"
	"github.com/riser-sim/riser/cosim/internal/report"
)

const (
	keptEvents = 24

	// drawnTransactions is how many of the cards' last transactions waves start before.
	drawnTransactions = 6

	// afterwards is how far waves reach past the transactions that they are about, at each end.
	afterwards = 60 * bus.Nanosecond
)

// A history is a run's last events. Those of cards are kept apart, since a guest
// that reports a failure on its console would crowd them out.
type history struct {
	count         int
	cards, others ring
}

type ring struct {
	count  int
	events [keptEvents]numbered
}

type numbered struct {
	record.Event
	number int
}

func (h *history) add(e record.Event) {
	r := &h.others
	if e.OfCard {
		r = &h.cards
	}
	slot := &r.events[r.count%keptEvents]
	e.Data = append(slot.Data[:0], e.Data...)
	*slot = numbered{e, h.count}
	r.count++
	h.count++
}

// last returns some of the newest events, oldest first.
func (r *ring) last(count int) (events []numbered) {
	for i := max(r.count-count, 0); i < r.count; i++ {
		events = append(events, r.events[i%keptEvents])
	}
	return events
}

func (h *history) clone() *history {
	c := *h
	for i := range keptEvents {
		c.cards.events[i].Data, c.others.events[i].Data = slices.Clone(c.cards.events[i].Data), slices.Clone(c.others.events[i].Data)
	}
	return &c
}

func (r *ring) end() (end bus.Time) {
	for _, e := range r.last(keptEvents) {
		end = max(end, e.End)
	}
	return end
}

func (h *history) end() bus.Time { return max(h.cards.end(), h.others.end()) }

func (h *history) lines() (lines []string) {
	others := keptEvents
	if h.cards.count > 0 {
		others /= 4
	}
	events := append(h.cards.last(keptEvents), h.others.last(others)...)
	slices.SortFunc(events, func(a, b numbered) int { return cmp.Compare(a.number, b.number) })
	for i, e := range events {
		if i > 0 && e.number > events[i-1].number+1 {
			lines = append(lines, fmt.Sprintf("%19s  and %d of the PC's own", "...", e.number-events[i-1].number-1))
		}
		lines = append(lines, report.Printable(strings.TrimSuffix(string(e.AppendLine(nil)), "\n")))
	}
	return lines
}

// A window is a stretch of simulated time, in picoseconds. The zero value is none.
type window struct {
	From, To int64
	Cut      bool // the run was stopped, so it is repeated no further than To
}

// window returns the stretch from before the cards' last transactions to a time.
func (h *history) window(end bus.Time) window {
	var from bus.Time
	if events := h.cards.last(drawnTransactions); len(events) > 0 {
		from = max(min(events[0].Start, end)-afterwards, 0)
	}
	return window{From: int64(from), To: int64(end)}
}

// windowBefore returns a stretch up to a time, long enough for a few transactions.
func windowBefore(end bus.Time) window {
	return window{From: int64(max(end-2*bus.Microsecond, 0)), To: int64(end)}
}
