package card

import (
	"fmt"
	"slices"
	"strings"

	"github.com/riser-sim/riser/vhdl"
)

// A wiring is one VHDL card on its way into the system. Ports are associated
// with the lines directly where they can be, so that no delta cycle is added.
type wiring struct {
	system *writer
	card   *Card
	entity vhdl.Entity
	label  string
	ports  []*port
	wired  map[*line]Pin

	padded bool
	pads   map[*line]string

	tied    []string // inputs that the user said nothing of, and their levels
	guessed string   // the description of what was only guessed
}

// A link is a part, and the line or the bit of one that it stands for.
type link struct {
	part   *part
	signal string
	line   *line
}

// links pairs a selection with a line: as a whole if VHDL allows it, else bit by bit.
func (w *wiring) links(l *line, s selection, bitByBit bool) ([]link, error) {
	parts, signal := s.parts, l.signal(w.card.Slot)
	if parts[0].writes() {
		signal = w.outlet(l)
	}
	if p := parts[0]; len(parts) == 1 && isVector(p.typ) && p.fits(l) {
		if p.typ.Length < 0 {
			p.typ.Length, p.typ.Left, p.typ.Right = l.width, int64(l.width-1), 0
		}
		if isPlain(p.typ) && p.typ.Left > p.typ.Right && !bitByBit {
			return []link{{p, signal, l}}, nil
		}
		parts = p.expand()
	}
	if len(parts) != max(l.width, 1) || len(only(parts, func(p *part) bool { return isLevel(p.typ) })) < len(parts) {
		return nil, fmt.Errorf("%s cannot be %s, which is %d wide and of std_logic, bit or boolean", s.selector, l.name, max(l.width, 1))
	}
	if l.width == 0 {
		return []link{{parts[0], signal, l}}, nil
	}
	links := make([]link, len(parts))
	for i, p := range parts {
		bit := l.width - 1 - i
		if !s.joined && strings.HasSuffix(parts[0].selector, "(0)") {
			bit = i // in a range 0 to 31, the index is the bit's number
		}
		links[i] = link{p, fmt.Sprintf("%s(%d)", signal, bit), l}
	}
	return links, nil
}

func (w *wiring) connect(l *line, pin Pin) error {
	w.wired[l], w.system.used[l] = pin, true
	if pin.Whole != "" {
		return w.join(l, pin.Whole, nil)
	}
	if pin.In != "" {
		if err := w.join(l, pin.In, (*part).reads); err != nil {
			return err
		}
	}
	switch {
	case pin.Enable != "":
		return w.buffer(l, pin)
	case pin.Out != "":
		return w.join(l, pin.Out, (*part).writes)
	}
	return nil
}

// join connects a line to ports with no enable. Their mode must suit it, and allow.
func (w *wiring) join(l *line, name string, allow func(*part) bool) error {
	s, err := find(w.ports, name)
	if err != nil {
		return err
	}
	first := s.parts[0]
	if allow != nil && !allow(first) || l.direction == toCard && !first.reads() {
		return fmt.Errorf("%s is of mode %v, which does not suit its place in %s", s.selector, first.port.mode, l.name)
	}
	links, err := w.links(l, s, false)
	for _, k := range links {
		if err == nil {
			err = w.attach(k, s.inverted)
		}
	}
	return err
}

func (w *wiring) attach(k link, inverted bool) error {
	p, sensed := k.part, k.signal
	if err := p.claim(); err != nil {
		return err
	}
	if k.line.pull != 0 {
		sensed = "to_x01(" + sensed + ")" // real cards compare with '1'
	} else if w.pads[k.line] != "" && p.writes() {
		sensed = "to_x01z(" + sensed + ")"
	}
	direct := !inverted && p.port.mode != vhdl.Buffer && (p.typ.Kind == vhdl.Logic || p.typ.Kind == vhdl.Array)
	switch {
	case direct && p.reads():
		p.actual = sensed
	case direct:
		p.actual = k.signal
	case p.port.mode == vhdl.InOut:
		return fmt.Errorf("%s is of mode inout, so it must be of std_logic and cannot be inverted", p)
	case p.reads():
		w.assign(w.local(p), fromLogic(p.typ, invert(sensed, inverted)))
	default:
		w.system.statement(w.card, w.bufferLabel(k.line), "%s <= %s;", k.signal, w.level(p, inverted))
	}
	return nil
}

// claim gives a part its one meaning.
func (p *part) claim() error {
	taken := p.port.any(func(other *part) bool { return other.named && other.any(func(below *part) bool { return below == p }) })
	if taken || p.isNamed() {
		return fmt.Errorf("%s is used twice", p)
	}
	p.named = true
	return nil
}

