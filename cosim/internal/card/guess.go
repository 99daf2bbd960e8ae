package card

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/riser-sim/riser/vhdl"
)

// A candidate is a port or a field whose name and shape suit a line.
type candidate struct {
	spelling
	part *part
}

// A guess is the ports that seem to be a line, and the reason to ask first, if any.
type guess struct {
	pin   Pin
	doubt string
}

// candidates finds, by line, the parts that have no meaning so far and may be that line.
func candidates(ports []*port) map[*line][]candidate {
	found, affixes := map[*line][]candidate{}, affixesOf(ports)
	var visit func(p *part, name string)
	visit = func(p *part, name string) {
		if p.typ.Kind == vhdl.Record && !p.named {
			for i, field := range p.expand() {
				visit(field, p.typ.Fields[i].Name)
			}
		} else if s, ok := spellWithin(name, affixes); ok && !p.isNamed() && s.suits(p) {
			found[s.line] = append(found[s.line], candidate{s, p})
		}
	}
	for _, p := range ports {
		visit(&p.part, p.selector)
	}
	// A reset in the record that holds FRAME# is PCI's, and any other is the back end's.
	frames, resets := found[lineCalled("frame")], found[lineCalled("rst")]
	for i, c := range resets {
		resets[i].pci = c.pci || slices.ContainsFunc(frames, func(frame candidate) bool { return frame.part.port == c.part.port })
	}
	return found
}

// affixesOf finds the words that a designer has put around the names of all PCI
// pins, as "host" in host_frame_n, by what is around that of FRAME#.
func affixesOf(ports []*port) []string {
	frame := lineCalled("frame")
	var affixes []string
	for _, p := range only(ports, func(p *port) bool { return p.fits(frame) }) {
		if s, ok := spell(p.selector); ok && s.line == frame {
			return nil
		}
		words := strings.Split(p.selector, "_")
		for _, affix := range []string{words[0], words[len(words)-1]} {
			sibling := func(other *port) bool {
				s, ok := spellWithin(other.selector, []string{affix})
				return ok && s.pci && s.line == lineCalled("ad")
			}
			if s, ok := spellWithin(p.selector, []string{affix}); ok && s.line == frame && slices.ContainsFunc(ports, sibling) {
				affixes = append(affixes, affix)
			}
		}
	}
	return affixes
}

// spellWithin reads a name in which an affix counts as "pci" does.
func spellWithin(name string, affixes []string) (spelling, bool) {
	for _, affix := range affixes {
		if bare := strings.TrimSuffix(strings.TrimPrefix(name, affix+"_"), "_"+affix); bare != name {
			s, ok := spell(bare)
			s.pci = true
			return s, ok
		}
	}
	return spell(name)
}

func (s spelling) suits(p *part) bool {
	switch {
	case s.enable:
		return !p.reads() && s.line.direction != toCard && (isLevel(p.typ) || p.fits(s.line))
	case s.line.direction == toCard:
		return p.reads() && p.fits(s.line)
	case s.line.direction == fromCard:
		return p.writes() && p.fits(s.line)
	}
	return p.fits(s.line)
}

// certain reports whether a candidate's polarity is known. Nobody inverts C/BE#
// alone, and a pin that goes both ways must be as the bus has it.
func (c candidate) certain() bool {
	return c.low || !c.line.activeLow() || c.line.width > 0 || c.part.port.mode == vhdl.InOut
}

// prefer keeps the items for which something holds, if there are any.
func prefer[T any](all []T, holds func(T) bool) []T {
	if kept := only(all, holds); len(kept) > 0 {
		return kept
	}
	return all
}

func only[T any](all []T, holds func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(all), func(item T) bool { return !holds(item) })
}

// choose decides among the candidates for one line, and returns false if none is a pin.
func choose(l *line, all []candidate) (guess, bool) {
	enables := only(all, func(c candidate) bool { return c.enable })
	pins := only(all, func(c candidate) bool { return !c.enable })
	pins = prefer(pins, candidate.certain)
	pins = prefer(pins, func(c candidate) bool { return c.pci })
	pins = prefer(pins, func(c candidate) bool { return c.part.port.mode == vhdl.InOut })
	pins = prefer(pins, func(c candidate) bool { return c.part.selector == l.name })
	if len(pins) == 0 || l.spare && !pins[0].certain() {
		return guess{}, false
	}
	ins := only(pins, func(c candidate) bool { return !c.part.writes() })
	outs := only(pins, func(c candidate) bool { return !c.part.reads() })
	first := pins[0]
	g := guess{pin: Pin{Whole: first.part.selector}}
	switch {
	case len(outs) > 0 && len(ins)+len(enables) > 0:
		g.pin, g.doubt = split(ins, outs, enables), "the pin is split; which level of its enable drives the line?"
		for _, other := range only(enables, func(c candidate) bool { return !strings.HasSuffix(g.pin.Enable, c.part.selector) }) {
			g.doubt += " Or is the enable " + other.part.selector + "?"
		}
	case len(pins) > 1:
		names := make([]string, len(pins))
		for i, c := range pins {
			names[i] = c.part.selector
		}
		g.doubt = "it may be " + strings.Join(names, " or ")
	case !first.certain():
		g.doubt = fmt.Sprintf("is it active low? If not, write \"not %s\"", first.part)
	}
	return g, true
}

// inPieces finds AD or C/BE# as the lower half of a 64-bit card's port, or as a port for each bit.
func inPieces(l *line, ports []*port) (guess, bool) {
	bits := make([]string, l.width)
	for _, p := range only(ports, func(p *port) bool { return !p.isNamed() }) {
		digits := bitNumber().FindString(p.selector)
		if s, ok := spell(strings.Replace(p.selector, digits, "", 1)); !ok || s.line != l || s.enable {
			continue
		}
		bit, err := strconv.Atoi(digits)
		if t := p.typ; isVector(t) && t.Length == 2*l.width && t.Right == 0 {
			return guess{pin: Pin{Whole: fmt.Sprintf("%s(%d downto 0)", p, l.width-1)}}, true
		} else if isLevel(t) && err == nil && bit < l.width {
			bits[l.width-1-bit] = p.selector
		}
	}
	return guess{pin: Pin{Whole: strings.Join(bits, " & ")}}, l.width > 0 && !slices.Contains(bits, "")
}

var bitNumber = lazyPattern(`\d+`)

func split(ins, outs, enables []candidate) Pin {
	pin := Pin{Out: outs[0].part.selector}
	if len(ins) > 0 {
		pin.In = ins[0].part.selector
	}
	// Where a core has an enable for each bit too, those are the ones that it keeps up.
	if enables = prefer(enables, func(c candidate) bool { return isVector(c.part.typ) }); len(enables) > 0 {
		if pin.Enable = enables[0].part.selector; enables[0].low {
			pin.Enable = "not " + pin.Enable
		}
	}
	return pin
}

// looksLikeACard reports whether an entity has ports for the lines that every card needs.
func looksLikeACard(e vhdl.Entity) bool {
	ports, ad := portsOf(e), lineCalled("ad")
	found := candidates(ports)
	_, pieces := inPieces(ad, ports)
	return (pieces || len(found[ad]) > 0) && len(found[lineCalled("frame")]) > 0
}

func portsOf(e vhdl.Entity) []*port {
	ports := make([]*port, len(e.Ports))
	for i, p := range e.Ports {
		ports[i] = newPort(p)
	}
	return ports
}
