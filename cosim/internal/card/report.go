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
				for _, p := range s.parts {
					guessed[p.port] = true
				}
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
	text := fmt.Sprintf("card %q is entity %s, in slot %d\n", w.card.Name, w.entity.Name, w.card.Slot) +
		fold("wired", wired) + fold("no port for", absent) + fold("inputs that cannot be placed, held steady", w.tied) +
		fold("left open", namesOf(w.unplaced(nil, func(p *port) bool { return !p.loose })))
	if w.guessed != "" {
		text += "A run needs to know more. " + w.guessed + "\n"
	}
	return text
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
	var unsure, missing []string
	for i := range lines {
		switch g, doubted := doubts[&lines[i]]; {
		case doubted && (g.pin.String() == "" || g.pin.Whole == "open"):
			missing = append(missing, lines[i].name)
		case doubted:
			unsure = append(unsure, lines[i].name)
		}
	}
	return errors.New(fmt.Sprintf("card %s: the port names of entity %s do not say how to wire it\n", w.card.Given, w.entity.Name) +
		fold("no port for", missing) + fold("polarity or meaning unclear", unsure) +
		fold("inputs that cannot be placed", namesOf(w.unplaced(doubts, isFloatingInput))) +
		fold("other ports that cannot be placed", namesOf(w.unplaced(doubts, func(p *port) bool { return !isFloatingInput(p) }))) +
		strings.TrimSuffix(w.proposal(doubts), "\n"))
}

// proposal returns a description with the best guess for each doubt.
func (w *wiring) proposal(doubts map[*line]guess) string {
	var text, pins, clocks, ties strings.Builder
	for i := range lines {
		l := &lines[i]
		switch g, doubted := doubts[l]; {
		case doubted && g.pin.String() == "":
			fmt.Fprintf(&pins, "  # %s: PORT\n", l.name)
		case doubted:
			fmt.Fprintf(&pins, "  %s: %s  # %s\n", l.name, g.pin, g.doubt)
		case w.wired[l].String() != "" && w.wired[l].Place.Path() == "":
			fmt.Fprintf(&pins, "  %s: %s\n", l.name, w.wired[l])
		}
	}
	for _, p := range w.unplaced(doubts, isFloatingInput) {
		switch low := isMarkedLow(p.selector); {
		case looksLikeAClock(p):
			fmt.Fprintf(&clocks, "  %s: 50MHz  # its real frequency\n", p)
		case looksLikeAReset(p) && low:
			fmt.Fprintf(&ties, "  %s: rst_n  # it follows PCI's reset\n", p)
		case looksLikeAReset(p):
			fmt.Fprintf(&ties, "  %s: not rst_n  # if it is active low, write \"rst_n\"\n", p)
		case p.inactiveLevel() == '1' && isWires(p.typ):
			fmt.Fprintf(&ties, "  %s: high\n", p)
		case isWires(p.typ):
			fmt.Fprintf(&ties, "  %s: 0\n", p)
		}
	}
	if path := w.card.Description.Place.Path(); path != "" {
		fmt.Fprintf(&text, "Check these lines and add them to %s:\n\n", path)
	} else {
		fmt.Fprintf(&text, "Check this card description, save it as card.yaml and give that as the card:\n\nversion: %d\nsources: [%s]\ntop: %s\n",
			descriptionVersion, strconv.Quote(filepath.ToSlash(w.card.Given)), w.entity.Name)
	}
	return text.String() + section("pins", &pins) + section("clocks", &clocks) + section("tie", &ties)
}

func section(key string, lines *strings.Builder) string {
	if lines.Len() == 0 {
		return ""
	}
	return key + ":\n" + lines.String()
}

var (
	clockName = lazyPattern(`(clk|clock)[a-z]?(_|\d|$)|(^|_)(osc|xtal)`)
	notAClock = lazyPattern(`(clk|clock)_(en|ena|enable|sel|div)($|_)|clk(e|run)`)
	resetName = lazyPattern(`(rst|reset)n?(_|\d|$)`)
	notAReset = lazyPattern(`burst|first|preset`)
	lowName   = lazyPattern(`^n_|_(n|l|b|bar)(_i|_in)?$|^n(rst|reset|cs|oe|we|rd|wr|int|irq)|(rst|reset|cs|oe|irq)n(_|$)`)
)

func looksLikeAClock(p *port) bool {
	return isLevel(p.typ) && clockName().MatchString(p.selector) && !notAClock().MatchString(p.selector)
}

func looksLikeAReset(p *port) bool {
	return isLevel(p.typ) && resetName().MatchString(p.selector) && !notAReset().MatchString(p.selector)
}

// isMarkedLow reports whether the name of a port that is no PCI pin says that it is active low.
func isMarkedLow(name string) bool { return lowName().MatchString(name) }