// buffer drives a line through a tri-state buffer. With no data, it pulls the line low.
func (w *wiring) buffer(l *line, pin Pin) error {
	enable, err := w.output(pin.Enable)
	if err != nil {
		return err
	}
	enables, one := []link{{part: enable.parts[0]}}, len(enable.parts) == 1 && isLevel(enable.parts[0].typ)
	if !one {
		if enables, err = w.links(l, enable, true); err != nil {
			return err
		}
	}
	data, inverted := []link{{signal: w.outlet(l), line: l}}, false
	if pin.Out != "" {
		out, err := w.output(pin.Out)
		if err == nil {
			data, err = w.links(l, out, !one)
		}
		if err != nil {
			return err
		}
		inverted = out.inverted
	} else if l.width > 0 {
		return fmt.Errorf("%s needs \"out\" as well as \"enable\"", l.name)
	}
	var body strings.Builder
	var sensed []string
	for i, k := range data {
		gate := enables[0].part
		if !one {
			gate = enables[slices.IndexFunc(enables, func(e link) bool { return e.signal == data[i].signal })].part
		}
		value, floating := "'0'", "'Z'"
		if k.part != nil {
			if value = w.level(k.part, inverted); k.part.typ.Kind == vhdl.Array {
				floating = "(others => 'Z')"
			}
			sensed = append(sensed, w.local(k.part))
		}
		fmt.Fprintf(&body, "    if to_x01(%s) = '1' then %s <= %s; else %[2]s <= %[4]s; end if;\n", w.level(gate, enable.inverted), k.signal, value, floating)
		sensed = append(sensed, w.local(gate))
	}
	w.system.statement(w.card, w.bufferLabel(l), "process (%s)\n  begin\n%s  end process;", strings.Join(sensed, ", "), &body)
	return nil
}

// output finds parts that the system may read any number of times.
func (w *wiring) output(name string) (selection, error) {
	s, err := find(w.ports, name)
	switch {
	case err != nil:
	case !s.parts[0].writes():
		err = fmt.Errorf("%s is an input", s.selector)
	case slices.ContainsFunc(s.parts, (*part).isDirect):
		err = fmt.Errorf("%s is used twice", s.selector)
	}
	return s, err
}

func (p *part) isDirect() bool { return p.any(func(p *part) bool { return p.actual != "" }) }

// level returns an expression for an output, as std_logic.
func (w *wiring) level(p *part, inverted bool) string {
	p.named = true
	switch value := w.local(p); p.typ.Kind {
	case vhdl.Bit:
		return invert("to_stdulogic("+value+")", inverted)
	case vhdl.Boolean:
		return invert("to_stdulogic(bit'val(boolean'pos("+value+")))", inverted)
	default:
		return invert(value, inverted)
	}
}

func fromLogic(t vhdl.Type, value string) string {
	switch t.Kind {
	case vhdl.Bit:
		return "to_bit(" + value + ")"
	case vhdl.Boolean:
		return "to_x01(" + value + ") = '1'"
	}
	return value
}

func invert(value string, inverted bool) string {
	if inverted {
		return "not " + value
	}
	return value
}

// bufferLabel is for a statement that drives a line, which a finding may cite.
func (w *wiring) bufferLabel(l *line) string { return w.label + "_" + l.name + "_buffer" }

func (w *wiring) assign(target, value string) {
	w.system.statement(w.card, w.label+"_pin", "%s <= %s;", target, value)
}

// local names a part of a port's own signal, which it declares.
func (w *wiring) local(p *part) string { return w.localOf(p.port, p.selector) }

func (w *wiring) localOf(root *port, selector string) string {
	if root.local == "" {
		root.local = w.system.unique(w.label + "_" + root.selector)
		w.system.declare(root.local, w.localType(root.typ))
	}
	return root.local + strings.TrimPrefix(selector, root.selector)
}

func (w *wiring) localType(t vhdl.Type) string {
	if isVector(t) && t.Length > 0 {
		name := map[vhdl.Kind]string{vhdl.Logic: "std_logic_vector", vhdl.Bit: "bit_vector", vhdl.Boolean: "booleans"}[t.Element.Kind]
		return fmt.Sprintf("%s(%s)", name, rangeOf(t))
	}
	if t.Kind == vhdl.Logic {
		return "std_logic"
	}
	return t.Name
}

// associations lists the port map. Inputs within a port that has a meaning, but
// with none of their own, are held inactive.
func (w *wiring) associations() []string {
	var list []string
	var visit func(p *part)
	visit = func(p *part) {
		switch {
		case p.actual != "":
			list = append(list, p.selector+" => "+p.actual)
		case p.isDirect() || p.isRoot() && isVector(p.typ) && !isPlain(p.typ):
			for _, child := range p.expand() {
				visit(child)
			}
		default:
			list = append(list, p.selector+" => "+w.local(p))
			if !p.writes() {
				if tied := w.tieRest(p, inactive); !p.port.loose {
					w.tied = append(w.tied, tied...)
				}
			}
		}
	}
	for _, p := range w.ports {
		if p.loose {
			w.tied = append(w.tied, p.selector)
		}
		if p.isNamed() || p.loose {
			visit(&p.part)
		}
	}
	return list
}

// inactive stands for the level that each wire's name suggests.
const inactive = 0

func (p *part) inactiveLevel() byte {
	name, _, _ := strings.Cut(p.selector[strings.LastIndexByte(p.selector, '.')+1:], "(")
	s, isLine := spell(name)
	// A port called "int" or "req" is mostly the back end's, and active high.
	if isMarkedLow(name) || isLine && s.line.activeLow() && (s.low || !p.isRoot() || s.line.direction == toCard) {
		return '1'
	}
	return '0'
}

// tieRest puts a level on every wire of a part that has no meaning, and says which those are.
func (w *wiring) tieRest(p *part, level byte) (tied []string) {
	switch {
	case p.named:
	case !p.isNamed() && isWires(p.typ):
		if level == inactive {
			level = p.inactiveLevel()
		}
		w.assign(w.local(p), fill(p.typ, level))
		p.named = true
		return []string{p.selector + "=" + string(level)}
	case p.isNamed() || p.typ.Kind == vhdl.Record || p.typ.Kind == vhdl.Array && p.typ.Element.Kind == vhdl.Record:
		for _, child := range p.expand() {
			tied = append(tied, w.tieRest(child, level)...)
		}
	}
	return tied
}
