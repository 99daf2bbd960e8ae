package card

import (
	"fmt"
	"slices"
)

// A card's outputs mostly change in the delta cycle after its clock. Another
// card, whose clock has passed through a buffer, would take them a whole clock
// early. So where the user's cards can talk to one another, each drives the bus
// through pads, which have the converter's output delay.
//
// A pad is a signal of the card's own. The card drives it strongly, and the
// line's level is on it weakly, which is how one wire carries both ways.

// needPads reports whether one of the user's cards may be another's target.
func needPads(wirings []*wiring) bool {
	own := only(wirings, func(w *wiring) bool { return w.card.Model == "" && !w.card.shipped })
	return len(own) > 1 && slices.ContainsFunc(wirings, (*wiring).mayBeMaster)
}

func (w *wiring) mayBeMaster() bool {
	grant := lineCalled("gnt")
	return len(candidates(w.ports)[grant]) > 0 ||
		slices.ContainsFunc(sortedKeys(w.card.Description.Pins), func(name string) bool { return lineCalled(name) == grant })
}

// outlet names the signal on which the card drives a line.
func (w *wiring) outlet(l *line) string {
	if !w.padded || l.perSlot || l.spare {
		return l.signal(w.card.Slot)
	}
	if w.pads[l] == "" {
		s := w.system
		pad := s.unique(w.label + "_" + l.name + "_pad")
		s.declare(pad, l.subtype())
		s.statement(nil, pad+"_in", "%s <= riser.converter_parts.weakened(%s);", pad, l.name)
		label := s.statement(w.card, pad+"_out", "%s <= riser.converter_parts.strong_part(%s) after riser.converter_parts.output_delay;", l.name, pad)
		w.pads[l], s.Pads[label] = pad, pad
	}
	return w.pads[l]
}

func (l *line) subtype() string {
	if l.width > 0 {
		return fmt.Sprintf("std_logic_vector(%d downto 0)", l.width-1)
	}
	return "std_logic"
}
