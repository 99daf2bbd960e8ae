package card

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/riser-sim/riser/cosim/internal/foreign"
	"github.com/riser-sim/riser/internal/config"
	"github.com/riser-sim/riser/vhdl"
)

// plug wires a card: first as its description says, then by the names of the ports that are left.
func (w *wiring) plug() error {
	d := &w.card.Description
	for _, name := range sortedKeys(d.Pins) {
		pin, l := d.Pins[name], lineCalled(name)
		if l == nil {
			return pin.Place.Errorf("there is no PCI line %q; %s", name, config.Alternatives(likeALine(name), lineNames()))
		}
		if _, twice := w.wired[l]; twice {
			return pin.Place.Errorf("%s is given twice", l.name)
		}
		if strings.EqualFold(pin.Whole, "open") {
			w.wired[l] = Pin{}
		} else if err := w.connect(l, pin); err != nil {
			return pin.Place.Errorf("%v", err)
		}
	}
	for _, name := range sortedKeys(d.Clocks) {
		if err := w.clock(name, d.Clocks[name]); err != nil {
			return d.Clocks[name].Place.Errorf("%v", err)
		}
	}
	for _, component := range d.Components {
		if err := w.component(component); err != nil {
			return err
		}
	}
	// A whole port may be tied, save for the parts that have a meaning by then.
	ties := sortedKeys(d.Ties)
	slices.SortStableFunc(ties, func(a, b string) int { return len(b) - len(a) })
	for _, name := range ties {
		if err := w.tie(name, d.Ties[name].Value); err != nil {
			return d.Ties[name].Place.Errorf("%v", err)
		}
	}
	if w.card.Model == "" {
		return w.wireByName()
	}
	for _, p := range only(w.ports, func(p *port) bool { return isPCIBus(p.typ) }) {
		p.actual, p.named = "pci", true
	}
	return nil
}

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }

func (w *wiring) wireByName() error {
	found, doubts := candidates(w.ports), map[*line]guess{}
	for i := range lines {
		l := &lines[i]
		if _, given := w.wired[l]; given {
			continue
		}
		g, ok := choose(l, found[l])
		if !ok && l.width > 0 {
			g, ok = inPieces(l, w.ports)
		}
		if ok && g.doubt != "" {
			doubts[l] = g
		} else if ok {
			if err := w.connect(l, g.pin); err != nil {
				doubts[l] = guess{g.pin, err.Error()}
			}
		} else if l.need == required {
			doubts[l] = guess{doubt: "no port seems to be this line"}
		}
	}
	for i := range lines {
		l := &lines[i]
		_, wired := w.wired[l]
		if _, doubted := doubts[l]; l.need == usual && !wired && !doubted && len(w.unplaced(doubts, l.mayBe)) > 0 {
			doubts[l] = guess{Pin{Whole: "open"}, "no port seems to be this line; name it if there is one"}
		}
	}
	if err := w.settle(doubts); err != nil {
		return err
	}
	for _, p := range w.unplaced(nil, isFloatingInput) {
		w.rest(p)
	}
	return nil
}

// mayBe reports whether a port of an unknown name could be a usual line.
func (l *line) mayBe(p *port) bool {
	if l.name == "trdy_n" || l.name == "devsel_n" {
		return p.writes() && p.fits(l)
	}
	return p.reads() && !p.hasDefault && p.fits(l) && (l.name != "rst_n" || !looksLikeAClock(p))
}

// settle returns the question to ask about a card, if there is one. A probe goes
// on with guesses that cannot change what it sees.
func (w *wiring) settle(doubts map[*line]guess) error {
	inputs := w.unplaced(doubts, isFloatingInput)
	resets := slices.ContainsFunc(inputs, looksLikeAReset)
	if len(doubts) == 0 && !resets && !slices.ContainsFunc(inputs, looksLikeAClock) {
		return nil
	}
	matters := slices.ContainsFunc(slices.Collect(maps.Keys(doubts)), func(l *line) bool { return l.need != optional })
	if !w.system.settings.Tentative || resets || matters {
		return w.ask(doubts)
	}
	w.guessed = w.proposal(doubts)
	return nil
}

