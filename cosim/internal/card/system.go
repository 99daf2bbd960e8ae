package card

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim/internal/converter"
	"github.com/riser-sim/riser/cosim/internal/foreign"
	"github.com/riser-sim/riser/internal/suggest"
	"github.com/riser-sim/riser/vhdl"
)

// Top is the entity of a generated system, in the library work.
const Top = "riser_machine"

// ScriptLibrary holds the user's script.
const ScriptLibrary = "riser_script"

// PathOf completes a path that may start below the top entity.
func PathOf(path string) string {
	return Top + "." + strings.TrimPrefix(strings.ToLower(path), Top+".")
}

const (
	firstSlot, lastSlot = 2, 31

	// maxSettle is twice the time that PCI gives a card after reset (PCI 2.3, 4.3.2).
	maxSettle = 2 * bus.Second
)

// Settings are the user's choices for a generated system.
type Settings struct {
	Script     string            // the path of the sources in ScriptLibrary
	Top        string            // the entity of VHDL cards that name none
	Generics   map[string]string // by NAME, for each card that has it, or by CARD.NAME
	Bursts     bool
	WaitStates int
	Unchecked  bool

	// Tentative goes on with a guess where only lines that a probe can do without are in doubt.
	Tentative bool
}

// A System is a machine in VHDL.
type System struct {
	Source vhdl.Source

	// Owners gives the card that a statement of the top entity belongs to, by its label.
	Owners map[string]*Card

	// Pads gives the signal that a card drives, by the label of the statement that passes it to the bus.
	Pads map[string]string

	// Signals are the PCI lines and the VHDL cards, as paths.
	Signals []string

	// Reports say how each of the user's VHDL cards was wired.
	Reports []string
}

// A writer collects the text of a system.
type writer struct {
	System
	settings Settings
	sources  []vhdl.Source
	entities []vhdl.Entity
	taken    map[string]int // by name, the last number that was added to it
	used     map[*line]bool
	set      map[string]bool // keys of Settings.Generics

	declarations, body strings.Builder
}

// Generate names the cards, gives each a slot, and writes their system.
func Generate(set *Set, entities []vhdl.Entity, settings Settings) (*System, error) {
	cards := set.Cards
	s := &writer{sources: set.Sources, settings: settings, entities: entities, taken: map[string]int{}, used: map[*line]bool{}, set: map[string]bool{}}
	s.Owners, s.Pads = map[string]*Card{}, map[string]string{}
	for _, name := range slices.Concat(lineNames(), s.libraries(), []string{Top, "pci", "pc", "converter", "std", "work", "structure"}) {
		s.taken[name] = 1
	}
	if err := assignSlots(cards); err != nil {
		return nil, err
	}
	wirings := make([]*wiring, len(cards))
	for i, c := range cards {
		entity, err := s.entityOf(c, cmp.Or(c.Description.Top, settings.Top))
		if err != nil {
			return nil, c.Description.explain(err)
		}
		c.Name = cmp.Or(c.Description.Name, entity.Name)
		for n := 2; slices.ContainsFunc(cards[:i], func(other *Card) bool { return other.Name == c.Name }); n++ {
			c.Name = cmp.Or(c.Description.Name, entity.Name) + "_" + strconv.Itoa(n)
		}
		wirings[i] = &wiring{system: s, card: c, entity: entity, label: s.unique(c.Name), ports: portsOf(entity), wired: map[*line]Pin{}, pads: map[*line]string{}}
	}
	padded := needPads(wirings)
	for _, w := range wirings {
		w.padded = padded && !w.card.shipped
		if err := s.add(w); err != nil {
			return nil, err
		}
	}
	if err := s.addScript(); err != nil {
		return nil, err
	}
	if err := s.checkGenerics(wirings); err != nil {
		return nil, err
	}
	s.Source = vhdl.Source{Library: "work", Name: foreign.Library + ":machine.vhd", Data: []byte(s.text(cards))}
	return &s.System, nil
}

