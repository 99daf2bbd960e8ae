package card

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/riser-sim/riser/vhdl"
)

// reportWidth is where a report's lines are folded.
const reportWidth = 110

// isFloatingInput reports whether VHDL forbids leaving a port open.
func isFloatingInput(p *port) bool { return p.mode == vhdl.In && !p.hasDefault }

// unplaced lists the ports of some kind that have no meaning and are in no guess.
func (w *wiring) unplaced(doubts map[*line]guess, kind func(*port) bool) []*port {
	guessed := map[*port]bool{}
	for _, g := range doubts {
		for _, name := range []string{g.pin.Whole, g.pin.In, g.pin.Out, g.pin.Enable} {
			if s, err := find(w.ports, name); err == nil {
				guessed[s.parts[0].port] = true
			}
		}
	}
	return only(w.ports, func(p *port) bool { return kind(p) && !p.isNamed() && !guessed[p] })
}

func namesOf(ports []*port) []string {
	names := make([]string, len(ports))
	for i, p := range ports {
		names[i] = p.selector
	}
	return names
}

// report says what was wired.
func (w *wiring) report() string {
	var wired, absent []string
	for i := range lines {
		switch l, pin := &lines[i], w.wired[&lines[i]].String(); {
		case pin == l.name:
			wired = append(wired, pin)
		case pin != "":
			wired = append(wired, l.name+"="+pin)
		case !l.spare && !slices.Contains([]string{"intb_n", "intc_n", "intd_n"}, l.name):
			absent = append(absent, l.name)
		}
	}
	return fmt.Sprintf("card %q is entity %s, in slot %d\n", w.card.Name, w.entity.Name, w.card.Slot) +
		fold("wired", wired) + fold("no port for", absent) +
		fold("left open", namesOf(w.unplaced(nil, func(*port) bool { return true })))
}

func fold(title string, items []string) string {
	if len(items) == 0 {
		return ""
	}
	text, column := "  "+title+":", len(title)+3
	for i, item := range items {
		if i < len(items)-1 {
			item += ","
		}
		if column += len(item) + 1; column > reportWidth {
			text, column = text+"\n   ", len(item)+4
		}
		text += " " + item
	}
	return text + "\n"
}

// ask returns the error for a card whose names do not say enough, with a description to start from.
func (w *wiring) ask(doubts map[*line]guess) error {
	var text, pins strings.Builder
	var unsure, missing []string
	for i := range lines {
		l := &lines[i]
		switch g, doubted := doubts[l]; {
		case doubted && g.pin.String() == "":
			missing = append(missing, l.name)
			fmt.Fprintf(&pins, "  # %s: PORT\n", l.name)
		case doubted:
			unsure = append(unsure, l.name)
			fmt.Fprintf(&pins, "  %s: %s  # %s\n", l.name, g.pin, g.doubt)
		case w.wired[l].String() != "" && w.wired[l].Place.Path() == "":
			fmt.Fprintf(&pins, "  %s: %s\n", l.name, w.wired[l])
		}
	}
	inputs := w.unplaced(doubts, isFloatingInput)
	fmt.Fprintf(&text, "card %s: the port names of entity %s do not say how to wire it\n", w.card.Given, w.entity.Name)
	text.WriteString(fold("no port for", missing) + fold("polarity or meaning unclear", unsure) + fold("inputs that cannot be placed", namesOf(inputs)))
	text.WriteString(fold("other ports that cannot be placed", namesOf(w.unplaced(doubts, func(p *port) bool { return !isFloatingInput(p) }))))
	if path := w.card.Description.Place.Path(); path != "" {
		fmt.Fprintf(&text, "Check these lines and add them to %s:\n\n", path)
	} else {
		fmt.Fprintf(&text, "Check this card description, save it as card.yaml and use --card card.yaml:\n\nversion: %d\nsources: [%s]\ntop: %s\n",
			descriptionVersion, strconv.Quote(filepath.ToSlash(w.card.Given)), w.entity.Name)
	}
	if pins.Len() > 0 {
		text.WriteString("pins:\n" + pins.String())
	}
	text.WriteString(section("clocks", "50MHz  # its real frequency", only(inputs, looksLikeAClock)))
	text.WriteString(section("tie", "0", only(inputs, func(p *port) bool { return !looksLikeAClock(p) })))
	return errors.New(strings.TrimSuffix(text.String(), "\n"))
}

func looksLikeAClock(p *port) bool {
	return isLevel(p.typ) && slices.ContainsFunc([]string{"clk", "clock", "osc"}, func(word string) bool { return strings.Contains(p.selector, word) })
}

func section(key, value string, ports []*port) string {
	if len(ports) == 0 {
		return ""
	}
	return key + ":\n  " + strings.Join(namesOf(ports), ": "+value+"\n  ") + ": " + value + "\n"
}