// rest holds an input that the user said nothing of at its inactive level.
func (w *wiring) rest(p *port) {
	level := p.inactiveLevel()
	if p.named = isWires(p.typ); p.named {
		p.actual, w.tied = fill(p.typ, level), append(w.tied, p.selector+"="+string(level))
		return
	}
	// A record is tied field by field, and any other type keeps its first value.
	p.loose = true
}

func (w *wiring) input(name string) (selection, error) {
	s, err := find(w.ports, name)
	if err == nil && !s.parts[0].reads() {
		err = fmt.Errorf("%s is an output", s.selector)
	} else if err == nil && s.joined {
		err = fmt.Errorf("only the bits of a PCI line can be joined by \"&\"")
	}
	return s, err
}

func (w *wiring) clock(name string, period Period) error {
	s, err := w.input(name)
	if err != nil {
		return err
	}
	p := s.parts[0]
	if len(s.parts) > 1 || !isLevel(p.typ) {
		return fmt.Errorf("%s is not a single wire", s.selector)
	}
	first, second, half := byte('0'), byte('1'), period.Time/2
	if s.inverted {
		first, second = second, first
	}
	w.system.statement(w.card, w.label+"_clock", "process\n  begin\n    %[1]s <= %[2]s;\n    wait for %[3]d ps;\n    %[1]s <= %[4]s;\n    wait for %[5]d ps;\n  end process;",
		w.local(p), fill(p.typ, first), int64(half), fill(p.typ, second), int64(period.Time-half))
	return p.claim()
}

func (w *wiring) tie(name, value string) error {
	s, err := w.input(name)
	if err != nil {
		return err
	}
	if follows := inversion().ReplaceAllString(value, ""); strings.EqualFold(follows, "clk") || strings.EqualFold(follows, "rst_n") {
		return w.join(lineCalled(follows), strings.TrimSuffix(value, follows)+name, nil)
	}
	p, t := s.parts[0], s.parts[0].typ
	if level, ok := levelOf(value); ok && len(s.parts) == 1 && !p.named && (p.isNamed() || t.Kind == vhdl.Record) {
		w.tieRest(p, level)
		return nil
	}
	for _, p := range s.parts {
		if err := p.claim(); err != nil {
			return err
		}
	}
	if len(s.parts) > 1 {
		t = vhdl.Type{Kind: vhdl.Array, Element: &p.typ, Length: len(s.parts)}
	}
	if err := checkLiteral(t, value); err != nil {
		return err
	}
	if p.isRoot() && !p.writes() {
		p.actual = literal(t, value)
	} else {
		w.assign(w.localOf(p.port, s.selector), literal(t, value))
	}
	return nil
}

// component joins an entity to some of the card's ports.
func (w *wiring) component(c Component) error {
	entity, err := w.system.entityCalled(c.Entity, w.card.library, foreign.Library)
	if err != nil {
		return c.Place.Errorf("%v", err)
	}
	generics, err := genericMap(entity, c.Generics)
	if err != nil {
		return err
	}
	associations := busPorts(entity)
	for _, name := range sortedKeys(c.Ports) {
		actual := c.Ports[name]
		formal, err := named(entity.Ports, name, entity.Name+" has no port")
		if err != nil {
			return actual.Place.Errorf("%v", err)
		}
		s, err := find(w.ports, actual.Value)
		if err == nil && (s.inverted || s.joined || slices.ContainsFunc(s.parts, (*part).isDirect)) {
			err = fmt.Errorf("%s cannot be joined to a component: it is inverted, is several ports, or is a PCI pin", s.selector)
		}
		if err != nil {
			return actual.Place.Errorf("%v", err)
		}
		for _, p := range s.parts {
			if p.named = true; isVector(p.typ) && p.typ.Length < 0 && formal.Type.Length > 0 {
				p.typ.Length, p.typ.Left, p.typ.Right = formal.Type.Length, formal.Type.Left, formal.Type.Right
			}
		}
		associations = append(associations, name+" => "+w.localOf(s.parts[0].port, s.selector))
	}
	name := c.Name
	if name == "" {
		name = w.label + "_" + entity.Name
	}
	w.system.instance(nil, w.system.unique(name), entity, generics, associations)
	return nil
}

