package converter

import (
	"fmt"
	"strings"

	"github.com/riser-sim/riser/bus"
)

// A Finding is one way in which a card breaks PCI's rules, as it was first seen.
type Finding struct {
	Rule    string `json:"rule"`   // as docs/cards.md lists them, such as "parity"
	Signal  string `json:"signal"` // as PCI names it, such as "TRDY#"
	Card    string `json:"card,omitempty"`
	Message string `json:"message"`

	// Processes are the VHDL processes that drive the signal.
	Processes []string `json:"processes,omitempty"`

	Time   bus.Time `json:"time_ps"`
	Access string   `json:"access,omitempty"` // the machine's access that was under way

	// Instruction is the address of the guest's instruction, if a guest was running.
	Instruction *uint64 `json:"instruction,omitempty"`

	// Count is the number of transactions in which it happened.
	Count uint64 `json:"count"`
}

// String gives the finding on a few lines, with no newline at the end.
func (f Finding) String() string {
	var text strings.Builder
	if f.Card != "" {
		fmt.Fprintf(&text, "card %q: ", f.Card)
	}
	fmt.Fprintf(&text, "%s [%s]\n  ", f.Message, f.Rule)
	if f.Count == 1 {
		fmt.Fprintf(&text, "once, at %v", f.Time)
	} else {
		fmt.Fprintf(&text, "%d times, first at %v", f.Count, f.Time)
	}
	if f.Access != "" {
		text.WriteString(", in " + f.Access)
	}
	if f.Instruction != nil {
		fmt.Fprintf(&text, ", with the guest at %#x", *f.Instruction)
	}
	const shown = 4
	for _, process := range f.Processes[:min(len(f.Processes), shown)] {
		text.WriteString("\n  driver: " + process)
	}
	if len(f.Processes) > shown {
		fmt.Fprintf(&text, "\n  and %d more", len(f.Processes)-shown)
	}
	return text.String()
}