func assignSlots(cards []*Card) error {
	if len(cards) > lastSlot-firstSlot+1 {
		return fmt.Errorf("there are %d cards, and the bus has %d free slots", len(cards), lastSlot-firstSlot+1)
	}
	holders := map[int]*Card{}
	for _, c := range cards {
		if d := c.Description; d.Slot != nil {
			if other := holders[*d.Slot]; other != nil {
				return fmt.Errorf("cards %s and %s both ask for slot %d", other.Given, c.Given, *d.Slot)
			}
			c.Slot, holders[*d.Slot] = *d.Slot, c
		}
	}
	for _, c := range cards {
		if c.Description.Slot == nil {
			for c.Slot = firstSlot; holders[c.Slot] != nil; {
				c.Slot++
			}
			holders[c.Slot] = c
		}
	}
	return nil
}

func (s *writer) add(w *wiring) error {
	c := w.card
	generics, err := s.genericsOf(w)
	if err != nil {
		return err
	}
	if err := w.plug(); err != nil {
		return err
	}
	if c.Model == "" {
		s.Signals = append(s.Signals, Top+"."+w.label)
	} else if _, err := named(w.entity.Generics, "slot", ""); err == nil && generics["slot"] == "" {
		generics["slot"] = strconv.Itoa(c.Slot)
	}
	s.instance(c, w.label, w.entity, generics, w.associations())
	if open := only(w.ports, func(p *port) bool { return p.local != "" && p.typ.Kind == vhdl.Array && p.typ.Length < 0 }); len(open) > 0 {
		return c.Description.explain(fmt.Errorf("port %s cannot be joined as described, since its length depends on generics; a VHDL wrapper can do it", open[0]))
	}
	if c.Model == "" && !c.shipped {
		s.Reports = append(s.Reports, w.report())
	}
	return nil
}

func (s *writer) addScript() error {
	if s.settings.Script == "" {
		return nil
	}
	roots := only(s.entities, func(e vhdl.Entity) bool {
		return e.Library == ScriptLibrary && len(e.Parents) == 0 && len(e.Ports) == 0
	})
	if len(roots) != 1 {
		return fmt.Errorf("script %s needs one top entity with no ports, and has %d", s.settings.Script, len(roots))
	}
	s.instance(nil, s.unique("user"), vhdl.Entity{Library: foreign.Library, Name: "user_link"}, nil, nil)
	s.instance(nil, s.unique("script"), roots[0], nil, nil)
	return nil
}

func (s *writer) genericsOf(w *wiring) (map[string]string, error) {
	generics, err := genericMap(w.entity, w.card.Description.Generics)
	if err != nil {
		return nil, err
	}
	for _, prefix := range []string{"", strings.ToLower(w.card.Name) + "."} {
		for _, key := range sortedKeys(s.settings.Generics) {
			name, ok := strings.CutPrefix(strings.ToLower(key), prefix)
			if g, err := named(w.entity.Generics, name, ""); ok && err == nil {
				if err := checkLiteral(g.Type, s.settings.Generics[key]); err != nil {
					return nil, fmt.Errorf("generic %s of card %s: %w", g.Name, w.card.Given, err)
				}
				generics[g.Name], s.set[key] = literal(g.Type, s.settings.Generics[key]), true
			}
		}
	}
	for _, g := range w.entity.Generics {
		if !g.HasDefault && generics[g.Name] == "" {
			return nil, fmt.Errorf("card %s: generic %s has no default; give it with -g %[2]s=VALUE", w.card.Given, g.Name)
		}
	}
	return generics, nil
}

func (s *writer) checkGenerics(wirings []*wiring) error {
	var known []string
	for _, w := range wirings {
		for _, g := range w.entity.Generics {
			known = append(known, g.Name, w.card.Name+"."+g.Name)
		}
	}
	for _, key := range sortedKeys(s.settings.Generics) {
		if hint := suggest.Hint(key, known); !s.set[key] {
			return fmt.Errorf("%s", strings.TrimSuffix(fmt.Sprintf("no card has a generic %q; %s", key, hint), "; "))
		}
	}
	return nil
}

var notInIdentifiers = lazyPattern(`[^a-z0-9]+`)