func isPCIBus(t vhdl.Type) bool { return t.Name == foreign.Library+".buses.pci_bus" }

// busPorts joins an entity's abstract PCI ports to the machine's bus.
func busPorts(e vhdl.Entity) []string {
	var associations []string
	for _, p := range e.Ports {
		if isPCIBus(p.Type) {
			associations = append(associations, p.Name+" => pci")
		}
	}
	return associations
}

func named(ports []vhdl.Port, name, missing string) (vhdl.Port, error) {
	var known []string
	for _, p := range ports {
		if strings.EqualFold(p.Name, name) {
			return p, nil
		}
		known = append(known, p.Name)
	}
	if known == nil {
		return vhdl.Port{}, fmt.Errorf("%s %q, nor any other", missing, name)
	}
	return vhdl.Port{}, fmt.Errorf("%s %q; %s", missing, name, config.Alternatives(name, known))
}

// genericMap returns VHDL expressions, by the generics' own names.
func genericMap(e vhdl.Entity, values map[string]Text) (map[string]string, error) {
	generics := map[string]string{}
	for _, name := range sortedKeys(values) {
		g, err := named(e.Generics, name, e.Name+" has no generic")
		if err != nil {
			return nil, values[name].Place.Errorf("%v", err)
		}
		if err := checkLiteral(g.Type, values[name].Value); err != nil {
			return nil, values[name].Place.Errorf("%v", err)
		}
		generics[g.Name] = literal(g.Type, values[name].Value)
	}
	return generics, nil
}

// entityCalled finds [LIBRARY.]NAME. "work" stands for the first of the libraries.
func (s *writer) entityCalled(name string, libraries ...string) (vhdl.Entity, error) {
	if library, rest, ok := strings.Cut(strings.ToLower(name), "."); ok && isWork(library) {
		name, libraries = rest, libraries[:1]
	} else if ok {
		name, libraries = rest, []string{library}
	}
	var known []string
	for _, library := range libraries {
		for _, e := range s.entities {
			if e.Library == library && strings.EqualFold(e.Name, name) {
				return e, nil
			} else if e.Library == library {
				known = append(known, e.Name)
			}
		}
	}
	if known == nil {
		return vhdl.Entity{}, fmt.Errorf("there is no entity %q: library %s has none", name, libraries[0])
	}
	return vhdl.Entity{}, fmt.Errorf("there is no entity %q; %s", name, config.Alternatives(name, known))
}

// entityOf finds a card's entity: the outermost one with PCI pins, unless the user says.
func (s *writer) entityOf(c *Card, top string) (vhdl.Entity, error) {
	switch {
	case c.Model != "":
		return s.entityCalled(c.Model, foreign.Library)
	case c.shipped:
		if wrapper, err := s.entityCalled(top+"_slot", c.library); err == nil {
			return wrapper, nil
		}
	}
	if top != "" {
		return s.entityCalled(top, c.libraries()...)
	}
	own := only(s.entities, func(e vhdl.Entity) bool { return e.Library == c.library && len(e.Ports) > 0 })
	stem := strings.TrimSuffix(filepath.Base(c.Given), filepath.Ext(c.Given))
	own = prefer(own, looksLikeACard)
	own = prefer(own, func(e vhdl.Entity) bool {
		return !slices.ContainsFunc(own, func(outer vhdl.Entity) bool { return contains(outer, e) })
	})
	own = prefer(own, func(e vhdl.Entity) bool { return strings.EqualFold(e.Name, stem) })
	if len(own) == 0 {
		return vhdl.Entity{}, fmt.Errorf("card %s holds no entity with ports", c.Given)
	}
	if len(own) > 1 {
		names := make([]string, len(own))
		for i, e := range own {
			names[i] = e.Name
		}
		return vhdl.Entity{}, fmt.Errorf("card %s may be the entity %s: choose with --top, or with \"top\" in a card description",
			c.Given, strings.Join(names, " or "))
	}
	return own[0], nil
}

func contains(outer, inner vhdl.Entity) bool {
	return outer.Name != inner.Name && slices.Contains(inner.Parents, outer.Library+"."+outer.Name)
}
