package machine

import (
	"encoding/json"
	"errors"
	"io"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim/internal/converter"
)

// summaryVersion is the format of summaries. Fields are only ever added to it.
const summaryVersion = 1

// A Summary is what a run did, however it ended.
type Summary struct {
	Version int `json:"version"`

	// Result is "passed", "failed", "interrupted" or "broken". Message says why.
	Result  string `json:"result"`
	Message string `json:"message,omitempty"`

	// Digest covers the console, every device access and interrupt with its time,
	// and the final registers and memory.
	Digest       string        `json:"digest"`
	Instructions uint64        `json:"instructions"`
	Time         bus.Time      `json:"time_ps"`
	Cards        []CardSummary `json:"cards"`
	Findings     []Finding     `json:"findings,omitempty"` // of the protocol checker
}

// A CardSummary counts one card's work. A native card has no clocks. Those of a
// VHDL card add up to the PCI clocks of the run.
type CardSummary struct {
	Name            string `json:"name"`
	Transactions    uint64 `json:"transactions"` // that it claimed or started
	ClocksSimulated int64  `json:"clocks_simulated"`
	ClocksSkipped   int64  `json:"clocks_skipped"`
}

func (m *Machine) summarize() *Summary {
	processor := m.board.Processor()
	s := &Summary{Version: summaryVersion, Digest: m.recorder.Finish(processor), Time: m.board.Now(), Cards: []CardSummary{}}
	if processor != nil {
		s.Instructions, _ = processor.Progress()
	}
	clocks := int64(s.Time / converter.Period)
	for _, c := range m.cards.list {
		card := CardSummary{Name: c.Name, Transactions: m.recorder.Transactions(c.Name)}
		if c.PinLevel {
			card.ClocksSimulated = m.clocksSimulated(c.Name, clocks)
			card.ClocksSkipped = clocks - card.ClocksSimulated
		}
		s.Cards = append(s.Cards, card)
	}
	return s
}

// clocksSimulated returns in how many of the PCI clocks a card had a clocked process run.
func (m *Machine) clocksSimulated(name string, clocks int64) int64 {
	if m.options.Clock == "every-edge" {
		return clocks
	}
	var edges int64
	if m.cards.owners == nil {
		edges = m.sim.Edges(name)
	}
	for label, owner := range m.cards.owners {
		if owner != nil && owner.Name == name {
			edges += m.sim.Edges(label)
		}
	}
	return min(edges, clocks)
}

func (s *Summary) conclude(result error) {
	switch e, classified := errors.AsType[*Error](result); {
	case result == nil:
		s.Result = "passed"
	case !classified:
		s.Result = "interrupted"
	case e.Status == Failed:
		s.Result, s.Message = "failed", e.Error()
	default:
		s.Result, s.Message = "broken", e.Error()
	}
}

func (s *Summary) write(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(s)
}