// unique returns an unused identifier that is like a name.
func (s *writer) unique(name string) string {
	stem := strings.Trim(notInIdentifiers().ReplaceAllString(strings.ToLower(name), "_"), "_")
	if stem == "" || stem[0] <= '9' {
		stem = "card" + stem
	}
	for name = stem; s.taken[name] > 0; {
		s.taken[stem]++
		name = stem + "_" + strconv.Itoa(s.taken[stem])
	}
	s.taken[name] = 1
	return name
}

func (s *writer) declare(name, subtype string) {
	fmt.Fprintf(&s.declarations, "  signal %s : %s;\n", name, subtype)
}

// statement returns the label that it got.
func (s *writer) statement(owner *Card, label, format string, args ...any) string {
	label = s.unique(label)
	s.Owners[label] = owner
	fmt.Fprintf(&s.body, "  %s : %s\n", label, fmt.Sprintf(format, args...))
	return label
}

func (s *writer) instance(owner *Card, label string, e vhdl.Entity, generics map[string]string, ports []string) {
	s.Owners[label] = owner
	var values []string
	for _, name := range sortedKeys(generics) {
		values = append(values, name+" => "+generics[name])
	}
	fmt.Fprintf(&s.body, "\n  %s : entity %s.%s%s%s;\n", label, e.Library, e.Name, mapAspect("generic", values), mapAspect("port", ports))
}

func mapAspect(kind string, associations []string) string {
	if len(associations) == 0 {
		return ""
	}
	return "\n    " + kind + " map (\n      " + strings.Join(associations, ",\n      ") + ")"
}

// libraries lists those that the system may name.
func (s *writer) libraries() []string {
	libraries := map[string]bool{"ieee": true, foreign.Library: true}
	for _, source := range s.sources {
		libraries[source.Library] = true
	}
	delete(libraries, "work")
	return slices.Sorted(maps.Keys(libraries))
}

func (s *writer) text(cards []*Card) string {
	var use string
	for _, c := range cards {
		for _, name := range c.Description.Use {
			use += "use " + c.qualified(name) + ";\n"
		}
	}
	if pinLevel := only(cards, func(c *Card) bool { return c.Model == "" }); len(pinLevel) > 0 {
		s.converter(pinLevel)
	}
	return fmt.Sprintf(`-- A machine: the PC and its cards.
library %s;
use ieee.std_logic_1164.all;
use riser.buses.all;
%s
entity %s is
end entity;

architecture structure of %[3]s is
  signal pci : pci_bus;
%sbegin
  pc : entity riser.pc
    port map (pci => pci);

%send architecture;
`, strings.Join(s.libraries(), ", "), use, Top, &s.declarations, &s.body)
}

// converter adds the PCI lines and their host.
func (s *writer) converter(cards []*Card) {
	first, last, settle := lastSlot, firstSlot, bus.Time(0)
	for _, c := range cards {
		first, last, settle = min(first, c.Slot), max(last, c.Slot), max(settle, c.Description.Settle)
	}
	generics := map[string]string{
		"first_slot": strconv.Itoa(first), "last_slot": strconv.Itoa(last),
		"bursts": strconv.FormatBool(s.settings.Bursts), "wait_states": strconv.Itoa(s.settings.WaitStates),
	}
	if s.settings.Unchecked {
		generics["checked"] = "false"
	}
	if settle > 0 {
		generics["settle_clocks"] = fmt.Sprint(int64((settle + converter.Period - 1) / converter.Period))
	}
	ports := []string{"pci => pci"}
	s.body.WriteString("\n")
	for i := range lines {
		l := &lines[i]
		if l.spare && !s.used[l] {
			continue
		}
		subtype, pull := l.subtype(), "'"+string(l.pull)+"'"
		if l.perSlot {
			subtype, pull = fmt.Sprintf("std_logic_vector(%d to %d)", first, last), "(others => "+pull+")"
		}
		s.declare(l.name, subtype)
		s.Signals = append(s.Signals, Top+"."+l.name)
		if l.pull != 0 && (l.spare || l.perSlot) {
			fmt.Fprintf(&s.body, "  %s <= %s;\n", l.name, pull)
		}
		if !l.spare {
			ports = append(ports, l.name+" => "+l.name)
		}
	}
	s.instance(nil, "converter", vhdl.Entity{Library: foreign.Library, Name: "pci_converter"}, generics, ports)
}
