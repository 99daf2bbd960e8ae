package card

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/riser-sim/riser/internal/config"
	"github.com/riser-sim/riser/vhdl"
)

// maxElements bounds the vectors that are taken apart.
const maxElements = 4096

// A port is a port of a card, and the tree of those of its parts that have been named.
type port struct {
	part
	mode       vhdl.Mode
	hasDefault bool
	loose      bool   // an input with no meaning, which still needs an actual
	local      string // its own signal in the system, once some part needs one
}

// A part is a port, a field or an element. It is associated with something
// directly, or with the same part of its port's own signal.
type part struct {
	port     *port
	selector string // from the port down, as in ".int(0)"
	typ      vhdl.Type
	children []*part

	actual string // if it is associated directly
	named  bool   // it has been given a meaning
}

func newPort(p vhdl.Port) *port {
	root := &port{mode: p.Mode, hasDefault: p.HasDefault}
	root.part = part{port: root, selector: p.Name, typ: p.Type}
	if p.Mode == vhdl.Linkage {
		root.mode = vhdl.InOut
	}
	return root
}

func (p *part) String() string { return p.selector }

func (p *part) isRoot() bool { return p == &p.port.part }

func (p *part) reads() bool { return p.port.mode == vhdl.In || p.port.mode == vhdl.InOut }

func (p *part) writes() bool { return p.port.mode != vhdl.In }

// any reports whether something holds for the part or for one below it.
func (p *part) any(holds func(*part) bool) bool {
	return holds(p) || slices.ContainsFunc(p.children, func(c *part) bool { return c.any(holds) })
}

func (p *part) isNamed() bool { return p.any(func(p *part) bool { return p.named }) }

// expand returns the fields, or the elements from left to right.
func (p *part) expand() []*part {
	t := p.typ
	switch {
	case p.children != nil:
	case t.Kind == vhdl.Record:
		for _, f := range t.Fields {
			p.children = append(p.children, &part{port: p.port, selector: p.selector + "." + f.Name, typ: f.Type})
		}
	case t.Kind == vhdl.Array && t.Length <= maxElements:
		for i := range int64(max(t.Length, 0)) {
			if t.Left > t.Right {
				i = -i
			}
			p.children = append(p.children, &part{port: p.port, selector: fmt.Sprintf("%s(%d)", p.selector, t.Left+i), typ: *t.Element})
		}
	}
	return p.children
}

func isLevel(t vhdl.Type) bool {
	return t.Kind == vhdl.Logic || t.Kind == vhdl.Bit || t.Kind == vhdl.Boolean
}

func isVector(t vhdl.Type) bool { return t.Kind == vhdl.Array && isLevel(*t.Element) }

// isPlain reports whether a std_logic_vector can be the actual, in either edition of VHDL.
func isPlain(t vhdl.Type) bool {
	const ieee = "ieee.std_logic_1164."
	return t.Base == ieee+"std_logic_vector" || t.Base == ieee+"std_ulogic_vector" && t.Element.Resolved
}

// fits reports whether a part has the shape of a line.
func (p *part) fits(l *line) bool {
	if !isVector(p.typ) {
		return l.width == 0 && isLevel(p.typ)
	}
	return p.typ.Length == max(l.width, 1) || p.typ.Length < 0 && l.width > 0
}

// A selection is what a name in a description stands for: one part, or several single wires.
type selection struct {
	parts    []*part
	selector string
	inverted bool
	joined   bool // it is of several names, and so no VHDL name itself
}

var (
	inversion    = lazyPattern(`^(?i:not\s+|!\s*|~\s*)`)
	selectorStep = lazyPattern(`^\s*(?:\.\s*(\w+|\\[^\\]*\\)|\(\s*(\d{1,9})\s*(?:(?i:to|downto)\s+(\d{1,9})\s*)?\))`)
)

// find reads a name such as "not pcio.vaden(31 downto 0)", or several that are joined by "&".
func find(ports []*port, name string) (selection, error) {
	names := strings.Split(name, "&")
	all, err := findOne(ports, names[0])
	if len(names) == 1 || err != nil {
		return all, err
	}
	first := all.parts[0]
	all.parts, all.selector, all.joined = nil, strings.TrimSpace(name), true
	for _, name := range names {
		s, err := findOne(ports, name)
		if err != nil {
			return all, err
		}
		if s.inverted != all.inverted || s.parts[0].port.mode != first.port.mode {
			return all, fmt.Errorf("the parts of %s differ in mode or in polarity", all.selector)
		}
		if len(s.parts) == 1 && isVector(s.parts[0].typ) && len(s.parts[0].expand()) > 0 {
			s.parts = s.parts[0].expand()
		}
		all.parts = append(all.parts, s.parts...)
	}
	return all, nil
}

func findOne(ports []*port, name string) (selection, error) {
	rest := inversion().ReplaceAllString(strings.TrimSpace(name), "")
	s := selection{inverted: rest != strings.TrimSpace(name)}
	for rest = "." + rest; rest != ""; {
		step := selectorStep().FindStringSubmatch(rest)
		if step == nil || len(s.parts) > 1 {
			return s, fmt.Errorf("%q is not a port or a part of one, such as \"pcii.frame\" or \"io(3)\"", name)
		}
		rest = rest[len(step[0]):]
		var err error
		switch {
		case s.parts == nil:
			roots := make([]*part, len(ports))
			for i, p := range ports {
				roots[i] = &p.part
			}
			err = s.pick(roots, step[1], "the card has no port")
		case step[1] == "":
			err = s.slice(step[2], step[3])
		case s.parts[0].typ.Kind != vhdl.Record:
			err = fmt.Errorf("%s is not a record", s.selector)
		default:
			err = s.pick(s.parts[0].expand(), s.selector+"."+step[1], "there is no field")
		}
		if err != nil {
			return s, err
		}
	}
	return s, nil
}

func (s *selection) pick(parts []*part, selector, missing string) error {
	var known []string
	for _, p := range parts {
		if strings.EqualFold(p.selector, selector) {
			s.parts, s.selector = []*part{p}, p.selector
			return nil
		}
		known = append(known, p.selector)
	}
	return fmt.Errorf("%s %q; %s", missing, selector, config.Alternatives(selector, known))
}

func (s *selection) slice(from, to string) error {
	whole := s.parts[0]
	if whole.typ.Kind != vhdl.Array {
		return fmt.Errorf("%s is not an array", whole)
	}
	if len(whole.expand()) == 0 {
		return fmt.Errorf("%s cannot be taken apart: its length depends on generics, or is over %d; a VHDL wrapper can do it", whole, maxElements)
	}
	position := func(index string) int {
		number, _ := strconv.Atoi(index)
		return slices.IndexFunc(whole.children, func(c *part) bool { return c.selector == fmt.Sprintf("%s(%d)", whole, number) })
	}
	first := position(from)
	last := first
	if s.selector = fmt.Sprintf("%s(%s)", whole, from); to != "" {
		last, s.selector = position(to), fmt.Sprintf("%s(%s %s %s)", whole, from, directionOf(whole.typ), to)
	}
	if first < 0 || last < first {
		return fmt.Errorf("%s has the range %s", whole, rangeOf(whole.typ))
	}
	s.parts = whole.children[first : last+1]
	return nil
}

func directionOf(t vhdl.Type) string {
	if t.Left < t.Right {
		return "to"
	}
	return "downto"
}

func rangeOf(t vhdl.Type) string { return fmt.Sprintf("%d %s %d", t.Left, directionOf(t), t.Right) }
